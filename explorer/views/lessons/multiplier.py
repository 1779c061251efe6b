"""The lesson on lambda. The figure is drawn for every notch of the slider, and lessons.js shows one of them."""

import itertools

from explorer.runs.open_model import OpenModel
from explorer.views.lessons import shapes
from explorer.views.lessons.lesson import Lesson, Slide
from explorer.views.lessons.shapes import number
from explorer.views.markup import Html, button, tag
from solver import Model
from solver.inspection import Beliefs, beliefs_with_multiplier, named_cycle

_NOTCHES_PER_UNIT = 10
_LARGEST = 2
_LAMBDAS = [notch / _NOTCHES_PER_UNIT for notch in range(_LARGEST * _NOTCHES_PER_UNIT + 1)]
_SIZE = 520 + 520j
_TRIANGLE_BOX = (40 + 40j, 480 + 420j)
_VARIABLE_RADIUS = 28
# The chart: where lambda = 0 meets the lowest height, and the pixels for one unit along each axis.
_ORIGIN = 80 + 440j
_LOWEST = 1.5
_ACROSS = 200
_UP = 150
_HEIGHTS = (2, 3, 4)


def _tables(model: Model, beliefs: Beliefs) -> Html:
    places = shapes.fitted(model, *_TRIANGLE_BOX)
    parts = [shapes.path(places, "edge.differ", closed=True)]
    for a, b in itertools.combinations(range(len(places)), 2):
        parts.append(shapes.score_table((places[a] + places[b]) / 2, beliefs.of_pair(a, b), headers=True))
    for variable, place in enumerate(places):
        parts.append(shapes.disc(place, _VARIABLE_RADIUS, "variable"))
        parts.append(shapes.text(place, model.name(variable), "name"))
    return shapes.sheet(_SIZE, "The tables of the three edges", parts)


def _spot(multiplier: float, height: float) -> complex:
    return _ORIGIN + complex(_ACROSS * multiplier, -_UP * (height - _LOWEST))


def _chart(bounds: list[float], best: float, notch: int) -> Html:
    here = _spot(_LAMBDAS[notch], bounds[notch])
    parts = [shapes.path([_spot(0, max(bounds)), _ORIGIN, _spot(_LARGEST, _LOWEST)], "tie")]
    parts += [shapes.text(_spot(0, height) - 24, str(height), "muted") for height in _HEIGHTS]
    parts += [shapes.text(_spot(tick, _LOWEST) + 24j, str(tick), "muted") for tick in range(_LARGEST + 1)]
    parts += [
        shapes.text(_spot(_LARGEST / 2, _LOWEST) + 58j, "bonus λ", "muted"),
        shapes.path([_spot(0, best), _spot(_LARGEST, best)], "best-score"),
        shapes.text(_spot(_LARGEST, best) - 80 + 24j, "best real score", "good"),
        shapes.path(list(map(_spot, _LAMBDAS, bounds)), "curve"),
        shapes.text(_spot(_LARGEST, bounds[-1]) - 75, "bound", "moved"),
        shapes.disc(here, 12, "marker"),
    ]
    return shapes.sheet(_SIZE, "The bound against λ", parts)


def _slide(opened: OpenModel) -> Slide:
    history = opened.history
    step = history.current.step
    start = history.copy()
    start.go_to_iteration(0)
    cycle = named_cycle(start.engine.searcher, range(opened.model.variable_count), MULTIPLIER.options)
    every = [beliefs_with_multiplier(history.problem, cycle, multiplier) for multiplier in _LAMBDAS]
    bounds = [beliefs.bound for beliefs in every]
    chosen = history.engine.beliefs.multipliers
    shown = min(round(chosen * _NOTCHES_PER_UNIT), len(_LAMBDAS) - 1)
    notches = [
        tag(
            "div.notch",
            tag("figure", _tables(opened.model, beliefs)),
            tag("figure", _chart(bounds, step.value or 0, notch)),
            _working(beliefs),
            data_notch=number(_LAMBDAS[notch]),
            data_at=notch,
            hidden=notch != shown,
        )
        for notch, beliefs in enumerate(every)
    ]
    slider = tag("input", type="range", min=0, max=len(notches) - 1, value=shown, aria_label="λ", data_key="λ")
    figure = tag("div.notches", notches, tag("label.slider", "drag λ", slider))
    if not history.current.parent:
        return Slide(figure, (), controls=button("Take the solver's step on λ", "step-on-lambda"))
    means = f"chose λ = {number(chosen)}" if chosen else "took a step without λ"
    return Slide(figure, (f"The solver {means}, and its bound is {number(step.bound)}.",), is_done=True)


def _working(beliefs: Beliefs) -> Html:
    bests = " + ".join(map(number, beliefs.edge_maxima.tolist()))
    return tag(
        "p.sum",
        tag("span", f"λ = {number(beliefs.multipliers)}"),
        tag(
            "span",
            f"bound = {bests} − {number(beliefs.multipliers)} = ",
            tag("b", number(beliefs.bound), data_score="bound"),
        ),
    )


MULTIPLIER = Lesson(
    number=1,
    title="The triangle, and a bonus",
    sample="triangle",
    paragraphs=(
        "A cycle's rule can be written into the tables. Here three edges each want opposed ends. The bound is 3, "
        "but one edge must be disappointed, so the best total is 2.",
        "Pay each edge a bonus **λ** (lambda) for being disappointed, and take λ off the total once. A real assignment "
        "collects it at least once, so it loses nothing. While the yellow entries miss it, the bound falls.",
        "Drag λ. Where is the bound lowest?",
    ),
    question="Why does the bound rise again? And what happens to the gap if you [flip one edge in Edit](take-to edit)?",
    answer="Past λ = 1 all three edges take the bonus: λ = 2 gives 3 × 2 − 2 = 4, which is valid but worse. With one "
    "edge flipped the cycle is not frustrated: the bound is 3 and so is the best score.",
    slide=_slide,
    moral="Every λ from 0 up gives a true bound, so the solver is free to pick the one that gives the lowest.",
)
