"""The part of a cycle search that gets drawn. Every value in it is the search's own."""

import dataclasses
from collections import Counter
from collections.abc import Sequence

import numpy as np

from explorer.drawing.window import Window, excerpt_on, window_on
from explorer.runs.positions import Layout
from explorer.runs.positions.layout import WHOLE_EDGES
from solver import Cycle
from solver.inspection import Beliefs, CycleSearch
from solver.support.arrays import Flags, Floats, Ints, ints

# More than this is slow to redraw while c is dragged, and too dense to read.
_WHOLE_NODES = 450
_WHOLE_NODES_IN_DISCS = 250
_EXCERPT_NODES = 70
_EXCERPT_EDGES = 170
_NODES_PER_DISC = 3
_TRIES_PER_DISC = 12
_LEAST_APART = 0.27
"""Two nodes of one disc that are closer than this would overlap."""


@dataclasses.dataclass(frozen=True, eq=False)
class Scene:
    """Some nodes of the projection graph, and edges between them. `head` and `tail` index `nodes`."""

    search: CycleSearch
    nodes: Ints
    variables: Ints
    sides: tuple[tuple[int, ...], ...]
    points: Floats
    head: Ints
    tail: Ints
    weight: Floats
    in_tree: Flags
    conflicting: Flags

    @classmethod
    def of(cls, search: CycleSearch, nodes: Ints, edges: Ints, points: Floats) -> "Scene":
        """These nodes of the search at these points, and these of its edges."""
        partitions = search.projection.partitions
        head, tail, weight = search.projection.edges
        place = np.full(len(partitions), -1, dtype=np.int64)
        place[nodes] = np.arange(len(nodes))
        return cls(
            search,
            nodes,
            partitions.variable[nodes],
            tuple(map(partitions.side, nodes.tolist())),
            points.reshape(-1, 2),
            place[head[edges]],
            place[tail[edges]],
            weight[edges],
            np.isin(edges, search.forest.parent_edge[nodes]),
            np.isin(edges, search.conflicts.edge),
        )

    @property
    def sign(self) -> Ints:
        """Each node's sign; 0 outside every tree."""
        return self.search.forest.sign[self.nodes]

    @property
    def depth(self) -> Ints:
        """Each node's distance from its root."""
        return self.search.forest.depth[self.nodes]

    def edges_of(self, cycle: Cycle | None) -> Flags:
        """Which of the edges lie on this cycle."""
        stops = ints(nodes_of(self.search, cycle) if cycle else [])
        return on_walk(self.nodes[self.head], self.nodes[self.tail], stops)


def on_walk(head: Ints, tail: Ints, stops: Ints) -> Flags:
    """Which of these edges lie on the closed walk through the nodes `stops`."""
    # Each pair of nodes as one complex number, which `isin` can look up.
    following = np.roll(stops, -1)
    return np.isin(head + 1j * tail, np.concatenate((stops + 1j * following, following + 1j * stops)))


def nodes_of(search: CycleSearch, cycle: Cycle) -> list[int]:
    """Where a cycle's stops are in the projection graph, as far as it has their partitions."""
    partitions = search.projection.partitions
    candidates = np.flatnonzero(np.isin(partitions.variable, cycle.variables)).tolist()
    node_at = {(int(partitions.variable[node]), partitions.side(node)): node for node in candidates}
    return [node_at[stop] for stop in zip(cycle.variables, cycle.partitions, strict=True) if stop in node_at]


def window_of(search: CycleSearch, layout: Layout, lit: Cycle | None, focus: Sequence[int]) -> Window:
    """The window that every view has, or a closer one if that would hold too many nodes."""
    partitions = search.projection.partitions
    cycle = lit.variables if lit else ()
    if not focus and len(partitions):
        focus = [int(partitions.variable[search.threshold.node])]
    most = _WHOLE_NODES_IN_DISCS if layout.is_local and layout.structure.states.max() > 2 else _WHOLE_NODES
    choose = window_on if len(partitions) <= most else excerpt_on
    return choose(layout, cycle=cycle, focus=focus)


def scene_of(search: CycleSearch, beliefs: Beliefs, window: Window, lit: Cycle | None) -> Scene:
    """What the search has in this window: as much as can be read, and always the lit cycle."""
    partitions = search.projection.partitions
    cycle = nodes_of(search, lit) if lit else []
    if window.whole:
        nodes = np.arange(len(partitions), dtype=np.int64)
        room = WHOLE_EDGES
    else:
        nodes = _nodes_in_excerpt(search, beliefs, window, cycle)
        is_plain_grid = window.layout.is_local and window.layout.structure.states[window.variables].max() <= 2
        room = _EXCERPT_EDGES if is_plain_grid else len(nodes) + 2  # elsewhere more would be a tangle
    edges = _foremost_edges(search, nodes, cycle, room)
    points = window.layout.positions[partitions.variable[nodes]]
    for at in np.flatnonzero(window.layout.structure.states[partitions.variable[nodes]] > 2).tolist():
        points[at] = _point_of(search, window.layout, int(nodes[at]))
    return Scene.of(search, nodes, edges, points)


def edges_among(search: CycleSearch, nodes: Ints) -> Ints:
    """The projection graph's edges that have both ends among these nodes."""
    head, tail, _ = search.projection.edges
    shown = np.zeros(len(search.projection.partitions), dtype=np.bool_)
    shown[nodes] = True
    return ints(np.flatnonzero(shown[head] & shown[tail]))


def _foremost_edges(search: CycleSearch, nodes: Ints, cycle: list[int], room: int) -> Ints:
    """The edges of the tree and of the cycle, and then the strongest for as long as there is room."""
    head, tail, weight = search.projection.edges
    edges = edges_among(search, nodes)
    if len(edges) <= room:
        return edges
    needed = np.isin(edges, search.forest.parent_edge[nodes]) | on_walk(head[edges], tail[edges], ints(cycle))
    order = np.lexsort((-np.abs(weight[edges]), ~needed))
    return np.sort(edges[order[: max(room, int(needed.sum()))]])


def _point_of(search: CycleSearch, layout: Layout, node: int) -> Floats:
    partitions = search.projection.partitions
    return layout.of_partition(int(partitions.variable[node]), partitions.side(node))


def _nodes_in_excerpt(search: CycleSearch, beliefs: Beliefs, window: Window, cycle: list[int]) -> Ints:
    """A variable's only node; and of those with several, the cycle's, some that join them, or else the likeliest."""
    partitions = search.projection.partitions
    head, tail, weight = search.projection.edges
    inside = ints(np.flatnonzero(np.isin(partitions.variable, window.variables)))
    owner = partitions.variable[inside]
    alone = inside[np.bincount(owner)[owner] == 1]
    chosen = dict.fromkeys([*cycle, *alone.tolist()])
    if len(alone) < len(inside):
        edges = edges_among(search, inside)
        in_tree = np.isin(edges, search.forest.parent_edge[inside])
        edges = edges[np.lexsort((-np.abs(weight[edges]), ~in_tree))]
        _add_neighbours(search, window.layout, chosen, head[edges], tail[edges])
        for variable in np.setdiff1d(owner, partitions.variable[list(chosen)]).tolist():
            own = inside[owner == variable].tolist()
            likelihood = beliefs.of_variable(variable)[[partitions.side(node)[0] for node in own]]
            chosen[own[likelihood.argmax()]] = None
    return ints(sorted(chosen))


def _add_neighbours(search: CycleSearch, layout: Layout, chosen: dict[int, None], head: Ints, tail: Ints) -> None:
    """Grow `chosen` ring by ring along these edges, in their order, leaving out nodes that would overlap."""
    variable_of = search.projection.partitions.variable
    limit = len(chosen) + _EXCERPT_NODES
    taken: dict[int, list[Floats]] = {}
    for node in chosen:
        taken.setdefault(int(variable_of[node]), []).append(_point_of(search, layout, node))
    tries: Counter[int] = Counter()
    size = 0
    while size < len(chosen) < limit:
        size = len(chosen)
        at_head, at_tail = np.isin(head, list(chosen)), np.isin(tail, list(chosen))
        for node in dict.fromkeys(np.where(at_head, tail, head)[at_head != at_tail].tolist()):
            variable = int(variable_of[node])
            others = taken.setdefault(variable, [])
            is_full = len(others) >= (_NODES_PER_DISC if layout.is_local else 1)
            if is_full or tries[variable] >= _TRIES_PER_DISC or len(chosen) >= limit:
                continue
            tries[variable] += 1
            point = _point_of(search, layout, node)
            if all(np.hypot(*(point - other)) > _LEAST_APART for other in others):
                others.append(point)
                chosen[node] = None
