"""Reading uploaded files, and keeping a model's file so that it can be read again in another way."""

import dataclasses
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from explorer.runs.background import BackgroundWork
from explorer.runs.blob_store import BlobStore
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, PageState
from explorer.storage import saving
from explorer.workbench.notices import Offer, failure_message
from solver import InputError, Model
from solver.formats import apply_evidence, read_model
from solver.formats.evidence import looks_like_evidence
from solver.formats.format import TableReading
from solver.formats.table_options import NO_TABLE_OPTIONS, TableOptions
from solver.model.objective import Sense

Upload: TypeAlias = tuple[str, bytes]
_OPTION = re.compile(r"--(?:format|sense|columns|negative|separator|header|no-header|thousands|matrix)\b")


def names_an_option(message: str) -> bool:
    """Whether a refusal or a notice says that the file could be read in another way."""
    return _OPTION.search(message) is not None


class ReadAs(NamedTuple):
    """What the user has said of a file's meaning. The defaults leave it to the file."""

    format: str | None = None
    sense: Sense | None = None
    table: TableOptions = NO_TABLE_OPTIONS

    def flags(self) -> list[str]:
        """The options of the command line that say the same."""
        format, sense = ["--format", self.format] if self.format else [], ["--sense", self.sense] if self.sense else []
        return [*format, *sense, *self.table.flags()]


class KeptFile:
    """An uploaded file. A large one is kept on disk."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self.read: Callable[[], bytes]
        try:
            self.read = BlobStore().put(data).read
        except InputError:  # with no room on disk, memory will do
            self.read = lambda: data


@dataclasses.dataclass(frozen=True)
class Source(PageState):
    """The files that a model was read from, and how. A sample and a saved exploration have none."""

    file: KeptFile | None = None
    evidence: KeptFile | None = None
    read_as: ReadAs = dataclasses.field(default_factory=ReadAs)


class Attempt(NamedTuple):
    """One reading of a source: the model, or else why there is none."""

    source: Source
    table: TableReading
    model: Model | None
    refusal: str = ""

    @classmethod
    def of(cls, source: Source) -> "Attempt":
        """Read it."""
        assert source.file is not None
        table = TableReading()
        try:
            model = read_model(source.file.read(), source.file.name, *source.read_as, table)
            if source.evidence:
                model = apply_evidence(model, source.evidence.read(), source.evidence.name)
        except InputError as error:
            return cls(source, table, None, str(error))
        return cls(source, table, model)

    @property
    def name(self) -> str:
        """The model's file's."""
        assert self.source.file is not None
        return self.source.file.name

    @property
    def is_unclear(self) -> bool:
        """Whether the user should be asked before anything is solved."""
        return self.table.is_doubtful if self.model else names_an_option(self.refusal)

    def opened(self, stop: threading.Event) -> OpenModel:
        """An open model, before its first step."""
        if self.model is None:
            raise RefusedFileError(self)
        flags = " ".join(self.source.read_as.flags())
        as_chosen = [f"Read as you chose, which on the command line is {flags}."] if flags else []
        model = dataclasses.replace(self.model, notices=(*self.model.notices, *as_chosen))
        opened = OpenModel(self.name, History(model, stop), DEFAULT_OPTIONS)
        opened.keep(self.source)
        return opened


class RefusedFileError(InputError):
    """It holds the file, for another try."""

    def __init__(self, attempt: Attempt) -> None:
        super().__init__(attempt.refusal)
        self.attempt = attempt


def is_evidence_alone(files: Sequence[Upload]) -> bool:
    """Such an upload is for the model on show."""
    return len(files) == 1 and looks_like_evidence(*files[0])


def open_uploads(files: Sequence[Upload], stop: threading.Event) -> OpenModel | Attempt:
    """An open model for a saved exploration, or for a model with or without evidence; or an attempt that is unclear."""
    evidence = [file for file in files if looks_like_evidence(*file)]
    others = [file for file in files if file not in evidence]
    if len(others) != 1 or len(evidence) > 1:
        names = ", ".join(name for name, _ in files)
        raise InputError(f"upload one model and at most one file of evidence, not {names}")
    [(name, data)] = others
    if not saving.is_saved(data, name):
        attempt = Attempt.of(Source(KeptFile(name, data), KeptFile(*evidence[0]) if evidence else None))
        return attempt if attempt.is_unclear else attempt.opened(stop)
    if evidence:
        raise InputError("a saved exploration has its own evidence; upload it by itself")
    return saving.reopen(data, name, stop)


def observe_from(opened: OpenModel, name: str, data: bytes) -> list[str]:
    """Put a file's evidence in place of the model's own, as a change that Undo takes back. Returns new notices."""
    before = opened.model
    opened.change_model(apply_evidence(before, data, name), f"the evidence from {name}")
    return [notice for notice in opened.model.notices if notice not in before.notices]


@dataclasses.dataclass(frozen=True)
class Read:
    """What has come of an upload."""

    found: OpenModel | Attempt | None = None
    refused: Attempt | None = None
    finished: bool = False


class Reading(BackgroundWork[Read]):
    """It goes on beside whatever the workbench is doing, so that a file which is refused disturbs nothing."""

    def __init__(
        self,
        read: Callable[[threading.Event], OpenModel | Attempt],
        accepted: Callable[[], None],
        refuse: Callable[[str, Offer | None], None],
    ) -> None:
        super().__init__("Reading the model", Read())
        self._reads = [read]
        self._accepted = accepted
        self._refuse = refuse

    def _work(self) -> Iterator[Read]:
        found = self._reads.pop()(self._stopper.request)  # so that the files' bytes are freed at once
        self._accepted()
        yield Read(found, finished=True)

    def _ending(self, error: Exception | None) -> Read:
        assert error is not None  # the work's only news is finished
        refused = error.attempt if isinstance(error, RefusedFileError) else None
        self._refuse(failure_message(error), ("Read it another way", "preview refused") if refused else None)
        return Read(refused=refused, finished=True)
