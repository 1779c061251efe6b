"""FindOddCycle (Figure 1) in every component: a spanning forest, its signs, and the edges that defy them."""

from typing import NamedTuple

import numpy as np

from solver.search.projection import Edges, Projection
from solver.support.arrays import Ints, MutableFloats, MutableInts
from solver.support.kernels import helper, kernel, wrapping_product, wrapping_sum

# Large odd factors that scatter the bits of a hash. Any others would do.
_PAIR_MIXER = 0x1E3779B97F4A7C15
_FIRST_MIXER = 0x3F58476D1CE4E5B9
_SECOND_MIXER = 0x14D049BB133111EB


class Forest(NamedTuple):
    """A spanning tree of each component of the pruned graph."""

    parent: MutableInts
    """A root is its own parent."""
    parent_edge: MutableInts
    depth: MutableInts
    sign: MutableInts
    """+1 or -1; 0 for a node that has no edge left."""
    order: MutableInts
    """All nodes, each after its parent."""


class Conflicts(NamedTuple):
    """The edges that contradict the signs. Each closes one frustrated cycle through the tree."""

    edge: Ints
    length: MutableInts
    weakest: MutableFloats
    """The smallest |s| on the cycle."""
    route: MutableInts
    """Equal for cycles over the same variables' edges; 0 for one that only retraces its own way."""


class _Adjacency(NamedTuple):
    """The edges at node m are `incident[start[m] : start[m + 1]]`."""

    start: MutableInts
    cursor: MutableInts
    """Each node's next edge to follow."""
    incident: MutableInts


class _Ancestry(NamedTuple):
    """Shortcuts up the trees, for each node."""

    jump: MutableInts
    """An ancestor."""
    way: MutableInts
    """The hash of the route from the root."""
    step_weakest: MutableFloats
    """|s| on the edge to the parent."""
    jump_weakest: MutableFloats
    """The smallest |s| on the way to `jump`."""


@kernel
def _grow(edges: Edges, kept: Ints, first_root: int, depth_first: bool, adjacency: _Adjacency, forest: Forest) -> None:
    """Lines 1 to 4 of Figure 1: span the `kept` edges, and give each node its sign as it is reached.

        sign[t] = sign[pa(t)] * sign(s_{t,pa(t)})

    `forest.parent` comes in as -1, which marks a node that has not been reached.
    """
    head, tail, weight = edges
    parent, parent_edge, depth, sign, order = forest
    count = len(parent)
    start, cursor, incident = adjacency

    # 1. List the edges at each node, in the order of `kept`.
    for edge in kept:
        start[head[edge] + 1] += 1
        start[tail[edge] + 1] += 1
    for node in range(count):
        start[node + 1] += start[node]
        cursor[node] = start[node + 1]
    for at in range(len(kept) - 1, -1, -1):
        for node in (head[kept[at]], tail[kept[at]]):
            cursor[node] -= 1
            incident[cursor[node]] = kept[at]

    # 2. Start a tree at each node that no earlier tree has reached.
    reached = 0
    for turn in range(count):
        root = (first_root + turn) % count
        if parent[root] >= 0:
            continue
        parent[root] = root
        sign[root] = int(start[root + 1] > start[root])
        order[reached] = root
        node, queue_head = root, reached
        reached += 1
        # 3. Follow the node's next edge. When it has none left, go back up (depth first) or on along the queue.
        while True:
            if cursor[node] < start[node + 1]:
                edge = incident[cursor[node]]
                cursor[node] += 1
                child = head[edge] + tail[edge] - node
                if parent[child] < 0:
                    parent[child] = node
                    parent_edge[child] = edge
                    depth[child] = depth[node] + 1
                    sign[child] = sign[node] if weight[edge] > 0 else -sign[node]
                    order[reached] = child
                    reached += 1
                    if depth_first:
                        node = child
            elif depth_first and node != root:
                node = parent[node]
            elif not depth_first and queue_head + 1 < reached:
                queue_head += 1
                node = order[queue_head]
            else:
                break


@helper
def _step_hash(a: int, b: int) -> int:
    """A hash of the step from variable a to b, which the step back cancels."""
    pair = wrapping_sum(wrapping_product(min(a, b), _PAIR_MIXER), max(a, b) + 1)
    mixed = wrapping_product(pair, _FIRST_MIXER)
    mixed = wrapping_product(mixed ^ (mixed >> 29), _SECOND_MIXER)
    return mixed if a < b else -mixed


@kernel
def _measure(edges: Edges, variable: Ints, forest: Forest, ancestry: _Ancestry, conflicts: Conflicts) -> None:
    """The length, the smallest |s| and the route of each closing edge's cycle, in O(log n) a cycle.

    The cycle runs from both ends of the edge up to their lowest common ancestor. Each node has a pointer to its parent
    and one that jumps further, at skew-binary distances, so that any ancestor is O(log n) moves away.
    """
    head, tail, weight = edges
    parent, parent_edge, depth, _, order = forest
    jump, way, step_weakest, jump_weakest = ancestry
    closing, lengths, weakests, routes = conflicts

    # 1. From the roots down, set each node's jump. Two equally long jumps above it merge into one.
    for node in order:
        up = jump[node] = parent[node]
        if up != node:
            way[node] = wrapping_sum(way[up], _step_hash(variable[up], variable[node]))
            step_weakest[node] = jump_weakest[node] = abs(weight[parent_edge[node]])
            if depth[up] - depth[jump[up]] == depth[jump[up]] - depth[jump[jump[up]]]:
                jump[node] = jump[jump[up]]
                jump_weakest[node] = min(step_weakest[node], jump_weakest[up], jump_weakest[jump[up]])

    # 2. Climb from both ends of each closing edge until they meet, jumping wherever that cannot overshoot.
    for index in range(len(closing)):
        m = head[closing[index]]
        n = tail[closing[index]]
        routes[index] = abs(wrapping_sum(wrapping_sum(way[m], _step_hash(variable[m], variable[n])), -way[n]))
        weakest = abs(weight[closing[index]])
        total_depth = depth[m] + depth[n]
        while m != n:
            if depth[m] < depth[n]:
                m, n = n, m
            if depth[m] == depth[n] and jump[m] != jump[n]:
                weakest = min(weakest, jump_weakest[m], jump_weakest[n])
                m = jump[m]
                n = jump[n]
            elif depth[m] > depth[n] and depth[jump[m]] >= depth[n]:
                weakest = min(weakest, jump_weakest[m])
                m = jump[m]
            elif depth[m] == depth[n]:
                weakest = min(weakest, step_weakest[m], step_weakest[n])
                m = parent[m]
                n = parent[n]
            else:
                weakest = min(weakest, step_weakest[m])
                m = parent[m]
        lengths[index] = total_depth - 2 * depth[m] + 1
        weakests[index] = weakest


def find_odd_cycles(projection: Projection, kept: Ints, root: int, depth_first: bool) -> tuple[Forest, Conflicts]:
    """FindOddCycle (Figure 1): find cycles with an odd number of negative edges, in every component.

    1. Grow a spanning tree, and give its root the sign +1.
    2. Give every other node t the sign of its parent times the sign of s between them.
    3. An edge mn with sign[m] != sign[n] * sign(s_mn) closes an odd cycle with the tree's path from m to n.

    If no edge does, the signs satisfy every edge, and no cycle is odd. The paper returns the first such cycle. This
    measures them all, so that the caller can take the shortest; `cycle_through` then lists one's nodes.

    projection: the graph G_pi, with its weights s.
    kept: the numbers of the edges to use, usually those with |s| >= R / c.
    root: the node at which the first tree starts.
    depth_first: grow the trees depth first, which gives longer cycles than breadth first.

    Returns the forest, whose arrays have an item for each node, and the conflicts, with one for each closing edge.
    """
    edges = projection.edges
    count = len(projection.partitions)

    # Stages 1 and 2: the trees and their signs.
    parent, parent_edge = np.full((2, count), -1, dtype=np.int64)
    depth, sign, order = np.zeros((3, count), dtype=np.int64)
    forest = Forest(parent, parent_edge, depth, sign, order)
    adjacency = _Adjacency(
        start=np.zeros(count + 1, dtype=np.int64),
        cursor=np.zeros(count, dtype=np.int64),
        incident=np.zeros(2 * len(kept), dtype=np.int64),
    )
    _grow(edges, kept, root, depth_first, adjacency, forest)

    # Stage 3: the edges that contradict the signs.
    ends_agree = sign[edges.head[kept]] == sign[edges.tail[kept]]
    wants_agreement = edges.weight[kept] > 0
    closing = kept[ends_agree != wants_agreement]

    # Measure the cycle that each of them closes.
    conflicts = Conflicts(closing, np.empty_like(closing), np.empty(len(closing)), np.empty_like(closing))
    jump, way = np.zeros((2, count), dtype=np.int64)
    step_weakest, jump_weakest = np.full((2, count), np.inf)
    _measure(edges, projection.partitions.variable, forest, _Ancestry(jump, way, step_weakest, jump_weakest), conflicts)
    return forest, conflicts


def cycle_through(forest: Forest, edges: Edges, closing: int) -> tuple[list[int], list[int]]:
    """Line 7 of Figure 1: a closing edge's cycle, as its nodes from the top and the edge that leaves each."""
    down = [int(edges.head[closing])]
    up = [int(edges.tail[closing])]
    while down[-1] != up[-1]:
        deeper = down if forest.depth[down[-1]] >= forest.depth[up[-1]] else up
        deeper.append(int(forest.parent[deeper[-1]]))
    down.reverse()
    up.pop()
    return down + up, [*forest.parent_edge[down[1:]].tolist(), closing, *forest.parent_edge[up].tolist()]
