"""How a comparison has come out, in one sentence."""

from collections.abc import Sequence
from typing import NamedTuple

from explorer.drawing.charts import label_of
from explorer.drawing.quantity import own
from explorer.drawing.style import counted
from explorer.runs.comparison import LETTERS, Comparison, seconds_of
from explorer.views.run_controls import gap_of
from solver import Step
from solver.inspection import PROOFS


class _Run(NamedTuple):
    name: str
    steps: Sequence[Step]

    @property
    def last(self) -> Step:
        return self.steps[-1]


def verdict(comparison: Comparison) -> str:
    """On the steps that are on show: the proofs, quickest first, then the other runs, tightest bound first."""
    named = zip(LETTERS, comparison.runs, strict=False)
    runs = [_Run(f"{letter} ({label_of(run.options)})", run.steps[: comparison.shown]) for letter, run in named]
    started = [run for run in runs if run.steps]
    proofs = sorted((run for run in started if run.last.status in PROOFS), key=lambda run: seconds_of(run.steps))
    others = sorted((run for run in started if run.last.status not in PROOFS), key=lambda run: run.last.bound)

    clauses = [_proofs(proofs) if proofs else "no run has a proof"]
    clauses += [_without_a_proof(run, with_bound=not proofs) for run in others]
    clauses += [f"{run.name} has not started" for run in runs if not run.steps]
    sentence = "; ".join(clauses)
    is_final = len(started) == len(runs) and all(run.last.status == "stalled" for run in others)
    return f"{sentence[0].upper()}{sentence[1:]}." if is_final else f"So far, {sentence}."


def _proofs(runs: Sequence[_Run]) -> str:
    quickest, *slower = runs
    what = "the model infeasible" if quickest.last.status == "infeasible" else "the optimum"
    clauses = [f"{quickest.name} proved {what} in {_cost(quickest)}"]
    clauses += [f"{run.name} in {_cost(run)}" for run in slower]
    return ", ".join(clauses)


def _cost(run: _Run) -> str:
    return f"{seconds_of(run.steps):.3f}\N{NO-BREAK SPACE}s and {counted(len(run.steps), 'iteration')}"


def _without_a_proof(run: _Run, *, with_bound: bool) -> str:
    state = "stalled" if run.last.status == "stalled" else "stands"
    gap = "no feasible assignment" if run.last.value is None else f"a gap of {gap_of(run.last)}"
    bound = f" at a bound of {own(run.last.bound)}" if with_bound else ""
    return f"{run.name} {state}{bound} with {gap}"
