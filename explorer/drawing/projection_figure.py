"""The search on the model's own positions: projection graph, spanning tree, signs, and the frustrated cycle."""

import itertools
from collections.abc import Sequence

import numpy as np

from explorer.drawing import marks, style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import Lines, outlines_of
from explorer.drawing.numbers import short
from explorer.drawing.scene import Scene
from explorer.drawing.search_marks import (
    HALO,
    MOST_HOVERED,
    Emphasis,
    Size,
    draw_edges,
    draw_nodes,
    is_crowded,
    partition_name,
)
from explorer.drawing.states import STATE_LOOKS, fill_of
from explorer.drawing.style import Figure, plain
from explorer.drawing.window import Window, canvas_for, draw_factors
from explorer.runs.listing import is_frustrated
from explorer.runs.positions import DISC_RADIUS, Layout
from solver import Cycle, Model
from solver.inspection import Beliefs, Triangle, pair_of, steps_of
from solver.support.arrays import Flags, Floats, Ints, ints

__all__ = ["Emphasis", "partition_name", "projection_figure"]

_CIRCLE = np.exp(2j * np.pi * np.arange(24) / 24).view(np.float64).reshape(-1, 2)
_MOST_AVOIDED = 250
"""Among more nodes than this, lines do not bow round them."""
_RECENT_CLUSTERS = 12
"""The latest clusters and their chords are drawn plainly. Older ones fade."""
_MOST_OLD_CLUSTERS = 300
_SAMPLES_ON_CYCLE = 25
_DISC_TINT = 0.3

# In pixels.
_NODE = Size(0.36, 8, 30)
_NODE_IN_DISC = Size(0.17, 11, 30)
_FIXED_SHARE = 0.85
_FIXED_EDGE = 1.2
_LEAST_UNIT_FOR_STATES = 90
_STATES_IN_LABEL = 4
_SMALL_TEXT = 11
_SMALL_HALF_LETTER = 3
_SMALL_MARGIN = np.array([8, 11])
_NAME_GAP = 4
_NAME_LETTERS = 12
_ANCESTOR_STANDOFF = 14


class _Router:
    """Lays a scene's lines. An edge takes the same course whether it is drawn for itself or for a cycle."""

    def __init__(self, model: Model, window: Window, scene: Scene) -> None:
        self._layout, self._scene = window.layout, scene
        self._has_discs = bool((model.states[window.variables] > 2).any())

    def _lines(self, u: Ints, v: Ints, start: Floats, end: Floats) -> Lines:
        if not self._has_discs:
            return Lines.joining(self._layout, u, v)
        nodes = self._scene.points
        is_worth_bowing = len(self._scene.weight) <= MOST_HOVERED and len(nodes) <= _MOST_AVOIDED
        return Lines.among(nodes if is_worth_bowing else nodes[:0], start, end, layout=self._layout)

    def edges(self) -> Lines:
        """The scene's edges, in order."""
        scene = self._scene
        head, tail = scene.head, scene.tail
        return self._lines(scene.variables[head], scene.variables[tail], scene.points[head], scene.points[tail])

    def steps(self, cycles: Sequence[Cycle]) -> Lines:
        """These cycles' edges in order, but for those that an earlier cycle has."""
        ends = [
            [(cycle.variables[stop], cycle.partitions[stop]) for stop in step]
            for cycle in cycles
            for step in steps_of(range(len(cycle)))
        ]
        pairs = ends if len(cycles) == 1 else list({frozenset(pair): pair for pair in ends}.values())
        u, v = ints([[variable for variable, _ in pair] for pair in pairs]).reshape(-1, 2).T
        points = np.array([[self._layout.of_partition(*end) for end in pair] for pair in pairs]).reshape(-1, 2, 2)
        return self._lines(u, v, points[:, 0], points[:, 1])


def projection_figure(model: Model, window: Window, beliefs: Beliefs, scene: Scene, emphasis: Emphasis) -> Figure:
    """Draw a scene in its window."""
    layout, canvas = window.layout, canvas_for(window)
    discs = window.variables[model.states[window.variables] > 2]
    size = _NODE_IN_DISC.given(canvas.unit) if len(discs) else _NODE.given(canvas.room)
    shown = set(window.variables.tolist())
    router = _Router(model, window, scene)
    fixed = ints(np.setdiff1d(window.variables, scene.variables))

    _draw_discs(canvas, layout, discs, emphasis.assignment)
    recent = _among(shown, emphasis.in_place[-_RECENT_CLUSTERS:])
    older = _among(shown, emphasis.in_place[:-_RECENT_CLUSTERS])[-_MOST_OLD_CLUSTERS:]
    coming = _among(shown, emphasis.triangles)
    canvas.areas("old clusters", outlines_of(layout, ints(older)), style.CLUSTER_TRACE)
    canvas.areas("earlier clusters", outlines_of(layout, ints(recent)), style.CLUSTER_WASH)
    canvas.areas("clusters", outlines_of(layout, ints(coming)), style.CLUSTER_FILL)
    others = [cycle for cycle in emphasis.also_lit if shown.issuperset(cycle.variables)]
    canvas.path("other cycles", router.steps(others).points(), style.LIT_SOFT, HALO.given(size))

    draw_factors(canvas, model, window)
    weightless = Lines.joining(layout, *weightless_pairs(window, scene))
    canvas.path("weightless edges", weightless.points(), style.FAINT, 1.2, "dot")
    _draw_edges_of_fixed(canvas, model, window, fixed)
    lines = router.edges()
    minor = _minor(window, scene.variables[scene.head], scene.variables[scene.tail], recent)
    course = router.steps([emphasis.lit] if emphasis.lit else [])
    draw_edges(
        canvas, model, lines, scene, emphasis, size, minor=minor, cycle=course.points(), crowded=is_crowded(scene)
    )
    chords = sorted(pair for pair in _sides_of(coming) if beliefs.edge_between(*pair) is None)
    canvas.path("new chords", Lines.between(layout, chords).points(), style.CLUSTER, 1.8, "dot")

    _draw_fixed(canvas, model, window, beliefs, fixed, emphasis, size)
    draw_nodes(canvas, model, scene, emphasis, size, may_enlarge=not len(discs))
    _label_stubs(canvas, model, layout, course, emphasis.lit)
    _label_states(canvas, model, layout, scene, size)
    is_plain_grid = layout.is_local and not len(discs)
    _name(canvas, model, window, scene, emphasis, None if is_plain_grid else lines, size)
    _draw_pointers(canvas, layout, course, emphasis)
    return canvas.figure()


def weightless_pairs(window: Window, scene: Scene) -> tuple[Ints, Ints]:
    """In a whole picture, the ends of the model's edges between nodes that have no edge between them."""
    if not window.whole:
        return ints([]), ints([])
    count = len(window.variables)
    u, v = window.layout.structure.adjacency.pairs()
    head, tail, _ = scene.search.projection.edges
    a, b = scene.search.projection.partitions.variable[np.stack((head, tail))]
    weighted = np.isin(u * count + v, np.minimum(a, b) * count + np.maximum(a, b))
    chosen = (u < v) & ~weighted & np.isin(u, scene.variables) & np.isin(v, scene.variables) & ~window.in_squares(u, v)
    return u[chosen], v[chosen]


def _among(shown: set[int], triangles: Sequence[Triangle]) -> list[Triangle]:
    return [triangle for triangle in triangles if shown.issuperset(triangle)]


def _sides_of(triangles: Sequence[Triangle]) -> set[tuple[int, int]]:
    return {pair_of(*pair) for triangle in triangles for pair in itertools.combinations(triangle, 2)}


def _minor(window: Window, u: Ints, v: Ints, recent: Sequence[Triangle]) -> Flags:
    """The edges that a factor's square stands for, and the chords of all but the recent clusters."""
    minor = window.in_squares(u, v)
    fresh = _sides_of(recent)
    for at in np.flatnonzero(~window.layout.structure.are_neighbours(u, v)).tolist():
        minor[at] = pair_of(int(u[at]), int(v[at])) not in fresh
    return minor


def _draw_discs(canvas: Canvas, layout: Layout, discs: Ints, assignment: Ints | None) -> None:
    """A variable of many states is a disc, tinted as its state."""
    canvas.areas("variables", layout.positions[discs, None] + DISC_RADIUS * _CIRCLE, style.WASH)
    if assignment is not None:
        looks = assignment[discs] % len(STATE_LOOKS)
        for look in np.unique(looks).tolist():
            outlines = layout.positions[discs[looks == look], None] + DISC_RADIUS * _CIRCLE
            canvas.areas(f"variables, colour {look}", outlines, fill_of(look), opacity=_DISC_TINT)


def _draw_edges_of_fixed(canvas: Canvas, model: Model, window: Window, fixed: Ints) -> None:
    """The search has no edge at a variable with one state left, but the model has."""
    rows, v = window.layout.structure.adjacency.leaving(fixed)
    u = fixed[rows]
    chosen = window.shows(u, v) & ((u < v) | ~np.isin(v, fixed))
    pairs = list(zip(u[chosen].tolist(), v[chosen].tolist(), strict=True))
    lines = Lines.between(window.layout, pairs)
    canvas.path("edges of fixed variables", lines.points(), style.MUTED, _FIXED_EDGE)
    hover = [f"{plain(model.name(a))} – {plain(model.name(b))}<br>one end has one state left" for a, b in pairs]
    canvas.targets("their middles", lines.middles, hover, [f"select {a} {b}" for a, b in pairs])


def _draw_fixed(
    canvas: Canvas, model: Model, window: Window, beliefs: Beliefs, fixed: Ints, emphasis: Emphasis, size: float
) -> None:
    variables = fixed.tolist()
    states = [int(beliefs.of_variable(variable).argmax()) for variable in variables]
    if emphasis.assignment is not None:  # a method that rules states out may have left only others than the best's
        states = emphasis.assignment[fixed].tolist()
    hover = [
        f"{plain(model.name(variable))} = {plain(model.state_name(variable, state))}<br>"
        + ("observed" if variable in model.evidence else "the search has no choice here")
        for variable, state in zip(variables, states, strict=True)
    ]
    marks.draw_rings(canvas, "selected and fixed", window, [each for each in emphasis.selected if each in variables])
    points = window.layout.positions[fixed]
    marks.draw_variables(canvas, "fixed variables", model, variables, states, points, _FIXED_SHARE * size, hover=hover)


def _label_stubs(canvas: Canvas, model: Model, layout: Layout, lines: Lines, lit: Cycle | None) -> None:
    """Where the lit cycle leaves a torus, say where it goes on."""
    steps = ints(list(steps_of(lit.variables)) if lit else []).reshape(-1, 2)
    texts = [f"to {plain(model.name(far), _NAME_LETTERS)}" for far in steps[lines.wraps, ::-1].ravel().tolist()]
    tips = lines.tips[lines.wraps].reshape(-1, 2)
    outward = tips - layout.positions[steps[lines.wraps].ravel()]
    sides = [
        ("middle right" if x > 0 else "middle left")
        if abs(x) > abs(y)
        else ("top center" if y > 0 else "bottom center")
        for x, y in outward.tolist()
    ]
    canvas.labels("stubs", tips, texts, _SMALL_TEXT + 1, 0, sides, colour=style.INK)


def _label_states(canvas: Canvas, model: Model, layout: Layout, scene: Scene, size: float) -> None:
    """Beside each node in a disc, on its outer side, the states that it stands for."""
    nodes = np.flatnonzero((model.states[scene.variables] > 2) & (canvas.unit >= _LEAST_UNIT_FOR_STATES))
    sides = [(int(scene.variables[at]), scene.sides[at][:_STATES_IN_LABEL]) for at in nodes.tolist()]
    texts = [
        plain(",".join(model.state_name(variable, each) for each in side), _NAME_LETTERS) for variable, side in sides
    ]
    way = scene.points[nodes] - layout.positions[scene.variables[nodes]] + [0, 1e-6]
    away = np.outer([len(text) for text in texts], [_SMALL_HALF_LETTER, 0]) + _SMALL_MARGIN + size / 2
    points = scene.points[nodes] + way / np.hypot(*way.T)[:, None] * away / canvas.unit
    canvas.labels("states", points, texts, _SMALL_TEXT, 0, "middle center")


def _name(
    canvas: Canvas, model: Model, window: Window, scene: Scene, emphasis: Emphasis, lines: Lines | None, size: float
) -> None:
    """Name the lit cycle's variables, and if there is room the others."""
    first = dict.fromkeys(emphasis.lit.variables if emphasis.lit else ())
    has_room = canvas.has_room_for_names and (len(scene.weight) <= MOST_HOVERED or not window.layout.is_local)
    variables = ints(list(first | dict.fromkeys(window.variables.tolist() if has_room else ())))
    radius = _name_radii(canvas, model, variables, size)
    avoided = None if is_crowded(scene) else lines
    canvas.names(model, window.layout, variables, radius, avoided, always=True)
    if not has_room:
        others = ints(np.setdiff1d(window.variables, variables))
        canvas.names_on_zooming(model, window.layout, others, _name_radii(canvas, model, others, size))


def _name_radii(canvas: Canvas, model: Model, variables: Ints, size: float) -> Floats:
    return np.where(model.states[variables] > 2, DISC_RADIUS, (size / 2 + _NAME_GAP) / canvas.unit)


def _draw_pointers(canvas: Canvas, layout: Layout, lines: Lines, emphasis: Emphasis) -> None:
    if (lit := emphasis.lit) is None:
        return
    course = lines.samples(_SAMPLES_ON_CYCLE)
    weakest = [(lit.weakest, f"weakest: {short(abs(lit.weights[lit.weakest]))}")] if is_frustrated(lit) else []
    for stop, text in weakest if emphasis.pointers is None else emphasis.pointers:
        canvas.point_at(lines.middles[stop], text, course)
    if emphasis.ancestor:
        ancestor = layout.of_partition(lit.variables[0], lit.partitions[0])
        canvas.point_at(ancestor, "common ancestor", course, standoff=_ANCESTOR_STANDOFF)
