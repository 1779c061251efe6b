"""The static site, built by its command and served from a subfolder of a plain file server."""

import base64
import json
import re
import shutil
import subprocess
import sys
import zlib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from explorer.hosts.site.building.pins import PINS
from explorer.views.lessons.course import COURSE
from solver import check, load
from tests.browser import driver
from tests.browser.drawing import draw_frustrated_triangle
from tests.browser.figure_files import saved
from tests.browser.site_driver import SUBFOLDER, SiteTab, file_server
from tests.explorer.visitor import Markup, Visitor
from tests.site import tour

TESTS = Path(__file__).parents[1]
EXERCISE = TESTS / "site" / "exercise.toml"
NETWORK = TESTS / "cases" / "dialects" / "graph_mm.mtx"
STALE = "assets/page.0123456789ab.js"
INSTALL = re.compile(r"pip install http://\S+/week-3/frustrated_cycles-\S+\.whl")


@pytest.fixture(scope="module")
def folder(browser, tmp_path_factory):
    """It replaces an earlier site, beside a file of the user's own."""
    if not shutil.which("npm"):
        pytest.skip("Node.js is not installed")
    folder = tmp_path_factory.mktemp("server") / SUBFOLDER
    (folder / "assets").mkdir(parents=True)
    (folder / "index.html").write_text('<meta name="generator" content="frustrated-cycles site">')
    for name in (STALE, "assets/notes.pdf"):
        (folder / name).touch()
    words = [sys.executable, "-m", "explorer", "site", folder, EXERCISE, NETWORK]
    built = subprocess.run(words, capture_output=True, text=True)
    if "could not fetch" in built.stderr:
        pytest.skip(built.stderr)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture(scope="module")
def site(folder):
    with file_server(folder.parents[1]) as address:
        yield address


@pytest.fixture
def visit_site(browser, site):
    """No tab may log an error, or ask for anything outside the site's folder."""
    tabs = []

    def visit_site(query="", **settings):
        tabs.append(SiteTab(browser, site, query, **settings))
        return tabs[-1]

    yield visit_site
    for tab in tabs:
        tab.context.close()
    assert [fault for tab in tabs for fault in tab.problems] == []


def status(tab):
    return tab.slot("readings").get_by_role("status")


def test_the_folder_is_small_and_has_the_licences_and_an_installable_wheel(folder, tmp_path):
    assert sum(len(zlib.compress(file.read_bytes(), 1)) for file in folder.rglob("*.*")) < 20e6
    assert ((folder / STALE).exists(), (folder / "assets/notes.pdf").exists()) == (False, True)
    licences = (folder / "licences.txt").read_text(encoding="utf-8")
    assert [pin.name for pin in PINS if f"{pin.name} {pin.version}" not in licences] == []
    [wheel] = folder.glob("*.whl")
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", tmp_path]
    subprocess.run([*pip, wheel], check=True, capture_output=True)
    assert (tmp_path / "bin" / "frustrated-cycles").is_file()
    packages = [TESTS.parent / name for name in ("explorer", "sample_models", "solver")]
    ours = [
        each
        for package in packages
        for each in package.rglob("*.*")
        if each.is_file() and "__pycache__" not in each.parts and each.suffix != ".ts"
    ]
    assert [each for each in ours if not (tmp_path / each.relative_to(TESTS.parent)).is_file()] == []


def test_the_first_picture_comes_before_python_and_a_click_on_it_waits(browser, site):
    page, held = browser.new_page(), []
    page.route("**/worker.*.js", lambda route: held.append(route))
    page.goto(site)
    expect(page.locator(".stage math")).to_be_visible()
    expect(page.locator(".starting progress")).to_be_visible()
    assert page.locator("[data-reading]").count() == 0  # the exercise hides them
    page.get_by_role("button", name="Show the solver's answer").click()
    expect(page.locator(".starting")).to_have_attribute("data-awaited", "")
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    expect(page.locator("[data-reading=best]")).to_have_text("6", timeout=60_000)
    expect(page.locator(".starting")).to_be_hidden()
    page.get_by_role("combobox", name="Model").select_option(label=NETWORK.name)  # though a site cannot read its format
    expect(page.locator("[data-reading=best]")).not_to_have_text("6")
    page.context.close()


def test_a_file_that_does_not_arrive_is_named(browser, site):
    page = browser.new_page()
    page.route("**/libraries.*.bin", lambda route: route.fulfill(status=404))
    page.goto(site)
    expect(page.get_by_role("alert")).to_contain_text(re.compile("could not start.*libraries.* is missing"))
    page.context.close()


def test_the_whole_course(visit_site):
    tab, visitor = visit_site(f"?lesson={COURSE[0].number}"), Visitor(lesson=COURSE[0].number)
    tab.press("C is 0")
    tab.reload()
    expect(tab.page.locator("[data-score]:visible")).to_have_text("4")
    for lesson in COURSE[1:]:
        tab.press("Next lesson")
        visitor.act(f"lesson {lesson.number}")
        if tab.page.locator("[data-control=step]:visible:enabled").count():
            tab.page.locator("[data-control=step]").click()
            tab.settle()
            visitor.act("step")
        assert (tab.slot("sentence").text_content(), tab.notice) == (visitor.text("sentence"), visitor.notice)
        for place in visitor.frame.keys() & {"readings", "lesson"}:
            assert Markup(tab.slot(place).evaluate("slot => slot.filledWith")).text == visitor.text(place)
    tab.page.go_back()
    expect(tab.page.get_by_role("combobox", name="Lesson")).to_have_value(str(COURSE[-2].number))


def test_draw_a_model_prove_it_check_it_and_reload(visit_site, tmp_path):
    tab = visit_site("?sample=triangle")
    draw_frustrated_triangle(tab)
    tab.reload()
    tab.open_tab("Explore")
    assert (tab.reading("bound"), tab.reading("best")) == (3, 2)
    tab.press("Step")
    expect(status(tab)).to_contain_text("Optimal")
    tab.press("Check")
    expect(tab.page.locator(".certificate")).to_contain_text("Checked")

    model, proof = tmp_path / "drawn.toml", tmp_path / "drawn.proof"
    tab.download("TOML").save_as(model)
    tab.download("Proof of").save_as(proof)
    assert (load(model).factor_count, check(load(model), proof).value) == (3, 2)
    tab.page.keyboard.press("Escape")
    assert saved(tab, "graph", "PDF").startswith(b"%PDF")
    tab.download("offline page").save_as(recorded := tmp_path / "run.html")
    offline = driver.Tab(tab.context.browser, recorded.as_uri())
    assert (offline.reading("bound"), offline.problems) == (2, [])
    offline.context.close()


def test_links_of_the_streamlit_page_open_with_the_same_numbers(visit, visit_site):
    there = visit("?sample=spin-glass&c=16")
    there.press("Step")
    there.press("Step")
    here = visit_site("?" + urlsplit(there.page.url).query)
    assert here.slot("readings").inner_text() == there.slot("readings").inner_text()
    assert here.slot("panel").text_content() == there.slot("panel").text_content()

    draw_frustrated_triangle(there)
    there.open_tab("Explore")
    there.press("Step")
    here.page.goto(urlsplit(here.page.url)._replace(query=urlsplit(there.page.url).query).geturl())
    here.settle()
    assert "model=" in here.page.url
    assert here.slot("readings").inner_text() == there.slot("readings").inner_text()
    assert "Spin glass (your run)" in here.choices()


def test_stop_and_choosing_another_model_end_a_run_and_lose_no_step(visit_site):
    tab = visit_site("?sample=large-spin-glass&size=16")
    progress, iteration = tab.page.locator("[data-part=progress]"), tab.page.locator("[data-part=iteration]")

    def run_some_steps():
        second = int(iteration.inner_text().split()[1]) + 2
        tab.page.get_by_role("button", name="Run", exact=True).click()
        has_come = "([box, step]) => box.textContent.match(/Iteration (\\d+)/)?.[1] >= step"
        tab.page.wait_for_function(has_come, arg=[progress.element_handle(), second])

    run_some_steps()
    tab.press("Stop")
    assert "stopped" in tab.notice.lower()
    reached = iteration.inner_text()
    tab.reload()
    assert iteration.inner_text() == reached != "Iteration 0"
    run_some_steps()
    tab.pick("Model", "Long ring")
    tab.choose("Model", "Spin glass, larger (your run)")
    assert iteration.inner_text() not in (reached, "Iteration 0")


def test_settings_uploads_and_what_a_browser_cannot_do(visit_site, tmp_path):
    tab = visit_site("?sample=spin-glass", dark=True)
    tab.press("Settings")
    expect(tab.page.get_by_role("dialog", name="Settings")).to_contain_text(re.compile(f"SAT.*{INSTALL.pattern}"))
    tab.after_redraw(tab.page.get_by_label("Depth first").check)
    assert "tree=dfs" in tab.page.url
    tab.page.get_by_label("Variables a side").fill("100")
    tab.press("Generate")
    assert re.search(f"10,000 variables is over the limit of 2,000 in a browser.*{INSTALL.pattern}", tab.notice)

    (tmp_path / "huge.uai").write_bytes(b" " * 5_000_000)
    (tmp_path / "deep.json").write_text('{"linear_biases": ' + "[" * 200_000)
    pictures = [tmp_path / "left.png", tmp_path / "right.png"]
    for picture in pictures:
        shutil.copy(TESTS.parent / "docs" / "images" / "explorer.png", picture)
    for files in ([tmp_path / "huge.uai"], pictures, [NETWORK], [TESTS / "cases" / "misread" / "farm.xdsl"]):
        tab.upload(*files)
        assert INSTALL.search(tab.notice), tab.notice
    tab.upload(tmp_path / "deep.json")
    assert "deep.json" in tab.notice

    tab.page.locator("input[type=file]").set_input_files(TESTS / "experiments" / "golden" / "report.html")
    expect(tab.page.frame_locator("iframe").locator(".js-plotly-plot").first).to_be_visible()
    tab.press("Close")
    tab.upload(TESTS / "explorer" / "golden" / "version-2-comparison.exploration")
    readings = tab.slot("readings").inner_text()
    tab.reload()
    assert (tab.slot("readings").inner_text(), tab.notice) == (readings, "")


def test_the_browsers_python_takes_the_same_steps_on_every_sample_method_and_kind_of_file(visit_site):
    """Its indices have 32 bits, and it has neither numba nor scipy."""
    by_ending = {file.suffix: file for file in sorted((TESTS / "cases" / "dialects").iterdir(), reverse=True)}
    readable = [file for ending, file in by_ending.items() if ending not in (".mtx", ".LG")]
    files = json.dumps([[file.name, base64.b64encode(file.read_bytes()).decode()] for file in readable])
    [worker] = visit_site("?sample=triangle").page.workers
    run = "([code, files]) => frustratedCycles.pyodide.runPython(code)(files)"
    there = json.loads(worker.evaluate(run, [Path(tour.__file__).read_text(encoding="utf-8") + "\ntour", files]))
    here = json.loads(tour.tour(files))
    assert len(here) > 150
    assert there == {
        stop: [status, pytest.approx(bound, rel=1e-9), rest] for stop, (status, bound, rest) in here.items()
    }
