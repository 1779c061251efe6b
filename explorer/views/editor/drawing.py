"""The editor's picture, and the handles that lie over it for a pointer, a finger or the keyboard to take hold of."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from explorer.drawing.answer_figure import answer_figure
from explorer.drawing.lines import Lines
from explorer.drawing.relaxation_figure import relaxation_figure
from explorer.drawing.style import without_clicks
from explorer.drawing.window import Window
from explorer.runs.fractions import undecided
from explorer.runs.open_model import OpenModel
from explorer.runs.table_edits import scopes_of
from explorer.views import narration, relaxation
from explorer.views.editor.desk import corners_of, pane_of, points_of, shows_relaxation, states_on_show
from explorer.views.keys import tables_key
from explorer.views.lit_cycle import LitCycle
from explorer.views.markup import Html, button, joined, legend, tag
from explorer.views.tab import Frame
from explorer.views.viewing import selected
from solver.support.arrays import Floats


def _window(opened: OpenModel) -> Window:
    variables, layout = np.arange(opened.model.variable_count), opened.layout
    drawn = layout.moved(variables, points_of(opened), is_local=layout.is_local)
    room_to_draw = None if pane_of(opened) == "attempt" else corners_of(opened)
    return Window(drawn, variables, whole=True, frame=room_to_draw)


def picture(opened: OpenModel, lit: LitCycle | None, *, is_blank: bool = False) -> Frame:
    """The model as Answer or as Relaxation draws it. A blank one has no states, and no handles."""
    model, window = opened.model, _window(opened)
    stops, chosen = lit.cycle.variables if lit else (), () if pane_of(opened) == "attempt" else selected(opened)
    marginals = relaxation.solution(opened).marginals if shows_relaxation(opened) else None
    if marginals is None:
        states = None if is_blank or shows_relaxation(opened) else states_on_show(opened)
        figure, shown = answer_figure(opened.wishes, window, states, lit=stops, selected=chosen)
        key = tables_key(model, shown, lit)
    else:
        figure, shown = relaxation_figure(opened.wishes, window, marginals, lit=stops, selected=chosen)
        is_pie = undecided(marginals)
        pies = [("pie" if is_pie.all() else "pie.on-patch", "undecided")] if is_pie.any() else []
        key = tables_key(model, shown, lit, cross="disappointed, wholly or in part", first=pies)
    if is_blank:
        return {"graph": without_clicks(figure), "legend": key}
    key = joined(key, legend(("selected", "selected")) if chosen else None)
    figure["layout"]["hovermode"] = False  # or Plotly would answer the same clicks as the handles
    return {"graph": figure, "legend": key, "handles": _handles(opened, window)}


def _at(point: Floats) -> str:
    return f"--x:{point[0]:.3f};--y:{point[1]:.3f}"


def _handles(opened: OpenModel, window: Window) -> Html:
    """editor.js places them, and turns what is done with them into actions."""
    can_draw = pane_of(opened) != "attempt"
    tables = _table_handles(opened, window) if can_draw else None
    return tag("div", tables, _variable_handles(opened, window, can_draw), data_can_draw=can_draw)


def _variable_handles(opened: OpenModel, window: Window, can_draw: bool) -> Iterator[Html]:
    model, states = opened.model, states_on_show(opened).tolist()
    for variable, point in enumerate(window.layout.positions):
        name, is_selected = model.name(variable), selected(opened) == (variable,)
        sets_state = not shows_relaxation(opened) and variable not in model.evidence
        label = name if shows_relaxation(opened) else f"{name} = {model.state_name(variable, states[variable])}"
        yield button(
            None,
            f"{'toggle' if sets_state else 'select'} {variable}",
            "handle.variable",
            style=_at(point),
            title=label,
            aria_label=label,
            aria_current=is_selected and can_draw and "true",
            data_key=f"variable {variable}",
            data_variable=variable,
        )


@dataclasses.dataclass(frozen=True)
class _TablePlace:
    scope: list[int]
    middle: Floats
    path: Floats
    """With a row of NaN between its pieces."""


def _table_places(opened: OpenModel, window: Window) -> Iterator[_TablePlace]:
    pairs = [scope for scope in scopes_of(opened.model) if len(scope) == 2]
    lines = Lines.between(window.layout, pairs)
    for at, pair in enumerate(pairs):
        yield _TablePlace(list(pair), lines.middles[at], lines.points(np.arange(len(pairs)) == at))
    for factor, square in zip(window.factors.tolist(), window.squares, strict=True):
        scope = opened.wishes.scope(factor)
        spokes = [(square, end, (np.nan, np.nan)) for end in window.layout.positions[scope]]
        yield _TablePlace(scope, square, np.reshape(spokes, (-1, 2)))


def _svg_path(points: Floats) -> str:
    """SVG's y runs downward."""
    starts_a_piece = [True, *np.isnan(points[:-1, 0]).tolist()]
    corners = zip(points.tolist(), starts_a_piece, strict=True)
    return "".join(f"{'M' if starts else 'L'}{x:.2f},{-y:.2f}" for (x, y), starts in corners if not np.isnan(x))


def _table_handles(opened: OpenModel, window: Window) -> Html:
    """A click anywhere on its lines selects a table. Its middle also takes a variable that is dropped there."""
    lines, middles = [], []
    for place in _table_places(opened, window):
        words, label = " ".join(map(str, place.scope)), f"Table on {narration.names(opened.model, place.scope)}"
        lines.append(tag("path", d=_svg_path(place.path), data_action=f"select {words}", data_key=f"line {words}"))
        middles.append(
            button(
                None,
                f"select {words}",
                "handle.table",
                style=_at(place.middle),
                title=label,
                aria_label=label,
                tabindex=-1,  # the keyboard reaches it from a variable's card
                data_key=f"table {words}",
                data_table=words,
            )
        )
    return joined(tag("svg.lines", lines, aria_hidden="true"), middles)
