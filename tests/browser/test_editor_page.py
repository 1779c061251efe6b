"""Drawing a model, writing an exercise for it and sending it, by pointer, keyboard and touch."""

import tomllib
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from explorer.storage.link_packing import unpacked
from tests.browser.drawing import click, drag, draw_frustrated_triangle, middle, spot, variable
from tests.browser.driver import Tab, server
from tests.explorer.test_exercises import teacher
from tests.explorer.test_own_links import too_large


def document(tab):
    """The model that the address bar holds."""
    return tomllib.loads(unpacked(dict(parse_qsl(urlsplit(tab.page.url).query))["model"]))


def scopes(tab):
    return ["".join(table["on"]) for table in document(tab).get("tables", [])]


def type_on(tab, *texts):
    """As fast as the keyboard goes, so that replies come while the next field is being typed in."""
    for text in texts:
        tab.page.keyboard.type(text, delay=25)
        tab.page.keyboard.press("Enter")
    tab.settle()


def test_a_teacher_draws_six_variables_and_a_student_opens_the_link_on_another_server(visit, browser):
    tab, names = visit(), ["Ana", "Ben", "Cy", "Di", "Ed", "Flo"]
    tab.choose("Model", "New model…")
    tab.press("One state more")
    tab.page.get_by_label("Name of state 1").click()
    type_on(tab, "red", "green", "blue")
    for name, point in zip(names, [None, (0.3, 0.25), (0.5, 0.15), (0.7, 0.3), (0.7, 0.7), (0.5, 0.85)], strict=True):
        if point:
            tab.page.mouse.click(*spot(tab, *point))
        else:
            tab.page.get_by_label("Name of the variable").click()
        tab.page.keyboard.type(name)  # at once, before its field has come
        tab.settle()
        tab.key("Enter")
    for number in range(6):
        drag(tab, variable(tab, number), variable(tab, (number + 1) % 6))
    expect(tab.slot("sentence")).to_contain_text("The relaxation is tight")

    tab.page.get_by_label("Score of Flo = red, Ana = red").click()
    type_on(tab, "0", "1.25", "0", "0", "0", "1.25", "1.25", "x", "-0.5")
    assert document(tab)["tables"][5]["scores"] == [[0, 1.25, 0], [0, 0, 1.25], [1.25, float("-inf"), -0.5]]
    expect(tab.slot("sentence")).to_contain_text("The relaxation is loose")
    assert (tab.reading("bound"), len(tab.figure()[0]["pies"]["x"])) == (6.25, 6)

    tab.press("Question")
    tab.fill("Title", "Six neighbours")
    tab.page.get_by_label("Your question").press_sequentially("Why is $b_i < 7$? <img src=x>")
    tab.page.get_by_label("Hide the solver's answer").click()
    tab.press("Copy link")
    link = tab.page.get_by_label("The link").input_value()
    assert link == tab.page.url

    with server() as (address, _):
        student = Tab(browser, address, "?" + urlsplit(link).query, dark=True)
        expect(student.chosen).to_have_value("Six neighbours")
        expect(student.slot("exercise").locator("msub")).to_be_visible()
        expect(student.slot("exercise")).to_contain_text("<img src=x>")
        assert student.figure()[0]["names"]["text"] == names
        expect(student.page.locator("[data-reading]")).to_have_count(0)
        click(student, spot(student, 0.5, 0.5))
        student.press("Cy = red")
        assert (document(student), "states=0-0-1-0-0-0" in student.page.url) == (document(tab), True)
        student.press("Show the solver's answer")
        assert (student.reading("bound"), student.problems) == (6.25, [])
        student.context.close()


def test_moving_widening_removing_and_undoing_by_pointer(visit):
    tab = visit()
    draw_frustrated_triangle(tab)
    assert (tab.reading("bound"), tab.reading("best")) == (3, 2)
    others, target = variable(tab, 1), spot(tab, 0.2, 0.3)
    drag(tab, variable(tab, 0), target)
    assert max(abs(at - wanted) for at, wanted in zip(variable(tab, 0), target, strict=True)) < 16
    assert variable(tab, 1) == others

    tab.page.mouse.dblclick(*spot(tab, 0.85, 0.2))
    tab.settle()
    tab.key("Control+z")
    assert len(document(tab)["variables"]) == 3
    tab.key("Control+Shift+z")
    drag(tab, variable(tab, 3), middle(tab, "[data-table='1 2']"))
    assert scopes(tab) == ["AB", "BCD", "CA"]
    (ax, ay), (bx, by) = variable(tab, 0), variable(tab, 1)
    click(tab, (0.75 * ax + 0.25 * bx, 0.75 * ay + 0.25 * by))
    tab.key("Delete")
    assert scopes(tab) == ["BCD", "CA"]
    tab.key("Control+z")
    assert scopes(tab) == ["AB", "BCD", "CA"]

    drag(tab, spot(tab, 0.1, 0.9), spot(tab, 0.2, 0.85))  # this pans, and the handles go along
    tab.page.wait_for_timeout(100)
    assert variable(tab, 1)[0] > others[0] + 50
    assert len(document(tab)["variables"]) == 4


def test_all_by_keyboard(visit):
    tab = visit("?sample=triangle&tab=edit")
    tab.page.get_by_role("button", name="New model").focus()
    for key in ("Enter", "n", "j", "Shift+Tab", "j"):
        tab.key(key)
    assert scopes(tab) == ["BA"]
    tab.key("e")
    type_on(tab, "2", "x", "3", "4")
    assert document(tab)["tables"][0]["scores"] == [[2, float("-inf")], [3, 4]]
    for key in ("n", "ArrowUp", "ArrowUp", "e"):
        tab.key(key)
    type_on(tab, "last")
    before = document(tab)["variables"]["last"]["at"]
    tab.key("ArrowRight")
    assert document(tab)["variables"]["last"]["at"] == [round(before[0] + 0.2, 2), before[1]]
    tab.key("Backspace")
    assert list(document(tab)["variables"]) == ["A", "B"]


def test_by_touch_on_a_phone(browser, address):
    page = browser.new_context(has_touch=True, is_mobile=True).new_page()
    tab = Tab(browser, address, "?sample=triangle&tab=edit", size=(390, 844), page=page)
    session = tab.context.new_cdp_session(page)

    def swipe(start, end):
        half = [(a + b) / 2 for a, b in zip(start, end, strict=True)]
        for kind, points in (("Start", [start]), ("Move", [half]), ("Move", [end]), ("End", [])):
            touches = [{"x": x, "y": y} for x, y in points]
            session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
        tab.settle()

    page.get_by_role("button", name="New model").tap()
    tab.settle()
    page.touchscreen.tap(*spot(tab, 0.7, 0.4))
    tab.settle()
    swipe(variable(tab, 0), variable(tab, 1))
    assert scopes(tab) == ["AB"]
    swipe(variable(tab, 0), spot(tab, 0.2, 0.3))
    assert document(tab)["variables"]["A"]["at"][1] > 2
    page.touchscreen.tap(*variable(tab, 1))
    tab.settle()
    page.get_by_role("button", name="Remove").tap()
    tab.settle()
    assert (list(document(tab)["variables"]), tab.problems) == (["A"], [])
    tab.context.close()


def test_typing_the_text_keeps_the_caret_and_a_mistake_keeps_the_model(visit):
    tab = visit("?sample=triangle&tab=edit")
    tab.press("Text")
    text = tab.page.get_by_label("The model as text")
    text.press("Control+End")
    tab.page.keyboard.type('[[tables]]\non = ["x9"]\nscores = [0, 5]')
    expect(tab.page.locator(".mistake")).to_contain_text("there is no variable 'x9'")
    assert tab.reading("bound") == 3
    tab.page.keyboard.type(" # still here")
    tab.page.locator(".mistake button").click()
    tab.page.keyboard.type('on = ["x0"]')
    expect(tab.page.locator("[data-reading=best]")).to_have_text("7")
    assert text.input_value().endswith('on = ["x0"]\nscores = [0, 5] # still here')
    click(tab, spot(tab, 0.1, 0.1))
    assert "x3 = {" in text.input_value()


def test_a_refused_cell_shows_the_models_score_again(visit):
    tab = visit("?sample=triangle&tab=edit")
    click(tab, middle(tab, "[data-table='0 1']"))
    cell = tab.page.locator("input[data-edit='score 1 0 1']")
    before = cell.input_value()
    cell.click()
    sheet = spot(tab, 0, 0), spot(tab, 1, 1)
    type_on(tab, "lots")
    expect(tab.page.locator("input:invalid:focus")).to_have_value("lots")
    cell.fill("1e999")
    tab.key("Enter")
    expect(tab.page.get_by_role("alert")).to_contain_text("not '1e999'")
    expect(cell).to_have_value(before)
    assert (spot(tab, 0, 0), spot(tab, 1, 1)) == sheet


def test_with_no_link_the_file_is_offered(visit, tmp_path):
    too_large().save(tmp_path / "chain.toml")
    tab = visit()
    tab.upload(tmp_path / "chain.toml")
    tab.press("Copy link")
    assert tab.download("Download the file").suggested_filename == "chain.exploration"


def test_the_offline_page_hides_the_answer_until_it_is_asked_for(browser, tmp_path):
    (tmp_path / "rivals.html").write_text(teacher().export("page"), encoding="utf-8")
    tab = Tab(browser, (tmp_path / "rivals.html").as_uri())
    expect(tab.slot("panel").locator("td.score")).to_have_count(12)
    expect(tab.page.locator("[data-reading]")).to_have_count(0)
    tab.press("Show the solver's answer")
    tab.page.get_by_text("The model's tables").click()
    expect(tab.slot("exercise").locator("td.score").first).to_be_visible()
    assert (tab.reading("bound"), tab.problems) == (3, [])
    tab.context.close()
