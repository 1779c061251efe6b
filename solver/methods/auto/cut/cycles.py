"""Cycle inequalities on spins, and how they follow a graph that shrinks.

Each step of a cycle expects its edge's ends to be alike (a = +1) or opposed (a = -1), and an odd number expect them
opposed. No assignment gives every step what it expects. With s_e = spin_u * spin_v, an offended step has
1 - a s = 2, so:

    sum over the steps of (1 - a_e s_e)  >=  2
"""

from typing import NamedTuple

import numpy as np

from solver.methods.auto.cut.graph import SpinGraph
from solver.search.separation import is_first
from solver.support.arrays import Flags, Floats, Indices, Ints, MutableIndices, MutableInts, ints, starts
from solver.support.kernels import helper, kernel, wrapping_product, wrapping_sum

# Large odd factors that scatter a step's bits. A collision only drops an inequality, so no bound depends on them.
_FIRST_MIXER = 0x1E3779B97F4A7C15
_SECOND_MIXER = 0x3F58476D1CE4E5B9


class Cycles(NamedTuple):
    """Ragged. No cycle visits a node twice."""

    start: Ints
    steps: Indices
    """In the order of the walk: twice the arc, plus 1 if the step expects opposed ends. So `step >> 2` is the edge."""
    multiplier: Floats
    """Each one's lambda, in the units of the weights."""

    @classmethod
    def unused(cls, lengths: Ints, steps: Indices) -> "Cycles":
        """With multipliers of 0."""
        return cls(starts(lengths), steps, np.zeros(len(lengths)))

    def only(self, chosen: Flags) -> "Cycles":
        """The chosen cycles."""
        lengths = np.diff(self.start)
        return Cycles(starts(lengths[chosen]), self.steps[np.repeat(chosen, lengths)], self.multiplier[chosen])

    def edges_in_use(self, edges: int) -> Flags:
        """Which of a graph's edges lie on a cycle."""
        in_use = np.zeros(edges, dtype=np.bool_)
        in_use[self.steps >> 2] = True
        return in_use

    def joined(self, more: "Cycles") -> "Cycles":
        """These, and then those."""
        start = np.concatenate((self.start, self.start[-1] + more.start[1:]))
        return Cycles(
            start, np.concatenate((self.steps, more.steps)), np.concatenate((self.multiplier, more.multiplier))
        )

    def not_in(self, known: "Cycles") -> "Cycles":
        """One of each that is not among the known ones."""
        fingerprints = np.zeros(len(known.multiplier) + len(self.multiplier), dtype=np.int64)
        _write_fingerprints(known, fingerprints[: len(known.multiplier)])
        _write_fingerprints(self, fingerprints[len(known.multiplier) :])
        return self.only(is_first(fingerprints)[len(known.multiplier) :])


NO_CYCLES = Cycles.unused(ints([]), np.empty(0, dtype=np.uint32))


@kernel
def _write_fingerprints(cycles: Cycles, fingerprints: MutableInts) -> None:
    """A hash of each cycle that ignores where it starts and which way it runs."""
    for cycle in range(len(fingerprints)):
        for step in cycles.steps[cycles.start[cycle] : cycles.start[cycle + 1]]:
            mixed = wrapping_product(step | 2, _FIRST_MIXER)
            mixed = wrapping_product(mixed ^ (mixed >> 29), _SECOND_MIXER)
            fingerprints[cycle] = wrapping_sum(fingerprints[cycle], mixed ^ (mixed >> 32))


class _Trail(NamedTuple):
    """The nodes of a walk so far, without its loops."""

    node: MutableInts
    side: MutableInts
    """Whether an odd number of the steps up to this node expected opposed ends."""
    place: MutableInts
    """For each node of the graph, where it last stood in `node`."""


@helper
def _arc_between(graph: SpinGraph, here: int, there: int) -> int:
    low, high = graph.start[here], graph.start[here + 1]
    while low < high:
        middle = (low + high) >> 1
        if graph.other[middle] < there:
            low = middle + 1
        else:
            high = middle
    return int(graph.arc[low]) if low < graph.start[here + 1] and graph.other[low] == there else -1


@helper
def _follow(old: SpinGraph, steps: Indices, image: Ints, sign: Ints, trail: _Trail) -> tuple[int, int]:
    """Walk a cycle in the new nodes' names, cutting out even loops. Returns the part of the trail that is odd."""
    length = 0
    side = 0
    for step in steps:
        node = old.v[step >> 2] if step & 2 else old.u[step >> 2]
        new_node = image[node]
        new_side = side ^ (sign[node] < 0)
        side ^= step & 1
        if new_node < 0:
            continue
        seen_at = trail.place[new_node]
        if seen_at < length and trail.node[seen_at] == new_node:
            if trail.side[seen_at] != new_side:
                return int(seen_at), length
            length = seen_at
        trail.node[length] = new_node
        trail.side[length] = new_side
        trail.place[new_node] = length
        length += 1
    return 0, length


@kernel
def _carry(
    old: SpinGraph,
    cycles: Cycles,
    image: Ints,
    sign: Ints,
    new: SpinGraph,
    trail: _Trail,
    lengths: MutableInts,
    steps: MutableIndices,
) -> None:
    written = 0
    for cycle in range(len(lengths)):
        first, last = _follow(old, cycles.steps[cycles.start[cycle] : cycles.start[cycle + 1]], image, sign, trail)
        is_whole = last - first >= 3
        for at in range(first, last if is_whole else first):
            closes = at + 1 == last
            following = first if closes else at + 1
            arc = _arc_between(new, trail.node[at], trail.node[following])
            if arc < 0:
                is_whole = False
                break
            steps[written + at - first] = 2 * arc + (trail.side[at] ^ trail.side[following] ^ closes)
        if is_whole:
            lengths[cycle] = last - first
            written += last - first


def carried(cycles: Cycles, old: SpinGraph, new: SpinGraph, image: Ints, sign: Ints) -> Cycles:
    """The cycles in a graph where each old node is `sign` times the node `image`, or is gone if that is -1.

    Any odd cycle is valid with any multiplier, so this only saves finding them again. Those that collapse, or that
    have lost an edge, are left out.
    """
    lengths = np.zeros(len(cycles.multiplier), dtype=np.int64)
    steps = np.empty_like(cycles.steps)
    _carry(old, cycles, image, sign, new, _Trail(*np.zeros((3, new.nodes), dtype=np.int64)), lengths, steps)
    survives = lengths > 0
    return Cycles(starts(lengths[survives]), steps[: lengths.sum()], cycles.multiplier[survives])
