"""The tab that walks forward and back through the phases of one iteration."""

from typing import cast

from explorer.drawing.style import Figure, without_clicks
from explorer.runs.open_model import OpenModel
from explorer.runs.parameters import whole_number
from explorer.views import explore
from explorer.views.inside import adding_phases, bound_phases, search_phases
from explorer.views.inside.walk import Phase, Position, Showing, Walk
from explorer.views.markup import Html, button, joined, tag
from explorer.views.picture import latest_addition, picture
from explorer.views.run_controls import HISTORY_ACTIONS, readings
from explorer.views.tab import Action, Frame, Request, Tab, Transport, depends_on_c
from explorer.views.viewing import Viewing
from solver import Options
from solver.inspection import LineKind

# Past the end of any pseudocode, so that it stands for the last line.
_LAST_LINE = 99
_MOST_COUNTED = 10**6
# A phase has a sentence to read, so Play rests on it for longer than on an iteration.
_PHASE_PAUSE_MS = 2200


def _showings(walk: Walk) -> dict[LineKind, Showing]:
    goes_on = not walk.here.proved
    return {
        "read": Showing(bound_phases.read),
        **search_phases.showings(walk),
        "separate": Showing(adding_phases.separate, goes_on),
        "enforce": Showing(adding_phases.enforce, bool(walk.listing.plan.cycles)),
        "triplets": Showing(adding_phases.best_triplets),
        "descend": Showing(bound_phases.fall, goes_on, takes_step=True),
    }


class _Place:
    """Where the user is in the pseudocode. Which lines are reached changes with c, so it may be an earlier line."""

    def __init__(self, opened: OpenModel, options: Options) -> None:
        self.walk = Walk(opened, options)
        showings = _showings(self.walk)
        self.lines = [showings[line.kind] for line in self.walk.code]
        self.reached = [number for number, line in enumerate(self.lines) if line.is_reached]
        self.number = max(number for number in self.reached if number <= opened.state(Position).line)
        self.line = self.lines[self.number]
        self.earlier = [number for number in self.reached if number < self.number]
        self.later = [number for number in self.reached if number > self.number]

    @property
    def can_go_on(self) -> bool:
        return bool(self.later) or self.line.takes_step


def frame(opened: OpenModel, options: Options) -> Frame:
    """The picture, the pseudocode and the working of the current phase."""
    place = _Place(opened, options)
    phase = place.line.phase(place.walk)
    places = phase.places if "graph" in phase.places else _search_picture(place, phase) | phase.places
    return {
        **places,
        "graph": without_clicks(cast(Figure, places["graph"])),  # the working takes the inspector's place
        "readings": readings(opened),
        "lead": joined(_controls(place), _code(place)),
        "panel": tag("section.working", phase.working),
        "sentence": joined(phase.sentence),
    }


def _search_picture(place: _Place, phase: Phase) -> Frame:
    walk = place.walk
    opened = walk.opened
    return picture(
        opened.history.engine,
        opened.layout,
        walk.options,
        walk.listing,
        phase.emphasis,
        phase.emphasis.selected or latest_addition(walk.here),
        as_tree=opened.state(Viewing).as_tree and place.line.is_about_the_tree,
        interactive=place.line.is_about_the_tree,
    )


def _controls(place: _Place) -> Html:
    here = place.walk.here
    is_at_the_start = not place.earlier and here.parent is None
    onward = "Take the step ▸" if place.line.takes_step else "Next ▸"
    return tag(
        "div.row.phases",
        button("◂ Previous", "back", disabled=is_at_the_start, title="Key: ← or comma", data_shortcut=","),
        button(onward, "step", disabled=not place.can_go_on, title="Key: → or full stop", data_shortcut="."),
        tag(
            "span.note",
            f"After iteration {here.step.iteration}: phase {len(place.earlier) + 1} of {len(place.reached)}",
        ),
    )


def _code(place: _Place) -> Html:
    items = [
        tag(
            "li.lit" if number == place.number else "li",
            button(place.walk.code[number].text, f"line {number}", "bare", disabled=not line.is_reached),
            aria_current="step" if number == place.number else None,
        )
        for number, line in enumerate(place.lines)
    ]
    return tag("ol.code", items)


def _go_on(opened: OpenModel, _: Request) -> None:
    place = _Place(opened, opened.options)
    if place.later:
        opened.keep(Position(place.later[0]))
    elif place.line.takes_step:
        opened.step()
        opened.keep(Position(0))


def _go_back(opened: OpenModel, _: Request) -> None:
    place = _Place(opened, opened.options)
    if place.earlier:
        opened.keep(Position(place.earlier[-1]))
    elif parent := opened.history.current.parent:
        opened.history.go_to(parent)
        opened.keep(Position(_LAST_LINE))


def _reset(opened: OpenModel, _: Request) -> None:
    opened.history.go_to_iteration(0)
    opened.keep(Position(0))


def _jump(opened: OpenModel, request: Request) -> None:
    opened.keep(Position(request.number()))


def _pick_repeat(opened: OpenModel, request: Request) -> None:
    opened.keep(Position(_Place(opened, opened.options).number, request.number()))


def _transport(opened: OpenModel) -> Transport:
    """It counts phases. Play stops at the last, so that only the user takes the step."""
    place = _Place(opened, opened.options)
    at = opened.history.current.step.iteration * len(place.lines) + place.number
    last = at + len(place.later)
    return Transport(at=at, last=last, canStep=place.can_go_on, ended=not place.later, pauseMs=_PHASE_PAUSE_MS)


def _draws_ahead(opened: OpenModel) -> bool:
    """The first phase has no control for c, and the last would take a whole step for each value."""
    place = _Place(opened, opened.options)
    return depends_on_c(opened) and bool(place.earlier) and not place.line.takes_step


def _link(opened: OpenModel) -> dict[str, str]:
    """People count from 1."""
    position = opened.state(Position)
    parameters = {"phase": str(position.line + 1)} if position.line else {}
    return parameters | ({} if position.repeat is None else {"repeat": str(position.repeat + 1)})


def _follow(opened: OpenModel | None, request: Request) -> None:
    assert opened is not None
    line, repeat = (whole_number(request.text(name) or "0", name, _MOST_COUNTED) for name in ("phase", "repeat"))
    opened.keep(Position(max(line - 1, 0), repeat - 1 if repeat else None))


ACTIONS: dict[str, Action] = {
    **HISTORY_ACTIONS,
    "step": _go_on,
    "back": _go_back,
    "reset": _reset,
    "arrange": explore.ACTIONS["arrange"],
    "line": _jump,
    "repeat": _pick_repeat,
}
TAB = Tab(
    name="inside",
    title="Inside a step",
    frame=frame,
    actions=ACTIONS,
    draws_ahead=_draws_ahead,
    link=_link,
    follow=_follow,
    layout="steps",
    controls=("reset", "back", "play", "step"),
    transport=_transport,
)
