"""A run as one HTML file that needs no server: every step is drawn ahead, for some values of c."""

import dataclasses
import html
import json
import threading
import time
from collections.abc import Collection, Sequence

from explorer.drawing.numbers import written_for
from explorer.drawing.style import DARK
from explorer.runs.c_values import C_VALUES, C_VALUES_PER_OCTAVE, c_index_of
from explorer.runs.history import Moment
from explorer.runs.listing import Choice, route_of
from explorer.runs.open_model import OpenModel
from explorer.views import editor, explore
from explorer.views.assets import offline_page
from explorer.views.exercise import Revealing, exercise_card, hides_answer
from explorer.views.markup import Html, fold, joined
from explorer.views.packing import PackedFrame, PartTable
from explorer.views.tab import ALL_CONTROLS, Transport, depends_on_c
from explorer.views.table_grid import all_tables
from explorer.views.viewing import VIEWS, Selection, View, Viewing
from solver.support.stopping import Stopper

MOST_STEPS = 150
# A longer or larger run gets fewer values of c, to keep within about this many pictures.
_MOST_FRAMES = 400
_EVERY_C = range(len(C_VALUES))
_WHOLE_OCTAVES = range(0, len(C_VALUES), C_VALUES_PER_OCTAVE)
_FEWEST_C = tuple(map(c_index_of, (1, 4, 16, 128)))
# Table entries. Each picture of a larger model is slow to draw and heavy to keep.
_LARGE_MODEL = 20_000
# For the relaxations of all the steps together. One that is cut short says so.
_RELAXATION_SECONDS = 45.0
_BETWEEN_POLLS_SECONDS = 0.05


def offline_run(opened: OpenModel, stop: threading.Event | None = None) -> str:
    """The current branch, with its own step and c controls. It opens on what is on show, and disturbs nothing."""
    copy = _copy_of(opened, stop)
    history = copy.history
    whole = history.tip.lineage()
    first = max(0, history.current.step.iteration - MOST_STEPS)
    line = whole[first : first + MOST_STEPS + 1]
    cut = f" Iterations {first} to {line[-1].step.iteration} are included." if len(line) < len(whole) else ""
    header = (
        f'<header><h1>{html.escape(opened.title)}</h1><p class="note">A recorded run of frustrated-cycles. '
        "Moving c shows what the search would find; "
        f"Step follows the run as it was taken.{cut}</p></header>"
    )
    return _page(copy, header, line, [*whole[first + 1 :], None], ALL_CONTROLS)


def offline_moment(opened: OpenModel) -> str:
    """Only the current iteration, with its three views and c."""
    copy = _copy_of(opened, None)
    return _page(copy, "", [copy.history.current], [None], controls=())


def _copy_of(opened: OpenModel, stop: threading.Event | None) -> OpenModel:
    copy = opened.copy()
    copy.history = opened.history.copy()
    copy.history.stopper = Stopper(stop)
    copy.findings = opened.findings.for_copy(copy.history)
    copy.keep(Selection())  # the page has no inspector
    return copy


def _choice_taken(moment: Moment, following: Moment) -> Choice:
    """What was picked by hand for the step between these."""
    named = tuple(following.step.cycles) if following.by_hand else ()
    return Choice(moment, ticked=frozenset(map(route_of, named)) if following.by_hand else None, named=named)


def _page(
    copy: OpenModel, header: str, line: list[Moment], onward: Sequence[Moment | None], controls: tuple[str, ...]
) -> str:
    """`onward` has the moment that follows each of `line`. Where none does, the user's options and choice hold."""
    on_show, users_options, users_choice = copy.history.current, copy.options, copy.choice
    viewing = copy.state(Viewing)
    opening = {
        "at": line.index(on_show),
        "rung": c_index_of(users_options.c),
        "views": {"false": viewing.before_a_proof, "true": viewing.at_a_proof},
    }
    c_indices = _c_indices(len(line), len(copy.model.flat.tables))
    parts = PartTable()
    beside = joined(exercise_card(copy), fold("The model's tables", all_tables(copy.model)))
    steps = []
    for moment, following in zip(line, onward, strict=False):
        copy.history.stopper.check()
        copy.history.go_to(moment)
        copy.options = following.step.options if following else users_options
        copy.choice = _choice_taken(moment, following) if following else users_choice
        _relax(copy, _RELAXATION_SECONDS / len(line))
        in_every_view = {c_index_of(copy.options.c), *([c_index_of(users_options.c)] if moment is on_show else [])}
        at, last = moment.step.iteration, line[-1].step.iteration
        first = line[0].step.iteration
        steps.append(
            {
                "rung": c_index_of(copy.options.c),
                "views": _recorded_views(copy, in_every_view, c_indices, parts, beside),
                "proved": moment.proved,
                "controls": controls,
                "transport": Transport(first=first, at=at, last=last, canStep=at < last, ended=at == last),
            }
        )
    copy.findings.stop()
    cover = _cover(copy, parts)
    run = json.dumps({"dark": DARK, "steps": steps, "cover": cover, "pool": parts.texts, "opening": opening})
    return offline_page(
        copy.title, f"{header}<main></main>", run, "playRecording(document.querySelector('main'), data);"
    )


def _cover(copy: OpenModel, parts: PartTable) -> PackedFrame | None:
    """What the page opens on, if the model's exercise hides the answer."""
    copy.keep(Revealing())
    if not hides_answer(copy):
        return None
    with written_for(copy):
        return parts.pack({**editor.cover(copy), "exercise": joined(exercise_card(copy))})


def _relax(copy: OpenModel, seconds: float) -> None:
    solver, deadline = copy.findings.start_relaxing(), time.monotonic() + seconds
    while solver.running and time.monotonic() < deadline:
        copy.history.stopper.check()
        solver.catch_up(_BETWEEN_POLLS_SECONDS)


def _c_indices(step_count: int, table_entries: int) -> Sequence[int]:
    choices = (_WHOLE_OCTAVES,) if table_entries >= _LARGE_MODEL else (_EVERY_C, _WHOLE_OCTAVES)
    return next((each for each in choices if step_count * len(each) <= _MOST_FRAMES), _FEWEST_C)


def _recorded_views(
    opened: OpenModel, in_every_view: Collection[int], in_search: Collection[int], parts: PartTable, beside: Html
) -> dict[View, dict[int, PackedFrame]]:
    """Each view's frames, by the index of their c. Each has the exercise and the tables `beside` its picture."""
    taken = opened.options
    views: dict[View, dict[int, PackedFrame]] = {view: {} for view in VIEWS}
    with written_for(opened):
        for c_index in sorted({*in_every_view, *(in_search if depends_on_c(opened) else ())}):
            opened.history.stopper.check()
            options = taken if c_index == c_index_of(taken.c) else dataclasses.replace(taken, c=C_VALUES[c_index])
            for view in VIEWS:
                if view != "search" and c_index not in in_every_view:
                    continue
                frame = explore.frame(opened, options, view, interactive=False)
                if view != "search":  # it lacks most values of c, so it gets no control for it
                    frame.pop("histogram", None)
                views[view][c_index] = parts.pack({**frame, "exercise": beside})
    return views
