"""Find violated cycle inequalities in edge marginals, by shortest paths (Sontag and Jaakkola, 2008).

Each projection node is doubled, one copy for each parity. An edge keeps the parity at the price of the
probability that its ends differ, and flips it at the price of the probability that they agree. A path from a
node to its other copy that costs less than 1 is a violated inequality. The tree search of the paper sees only
those that cost 0 (Eq. 13). The cost is the left side of the cycle inequality of section 2.4:

    sum over mn outside F of mu(pi_m != pi_n)  +  sum over mn in F of mu(pi_m == pi_n)  >=  1,    |F| odd
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.dual.graph import Graph
from solver.dual.inequalities import Inequalities, fingerprints
from solver.support.arrays import Flags, Floats, Ints, MutableFloats, MutableInts, group, ints, owners, starts
from solver.support.calls import call_work
from solver.support.kernels import helper, kernel

# A toll on every step makes short cycles win among equally violated ones.
_TOLL = 1e-3
# Each cycle found raises the toll on its edges, so that the next search finds another one.
_CROWDING = 0.03
# The toll is lowered until this many fit in the margin, so that it does not hide a slightly violated cycle.
_TOLLS_IN_A_MARGIN = 10
# A smaller probability is taken for 0: the marginals come from a descent that has not quite converged.
_UNCERTAIN = 1e-3
# One cycle for each node is too few on a dense graph, so a node is searched from once for this many of its edges.
_EDGES_PER_SEARCH = 4
# The work of following one arc, with its turn on the queue. It only sets how often `poll` is called.
_ARC_WORK = 20
# Room for the steps of many cycles, so that on a small graph one call of the kernel serves many sources.
_SPARE_STEPS = 50_000


class _Arcs(NamedTuple):
    start: Ints
    to: Ints
    differ: Floats
    pair: Ints
    """The same for an arc and its reverse."""
    toll: MutableFloats


class _Search(NamedTuple):
    cost: MutableFloats
    visit: MutableInts
    """The last source to reach each doubled node: its number if on the queue, and minus that once settled."""
    came_from: MutableInts
    came_by: MutableInts
    queue_cost: MutableFloats
    queue_node: MutableInts


class _Found(NamedTuple):
    length: MutableInts
    arc: MutableInts
    """Twice the arc, plus 1 if the step flips the parity."""


@helper
def _push(search: _Search, size: int, cost: float, node: int) -> None:
    costs, nodes, at = search.queue_cost, search.queue_node, size
    while at > 0 and costs[(at - 1) >> 1] > cost:
        costs[at] = costs[(at - 1) >> 1]
        nodes[at] = nodes[(at - 1) >> 1]
        at = (at - 1) >> 1
    costs[at], nodes[at] = cost, node


@helper
def _pop(search: _Search, size: int) -> int:
    """Take the cheapest node off the queue, which then has `size` items."""
    costs = search.queue_cost
    nodes = search.queue_node
    at = 0
    cheapest = nodes[0]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and costs[child + 1] < costs[child]  # the cheaper child, without a branch
        if costs[child] >= costs[size]:
            break
        costs[at] = costs[child]
        nodes[at] = nodes[child]
        at = child
    costs[at] = costs[size]
    nodes[at] = nodes[size]
    return int(cheapest)


@kernel
def _cheapest_cycles(
    arcs: _Arcs,
    sources: Ints,
    first: int,
    reach: int,
    crowding: float,
    limit: float,
    allowance: int,
    search: _Search,
    found: _Found,
) -> tuple[int, int]:
    """Search from each source, over at most `reach` nodes. Returns the next source and the work done.

    The doubled graph is symmetric, so it is enough to go half way: to both copies of some node.
    """
    start, to, differ, pair, toll = arcs
    cost, visit, came_from, came_by, _, _ = search
    written = work = 0
    for turn in range(first, len(sources)):
        if work > allowance or written + len(cost) > len(found.arc):
            return turn, work
        source = 2 * sources[turn]
        mark = turn + 1
        size = 1
        settled = 0
        cost[source] = 0.0
        visit[source] = mark
        _push(search, 0, 0.0, source)
        best = limit
        near = -1
        far = -1
        closing = -1
        # 1. Dijkstra's search. An arc whose far end has its other copy settled closes an odd cycle.
        while size and settled < reach:
            size -= 1
            node = _pop(search, size)
            if visit[node] == -mark:
                continue
            if 2 * cost[node] >= best:
                break
            visit[node] = -mark
            settled += 1
            work += start[(node >> 1) + 1] - start[node >> 1]
            for arc in range(start[node >> 1], start[(node >> 1) + 1]):
                for flip in range(2):
                    total = cost[node] + toll[pair[arc]] + (1.0 - differ[arc] if flip else differ[arc])
                    other = 2 * to[arc] + ((node & 1) ^ flip)
                    if visit[other ^ 1] == -mark and total + cost[other ^ 1] < best:
                        best = total + cost[other ^ 1]
                        near = node
                        far = other ^ 1
                        closing = 2 * arc + flip
                    if 2 * total < best and visit[other] != -mark and (visit[other] != mark or total < cost[other]):
                        cost[other] = total
                        visit[other] = mark
                        came_from[other] = node
                        came_by[other] = 2 * arc + flip
                        _push(search, size, total, other)
                        size += 1
        if closing < 0:
            continue
        # 2. Climb from the dearer end until the two ways meet; what they share is no part of the cycle.
        outward = 0
        at = written + 1
        found.arc[written] = closing
        while near != far:
            if cost[far] >= cost[near]:
                found.arc[at] = came_by[far]
                far = came_from[far]
                at += 1
            else:
                search.queue_node[outward] = came_by[near]  # the queue is free by now
                near = came_from[near]
                outward += 1
        for back in range(outward):
            found.arc[at + back] = search.queue_node[outward - 1 - back]
        # 3. Steer the later searches away from these edges.
        for step in found.arc[written : at + outward]:
            toll[pair[step >> 1]] += crowding
        found.length[turn] = at + outward - written
        written = at + outward
    return len(sources), work


class Separator:
    """The k-projection graph of some marginals, on the states that they make possible."""

    def __init__(self, graph: Graph, node: Floats, edge: Floats, reference: Ints | None) -> None:
        """A violated cycle passes where the marginals depart from any one assignment, the `reference`."""
        variable = owners(graph.node_start)
        possible = node > _UNCERTAIN
        count = np.bincount(variable[possible], minlength=len(graph.states))
        # Two possible states make one split; one makes none, since cycles through a certain variable all hold.
        rank = np.cumsum(possible) - starts(count)[variable]
        states = np.flatnonzero(possible & ((count[variable] > 2) | (rank == 2)))
        self._state = states - graph.node_start[variable[states]]
        start = starts(np.bincount(variable[states], minlength=len(count)))

        nodes = np.diff(start)
        pair_start = starts(nodes[graph.u] * nodes[graph.v])
        on = owners(pair_start)
        m, n = np.divmod(np.arange(len(on)) - pair_start[on], nodes[graph.v[on]])
        m += start[graph.u[on]]
        n += start[graph.v[on]]
        self._edge = on
        self._m, self._n = m, n
        differ = np.empty(len(on))
        _write_differences(graph, edge, on, self._state[m], self._state[n], differ)
        arc_start, order = group(np.concatenate((m, n)), len(states))
        self._pair = order % max(len(on), 1)
        self._arcs = _Arcs(arc_start, np.concatenate((n, m))[order], differ[self._pair], self._pair, np.empty(len(on)))
        departs = np.ones(len(on), dtype=np.bool_)
        if reference is not None:
            inside = reference[variable[states]] == self._state
            departs = np.abs(differ - (inside[m] != inside[n])) > _UNCERTAIN
        leaving = np.sort(m[departs])
        turn = np.arange(len(leaving)) - np.searchsorted(leaving, leaving)
        self.sources = leaving[turn % _EDGES_PER_SEARCH == 0]

    def violated(self, reach: int, margin: float, poll: Callable[[], None]) -> tuple[Inequalities, int]:
        """The cheapest cycle from each source that is violated by `margin`, without repeats; and the work done."""
        doubled = 2 * len(self._state)
        room = 4 * len(self._arcs.to) + 2 * len(self._state) + 1
        visit, came_from, came_by = np.zeros((3, doubled), dtype=np.int64)
        search = _Search(np.empty(doubled), visit, came_from, came_by, np.empty(room), np.empty(room, dtype=np.int64))
        lengths = np.zeros(len(self.sources), dtype=np.int64)
        arcs = [ints([])]
        done = 0
        work = 0
        self._arcs.toll[:] = min(_TOLL, margin / _TOLLS_IN_A_MARGIN)
        while done < len(self.sources):
            poll()
            found = _Found(lengths, np.empty(4 * doubled + _SPARE_STEPS, dtype=np.int64))
            first = done
            done, spent = _cheapest_cycles(
                self._arcs, self.sources, first, reach, _CROWDING, 1.0 - margin, call_work() // _ARC_WORK, search, found
            )
            arcs.append(found.arc[: lengths[first:done].sum()])
            work += spent
        steps = np.concatenate(arcs)
        pair = self._pair[steps >> 1]
        start = starts(lengths[lengths > 0])
        row, column = self._state[self._m[pair]], self._state[self._n[pair]]
        every = Inequalities(start, self._edge[pair], row, column, steps & 1, np.zeros(len(start) - 1))
        return every.only(is_first(fingerprints(every))), work


@kernel
def _write_differences(
    graph: Graph, tables: Floats, edges: Ints, rows: Ints, columns: Ints, differ: MutableFloats
) -> None:
    """The probability that exactly one end of each edge is in its given state."""
    for at in range(len(edges)):
        edge = edges[at]
        first = graph.edge_start[edge]
        width = graph.states[graph.v[edge]]
        total = 0.0
        for y in range(width):
            total += tables[first + rows[at] * width + y]
        for x in range(graph.states[graph.u[edge]]):
            total += tables[first + x * width + columns[at]]
        differ[at] = min(max(total - 2 * tables[first + rows[at] * width + columns[at]], 0.0), 1.0)


def is_first(keys: Ints) -> Flags:
    """Whether each key is the first of its value."""
    first = np.zeros(len(keys), dtype=np.bool_)
    first[np.unique(keys, return_index=True)[1]] = True
    return first
