"""The triplet method: score every triangle of the graph by d(C) (Eq. 3) and keep the best."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from solver.dual.beliefs import Beliefs
from solver.dual.graph import Graph, Neighbours
from solver.dual.relaxation import Triangle
from solver.support.arrays import Floats, Ints, MutableFloats, MutableInts, ints, starts
from solver.support.calls import blocks
from solver.support.kernels import helper, kernel, larger

# The work for each entry of an edge and each neighbour of its ends. It only sets how often `poll` is called.
_TRIANGLE_WORK = 4


@dataclasses.dataclass(frozen=True)
class Triplet:
    """A triangle of the graph, and what adding it as a cluster takes off the bound."""

    variables: Triangle
    decrease: float


class _Ranking(NamedTuple):
    scores: MutableFloats
    """Falling; -1 marks a free place."""
    keys: MutableInts
    """The edge of the two lower variables, times the number of variables, plus the third."""


@kernel
def _row_maxima(graph: Graph, tables: Floats, maxima: MutableFloats) -> None:
    """The best entry of each row of each edge, placed like the edge's message to `u`."""
    for edge in range(len(graph.u)):
        columns = graph.states[graph.v[edge]]
        for x in range(graph.states[graph.u[edge]]):
            row = np.uint64(graph.edge_start[edge] + x * columns)
            best = -np.inf
            for y in range(np.uint64(columns)):
                best = larger(best, tables[row + y])
            maxima[graph.message_start[edge] + x] = best


@helper
def _joint_maximum(graph: Graph, tables: Floats, rows: Floats, ab: int, ac: int, bc: int) -> float:
    """The maximum of b_ab + b_ac + b_bc over a triangle's joint states. `rows` holds the maxima of the tables' rows.

    Most pairs (a, b) cannot beat the best so far even with the best c for each, so this is rarely cubic.
    """
    states, _, us, vs, edge_start, row_start = graph
    ka, kb, kc = states[us[ab]], states[vs[ab]], states[vs[ac]]
    best = -np.inf
    for a in range(ka):
        for b in range(kb):
            pair = tables[edge_start[ab] + a * kb + b]
            if pair + rows[row_start[ac] + a] + rows[row_start[bc] + b] > best:
                from_a, from_b = edge_start[ac] + a * kc, edge_start[bc] + b * kc
                for c in range(kc):
                    best = larger(best, pair + tables[from_a + c] + tables[from_b + c])
    return best


@helper
def _holds(ordered: Ints, key: int) -> bool:
    """Whether a sorted array holds a key."""
    low = 0
    high = len(ordered)
    while low < high:
        middle = (low + high) // 2
        if ordered[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low < len(ordered) and bool(ordered[low] == key)


@kernel
def _rank_triangles(
    graph: Graph,
    neighbours: Neighbours,
    tables: Floats,
    rows: Floats,
    peaks: Floats,
    known: Ints,
    first: int,
    last: int,
    ranking: _Ranking,
) -> None:
    """Score the triangles a < b < c whose edge ab is from `first` to before `last`, and keep the best in `ranking`.

    The third corners c are found by walking down the sorted neighbours of a and of b together.
    """
    start, other, edges = neighbours
    scores, keys = ranking
    for ab in range(first, last):
        a, b = graph.u[ab], graph.v[ab]
        at_a, at_b = start[a + 1] - 1, start[b + 1] - 1
        while at_a >= start[a] and at_b >= start[b] and min(other[at_a], other[at_b]) > b:
            c, c_of_b = other[at_a], other[at_b]
            if c == c_of_b:
                key = ab * len(graph.states) + c
                ac = edges[at_a]
                bc = edges[at_b]
                if not _holds(known, key):
                    joint = _joint_maximum(graph, tables, rows, ab, ac, bc)
                    score = max(peaks[ab] + peaks[ac] + peaks[bc] - joint, 0.0)
                    place = len(scores)
                    while place > 0 and scores[place - 1] < score:
                        place -= 1
                        if place + 1 < len(scores):
                            scores[place + 1] = scores[place]
                            keys[place + 1] = keys[place]
                    if place < len(scores):
                        scores[place], keys[place] = score, key
            at_a -= c >= c_of_b
            at_b -= c <= c_of_b


def best_triplets(
    beliefs: Beliefs, known: Iterable[Triangle], count: int, poll: Callable[[], None]
) -> tuple[Triplet, ...]:
    """The `count` triangles abc with the largest d(C) (Eq. 3) that are not `known` already, best first.

    d(abc) = max b_ab + max b_ac + max b_bc - max over x of [b_ab(x_a, x_b) + b_ac(x_a, x_c) + b_bc(x_b, x_c)]
    """
    graph = beliefs.graph
    variable_count = len(beliefs.graph.states)
    if beliefs.bound == -np.inf:
        return ()
    a, b, c = ints(list(known)).reshape(-1, 3).T
    edge_keys = graph.u * variable_count + graph.v
    by_key = np.argsort(edge_keys)
    known_edges = by_key[np.searchsorted(edge_keys, a * variable_count + b, sorter=by_key)]
    known_keys = np.sort(known_edges * variable_count + c)

    rows = np.empty(graph.message_start[-1])
    degree = np.diff(beliefs.neighbours.start)
    _row_maxima(graph, beliefs.edge, rows)
    ranking = _Ranking(np.full(count, -1.0), np.zeros(count, dtype=np.int64))
    work = _TRIANGLE_WORK * np.diff(graph.edge_start) * (degree[graph.u] + degree[graph.v])
    for first, last in blocks(starts(work)):
        poll()
        _rank_triangles(
            graph, beliefs.neighbours, beliefs.edge, rows, beliefs.edge_maxima, known_keys, first, last, ranking
        )
    found = ranking.scores >= 0
    return tuple(
        Triplet((int(graph.u[key // variable_count]), int(graph.v[key // variable_count]), key % variable_count), score)
        for score, key in zip(ranking.scores[found].tolist(), ranking.keys[found].tolist(), strict=True)
    )
