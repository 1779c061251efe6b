"""Which states a solution near the optimum can have, by `auto`'s descents, cycle inequalities and pruning.

They work as in a solve, but prune only what cannot come within a margin of the optimum.
"""

import math

import numpy as np

from solver.dual.programme import written_size
from solver.dual.relaxation import Relaxation
from solver.methods.auto import tuning
from solver.methods.auto.cycles import find_cycles
from solver.methods.auto.descent import descend_smoothly, pass_sequentially
from solver.methods.auto.pruning import prune, states_that_may_reach
from solver.methods.auto.reduced import ReducedProblem
from solver.methods.auto.workspace import Workspace
from solver.problem.bounds import Bounds
from solver.questions.inquiry import Inquiry
from solver.support.arrays import Flags

# It prunes for this many times the margin that is asked for, so that the next few margins need no new work.
_MARGINS_AHEAD = 6
# The smoothed descent holds the whole programme, so it waits until pruning has left no more nonzeros than this.
_MOST_NONZEROS = 2_000_000
# It ends when the gap is under a share of the margin, or so many rounds together have closed under a share of the gap.
_SMALL_GAP = 0.02
_PATIENCE = 4
_WORTH_GOING_ON = 0.2


class Narrowing:
    """It keeps its work for as long as the margins that are asked for stay within what it pruned for."""

    def __init__(self, inquiry: Inquiry, allowed: Flags) -> None:
        self._inquiry, self._allowed = inquiry, allowed
        self._reduced: ReducedProblem | None = None
        self._floor = math.inf

    def states_for(self, value: float) -> Flags:
        """Every solution that is worth at least this has only these states."""
        if self._reduced is None or value < self._floor:
            best = self._inquiry.best.value
            self._reduced = None  # or both would be in memory at once
            self._floor = best - _MARGINS_AHEAD * (best - value)
            self._reduced = self._narrowed(self._floor)
        keep = self._reduced.kept.copy()
        keep[np.flatnonzero(keep)] = states_that_may_reach(self._reduced, value)
        return keep

    def _narrowed(self, floor: float) -> ReducedProblem:
        inquiry, problem = self._inquiry, self._inquiry.problem
        assert inquiry.best.assignment is not None
        space = Workspace(problem, Bounds(problem, incumbent=problem.evaluate(inquiry.best.assignment)), inquiry.poll)
        reduced = ReducedProblem(Relaxation(problem.potentials))
        if not self._allowed.all():
            reduced.restrict(self._allowed)
        gaps = [math.inf] * _PATIENCE
        while _SMALL_GAP * (inquiry.best.value - floor) < gaps[-1] <= (1 - _WORTH_GOING_ON) * gaps[-_PATIENCE]:
            if len(gaps) == _PATIENCE or written_size(reduced.relaxation) > _MOST_NONZEROS:
                pass_sequentially(space, reduced, tuning.FIRST_PASSES)
            else:
                find_cycles(space, reduced)
                descend_smoothly(space, reduced, tuning.DESCENT_STEPS)
            prune(reduced, floor)
            gaps.append(reduced.beliefs.bound - inquiry.best.value)
        return reduced
