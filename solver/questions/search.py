"""Depth-first search for the assignments that cost less than a limit, with forward checking.

Once a term has one variable left, its costs are added to that variable's states. The bound of a partial assignment is
what it has paid, plus the least that each other variable will.

A *local* search is for changes to an optimum. The best assignment with some states forced differs from the optimum only
on variables that are connected to those through other changed ones: any other change could be undone at no loss. So it
branches only on the neighbours of variables that it has changed, and leaves the rest as they are.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from solver.questions.costs import Costs
from solver.support.arrays import Floats, Ints, MutableFloats, MutableInts, ints
from solver.support.calls import call_work
from solver.support.kernels import helper, kernel

_FOUND, _EXHAUSTED, _PAUSED = range(3)
# The work of a node besides its loops, and how many units of `call_work` one unit of the search's work takes.
_NODE_WORK = 10
_WORK_RATIO = 4


class _Terms(NamedTuple):
    node_start: Ints
    node: Floats
    scope_start: Ints
    scopes: Ints
    strides: Ints
    tables: Floats
    member_start: Ints
    member_term: Ints
    member_stride: Ints
    reference: Ints
    """The optimum, for a local search; otherwise empty."""
    at_reference: Floats
    """Each term's cost there, and last the sum of all costs."""


class _Walk(NamedTuple):
    assignment: MutableInts
    """-1 where there is none yet."""
    pending: MutableFloats
    """Each state's own cost, with those of the terms that wait only for its variable."""
    least: MutableFloats
    unassigned: MutableInts
    """Of each term's variables."""
    entry: MutableInts
    """Of each term, with its unassigned variables in state 0."""
    frontier: MutableInts
    """The variables to assign, in a list that grows and shrinks with the depth."""
    in_frontier: MutableInts
    trail: MutableFloats
    """What `pending` and `least` were."""
    # By depth
    chosen: MutableInts
    bound: MutableFloats
    frontier_size: MutableInts
    trail_size: MutableInts
    # Kept between calls
    counts: MutableInts
    """The depth, and the work that has been done."""
    outcomes: MutableFloats
    """The cost of what was found, and the lowest bound that has been over the limit."""


@helper
def _last_member(terms: _Terms, walk: _Walk, term: int) -> int:
    member = terms.scope_start[term]
    while walk.assignment[terms.scopes[member]] >= 0:
        member += 1
    return int(member)


@helper
def _assign(terms: _Terms, walk: _Walk, depth: int, variable: int, state: int) -> int:
    """Fill in the next depth, and return the work."""
    pending, node_start = walk.pending, terms.node_start
    bound = walk.bound[depth] + (pending[node_start[variable] + state] - walk.least[variable])
    saved, listed, work = walk.trail_size[depth], walk.frontier_size[depth], 0
    is_a_change = len(terms.reference) > 0 and state != terms.reference[variable]
    walk.assignment[variable] = state
    for place in range(terms.member_start[variable], terms.member_start[variable + 1]):
        term = terms.member_term[place]
        walk.unassigned[term] -= 1
        walk.entry[term] += state * terms.member_stride[place]
        work += 2
        if is_a_change:
            for member in range(terms.scope_start[term], terms.scope_start[term + 1]):
                if not walk.in_frontier[terms.scopes[member]]:
                    walk.in_frontier[terms.scopes[member]] = 1
                    walk.frontier[listed] = terms.scopes[member]
                    listed += 1
        if walk.unassigned[term] == 1:
            member = _last_member(terms, walk, term)
            other, entry, least = terms.scopes[member], walk.entry[term], np.inf
            for at in range(node_start[other], node_start[other + 1]):
                walk.trail[saved] = pending[at]
                pending[at] += terms.tables[entry]
                least = min(least, pending[at])
                saved += 1
                entry += terms.strides[member]
            walk.trail[saved] = walk.least[other]
            saved += 1
            bound = bound + (least - walk.least[other]) if least < np.inf else np.inf
            walk.least[other] = least
    walk.bound[depth + 1], walk.trail_size[depth + 1], walk.frontier_size[depth + 1] = bound, saved, listed
    return int(work + 2 * (saved - walk.trail_size[depth]))


@helper
def _unassign(terms: _Terms, walk: _Walk, depth: int, variable: int) -> None:
    saved = walk.trail_size[depth + 1]
    for place in range(terms.member_start[variable + 1] - 1, terms.member_start[variable] - 1, -1):
        term = terms.member_term[place]
        if walk.unassigned[term] == 1:
            other = terms.scopes[_last_member(terms, walk, term)]
            saved -= 1
            walk.least[other] = walk.trail[saved]
            for at in range(terms.node_start[other + 1] - 1, terms.node_start[other] - 1, -1):
                saved -= 1
                walk.pending[at] = walk.trail[saved]
        walk.unassigned[term] += 1
        walk.entry[term] -= walk.assignment[variable] * terms.member_stride[place]
    for listed in range(walk.frontier_size[depth], walk.frontier_size[depth + 1]):
        walk.in_frontier[walk.frontier[listed]] = 0
    walk.assignment[variable] = -1


@helper
def _tightest(terms: _Terms, walk: _Walk, depth: int, room: float) -> int:
    """The frontier's variable with the fewest states that fit in the `room`; of those, the one that must pay most."""
    best, fewest = -1, len(walk.pending) + 1
    for listed in range(walk.frontier_size[depth]):
        variable = walk.frontier[listed]
        if walk.assignment[variable] < 0:
            fitting = 0
            for at in range(terms.node_start[variable], terms.node_start[variable + 1]):
                fitting += walk.pending[at] - walk.least[variable] < room
            walk.counts[1] += terms.node_start[variable + 1] - terms.node_start[variable]
            if fitting < fewest or (fitting == fewest and walk.least[variable] > walk.least[best]):
                best, fewest = variable, fitting
            if fewest <= 1:
                break
    return int(best)


@helper
def _next_state(terms: _Terms, walk: _Walk, variable: int, last: int) -> int:
    """States are tried cheapest first. -1 when there is none after the `last`."""
    first, best = terms.node_start[variable], -1
    floor = walk.pending[first + last] if last >= 0 else -np.inf
    for state in range(terms.node_start[variable + 1] - first):
        cost = walk.pending[first + state]
        if (cost > floor or (cost == floor and state > last)) and (best < 0 or cost < walk.pending[first + best]):
            best = state
    return best


@helper
def _cost_of_changes(terms: _Terms, walk: _Walk, depth: int) -> float:
    """With the unassigned variables as in the reference. A term is counted for its first variable that has changed."""
    cost, assignment, reference = terms.at_reference[len(terms.at_reference) - 1], walk.assignment, terms.reference
    for level in range(depth):
        variable = walk.chosen[level]
        if assignment[variable] != reference[variable]:
            first = terms.node_start[variable]
            cost += terms.node[first + assignment[variable]] - terms.node[first + reference[variable]]
            for place in range(terms.member_start[variable], terms.member_start[variable + 1]):
                term = terms.member_term[place]
                member = terms.scope_start[term]
                while assignment[terms.scopes[member]] == reference[terms.scopes[member]]:
                    member += 1
                if terms.scopes[member] == variable:
                    cost += terms.tables[walk.entry[term]] - terms.at_reference[term]
    return float(cost)


@kernel
def _advance(terms: _Terms, walk: _Walk, limit: float, until: int) -> int:
    """Go on to the next assignment under the `limit`, or until the count of work is `until`."""
    depth, is_local = walk.counts[0], len(terms.reference) > 0
    while depth >= 0 and walk.counts[1] < until:
        variable, last = walk.chosen[depth], -1
        if variable >= 0:
            last = walk.assignment[variable]
            _unassign(terms, walk, depth, variable)
        elif depth < walk.frontier_size[depth]:
            variable = _tightest(terms, walk, depth, limit - walk.bound[depth]) if is_local else walk.frontier[depth]
            walk.chosen[depth] = variable
        else:
            walk.outcomes[0] = _cost_of_changes(terms, walk, depth) if is_local else walk.bound[depth]
            depth -= 1
            if walk.outcomes[0] < limit:
                walk.counts[0] = depth
                return _FOUND
            walk.outcomes[1] = min(walk.outcomes[1], walk.outcomes[0])
            continue

        state, first = _next_state(terms, walk, variable, last), terms.node_start[variable]
        walk.counts[1] += _NODE_WORK + terms.node_start[variable + 1] - first
        bound = walk.bound[depth] + (walk.pending[first + state] - walk.least[variable]) if state >= 0 else np.inf
        if bound < limit:
            work = _assign(terms, walk, depth, variable, state)
            walk.counts[1] += work
            bound = walk.bound[depth + 1]
        else:  # nor will any later state do
            walk.chosen[depth] = -1
            depth -= 1
        if bound < limit:
            depth += 1
        else:
            walk.outcomes[1] = min(walk.outcomes[1], bound)
    walk.counts[0] = depth
    return _EXHAUSTED if depth < 0 else _PAUSED


class Searchable:
    """Costs, indexed for any number of searches. With a `reference` those are local."""

    def __init__(self, costs: Costs, reference: Ints | None = None) -> None:
        self.costs = costs
        flat = costs.terms
        at_reference = np.empty(0)
        if reference is not None:
            at_reference = np.append(flat.tables[flat.entries(reference)], costs.of(reference))
        layout = costs.node_start, costs.node, flat.scope_start, flat.scopes, flat.strides, flat.tables
        self.terms = _Terms(*layout, *costs.memberships, ints([] if reference is None else reference), at_reference)
        self.arities = np.diff(flat.scope_start)
        self.trail_length = int(costs.states[flat.scopes].sum()) + len(self.arities)


class Search:
    """One search. `limit` may be lowered whenever it has found something."""

    def __init__(
        self, searchable: Searchable, variables: Ints, limit: float, forced: Mapping[int, int] | None = None
    ) -> None:
        """A local search starts from the `variables`, with `forced` states. Any other takes them in this order."""
        costs, count = searchable.costs, len(searchable.costs.states)
        self.limit = limit
        self._terms = searchable.terms
        pending, least = costs.node.copy(), costs.least.copy()
        for variable, state in (forced or {}).items():
            least[variable] = costs.node[costs.node_start[variable] + state]
            pending[costs.node_start[variable] : costs.node_start[variable + 1]] = np.inf
            pending[costs.node_start[variable] + state] = least[variable]
        frontier, in_frontier, frontier_size, trail_size = np.zeros((4, count + 1), dtype=np.int64)
        frontier[: len(variables)], in_frontier[variables], frontier_size[0] = variables, 1, len(variables)
        bound = np.full(count + 1, least.sum())
        self._walk = _Walk(
            assignment=np.full(count, -1, dtype=np.int64),
            pending=pending,
            least=least,
            unassigned=searchable.arities.copy(),
            entry=costs.terms.table_start.copy(),
            frontier=frontier,
            in_frontier=in_frontier,
            trail=np.empty(searchable.trail_length),
            chosen=np.full(count + 1, -1, dtype=np.int64),
            bound=bound,
            frontier_size=frontier_size,
            trail_size=trail_size,
            counts=ints([0 if bound[0] < limit else -1, 0]),
            outcomes=np.array([np.inf, np.inf if bound[0] < limit else bound[0]]),
        )
        self.is_exhausted = False

    @property
    def least_beyond(self) -> float:
        """Once it is exhausted, every assignment that it has not found costs at least this."""
        return float(self._walk.outcomes[1])

    def finds(self, work: int, poll: Callable[[], None]) -> Iterator[tuple[float, Ints]]:
        """Each assignment under the limit, with its cost, until there are no more or it has done this much work."""
        walk, reference = self._walk, self._terms.reference
        while not self.is_exhausted and walk.counts[1] < work:
            poll()
            until = min(work, int(walk.counts[1]) + call_work() // _WORK_RATIO)
            outcome = _advance(self._terms, walk, self.limit, until)
            self.is_exhausted = outcome == _EXHAUSTED
            if outcome == _FOUND:
                found = np.where(walk.assignment < 0, reference, walk.assignment) if len(reference) else walk.assignment
                yield float(walk.outcomes[0]), found.copy()
