"""The Answer view: the best assignment on the model, the tables that it disappoints, and its states by name."""

import dataclasses
import urllib.parse
from collections.abc import Sequence

import numpy as np

from explorer.drawing.answer_figure import answer_figure
from explorer.drawing.camps_figure import Camps, camps_figure
from explorer.drawing.highlights import NO_HIGHLIGHTS
from explorer.drawing.numbers import noticeable, short
from explorer.drawing.quantity import has, own
from explorer.drawing.style import counted
from explorer.drawing.table_marks import Shown
from explorer.runs.answers import camps, write_csv
from explorer.runs.listing import Listing, is_frustrated
from explorer.runs.open_model import OpenModel, PageState
from explorer.views import narration, stereo
from explorer.views.asking.telling import Telling, brief
from explorer.views.keys import tables_key
from explorer.views.lit_cycle import LitCycle
from explorer.views.markup import (
    Html,
    button,
    field,
    fold,
    form,
    joined,
    note,
    row,
    stressing,
    strong,
    submit,
    table,
    tag,
)
from explorer.views.picture import heading
from explorer.views.tab import Action, Frame, Request
from explorer.views.viewing import selected
from explorer.views.windows import extent_of, lit_cycle, lit_variables, window_of
from sample_models import StereoModel
from solver.support.arrays import Ints, ints

_QUESTIONS_LATER = "Once the answer is proved, you can ask whether it is the only one, and what a change would cost."
_ROWS_LISTED = 100
_WORST_LISTED = 8
# The file is part of the panel, and is sent with every picture, so a larger one is left to the Export menu.
_MOST_IN_A_LINK = 2000
# An excerpt round more variables than this would be too crowded to read.
_MOST_IN_FOCUS = 40


@dataclasses.dataclass(frozen=True)
class AnswerState(PageState):
    """What the table of states is searched for, and how a signed network is drawn."""

    sought: str = ""
    as_camps: bool = True


def _best(opened: OpenModel) -> Ints | None:
    incumbent = opened.history.current.incumbent
    return ints(incumbent.assignment) if incumbent else None


def shows_another(opened: OpenModel, told: Telling | None) -> bool:
    """Whether a question has put another assignment in place of the run's."""
    best = _best(opened)
    return not (told is None or told.assignment is None or best is None or np.array_equal(told.assignment, best))


def view(opened: OpenModel, listing: Listing, *, interactive: bool, told: Telling | None = None) -> tuple[Frame, Html]:
    """The left half, and the answer in words with its table. Both follow what an open question has `told`."""
    is_another, told = shows_another(opened, told), told if told and told.heading else None
    best, lit = told.assignment if told else _best(opened), lit_cycle(opened, listing)
    if isinstance(opened.model, StereoModel) and not told:  # its picture has no crosses for a sentence to point to
        left, marks_the_cycle = stereo.answer_picture(opened, opened.model, best, lit_variables(listing)), False
    else:
        left, shown = _picture(opened, listing, best, lit, told, interactive)
        marks_the_cycle = shown.has_cycle
    if best is None:
        hope = "" if opened.history.current.proved else " Step may find one, or prove that there is none."
        return left, note(f"There is no assignment to show.{hope}")
    card = _lit_cycle(opened, lit, best) if lit and marks_the_cycle else None
    margins = None if is_another else opened.findings.margins_at(opened.history.current)
    later = note(_QUESTIONS_LATER) if interactive and not opened.is_optimal else None
    states = _states(opened, best, margins, interactive)
    return left, joined(_in_words(opened, best), card, states, _worst(opened, best, interactive), later)


def _picture(
    opened: OpenModel,
    listing: Listing,
    best: Ints | None,
    lit: LitCycle | None,
    told: Telling | None,
    interactive: bool,
) -> tuple[Frame, Shown]:
    stops, chosen = lit_variables(listing), selected(opened)
    highlights, focus = (told.highlights, told.focus) if told else (NO_HIGHLIGHTS, ())
    has_camps = best is not None and opened.model.objective.kind == "signed" and opened.model.states.max() == 2
    as_camps = has_camps and opened.state(AnswerState).as_camps
    if best is not None and as_camps:
        figure, drawn = camps_figure(
            opened.wishes, opened.layout, best, lit=stops, selected=chosen, highlights=highlights, focus=focus
        )
        shown, extent = drawn.shown, _extent_of_camps(opened, best, drawn, interactive)
        variables, tables = drawn.variables, drawn.edges
    else:
        # With no cycle to look at, a large model opens where the answer loses most.
        worst = [] if stops or best is None else _worst_first(opened, best)
        window = window_of(opened, stops, focus[:_MOST_IN_FOCUS] or (opened.wishes.scope(worst[0]) if worst else []))
        figure, shown = answer_figure(opened.wishes, window, best, lit=stops, selected=chosen, highlights=highlights)
        extent, variables = extent_of(opened, window), window.variables
        tables = opened.wishes.within(variables, 2)
    switch = None
    if has_camps and interactive:
        label, action = ("Draw as a network", "camps off") if as_camps else ("Draw as two camps", "camps on")
        switch = button(label, action, data_key="camps")
    words = (
        joined(told.heading, extent, _left_out(opened, told, variables, tables))
        if told
        else joined(_about(opened, best), extent)
    )
    key = tables_key(opened.model, shown, lit, first=told.key if told else (), has_assignment=best is not None)
    return {"graph": figure, "heading": heading(words, switch), "legend": key}, shown


def _left_out(opened: OpenModel, told: Telling, variables: Ints, edges: Ints) -> str:
    """What the question speaks of, and a picture of these variables and edges lacks."""
    if missing := len(np.setdiff1d(told.focus, variables)):
        return f" {missing:,} of the {len(told.focus):,} variables in question are not in the picture."
    banded = np.intersect1d(list(told.highlights.bands), opened.wishes.pairs[0])
    missing = len(np.setdiff1d(banded, edges))
    return f" {missing:,} of the {len(banded):,} edges with a band are not in the picture." if missing else ""


def _about(opened: OpenModel, best: Ints | None) -> str:
    if best is None:
        is_proved = opened.history.current.proved and not opened.findings.is_unchecked
        return "The model allows no assignment." if is_proved else "No assignment is known that the model allows."
    if opened.is_optimal and opened.findings.is_unchecked:
        return "The best assignment, says the saved file."
    return "The best assignment, proved." if opened.is_optimal else "The best assignment found so far."


def _extent_of_camps(opened: OpenModel, best: Ints, drawn: Camps, interactive: bool) -> str:
    edges, _, _ = opened.wishes.pairs
    count = int(np.count_nonzero(opened.wishes.shortfalls(best)[edges] > noticeable()))
    if drawn.disappointed_drawn < count:
        return f" Showing {drawn.disappointed_drawn:,} of its {count:,} disappointed edges."
    return "" if drawn.has_pleased_edges or not interactive else " Click a node to see its pleased edges too."


def _worst_first(opened: OpenModel, best: Ints) -> list[int]:
    return list(np.argsort(-opened.wishes.shortfalls(best), kind="stable")[:_WORST_LISTED].tolist())


def _in_words(opened: OpenModel, best: Ints) -> Html:
    sides = [
        tag("p", strong(f"Camp {number}"), f" has {counted(len(side), 'node')}: {narration.some_of(side)}")
        for number, side in enumerate(camps(opened.model, best.tolist()) or ())
        if side
    ]
    return tag("section", tag("p", "This assignment ", outcome(opened, best), "."), sides)


def outcome(opened: OpenModel, assignment: Ints) -> Html:
    """What an assignment achieves, and how many tables it disappoints. It follows "This assignment"."""
    model, value = opened.model, opened.model.value(assignment)
    count = int(np.count_nonzero(opened.wishes.shortfalls(assignment) > noticeable()))
    tables = f"{f'{count:,}' if count else 'none'} of the model's {model.factor_count:,} tables"
    if model.factor_count <= 1:
        tables = "the model's only table" if count else "no table"
    does = "is forbidden" if value == -np.inf else stressing(has(value), own(value))
    return joined(does, f", and disappoints {tables}")


def _lit_cycle(opened: OpenModel, lit: LitCycle, best: Ints) -> Html:
    """It names exactly the edges of the cycle that have a cross."""
    crossed = [narration.names(opened.model, edge) for edge in lit.disappointed(opened.wishes.shortfalls(best))]
    if lit.is_frustrated_in_tables:
        said = f"Any real assignment disappoints at least 1 of the lit cycle's {len(lit.cycle)} edges. This one "
    elif is_frustrated(lit.cycle):
        said = (
            "The lit cycle is frustrated in the solver's beliefs, which Search shows. They add the pull of the "
            "tables round it to what its edges want. Of its edges, this assignment "
        )
    else:
        said = "The search does not find your cycle frustrated. Of its edges, this assignment "
    which = joined(strong(str(len(crossed))), f": {narration.some_of(crossed)}") if crossed else "none."
    return tag("section.card.lit", tag("p", said, "disappoints ", which))


def _states(opened: OpenModel, best: Ints, margins: Sequence[float | None] | None, interactive: bool) -> Html:
    model, sought = opened.model, opened.state(AnswerState).sought.casefold()
    found: range | list[int] = range(model.variable_count)
    if sought:
        named = enumerate(zip(map(model.name, found), map(model.state_name, found, best.tolist()), strict=True))
        found = [
            variable for variable, (name, state) in named if sought in name.casefold() or sought == state.casefold()
        ]
    rows = [
        row(
            button(model.name(variable), f"select {variable}", "link") if interactive else model.name(variable),
            model.state_name(variable, int(best[variable])) + (" (observed)" if variable in model.evidence else ""),
            *([_margin(margins[variable])] if margins else []),
        )
        for variable in found[:_ROWS_LISTED]
    ]
    headings = ("Variable", "State", "Margin") if margins else ("Variable", "State")
    search = form(
        "seek",
        field("sought", "Look for", opened.state(AnswerState).sought, hint="a name, or a state", size=16),
        submit("Find"),
    )
    return tag(
        "section",
        tag("h3", "Each variable's state", _download(opened, best, margins)),
        search if interactive else None,
        tag("div.scrolling", table(headings, rows)) if rows else note("No name or state matches."),
        note(f"The first {len(rows)} of {len(found):,}.") if len(found) > len(rows) else None,
    )


def _margin(margin: float | None) -> str:
    return "not known" if margin is None else brief(margin)


def _download(opened: OpenModel, best: Ints, margins: Sequence[float | None] | None) -> Html:
    if opened.model.variable_count > _MOST_IN_A_LINK:
        return tag("span.note", "Export has the CSV")
    contents = urllib.parse.quote(write_csv(opened.model, best.tolist(), margins), errors="backslashreplace")
    return tag("a.download", "Download CSV", href=f"data:text/csv;charset=utf-8,{contents}", download="assignment.csv")


def _worst(opened: OpenModel, best: Ints, interactive: bool) -> Html | None:
    shortfalls = opened.wishes.shortfalls(best)
    rows = []
    for factor in _worst_first(opened, best):
        if shortfalls[factor] > noticeable():
            label = narration.names(opened.model, opened.wishes.scope(factor))
            rows.append(
                row(button(label, f"factor {factor}", "link") if interactive else label, short(shortfalls[factor]))
            )
    if not rows:
        return None
    return fold("The most disappointed tables", table(("Table on", "Below its best by"), rows, "numbers"))


def _seek(opened: OpenModel, request: Request) -> None:
    opened.update(AnswerState, sought=request.text("sought"))


def _arrange(opened: OpenModel, request: Request) -> None:
    opened.update(AnswerState, as_camps="on" in request.words)


ACTIONS: dict[str, Action] = {"seek": _seek, "camps": _arrange}
