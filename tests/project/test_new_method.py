"""A method is one class and one entry: these two are registered, and nothing else is told of them."""

import json
import re

import numpy as np
import pytest

import sample_models
from explorer.cli import main
from explorer.experiments.records import combinations
from explorer.storage import offline, saving
from explorer.views.tabs import TABS
from solver import Options, solve
from solver.methods.interface import Method, Outcome, Stall
from solver.methods.paper import PaperMethod
from solver.methods.registry import METHODS, register
from solver.search.searcher import Plan
from solver.support.stopping import StoppedError
from tests.explorer.visitor import Visitor
from tests.project.test_layers import PACKAGES, ROOT


class OneCycle(PaperMethod):
    name = "one-cycle"
    summary = "only the shortest cycle"
    reads = ("c", "tree", "start")
    adds = ("cycles",)

    def plan(self, options):
        searcher = self.dual.searcher
        return Plan(searcher.together([each.cycle for each in searcher.cycles(options).candidates[:1]]))


class PassesOnly(Method):
    name = "passes_only"
    summary = "sequential passes, and nothing added"
    reads = ()
    adds = ()

    def plan(self, options):
        return Plan()

    def step(self, iteration, options, plan):
        bounds, problem = self.context.bounds, self.context.problem
        before, status = bounds.bound, "stalled" if iteration >= 3 else None
        try:
            self.dual.relaxation.sweep_in_sequence(self.context.stopper.check)
        except StoppedError as stop:
            status = stop.status
        self.dual.refresh()
        random = np.random.default_rng(options.seed)
        decoded = problem.decoder.round(self.dual.relaxation, self.dual.beliefs, 0.0, random, lambda: None)
        if decoded.assignment is not None:
            bounds.offer(decoded.assignment)
        return Outcome(status=status, sweeps=2, bound_before_sweeps=before, activity="sequential passes")


@pytest.fixture(params=[OneCycle, PassesOnly])
def name(request):
    register(request.param)
    yield request.param.name
    del METHODS[request.param.name]


def test_it_solves_from_python_and_the_command_line(name, capsys):
    result = solve(sample_models.build("triangle"), Options(method=name))
    assert (result.value, result.status) == (2, "optimal" if name == OneCycle.name else "stalled")
    assert main(["solve", str(ROOT / "sample_models" / "example1.UAI.LG"), "--method", name, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == result.status


def test_it_steps_is_drawn_saved_and_linked(name):
    visitor = Visitor(sample="spin-glass").configure(method=name).act("step", "step")
    steps = [moment.step for moment in visitor.opened.history.moments]
    assert [step.options.method for step in steps[1:]] == [name, name]
    assert visitor.act("back", "step").step is steps[-1]

    reopened = saving.reopen(saving.save(visitor.opened), "file")
    assert [moment.step for moment in reopened.history.moments] == steps
    assert np.array_equal(reopened.history.engine.beliefs.edge, visitor.opened.history.engine.beliefs.edge)
    assert "playRecording" in offline.offline_run(reopened)

    linked = Visitor(**visitor.link)
    assert (linked.step.options.method, linked.step.bound) == (name, steps[-1].bound)
    for tab in TABS:
        assert not linked.act(f"tab {tab}").refused


def test_it_is_compared(name):
    visitor = Visitor(sample="spin-glass").act("tab compare")
    assert any(attributes.get("value") == name for _, attributes in visitor.elements())
    visitor.act("configure 0", method=name).act("step")
    assert visitor.opened.comparison.runs[0].steps[0].options.method == name
    assert len(combinations([name], [1.0, 4.0], ["bfs"], ["mplp"])) == (2 if "c" in METHODS[name].reads else 1)


def test_its_stall_and_its_pseudocode_are_its_own(monkeypatch):
    monkeypatch.setitem(METHODS, PassesOnly.name, PassesOnly)
    monkeypatch.setattr(PassesOnly, "stall", Stall("three passes are all that it makes"))
    visitor = Visitor(sample="triangle").configure(method=PassesOnly.name).act("run")
    assert "three passes are all that it makes: the run has stalled" in visitor.text("sentence")
    assert "Frustrated cycles hold the gap" in visitor.text("panel")
    assert "accounted for" not in visitor.text("panel")
    assert visitor.act("tab inside").text("lead").endswith(f"read the beliefs b{PassesOnly.summary}")

    monkeypatch.setattr(PassesOnly, "stall", Stall("nothing can be done", is_final=True))
    assert "Why it has stalledNothing can be done." in visitor.act("tab explore").text("panel")


def test_no_code_asks_for_a_method_by_its_name():
    asking = re.compile(r"""(?<!for )method\s*(==|!=|(not )?in)\s*\(?["']|["']\s*(not )?in [\w.]*\bmethod\b(?!\.)""")
    files = [file for package in PACKAGES for file in (ROOT / package).rglob("*.py")]
    assert [file.name for file in files if asking.search(file.read_text(encoding="utf-8"))] == []
