"""A solution of the relaxation: each variable a pie of its states, and each cross with its share."""

from collections.abc import Sequence

import numpy as np

from explorer.drawing import marks, style
from explorer.drawing.canvas import Canvas
from explorer.drawing.numbers import noticeable
from explorer.drawing.states import STATE_LOOKS, UNDECIDED, fill_of, node_size
from explorer.drawing.style import Figure, plain
from explorer.drawing.table_marks import Shown, TableMarks
from explorer.drawing.window import Window, canvas_for
from explorer.runs.fractions import relaxed_shortfalls, undecided
from explorer.runs.wishes import Wishes
from solver import Model
from solver.inspection import Marginals
from solver.support.arrays import Floats, ints

# As shares of a node's size in the answer: a decided variable shrinks back, and a pie and its glow stand out.
_DECIDED_SIZE = 0.72
_PIE_SIZE = 1.12
_GLOW_SIZE = 1.75
# An edge that touches an undecided variable is loud.
# More loud edges than this would bury the lit cycle, so then only those among its variables are loud.
_MOST_LOUD = 300
# Corners of a whole circle: enough for it to look round.
_CIRCLE_CORNERS = 36
# A smaller share of a pie is the solver's error, and would draw as a hair.
_LEAST_SHARE = 0.005
_MOST_DECIDED_NAMED = 40
_STATES_LISTED = 5
# It ends one piece of a path.
_BREAK = np.full((1, 2), np.nan)


def relaxation_figure(
    wishes: Wishes,
    window: Window,
    marginals: Marginals,
    *,
    lit: Sequence[int] = (),
    selected: Sequence[int] = (),
    region: Sequence[int] = (),
) -> tuple[Figure, Shown]:
    """The same window and edges as the answer's, with fractions where that has states. The `region` is ringed."""
    model, canvas, variables = wishes.model, canvas_for(window), window.variables
    is_undecided = undecided(marginals)
    pies = variables[is_undecided[variables]].tolist()
    decided = variables[~is_undecided[variables]].tolist()
    drawn = np.concatenate((wishes.within(variables, 1), wishes.within(variables, 2), window.factors))
    losses, shares = relaxed_shortfalls(wishes, marginals, drawn, noticeable())
    tables = TableMarks(wishes, window, losses, shares=shares, lit=lit)
    edges = tables.edges
    is_loud = is_undecided[edges.u] | is_undecided[edges.v]
    if len(lit) and np.count_nonzero(is_loud) > _MOST_LOUD:
        is_loud &= np.isin(edges.u, lit) & np.isin(edges.v, lit)

    between_pies = tables.lines.points(is_undecided[edges.u] & is_undecided[edges.v])
    _draw_glow(canvas, window, pies, between_pies, len(decided) > 0)
    marks.draw_cycle(canvas, window, lit)
    marks.draw_selection(canvas, window, selected)
    marks.draw_rings(canvas, "region", window, region)
    tables.draw_edges(canvas, ~is_loud if pies else None)
    tables.draw_losses(canvas)
    _draw_decided(canvas, model, window, marginals, decided, fade=len(pies) > 0)
    _draw_pies(canvas, model, window, marginals, pies)
    tables.draw_leanings(canvas)
    name_radius = (_PIE_SIZE * node_size(canvas) / 2 + 2) / canvas.unit
    has_many_others = len(pies) > 0 and len(decided) > _MOST_DECIDED_NAMED
    canvas.names(model, window.layout, ints(pies) if has_many_others else variables, name_radius)
    if has_many_others:
        canvas.names_on_zooming(model, window.layout, ints(decided), name_radius)
    return canvas.figure(), tables.shown


def _draw_glow(canvas: Canvas, window: Window, pies: list[int], between: Floats, has_rest: bool) -> None:
    """A patch behind the undecided part. Where everything is undecided there is nothing to set it apart from."""
    size = _GLOW_SIZE * node_size(canvas)
    canvas.path("undecided edges", between if has_rest else between[:0], UNDECIDED, size * _DECIDED_SIZE)
    # Polygons, since a name gives way to a marker.
    disc = _arc(np.zeros(2), size / 2 / canvas.unit, 0.0, 1.0)
    canvas.areas("undecided part", window.layout.positions[pies if has_rest else [], None] + disc, UNDECIDED)


def _in_words(model: Model, marginals: Marginals, variable: int) -> str:
    shares = marginals.of_variable(variable)
    likeliest = np.argsort(-shares, kind="stable")[:_STATES_LISTED].tolist()
    parts = [
        f"{shares[state]:.0%} {plain(model.state_name(variable, state))}"
        for state in likeliest
        if shares[state] >= _LEAST_SHARE
    ]
    return f"{plain(model.name(variable))}<br>{', '.join(parts)}"


def _draw_decided(
    canvas: Canvas, model: Model, window: Window, marginals: Marginals, variables: list[int], *, fade: bool
) -> None:
    """Once nothing is undecided they have their full size, and the picture is the answer's."""
    size = node_size(canvas) * (_DECIDED_SIZE if fade else 1.0)
    states = [int(marginals.of_variable(variable).argmax()) for variable in variables]
    hover = [_in_words(model, marginals, variable) for variable in variables]
    marks.draw_variables(
        canvas, "decided", model, variables, states, window.layout.positions[variables], size, hover=hover
    )


def _draw_pies(canvas: Canvas, model: Model, window: Window, marginals: Marginals, variables: list[int]) -> None:
    """Plotly has no marker that is a pie, so these are polygons: one trace for each colour, clockwise from the top."""
    radius = _PIE_SIZE * node_size(canvas) / 2 / canvas.unit
    slices: list[list[Floats]] = [[] for _ in STATE_LOOKS]
    rims = []
    for variable in variables:
        centre, shares = window.layout.positions[variable], marginals.of_variable(variable)
        ends = np.cumsum(shares)
        for state in np.flatnonzero(shares >= _LEAST_SHARE).tolist():
            arc = _arc(centre, radius, ends[state] - shares[state], ends[state])
            slices[state % len(slices)] += [centre[None], arc, centre[None], _BREAK]
        rims += [_arc(centre, radius, 0.0, 1.0), _BREAK]
    for state, pieces in enumerate(slices):
        colour = fill_of(state)
        canvas.path(f"pies, colour {state}", _joined(pieces), style.PAPER, 0.8, fill="toself", fillcolor=colour)
    canvas.path("rims", _joined(rims), style.INK, 1.6)
    hover = [_in_words(model, marginals, variable) for variable in variables]
    canvas.targets("pies", window.layout.positions[variables], hover, [f"select {each}" for each in variables])


def _arc(centre: Floats, radius: float, start: float, end: float) -> Floats:
    turns = np.linspace(start, end, 2 + int(_CIRCLE_CORNERS * (end - start)))
    return np.asarray(centre + radius * np.column_stack((np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns))))


def _joined(pieces: list[Floats]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *pieces])
