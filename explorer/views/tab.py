"""What a tab is made of, and what its actions are given."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, NotRequired, Protocol, TypeAlias, TypedDict

from explorer.drawing.numbers import written_for
from explorer.drawing.style import Figure
from explorer.runs.history import Moment
from explorer.runs.open_model import OpenModel
from explorer.views.exercise import exercise_card
from explorer.views.markup import Html
from solver import InputError, Options
from solver.inspection import METHODS

Frame: TypeAlias = dict[str, Html | Figure | list[int]]
"""The content of each named place on the page. docs/page.md lists the places."""
Reporter: TypeAlias = Callable[[str, float | None], None]
"""For long actions: what is going on, and the share that is done."""
StageLayout: TypeAlias = Literal["single", "steps", "reading", "multiple"]

ALL_CONTROLS = ("reset", "back", "play", "step", "run", "scrubber")
# More digits than this are no count of ours, and would be slow to convert.
_LONGEST_NUMBER = 12


class Navigator(Protocol):
    """How an action leads somewhere else."""

    def show_sample(self, name: str, options: Options) -> OpenModel:
        """Open a sample in the current tab."""

    def go_to_tab(self, name: str, *, with_model: bool = False) -> None:
        """Open a tab. `with_model` makes the model on show the user's own, and sets theirs aside."""


class Background(Protocol):
    """Work that goes on beside the page."""

    @property
    def running(self) -> bool:
        """Whether more news is to come."""

    def start_thread(self) -> None:
        """Let it go on by itself."""

    def catch_up(self, seconds: float) -> bool:
        """Give it about this long, and say whether there is news."""

    def cancel(self) -> None:
        """Nobody is looking any more."""


@dataclasses.dataclass(frozen=True)
class Request:
    """An action from the page: the words after its verb, and its form's fields."""

    words: Sequence[str] = ()
    fields: Mapping[str, str] = dataclasses.field(default_factory=dict)
    report: Reporter = lambda *_: None
    navigation: Navigator | None = None
    notify: Callable[[str], None] = lambda _: None
    """Puts a line above the picture, until the next action."""

    @property
    def navigator(self) -> Navigator:
        """Only a request from the page has one."""
        assert self.navigation is not None
        return self.navigation

    def number(self, place: int = 0) -> int:
        """One of the words, as a whole number."""
        if place >= len(self.words) or not self.words[place].isdecimal() or len(self.words[place]) > _LONGEST_NUMBER:
            raise InputError("that action is no longer available")
        return int(self.words[place])

    def text(self, name: str) -> str:
        """A field's text."""
        return self.fields.get(name, "").strip()


Action: TypeAlias = Callable[[OpenModel, Request], None]


class Transport(TypedDict):
    """The state of the buttons and the scrubber."""

    first: NotRequired[int]
    """The first iteration that can be shown, if that is not 0."""
    at: int
    last: int
    canStep: bool
    ended: bool
    """Play stops here."""
    pauseMs: NotRequired[int]
    """How long Play rests on each picture, if not as usual."""


NO_TRANSPORT = Transport(at=0, last=0, canStep=False, ended=True)


def history_transport(opened: OpenModel) -> Transport:
    """For a tab whose buttons move through the iterations."""
    here, tip = opened.history.current, opened.history.tip
    ended = here.proved or here.step.status == "stalled"
    return Transport(at=here.step.iteration, last=tip.step.iteration, canStep=not here.proved, ended=ended)


def depends_on_c(opened: OpenModel) -> bool:
    """Whether the picture shows the paper's search. A method with a search of its own has no use for c."""
    return not METHODS[opened.options.method].has_own_search()


class Result(NamedTuple):
    """A moment whose assignment or bound is on show, for Export."""

    moment: Moment
    whose: str = ""
    """Such as "run B", where the picture has several runs."""


class Results(NamedTuple):
    """The best that the picture shows."""

    assignment: Result
    bound: Result


def current_results(opened: OpenModel) -> Results:
    """For a tab that shows the model's own run."""
    here = Result(opened.history.current)
    return Results(assignment=here, bound=here)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Tab:
    """Everything that the page knows about a tab."""

    name: str
    """For links and the action `tab NAME`."""
    title: str
    frame: Callable[[OpenModel, Options], Frame]
    """It only reads the model, so that it can be drawn ahead for other values of c."""
    actions: Mapping[str, Action]
    """By their verbs."""
    edits: frozenset[str] = frozenset()
    """The verbs that change the user's work. Choosing another model waits for these, and drops the others."""
    enter: Action = lambda *_: None
    """Run before drawing, to put the model in a state that the tab can show."""
    draws_ahead: Callable[[OpenModel], bool] = depends_on_c

    background: Callable[[OpenModel], Background | None] = lambda _: None
    """Work that the picture is waiting for. It is drawn again whenever there is news."""
    results: Callable[[OpenModel], Results] = current_results

    layout: StageLayout = "single"
    controls: tuple[str, ...] = ALL_CONTROLS
    """Which of the transport's controls it has. With `undo`, Undo is shown even while there is nothing to undo."""
    transport: Callable[[OpenModel], Transport] = history_transport
    plane: str = ""
    """Tabs with the same name here draw the same graph, so the zoom carries over between them."""

    has_own_model: bool = False
    """It leaves the user's model alone, and opens others with `Navigator.show_sample`. It then needs `follow`."""
    entry_actions: Mapping[str, Callable[[Request], None]] = dataclasses.field(default_factory=dict)
    """Actions that open it from any tab. A link that has such a verb as a parameter, and no sample, opens it too."""
    link: Callable[[OpenModel], dict[str, str]] = lambda _: {}
    """Its own parameters of a link."""
    link_omits: str = ""
    """What is on show in it that a link would not bring back."""
    follow: Callable[[OpenModel | None, Request], None] | None = None
    """Reads them back from the request's fields. A tab that `has_own_model` may be given none, and opens one."""

    def draw(self, opened: OpenModel, options: Options) -> Frame:
        """The frame, with its numbers written for the model's scale, and with the model's exercise."""
        with written_for(opened):
            frame = self.frame(opened, options)
        return {**frame, "exercise": card} if (card := exercise_card(opened)) else frame
