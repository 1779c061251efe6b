"""Why a model has no solution: tables that cannot all be allowed, and of which none can be spared.

Tables are left out for as long as the solver proves that there is still no solution, in runs that double after each
success. The observations are then left out in the same way.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator

import numpy as np

from solver.model.factors import flatten
from solver.model.model import Model
from solver.model.objective import Objective
from solver.questions.answers import AnswerStatus, Conflict
from solver.questions.inquiry import Inquiry, solved
from solver.questions.question import Question
from solver.support.arrays import row_maxima, starts


def _shrink(items: list[int], is_conflict: Callable[[list[int]], bool]) -> Iterator[float]:
    """Remove from a conflict all that it can spare. It is a conflict at every moment."""
    needed, run, total = 0, 1, len(items)
    while needed < len(items):
        yield 1 - (len(items) - needed) / total
        run = min(run, len(items) - needed)
        if is_conflict(fewer := items[:needed] + items[needed + run :]):
            items[:], run = fewer, 2 * run
        elif run > 1:
            run //= 2
        else:
            needed += 1


class ConflictQuestion(Question[Conflict]):
    """The tables are minimal even with all the evidence."""

    def __init__(self, inquiry: Inquiry) -> None:
        super().__init__(inquiry)
        self._tables: list[int] | None = None
        self._observations = sorted(inquiry.model.evidence)
        self._by_upper_bound = False

    def answer(self, status: AnswerStatus) -> Conflict:
        """See `Question`."""
        if self._tables is None:
            return Conflict(status, None)
        return Conflict(status, tuple(self._tables), tuple(self._observations), self._by_upper_bound)

    def work(self) -> Iterator[float]:
        """See `Question`."""
        model, flat = self.inquiry.model, self.inquiry.model.flat
        if self.inquiry.best.assignment is not None:
            return
        forbidding = np.flatnonzero(row_maxima(-flat.tables, flat.table_start) == np.inf).tolist()
        if self._is_conflict(forbidding, self._observations):
            tables = self._tables = forbidding
        elif model.objective.least_value > -math.inf and self.inquiry.solve() is None:
            tables, self._by_upper_bound = list(range(model.factor_count)), True
            self._tables = tables
        else:
            return
        yield from _shrink(tables, lambda fewer: self._is_conflict(fewer, self._observations))
        for _ in _shrink(self._observations, lambda fewer: self._is_conflict(tables, fewer)):
            yield 1.0

    def _is_conflict(self, tables: list[int], observations: list[int]) -> bool:
        found, _ = solved(self._with_only(tables, observations), self.inquiry.options, self.inquiry.stopper)
        return found.assignment is None

    def _with_only(self, tables: list[int], observations: list[int]) -> Model:
        """Unless the upper bound is at stake, only what a table forbids matters. One left out costs nothing."""
        model, flat = self.inquiry.model, self.inquiry.model.flat
        is_kept, arities = np.isin(np.arange(model.factor_count), tables), np.diff(flat.scope_start)
        entries, objective = flat.tables[np.repeat(is_kept, np.diff(flat.table_start))], Objective()
        if self._by_upper_bound:
            spared = math.fsum(np.maximum(row_maxima(flat.tables, flat.table_start)[~is_kept], 0.0).tolist())
            objective = dataclasses.replace(objective, least_value=model.objective.least_value - spared)
        else:
            entries = np.where(entries == -np.inf, -np.inf, 0.0)
        part = flatten(model.states, starts(arities[is_kept]), flat.scopes[np.repeat(is_kept, arities)], entries)
        return Model(
            model.states, part, evidence={each: model.evidence[each] for each in observations}, objective=objective
        )
