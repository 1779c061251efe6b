"""Looking at a tab never changes the run, and the browser's Back returns to a place without losing it."""

from urllib.parse import parse_qsl

import pytest

import sample_models
from explorer.views.tabs import TABS
from tests.explorer.visitor import Visitor

RUNS = {
    "proved": ({"sample": "spin-glass"}, ["run"]),
    "gone back, with a choice": ({"sample": "large-spin-glass"}, ["step", "step", "step", "back", "tick 0"]),
    "stalled": ({"sample": "torus-cut"}, ["run"]),
    "auto, under way": ({"sample": "spin-glass", "size": 12, "method": "auto"}, ["step"]),
}


def state_of(opened):
    history = opened.history
    dual = history.engine.relaxation.dual
    run = (history, history.current, history.tip, tuple(history.moments), opened.options, opened.choice)
    return *run, dual.to_node.tobytes(), dual.to_edge.tobytes()


@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize("run", RUNS)
def test_looking_at_a_tab_leaves_the_run_and_its_next_step_as_they_were(run, tab):
    link, actions = RUNS[run]
    visitor, undisturbed = (Visitor(**link).act(*actions) for _ in range(2))
    before = state_of(visitor.opened)
    visitor.act(f"tab {tab}", "tab explore")
    assert state_of(visitor.opened) == before
    assert visitor.act("step").step.bound == undisturbed.act("step").step.bound


def test_edit_shows_the_model_without_what_the_run_added():
    fresh = Visitor(sample="ring", size=6, tab="edit")
    proved = Visitor(sample="ring", size=6).act("run", "tab edit")
    assert proved.frame["graph"] == fresh.frame["graph"]
    assert "Optimal" in proved.text("readings")
    assert proved.act("flip 0 1").step.iteration == 0
    assert proved.act("undo").step.iteration == 1


def address_of(visitor):
    return dict(parse_qsl(visitor.stage["address"]["query"]))


@pytest.mark.parametrize("uploaded", [False, True])
def test_returning_to_an_address_follows_its_place_and_keeps_the_run(uploaded):
    visitor = Visitor(sample="spin-glass")
    if uploaded:
        visitor.open(sample_models.build("large-spin-glass"))
    mine = visitor.opened
    trail = []
    for action in ("tab explore", "tab gap", "lesson 1", "lesson 2", "tab compare"):
        visitor.act(action)
        trail.append((address_of(visitor), visitor.stage["address"]["place"]))
    assert len({place for _, place in trail}) == len(trail)

    visitor.act("tab explore", "step", "step")
    assert visitor.stage["address"]["place"] == trail[0][1]
    for address, place in reversed(trail):
        assert visitor.act("return", **address).stage["address"]["place"] == place
    assert visitor.opened is mine
    assert visitor.step.iteration == 2


def test_returning_to_the_open_lesson_keeps_its_steps():
    visitor = Visitor(sample="spin-glass").act("lesson 2")
    address = address_of(visitor)
    lesson = visitor.opened
    assert visitor.act("tab gap").act("return", **address).opened is lesson


def test_a_step_of_play_does_not_land_on_the_next_model():
    visitor = Visitor(sample="large-spin-glass")
    played = visitor.stage["edition"]
    assert visitor.act("step", only_on=played).step.iteration == 1
    assert visitor.open(sample_models.build("ring")).act("step", only_on=played).step.iteration == 0
