"""A figure's files show what the screen shows."""

import io
import re
from types import SimpleNamespace

import pypdf
import pytest
from playwright.sync_api import expect

from explorer.experiments.report import report_page
from explorer.views.assets import stage_styles
from explorer.views.lessons.course import COURSE
from tests.browser.figure_files import FORMATS, margins, mismatch, on_screen, painted, painted_screen, saved, words_of
from tests.experiments.invented import invented_experiment

CELL = 50
GRAPH = "[data-figure=graph] .plot"
# An SVG is set in another font than the page, so its letters differ.
ALIKE = {"SVG": 0.08, "PDF": 0.01, "PNG": 0.01}


def is_cropped(pixels):
    return all(3 <= margin <= 16 for margin in margins(pixels))


def put_into(tab, selector, html):
    tab.page.eval_on_selector(selector, "(place, html) => (place.innerHTML = html)", html)


def test_a_graph_is_saved_as_on_show_with_its_key_and_in_the_light_colours(visit):
    tab = visit("?sample=magnets")
    at_first = on_screen(tab.page.locator(GRAPH))
    list(tab.drag_c([0.3, 1]))
    tab.wait_for_plotly()
    shown = on_screen(tab.page.locator(GRAPH))
    entries = tab.slot("legend").locator(".entry").all_inner_texts()
    tab.page.emulate_media(color_scheme="dark")
    expect(tab.page.locator(".stage.dark")).to_be_visible()
    for kind in FORMATS:
        file = saved(tab, "graph", kind)
        pixels = painted(tab, file)
        assert mismatch(shown, pixels) < ALIKE[kind], kind
        assert is_cropped(pixels), kind
        if kind == "PNG":
            assert mismatch(at_first, pixels) > 3 * ALIKE[kind]
        else:
            assert len(entries) > 5
            assert [entry for entry in entries if entry not in words_of(file)] == [], kind


def test_a_zoomed_graph_is_saved_without_what_is_out_of_view(visit):
    tab = visit("?sample=magnets")
    for _ in range(2):
        tab.press("Zoom in")
    shown = on_screen(tab.page.locator(GRAPH))
    for kind in ("SVG", "PDF"):
        file = saved(tab, "graph", kind)
        assert mismatch(shown, painted(tab, file)) < ALIKE[kind], kind
        names = set(re.findall(r"x\d+", words_of(file)))
        assert "x20" in names
        assert not names & {"x0", "x39"}


def test_a_stereo_picture_keeps_its_pixels(visit):
    tab = visit("?sample=stereo-scene")
    expect(tab.page.locator(f"{GRAPH} image[*|href]").first).to_be_visible()
    shown = on_screen(tab.page.locator(GRAPH))
    for kind in FORMATS:
        assert mismatch(shown, painted(tab, saved(tab, "graph", kind))) < ALIKE[kind], kind


def test_charts_are_whole_and_name_their_lines(visit):
    tab = visit("?sample=spin-glass")
    tab.press("Step")
    for kind in FORMATS:
        file = saved(tab, "bound plot", kind)
        assert is_cropped(painted(tab, file)), kind
        assert kind == "PNG" or all(words in words_of(file) for words in ("best found", "Iteration", "Score"))
    tab.open_tab("Compare")
    tab.press("Step")
    for name in ("comparison plot", "cycle lengths"):
        assert "C: triplet+cycle, c = 4" in words_of(saved(tab, name, "PDF"))
    assert words_of(saved(tab, "clusters of run b", "SVG")).startswith("B\ncycle, c = 4\n▲\ncluster")


def test_every_swatch_of_the_style_sheets_is_saved_as_it_looks(visit):
    tab = visit("?sample=triangle")
    looks = sorted({found.replace(".", " ") for found in re.findall(r"\.swatch((?:\.[\w-]+)+)", stage_styles())})
    assert len(looks) > 25
    cell = f"width: {CELL}px; height: {CELL}px; justify-content: center"
    entries = (f'<span class="entry" style="{cell}"><i class="swatch{look}"></i></span>' for look in looks)
    rows = f"display: flex; flex: none; flex-wrap: wrap; width: {10 * CELL}px"
    put_into(tab, "[data-slot=legend]", f'<div style="{rows}">{"".join(entries)}</div>')
    shown = painted_screen(tab.slot("legend").locator("div"))
    key = painted(tab, saved(tab, "graph", "PDF"))[-len(shown) :]
    for at, look in enumerate(looks):
        top, left = (CELL * place for place in divmod(at, 10))
        # A browser fits thin lines and dashes to its pixels. A swatch that is missing or wrong differs by far more.
        assert mismatch(shown[top : top + CELL, left : left + CELL], key) < 0.2, look


@pytest.mark.parametrize("lesson", [each for each in COURSE if each.slide], ids=lambda each: each.title)
def test_every_slide_is_saved_with_all_its_words(visit, lesson):
    tab = visit(f"?lesson={lesson.number}")
    file = saved(tab, "slide", "PDF")
    assert is_cropped(painted(tab, file))
    shown = tab.page.locator(".drawing :is(text, figcaption, td, .sum, .entry):visible").all_text_contents()
    written = "".join(words_of(file).split())
    assert len(shown) > 5
    assert [word for text in shown for word in text.split() if word not in written] == []


SHAPES = """<svg viewBox="0 0 300 200" style="flex: none; width: 600px; height: 400px">
<style>#shapes * { stroke: #036; stroke-width: 2px; fill: #fc6; }</style>
<clipPath id="window"><circle cx="250" cy="160" r="25"/></clipPath>
<g id="shapes">
  <path d="M10,10h30v30H10zm10,10 10,0 0,10-10,0z" style="fill-rule: evenodd"/>
  <path d="M50,40C50,0 80,0 80,25S110,50 110,10" style="stroke-dasharray: 6 3; stroke-dashoffset: -4"/>
  <path d="m120,30q15-40 30,0t30,0" style="stroke-width: 8px; stroke-linecap: round; stroke-opacity: .4"/>
  <path d="M200,40a25,12 30 1 0 20,-10A2,2 0 0 1 280,40"/>
  <rect x="10" y="70" width="50" height="30" rx="12" transform="rotate(15 30 80)"/>
  <g transform="translate(110 90) scale(2)" opacity=".5"><ellipse rx="15" ry="8"/></g>
  <polygon points="160,110 180,70 200,110"/><polyline points="10,140 40,180 70,140"/>
  <line x1="90" y1="140" x2="150" y2="180"/>
  <rect x="230" y="120" width="60" height="50" clip-path="url(#window)"/>
  <rect width="300" height="200" display="none"/>
</g></svg>"""


def test_any_shape_on_a_slide_is_saved_or_else_refused(visit):
    tab = visit("?lesson=8")
    put_into(tab, ".drawing", SHAPES)
    shown = on_screen(tab.page.locator(".drawing svg"))
    for kind in FORMATS:
        assert mismatch(shown, painted(tab, saved(tab, "slide", kind))) < 0.01, kind

    put_into(tab, "#shapes", '<use href="#window"/>')
    tab.press("Save figure: slide")
    tab.press("PDF of the slide")
    expect(tab.page.locator(".board [role=alert]")).to_have_text("No PDF was saved: SVG's use cannot be saved.")


def test_a_pdf_has_the_letters_of_any_script_in_embedded_fonts(visit):
    tab = visit("?lesson=8")
    lines = ["λ π − × ≥ ↑", "Zürich Łódź Москва", "(a) \\ <b> & 'c'", "مرحبا"]
    texts = (
        f'<text x="300" y="{50 + 70 * at}" style="font-size: 48px" text-rendering="geometricPrecision"></text>'
        for at in range(len(lines))
    )
    put_into(tab, ".drawing", f'<svg viewBox="0 0 600 320">{"".join(texts)}</svg>')
    tab.page.eval_on_selector_all(".drawing text", "(all, lines) => all.forEach((t, at) => t.append(lines[at]))", lines)
    file = saved(tab, "slide", "PDF")
    assert mismatch(on_screen(tab.page.locator(".drawing svg")), painted(tab, file)) < 0.02
    assert words_of(saved(tab, "slide", "SVG")).splitlines() == lines
    assert sorted(words_of(file).splitlines()) == sorted(lines)

    [page] = pypdf.PdfReader(io.BytesIO(file), strict=True).pages
    named = page["/Resources"]["/Font"]
    fonts = [named[name]["/DescendantFonts"][0].get_object() for name in named]
    assert {(font["/Subtype"], "/FontFile2" in font["/FontDescriptor"]) for font in fonts} == {("/CIDFontType2", True)}
    assert not page.images


def test_a_browser_that_hides_its_canvas_says_so_and_still_saves_svg(visit):
    tab = visit("?sample=triangle")
    tab.page.evaluate("""() => { CanvasRenderingContext2D.prototype.getImageData =
        (x, y, width, height) => ({ data: new Uint8ClampedArray(4 * width * height).fill(255) }); }""")
    tab.press("Save figure: graph")
    tab.press("PDF of the graph")
    expect(tab.page.locator("[data-figure=graph] [role=alert]")).to_contain_text("does not let the page read a canvas")
    tab.key("Escape")
    assert "frustrated cycle" in words_of(saved(tab, "graph", "SVG"))


def test_a_reports_charts_are_saved_too(browser, tmp_path):
    (report := tmp_path / "report.html").write_text(report_page(invented_experiment()), encoding="utf-8")
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(report.as_uri())
        tab = SimpleNamespace(page=page, press=lambda name: page.get_by_role("button", name=name).click())
        for name in ("models solved against time", "cycle lengths", "bound against time", "distance to the best value"):
            file = saved(tab, name, "PDF")
            assert "cycle, c = 128" in words_of(file), name
            assert is_cropped(painted(tab, file)), name


def test_the_menu_works_by_keyboard(visit):
    tab = visit("?sample=triangle")
    opener = tab.page.get_by_role("button", name="Save figure: bound plot")
    opener.focus()
    for key in ("Enter", "Tab", "Escape"):
        tab.key(key)
    expect(opener).to_be_focused()
    expect(opener).to_have_attribute("aria-expanded", "false")
    for key in ("Space", "Tab", "Tab"):
        tab.key(key)
    with tab.page.expect_download() as caught:
        tab.key("Enter")
    assert caught.value.suggested_filename == "bound-plot.pdf"
    expect(opener).to_be_focused()
    expect(tab.page.locator("[data-part=iteration]")).to_have_text("Iteration 0")
