"""A run as files for other programs."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from explorer.runs.additions import inequality_count, lengths_of
from explorer.runs.comparison import LETTERS, Comparison
from explorer.runs.history import Moment
from solver import Step
from solver.model.objective import Objective

_LONGEST_STEM = 60
_SECONDS_DIGITS = 6
_TRACE_COLUMNS = (
    *("iteration", "method", "c", "tree", "bound", "value", "gap", "status", "cycles", "cycle_lengths"),
    *("triplets", "clusters", "inequalities", "sweeps", "activity", "search_seconds", "sweep_seconds"),
)
_OWN_COLUMNS = ("quantity", "quantity_bound", "quantity_value")
_PROBABILITY_DIGITS = 15


def as_text_cell(text: str) -> str:
    """A name that a spreadsheet will not run as a formula."""
    return f"'{text}" if re.match(r"\s*[=+\-@]|[\t\r]", text) else text


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table whose text cells stay text."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([as_text_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return stream.getvalue()


def _cells(step: Step) -> tuple[object, ...]:
    return (
        *(step.iteration, step.options.method, step.options.c, step.options.tree, step.bound, step.value),
        *(None if step.value is None else step.gap, step.status, len(step.cycles)),
        *(" ".join(map(str, lengths_of(step.cycles))), len(step.triplets), len(step.clusters), inequality_count(step)),
        *(
            step.sweeps,
            step.activity,
            round(step.search_seconds, _SECONDS_DIGITS),
            round(step.sweep_seconds, _SECONDS_DIGITS),
        ),
    )


def _own_cells(step: Step, objective: Objective) -> tuple[object, ...]:
    """The bound and the value as the page gives them. A probability goes as text, since it can be beyond a float."""

    def cell(score: float) -> object:
        return objective.text(score, _PROBABILITY_DIGITS) if objective.exponential else objective.of(score)

    return objective.quantity, cell(step.bound), None if step.value is None else cell(step.value)


def trace_csv(moments: Sequence[Moment], objective: Objective) -> str:
    """One row for each iteration. The last columns are in the quantity of the `objective`."""
    rows = ((*_cells(each.step), int(each.by_hand), *_own_cells(each.step, objective)) for each in moments)
    return as_csv((*_TRACE_COLUMNS, "chosen_by_hand", *_OWN_COLUMNS), rows)


def comparison_csv(comparison: Comparison) -> str:
    """One row for each iteration of each run, from the common start."""
    rows = (
        (letter, *_cells(step), *_own_cells(step, run.history.model.objective))
        for letter, run in zip(LETTERS, comparison.runs, strict=False)
        for step in (comparison.start.step, *run.steps)
    )
    return as_csv(("run", *_TRACE_COLUMNS, *_OWN_COLUMNS), rows)


def file_stem(title: str) -> str:
    """A safe start for a download's name."""
    return re.sub(r"[^\w]+", "-", title.partition(".")[0]).strip("-").lower()[:_LONGEST_STEM] or "model"
