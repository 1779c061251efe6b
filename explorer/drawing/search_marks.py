"""How a search's nodes and edges look, wherever they are placed."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from explorer.drawing import marks, style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import Lines
from explorer.drawing.numbers import signed
from explorer.drawing.scene import Scene, nodes_of
from explorer.drawing.states import fill_of
from explorer.drawing.style import plain
from solver import Cycle, Model
from solver.inspection import Triangle
from solver.support.arrays import Flags, Floats, Ints

MOST_HOVERED = 450
_MOST_ENLARGED = 24
_STATES_IN_NAME = 6
_STATES_IN_HOVER = 12
_CROWDED_EDGES_PER_NODE = 2.6
_CROWDED_EDGES = 350
_DENSE_EDGES_PER_NODE = 12
_FADED = 0.28
"""The opacity of an edge that the search keeps, but that would only make a tangle."""
_BEHIND_CYCLE = 0.55
"""The opacity of all but the lit cycle's edges in a crowded picture."""

# In pixels. A `Size` follows that of the nodes, within limits.
_LEAST_FOR_SIGNS = 8
# A sign is a badge at a node's lower left. On a smaller node it covers all but a rim of the state's colour.
_LEAST_WITH_BADGE = 22
_LEAST_BADGE = 14
_BADGE_SHARE = 0.56
_BADGE_OFFSET = np.array([-0.47, -0.47])
_GLYPH_SHARE = 0.42
_STATE_RIM = 6
_SELECTION_RING = 14
_HAIRLINE = 0.6
_KEPT_EDGE = 1.4
_KEPT_EDGE_WITHOUT_TREE = 2.0
_CROWDED_TREE_EDGE = 1.8
_SMALL_NODE = 13
_LEAST_ON_CYCLE = 16


@dataclasses.dataclass(frozen=True)
class Size:
    """A share of some length, within limits."""

    share: float
    least: float
    most: float

    def given(self, length: float) -> float:
        """The size that goes with this length."""
        return min(max(self.share * length, self.least), self.most)


HALO = Size(0.62, 10, 17)
_TREE_EDGE = Size(0.15, 2.8, 4.5)
_DASH = Size(2, 5, 9)
_DASH_GAP = Size(1.1, 3, 5)
_CONTRADICTION = Size(0.45, 9, 14)
_ROOT_RING = Size(0.4, 5, 9)


@dataclasses.dataclass(frozen=True)
class Emphasis:
    """What a picture shows of its scene. The defaults show the finished search."""

    lit: Cycle | None = None
    also_lit: Sequence[Cycle] = ()
    triangles: Sequence[Triangle] = ()
    in_place: Sequence[Triangle] = ()
    """The clusters that earlier steps added."""
    assignment: Ints | None = None
    """The best so far, which gives each variable its colour."""
    cutoff: float | None = None
    """Prune here instead of at R / c."""
    weights: bool = True
    tree_depth: float = math.inf
    sign_depth: float = math.inf
    conflicts: bool = False
    pointers: Sequence[tuple[int, str]] | None = None
    """Labels for edges of `lit`, by the stop that they leave; by default, for its weakest edge."""
    halo: bool = True
    ancestor: bool = False
    selected: Sequence[int] = ()
    selected_sides: Sequence[tuple[int, ...]] = ()
    """One for each selected variable; with none, all of their nodes are meant."""


def partition_name(model: Model, variable: int, side: Sequence[int]) -> str:
    """A binary variable goes by its name alone."""
    if model.states[variable] <= 2:
        return model.name(variable)
    states = ",".join(model.state_name(variable, state) for state in side[:_STATES_IN_NAME])
    more = "…" if len(side) > _STATES_IN_NAME else ""
    return f"{model.name(variable)}{{{states}{more}}}"


def is_crowded(scene: Scene) -> bool:
    """Whether there are so many edges that all but the lit cycle's must step back. It does not depend on c."""
    return len(scene.weight) > min(_CROWDED_EDGES_PER_NODE * len(scene.nodes), _CROWDED_EDGES)


def draw_edges(
    canvas: Canvas,
    model: Model,
    lines: Lines,
    scene: Scene,
    emphasis: Emphasis,
    size: float,
    *,
    minor: Flags,
    cycle: Floats,
    crowded: bool = False,
) -> None:
    """Draw a scene's edges for nodes of this size, and the lit cycle on top of the others.

    minor: the edges to play down unless they are in the tree or the lit cycle. They fade, and if pruned they vanish.
    cycle: the path of the lit cycle's halo.
    """
    cutoff = scene.search.cutoff if emphasis.cutoff is None else emphasis.cutoff
    kept = (np.abs(scene.weight) >= cutoff) & emphasis.weights
    tree = kept & scene.in_tree & (np.maximum(scene.depth[scene.head], scene.depth[scene.tail]) <= emphasis.tree_depth)
    lit = scene.edges_of(emphasis.lit)
    minor = minor & ~tree & ~lit
    has_tree = emphasis.tree_depth >= 0
    faded = kept & ~tree & ~lit & (minor | (crowded and has_tree))
    haloed = lit & emphasis.halo

    def draw(name: str, chosen: Flags, width: float, opacity: float = 1) -> None:
        dash = f"{_DASH.given(width):.0f}px,{_DASH_GAP.given(width):.0f}px"
        agree, differ = lines.points(chosen & (scene.weight > 0)), lines.points(chosen & (scene.weight < 0))
        canvas.path(f"{name}, agree", agree, style.AGREE, width, opacity=opacity)
        canvas.path(f"{name}, differ", differ, style.DIFFER, width, dash, opacity=opacity)

    thin = _KEPT_EDGE if has_tree or crowded else _KEPT_EDGE_WITHOUT_TREE
    bold = _TREE_EDGE.given(size)
    opacity = _BEHIND_CYCLE if crowded and (has_tree or haloed.any()) else 1
    canvas.path("pruned edges", lines.points(~kept & ~minor), style.FAINT, _HAIRLINE if crowded else 1)
    draw(
        "faded edges", faded, 1, _FADED / 2 if len(scene.weight) > _DENSE_EDGES_PER_NODE * len(scene.nodes) else _FADED
    )
    draw("kept edges", kept & ~tree & ~faded, thin, opacity)
    draw("tree edges", tree, _CROWDED_TREE_EDGE if crowded else bold, opacity)
    canvas.halo("cycle", cycle if emphasis.halo else cycle[:0], HALO.given(size))
    draw("lit edges", haloed & kept & ~tree, _KEPT_EDGE_WITHOUT_TREE)
    draw("lit tree edges", haloed & tree, bold)

    # No cross, which everywhere means a table that is disappointed.
    middles = lines.middles[scene.conflicting & emphasis.conflicts]
    canvas.markers(
        "contradictions", middles, _CONTRADICTION.given(size), style.BAD, symbol="diamond", outline=style.PAPER
    )
    _offer_edges(canvas, model, lines, scene, kept | ~minor if len(scene.weight) <= MOST_HOVERED else lit)


def _offer_edges(canvas: Canvas, model: Model, lines: Lines, scene: Scene, chosen: Flags) -> None:
    """Let the user point at these edges, and select them."""
    head, tail = scene.head[chosen].tolist(), scene.tail[chosen].tolist()
    stops = {node: (int(scene.variables[node]), scene.sides[node]) for node in {*head, *tail}}
    names = {node: plain(partition_name(model, *stop)) for node, stop in stops.items()}
    words = {node: f"{variable}:{','.join(map(str, side))}" for node, (variable, side) in stops.items()}
    hover = [
        f"{names[m]} – {names[n]}<br>s = {signed(weight)}: believed {'alike' if weight > 0 else 'opposed'}"
        for m, n, weight in zip(head, tail, scene.weight[chosen].tolist(), strict=True)
    ]
    actions = [f"select {words[m]} {words[n]}" for m, n in zip(head, tail, strict=True)]
    canvas.targets("edges", lines.middles[chosen], hover, actions)


def draw_nodes(
    canvas: Canvas, model: Model, scene: Scene, emphasis: Emphasis, size: float, *, may_enlarge: bool = False
) -> None:
    """Draw a scene's nodes with their states and signs, and ring the roots and the selection."""
    has_badges = size >= _LEAST_WITH_BADGE and model.states[scene.variables].max(initial=0) <= 2
    stops = list(zip(scene.variables.tolist(), scene.sides, strict=True))
    ends = list(zip(emphasis.selected, emphasis.selected_sides, strict=False))
    picked = scene.points[np.flatnonzero([stop in ends if ends else stop[0] in emphasis.selected for stop in stops])]
    canvas.markers("selected", picked, size + _SELECTION_RING, style.PAPER, outline=style.GOOD, outline_width=3)
    roots = (scene.depth == 0) & (scene.sign != 0) & (emphasis.tree_depth >= 0)
    pen = 1.5 if size > _SMALL_NODE else 0.8
    ring = size + _ROOT_RING.given(size) + (0 if has_badges else _STATE_RIM / 2)
    canvas.markers("roots", scene.points[roots], ring, style.PAPER, outline=style.INK, outline_width=pen)
    _draw_states(canvas, model, scene, emphasis.assignment, size, has_badges)
    signs = np.where(scene.depth <= emphasis.sign_depth, scene.sign, 0)
    if has_badges:
        points = canvas.beside("signs", scene.points, _BADGE_OFFSET, size)
        _draw_signs(canvas, "signs", points, signs, max(_BADGE_SHARE * size, _LEAST_BADGE))
    else:
        _draw_signs(canvas, "signs", scene.points, signs, size - _STATE_RIM / 2)
    # Among small nodes, a cycle's own must stand out from those that it merely passes.
    lit = []
    if emphasis.lit and size < _SMALL_NODE and len(emphasis.lit) <= _MOST_ENLARGED and may_enlarge:
        lit = np.flatnonzero(np.isin(scene.nodes, nodes_of(scene.search, emphasis.lit))).tolist()
    _draw_signs(canvas, "lit nodes", scene.points[lit], signs[lit], _LEAST_ON_CYCLE)


def _draw_states(
    canvas: Canvas, model: Model, scene: Scene, assignment: Ints | None, size: float, has_badges: bool
) -> None:
    """A binary variable has its state in the assignment. A node that stands for one state has that state's colour."""
    variables = scene.variables.tolist()
    hover = [_describe(model, *stop, assignment) for stop in zip(variables, scene.sides, strict=True)]
    if has_badges:
        states = None if assignment is None else assignment[variables].tolist()
        marks.draw_variables(canvas, "nodes", model, variables, states, scene.points, size, hover=hover)
        return
    fills = []
    for variable, side in zip(variables, scene.sides, strict=True):
        if model.states[variable] > 2:
            fills.append(fill_of(side[0]) if len(side) == 1 else style.MUTED)
        else:
            fills.append(style.WASH if assignment is None else fill_of(int(assignment[variable])))
    actions = [f"select {variable}" for variable in variables]
    look = {"outline": style.MUTED, "outline_width": _HAIRLINE}
    canvas.markers("nodes", scene.points, size + _STATE_RIM / 2, fills, hover=hover, actions=actions, **look)


def _draw_signs(canvas: Canvas, name: str, points: Floats, signs: Ints, size: float) -> None:
    """A black disc for +, a white one for -, and nothing outside every tree."""
    for sign, word, fill, ink, stroke in (
        (1, "plus", style.INK, style.PAPER, "cross-thin"),
        (-1, "minus", style.PAPER, style.INK, "line-ew"),
    ):
        chosen = points[signs == sign]
        canvas.markers(f"{name}, {word}", chosen, size, fill, outline=style.INK, outline_width=1)
        # Strokes and not text, which is several times slower to draw while c is dragged.
        glyphs = chosen if size >= _LEAST_FOR_SIGNS else chosen[:0]
        canvas.markers(f"{name}, {word}, glyph", glyphs, _GLYPH_SHARE * size, ink, symbol=stroke, outline=ink)


def _describe(model: Model, variable: int, side: tuple[int, ...], assignment: Ints | None) -> str:
    name = plain(model.name(variable))
    if assignment is not None:
        name += f" = {plain(model.state_name(variable, int(assignment[variable])))}"
    if model.states[variable] <= 2:
        return name
    states = ", ".join(plain(model.state_name(variable, state)) for state in side[:_STATES_IN_HOVER])
    return f"{name}<br>this node is {states} against the rest"
