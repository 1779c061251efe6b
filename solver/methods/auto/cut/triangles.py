"""Find violated triangles. A dense graph needs one for nearly every edge, and they can be tried directly.

For a triangle abc the four odd choices of steps come down to two tests:

    |s_bc + s_ca| - s_ab <= 1        |s_bc - s_ca| + s_ab <= 1
"""

from typing import NamedTuple

import numpy as np

from solver.methods.auto.cut import tuning
from solver.methods.auto.cut.cycles import Cycles
from solver.methods.auto.cut.descent import dual_of
from solver.methods.auto.cut.graph import SpinGraph
from solver.methods.auto.cut.piece import Effort, Piece
from solver.support.arrays import BLOCK_WORK, Floats, Ints, MutableIndices, MutableInts
from solver.support.calls import call_work
from solver.support.kernels import helper, kernel


class _Edges(NamedTuple):
    agreement: Floats
    room: Floats
    """Roughly how much multiplier each could take."""


@helper
def _write_best_triangle(graph: SpinGraph, edges: _Edges, place: int, arc_to: Ints, steps: MutableIndices) -> bool:
    """Of the violated triangles on the arc ab at this place, the one that promises most. `arc_to` has a's arcs."""
    b = graph.other[place]
    ab = edges.agreement[graph.arc[place] >> 1]
    best = 0.0
    for onward in range(graph.start[b], graph.start[b + 1]):
        to_c, a_to_c = graph.arc[onward], arc_to[graph.other[onward]]
        if a_to_c < 0:
            continue
        bc, ca = edges.agreement[to_c >> 1], edges.agreement[a_to_c >> 1]
        if_opposed = abs(bc + ca) - ab
        if_alike = abs(bc - ca) + ab
        violation = (max(if_opposed, if_alike) - 1) / 2
        promise = violation * min(edges.room[to_c >> 1], edges.room[a_to_c >> 1])
        if violation > tuning.MARGIN and promise > best:
            best = promise
            first_opposed = if_opposed > if_alike
            second_opposed = (bc + ca if first_opposed else bc - ca) < 0
            steps[0] = 2 * graph.arc[place] + first_opposed
            steps[1] = 2 * to_c + second_opposed
            steps[2] = 2 * (a_to_c ^ 1) + (first_opposed == second_opposed)
    return best > 0


@kernel
def _best_triangles(
    graph: SpinGraph, edges: _Edges, nodes: Ints, allowance: int, arc_to: MutableInts, steps: MutableIndices
) -> tuple[int, int, int]:
    """Look at each edge from its end of higher degree. Returns the nodes done, the steps written and the arcs tried."""
    start, other = graph.start, graph.other
    written = tried = 0
    for turn, a in enumerate(nodes):
        if tried > allowance:
            return turn, written, tried
        for place in range(start[a], start[a + 1]):
            arc_to[other[place]] = graph.arc[place]
        for place in range(start[a], start[a + 1]):
            b = other[place]
            if (start[b + 1] - start[b], b) < (start[a + 1] - start[a], a):
                tried += start[b + 1] - start[b]
                written += 3 * _write_best_triangle(graph, edges, place, arc_to, steps[written:])
        for place in range(start[a], start[a + 1]):
            arc_to[other[place]] = -1
    return len(nodes), written, tried


def violated_triangles(effort: Effort, piece: Piece, allowance: int) -> Cycles:
    """At most one for each edge, found with about this much work."""
    graph = piece.graph
    room = np.abs(dual_of(piece).reduced_cost) + tuning.ROOM_IN_WEIGHT * np.abs(graph.weight) + 1
    edges = _Edges(piece.agreement, room)
    nodes = effort.random.permutation(graph.nodes)
    arc_to = np.full(graph.nodes, -1, dtype=np.int64)
    steps = np.empty(3 * len(graph.u), dtype=np.uint32)
    written = 0
    effort.work += tuning.WORK_PER_CALL
    until = effort.work + allowance
    while len(nodes) and effort.work < until:
        arcs = min(until - effort.work, BLOCK_WORK) // tuning.WORK_PER_TRIANGLE
        while len(nodes) and arcs >= 0:
            effort.poll()
            at_once = min(arcs, call_work() // tuning.WORK_PER_TRIANGLE)
            done, more, tried = _best_triangles(graph, edges, nodes, at_once, arc_to, steps[written:])
            nodes = nodes[done:]
            written += more
            arcs -= tried
            effort.work += tuning.WORK_PER_TRIANGLE * tried
    return Cycles.unused(np.full(written // 3, 3), steps[:written])
