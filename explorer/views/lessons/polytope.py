"""The lesson on the polytope: a triangle's linear programme, with three weights to drag and four inequalities to add.

It is drawn for every notch that one drag can reach, and lessons.js shows one of them.
"""

import dataclasses
import functools
from collections.abc import Sequence

from explorer.runs.open_model import OpenModel, PageState
from explorer.views.lessons import shapes
from explorer.views.lessons.cube import FALSE_CORNERS, REAL_CORNERS, SHARES, Corner, cube_figure, lit_among, name_of
from explorer.views.lessons.lesson import Lesson, Slide, moves_of
from explorer.views.lessons.shapes import number
from explorer.views.markup import Html, button, form, joined, legend, strong, tag
from explorer.views.tab import Request
from sample_models.teaching import TRIANGLE_WEIGHTS, weighted_triangle
from solver import Cycle, InputError
from solver.inspection import Optimum, optimum_with, steps_of

_NOTCHES = range(-3, 4)
_EDGES = steps_of(range(3))
"""In the order of `SHARES`."""
# Every notch of a few dozen pictures.
_REMEMBERED = 1024

_TRIANGLE_SIZE = 440 + 330j
_PLACES = (220 + 48j, 352 + 246j, 88 + 246j)
_CENTRE = sum(_PLACES) / 3
_NAMES = (-62 + 0j, 62 + 0j, -62 + 0j)
_SHARE_LABELS = (74 - 30j, 56j, -74 - 30j)


@dataclasses.dataclass(frozen=True)
class Weights(PageState):
    """Where the reader has left the sliders."""

    values: tuple[int, ...] = TRIANGLE_WEIGHTS


def weigh(opened: OpenModel, request: Request) -> None:
    """The action of the sliders."""
    allowed = {str(notch): notch for notch in _NOTCHES}
    if any(request.text(name) not in allowed for name in SHARES):
        raise InputError(f"each weight must be a whole number from {_NOTCHES[0]} to {_NOTCHES[-1]}")
    opened.keep(Weights(tuple(allowed[request.text(name)] for name in SHARES)))


def _cut_off(moves: Sequence[int]) -> tuple[Corner, ...]:
    """The corners whose inequalities are in, the latest last. A second click takes one out."""
    cut: list[Corner] = []
    for corner in (FALSE_CORNERS[move] for move in moves if 0 <= move < len(FALSE_CORNERS)):
        cut = [each for each in cut if each != corner] if corner in cut else [*cut, corner]
    return tuple(cut)


@functools.lru_cache(_REMEMBERED)
def _optimum(weights: tuple[int, ...], cut: frozenset[Corner]) -> Optimum:
    """A false corner's inequality has for its F the edges that the corner opposes."""
    signs = [tuple(-1.0 if share else 1.0 for share in corner) for corner in sorted(cut)]
    return optimum_with(weighted_triangle(weights), [Cycle((0, 1, 2), ((1,),) * 3, each, ()) for each in signs])


def _corner_of(optimum: Optimum) -> Corner:
    """A false corner never ties without a real one, which the solver prefers. So its solution is always a corner."""
    corner = tuple(round(optimum.opposed[frozenset(edge)], 2) for edge in _EDGES)
    assert corner in (*REAL_CORNERS, *FALSE_CORNERS)
    return tuple(map(int, corner))


def _half_at(variable: int, state: int) -> complex:
    return _PLACES[variable] + shapes.towards(_CENTRE, _PLACES[variable]) * shapes.RADIUS * (0.5 - state)


def _edge(a: int, b: int, weight: int, share: int, *, is_whole: bool) -> Html:
    wish = "differ" if weight > 0 else "agree" if weight < 0 else "spoke"
    if is_whole:
        lines = [shapes.path([_PLACES[a], _PLACES[b]], f"edge.{wish}")]
    else:
        lines = [shapes.path([_half_at(a, state), _half_at(b, state ^ share)], f"strand.{wish}") for state in (0, 1)]
    is_disappointed = weight * share < max(weight, 0)
    return joined(lines, shapes.cross((_PLACES[a] + _PLACES[b]) / 2) if is_disappointed else None)


def _triangle(weights: Sequence[int], optimum: Optimum) -> Html:
    """The best corner as the earlier lessons would draw it."""
    states = optimum.assignment
    parts = []
    for (a, b), name, weight, share, way in zip(
        _EDGES, SHARES, weights, _corner_of(optimum), _SHARE_LABELS, strict=True
    ):
        parts.append(_edge(a, b, weight, share, is_whole=states is not None))
        parts.append(shapes.text((_PLACES[a] + _PLACES[b]) / 2 + way, f"{name} = {share}", "moved"))
    for variable, place in enumerate(_PLACES):
        if states is None:
            parts.append(shapes.split_variable(place, shapes.towards(_CENTRE, place)))
        else:
            parts.append(shapes.whole_variable(place, states[variable]))
        parts.append(shapes.text(place + _NAMES[variable], "ABC"[variable], "name"))
    return shapes.sheet(_TRIANGLE_SIZE, "The triangle at the best corner", parts)


def _objective(weights: Sequence[int]) -> str:
    return shapes.sum_of(f"{number(weight)} {name}" for weight, name in zip(weights, SHARES, strict=True))


def _notch(weights: tuple[int, ...], cut: tuple[Corner, ...], *, is_shown: bool) -> Html:
    optimum = _optimum(weights, frozenset(cut))
    best = _corner_of(optimum)
    scores = {
        corner: sum(weight * share for weight, share in zip(weights, corner, strict=True))
        for corner in (*REAL_CORNERS, *FALSE_CORNERS)
        if corner not in cut
    }
    verdict = "a false corner" if optimum.assignment is None else "a real corner"
    bound = tag("b", number(round(optimum.bound, 2)), data_score="bound")
    key = [("real-corner", "real"), ("false-corner", "false"), ("best-corner", "best")]
    key += [("tied-corner", "as good")] * (list(scores.values()).count(scores[best]) > 1)
    key += [("yellow", "the last cut")] * len(lit_among(cut))
    return tag(
        "div.notch",
        tag(
            "figure.cube",
            cube_figure(cut, scores, best),
            tag("p.sum", tag("span", "bound ", bound, f" at {name_of(best)}, {verdict}")),
            tag("div.legend", legend(*key)),
        ),
        tag("figure.solution", tag("figcaption", "The best corner"), _triangle(weights, optimum)),
        tag("p.objective", "Maximise ", strong(_objective(weights))),
        data_at=" ".join(map(str, weights)),
        hidden=not is_shown,
    )


def _sliders(weights: Sequence[int]) -> Html:
    ends = tag("div.ends", tag("span.alike", "wants alike"), tag("span.opposed", "wants opposed"))
    limits = {"min": _NOTCHES[0], "max": _NOTCHES[-1]}
    sliders = [
        tag(
            "label.slider",
            tag("span", name),
            tag(
                "input", type="range", name=name, value=weight, aria_label=f"weight of {name}", data_key=name, **limits
            ),
            tag("output", number(weight)),
        )
        for name, weight in zip(SHARES, weights, strict=True)
    ]
    return form("weigh", sliders, ends, live=True)


def _inequality(corner: Corner) -> str:
    opposed = [name for name, share in zip(SHARES, corner, strict=True) if share]
    others = [name for name in SHARES if name not in opposed]
    return f"{' + '.join(opposed)} ≤ {' + '.join(others) or len(opposed) - 1}"


def _rules(cut: Sequence[Corner]) -> Html:
    rows = []
    for move, corner in enumerate(FALSE_CORNERS):
        verb = "Remove" if corner in cut else "Add"
        look = "lit" if corner in lit_among(cut) else "" if corner in cut else "unused"
        toggle = button(verb, f"move {move}", aria_label=f"{verb} {_inequality(corner)}", data_once=True)
        rows.append(tag(f"li.{look}", tag("span", _inequality(corner)), toggle))
    return tag("ul.rules", tag("li", "with each share from 0 to 1", ", and" if cut else None), rows)


def _told(cut: Sequence[Corner]) -> tuple[str, ...]:
    """It holds at every notch, since a drag does not redraw it."""
    if not cut:
        return ()
    if len(cut) < len(FALSE_CORNERS):
        return (
            f"The rule {_inequality(cut[-1])} is a **cycle inequality**. It cuts off the corner {name_of(cut[-1])}, "
            "and keeps every real one.",
            "While a red corner is left, some weights make it the best. Find them, and cut that corner off too.",
        )
    return (
        "Each **cycle inequality** has cut off one false corner. Only the green tetrahedron is left, so whatever the "
        "weights, the best corner is real and there is no gap.",
        "A solid with flat faces is a **polytope**, and finding its best corner is a **linear programme**, or LP.",
    )


def _slide(opened: OpenModel) -> Slide:
    weights, cut = opened.state(Weights).values, _cut_off(moves_of(opened))
    within_a_drag = dict.fromkeys(
        (*weights[:edge], notch, *weights[edge + 1 :]) for edge in range(len(weights)) for notch in _NOTCHES
    )
    notches = [_notch(each, cut, is_shown=each == weights) for each in within_a_drag]
    figure = tag("div.notches.polytope", notches, _sliders(weights), _rules(cut))
    return Slide(figure, _told(cut), is_done=len(cut) == len(FALSE_CORNERS))


POLYTOPE = Lesson(
    number=15,
    title="Cut off the false corners",
    sample="weighted-triangle",
    paragraphs=(
        "In this triangle, AB is the share of the edge A–B whose ends are opposed: 0 for none of it, and 1 for all. "
        "Each edge scores its **weight** times its share.",
        "So (AB, BC, AC) is a point in a cube. A real assignment opposes two edges or none: those are the four green "
        "corners. The red ones are false: only halves reach them, until a rule forbids it.",
        "Drag the weights, and watch the best corner jump. When it is a false one, add the rule that cuts it off.",
    ),
    slide=_slide,
    moral="The relaxation is a shape round the real assignments, and the bound is the score of its best corner. "
    "Each added rule cuts away some of that shape, but no real assignment.",
)
