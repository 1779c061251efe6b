from playwright.sync_api import expect

from explorer.views.lessons.course import COURSE
from tests.browser.figure_files import saved, words_of

PROJECTOR = (1280, 720)
# Everything is within the window, no two parts overlap, and the picture has much of the room.
FAULTS = """() => {
    const selector = "[data-slot], [data-figure], nav, .transport > *, .present, .pruning, .board, .words > *";
    const parts = [...document.querySelectorAll(`.stage :is(${selector})`)]
        .filter((part) => part.checkVisibility() && !part.matches(".axes"));
    const name = (part) => part.dataset.slot ?? part.dataset.figure ?? part.className;
    const faults = [];
    for (const part of parts) {
        const box = part.getBoundingClientRect();
        if (box.right > innerWidth || box.bottom > innerHeight) faults.push(`${name(part)} is cut off`);
        if (part.dataset.slot && part.scrollWidth > part.clientWidth + 1) faults.push(`${name(part)} is too wide`);
        if (part.matches("[data-figure=graph], .board") && box.height < 0.6 * innerHeight) faults.push("small picture");
        for (const other of parts.filter((each) => !each.contains(part) && !part.contains(each))) {
            const its = other.getBoundingClientRect();
            const across = Math.min(box.right, its.right) - Math.max(box.left, its.left);
            const down = Math.min(box.bottom, its.bottom) - Math.max(box.top, its.top);
            if (across > 1 && down > 1) faults.push(`${name(part)} overlaps ${name(other)}`);
        }
    }
    return faults;
}"""


def type_size(locator):
    return locator.first.evaluate("element => parseFloat(getComputedStyle(element).fontSize)")


def test_one_key_gives_the_picture_the_bound_and_one_sentence(visit):
    tab = visit("?sample=magnets", size=PROJECTOR)
    sentence, iteration = tab.slot("sentence"), tab.page.locator("[data-part=iteration]")
    name = tab.page.locator("[data-figure=graph] text", has_text="x20")
    whole = sentence.inner_text()
    tab.key("f")
    expect(tab.chosen).to_be_hidden()
    expect(tab.slot("panel")).to_be_hidden()
    expect(name).to_have_css("font-size", "17.5385px")
    assert sentence.inner_text() == "Step adds the lit cycle and 2 more, to lower the bound towards the best."
    assert type_size(sentence) >= 28
    assert type_size(tab.page.locator("[data-reading=bound]")) >= 48
    assert type_size(tab.page.locator("[data-figure=plot] .xtick text")) >= 17

    assert len({tuple(tab.drawn()) for _ in tab.drag_c([0, 1])}) == 2
    for key, shown in (("ArrowRight", "1"), ("PageDown", "2"), ("PageUp", "1 of 2")):
        tab.key(key)
        expect(iteration).to_have_text(f"Iteration {shown}")
    assert sentence.inner_text().startswith("Iteration 1 added")
    assert sentence.inner_text().endswith(f"to {tab.reading('bound')}.")
    tab.key("Home")
    list(tab.drag_c([2 / 7]))

    tab.key("Escape")
    expect(tab.chosen).to_be_visible()
    expect(name).to_have_css("font-size", "12px")
    expect(sentence).to_have_text(whole)


def test_every_tab_and_lesson_fits_a_projector(visit):
    tab = visit("?sample=three-states", size=PROJECTOR)
    tab.press("Present")
    for view in ("Answer", "Relaxation", "Search"):
        tab.press(view)
        assert tab.page.evaluate(FAULTS) == [], view
    for name in ("Inside a step", "Find the gap", "Edit", "Compare", "Lessons"):
        tab.open_tab(name)
        tab.key("s")
        assert tab.page.evaluate(FAULTS) == [], name
    for place, lesson in enumerate(COURSE, start=1):
        tab.select("Lesson", f"{place}. {lesson.title}")
        expect(tab.slot("sentence")).to_be_visible()
        assert tab.page.evaluate(FAULTS) == [], lesson.title
    tab.press("Stop presenting")
    expect(tab.chosen).to_be_visible()


def test_a_remote_control_presses_a_slides_button(visit):
    tab = visit("?lesson=10", size=PROJECTOR)
    tab.key("f")
    tab.key("PageDown")
    expect(tab.page.locator("[data-score=bound]")).to_have_text(["5", "4"])


def test_typing_an_f_does_not_start_presenting(visit):
    tab = visit("?sample=magnets&tab=gap")
    field = tab.slot("lead").locator("input[type=text]")
    field.press_sequentially("fF")
    expect(field).to_have_value("fF")
    tab.open_tab("Edit")
    tab.press("Question")
    tab.page.locator(".stage textarea").press_sequentially("f")
    expect(tab.page.locator(".stage textarea")).to_have_value("f")
    expect(tab.page.get_by_role("button", name="Present", exact=True)).to_be_visible()


def test_the_offline_page_presents_and_saves_figures(visit, tmp_path):
    visit("?sample=triangle").download("offline page").save_as(tmp_path / "notes.html")
    notes = visit(at=(tmp_path / "notes.html").as_uri(), size=PROJECTOR)
    notes.key("F")
    expect(notes.page.locator("header")).to_be_hidden()
    assert notes.page.evaluate(FAULTS) == []
    assert "frustrated cycle" in words_of(saved(notes, "graph", "PDF"))
