"""What has been found out about a history's moments, beside the run: relaxations, diagnoses and checks."""

import copy

from explorer.runs.diagnosis import Diagnosis
from explorer.runs.history import History, Moment
from explorer.runs.proving import Check, Finding
from explorer.runs.relaxing import RelaxationSolver


class Findings:
    """They belong to one history. The properties speak of its current moment."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._relaxing: tuple[Moment, RelaxationSolver] | None = None
        self._checks: dict[Moment, Check] = {}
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

    def stop(self) -> None:
        """Give up whatever is unfinished."""
        self._stop_relaxing()
        self.stop_checking()
