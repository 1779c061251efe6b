"""Following a long step: its progress in words, and a first look at a large model before iteration 0 is done."""

import dataclasses
import math
import time
from collections.abc import Callable

from explorer.drawing.numbers import written_for
from explorer.runs.answers import quantity_text
from explorer.runs.listing import Choice, listing_of
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel
from explorer.views.markup import joined
from explorer.views.picture import picture
from explorer.views.tab import Frame, Reporter
from solver import Progress
from solver.inspection import Engine

# A first look is worth drawing only if the wait has been this long, and no more than this share of it is over.
_FIRST_LOOK_AFTER_SECONDS = 1.0
_FIRST_LOOK_BEFORE_SHARE = 0.7


def watch(opened: OpenModel, report: Reporter, show_first_look: Callable[[OpenModel, Engine], None]) -> None:
    """Have the history report its steps and replays, and call `show_first_look` at most once."""
    history = opened.history
    first_look_at = time.monotonic() + _FIRST_LOOK_AFTER_SECONDS

    def report_step(engine: Engine, now: Progress) -> None:
        nonlocal first_look_at
        bound = quantity_text(engine.problem.model.objective, now.bound, engine.bounds.tolerance)
        share = now.sweeps / now.planned_sweeps
        if share < 1:
            report(
                f"Iteration {now.iteration}, sweep {now.sweeps} of at most {now.planned_sweeps}: bound {bound}", share
            )
        else:
            report(f"Iteration {now.iteration}: bound {bound}", None)
        if not history.moments and share < _FIRST_LOOK_BEFORE_SHARE and time.monotonic() > first_look_at:
            first_look_at = math.inf
            show_first_look(opened, engine)

    def report_replay(done: int, total: int) -> None:
        report(f"Replaying step {done + 1} of {total}", done / total)

    history.report = report_step
    history.report_replay = report_replay


def first_look(opened: OpenModel, engine: Engine) -> Frame:
    """The cycle search on beliefs that are still settling."""
    options = dataclasses.replace(opened.options, method=DEFAULT_OPTIONS.method)
    listing = listing_of(engine.searcher, engine.searcher.plan_cycles(options), options, Choice(None))
    sentence = joined(f"A first look at {opened.title}, while its beliefs settle. Stop keeps the sweeps made so far.")
    with written_for(opened):
        return {**picture(engine, opened.layout, options, listing), "sentence": sentence}
