"""The user's say in the next step, in a saved exploration. Cycles go by their rows, and are searched for again."""

import dataclasses

from explorer.runs.history import Moment
from explorer.runs.listing import Choice, route_of
from explorer.runs.open_model import OpenModel
from solver import Cycle, InputError, Options
from solver.inspection import Searcher, named_cycle

# Each costs a search when the file is opened. A user would have to tick every row at thirty values of c.
MOST_CARRIED = 256


@dataclasses.dataclass(frozen=True)
class CarriedCycle:
    """A ticked cycle that the search finds only under other options: this one among its candidates there."""

    options: Options
    candidate: int


@dataclasses.dataclass(frozen=True)
class SavedChoice:
    """The rows are the named cycles, then all the search's candidates, then the carried cycles."""

    lit: int = 0
    ticked: tuple[int, ...] | None = None
    named: tuple[tuple[int, ...], ...] = ()
    carried: tuple[CarriedCycle, ...] = ()


def _candidates(searcher: Searcher, options: Options) -> list[Cycle]:
    return [each.cycle for each in searcher.cycles(options).candidates]


def record_of(opened: OpenModel, here: Moment) -> SavedChoice:
    """The choice made at this moment. It searches on a copy of the run, so any thread may ask."""
    choice = opened.choice
    if choice.moment is not here:
        return SavedChoice()
    twin = opened.history.copy()
    twin.go_to(here)
    searcher = twin.engine.searcher
    rows = [route_of(cycle) for cycle in (*choice.named, *_candidates(searcher, opened.options))]
    carried = []
    for cycle, options in choice.found_with.items():
        if (route := route_of(cycle)) not in rows:
            carried.append(CarriedCycle(options, list(map(route_of, _candidates(searcher, options))).index(route)))
            rows.append(route)
    return SavedChoice(
        lit=rows.index(choice.lit) if choice.lit in rows else 0,
        ticked=None if choice.ticked is None else tuple(sorted(map(rows.index, choice.ticked & set(rows)))),
        named=tuple(cycle.variables for cycle in choice.named),
        carried=tuple(carried),
    )


def restored(saved: SavedChoice, opened: OpenModel) -> Choice:
    """The choice at the open model's current moment."""
    if saved == SavedChoice():
        return Choice(None)
    if len(saved.carried) > MOST_CARRIED:
        raise InputError(f"it has over {MOST_CARRIED} ticked cycles")
    searcher, options = opened.history.engine.searcher, opened.options
    named = tuple(named_cycle(searcher, list(map(opened.model.find, each)), options) for each in saved.named)
    found = [(cycle, options) for cycle in _candidates(searcher, options)]
    for each in saved.carried:
        candidates = _candidates(searcher, each.options)
        if each.candidate >= len(candidates):
            raise InputError("one of its ticked cycles is not among those that the search finds")
        found.append((candidates[each.candidate], each.options))
    routes = dict(enumerate(map(route_of, (*named, *(cycle for cycle, _ in found)))))
    ticked = None if saved.ticked is None else frozenset(routes[row] for row in saved.ticked if row in routes)
    found_with = {cycle: options for cycle, options in found if route_of(cycle) in (ticked or ())}
    return Choice(opened.history.current, routes.get(saved.lit), ticked, named, found_with)
