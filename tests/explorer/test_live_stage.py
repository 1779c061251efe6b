"""An exploration in a notebook, without a browser: one run for Python and the views, and what is saved of it."""

import base64
import json
import re
import sys
import threading
import types
from pathlib import Path
from xml.etree import ElementTree

import pytest

import sample_models
from explorer import Exploration
from explorer.hosts.notebook.live import LiveStage
from explorer.hosts.notebook.still import still
from sample_models.gallery import GALLERY
from solver import InputError, Options
from tests.explorer.test_threads import eventually, no_workers
from tests.explorer.visitor import Visitor

EXAMPLE = Path(__file__).parents[2] / "docs" / "example.ipynb"
SVG = "{http://www.w3.org/2000/svg}"


class View:
    """It stands in for the widget and for one browser's view."""

    def __init__(self, exploration):
        self.sent, self.news, self.stage, self.header = 0, {}, None, None
        self.live = LiveStage(exploration._opened, self._receive)
        exploration._widget = self
        self.send("start")

    def _receive(self, message, files):
        if files:
            self.stage, self.header = json.loads(files[0]), message["header"]
        self.news = message

    def send(self, kind, **fields):
        self.sent += 1
        self.live.receive({"kind": kind, "view": "only", "number": self.sent, **fields})

    def click(self, *actions, **fields):
        for action in actions:
            self.send("act", action=action, fields=fields, rung=None)

    def settled(self):
        eventually(no_workers)
        assert self.news["acknowledged"] == {"only": self.sent}
        assert not self.news["running"]
        return self.stage


def shown(sample):
    exploration = Exploration(sample_models.build(sample))
    view = View(exploration)
    view.live.bench._painter.draws_ahead = False
    return exploration, view


def test_clicks_and_calls_in_any_order_take_the_steps_that_calls_alone_take():
    alone = Exploration(sample_models.build("spin-glass"), Options(method="cycle"))
    exploration, view = shown("spin-glass")
    for _ in range(3):
        view.click("step", "back", "step")  # Python does not wait for these
        assert exploration.step().iteration == len(alone.steps) + 1
        alone.step(), alone.step()
    assert [step.bound for step in exploration.steps] == [step.bound for step in alone.steps]
    assert view.settled()["transport"]["at"] == 6


def test_a_click_waits_for_a_call_that_is_under_way():
    exploration, view = shown("spin-glass")
    with view.live.turn(moves_the_run=True):
        view.click("step")
        assert not view.live.bench.wait(0.1)
        assert exploration.step().iteration == 1
    assert len(exploration.steps) == 3


def test_a_stop_that_does_arrive_interrupts_the_call(monkeypatch):
    exploration, view = shown("triangle")
    opened = exploration._opened
    monkeypatch.setattr(opened, "step", lambda: (view.click("stop"), opened.history.stopper.check()))
    with pytest.raises(KeyboardInterrupt):
        exploration.step()
    monkeypatch.undo()
    assert exploration.step().status == "optimal"


def test_calls_from_several_threads_take_turns():
    exploration, view = shown("spin-glass")
    threads = [threading.Thread(target=call) for call in (exploration.step, exploration.figure) * 3]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert view.settled()["transport"]["at"] == 3


def test_a_refused_call_leaves_the_views_working_and_a_check_shows_in_them():
    exploration, view = shown("triangle")
    with pytest.raises(InputError, match="iterations 0 to 0"):
        exploration.go_to(5)
    view.click("step")
    before = view.settled()["pool"]
    assert exploration.check().status == "optimal"
    assert [("Checked" in "".join(pool)) for pool in (before, view.settled()["pool"])] == [False, True]


def test_python_follows_edits_and_other_models_and_the_menu_leads_back():
    exploration, view = shown("triangle")
    first = exploration.model
    view.click("tab edit", "flip 0 1")
    assert exploration.run().value == 3
    view.click("undo")
    assert exploration.model is first
    view.click("choose new")
    assert exploration.model is not first
    view.settled()
    [key] = re.findall(r'value="([^"]*)">Model<', view.header["model"])
    view.click("choose", value=key)
    assert exploration.model is first
    assert not any(sample.title in view.header["model"] for sample in GALLERY.values())


def test_a_lesson_leaves_the_run_alone_and_a_step_in_python_leaves_the_lesson():
    exploration, view = shown("ring")
    first = exploration.model
    view.click("tab lessons")
    assert exploration.model is first
    exploration.marginals()
    assert view.settled()["tab"] == "lessons"
    exploration.step()
    assert (view.settled()["tab"], view.stage["transport"]["at"]) == ("explore", 1)


@pytest.mark.parametrize("sample", ["triangle", "magnets", "three-states"])
@pytest.mark.parametrize("action", ["view search", "view answer", "view relaxation", "tab edit", "tab gap"])
def test_the_still_picture_has_the_marks_of_the_figure(sample, action):
    visitor = Visitor(sample=sample).act(action)
    frame, pool = visitor.stage["frames"][str(visitor.stage["rung"])], visitor.stage["pool"]
    traces = [json.loads(pool[part]) for part in frame["graph"][1:]]
    markers = [each for each in traces if "markers" in each["mode"] and each["marker"].get("opacity")]
    page = still(visitor.bench.published.stage, "still")
    svg = ElementTree.fromstring(base64.b64decode(re.search('base64,([^"]*)', page)[1]))
    used = [each.get("href")[1:] for each in svg.iter(f"{SVG}use")]
    assert len(used) == sum(len(each["x"]) for each in markers)
    lines = [each for each in traces if "lines" in each["mode"] and each["x"]]
    assert len(svg.findall(f"{SVG}g/{SVG}path")) == len(lines) > 0
    assert set(used) <= {each.get("id") for each in svg.find(f"{SVG}defs")}
    assert "Iteration 0</b> · bound" in page
    assert "Try it" not in page


@pytest.mark.parametrize(
    "link", [{"tab": "compare"}, {"tab": "lessons"}, {"tab": "inside"}, {"sample": "stereo-scene"}]
)
def test_whatever_else_is_on_show_has_a_still_picture_too(link):
    assert "still picture" in still(Visitor(**link).bench.published.stage, "still")


@pytest.mark.parametrize(("has_kernel", "has_anywidget"), [(True, False), (False, True)])
def test_without_anywidget_or_a_notebook_the_display_is_the_recorded_one(monkeypatch, has_kernel, has_anywidget):
    ipython = pytest.importorskip("IPython", reason="IPython is not installed")
    shell = types.SimpleNamespace(**({"kernel": object()} if has_kernel else {}))
    monkeypatch.setattr(ipython, "get_ipython", lambda: shell)
    if not has_anywidget:
        monkeypatch.setitem(sys.modules, "anywidget", None)
    shown, _ = ipython.core.formatters.DisplayFormatter().format(Exploration(sample_models.build("triangle")))
    assert shown["text/html"].startswith("<iframe")
    assert shown["text/plain"].startswith("<Exploration: iteration 0")


def test_the_example_notebook_runs_and_says_what_its_text_claims(tmp_path, monkeypatch):
    nbclient = pytest.importorskip("nbclient", reason="nbclient is not installed")
    import nbformat

    for name in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbclient.execute(nbformat.read(EXAMPLE, 4), cwd=tmp_path, timeout=300)
    [(view, picture), [run], [best], [start]] = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert "application/vnd.jupyter.widget-view+json" in view.data
    assert "bound 7" in picture.data["text/html"]
    assert run.data["text/plain"].startswith("(5.0")
    assert best.data["text/plain"] == "(5.0, 'optimal')"
    assert start.data["text/plain"].count("[0.5, 0.5]") == 6
    assert len(nbformat.writes(notebook)) < 40_000
