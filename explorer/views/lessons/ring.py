"""The figure of the first three lessons: a ring whose variables are 0, 1, or half of each."""

from collections.abc import Sequence

from explorer.views.lessons import shapes
from explorer.views.markup import Html, joined, tag
from solver import Model
from solver.support.arrays import Floats

HALF = 0.5
_SIZE = 690 + 600j
_CENTRE = 345 + 328j
_RING_RADIUS = 245
_NAME_DISTANCE = shapes.RADIUS + 22
# From an edge's middle to its words, outside the ring, and to its points, inside.
_WISH_DISTANCE = 86 + 50j
_POINTS_DISTANCE = 58
_STRAND_CROSS_ARM = 8
_WISHES = {"agree": "alike", "differ": "opposed"}
_POINTS = {0.0: "+0", HALF: "+½", 1.0: "+1"}


def _halves(share: float) -> tuple[int, int]:
    """The values of a variable's outer and inner half."""
    return (0, 1) if share == HALF else (int(share), int(share))


def _strands(table: Floats, first: float, second: float) -> list[tuple[int, int, bool]]:
    """The edge's best pairing of its ends' halves: which half of each it joins, and whether that pleases it."""
    crosses_over = shapes.wish_of(table) == "differ" and first == second == HALF
    joins = [(0, 1), (1, 0)] if crosses_over else [(0, 0), (1, 1)]
    return [(a, b, table[_halves(first)[a], _halves(second)[b]] == table.max()) for a, b in joins]


def _points(table: Floats, first: float, second: float) -> float:
    return HALF * sum(is_pleased for _, _, is_pleased in _strands(table, first, second))


def score_of(model: Model, shares: Sequence[float]) -> float:
    """The relaxation's score, when each variable is 1 for this share, and each edge is worth a point."""
    return float(sum(_points(table, shares[a], shares[b]) for (a, b), table in model.factors()))


def _places(model: Model) -> list[complex]:
    assert model.positions is not None
    return [_CENTRE + _RING_RADIUS * complex(across, -up) for across, up in model.positions.tolist()]


def _half_at(place: complex, half: int) -> complex:
    outward = shapes.towards(_CENTRE, place) * shapes.RADIUS / 2
    return place - outward if half else place + outward


def _edge(table: Floats, start: complex, end: complex, first: float, second: float) -> Html:
    wish = shapes.wish_of(table)
    middle = (start + end) / 2
    points = _points(table, first, second)
    if HALF in (first, second):
        lines = []
        crosses = []
        for a, b, is_pleased in _strands(table, first, second):
            ends = [_half_at(start, a), _half_at(end, b)]
            lines.append(shapes.path(ends, f"strand.{wish}"))
            if not is_pleased:
                crosses.append(shapes.cross(sum(ends) / 2, _STRAND_CROSS_ARM))
    else:
        lines = [shapes.path([start, end], f"edge.{wish}")]
        crosses = [] if points else [shapes.cross(middle)]
    outward = shapes.towards(_CENTRE, middle)
    beside = complex(outward.real * _WISH_DISTANCE.real, outward.imag * _WISH_DISTANCE.imag)
    return joined(
        lines,
        crosses,
        shapes.text(middle + beside, _WISHES[wish], wish),
        shapes.text(middle - outward * _POINTS_DISTANCE, _POINTS[points], "good" if points == 1 else "bad"),
    )


def _name(model: Model, variable: int, place: complex) -> Html:
    return shapes.text(place + shapes.towards(_CENTRE, place) * _NAME_DISTANCE, model.name(variable), "name")


def ring_figure(
    model: Model, shares: Sequence[float], quantity: str = "score", *, clickable: bool = False, lit: bool = False
) -> Html:
    """The ring with its score in the middle, which is called `quantity`. A click on a variable is a move."""
    places = _places(model)
    parts = [shapes.path(places, "halo", closed=True)] if lit else []
    parts += [_edge(table, places[a], places[b], shares[a], shares[b]) for (a, b), table in model.factors()]
    for variable, (place, share) in enumerate(zip(places, shares, strict=True)):
        if share == HALF:
            shape = shapes.split_variable(place, shapes.towards(_CENTRE, place))
        else:
            shape = shapes.whole_variable(place, int(share))
        if clickable:
            label = f"{model.name(variable)} is {'half 0 and half 1' if share == HALF else int(share)}"
            shape = shapes.clickable(shape, f"move {variable}", label)
        parts += [shape, _name(model, variable, place)]
    total = shapes.text(_CENTRE + 14j, shapes.number(score_of(model, shares)), "total")
    parts += [shapes.text(_CENTRE - 48j, quantity, "muted"), tag("g", total, data_score=quantity)]
    return shapes.sheet(_SIZE, f"A ring of {len(places)} variables", parts)


def ring_in_waiting(model: Model, lines: Sequence[str]) -> Html:
    """The lit ring with no values yet, and a few short lines in its middle."""
    places = _places(model)
    parts = [shapes.path(places, "halo", closed=True)]
    parts += [shapes.path([places[a], places[b]], f"edge.{shapes.wish_of(table)}") for (a, b), table in model.factors()]
    for variable, place in enumerate(places):
        unknown = joined(shapes.disc(place, shapes.RADIUS, "variable"), shapes.text(place, "?", "value"))
        parts += [unknown, _name(model, variable, place)]
    parts += [shapes.text(_CENTRE + 40j * (at - len(lines) / 2), line, "rule") for at, line in enumerate(lines)]
    return shapes.sheet(_SIZE, "The cycle to add", parts)
