"""The Search view's panel: the cycles and triplets that Step adds, and the user's say in them."""

import dataclasses
import re

from explorer.drawing import quantity
from explorer.drawing.numbers import short
from explorer.drawing.style import counted
from explorer.runs.listing import MOST_SHADED, Listing, is_frustrated, route_of, with_ticks
from explorer.runs.naming import typed_variable
from explorer.runs.open_model import OpenModel
from explorer.views import narration
from explorer.views.markup import Html, button, field, fold, form, joined, note, row, submit, table, tag
from explorer.views.tab import Action, Request
from solver import InputError
from solver.inspection import cluster_decrease, named_cycle

_MOST_NAMED = 8
_STOPS_WRITTEN = 12


def panel(opened: OpenModel, listing: Listing, *, interactive: bool) -> Html:
    """Without `interactive`, leave out the controls that need the solver."""
    cycles = _cycles if listing.takes_advice else _planned_cycles
    may_name = interactive and listing.takes_advice and not opened.history.current.proved
    return joined(
        cycles(opened, listing, interactive), _triplets(opened, listing), _naming(opened) if may_name else None
    )


def _route(opened: OpenModel, listing: Listing, at: int, interactive: bool) -> Html:
    route = narration.route(opened.model, listing.cycles[at], _STOPS_WRITTEN)
    return button(route, f"light {at}", "link", title="Light this cycle") if interactive else joined(route)


def _decreases(opened: OpenModel, listing: Listing) -> list[str]:
    beliefs = opened.history.engine.beliefs
    return [short(cluster_decrease(beliefs, cycle.variables)) for cycle in listing.cycles]


def _look(listing: Listing, at: int) -> str:
    return "lit" if listing.cycles[at] is listing.lit else ""


def _planned_cycles(opened: OpenModel, listing: Listing, interactive: bool) -> Html | None:
    if not listing.cycles:
        return None
    total = len(listing.plan.cycles)
    rows = [
        row(_route(opened, listing, at, interactive), str(len(listing.cycles[at])), decrease, look=_look(listing, at))
        for at, decrease in enumerate(_decreases(opened, listing))
    ]
    return tag(
        "section",
        tag("h3", f"Step adds {counted(total, 'cycle')}"),
        table(("Cycle", "Edges", quantity.moves_by()), rows, "cycles automatic"),
        note(
            f"These are the first {len(rows)}. " if total > len(rows) else None,
            f"At most {MOST_SHADED} are shaded. " if total > MOST_SHADED else None,
            "This method chooses its cycles itself. "
            "The amount is from one cycle alone; those that score 0 can still help together.",
        ),
    )


def _group_of(listing: Listing, at: int) -> str:
    """The title of the list that a row belongs in."""
    if at < listing.named_count:
        return "Yours, and frustrated" if is_frustrated(listing.cycles[at]) else "Yours, and not frustrated"
    if at >= len(listing.cycles) - listing.carried_count:
        return "Ticked before c or the tree changed"
    return "Frustrated cycles found"


def _tick_box(listing: Listing, at: int, interactive: bool) -> Html:
    return tag(
        "input",
        type="checkbox",
        checked=at in listing.ticked,
        disabled=not interactive,
        aria_label=f"Add cycle {at + 1}",
        data_action=f"tick {at}",
        data_key=f"tick {at}",
    )


def _cycles(opened: OpenModel, listing: Listing, interactive: bool) -> Html | None:
    if not listing.cycles:
        return None
    groups: dict[str, list[Html]] = {}
    in_symbols = []
    for at, decrease in enumerate(_decreases(opened, listing)):
        cycle = listing.cycles[at]
        cells = _tick_box(listing, at, interactive), _route(opened, listing, at, interactive), str(len(cycle)), decrease
        groups.setdefault(_group_of(listing, at), []).append(row(*cells, look=_look(listing, at)))
        in_symbols.append(row(narration.route(opened.model, cycle), short(cycle.guaranteed), decrease))
    own_choice = button("Use the search's choice", "untick", "link") if listing.by_hand and interactive else None
    lists = [
        joined(
            tag("h3", title, None if place else own_choice),
            table(("Add", "Cycle", "Edges", quantity.moves_by()), rows, "cycles"),
        )
        for place, (title, rows) in enumerate(groups.items())
    ]
    has_many_states = bool((opened.model.states > 2).any())
    return joined(
        tag(
            "section.lists",
            lists,
            note(
                "The bound assumes that every edge can be pleased. Adding a frustrated cycle tells it that these "
                "cannot, and moves it by at least the amount shown, if added alone.",
                " x{a} is the state a of x, against the rest." if has_many_states else None,
            ),
        ),
        fold(
            "In the paper's symbols",
            table(("Cycle C", "d(C,F,π)", "d(C)"), in_symbols, "numbers"),
            note(
                "F is the cycle's edges that are believed opposed, of which a frustrated cycle has an odd number, "
                "and π its nodes. d(C,F,π) is the move of the bound that its weakest edge guarantees; "
                "d(C) is the move from making the whole cycle consistent."
            ),
        ),
    )


def _triplets(opened: OpenModel, listing: Listing) -> Html | None:
    triplets = listing.plan.triplets
    if not triplets:
        return None
    rows = [row(narration.names(opened.model, each.variables), short(each.decrease)) for each in triplets]
    return tag(
        "section",
        tag("h3", "Triplets that Step adds"),
        table(("Variables", quantity.moves_by()), rows, "numbers"),
        note("A triplet holds the three edges of a triangle to one assignment. The paper calls the amount d(C)."),
    )


def _naming(opened: OpenModel) -> Html:
    example = " ".join(opened.model.name(variable) for variable in range(min(3, opened.model.variable_count)))
    return fold(
        "Score a cycle of your own",
        form("name", field("cycle", "Its variables, in order", hint=example, size=18), submit("Score")),
        note("It joins the list with its scores. Tick it there to have Step add it."),
    )


def _row_of(opened: OpenModel, request: Request) -> int:
    if request.number() >= len(opened.listing(opened.options).cycles):
        raise InputError("that cycle is no longer on the list")
    return request.number()


def _light(opened: OpenModel, request: Request) -> None:
    cycle = opened.listing(opened.options).cycles[_row_of(opened, request)]
    opened.choice = dataclasses.replace(opened.current_choice, lit=route_of(cycle))


def _tick(opened: OpenModel, request: Request) -> None:
    listing = opened.listing(opened.options)
    _light(opened, request)
    opened.choice = with_ticks(opened.choice, listing, listing.ticked ^ {request.number()}, opened.options)


def _untick(opened: OpenModel, _: Request) -> None:
    opened.choice = dataclasses.replace(opened.current_choice, ticked=None, found_with={})


def _name(opened: OpenModel, request: Request) -> None:
    text = request.text("cycle")
    words = re.split(r"\s*[,;–]\s*" if re.search("[,;–]", text) else r"\s+", text)
    variables = [typed_variable(opened.model, word) for word in words if word]
    if len(variables) > 1 and variables[0] == variables[-1]:
        variables.pop()
    cycle = named_cycle(opened.history.engine.searcher, variables, opened.options, opened.model.name)
    choice = opened.current_choice
    others = [each for each in choice.named if route_of(each) != route_of(cycle)]
    if len(others) == _MOST_NAMED:
        raise InputError(f"the list takes {_MOST_NAMED} cycles of your own at a time")
    opened.choice = dataclasses.replace(choice, lit=route_of(cycle), named=(cycle, *others))


EDITS = frozenset({"tick", "untick", "name"})
ACTIONS: dict[str, Action] = {"light": _light, "tick": _tick, "untick": _untick, "name": _name}
