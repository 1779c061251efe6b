"""The map of where a run's clusters went, and what it shares with the picture of the gap."""

from collections.abc import Sequence

import numpy as np

from explorer.drawing import style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import Lines, outlines_of
from explorer.drawing.states import node_size
from explorer.drawing.style import Figure, plain
from explorer.drawing.window import Window, canvas_for
from explorer.runs.positions import Layout
from solver import Model
from solver.inspection import Graph, Triangle
from solver.support.arrays import Floats, Ints, ints

# A map draws at most this many edges: those of a grid, or of any other model, where more would be a solid blot.
_MAPPED_IN_A_GRID = 15_000
_MAPPED_OTHERWISE = 1200
_MAPPED_CLUSTERS = 3000
# A map of more variables than this has no dots for them, and finer lines.
_DOTTED_VARIABLES = 450

# In pixels.
_NAME_GAP = 2
_BACKDROP_WIDTH = 0.6
_MAP_WIDTH = 1.6
_FINE_MAP_WIDTH = 0.8
_DOT_SIZE = 5


def name_radius(canvas: Canvas) -> float:
    """How far from a variable's centre its name begins."""
    return (node_size(canvas) / 2 + _NAME_GAP) / canvas.unit


def _straight(layout: Layout, pairs: Ints) -> Floats:
    """Lines with shape (count, 2, 2). One that wraps round a torus is two stubs."""
    ends = layout.positions[pairs]
    lines = Lines(ends[:, 0], ends[:, 1], np.zeros(len(ends)), layout)
    stubs = np.stack((ends[lines.wraps], lines.tips[lines.wraps]), axis=2).reshape(-1, 2, 2)
    return np.concatenate((ends[~lines.wraps], stubs))


def draw_backdrop(canvas: Canvas, layout: Layout, graph: Graph, edge_count: int) -> None:
    """The shortest of the first `edge_count` edges, straight and faint, as a map of a large graph."""
    lines = _straight(layout, np.column_stack((graph.u, graph.v))[:edge_count])
    by_length = np.argsort(np.hypot(*(lines[:, 1] - lines[:, 0]).T), kind="stable")
    most = _MAPPED_IN_A_GRID if layout.is_local else _MAPPED_OTHERWISE
    canvas.backdrop("model", lines[by_length[:most]], style.FAINT, _BACKDROP_WIDTH)


def draw_edge_targets(
    canvas: Canvas, model: Model, graph: Graph, edges: Ints, lines: Lines, notes: Sequence[str]
) -> None:
    """Let each of these edges be pointed at for its note, and clicked."""
    pairs = list(zip(graph.u[edges].tolist(), graph.v[edges].tolist(), strict=True))
    hover = [
        f"{plain(model.name(a))} – {plain(model.name(b))}<br>{note}" for (a, b), note in zip(pairs, notes, strict=True)
    ]
    canvas.targets("edges", lines.middles, hover, [f"select {a} {b}" for a, b in pairs])


def _whole(layout: Layout) -> Window:
    return Window(layout, np.arange(len(layout.positions)), whole=True)


def clusters_figure(layout: Layout, graph: Graph, edge_count: int, triplets: Sequence[Triangle], pairs: Ints) -> Figure:
    """A run's clusters, and the `pairs` on its inequalities, over the model's first `edge_count` edges."""
    canvas = canvas_for(_whole(layout))
    draw_backdrop(canvas, layout, graph, edge_count)
    is_small = len(layout.positions) <= _DOTTED_VARIABLES
    width = _MAP_WIDTH if is_small else _FINE_MAP_WIDTH
    uncut, *at_a_seam = outlines_of(layout, ints(triplets[-_MAPPED_CLUSTERS:]))
    canvas.backdrop("clusters", uncut, style.CLUSTER, width, style.CLUSTER_FILL)
    for pieces in at_a_seam:
        canvas.backdrop("clusters at a seam", pieces, style.CLUSTER, width, style.CLUSTER_FILL)
    sampled = pairs[:: 1 + len(pairs) // _MAPPED_IN_A_GRID]
    canvas.backdrop("inequalities", _straight(layout, sampled), style.CLUSTER, width)
    canvas.markers("variables", layout.positions if is_small else np.empty((0, 2)), _DOT_SIZE, style.MUTED)
    return canvas.figure()
