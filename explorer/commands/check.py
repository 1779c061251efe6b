"""Check a proof that solve --proof wrote, in exact arithmetic, and say what it proves.

The exit code is 0 if the proof holds, 1 if it does not, and 2 for bad input or a report that cannot be written.
"""

import argparse
import dataclasses
import json
from pathlib import Path

from explorer.commands.model_arguments import add_model_arguments, read_model
from explorer.commands.outputs import print_report
from explorer.commands.reports import finite, outcome_rows, rows_text
from explorer.commands.terminal import say
from solver import Model, Verdict
from solver.api import check, read_proof
from solver.formats import blamed_on
from solver.model.scale import Survey
from solver.support.kernels import clock

JSON_VERSION = 1
_MEANING = {
    "optimal": "no assignment beats the proof's by {tolerance:g} or more",
    "bounded": "no assignment is worth more than the bound, but the gap is open",
    "infeasible": "every assignment is forbidden",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_model_arguments(parser)
    parser.add_argument("proof", type=Path, metavar="FILE", help="the proof, from solve --proof or the page's Export")
    parser.add_argument("--json", action="store_true", help="print what has been proved as one JSON object")


def run(arguments: argparse.Namespace) -> None:
    """Read, check and report. A proof that does not hold raises `ProofError`."""
    started = clock()
    proof = read_proof(arguments.proof)  # first, since a large model is slow to read
    model = read_model(arguments)
    for notice in model.notices:
        say(notice)
    with blamed_on(arguments.proof.name):
        verdict = check(model, proof)
    if _is_loosely_optimal(model, verdict):
        say(f"The proof has a tolerance of {verdict.tolerance:g}, so it is optimal with a gap of {verdict.gap:g}.")
    describe = _as_json if arguments.json else _as_text
    print_report(describe(model, verdict, clock() - started))


def _is_loosely_optimal(model: Model, verdict: Verdict) -> bool:
    """A proof states its own tolerance, and someone else's may be wide for this model's units."""
    return verdict.status == "optimal" and verdict.gap >= Survey.of(model.flat).scale().tolerance


def _as_json(model: Model, verdict: Verdict, elapsed: float) -> str:
    report = {
        "version": JSON_VERSION,
        "status": verdict.status,
        "value": verdict.value,
        "bound": finite(verdict.bound),
        "gap": finite(verdict.gap),
        "tolerance": verdict.tolerance,
        "seconds": elapsed,
        "summary": verdict.summary,
        "names": model.names or None,
        "assignment": verdict.assignment,
    }
    return json.dumps(report, allow_nan=False)


def _as_text(model: Model, verdict: Verdict, elapsed: float) -> str:
    meaning = _MEANING[verdict.status].format(tolerance=verdict.tolerance)
    rows = {"proof": "holds", "status": f"{verdict.status} ({meaning})"}
    # The answer then gives both ends of the gap, instead of calling the value the optimum.
    shown = dataclasses.replace(verdict, status="bounded") if _is_loosely_optimal(model, verdict) else verdict
    rows |= outcome_rows(model, shown)
    rows["reasoning"] = verdict.summary
    rows["seconds"] = f"{elapsed:.3f}"
    return rows_text(rows)
