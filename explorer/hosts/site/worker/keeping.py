"""The open models as one text, which the page stores so that a reload loses no work.

A model is kept as a saved exploration, with what that format leaves out: where it came from, and the tabs' states.
The steps of Undo are not kept.
"""

import base64
import dataclasses
import json
import logging
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from explorer.runs.open_model import OpenModel, Origin, PageState
from explorer.storage import saving
from explorer.storage.schema import from_json, to_json
from explorer.workbench.navigation import Navigation
from explorer.workbench.uploads import KeptFile, ReadAs, Source
from solver import InputError, Model
from solver.formats.table_options import TableOptions
from solver.model.objective import Sense

# A browser stores about 5 MB for a tab. Some count two bytes a letter, and the last picture needs room too.
_MOST_LETTERS = 2_000_000
_log = logging.getLogger(__name__)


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
class _State:
    kind: str
    values: str
    """JSON."""
    model_fields: tuple[str, ...]
    """Those that hold the model itself."""


@dataclasses.dataclass(frozen=True)
class _Record:
    title: str
    contents: _Contents | None
    """None if it could not be written, or there was no room for it."""
    tab: str
    """The tab whose own model it is; empty for one of the user's."""
    given: str
    """Its key among the site's own models, if it is one."""
    origin: Origin | None
    is_edited: bool
    is_reopened: bool
    saved_length: int
    is_comparison_saved: bool
    states: tuple[_State, ...]


@dataclasses.dataclass(frozen=True)
class _Kept:
    records: tuple[_Record, ...]
    """The latest first."""
    address: str
    is_refusing_a_link: bool


class Restored(NamedTuple):
    """What has come of a kept text."""

    address: dict[str, str] | None
    """That of the picture which can be shown again, if one can."""
    lost: list[str]
    """The titles of the models that are gone."""


def _packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def _unpacked(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


class Keeper:
    """It writes a model anew only when that has changed."""

    def __init__(self, navigation: Navigation) -> None:
        self._navigation = navigation
        self._written: dict[OpenModel, tuple[object, _Contents | None]] = {}

    def text(self, address: Mapping[str, str]) -> str:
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
        return json.dumps(
            to_json(_Kept(tuple(records), json.dumps(dict(address)), navigation.refused_link is not None))
        )

    def _contents_of(self, opened: OpenModel) -> tuple[object, _Contents | None]:
        history, compared = opened.history, opened.comparison
        run = history, len(history.moments), history.current, history.tip, opened.options, opened.choice
        version = opened.title, opened.model, run, compared and (compared, compared.ends, compared.shown)
        known = self._written.get(opened)
        if known and known[0] == version:
            return known
        try:
            return version, _Contents(base64.b64encode(saving.save(opened)).decode(), _source_of(opened))
        except Exception:  # the page must go on, so that the user can still export it
            _log.exception("%s cannot be kept", opened.title)
            return version, None

    def _record_of(self, opened: OpenModel, tab: str) -> _Record:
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
            states=tuple(filter(None, (_state_of(each, opened.model) for each in opened.states))),
        )


def _state_of(state: PageState, model: Model) -> _State | None:
    """None for one that is not plain data, such as a draft for an earlier model."""
    values = {field.name: getattr(state, field.name) for field in dataclasses.fields(state)}
    model_fields = tuple(name for name, value in values.items() if value is model)
    try:
        plain = json.dumps({name: to_json(value) for name, value in values.items() if name not in model_fields})
    except TypeError:
        return None
    return _State(type(state).__name__, plain, model_fields)


def _source_of(opened: OpenModel) -> _Source | None:
    source = opened.state(Source)
    if source.file is None:
        return None
    file = _File(source.file.name, _packed(source.file.read()))
    evidence = _File(source.evidence.name, _packed(source.evidence.read())) if source.evidence else None
    return _Source(file, evidence, *source.read_as)


def restore(navigation: Navigation, text: str) -> Restored:
    """Open the kept models again."""
    try:
        kept = from_json(_Kept, json.loads(text))
    except (InputError, ValueError):  # another release wrote it
        return Restored(None, ["the work from before this site was updated"])
    lost = []
    for record in reversed(kept.records):
        if record.contents is None:
            lost.append(record.title)
            continue
        try:
            navigation.take_back(_reopened(record, record.contents), tab=record.tab, given=record.given)
        except Exception:  # or this tab could never start again
            _log.exception("%s cannot be opened again", record.title)
            lost.append(record.title)
    return Restored(None if lost or kept.is_refusing_a_link else json.loads(kept.address), lost)


def _reopened(record: _Record, contents: _Contents) -> OpenModel:
    # Its steps are replayed when it is first shown, so the models that were set aside cost no wait.
    opened = saving.reopen(base64.b64decode(contents.saved), record.title, replays=False)
    opened.origin, opened.is_edited = record.origin, record.is_edited
    opened.history.is_reopened, opened.history.saved_length = record.is_reopened, record.saved_length
    if opened.comparison and not record.is_comparison_saved:
        opened.comparison.saved_ends = frozenset()
    kinds = {kind.__name__: kind for kind in PageState.__subclasses__()}
    for state in record.states:
        with suppress(KeyError, InputError):  # a tab of an updated site may keep other things
            plain = from_json(kinds[state.kind], json.loads(state.values))
            opened.keep(dataclasses.replace(plain, **dict.fromkeys(state.model_fields, opened.model)))
    if source := contents.source:
        file, evidence = (
            KeptFile(it.name, _unpacked(it.packed)) if it else None for it in (source.file, source.evidence)
        )
        opened.keep(Source(file, evidence, ReadAs(source.format, source.sense, source.table)))
    return opened
