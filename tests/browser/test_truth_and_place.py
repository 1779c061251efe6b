"""The ladder of bounds, the verdict of a comparison, the log scale, and keeping the user's place."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import sample_models
from solver.model.uai_text import write_uai
from tests.browser.test_layout import FAULTS


def selected_tab(tab):
    return tab.page.get_by_role("tab", selected=True)


def travel(tab, direction, name):
    tab.page.evaluate(f"history.{direction}()")
    expect(selected_tab(tab)).to_have_text(name)
    tab.settle()


def test_the_longest_bar_of_the_ladder_is_the_step_that_is_named(visit):
    tab = visit("?sample=complete-cut")
    tab.press("Run")
    expect(tab.slot("panel")).to_contain_text("Cycle inequalities are not enough.")
    rungs = tab.page.locator("[data-rung] b").all_inner_texts()
    assert list(map(float, rungs)) == pytest.approx([tab.reading("bound"), 20 / 3, 20 / 3, 6], abs=2e-3)
    messages, beyond = (tab.page.locator(f"[data-cause={cause}] i").bounding_box() for cause in ("messages", "beyond"))
    assert beyond["x"] == pytest.approx(messages["x"] + messages["width"], abs=1)
    assert beyond["width"] / (messages["width"] + beyond["width"]) == pytest.approx(
        2 / 3 / tab.reading("gap"), abs=0.02
    )

    tab.press("Continue with auto")
    tab.open_tab("Find the gap")
    expect(tab.slot("panel")).to_contain_text("No gap is left")
    assert not any(trace["x"] for name, trace in tab.figure()[0].items() if "level" in name)


def test_a_comparison_after_a_run_has_a_verdict_that_survives_saving(visit, tmp_path):
    tab = visit("?sample=spin-glass")
    tab.press("Run")
    tab.open_tab("Compare")
    tab.press("Run to the end")
    verdict = tab.slot("sentence").inner_text()
    assert re.search(r"proved the optimum.*A \(triplet\) stalled", verdict)
    saved = tmp_path / "mine.exploration"
    saved.write_bytes(Path(tab.download("Save the exploration").path()).read_bytes())

    other = visit("?tab=compare")
    other.upload(saved)
    expect(other.slot("sentence")).to_have_text(verdict)


def test_no_tab_moves_a_proof(visit):
    tab = visit("?sample=spin-glass")
    tab.press("Run")
    iteration = tab.page.locator("[data-part=iteration]").inner_text()
    for name in tab.page.get_by_role("tab").all_inner_texts():
        tab.open_tab(name)
        tab.open_tab("Explore")
        expect(tab.page.get_by_role("status")).to_contain_text("Optimal")
        expect(tab.page.locator("[data-part=iteration]")).to_have_text(iteration)


@pytest.mark.parametrize("uploaded", [False, True])
def test_back_and_forward_follow_tabs_and_lessons_but_not_steps(visit, tmp_path, uploaded):
    tab = visit("?sample=large-spin-glass")
    entries = tab.page.evaluate("history.length")
    if uploaded:
        (tmp_path / "mine.UAI.LG").write_text(write_uai(sample_models.build("large-spin-glass")))
        tab.upload(tmp_path / "mine.UAI.LG")
    tab.press("Step")
    list(tab.drag_c([0.2, 0.6]))
    tab.press("Step")
    assert tab.page.evaluate("history.length") == entries
    tab.open_tab("Find the gap")
    tab.press("Step")
    bound = tab.reading("bound")
    tab.open_tab("Lessons")
    first_lesson = tab.slot("lesson").inner_text()
    tab.press("Next lesson")
    second_lesson = tab.slot("lesson").inner_text()
    assert tab.page.evaluate("history.length") == entries + 3

    travel(tab, "back", "Lessons")
    expect(tab.slot("lesson")).to_have_text(first_lesson, use_inner_text=True)
    for name in ("Find the gap", "Explore"):
        travel(tab, "back", name)
        assert tab.reading("bound") == bound
    assert ("step=3" in tab.page.url, "model=" in tab.page.url) == (True, uploaded)
    for name in ("Find the gap", "Lessons", "Lessons"):
        travel(tab, "forward", name)
    expect(tab.slot("lesson")).to_have_text(second_lesson, use_inner_text=True)
    assert tab.page.evaluate("history.length") == entries + 3


def test_run_says_why_it_paused_and_the_gap_can_be_seen_on_a_log_scale(visit):
    tab = visit("?sample=spin-glass&size=40&tab=gap")
    tab.press("Run")
    expect(tab.page.get_by_role("alert")).to_contain_text(re.compile(r"Run paused at iteration \d+, at its limit of"))
    tab.press("Gap, log scale")
    traces, layout = tab.figure("plot")
    assert layout["yaxis"]["type"] == "log"
    assert traces["gap"]["y"][-1] == pytest.approx(tab.reading("gap"), abs=1e-4)
    tab.press("Bound and best")
    assert tab.figure("plot")[1]["yaxis"]["type"] == "linear"


def every_tab_and_lesson(tab):
    for name in tab.page.get_by_role("tab").all_inner_texts():
        tab.open_tab(name)
        if name == "Compare":
            tab.press("Add a run")
            tab.press("Run to the end")
        yield name
    for title in tab.page.get_by_label("Lesson", exact=True).locator("option").all_inner_texts():
        tab.select("Lesson", title)
        yield title


# The figures that are not whole on the screen, even if scrolling would bring the rest.
CUT_FIGURES = """() => [...document.querySelectorAll(".stage [data-figure]")].filter((figure) => {
    const box = figure.getBoundingClientRect(), column = figure.parentElement.getBoundingClientRect();
    return figure.checkVisibility() && (box.bottom > Math.min(column.bottom, innerHeight) + 1 || box.height < 100);
}).map((figure) => figure.dataset.figure)"""


def test_nothing_is_cut_off_on_a_small_laptop(visit):
    tab = visit("?sample=torus-cut", size=(1024, 768))
    tab.press("Run")
    expect(tab.page.locator("[data-rung='The optimum']")).to_be_in_viewport(ratio=1)
    for place in every_tab_and_lesson(tab):
        assert tab.page.evaluate(FAULTS) + tab.page.evaluate(CUT_FIGURES) == [], place


TOO_WIDE = """() => [...document.querySelectorAll(".stage :is([data-slot], [data-figure], button), .st-key-header > *")]
    .filter((part) => part.checkVisibility())
    .filter((part) => part.getBoundingClientRect().x + (part.dataset.slot ? part.scrollWidth : part.offsetWidth)
        > innerWidth)
    .map((part) => part.dataset.slot ?? part.textContent)"""


def test_on_a_phone_the_lesson_and_the_narration_are_next_to_the_controls(visit):
    tab = visit(size=(390, 844), dark=True)
    step = tab.page.locator("[data-control=step]")
    for place in every_tab_and_lesson(tab):
        assert tab.page.evaluate(TOO_WIDE) == [], place
        if not step.is_visible():
            continue
        for part in ("[role=tab]", ".stage [data-figure]:visible"):
            tab.page.locator(part).first.scroll_into_view_if_needed()
            expect(step).to_be_in_viewport(ratio=1)
            narration = tab.slot("sentence").bounding_box()
            assert 0 <= step.bounding_box()["y"] - narration["y"] - narration["height"] < 20, place
        if tab.slot("lesson").is_visible():
            tab.page.get_by_role("tab").first.scroll_into_view_if_needed()
            expect(tab.page.locator(".lesson p").first).to_be_in_viewport(ratio=1)
