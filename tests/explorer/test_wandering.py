"""Seeded visitors who press whatever the page and its header offer, on awkward models.

After each action, nothing has failed or overclaimed, the model on show is the one last chosen, every edge that a
sentence names is marked, and Undo restores what was there. RANDOM_MODELS=2000 runs the long version.
"""

import math
import random
import time

import pytest

from explorer.runs.c_values import C_VALUES
from explorer.storage import saving
from explorer.workbench.header import Form, Menu
from explorer.workbench.workbench import Workbench
from solver.formats import read_model
from solver.model.uai_text import write_uai
from tests import oracles
from tests.explorer import reading
from tests.explorer.test_choosing import QUBO, TRUNCATED
from tests.explorer.test_one_language import FRIENDS
from tests.explorer.visitor import Visitor
from tests.oracles import model_count

TYPED = ["", "0", "1", "2", "0 1 2", "x2,x1,x0,x3", "1 1 1", "-1", "1e400", "nan", "0.5", "<b>", "٣", "²", "9" * 30]
FIELDS = ["cycle", "variable", "state", "value", "number"]
LEFT_ALONE = ("tab lessons", "lesson", "finish", "choose new")
SMALL_SAMPLES = ("triangle", "hexagon", "villages", "figure-eight")


class Wanderer:
    """It keeps its own account of which model it has chosen, and of all the work that it has edited."""

    def __init__(self, seed, monkeypatch):
        self.choose = random.Random(seed)
        self.visitor = Visitor(Workbench(threads=seed % 4 < 2, draws_ahead=False), sample="triangle")
        model = oracles.random_model(seed) if seed % 2 else oracles.frustrated_model(seed, 7, 2 + seed % 3)
        own = ("mine.UAI.LG", write_uai(model).encode())
        self.files = [own, own, QUBO, FRIENDS]
        self.visitor.open(model)
        self.chosen = self.visitor.opened
        self.identities = {self.visitor.header.model.value: self.chosen}
        self.edited = set()
        self.paused, clock = 0, time.monotonic
        monkeypatch.setattr(time, "monotonic", lambda: clock() + self.paused)

    def move(self):
        moves = [self.press] * 10 + [self.transport] * 3 + [self.click, self.move_c, self.edit] * 2
        self.choose.choice([*moves, self.set, self.set, self.pick_a_model, self.upload, self.upload, self.pause])()
        visitor = self.visitor
        assert visitor.opened is self.chosen
        assert self.identities.setdefault(visitor.header.model.value, self.chosen) is self.chosen
        assert visitor.chosen.startswith(self.chosen.title)
        self.edited = {each for each in {*self.edited, self.chosen} if each.is_edited}
        assert self.edited <= {self.identities.get(identity) for identity in visitor.header.model.choices}
        reading.assert_named_edges_are_marked(visitor)

    def seen(self):
        return self.visitor.frame, self.visitor.chosen, self.visitor.link, self.visitor.stage["transport"]

    def send(self, action):
        """As the stage does, once or as a double click; and if that was a change, there and back with Undo."""
        visitor, before, model = self.visitor, self.seen(), self.chosen.model
        earlier = list(self.chosen.earlier)
        fields = {field: self.choose.choice(TYPED) for field in FIELDS} | {"only_on": visitor.stage["edition"]}
        for _ in range(self.choose.choice([1, 1, 1, 2])):
            visitor.bench.act(action, fields)
        visitor.wait()
        if action in ("undo", "redo"):
            return
        assert self.chosen.model.variable_count >= model.variable_count - 1
        changes = len(self.chosen.earlier) - len(earlier)
        assert changes or self.chosen.model is model
        if changes:
            after = self.seen()
            visitor.act(*["undo"] * changes)
            assert (self.seen(), self.chosen.model) == (before, model)
            visitor.act(*["redo"] * changes)
            assert self.seen() == after

    def offered(self):
        elements = [each for _, each in self.visitor.elements() if "disabled" not in each]
        actions = [each.get("data-action") or each.get("data-edit") for each in elements]
        return [action for action in actions if action and action not in LEFT_ALONE]

    def press(self):
        self.send(self.choose.choice(self.offered()))

    def edit(self):
        self.send("tab edit")
        self.send(
            self.choose.choice([each for each in self.offered() if each.startswith(("select", "toggle", "pane"))])
        )
        self.send(self.choose.choice([each for each in self.offered() if not each.startswith("tab")]))

    def transport(self):
        self.send(self.choose.choice(["step", "step", "step", "back", "goto 1"]))

    def click(self):
        figures = [part for part in self.visitor.frame.values() if isinstance(part, dict)]
        clicks = [each for figure in figures for trace in figure["data"] for each in trace.get("customdata") or ()]
        self.send(self.choose.choice([each for each in clicks if each] or self.offered()))

    def move_c(self):
        choice = self.chosen.choice
        self.visitor.act("c", c_index=self.choose.randrange(len(C_VALUES)))
        assert self.chosen.choice is choice

    def set(self):
        visitor, before = self.visitor, self.chosen
        control = self.choose.choice([visitor.header.method, *visitor.header.settings])
        if control.name == "preview":
            self.read_again()
            return
        if isinstance(control, Form):
            self.edited.discard(before)
            self.chosen = visitor.act(control.action).opened
            assert self.chosen is not before
            return
        values = list(control.choices) if isinstance(control, Menu) else ["", "2", "3"]
        value = self.choose.choice(values)
        visitor.act(control.action, value=value)
        if control.name == "start" and value != control.value:
            self.chosen = visitor.opened
            assert (self.chosen.model, self.chosen.options.start) == (before.model, value)
        shown = visitor.header.method if control.name == "method" else visitor.setting(control.name)
        assert str(shown.value or "") == value

    def read_again(self):
        format, sense = self.choose.choice(["", "", "qubo", "wcsp"]), self.choose.choice(["", "min", "max"])
        before = self.chosen
        self.chosen = self.visitor.act("preview again").read_as(format=format, sense=sense).opened
        if self.chosen is not before:
            self.assert_is_read_as(format or None, sense or None)
        assert not self.visitor.act("preview cancel").stage["sheet"]

    def assert_is_read_as(self, format, sense):
        expected = read_model(dict(self.files)[self.chosen.title], self.chosen.title, format, sense)
        assert write_uai(self.chosen.model) == write_uai(expected)
        assert self.visitor.step.status != "interrupted"

    def pick_a_model(self):
        choices = self.visitor.header.model.choices
        key = self.choose.choice([key for key in choices if key in SMALL_SAMPLES or key in self.identities])
        opened = self.visitor.act("choose", value=key).opened
        self.chosen = self.identities.get(key, opened)
        assert key in self.identities or (opened.origin.name, len(opened.history.moments)) == (key, 1)

    def upload(self):
        file = self.choose.choice([*self.files, TRUNCATED, ("seen.evid", b"1 0 0")])
        for _ in range(self.choose.choice([1, 1, 2])):
            self.visitor.bench.upload([file])
        if not self.visitor.wait().refused and file in self.files:
            assert self.visitor.opened is not self.chosen
            self.chosen = self.visitor.opened
            assert self.chosen.title == file[0]
            self.assert_is_read_as(None, None)

    def pause(self):
        """A long silence, in which the connection may also be lost for a while."""
        before = self.seen()
        self.paused += 1000
        if self.choose.random() < 0.5:
            self.visitor.bench.abandon()
            self.visitor.bench.resume()
        self.visitor.act("dismiss")
        assert self.seen() == before


@pytest.mark.parametrize("seed", range(model_count(100) // 5))
def test_no_sequence_of_actions_fails_misleads_or_loses_work(seed, monkeypatch):
    wanderer, optima = Wanderer(seed, monkeypatch), {}
    visitor = wanderer.visitor
    for _ in range(100):
        wanderer.move()
        model, step = visitor.opened.model, visitor.step
        if model not in optima:
            optima[model] = oracles.optimum(model) if math.prod(model.states.tolist()) < 1e6 else None
        if (best := optima[model]) is not None:
            assert step.bound >= best - oracles.slop(model)
            assert step.status != "optimal" or step.value >= best - max(1e-4, step.tolerance)
            assert step.status != "infeasible" or best == -math.inf
    reopened = saving.reopen(saving.save(visitor.opened), "saved.exploration")
    for old, new in zip(visitor.opened.history.moments, reopened.history.moments, strict=True):
        reopened.history.go_to(new)
        assert new.step == old.step
