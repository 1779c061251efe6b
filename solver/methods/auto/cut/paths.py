"""Find violated cycles of any length, from trees of shortest paths.

A step that expects what its edge leans to costs (1 - |s|) / 2, and the other kind (1 + |s|) / 2. An odd cycle that
costs less than 1 is violated. A tree need only reach half way round, so it takes cheap steps alone, and any edge
between two of its nodes closes a cycle. Most of the time would go on searches that find nothing, so each of those
clears its source, and all that lies at no distance from it, for the later ones.
"""

from typing import NamedTuple

import numpy as np

from solver.methods.auto.cut import tuning
from solver.methods.auto.cut.cycles import NO_CYCLES, Cycles
from solver.methods.auto.cut.graph import SpinGraph
from solver.methods.auto.cut.piece import Effort, Piece
from solver.support.arrays import BLOCK_WORK, Flags, Ints, MutableFlags, MutableIndices, MutableInts, ints
from solver.support.calls import call_work
from solver.support.kernels import fill, helper, kernel

# Costs are whole numbers, with this for 1, so that the queue can be a row of buckets.
_WHOLE = 1024
_LIMIT = int(_WHOLE * (1 - tuning.MARGIN))
# A node this near to a cleared source could only be on a cycle that is violated by little more than the margin.
_NO_DISTANCE = (_WHOLE - _LIMIT) // 4
# The mark of a node that no search is to enter. It is above every search's own.
_CLEARED = 1 << 62


class _Edges(NamedTuple):
    cost: MutableInts
    """Of its cheaper step."""
    surcharge: Ints
    """What its dearer step costs more."""
    leans_opposed: Flags
    has_closed: MutableFlags
    """Whether it has closed a cycle, which the trees of its neighbours would find again."""


class _Tree(NamedTuple):
    """One search's shortest paths. Each array has an item for each node."""

    mark: MutableInts
    """That of the last search to reach it, which is even, plus 1 once it is settled."""
    distance: MutableInts
    side: MutableInts
    """Whether an odd number of the steps to it expect opposed ends."""
    depth: MutableInts
    parent: MutableInts
    came_by: MutableInts
    """The step from its parent."""
    closing_cost: MutableInts
    """Of the cheapest odd cycle that an arc from it to an earlier node closes."""
    closing_place: MutableInts
    """Of that arc."""
    settled: MutableInts
    """The nodes, nearest first."""


class _Queue(NamedTuple):
    """For each distance a list, first in and first out, so that of equally cheap paths the shortest wins."""

    head: MutableInts
    tail: MutableInts
    node: MutableInts
    following: MutableInts


class _Found(NamedTuple):
    cycles: MutableInts
    """One number: how many there are."""
    start: MutableInts
    steps: MutableIndices


@helper
def _has_room(found: _Found, cycles: int, length: int) -> bool:
    return bool(found.start[found.cycles[0]] + cycles * length <= len(found.steps))


@helper
def _enqueue(queue: _Queue, item: int, node: int, distance: int) -> None:
    queue.node[item] = node
    queue.following[item] = -1
    if queue.head[distance] < 0:
        queue.head[distance] = item
    else:
        queue.following[queue.tail[distance]] = item
    queue.tail[distance] = item


@helper
def _settle(graph: SpinGraph, edges: _Edges, tree: _Tree, queue: _Queue, node: int, items: int) -> int:
    """Follow a node's arcs: to settled nodes they close cycles, and to others they extend paths. Returns `items`."""
    mark = tree.mark[node]
    tree.mark[node] = mark + 1
    cheapest = _LIMIT
    for place in range(graph.start[node], graph.start[node + 1]):
        other, edge = graph.other[place], graph.arc[place] >> 1
        distance = tree.distance[node] + edges.cost[edge]
        side = tree.side[node] ^ edges.leans_opposed[edge]
        if tree.mark[other] == mark + 1:
            if side == tree.side[other]:  # only the dearer step makes it odd
                distance += edges.surcharge[edge]
            if distance + tree.distance[other] < cheapest and other != tree.parent[node]:
                cheapest = distance + tree.distance[other]
                tree.closing_place[node] = place
            continue
        is_nearer = tree.mark[other] < mark or (tree.mark[other] == mark and distance < tree.distance[other])
        if is_nearer and 2 * distance < _LIMIT:
            tree.mark[other] = mark
            tree.distance[other] = distance
            tree.side[other] = side
            tree.depth[other] = tree.depth[node] + 1
            tree.parent[other] = node
            tree.came_by[other] = 2 * graph.arc[place] + edges.leans_opposed[edge]
            _enqueue(queue, items, other, distance)
            items += 1
    tree.closing_cost[node] = cheapest
    return items


@helper
def _grow(
    graph: SpinGraph, edges: _Edges, tree: _Tree, queue: _Queue, source: int, mark: int, growth: int
) -> tuple[int, int, int]:
    """Dijkstra's search, until it is `growth` times as large as at its first cycle.

    Returns the nodes settled, the best cost and the arcs followed.
    """
    fill(queue.head, -1)
    tree.mark[source] = mark
    tree.distance[source] = tree.side[source] = tree.depth[source] = 0
    _enqueue(queue, 0, source, 0)
    items = 1
    count = arcs = radius = 0
    best = _LIMIT
    last_count = len(tree.mark)
    while 2 * radius < _LIMIT and count < last_count:
        item = queue.head[radius]
        if item < 0:
            radius += 1
            continue
        queue.head[radius] = queue.following[item]
        node = queue.node[item]
        if tree.mark[node] != mark:
            continue
        items = _settle(graph, edges, tree, queue, node, items)
        tree.settled[count] = node
        count += 1
        arcs += graph.start[node + 1] - graph.start[node]
        if tree.closing_cost[node] < best == _LIMIT:
            last_count = growth * count
        best = min(best, tree.closing_cost[node])
    return count, best, arcs


@helper
def _write_cycle(graph: SpinGraph, tree: _Tree, node: int, steps: MutableIndices) -> int:
    """Write the cycle that closes at a node: down the tree to it, across, and up again. Returns its length."""
    place = tree.closing_place[node]
    other = graph.other[place]
    top, far = node, other
    while top != far:
        if tree.depth[top] > tree.depth[far]:
            top = tree.parent[top]
        else:
            far = tree.parent[far]
    last = tree.depth[node] - tree.depth[top]
    steps[last] = 2 * graph.arc[place] + (tree.side[node] == tree.side[other])
    for at in range(last - 1, -1, -1):
        steps[at] = tree.came_by[node]
        node = tree.parent[node]
    while other != top:
        last += 1
        steps[last] = tree.came_by[other] ^ 2  # the reverse arc
        other = tree.parent[other]
    return int(last) + 1


@helper
def _take_cycles(
    graph: SpinGraph, edges: _Edges, tree: _Tree, count: int, dearest: int, most: int, found: _Found
) -> None:
    """Add up to `most` of the cycles that the first `count` settled nodes close for less than `dearest`."""
    last_cycle = found.cycles[0] + most
    for node in tree.settled[:count]:
        if found.cycles[0] == last_cycle or not _has_room(found, 1, len(tree.mark)):
            return
        closing_edge = graph.arc[tree.closing_place[node]] >> 1
        if tree.closing_cost[node] < dearest and not edges.has_closed[closing_edge]:
            edges.has_closed[closing_edge] = True
            first = found.start[found.cycles[0]]
            last = first + _write_cycle(graph, tree, node, found.steps[first:])
            for step in found.steps[first:last]:
                edges.cost[step >> 2] += tuning.CROWDING
            found.cycles[0] += 1
            found.start[found.cycles[0]] = last


@kernel
def _search_from_each(
    graph: SpinGraph, edges: _Edges, tree: _Tree, queue: _Queue, sources: Ints, hub: int, allowance: int, found: _Found
) -> tuple[int, int]:
    """Returns the sources done and the arcs followed. The hub gets one whole tree, and is then cleared."""
    nodes = len(tree.mark)
    followed = 0
    for turn, source in enumerate(sources):
        if followed > allowance or not _has_room(found, tuning.CYCLES_PER_TREE, nodes):
            return turn, followed
        if tree.mark[source] == _CLEARED:
            continue
        # The sources that are left get fewer from call to call, so this mark is above all earlier ones.
        mark = 2 * (nodes + 2 - (len(sources) - turn))
        is_hub = source == hub
        count, best, arcs = _grow(graph, edges, tree, queue, source, mark, nodes if is_hub else tuning.TREE_GROWTH)
        followed += arcs + tuning.ARCS_PER_TREE
        half_as_violated = (best + _LIMIT + 1) // 2
        dearest = _LIMIT if is_hub else half_as_violated
        most = nodes if is_hub else max(tuning.CYCLES_PER_TREE, graph.start[source + 1] - graph.start[source])
        _take_cycles(graph, edges, tree, count, dearest, most, found)
        if is_hub:
            tree.mark[source] = _CLEARED
        if best == _LIMIT:
            for node in tree.settled[:count]:
                if tree.distance[node] <= _NO_DISTANCE:
                    tree.mark[node] = _CLEARED
    return len(sources), followed


def _hub_of(graph: SpinGraph) -> int:
    """A node of so many edges that no other search can afford to pass through it, as the ground often is; or -1."""
    degrees = np.diff(graph.start)
    is_hub = degrees.max(initial=0) * graph.nodes > tuning.HUB_DEGREE * len(graph.arc)
    return int(degrees.argmax()) if is_hub else -1


def violated_cycles(effort: Effort, piece: Piece, allowance: int) -> Cycles:
    """Some of them, found with about this much work."""
    graph, agreement = piece.graph, piece.agreement
    costs = ints(np.rint((1 - np.abs(agreement)) * (_WHOLE / 2)))
    # In a dense graph, equal tolls would hang a whole tree, and so all of its cycles, on the source's first edge.
    spread = 1 + int(tuning.TOLL_SPREAD * len(costs) / max(graph.nodes, 1))
    tolls = tuning.TOLL + effort.random.integers(spread, size=len(costs))
    edges = _Edges(costs + tolls, _WHOLE - 2 * costs, agreement < 0, np.zeros(len(costs), dtype=np.bool_))
    tree = _Tree(*np.zeros((len(_Tree._fields), graph.nodes), dtype=np.int64))
    queue = _Queue(*np.empty((2, _WHOLE // 2), dtype=np.int64), *np.empty((2, len(costs) + 1), dtype=np.int64))
    room = np.empty(2 * tuning.CYCLES_PER_TREE * graph.nodes + 4 * len(costs), dtype=np.uint32)
    found = _Found(ints([0]), np.zeros(len(costs) + 1, dtype=np.int64), room)
    # A violated cycle passes where the relaxation departs from any one assignment.
    departs = np.abs(agreement - graph.alike(piece.spins)) > tuning.MARGIN
    sources = effort.random.permutation(np.flatnonzero(np.bincount(graph.u[departs])))
    hub = _hub_of(graph)
    if hub >= 0:
        sources = np.append(hub, sources)

    cycles = NO_CYCLES
    effort.work += tuning.WORK_PER_CALL + tuning.WORK_PER_EDGE * len(costs)
    until = effort.work + allowance
    while len(sources) and effort.work < until:
        arcs = min(until - effort.work, BLOCK_WORK) // tuning.WORK_PER_ARC
        found.cycles[0] = 0
        followed = 0
        while len(sources) and followed <= arcs:
            effort.poll()
            at_once = min(arcs - followed, call_work() // tuning.WORK_PER_ARC)
            done, more = _search_from_each(graph, edges, tree, queue, sources, hub, at_once, found)
            if not done:  # there is no room for more cycles
                break
            sources = sources[done:]
            followed += more
        lengths = np.diff(found.start[: found.cycles[0] + 1])
        cycles = cycles.joined(Cycles.unused(lengths, found.steps[: lengths.sum()]))
        effort.work += tuning.WORK_PER_ARC * followed
    return cycles
