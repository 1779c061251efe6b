"""The answer and the relaxation: what is drawn and said is what the model and the solver have."""

import csv
import io
import itertools
import re
import threading
import urllib.parse

import numpy as np
import pytest

import sample_models
from explorer.drawing.states import fill_of
from explorer.runs import relaxing
from explorer.runs.fractions import disappointed_shares, undecided_regions
from explorer.runs.wishes import Wishes
from explorer.views import explore
from explorer.views.relaxation import ChosenRegion
from solver import Model, Options, load
from tests.explorer.visitor import Markup, Visitor, opened_sample
from tests.oracles import all_values, random_model


def solution(opened):
    solver = opened.findings.start_relaxing()
    solver.catch_up(None)
    return solver.shown.marginals


def count_of(traces, *names):
    return sum(len(traces[name]["x"]) for name in names)


def test_the_first_screen_states_the_problem_and_holds_no_symbol():
    visitor = Visitor()
    assert visitor.text("statement").startswith("Give each of 40 magnets a direction")
    assert "frustrated" in visitor.text("statement")
    assert visitor.view == "search"
    unfolded = {
        place: re.sub(r"<details.*?</details>", "", part)
        for place, part in visitor.frame.items()
        if isinstance(part, str)
    }
    assert [place for place, part in unfolded.items() if re.search(r"d\(C|\bR\b|\|s\||π|dual", Markup(part).text)] == []
    assert visitor.act("lesson").stage["tab"] == "lessons"


def test_the_opening_sample_is_fractional_in_part_and_turns_whole():
    visitor, counts = Visitor(view="relaxation"), []
    for _ in range(3):
        visitor.act("view relaxation")
        counts.append(len(visitor.traces()["pies"]["x"]))
        assert counts[-1] + len(visitor.traces()["decided"]["x"]) == 40
        visitor.act("step")
    assert counts == [14, 10, 0]


@pytest.mark.parametrize("name", sample_models.NAMES)
def test_every_sample_has_three_views_on_the_same_positions(name):
    visitor = Visitor(sample=name, view="relaxation")
    relaxed = visitor.traces()
    places = {
        (x, y) for trace in ("pies", "decided") for x, y in zip(relaxed[trace]["x"], relaxed[trace]["y"], strict=True)
    }
    assert "Solved" in visitor.text("panel")
    answer = visitor.act("view answer", "camps off").traces()
    if name != "stereo-scene":  # its answer is a picture, and its relaxation closes in on a few pixels
        assert set(zip(answer["variables"]["x"], answer["variables"]["y"], strict=True)) == places
    if visitor.opened.model.states.max() == 2:
        nodes = visitor.act("view search").traces()["nodes"]
        assert set(zip(nodes["x"], nodes["y"], strict=True)) == places


def test_the_triangle_cheats_on_its_cycle_and_its_proof_ends_on_the_answer():
    visitor = Visitor(sample="triangle", view="relaxation")
    assert "disappoints at least 1 of these 3 edges; the relaxation disappoints 0." in visitor.text("panel")
    assert count_of(visitor.traces(), "disappointed", "disappointed, slightly") == 0
    traces = visitor.act("step").traces()
    best = visitor.opened.history.current.incumbent.assignment.tolist()
    assert visitor.view == "answer"
    assert traces["variables"]["marker"]["color"] == [fill_of(state) for state in best]
    assert count_of(traces, "disappointed", "disappointed, slightly") == 1
    assert visitor.act("back").view == "relaxation"


def test_the_view_is_kept_in_the_link_and_old_links_keep_their_models():
    visitor = Visitor(sample="ring").act("view relaxation")
    assert visitor.link["view"] == "relaxation"
    assert Visitor(**visitor.link).view == "relaxation"
    at_proof = visitor.act("step", "view search").link
    assert Visitor(**at_proof).view == "search"
    assert Visitor(step=1).opened.origin.name == "spin-glass"
    assert "view must be one of" in Visitor(sample="ring", view="other").notice


@pytest.mark.parametrize("seed", range(15))
def test_the_shortfalls_add_up_to_the_distance_from_every_tables_best(seed):
    model = random_model(seed, variables=(3, 6))
    values, wishes = all_values(model), Wishes(model)
    for assignment in np.argwhere(values > -np.inf)[:5]:
        shortfalls = wishes.shortfalls(assignment)
        assert shortfalls.min() >= 0
        assert wishes.best.sum() - shortfalls.sum() == pytest.approx(values[tuple(assignment)], abs=1e-6)


@pytest.mark.parametrize(
    ("table", "wish"),
    [
        (np.eye(2), 1),
        (-np.eye(3), -1),
        ([[0, 0], [0, 2]], 0),
        ([[3, 0], [1, 3 + 1e-12]], 1),
        ([[-np.inf, 0], [0, -np.inf]], -1),
        ([[1]], 0),
        (np.zeros((2, 2)), 0),
        ([[2, 1], [1, 0]], 0),
        (np.ones((2, 3)), 0),
    ],
)
def test_an_edge_is_coloured_only_if_it_really_wants_that(table, wish):
    assert Wishes(Model.from_tables({(0, 1): np.array(table, dtype=float)})).kinds(1e-9) == {wish}


@pytest.mark.parametrize("name", ["magnets", "three-states", "figure-eight", "paired-states"])
def test_no_real_assignment_pleases_the_lit_cycle_but_the_relaxation_does(name):
    opened = opened_sample(name)
    cycle = opened.listing(opened.options).lit
    assert disappointed_shares(solution(opened), cycle).sum() < 0.02
    variables = sorted(set(cycle.variables))
    for states in itertools.product(*map(range, opened.model.states[variables])):
        inside = [
            states[variables.index(at)] in side for at, side in zip(cycle.variables, cycle.partitions, strict=True)
        ]
        assert np.any((inside == np.roll(inside, -1)) == (np.array(cycle.weights) < 0))


def test_the_answer_can_be_searched_and_downloaded_with_names():
    tables = {("rain", "wet"): [[1, 0], [0, 3]], ("wet", "=slip"): [[0, 1], [2, 0]]}
    visitor = Visitor().open(Model.from_tables(tables)).act("view answer")
    [link] = [attributes["href"] for name, attributes in visitor.elements() if name == "a"]
    rows = list(csv.reader(io.StringIO(urllib.parse.unquote(link.partition(",")[2]))))
    assert rows == [["variable", "state"], ["rain", "1"], ["wet", "1"], ["'=slip", "0"]]
    assert "rain" not in visitor.act("seek", sought="SLI").text("panel")
    assert "=slip" in visitor.text("panel")
    assert "No name or state matches" in visitor.act("seek", sought="snow").text("panel")


def test_a_click_on_a_wide_factor_shows_its_table():
    visitor = Visitor(sample="triads").act("view answer")
    factor = int(visitor.opened.wishes.arity.argmax())
    visitor.act(f"factor {factor}")
    assert visitor.text("panel").startswith("Table on")
    assert visitor.frame["panel"].partition("</section>")[0].count("<td>0.6</td>") == 2
    assert visitor.act("factor 9999").refused


def test_a_model_without_an_assignment_has_all_three_views():
    visitor = Visitor().open(Model.from_tables({(0, 1): np.full((2, 2), -np.inf)}))
    assert "no assignment" in visitor.act("view answer").text("panel")
    assert "no solution" in visitor.act("view relaxation").text("heading")


def test_the_page_goes_on_while_the_relaxation_is_being_solved(monkeypatch):
    go_on, solve = threading.Event(), relaxing.solve_relaxation

    def held_back(*arguments):
        go_on.wait(60)
        yield from solve(*arguments)

    monkeypatch.setattr(relaxing, "solve_relaxation", held_back)
    visitor = Visitor()
    for action in ("view relaxation", "step"):
        visitor.bench.act(action)
        assert visitor.bench.wait(60)
    assert "Solving the relaxation" in visitor.bench.published.stage
    go_on.set()
    assert visitor.wait().step.iteration == 1
    assert "10 of 40 variables are undecided" in visitor.text("panel")


def test_solving_the_relaxation_changes_nothing_in_the_run():
    opened = opened_sample("spin-glass", Options(method="cycle"))
    before = opened.history.engine.relaxation.dual.to_node.copy()
    solution(opened)
    assert np.array_equal(opened.history.engine.relaxation.dual.to_node, before)


@pytest.mark.parametrize(("name", "sizes"), [("pdb1kwh", [15]), ("didNotconverge4", [17, 8])])
def test_a_large_model_opens_on_its_few_undecided_variables(shared, name, sizes):
    opened = opened_sample(load(shared / "benchmarks" / f"{name}.uai.xz"))
    regions = undecided_regions(solution(opened))
    assert [len(region) for region in regions[: len(sizes)]] == sizes
    opened.keep(ChosenRegion(int(regions[0][0])))
    traces = {trace["name"]: trace for trace in explore.frame(opened, opened.options, "relaxation")["graph"]["data"]}
    assert {f"select {variable}" for variable in regions[0]} <= set(traces["pies"]["customdata"])
