"""Edits do what their buttons say, also to hard constraints, and variables go by the names on show."""

import dataclasses
import math

import numpy as np
import pytest

from explorer.runs.table_edits import table_on
from solver import Model
from tests.explorer.test_one_language import BAYES, CUT
from tests.explorer.visitor import Visitor

OPPOSED = np.array([[-np.inf, 0], [0, -np.inf]])


def hard_ring():
    return Model.from_tables({(at, (at + 1) % 5): OPPOSED for at in range(5)})


def editing(model):
    return Visitor().open(model).act("tab edit")


def strength_field(visitor):
    return next(
        each["value"] for _, each in visitor.act("select 0 1").elements() if each.get("aria-label") == "Strength"
    )


def test_an_odd_ring_of_hard_constraints_is_lit_and_infinitely_strong():
    visitor = editing(hard_ring())
    assert "frustrated cycle" in visitor.text("legend")
    assert "The lit cycle has" in visitor.text("sentence")
    assert "infeasible" in visitor.text("sentence")
    assert strength_field(visitor) == "∞"
    assert "c changes nothing" in visitor.act("tab explore", "view search").text("caption")


@pytest.mark.parametrize("table", [OPPOSED, np.array([[2, 2, -np.inf], [2, -np.inf, 2]])])
def test_flip_swaps_what_a_hard_constraint_allows_and_forbids(table):
    visitor = editing(Model.from_tables({(0, 1): table})).act("flip 0 1")
    assert np.array_equal(np.isfinite(table_on(visitor.opened.model, (0, 1))), np.isinf(table))
    assert np.array_equal(table_on(visitor.act("flip 0 1").opened.model, (0, 1)), table)


def test_a_flip_or_a_finite_strength_makes_the_ring_feasible():
    assert editing(hard_ring()).act("flip 0 1", "tab explore", "run").step.value == 0
    assert editing(hard_ring()).act("reweight 0 1", value="3").act("tab explore", "run").step.value == -3


def test_an_edit_that_changes_nothing_keeps_the_run():
    soft, hard = Visitor(tab="edit").upload(BAYES), editing(hard_ring())
    flat, closed = (editing(Model.from_tables({(0, 1): np.full((2, 2), entry)})) for entry in (1, -np.inf))
    tries = [(visitor, "reweight 0 1", strength_field(visitor)) for visitor in (soft, hard, flat)]
    tries += [(soft, "reweight 0 1", repr(math.log(9))), (hard, "reweight 0 1", "inf"), (closed, "reweight 0 1", "2")]
    for visitor, action, typed in [*tries, (flat, "flip 0 1", ""), (closed, "flip 0 1", "")]:
        history = visitor.opened.history
        assert visitor.act(action, value=typed).notice
        assert visitor.opened.history is history
        assert not visitor.opened.is_edited


def named(*names):
    model = Model.from_tables({(0, 1): np.eye(2), (1, 2): np.eye(2), (0, 2): -np.eye(2)})
    return Visitor().open(dataclasses.replace(model, names=names))


@pytest.mark.parametrize(
    ("names", "found", "missing", "fresh"),
    [
        (("1", "2", "3"), "1", "0", "4"),
        (("v1", "v2", "v3"), "v1", "0", "v4"),
        (("30", "1", "20"), "1", "2", "31"),
        (("rain", "wet", "cold"), "wet", "3", "A"),
    ],
)
def test_a_typed_number_is_a_place_only_where_no_name_has_a_number(names, found, missing, fresh):
    visitor = named(*names).act("tab gap")
    assert f"Variable {found}Close" in visitor.act("find", variable="1").text("panel")
    assert f"they are called {', '.join(names)}" in visitor.act("find", variable=missing).notice
    assert visitor.act("tab edit", "add-variable").opened.model.names == (*names, fresh)


def test_a_typed_cycle_goes_by_the_files_numbers():
    visitor = Visitor().upload(CUT).act("view search")
    assert "there is no variable '0'" in visitor.act("name", cycle="0 1 2").notice
    assert visitor.act("name", cycle="1 3 4").opened.choice.named[0].variables == (0, 2, 3)
