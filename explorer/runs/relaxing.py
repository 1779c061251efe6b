"""Solving one moment's relaxation in the background, so that the page never waits for it."""

import dataclasses
from collections.abc import Iterator

from explorer.runs.background import BackgroundWork, failure_of
from solver.inspection import Engine, Marginals, solve_relaxation


@dataclasses.dataclass(frozen=True)
class Relaxed:
    """How far the solving has got."""

    marginals: Marginals | None = None
    """The best solution so far; None before the first, and if the relaxation has none."""
    finished: bool = False
    failure: str = ""


class RelaxationSolver(BackgroundWork[Relaxed]):
    """It works on a copy."""

    def __init__(self, engine: Engine) -> None:
        super().__init__("Solving the relaxation", Relaxed())
        self._copies = [(engine.relaxation.copy(), dataclasses.replace(engine.bounds))]

    def _work(self) -> Iterator[Relaxed]:
        relaxation, bounds = self._copies.pop()  # so that they are freed when the work ends
        for marginals in solve_relaxation(relaxation, bounds, self._stopper.check):
            yield Relaxed(marginals, finished=marginals.converged)

    def _ending(self, error: Exception | None) -> Relaxed:
        return Relaxed(self._latest.marginals, finished=True, failure=failure_of(self.doing, error) if error else "")
