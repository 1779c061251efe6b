"""Layouts for a part of a model that is too large to draw: which variables to show, and where."""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from explorer.runs.positions import stress
from explorer.runs.positions.adjacency import Adjacency
from explorer.runs.positions.layout import Layout
from explorer.runs.positions.structure import Structure
from solver.support.arrays import Floats, Ints, ints

_AROUND_IN_GRID = 70
_GRID_REACH = 8
_BOX_ASPECT = 1.4
_AROUND_REGION = 10
MOST_FROM_ONE = 4
"""No hub may fill the picture by itself."""
_LONGEST_WITH_NEIGHBOURS = 24
_LONGEST_WITH_TWO_EACH = 6
_SIDE = 1.35
_WIDENING = 1.25
_OUTSIDE = 1.0
"""How far a neighbour is from its corner of the polygon."""
_FAN = 0.62
"""The angle by which each of a corner's two neighbours leans away from straight out."""
_MOST_TRIED = 60

Placed = tuple[Ints, Floats]
"""Variables, and a point for each."""


def in_grid(layout: Layout, core: Sequence[int]) -> Placed:
    """The `core` and a box round it, where they are. A torus is rolled so that its seam does not cut them."""
    points = _rolled(layout, list(core))
    scaled = points / [_BOX_ASPECT, 1]
    own = scaled[list(core)]
    in_reach = (scaled >= own.min(axis=0) - _GRID_REACH) & (scaled <= own.max(axis=0) + _GRID_REACH)
    near = np.flatnonzero(in_reach.all(axis=1))
    across, down = scaled[near].T
    away = functools.reduce(np.minimum, (np.maximum(abs(across - x), abs(down - y)) for x, y in own)).round(6)
    # Whole rows and columns only, so that the box has straight sides.
    count = len(set(core)) + _AROUND_IN_GRID
    too_far = np.sort(away)[count] if len(near) > count else np.inf
    variables = ints(np.union1d(near[away < too_far], core))
    return variables, points[variables]


def _rolled(layout: Layout, core: list[int]) -> Floats:
    """All positions, with a torus cut open as far from the core as can be. The core's first stays where it is."""
    points = layout.positions.copy()
    for axis in np.flatnonzero(layout.periods).tolist():
        period, along = layout.periods[axis], points[:, axis]
        taken = np.unique(along[core])
        gaps = np.diff(taken, prepend=taken[-1] - period)
        cut = taken[gaps.argmax()] - gaps.max() / 2
        turns = np.floor((along - cut) / period)
        along -= (turns - turns[core[0]]) * period
    return points


def round_cycle(structure: Structure, cycle: Sequence[int]) -> Placed:
    """The cycle as an open polygon, with some of its neighbours outside."""
    corners = list(dict.fromkeys(cycle))
    if len(corners) < len(cycle) or len(corners) < 3:
        return _as_loops(cycle)
    count = len(corners)
    # The lowest side is level, so a four-cycle is a rectangle and a triangle stands on its base.
    angle = -math.pi / 2 - math.pi / count - 2 * math.pi * np.arange(count) / count
    radius = _SIDE / (2 * math.sin(math.pi / count))
    polygon = radius * _towards(angle) * [_WIDENING, 1]
    placed = dict(zip(corners, polygon, strict=True))
    if count <= _LONGEST_WITH_NEIGHBOURS:
        two_each = count <= _LONGEST_WITH_TWO_EACH and structure.states[corners].max() <= 2
        outward = np.arctan2(polygon[:, 1] / _WIDENING, polygon[:, 0] * _WIDENING)  # there is more room at the sides
        for lean, corner in itertools.product((-_FAN, _FAN) if two_each else (0.0,), range(count)):
            if (neighbour := _own_neighbour(structure, corners[corner], list(placed))) is not None:
                placed[neighbour] = polygon[corner] + _OUTSIDE * _towards(outward[corner] + lean)
    return ints(list(placed)), np.array(list(placed.values()))


def round_region(structure: Structure, region: Sequence[int]) -> Placed:
    """All of the region, and a few of its neighbours."""
    variables = ints(_surrounded(structure, region, _AROUND_REGION))
    return variables, stress.by_stress(structure.adjacency.among(variables))


def _towards(angle: Floats) -> Floats:
    return np.stack((np.cos(angle), np.sin(angle)), axis=-1)


def _as_loops(walk: Sequence[int]) -> Placed:
    """A walk that comes to a variable twice is no polygon. Laid out by its own edges alone, each loop opens up."""
    variables, stops = np.unique(walk, return_inverse=True)
    return ints(variables), _SIDE * stress.by_stress(Adjacency.of(len(variables), stops, np.roll(stops, 1)))


def _own_neighbour(structure: Structure, corner: int, placed: list[int]) -> int | None:
    """The neighbour with the fewest edges to the rest of the picture, since those would cross the polygon."""
    taken = set(placed)
    free = [each for each in structure.neighbours(corner)[:_MOST_TRIED].tolist() if each not in taken]
    free = [each for each in free if structure.states[each] > 1]
    return min(free, key=lambda each: len(taken.intersection(structure.neighbours(each).tolist())), default=None)


def _surrounded(structure: Structure, core: Sequence[int], count: int) -> list[int]:
    """The core, then up to `count` of the variables nearest to it."""
    found = dict.fromkeys(core)
    limit = len(found) + count
    queue = list(found)
    for variable in queue:
        fresh = (each for each in structure.neighbours(variable).tolist() if each not in found)
        for neighbour in itertools.islice(fresh, min(MOST_FROM_ONE, limit - len(found))):
            found[neighbour] = None
            queue.append(neighbour)
    return queue
