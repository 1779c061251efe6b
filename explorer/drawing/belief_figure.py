"""The beliefs as they are: a row of cells on each variable and a table on each edge, with the best entries filled."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from explorer.drawing import style
from explorer.drawing.canvas import Canvas, Lines
from explorer.drawing.numbers import noticeable, short
from explorer.drawing.style import Figure, plain
from explorer.runs.positions import Layout
from solver import Model
from solver.inspection import Beliefs
from solver.support.arrays import Floats, Ints

# With more than this, or with edges that cross, the tables are too small to read or cover each other.
_MOST_IN_A_GRID = 100
_MOST_IN_A_CHAIN = 12
_ALWAYS_WHOLE = 4
MOST_STATES = 4
# In units of the distance between neighbours.
_TABLE_SIDE = 0.26
_ROW_WIDTH = 0.28
_ROW_HEIGHT = 0.14
_DISC_RADIUS = 0.2
_CELL_FILL = 0.86
_BORDER = 0.02
_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
_CIRCLE = np.exp(2j * np.pi * np.arange(25) / 24).view(np.float64).reshape(-1, 2)
_CELL_COLOURS = {"other": style.FAINT, "best": style.INK, "best, agree": style.AGREE, "best, differ": style.DIFFER}


@dataclasses.dataclass(frozen=True)
class Part:
    """The variables that are drawn, with their places, and the edges among them."""

    places: dict[int, Floats]
    pairs: list[tuple[int, int]]


def part_to_draw(layout: Layout, beliefs: Beliefs, edge_count: int, cycle: Sequence[int]) -> Part:
    """A small grid whole, with the model's own `edge_count` edges. Otherwise a chain: the `cycle`, if there is one."""
    graph = beliefs.graph
    count = len(graph.states)
    if count <= _ALWAYS_WHOLE or (count <= _MOST_IN_A_GRID and layout.is_local):
        pairs = list(zip(graph.u[:edge_count].tolist(), graph.v[:edge_count].tolist(), strict=True))
        return Part(dict(enumerate(layout.positions)), pairs)
    chain = list(dict.fromkeys(cycle))[:_MOST_IN_A_CHAIN] or _some_path(beliefs)
    corners = max(len(chain), 3)
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(chain)) / corners
    circle = np.column_stack((np.cos(angles), np.sin(angles))) / (2 * np.sin(np.pi / corners))
    steps = {(min(pair), max(pair)) for pair in zip(chain, np.roll(chain, -1).tolist(), strict=True)}
    pairs = sorted(pair for pair in steps if beliefs.edge_between(*pair) is not None)
    return Part(dict(zip(chain, circle, strict=True)), pairs)


def _some_path(beliefs: Beliefs) -> list[int]:
    start, other, _ = beliefs.neighbours
    path = [int(np.diff(start).argmax())]
    while len(path) < _MOST_IN_A_CHAIN:
        onward = np.setdiff1d(other[start[path[-1]] : start[path[-1] + 1]], path)
        if not len(onward):
            break
        path.append(int(onward[0]))
    return path


def _likeliest_states(beliefs: Beliefs, variable: int) -> Ints:
    return np.sort(np.argsort(-beliefs.of_variable(variable), kind="stable")[:MOST_STATES])


class _Tiles:
    """Collects small tables, so that all cells of one kind become one trace."""

    def __init__(self) -> None:
        self.cells: dict[str, list[Floats]] = defaultdict(list)
        self.backs: list[Floats] = []
        self.centres: list[Floats] = []
        self.hover: list[str] = []

    def add(self, title: str, centre: Floats, size: Floats, shown: Floats, best: float, *, signed: bool) -> None:
        """`shown` may be part of a table, whose best entry is `best`. A `signed` one is of two binary variables."""
        rows, columns = shown.shape
        cell = size / (columns, rows)
        for (row, column), belief in np.ndenumerate(shown):
            kind = "other"
            if belief > -np.inf and belief >= best - noticeable():
                kind = ("best, agree" if row == column else "best, differ") if signed else "best"
            offset = cell * (column - (columns - 1) / 2, (rows - 1) / 2 - row)
            self.cells[kind].append(centre + offset + _CORNERS * cell * _CELL_FILL)
        self.backs.append(centre + _CORNERS * (size + 2 * _BORDER))
        self.centres.append(centre)
        self.hover.append("<br>".join([title, *("   ".join(map(short, line)) for line in shown.tolist())]))


def belief_figure(model: Model, beliefs: Beliefs, part: Part) -> Figure:
    """Draw the beliefs of a part of the model. A variable with many states shows its likeliest."""
    tiles = _Tiles()
    states = {variable: _likeliest_states(beliefs, variable) for variable in part.places}
    for a, b in part.pairs:
        table = beliefs.of_pair(a, b)
        title = f"rows {plain(model.name(a))}, columns {plain(model.name(b))}"
        middle = (part.places[a] + part.places[b]) / 2
        shown = table[np.ix_(states[a], states[b])]
        tiles.add(title, middle, np.full(2, _TABLE_SIDE), shown, table.max(), signed=table.shape == (2, 2))
    for variable, place in part.places.items():
        own = beliefs.of_variable(variable)
        named = [plain(model.state_name(variable, state)) for state in states[variable].tolist()]
        title = f"{plain(model.name(variable))}, states {', '.join(named)}"
        tiles.add(
            title, place, np.array([_ROW_WIDTH, _ROW_HEIGHT]), own[None, states[variable]], own.max(), signed=False
        )

    places = np.array(list(part.places.values()))
    canvas = Canvas(np.concatenate(tiles.backs))
    ends = np.array([(part.places[a], part.places[b]) for a, b in part.pairs]).reshape(-1, 2, 2)
    canvas.path("edges", Lines(ends[:, 0], ends[:, 1], np.zeros(len(ends))).points(), style.FAINT, 1.2)
    canvas.areas("tables", np.array(tiles.backs), style.PAPER)
    discs = np.pad(places[:, None] + _DISC_RADIUS * _CIRCLE, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    canvas.path("variables", discs.reshape(-1, 2), style.MUTED, 1, fill="toself", fillcolor=style.PAPER)
    for kind, colour in _CELL_COLOURS.items():
        canvas.areas(kind, np.array(tiles.cells[kind]).reshape(-1, len(_CORNERS), 2), colour)
    canvas.targets("beliefs", np.array(tiles.centres), tiles.hover, [""] * len(tiles.hover))
    names = [plain(model.name(variable), 12) for variable in part.places]
    canvas.labels("names", places + _DISC_RADIUS / np.sqrt(2), names, 12, 0, "top right")
    return canvas.figure()
