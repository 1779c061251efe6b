"""A cycle of the projection graph, and the two criteria that score it."""

import dataclasses
from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver.dual.beliefs import Beliefs
from solver.dual.relaxation import Triangle, pair_of
from solver.support.arrays import Floats, MutableFloats
from solver.support.kernels import kernel, larger


def steps_of(walk: Sequence[int]) -> list[tuple[int, int]]:
    """The consecutive pairs of a closed walk."""
    return list(zip(walk, (*walk[1:], *walk[:1]), strict=True))


def _uses(walk: Sequence[int]) -> list[int]:
    """For each step of a closed walk, how many of its steps share that edge."""
    pairs = [pair_of(a, b) for a, b in steps_of(walk)]
    counts = Counter(pairs)
    return [counts[pair] for pair in pairs]


@dataclasses.dataclass(frozen=True)
class Cycle:
    """A closed walk over variables, with a partition at each stop. A variable may come up more than once."""

    variables: tuple[int, ...]
    partitions: tuple[tuple[int, ...], ...]
    """The states on one side of each stop's split."""
    weights: tuple[float, ...]
    """s (Eq. 10) from each stop to the next."""
    loops: tuple[tuple[Triangle, ...], ...]
    """The triangles of each simple loop in the walk; none if the cycle is enforced as an inequality."""

    def __len__(self) -> int:
        return len(self.variables)

    @property
    def guaranteed(self) -> float:
        """Eq. 6: what one step on the lambda of this cycle's inequality takes off the bound.

            d(C, F, pi) = max(0, min over ij in C of w_ij),    w_ij = -s_ij in F and s_ij outside it

        F is the steps with negative s, so w = |s|; it must have an odd size. An edge that the walk uses m times gives
        each use 1/m of its weight.
        """
        if sum(weight < 0 for weight in self.weights) % 2 == 0:
            return 0.0
        return min(abs(weight) / uses for weight, uses in zip(self.weights, _uses(self.variables), strict=True))

    @property
    def weakest(self) -> int:
        """The stop that the edge with the smallest |s| leaves."""
        return int(np.argmin(np.abs(self.weights)))


@kernel
def _max_plus(left: Floats, right: Floats, rows: int, product: MutableFloats) -> None:
    """Raise product[x, z] to the maximum over y of left[x, y] + right[y, z]. All three are flat, row by row."""
    inner, columns = len(left) // rows, len(product) // rows
    for x in range(rows):
        out = np.uint64(x * columns)
        for y in range(inner):
            value = left[x * inner + y]
            row = np.uint64(y * columns)
            for z in range(np.uint64(columns)):
                product[out + z] = larger(product[out + z], value + right[row + z])


def cluster_decrease(beliefs: Beliefs, walk: Sequence[int]) -> float:
    """Eq. 3: what one update of a cluster over the whole cycle takes off the bound, in O(k^3) a step.

        d(C) = sum over e in C of max b_e(x_e)  -  max over x_C of [sum over e in C of b_e(x_e)]

    With each table's maximum taken out, the first sum is 0. `reach`, of shape (k_first, k_current), is the best sum
    along the walk so far for each state of its two ends. The walk ends where it began, so the diagonal has the answer.

    Where the walk returns to a variable, its visits count as separate variables and share any edge that
    they both use. That can only understate d(C), and is still at least `Cycle.guaranteed`.
    """
    tables = [beliefs.of_pair(a, b) / uses for (a, b), uses in zip(steps_of(walk), _uses(walk), strict=True)]
    if min(table.max() for table in tables) == -np.inf:
        return 0.0
    rows = len(tables[0])
    reach = (tables[0] - tables[0].max()).ravel()
    for table in tables[1:]:
        previous = reach
        reach = np.full(rows * table.shape[1], -np.inf)
        _max_plus(previous, (table - table.max()).ravel(), rows, reach)
    diagonal = reach[:: rows + 1]
    return abs(float(diagonal.max()))
