"""Inside a step: its phases, the beliefs that it draws, and the bound sweep by sweep."""

import math

import numpy as np
import pytest

import sample_models
from solver import Options
from solver.inspection import METHODS, Engine, bounds_by_sweep
from tests import oracles
from tests.explorer.visitor import CYCLE, Visitor, opened_sample


def inside(sample="spin-glass", **parameters):
    return Visitor(sample=sample, tab="inside", **parameters)


def lit_line(visitor):
    return [attributes.get("class") for tag, attributes in visitor.elements() if tag == "li"].index("lit")


def test_the_walk_has_one_phase_a_line_and_changes_nothing_until_the_step_is_taken():
    visitor = inside()
    history = visitor.opened.history
    messages = history.engine.relaxation.dual.to_node.copy()
    for line in range(10):
        assert lit_line(visitor) == line
        assert visitor.stage["transport"]["ended"] == (line == 9), "Play stops before the step"
        assert len(history.moments) == 1
        assert np.array_equal(history.engine.relaxation.dual.to_node, messages)
        foreseen = visitor.text("sentence")
        visitor.act("step")
    assert (visitor.step.iteration, lit_line(visitor)) == (1, 0)
    assert f"to {round(visitor.step.bound, 4)}" in foreseen
    assert visitor.step.bound == Visitor(sample="spin-glass", step=1).step.bound
    assert visitor.act("back").text("sentence") == foreseen
    assert lit_line(visitor.act("back")) == 8
    assert (lit_line(visitor.act("reset")), visitor.stage["transport"]["at"]) == (0, 0)


def test_the_probes_are_in_one_phase_and_each_can_be_drawn():
    visitor = inside().act("line 2")
    threshold = visitor.opened.history.engine.searcher.cycles(CYCLE).threshold
    assert visitor.text("panel").count("Probe") == len(threshold.probes) > 3
    assert f"|s| ≥ {threshold.level:.3g}" in visitor.text("sentence")
    pictures = set()
    for at, probe in enumerate(threshold.probes):
        sentence = visitor.act(f"repeat {at}").text("sentence")
        assert ("still a frustrated" in sentence) == probe.frustrated
        assert f"the {probe.edge_count} edges" in sentence
        pictures.add(str(visitor.frame["graph"]))
    assert len(pictures) == len(threshold.probes)


def test_the_depths_are_in_one_phase_and_each_can_be_drawn():
    visitor = inside().act("line 5")
    forest = visitor.opened.history.engine.searcher.cycles(CYCLE).forest

    def signs():
        return sum(len(visitor.traces()[f"signs, {sign}"]["x"]) for sign in ("plus", "minus"))

    assert signs() == np.count_nonzero(forest.sign)
    visitor.act("repeat 0")
    assert signs() == np.count_nonzero(forest.sign[forest.depth == 0])


def test_the_phases_about_the_tree_can_draw_it_as_one():
    visitor = inside()
    on_the_model = [visitor.act(f"line {line}").frame["graph"] for line in range(10)]
    visitor.act("arrange tree")
    changed = [line for line in range(10) if visitor.act(f"line {line}").frame["graph"] != on_the_model[line]]
    assert changed == [4, 5, 6, 7]


def test_the_first_phase_fills_the_best_entries_of_the_beliefs():
    visitor = inside("ring", size=8)
    traces = visitor.traces()
    cells = {name: trace["x"].count(None) for name, trace in traces.items()}
    differing = sum(table[0, 1] > table[0, 0] for _, table in visitor.opened.model.factors())
    assert (cells["best, differ"], cells["best, agree"]) == (2 * differing, 2 * (8 - differing))
    assert cells["best"] == cells["other"] == 2 * 8, "every variable ties"


def test_the_plots_fall_from_the_bare_tables_to_the_runs_bounds():
    visitor = inside()
    first = visitor.traces("plot")["bound"]["y"]
    assert len(first) == visitor.step.sweeps + 1
    assert first[0] == pytest.approx(sum(table.max() for _, table in visitor.opened.model.factors()))
    assert first[-1] == pytest.approx(visitor.step.bound)
    foreseen = visitor.act("line 9").traces("plot")
    assert visitor.act("step").traces("plot") == foreseen
    second = foreseen["bound"]["y"]
    assert (second[0], second[-1]) == pytest.approx((visitor.step.bound_before_sweeps, visitor.step.bound))
    assert np.diff(first + second).max() < 1e-9


@pytest.mark.parametrize(
    "options", [CYCLE, Options(method="cycle", lambda_from=2), Options(method="cycle", start="adlp")]
)
def test_the_repeated_sweeps_pass_through_the_bounds_that_the_run_reported(options):
    history = opened_sample("three-states").history
    engine = Engine(history.problem, history.stopper)
    for _ in range(2):
        before = Engine(history.problem, history.stopper, engine.snapshot() if engine.iteration >= 0 else None)
        reported = {}
        engine.report = lambda now, reported=reported: reported.update({now.sweeps: engine.beliefs.bound})
        bounds = bounds_by_sweep(before, engine.step(options))
        assert reported
        assert {sweep: bounds[sweep] for sweep in reported} == pytest.approx(reported)


def test_a_large_model_repeats_only_its_first_sweeps_and_says_so():
    visitor = inside(size=60)
    traces = visitor.traces("plot")
    assert 1 < len(traces["bound"]["y"]) < visitor.step.sweeps
    assert traces["later sweeps, not traced"]["y"] == [traces["bound"]["y"][-1], visitor.step.bound]
    assert traces["later sweeps, not traced"]["x"][-1] == math.log1p(visitor.step.sweeps)
    assert "of the 3,600 variables" in visitor.text("heading")


@pytest.mark.parametrize("name", sample_models.NAMES)
def test_every_sample_can_be_walked_through(name):
    visitor = inside(name)
    while not visitor.stage["transport"]["ended"]:
        assert visitor.act("step").text("sentence")
    assert len(visitor.opened.history.moments) == 1


@pytest.mark.parametrize("seed", range(12))
def test_awkward_models_can_be_walked_through_with_every_method(seed):
    method = list(METHODS)[seed % len(METHODS)]
    visitor = Visitor(sample="triangle").open(oracles.random_model(seed)).configure(method=method).act("tab inside")
    for _ in range(14):
        assert not visitor.act("step").refused
