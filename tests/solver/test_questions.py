"""The best K, what-if, max-marginals, frustrated edges and conflicts, against the list of all assignments."""

import dataclasses
import doctest
import itertools
import math
import threading

import networkx as nx
import numpy as np
import pytest

import sample_models
from solver import InputError, Model, Questions, asking, load, solve
from solver.model.objective import Objective
from solver.questions import inquiry, ranking
from solver.support.stopping import StoppedError, Stopper
from tests import oracles

KINDS = ("plain", "ties", "zeros", "evidence", "mirrored", "qubo-cut", "tiny", "huge", "penalties", "offset", "bounded")


def model_of(kind, seed):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    count = int(random.integers(1, 8))
    states = np.full(count, 2) if kind in ("mirrored", "qubo-cut") else random.integers(1, 5, count)
    scopes = [(variable,) for variable in range(count) if random.random() < 0.6]
    scopes += [pair for pair in itertools.permutations(range(count), 2) if random.random() < 0.35]
    scopes += [tuple(random.permutation(count)[: random.integers(0, 5)].tolist()) for _ in range(seed % 3)]
    if kind == "qubo-cut":
        weights = {scope: float(random.integers(-3, 4)) for scope in scopes if len(scope) == 2}
        terms = [((u, v), -2 * w * np.outer([0, 1], [0, 1])) for (u, v), w in weights.items()]
        return Model.from_tables(
            terms + [((end,), [0, w]) for pair, w in weights.items() for end in pair], states=states
        )
    tables = []
    for scope in scopes:
        shape = states[list(scope)]
        table = random.normal(size=shape) if kind == "plain" or seed % 2 else random.integers(-2, 2, shape) * 1.0
        table = np.array(np.round(table) if kind in ("ties", "bounded") else table)
        if kind in ("zeros", "evidence") or (kind == "mirrored" and seed % 4 == 0):
            table[random.random(shape) < 0.12] = -np.inf
        if kind == "penalties":
            table[random.random(shape) < 0.2] -= 10.0 ** random.choice([6, 12, 30])
        table = table + np.flip(table) if kind == "mirrored" else table
        tables.append((scope, table * {"tiny": 1e-30, "huge": 1e40}.get(kind, 1) + (1e9 if kind == "offset" else 0)))
    model = Model.from_tables(tables, states=states)
    if kind == "bounded":
        least = oracles.optimum(model) - random.integers(-1, 4)
        return dataclasses.replace(model, objective=Objective(least_value=least))
    observed = random.permutation(count)[:2].tolist() if kind == "evidence" else []
    return model.with_evidence({variable: int(random.integers(states[variable])) for variable in observed})


def solutions_of(model):
    values = {states: model.value(states) for states in itertools.product(*map(range, model.states))}
    return {
        states: value for states, value in values.items() if value > -math.inf and value >= model.objective.least_value
    }


def close(value, questions):
    return pytest.approx(value, rel=1e-11, abs=2 * questions._inquiry.tolerance)


def flipped(states):
    return tuple(1 - state for state in states)


@pytest.fixture(params=["search", "solver"])
def way(request, monkeypatch):
    """Small models never make a search too long, so the solver's turn has to be forced."""
    if request.param == "solver":
        monkeypatch.setattr(inquiry.Inquiry, "can_search", False)


def cases(count):
    return pytest.mark.parametrize(
        ("kind", "seed"), list(itertools.product(KINDS, range(oracles.model_count(100) * count // 100)))
    )


@cases(6)
def test_the_best_k_and_all_within_a_margin(kind, seed, way):
    model = model_of(kind, seed)
    solutions, questions = solutions_of(model), Questions(model)
    listed = questions.best(12)
    is_mirrored = bool(solutions) and all(model.states == 2)
    is_mirrored = is_mirrored and all(
        solutions.get(flipped(states)) == pytest.approx(value, rel=1e-15, abs=0) for states, value in solutions.items()
    )
    assert bool(listed.notices) == is_mirrored or kind in ("evidence", "zeros", "bounded")
    values = sorted(solutions.values(), reverse=True)[:: 2 if listed.notices else 1]

    assert (listed.status, [each.value for each in listed.solutions]) == ("exact", close(values[:12], questions))
    assert [solutions[each.assignment] for each in listed.solutions] == [each.value for each in listed.solutions]
    distinct = {
        min(each.assignment, flipped(each.assignment)) if listed.notices else each.assignment
        for each in listed.solutions
    }
    assert len(distinct) == len(listed.solutions)
    assert (
        listed.bound == -math.inf
        if len(values) < 12
        else all(value <= listed.bound or value == close(listed.bound, questions) for value in values[12:])
    )

    margin = values[0] - values[min(5, len(values) - 1)] if values and seed % 2 else 0.0
    within, tolerance = questions.best(within=margin).solutions, questions._inquiry.tolerance
    fewest, most = (
        sum(values[0] - value <= margin * (1 + 1e-12 * side) + side * 2 * tolerance for value in values)
        for side in (0, 1)
    )
    assert fewest <= len(within) <= most
    assert [each.value for each in within] == close(values[: len(within)], questions)


@cases(6)
def test_max_marginals_and_what_if(kind, seed, way):
    model = model_of(kind, seed)
    solutions, questions = solutions_of(model), Questions(model)
    marginals = questions.max_marginals()
    assert marginals.status == "exact"
    for variable, count in enumerate(model.states):
        true = [
            max((v for x, v in solutions.items() if x[variable] == state), default=-math.inf) for state in range(count)
        ]
        assert marginals.values[variable].tolist() == marginals.bounds[variable].tolist() == close(true, questions)
        second, best = sorted([-math.inf, *marginals.values[variable]])[-2:]
        assert marginals.margins[variable] == (best - second if solutions else None)

    random = np.random.default_rng(seed)
    forced = {
        variable: int(random.integers(model.states[variable]))
        for variable in random.permutation(model.variable_count)[:2].tolist()
    }
    true = max((v for x, v in solutions.items() if all(x[at] == state for at, state in forced.items())), default=None)
    answer = Questions(model).what_if(forced)
    assert (answer.status, answer.value) == ("exact", None if true is None else close(true, questions))
    if true is not None:
        assert solutions[answer.assignment] == answer.value
        assert all(answer.assignment[at] == state for at, state in forced.items())


@pytest.mark.parametrize("kind", ["ties", "mirrored", "qubo-cut", "evidence", "bounded"])
@pytest.mark.parametrize("seed", range(0, oracles.model_count(100) // 8, 2))
def test_edges_that_are_frustrated_in_every_optimum_in_some_and_in_none(kind, seed, way):
    model = model_of(kind, seed)
    solutions, answer = solutions_of(model), Questions(model).frustration()
    optima = [states for states, value in solutions.items() if value == max(solutions.values())]
    groups = {frozenset([True]): [], frozenset([True, False]): [], frozenset([False]): [], frozenset(): []}
    for factor, (scope, table) in enumerate(model.factors()):
        if len(scope) == 2 and optima:
            groups[frozenset(table[states[scope[0]], states[scope[1]]] < table.max() for states in optima)].append(
                factor
            )
    assert dataclasses.astuple(answer) == ("exact", *map(tuple, groups.values()))


def part_of(model, tables, observations):
    factors = list(model.factors())
    part = Model.from_tables([factors[at] for at in tables], states=model.states)
    part = part.with_evidence({variable: model.evidence[variable] for variable in observations})
    return dataclasses.replace(part, objective=model.objective)


@pytest.mark.parametrize("seed", range(oracles.model_count(100) // 2))
def test_a_conflict_is_one_and_can_spare_nothing(seed):
    random = np.random.default_rng(seed)
    states = random.integers(1, 4, 5)
    scopes = [tuple(random.permutation(5)[: random.integers(1, 4)].tolist()) for _ in range(10)]
    share = 0.05 if seed % 3 == 0 else 0.3
    tables = [
        np.where(random.random(states[list(scope)]) < share, -np.inf, -random.integers(0, 3, states[list(scope)]))
        for scope in scopes
    ]
    model = Model.from_tables(zip(scopes, tables, strict=True), states=states).with_evidence(
        {0: 0, 1: 0} if seed % 2 else {}
    )
    model = dataclasses.replace(model, objective=Objective(least_value=-3.5 if seed % 3 == 0 else -math.inf))
    conflict = Questions(model).conflict()
    assert (conflict.status, conflict.tables is None) == ("exact", bool(solutions_of(model)))
    if conflict.tables is not None:
        assert not solutions_of(part_of(model, conflict.tables, conflict.observations))
        for spared in conflict.tables:
            assert solutions_of(part_of(model, set(conflict.tables) - {spared}, model.evidence))
        for spared in conflict.observations:
            assert solutions_of(part_of(model, conflict.tables, set(conflict.observations) - {spared}))


def test_four_mutually_joined_nodes_cannot_be_coloured():
    edges = sorted({*map(tuple, map(sorted, nx.cycle_graph(30).edges)), *itertools.combinations((3, 11, 19, 26), 2)})
    conflict = Questions(Model.from_tables(dict.fromkeys(edges, np.where(np.eye(3), -np.inf, 0)))).conflict()
    assert [edges[table] for table in conflict.tables] == list(itertools.combinations((3, 11, 19, 26), 2))


@cases(4)
def test_the_best_k_after_autos_pruning(kind, seed, monkeypatch):
    monkeypatch.setattr(ranking, "_MOST_STATES_UNNARROWED", -1)
    model = model_of(kind, seed + 6) if kind != "plain" else oracles.frustrated_model(seed, 7, 2 + seed % 2)
    questions = Questions(model)
    listed = questions.best(9)
    values = sorted(solutions_of(model).values(), reverse=True)[:: 2 if listed.notices else 1]
    assert [each.value for each in listed.solutions] == close(values[:9], questions)


@pytest.mark.parametrize("seed", range(8))
def test_mini_buckets_that_are_split_and_too_weak_still_give_the_best(seed, monkeypatch):
    monkeypatch.setattr(ranking, "_BUCKET_SIZES", (4, 16))
    if seed % 2:  # the search gives up after some rounds, and the solver goes on from what they listed
        for name, work in (("_LAST_WORK", 3000), ("_WORK_PER_ENTRY", 0), ("_WORK_PER_VARIABLE", 1)):
            monkeypatch.setattr(ranking, name, work)
    model = oracles.frustrated_model(seed, 7, 2 + seed % 3 // 2)
    listed = Questions(model).best(25)
    values = sorted(solutions_of(model).values(), reverse=True)[:: 2 if listed.notices else 1]
    assert [each.value for each in listed.solutions] == pytest.approx(values[:25])
    assert len({each.assignment for each in listed.solutions}) == 25


@pytest.mark.parametrize("polls", [0, 3, 10, 30, 100, 200, 400, 800])
@pytest.mark.parametrize("kind", ["plain", "zeros"])
def test_an_answer_that_is_stopped_anywhere_claims_only_what_is_true(kind, polls, way, monkeypatch):
    model = next(each for seed in itertools.count(polls) if (each := model_of(kind, seed)).variable_count > 4)
    solutions, left = solutions_of(model), [polls]

    def check(_):
        left[0] -= 1
        if left[0] < 0:
            raise StoppedError("time_limit")

    monkeypatch.setattr(Stopper, "check", check)
    listed, values = Questions(model).best(30), sorted(solutions.values(), reverse=True)
    assert [each.value for each in listed.solutions] == pytest.approx(values[: len(listed.solutions)])
    assert all(value <= listed.bound + 1e-9 for value in values[len(listed.solutions) :])
    assert listed.status == "time_limit" or len(listed.solutions) == min(30, len(values))

    left[0] = polls
    marginals = Questions(model).max_marginals()
    for variable, count in enumerate(model.states):
        for state in range(count):
            true = max((v for x, v in solutions.items() if x[variable] == state), default=-math.inf)
            assert marginals.values[variable][state] <= true <= marginals.bounds[variable][state] + 1e-9
    assert (marginals.status == "exact") <= (None not in marginals.margins or not solutions)


def test_a_belief_is_no_guide_to_a_margin():
    questions = Questions(sample_models.build("magnets"))
    best, shares = questions.best(1).solutions[0], []
    answer = questions.what_if({"x3": 1 - best.assignment[3]})
    assert (answer.cost, questions.max_marginals(progress=shares.append).margins[3]) == (9, 9)
    assert answer.changed == tuple(np.flatnonzero(np.not_equal(answer.assignment, best.assignment)))
    assert shares == sorted(shares) != []


def test_a_protein_agrees_with_a_solve_for_each_state_and_with_toulbar2s_count(shared):
    model = load(shared / "benchmarks" / "pdb1dqg.uai.xz")
    questions, random = Questions(model), np.random.default_rng(0)
    values = questions.max_marginals().values
    for variable in random.choice(model.variable_count, 25).tolist():
        state = int(random.integers(model.states[variable]))
        alone = solve(model.with_evidence({variable: state})).value
        assert values[variable][state] == pytest.approx(-math.inf if alone is None else alone, abs=2e-4)
    # toulbar2's enumeration under an upper bound of the optimum's cost plus 0.63762 counts 100.
    assert len(questions.best(within=0.63762 - 1e-4).solutions) == 100


def test_congress_has_16_edges_that_every_optimum_frustrates(shared):
    answer = Questions(load(shared / "benchmarks" / "hard" / "congress.csv.xz")).frustration()
    assert (len(answer.in_every), len(answer.in_some), answer.status) == (16, 4, "exact")


def test_too_many_are_refused_with_the_limit(monkeypatch):
    monkeypatch.setattr(ranking, "MOST_SOLUTIONS", 500)
    free = Questions(Model.from_tables({}, states=[3] * 40))
    with pytest.raises(InputError, match="at most 500 solutions of 40 variables"):
        free.best(10**12)
    with pytest.raises(InputError, match="over 500 solutions are within"):
        free.best(within=0)
    assert len(free.best(500, within=0).solutions) == 500
    assert len(Questions(Model.from_tables({}, states=[3, 3])).best(10**12).solutions) == 9


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "give the number"),
        ({"count": 0}, "whole number from 1"),
        ({"count": 2.5}, "whole number from 1"),
        ({"within": math.nan}, "number from 0"),
        ({"count": 2, "time_limit": -1}, "seconds"),
        ({"count": 2, "progress": 1}, "function"),
        ({"count": 2, "stop": True}, "Event"),
    ],
)
def test_a_bad_argument_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        Questions(sample_models.build("triangle")).best(**arguments)


def test_a_question_that_was_stopped_can_be_asked_again():
    questions, stop = Questions(sample_models.build("spin-glass")), threading.Event()
    stop.set()
    assert (questions.best(5, stop=stop).status, questions.conflict(time_limit=0).status) == (
        "interrupted",
        "time_limit",
    )
    assert len(questions.best(5).solutions) == 5
    assert doctest.testmod(asking) == (0, 3)
