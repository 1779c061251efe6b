"""An answer in the terms of the model's author: in words, as JSON, and as a table of names."""

import csv
import io
import math
import re
import sys
from collections.abc import Sequence
from typing import Any

from solver import Result, Step, Verdict
from solver.model.model import Model
from solver.model.objective import Objective
from solver.model.scale import LOOSEST_TOLERANCE
from solver.support.digits import to_the_tolerance

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?")
# Two digits past the tolerance's own are printed, so that a gap just under it shows.
_EXTRA_DIGITS = 2
_FEWEST_DIGITS = 6
_MARGIN_DIGITS = 12  # a difference of two sums has rounding in its last few
_FLOAT_DIGITS = 17  # as many as tell any two floats apart


def problem_text(objective: Objective) -> str:
    """The problem in one line, with a guess called a guess."""
    return f"{objective.problem} (a guess)" if objective.guessed else objective.problem


def quantity_text(objective: Objective, value: float, tolerance: float) -> str:
    """With the digits that the tolerance vouches for, which are enough to tell an open gap."""
    if objective.exponential:  # an error in the logarithm is a relative one in the quantity
        digits = _EXTRA_DIGITS - math.floor(math.log10(tolerance))
        return objective.text(value, digits=min(max(_FEWEST_DIGITS, digits), _FLOAT_DIGITS))
    return to_the_tolerance(objective.of(value), min(tolerance, LOOSEST_TOLERANCE) / 10**_EXTRA_DIGITS)


def _margin_text(objective: Objective, tolerance: float) -> str:
    """A wide tolerance can exceed the quantity itself, as where the offset cancels a huge value."""
    if tolerance <= LOOSEST_TOLERANCE:
        return ""
    return f", to within {tolerance:g}" + (" in its logarithm" if objective.exponential else "")


def answer_text(objective: Objective, step: Step | Result | Verdict) -> str:
    """The best quantity found so far, and unless that is proved optimal, how good any can be."""
    extreme = "minimum" if objective.sense == "min" else "maximum"
    found = "none found"
    if step.value is not None:
        best = quantity_text(objective, step.value, step.tolerance)
        if step.status == "optimal":
            return f"the {extreme} {objective.quantity} is {best}{_margin_text(objective, step.tolerance)}"
        found = f"{objective.quantity} {best}"
    if not math.isfinite(step.bound):
        return found
    side = "at least" if objective.sense == "min" else "at most"
    limit = quantity_text(objective, step.bound, step.tolerance)
    return f"{found}; the {extreme} {objective.quantity} is {side} {limit}"


def camps(model: Model, assignment: Sequence[int] | None) -> tuple[list[str], list[str]] | None:
    """For a signed network, the names of the nodes in state 0 and of those in state 1."""
    if assignment is None or model.objective.kind != "signed" or model.states.max() > 2:
        return None
    sides: tuple[list[str], list[str]] = ([], [])
    for variable, state in enumerate(assignment):
        sides[state].append(model.name(variable))
    return sides


def _as_float(objective: Objective, value: float | None) -> float | None:
    """The quantity, if a float can hold it."""
    if value is None or not math.isfinite(value):
        return None
    quantity = objective.of(value)
    underflows = objective.exponential and quantity < sys.float_info.min
    return None if underflows or math.isinf(quantity) else quantity


def objective_json(model: Model, result: Result) -> dict[str, Any]:
    """The field `objective` of `solve --json`."""
    objective = model.objective
    value = result.value
    bound = result.bound
    return {
        "kind": objective.kind,
        "problem": objective.problem,
        "guessed": objective.guessed,
        "quantity": objective.quantity,
        "sense": objective.sense,
        "value": _as_float(objective, value),
        "bound": _as_float(objective, bound),
        "value_text": None if value is None else quantity_text(objective, value, result.tolerance),
        "bound_text": quantity_text(objective, bound, result.tolerance) if math.isfinite(bound) else None,
        "camps": camps(model, result.assignment),
    }


def _cell(name: str) -> str:
    """A name that a spreadsheet will not run as a formula. A spin's +1 or -1 is harmless, and stays a number."""
    return f"'{name}" if _FORMULA.match(name) and not _NUMBER.fullmatch(name) else name


def _margin_cell(margin: float | None) -> str:
    return "" if margin is None else f"{margin:.{_MARGIN_DIGITS}g}"


def write_csv(model: Model, assignment: Sequence[int], margins: Sequence[float | None] | None = None) -> str:
    """An assignment as a table, with a row for each variable: its name, its state's, and perhaps its margin."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(("variable", "state") if margins is None else ("variable", "state", "margin"))
    for variable, state in enumerate(assignment):
        names = _cell(model.name(variable)), _cell(model.state_name(variable, state))
        writer.writerow(names if margins is None else (*names, _margin_cell(margins[variable])))
    return stream.getvalue()
