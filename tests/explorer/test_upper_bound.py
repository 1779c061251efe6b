"""A `.wcsp` file whose every assignment reaches its upper bound, in the explorer."""

import pytest

from explorer.storage import saving
from explorer.views.tabs import TABS
from solver.methods import METHODS
from tests.explorer.visitor import Visitor, run_out
from tests.formats.test_costs_and_clauses import odd_ring


@pytest.mark.parametrize("method", METHODS)
def test_no_assignment_is_shown_and_the_run_opens_again(method):
    visitor = Visitor().open(odd_ring(5)).configure(method=method)
    run_out(visitor.opened)
    assert visitor.step.status in ("infeasible", "stalled")
    assert all(tab.draw(visitor.opened, visitor.opened.options) for tab in TABS.values() if not tab.has_own_model)
    again = saving.reopen(saving.save(visitor.opened), "file")
    assert again.model.objective == visitor.opened.model.objective
    for old, new in zip(visitor.opened.history.moments, again.history.moments, strict=True):
        again.history.go_to(new)
        assert (new.step, new.incumbent) == (old.step, None)
        assert again.history.engine.bounds.value is None
