"""The checker, with the project's own errors and a summary in words."""

import dataclasses
import math
from collections.abc import Callable
from typing import Literal

from solver.model.model import Model
from solver.proof.checker.reading import MAX_PROOF_BYTES, ProofError, ProofFile, RefusedError
from solver.proof.checker.verdict import check
from solver.proof.summary import summary_of
from solver.support.errors import InputError

__all__ = ["MAX_PROOF_BYTES", "ProofError", "Verdict", "check_proof"]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Verdict:
    """What the checker derived from a proof."""

    status: Literal["optimal", "bounded", "infeasible"]
    value: float | None
    """Of the proof's assignment, on the model's tables."""
    bound: float
    """No assignment is worth more. It can differ from the run's in its last digits."""
    tolerance: float
    """The proof states it. The status is `optimal` only with a gap under this."""
    assignment: tuple[int, ...] | None = dataclasses.field(repr=False)
    summary: str = dataclasses.field(repr=False)
    """The reasoning, in a few sentences."""

    @property
    def gap(self) -> float:
        """The bound less the value."""
        return math.inf if self.value is None else self.bound - self.value


def check_proof(model: Model, data: bytes, poll: Callable[[], None] = lambda: None) -> Verdict:
    """Raises `ProofError` if the proof does not hold, and `InputError` if it cannot be read or is over a limit."""
    try:
        proved = check(model, data, poll, model.objective.least_value)
    except RefusedError as refusal:
        raise InputError(str(refusal)) from None
    return Verdict(
        status="infeasible" if proved.bound == -math.inf else "optimal" if proved.is_optimal else "bounded",
        value=proved.value,
        bound=proved.bound,
        tolerance=proved.tolerance,
        assignment=proved.assignment,
        summary=summary_of(proved, ProofFile(data)),
    )
