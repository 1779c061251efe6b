"""Work is done on a thread that can be stopped, and that ends when there is none."""

import json
import os
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from explorer.runs.c_values import C_VALUES
from explorer.runs.history import History
from explorer.workbench.workbench import Workbench
from tests.explorer.visitor import Visitor


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def no_workers():
    return not any(thread.name.startswith("frustrated-cycles") for thread in threading.enumerate())


@pytest.mark.parametrize("seed", range(3))
def test_clicking_fast_leaks_no_thread_and_corrupts_no_history(seed):
    visitor, choose = Visitor(sample="large-spin-glass", size=20), random.Random(seed)
    bench, history = visitor.bench, visitor.opened.history
    for _ in range(80):
        bench.act(choose.choice(["step"] * 5 + ["back", "stop", "goto 2"]), c_index=choose.choice([None, 0, 9]))
        if choose.random() < 0.15:
            bench.act("option method", {"value": choose.choice(["auto", "cycle", "triplet+cycle"])})
        time.sleep(choose.random() * 0.02)
    bench.act("choose ring")
    assert visitor.wait().opened.origin.name == "ring"
    assert not visitor.refused
    eventually(no_workers)
    fresh = History(history.model)
    fresh.adopt(history.moments, 0, 0)
    assert len(history.moments) > 2
    for moment in history.moments:
        fresh.go_to(moment)
        assert fresh.engine.bounds.bound == pytest.approx(moment.step.bound)


@pytest.mark.parametrize("ending", ["stop", "close the tab"])
def test_long_work_shows_progress_and_can_be_ended(ending):
    visitor = Visitor()
    visitor.bench.act("generate spin-glass", {"size": "100", "seed": "0"})
    eventually(lambda: "sweep" in visitor.bench.activity.progress[0])
    if ending == "stop":
        visitor.bench.act("stop")
    else:
        visitor.bench.abandon()
    assert visitor.wait().step.status == "interrupted"
    eventually(no_workers)
    assert visitor.act("step").step.iteration == 1


def test_every_c_is_drawn_ahead_for_a_tab_in_view():
    bench = Visitor(Workbench()).bench
    bench.act("step")
    assert bench.wait(60, for_everything=True)
    assert bench.published.stage.count('"histogram"') == len(C_VALUES)


def classroom():
    def pupil(seed):
        visitor = Visitor(sample="large-spin-glass", seed=seed % 10, method=("cycle", "auto")[seed % 2])
        return visitor.act("step", "step", "back", "step", "tab gap").frame

    with ThreadPoolExecutor(20) as pool:
        frames = list(pool.map(pupil, range(20)))
    assert frames[:10] == frames[10:]
    assert frames[:2] == [pupil(0), pupil(1)]
    assert len({frame["readings"] for frame in frames}) == 10
    eventually(no_workers)


def test_twenty_tabs_keep_separate_states():
    classroom()


def test_twenty_tabs_under_the_workqueue_layer():
    environment = os.environ | {"NUMBA_THREADING_LAYER": "workqueue"}
    subprocess.run(
        [sys.executable, "-c", f"from {__name__} import classroom; classroom()"], env=environment, check=True
    )


@pytest.mark.parametrize(("c_index", "frames"), [(None, 1), (3, len(C_VALUES))])
def test_while_c_is_in_use_a_step_comes_with_every_c(monkeypatch, c_index, frames):
    for limit in ("_C_IN_USE_SECONDS", "_QUICK_PICTURE_SECONDS", "_MOST_HELD_SECONDS"):
        monkeypatch.setattr(f"explorer.workbench.painter.{limit}", 60)
    visitor, stages = Visitor(Workbench(), sample="spin-glass"), []
    publish = visitor.bench._painter._publish

    def record():
        publish()
        stages.append(json.loads(visitor.bench.published.stage))

    monkeypatch.setattr(visitor.bench._painter, "_publish", record)
    visitor.act("step", c_index=c_index)
    assert (len(stages[0]["frames"]), len(stages[-1]["frames"])) == (frames, len(C_VALUES))
