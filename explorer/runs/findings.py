"""What has been found out about a history's moments, beside the run: relaxations, diagnoses, checks and replies."""

import copy

import numpy as np

from explorer.runs.asking import Asking, Interview, Margins, Query
from explorer.runs.diagnosis import Diagnosis
from explorer.runs.history import History, Moment
from explorer.runs.proving import Check, Finding
from explorer.runs.relaxing import RelaxationSolver
from solver import Options
from solver.support.arrays import ints


class Findings:
    """They belong to one history. The properties speak of its current moment."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._relaxing: tuple[Moment, RelaxationSolver] | None = None
        self._checks: dict[Moment, Check] = {}
        self._interview: tuple[Moment, Interview] | None = None
        self.diagnoses: dict[Moment, Diagnosis] = {}

    def for_copy(self, history: History) -> "Findings":
        """The finished checks, for a copy of the history."""
        twin = Findings(history)
        twin._checks = {moment: check for moment, check in copy.copy(self._checks).items() if check.shown.finished}
        return twin

    @property
    def relaxing(self) -> RelaxationSolver | None:
        """The solver of the relaxation, if one has been started and not given up."""
        if self._relaxing is None:
            return None
        moment, solver = self._relaxing
        return solver if moment is self._history.current and not solver.cancelled else None

    def start_relaxing(self) -> RelaxationSolver:
        """Have the relaxation solved, in place of any other moment's."""
        solver = self.relaxing
        if solver is None:
            self._stop_relaxing()
            solver = RelaxationSolver(self._history.engine)
            self._relaxing = self._history.current, solver
        return solver

    def _stop_relaxing(self) -> None:
        if self._relaxing:
            self._relaxing[1].cancel()

    @property
    def check(self) -> Check | None:
        """The check of the proof, if one has been started and not given up."""
        check = self._checks.get(self._history.current)
        return None if check is None or check.cancelled else check

    @property
    def running_check(self) -> Check | None:
        """There is at most one. It goes on while the user looks at other moments."""
        return next((check for check in self._checks.values() if check.running), None)

    @property
    def finding(self) -> Finding | None:
        """What the check has made of the moment."""
        return self.check.shown.finding if self.check else None

    @property
    def is_unchecked(self) -> bool:
        """Whether the bound rests on the word of a file."""
        return self._history.is_reopened and self.finding != "confirmed"

    def start_checking(self) -> Check:
        """Have the proof written and checked, in place of any other that is under way."""
        self.stop_checking()
        here = self._history.current
        check = self._checks[here] = Check(self._history.problem, here)
        return check

    def stop_checking(self) -> None:
        """Free the core. A check that is complete is kept."""
        for check in self._checks.values():
            check.cancel()
            check.catch_up(0)

    @property
    def _asked(self) -> dict[Query, Asking]:
        return self._interview[1].asked if self._interview and self._interview[0] is self._history.current else {}

    def asked(self, query: Query) -> Asking | None:
        """The latest try at a question, if there has been one."""
        return self._asked.get(query)

    @property
    def latest_question(self) -> Asking | None:
        """The one that was asked last."""
        return next(reversed(self._asked.values()), None)

    @property
    def running_question(self) -> Asking | None:
        """There is at most one. It goes on while the user looks at other moments."""
        return self._interview[1].running if self._interview else None

    def margins_at(self, moment: Moment) -> tuple[float | None, ...] | None:
        """Those of a moment's own assignment, if they have been asked for."""
        asking = self._interview[1].asked.get(Margins()) if self._interview else None
        if asking is None or moment.incumbent is None or asking.shown.optimum is None:
            return None
        is_its_own = np.array_equal(asking.shown.optimum, moment.incumbent.assignment)
        return (asking.shown.margins or None) if is_its_own else None

    def ask(self, query: Query, options: Options) -> None:
        """Have a question answered, in place of any other that is under way."""
        here = self._history.current
        if self._interview is None or self._interview[0] is not here:
            self.stop_asking()
            start = ints(here.incumbent.assignment) if here.incumbent else None
            self._interview = here, Interview(self._history.model, options, start)
        self._interview[1].ask(query)

    def stop_asking(self) -> None:
        """Free the core. What has been found is kept."""
        if self._interview:
            self._interview[1].stop()

    def stop(self) -> None:
        """Give up whatever is unfinished."""
        if self._interview:
            self._interview[1].rest()
        self._stop_relaxing()
        self.stop_checking()
