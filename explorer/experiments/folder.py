"""The output folder: an index, one file for each finished run, and the table and report made from them."""

import contextlib
import dataclasses
import hashlib
import json
import re
from collections.abc import Sequence
from pathlib import Path

from explorer.experiments.records import Experiment, Run, decode, encode, used_options
from solver import InputError, Options
from solver.formats import blamed_on
from solver.formats.text.source import read_file
from solver.support.files import require_writable, write_file

INDEX = "experiment.json"
TABLE = "results.csv"
REPORT = "report.html"
_EARLIER_REPORT = "report.earlier.html"
_RUNS = "runs"
OWN_NAMES = (INDEX, TABLE, REPORT, _EARLIER_REPORT, _RUNS)
_KEY_DIGITS = 24  # stored runs are found by their key, so this cannot change


@dataclasses.dataclass(frozen=True)
class _Index:
    plan: Experiment
    """Without its runs."""
    keys: tuple[str, ...]
    """The names of their files, finished or not."""


def run_key(model: str, digest: str, options: Options, time_limit: float) -> str:
    """A name for everything that a run's result depends on. Later releases must keep it, to resume this one's work."""
    facts = [model, digest, options.method, used_options(options), str(time_limit)]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:_KEY_DIGITS]


class Folder:
    """Every file is written whole or not at all, so a kill at any moment loses only the runs in progress."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def begin(self, plan: Experiment, keys: Sequence[str]) -> None:
        """Make this the folder's experiment. The runs of earlier ones stay, for when they are asked for again."""
        try:
            if (self.path / INDEX).exists():
                self._index()  # refuses an index that is damaged, or is not ours
            elif taken := [name for name in (TABLE, REPORT, _EARLIER_REPORT) if (self.path / name).exists()]:
                raise InputError(f"{self.path} has a {taken[0]} that compare did not write; choose another folder")
            (self.path / _RUNS).mkdir(parents=True, exist_ok=True)
            for name in (TABLE, REPORT):
                require_writable(self.path / name)
            self.write(INDEX, encode(_Index(plan, tuple(keys))))
            if (self.path / REPORT).is_file():  # after a kill it would pass for this experiment's
                (self.path / REPORT).replace(self.path / _EARLIER_REPORT)
        except OSError as error:
            raise InputError(f"cannot write in {self.path}: {error.strerror or error}") from None

    def write_report(self, page: str) -> None:
        """Replace the report. The one that `begin` set aside comes back first, so that it stays if this fails."""
        with contextlib.suppress(OSError):
            (self.path / _EARLIER_REPORT).replace(self.path / REPORT)
        self.write(REPORT, page)

    def write(self, name: str, text: str) -> None:
        """Replace one file."""
        write_file(self.path / name, text.encode(errors="backslashreplace"))

    def keep(self, key: str, run: Run) -> None:
        """Store a run."""
        self.write(f"{_RUNS}/{key}.json", encode(run))

    def find(self, key: str) -> Run | None:
        """A stored run. One whose file is damaged counts as not yet made."""
        try:
            return decode(Run, read_file(self.path / _RUNS / f"{key}.json"))
        except InputError:
            return None

    def other_runs(self, keys: Sequence[str]) -> int:
        """How many stored runs are not among these."""
        return len({path.stem for path in (self.path / _RUNS).glob("*.json")} - set(keys))

    def read(self) -> Experiment:
        """The folder's experiment, as far as it has got."""
        index = self._index()
        found = (self.find(key) for key in index.keys if re.fullmatch("[0-9a-f]+", key))
        with blamed_on(str(self.path)):
            return dataclasses.replace(index.plan, runs=tuple(run for run in found if run))

    def _index(self) -> _Index:
        text = read_file(self.path / INDEX)
        with blamed_on(str(self.path / INDEX)):
            return decode(_Index, text)
