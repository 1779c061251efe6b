"""What `solve` and `check` both print."""

import math
from collections.abc import Mapping

from explorer.runs.answers import answer_text, problem_text
from solver import Model, Result, Verdict
from solver.model.scale import LOOSEST_TOLERANCE
from solver.support.digits import to_the_tolerance


def finite(number: float) -> float | None:
    """For JSON, which has no infinity."""
    return number if math.isfinite(number) else None


def _number(number: float, tolerance: float) -> str:
    """To two digits past the tolerance's, so that a gap just under it shows."""
    return f"{number:z.6f}" if tolerance >= LOOSEST_TOLERANCE else to_the_tolerance(number, tolerance / 100)


def outcome_rows(model: Model, outcome: Result | Verdict) -> dict[str, str]:
    """The problem, and what is known of its optimum."""
    rows = {"problem": problem_text(model.objective)}
    tolerance = outcome.tolerance
    if outcome.status != "infeasible":
        if model.objective.kind != "score":  # a score is the value itself
            rows["answer"] = answer_text(model.objective, outcome)
        rows["value"] = "no feasible assignment found" if outcome.value is None else _number(outcome.value, tolerance)
        rows["bound"] = _number(outcome.bound, tolerance)
    if outcome.assignment is not None:
        rows["gap"] = _number(outcome.gap, tolerance)
        rows["tolerance"] = f"{tolerance:g}"
    return rows


def rows_text(rows: Mapping[str, str]) -> str:
    """A label and its text on each line."""
    return "\n".join(f"{label:<11}{text}" for label, text in rows.items())
