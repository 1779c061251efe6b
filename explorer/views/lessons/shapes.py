"""The parts of a slide's figure, as SVG. A point is the complex number x + iy, with y downward.

Slides are not Plotly figures, since they need large type, motion, and a keyboard. lessons.css has their colours.
"""

import cmath
import math
from collections.abc import Iterable, Sequence

import numpy as np

from explorer.drawing.numbers import short
from explorer.drawing.states import fill_of, ink_of
from explorer.views.markup import Content, Html, joined, tag
from solver import Model
from solver.support.arrays import Floats

RADIUS = 40
CELL = 62
_CROSS_ARM = 13
_ARROW_HEAD = 13
_HEADER_GAP = 14
_PIE_HOLE = 0.66


def _xy(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"


def towards(start: complex, end: complex) -> complex:
    """The direction, with length 1."""
    return (end - start) / abs(end - start)


def sheet(size: complex, label: str, *content: Content) -> Html:
    """A drawing that scales to its place."""
    return tag("svg", *content, viewBox=f"0 0 {size.real:g} {size.imag:g}", role="group", aria_label=label)


def fitted(model: Model, top_left: complex, bottom_right: complex) -> list[complex]:
    """The model's positions, stretched to fill a box."""
    assert model.positions is not None
    shares = (model.positions - model.positions.min(axis=0)) / np.ptp(model.positions, axis=0)
    size = bottom_right - top_left
    return [top_left + complex(across * size.real, (1 - up) * size.imag) for across, up in shares.tolist()]


def path(points: Sequence[complex], look: str, *, closed: bool = False) -> Html:
    """Straight lines through some points."""
    return tag(f"path.{look}", d="M" + "L".join(map(_xy, points)) + ("Z" if closed else ""))


def text(at: complex, words: str, look: str = "") -> Html:
    """Words, centred on a point unless the `look` says otherwise."""
    return tag(f"text.{look}", words, x=f"{at.real:.1f}", y=f"{at.imag:.1f}")


def disc(at: complex, radius: float, look: str) -> Html:
    """A circle."""
    return tag(f"circle.{look}", cx=f"{at.real:.1f}", cy=f"{at.imag:.1f}", r=f"{radius:g}")


def square(at: complex, side: float, look: str) -> Html:
    """A square round a point."""
    corners = (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)
    return path([at + corner * side / 2 for corner in corners], look, closed=True)


def cross(at: complex, arm: float = _CROSS_ARM) -> Html:
    """The mark of a disappointed edge or factor."""
    strokes = [(at - arm * way, at + arm * way) for way in (1 + 1j, 1 - 1j)]
    return tag("g.cross", [path(stroke, look) for look in ("rim", "arm") for stroke in strokes])


def arrow(start: complex, end: complex) -> Html:
    """An arrow along which dots flow."""
    back = towards(end, start) * _ARROW_HEAD
    head = path([end, end + back * (1 + 0.6j), end + back * (1 - 0.6j)], "head", closed=True)
    return tag("g.arrow", path([start, end + back], "flow"), head)


def _colours_of(state: int) -> str:
    """As in the Answer and Relaxation views."""
    return f"--fill: {fill_of(state)}; --value: {ink_of(state)}"


def whole_variable(at: complex, state: int, radius: float = RADIUS) -> Html:
    """A variable with its value."""
    return tag("g", disc(at, radius, "variable"), text(at, str(state), "value"), style=_colours_of(state))


def split_variable(at: complex, outward: complex) -> Html:
    """A variable that is 0 on its `outward` half, and 1 on the other."""
    halves = []
    for state, side in enumerate((outward, -outward)):
        rim = side * 1j * RADIUS
        outline = tag("path.variable", d=f"M{_xy(at - rim)}A{RADIUS},{RADIUS} 0 0 1 {_xy(at + rim)}Z")
        halves.append(
            tag("g.half", outline, text(at + side * RADIUS / 2, str(state), "value"), style=_colours_of(state))
        )
    return joined(halves)


def shared_variable(at: complex, share: float, radius: float) -> Html:
    """A variable that is 1 for this share of it: a pie, with the share in its middle."""
    end = at + cmath.rect(radius, math.tau * (share - 0.25))
    arc = f"M{_xy(at)}L{_xy(at - radius * 1j)}A{radius:g},{radius:g} 0 {int(share > 0.5)} 1 {_xy(end)}Z"
    return joined(
        tag("g", disc(at, radius, "variable"), style=_colours_of(0)),
        tag("g", tag("path.variable", d=arc), style=_colours_of(1)),
        disc(at, radius * _PIE_HOLE, "hole"),
        text(at, f"{share:g}", "share"),
    )


def clickable(shape: Html, action: str, label: str) -> Html:
    """A shape that works as a button."""
    return tag("g", shape, data_action=action, data_key=action, role="button", tabindex=0, aria_label=label)


def cell_centre(centre: complex, shape: tuple[int, ...], row: int, column: int) -> complex:
    """Where an entry of a table is."""
    return centre + CELL * complex(column - (shape[1] - 1) / 2, row - (shape[0] - 1) / 2)


def score_table(centre: complex, entries: Floats, *, headers: bool = False) -> Html:
    """A table of scores with its best entries lit. `headers` numbers its rows and columns."""
    parts = []
    for (row, column), entry in np.ndenumerate(entries):
        at = cell_centre(centre, entries.shape, row, column)
        parts.append(square(at, CELL, "cell.best" if np.isclose(entry, entries.max()) else "cell"))
        parts.append(text(at, number(entry), "entry"))
        if headers and column == 0:
            parts.append(text(at - (CELL / 2 + _HEADER_GAP), str(row), "small"))
        if headers and row == 0:
            parts.append(text(at - (CELL / 2 + _HEADER_GAP) * 1j, str(column), "small"))
    return tag("g.table", parts)


def number(value: float) -> str:
    """A score, with a true minus sign."""
    return short(value).replace("-", "−")


def sum_of(terms: Iterable[str]) -> str:
    """Terms that start with a `number`, added up in print."""
    return " + ".join(terms).replace("+ −", "− ")


def wish_of(table: Floats) -> str:
    """Whether an edge between two binary variables wants them to `agree` or to `differ`."""
    return "agree" if table[0, 0] > table[0, 1] else "differ"
