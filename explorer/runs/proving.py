"""A proof of what one moment shows, and the check of that proof.

The page's runs record no proof: that would slow each step, and keep some tools from `auto`. So a second run records
one. It repeats the paper's steps exactly. From the first step of `auto` or ADLP, it runs `auto` until that reaches the
bound on show. Nothing is taken from the first run on trust, so this also tests a saved one.
"""

import dataclasses
import itertools
import threading
from collections.abc import Iterator
from typing import Literal, TypeAlias

from explorer.runs.background import BackgroundWork, failure_of
from explorer.runs.history import Moment, keeps_dual, replay
from solver import Options, ProofError, Step, Verdict
from solver.inspection import Engine, Problem, check_proof
from solver.support.arrays import ints
from solver.support.kernels import clock
from solver.support.stopping import Stopper

Finding: TypeAlias = Literal["confirmed", "refuted", "weaker"]

# With fewer tools `auto` can be much slower. It gets these seconds, and so many times what the first run took.
_LEAST_SECONDS = 30.0
_TIMES_THE_RUN = 10.0
# The first run's time may come from a file.
_MOST_SECONDS = 1800.0


@dataclasses.dataclass(frozen=True)
class Written:
    """A proof's file."""

    data: bytes
    solved_again: bool
    """Whether `auto` made it, rather than the very steps on show."""


def write_proof(problem: Problem, moment: Moment, stop: threading.Event | None = None) -> Written:
    """A proof of the moment's bound; or, if the time runs out, of the lowest that was reached. It moves no history."""
    line, claim = moment.lineage(), moment.step
    stopper = Stopper(stop)
    engine = Engine(problem, stopper, writes_proof=True)
    repeated = list(itertools.takewhile(lambda each: not keeps_dual(each.step), line))
    for each in repeated:
        replay(each, engine)
    if moment.incumbent:
        engine.bounds.offer(ints(moment.incumbent.assignment))

    solved_again = len(repeated) < len(line)
    if solved_again:
        run_seconds = sum(each.step.search_seconds + each.step.sweep_seconds for each in line)
        stopper.deadline = clock() + min(_LEAST_SECONDS + _TIMES_THE_RUN * max(run_seconds, 0.0), _MOST_SECONDS)
        options = Options(method="auto", seed=claim.options.seed, tolerance=claim.options.tolerance)
        while engine.step(options).status is None and (moment.proved or engine.bounds.bound > claim.bound):
            pass
    Stopper(stop).check()  # a stop is no result, though the end of the time is
    return Written(engine.proof(), solved_again)


def finding_of(verdict: Verdict, claim: Step) -> Finding:
    """What a proof that holds makes of a step's record. The step's own tolerance decides, not the proof's."""
    ceiling = claim.value if claim.status == "optimal" and claim.value is not None else claim.bound
    if verdict.value is not None and verdict.value - ceiling >= claim.tolerance:
        return "refuted"
    return "confirmed" if verdict.bound <= ceiling or verdict.bound - ceiling < claim.tolerance else "weaker"


@dataclasses.dataclass(frozen=True)
class Checked:
    """How far a check has got."""

    written: Written | None = None
    verdict: Verdict | None = None
    finding: Finding | None = None
    failure: str = ""
    """Why there is no verdict."""

    @property
    def finished(self) -> bool:
        """Whether there is a verdict, or will be none."""
        return bool(self.verdict or self.failure)


class Check(BackgroundWork[Checked]):
    """Writes a moment's proof and has the checker read it."""

    def __init__(self, problem: Problem, moment: Moment) -> None:
        super().__init__("The check", Checked())
        self._problem = problem
        self._moment = moment

    def _work(self) -> Iterator[Checked]:
        written = write_proof(self._problem, self._moment, self._stopper.request)
        yield Checked(written)
        try:
            verdict = check_proof(self._problem.model, written.data, self._stopper.check)
        except ProofError as error:
            yield Checked(written, failure=f"The checker rejects the proof: {error}.")
        else:
            yield Checked(written, verdict, finding_of(verdict, self._moment.step))

    def _ending(self, error: Exception | None) -> Checked:
        assert error is not None  # the work's last news is always finished
        return Checked(failure=failure_of(self.doing, error))
