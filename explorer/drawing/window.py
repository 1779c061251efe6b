"""The part of a model that a picture shows, and where. Every view of the same cycle or region gets the same window."""

import copy
import dataclasses
import weakref
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from explorer.drawing import style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import as_path
from explorer.runs.positions import Layout, Nearby, excerpts
from solver import Model
from solver.support.arrays import Flags, Floats, Ints, ints, owners, starts

_MOST_REMEMBERED = 32
_MOST_FACTORS = 600
# A factor's square, as a share of the room between variables, and its limits in pixels.
_SQUARE_SHARE = 0.2
_SQUARE_SIZES = (5, 18)
_SPOKE_SHARE = 0.1
_SQUARE_CLEARANCE = 0.42
_SQUARE_SHIFTS = np.array([(0, 0), (1, 1), (-1, -1), (1, -1), (-1, 1), (1.6, 0), (-1.6, 0), (0, 1.6), (0, -1.6)]) * 0.25
_MOST_NAMED = 6


@dataclasses.dataclass(frozen=True, eq=False)
class Window:
    """Some variables, and where to draw them."""

    layout: Layout
    """Its positions are indexed by variable, and mean nothing for those that are not shown."""
    variables: Ints
    """In rising order."""
    whole: bool
    plane: str = "model"
    """Names the coordinates. A picture keeps the user's zoom for as long as this stays."""
    frame: Floats | None = None
    """Two corners of what a whole picture shows, where that must not follow the variables."""

    def shows(self, u: Ints, v: Ints) -> Flags:
        """Which of these edges to draw: both ends are shown, and no factor's square stands for it."""
        inside = np.isin(u, self.variables) & np.isin(v, self.variables)
        inside[inside] = ~self.in_squares(u[inside], v[inside])
        return inside

    def in_squares(self, u: Ints, v: Ints) -> Flags:
        """Which of these edges exist only inside factors, one of which is drawn as a square."""
        if not len(self.factors):
            return np.zeros(len(u), dtype=np.bool_)
        drawn = np.isin(u * len(self.layout.positions) + v, self._pairs_in_squares)
        return drawn & self.layout.structure.only_in_large_factors(u, v)

    @cached_property
    def factors(self) -> Ints:
        """The factors of three or more variables, all shown, that are drawn. If there are too many, none is."""
        factors = self.layout.structure.large_factors_among(self.variables)
        return factors if len(factors) <= _MOST_FACTORS else factors[:0]

    @cached_property
    def scopes(self) -> list[Ints]:
        """The variables of each of the `factors`."""
        return [self.layout.structure.scope(factor) for factor in self.factors.tolist()]

    @cached_property
    def squares(self) -> Floats:
        """Where each of the `factors` is drawn: amid its variables, but clear of them and of the squares before it."""
        positions = self.layout.positions
        nodes = Nearby(positions[self.variables], _SQUARE_CLEARANCE)
        squares = np.full((len(self.scopes), 2), np.inf)
        for at, scope in enumerate(self.scopes):
            spots = positions[scope].mean(axis=0) + _SQUARE_SHIFTS
            to_squares = np.abs(spots[:, None] - squares).max(axis=2).min(axis=1)
            room = np.minimum(nodes.room_at(spots), 2 * to_squares)
            squares[at] = spots[room.argmax()]
        return squares

    @cached_property
    def _pairs_in_squares(self) -> Ints:
        return ints(
            np.concatenate([(each[:, None] * len(self.layout.positions) + each).ravel() for each in self.scopes])
        )


_Key = tuple[tuple[int, ...], tuple[int, ...]] | None
_windows: "weakref.WeakKeyDictionary[Layout, dict[_Key, Window]]" = weakref.WeakKeyDictionary()


def window_on(layout: Layout, *, cycle: Sequence[int] = (), focus: Sequence[int] = ()) -> Window:
    """The whole model if it can be drawn legibly, and otherwise `excerpt_on` the cycle or the focus.

    A window follows the model's own edges, so that it stays put while clusters add others.
    """
    if not layout.fits_whole:
        return excerpt_on(layout, cycle=cycle, focus=focus)
    known = _windows.setdefault(layout, {})
    if None not in known:
        # A copy, or the remembered window would keep its own key alive.
        known[None] = Window(copy.copy(layout), np.arange(len(layout.positions)), whole=True)
    return known[None]


def excerpt_on(layout: Layout, *, cycle: Sequence[int] = (), focus: Sequence[int] = ()) -> Window:
    """A part of the model. A grid keeps its own coordinates; any other is laid out afresh.

    cycle: variables in order, to draw as an open polygon with some of its neighbours outside.
    focus: without a cycle, up to a few hundred variables, all of which are shown, with a little of their surroundings.
    """
    key = (_from_its_least(cycle), ()) if len(cycle) else ((), tuple(sorted(set(map(int, focus)))) or (0,))
    known = _windows.setdefault(layout, {})
    if (window := known.get(key)) is None:
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        window = known[key] = _excerpt(layout, *key)
    return window


def _from_its_least(cycle: Sequence[int]) -> tuple[int, ...]:
    """The same for a cycle wherever it starts, and whichever way it runs."""
    forward = tuple(map(int, cycle))
    least = min(forward)
    walks = (forward, forward[::-1])
    return min(walk[at:] + walk[:at] for walk in walks for at, variable in enumerate(walk) if variable == least)


def _excerpt(layout: Layout, cycle: tuple[int, ...], focus: tuple[int, ...]) -> Window:
    if layout.is_local:
        variables, points = excerpts.in_grid(layout, cycle or focus)
    elif cycle:
        variables, points = excerpts.round_cycle(layout.structure, cycle)
    else:
        variables, points = excerpts.round_region(layout.structure, focus)
    moved = layout.moved(variables, points, is_local=layout.is_local)
    return Window(moved, np.sort(variables), whole=False, plane=f"excerpt {hash((cycle, focus))}")


def canvas_for(window: Window) -> Canvas:
    """A canvas that frames the window. For an excerpt it has a small map of where that lies in the whole."""
    layout = window.layout
    content = layout.positions[window.variables]
    wraps = bool(layout.periods.any())
    if window.whole:
        return Canvas(content if window.frame is None else window.frame, plane=window.plane, wraps=wraps)
    canvas = Canvas(content, layout.spacing(window.variables), plane=window.plane, wraps=wraps, with_map=True)
    canvas.small_map(layout.outline, window.variables, is_grid=layout.is_local)
    return canvas


def draw_factors(canvas: Canvas, model: Model, window: Window, marked: Flags | None = None) -> None:
    """Draw each shown factor of three or more variables as a square joined to them. Call it before drawing those.

    marked: for each of the model's factors, whether to draw it as disappointed.
    """
    if not window.layout.structure.describes(model):
        window = dataclasses.replace(window, layout=window.layout.following(model))
    factors, squares = window.factors, window.squares
    disappointed = np.zeros(len(factors), dtype=np.bool_) if marked is None else marked[factors]
    owner = owners(starts(window.layout.structure.arity[factors]))
    members = ints(np.concatenate([[], *window.scopes]))
    names = {variable: style.plain(model.name(variable)) for variable in set(members.tolist())}
    spokes = np.stack((squares[owner], window.layout.positions[members]), axis=1)
    size = float(np.clip(_SQUARE_SHARE * canvas.room, *_SQUARE_SIZES))
    canvas.path("factor spokes", as_path(spokes[~disappointed[owner]]), style.SPOKE, max(1, _SPOKE_SHARE * size))
    canvas.path("disappointed spokes", as_path(spokes[disappointed[owner]]), style.BAD, 2)
    canvas.markers(
        "factors",
        squares,
        size,
        [style.BAD if each else style.MUTED for each in disappointed.tolist()],
        symbol=["square-x" if each else "square" for each in disappointed.tolist()],
        outline=style.PAPER,
        outline_width=1,
        hover=[_describe(names, *each) for each in zip(window.scopes, disappointed.tolist(), strict=True)],
        actions=[f"factor {factor}" for factor in factors.tolist()],
    )


def _describe(name_of: dict[int, str], scope: Ints, disappointed: bool) -> str:
    names = [name_of[variable] for variable in scope[:_MOST_NAMED].tolist()]
    if len(scope) > _MOST_NAMED:
        names.append("…")
    return f"{'disappointed factor' if disappointed else 'factor'} of {', '.join(names)}{style.CLICK_HINT}"
