"""The usual things for a table to want, for any number of variables and states."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np

from solver.support.arrays import Flags, Floats

Pattern: TypeAlias = Literal["alike", "opposed", "even", "odd"]
"""All variables in the same state, or not; the numbers of their states adding up to an even number, or an odd one."""
PATTERNS: tuple[Pattern, ...] = get_args(Pattern)


def pleasing(pattern: Pattern, shape: Sequence[int]) -> Flags:
    """The entries of a table that follow the pattern."""
    states = np.indices(shape, sparse=True)
    wanted = np.ones(shape, dtype=np.bool_)
    if pattern in ("even", "odd"):
        return np.asarray(wanted & (sum(states) % 2 == (pattern == "odd")))
    for other in states[1:]:
        wanted &= other == states[0]
    return wanted if pattern == "alike" else ~wanted


def table_wanting(pattern: Pattern, shape: Sequence[int], strength: float) -> Floats:
    """It scores `strength` for the pattern, and 0 otherwise. An infinite strength forbids all else, and scores 0."""
    pleased, disappointed = (0.0, -np.inf) if strength == np.inf else (strength, 0.0)
    return np.where(pleasing(pattern, shape), pleased, disappointed)
