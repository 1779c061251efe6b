"""What the model's own tables make of a cycle.

The search finds a cycle in the beliefs, whose signs need not be the tables' wishes. Only Search shows beliefs, so
elsewhere a cycle is called frustrated only if the tables that are drawn say so.
"""

import itertools
import math
from collections import Counter
from functools import cached_property

import numpy as np

from explorer.drawing.numbers import noticeable
from explorer.runs.fractions import asked_of
from explorer.runs.listing import is_frustrated
from explorer.runs.wishes import Wishes
from solver import Cycle
from solver.inspection import steps_of
from solver.support.arrays import Flags, Floats

# A walk that comes to variables twice is tried for each choice of their states, up to this many choices.
_MOST_CHOICES = 256


class LitCycle:
    """A cycle, read on the tables of its edges."""

    def __init__(self, wishes: Wishes, cycle: Cycle) -> None:
        self.cycle = cycle
        self._wishes = wishes
        self._steps = list(steps_of(cycle.variables))

    @cached_property
    def _pleasing(self) -> list[Flags]:
        """For each edge, the pairs of states that please its tables. All do, if it has none."""
        wishes, masks = self._wishes, []
        for a, b in self._steps:
            mask = np.ones(wishes.model.states[[a, b]], dtype=np.bool_)
            for factor in wishes.on_pair(a, b):
                mask &= wishes.table_from(factor, a) >= wishes.best[factor] - noticeable()
            masks.append(mask)
        return masks

    @cached_property
    def is_frustrated_in_tables(self) -> bool:
        """Whether it has been shown that every assignment disappoints a table on one of its edges."""
        variables, states = self.cycle.variables, self._wishes.model.states
        fixed = [variable for variable, visits in Counter(variables).items() if visits > 1 or variable == variables[0]]
        if math.prod(states[fixed].tolist()) > _MOST_CHOICES:
            return False
        choices = itertools.product(*map(range, states[fixed]))
        return not any(self._can_be_pleased(dict(zip(fixed, choice, strict=True))) for choice in choices)

    def _can_be_pleased(self, fixed: dict[int, int]) -> bool:
        reached = np.array([fixed[self.cycle.variables[0]]])
        for (_, there), pleasing in zip(self._steps, self._pleasing, strict=True):
            reached = np.flatnonzero(pleasing[reached].any(axis=0))
            if there in fixed:
                reached = reached[reached == fixed[there]]
        return len(reached) > 0

    @property
    def asks_what_tables_want(self) -> bool:
        """Whether to go against its sign on an edge is exactly to disappoint that edge's table."""
        asked = (asked_of(self.cycle, stop, pleasing.shape) for stop, pleasing in enumerate(self._pleasing))
        return all(map(np.array_equal, asked, self._pleasing))

    def disappointed(self, shortfalls: Floats) -> list[tuple[int, int]]:
        """Its edges with a table that falls short, each once."""
        edges = dict.fromkeys((min(step), max(step)) for step in self._steps)
        return [edge for edge in edges if (shortfalls[self._wishes.on_pair(*edge)] > noticeable()).any()]

    @property
    def key(self) -> tuple[str, str]:
        """Its entry in the key of a picture of the tables."""
        if self.is_frustrated_in_tables:
            return "lit", "frustrated cycle"
        return "lit", "frustrated in the beliefs" if is_frustrated(self.cycle) else "your cycle"
