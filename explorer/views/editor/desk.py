"""What the editor remembers, and how each of its changes is carried out."""

import dataclasses
import threading
from typing import Literal, TypeAlias

import numpy as np

from explorer.runs import editing
from explorer.runs.attempt import Trial
from explorer.runs.history import History
from explorer.runs.open_model import OpenModel, PageState
from explorer.views.exercise import Revealing, hides_answer
from explorer.views.viewing import Selection
from solver import InputError, Model, Options
from solver.model.patterns import Pattern
from solver.model.positions import with_positions
from solver.support.arrays import Floats, Ints, ints

Pane: TypeAlias = Literal["tables", "text", "question", "attempt"]

# Distances are in the units of the positions, in which neighbours are about 1 apart. A sheet has at least this size,
# and a drawing from elsewhere gets this much free room round it.
_LEAST_SHEET = np.array([5.6, 3.2])
_FREE_ROOM = 0.3
# A variable this far outside the sheet is still inside the picture's margin.
_OVERHANG = 0.3
# A model's own positions are drawn as they are if they are within these multiples of the usual scale.
_USUAL_SCALES = (0.7, 4.0)
_POSITION_DIGITS = 2


@dataclasses.dataclass(frozen=True)
class Desk(PageState):
    """The choices of the editor's two switches, and what a new edge wants."""

    shows_relaxation: bool = False
    pane: Pane | None = None
    pattern: Pattern = "alike"


@dataclasses.dataclass(frozen=True)
class Sheet(PageState):
    """The corners of the picture. They are fixed at the first change, so that drawing never moves what is there."""

    corners: tuple[float, ...] = ()


def new_model(options: Options, stop: threading.Event) -> OpenModel:
    """A blank sheet with one variable on it."""
    opened = OpenModel("", History(editing.blank_model(), stop), options)
    for state in (Desk(shows_relaxation=True), Sheet((0.0, 0.0, *_LEAST_SHEET.tolist())), Selection((0,))):
        opened.keep(state)
    return opened


def pane_of(opened: OpenModel) -> Pane:
    """Whoever opens an exercise is there to attempt it."""
    pane, has_exercise = opened.state(Desk).pane, opened.model.exercise is not None
    if pane is None or (pane == "attempt" and not has_exercise):
        return "attempt" if has_exercise else "tables"
    return pane


def shows_relaxation(opened: OpenModel) -> bool:
    """Otherwise the picture has the user's states."""
    return opened.state(Desk).shows_relaxation and not hides_answer(opened) and pane_of(opened) != "attempt"


def states_on_show(opened: OpenModel) -> Ints:
    """The user's; else the best assignment's, unless that would give the answer away."""
    best, model = opened.history.current.incumbent, opened.model
    states = np.zeros(model.variable_count, dtype=np.int64)
    if (chosen := opened.state(Trial).states) is not None:
        states = ints(chosen)
    elif best and not hides_answer(opened):
        states = ints(best.assignment).copy()
    states[list(model.evidence)] = list(model.evidence.values())
    return states


def attempt_to_share(opened: OpenModel) -> tuple[int, ...] | None:
    """The user's own states. Those that an author tried, with the answer in view, would give an exercise away."""
    trial, exercise = opened.state(Trial), opened.model.exercise
    is_authoring = exercise and exercise.hide_answer and not hides_answer(opened) and pane_of(opened) != "attempt"
    return trial.states if trial.is_own and not is_authoring else None


def points_of(opened: OpenModel) -> Floats:
    """Where the editor draws each variable: where the model says, unless that is on quite another scale."""
    own, usual = opened.model.positions, opened.layout.positions
    if own is not None:
        scale = np.ptp(own, axis=0).max() / (np.ptp(usual, axis=0).max() or 1.0)
        if opened.state(Sheet).corners or _USUAL_SCALES[0] <= scale <= _USUAL_SCALES[1]:
            return own
    return usual


def drawn_model(opened: OpenModel) -> Model:
    """The model with those positions. Every change starts from it."""
    points = points_of(opened)
    return (
        opened.model
        if points is opened.model.positions
        else with_positions(opened.model, points.round(_POSITION_DIGITS))
    )


def corners_of(opened: OpenModel) -> Floats:
    """The lower left and the upper right."""
    if corners := opened.state(Sheet).corners:
        return np.reshape(corners, (2, 2))
    low, high = points_of(opened).min(axis=0), points_of(opened).max(axis=0)
    size = np.maximum(high - low + 2 * _FREE_ROOM, _LEAST_SHEET)
    return np.stack(((low + high - size) / 2, (low + high + size) / 2))


def _holding(corners: Floats, points: Floats) -> Sheet:
    low = np.minimum(corners[0], points.min(axis=0) + _OVERHANG)
    high = np.maximum(corners[1], points.max(axis=0) - _OVERHANG)
    return Sheet((*low.tolist(), *high.tolist()))


def _sheet_for(opened: OpenModel, changed: Model, *, is_typed: bool) -> Sheet:
    """It grows to hold what is drawn. Typed positions outside it may be on any scale, so they get a new one."""
    if changed.positions is None:
        return Sheet()
    corners = corners_of(opened)
    grown = _holding(corners, changed.positions)
    return Sheet() if is_typed and not np.array_equal(grown.corners, corners.ravel()) else grown


def _is_same(model: Model, other: Model) -> bool:
    words = ((each.names, each.state_names, each.title, each.exercise) for each in (model, other))
    is_in_place = other.positions is not None and np.array_equal(editing.positions_of(model), other.positions)
    return is_in_place and next(words) == next(words) and editing.poses_the_same_problem(model, other)


def require_editable(opened: OpenModel) -> None:
    """Refuse a change to a model that is too large."""
    if not editing.is_editable(opened.model):
        raise InputError("this model is too large to edit")


def apply(opened: OpenModel, changed: Model, doing: str, *, is_typed: bool = False) -> bool:
    """Put a changed model on show, and say whether it is any different.

    doing: for Undo to say. is_typed: it is one of a series of changes to a text, which Undo takes back together.
    """
    before = drawn_model(opened)
    if _is_same(before, changed) and (not is_typed or before.objective == changed.objective):
        return False
    sheet, pane, was_hidden = _sheet_for(opened, changed, is_typed=is_typed), pane_of(opened), hides_answer(opened)
    trial = dataclasses.replace(opened.state(Trial), states=tuple(states_on_show(opened).tolist()))
    opened.change_model(changed, doing, continues=is_typed)
    opened.keep(sheet)
    opened.update(Desk, pane=pane)
    opened.update(Revealing, was_asked=not was_hidden)  # an author who hides the answer has seen it
    if np.array_equal(changed.states, before.states) and not opened.state(Desk).shows_relaxation:
        opened.keep(trial)  # so that the change shows as a cross that comes or goes
    return True
