"""The lessons and the walk through a step, with a mouse and a keyboard."""

import pytest
from playwright.sync_api import expect

from explorer.views.lessons.course import COURSE
from tests.browser import driver

# No text of a slide's figure leaves it or covers another, and the words need no scrolling.
SLIDE_FAULTS = """() => {
    const board = document.querySelector(".board"), frame = board.getBoundingClientRect();
    const texts = [...board.querySelectorAll("text, td, figcaption, .sum")].filter((each) => each.checkVisibility());
    const boxes = texts.map((each) => {
        const { left, right, top, bottom, height } = each.getBoundingClientRect();
        const blank = height / 4;
        return { left: left + 1, right: right - 1, top: top + blank, bottom: bottom - blank, name: each.textContent };
    });
    const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const out = (a) => a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
    const faults = boxes.filter((box) => out(box) || boxes.some((other) => meet(box, other))).map((box) => box.name);
    const words = document.querySelector(".words");
    if (words.scrollHeight > words.clientHeight + 1) faults.push("the words scroll");
    if (frame.right > innerWidth) faults.push("the slide is too wide");
    return faults;
}"""


def scores(tab):
    return tab.page.locator("[data-score]:visible")


def test_the_first_three_lessons(visit):
    tab = visit()
    tab.open_tab("Lessons")
    expect(scores(tab)).to_have_text("2")
    expect(tab.page.get_by_role("button", name="Step", exact=True)).to_be_hidden()
    for variable in ("C is 0", "A is 0"):
        tab.press(variable)
        expect(scores(tab)).to_have_text("4")
    expect(tab.slot("lesson")).to_contain_text("One cross is left")
    tab.page.get_by_role("button", name="B is 0").focus()
    tab.key("Enter")
    expect(tab.page.get_by_role("button", name="B is 1")).to_be_focused()
    expect(tab.slot("lesson")).to_contain_text("It cannot be done")

    tab.press("Next lesson")
    tab.press("C is 1")
    tab.press("Split them all")
    expect(scores(tab)).to_have_text("5")
    tab.press("Next lesson")
    tab.press("Add the cycle")
    expect(scores(tab)).to_have_text(["5", "4"])
    tab.press("Start again")
    expect(scores(tab)).to_have_text(["5"])


def test_messages_move_one_update_at_a_time(visit):
    tab = visit("?lesson=11")
    totals = tab.page.locator(".totals td strong").all_inner_texts()
    tab.press("Update edge A–B")
    expect(tab.page.locator(".arrow")).to_have_count(4)
    for key, bound in (("ArrowRight", "27"), ("ArrowLeft", "30"), ("ArrowLeft", "33")):
        tab.key(key)
        expect(scores(tab)).to_have_text(bound)
        expect(tab.page.locator(".totals td strong")).to_have_text(totals)


def test_the_bound_follows_lambda_during_the_drag(visit):
    tab = visit("?lesson=1")
    box = tab.page.get_by_role("slider", name="λ").bounding_box()
    sent = tab.page.evaluate("frustratedCycles.sent")
    for share, bound in ((0, "3"), (0.25, "2.5"), (0.5, "2"), (1, "4")):
        tab.page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2)
        if share == 0:
            tab.page.mouse.down()
        expect(scores(tab)).to_have_text(bound)
    tab.page.mouse.up()
    assert tab.page.evaluate("frustratedCycles.sent") == sent, "the drag needs no server"
    tab.press("Start again")
    expect(scores(tab)).to_have_text("3")
    tab.press("Take the solver's step on λ")
    expect(scores(tab)).to_have_text("2")


def test_the_factor_and_the_two_camps(visit):
    tab = visit("?lesson=12")
    for variable in ("A is 0", "B is 1", "C is 1", "D is 1"):
        tab.press(variable)
    expect(scores(tab)).to_have_text("3")
    expect(tab.page.locator(".totals .lit")).to_contain_text("1 0 0")
    tab.press("Next lesson")
    tab.press("Cinderhop is in camp 0")
    expect(scores(tab)).to_have_text("9")
    tab.press("Let the solver split them")
    expect(scores(tab)).to_have_text("1")
    tab.press("Try other ties in Edit")
    expect(tab.page.get_by_role("button", name="Owlhollow = ")).to_be_visible()


def along(tab, name, share):
    """A point on a weight's slider."""
    box = tab.page.get_by_role("slider", name=f"weight of {name}").bounding_box()
    return box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2


def verdict(tab):
    return tab.page.locator(".sum:visible")


def test_the_best_corner_jumps_during_the_drag_and_a_reload_keeps_it(visit):
    tab = visit("?lesson=15")
    sent = tab.page.evaluate("frustratedCycles.sent")
    tab.page.mouse.move(*along(tab, "AB", 1))
    tab.page.mouse.down()
    for share, words in ((2 / 3, "4 at (1, 1, 1), a false"), (0, "3 at (0, 1, 1), a real"), (5 / 6, "5 at (1, 1, 1)")):
        tab.page.mouse.move(*along(tab, "AB", share))
        expect(verdict(tab)).to_contain_text(words)
    assert tab.page.evaluate("frustratedCycles.sent") == sent, "the drag needs no server"
    tab.page.mouse.up()
    tab.settle()
    tab.page.locator("[data-corner=false]:visible", has_text="(1, 1, 1)").locator(".corner").click()
    expect(verdict(tab)).to_contain_text("4 at (1, 1, 0), a real")
    tab.reload()
    expect(tab.page.locator(".slider output")).to_have_text(["2", "2", "1"])
    tab.press("Remove AB + BC + AC ≤ 2")
    expect(verdict(tab)).to_contain_text("5 at (1, 1, 1)")
    tab.press("Start again")
    expect(scores(tab)).to_have_text("6")


def test_a_reply_takes_back_no_later_key_and_ends_no_drag(visit):
    tab = visit("?lesson=15")
    tab.page.get_by_role("slider", name="weight of BC").focus()
    for key in [*["ArrowLeft"] * 4, "Tab", *["ArrowLeft"] * 2]:
        tab.page.keyboard.press(key, delay=40)
    tab.settle()
    expect(tab.page.locator(".objective:visible")).to_contain_text("3 AB − 2 BC − 1 AC")
    expect(tab.page.get_by_role("slider", name="weight of AC")).to_be_focused()

    tab.page.mouse.move(*along(tab, "AB", 1))
    tab.page.mouse.down()
    tab.page.mouse.move(*along(tab, "AB", 5 / 6))
    tab.page.evaluate("frustratedCycles.stage.act('move 1')")
    tab.settle()
    expect(tab.page.locator(".objective:visible")).to_contain_text("2 AB − 2 BC")
    tab.page.mouse.move(*along(tab, "AB", 0))
    expect(tab.page.locator(".objective:visible")).to_contain_text("−3 AB − 2 BC")
    tab.page.mouse.up()
    tab.settle()
    tab.reload()
    expect(tab.page.locator(".slider output")).to_have_text(["−3", "−2", "−1"])


def test_both_lessons_answer_a_finger(browser, address):
    with browser.new_context(has_touch=True) as context:
        tab = driver.Tab(browser, address, "?lesson=15", size=(390, 844), page=context.new_page())
        tab.page.get_by_role("slider", name="weight of AC").scroll_into_view_if_needed()
        touch = context.new_cdp_session(tab.page)
        for kind, share in (("touchStart", 1), ("touchMove", 0.5), ("touchMove", 0)):
            x, y = along(tab, "AB", share)
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        expect(verdict(tab)).to_contain_text("3 at (0, 1, 1)")
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        tab.settle()
        tab.page.get_by_role("button", name="Add AB ≤ BC + AC").tap()
        expect(tab.page.locator("[data-corner=gone]:visible")).to_contain_text("(1, 0, 0)")
        expect(verdict(tab)).to_contain_text("3 at (0, 1, 1)")
        tab.select("Lesson", "9. Decoding a message")
        tab.page.get_by_role("button", name="bit 1 is 0").tap()
        expect(scores(tab)).to_have_text("14")
        assert tab.problems == []


def test_a_noisy_word_is_split_and_then_decoded(visit):
    tab = visit("?lesson=16")
    tab.press("bit 1 is 0")
    tab.press("bit 2 is 1")
    tab.page.get_by_role("button", name="bit 5 is 0").focus()
    tab.key("Enter")
    expect(tab.page.get_by_role("button", name="bit 5 is 1, flipped")).to_be_focused()
    expect(scores(tab)).to_have_text("12.75")
    tab.press("Add the inequality")
    tab.reload()
    expect(scores(tab)).to_have_text("12.33")
    tab.press("Add the inequality")
    expect(tab.slot("lesson")).to_contain_text("It is the word that was sent.")


@pytest.mark.parametrize(("size", "dark"), [((1440, 900), False), ((1024, 768), True), ((390, 844), False)])
def test_every_slide_fits(visit, size, dark):
    tab = visit("?tab=lessons", size=size, dark=dark)
    endings = {8: "give-up", 9: "move 2 3 4", 11: "move 0 1", 12: "move 0 1 2 3", 1: "step-on-lambda"}
    endings |= {15: "move 0 1 2 3", 16: "move 0 1 8 9 15 15"}
    for lesson in (each for each in COURSE if each.slide):
        for action in (f"lesson {lesson.number}", endings.get(lesson.number, "continue method cycle")):
            tab.page.evaluate("action => frustratedCycles.stage.act(action)", action)
            tab.settle()
            assert tab.page.evaluate(SLIDE_FAULTS) == [], (lesson.title, action)


def test_play_and_the_arrow_keys_walk_the_phases(visit):
    tab = visit("?sample=spin-glass&tab=inside")
    line, bound = tab.page.locator("li[aria-current]"), tab.reading("bound")
    assert tab.figure()[0]["best, differ"]["x"]
    assert tab.figure("plot")[0]["bound"]["y"][-1] == pytest.approx(bound, abs=1e-3)
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        tab.key(key)
    expect(line).to_contain_text("binary search")
    tab.press("Probe 1")
    expect(tab.slot("sentence")).to_contain_text("shows probe 1")
    tab.press("grow a spanning tree, breadth first")
    tab.press("Depth 0")
    expect(tab.slot("sentence")).to_contain_text("At depth 0")

    tab.page.get_by_role("button", name="Play").click()
    expect(line).to_contain_text("the bound tightens", timeout=40_000)
    expect(tab.page.get_by_role("button", name="Play")).to_be_visible()
    assert tab.reading("bound") == bound, "Play stops before the step"
    foreseen = tab.figure("plot")[0]["bound"]["y"][-1]
    tab.key("ArrowRight")
    expect(line).to_contain_text("read the beliefs")
    assert tab.reading("bound") == pytest.approx(foreseen, abs=1e-3)


def test_the_next_lesson_is_read_from_its_opening(visit):
    tab = visit("?lesson=2", size=(1100, 640))
    tab.press("Next lesson")
    expect(tab.page.get_by_text("Adding a cycle lowers the bound")).to_be_in_viewport()


def test_a_reload_keeps_the_moves(visit):
    tab = visit("?lesson=12")
    tab.press("A is 0")
    tab.reload()
    expect(tab.page.get_by_role("button", name="A is 1")).to_be_visible()
