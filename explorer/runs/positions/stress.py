"""Positions for any graph, such that distances on the page follow distances in the graph.

Pivot scaling (Brandes and Pich, 2006) gives a first picture, and stress majorisation (Gansner, Koren and North, 2004)
improves it. Then crowded variables are pushed apart.
"""

import math

import numpy as np

from explorer.runs.positions.adjacency import Adjacency
from explorer.runs.positions.nearby import close_pairs
from explorer.runs.positions.shapes import ASPECT
from solver.support.arrays import Floats

_PIVOTS = 24
_NOISE = 0.01
"""Parts variables that have the same distances to all pivots."""
_STRESS_ROUNDS = 60
_OVERSHOOT = 1.7
"""Any step of less than twice the majorant's still lowers the stress, and a long one converges sooner."""
_MOST_STRETCH = 1.6
"""How far a round picture may be widened to fill the page."""
_FILL = 0.72
"""The least distance between variables, as a share of what they would have if they were spread evenly."""
_PUSH_ROUNDS = 60
_ROW_HEIGHT = 0.9
_JITTER = 0.1
"""Cells in perfect rows would hide edges behind each other."""


def by_stress(graph: Adjacency) -> Floats:
    """A good layout of up to some hundreds of variables. It takes time in the square of their number."""
    if len(graph) <= 2:
        return np.column_stack((np.arange(len(graph)), np.zeros(len(graph))))
    distance = _bridged(graph.distances(_with_room_at_hubs(graph)))
    start = _scaled(distance[_spread_pivots(distance)])
    return _pushed_apart(_across_the_page(_majorised(start, distance)))


def by_pivots(graph: Adjacency) -> Floats:
    """The rough shape of a graph of any size. Variables may lie on top of each other."""
    count = len(graph)
    pivots = np.random.default_rng(0).choice(count, min(_PIVOTS, count), replace=False)
    return _scaled(_bridged(np.array([graph.hops_from(pivot) for pivot in pivots.tolist()])))


def in_cells(positions: Floats) -> Floats:
    """Give each variable a cell of its own, column by column, so that none hides another."""
    count = len(positions)
    rows = math.ceil(math.sqrt(count / ASPECT))
    column = positions[:, 0].argsort().argsort() // rows
    row = np.lexsort((positions[:, 1], column)).argsort() % rows
    cells = np.column_stack((column + row % 2 / 2, row * _ROW_HEIGHT))
    return np.asarray(cells + np.random.default_rng(0).uniform(-_JITTER, _JITTER, (count, 2)))


def _with_room_at_hubs(graph: Adjacency) -> Floats:
    """Edge lengths that grow with the number of neighbours that the two ends do not share."""
    u, v = graph.pairs()
    are_joined = np.zeros((len(graph), len(graph)), dtype=np.bool_)
    are_joined[u, v] = True
    return np.asarray(np.sqrt((are_joined[u] != are_joined[v]).sum(axis=1)))


def _bridged(distance: Floats) -> Floats:
    """Parts that are not connected go a little further apart than is usual within a part."""
    connected = np.isfinite(distance)
    usual = distance[connected & (distance > 0)]
    return np.where(connected, distance, 1 + (usual.mean() if len(usual) else 0))


def _spread_pivots(distance: Floats) -> list[int]:
    pivots = [0]
    while len(pivots) < min(_PIVOTS, len(distance)):
        pivots.append(int(distance[pivots].min(axis=0).argmax()))
    return pivots


def _scaled(distance: Floats) -> Floats:
    """Classical scaling, from distances with shape (pivots, variables)."""
    squared = distance**2 - (distance**2).mean(axis=0)
    _, scales, axes = np.linalg.svd(squared - squared.mean(axis=1, keepdims=True), full_matrices=False)
    noise = np.random.default_rng(0).normal(0, _NOISE, (distance.shape[1], 2))
    return np.asarray(axes[:2].T * np.sqrt(scales[:2] / 2) + noise)


def _majorised(positions: Floats, distance: Floats) -> Floats:
    """Lower the sum over all pairs of ((distance on the page - distance in the graph) / distance in the graph)^2."""
    inverse = np.divide(1, distance, out=np.zeros_like(distance), where=distance > 0).astype(np.float32)
    laplacian = np.diag((inverse**2).sum(axis=1)) - inverse**2
    solve = np.linalg.inv(laplacian + laplacian.diagonal().mean() / len(distance))  # the shift pins the centre
    points = (positions - positions.mean(axis=0)).astype(np.float32)
    for done in range(_STRESS_ROUNDS):
        x, y = points.T
        pull = inverse / np.sqrt(np.square(x[:, None] - x) + np.square(y[:, None] - y) + np.float32(1e-9))
        best = solve @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
        points = points + _OVERSHOOT * (best - points) if 0 < done < _STRESS_ROUNDS - 1 else best
    return np.asarray(points, dtype=np.float64)


def _across_the_page(positions: Floats) -> Floats:
    """Turn the longest direction level, and widen it."""
    centred = positions - positions.mean(axis=0)
    turned = centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    width, height = np.ptp(turned, axis=0)
    return np.asarray(turned * [np.clip(ASPECT * height / width, 1, _MOST_STRETCH), 1])


def _pushed_apart(positions: Floats) -> Floats:
    width, height = np.ptp(positions, axis=0)
    least = _FILL * math.sqrt(width * max(height, width / ASPECT / 2) / len(positions))
    points = positions / least
    for _ in range(_PUSH_ROUNDS):
        a, b = close_pairs(points, 1.0).T
        way = points[a] - points[b]
        apart = np.hypot(*way.T)[:, None] + 1e-9
        if apart.min(initial=1.0) > 1 - _JITTER:
            break
        push = way / apart * (1 - apart) / 2
        np.add.at(points, a, push)
        np.add.at(points, b, -push)
    return np.asarray(points)
