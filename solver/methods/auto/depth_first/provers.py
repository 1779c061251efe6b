"""The two complete searches, each driven through its series of cutoffs."""

import abc
import copy
import math
from collections.abc import Callable
from typing import Self

from solver.methods.auto import tuning
from solver.methods.auto.depth_first import mini_buckets
from solver.methods.auto.depth_first.consistency import Layout
from solver.methods.auto.depth_first.decomposing import DecomposingSearch, tree_of
from solver.methods.auto.depth_first.deepening import Deepening
from solver.methods.auto.depth_first.network import Network, pairs_of
from solver.methods.auto.depth_first.propagating import Outcome, PropagatingSearch
from solver.methods.auto.ordering import Ordering, narrow_order
from solver.methods.auto.workspace import Workspace
from solver.support.arrays import Ints, ints
from solver.support.calls import call_work

Found = tuple[Ints, int] | None
"""An assignment and its cost, if there is one."""


def _run_in_calls(
    search: PropagatingSearch | DecomposingSearch, cutoff: int, work: int, poll: Callable[[], None]
) -> Outcome:
    """Like `search.run`. A stop between two calls leaves the search paused."""
    until = search.work + work
    while True:
        outcome = search.run(cutoff, min(until - search.work, call_work()))
        if outcome is not Outcome.PAUSED or search.work >= until:
            return outcome
        poll()


class Prover(abc.ABC):
    """Raises a floor under the network's costs, and finds the assignments that stand in its way."""

    activity: str

    def __init__(self, cutoff: int) -> None:
        self._deepening = Deepening.between(0, cutoff)
        self.work = 0
        self.has_given_up = False
        self.record: tuple[tuple[int, int], ...] = ()
        """Its work and its floor, each time that the floor rose."""

    @property
    def floor(self) -> int:
        """No assignment costs less."""
        return self._deepening.floor

    @property
    @abc.abstractmethod
    def size(self) -> int:
        """Roughly the bytes that a copy holds."""

    @abc.abstractmethod
    def copy(self) -> Self:
        """An independent one in the same state."""

    @abc.abstractmethod
    def advance(self, space: Workspace, cutoff: int, work: int) -> Found:
        """Go on for about this much work. The cutoff must be at most the cost of what it found before."""


class Propagator(Prover):
    """Suits tight constraints and strong preferences, however wide the graph."""

    activity = "depth-first search"

    def __init__(self, layout: Layout, cutoff: int) -> None:
        super().__init__(cutoff)
        self._search = PropagatingSearch(layout)
        self._target = self._deepening.target(cutoff)

    @property
    def size(self) -> int:
        """Roughly the bytes that a copy holds."""
        return self._search.size

    def copy(self) -> Self:
        """An independent one in the same state."""
        twin = copy.copy(self)
        twin._search = self._search.copy()
        return twin

    def advance(self, space: Workspace, cutoff: int, work: int) -> Found:
        """What it finds is better than anything before, but need not be the optimum."""
        search, before = self._search, self._search.work
        self._target = min(self._target, cutoff)
        outcome = _run_in_calls(search, self._target, work, space.poll)
        self.work += search.work - before
        self.has_given_up = outcome is Outcome.OUT_OF_ROOM
        if outcome is Outcome.EXHAUSTED:
            self._deepening = self._deepening.after(self._target, search.work)
            self._target = self._deepening.target(cutoff)
            search.restart()
        return search.found if outcome is Outcome.FOUND else None


class Decomposer(Prover):
    """Suits narrow graphs. Whenever it has searched for as long as larger mini-buckets would take, it builds them."""

    activity = "AND/OR search"

    def __init__(self, network: Network, cutoff: int) -> None:
        super().__init__(cutoff)
        self._network = network
        self._ordering = Ordering((), math.inf, 0)
        self._largest = 0
        """The limit on a mini-bucket's entries."""
        self._search: DecomposingSearch | None = None
        self._rebuild_at = 0.0

    @property
    def size(self) -> int:
        """Roughly the bytes that a copy holds."""
        return self._search.size if self._search else 0

    def copy(self) -> Self:
        """An independent one in the same state."""
        twin = copy.copy(self)
        twin._search = self._search.copy() if self._search else None
        return twin

    def advance(self, space: Workspace, cutoff: int, work: int) -> Found:
        """What it finds is the optimum."""
        search = self._search
        if search is None or self.work >= self._rebuild_at:
            self._build(space, cutoff)
            return None
        target, before = self._deepening.target(cutoff), search.work
        outcome = _run_in_calls(search, target, work, space.poll)
        self.work += search.work - before
        if outcome is Outcome.EXHAUSTED:
            self._deepening = self._deepening.after(target, search.work)
        if outcome is not Outcome.FOUND:
            return None
        self._deepening = self._deepening.after(search.found[1], search.work)
        return search.found

    def _build(self, space: Workspace, cutoff: int) -> None:
        network = self._network
        allowance = tuning.ORDERING_SHARE * self.work
        ordering = narrow_order(network.states, pairs_of(network), allowance, space.random, space.poll)
        self.work += ordering.work + tuning.WORK_PER_CALL
        if ordering.entries < self._ordering.entries:
            self._ordering = ordering
        if not self._ordering.variables:
            self.has_given_up = self.work > tuning.MOST_ORDERING_WORK
            return

        order = ints(self._ordering.variables)
        largest = max(tuning.MINI_BUCKET_GROWTH * self._largest, tuning.FIRST_MINI_BUCKET)
        largest = min(largest, tuning.LARGEST_MINI_BUCKET)
        planned = mini_buckets.plan(network, order, largest)
        is_last = not planned.is_split or largest == tuning.LARGEST_MINI_BUCKET
        while planned.entries - len(network.costs) > tuning.MOST_MESSAGE_ENTRIES and largest > 1:
            largest, is_last = largest // 2, True
            planned = mini_buckets.plan(network, order, largest)
        work = int(planned.work_start[-1]) + tuning.WORK_PER_PLANNED_TABLE * planned.table_count
        slots = min(tuning.MOST_CACHE_SLOTS, 1 + work // tuning.WORK_PER_CACHE_SLOT)
        self._search = None  # so that two sets of messages never exist at once
        search = DecomposingSearch(
            tree_of(network, order), planned, mini_buckets.with_messages(planned, cutoff, space.poll), slots
        )
        self._search, self._largest = search, largest
        self.work += work
        self._rebuild_at = math.inf if is_last else self.work + tuning.SEARCH_PER_BUILD * work
        self._deepening = Deepening.between(min(max(self.floor, search.least_cost), cutoff), cutoff)
