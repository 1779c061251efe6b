"""What a lesson is made of, and what the reader has done in it."""

import dataclasses
import re
from collections.abc import Callable, Sequence

from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, PageState
from explorer.views.markup import Content, Html, button, strong, tag
from solver import Options

GAVE_UP = -1
"""The move of a reader who asks to be told."""
_MARKED = re.compile(r"(\[[^]]+]\([^)]+\)|\*\*[^*]+\*\*)")


@dataclasses.dataclass(frozen=True)
class Slide:
    """A lesson's own picture, as the reader's moves have left it."""

    figure: Html
    feedback: Sequence[str]
    """Paragraphs that answer those moves."""
    is_done: bool = False
    controls: Html | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class Lesson:
    """A few paragraphs about one sample. In them `[label](action)` is a button, and `**term**` explains a term."""

    number: int
    """For links, so it never changes. The lesson's place in the course may."""
    title: str
    sample: str
    paragraphs: tuple[str, ...]
    options: Options = DEFAULT_OPTIONS
    question: str = ""
    answer: str = ""

    slide: Callable[[OpenModel], Slide] | None = None
    """Without one, the lesson is a tour."""
    moral: str = ""
    """The line under a slide."""

    readings: Callable[[OpenModel, Options], Sequence[str]] | None = None
    """For a tour: paragraphs with the numbers that its words are about, as they now stand."""
    leaves_out: tuple[str, ...] = ()
    """The places of the Explore tab that a tour hides."""


@dataclasses.dataclass(frozen=True)
class Progress(PageState):
    """The number of the lesson that a model was opened for, and the reader's moves in it."""

    number: int = 1
    moves: tuple[int, ...] = ()


def moves_of(opened: OpenModel) -> tuple[int, ...]:
    """What the reader has clicked on a slide, in order. A slide is drawn from these and the run alone."""
    return opened.state(Progress).moves


def panel(title: str, drawing: Html, caption: Content) -> Html:
    """One of two drawings that stand side by side."""
    return tag("figure", tag("figcaption", strong(title)), drawing, tag("figcaption", caption))


def paragraph(text: str) -> Html:
    """A lesson's text, with its buttons and its terms."""
    return tag("p", map(_piece, _MARKED.split(text)))


def _piece(text: str) -> str:
    if not _MARKED.fullmatch(text):
        return text
    if text.startswith("**"):
        return strong(text.strip("*"))
    label, _, action = text[1:-1].partition("](")
    return button(label, action, "link")
