"""The first tab: one picture of the model, read in three ways, beside the bound."""

import dataclasses
from typing import cast

from explorer.drawing.marks import has_lit_cycle
from explorer.drawing.style import Figure, without_clicks
from explorer.runs.listing import Listing
from explorer.runs.open_model import OpenModel
from explorer.runs.relaxing import RelaxationSolver
from explorer.views import answer, candidates, certificate, inspector, narration, relaxation, run_notes, stereo
from explorer.views.asking import card as asking
from explorer.views.markup import Html, joined, strong, switch, tag
from explorer.views.picture import c_control, emphasis_of, latest_addition, picture
from explorer.views.plot import plot_place
from explorer.views.run_controls import HISTORY_ACTIONS, readings
from explorer.views.stall import ask_why, find_out, find_out_if_stalled, stall_card
from explorer.views.statement import statement
from explorer.views.tab import Action, Frame, Request, Tab, depends_on_c
from explorer.views.viewing import VIEWS, Selection, View, Viewing, set_view, view_of
from solver import InputError, Options
from solver.inspection import METHODS

# Iterations. A run can creep on for long without stalling, and from here on it is offered a way out too.
_LONG_RUN = 50
_VIEWS = {
    "answer": ("Answer", "What we have: the best assignment so far"),
    "relaxation": ("Relaxation", "Why the bound is loose: the easier problem's solution"),
    "search": ("Search", "How frustrated cycles are found"),
}


def frame(opened: OpenModel, options: Options, view: View | None = None, *, interactive: bool = True) -> Frame:
    """The chosen view, unless another is asked for. Without `interactive`, no control needs the solver."""
    can_ask = interactive and view is None  # a reply needs the Answer view
    view = view or view_of(opened)
    here, listing = opened.history.current, opened.listing(options)
    search = opened.history.engine.searcher.cycles(options)
    told = asking.telling(opened) if can_ask else None
    if view == "search":
        left = _search_picture(opened, options, listing, interactive)
        own_panel = candidates.panel(opened, listing, interactive=interactive)
    else:
        if view == "answer":
            left, own_panel = answer.view(opened, listing, interactive=interactive, told=told)
        else:
            left, own_panel = relaxation.view(opened, listing, interactive=interactive)
        if depends_on_c(opened) and not here.proved:  # c chooses the lit cycle here too
            left |= c_control(search)
    proof = None if answer.shows_another(opened, told) else certificate.certificate(opened, interactive=interactive)
    panel = joined(run_notes.notices(here.step), proof, own_panel, run_notes.ruled_out(opened))
    if interactive:
        inspected = inspector.inspector(opened, options, can_ask=can_ask)
        panel = joined(inspected, _way_out(opened, listing), panel, run_notes.branches(opened), run_notes.about(opened))
    graph, places = cast(Figure, left["graph"]), left if told else left | plot_place(opened)  # a reply needs the room
    if can_ask and (questions := asking.questions(opened, told)):
        places["lead"] = questions
    if not interactive:
        places = {name: without_clicks(part) if isinstance(part, dict) else part for name, part in places.items()}
        if isinstance(chart := places.get("plot"), dict):
            del chart["layout"]["meta"]  # its offer of another scale
    happened = narration.what_happened(here, len(opened.model.evidence))
    comes_next = narration.what_comes_next(here, listing, search, options, is_lit=has_lit_cycle(graph))
    if here.proved and opened.findings.is_unchecked:
        doubt = "the check has refuted it" if opened.findings.finding == "refuted" else "no check has confirmed it"
        comes_next = strong(f"That is what the saved file says, and {doubt}.")
    # Presenting keeps one sentence: what the last step did, or else how the run begins or has ended.
    is_under_way = here.parent is not None and here.step.status is None
    past, future = ("span", "span.page-only") if is_under_way else ("span.page-only", "span")
    sentence = joined(tag(past, happened), " ", tag(future, comes_next))
    return {
        **places,
        "statement": statement(opened, shows_beliefs=view == "search", offers_lesson=interactive),
        "switch": switch("View", "view", _VIEWS, view),
        "readings": readings(opened),
        "panel": panel,
        "sentence": joined(told.sentence) if told and told.sentence else sentence,
    }


def _search_picture(opened: OpenModel, options: Options, listing: Listing, interactive: bool) -> Frame:
    history = opened.history
    selection = opened.state(Selection)
    emphasis = dataclasses.replace(
        emphasis_of(listing, options), selected=selection.variables, selected_sides=selection.sides
    )
    latest = latest_addition(history.current)
    graph = picture(
        history.engine,
        opened.layout,
        options,
        listing,
        emphasis,
        latest,
        as_tree=opened.state(Viewing).as_tree,
        interactive=interactive,
    )
    return stereo.with_picture(graph, opened, listing, interactive)


def _way_out(opened: OpenModel, listing: Listing) -> Html | None:
    """The diagnosis if there is one, or an offer of it to a run that is getting nowhere."""
    has_nothing_to_add = not (listing.cycles or listing.plan.triplets)
    is_creeping = opened.history.current.step.iteration >= _LONG_RUN or has_nothing_to_add
    offer = ask_why(opened) if is_creeping and not METHODS[opened.options.method].stall.is_final else None
    return tag("p", offer) if offer else stall_card(opened)


def _shows_the_relaxation(opened: OpenModel) -> bool:
    return view_of(opened) == "relaxation" or inspector.gives_shares(opened)


def _enter(opened: OpenModel, request: Request) -> None:
    find_out_if_stalled(opened, request)
    asking.ask_why_at_once(opened)
    if _shows_the_relaxation(opened):
        opened.findings.start_relaxing()


def _background(opened: OpenModel) -> RelaxationSolver | None:
    return opened.findings.relaxing if _shows_the_relaxation(opened) else None


def _choose_view(opened: OpenModel, request: Request) -> None:
    view = next((each for each in VIEWS if list(request.words) == [each]), None)
    if view is None:
        raise InputError(f"The views are {', '.join(VIEWS)}.")
    set_view(opened, view)


def _arrange(opened: OpenModel, request: Request) -> None:
    opened.update(Viewing, as_tree="tree" in request.words)


ACTIONS: dict[str, Action] = {
    **HISTORY_ACTIONS,
    **inspector.ACTIONS,
    **stereo.ACTIONS,
    **answer.ACTIONS,
    **asking.ACTIONS,
    **relaxation.ACTIONS,
    **candidates.ACTIONS,
    **certificate.ACTIONS,
    "view": _choose_view,
    "arrange": _arrange,
    "diagnose": find_out,
}
TAB = Tab(
    name="explore",
    title="Explore",
    frame=frame,
    actions=ACTIONS,
    edits=inspector.EDITS | candidates.EDITS,
    enter=_enter,
    background=_background,
)
