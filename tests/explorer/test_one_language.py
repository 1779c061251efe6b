"""Colours, crosses, states, words and numbers mean one thing in every view, and the words fit the picture."""

import dataclasses
import itertools
import math
import re

import networkx as nx
import numpy as np
import pytest

import sample_models
from explorer.drawing import style
from explorer.drawing.states import fill_of
from explorer.views.lessons.course import COURSE
from explorer.views.lit_cycle import LitCycle
from solver import Cycle, Model, load
from solver.formats import read_model
from tests import oracles
from tests.explorer import reading
from tests.explorer.test_choosing import QUBO
from tests.explorer.visitor import Markup, Visitor

PICTURES_OF_TABLES = [("tab explore", "view answer"), ("view relaxation",), ("tab edit",), ("tab gap",)]
FRIENDS = ("friends.csv", b"from,to,weight\nA,B,2\nB,C,1\nC,A,-1\nC,D,3\nD,A,-2\nD,E,-1\nE,E,2\n")
CUT = ("g.mc", b"4 5\n1 2 1\n2 3 2\n3 1 1\n3 4 1\n4 1 3\n")
BAYES = ("b.uai", b"BAYES 2 2 2 2 1 0 2 0 1 2 0.3 0.7 4 0.9 0.1 0.4 0.6")


def test_an_edge_has_the_colour_of_its_table_wherever_beliefs_are_not_shown():
    visitor = Visitor(sample="magnets")
    pairs = [(frozenset(scope), table) for scope, table in visitor.opened.model.factors() if len(scope) == 2]
    wanted = {edge: style.AGREE if table[0, 0] > table[0, 1] else style.DIFFER for edge, table in pairs}
    assert "beliefs" in visitor.text("statement")
    for actions in PICTURES_OF_TABLES:
        assert reading.coloured_edges(visitor.act(*actions)) == wanted
        assert "beliefs" not in visitor.frame.get("statement", "")


def test_answer_and_edit_count_the_same_crosses_as_they_draw():
    visitor = Visitor(sample="magnets")
    states = visitor.opened.history.current.incumbent.assignment
    factors = visitor.opened.model.factors()
    disappointed = [frozenset(scope) for scope, table in factors if table[tuple(states[list(scope)])] < table.max()]
    for action in ("view answer", "tab edit"):
        assert f"disappoints {len(disappointed)} of the model's 87 tables" in visitor.act(action).text("panel")
        own = visitor.traces()["disappointed leanings"]["customdata"]
        assert reading.crossed_edges(visitor) | {frozenset([int(each.split()[1])]) for each in own} == set(disappointed)


def test_a_cross_in_the_relaxation_says_how_much_of_its_table_is_disappointed():
    visitor = Visitor(sample="magnets", view="relaxation")
    marginals, labels = visitor.opened.findings.relaxing.shown.marginals, visitor.traces()["shares"]
    written = dict(zip(reading.points(labels), labels["text"], strict=True))
    crossed, middles = reading.crossed_edges(visitor), reading.middles(visitor)
    for scope, table in visitor.opened.model.factors():
        if len(scope) == 2:
            share = round(marginals.of_pair(*scope)[table < table.max()].sum(), 2)
            assert (frozenset(scope) in crossed) == (share > 0)
            assert written.get(middles[frozenset(scope)][0]) == (f"{share:.0%}" if 0 < share < 1 else None)
    assert "50%" in written.values()


@pytest.mark.parametrize(
    ("actions", "trace"),
    [("view search", "nodes"), ("view answer", "variables"), ("tab edit", "variables"), ("tab gap", "variables")],
)
def test_a_variable_has_its_states_colour_and_name(actions, trace):
    visitor = Visitor(sample="magnets").act(actions)
    states, drawn = visitor.opened.history.current.incumbent.assignment.tolist(), visitor.traces()[trace]
    assert drawn["marker"]["color"] == list(map(fill_of, states))
    assert drawn["text"] == ["↑↓"[state] for state in states]


def test_there_is_one_word_for_each_idea():
    others = re.compile(r"\b(un)?happy\b|\b(dis)?agrees?\b|\bdiffer\b|ends (are )?(the same|different)")
    visitor, said = Visitor(sample="magnets"), []
    moves = ["view answer", "view relaxation", "view search", "select 0", "select 0 1", "tab gap", "tab edit"]
    moves += ["tab compare", "tab inside", *["step"] * 9, *(f"lesson {lesson.number}" for lesson in COURSE)]
    for action in moves:
        for part in visitor.act(action).frame.values():
            if isinstance(part, str):
                said += [Markup(part).text, *re.findall(r'title="([^"]*)"', part)]
            elif isinstance(part, dict):
                said += [text for trace in part["data"] for text in trace.get("hovertext", ())]
    assert {text for text in said if others.search(text)} == set()


def reading_of(visitor, name):
    return re.search(rf'data-reading="{name}">([^<]*)', visitor.frame["readings"])[1]


@pytest.mark.parametrize(
    ("file", "quantity"), [(FRIENDS, "Frustration index"), (QUBO, "Energy"), (CUT, "Cut"), (BAYES, "Probability")]
)
def test_readings_plots_and_compare_give_the_users_own_quantity(file, quantity):
    visitor = Visitor().upload(file)
    model, step = visitor.opened.model, visitor.step
    best, bound = model.objective.of(step.value), model.objective.of(step.bound)
    assert visitor.text("readings").startswith(quantity)
    assert [float(reading_of(visitor, name)) for name in ("best", "bound")] == pytest.approx([best, bound], abs=1e-4)
    assert f"{quantity.lower()} {reading_of(visitor, 'best')}." in visitor.text("sentence")

    height = math.log10 if quantity == "Probability" else float
    assert visitor.frame["plot"]["layout"]["yaxis"]["title"]["text"] == quantity
    assert visitor.traces("plot")["bound"]["y"] == pytest.approx([height(bound)])
    assert visitor.traces("plot")["best found"]["y"] == pytest.approx([height(best)])
    visitor.act("tab compare", "finish")
    assert visitor.traces("race")["B"]["y"][0] == pytest.approx(height(bound))
    optimum = model.objective.of(oracles.optimum(model))
    cells = re.findall(r"<td>([^<]*)</td>", visitor.frame["summary"].split("<tr>")[3])
    assert [float(cell) for cell in cells[1:3]] == pytest.approx([optimum] * 2, abs=1e-4)


def test_the_bound_on_a_minimum_rises():
    visitor = Visitor(sample="villages")
    assert "Bound rises by" in visitor.text("panel")
    assert "the bound rose from 0 to 1" in visitor.act("step").text("sentence")


def edited(file, *edits):
    visitor = Visitor(tab="edit").upload(file)
    for action, fields in edits:
        assert not visitor.act(action, **fields).refused
    return visitor


SOME_EDITS = [
    ("flip 0 1", {}),
    ("reweight 1 2", {"value": "5"}),
    ("add-variable", {}),
    ("join 1", {"variable": "3"}),
    ("preset opposed 1 3", {}),
    ("remove 0 2", {}),
]


@pytest.mark.parametrize(
    ("file", "edges", "quantity"),
    [
        (
            FRIENDS,
            [(0, 1, -2), (1, 2, 5), (2, 3, 3), (3, 0, -2), (1, 3, -1)],
            lambda alike, w: abs(w) * (alike != (w > 0)),
        ),
        (CUT, [(0, 1, -1), (1, 2, 5), (2, 3, 1), (3, 0, 3), (1, 3, 1)], lambda alike, w: w * (not alike)),
    ],
    ids=["frustration index", "cut"],
)
def test_an_edit_keeps_the_quantity_and_its_meaning(file, edges, quantity):
    visitor = edited(file, *SOME_EDITS, ("remove 4", {}))
    model = visitor.opened.model
    assert model.objective.kind == read_model(*file[::-1]).objective.kind
    assert f"edited model of {model.variable_count} variables" in visitor.text("statement")
    for states in itertools.product((0, 1), repeat=model.variable_count):
        by_definition = sum(quantity(states[a] == states[b], weight) for a, b, weight in edges)
        assert model.objective.of(model.value(states)) == pytest.approx(by_definition)


def test_an_edited_bayesian_network_is_no_longer_called_normalised():
    assert edited(BAYES, ("flip 0 1", {})).text("readings").startswith("Unnormalised probability")


def test_a_typed_cycle_that_is_not_frustrated_is_not_called_so():
    visitor = Visitor(sample="magnets").act("name", cycle="x8 x9 x17 x16")
    assert re.search("Yours, and not frustrated.*x8 – x9 – x17 – x16.*Frustrated cycles found", visitor.text("panel"))
    for view in ("search", "relaxation", "answer"):
        visitor.act(f"view {view}")
        assert "at least 1" not in visitor.text("panel")
        assert "your cycle" in visitor.text("legend")
        assert "frustrated cycle" not in visitor.text("legend")
    assert "disappoints 0" not in visitor.text("panel")


@pytest.mark.parametrize(
    ("name", "size"), [("spin-glass", 6), ("spin-glass", 30), ("magnets", 8), ("three-states", 3), ("triads", 30)]
)
def test_the_card_names_exactly_the_crosses_on_the_lit_cycle(name, size):
    visitor = Visitor(sample=name, size=size, view="answer")
    for _ in range(8):
        lit = visitor.opened.listing(visitor.opened.options).lit
        if lit is None:
            break
        [card] = [sentence for sentence in reading.sentences(visitor) if "lit cycle" in sentence][1:] or [""]
        on_cycle = (
            set(map(frozenset, nx.cycle_graph(lit.variables).edges)) if len(set(lit.variables)) == len(lit) else None
        )
        named = reading.named_edges(visitor, card)
        assert on_cycle is None or named == reading.crossed_edges(visitor) & on_cycle
        assert named or "at least 1" not in card
        visitor.act("step")


@pytest.mark.parametrize("seed", range(40))
def test_a_cycle_is_called_frustrated_in_the_tables_only_if_no_assignment_pleases_them(seed):
    random = np.random.default_rng(seed)
    walk = [(0, 1, 2, 3), (0, 1, 2, 0, 3, 4), (1, 0, 2, 3, 0, 4)][seed % 3]
    states = random.integers(2, 4, 5).tolist()
    pairs = zip(walk, np.roll(walk, -1).tolist(), strict=True)
    tables = {(a, b): random.integers(0, 3, (states[a], states[b])) * 1.0 for a, b in pairs}
    opened = Visitor().open(Model.from_tables(tables, states=states)).opened
    can_be_pleased = oracles.optimum(opened.model) == sum(table.max() for table in tables.values())
    cycle = Cycle(walk, ((0,),) * len(walk), (1.0,) * len(walk), ())
    assert LitCycle(opened.wishes, cycle).is_frustrated_in_tables != can_be_pleased


def test_states_go_by_their_names():
    grid = sample_models.build("three-states")
    visitor = Visitor().open(dataclasses.replace(grid, state_names=(("low", "mid", "high"),)))
    panel = visitor.act("select 4").text("panel")
    assert "observed as lowobserved as midobserved as high" in panel
    assert re.search(r"x\d\{(low|mid|high)\}", panel)
    assert not re.search(r"\{\d", panel + visitor.act("select 3 4").text("panel"))
    assert set(visitor.traces()["states"]["text"]) == {"low", "mid", "high"}
    assert set(visitor.act("view answer").traces()["variables"]["text"]) <= {"l", "m", "h"}
    spins = Visitor().open(Model.from_ising({}, {("a", "b"): 1})).act("select 0").act("observe 0", state="1")
    assert re.search(r"selected>observed as -1<", spins.frame["panel"])


@pytest.mark.parametrize("view", ["answer", "relaxation", "search"])
def test_a_large_model_is_shown_round_the_edge_that_the_inspector_names(view):
    visitor = Visitor(sample="spin-glass", size=40, view=view)
    for corner in (0, 1598):
        assert f"Edge x{corner} – x{corner + 1}" in visitor.act(f"select {corner} {corner + 1}").text("panel")
        assert len(visitor.traces()["selected"]["x"]) == 2


def test_an_observed_variable_keeps_its_edges_and_can_be_clicked():
    visitor = Visitor(sample="magnets").act("observe 20", state="1")
    own = {frozenset((20, other)) for other in (12, 19, 21, 28)}
    traces = visitor.traces()
    assert traces["fixed variables"]["customdata"] == ["select 20"]
    assert {frozenset(map(int, each.split()[1:])) for each in traces["their middles"]["customdata"]} == own
    assert "4 edges, to x12 x19 x21 x28" in visitor.act("select 20").text("panel")
    assert "Original table" in visitor.act("select 20 21").text("panel")
    for actions in PICTURES_OF_TABLES:
        assert own <= reading.coloured_edges(visitor.act(*actions)).keys()


@pytest.mark.parametrize("tab", ["explore", "gap"])
def test_the_inspector_gives_the_relaxations_shares(tab):
    visitor = Visitor(sample="triangle", tab=tab)
    assert len(re.findall("50%", visitor.act("select 0").text("panel").partition("Evidence")[0])) == 2
    table = re.search(r"Relaxation&#x27;s shares</caption>(.*?)</table>", visitor.act("select 0 1").frame["panel"])[1]
    assert re.findall(r"\d+%", table) == ["0%", "50%", "50%", "0%"]


def test_a_click_on_a_region_shows_it_with_names(shared):
    visitor = Visitor(view="relaxation").open(load(shared / "benchmarks" / "Pedigree_11.uai.xz")).act("view relaxation")
    whole = visitor.frame["graph"]
    assert (
        len([text for trace in whole["data"] if trace["name"] == "names on zooming" for text in trace["text"]]) == 385
    )
    for action in [each["data-action"] for _, each in visitor.elements() if each.get("title") == "Look at this region"]:
        traces = visitor.act(action).traces()
        assert len(traces["pies"]["x"]) <= len(traces["names"]["x"]) < 100
    assert visitor.act("region").frame["graph"] == whole


def test_in_a_small_model_a_click_on_a_region_rings_it():
    assert len(Visitor(sample="magnets", view="relaxation").act("region 5").traces()["region"]["x"]) == 14


@pytest.mark.parametrize(("nodes", "edges"), [(3, 3), (12, 30), (150, 300), (1500, 4000)])
def test_a_signed_network_is_answered_as_two_camps(nodes, edges):
    graph, random = nx.gnm_random_graph(nodes, edges, seed=1), np.random.default_rng(1)
    side = random.integers(2, size=nodes)
    for count, (a, b) in enumerate(graph.edges):
        graph.edges[a, b]["weight"] = (1 if side[a] == side[b] else -1) * (-1 if count % 25 == 0 else 1)
    visitor = Visitor().open(Model.from_networkx(graph)).act("view answer")
    states, traces = visitor.opened.history.current.incumbent.assignment, visitor.traces()
    for trace in (traces["variables"], traces["variables behind"]):
        assert [x > 0 for x in trace["x"]] == [states[int(each.split()[1])] == 1 for each in trace["customdata"]]
    frustrated = {
        frozenset((a, b)) for a, b, weight in graph.edges(data="weight") if (states[a] == states[b]) != (weight > 0)
    }
    crossed = reading.crossed_edges(visitor)
    assert crossed <= frustrated
    assert crossed == frustrated or f"Showing {len(crossed)} of its {len(frustrated)} disappointed" in visitor.text(
        "heading"
    )
    reading.assert_named_edges_are_marked(visitor)
    assert "camps" not in visitor.act("camps off").traces()
