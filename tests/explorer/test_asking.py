"""Asking the answer in the page. What it says and draws is compared with enumeration."""

import csv
import dataclasses
import io
import itertools
import math
import re
import urllib.parse

import numpy as np
import pytest

import sample_models
from explorer.runs import asking
from explorer.workbench.workbench import Workbench
from solver import Model
from solver.model.exercise import Exercise
from solver.model.objective import Objective
from solver.support import stopping
from tests.explorer.visitor import Visitor

DIFFER = np.where(np.eye(3), -np.inf, 0.0)


def proved(model, bench=None):
    visitor = Visitor(bench, sample="triangle", method="auto").open(model).act("run")
    assert visitor.opened.history.current.proved
    return visitor


def random_model(seed):
    """Small whole numbers give ties, and a few entries are forbidden."""
    random = np.random.default_rng(seed)
    states = random.integers(2, 4, 5)
    tables = {}
    for scope in [(0,), (0, 1), (1, 2), (2, 3), (3, 4), (0, 4), (1, 3, 4)]:
        table = random.integers(0, 3, states[list(scope)]).astype(float)
        table.flat[1:][random.random(table.size - 1) < 0.15] = -np.inf
        table.flat[-1] = -np.inf if scope == (0,) and seed % 2 else table.flat[-1]
        tables[tuple(f"v{each}" for each in scope)] = table
    return Model.from_tables(tables)


def signed_network(seed, count=8):
    random = np.random.default_rng(seed)
    pairs = [
        pair for pair in itertools.combinations(range(count), 2) if pair[1] == pair[0] + 1 or random.random() < 0.4
    ]
    model = Model.from_tables({(f"n{a}", f"n{b}"): np.eye(2)[:: random.choice([1, -1])] for a, b in pairs})
    return dataclasses.replace(model, objective=sample_models.build("villages").objective)


def solutions(model):
    values = {each: model.value(each) for each in itertools.product(*map(range, model.states))}
    return {each: value for each, value in values.items() if value > -math.inf}


def the_best(visitor):
    return tuple(visitor.opened.history.current.incumbent.assignment.tolist())


def drawn(visitor):
    """Each variable's state, as its hover gives it."""
    trace = visitor.traces()["variables"]
    states = {
        int(click.split()[1]): int(text.split(" = ")[1])
        for click, text in zip(trace["customdata"], trace["hovertext"], strict=True)
    }
    return tuple(states[each] for each in sorted(states))


def variables_at(visitor, name):
    """Those that a trace has points on, in its order."""
    nodes, trace = visitor.traces()["variables"], visitor.traces().get(name, {"x": [], "y": []})
    at = {
        (x, y): int(click.split()[1]) for x, y, click in zip(nodes["x"], nodes["y"], nodes["customdata"], strict=True)
    }
    return [at[point] for point in zip(trace["x"], trace["y"], strict=True) if point in at]


def banded(visitor, name):
    ends = variables_at(visitor, name)
    return {frozenset(pair) for pair in zip(ends[::2], ends[1::2], strict=True)}


def differences(first, second):
    return [variable for variable, (a, b) in enumerate(zip(first, second, strict=True)) if a != b]


def csv_in_the_page(visitor):
    [link] = [each["href"] for _, each in visitor.elements() if each.get("download") == "assignment.csv"]
    return urllib.parse.unquote(link.partition(",")[2])


def margins_in(text):
    return [float(line["margin"]) for line in csv.DictReader(io.StringIO(text))]


def true_margins(values, best):
    others = ([value for each, value in values.items() if each[at] != state] for at, state in enumerate(best))
    return [values[best] - max(each, default=-math.inf) for each in others]


@pytest.mark.parametrize("seed", range(4))
def test_the_best_are_drawn_in_order_with_their_changes_lit(seed):
    model = random_model(seed)
    values, visitor = solutions(model), proved(model).act("ask best")
    ordered = sorted(values.values(), reverse=True)
    ties = ordered.count(ordered[0])
    claim = f"unique. The next is worse by {ordered[0] - ordered[1]:g}." if ties == 1 else f"Exactly {ties} solutions"
    assert claim in visitor.text("lead")
    seen = []
    for rank in range(min(10, len(values))):
        seen.append(drawn(visitor.act(f"rank {rank}")))
        assert variables_at(visitor, "lit variables") == differences(seen[-1], the_best(visitor))
        assert f"This assignment scores {values[seen[-1]]:g}," in visitor.text("panel")
        assert ("Certificate" in visitor.text("panel")) == (rank == 0)
    assert [values[each] for each in dict.fromkeys(seen)] == ordered[:10]
    within = sum(value >= ordered[0] - 2 for value in ordered)
    assert f"1 of {within}, and no more that close" in visitor.act("list-best", count="", within="2").text("lead")


def test_a_list_that_ends_among_ties_claims_no_count_and_no_uniqueness():
    visitor = proved(Model.from_tables({("a", "b", "c"): np.ones((3, 3, 3))})).act("ask best")
    assert "At least 10 solutions tie" in visitor.text("lead")
    assert "not known yet" in visitor.act("list-best", count="1").text("lead")
    assert "Exactly 27 solutions tie" in visitor.act("list-best", within="0").text("lead")


@pytest.mark.parametrize("seed", range(4))
def test_what_if_and_the_margins_are_those_of_enumeration_and_leave_the_run_alone(seed):
    model = random_model(seed)
    values, visitor = solutions(model), proved(model)
    best, before = the_best(visitor), visitor.frame
    for variable, state in [(each, state) for each in (0, 3) for state in range(model.states[each])]:
        wanted = max((value for each, value in values.items() if each[variable] == state), default=None)
        visitor.act(f"what-if {variable} {state}")
        assert "This is exact" in visitor.text("lead")
        if wanted is None:
            assert f"v{variable} cannot be {state}" in visitor.text("lead")
            continue
        cost = values[best] - wanted
        assert (drawn(visitor)[variable], values[drawn(visitor)]) == (state, wanted)
        assert variables_at(visitor, "lit variables") == differences(drawn(visitor), best)
        assert (f"is worse by {cost:g}." if cost else "ties with the optimum") in visitor.text("lead")
    assert visitor.act("ask close", "select").frame == before

    margins = true_margins(values, best)
    visitor.act("ask margins")
    assert margins_in(csv_in_the_page(visitor)) == margins_in(visitor.export("names")) == margins
    assert variables_at(visitor, "lit variables") == [at for at, margin in enumerate(margins) if margin == 0]
    shades = [
        [margins[at] for at in variables_at(visitor, f"{look} variables")]
        for look in ("loose", "middling", "firm", "fixed")
    ]
    assert [margin for shade in shades for margin in sorted(shade)] == sorted(filter(None, margins))


@pytest.mark.parametrize("seed", range(4))
def test_a_signed_network_counts_mirror_images_once_and_marks_its_edges_in_both_drawings(seed):
    model = signed_network(seed)
    values, visitor = solutions(model), proved(model)
    best = the_best(visitor)
    optima = [each for each, value in values.items() if value == values[best]]
    lost = {
        frozenset(scope): sum(table[each[scope[0]], each[scope[1]]] == 0 for each in optima)
        for scope, table in model.factors()
    }
    every = {edge for edge, count in lost.items() if count == len(optima)}
    some = {edge for edge, count in lost.items() if 0 < count < len(optima)}
    for drawing in ("camps on", "camps off"):
        visitor.act("ask edges", drawing)
        assert (banded(visitor, "always tables"), banded(visitor, "lit tables")) == (every, some)
    assert f"{len(some)} in some but not all, and {len(lost) - len(every | some)} in none" in visitor.text("lead")

    lead = visitor.act("list-best", within="0").text("lead")
    assert f"1 of {len(optima) // 2}," in lead
    assert "mirror image count as one" in lead

    anchor = model.find(re.search(r"so (n\d+) is held", visitor.act("ask margins").text("lead"))[1])
    held = {each: value for each, value in values.items() if each[anchor] == best[anchor]}
    assert margins_in(csv_in_the_page(visitor)) == true_margins(held, best)
    other = (anchor + 1) % len(best)
    assert drawn(visitor.act(f"what-if {other} {1 - best[other]}"))[anchor] == best[anchor]
    assert "mirror image" in visitor.act(f"what-if {anchor} {1 - best[anchor]}").text("lead")
    assert (drawn(visitor)[anchor], values[drawn(visitor)]) == (1 - best[anchor], values[best])


def test_between_probabilities_a_cost_is_a_factor():
    model = Model.from_tables({("a",): np.log([0.6, 0.3, 0.1])})
    visitor = proved(dataclasses.replace(model, objective=Objective(quantity="probability", exponential=True)))
    assert "worse by a factor of 6." in visitor.act("what-if 0 2").text("lead")
    assert "costs ×6" in visitor.text("panel")
    assert "1 of 2, and no more" in visitor.act("list-best", within="3").text("lead")
    assert visitor.act("list-best", within="0.5").refused


@pytest.mark.parametrize("count", [30, 1500])
def test_a_conflict_is_lit_and_said_also_in_a_model_too_large_to_draw(count):
    clique = list(itertools.combinations(range(20, 24), 2))
    pairs = dict.fromkeys([*itertools.pairwise(range(count)), *clique])
    visitor = proved(Model.from_tables({(f"n{a}", f"n{b}"): DIFFER for a, b in pairs})).act("view answer")
    assert banded(visitor, "lit tables") == set(map(frozenset, clique))
    assert "6 tables cannot all be satisfied. Without any one" in visitor.text("lead")
    assert all(f"n{a} – n{b} must differ" in visitor.text("lead") for a, b in clique)
    assert "table in the conflict" in visitor.text("legend")
    assert "lit tables" not in visitor.act("ask close").traces()


def test_a_conflict_names_only_the_observations_that_take_part():
    tables = {
        ("a", "b"): np.where(np.eye(3), 0.0, -np.inf),
        ("b",): [-np.inf, 0, 0],
        ("b", "c"): DIFFER,
        ("c", "d"): DIFFER,
    }
    visitor = proved(Model.from_tables(tables).with_evidence({"a": 0, "d": 1})).act("ask conflict")
    said = "2 tables and 1 observation cannot all be satisfied. Without any one of them, the others can."
    assert f"{said} This is exact.a is observed as 0a – b must be alikeb cannot be 0" in visitor.text("lead")
    assert (variables_at(visitor, "lit variables"), variables_at(visitor, "observed")) == ([0, 1], [0])


def test_nothing_is_asked_before_a_proof_and_a_reply_stays_with_its_moment_and_model():
    visitor = Visitor(sample="magnets", view="answer")
    assert "lead" not in visitor.frame
    for action in ("ask best", "ask margins", "ask conflict", "what-if 3 1", "list-best"):
        assert "once the run has a proof" in visitor.act(action).notice
    reply = visitor.act("run", "what-if 3 1").text("lead")
    assert "lit variables" not in visitor.act("back").traces()
    assert visitor.act("step").text("lead") == reply
    visitor.act("ask margins").act("observe 3", state="1").act("run")
    assert "margin" not in visitor.text("lead") + csv_in_the_page(visitor)
    assert "x3 cannot be ↑. It is observed" in visitor.act("what-if 3 0").text("lead")


def test_bad_requests_are_refused_and_leave_the_reply():
    visitor = Visitor(sample="magnets").act("run", "ask best", "rank 2")
    before = visitor.frame
    for fields in ({}, {"count": "0"}, {"count": "x"}, {"count": "9" * 11}, {"within": "-1"}, {"within": "nan"}):
        assert visitor.act("list-best", **fields).refused
    for action in ("ask", "ask edges", "ask conflict", "what-if 99 0", "what-if 3 2", "what-if 3", "rank x"):
        assert visitor.act(action).refused
    assert visitor.frame == before
    assert "10 of 10" in visitor.act("rank 999").text("lead")


def when_margins_are_under_way(monkeypatch, visitor, interrupt):
    """Call this once, from inside the work, when some margins are known."""
    monkeypatch.setattr(asking, "_LEAST_PAUSE", 0)
    monkeypatch.setattr(asking, "_PAUSE_PER_SECOND", 0)
    waiting = [interrupt]

    def listen():
        question = visitor.opened.findings.running_question
        if waiting and question and sum(each is not None for each in question._latest.margins) >= 5:
            waiting.pop()(question)

    monkeypatch.setattr(stopping, "_listeners", [listen])


@pytest.mark.parametrize("cause", ["Stopped.", "Not finished in 10 seconds."])
def test_work_that_is_cut_short_says_how_far_it_got_and_can_be_tried_again(monkeypatch, cause):
    visitor = Visitor(Workbench(threads=False, draws_ahead=False), sample="magnets").act("run")

    def interrupt(question):
        if cause == "Stopped.":
            visitor.bench.act("stop")
        else:
            question._stopper.deadline = -math.inf

    when_margins_are_under_way(monkeypatch, visitor, interrupt)
    lead = visitor.act("ask margins").text("lead")
    partial = {line["variable"]: line["margin"] for line in csv.DictReader(io.StringIO(csv_in_the_page(visitor)))}
    known = {name: margin for name, margin in partial.items() if margin}
    assert f"{cause} The margins of {len(known)} of 40 variables are known." in lead
    assert 5 <= len(known) < 40
    assert "exact" not in lead
    assert f"Go on for {10 if cause == 'Stopped.' else 40} seconds" in lead
    assert "This is exact" in visitor.act("ask again").text("lead")
    assert all(margins_in(csv_in_the_page(visitor))[int(name[1:])] == float(margin) for name, margin in known.items())


def test_a_run_that_claims_too_much_is_not_mixed_with_the_true_optimum():
    model = Model.from_tables({("a",): [0, 1], ("a", "b"): [[3, 0], [0, 3]]})
    visitor = proved(model)
    here = visitor.opened.history.current
    object.__setattr__(here, "incumbent", dataclasses.replace(here.incumbent, assignment=np.array([0, 0]), value=3.0))
    assert "Solving again found another optimum. It scores 4" in visitor.act("ask margins").text("lead")
    assert drawn(visitor) == (1, 1)
    assert "margin" not in visitor.export("names")


def test_the_offline_page_and_an_exercise_that_hides_its_answer_offer_no_question():
    visitor = Visitor(sample="magnets").act("run", "what-if 3 1")
    recording = visitor.export("page")
    assert not re.search(r"data-action=\W*(ask|what-if|rank)|changed from the best", recording)
    hidden = dataclasses.replace(random_model(0), exercise=Exercise("Try it.", hide_answer=True))
    student = Visitor().open(hidden)
    for action in ("run", "ask best", "what-if 0 0", "tab explore", "ask margins"):
        assert "Ask the answer" not in student.act(action).frame.get("lead", "")
        assert student.opened.findings.latest_question is None


def test_the_lesson_shows_that_a_belief_is_not_a_margin():
    visitor = Visitor(lesson=17).act("once-proved select 27")
    assert visitor.opened.is_optimal
    assert re.search(r"2\.23in the best assignment↓0%2\.16What if\?", visitor.text("panel"))
    for variable, state, margin in ((27, 1, 17), (7, 0, 1)):
        assert the_best(visitor)[variable] != state
        visitor.act(f"once-proved what-if {variable} {state}")
        assert f"The beliefs of x{variable} differ by 0.08, and its margin is {margin}." in visitor.text("lesson")
        assert f"costs {margin}" in visitor.text("panel")
        observed = proved(visitor.opened.model.with_evidence({variable: state}))
        assert visitor.step.value - observed.step.value == margin
    assert "To change one costs 1 to 17" in visitor.act("once-proved ask margins").text("lead")
