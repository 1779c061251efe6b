"""Run what an experiment still lacks, and store each result as it comes."""

import contextlib
import dataclasses
import itertools
import logging
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from explorer.experiments.folder import TABLE, Folder, run_key
from explorer.experiments.jobs import Job
from explorer.experiments.model_files import ModelFiles
from explorer.experiments.processes import Pool
from explorer.experiments.records import Experiment, Run
from explorer.experiments.report import report_page
from explorer.experiments.tables import results_csv
from solver import InputError, Options
from solver.formats.table_options import NO_TABLE_OPTIONS, TableOptions
from solver.formats.text.decoding import printable
from solver.model.objective import Sense

_TICK_SECONDS = 0.5  # the longest wait between two updates of the progress bar
_log = logging.getLogger(__name__)


class Sweep:
    """An experiment in a folder. Results that are there already are reused; runs that gave none are tried again."""

    def __init__(
        self,
        models: Mapping[str, Path],
        settings: Sequence[Options],
        time_limit: float,
        format: str | None,
        folder: Folder,
        sense: Sense | None = None,
        table: TableOptions = NO_TABLE_OPTIONS,
    ) -> None:
        self._paths = models
        self._format = format
        self._folder = folder
        self._sense = sense
        self._table = table
        self._plan = Experiment(time_limit=time_limit, models=tuple(models), settings=tuple(settings))
        self._digests = {name: self._digest(path) for name, path in models.items()}
        self._keys = {
            (name, options): run_key(name, self._digests[name], options, time_limit)
            for name, options in itertools.product(models, settings)
        }
        self.planned = self._plan.planned
        self._runs: dict[tuple[str, Options], Run] = {}

    def _digest(self, path: Path) -> str:
        try:
            return ModelFiles.read(path, self._format, self._sense, self._table).digest()
        except InputError:
            return "unreadable"

    @property
    def finished(self) -> int:
        """The number of runs that have a record."""
        return len(self._runs)

    def experiment(self) -> Experiment:
        """The records so far, in the order of the plan."""
        return dataclasses.replace(self._plan, runs=tuple(self._runs[at] for at in self._keys if at in self._runs))

    def other_runs(self) -> int:
        """How many runs in the folder belong to other experiments."""
        return self._folder.other_runs(list(self._keys.values()))

    def begin(self) -> None:
        """Take over the folder and its results."""
        self._folder.begin(self._plan, list(self._keys.values()))
        stored = {at: self._folder.find(key) for at, key in self._keys.items()}
        self._runs = {at: run for at, run in stored.items() if run and run.has_result}
        self._refresh_table()

    def run(self, pool: Pool) -> Iterator[list[Run]]:
        """Yield the runs that have just been stored: often none, so that the caller can show the time passing."""
        waiting = self._jobs()
        running: dict[Future[Run], Job] = {}
        while self.finished < self.planned:
            fresh = []
            for job in itertools.islice(waiting, max(0, pool.capacity() - len(running))):
                if isinstance(job, Job):
                    _log.info("handing out %s, %s", job.model, self._plan.label(job.options))
                    running[pool.submit(job)] = job
                else:
                    fresh.append(self._keep(job))
            ended = wait(running, timeout=0 if fresh else _TICK_SECONDS, return_when=FIRST_COMPLETED).done
            for future in ended:
                ended_job = running.pop(future)
                run = pool.result(ended_job, future)
                fresh.append(self._keep(run))
            if fresh:
                self._refresh_table()
            yield fresh

    def write_table(self) -> None:
        """Write the runs so far as a table."""
        self._folder.write(TABLE, results_csv(self.experiment()))

    def write_report(self) -> None:
        """Write their report."""
        self._folder.write_report(report_page(self.experiment()))

    def _jobs(self) -> Iterator[Job | Run]:
        """A job for each missing run, or straight away its record if the file cannot be read."""
        for name, path in self._paths.items():
            if not (missing := [options for options in self._plan.settings if (name, options) not in self._runs]):
                continue
            try:
                files = ModelFiles.read(path, self._format, self._sense, self._table)
                if files.digest() != self._digests[name]:
                    raise InputError(f"{path} changed while the experiment was running")
            except InputError as error:
                message = printable(str(error))
                yield from (Run(model=name, options=each, status="bad_file", message=message) for each in missing)
            else:
                yield from (Job(name, files, options, self._plan.time_limit) for options in missing)

    def _keep(self, run: Run) -> Run:
        self._runs[run.model, run.options] = run  # first, so that the table and the report have it in any case
        self._folder.keep(self._keys[run.model, run.options], run)
        return run

    def _refresh_table(self) -> None:
        with contextlib.suppress(InputError):  # the runs go on; the last writing of the table reports a lasting failure
            self.write_table()
