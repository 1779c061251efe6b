"""The lesson on message passing: the solver's own MPLP updates on a chain of three, one at a time."""

import itertools

import numpy as np

from explorer.runs.open_model import OpenModel
from explorer.views.lessons import shapes
from explorer.views.lessons.lesson import Lesson, Slide, moves_of
from explorer.views.lessons.shapes import CELL, number
from explorer.views.markup import Html, button, joined, row, strong, table, tag
from solver.inspection import Beliefs, beliefs_after_updates
from solver.support.arrays import Floats

_A, _B, _C = range(3)
_EDGES = ((_A, _B), (_B, _C))
_SIZE = 580 + 600j
# A staircase, in which each entry of a variable is in line with its row or column of an edge.
_CENTRES = {(_A,): 95 + 118j, (_A, _B): 290 + 118j, (_B,): 290 + 305j, (_B, _C): 290 + 492j, (_C,): 485 + 492j}
_TITLES = {
    (_A,): ("A", -88j),
    (_A, _B): ("edge A–B", -88j),
    (_B,): ("B", -92),
    (_B, _C): ("edge B–C", 88j),
    (_C,): ("C", 88j),
}
_CLEARANCE = 8
_LABEL_DISTANCE = 20


def _tables(beliefs: Beliefs) -> dict[tuple[int, ...], Floats]:
    """The five tables as they are drawn. B's states run across, and those of A and C down."""
    return {
        (_A,): beliefs.of_variable(_A)[:, None],
        (_A, _B): beliefs.of_pair(_A, _B),
        (_B,): beliefs.of_variable(_B)[None, :],
        (_B, _C): beliefs.of_pair(_C, _B),
        (_C,): beliefs.of_variable(_C)[:, None],
    }


def _link(edge: tuple[int, int], variable: int, state: int, gain: float) -> Html:
    """The line from an entry of a variable to its row or column of an edge; an arrow if score has just moved."""
    way = shapes.towards(_CENTRES[edge], _CENTRES[variable,])
    across = 1 if variable == _B else 1j
    offset = across * CELL * (state - 0.5)
    at_edge = _CENTRES[edge] + offset + way * (CELL + _CLEARANCE)
    at_variable = _CENTRES[variable,] + offset - way * (CELL / 2 + _CLEARANCE)
    label = (at_edge + at_variable) / 2 + across * _LABEL_DISTANCE * (1 if state else -1)
    if np.isclose(gain, 0):
        return joined(
            shapes.path([at_edge, at_variable], "tie"), shapes.text(label, f"{'ABC'[variable]}={state}", "small")
        )
    ends = (at_edge, at_variable) if gain > 0 else (at_variable, at_edge)
    return joined(shapes.arrow(*ends), shapes.text(label, number(abs(gain)), "moved"))


def _drawing(before: Beliefs, now: Beliefs, updated: tuple[int, int] | None) -> Html:
    parts = []
    for edge in _EDGES:
        for variable in edge:
            gains = now.of_variable(variable) - before.of_variable(variable) if edge == updated else np.zeros(2)
            parts += [_link(edge, variable, state, gain) for state, gain in enumerate(gains.tolist())]
    for scope, entries in _tables(now).items():
        title, offset = _TITLES[scope]
        parts += [shapes.score_table(_CENTRES[scope], entries), shapes.text(_CENTRES[scope] + offset, title, "name")]
    return shapes.sheet(_SIZE, "The tables of three variables and two edges", parts)


def _sum(terms: list[float]) -> str:
    return shapes.sum_of(map(number, terms))


def _totals(beliefs: Beliefs) -> Html:
    rows = []
    for a, b, c in itertools.product((0, 1), repeat=3):
        terms = [
            beliefs.of_variable(_A)[a],
            beliefs.of_pair(_A, _B)[a, b],
            beliefs.of_variable(_B)[b],
            beliefs.of_pair(_B, _C)[b, c],
            beliefs.of_variable(_C)[c],
        ]
        rows.append(row(f"{a} {b} {c}", _sum(terms), strong(number(sum(terms)))))
    bests = [float(entries.max()) for entries in _tables(beliefs).values()]
    bound = tag("b", number(beliefs.bound), data_score="bound")
    rows.append(row("bound", _sum(bests), bound, look="lit"))
    return table(("A B C", "entries", "total"), rows, "totals")


_TOLD = (
    (),
    (
        "Score has moved along the arrows: those amounts are **messages**. An entry gains what its row or column of "
        "the edge loses, so every total is as it was. Yet the bound has fallen from 33 to 30.",
    ),
    (
        "The totals are still the same, and the bound is 27, which all 1s reach, with a yellow entry in every table.",
        "The changed tables are called **beliefs**, and this way to lower a bound is **dual decomposition**. It cannot "
        "get below the relaxation's score, so a frustrated cycle still has to be added.",
    ),
)


def _slide(opened: OpenModel) -> Slide:
    problem = opened.history.problem
    done = min(len(moves_of(opened)), len(_EDGES))
    before = beliefs_after_updates(problem, range(done - 1))
    now = beliefs_after_updates(problem, range(done))
    drawing = _drawing(before, now, _EDGES[done - 1] if done else None)
    is_done = done == len(_EDGES)
    controls = [button("Undo", "unmove", disabled=not done, data_shortcut="ArrowLeft")]
    if not is_done:
        label = f"Update {_TITLES[_EDGES[done]][0]}"
        controls.insert(0, button(label, f"move {done}", "primary", data_key="update", data_shortcut="ArrowRight"))
    return Slide(joined(tag("figure", drawing), _totals(now)), _TOLD[done], is_done, joined(controls))


MESSAGES = Lesson(
    number=11,
    title="Move the score around",
    sample="chain",
    paragraphs=(
        "How does the solver get its bound? Every variable and edge has a table of scores, and an assignment takes "
        "one entry from each.",
        "Let each table take its best entry, in yellow, whether or not they fit together. No assignment can beat that "
        "sum. Now let an edge share its score out with its two ends.",
    ),
    slide=_slide,
    moral="Moving score between neighbouring tables changes no assignment's total, but it can lower the sum of their "
    "best entries, which is the bound.",
)
