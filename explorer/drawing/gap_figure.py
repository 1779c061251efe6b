"""Where the gap is, as colour on the model's own graph."""

from collections.abc import Sequence

import numpy as np

from explorer.drawing import marks, style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import Lines
from explorer.drawing.model_figures import draw_backdrop, draw_edge_targets, name_radius
from explorer.drawing.numbers import noticeable, short
from explorer.drawing.states import node_size
from explorer.drawing.style import Figure, plain
from explorer.drawing.table_marks import TableMarks
from explorer.drawing.window import Window, canvas_for, draw_factors, window_on
from explorer.runs.positions import Layout
from explorer.runs.wishes import Wishes
from solver import Model
from solver.inspection import Clusters, Graph, Slack
from solver.support.arrays import Floats, Ints, ints

# Of each kind of part, at most this many are marked on a large model.
_HOT_SPOTS = 250
# An excerpt of a large model is laid out round this many of the variables that touch the largest parts.
_FOCUSED = 20
# A part below this share of the largest is drawn as none.
_FAINTEST = 0.005
_NO_HEAT = -1
_SHADES = (*style.HEAT, style.PAPER)
# A band must show on both sides of the edge that is drawn over it.
_BAND_WIDENING = 2
# In pixels.
_THINNEST_HOT_EDGE = 2.5
_WIDTH_PER_LEVEL = 1.5
_RIM = 12
_CLUSTER_SHARE = 0.7
"""Of a variable's size."""


def _largest(parts: Floats, least: float, count: int = _HOT_SPOTS) -> Ints:
    order = np.argsort(-parts, kind="stable")[:count]
    return ints(order[parts[order] > least])


def _scope(clusters: Clusters, cluster: int) -> list[int]:
    return list(clusters.scopes[clusters.scope_start[cluster] : clusters.scope_start[cluster + 1]].tolist())


class GapFigure:
    """Each term's share of the gap, as colour and width. `figure` draws it.

    A large model is shown round the selection. Without one, a grid is shown whole with only its largest parts, and any
    other model round those.
    """

    def __init__(self, layout: Layout, graph: Graph, clusters: Clusters, slack: Slack, selected: Sequence[int]) -> None:
        self._graph = graph
        self._clusters = clusters
        self._slack = slack
        self._selected = selected
        self.wishes_drawn: frozenset[int] = frozenset()
        parts = (slack.variables, slack.edges, slack.clusters)
        self._top = max(noticeable(), *(part.max(initial=0.0) for part in parts))
        self._least = max(noticeable(), _FAINTEST * self._top)

        self._claims = slack.variables.copy()
        """For each variable, the largest part that touches it."""
        for ends in (graph.u, graph.v):
            np.maximum.at(self._claims, ends, slack.edges)
        np.maximum.at(self._claims, clusters.scopes, np.repeat(slack.clusters, np.diff(clusters.scope_start)))

        self._is_overview = layout.is_local and not layout.fits_whole and not selected
        if self._is_overview:
            self.window = Window(layout, np.arange(len(graph.states)), whole=True)
        else:
            self.window = window_on(layout, focus=selected or _largest(self._claims, self._least, _FOCUSED).tolist())

    @property
    def has_factors(self) -> bool:
        """Whether it draws factors of three or more variables."""
        return not self._is_overview and len(self.window.factors) > 0

    def figure(self, wishes: Wishes, assignment: Ints | None) -> Figure:
        """Each variable holds its state in `assignment`."""
        model, canvas = wishes.model, canvas_for(self.window)
        if self._is_overview:
            draw_backdrop(canvas, self.window.layout, self._graph, len(self._graph.u))
        self._draw_edges(canvas, wishes)
        if self.has_factors:
            draw_factors(canvas, model, self.window)
        self._draw_clusters(canvas)
        self._draw_variables(canvas, model, assignment)
        return canvas.figure()

    def _heat(self, parts: Floats) -> Ints:
        """`_NO_HEAT` for next to none, else which quarter of the largest part."""
        levels = len(style.HEAT)
        return ints(np.where(parts > self._least, np.minimum(parts / self._top * levels, levels - 1), _NO_HEAT))

    def _draw_edges(self, canvas: Canvas, wishes: Wishes) -> None:
        """A part is a red band, under the edge as every picture of the tables draws it."""
        graph, window, parts = self._graph, self.window, self._slack.edges
        if self._is_overview:
            edges = _largest(parts, self._least)
        else:
            # An edge inside a factor is left to the factor's square, unless it holds a part of its own.
            inside = np.isin(graph.u, window.variables) & np.isin(graph.v, window.variables)
            edges = np.flatnonzero(window.shows(graph.u, graph.v) | (inside & (parts > self._least)))
        lines = Lines.joining(window.layout, graph.u[edges], graph.v[edges])
        heat = self._heat(parts[edges])
        marks.draw_selection(canvas, window, self._selected)
        for level, colour in enumerate(style.HEAT):
            width = (_THINNEST_HOT_EDGE + _WIDTH_PER_LEVEL * level) * (1 if self._is_overview else _BAND_WIDENING)
            canvas.path(f"edges, level {level + 1}", lines.points(heat == level), colour, width)
        if not self._is_overview:
            tables = TableMarks(wishes, window, np.zeros(wishes.model.factor_count))
            is_added = ~window.layout.structure.are_neighbours(graph.u[edges], graph.v[edges])
            canvas.path("added edges", lines.points(is_added), style.FAINT, 1)
            tables.draw_edges(canvas, is_quiet=np.ones(len(tables.edges.factors), dtype=np.bool_))
            self.wishes_drawn = tables.shown.wishes
        draw_edge_targets(
            canvas, wishes.model, graph, edges, lines, [f"gap {short(part)}" for part in parts[edges].tolist()]
        )

    def _draw_clusters(self, canvas: Canvas) -> None:
        """Those that hold a part. A factor's part lies on its square, and an added cluster's is a triangle."""
        clusters, window, parts = self._clusters, self.window, self._slack.clusters
        hidden = np.append(~np.isin(clusters.scopes, window.variables), False)
        reaches_outside = np.add.reduceat(hidden, clusters.scope_start)[:-1]
        hot = _largest(np.where(reaches_outside, 0.0, parts), self._least)
        scopes = [_scope(clusters, cluster) for cluster in hot.tolist()]
        squares: dict[frozenset[int], Floats] = {}
        if self.has_factors:
            squares = {frozenset(scope.tolist()): at for scope, at in zip(window.scopes, window.squares, strict=True)}
        are_factors = [frozenset(scope) in squares for scope in scopes]
        canvas.markers(
            "clusters",
            np.array([squares.get(frozenset(scope), _middle(window.layout, scope)) for scope in scopes]),
            node_size(canvas) * _CLUSTER_SHARE,
            [_SHADES[level] for level in self._heat(parts[hot]).tolist()],
            symbol=["square" if is_factor else "triangle-up" for is_factor in are_factors],
            outline=[style.MUTED if is_factor else style.CLUSTER for is_factor in are_factors],
            outline_width=1,
            hover=[
                f"{'factor' if is_factor else 'cluster'}<br>gap {short(part)}"
                for is_factor, part in zip(are_factors, parts[hot].tolist(), strict=True)
            ],
            actions=[f"select {' '.join(map(str, scope))}" for scope in scopes],
        )

    def _draw_variables(self, canvas: Canvas, model: Model, assignment: Ints | None) -> None:
        parts, layout = self._slack.variables, self.window.layout
        variables = _largest(parts, self._least) if self._is_overview else self.window.variables
        heat, size, points = self._heat(parts[variables]), node_size(canvas), layout.positions[variables]
        rims = [_SHADES[level] for level in heat[heat != _NO_HEAT].tolist()]
        canvas.markers("variables' parts", points[heat != _NO_HEAT], size + _RIM, rims)
        listed = variables.tolist()
        states = None if assignment is None else assignment[variables].tolist()
        named = (
            [""] * len(listed)
            if states is None
            else [f" = {plain(each)}" for each in map(model.state_name, listed, states)]
        )
        hover = [
            f"{plain(model.name(each))}{state}<br>gap {short(parts[each])}"
            for each, state in zip(listed, named, strict=True)
        ]
        marks.draw_variables(canvas, "variables", model, listed, states, points, size, hover=hover)
        # Where names compete for room the first stays, so begin with the selection and the largest parts.
        claims = self._claims.copy()
        claims[list(self._selected)] = np.inf
        canvas.names(model, layout, variables[np.argsort(-claims[variables], kind="stable")], name_radius(canvas))


def _middle(layout: Layout, scope: Sequence[int]) -> Floats:
    """On a torus, as seen from the first of them."""
    corners = layout.positions[list(scope)]
    return np.asarray(corners[0] + layout.way(corners[0], corners).mean(axis=0))
