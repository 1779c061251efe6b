"""What every question's reply is told with: its parts on the page, and the words for a cost."""

import dataclasses
import math

from explorer.drawing.highlights import NO_HIGHLIGHTS, Highlights
from explorer.drawing.numbers import objective, short
from explorer.drawing.quantity import own_gap
from explorer.runs.asking import Reply
from explorer.runs.open_model import OpenModel, PageState
from explorer.views.markup import Content, Html, button, note
from solver import Model
from solver.model.objective import Objective
from solver.support.arrays import Ints

_BRIEF_DIGITS = 3
CHANGED_KEY = ("halo lit-disc", "changed from the best")


@dataclasses.dataclass(frozen=True)
class Asked(PageState):
    """What is open."""

    shows_reply: bool = False
    """Whether the latest question is."""
    awaits_a_state: bool = False
    """Whether "What if" is open, with nothing forced yet."""
    rank: int = 0
    """Which of the best solutions is on show, from 0."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class Telling:
    """A reply, as the page shows it."""

    verdict: Content
    """The answer in a sentence or two."""
    details: Content = None
    extent: str = ""
    """How far the work has got, for when it is not complete."""

    heading: str = ""
    sentence: str = ""
    """How to read the picture."""
    assignment: Ints | None = None
    """The one to draw, if not the run's."""
    highlights: Highlights = NO_HIGHLIGHTS
    key: tuple[tuple[str, str], ...] = ()
    focus: tuple[int, ...] = ()
    """The variables that a picture of a part should hold, the most important first."""


def worse_by(cost: float) -> str:
    """ "worse by 9"; for a probability, "worse by a factor of 2.5"."""
    return f"worse by {'a factor of ' * objective().exponential}{own_gap(cost).removeprefix('×')}"


def brief(cost: float) -> str:
    """A cost in a few figures, where there is little room. Between probabilities it is a ratio."""
    if not objective().exponential or math.isinf(cost):
        return short(cost)
    return f"×{Objective(exponential=True).text(cost, _BRIEF_DIGITS)}"


def link_to(model: Model, variable: int) -> Html:
    """Its name, which opens its card."""
    return button(model.name(variable), f"select {variable}", "link", data_key=f"asked {variable}")


def anchor_note(opened: OpenModel, reply: Reply) -> Html | None:
    """For the questions that hold a variable."""
    if reply.anchor is None or reply.optimum is None:
        return None
    name, state = opened.model.name(reply.anchor), opened.model.state_name(reply.anchor, reply.optimum[reply.anchor])
    return note(f"Flipping every variable costs nothing here, so {name} is held at {state}.")
