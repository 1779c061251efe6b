"""An experiment as tables: results.csv, and the medians and runs that the report shows."""

import bisect
import dataclasses
import itertools
import math
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence

from explorer.drawing.numbers import short
from explorer.experiments.records import VERSION, Experiment, Run, used_options
from explorer.storage.exports import as_csv
from solver.support.digits import to_the_tolerance

_SETTING = ("c", "tree", "start")
_MEASURES = (
    "value",
    "bound",
    "gap",
    "seconds",
    "iterations",
    "clusters",
    "first_bound",
    "first_seconds",
    "search_seconds",
    "cpu_seconds",
    "reading_seconds",
)
_CYCLES = ("cycles", "median_cycle_length", "longest_cycle")
COLUMNS = ("model", "method", *_SETTING, "status", *_MEASURES, *_CYCLES, "time_limit", "message", "version")
_MEASURED_HEADINGS = (
    "Seconds",
    "Bound",
    "Value",
    "Gap",
    "First bound",
    "First seconds",
    "Iterations",
    "Clusters",
    "Cycles",
    "Median cycle",
    "Longest cycle",
)
NOTHING = "–"


@dataclasses.dataclass(frozen=True)
class Table:
    """Plain text, which whoever shows it must escape."""

    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]

    def as_text(self) -> str:
        """In columns, for a terminal."""
        lines = [self.headings, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        texts = []
        for label, *numbers in lines:
            cells = [label.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]
            texts.append("  ".join(cells))
        return "\n".join(texts)


def length_counts(runs: Iterable[Run]) -> dict[int, int]:
    """How many of the runs' cycles had each length, from the shortest."""
    counts: Counter[int] = Counter()
    for run in runs:
        counts.update(dict(run.cycle_lengths))
    return dict(sorted(counts.items()))


def _cycle_figures(runs: Iterable[Run]) -> tuple[int, int | None, int | None]:
    """The number of cycles, their (lower) median length, and the longest."""
    if not (counts := length_counts(runs)):
        return 0, None, None
    lengths = list(counts)
    running = list(itertools.accumulate(counts.values()))
    total = running[-1]
    median = lengths[bisect.bisect_left(running, total / 2)]
    return total, median, lengths[-1]


def results_csv(experiment: Experiment) -> str:
    """One row a run. A cell is empty where there is no finite number, or the method does not read the option."""

    def cells(run: Run) -> Iterable[object]:
        yield from (run.model, run.options.method, *map(used_options(run.options).get, _SETTING), run.status)
        for number in (*(getattr(run, name) for name in _MEASURES), *_cycle_figures([run])):
            yield number if run.has_result and number is not None and math.isfinite(number) else None
        yield from (experiment.time_limit, run.message, VERSION)

    return as_csv(COLUMNS, (list(cells(run)) for run in experiment.runs))


def comparable_models(experiment: Experiment) -> set[str]:
    """The readable models that every setting has finished with: medians over different models would mislead."""
    finished = Counter(run.model for run in experiment.runs if run.status != "bad_file")
    return {model for model, count in finished.items() if count == len(experiment.settings)}


def _median(numbers: Sequence[float], infinite: str = "∞") -> str:
    if not numbers:
        return NOTHING
    middle = statistics.median(numbers)
    return infinite if middle == math.inf else short(middle)


def _whole(number: int | None) -> str:
    return NOTHING if number is None else f"{number:,}"


def _medians_row(label: str, runs: Sequence[Run]) -> dict[str, str]:
    """One setting's cells, by their headings."""
    answered = [run for run in runs if run.has_result]
    statuses = Counter(run.status for run in runs)
    times = [run.seconds for run in runs if run.solved]
    _, median_cycle, longest_cycle = _cycle_figures(answered)
    return {
        "Setting": label,
        "Solved": f"{len(times)} of {len(runs)}",
        "Stalled": _whole(statuses["stalled"]),
        "Out of time": _whole(statuses["time_limit"]),
        "Failed": _whole(statuses["failed"]),
        "Median seconds": _median([run.seconds if run.solved else math.inf for run in runs], "unsolved"),
        "Slowest solved": short(max(times)) if times else NOTHING,
        "Median gap": _median([0.0 if run.solved else run.gap for run in runs]),
        "Median iterations": _median([run.iterations for run in answered]),
        "Median clusters": _median([run.clusters for run in answered]),
        "Median cycle": _whole(median_cycle),
        "Longest cycle": _whole(longest_cycle),
    }


def medians_table(experiment: Experiment) -> Table:
    """One row a setting, over `comparable_models`. An unsolved model counts as taking for ever."""
    models = comparable_models(experiment)
    rows = []
    for options in experiment.settings:
        runs = [run for run in experiment.runs_with(options) if run.model in models]
        rows.append(_medians_row(experiment.label(options), runs))
    return Table(headings=tuple(rows[0]), rows=[tuple(row.values()) for row in rows])


def _status(run: Run) -> str:
    return {"time_limit": "out of time", "bad_file": "bad file"}.get(run.status, run.status)


def _to_its_tolerance(run: Run, number: float | None) -> str:
    if number is None:
        return NOTHING
    return short(number) if math.isinf(number) else to_the_tolerance(number, run.tolerance)


def outcome(run: Run) -> str:
    """The time to a proof, or else how the run ended and its gap."""
    if run.status == "infeasible":
        return f"{short(run.seconds)} s, infeasible"
    if run.solved:
        return f"{short(run.seconds)} s"
    if not run.has_result:
        return _status(run)
    return f"{_status(run)}, gap {short(run.gap) if run.gap >= 1 else format(run.gap, '.3g')}"


def outcomes_table(experiment: Experiment) -> Table:
    """Models against settings."""
    cells = {(run.model, run.options): outcome(run) for run in experiment.runs}
    settings = experiment.settings
    rows = [(model, *(cells.get((model, each), "not run") for each in settings)) for model in experiment.models]
    return Table(("Model", *map(experiment.label, settings)), rows)


def _measured_cells(run: Run) -> dict[str, str]:
    """What a run measured, by the headings of `model_table`."""
    cycles, median_cycle, longest_cycle = _cycle_figures([run])
    return {
        "Seconds": short(run.seconds),
        "Bound": _to_its_tolerance(run, run.bound),
        "Value": _to_its_tolerance(run, run.value),
        "Gap": _to_its_tolerance(run, run.gap),
        "First bound": _to_its_tolerance(run, run.first_bound),
        "First seconds": short(run.first_seconds),
        "Iterations": _whole(run.iterations),
        "Clusters": _whole(run.clusters),
        "Cycles": _whole(cycles),
        "Median cycle": _whole(median_cycle),
        "Longest cycle": _whole(longest_cycle),
    }


def model_table(experiment: Experiment, model: str) -> Table:
    """One model's runs in full."""
    rows = []
    for run in experiment.runs_of(model):
        measured = _measured_cells(run) if run.has_result else {}
        cells = [measured.get(heading, NOTHING) for heading in _MEASURED_HEADINGS]
        rows.append((experiment.label(run.options), _status(run), *cells))
    return Table(("Setting", "Status", *_MEASURED_HEADINGS), rows)


def problems_table(experiment: Experiment) -> Table:
    """Why runs have no result, each reason once a model."""
    rows = dict.fromkeys((run.model, _status(run), run.message) for run in experiment.runs if not run.has_result)
    return Table(("Model", "Status", "Reason"), list(rows))
