"""The projection graph's edges and their weights s (Eq. 10)."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.dual.beliefs import Beliefs
from solver.dual.graph import Graph
from solver.search.partitions import Partitions, singletons
from solver.support.arrays import Floats, Ints, MutableFloats, MutableInts, starts
from solver.support.calls import blocks
from solver.support.kernels import helper, kernel, larger


class Edges(NamedTuple):
    """Weighted edges between projection nodes. A weight is infinite where hard zeros force the sign."""

    head: MutableInts
    tail: MutableInts
    weight: MutableFloats


class _Splits(NamedTuple):
    start: Ints
    """Each variable's singleton nodes, then each variable's group nodes."""
    member_start: Ints
    members: Ints
    negligible: float
    """A weight up to this size counts as 0."""


class _SingletonScratch(NamedTuple):
    """An item for each row of an edge's table."""

    row_best: MutableFloats
    row_second: MutableFloats
    row_place: MutableInts
    """The column of the row's best entry."""
    without_column: MutableFloats
    """The row's best entry outside the current column."""


class _GroupScratch(NamedTuple):
    """An item for each state of one end of an edge."""

    best_inside: MutableFloats
    """For each state of the far end, the best entry over the states inside the near end's group."""
    best_outside: MutableFloats
    near: MutableInts
    """The last node to have marked each state of the near end as its own."""
    far: MutableInts


@dataclasses.dataclass(frozen=True, eq=False)
class Projection:
    """The graph of Eq. 5, without the edges whose weight is 0."""

    partitions: Partitions
    edges: Edges
    expanded: bool


@helper
def _record(out: Edges, count: int, m: int, n: int, same: float, different: float, negligible: float) -> int:
    """Append the edge mn with s = same - different, unless that is negligible. Returns the new count."""
    if same != different and abs(same - different) > negligible:
        out.head[count] = m
        out.tail[count] = n
        out.weight[count] = same - different
        return count + 1
    return count


@helper
def _best_two(values: Floats, first: int, stride: int, count: int) -> tuple[float, float, int]:
    """The largest of some strided values, the next largest, and where the largest is."""
    best = -np.inf
    second = -np.inf
    place = 0
    for index in range(count):
        value = values[first + index * stride]
        if value > best:
            second = best
            best = value
            place = index
        elif value > second:
            second = value
    return best, second, place


@kernel
def _singleton_weights(
    graph: Graph,
    tables: Floats,
    splits: _Splits,
    scratch: _SingletonScratch,
    first: int,
    last: int,
    out: Edges,
    count: int,
) -> int:
    """Eq. 10 for the partitions {x} and {y} of an edge's two variables. Returns the new count of edges in `out`.

        same      = max(b[x, y], the best entry outside row x and column y)
        different = max(the best of row x outside column y, the best of column y outside row x)
        s         = same - different

    A maximum that leaves out one row or column is the best or else the second best, so all the weights of an edge
    take O(k^2) together, as the paper's footnote 2 says.
    """
    states, _, us, vs, edge_start, _ = graph
    start, members = splits.start, splits.members
    row_best, row_second, row_place, without_column = scratch
    for edge in range(first, last):
        u = us[edge]
        v = vs[edge]
        table = edge_start[edge]
        rows, columns = states[u], states[v]
        for x in range(rows):
            row_best[x], row_second[x], row_place[x] = _best_two(tables, table + x * columns, 1, columns)
        for n in range(start[v], start[v + 1]):
            y = members[n]
            for x in range(rows):
                without_column[x] = row_second[x] if row_place[x] == y else row_best[x]
            rest_best, rest_second, rest_place = _best_two(without_column, 0, 1, rows)
            column_best, column_second, column_place = _best_two(tables, table + y, columns, rows)
            for m in range(start[u], start[u + 1]):
                x = members[m]
                same = larger(tables[table + x * columns + y], rest_second if rest_place == x else rest_best)
                different = larger(without_column[x], column_second if column_place == x else column_best)
                count = _record(out, count, m, n, same, different, splits.negligible)
    return count


@helper
def _mark(inside: MutableInts, splits: _Splits, node: int) -> None:
    for at in range(splits.member_start[node], splits.member_start[node + 1]):
        inside[splits.members[at]] = node


@kernel
def _group_weights(
    graph: Graph, tables: Floats, splits: _Splits, scratch: _GroupScratch, first: int, last: int, out: Edges, count: int
) -> int:
    """Eq. 10 for the edges that have a group at one end or both. Returns the new count of edges in `out`.

        s_mn = max of b(x, y) with (x in m) == (y in n)  -  max of b(x, y) with (x in m) != (y in n)

    For a group m of one end, the maxima over x inside and outside m are taken once for each y. Every split n of the
    other end then costs O(k). Each end takes a turn at being the one with the group.
    """
    states, _, us, vs, edge_start, _ = graph
    start = splits.start
    variable_count = len(states)
    best_inside, best_outside, near, far = scratch
    for edge in range(first, last):
        for flipped in range(2):
            own, other = (vs[edge], us[edge]) if flipped else (us[edge], vs[edge])
            own_stride, other_stride = (1, states[own]) if flipped else (states[other], 1)
            for m in range(start[variable_count + own], start[variable_count + own + 1]):
                _mark(near, splits, m)
                for y in range(states[other]):
                    best_inside[y] = best_outside[y] = -np.inf
                    for x in range(states[own]):
                        value = tables[edge_start[edge] + x * own_stride + y * other_stride]
                        if near[x] == m:
                            best_inside[y] = larger(best_inside[y], value)
                        else:
                            best_outside[y] = larger(best_outside[y], value)
                # Kind 0 is the other end's single states, and kind 1 its groups, which the second turn has met already.
                kinds = 1 if flipped else 2
                for kind in range(kinds):
                    for n in range(start[kind * variable_count + other], start[kind * variable_count + other + 1]):
                        _mark(far, splits, n)
                        same = different = -np.inf
                        for y in range(states[other]):
                            same = larger(same, best_inside[y] if far[y] == n else best_outside[y])
                            different = larger(different, best_outside[y] if far[y] == n else best_inside[y])
                        count = _record(out, count, m, n, same, different, splits.negligible)
    return count


def project(beliefs: Beliefs, groups: Partitions | None, poll: Callable[[], None]) -> Projection:
    """The k-projection graph, or with `groups` the expanded one.

    Eq. 5 joins every partition m of a variable i to every partition n of each neighbour j. Eq. 10 weighs that edge
    by the belief b_ij, of shape (k_i, k_j):

        s_mn = max of b_ij where pi_m(x_i) == pi_n(x_j)  -  max of b_ij where pi_m(x_i) != pi_n(x_j)

    The paper removes the edges with s = 0; this removes those whose |s| is negligible at the model's scale.
    """
    graph = beliefs.graph
    variable_count = len(graph.states)
    width = graph.states.max()

    # The nodes: each variable's singletons, then each variable's groups.
    partitions = singletons(beliefs)
    rows = partitions.variable
    if groups is not None:
        partitions = partitions.followed_by(groups)
        rows = np.append(rows, groups.variable + variable_count)
    counts = np.bincount(rows, minlength=2 * variable_count)
    splits = _Splits(starts(counts), partitions.member_start, partitions.members, beliefs.scale.negligible)
    group_counts = counts[variable_count:]
    node_counts = counts[:variable_count] + group_counts

    # The edges between two singletons.
    room = int(node_counts[graph.u] @ node_counts[graph.v])
    out = Edges(np.empty(room, dtype=np.int64), np.empty(room, dtype=np.int64), np.empty(room))
    count = 0
    for_singletons = _SingletonScratch(np.empty(width), np.empty(width), np.full(width, -1), np.empty(width))
    for first, last in blocks(graph.edge_start):
        poll()
        count = _singleton_weights(graph, beliefs.edge, splits, for_singletons, first, last, out, count)

    # The edges that end at a group.
    if groups is not None:
        for_groups = _GroupScratch(np.empty(width), np.empty(width), np.full(width, -1), np.full(width, -1))
        work = np.diff(graph.edge_start) * (group_counts[graph.u] + group_counts[graph.v])
        for first, last in blocks(starts(work)):
            poll()
            count = _group_weights(graph, beliefs.edge, splits, for_groups, first, last, out, count)
    return Projection(partitions, Edges(out.head[:count], out.tail[:count], out.weight[:count]), groups is not None)
