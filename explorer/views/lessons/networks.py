"""Two more games: a factor of three variables, and a signed network."""

import cmath
import itertools
from collections.abc import Sequence

from explorer.runs.open_model import OpenModel
from explorer.views.lessons import shapes
from explorer.views.lessons.first_steps import flipped
from explorer.views.lessons.lesson import GAVE_UP, Lesson, Slide, moves_of
from explorer.views.markup import Html, button, joined, legend, row, table, tag
from solver import Model

_FACTOR_SIZE = 620 + 560j
_FACTOR_BOX = (60 + 110j, 560 + 450j)
_FACTOR_SIDE = 64
_FACTOR_START = (1, 2, 3)
"""The variables that are 1 at first. Both edges are then pleased, and no single click raises the score."""
_CLICKS_BEFORE_THE_HINT = 6  # the shortest solution has four
_FACTOR_HINT = (
    "The edges tie B, C and D together, so B and C are both 1 or both 0. Which of the two can please the square?"
)

_MAP_SIZE = 900 + 560j
_MAP_BOX = (90 + 75j, 810 + 485j)
_VILLAGE_RADIUS = 27
# Each camp lies on an arc of this radius, with this angle between neighbours, bulging away from the other camp.
_CAMP_RADIUS = 270
_CAMP_ANGLE = 0.5
_CAMP_OFFSET = 30


def _disappointed(model: Model, states: Sequence[int]) -> list[tuple[int, ...]]:
    return [scope for scope, scores in model.factors() if scores[tuple(states[at] for at in scope)] < scores.max()]


def _factors(model: Model, states: Sequence[int], places: Sequence[complex]) -> Html:
    """The edges, the larger factors as squares, and a cross on each that is disappointed."""
    middles = {scope: sum(places[variable] for variable in scope) / len(scope) for scope, _ in model.factors()}
    parts = []
    for scope, scores in model.factors():
        if len(scope) == 2:
            parts.append(shapes.path([places[variable] for variable in scope], f"edge.{shapes.wish_of(scores)}"))
        else:
            parts += [shapes.path([middles[scope], places[variable]], "edge.spoke") for variable in scope]
            parts.append(shapes.square(middles[scope], _FACTOR_SIDE, "factor"))
    return joined(parts, [shapes.cross(middles[scope]) for scope in _disappointed(model, states)])


def _score_line(words: str, score: float) -> Html:
    return tag("p.sum", tag("span", f"{words} ", tag("b", shapes.number(score), data_score=words)))


def _factor_slide(opened: OpenModel) -> Slide:
    model = opened.model
    states = flipped((*_FACTOR_START, *moves_of(opened)), model.variable_count)
    places = shapes.fitted(model, *_FACTOR_BOX)
    parts = [_factors(model, states, places)]
    for variable, (place, state) in enumerate(zip(places, states, strict=True)):
        name = model.name(variable)
        side = 1j if place.imag > _FACTOR_SIZE.imag / 2 + 1 else -1j
        parts.append(shapes.clickable(shapes.whole_variable(place, state), f"move {variable}", f"{name} is {state}"))
        parts.append(shapes.text(place + side * (shapes.RADIUS + 22), name, "name"))
    scope, scores = next(factor for factor in model.factors() if len(factor[0]) > 2)
    current = tuple(states[variable] for variable in scope)
    rows = [
        row(" ".join(map(str, entry)), shapes.number(scores[entry]), look="lit" if entry == current else "")
        for entry in itertools.product((0, 1), repeat=len(scope))
    ]
    drawing = shapes.sheet(_FACTOR_SIZE, "Four variables, a square and two edges", parts)
    figure = joined(
        tag("figure", drawing, _score_line("score", model.value(states))),
        table((" ".join(map(model.name, scope)), "the square scores"), rows, "totals"),
    )
    if _disappointed(model, states):
        is_stuck = GAVE_UP in moves_of(opened) or len(moves_of(opened)) >= _CLICKS_BEFORE_THE_HINT
        return Slide(figure, (_FACTOR_HINT,)) if is_stuck else Slide(figure, (), controls=button("Hint", "give-up"))
    return Slide(figure, ("All three are pleased. No set of edges adds up to the square's table.",), is_done=True)


FACTORS = Lesson(
    number=12,
    title="Three variables at once",
    sample="exactly-one",
    paragraphs=(
        "Any table of scores is a **factor**, and it can cover more than two variables. The square scores a point "
        "when exactly one of A, B and C is 1. Its table has a row for each of their 8 combinations.",
        "The blue edges want their ends alike, as before. Click the variables. Can you score 3?",
        "The relaxation checks a factor's variables together. So the solver can add a cycle by cutting it into "
        "triangles, each with a factor that scores nothing. Such an addition is a **cluster**, and a cluster of "
        "three is a **triplet**.",
    ),
    slide=_factor_slide,
    moral="A table may cover any number of variables. The total score is still the sum of one entry from each table.",
)


def _in_camps(states: Sequence[int]) -> list[complex]:
    places = []
    for village, camp in enumerate(states):
        rank = states[:village].count(camp) - (states.count(camp) - 1) / 2
        on_arc = cmath.rect(_CAMP_RADIUS, _CAMP_ANGLE * rank) + _CAMP_OFFSET
        places.append(_MAP_SIZE / 2 + complex(on_arc.real if camp else -on_arc.real, on_arc.imag))
    return places


def _villages_slide(opened: OpenModel) -> Slide:
    model = opened.model
    here = opened.history.current
    proved = here.incumbent if here.step.status == "optimal" else None
    states = proved.assignment.tolist() if proved else flipped(moves_of(opened), model.variable_count)
    places = _in_camps(states) if proved else shapes.fitted(model, *_MAP_BOX)
    broken = _disappointed(model, states)
    # Between the camps many ties meet, so a cross alone would not say which is meant.
    parts = [shapes.path([places[end] for end in tie], "torn") for tie in broken] if proved else []
    parts.append(_factors(model, states, places))
    for village, (place, camp) in enumerate(zip(places, states, strict=True)):
        name = model.name(village)
        shape = shapes.whole_variable(place, camp, _VILLAGE_RADIUS)
        if proved:
            outward = 1 if camp else -1
            label = shapes.text(
                place + outward * (_VILLAGE_RADIUS + 8), name, "village.after" if camp else "village.before"
            )
        else:
            shape = shapes.clickable(shape, f"move {village}", f"{name} is in camp {camp}")
            side = -1j if place.imag < _MAP_SIZE.imag / 3 else 1j
            label = shapes.text(place + side * (_VILLAGE_RADIUS + 18), name, "village")
        parts += [shape, label]
    key = legend(("agree", "allies"), ("differ", "a feud"), ("cross", "disappointed"))
    drawing = shapes.sheet(_MAP_SIZE, "Ten villages and their ties", parts)
    figure = tag("figure", drawing, _score_line("disappointed ties", len(broken)), tag("div.legend", key))
    if not proved:
        praise = ("Only one is left. Can that be avoided too? The solver can tell.",) if len(broken) == 1 else ()
        return Slide(figure, praise, controls=button("Let the solver split them", "continue method cycle"))
    told = (
        "Two camps: every feud runs between them, and just one alliance is torn, that of Quillhaven and Cinderhop.",
        "The solver has also proved that no split does better. The least number of disappointed ties, here 1, is "
        "the network's **frustration index**. [Try other ties in Edit](take-to edit), or upload a network of your own.",
    )
    return Slide(figure, told, is_done=True)


VILLAGES = Lesson(
    number=13,
    title="Two camps",
    sample="villages",
    paragraphs=(
        "Ten imaginary villages have alliances and feuds: a **signed network**. Allies want to be in the same camp, "
        "and feuding villages in different ones.",
        "Click a village to move it to the other camp. How few ties can you disappoint?",
    ),
    slide=_villages_slide,
    moral="Splitting a network into two camps is the same game: a variable for each member, and an edge for each tie.",
)
