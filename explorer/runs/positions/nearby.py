"""Which points of the plane lie close together. Points are sorted into square cells, and only near cells compared."""

import numpy as np

from explorer.runs.positions.adjacency import spans
from solver.support.arrays import Floats, Ints, ints

# A cell's column and row share one 64-bit number.
_MOST_CELLS_ACROSS = 2**30


class Nearby:
    """Points, for asking which of them are within `reach` of a spot. There must be some."""

    def __init__(self, points: Floats, reach: float) -> None:
        self._points = points
        self._reach = reach
        self._corner = points.min(axis=0)
        self._side = max(reach, float((points.max(axis=0) - self._corner).max()) / (_MOST_CELLS_ACROSS / 2))
        cells = self._cells_of(points)
        self._order = np.argsort(cells, kind="stable")
        self._cells = cells[self._order]

    def _cells_of(self, spots: Floats) -> Ints:
        column, row = ints(np.floor((spots - self._corner) / self._side)).T
        return ints(column * _MOST_CELLS_ACROSS + row)

    def within_reach(self, spots: Floats) -> tuple[Ints, Ints, Floats]:
        """For each point in reach of a spot: the spot's number, the point's, and their distance."""
        # Three cells above each other are one range of the sorted points.
        middles = (ints([[-1], [0], [1]]) * _MOST_CELLS_ACROSS + self._cells_of(spots)).ravel()
        first, end = ints(np.searchsorted(self._cells, middles - 1)), np.searchsorted(self._cells, middles + 2)
        asked, at = spans(first, end - first)
        spot, point = asked % len(spots), self._order[at]
        across, down = (spots[:, axis][spot] - self._points[:, axis][point] for axis in (0, 1))
        distance = np.sqrt(across * across + down * down)
        near = np.flatnonzero(distance <= self._reach)
        return spot[near], ints(point[near]), distance[near]

    def room_at(self, spots: Floats) -> Floats:
        """How far each spot is from the nearest point, or `reach` if that is less. Their last axis has x and y."""
        room = np.full(spots.size // 2, float(self._reach))
        spot, _, distance = self.within_reach(spots.reshape(-1, 2))
        np.minimum.at(room, spot, distance)
        return room.reshape(spots.shape[:-1])


def close_pairs(points: Floats, reach: float) -> Ints:
    """A row for each two points that are at most this far apart, the lower number first, in rising order."""
    if not len(points):
        return ints([]).reshape(0, 2)
    a, b, _ = Nearby(points, reach).within_reach(points)
    codes = np.sort((a * len(points) + b)[a < b])
    return np.column_stack(np.divmod(codes, len(points)))


def to_nearest_other(points: Floats) -> Floats:
    """How far each of two or more points is from the nearest other one."""
    order = np.lexsort(points.T[::-1])
    steps = np.hypot(*np.diff(points[order], axis=0).T)
    is_first, is_last = np.append(True, steps > 0), np.append(steps > 0, True)
    distinct = points[order[is_first]]
    nearest = np.where(is_last[is_first], np.inf, 0.0)  # a repeated point has a twin
    if len(distinct) > 1:
        # Cells begin small, or a cluster would put thousands of points into one. Each round finds some more.
        reach = min(steps[steps > 0].min(), np.ptp(distinct, axis=0).max() / np.sqrt(len(distinct)))
        while len(lonely := np.flatnonzero(np.isinf(nearest))):
            spot, point, distance = Nearby(distinct, reach).within_reach(distinct[lonely])
            is_other = lonely[spot] != point
            np.minimum.at(nearest, lonely[spot[is_other]], distance[is_other])
            reach *= 2
    found = np.empty(len(points))
    found[order] = nearest[np.cumsum(is_first) - 1]
    return found
