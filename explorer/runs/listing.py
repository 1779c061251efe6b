"""The cycles on offer at one moment, and the user's say in which of them Step adds."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from explorer.runs.history import Moment
from solver import Cycle, Options
from solver.inspection import CANDIDATE_COUNT, METHODS, Beliefs, Plan, Searcher, steps_of

MOST_SHADED = 300
Route: TypeAlias = tuple[tuple[int, tuple[int, ...]], ...]


def route_of(cycle: Cycle) -> Route:
    """The same for a cycle wherever it starts and whichever way it runs, as those depend on the tree."""
    forward = tuple(zip(cycle.variables, cycle.partitions, strict=True))
    least = min(forward)
    walks = (forward, forward[::-1])
    return min(walk[at:] + walk[:at] for walk in walks for at, stop in enumerate(walk) if stop == least)


def is_frustrated(cycle: Cycle) -> bool:
    """Whether the beliefs frustrate it. A cycle that the user has typed need not be."""
    return all(cycle.weights) and sum(weight < 0 for weight in cycle.weights) % 2 == 1


@dataclasses.dataclass(frozen=True)
class Choice:
    """The user's say in the step from one moment. It names cycles and not rows, so it outlasts a move of c."""

    moment: Moment | None
    lit: Route | None = None
    ticked: frozenset[Route] | None = None
    """The cycles to add, when they are not the search's own choice."""
    named: tuple[Cycle, ...] = ()
    found_with: Mapping[Cycle, Options] = dataclasses.field(default_factory=dict)
    """The search's cycles that have been ticked, each with options under which the search finds it."""


@dataclasses.dataclass(frozen=True)
class Listing:
    """The cycles on offer, and what Step would do with them."""

    cycles: tuple[Cycle, ...]
    ticked: frozenset[int]
    """Rows of `cycles`."""
    lit: Cycle | None
    plan: Plan
    by_hand: bool = False
    takes_advice: bool = True
    """If not, the method makes its own plan, and the cycles are the first of that."""
    named_count: int = 0
    """The first so many cycles are those that the user typed."""
    carried_count: int = 0
    """The last so many were ticked under other options, and the search does not find them under these."""

    @property
    def also_added(self) -> list[Cycle]:
        """What Step adds besides the lit cycle, up to `MOST_SHADED`."""
        return [each for each in self.plan.cycles[:MOST_SHADED] if not self.lit or each.variables != self.lit.variables]


def nothing_on_offer(options: Options) -> Listing:
    """The listing after a proof."""
    return Listing((), frozenset(), None, Plan(), takes_advice=METHODS[options.method].replayable)


def listing_of(searcher: Searcher, plan: Plan, options: Options, choice: Choice) -> Listing:
    """The typed cycles, the search's candidates, and what is still ticked. `plan` is the method's own choice."""
    if not METHODS[options.method].replayable:  # only a step that follows from its plan can be given another
        cycles = tuple(_on_nodes(cycle, searcher.beliefs) for cycle in plan.cycles[:CANDIDATE_COUNT])
        return Listing(cycles, frozenset(range(len(cycles))), _lit(cycles, choice), plan, takes_advice=False)

    typed = set(map(route_of, choice.named))
    found = [each.cycle for each in searcher.cycles(options).candidates if route_of(each.cycle) not in typed]
    unlisted = (choice.ticked or frozenset()) - typed - set(map(route_of, found))
    carried = list({route: cycle for cycle in choice.found_with if (route := route_of(cycle)) in unlisted}.values())
    cycles = (*choice.named, *found, *carried)

    to_add = set(map(route_of, plan.cycles)) if choice.ticked is None else choice.ticked
    ticked = frozenset(row for row, cycle in enumerate(cycles) if route_of(cycle) in to_add)
    if choice.ticked is not None:
        plan = with_picked(plan, [cycles[row] for row in sorted(ticked)], searcher, options)
    return Listing(
        cycles,
        ticked,
        _lit(cycles, choice),
        plan,
        by_hand=choice.ticked is not None,
        named_count=len(choice.named),
        carried_count=len(carried),
    )


def with_picked(plan: Plan, cycles: Sequence[Cycle], searcher: Searcher, options: Options) -> Plan:
    """The plan with these cycles in place of its own. Only a frustrated one has an inequality that λ could enforce."""
    enforced = [searcher.as_enforced(cycle, options) if is_frustrated(cycle) else cycle for cycle in cycles]
    return dataclasses.replace(plan, cycles=searcher.together(enforced))


def with_ticks(choice: Choice, listing: Listing, rows: frozenset[int], options: Options) -> Choice:
    """The choice that ticks exactly these rows of a listing, which was made under `options`."""
    from_the_search = [listing.cycles[row] for row in sorted(rows) if row >= listing.named_count]
    return dataclasses.replace(
        choice,
        ticked=frozenset(route_of(listing.cycles[row]) for row in rows),
        found_with={cycle: choice.found_with.get(cycle, options) for cycle in from_the_search},
    )


def _lit(cycles: Sequence[Cycle], choice: Choice) -> Cycle | None:
    """The one that the user lit, if it is listed; else the first."""
    chosen = [cycle for cycle in cycles if route_of(cycle) == choice.lit] if choice.lit else []
    return next(iter(chosen or cycles), None)


def _on_nodes(cycle: Cycle, beliefs: Beliefs) -> Cycle:
    """A variable with two allowed states is one node, which goes by the second of them."""
    allowed = [np.flatnonzero(beliefs.of_variable(variable) > -np.inf).tolist() for variable in cycle.variables]
    sides = tuple((own[1],) if len(own) == 2 else side for own, side in zip(allowed, cycle.partitions, strict=True))
    turns = steps_of([1 if new == old else -1 for new, old in zip(sides, cycle.partitions, strict=True)])
    weights = tuple(weight * here * there for weight, (here, there) in zip(cycle.weights, turns, strict=True))
    return dataclasses.replace(cycle, partitions=sides, weights=weights)
