"""Undo restores everything, Redo loses nothing either, and no other action drops what the user has picked."""

import pytest

from explorer.runs.c_values import c_index_of
from explorer.runs.listing import route_of
from explorer.storage import saving
from tests.explorer.visitor import Visitor


def seen_in(visitor, *tabs):
    return [visitor.act(f"tab {tab}").frame for tab in tabs], visitor.chosen, visitor.link


@pytest.mark.parametrize("edit", ["flip 0 1", "remove 3", "add-variable", "observe 2"])
def test_undo_restores_the_run_the_comparison_and_the_check(edit):
    visitor = Visitor(sample="spin-glass").act("run", "check", "select 3", "tab compare", "finish", "back")
    tabs = ("explore", "compare", "gap", "edit")
    before = seen_in(visitor, *tabs)
    assert "Optimal: checked" in visitor.text("readings")
    visitor.act(edit, state="1").act("tab explore", "step")
    after = seen_in(visitor, *tabs)
    assert seen_in(visitor.act("undo"), *tabs) == before
    assert seen_in(visitor.act("redo"), *tabs) == after


@pytest.mark.parametrize("change", ["preset c", "restart", "remove-run 1", "add-run", "configure 1"])
def test_undo_takes_back_a_change_of_the_comparison(change):
    visitor = Visitor(sample="spin-glass", step=2, tab="compare").act("finish")
    before = visitor.frame
    assert visitor.act(change, method="auto").frame != before
    assert "Undid" in visitor.act("undo").notice
    assert visitor.frame == before


@pytest.mark.parametrize(("lesson", "move"), [(8, "move 2"), (14, "step")])
def test_undo_takes_back_starting_a_lesson_again(lesson, move):
    visitor = Visitor(lesson=lesson)
    fresh, before = visitor.frame, visitor.act(move).frame
    assert visitor.act("lesson-again").frame == fresh
    assert visitor.act("undo").frame == before


def test_undo_takes_back_uploaded_evidence():
    visitor = Visitor(sample="spin-glass", step=2)
    before = visitor.frame
    assert visitor.upload(("seen.evid", b"1 0 1")).opened.model.evidence == {0: 1}
    assert visitor.act("undo").frame == before
    assert "nothing to undo" in visitor.act("undo").notice


def test_changes_of_a_large_models_comparison_do_not_push_its_earlier_run_out():
    visitor = Visitor(sample="spin-glass", size=13, step=1)
    first = visitor.opened.history
    visitor.act("observe 0", state="1").act("tab compare", *["preset c", "preset trees"] * 3, *["undo"] * 7)
    assert visitor.opened.history is first


def ticked_routes(opened):
    listing = opened.listing(opened.options)
    return {route_of(listing.cycles[row]) for row in listing.ticked}


def test_moving_c_keeps_typed_cycles_and_ticks():
    visitor = Visitor(sample="spin-glass", c=1).act("name", cycle="7 8 9 15 14 13").act("tick 0")
    picked = ticked_routes(visitor.opened)
    assert len(picked) > 1
    for c in (128, 4, 1, 16):
        assert ticked_routes(visitor.act("c", c_index=c_index_of(c)).opened) == picked
        assert "x7 – x8 – x9 – x15 – x14 – x13" in visitor.text("panel")
    assert "Ticked before c or the tree changed" in visitor.text("panel")
    assert ticked_routes(visitor.act("option tree", value="dfs").opened) == picked

    reopened = saving.reopen(saving.save(visitor.opened), "file")
    assert ticked_routes(reopened) == picked
    assert set(map(route_of, visitor.act("step").step.cycles)) == picked


def test_a_double_click_removes_one_variable():
    visitor = Visitor(sample="ring", size=6, tab="edit")
    visitor.act("remove 2", "remove 2", only_on=visitor.stage["edition"])
    assert visitor.opened.model.names == ("x0", "x1", "x3", "x4", "x5")


def test_undoing_a_line_up_leaves_the_run_and_its_options_alone():
    visitor = Visitor(sample="spin-glass", tab="compare").act("preset c", "tab explore", "step", "step")
    visitor.act("option method", value="auto").act("undo")
    assert (visitor.step.iteration, visitor.opened.options.method) == (2, "auto")


def test_a_large_model_keeps_its_first_run_through_any_number_of_changes():
    visitor = Visitor(sample="spin-glass", size=13, step=1)
    first = visitor.opened.history
    for variable in range(6):
        visitor.act(f"observe {variable}", state="1")
    assert "all the earlier changes" in visitor.act("undo", "undo", "undo").notice
    assert visitor.opened.history is first
