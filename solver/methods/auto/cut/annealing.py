"""Climb or anneal, one spin at a time. Each node's field is kept up to date, so a refused flip costs almost nothing."""

import math

import numpy as np

from solver.methods.auto.cut import tuning
from solver.methods.auto.cut.graph import SpinGraph
from solver.methods.auto.cut.piece import Effort
from solver.support.arrays import BLOCK_WORK, Floats, Ints, MutableInts
from solver.support.calls import even_blocks
from solver.support.kernels import helper, kernel

# Climbing usually ends within a few passes. The cap keeps a long, slow climb from holding up the run.
_MOST_PASSES = 20
# Chances are drawn once and read from a random place in each pass, since a logarithm costs more than a flip.
_SPARE_CHANCES = 4096


@helper
def _flip(graph: SpinGraph, node: int, spins: MutableInts, field: MutableInts) -> None:
    spins[node] = -spins[node]
    change = 2 * spins[node]
    for at in range(np.uint64(graph.start[node]), np.uint64(graph.start[node + 1])):
        field[np.uint64(graph.other[at])] += change * graph.weight[np.uint64(graph.arc[at] >> 1)]


@kernel
def _climb(graph: SpinGraph, spins: MutableInts, field: MutableInts) -> None:
    for _ in range(_MOST_PASSES):
        moved = False
        for node in range(len(spins)):
            if spins[node] * field[node] < 0:
                _flip(graph, node, spins, field)
                moved = True
        if not moved:
            return


@kernel
def _shake(
    graph: SpinGraph, temperatures: Floats, chances: Floats, places: Ints, spins: MutableInts, field: MutableInts
) -> None:
    """One pass of Metropolis moves at each temperature. `chances` are exponentially distributed."""
    for turn, temperature in enumerate(temperatures):
        for node in range(len(spins)):
            if float(spins[node] * field[node]) < temperature * chances[places[turn] + node]:
                _flip(graph, node, spins, field)


def _fields(graph: SpinGraph, spins: Ints) -> Ints:
    """For each node, the sum of weight * spin over its neighbours. Flipping it loses 2 * spin * field."""
    return spins * graph.sum_at_nodes(graph.weight * graph.alike(spins))


def climbed(effort: Effort, graph: SpinGraph, spins: Ints) -> Ints:
    """Spins that no single flip improves."""
    spins = spins.copy()
    _climb(graph, spins, _fields(graph, spins))
    effort.work += tuning.WORK_PER_EDGE * len(graph.u)
    return spins


def annealed(effort: Effort, graph: SpinGraph, spins: Ints, allowance: int) -> Ints:
    """Heat good spins and let them cool, in about this much work."""
    spins = spins.copy()
    field = _fields(graph, spins)
    losses = np.abs(field[field != 0])
    if not len(losses):
        return spins
    pass_work = tuning.WORK_PER_SPIN * graph.nodes + len(graph.u)
    hottest = math.exp(effort.random.uniform(*np.log(tuning.HOTTEST)))
    temperatures = np.median(losses) * np.geomspace(hottest, tuning.COLDEST, max(allowance // pass_work, 2))
    for part in np.array_split(temperatures, 1 + allowance // BLOCK_WORK):
        chances = effort.random.exponential(size=graph.nodes + _SPARE_CHANCES)
        places = effort.random.integers(_SPARE_CHANCES, size=len(part))
        for first, last in even_blocks(len(part), pass_work, effort.poll):
            _shake(graph, part[first:last], chances, places[first:last], spins, field)
    effort.work += tuning.WORK_PER_CALL + allowance
    return climbed(effort, graph, spins)
