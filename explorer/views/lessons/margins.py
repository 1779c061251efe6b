"""A belief is not a margin."""

from explorer.drawing.numbers import short
from explorer.runs.asking import Forced
from explorer.runs.open_model import OpenModel
from explorer.views.lessons.lesson import Lesson
from solver import Options
from solver.inspection import WhatIf

# Their beliefs are about as far apart, and their margins are the greatest and the least. Each has its other state.
_COMPARED = (Forced(27, 1), Forced(7, 0))


def _beliefs_and_costs(opened: OpenModel, _: Options) -> list[str]:
    """For each of the two that has been forced."""
    told = []
    for forced in _COMPARED:
        asking = opened.findings.asked(forced)
        if asking and asking.is_exact and isinstance(answer := asking.shown.answer, WhatIf) and answer.cost:
            first, second = opened.history.engine.beliefs.of_variable(forced.variable).tolist()
            told.append(
                f"The beliefs of {opened.model.name(forced.variable)} differ by **{abs(first - second):.2f}**, "
                f"and its margin is **{short(answer.cost)}**."
            )
    return told


MARGINS = Lesson(
    number=17,
    title="A belief is not a margin",
    sample="magnets",
    paragraphs=(
        "How sure is the answer of one magnet? [Prove the answer and look at x27](once-proved select 27). Its two "
        "beliefs are almost equal, so it looks like a close call.",
        "Test that: [force x27 the other way](once-proved what-if 27 1), and let the others do their best. "
        "What the score loses is the variable's **margin**.",
        "The beliefs of x7 are just as close. [Force x7](once-proved what-if 7 0), and compare. "
        "Then [shade every variable by its margin](once-proved ask margins).",
    ),
    question="Why do the beliefs not tell the margin?",
    answer="Messages spread a variable's preference over the edges and clusters round it, and its own belief keeps "
    "only a small part. A change pays all the parts at once, and only solving again adds them up.",
    readings=_beliefs_and_costs,
    leaves_out=("plot", "histogram", "caption"),
)
