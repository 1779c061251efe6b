"""Lower the bound with the cycles that are there.

Any multipliers lambda >= 0 give a bound. Each edge has its weight less what the cycles claim, the *reduced cost*:

    r_e   = weight_e - sum over the cycles through e of lambda * a_e
    bound = sum over the edges of |r_e|  +  sum over the cycles of lambda * (length - 2)

Changing one lambda at a time would stick at the corners of |r_e|. So each is rounded off by a pull towards the last
agreement s_e, which is the augmented Lagrangian method: an edge then answers with clip(s_e + give_e * r_e), and a
cycle raises its lambda until the answers satisfy it. After each sweep the answers become the new s. Unlike a gradient
step, each cycle sees at once what the last one did, so an edge that lies on a hundred cycles slows none of them.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from solver.methods.auto.cut import tuning
from solver.methods.auto.cut.cycles import Cycles
from solver.methods.auto.cut.piece import Effort, Piece
from solver.support.arrays import Floats, Indices, Ints, MutableFloats, MutableIndices, MutableInts, ints
from solver.support.calls import call_work
from solver.support.kernels import helper, kernel, larger

# The weights sum to under 2^60, so with the cycles' claims under this no sum can overflow.
_LARGEST_CLAIM = 2.0**60
# Unsigned indices need no wrap-around test, and stay unsigned only beside other unsigned numbers.
_ONE, _TWO = np.uint32(1), np.uint32(2)


class Dual(NamedTuple):
    """What the multipliers, rounded down to whole numbers, say of each edge."""

    reduced_cost: Ints
    share: Ints
    """Its part of the bound. A cycle's own part is spread over its edges."""


@kernel
def _charge(start: Ints, steps: Indices, multipliers: Ints, reduced_cost: MutableInts, share: MutableInts) -> None:
    for cycle in range(len(multipliers)):
        multiplier = multipliers[cycle]
        for step in steps[start[cycle] : start[cycle + 1]]:
            reduced_cost[step >> 2] += multiplier if step & 1 else -multiplier
            share[step >> 2] += multiplier
        share[steps[start[cycle]] >> 2] -= 2 * multiplier


def whole_multipliers(cycles: Cycles) -> Ints:
    """The multipliers that the bound is made of."""
    claim = float(cycles.multiplier @ np.diff(cycles.start))
    return ints(cycles.multiplier * (_LARGEST_CLAIM / max(claim, _LARGEST_CLAIM)))


def dual_of(piece: Piece) -> Dual:
    """In exact arithmetic."""
    reduced_cost = piece.graph.weight.copy()
    share = np.zeros_like(reduced_cost)
    _charge(piece.cycles.start, piece.cycles.steps, whole_multipliers(piece.cycles), reduced_cost, share)
    return Dual(reduced_cost, share + np.abs(reduced_cost))


@helper
def _clipped(answer: float) -> float:
    return -larger(-larger(answer, -1.0), -1.0)


class _Descent(NamedTuple):
    give: Floats
    """For each edge."""
    answer: MutableFloats
    """For each edge, s + give * r before it is clipped."""
    agreement: MutableFloats
    multiplier: MutableFloats
    """This and the rest have an item for each cycle."""
    stiffness: MutableFloats
    """1 over the sum of its edges' gives: a step of this size cannot overshoot."""
    slack: MutableFloats
    """How far its inequality was from binding when it was last visited."""
    awake: MutableIndices


@kernel
def _write_stiffness(start: Ints, steps: Indices, give: Floats, stiffness: MutableFloats) -> None:
    for cycle in range(len(stiffness)):
        total = 0.0
        for step in steps[start[cycle] : start[cycle + 1]]:
            total += give[step >> _TWO]
        stiffness[cycle] = 1 / total


@kernel
def _sweep(start: Ints, steps: Indices, descent: _Descent, sweeps: int) -> int:
    """Returns the steps visited. A cycle that is far from binding sleeps through most sweeps."""
    give, answer, agreement, multiplier, stiffness, slack, awake = descent
    visited = count = 0
    for sweep in range(sweeps):
        if sweep % tuning.WAKE_EVERY == 0:
            count = len(awake)
            for cycle in range(count):
                awake[cycle] = cycle
        still_awake = 0
        for cycle in awake[:count]:
            first, last = np.uint64(start[cycle]), np.uint64(start[cycle + _ONE])
            visited += int(start[cycle + _ONE] - start[cycle])
            violation = 2.0 - (last - first)
            for at in range(first, last):
                expected = 1.0 - 2.0 * (steps[at] & _ONE)
                violation += expected * _clipped(answer[steps[at] >> _TWO])
            change = larger(violation * stiffness[cycle], -multiplier[cycle])
            if change != 0:
                multiplier[cycle] += change
                for at in range(first, last):
                    edge = steps[at] >> _TWO
                    answer[edge] -= (1.0 - 2.0 * (steps[at] & _ONE)) * change * give[edge]
            slack[cycle] = -violation
            awake[still_awake] = cycle
            still_awake += int((change != 0) | (-violation < tuning.SLACK_TO_SLEEP))
        count = still_awake
        for edge in range(len(answer)):
            settled = _clipped(answer[edge])
            answer[edge] += settled - agreement[edge]
            agreement[edge] = settled
    return visited


def _gives(piece: Piece) -> Floats:
    """How far each edge's answer moves for one unit of reduced cost: light edges give way first."""
    weight = piece.graph.weight
    sizes = np.log(np.maximum(np.abs(weight), 1))
    sizes[weight == 0] = sizes.sum() / max(np.count_nonzero(weight), 1)
    return np.asarray(tuning.GIVE * np.exp(-tuning.OWN_WEIGHT * sizes - (1 - tuning.OWN_WEIGHT) * sizes.mean()))


def descended(effort: Effort, piece: Piece, sweeps: int) -> Piece:
    """After these sweeps, and without the cycles that are then far from binding."""
    start, steps, multiplier = piece.cycles
    count = len(multiplier)
    if not count:
        return dataclasses.replace(piece, agreement=np.sign(piece.graph.weight).astype(np.float64))
    give = _gives(piece)
    answer = piece.agreement + give * dual_of(piece).reduced_cost
    stiffness, slack = np.zeros((2, count))
    _write_stiffness(start, steps, give, stiffness)
    awake = np.empty(count, dtype=np.uint32)
    descent = _Descent(give, answer, piece.agreement.copy(), multiplier.copy(), stiffness, slack, awake)
    at_once = tuning.WAKE_EVERY * max(1, call_work() // (tuning.WAKE_EVERY * tuning.WORK_PER_STEP * len(steps)))
    visited = tuning.SWEEPS_PER_SETUP * len(steps)
    for done in range(0, sweeps, at_once):
        effort.poll()
        visited += _sweep(start, steps, descent, min(at_once, sweeps - done))
    effort.work += tuning.WORK_PER_CALL + tuning.WORK_PER_STEP * visited + sweeps * len(give)
    effort.sweeps += sweeps

    in_use = (descent.multiplier > 0) | (slack < tuning.SLACK_TO_DROP)
    cycles = Cycles(start, steps, descent.multiplier).only(in_use)
    return dataclasses.replace(piece, agreement=descent.agreement, cycles=cycles)
