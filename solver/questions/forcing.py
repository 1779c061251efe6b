"""Questions that force states: one what-if, all the max-marginals, and the edges that optima frustrate.

Each is first put to a local search round the optimum, and only if that is too long to the solver. Every assignment that
is met on the way counts for all its states at once.
"""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from solver.questions.answers import AnswerStatus, Frustration, MaxMarginals, WhatIf
from solver.questions.inquiry import NOTHING_KNOWN, Found, Inquiry, UnfinishedError
from solver.questions.question import Question
from solver.support.arrays import Ints, owners, row_maxima


class WhatIfQuestion(Question[WhatIf]):
    """The best solution with some states."""

    def __init__(self, inquiry: Inquiry, forced: Mapping[int, int], notices: tuple[str, ...] = ()) -> None:
        super().__init__(inquiry)
        self._notices = notices
        self._forced = forced
        self._found = NOTHING_KNOWN

    def work(self) -> Iterator[float]:
        """See `Question`."""
        inquiry, best = self.inquiry, self.inquiry.solve()
        if best is None or all(best[variable] == state for variable, state in self._forced.items()):
            self._found = inquiry.best
            return
        yield 0.0
        inquiry.prepare(with_cycles=False)
        try:
            self._found = inquiry.search_near(self._forced)
            if not self._found.is_exact:
                yield 0.5
                self._found = inquiry.solve_within(inquiry.only(self._forced), self._found)
        except UnfinishedError as stop:
            self._found = stop.found
            raise

    def answer(self, status: AnswerStatus) -> WhatIf:
        """See `Question`."""
        best, (value, assignment, bound) = self.inquiry.best, self._found
        if assignment is None:
            return WhatIf(status, None, min(bound, best.bound), None, None, (), self._notices)
        changed = tuple(np.flatnonzero(assignment != best.assignment).tolist())
        return WhatIf(status, value, bound, tuple(assignment.tolist()), best.value - value, changed, self._notices)


class MaxMarginalsQuestion(Question[MaxMarginals]):
    """The best value with each state of each variable."""

    def __init__(self, inquiry: Inquiry) -> None:
        super().__init__(inquiry)
        self._values = np.full(inquiry.node_start[-1], -np.inf)
        self._bounds = np.full(inquiry.node_start[-1], np.inf)

    def _meet(self, found: Found) -> None:
        if found.assignment is not None:
            own = self.inquiry.node_start[:-1] + found.assignment
            self._values[own] = np.maximum(self._values[own], found.value)

    def _settle(self, entry: int, found: Found) -> None:
        self._meet(found)
        self._bounds[entry] = min(self._bounds[entry], found.bound)

    def _open_entries(self) -> Iterator[tuple[int, dict[int, int]]]:
        node_start = self.inquiry.node_start
        for entry, variable in enumerate(owners(node_start).tolist()):
            if self._values[entry] < self._bounds[entry]:
                yield entry, {variable: entry - int(node_start[variable])}

    def work(self) -> Iterator[float]:
        """The quick answers come first, so that a stop leaves as few open as it can. Another call goes on."""
        inquiry = self.inquiry
        if (best := inquiry.solve()) is None:
            return
        self._meet(inquiry.best)
        self._bounds = np.minimum(self._bounds, inquiry.best.value)
        if inquiry.is_mirrored:
            self._meet(Found(inquiry.value_of(1 - best), 1 - best, inquiry.best.value))
            self._bounds[:] = self._values
            return
        inquiry.prepare(with_cycles=True)
        self._bounds = np.minimum(self._bounds, list(map(inquiry.bound_at, inquiry.costs.node.tolist())))
        done, total = 0, int(np.count_nonzero(self._values < self._bounds))
        for by_solver in (False, True):
            for entry, forced in self._open_entries():
                yield done / total
                known = Found(float(self._values[entry]), None, float(self._bounds[entry]))
                try:
                    if by_solver:
                        self._settle(entry, inquiry.solve_within(inquiry.only(forced), known))
                    else:
                        self._settle(entry, inquiry.search_near(forced, known.value))
                except UnfinishedError as stop:
                    self._settle(entry, stop.found)
                    raise
                done += bool(self._values[entry] >= self._bounds[entry])

    def answer(self, status: AnswerStatus) -> MaxMarginals:
        """See `Question`."""
        self._meet(self.inquiry.best)
        # A finished entry is exact only to within the tolerance, so a later assignment may have passed its bound.
        bounds = np.maximum(np.minimum(self._bounds, self.inquiry.best.bound), self._values)
        cuts = self.inquiry.node_start[1:-1]
        return MaxMarginals(status, tuple(np.split(self._values.copy(), cuts)), tuple(np.split(bounds, cuts)))


class FrustrationQuestion(Question[Frustration]):
    """For each edge, whether some optimum disappoints its table, and whether some optimum pleases it."""

    def __init__(self, inquiry: Inquiry) -> None:
        super().__init__(inquiry)
        flat = inquiry.model.flat
        self._edges = np.flatnonzero(np.diff(flat.scope_start) == 2)
        self._peaks = row_maxima(flat.tables, flat.table_start)[self._edges]
        self._is_disappointed, self._is_pleased, self._is_settled = np.zeros((3, len(self._edges)), dtype=np.bool_)

    def _meet(self, optimum: Ints) -> None:
        flat = self.inquiry.model.flat
        falls_short = flat.tables[flat.entries(optimum)[self._edges]] < self._peaks
        self._is_disappointed |= falls_short
        self._is_pleased |= ~falls_short
        self._is_settled |= self._is_disappointed & self._is_pleased

    def _other_ways(self, edge: int, best: Ints) -> Iterator[dict[int, int]]:
        """The states of its ends that would go the other way. Of two mirror images, one will do."""
        model, factor = self.inquiry.model, self._edges[edge]
        u, v = model.flat.scopes[model.flat.scope_start[factor] :][:2].tolist()
        table = model.flat.tables[model.flat.table_start[factor] :]
        for (a, b), score in zip(
            itertools.product(range(model.states[u]), range(model.states[v])), table, strict=False
        ):
            if (score < self._peaks[edge]) != self._is_disappointed[edge]:
                is_repeat = self.inquiry.is_mirrored and a != best[u] and table[3 - 2 * a - b] == score
                if not is_repeat:
                    yield {u: a, v: b}

    def work(self) -> Iterator[float]:
        """See `Question`."""
        inquiry = self.inquiry
        if (best := inquiry.solve()) is None:
            self._edges = self._edges[:0]
            return
        self._meet(best)
        inquiry.prepare(with_cycles=True)
        not_optimal = math.nextafter(inquiry.best.value - inquiry.tolerance, -math.inf)
        for edge in range(len(self._edges)):
            yield edge / len(self._edges)
            for forced in () if self._is_settled[edge] else self._other_ways(edge, best):
                found = inquiry.search_near(forced, not_optimal)
                if found.value <= not_optimal < found.bound:
                    found = inquiry.solve_within(inquiry.only(forced), Found(not_optimal, None, found.bound))
                if found.value > not_optimal and found.assignment is not None:
                    self._meet(found.assignment)
                    break
            self._is_settled[edge] = True

    def answer(self, status: AnswerStatus) -> Frustration:
        """See `Question`."""
        groups: dict[tuple[bool, bool] | None, list[int]] = {
            (True, False): [],
            (True, True): [],
            (False, True): [],
            None: [],
        }
        for edge, factor in enumerate(self._edges.tolist()):
            seen = bool(self._is_disappointed[edge]), bool(self._is_pleased[edge])
            groups[seen if self._is_settled[edge] else None].append(factor)
        return Frustration(status, *map(tuple, groups.values()))
