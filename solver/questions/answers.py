"""What the questions return. Every value is that of an assignment, summed from the model's own tables."""

import dataclasses
import math
from typing import Literal, TypeAlias

import numpy as np

from solver.support.arrays import Floats
from solver.support.stopping import StopReason

AnswerStatus: TypeAlias = Literal["exact", StopReason]


@dataclasses.dataclass(frozen=True)
class Solution:
    """An allowed assignment."""

    value: float
    assignment: tuple[int, ...]


@dataclasses.dataclass(frozen=True)
class Ranking:
    """The best solutions, in order. If the work was cut short, those that are listed are still the best."""

    status: AnswerStatus
    solutions: tuple[Solution, ...]
    bound: float
    """No solution that is left out is worth more; minus infinity if none is left out."""
    notices: tuple[str, ...] = ()


@dataclasses.dataclass(frozen=True)
class WhatIf:
    """The best solution with some states forced."""

    status: AnswerStatus
    value: float | None
    """None if no solution with those states is known. If the status is `exact`, there is none."""
    bound: float
    assignment: tuple[int, ...] | None
    cost: float | None
    """The optimum less `value`."""
    changed: tuple[int, ...]
    """The variables whose states differ from the optimum's."""
    notices: tuple[str, ...] = ()


@dataclasses.dataclass(frozen=True, eq=False)
class MaxMarginals:
    """For each variable, an array with an entry for each of its states."""

    status: AnswerStatus
    values: tuple[Floats, ...]
    """The best value known with that state; minus infinity if there is none."""
    bounds: tuple[Floats, ...]
    """No solution with that state is worth more. An entry is finished when this equals its value."""

    @property
    def margins(self) -> tuple[float | None, ...]:
        """For each variable, what its second best state costs. Infinite if it has no other; None if not yet known."""
        return tuple(map(_margin, self.values, self.bounds))


def _margin(values: Floats, bounds: Floats) -> float | None:
    known, possible = (np.sort(np.append(each, -np.inf))[-2:] for each in (values, bounds))
    second, best = known.tolist()
    return best - second if best > -math.inf and np.array_equal(known, possible) else None


@dataclasses.dataclass(frozen=True)
class Frustration:
    """The numbers of the tables on two variables, sorted by the optima in which they miss their best entry."""

    status: AnswerStatus
    in_every: tuple[int, ...]
    in_some: tuple[int, ...]
    in_none: tuple[int, ...]
    unfinished: tuple[int, ...]


@dataclasses.dataclass(frozen=True)
class Conflict:
    """Tables that cannot all be allowed, given some observations. If the status is `exact`, none can be spared."""

    status: AnswerStatus
    tables: tuple[int, ...] | None
    """Their numbers from 0. None if the model has a solution, or has not been proved to have none."""
    observations: tuple[int, ...] = ()
    """The observed variables that take part."""
    by_upper_bound: bool = False
    """Whether they forbid nothing together, but cost more than a wcsp file's upper bound allows."""
