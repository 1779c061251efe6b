"""The positions of a model's variables and of their partitions, and the course of the lines between them."""

import copy
import math

import numpy as np

from explorer.runs.positions import shapes, stress
from explorer.runs.positions.nearby import Nearby, to_nearest_other
from explorer.runs.positions.structure import Structure
from solver import Model
from solver.support.arrays import Floats, Ints, ints

DISC_RADIUS = 0.3
NAME_DIRECTIONS = np.array([(0.707, 0.707), (-0.707, 0.707), (0.707, -0.707), (-0.707, -0.707), (0, 1), (0, -1)])
_CLEAR_COSINE = 0.72
"""An edge at least 44 degrees from a name is clear of it."""

# More than this is slow to redraw while c is dragged, and too dense to read.
_WHOLE_VARIABLES = 450
WHOLE_EDGES = 1300
_WHOLE_STATES = 150
"""Of the variables that are drawn as discs, unless they lie in a grid."""
_ALWAYS_BY_STRESS = 300

# In a grid, nine edges in ten are no longer than a cell's diagonal.
_LOCAL_SHARE = 0.9
_LOCAL_LENGTH = 1.5

# A few states lie on a ring in their disc, and more on a sunflower's spiral. The radii are shares of the disc's.
_MOST_ON_RING = 8
_RING_RADIUS = 0.66
_RING_TILT = 0.27
"""Keeps the nodes of a grid's row or column out of line with each other."""
_SPIRAL_RADIUS = 0.9
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))

# A line that passes closer than this to a variable bows, more if it is longer.
_TOO_CLOSE = 0.22
_OWN_END = 0.6
_PROBES_PER_UNIT = 4
_MOST_PROBES = 200
_LEAST_BEND = 0.08
_BEND_PER_UNIT = 0.12
_MOST_BEND = 0.45
_MOST_TO_BOW_ROUND = 60
"""Among more variables than this, unless they are in rows, a bow would only meet another one."""

_CLOSER_SHARE = 0.2


class Layout:
    """Positions of variables, of their partitions, and the lines between them."""

    def __init__(self, model: Model) -> None:
        """Use the model's own positions if it has them, rescaled."""
        self.structure = Structure(model)
        graph = self.structure.adjacency
        few = model.variable_count <= _WHOLE_VARIABLES and graph.edge_count <= WHOLE_EDGES
        few_states = model.states[model.states > 2].sum() <= _WHOLE_STATES

        positions = model.positions if model.positions is not None else shapes.customary(graph)
        is_orderly = positions is not None
        outline = None
        if positions is None and (model.variable_count <= _ALWAYS_BY_STRESS or (few and few_states)):
            positions = stress.by_stress(graph)
        elif positions is None:
            outline = stress.by_pivots(graph)
            positions = stress.in_cells(outline)
        self._place(_spaced(positions), np.arange(model.variable_count))
        self.outline: Floats = self.positions if outline is None else outline
        """The positions for a small map, which shows the model's shape and need not keep its variables apart."""

        u, v = graph.pairs()
        self.periods: Floats = shapes.periods(self.positions, u, v) if is_orderly else np.zeros(2)
        """After what distance a torus repeats, across and down; 0 if it does not."""
        lengths = np.hypot(*self.way(self.positions[u], self.positions[v]).T)
        self.is_local = is_orderly and bool(np.quantile(np.append(lengths, 0), _LOCAL_SHARE) < _LOCAL_LENGTH)
        """Whether edges join variables that are drawn side by side, as in a grid."""
        self.fits_whole = bool(few and (few_states or self.is_local))
        """Whether one picture can show the whole model legibly."""

    def _place(self, positions: Floats, shown: Ints) -> None:
        self.positions = positions
        self._shown = shown
        self._box = positions[shown].min(axis=0), positions[shown].max(axis=0)
        self._bends: dict[tuple[int, int], float] = {}
        self._sides: dict[int, int] = {}
        self._edited: Layout | None = None

    def following(self, model: Model) -> "Layout":
        """The same positions for an edited model with the same variables, whose edges and factors may be others."""
        if self.structure.describes(model):
            return self
        if self._edited is None or not self._edited.structure.describes(model):
            edited = copy.copy(self)
            edited.structure = Structure(model)
            edited._place(self.positions, self._shown)
            self._edited = edited
        return self._edited

    def moved(self, variables: Ints, points: Floats, *, is_local: bool = False) -> "Layout":
        """A layout for a picture of these variables alone, at these points. It wraps only if they ring a torus."""
        positions = np.zeros_like(self.positions)
        positions[variables] = points
        other = copy.copy(self)
        other._place(positions, variables)
        other.periods = np.where(is_local & np.isclose(np.ptp(points, axis=0) + 1, self.periods), self.periods, 0.0)
        other.is_local = is_local
        return other

    def way(self, start: Floats, end: Floats) -> Floats:
        """The shortest step from each start to its end. On a torus it may leave by one side and enter by the other."""
        way = end - start
        if not self.periods.any():
            return way
        turns = np.round(np.divide(way, self.periods, out=np.zeros_like(way), where=self.periods > 0))
        return np.asarray(way - turns * self.periods)

    def seams(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corner of the box at whose sides a torus is cut open."""
        margin = np.where(self.periods > 0, 0.5, np.inf)
        return self._box[0] - margin, self._box[1] + margin

    def of_partition(self, variable: int, side: tuple[int, ...]) -> Floats:
        """A variable's partitions lie in a disc round it; a group of states lies at their centre."""
        count = int(self.structure.states[variable])
        centre: Floats = self.positions[variable]
        if count <= 2:
            return centre
        states = np.array(side)
        if count <= _MOST_ON_RING:
            angle = math.pi / 2 - _RING_TILT - 2 * math.pi * states / count
            radius = np.full(len(side), _RING_RADIUS)
        else:
            angle = _GOLDEN_ANGLE * states
            radius = _SPIRAL_RADIUS * np.sqrt((states + 0.5) / count)
        offset = np.array([(radius * np.cos(angle)).mean(), (radius * np.sin(angle)).mean()])
        return np.asarray(centre + DISC_RADIUS * offset)

    def spacing(self, variables: Ints) -> float:
        """How far apart the closer of these variables are; never less than in the whole."""
        if len(variables) < 2:
            return 1.0
        return max(1.0, float(np.quantile(to_nearest_other(self.positions[variables]), _CLOSER_SHARE)))

    def free_side(self, variable: int) -> int:
        """In which of `NAME_DIRECTIONS` a variable's name is clear of its edges."""
        if variable not in self._sides:
            others = self.structure.neighbours(variable)
            if len(self._shown) < len(self.positions):
                others = others[np.isin(others, self._shown)]
            ways = self.way(self.positions[variable], self.positions[others])
            directions = ways / (np.linalg.norm(ways, axis=1, keepdims=True) + 1e-9)
            nearest = (directions @ NAME_DIRECTIONS.T).max(axis=0, initial=0)
            self._sides[variable] = int(np.maximum(nearest, _CLEAR_COSINE).argmin())
        return self._sides[variable]

    def bends(self, u: Ints, v: Ints) -> Floats:
        """How far to the left each line from u to v bows, so as not to seem to stop at a variable on its way."""
        if len(self._shown) > _MOST_TO_BOW_ROUND and not self.is_local:
            return np.zeros(len(u))
        pairs = list(zip(np.minimum(u, v).tolist(), np.maximum(u, v).tolist(), strict=True))
        if unknown := list(set(pairs) - self._bends.keys()):
            self._bends.update(zip(unknown, self._measure_bends(ints(unknown)).tolist(), strict=True))
        bends = np.array([self._bends[pair] for pair in pairs])
        return np.where(u < v, bends, -bends)

    def _measure_bends(self, pairs: Ints) -> Floats:
        start = self.positions[pairs[:, 0]]
        way = self.way(start, self.positions[pairs[:, 1]])
        length = np.hypot(*way.T)
        counts = np.where(length > 2 * _OWN_END, np.minimum(_PROBES_PER_UNIT * length, _MOST_PROBES), 0).astype(int)
        line = np.repeat(np.arange(len(pairs)), counts)
        share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / (counts[line] - 1)
        along = (_OWN_END + share * (length[line] - 2 * _OWN_END)) / length[line]
        probes = start[line] + along[:, None] * way[line]
        close = Nearby(self.positions[self._shown], _TOO_CLOSE).room_at(probes) < _TOO_CLOSE
        blocked = np.bincount(line[close], minlength=len(pairs)) > 0
        return np.where(blocked, np.minimum(_LEAST_BEND + _BEND_PER_UNIT * length, _MOST_BEND), 0.0)


def _spaced(positions: Floats) -> Floats:
    if len(positions) < 2:
        return np.zeros_like(positions)
    nearest = to_nearest_other(positions)
    unit = float(np.median(nearest[nearest > 0])) if nearest.max() > 0 else 1.0
    return np.asarray((positions - positions.min(axis=0)) / unit)
