"""Graphs that have a customary picture: rings, grids and tori, and dense graphs."""

import math

import numpy as np

from explorer.runs.positions.adjacency import Adjacency
from solver.support.arrays import Floats, Ints, ints

ASPECT = 1.6
"""The width of a picture over its height."""
# A grid may lack some edges, or have a few others, and is still best drawn as a grid.
_GRID_LEAST_DEGREE = 2.3
_GRID_SHARE = 0.95
# With this share of all the edges that it could have, a graph's distances say nothing about where to draw it.
_DENSE_SHARE = 0.4
_DENSE_LEAST_DEGREE = 3
_MOST_IN_DENSE = 450
_MOST_IN_ORDER = 12
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_BETWEEN_ROWS = 0.85
"""As a share of the picture's height, which leaves room for names."""


def customary(graph: Adjacency) -> Floats | None:
    """The usual positions for this graph, if it is of a kind that has them."""
    for recognise in (_as_ring, _as_numbered_grid, _as_shuffled_grid, _as_shuffled_torus, _as_two_rows, _as_circle):
        if (positions := recognise(graph)) is not None:
            return positions
    return None


def periods(positions: Floats, u: Ints, v: Ints) -> Floats:
    """For a grid that wraps round, after what distance it repeats, across and down. Where it does not wrap, 0."""
    steps, span = np.abs(positions[u] - positions[v]), np.ptp(positions, axis=0)
    along_axis = np.isclose(steps[:, ::-1], 0)
    short = along_axis & np.isclose(steps, 1)
    wrapping = along_axis & np.isclose(steps, span) & ~short
    if not len(u) or np.mean((short | wrapping).any(axis=1)) < _GRID_SHARE or not short.any(axis=0).all():
        return np.zeros(2)
    # Most rows must wrap: a single long edge is only a long edge. Each edge is listed both ways round.
    rows = span[::-1] + 1
    return np.where(wrapping.sum(axis=0) / 2 > rows / 2, span + 1, 0.0)


def on_circle(order: Ints) -> Floats:
    """Positions clockwise from the top, for the variables in this order."""
    angle = math.pi / 2 - 2 * math.pi * np.argsort(order) / len(order)
    return np.column_stack((np.cos(angle), np.sin(angle)))


def _as_ring(graph: Adjacency) -> Floats | None:
    count = len(graph)
    if count <= 2:
        return on_circle(np.arange(count))
    if np.any(graph.degrees != 2):
        return None
    both = graph.others.reshape(count, 2).sum(axis=1).tolist()
    order = [0, int(graph.others[0])]
    while onward := both[order[-1]] - order[-2]:  # the neighbour that the walk did not come from, until that is 0
        order.append(onward)
    return on_circle(ints(order)) if len(order) == count else None


def _as_numbered_grid(graph: Adjacency) -> Floats | None:
    """A grid or torus whose variables are numbered row by row."""
    count = len(graph)
    u, v = graph.pairs()
    long_steps = (v - u)[v - u > 1]
    if not len(long_steps) or len(u) < _GRID_LEAST_DEGREE * count:
        return None
    width = int(np.bincount(long_steps).argmax())
    if count % width:
        return None
    across, down = abs(u % width - v % width), abs(u // width - v // width)
    along_row = (down == 0) & ((across == 1) | (across == width - 1))
    along_column = (across == 0) & ((down == 1) | (down == count // width - 1))
    if np.mean(along_row | along_column) < _GRID_SHARE:
        return None
    return np.column_stack((np.arange(count) % width, -(np.arange(count) // width))).astype(np.float64)


def _as_shuffled_grid(graph: Adjacency) -> Floats | None:
    """In a grid, the distances from two neighbouring corners give the coordinates."""
    corners = np.flatnonzero(graph.degrees == 2)
    if len(corners) != 4:
        return None
    distance = np.array([graph.hops_from(corner) for corner in corners.tolist()])
    if not np.isfinite(distance).all():
        return None
    other = int(np.argsort(distance[0, corners])[2])
    positions = np.column_stack((distance[0] - distance[other], -distance[0] - distance[other])) / 2
    u, v = graph.pairs()
    distinct = len(np.unique(positions, axis=0)) == len(positions)
    return positions if distinct and np.all(np.abs(positions[u] - positions[v]).sum(axis=1) == 1) else None


def _as_shuffled_torus(graph: Adjacency) -> Floats | None:
    """On a torus of at least 5 by 5, two edges at a variable are in line exactly if no square holds both."""
    count = len(graph)
    if np.any(graph.degrees != 4):
        return None
    around = [set(row) for row in graph.others.reshape(count, 4).tolist()]

    def line(first: int, second: int) -> list[int]:
        """Straight on until it closes; nothing if it does not."""
        walk = [first, second]
        while len(walk) <= count:
            ahead = [each for each in around[walk[-1]] if around[each] & around[walk[-2]] == {walk[-1]}]
            if len(ahead) != 1:
                break
            if ahead[0] == first:
                return walk
            walk.append(ahead[0])
        return []

    rows = [line(0, min(around[0]))]
    column = line(0, min(around[0] - {rows[0][1], rows[0][-1]})) if rows[0] else []
    if len(rows[0]) * len(column) != count:
        return None
    for first in column[1:]:
        beside = around[first] & around[rows[-1][1]] - {rows[-1][0]}
        rows.append(line(first, min(beside)) if beside else [])
        if len(rows[-1]) != len(rows[0]):
            return None
    order = np.array(rows) if len(rows[0]) >= len(rows) else np.array(rows).T
    if len(np.unique(order)) < count:
        return None
    place = np.argsort(order.ravel())
    positions = _as_numbered_grid(graph.among(order.ravel()))
    return None if positions is None else positions[place]


def _is_dense(graph: Adjacency, possible_edges: float) -> bool:
    count = len(graph)
    enough = max(_DENSE_SHARE * possible_edges, _DENSE_LEAST_DEGREE * count / 2)
    return bool(count <= _MOST_IN_DENSE and graph.edge_count >= enough)


def _as_two_rows(graph: Adjacency) -> Floats | None:
    """A dense graph whose edges all run between two groups, as between the layers of a network."""
    count = len(graph)
    if not _is_dense(graph, count - 1):
        return None
    distance = graph.hops_from(0)
    if not np.isfinite(distance).all():
        return None
    lower = distance % 2 == 1
    u, v = graph.pairs()
    if np.any(lower[u] == lower[v]) or not _is_dense(graph, lower.sum() * (~lower).sum()):
        return None
    positions = np.zeros((count, 2))
    for row in (lower, ~lower):
        positions[row, 0] = np.linspace(0, ASPECT, row.sum())
    positions[~lower, 1] = _BETWEEN_ROWS
    return positions


def _as_circle(graph: Adjacency) -> Floats | None:
    count = len(graph)
    if not _is_dense(graph, count * (count - 1) / 2):
        return None
    if count <= _MOST_IN_ORDER:
        return on_circle(np.arange(count))
    # Ties in a search go to the first variables. Side by side on a large circle, their cycle would be a sliver.
    return on_circle(np.argsort(np.arange(count) * _GOLDEN_RATIO % 1))
