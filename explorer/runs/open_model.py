"""One open model: its run, the options for the next step, the tabs' own states, and the way back from a change."""

import copy
import dataclasses
import threading
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar, cast

import numpy as np

from explorer.runs import editing
from explorer.runs.comparison import Comparison
from explorer.runs.findings import Findings
from explorer.runs.history import PAPERS_METHOD, History, Moment
from explorer.runs.listing import Choice, Listing, listing_of, nothing_on_offer
from explorer.runs.positions import Layout
from explorer.runs.wishes import Wishes
from solver import InputError, Model, Options
from solver.model.exercise import LONGEST_TITLE
from solver.model.scale import Scale

DEFAULT_OPTIONS = Options(method=PAPERS_METHOD)
_UNDO_DEPTH = 100
# Each earlier run of a model that is too large to edit can hold tens of megabytes.
_EARLIER_RUNS_WHEN_LARGE = 3


@dataclasses.dataclass(frozen=True)
class Origin:
    """The sample that a model was generated from."""

    name: str
    size: int | None
    seed: int | None


@dataclasses.dataclass(frozen=True)
class PageState:
    """What one part of the page remembers about a model. A subclass gives every field a default."""

    names_variables: ClassVar[bool] = False
    """Whether it holds variables' numbers. It is then forgotten when a variable or a state is added or removed."""


State = TypeVar("State", bound=PageState)


class Version(NamedTuple):
    """A model's work as it stood on the other side of a change."""

    change: str
    """Words that follow "Undo"."""
    work: "OpenModel"
    moment: Moment
    compared_steps: int


class OpenModel:
    """Everything that the views read and their actions change. Undo restores every attribute."""

    def __init__(self, title: str, history: History, options: Options, origin: Origin | None = None) -> None:
        self.title = history.model.title or title
        self.origin = origin
        self.is_edited = False
        self.history = history
        self.findings = Findings(history)
        self.options = options
        self.choice = Choice(None)
        self.comparison: Comparison | None = None
        self._states: dict[type[PageState], PageState] = {}
        self.earlier: list[Version] = []
        """For Undo, the latest last."""
        self.later: list[Version] = []
        """For Redo, the next last."""

    @property
    def model(self) -> Model:
        """The model as it now stands."""
        return self.history.model

    @property
    def document(self) -> Model:
        """The model with a title, as it is shared."""
        if self.model.title:
            return self.model
        title = f"{self.title} (edited)" if self.is_edited else self.title
        return dataclasses.replace(self.model, title=title[:LONGEST_TITLE])

    @property
    def scale(self) -> Scale:
        """The size of the model's numbers, with the tolerance that the user asked for if that is finer."""
        scale = self.history.problem.scale
        return Scale(scale.unit, min(scale.tolerance, self.options.tolerance or scale.tolerance))

    @property
    def is_optimal(self) -> bool:
        """Whether the moment on show has proved its assignment the best."""
        return self.history.current.step.status == "optimal"

    @cached_property
    def wishes(self) -> Wishes:
        """What the model's tables want."""
        return Wishes(self.model)

    @cached_property
    def layout(self) -> Layout:
        """Where things are drawn."""
        return Layout(self.model)

    def state(self, kind: type[State]) -> State:
        """What a tab has kept; at first, the defaults."""
        return cast(State, self._states.get(kind)) or kind()

    @property
    def states(self) -> tuple[PageState, ...]:
        """All that the tabs have kept."""
        return tuple(self._states.values())

    def keep(self, state: PageState) -> None:
        """Replace the state of this kind."""
        self._states[type(state)] = state

    def update(self, kind: type[PageState], **changes: Any) -> None:
        """Change some fields of a state."""
        self.keep(dataclasses.replace(self.state(kind), **changes))

    def configure(self, **changes: Any) -> None:
        """Change options for the next step."""
        self.options = dataclasses.replace(self.options, **changes)

    @property
    def current_choice(self) -> Choice:
        """The user's choice if it was made at this moment, else the search's own."""
        here = self.history.current
        return self.choice if self.choice.moment is here else Choice(here)

    def listing(self, options: Options) -> Listing:
        """What is on offer at the current moment."""
        if self.history.current.proved:
            return nothing_on_offer(options)
        return listing_of(self.history.engine.searcher, self.history.plan(options), options, self.current_choice)

    def step(self) -> None:
        """Add exactly what the listing shows."""
        listing = self.listing(self.options)
        self.history.step(self.options, listing.plan if listing.by_hand else None)

    def rest(self) -> None:
        """Free the memory and the cores that only a model on show needs."""
        self.findings.stop()
        self.history.rest()
        if self.comparison:
            self.comparison.rest()

    def copy(self) -> "OpenModel":
        """It shares the run and the comparison, but no later change of the model or of a state reaches it."""
        twin = copy.copy(self)
        twin._states = dict(self._states)
        twin.earlier, twin.later = [], []
        return twin

    def restarted(self, options: Options) -> "OpenModel":
        """The same model in the same positions, before any step."""
        fresh = self.copy()
        fresh.options = options
        fresh.forget_run()
        return fresh

    def forget_run(self) -> None:
        """Go back to before iteration 0."""
        self._begin(History(self.model, self.history.stopper.request))

    def answer_to(self, stop: threading.Event) -> None:
        """From now on, this is the request that stops its work."""
        self.history.stopper.request = stop
        if self.comparison:
            self.comparison.answer_to(stop)

    def _begin(self, history: History) -> None:
        self.history, self.findings, self.choice, self.comparison = history, Findings(history), Choice(None), None

    # Changes that Undo takes back

    def remember(self, change: str) -> None:
        """Call this just before a change, once nothing can fail. `change` names it, in words that follow "Undo"."""
        self.earlier.append(self._version(change))
        self.later.clear()
        del self.earlier[:-_UNDO_DEPTH]
        if not editing.is_editable(self.model):
            while len({each.work.history for each in self.earlier}) > _EARLIER_RUNS_WHEN_LARGE:
                del self.earlier[1]  # the first run is the one that is most worth going back to
                self.earlier[0] = self.earlier[0]._replace(change="all the earlier changes")

    def change_model(self, model: Model, change: str, *, continues: bool = False) -> None:
        """Start afresh on an edited model. If only its names, positions or words are new, the run stays.

        continues: Undo takes it back together with the change before, as for the keystrokes of one text.
        """
        before, keeps_run = self.model, editing.poses_the_same_problem(model, self.model)
        history = self.history.described_by(model) if keeps_run else self._started_on(model)
        is_in_place = model.positions is before.positions and np.array_equal(model.states, before.states)
        layout = self.layout.following(model) if is_in_place else Layout(model)
        if continues and self.earlier and self.earlier[-1].change == change:
            self.later.clear()
        else:
            self.remember(change)
        self.rest()
        if keeps_run:
            self.history, self.findings = history, self.findings.for_copy(history)
        else:
            self._begin(history)
        self.origin, self.is_edited, self.layout, self.wishes = None, True, layout, Wishes(model)
        self.title = model.title or self.title
        if not (keeps_run or np.array_equal(model.states, before.states)):
            self._states = {kind: state for kind, state in self._states.items() if not kind.names_variables}

    def _started_on(self, model: Model) -> History:
        history = History(model, self.history.stopper.request)
        history.report, history.report_replay = self.history.report, self.history.report_replay
        history.start(self.options)
        return history

    def take_over_from(self, other: "OpenModel", change: str) -> None:
        """Stand in for another open model, to which Undo then leads back."""
        other.remember(change)
        self.earlier = other.earlier

    def undo(self) -> str:
        """Return to the work as it stood before the last change. Returns that change's name."""
        return self._cross(self.earlier, self.later, "undo")

    def redo(self) -> str:
        """Return to the work as it stood before the last Undo. Returns the name of the change."""
        return self._cross(self.later, self.earlier, "redo")

    def _version(self, change: str) -> Version:
        return Version(change, self.copy(), self.history.current, self.comparison.shown if self.comparison else 0)

    def _cross(self, ahead: list[Version], behind: list[Version], verb: str) -> str:
        if not ahead:
            raise InputError(f"There is nothing to {verb}.")
        wanted = ahead[-1]
        left = self._version(wanted.change)
        if wanted.work.history is self.history:  # only the comparison was changed, so the run stays where it is
            self.comparison = wanted.work.comparison
        else:
            wanted.work.history.go_to(wanted.moment)  # this may be stopped, so nothing has changed before it
            self.rest()
            self.__dict__ = {**vars(wanted.work), "earlier": self.earlier, "later": self.later}
        ahead.pop()
        behind.append(left)
        if self.comparison:
            self.comparison.go_to(wanted.compared_steps)
        return wanted.change

    # What closing it would lose

    @property
    def is_changed(self) -> bool:
        """Whether it is edited, or there is anything to undo or redo."""
        return self.is_edited or bool(self.earlier or self.later)

    @property
    def has_picked(self) -> bool:
        """Whether the user has named or ticked cycles."""
        return bool(self.choice.named) or self.choice.ticked is not None

    @property
    def has_work(self) -> bool:
        """Whether the user has done more than open it."""
        is_compared = bool(self.comparison and self.comparison.length)
        return self.is_changed or is_compared or self.has_picked or len(self.history.moments) > 1

    @property
    def unsaved(self) -> bool:
        """Whether there is work here that neither a link nor a file would bring back."""
        history = self.history
        if self.comparison and self.comparison.unsaved:
            return True
        if any(each.work.history is not history and each.work.unsaved for each in self.later):
            return True
        if history.saved_length == len(history.moments):
            return False
        if self.earlier or self.later:
            return True
        if self.origin is None:
            return self.is_edited or len(history.moments) > 1
        return len(history.tips()) > 1 or not all(each.repeatable for each in history.moments)
