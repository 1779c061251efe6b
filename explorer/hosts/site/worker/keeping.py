"""The open models as one text, which the page stores so that a reload loses no work.

A model is kept as a saved exploration, with what that format leaves out: where it came from, and the tabs' states.
The steps of Undo are not kept.
"""

import base64
import dataclasses
import json
import zlib
from contextlib import suppress

from explorer.runs.open_model import OpenModel, Origin, PageState
from explorer.storage import saving
from explorer.storage.schema import from_json, to_json
from explorer.workbench.navigation import Navigation
from explorer.workbench.uploads import KeptFile, ReadAs, Source
from solver import InputError
from solver.formats.table_options import TableOptions
from solver.model.objective import Sense

# A browser stores about 5 MB for a tab. Some count two bytes a letter, and the last picture needs room too.
_MOST_LETTERS = 2_000_000


@dataclasses.dataclass(frozen=True)
class _File:
    name: str
    packed: str


@dataclasses.dataclass(frozen=True)
class _Source:
    file: _File
    evidence: _File | None
    format: str | None
    sense: Sense | None
    table: TableOptions


@dataclasses.dataclass(frozen=True)
class _Contents:
    """The part of a record that is slow to make."""

    saved: str
    source: _Source | None


@dataclasses.dataclass(frozen=True)
class _Record:
    title: str
    contents: _Contents | None
    """None if there was no room for it."""
    tab: str
    """The tab whose own model it is; empty for one of the user's."""
    given: str
    """Its key among the site's own models, if it is one."""
    origin: Origin | None
    is_edited: bool
    is_reopened: bool
    saved_length: int
    is_comparison_saved: bool
    states: tuple[tuple[str, str], ...]
    """For each of the tabs' states, the name of its class, and JSON."""


@dataclasses.dataclass(frozen=True)
class _Kept:
    records: tuple[_Record, ...]
    """The latest first."""


def _packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def _unpacked(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


class Keeper:
    """It writes a model anew only when that has changed."""

    def __init__(self, navigation: Navigation) -> None:
        self._navigation = navigation
        self._written: dict[OpenModel, tuple[object, _Contents]] = {}

    def text(self) -> str:
        """All the work as it stands. Ask only between two of the workbench's tasks."""
        navigation = self._navigation
        tabs = dict.fromkeys(navigation.open_models, "") | {each: tab for tab, each in navigation.own_models.items()}
        self._written = {opened: self._contents_of(opened) for opened in tabs}
        records, room = [], _MOST_LETTERS
        for opened, tab in tabs.items():
            record = self._record_of(opened, tab)
            if (letters := len(json.dumps(to_json(record)))) <= room:
                room -= letters
            else:
                record = dataclasses.replace(record, contents=None, states=())
            records.append(record)
        return json.dumps(to_json(_Kept(tuple(records))))

    def _contents_of(self, opened: OpenModel) -> tuple[object, _Contents]:
        history, compared = opened.history, opened.comparison
        run = history, len(history.moments), history.current, history.tip, opened.options, opened.choice
        version = opened.title, opened.model, run, compared and (compared, compared.ends, compared.shown)
        known = self._written.get(opened)
        if known and known[0] == version:
            return known
        return version, _Contents(base64.b64encode(saving.save(opened)).decode(), _source_of(opened))

    def _record_of(self, opened: OpenModel, tab: str) -> _Record:
        states = (each for each in opened.states if not isinstance(each, Source))
        return _Record(
            title=opened.title,
            contents=self._written[opened][1],
            tab=tab,
            given=self._navigation.open_models.given_key_of(opened),
            origin=opened.origin,
            is_edited=opened.is_edited,
            is_reopened=opened.history.is_reopened,
            saved_length=opened.history.saved_length,
            is_comparison_saved=not (opened.comparison and opened.comparison.unsaved),
            states=tuple((type(each).__name__, json.dumps(to_json(each))) for each in states),
        )


def _source_of(opened: OpenModel) -> _Source | None:
    source = opened.state(Source)
    if source.file is None:
        return None
    file = _File(source.file.name, _packed(source.file.read()))
    evidence = _File(source.evidence.name, _packed(source.evidence.read())) if source.evidence else None
    return _Source(file, evidence, *source.read_as)


def restore(navigation: Navigation, text: str) -> list[str]:
    """Open the kept models again. Returns the titles of any that are lost."""
    try:
        records = from_json(_Kept, json.loads(text)).records
    except (InputError, ValueError):  # another release wrote it
        return ["the work from before this site was updated"]
    lost = []
    for record in reversed(records):
        try:
            navigation.take_back(_reopened(record), tab=record.tab, given=record.given)
        except InputError:
            lost.append(record.title)
    return lost


def _reopened(record: _Record) -> OpenModel:
    if record.contents is None:
        raise InputError("it was too large to keep")
    # Its steps are replayed when it is first shown, so the models that were set aside cost no wait.
    opened = saving.reopen(base64.b64decode(record.contents.saved), record.title, replays=False)
    opened.origin, opened.is_edited = record.origin, record.is_edited
    opened.history.is_reopened, opened.history.saved_length = record.is_reopened, record.saved_length
    if opened.comparison and not record.is_comparison_saved:
        opened.comparison.saved_ends = frozenset()
    kinds = {kind.__name__: kind for kind in PageState.__subclasses__()}
    for name, state in record.states:
        with suppress(KeyError, InputError):  # a tab of an updated site may keep other things
            opened.keep(from_json(kinds[name], json.loads(state)))
    if source := record.contents.source:
        file, evidence = (
            KeptFile(it.name, _unpacked(it.packed)) if it else None for it in (source.file, source.evidence)
        )
        opened.keep(Source(file, evidence, ReadAs(source.format, source.sense, source.table)))
    return opened
