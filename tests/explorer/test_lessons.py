"""Every claim that a lesson makes, on the model and options that it opens with."""

import itertools
import re

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from explorer.runs.c_values import C_VALUES
from explorer.views.lessons.ring import score_of
from solver import Model, Options, solve
from solver.inspection import beliefs_after_updates
from solver.search.cycles import cluster_decrease
from tests import oracles
from tests.explorer.visitor import AUTO, CYCLE, Visitor, opened_sample, run_out


def lesson(number, *quoted):
    """Open a lesson by its number in links. The quotations tie the test's numbers to its words."""
    visitor = Visitor(lesson=number)
    assert visitor.stage["tab"] == "lessons"
    return says(visitor, *quoted)


def says(visitor, *quoted):
    for words in quoted:
        assert words in visitor.text("lesson")
    return visitor


def scores(visitor):
    """The large numbers of a slide."""
    return [float(each) for each in re.findall(r'data-score="[^"]*">(?:<text[^>]*>)?([^<]+)', visitor.frame["lesson"])]


def crosses(visitor):
    return re.findall(r'<g class="cross"><path class="rim" d="([^"]+)"', visitor.frame["lesson"])


def lit(visitor):
    return visitor.opened.listing(visitor.opened.options).lit


def clusters(steps):
    return sum(len(step.clusters) for step in steps)


def test_the_game_scores_every_assignment_and_none_pleases_every_edge():
    visitor = lesson(8, "Can you score 5?")
    model = visitor.opened.model
    assert sum(table[0, 1] > table[0, 0] for _, table in model.factors()) == 3
    for states in itertools.product((0, 1), repeat=5):
        visitor.act("lesson 8", *(f"move {variable}" for variable in np.flatnonzero(states)))
        assert scores(visitor) == [model.value(states)] == [5 - len(crosses(visitor))]
    assert oracles.optimum(model) == 4


def test_the_game_answers_only_once_the_reader_has_tried():
    visitor, seen = lesson(8), set()
    for variable in (2, 0, 1):
        assert "cannot be done" not in visitor.text("lesson")
        seen.update(crosses(visitor.act(f"move {variable}")))
        assert scores(visitor) == [4]
    assert len(seen) == 3, "the cross moves on"
    says(visitor, "cannot be done", "The best score is 4", "three flips")
    assert "cannot be done" not in visitor.act("lesson 8", "move 0").text("lesson")
    says(visitor.act("give-up"), "cannot be done")
    says(visitor.act("lesson 8", *["move 1"] * 8), "cannot be done")


def best_pairing(table, first, second):
    """An edge's score in the linear programme, given its ends' shares of state 1."""
    margins = [[1, 1, 1, 1], [0, 0, 1, 1], [0, 1, 0, 1]]
    return -linprog(-table.ravel(), A_eq=margins, b_eq=[1, first, second]).fun


def test_the_game_with_halves_is_the_linear_programme():
    visitor = lesson(9, "Can you score 5 now?")
    model, shares = visitor.opened.model, (0, 0.5, 1)
    best = {
        (scope, ends): best_pairing(table, *ends)
        for scope, table in model.factors()
        for ends in itertools.product(shares, repeat=2)
    }
    for each in itertools.product(shares, repeat=5):
        expected = sum(best[(a, b), (each[a], each[b])] for (a, b), _ in model.factors())
        assert score_of(model, each) == pytest.approx(expected)
    assert scores(visitor) == scores(visitor.act("move 0", "move 1")) == [oracles.optimum(model)]
    assert "relaxation" not in visitor.text("lesson")
    says(visitor.act("move 0 1 2 3 4"), "makes 5 a bound", "the real best is 4: a gap of 1", "come back to A's 1")
    assert (scores(visitor), crosses(visitor), visitor.step.bound) == ([5], [], pytest.approx(5))

    state = 0
    tables = dict(model.factors())
    for pair in ((0, 1), (1, 2), (2, 3), (3, 4), (0, 4)):
        state = tables[pair][state].argmax()
    assert state == 1


@pytest.mark.parametrize("method", ["cycle", "triplet", "auto"])
def test_adding_the_cycle_turns_the_halves_whole(method):
    visitor = lesson(10, "a bound of 5", "the gap is 1").configure(method=method)
    assert (scores(visitor), visitor.frame["lesson"].count('"half"')) == ([5], 10)
    says(visitor.act("continue method cycle"), "falls from 5 to 4", "the gap is 0")
    assert [len(cycle) for cycle in visitor.step.cycles] == [5]
    assert (visitor.step.status, visitor.step.bound, visitor.step.value) == ("optimal", pytest.approx(4), 4)
    assert (scores(visitor), visitor.frame["lesson"].count('"half"'), len(crosses(visitor))) == ([5, 4], 10, 1)


def test_messages_move_score_and_change_no_total():
    visitor = lesson(11)
    model, problem = visitor.opened.model, visitor.opened.history.problem
    totals = [model.value(states) for states in itertools.product((0, 1), repeat=3)]
    before = beliefs_after_updates(problem, ())
    for done, (bound, words) in enumerate([(33, "Update edge A–B"), (30, "from 33 to 30"), (27, "27, which all 1s")]):
        html = says(visitor, words).frame["lesson"]
        assert scores(visitor) == [bound]
        assert [float(each) for each in re.findall(r"<td><strong>(\d+)<", html)] == totals
        now = beliefs_after_updates(problem, range(done))
        moved = sorted(float(each) for each in re.findall(r'<text class="moved"[^>]*>([^<]+)', html))
        assert moved == pytest.approx(sorted(each for each in np.abs(now.node - before.node) if each > 1e-9))
        before = now
        visitor.act(f"move {done}")
    assert max(totals) == model.value([1, 1, 1]) == 27
    assert all(now.of_variable(variable)[1] == now.of_variable(variable).max() for variable in range(3))
    assert all(now.of_pair(*pair)[1, 1] == now.of_pair(*pair).max() for pair in ((0, 1), (1, 2)))
    assert scores(visitor.act("lesson 11", "move 0", "unmove")) == [33]
    with pytest.raises(IndexError):
        beliefs_after_updates(problem, [2])


def test_the_triangle_and_its_bonus():
    visitor = lesson(1, "the best total is 2", "The bound is 3", "3 × 2 − 2 = 4")
    assert oracles.optimum(visitor.opened.model) == visitor.step.value == 2
    tables = [table for _, table in visitor.opened.model.factors()]
    bonuses = [float(each["data-notch"]) for _, each in visitor.elements() if "data-notch" in each]
    expected = [sum((table + bonus * np.eye(2)).max() for table in tables) - bonus for bonus in bonuses]
    assert scores(visitor) == pytest.approx(expected)
    assert (expected[0], bonuses[np.argmin(expected)], min(expected), bonuses[-1], expected[-1]) == (3, 1, 2, 2, 4)

    says(visitor.act("step-on-lambda"), "chose λ = 1, and its bound is 2")
    assert (visitor.step.status, visitor.step.clusters) == ("optimal", ())
    assert [each["data-notch"] for _, each in visitor.elements() if "data-notch" in each and "hidden" not in each] == [
        "1"
    ]
    says(Visitor(sample="triangle", tab="lessons", lesson=1, step=1), "without λ, and its bound is 2")

    visitor.act("take-to edit", "flip 0 1")
    assert (visitor.step.bound, visitor.step.value) == pytest.approx((3, 3))


def test_three_variables_at_once():
    visitor = lesson(12, "exactly one of A, B and C", "Can you score 3?")
    model = visitor.opened.model
    table, entries = dict(model.factors())[0, 1, 2], list(itertools.product((0, 1), repeat=3))
    assert [entry for entry in entries if table[entry]] == [(0, 0, 1), (0, 1, 0), (1, 0, 0)]
    pairwise = [[1, a, b, c, a * b, a * c, b * c] for a, b, c in entries]
    assert np.linalg.lstsq(pairwise, table.ravel(), rcond=None)[1] > 0.1, "no edges add up to it"
    assert (scores(visitor), len(crosses(visitor))) == ([model.value([0, 1, 1, 1])], 1)
    says(visitor, "is a factor", "is a cluster", "is a triplet")
    assert "tie B, C and D" not in visitor.text("lesson")
    says(visitor.act("give-up"), "tie B, C and D")
    assert {each for scope, _ in model.factors() if len(scope) == 2 for each in map(model.name, scope)} == set("BCD")
    says(visitor.act("move 0 1 2 3"), "All three are pleased")
    assert scores(visitor) == [oracles.optimum(model)] == [3]


def test_two_camps():
    visitor = lesson(13, "Ten imaginary villages")
    model = visitor.opened.model
    feuds = {scope for scope, table in model.factors() if table[0, 0] < 0}
    assert (model.variable_count, model.objective.kind, scores(visitor)) == (10, "signed", [len(feuds)])
    says(visitor.act("move 0 1 2 3 4"), "Only one is left")
    says(visitor.act("continue method cycle"), "Quillhaven and Cinderhop", "here 1,")
    assert visitor.step.status == "optimal"
    assert scores(visitor) == [model.objective.of(oracles.optimum(model))] == [1]
    camp = visitor.opened.history.current.incumbent.assignment
    between = {(a, b) for (a, b), _ in model.factors() if camp[a] != camp[b]}
    assert between == feuds | {(model.find("Quillhaven"), model.find("Cinderhop"))}
    assert visitor.act("take-to edit").opened.model is model


def test_finding_the_cycles():
    visitor = lesson(14, "the thick edges", "A tree has no cycle")
    beliefs = visitor.opened.history.engine.beliefs
    search = visitor.opened.history.engine.searcher.cycles(CYCLE)
    head, tail, weight = search.projection.edges
    for a, b, s in zip(head, tail, weight, strict=True):
        table = beliefs.of_pair(a, b)
        assert s == pytest.approx(table.diagonal().max() - np.fliplr(table).diagonal().max())
    tree = search.forest.parent_edge[search.forest.parent_edge >= 0]
    assert nx.is_forest(nx.Graph(zip(head[tree], tail[tree], strict=True)))
    is_pleased = search.forest.sign[head] * search.forest.sign[tail] * weight > 0
    assert is_pleased[tree].all()
    assert sorted(search.conflicts.edge) == [edge for edge in sorted(search.kept) if not is_pleased[edge]]
    assert 1 < len(visitor.act("step").step.cycles) <= 5
    assert visitor.act("run").step.status == "optimal"


def test_a_cycle_that_triplets_cannot_see():
    visitor = lesson(2, "Thirty variables", "7 of its edges", "28 triplets", "falls by 0.5")
    first, ring = visitor.step, lit(visitor)
    tables = dict(visitor.opened.model.factors())
    assert len(ring) == len(tables) == 30
    assert sum(table[0, 1] > table[0, 0] for table in tables.values()) == sum(s < 0 for s in ring.weights) == 7
    visitor.act("step")
    assert (visitor.step.status, visitor.step.clusters) == ("stalled", ())
    assert visitor.step.gap == pytest.approx(first.gap)
    visitor.act("continue method cycle")
    assert (visitor.step.status, len(visitor.step.cycles), len(visitor.step.clusters)) == ("optimal", 1, 28)
    assert first.bound - visitor.step.bound == pytest.approx(0.5)
    states = visitor.opened.history.current.incumbent.assignment
    disappointed = [table.max() for (a, b), table in tables.items() if table[states[a], states[b]] < table.max()]
    assert disappointed == [min(table.max() for table in tables.values())] == [0.5]


def test_when_every_triplet_scores_nothing():
    visitor = lesson(3, "four to choose from", "d(C) = 0", "d(C) = 1", "stays at 8.9", "fall to 7.9")
    beliefs, triplets = (
        visitor.opened.history.engine.beliefs,
        visitor.opened.listing(visitor.opened.options).plan.triplets,
    )
    assert [oracles.decrease_by_definition(beliefs, each.variables) for each in triplets] == pytest.approx([0] * 4)
    assert oracles.decrease_by_definition(beliefs, range(6)) == pytest.approx(1)
    visitor.act("step")
    assert (visitor.step.status, len(visitor.step.clusters)) == ("optimal", 4)
    visitor.act("back", "set method cycle")
    assert sorted(lit(visitor).variables) == list(range(6))

    visitor.act("name", cycle="x0 x1 x2").act("tick 1", "tick 0", "step")
    assert visitor.step.clusters == ((0, 1, 2),)
    assert visitor.step.bound == pytest.approx(8.9)
    for three in itertools.combinations(triplets, 3):
        relaxation = opened_sample("hexagon").history.engine.relaxation
        relaxation.add_triplets(each.variables for each in three)
        for _ in range(200):
            relaxation.sweep(lambda: None)
        assert relaxation.beliefs().bound == pytest.approx(8.9)
    assert oracles.optimum(visitor.opened.model) == pytest.approx(7.9)


def test_strong_cycles_or_short_ones():
    visitor = lesson(4, "guarantee, 0.79", "14 edges", "12 triplets", "a square", "more than two")
    searcher, best = visitor.opened.history.engine.searcher, lit(visitor)
    level = searcher.cycles(CYCLE).threshold.level
    assert (round(best.guaranteed, 2), len(best), len(best.loops[0])) == (0.79, 14, 12)
    assert best.guaranteed == level == min(map(abs, best.weights))
    assert cluster_decrease(searcher.beliefs, best.variables) >= level - 1e-9
    assert len(lit(visitor.act("set c 4"))) == 4
    assert level / 4 <= lit(visitor).guaranteed < level
    widest = searcher.cycles(Options(method="cycle", c=128))
    assert len(widest.kept) >= 0.95 * len(widest.projection.edges.weight)

    breadth, depth = (
        run_out(opened_sample("spin-glass", Options(method="cycle", c=128, tree=tree))) for tree in ("bfs", "dfs")
    )
    assert breadth[-1].status == depth[-1].status == "optimal"
    assert 2 * clusters(breadth) < clusters(depth)
    short, long = (max(len(cycle) for step in steps for cycle in step.cycles) for steps in (breadth, depth))
    assert 2 * short < long
    assert len(breadth[1].cycles[0]) == len(depth[1].cycles[0]) == 4
    visitor.act("try-and-run c 128 tree bfs", "try-and-run c 128 tree dfs")
    for tree, steps in (("Breadth", breadth), ("Depth", depth)):
        says(visitor, f"{tree} first at c = 128 closed the gap with {clusters(steps)} clusters")
    says(visitor.act("try c 1 tree bfs"), "The lit cycle has 14 edges, and its guarantee is 0.79")
    assert widest.forest.depth.max() < searcher.cycles(Options(method="cycle", c=128, tree="dfs")).forest.depth.max()


def test_many_states():
    visitor = lesson(5, "three nodes of one variable", "in state 2", "in 0 or 1", "weighs 0", "{0,1}")
    assert len(visitor.traces()["nodes"]["x"]) == 3 * visitor.opened.model.variable_count

    model = visitor.act("show figure-eight").opened.model
    assert lit(visitor).variables.count(model.find("hub")) == 2
    for names, content in ((("hub", "a", "b"), [2]), (("hub", "d", "e"), [0, 1])):
        loop = list(map(model.find, names))
        tables = [(scope, table) for scope, table in model.factors() if set(scope) <= set(loop)]
        values = oracles.all_values(Model.from_tables(tables, states=model.states.tolist())).reshape(3, -1).max(axis=1)
        assert np.flatnonzero(values == sum(table.max() for _, table in tables)).tolist() == content
        assert cluster_decrease(visitor.opened.history.engine.beliefs, loop) == pytest.approx(0, abs=1e-6)
    assert run_out(visitor.opened)[-1].status == "optimal"

    searcher = visitor.act("show paired-states").opened.history.engine.searcher
    assert len(searcher.k_projection(CYCLE).projection.edges.weight) == 0
    assert lit(visitor).partitions == ((0, 1),) * 3
    assert lit(visitor).weights == pytest.approx((-1, -1, -1))
    assert visitor.act("step").step.status == "optimal"


def test_where_the_search_ends():
    visitor = lesson(6, "bound at 15", "best cut at 14", "the best cut is 6", "10 × 2/3 = 6.67")
    weights = [table[0, 1] for _, table in says(visitor, "20 edges weigh 1, and 12 weigh −1").opened.model.factors()]
    assert sorted(weights) == [-1] * 12 + [1] * 20
    last = run_out(visitor.opened)[-1]
    assert (last.status, last.bound, last.value) == ("stalled", pytest.approx(15), 14)
    assert not any(visitor.opened.history.engine.searcher.cycles(Options(c=c)).candidates for c in C_VALUES)
    assert oracles.cycle_relaxation_of_cut(visitor.opened.model) == pytest.approx(14)
    visitor.act("continue method auto")
    assert (visitor.step.status, visitor.step.value) == ("optimal", 14)
    assert len(visitor.step.cycles) > 0

    model = visitor.act("show complete-cut").opened.model
    assert oracles.optimum(model) == 6
    assert oracles.cycle_relaxation_of_cut(model) == pytest.approx(10 * 2 / 3)
    assert run_out(visitor.opened)[-1].status == "stalled"
    assert run_out(visitor.opened, AUTO)[-1].status == "optimal"
    uneven = [(scope, table * (1 + np.sqrt(at) / 100)) for at, (scope, table) in enumerate(model.factors())]
    assert solve(Model.from_tables(uneven)).status == "optimal"


@pytest.mark.parametrize("leaving", ["tab explore", "take-to edit", "choose ring"])
def test_the_tab_returns_to_the_lesson_that_was_left(leaving):
    assert lesson(13).act(leaving, "tab lessons").link["lesson"] == "13"
