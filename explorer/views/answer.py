"""The Answer view: the best assignment on the model, the tables that it disappoints, and its states by name."""

import dataclasses
import urllib.parse

import numpy as np

from explorer.drawing.answer_figure import MOST_CROSSES, Shown, answer_figure
from explorer.drawing.numbers import noticeable, precise, short
from explorer.drawing.style import counted
from explorer.runs.answers import answer_text, camps, write_csv
from explorer.runs.fractions import disappointed_edges
from explorer.runs.listing import Listing
from explorer.runs.open_model import OpenModel, PageState
from explorer.views import narration, stereo
from explorer.views.markup import Html, button, field, fold, form, joined, legend, note, row, strong, submit, table, tag
from explorer.views.tab import Action, Frame, Request
from explorer.views.viewing import selected
from explorer.views.windows import extent_of, lit_variables, state_key, window_of
from sample_models import StereoModel
from solver.inspection import steps_of
from solver.support.arrays import Ints, ints

_ROWS_LISTED = 100
_WORST_LISTED = 8
_NAMES_WRITTEN = 12
# The file is part of the panel, and is sent with every picture, so a larger one is left to the Export menu.
_MOST_IN_A_LINK = 2000


@dataclasses.dataclass(frozen=True)
class AnswerState(PageState):
    """What the table of states is searched for."""

    sought: str = ""


def _best(opened: OpenModel) -> Ints | None:
    incumbent = opened.history.current.incumbent
    return ints(incumbent.assignment) if incumbent else None


def picture(opened: OpenModel, listing: Listing) -> Frame:
    """The left half."""
    best = _best(opened)
    lit = lit_variables(listing)
    if isinstance(opened.model, StereoModel):
        return stereo.answer_picture(opened, opened.model, best, lit)
    # With no cycle to look at, a large model opens where the answer loses most.
    worst = [] if lit or best is None else _worst_first(opened, best)
    focus = opened.wishes.scope(worst[0]) if worst else []
    window = window_of(opened, lit, focus)
    figure, shown = answer_figure(opened.wishes, window, best, lit=lit, selected=selected(opened))
    if best is None:
        about = "No assignment is known that the model allows."
    elif opened.is_optimal and opened.findings.is_unchecked:
        about = "The best assignment, says the saved file."
    else:
        about = "The best assignment, proved." if opened.is_optimal else "The best assignment found so far."
    return {
        "graph": figure,
        "heading": joined(about, extent_of(opened, window)),
        "legend": _key(opened, shown, bool(lit)),
    }


def _key(opened: OpenModel, shown: Shown, has_cycle: bool) -> Html:
    entries = []
    if shown.has_leanings:
        entries.append(("leaning", "leans to that colour"))
    for wish, entry in ((1, ("agree", "wants alike")), (-1, ("differ", "wants opposed")), (0, ("plain", "a table"))):
        if wish in shown.wishes:
            entries.append(entry)
    entries.append(("cross", f"disappointed (the worst {MOST_CROSSES})" if shown.crosses_left_out else "disappointed"))
    if opened.wishes.arity.max(initial=0) > 2:
        entries.append(("factor", "table on 3 or more"))
    if has_cycle:
        entries.append(("lit", "frustrated cycle"))
    return joined(state_key(opened), legend(*entries))


def _worst_first(opened: OpenModel, best: Ints) -> list[int]:
    return list(np.argsort(-opened.wishes.shortfalls(best), kind="stable")[:_WORST_LISTED].tolist())


def panel(opened: OpenModel, listing: Listing, *, interactive: bool) -> Html:
    """The answer in words, and its table."""
    best = _best(opened)
    if best is None:
        return joined(note("There is no assignment to show. Step may find one, or prove that there is none."))
    return joined(
        _in_words(opened, best),
        _lit_cycle(opened, listing, best),
        _states(opened, best, interactive),
        _worst(opened, best, interactive),
    )


def _in_words(opened: OpenModel, best: Ints) -> Html:
    model, step = opened.model, opened.history.current.step
    count = int(np.count_nonzero(opened.wishes.shortfalls(best) > noticeable()))
    own_terms = None
    if model.objective.kind != "score":
        own_terms = tag("p", "In this model's terms: ", strong(answer_text(model.objective, step)), ".")
    sides = [
        tag("p", strong(f"Camp {number}"), f" has {counted(len(side), 'node')}: {_some_of(side)}")
        for number, side in enumerate(camps(model, best.tolist()) or (), start=1)
        if side
    ]
    disappoints = f"{count:,} of its {counted(model.factor_count, 'table')}" if count else "none of its tables"
    return tag(
        "section",
        own_terms,
        tag("p", "This assignment scores ", strong(precise(step.value)), f", and disappoints {disappoints}."),
        sides,
    )


def _some_of(names: list[str]) -> str:
    return ", ".join(names[:_NAMES_WRITTEN]) + (", …" if len(names) > _NAMES_WRITTEN else ".")


def _lit_cycle(opened: OpenModel, listing: Listing, best: Ints) -> Html | None:
    if listing.lit is None:
        return None
    steps = zip(steps_of(listing.lit.variables), disappointed_edges(best, listing.lit), strict=True)
    let_down = [narration.names(opened.model, pair) for pair, is_disappointed in steps if is_disappointed]
    said = (
        f"Any real assignment disappoints at least 1 of the lit cycle's {len(listing.lit)} edges. This one disappoints "
    )
    return tag("section.card.lit", tag("p", said, strong(str(len(let_down))), f": {_some_of(let_down)}"))


def _states(opened: OpenModel, best: Ints, interactive: bool) -> Html:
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
        )
        for variable in found[:_ROWS_LISTED]
    ]
    search = form(
        "seek",
        field("sought", "Look for", opened.state(AnswerState).sought, hint="a name, or a state", size=16),
        submit("Find"),
    )
    return tag(
        "section",
        tag("h3", "Each variable's state", _download(opened, best)),
        search if interactive else None,
        tag("div.scrolling", table(("Variable", "State"), rows)) if rows else note("No name or state matches."),
        note(f"The first {len(rows)} of {len(found):,}.") if len(found) > len(rows) else None,
    )


def _download(opened: OpenModel, best: Ints) -> Html:
    if opened.model.variable_count > _MOST_IN_A_LINK:
        return tag("span.note", "Export has the CSV")
    contents = urllib.parse.quote(write_csv(opened.model, best.tolist()), errors="backslashreplace")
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


ACTIONS: dict[str, Action] = {"seek": _seek}
