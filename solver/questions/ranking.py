"""The best K solutions, and all within a margin of the optimum.

A round lists every assignment under a limit on the cost, among the states that cost less than that alone. The limit
then grows. Where the search is too long, the solver takes over, with Lawler's (1972) partition of what is left.
"""

import dataclasses
import heapq
import itertools
import math
import numbers
from collections.abc import Generator, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from solver.model.objective import counted
from solver.questions.answers import AnswerStatus, Ranking, Solution
from solver.questions.inquiry import Found, Inquiry
from solver.questions.mini_buckets import core_of, eliminated
from solver.questions.narrowing import Narrowing
from solver.questions.question import Question
from solver.questions.search import Search, Searchable
from solver.support.arrays import Flags, Ints, ints, owners
from solver.support.errors import InputError

MOST_SOLUTIONS = 100_000
# States in all the solutions together. Each takes 8 bytes in the answer.
MOST_LISTED_STATES = 5_000_000
MIRROR_NOTICE = "Flipping every variable changes nothing, so a solution and its mirror image count as one."

# The largest table of a mini-bucket, at each try. All the tables together stay within the next number of entries.
_BUCKET_SIZES = (2**6, 2**11, 2**16, 2**20)
_MOST_BUCKET_ENTRIES = 3_000_000
# A search may do this much work for each entry of those tables before larger ones are tried, and the next amount, some
# seconds' worth, with the largest.
_WORK_PER_ENTRY = 100
_WORK_PER_VARIABLE = 50_000
_LAST_WORK = 2_000_000_000
# The limit's distance from the optimum's cost starts at a share of what the cheaper states cost, and grows by a factor.
_FIRST_SHARE = 0.05
_GROWTH = 1.7
# With more states than this beyond each variable's first, `auto`'s pruning is worth its time from the start.
_MOST_STATES_UNNARROWED = 1000


Assignment: TypeAlias = NDArray[np.integer]
"""Those that are kept take two bytes a state."""


def check_wanted(states: Ints, count: object, within: object) -> None:
    """Refuse a K or a margin that makes no sense, or a K that would fill the memory."""
    if count is None and within is None:
        raise InputError("give the number of solutions, a margin, or both")
    if within is not None and not (isinstance(within, numbers.Real) and float(within) >= 0):
        raise InputError(f"the margin must be a number from 0, not {within!r}")
    if count is not None and not (isinstance(count, numbers.Integral) and int(count) >= 1):
        raise InputError(f"the number of solutions must be a whole number from 1, not {count!r}")
    most = _most_solutions(states)
    if isinstance(count, numbers.Integral) and int(count) > most and np.log(states).sum() > math.log(most):
        raise InputError(
            f"at most {most:,} solutions of {counted(len(states), 'variable')} can be listed, not {count:,}"
        )


def _most_solutions(states: Ints) -> int:
    return max(2, min(MOST_SOLUTIONS, MOST_LISTED_STATES // len(states)))


class RankingQuestion(Question[Ranking]):
    """The optimum that the inquiry holds comes first among its ties."""

    def __init__(self, inquiry: Inquiry, count: int | None, within: float | None) -> None:
        super().__init__(inquiry)
        check_wanted(inquiry.model.states, count, within)
        self._most = _most_solutions(inquiry.model.states)
        self._count = None if count is None else int(count)
        self._within = math.inf if within is None else float(within)
        self._listed: list[tuple[float, Assignment]] = []
        self._bound = math.inf
        self._notices: tuple[str, ...] = ()

    def answer(self, status: AnswerStatus) -> Ranking:
        """See `Question`."""
        ordered = sorted(self._listed, key=lambda each: -each[0])
        solutions = tuple(Solution(value, tuple(assignment.tolist())) for value, assignment in ordered)
        bound = min(self._bound, self.inquiry.best.bound, *(each.value for each in solutions[-1:]))
        return Ranking(status, solutions, bound, self._notices)

    @property
    def _wanted(self) -> int:
        """With only a margin, one more than can be listed shows that there are too many."""
        return self._count or self._most + 1

    @property
    def _least_wanted(self) -> float:
        return self.inquiry.best.value - self._within - self.inquiry.tolerance

    def work(self) -> Iterator[float]:
        """See `Question`."""
        inquiry = self.inquiry
        if (best := inquiry.solve()) is None:
            return
        self._listed = [(inquiry.best.value, best)]
        self._notices = (MIRROR_NOTICE,) if inquiry.is_mirrored else ()
        if self._wanted == 1:
            return
        yield 0.0
        inquiry.prepare(with_cycles=True)
        allowed = inquiry.only({inquiry.anchor: int(best[inquiry.anchor])} if inquiry.is_mirrored else {})
        allowed &= inquiry.costs.node < np.inf
        self._list_easy_ties(best, allowed)
        if len(self._listed) < self._wanted and not (inquiry.can_search and (yield from self._by_rounds(allowed))):
            yield from self._by_partition(allowed)

    def _require_room(self, count: int) -> None:
        if self._count is None and count > self._most:
            raise InputError(
                f"over {self._most:,} solutions are within that margin, which is the most that can be listed for "
                f"{counted(self.inquiry.model.variable_count, 'variable')}; ask for the best K of them"
            )

    def _list_easy_ties(self, best: Ints, allowed: Flags) -> None:
        """Large networks have countless optima that are single changes apart, and then nothing has to be searched."""
        inquiry, costs, variable_of = self.inquiry, self.inquiry.costs, owners(self.inquiry.node_start)
        seen, tie = {best.astype(np.int16).tobytes()}, costs.slop(inquiry.cost_of_best)
        for _, known in self._listed:  # it grows meanwhile
            is_free = allowed & (costs.of_single_changes(ints(known)) <= tie)
            is_free[inquiry.node_start[:-1] + known] = False
            for entry in np.flatnonzero(is_free).tolist():
                inquiry.poll()
                other = known.astype(np.int16)
                other[variable_of[entry]] = entry - inquiry.node_start[variable_of[entry]]
                if other.tobytes() not in seen and (value := inquiry.value_of(ints(other))) >= inquiry.best.value:
                    seen.add(other.tobytes())
                    self._listed.append((value, other))
                    self._require_room(len(self._listed))
                    if len(self._listed) == self._wanted:
                        return

    # By rounds of search

    def _by_rounds(self, allowed: Flags) -> Generator[float, None, bool]:
        """False if a search was too long."""
        inquiry, costs = self.inquiry, self.inquiry.costs
        last_limit, margins = (
            inquiry.cost_at(self._least_wanted),
            costs.node[allowed & (costs.node > inquiry.tolerance)],
        )
        reach = _FIRST_SHARE * float(np.quantile(margins, 0.25)) if len(margins) else 0.0
        narrowing, guide = Narrowing(inquiry, allowed), None
        is_narrowed = False
        while True:
            least_value = max(inquiry.best.value - reach - inquiry.tolerance, self._least_wanted)
            limit = inquiry.cost_at(least_value)
            keep = allowed & (costs.node < limit)
            least_pruned = float(costs.node[allowed & ~keep].min(initial=np.inf))
            if is_narrowed := is_narrowed or _is_large(keep, inquiry):
                narrow = narrowing.states_for(least_value)
                least_pruned = min(least_pruned, limit) if (keep & ~narrow).any() else least_pruned
                keep &= narrow
            if guide is None or not np.array_equal(keep, guide.keep):
                guide = _Guide(keep, inquiry, guide.attempt if guide else 0)

            least_unlisted = self._list_under(limit, guide)
            yield len(self._listed) / self._wanted
            if least_unlisted is None:
                if guide.attempt and not is_narrowed:
                    is_narrowed = True
                elif not guide.strengthen():
                    return False
                continue
            least_beyond = min(least_unlisted, least_pruned)
            self._bound = inquiry.bound_at(least_beyond)
            if len(self._listed) == self._wanted or least_beyond >= last_limit:
                return True
            reach = _GROWTH * max(reach, least_beyond - inquiry.cost_of_best)

    def _list_under(self, limit: float, guide: "_Guide") -> float | None:
        """List the best of those that cost less. Returns the least that any other costs; None if it took too long."""
        inquiry, best = self.inquiry, self.inquiry.best
        assert best.assignment is not None
        search = Search(guide.searchable, guide.order, limit)
        worst_first: list[tuple[float, int, float, Assignment]] = []
        least_dropped = math.inf
        for number, (cost, found) in enumerate(search.finds(guide.work, inquiry.poll)):
            assignment = guide.in_model(found)
            if np.array_equal(assignment, best.assignment):
                continue
            if (value := inquiry.value_of(assignment)) < self._least_wanted or value == -math.inf:
                least_dropped = min(least_dropped, cost if value > -math.inf else math.inf)
                continue
            heapq.heappush(worst_first, (value, -number, cost, assignment.astype(np.int16)))
            self._require_room(1 + len(worst_first))
            if len(worst_first) == self._wanted:
                least_dropped = min(least_dropped, heapq.heappop(worst_first)[2])
            if len(worst_first) == self._wanted - 1:  # from here on, a tie with the worst is of no interest
                search.limit = min(search.limit, worst_first[0][2] - inquiry.costs.slop(worst_first[0][2]))
        if not search.is_exhausted:
            return None
        others = [(value, assignment) for value, _, _, assignment in sorted(worst_first, reverse=True)]
        self._listed = [(best.value, best.assignment), *others]
        return min(search.least_beyond, least_dropped)

    # By the solver

    def _by_partition(self, allowed: Flags) -> Iterator[float]:
        """A part is solved only when its bound is the best. What the rounds have listed is not listed again."""
        inquiry, numbers = self.inquiry, itertools.count()
        known = {assignment.astype(np.int16).tobytes() for _, assignment in self._listed}
        parts = [(-inquiry.best.value, False, next(numbers), _Part(allowed, inquiry.best))]
        while parts and len(self._listed) < self._wanted and -parts[0][0] >= self._least_wanted:
            self._bound = min(self._bound, -parts[0][0])
            *_, part = heapq.heappop(parts)
            if not part.found.is_exact:
                part = _Part(part.allowed(inquiry), inquiry.solve_within(part.allowed(inquiry)))
                if part.found.assignment is not None:
                    heapq.heappush(parts, (-part.found.value, False, next(numbers), part))
            elif part.found.assignment is not None:
                if part.found.assignment.astype(np.int16).tobytes() not in known:
                    self._listed.append((part.found.value, part.found.assignment))
                    self._require_room(len(self._listed))
                for each in part.divided(inquiry):
                    heapq.heappush(parts, (-each.found.bound, True, next(numbers), each))
            yield len(self._listed) / self._wanted
        self._bound = min(self._bound, -parts[0][0] if parts else -math.inf)


def _is_large(keep: Flags, inquiry: Inquiry) -> bool:
    return int(keep.sum()) - inquiry.model.variable_count > _MOST_STATES_UNNARROWED


class _Guide:
    """A core with mini-buckets, which can be made larger."""

    def __init__(self, keep: Flags, inquiry: Inquiry, attempt: int) -> None:
        self.keep, self._inquiry = keep, inquiry
        core = self._core = core_of(inquiry.costs, keep, inquiry.poll)
        self.order, self.in_model = ints(core.order[::-1]), core.in_model()
        self._largest_affordable = _MOST_BUCKET_ENTRIES // max(1, len(core.order))
        self._build(attempt)

    def _build(self, attempt: int) -> None:
        self.attempt = attempt
        largest = min(_BUCKET_SIZES[attempt], self._largest_affordable)
        costs, self._is_exact = eliminated(self._core, largest, self._inquiry.costs.error, self._inquiry.poll)
        self._is_last = largest in (self._largest_affordable, _BUCKET_SIZES[-1])
        self.searchable = Searchable(costs)

    def strengthen(self) -> bool:
        """False if they are as large as they can be."""
        if self._is_last:
            return False
        del self.searchable  # or both would be in memory at once
        self._build(self.attempt + 1)
        return True

    @property
    def work(self) -> int:
        """What a search with it may do. With exact bounds it only ever walks to solutions, however long that takes."""
        if self._is_exact:
            return np.iinfo(np.int64).max
        of_building = _WORK_PER_ENTRY * len(self.searchable.costs.terms.tables) + _WORK_PER_VARIABLE * len(self.order)
        return max(of_building, _LAST_WORK if self._is_last else 0)


@dataclasses.dataclass(frozen=True, eq=False)
class _Part:
    """The assignments with some states; or those of them that first differ from an assignment at one variable."""

    states: Flags
    found: Found
    differs: tuple[Ints, int] | None = None

    def allowed(self, inquiry: Inquiry) -> Flags:
        """For each state, whether the part has it."""
        if self.differs is None:
            return self.states
        assignment, variable = self.differs
        allowed, own = self.states.copy(), inquiry.node_start[:-1] + assignment
        allowed[: inquiry.node_start[variable]] = False
        allowed[own[:variable]], allowed[own[variable]] = True, False
        return allowed

    def divided(self, inquiry: Inquiry) -> Iterator["_Part"]:
        """All of a solved part but its best assignment, in parts that share its arrays."""
        assignment, node, node_start = self.found.assignment, inquiry.costs.node, inquiry.node_start
        assert assignment is not None
        own = node_start[:-1] + assignment
        others = np.where(self.states, node, np.inf)
        others[own] = np.inf
        cheapest_other = np.full(len(assignment), np.inf)
        np.minimum.at(cheapest_other, owners(node_start), others)
        paid_before = np.append(0.0, np.cumsum(node[own])[:-1])
        for variable, cost in enumerate((paid_before + cheapest_other).tolist()):
            if (bound := min(self.found.value, inquiry.bound_at(cost))) > -math.inf:
                yield _Part(self.states, Found(-math.inf, None, bound), (assignment, variable))
