"""Long work cut into calls of a kernel, between which a run can stop.

Uncompiled kernels get shorter calls. So these cuts must never change a result, as those made by `BLOCK_WORK` may.
"""

from collections.abc import Callable, Iterator

import numpy as np

from solver.support import kernels
from solver.support.arrays import BLOCK_WORK, Ints

# About a tenth of a second.
_UNCOMPILED_WORK = 1_000_000


def call_work() -> int:
    """The work that one call may do now, in the units of `BLOCK_WORK`."""
    return _UNCOMPILED_WORK if kernels.may_run_uncompiled() else BLOCK_WORK


def blocks(work_start: Ints) -> Iterator[tuple[int, int]]:
    """Split rows into ranges of about one call's work, given the running total of their work."""
    first, count = 0, len(work_start) - 1
    while first < count:
        reach = int(np.searchsorted(work_start, work_start[first] + call_work(), side="right")) - 1
        last = min(count, max(first + 1, reach))
        yield first, last
        first = last


def even_blocks(count: int, work_of_each: int, poll: Callable[[], None]) -> Iterator[tuple[int, int]]:
    """The same for rows of equal work, with a poll before each range."""
    first = 0
    while first < count:
        poll()
        last = min(count, first + max(1, call_work() // max(1, work_of_each)))
        yield first, last
        first = last
