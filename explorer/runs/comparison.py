"""Several configurations from one starting dual."""

import copy
import threading
from collections.abc import Callable, Sequence

from explorer.runs.history import History, Moment
from solver import Options, Step
from solver.support.kernels import compile_kernels

LETTERS = "ABCD"
FEWEST_RUNS = 2
MOST_RUNS = len(LETTERS)
FIRST_LINE_UP = tuple(Options(method=method) for method in ("triplet", "cycle", "triplet+cycle"))
# Timed steps take turns across all tabs, so that they do not compete for a core.
_one_at_a_time = threading.Lock()


def is_an_end(moment: Moment) -> bool:
    """Whether more steps with the same options could change nothing."""
    return moment.proved or moment.step.status == "stalled"


class Contender:
    """One configuration. It has a history of its own, so its steps are stored and checked like any others."""

    def __init__(self, options: Options, common: History) -> None:
        """It goes on from the current moment of `common`."""
        self.options = options
        self.history = common.continued_from(common.current)
        self._first = len(self.history.moments)

    @property
    def moments(self) -> list[Moment]:
        """Those since the common start."""
        return self.history.moments[self._first :]

    @property
    def steps(self) -> list[Step]:
        """Their records."""
        return [moment.step for moment in self.moments]

    def moment_at(self, shown: int) -> Moment:
        """Where it stands when this many steps are on show."""
        return self.history.moments[min(self._first - 1 + shown, len(self.history.moments) - 1)]

    @property
    def ended(self) -> bool:
        """Whether more steps could change nothing."""
        return len(self.history.moments) > self._first and is_an_end(self.history.current)


def seconds_of(steps: Sequence[Step]) -> float:
    """The time that these steps took."""
    return sum(step.search_seconds + step.sweep_seconds for step in steps)


class Comparison:
    """Runs from one moment of a history, which they leave as it is. `shown` is how many of their steps are on show."""

    def __init__(self, history: History, start: Moment, configurations: Sequence[Options]) -> None:
        self.start = start
        self._common = history.continued_from(start)
        self.graph = self._common.engine.beliefs.graph
        self._common.rest()
        self.runs = [Contender(options, self._common) for options in configurations]
        self.shown = 0
        self.saved_ends: frozenset[Moment] = frozenset()
        """What `ends` was when it was last saved."""

    @property
    def length(self) -> int:
        """The steps of the longest run."""
        return max(len(run.moments) for run in self.runs)

    @property
    def ends(self) -> frozenset[Moment]:
        """The last moment of each run that has taken a step."""
        return frozenset(run.history.current for run in self.runs) - {self.start}

    @property
    def unsaved(self) -> bool:
        """Whether it has steps that no saved file holds."""
        return not self.ends <= self.saved_ends

    @property
    def can_step(self) -> bool:
        """Whether there is a later iteration to show."""
        return self.shown < self.length or not (self.start.proved or all(run.ended for run in self.runs))

    def lined_up(self, configurations: Sequence[Options]) -> "Comparison":
        """A comparison with another line-up. The runs that stay keep their steps, and are shared with this one."""
        existing = {run.options: run for run in self.runs}
        other = copy.copy(self)
        other.runs = [
            existing.pop(each) if each in existing else Contender(each, self._common) for each in configurations
        ]
        other.go_to(self.shown)
        return other

    def answer_to(self, stop: threading.Event) -> None:
        """From now on, this is the request that stops its runs."""
        for history in (self._common, *(run.history for run in self.runs)):
            history.stopper.request = stop

    def rest(self) -> None:
        """Free the runs' engines. The next step restores them."""
        for run in self.runs:
            run.history.rest()

    def go_to(self, shown: int) -> None:
        """Show an iteration that some run has reached."""
        self.shown = min(max(shown, 0), self.length)

    def step(self) -> None:
        """Bring every run to the next iteration."""
        for run in self.runs:
            while len(run.moments) <= self.shown and self._can_advance(run):
                self._advance(run)
        self.go_to(self.shown + 1)

    def repeat(self, counts: Sequence[int], report: Callable[[float], None]) -> None:
        """Give each run so many steps, unless it ends first. `report` gets the share of them that is done."""
        try:
            for run, count in zip(self.runs, counts, strict=True):
                while len(run.moments) < count and self._can_advance(run):
                    report(sum(len(each.moments) for each in self.runs) / sum(counts))
                    self._advance(run)
        finally:  # a stop drops only the unfinished step
            self.go_to(self.length)

    def finish(self, seconds: float, report: Callable[[int, Contender, float], None]) -> None:
        """Step each run in turn until it ends or has had `seconds` more. `report` gets the share of them used."""
        try:
            for number, run in enumerate(self.runs):
                spent = 0.0
                while spent < seconds and self._can_advance(run):
                    self._advance(run)
                    spent += seconds_of([run.history.current.step])
                    report(number, run, min(spent / seconds, 1.0))
        finally:  # a stop drops only the unfinished step
            self.go_to(self.length)

    def _can_advance(self, run: Contender) -> bool:
        return not (run.ended or self.start.proved or run.history.stopper.request.is_set())

    def _advance(self, run: Contender) -> None:
        stopper = run.history.stopper
        compile_kernels(stopper.request)  # or one run might be timed uncompiled, and the next compiled
        stopper.check()
        with _one_at_a_time:
            run.history.step(run.options)
        if run.ended:
            run.history.rest()
