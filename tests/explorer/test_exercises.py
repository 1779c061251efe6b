"""A teacher's exercise: it travels with the model, hides the answer until asked, and its text stays text."""

import json
import re

import pytest

from explorer.views.prose import prose
from explorer.views.tabs import TABS
from solver.model.exercise import Exercise
from tests.explorer.test_drawing import triangle
from tests.explorer.test_saving import GOLDEN
from tests.explorer.visitor import Markup, Visitor

QUESTION = "Can you please **all** edges? Why is $\\sum_i x_i \\le 3$?"


def teacher():
    visitor = triangle().act("show states", "toggle 0", "pane question").act("title", value="Rivals")
    return visitor.act("question", value=QUESTION).act("hide-answer on")


def assert_answer_is_hidden(visitor):
    assert "data-reading" not in visitor.frame["readings"]
    assert not visitor.traces()["cycle"]["x"]
    assert not {"histogram", "switch", "plot"} & visitor.frame.keys()
    assert not re.search("bound|best found", visitor.text("panel") + visitor.text("sentence"))
    assert not any(visitor.header.exports[name].make for name in ("assignment", "names", "proof", "trace"))


@pytest.mark.parametrize("way", ["link", "text", "exploration"])
def test_it_travels_and_opens_with_the_answer_hidden(way):
    author = teacher()
    assert "data-reading" in author.frame["readings"]
    if way == "link":
        student = Visitor(**author.link)
    else:
        sent = author.export(way)
        student = Visitor().upload((author.header.exports[way].file_name, sent if way != "text" else sent.encode()))
    assert (student.chosen, student.opened.model.exercise) == ("Rivals", Exercise(QUESTION, hide_answer=True))
    assert "Can you please all edges?" in student.text("exercise")
    assert "Your assignment scores 0," in student.text("panel")  # neither the solver's states nor the teacher's
    assert_answer_is_hidden(student)
    assert "data-reading" in student.act("reveal").frame["readings"]
    assert "Can you please" in student.act("tab explore").text("exercise")


def test_no_tab_pane_or_edit_gives_the_answer_away():
    student = Visitor(**teacher().link)
    tabs = [f"tab {name}" for name in TABS if name != "lessons"]
    for action in [*tabs, "show relaxation", "best", "pane text", "pane tables", "flip 0 1", "undo", "select 0"]:
        assert_answer_is_hidden(student.act(action))
    assert_answer_is_hidden(student.act("tab lessons", "tab explore"))


def test_an_attempt_is_a_link_and_is_saved():
    student = Visitor(**teacher().link).act("toggle 1")
    assert "your states" in student.act("share").notice
    for marker in (Visitor(**student.link), Visitor().upload(("a.exploration", student.export("exploration")))):
        assert marker.frame == student.frame
        assert "Your assignment scores 2," in marker.text("panel")


def test_the_student_gets_a_verdict_and_is_told_of_having_changed_the_model():
    student = Visitor(**teacher().link).act("reveal")
    assert "There is a better assignment: the best scores 2." in student.text("sentence")
    assert "Your assignment is a best one: it scores 2." in student.act("toggle 1").text("sentence")
    assert "best found" not in student.text("panel")
    assert "You have changed" in student.act("pane tables", "add-variable", "pane attempt").text("panel")
    assert "You have changed" not in student.act("undo", "pane attempt").text("panel")


def test_a_teacher_can_see_what_the_student_will():
    author = teacher()
    assert Visitor(**author.link).frame == author.act("as-student").frame


def test_a_link_to_another_tab_gets_there_once_the_answer_is_asked_for():
    student = Visitor(**teacher().act("tab explore", "step").link)
    assert_answer_is_hidden(student)
    assert (student.act("reveal").stage["tab"], student.step.status) == ("explore", "optimal")


def test_the_offline_page_has_the_exercise_and_the_tables_and_opens_covered():
    page = teacher().export("page")
    data = json.loads(page.partition('id="data">')[2].partition("</script>")[0])
    cover = {name: json.loads(data["pool"][at]) for name, at in data["cover"].items() if isinstance(at, int)}
    assert "<math" in cover["exercise"]
    assert "data-reading" not in cover["readings"]
    [frame] = data["steps"][0]["views"]["answer"].values()
    for tables in (cover["panel"], json.loads(data["pool"][frame["exercise"]])):
        assert len([each for name, each in Markup(tables).elements if each.get("class") == "score"]) == 12


def test_version_4_of_the_saved_file_opens():
    student = Visitor().upload(("old.exploration", GOLDEN.with_stem("version-4").read_bytes()))
    assert (student.chosen, student.opened.model.exercise) == ("My model", Exercise("Why $3$?", hide_answer=True))
    assert student.link["states"] == "0-0-1"


def test_markdown_and_formulas_are_drawn():
    drawn = prose("# Hint\n- *one* costs $5 or $6\n\n$$\\frac{a}{2} \\le x_i$$\n[paper](https://example.org/?a=1&b=2)")
    names = [name for name, _ in Markup(drawn).elements]
    assert {"h1", "li", "em", "mfrac", "msub", "a"} <= set(names)
    assert names.count("math") == 1
    assert "costs $5 or $6" in Markup(drawn).text
    assert "≤" in Markup(drawn).text


@pytest.mark.parametrize(
    "text",
    [
        '<script>alert(1)</script><img src=x onerror="alert(1)"><button data-action="reveal">',
        "![a](https://example.org/a.png) [b](javascript:alert(1)) [c](data:text/html,x) [d](?sample=ring)",
        '[a](https://example.org/"onmouseover="alert(1))',
        "$\\text{<img src=x onerror=alert(1)>}$ $\\text{&lt;script&gt;}$ $<script>$",
        "$\\href{javascript:alert(1)}{x}$ $\\style{position:fixed}{x}$ $\\class{stage}{x}$ $\\color{red;x}{y}$",
        "$\\def\\a{\\a\\a}\\a$ $\\newcommand{\\b}{\\b\\b}\\b$ $" + "{" * 900 + "$ $\\frac$ $x^$",
        '$$x$$ (a" onclick="alert(1))\n\n```" onclick="alert(1)\nx\n```',
    ],
    ids=["html", "pictures", "link", "text", "attributes", "macros", "labels"],
)
def test_a_strangers_text_runs_nothing_and_loads_nothing(text):
    for name, attributes in Markup(prose(text)).elements:
        assert name in ("p", "a", "pre", "code", "span", "div") or name.startswith("m")
        assert attributes.keys() <= {"class", "title", "href", "target", "rel", "display", "stretchy", "mathvariant"}
        assert attributes.get("href", "https://").startswith("https://")
        assert "stage" not in attributes.get("class", "")
