"""The editor: each change does what it says to the tables, the picture follows, and Undo takes it back."""

import itertools
import math
import random

import numpy as np
import pytest

from explorer.runs.enumeration import listed_optimum
from explorer.runs.table_edits import table_on
from solver.formats.graphical.text_form import read_text_form
from tests import oracles
from tests.explorer.visitor import Markup, Visitor
from tests.formats.test_text_form import contents


def blank():
    return Visitor().act("choose new")


def triangle():
    visitor = blank().act("add-variable", x="3", y="1").act("add-variable", x="2", y="2.6")
    return (
        visitor.act("join 0", variable="1")
        .act("preset opposed 0 1")
        .act("join 1", variable="2")
        .act("join 2", variable="0")
    )


def text_of(visitor):
    return (
        visitor.act("pane text").frame["panel"].partition("<textarea")[2].partition(">\n")[2].partition("</textarea")[0]
    )


def typed_text(visitor):
    return Markup(text_of(visitor)).text


def test_the_bound_the_relaxation_and_the_lit_cycle_follow_each_change():
    visitor = triangle()
    assert (visitor.opened.model.names, visitor.step.bound, visitor.step.value) == (
        ("A", "B", "C"),
        pytest.approx(3),
        2,
    )
    assert (len(visitor.traces()["pies"]["x"]), bool(visitor.traces()["cycle"]["x"])) == (3, True)
    assert (
        "loose: by splitting variables between states it scores 3, and the best real assignment scores 2."
        in visitor.text("sentence")
    )
    visitor.act("preset alike 1 2")
    assert (visitor.traces()["pies"]["x"], visitor.traces()["cycle"]["x"]) == ([], [])
    assert "tight: its bound is reached by a real assignment, which scores 3." in visitor.text("sentence")
    assert "loose" in visitor.act("undo").text("sentence")
    assert "tight" in visitor.act("redo").text("sentence")


@pytest.mark.parametrize("seed", range(30))
def test_loose_and_tight_are_said_only_where_they_are_true(seed):
    model = oracles.random_model(seed) if seed % 2 else oracles.frustrated_model(seed, 5, 2 + seed % 3)
    optimum, said = oracles.optimum(model), Visitor().open(model).act("tab edit", "show relaxation")
    assert listed_optimum(model) in (None, pytest.approx(optimum))
    if "is loose" in said.text("sentence"):
        assert said.opened.findings.relaxing.shown.marginals.score > optimum
    if "is tight" in said.text("sentence"):
        assert said.step.bound == pytest.approx(optimum, abs=1e-4)


def test_a_frustrated_cycle_is_lit_even_where_the_search_misses_it_or_the_bound_is_tight():
    visitor = triangle().act("preset alike 0 1", "preset alike 1 2", "state-count 0 more", "states-like 0")
    assert not visitor.opened.history.engine.searcher.cycles(visitor.opened.options).candidates
    assert visitor.traces()["cycle"]["x"]
    assert "loose" in visitor.text("sentence")
    assert "search misses this one" in visitor.text("sentence")
    visitor.act("score 0 0", value="5")
    assert visitor.traces()["cycle"]["x"]
    assert "tight" in visitor.text("sentence")
    assert "The lit cycle is frustrated, but" in visitor.text("sentence")


def test_whatever_a_change_takes_away_unseen_is_told():
    assert "with its 2 tables" in triangle().act("remove 0").notice
    assert "Removed 1 state, and those entries" in triangle().act("state-count 0 fewer").notice
    assert "written afresh" in triangle().act("text", value="version =").act("flip 0 1").notice
    assert "My model stays in the Model menu" in triangle().act("choose new").notice


def test_drawing_never_moves_the_picture_or_the_other_variables():
    visitor = blank()
    frame = visitor.frame["graph"]["layout"]["xaxis"]
    visitor.act("add-variable", x="4.03", y="2.58").act("place 0", x="0.2", y="3").act("place 1 by", x="-1", y="0")
    assert visitor.opened.model.positions.tolist() == [[0.2, 3], [3.8, 2.6]]
    assert visitor.frame["graph"]["layout"]["xaxis"] == frame
    assert visitor.act("add-variable", x="3.9", y="2.6").opened.model.variable_count == 2  # a double click's second


def test_a_name_or_a_move_keeps_the_run_and_shows_everywhere():
    visitor = Visitor(sample="magnets").act("step", "tab edit")
    bound = visitor.step.bound
    visitor.act("rename 0", value=" <b>first ").act("place 1 by", x="0", y="1").act("rename-state 0 1", value="south")
    assert (visitor.step.iteration, visitor.step.bound) == (1, bound)
    assert "&lt;b&gt;first" in visitor.act("tab explore", "view search").traces()["names"]["text"]
    assert visitor.act("back", "run").step.status == "optimal"
    assert visitor.act("undo", "undo", "undo").opened.origin.name == "magnets"


@pytest.mark.parametrize(("typed", "score"), [("2,5", 2.5), ("−3", -3), ("x", -math.inf), ("-inf", -math.inf), ("", 0)])
def test_a_cell_takes_what_people_type(typed, score):
    visitor = triangle().act("score 1 2 0", value=typed)
    assert table_on(visitor.opened.model, (0, 2)).tolist() == [[0, 1], [score, 0]]


@pytest.mark.parametrize(
    ("action", "value", "words"),
    [
        ("score 0 0 1", "much", "a score is a number"),
        ("score 0 0 1", "inf", "a score is a number"),
        ("score 0 0 1", "1,250", "decimal or thousands"),
        ("score 9 0 1", "1", "no longer"),
        ("rename 0", "B", "called B already"),
        ("rename 0", "", "1 to 60 characters"),
        ("rename-state 0 0", "1", "called 1 already"),
        ("state-count 0", "0", "1 to 20 states"),
        ("state-count 0", "three", "number of states"),
        ("reweight 0 1", "-1", "above 0"),
        ("title", " ", "at least one character"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(action, value, words):
    visitor = triangle()
    model = visitor.opened.model
    assert words in visitor.act(action, value=value).notice
    assert visitor.opened.model is model


def test_a_table_keeps_its_pattern_or_its_scores_as_states_come_and_go():
    visitor = triangle().act("score 1 0 1", value="5").act("score 0 0 1", value="-2").act("score 1 0", value="7")
    visitor.act("observe 0", state="1").act("state-count 0 more").act("rename-state 0 2", value="blue")
    model = visitor.act("states-like 0").opened.model
    assert table_on(model, (0, 1)).tolist() == [[-2, 5, -2], [1, 0, -2], [-2, -2, -2]]
    assert table_on(model, (1, 2)).tolist() == (1 - np.eye(3)).tolist()
    assert (model.state_names, model.evidence) == ((("0", "1", "blue"),), {0: 1})
    assert visitor.act("add-variable").opened.model.state_name(3, 2) == "blue"
    model = visitor.act("state-count 0", value="1").opened.model
    assert (table_on(model, (0,)).tolist(), model.evidence) == ([0], {})


def test_a_parity_check_on_three_and_then_four_variables():
    visitor = triangle().act("remove 0 2", "remove 1 2").act("widen 0 1", variable="2")
    visitor.act("preset even 0 1 2", "forbid 0 1 2", "add-variable").act("widen 0 1 2", variable="3")
    model = visitor.opened.model
    assert [scope for scope, _ in model.factors()] == [(0, 1, 2, 3)]
    for states in itertools.product((0, 1), repeat=4):
        assert model.value(states) == (-math.inf if sum(states) % 2 else 1)
    cells = [each["aria-label"] for _, each in visitor.elements() if each.get("data-edit", "").startswith("score")]
    assert (len(cells), cells[6]) == (16, "Score of A = 0, B = 1, C = 1, D = 0")
    assert visitor.act("remove 3").opened.model.factor_count == 0


def test_no_change_makes_a_model_too_large_to_edit():
    visitor = blank().act("state-count 0", value="20").act(*["add-variable"] * 4).act("join 0", variable="1")
    visitor.act("widen 0 1", variable="2").act("widen 0 1 2", variable="3")
    assert "too large to show" in visitor.text("panel")
    assert "at most 200,000 table entries" in visitor.act("widen 0 1 2 3", variable="4").notice


@pytest.mark.parametrize("seed", range(5))
def test_the_text_is_in_step_with_the_drawing(seed):
    choose, visitor = random.Random(seed), triangle()
    for _ in range(25):
        visitor.act("pane tables")
        offered = [each.get("data-action") or each.get("data-edit") or "" for _, each in visitor.elements()]
        action = choose.choice([each for each in offered if each and not each.startswith(("tab ", "choose", "pane"))])
        visitor.act(action, value=choose.choice(["2", "3", "x", "-0.1"]), variable=str(choose.randrange(3)))
        assert contents(read_text_form(typed_text(visitor))) == contents(visitor.opened.model)


def test_typing_changes_the_drawing_and_a_mistake_leaves_the_last_good_model():
    visitor = triangle()
    drawn, text = visitor.opened.model, typed_text(visitor) + "# mine\n"
    good = text.replace("C = {", "D = { states = 2 }\nC = {")
    assert visitor.act("text", value=good).opened.model.names == ("A", "B", "D", "C")
    model = visitor.opened.model

    bad = good.replace('["B", "C"]', '["B", "E"]')
    line = bad[: bad.index('"E"')].count("\n") + 1
    assert f"Line {line}: there is no variable 'E'" in visitor.act("text", value=bad).text("panel")
    assert (visitor.opened.model, typed_text(visitor), visitor.refused) == (model, bad, False)

    visitor.act("text", value=good.replace("My model", "Rivals"))
    assert (visitor.chosen, "# mine" in typed_text(visitor)) == ("Rivals", True)
    assert "# mine" not in typed_text(visitor.act("flip 0 1"))
    assert "# mine" in typed_text(visitor.act("undo"))
    assert visitor.act("undo").opened.model is drawn


def test_positions_on_any_scale_are_drawn_legibly():
    visitor = triangle()
    far = typed_text(visitor).replace("[3, 1]", "[300, 0]").replace("[2, 2.6]", "[150, 260]")
    assert np.ptp(visitor.act("text", value=far).traces()["pies"]["x"]) < 3


def test_the_exported_text_uploads_as_the_same_model():
    visitor = triangle().act("question", value="Why?")
    again = Visitor().upload(("rivals.toml", visitor.export("text").encode()))
    assert (contents(again.opened.model), again.chosen) == (contents(visitor.opened.model), "My model")
