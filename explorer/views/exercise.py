"""A teacher's exercise beside the model, and whether it still hides what the solver found."""

import dataclasses

from explorer.runs.open_model import OpenModel, PageState
from explorer.views.markup import Html, tag
from explorer.views.prose import prose

REVEAL = "Show the solver's answer"


@dataclasses.dataclass(frozen=True)
class Revealing(PageState):
    """Neither a link nor a file holds this, so whoever opens one has to ask."""

    was_asked: bool = False
    then_tab: str = ""
    """The tab that a link was for."""


def hides_answer(opened: OpenModel) -> bool:
    """Whether the page must not show the bound, the best assignment or anything else that the solver found."""
    exercise = opened.model.exercise
    return exercise is not None and exercise.hide_answer and not opened.state(Revealing).was_asked


def exercise_card(opened: OpenModel) -> Html | None:
    """The title and the text, which the reader can fold away."""
    exercise = opened.model.exercise
    if exercise is None or not exercise.text.strip():
        return None
    title = tag("summary", opened.title, data_key="summary exercise")
    return tag("details.exercise", title, tag("div.prose", prose(exercise.text)), data_key="exercise", open=True)
