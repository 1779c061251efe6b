"""A signed network's answer as two camps. The ends of its disappointed edges are in front, and the rest behind."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from explorer.drawing import marks, style
from explorer.drawing.canvas import Canvas
from explorer.drawing.highlights import NO_HIGHLIGHTS, Highlights
from explorer.drawing.lines import Lines
from explorer.drawing.numbers import noticeable
from explorer.drawing.style import Figure, counted, plain
from explorer.drawing.table_marks import MOST_CROSSES, Shown, TableMarks
from explorer.drawing.window import Window
from explorer.runs.positions import Layout
from explorer.runs.wishes import Wishes
from solver.inspection import steps_of
from solver.support.arrays import Floats, Ints, ints

# In each camp. More in front would leave no room for their names, and more behind would be a solid block.
_MOST_IN_FRONT = 22
_MOST_BEHIND = 500
# With more edges than this in all, the pleased ones would be a tangle.
_MOST_FOR_ALL_EDGES = 120
_MOST_OF_A_SELECTION = 150

# The picture is this high, and the camps are mirror images. These are distances from the line between them.
_HEIGHT = 20.0
_FRONT = 7.0
_BEHIND = (11.6, 18.0)
_CAMP = (6.2, 18.6)
_TITLE_ROOM = 1.6
_WIDEST_CELL = 1.1
# An edge within the front bows towards the other camp, further if it is longer.
_LEAST_BOW = 0.7
_BOW_PER_LENGTH = 0.55
_MOST_BOW = 5.5

# In pixels.
_FRONT_SIZES = (13, 22)
_LARGEST_BEHIND = 13
_SIZE_SHARE = 0.62
_NAME_SIZE = 12
_NAME_LETTERS = 13
_TITLE_SIZE = 15


@dataclasses.dataclass(frozen=True)
class Camps:
    """What the picture has in it."""

    shown: Shown
    disappointed_drawn: int
    has_pleased_edges: bool
    variables: Ints
    edges: Ints


def camps_figure(
    wishes: Wishes,
    layout: Layout,
    assignment: Ints,
    *,
    lit: Sequence[int] = (),
    selected: Sequence[int] = (),
    highlights: Highlights = NO_HIGHLIGHTS,
    focus: Sequence[int] = (),
) -> tuple[Figure, Camps]:
    """The assignment has two states. The lit cycle and the `focus` are drawn in front, if there is room for them."""
    model, losses = wishes.model, wishes.shortfalls(assignment)
    factors, u, v = wishes.pairs
    is_disappointed = losses[factors] > noticeable()
    lit = lit if _fits(lit, assignment) else ()
    is_telling = is_disappointed | np.isin(factors, [each for each, band in highlights.bands.items() if band != "open"])
    focus_in_front = focus if _fits(focus, assignment) else focus[:1]
    front = _front(assignment, lit, focus_in_front, np.column_stack((u, v))[is_telling], losses[factors[is_telling]])
    behind = _behind(
        assignment, front, [*selected, *focus, *(layout.structure.neighbours(selected[0]) if selected else ())]
    )
    points = np.zeros((model.variable_count, 2))
    for camp in (0, 1):
        points[front[assignment[front] == camp]] = _front_places(camp, int(np.sum(assignment[front] == camp)))
        points[behind[assignment[behind] == camp]] = _places_behind(camp, behind, assignment)
    variables = ints(np.union1d(front, behind))
    window = Window(layout.moved(variables, points[variables]), variables, whole=False, plane="camps")

    is_shown = np.isin(u, variables) & np.isin(v, variables)
    has_all_edges = len(factors) <= _MOST_FOR_ALL_EDGES
    is_picked_out = is_telling & np.isin(u, front) & np.isin(v, front)
    is_picked_out |= np.isin(factors, [factor for step in steps_of(lit) for factor in wishes.on_pair(*step)])
    of_selection = is_shown & (np.isin(u, selected[:1]) | np.isin(v, selected[:1]))
    is_picked_out[np.flatnonzero(of_selection)[:_MOST_OF_A_SELECTION]] = True
    is_drawn = is_picked_out | (is_shown & has_all_edges)
    edges = wishes.edges(factors[is_drawn], noticeable())
    tables = TableMarks(wishes, window, losses, lit=lit, edges=(edges, _lines(points, edges.u, edges.v)))

    canvas = Canvas(np.array([(-_CAMP[1], 0), (_CAMP[1], _HEIGHT + _TITLE_ROOM)]), plane=window.plane)
    _draw_grounds(canvas, assignment, variables)
    marks.draw_halo(canvas, _lines(points, *ints(list(steps_of(lit))).reshape(-1, 2).T))
    highlights.draw_bands(canvas, window, tables)
    marks.draw_rings(canvas, "selected", window, selected)
    tables.draw_edges(canvas, is_quiet=~is_picked_out[is_drawn])
    tables.draw_losses(canvas)
    _draw_nodes(canvas, wishes, window, assignment, front, behind, highlights, selected)
    drawn = int(np.count_nonzero(is_drawn & is_disappointed))
    return canvas.figure(), Camps(tables.shown, drawn, has_all_edges, variables, factors[is_drawn])


def _fits(variables: Sequence[int], assignment: Ints) -> bool:
    return bool(np.bincount(assignment[list(set(variables))], minlength=2).max() <= _MOST_IN_FRONT)


def _front(assignment: Ints, lit: Sequence[int], focus: Sequence[int], disappointed: Ints, losses: Floats) -> Ints:
    """The cycle, the focus and the worst edges, or everyone if there is room. From the top, so that few edges cross."""

    import networkx as nx  # slow to import

    graph: nx.Graph[int] = nx.Graph(list(steps_of(lit)))
    graph.add_nodes_from(focus)
    for a, b in disappointed[np.argsort(-losses, kind="stable")[:MOST_CROSSES]].tolist():
        if _fits([*graph, a, b], assignment):
            graph.add_edge(a, b)
    if _fits(range(len(assignment)), assignment):
        graph.add_nodes_from(range(len(assignment)))
    return ints(list(nx.utils.cuthill_mckee_ordering(graph)))


def _behind(assignment: Ints, front: Ints, wanted: Sequence[int]) -> Ints:
    """As many of the others as there is room for, in the model's order. The `wanted` are never left out first."""
    others = np.setdiff1d(np.arange(len(assignment)), front)
    by_need = others[np.argsort(~np.isin(others, wanted), kind="stable")]
    by_need = np.concatenate((np.intersect1d(others, ints(wanted[:1])), by_need[~np.isin(by_need, wanted[:1])]))
    return ints(np.sort(np.concatenate([by_need[assignment[by_need] == camp][:_MOST_BEHIND] for camp in (0, 1)])))


def _side(camp: int) -> int:
    return 2 * camp - 1


def _front_places(camp: int, count: int) -> Floats:
    heights = _HEIGHT * (1 - (np.arange(count) + 0.5) / max(count, 1))
    return np.column_stack((np.full(count, _side(camp) * _FRONT), heights))


def _cell(behind: Ints, assignment: Ints) -> float:
    """The room for each node behind, which is the same in both camps."""
    most = max(int(np.bincount(assignment[behind], minlength=2).max()), 1)
    width = _BEHIND[1] - _BEHIND[0]
    columns = math.ceil(math.sqrt(most * width / _HEIGHT))
    return min(width / columns, _WIDEST_CELL)


def _places_behind(camp: int, behind: Ints, assignment: Ints) -> Floats:
    count, cell = np.count_nonzero(assignment[behind] == camp), _cell(behind, assignment)
    row, column = np.divmod(np.arange(count), int((_BEHIND[1] - _BEHIND[0]) / cell + 1e-6))
    top = (_HEIGHT + row.max(initial=0) * cell) / 2
    return np.column_stack((_side(camp) * (_BEHIND[0] + (column + 0.5) * cell), top - row * cell))


def _lines(points: Floats, u: Ints, v: Ints) -> Lines:
    start, end = points[u], points[v]
    rise = end[:, 1] - start[:, 1]
    within_a_front = (start[:, 0] == end[:, 0]) & (np.abs(start[:, 0]) == _FRONT)
    # A line's bend is to its left.
    inward = np.sign(start[:, 0]) * np.sign(rise)
    bows = np.minimum(_LEAST_BOW + _BOW_PER_LENGTH * np.abs(rise), _MOST_BOW)
    return Lines(start, end, np.where(within_a_front, inward * bows, 0.0))


def _draw_grounds(canvas: Canvas, assignment: Ints, shown: Ints) -> None:
    (near, far), top = _CAMP, _HEIGHT + _TITLE_ROOM
    ground = np.array([(near, 0), (far, 0), (far, top), (near, top)])
    canvas.areas("camps", np.array([ground * (_side(camp), 1) for camp in (0, 1)]), style.WASH)
    titles = []
    for camp in (0, 1):
        count, drawn = (int(np.count_nonzero(each == camp)) for each in (assignment, assignment[shown]))
        titles.append(f"Camp {camp}: {counted(count, 'node')}" + (f", {drawn:,} shown" if drawn < count else ""))
    places = np.array([(_side(camp) * (near + far) / 2, _HEIGHT + _TITLE_ROOM / 2) for camp in (0, 1)])
    canvas.labels("titles", places, titles, _TITLE_SIZE, 1, "middle center", style.INK)


def _draw_nodes(
    canvas: Canvas,
    wishes: Wishes,
    window: Window,
    assignment: Ints,
    front: Ints,
    behind: Ints,
    highlights: Highlights,
    selected: Sequence[int],
) -> None:
    model, points = wishes.model, window.layout.positions
    rows = max(int(np.bincount(assignment[front], minlength=2).max()), 1)
    size = float(np.clip(_SIZE_SHARE * canvas.unit * _HEIGHT / rows, *_FRONT_SIZES))
    small = _SIZE_SHARE * canvas.unit * _cell(behind, assignment)
    for name, variables, pixels in (
        ("variables", front, size),
        ("variables behind", behind, min(small, _LARGEST_BEHIND)),
    ):
        states = assignment[variables].tolist()  # the camps' titles name them
        highlights.draw_discs(canvas, name, window, variables, pixels, selected)
        marks.draw_variables(
            canvas, name, model, variables.tolist(), states, points[variables], pixels, is_marked=False
        )
    numbers = {each: f" ({highlights.numbers[each]})" for each in front.tolist() if each in highlights.numbers}
    names = [plain(model.name(variable), _NAME_LETTERS) + numbers.get(variable, "") for variable in front.tolist()]
    sides = ["middle right" if camp else "middle left" for camp in assignment[front].tolist()]
    canvas.labels("names", points[front], names, _NAME_SIZE, highlights.reach(size), sides, style.INK)
    canvas.names_on_zooming(model, window.layout, behind, small / 2 / canvas.unit)
    highlights.draw_words(canvas, model, window, size, has_room=False)
