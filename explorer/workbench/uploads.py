"""Reading uploaded files, and keeping a model's file so that other settings can read it again."""

import dataclasses
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

from explorer.runs.answers import problem_text
from explorer.runs.background import BackgroundWork
from explorer.runs.blob_store import BlobStore
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, PageState
from explorer.storage import saving
from explorer.workbench.notices import failure_message
from solver import InputError, Model
from solver.formats import FORMATS, apply_evidence, is_evidence_name, read_model
from solver.model.objective import VERBS, Sense

Upload: TypeAlias = tuple[str, bytes]
Setting: TypeAlias = Literal["format", "sense"]
SETTINGS: tuple[Setting, ...] = get_args(Setting)
_WHERE_READING_IS_SET = "The format and the direction are set in Settings, under “Read uploads as”."


class ReadAs(NamedTuple):
    """What the user has said of a file's meaning. None leaves it to the file."""

    format: str | None = None
    sense: Sense | None = None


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


class Refused(NamedTuple):
    """A model's file that could not be read."""

    source: Source
    might_help: frozenset[Setting]


class RefusedFileError(InputError):
    """It holds the file, for another try."""

    def __init__(self, message: str, refused: Refused) -> None:
        super().__init__(message)
        self.refused = refused


def is_evidence_alone(files: Sequence[Upload]) -> bool:
    """Such an upload is for the model on show."""
    return len(files) == 1 and is_evidence_name(files[0][0])


def open_uploads(files: Sequence[Upload], read_as: ReadAs, stop: threading.Event) -> OpenModel:
    """An open model for a saved exploration, or for a model with or without evidence."""
    evidence = [file for file in files if is_evidence_name(file[0])]
    others = [file for file in files if not is_evidence_name(file[0])]
    if len(others) != 1 or len(evidence) > 1:
        raise InputError(f"upload one model and at most one .evid file, not {', '.join(name for name, _ in files)}")
    [(name, data)] = others
    if not saving.is_saved(data, name):
        return open_source(Source(KeptFile(name, data), KeptFile(*evidence[0]) if evidence else None, read_as), stop)
    if evidence:
        raise InputError("a saved exploration has its own evidence; upload it by itself")
    return saving.reopen(data, name, stop)


def open_source(source: Source, stop: threading.Event) -> OpenModel:
    """An open model for files that have been kept, before its first step."""
    assert source.file is not None
    try:
        model = read_model(source.file.read(), source.file.name, *source.read_as)
        if source.evidence:
            model = apply_evidence(model, source.evidence.read(), source.evidence.name)
    except InputError as error:
        might_help = frozenset(each for each in SETTINGS if getattr(source.read_as, each) or f"--{each}" in str(error))
        message = f"{error}. {_WHERE_READING_IS_SET}" if might_help else str(error)
        raise RefusedFileError(message, Refused(source, might_help)) from None
    opened = OpenModel(source.file.name, History(_with_summary(model, source.read_as), stop), DEFAULT_OPTIONS)
    opened.keep(source)
    return opened


def _with_summary(model: Model, read_as: ReadAs) -> Model:
    """State the problem. The choices are out of sight in Settings, so say when they were used, or are needed."""
    summary = f"The problem is to {problem_text(model.objective)}."
    if read_as.format:
        summary += f" Read as “{FORMATS[read_as.format]}”, as chosen in Settings."
    if read_as.sense:
        summary += f" The direction, to {VERBS[read_as.sense]}, is chosen in Settings."
    notices = [summary, *model.notices]
    if advising := [at for at, notice in enumerate(notices) if any(f"--{each}" in notice for each in SETTINGS)]:
        notices[advising[-1]] += f" {_WHERE_READING_IS_SET}"
    return dataclasses.replace(model, notices=tuple(notices))


def observe_from(opened: OpenModel, name: str, data: bytes) -> list[str]:
    """Put a file's evidence in place of the model's own, as a change that Undo takes back. Returns new notices."""
    before = opened.model
    opened.change_model(apply_evidence(before, data, name), f"the evidence from {name}")
    opened.update(Source, evidence=KeptFile(name, data))
    return [notice for notice in opened.model.notices if notice not in before.notices]


@dataclasses.dataclass(frozen=True)
class Read:
    """What has come of an upload."""

    opened: OpenModel | None = None
    refused: Refused | None = None
    finished: bool = False


class Reading(BackgroundWork[Read]):
    """It goes on beside whatever the workbench is doing, so that a file which is refused disturbs nothing."""

    def __init__(
        self, read: Callable[[threading.Event], OpenModel], accepted: Callable[[], None], refuse: Callable[[str], None]
    ) -> None:
        super().__init__("Reading the model", Read())
        self._reads = [read]
        self._accepted = accepted
        self._refuse = refuse

    def _work(self) -> Iterator[Read]:
        opened = self._reads.pop()(self._stopper.request)  # so that the files' bytes are freed at once
        self._accepted()
        yield Read(opened, finished=True)

    def _ending(self, error: Exception | None) -> Read:
        assert error is not None  # the work's only news is finished
        self._refuse(failure_message(error))
        return Read(refused=error.refused if isinstance(error, RefusedFileError) else None, finished=True)
