"""The states that the user has set by hand: a student's attempt at an exercise."""

import dataclasses
from collections.abc import Sequence

from explorer.runs.open_model import PageState
from solver import InputError, Model


@dataclasses.dataclass(frozen=True)
class Trial(PageState):
    """Until there are states, the best assignment stands in."""

    names_variables = True
    states: tuple[int, ...] | None = None
    is_own: bool = False
    """If not, they are only those that were on show when the model was edited."""


def given_trial(model: Model, states: Sequence[int]) -> Trial:
    """States that come from a link or a file."""
    if len(states) != model.variable_count or any(map(int.__ge__, states, model.states.tolist())):
        raise InputError("its states do not fit its model")
    return Trial(tuple(states), is_own=True)
