"""Depth-first branch and bound that keeps soft arc consistency at every node.

A node gives one variable one state, and on the way back denies it that state. The variable is the one with the fewest
states for the weight of its tables, and a table gains weight whenever it ends a branch. So the search learns where the
problem is hard and decides that part first. After a dead end it returns to the same variable until that succeeds.
"""

import copy
import enum
from typing import NamedTuple

import numpy as np

from solver.methods.auto.depth_first.consistency import (
    CUTOFF,
    LAST_TABLE,
    LEVEL,
    TRAIL_LENGTH,
    TRAIL_PER_CELL,
    WORK,
    Layout,
    State,
    propagate,
    remove,
    state_for,
    undo,
)
from solver.methods.auto.depth_first.network import FORBIDDEN
from solver.support.arrays import Flags, Ints, MutableInts
from solver.support.kernels import helper, kernel

# The places in `_Path.counters`.
_DEPTH, _MUST_RETREAT, _CULPRIT = range(3)


class Outcome(enum.IntEnum):
    """Why a search has returned."""

    PAUSED = 0
    FOUND = 1
    """It has an assignment that costs less than the cutoff."""
    EXHAUSTED = 2
    """No other assignment does."""
    OUT_OF_ROOM = 3


_PAUSED, _FOUND, _EXHAUSTED, _OUT_OF_ROOM = map(int, Outcome)


class _Path(NamedTuple):
    """The decisions that led to the current node, and what the search has learnt."""

    counters: MutableInts
    variable: MutableInts
    place: MutableInts
    trail_length: MutableInts
    weights: MutableInts
    chosen: MutableInts
    """The assignment that was found."""


@helper
def _next_variable(layout: Layout, state: State, path: _Path) -> int:
    """The variable to branch on, or -1 if every table is spent."""
    cells, culprit = state.cells, path.counters[_CULPRIT]
    if culprit >= 0 and cells[layout.sizes_at + culprit] > 1:
        return int(culprit)
    path.counters[_CULPRIT] = -1
    gap = state.counters[CUTOFF] - cells[len(cells) - 1]
    best = -1
    highest = 0.0
    for variable in layout.sweep:
        if cells[layout.sizes_at + variable] == 1:
            continue
        weight = 0
        for at in range(layout.member_start[variable], layout.member_start[variable + 1]):
            table = layout.table[layout.member_link[at]]
            weight += path.weights[table] * (1 - cells[layout.spent_at + table])
        state.counters[WORK] += 2 * (layout.member_start[variable + 1] - layout.member_start[variable])
        room = 0  # its states, of which each counts for less the more of the gap it takes
        for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
            room += max(gap - cells[place], 0)
        if weight and weight / float(room) >= highest:
            best = variable
            highest = weight / float(room)
    return best


@helper
def _cheapest(layout: Layout, state: State, variable: int, favourite: int) -> int:
    """The place of a state of least cost: that of the `favourite` if it is one."""
    best = layout.state_start[variable] + favourite
    for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
        if state.cells[place] < state.cells[best]:
            best = place
    return int(best)


@helper
def _decide(layout: Layout, state: State, variable: int, kept: int) -> None:
    for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
        if place != kept and state.cells[place] < FORBIDDEN:
            remove(layout, state, variable, place)


@kernel
def _search(layout: Layout, state: State, path: _Path, until: int) -> int:
    """Go on until there is an `Outcome`, or the work reaches `until`."""
    counters = path.counters
    while state.counters[WORK] < until:
        if counters[_MUST_RETREAT]:
            if counters[_DEPTH] == 0:
                return _EXHAUSTED
            counters[_MUST_RETREAT] = 0
            counters[_DEPTH] -= 1
            depth = counters[_DEPTH]
            undo(state, path.trail_length[depth])
            remove(layout, state, path.variable[depth], path.place[depth])
        if state.counters[TRAIL_LENGTH] + TRAIL_PER_CELL * len(state.cells) > len(state.trail):
            return _OUT_OF_ROOM

        state.counters[LAST_TABLE] = -1
        depth = counters[_DEPTH]
        if not propagate(layout, state):
            counters[_MUST_RETREAT] = 1
            if state.counters[LAST_TABLE] >= 0:
                path.weights[state.counters[LAST_TABLE]] += 1
            if counters[_CULPRIT] < 0 and depth > 0:
                counters[_CULPRIT] = path.variable[depth - 1]
            continue

        variable = _next_variable(layout, state, path)
        if variable < 0:
            for each in range(len(path.chosen)):
                path.chosen[each] = _cheapest(layout, state, each, 0) - layout.state_start[each]
            counters[_MUST_RETREAT] = 1
            return _FOUND
        path.variable[depth] = variable
        path.place[depth] = _cheapest(layout, state, variable, state.support[variable])
        path.trail_length[depth] = state.counters[TRAIL_LENGTH]
        counters[_DEPTH] += 1
        state.counters[LEVEL] += 1
        _decide(layout, state, variable, path.place[depth])
    return _PAUSED


@kernel
def _keep_only(layout: Layout, state: State, kept: Flags) -> None:
    """A variable that would have no state left keeps them all."""
    for variable in range(len(layout.sweep)):
        has_one = False
        for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
            has_one |= kept[place] and state.cells[place] < FORBIDDEN
        for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
            if has_one and not kept[place] and state.cells[place] < FORBIDDEN:
                remove(layout, state, variable, place)


class PropagatingSearch:
    """One search, which can be paused and copied."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._state = state_for(layout)
        count = len(layout.sweep)
        variable, place, trail_length, chosen = np.zeros((4, count), dtype=np.int64)
        weights = np.ones(len(layout.link_start) - 1, dtype=np.int64)
        self._path = _Path(np.array([0, 0, -1]), variable, place, trail_length, weights, chosen)

    def copy(self) -> "PropagatingSearch":
        """An independent search at the same node."""
        twin = copy.copy(self)
        state = self._state
        trail = np.empty_like(state.trail)
        trail[: state.counters[TRAIL_LENGTH]] = state.trail[: state.counters[TRAIL_LENGTH]]
        twin._state = State._make(trail if each is state.trail else each.copy() for each in state)
        twin._path = _Path._make(each.copy() for each in self._path)
        return twin

    @property
    def size(self) -> int:
        """Roughly the bytes that a copy holds."""
        return 3 * self._state.cells.nbytes + 8 * int(self._state.counters[TRAIL_LENGTH])

    @property
    def work(self) -> int:
        """All that it has done."""
        return int(self._state.counters[WORK])

    @property
    def found(self) -> tuple[Ints, int]:
        """The assignment that it has just found, and its cost."""
        return self._path.chosen.copy(), int(self._state.cells[-1])

    def restart(self, kept: Flags | None = None) -> None:
        """Begin again, but with the weights that it has learnt. It then searches only the `kept` states."""
        work = self.work
        self._state = state_for(self._layout)._replace(trail=self._state.trail)
        self._state.counters[WORK] = work
        self._path.counters[:] = 0, 0, -1
        if kept is not None:
            _keep_only(self._layout, self._state, kept)

    def run(self, cutoff: int, work: int) -> Outcome:
        """Search on for about this much work. The cutoff may only fall, and must be at most the last cost found."""
        self._state.counters[CUTOFF] = cutoff
        return Outcome(_search(self._layout, self._state, self._path, self.work + work))
