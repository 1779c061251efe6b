"""What the pictures of a model share: its variables, the lit cycle, the selection and crosses."""

import itertools
from collections.abc import Sequence

import numpy as np

from explorer.drawing import style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import Lines
from explorer.drawing.states import LEAST_MARKED, fill_of, ink_of, mark_of, node_size
from explorer.drawing.window import Window
from solver import Model
from solver.inspection import steps_of
from solver.support.arrays import Flags, Floats, ints

# As shares of a node's size, each with its limits in pixels.
_HALO = (0.62, 9, 17)
_LARGE_CROSS = (0.56, 13, 24)
LEAST_CROSS = 8
_SMALL_CROSS = (0.36, LEAST_CROSS, 12)
CROSS = {"symbol": "x", "outline": style.PAPER}
_RING_PIXELS = 12
_MOST_BANDED = 3
_ROOMY_NODE_PIXELS = 30
_CROWDED_EDGES_A_NODE = 2.6
_CROWDED_WIDTH = 0.45
_THINNEST = 0.3


def _sized(canvas: Canvas, share: float, least: float, most: float) -> float:
    return float(np.clip(share * node_size(canvas), least, most))


def draw_cycle(canvas: Canvas, window: Window, cycle: Sequence[int]) -> None:
    """The yellow band under a cycle's edges, if all of it is in the window."""
    is_shown = len(cycle) > 0 and bool(np.isin(cycle, window.variables).all())
    lines = Lines.between(window.layout, steps_of(cycle) if is_shown else [])
    draw_halo(canvas, lines)


def draw_halo(canvas: Canvas, lines: Lines) -> None:
    """The same, along given lines."""
    canvas.halo("cycle", lines.points(), _sized(canvas, *_HALO))


def has_lit_cycle(figure: style.Figure) -> bool:
    """Whether a finished picture has that band. A part of a large model may lie elsewhere."""
    return any(trace["name"].endswith("cycle") and trace["x"] for trace in figure["data"])


def draw_selection(canvas: Canvas, window: Window, selected: Sequence[int]) -> None:
    """A green ring round each selected variable, and bands along the edges of a pair or a triplet."""
    shown = [variable for variable in selected if variable in window.variables]
    u, v = ints(list(itertools.combinations(shown, 2)) if len(shown) <= _MOST_BANDED else []).reshape(-1, 2).T
    has_a_line = ~window.in_squares(u, v) | (len(shown) == 2)
    band = Lines.joining(window.layout, u[has_a_line], v[has_a_line])
    canvas.path("selected edge", band.points(), style.GOOD, _sized(canvas, *_HALO), opacity=0.35)
    draw_rings(canvas, "selected", window, shown)


def draw_rings(canvas: Canvas, name: str, window: Window, variables: Sequence[int]) -> None:
    """A green ring round each of these variables that is in the window."""
    points = window.layout.positions[np.intersect1d(ints(variables), window.variables)]
    canvas.markers(name, points, node_size(canvas) + _RING_PIXELS, style.PAPER, outline=style.GOOD, outline_width=3)


def draw_variables(
    canvas: Canvas,
    name: str,
    model: Model,
    variables: Sequence[int],
    states: Sequence[int] | None,
    points: Floats,
    size: float,
    *,
    verb: str = "select",
    hover: Sequence[str] | None = None,
    is_marked: bool = True,
) -> None:
    """Variables in their states' colours and names; without states, blank. An observed one is a square.

    A click on one sends `verb` and its number. Unless `is_marked`, or without room, the name is left out.
    """
    names = [style.plain(model.name(variable)) for variable in variables]
    fills, inks, texts = [style.WASH] * len(names), [style.INK] * len(names), [""] * len(names)
    if states is not None:
        chosen = list(zip(variables, states, strict=True))
        fills, inks = list(map(fill_of, states)), list(map(ink_of, states))
        texts = [mark_of(model, *each) for each in chosen]
        names = [f"{name} = {style.plain(model.state_name(*each))}" for name, each in zip(names, chosen, strict=True)]
    canvas.markers(
        name,
        points,
        size,
        fills,
        outline=style.MUTED,
        outline_width=1,
        symbol=["square" if variable in model.evidence else "circle" for variable in variables],
        hover=names if hover is None else hover,
        actions=[f"{verb} {variable}" for variable in variables],
        **({"text": texts, "text_colour": inks} if is_marked and size >= LEAST_MARKED else {}),
    )


def draw_crosses(canvas: Canvas, name: str, points: Floats, is_large: Flags) -> None:
    """Red crosses in two sizes."""
    for suffix, chosen, size in (("", is_large, _LARGE_CROSS), (", slightly", ~is_large, _SMALL_CROSS)):
        pixels = _sized(canvas, *size)
        canvas.markers(name + suffix, points[chosen], pixels, style.BAD, outline_width=1, **CROSS)


def thinning(canvas: Canvas, edge_count: int, variable_count: int) -> float:
    """The share of its usual width that an edge gets: less among small nodes, and among many edges."""
    share = min(1.0, node_size(canvas) / _ROOMY_NODE_PIXELS)
    if edge_count > _CROWDED_EDGES_A_NODE * variable_count:
        share = min(share, _CROWDED_WIDTH)
    return max(share, _THINNEST)


def dashes(width: float) -> str:
    """The pattern of an orange line, which tells it from a blue one without colour."""
    return f"{max(5, 2 * width):.0f}px,{max(3, 1.1 * width):.0f}px"
