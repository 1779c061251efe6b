"""A sheet for drawing graphs: lines between variables, markers, and a frame round them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.drawing import style
from explorer.drawing.lines import Lines, as_path
from explorer.drawing.style import Figure, Trace
from explorer.runs.positions import NAME_DIRECTIONS, Layout, Nearby
from solver import Model
from solver.support.arrays import Floats, Ints, ints

__all__ = ["Canvas", "Lines"]

# Sizes in pixels suit a drawing this large; the page rescales those marked `scales` to the real one.
_WIDTH, _HEIGHT = 860, 540
# The margin is about half the distance between variables, and less round a picture of very few.
_MARGIN = 0.55
_LEAST_MARGIN = 0.12
_MARGIN_SHARE = 0.2
_STUB_MARGIN = 0.85
_OVERHANG = np.array([0.04, 0.015])
"""Names stick out, sideways most."""

# The small map, in pixels.
_MAP_SIZE = 120
_MAP_PADDING = 8
_MAP_COLUMN = 160
_MAP_DOT = 3
_MAP_MARK = 4.5
_MAP_MOST_MARKED = 200

# Names, in pixels.
_LEAST_ROOM_FOR_NAMES = 42
_LEAST_ZOOM_FOR_NAMES = 1.3
_NAME_SIZE = 12
_NAME_LETTERS = 12
_NAME_REACH = np.array([25, 10])
"""From where a name is anchored to its middle."""
_NAME_CLEARANCE = 20
_SAMPLES_PER_LINE = 60

# A label with an arrow, in pixels. Its spots are scored by the room round them, less these costs.
_POINTER_HALF_LETTER = 3.7
_POINTER_PADDING = 4
_POINTER_HALF_HEIGHT = 14.0
_POINTER_GAPS = (16, 40, 75)
_POINTER_SPREAD = 1.15
_POINTER_CLEARANCE = 26.0
_POINTER_HORIZON = 120
_POINTS_ON_ARROW = 6
_COST_OUTSIDE = 100
_COST_INWARD = 3
_COST_PER_PIXEL = 1 / 9
_SURELY_VISIBLE = 0.75
"""The share of the width that a narrow picture may use for its labels."""

_TEXT_IN_MARKER = 0.68
_HALO_RIM = 1.75
_NAME_SIDES = ("top right", "top left", "bottom right", "bottom left", "top center", "bottom center")
_COMPASS = np.exp(2j * np.pi * np.arange(16) / 16).view(np.float64).reshape(-1, 2)


def _listed(points: Floats) -> dict[str, list[float | None]]:
    if not len(points):
        return {"x": [], "y": []}
    columns = np.round(points, 3).T.tolist()
    return {
        axis: [None if value != value else value for value in column]
        for axis, column in zip("xy", columns, strict=True)
    }


def _turned_alike(outlines: Floats) -> Floats:
    """Where polygons of opposite turns overlap, they would leave a hole."""
    following = np.roll(outlines, -1, axis=1)
    area = (outlines[..., 0] * following[..., 1] - outlines[..., 1] * following[..., 0]).sum(axis=1)
    return np.where((area > 0)[:, None, None], outlines, outlines[:, ::-1])


def _svg_path(pieces: Floats, *, closed: bool, digits: int = 2) -> str:
    end = "Z" if closed else ""
    rounded = np.round(pieces, digits).tolist()
    return "".join("M" + "L".join(f"{x:g},{y:g}" for x, y in piece) + end for piece in rounded)


class Canvas:
    """Collects traces, bottom first, in a frame round `content`."""

    def __init__(
        self,
        content: Floats,
        spacing: float = 1.0,
        *,
        plane: str = "model",
        wraps: bool = False,
        with_map: bool = False,
    ) -> None:
        """Frame some points.

        spacing: the distance between neighbouring variables; 0 for no margin.
        plane: a name for the coordinates. The page forgets its zoom when that changes.
        wraps, with_map: leave room for the stubs of a torus, and for a `small_map`.
        """
        content = content if len(content) else np.zeros((1, 2))
        span = np.ptp(content, axis=0)
        margin = min(_MARGIN * spacing, _LEAST_MARGIN + _MARGIN_SHARE * span.max()) if len(content) > 1 else _MARGIN
        margins = (_STUB_MARGIN if wraps else margin) + span * _OVERHANG
        self._low, self._high = content.min(axis=0) - margins, content.max(axis=0) + margins
        self._plane = plane
        reserved = _MAP_COLUMN if with_map else 0
        self.unit = float(min(np.array([_WIDTH - reserved, _HEIGHT]) / (self._high - self._low)))
        """Pixels for a distance of 1."""
        self._low[0] -= reserved / self.unit
        self.room = self.unit * spacing
        """Pixels between neighbouring variables."""
        self.has_room_for_names = self.room >= _LEAST_ROOM_FOR_NAMES
        self._names_from = max(_LEAST_ROOM_FOR_NAMES / (spacing or 1.0), self.unit * _LEAST_ZOOM_FOR_NAMES)
        """The pixels for a distance of 1 from which the names that wait for a zoom are shown."""
        self._beside: dict[str, dict[str, Any]] = {}
        self._shapes: list[dict[str, Any]] = []
        self._traces: list[Trace] = []
        self._notes: list[dict[str, Any]] = []
        self._taken: list[Floats] = [np.empty((0, 2))]
        """Points that a label should not cover."""

    def path(self, name: str, points: Floats, colour: str, width: float, dash: str = "solid", **more: Any) -> None:
        """Draw lines."""
        line = {"color": colour, "width": round(width, 2), "dash": dash, "simplify": False}
        self._add(name, points, mode="lines", line=line, hoverinfo="skip", **more)

    def halo(self, name: str, points: Floats, width: float) -> None:
        """Light a path, so that the edges drawn over it stay legible in both themes."""
        self.path(name, points, style.LIT_RIM, width)
        self.path(f"{name}, core", points, style.LIT_CORE, width - 2 * _HALO_RIM)

    def backdrop(self, name: str, lines: Floats, colour: str, width: float, fill: str | None = None) -> None:
        """Thousands of lines, with shape (count, corners, 2), as one element under all else. As a trace each is one."""
        if len(lines):
            path = _svg_path(_turned_alike(lines) if fill else lines, closed=bool(fill))
            filling = {"fillcolor": fill, "fillrule": "nonzero"} if fill else {}
            self._shape(name, colour, width, type="path", path=path, **filling)

    def small_map(self, positions: Floats, shown: Ints, *, is_grid: bool = False) -> None:
        """In the lower left corner, all of these positions in small, with the `shown` ones marked."""
        extent = np.ptp(positions, axis=0)
        scale = _MAP_SIZE / max(float(extent.max()), 1e-9)
        pixels = (positions - positions.min(axis=0)) * scale + [(_MAP_SIZE - extent[0] * scale) / 2, 0]
        corner = self._low + 2 * _MAP_PADDING / self.unit
        low = corner - _MAP_PADDING / self.unit
        high = corner + (np.array([_MAP_SIZE, extent[1] * scale]) + _MAP_PADDING) / self.unit
        font = {"size": _NAME_SIZE, "color": style.MUTED}
        title = {"text": "where in the model", "textposition": "top center", "yanchor": "bottom", "font": font}
        box = dict(zip(("x0", "y0", "x1", "y1"), np.round([*low, *high], 3).tolist(), strict=True))
        self._shape("map", style.FAINT, 1, type="rect", label=title, **box)

        # Each run of occupied cells in a row is one stroke, so a map of any model is a few hundred of them at most.
        cell = max(_MAP_DOT, scale) if is_grid else _MAP_DOT
        column, row = np.rint(pixels / cell).astype(int).T
        occupied = np.zeros((row.max() + 1, column.max() + 3), dtype=np.int8)
        occupied[row, column + 1] = 1
        rows, columns = np.nonzero(np.diff(occupied, axis=1))
        strokes = np.column_stack((columns - 0.5, rows)).reshape(-1, 2, 2) * cell
        marks = pixels[shown[:_MAP_MOST_MARKED], None] + np.array([(-_MAP_MARK, 0), (_MAP_MARK, 0)]) / 2
        for name, lines, colour, width in (
            ("map, all", strokes, style.FAINT, cell + 1),
            ("map, shown", marks, style.INK, _MAP_MARK),
        ):
            path = _svg_path(corner + lines / self.unit, closed=False, digits=3)
            self._shape(name, colour, width, type="path", path=path)
        self._taken.append(np.array([low, high, (low + high) / 2, (high[0], low[1])]))

    def _shape(self, name: str, colour: str, width: float, **settings: Any) -> None:
        self._shapes.append({"name": name, "layer": "below", "line": {"color": colour, "width": width}, **settings})

    def areas(self, name: str, outlines: Floats | Sequence[Floats], colour: str, **more: Any) -> None:
        """Fill polygons, given with shape (count, corners, 2), or in several such batches."""
        batches = map(_turned_alike, [outlines] if isinstance(outlines, np.ndarray) else outlines)
        points = np.concatenate([as_path(np.concatenate((each, each[:, :1]), axis=1)) for each in batches])
        self.path(name, points, colour, 0, fill="toself", fillcolor=colour, **more)

    def markers(self, name: str, points: Floats, size: float, colour: Any, **more: Any) -> None:
        """Draw markers. `symbol`, `outline`, `text` with `text_colour`, `hover` and `actions` are optional."""
        width = more.get("outline_width", 1.5 if "outline" in more else 0)
        outline = {"color": more.get("outline", colour), "width": width}
        marker = {"size": round(size, 1), "color": colour, "symbol": more.get("symbol", "circle"), "line": outline}
        extras: dict[str, Any] = {"mode": "markers", "hoverinfo": "skip"}
        if "text" in more:
            font = {"size": round(max(size * _TEXT_IN_MARKER, 1), 1), "color": more["text_colour"], "weight": 700}
            # Plotly drops an empty text's element, and is a picture late in bringing it back.
            extras |= {"mode": "markers+text", "text": [text or " " for text in more["text"]], "textfont": font}
        if "hover" in more:
            extras |= {"hoverinfo": "text", "hovertext": more["hover"], "customdata": more.get("actions")}
        self._taken.append(points.reshape(-1, 2))
        self._add(name, points, marker={**marker, "opacity": 1}, meta="scales", **extras)

    def targets(self, name: str, points: Floats, hover: Sequence[str], actions: Sequence[str]) -> None:
        """Places to point at and click, with nothing drawn."""
        self._add(name, points, mode="none", hoverinfo="text", hovertext=list(hover), customdata=list(actions))

    def labels(
        self,
        name: str,
        points: Floats,
        texts: Sequence[str],
        size: float,
        clear: float,
        side: Any,
        colour: str = style.MUTED,
    ) -> None:
        """Write to one side of these points, outside a circle of diameter `clear`. With none, a text may give way."""
        self._taken.append(points)
        font = {"size": size, "color": colour, "shadow": style.TEXT_HALO}
        look: Trace = {"mode": "text", "meta": "yields"}
        if clear:
            look = {"mode": "markers+text", "marker": {"size": clear, "opacity": 0}}
        self._add(name, points, text=list(texts), textposition=side, textfont=font, hoverinfo="skip", **look)

    def names(
        self,
        model: Model,
        layout: Layout,
        variables: Ints,
        radius: Floats | float,
        lines: Lines | None = None,
        *,
        always: bool = False,
    ) -> None:
        """Name variables, `radius` from their centres. Without room, and unless `always`, that waits for a zoom.

        Given the `lines`, seek the clearest side.
        """
        if not (always or self.has_room_for_names):
            self.names_on_zooming(model, layout, variables, radius)
            return
        centres = layout.positions[variables]
        reach = np.broadcast_to(radius, len(variables))[:, None]
        if lines is None:
            sides = ints([layout.free_side(variable) for variable in variables.tolist()])
        else:
            spots = centres[:, None] + NAME_DIRECTIONS * (reach[:, None] + _NAME_REACH / self.unit)
            crowd = np.concatenate([*self._taken, lines.samples(_SAMPLES_PER_LINE)])
            sides = ints(Nearby(crowd, _NAME_CLEARANCE / self.unit).room_at(spots).argmax(axis=1))
        points = centres + reach * NAME_DIRECTIONS[sides]
        texts = [style.plain(model.name(variable), _NAME_LETTERS) for variable in variables.tolist()]
        self.labels("names", points, texts, _NAME_SIZE, 0, [_NAME_SIDES[side] for side in sides.tolist()])
        self._taken.append(points + NAME_DIRECTIONS[sides] * _NAME_REACH / self.unit)

    def names_on_zooming(self, model: Model, layout: Layout, variables: Ints, radius: Floats | float) -> None:
        """Names that the page shows once the user has zoomed in far enough for them."""
        # A node grows less than the picture does.
        reach = np.broadcast_to(radius, len(variables))[:, None] * (self.unit / self._names_from) ** 0.5
        points = layout.positions[variables] + reach * NAME_DIRECTIONS[0]
        texts = [style.plain(model.name(variable), _NAME_LETTERS) for variable in variables.tolist()]
        font = {"size": _NAME_SIZE, "color": style.MUTED, "shadow": style.TEXT_HALO}
        look = {"mode": "text", "meta": "yields", "visible": False, "hoverinfo": "skip"}
        self._add("names on zooming", points, text=texts, textposition=_NAME_SIDES[0], textfont=font, **look)

    def beside(self, name: str, centres: Floats, offset: Floats, size: float) -> Floats:
        """Points for the markers whose names begin so, an `offset` of nodes' sizes from their nodes, at any zoom."""
        shift = offset * size / self.unit
        self._beside[name] = {"shift": np.round(shift, 4).tolist(), "size": round(size, 1)}
        return np.asarray(centres.reshape(-1, 2) + shift)

    def point_at(self, point: Floats, text: str, clear_of: Floats, standoff: float = 4) -> None:
        """A label with an arrow, in the nearby spot that covers least. It also keeps off the points `clear_of`."""
        half = np.array([_POINTER_HALF_LETTER * len(text) + _POINTER_PADDING, _POINTER_HALF_HEIGHT])
        spots = np.concatenate([_COMPASS * (half + gap) * _POINTER_SPREAD for gap in _POINTER_GAPS])
        taken = (np.concatenate([*self._taken, clear_of]) - point) * self.unit
        taken = taken[np.abs(taken).max(axis=1) < 3 * half[0] + _POINTER_HORIZON]
        room = (np.abs(taken - spots[:, None]) - half).max(axis=2).min(axis=1, initial=_POINTER_CLEARANCE)
        frame = np.maximum((self._high - self._low) * self.unit, [_SURELY_VISIBLE * _WIDTH, 0]) / 2
        outside = (np.abs((point - (self._low + self._high) / 2) * self.unit + spots) + half > frame).any(axis=1)
        inward = np.tile(_COMPASS @ (point - clear_of.mean(axis=0)) <= 0, len(_POINTER_GAPS))
        cost = _COST_OUTSIDE * outside + _COST_INWARD * inward + _COST_PER_PIXEL * np.hypot(*spots.T)
        reach = spots[np.argmax(room - cost)]
        self._taken.append(point + (reach + np.outer([-1, 0, 1], [half[0], 0])) / self.unit)
        self._taken.append(point + np.linspace(0, 1, _POINTS_ON_ARROW)[:, None] * reach / self.unit)
        self._notes.append(
            {
                **dict(zip(("x", "y"), np.round(point, 3).tolist(), strict=True)),
                "ax": round(reach[0]),
                "ay": -round(reach[1]),
                "text": text,
                "standoff": standoff,
                "arrowhead": 2,
                "arrowwidth": 1.5,
                "arrowcolor": style.INK,
                "font": {"size": 13, "color": style.INK},
                "bgcolor": style.PAPER,
                "bordercolor": style.INK,
                "borderpad": 3,
            }
        )

    def figure(self) -> Figure:
        """The finished drawing."""
        x, y = (
            {"range": np.round([low, high], 3).tolist(), "visible": False}
            for low, high in zip(self._low, self._high, strict=True)
        )
        layout = style.base_layout(
            xaxis=x,
            yaxis={**y, "scaleanchor": "x"},
            margin={"l": 0, "r": 0, "t": 0, "b": 0},
            dragmode="pan",
            annotations=self._notes,
            shapes=self._shapes,
            meta={
                "unit": round(self.unit, 2),
                "plane": self._plane,
                "namesFrom": round(self._names_from, 2),
                "beside": self._beside,
            },
        )
        return {"data": self._traces, "layout": layout}

    def _add(self, name: str, points: Floats, **settings: Any) -> None:
        # Empty traces stay, so that Plotly can match each trace with its twin in the next picture.
        self._traces.append({"type": "scatter", "name": name, **_listed(points.reshape(-1, 2)), **settings})
