"""The course of a graph's edges: straight, bowed round a node, or cut at the seam of a torus."""

from collections.abc import Iterable, Sequence

import numpy as np

from explorer.runs.positions import Layout, Nearby
from solver.support.arrays import Flags, Floats, Ints, ints

_BOWS = np.array([0, 0.1, -0.1, 0.18, -0.18, 0.28, -0.28])
"""The bows to try, slightest first."""
_CLEARANCE = 0.13
_WORTH_A_BOW = 0.02
"""The least gain in clearance for which a line bows further."""
_PROBES = 15
_CURVE_POINTS = 13
_POINTS_ALONG_A_CUT_SIDE = 8


def _left_of(way: Floats) -> Floats:
    return np.asarray(np.column_stack((-way[:, 1], way[:, 0])) / (np.hypot(way[:, 0], way[:, 1])[:, None] + 1e-12))


def _to_the_seam(layout: Layout, start: Floats, way: Floats) -> Floats:
    """Where each step from a start leaves the torus's picture."""
    low, high = layout.seams()
    shares = np.divide(np.where(way > 0, high, low) - start, way, out=np.full_like(way, np.inf), where=way != 0)
    return np.asarray(start + way * shares.min(axis=1, keepdims=True, initial=1.0))


class Lines:
    """Edges between points, bowed where they would seem to stop at another on their way.

    An edge that wraps round a torus is two stubs, one from each end to the side of the picture.
    """

    def __init__(self, start: Floats, end: Floats, bends: Floats, layout: Layout | None = None) -> None:
        """Lines wrap round only if they are given the `layout` of a torus."""
        self._start, self._end = start, end
        self._bow = _left_of(end - start) * bends[:, None]
        self.middles: Floats = (start + end) / 2 + self._bow
        """Where to mark each line; on the first stub of one that wraps."""
        self.wraps: Flags = np.zeros(len(start), dtype=np.bool_)
        self.tips: Floats = np.stack((end, start), axis=1)
        """Where each line's two stubs end, with shape (count, 2, 2). It means nothing unless the line wraps."""
        if layout is not None and len(start) and layout.periods.any():
            way = layout.way(start, end)
            self.wraps[:] = ~np.isclose(way, end - start).all(axis=1)
            self.tips = np.stack((_to_the_seam(layout, start, way), _to_the_seam(layout, end, -way)), axis=1)
            self.middles[self.wraps] = self.tips[self.wraps, 0]
        self._bent = (bends != 0) & ~self.wraps

    @classmethod
    def between(cls, layout: Layout, pairs: Iterable[Sequence[int]]) -> "Lines":
        """Lines between the centres of variables."""
        u, v = ints(list(pairs)).reshape(-1, 2).T
        return cls.joining(layout, u, v)

    @classmethod
    def joining(cls, layout: Layout, u: Ints, v: Ints) -> "Lines":
        """Lines from the centre of each variable in `u` to that of its partner in `v`."""
        return cls(layout.positions[u], layout.positions[v], layout.bends(u, v), layout)

    @classmethod
    def among(
        cls, nodes: Floats, start: Floats, end: Floats, scale: float = 1.0, layout: Layout | None = None
    ) -> "Lines":
        """Lines that keep clear of these nodes where a slight bow does it. Either way round, a line is the same."""
        if not len(start) or not len(nodes):
            return cls(start, end, np.zeros(len(start)), layout)
        way = end - start
        bows = scale * _BOWS * np.where(way @ np.array([1, 1e-3]) > 0, 1, -1)[:, None]
        along = np.linspace(0, 1, _PROBES + 2)[1:-1, None]
        nearby = Nearby(nodes, _CLEARANCE * scale)
        straight = start[:, None] + along * way[:, None]
        from_ends = np.minimum(along, 1 - along).T * np.hypot(*way.T)[:, None]
        bends = np.zeros(len(start))
        room = np.full(len(start), -1.0)
        for bow in bows.T:
            at = np.flatnonzero(room < _CLEARANCE - _WORTH_A_BOW)
            probes = straight[at] + 4 * along * (1 - along) * (_left_of(way[at]) * bow[at, None])[:, None]
            clear = np.where(from_ends[at] > _CLEARANCE * scale, nearby.room_at(probes) / scale, np.inf).min(axis=1)
            better = clear > room[at] + _WORTH_A_BOW
            bends[at[better]] = bow[at[better]]
            room[at[better]] = clear[better]
        return cls(start, end, bends, layout)

    def _curves(self, chosen: Flags, count: int) -> Floats:
        start, end, bow = self._start[chosen, None], self._end[chosen, None], self._bow[chosen, None]
        along = np.linspace(0, 1, count)[:, None]
        return np.asarray(start + along * (end - start) + 4 * along * (1 - along) * bow)

    def _stubs(self, chosen: Flags) -> Floats:
        ends = np.stack((self._start, self._end), axis=1)
        return np.stack((ends[chosen], self.tips[chosen]), axis=2).reshape(-1, 2, 2)

    def at(self, shares: Floats) -> Floats:
        """The point at a share of each line's length; the middle, of one that wraps."""
        along = shares[:, None]
        points = self._start + along * (self._end - self._start) + 4 * along * (1 - along) * self._bow
        return np.where(self.wraps[:, None], self.middles, points)

    def samples(self, count: int, chosen: Flags | bool = True) -> Floats:
        """This many points along each of the chosen lines, and the ends of their stubs."""
        pieces = self._curves(chosen & ~self.wraps, count), self._stubs(chosen & self.wraps)
        return np.concatenate([each.reshape(-1, 2) for each in pieces])

    def points(self, chosen: Flags | bool = True) -> Floats:
        """The chosen lines as one path, with a NaN between them."""
        if not len(self._start) or not np.any(chosen):
            return np.empty((0, 2))
        pieces = [np.stack((self._start, self._end), axis=1)[chosen & ~self._bent & ~self.wraps]]
        if self._bent.any():
            pieces.append(self._curves(chosen & self._bent, _CURVE_POINTS))
        if self.wraps.any():
            pieces.append(self._stubs(chosen & self.wraps))
        return np.concatenate([as_path(each) for each in pieces])


def as_path(pieces: Floats) -> Floats:
    """Lines with shape (count, corners, 2) as one path, with a NaN after each."""
    return np.concatenate((pieces, np.full((len(pieces), 1, 2), np.nan)), axis=1).reshape(-1, 2)


def outlines_of(layout: Layout, triangles: Ints) -> list[Floats]:
    """Triangles of variables as batches of polygons. One that lies across a torus's seam has a piece on each side."""
    corners = layout.positions[triangles.reshape(-1, 3)]
    if not len(corners) or not layout.periods.any():
        return [corners]
    # seen_from[t, k] is triangle t with its other corners where they are nearest to corner k.
    seen_from = corners[:, :, None] + layout.way(corners[:, :, None], corners[:, None])
    cut = ~np.isclose(seen_from, corners[:, None]).all(axis=(1, 2, 3))
    # One that goes right round the torus encloses nothing.
    closes = np.isclose(seen_from - seen_from[:, :, :1], (seen_from - seen_from[:, :, :1])[:, :1]).all(axis=(1, 2, 3))
    pieces = np.unique(seen_from[cut & closes].reshape(-1, 3, 2), axis=0)
    along = np.linspace(0, 1, _POINTS_ALONG_A_CUT_SIDE, endpoint=False)[:, None]
    sides = pieces[:, :, None] + along * (np.roll(pieces, -1, axis=1) - pieces)[:, :, None]
    return [corners[~cut], np.clip(sides.reshape(-1, 3 * _POINTS_ALONG_A_CUT_SIDE, 2), *layout.seams())]
