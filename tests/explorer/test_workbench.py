"""The workbench apart from any host: it runs on one thread, names what it does not know, and outlives a failure."""

import dataclasses
import json
import subprocess
import sys
import threading

import pytest

from explorer.views.tabs import TABS
from explorer.workbench.workbench import Workbench
from solver import check
from tests.explorer.test_choosing import GLASS, TRUNCATED
from tests.explorer.visitor import Visitor


def test_it_imports_no_host():
    code = "import sys, explorer.workbench.workbench; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"streamlit", "starlette", "explorer.hosts"} & set(loaded)


def journey(visitor):
    visitor.upload(TRUNCATED).upload(GLASS)
    frames = [visitor.act(action).frame for action in ("step", "view relaxation", "select 3", "run", "check")]
    assert "Checked." in visitor.text("panel")
    assert check(visitor.opened.model, visitor.export("proof")).status == "optimal"
    assert "playRecording" in visitor.act("choose triangle").export("page")
    visitor.act("choose exactly-one", "continue method auto")
    return frames + [visitor.act(action).frame for action in ("lesson 14", "tab edit", "add-variable", "undo")]


def test_on_one_thread_it_shows_the_same(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    with_threads = journey(Visitor())
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert journey(Visitor(Workbench(threads=False, draws_ahead=False))) == with_threads


def test_on_one_thread_work_waits_for_the_host_and_comes_in_slices():
    bench = Visitor(Workbench(threads=False), sample="spin-glass").bench
    for action in ("step", "step"):
        bench.act(action)
    assert (bench.activity.busy, bench.opened.history.current.step.iteration) == (True, 0)
    assert not bench.wait(0)
    bench.act("stop")
    assert bench.wait(None)
    assert bench.opened.history.current.step.iteration == 1
    assert bench.wait(None, for_everything=True)
    assert len(json.loads(bench.published.stage)["frames"]) == 29


@pytest.mark.parametrize(
    "action", ["", "fly", "finish", "tab nowhere", "option colour", "preview again", "view sideways"]
)
def test_an_unknown_action_is_an_error(action):
    visitor = Visitor(sample="triangle")
    before = visitor.frame
    assert visitor.act(action).refused
    assert visitor.frame == before


@pytest.mark.parametrize("threads", [True, False])
@pytest.mark.parametrize("part", ["background", "transport", "draws_ahead", "frame"])
def test_a_failure_while_drawing_ahead_leaves_the_queue_alive(monkeypatch, threads, part):
    bench, tab = Workbench(threads=threads), TABS["gap"]

    def fail_while_drawing_ahead(*arguments):
        if is_broken and not bench.activity.busy:
            raise RuntimeError("broken")
        return True if part == "draws_ahead" else getattr(tab, part)(*arguments)

    parts = {"draws_ahead": lambda _: True, part: fail_while_drawing_ahead}
    monkeypatch.setitem(TABS, "gap", dataclasses.replace(tab, **parts))
    monkeypatch.setattr("explorer.workbench.painter._QUICK_PICTURE_SECONDS", 0)
    is_broken = True
    bench.start({"sample": "triangle", "tab": "gap"})
    assert bench.wait(60, for_everything=True)
    assert ("broken" in bench.activity.refusals) == (part in ("background", "transport"))
    is_broken = False
    bench.act("step")
    assert bench.wait(60, for_everything=True)
    assert json.loads(bench.published.stage)["transport"]["at"] == 1


def test_a_picture_that_cannot_be_drawn_does_not_leave_another_models_on_show(monkeypatch):
    visitor = Visitor(sample="triangle")

    def run_out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(type(TABS["explore"]), "draw", run_out_of_memory)
    assert "not enough memory" in visitor.act("choose ring").notice
    assert (visitor.chosen, visitor.frame) == ("Long ring", {})
