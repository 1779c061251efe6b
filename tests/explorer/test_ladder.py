"""The ladder of bounds that says why a gap is open."""

import dataclasses
import itertools

import numpy as np
import pytest

from explorer.runs import diagnosis
from explorer.views.ladder import ladder, verdict
from solver import Model, load
from solver.inspection import Settled
from tests import oracles
from tests.explorer.visitor import Markup, Visitor, run_out


def stalled(visitor):
    assert run_out(visitor.opened)[-1].status == "stalled"
    return visitor.act("dismiss")


def found_by(visitor):
    return visitor.opened.findings.diagnoses[visitor.opened.history.current]


def marked(visitor):
    return [each["data-cause"] for _, each in visitor.elements() if "largest" in each.get("class", "")]


def offers(visitor):
    return [each["data-action"] for _, each in visitor.elements() if "continue" in each.get("data-action", "")]


@pytest.mark.parametrize(
    ("link", "cause", "words", "advice"),
    [
        ({"sample": "ring", "method": "triplet"}, "cycles", "looks only at triangles", "cycle"),
        ({"sample": "torus-cut"}, "cycles", "This search sees none of them", "auto"),
        ({"sample": "complete-cut"}, "beyond", "Cycle inequalities are not enough", "auto"),
    ],
)
def test_a_stalled_run_names_the_step_that_holds_the_gap_and_the_offer_works(link, cause, words, advice):
    visitor = stalled(Visitor(**link))
    found = found_by(visitor)
    assert marked(visitor) == [cause]
    assert words in visitor.text("panel")
    assert found.is_complete
    assert sum(part.size for part in found.parts()) == pytest.approx(visitor.step.gap)
    assert offers(visitor)[0] == f"continue method {advice}"
    assert visitor.act(offers(visitor)[0]).step.status == "optimal"
    assert found.best_known == pytest.approx(visitor.step.value)


def test_a_weak_assignment_is_told_from_a_loose_bound():
    chain = Model.from_tables({pair: np.eye(2) for pair in itertools.pairwise(range(4))})
    visitor = Visitor().open(chain)
    history = visitor.opened.history
    poor = history.problem.evaluate(np.array([0, 1, 1, 1]))
    step = dataclasses.replace(history.current.step, value=2.0, status=None)
    history.moments[0] = dataclasses.replace(history.current, step=step, incumbent=poor)
    assert marked(visitor.act("diagnose")) == ["assignment"]
    assert "The optimum proved3" in visitor.text("panel")
    assert "This run's best 2" in visitor.text("panel")


def test_what_single_states_cannot_close_is_not_said_to_be_beyond_the_search():
    visitor = Visitor(sample="paired-states").act("diagnose")
    assert "on single states are not enough" in visitor.text("panel")
    assert "the search finds one to add" in visitor.text("panel")
    assert visitor.act("step").step.status == "optimal"


def test_an_unfinished_trial_blames_nothing_and_can_be_given_longer(monkeypatch):
    monkeypatch.setattr(diagnosis, "_CYCLES_WORK", 1.0)
    visitor = Visitor(sample="large-spin-glass").act("diagnose")
    assert "Not settled yet" in visitor.text("panel")
    assert marked(visitor) == []
    assert "With all cycles did not converge≤ " in visitor.text("panel")
    monkeypatch.setattr(diagnosis, "_CYCLES_WORK", 1e9)
    assert "Frustrated cycles hold the gap" in visitor.act("diagnose longer").text("panel")
    assert "Measure for longer" not in visitor.text("panel")


@pytest.mark.parametrize(
    ("solved", "with_cycles", "best_bound", "expected"),
    [
        (Settled(62, False), Settled(61, False), 61, "Solving it, with nothing added, closes at least 80%"),
        (Settled(69, False), Settled(60, True), 60, "Not settled yet"),
        (Settled(70, True), Settled(63, False), 63, "Adding all their inequalities closes at least 70%"),
        (Settled(70, True), Settled(69, True), 69, "90% of the gap is left: the bound is loose, or a better answer"),
        (Settled(70, True), Settled(69, True), 62, "at least 70% of the gap is left in the bound"),
    ],
)
def test_the_verdict_claims_only_what_no_longer_trial_could_overturn(solved, with_cycles, best_bound, expected):
    now = dataclasses.replace(Visitor(sample="triangle").step, bound=70.0, value=60.0)
    found = diagnosis.Diagnosis(now, solved, with_cycles, 60.0, best_bound, best_bound == 60, None, 1)
    assert expected in Markup(verdict(found, many_states=False)).text
    assert ("not proved" in Markup(ladder(found)).text) == (best_bound > 60)


@pytest.mark.parametrize("method", ["cycle", "auto"])
@pytest.mark.parametrize("seed", range(25))
def test_every_rung_is_a_bound_on_awkward_models(seed, method):
    model = oracles.random_model(seed, variables=(7, 8), states=(2, 3))
    visitor = Visitor(tab="gap").open(model).configure(method=method)
    best = oracles.optimum(model)
    for _ in range(2):
        if not visitor.opened.history.current.proved:
            found = found_by(visitor.act("diagnose"))
            assert found.solved.bound >= found.with_cycles.bound >= best - oracles.slop(model)
            assert all(0 <= part.least <= part.size <= part.most for part in found.parts())
        visitor.act("step")


@pytest.mark.parametrize("name", ["Pedigree_11", "DBN_11"])
def test_cycles_are_not_blamed_where_they_close_next_to_nothing(shared, name):
    model = load(shared / "benchmarks" / f"{name}.uai.xz")
    visitor = stalled(Visitor().open(model))
    cycles = found_by(visitor).parts()[1]
    assert cycles.most < 0.01 * visitor.step.gap
    assert "Frustrated cycles hold" not in visitor.text("panel")
