"""Iteration 0 of some models, solved ahead. It is most of a run's time, which matters where kernels run uncompiled."""

import dataclasses
import hashlib

from solver import Options, Step
from solver.inspection import Bounds, Problem, Snapshot, unpack_dual
from solver.support.arrays import ints


@dataclasses.dataclass(frozen=True)
class ReadyStart:
    """All that a run needs to go on from its iteration 0."""

    step: Step
    assignment: tuple[int, ...] | None
    dual: bytes

    def snapshot(self, problem: Problem) -> Snapshot:
        """The assignment is valued afresh."""
        incumbent = None if self.assignment is None else problem.evaluate(ints(self.assignment))
        bounds = Bounds.recorded(problem, self.step.bound, incumbent)
        return Snapshot(unpack_dual(self.dual, problem.potentials), 0, bounds)


READY_STARTS: dict[str, ReadyStart] = {}
"""By `key_of`. A host may fill it, but only with what this very code has computed."""


def key_of(problem: Problem, options: Options) -> str:
    """A digest of everything that iteration 0 depends on."""
    model, flat = problem.model, problem.model.flat
    settings = options.start, options.seed, options.tolerance, problem.working.conditioning
    digest = hashlib.sha256(repr((settings, sorted(model.evidence.items()), model.objective.least_value)).encode())
    for array in (model.states, flat.scope_start, flat.scopes, flat.tables):
        digest.update(hashlib.sha256(array.astype("<f8").tobytes()).digest())
    return digest.hexdigest()


def ready_start(problem: Problem, options: Options) -> ReadyStart | None:
    """None if iteration 0 has to be solved."""
    return READY_STARTS.get(key_of(problem, options)) if READY_STARTS else None
