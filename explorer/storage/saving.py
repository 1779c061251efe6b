"""A whole exploration in one file: a zip of JSON records and the model's raw arrays.

The paper's steps are replayed from their records. A step of `auto` comes with its dual and its cycles, so a file
does not depend on how that method is tuned.
"""

import dataclasses
import io
import json
import threading
import zipfile
from typing import Any

import numpy as np

from explorer.runs.attempt import given_trial
from explorer.runs.history import History
from explorer.runs.open_model import OpenModel
from explorer.storage import saved_choice
from explorer.storage.pictures import save_picture, with_saved_picture
from explorer.storage.saved_choice import SavedChoice
from explorer.storage.saved_comparison import SavedComparison, comparison_of, record_of
from explorer.storage.saved_moments import MomentReader, MomentWriter, SavedMoment, as_damage
from explorer.storage.schema import from_json, to_json
from explorer.views.editor import attempt_to_share
from solver import InputError, Model, Options
from solver.formats import blamed_on
from solver.formats.text.source import SAFE_ZIP_METHODS
from solver.model import limits
from solver.model.conditioning import Conditioning
from solver.model.exercise import Exercise, checked_title
from solver.model.factors import flatten
from solver.model.model import observing
from solver.model.objective import Objective
from solver.model.positions import with_positions
from solver.model.scale import LOOSEST_TOLERANCE, RESOLUTION, Survey

FORMAT = "frustrated-cycles exploration"
ENDING = ".exploration"
VERSION = 4
# Version 1 lacks the fields that have defaults, here and in the records, and those defaults are what it meant.
_VERSIONS_READ = (1, 2, 3, 4)
_UNSAFE_IN_VERSION_1 = (
    "This run was saved by a release that could call a wrong answer optimal on a model with such large or small "
    "numbers. To be sure of its result, download the model and solve it again."
)
_AS_WRITTEN = Conditioning()
_PLAIN_SCORE = Objective()
_INDEX = "exploration.json"
# A zip begins with a header of this many bytes, and then its first member's name.
_FIRST_NAME_AT = 30
# The duals of a long run can outweigh the model.
_MOST_BYTES = 4 * limits.MAX_FILE_BYTES
_ARRAYS = ("states.i8", "scope_start.i8", "scopes.i8", "tables.f8", "positions.f8", "assignments.i2")


@dataclasses.dataclass(frozen=True)
class _Index:
    format: str
    version: int
    title: str
    names: tuple[str, ...]
    evidence: tuple[tuple[int, int], ...]
    notices: tuple[str, ...]
    options: Options
    choice: SavedChoice
    current: int
    tip: int
    moments: tuple[SavedMoment, ...]
    conditioning: Conditioning = _AS_WRITTEN
    objective: Objective = _PLAIN_SCORE
    state_names: tuple[tuple[str, ...], ...] = ()
    comparison: SavedComparison | None = None
    model_title: str = ""
    exercise: Exercise | None = None
    attempt: tuple[int, ...] | None = None


def save(opened: OpenModel) -> bytes:
    """The model, every branch of its history, the cycles picked for the next step, and its comparison."""
    history = opened.history
    model = opened.model
    # The run may be moving on in another thread, so these are read before the moments that must include them.
    current, tip = history.current, history.tip
    choice = saved_choice.record_of(opened, current)
    writer = MomentWriter()
    comparison = record_of(opened.comparison, writer) if opened.comparison else None
    moments = writer.records(tuple(history.moments))
    index = _Index(
        format=FORMAT,
        version=VERSION,
        title=opened.title,
        names=model.names,
        evidence=tuple(sorted(model.evidence.items())),
        notices=model.notices,
        options=opened.options,
        choice=choice,
        current=current.number,
        tip=tip.number,
        moments=moments,
        conditioning=history.problem.working.conditioning,
        objective=model.objective,
        state_names=model.state_names,
        comparison=comparison,
        model_title=model.title,
        exercise=model.exercise,
        attempt=attempt_to_share(opened),
    )
    flat = model.flat
    positions = np.empty(0) if model.positions is None else model.positions
    arrays = model.states, flat.scope_start, flat.scopes, flat.tables, positions, writer.assignments
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_INDEX, json.dumps(to_json(index), allow_nan=False))
        for name, array in zip(_ARRAYS, arrays, strict=True):
            archive.writestr(name, np.asarray(array, dtype="<" + name[-2:]).tobytes())
        save_picture(model, archive)
        writer.write_members(archive)
    return stream.getvalue()


def is_saved(data: bytes, name: str) -> bool:
    """Whether a file is meant to be an exploration: by its name, or by the first member of a zip."""
    return name.lower().endswith(ENDING) or (
        data.startswith(b"PK") and data.startswith(_INDEX.encode(), _FIRST_NAME_AT)
    )


def reopen(data: bytes, name: str, stop: threading.Event | None = None, *, replays: bool = True) -> OpenModel:
    """The open model that was saved, at the step where it was left. `replays` is as for `History.adopt`."""
    with blamed_on(name):
        with as_damage():
            archive = zipfile.ZipFile(io.BytesIO(data))
        index = _index_of(archive)
        with as_damage():
            arrays = {name: np.frombuffer(archive.read(name), "<" + name[-2:]).astype(name[-2:]) for name in _ARRAYS}
            model = with_saved_picture(_model_of(index, arrays), archive)
        if index.version == 1 and _has_unusual_numbers(model):
            model = dataclasses.replace(model, notices=(*model.notices, _UNSAFE_IN_VERSION_1))
        opened = OpenModel(index.title, History(model, stop, index.conditioning), index.options)
        history = opened.history
        reader = MomentReader(archive, arrays["assignments.i2"], history.problem)
        moments = reader.moments(index.moments, history)
        if max(index.current, index.tip) >= len(moments) or moments[index.current] not in moments[index.tip].lineage():
            raise InputError("its current step is not among its steps")
        history.adopt(moments, index.current, index.tip, replays=replays)
        opened.choice = saved_choice.restored(index.choice, opened)
        if index.attempt is not None:
            opened.keep(given_trial(model, index.attempt))
        if index.comparison:
            opened.comparison = comparison_of(index.comparison, history, reader)
    return opened


def _has_unusual_numbers(model: Model) -> bool:
    survey = Survey.of(model.flat)
    scale = survey.scale()
    return scale.tolerance < LOOSEST_TOLERANCE or RESOLUTION * survey.total_spread > LOOSEST_TOLERANCE


def _index_of(archive: zipfile.ZipFile) -> _Index:
    with as_damage():
        limits.require_at_most(sum(each.file_size for each in archive.infolist()), _MOST_BYTES, "bytes unpacked")
        if any(each.compress_type not in SAFE_ZIP_METHODS for each in archive.infolist()):
            raise InputError("this saved exploration has been repacked with a method other than deflate")
        raw = json.loads(archive.read(_INDEX))
        if not isinstance(raw, dict) or raw.get("format") != FORMAT:
            raise InputError("this is not a saved exploration")
        if raw.get("version") not in _VERSIONS_READ:
            raise InputError(f"it has format version {raw.get('version')!r}, and this release reads up to {VERSION}")
        return from_json(_Index, raw)


def _model_of(index: _Index, arrays: dict[str, Any]) -> Model:
    states, start, scopes, positions = (
        arrays[key] for key in ("states.i8", "scope_start.i8", "scopes.i8", "positions.f8")
    )
    ragged = len(start) and start[0] == 0 and start[-1] == len(scopes) and np.all(start[1:] >= start[:-1])
    if not ragged or len(index.names) not in (0, len(states)) or len(positions) not in (0, 2 * len(states)):
        raise InputError("the arrays of its model do not fit together")
    model = Model(states, flatten(states, start, scopes, arrays["tables.f8"]), index.names, notices=index.notices)
    # One list of names stands for all the variables.
    name_counts = np.array([len(names) for names in index.state_names])
    if len(name_counts) and (len(name_counts) not in (1, len(states)) or (name_counts != states).any()):
        raise InputError("the names of its states do not fit its model")
    model = dataclasses.replace(model, objective=index.objective, state_names=index.state_names)
    model = dataclasses.replace(model, title=checked_title(index.model_title), exercise=index.exercise)
    model = with_positions(model, positions.reshape(-1, 2)) if len(positions) else model
    return observing(model, dict(index.evidence))
