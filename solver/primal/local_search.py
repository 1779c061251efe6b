"""Improve an assignment one variable at a time, on the model's own tables."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.model.model import Model
from solver.support.arrays import BLOCK_WORK, Floats, Ints, MutableFloats, MutableInts, group, owners
from solver.support.calls import even_blocks
from solver.support.kernels import kernel, wrapping_product, wrapping_sum

# Climbing usually ends within a few passes. The cap keeps a long, slow climb from holding up the run.
_MAX_PASSES = 20
# Annealing's temperatures, as shares of the median loss that changing one variable of a good assignment brings.
# No one start suits every model, so each run draws its own from a range.
_STARTS = (0.2, 5.0)
_COLDEST = 0.03
# A pass at this temperature accepts no loss, and so only measures what the moves would lose.
_FROZEN = 1e-300
# A loss of this many temperatures is accepted about once in ten million tries, so its exponential is not computed.
_HOPELESS_LOSS = 16
# Rough nanoseconds in a pass, for each factor of a variable and for each variable.
_FACTOR_WORK = 2
_VARIABLE_WORK = 15
# A 64-bit linear congruential generator, with Knuth's constants. Only its high bits are used: the low ones repeat.
_RANDOM_MULTIPLIER = 6364136223846793005
_RANDOM_INCREMENT = 1442695040888963407


class _Incidence(NamedTuple):
    """Each variable's factors, and how far its state moves their entry."""

    start: Ints
    factor: Ints
    stride: Ints


@kernel
def _improve_once(
    states: Ints,
    incidence: _Incidence,
    tables: Floats,
    entries: MutableInts,
    chosen: MutableInts,
    least_gain: float,
    totals: MutableFloats,
) -> bool:
    """Move each variable to its best state given the others. `entries` follows each factor's current entry."""
    start, factor, stride = incidence
    moved = False
    for variable in range(len(states)):
        for state in range(states[variable]):
            totals[state] = 0.0
        current = best = chosen[variable]
        for at in range(start[variable], start[variable + 1]):
            first = entries[factor[at]] - current * stride[at]
            for state in range(states[variable]):
                totals[state] += tables[first + state * stride[at]]
        for state in range(states[variable]):
            if totals[state] > totals[best] + least_gain:
                best = state
        if best != current:
            chosen[variable] = best
            moved = True
            for at in range(start[variable], start[variable + 1]):
                entries[factor[at]] += (best - current) * stride[at]
    return moved


@kernel
def _shake(
    states: Ints,
    incidence: _Incidence,
    tables: Floats,
    entries: MutableInts,
    chosen: MutableInts,
    temperatures: Floats,
    random: int,
    gains: MutableFloats,
) -> int:
    """One pass of Metropolis moves at each temperature. Returns the state of the `random` numbers.

    `gains` gets what each last proposal would have gained.
    """
    start, factor, stride = incidence
    for temperature in temperatures:
        for variable in range(len(states)):
            if start[variable] == start[variable + 1]:
                continue
            random = wrapping_sum(wrapping_product(random, _RANDOM_MULTIPLIER), _RANDOM_INCREMENT)
            # Propose another state by the top 16 bits, wrapping round without a branch.
            change = 1 + (((random >> 48) & 0xFFFF) * (states[variable] - 1) >> 16)
            change -= states[variable] * (chosen[variable] + change >= states[variable])
            gain = 0.0
            first = np.uint64(start[variable])
            last = np.uint64(start[variable + 1])
            for at in range(first, last):
                entry = entries[np.uint64(factor[at])]
                gain += tables[np.uint64(entry + change * stride[at])] - tables[np.uint64(entry)]
            gains[variable] = gain
            # Accept with probability exp(gain / temperature), by the next 24 bits.
            draw = (random >> 24) & 0xFFFFFF
            if gain > -_HOPELESS_LOSS * temperature and draw < 0x1000000 * math.exp(min(gain, 0.0) / temperature):
                chosen[variable] += change
                for at in range(first, last):
                    entries[factor[at]] += change * stride[at]
    return random


class LocalSearch:
    """Iterated conditional modes and simulated annealing. Observed variables stay as they are."""

    def __init__(self, model: Model, least_gain: float = 0.0) -> None:
        """A change that gains less than `least_gain` is taken for rounding."""
        self._least_gain = least_gain
        self._model = model
        flat = model.flat
        movable = np.flatnonzero(~np.isin(flat.scopes, list(model.evidence)) & (model.states[flat.scopes] > 1))
        start, order = group(flat.scopes[movable], model.variable_count)
        self._incidence = _Incidence(start, owners(flat.scope_start)[movable[order]], flat.strides[movable[order]])

    def improve(self, chosen: MutableInts) -> None:
        """Climb until no single change helps."""
        states, flat = self._model.states, self._model.flat
        entries = flat.entries(chosen)
        totals = np.empty(states.max())
        for _ in range(_MAX_PASSES):
            if not _improve_once(states, self._incidence, flat.tables, entries, chosen, self._least_gain, totals):
                break

    def anneal(self, chosen: MutableInts, work: float, random: np.random.Generator, poll: Callable[[], None]) -> None:
        """Heat a feasible assignment and let it cool, in about `work` nanoseconds. It stays feasible."""
        states, flat = self._model.states, self._model.flat
        entries = flat.entries(chosen)
        gains = np.zeros(len(states))
        pass_work = _FACTOR_WORK * len(self._incidence.factor) + _VARIABLE_WORK * len(states)

        def shake(temperatures: Floats) -> None:
            seed = int(random.integers(1 << 62))
            for first, last in even_blocks(len(temperatures), pass_work, poll):
                part = temperatures[first:last]
                seed = _shake(states, self._incidence, flat.tables, entries, chosen, part, seed, gains)

        shake(np.array([_FROZEN]))
        losses = -gains[(gains < 0) & (gains > -np.inf)]
        if len(losses):
            hottest = math.exp(random.uniform(*np.log(_STARTS)))
            temperatures = np.median(losses) * np.geomspace(hottest, _COLDEST, max(int(work / pass_work), 2))
            for part in np.array_split(temperatures, 1 + int(work / BLOCK_WORK)):
                shake(part)
