"""The assignment that a run starts from: one of our own results in any of its forms, or a plain list of states."""

import csv
import dataclasses
import io
import itertools
import json
import os
import re
import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solver.formats import blamed_on
from solver.formats.text import source
from solver.formats.text.decoding import LOOKALIKES, MOST_TITLE_LINES, decode, printable, text_of
from solver.model import limits
from solver.model.assignments import Initial, from_list, from_pairs
from solver.model.model import Model
from solver.model.objective import counted
from solver.support.errors import InputError

GivenAssignment: TypeAlias = Sequence[int | str] | NDArray[Any] | Mapping[Any, int | str] | str | os.PathLike[str]

# A result's JSON lists each variable three times: its name, its state and its camp. Names may hold commas.
_MOST_JSON_ITEMS = 4 * limits.MAX_VARIABLES
# A list is read this far past two words a variable, so that a wrong length can be told exactly.
_SPARE_WORDS = 100_000
_RESULT_TITLES = ("MPE", "MAP")
_DELIMITERS = ",;\t|"
_MOST_COLUMNS = 1000
_LINE = re.compile(r"[^\n]+")
_COMMENT = re.compile(r"#[^\n]*")
_WORD = re.compile(r"""[^\s,;()\[\]"']+""")
_STATE_NUMBER = re.compile(r"[0-9]{1,18}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?")


def initial_from(model: Model, given: GivenAssignment | Initial) -> Initial:
    """What a caller gives as `initial`: a file's path, a state for each variable, or a mapping from their names."""
    if isinstance(given, Initial):
        return given
    if isinstance(given, str | os.PathLike):
        path = Path(given)
        return read_initial(model, source.read_file(path), path.name)
    notices: list[str] = []
    with blamed_on("the initial assignment"):
        return Initial.of(model, _from_object(model, given, notices), notices, "the given assignment")


def read_initial(model: Model, data: bytes, name: str) -> Initial:
    """Read an assignment from a file's bytes. Its content tells its form."""
    notices: list[str] = []
    with blamed_on(name):
        source.require_size(len(data), "the file")
        text = decode(text_of(source.decompress(data)))[0]
        if text.lstrip().startswith("{"):
            assignment = _read_json(model, text, notices)
        elif (rows := _table_in(text, model.variable_count)) is not None:
            assignment = from_pairs(model, rows, notices)
        else:
            assignment = _read_list(model, text, notices)
        return Initial.of(model, assignment, (f"{printable(name)}: {each}" for each in notices), printable(name))


def _from_object(model: Model, given: object, notices: list[str]) -> tuple[int, ...]:
    if hasattr(given, "items"):  # a mapping, or a Series of pandas, whose order need not be the model's
        return from_pairs(model, list(given.items()), notices)
    if isinstance(given, np.ndarray) and given.ndim == 1:
        return from_list(model, given.tolist(), notices)
    if isinstance(given, Sequence) and not isinstance(given, bytes):
        return from_list(model, given, notices)
    raise InputError(f"expected a list of states, a mapping from variables or a path, not {reprlib.repr(given)}")


def _read_json(model: Model, text: str, notices: list[str]) -> tuple[int, ...]:
    """What `solve --json` prints, or an object from names to states."""
    limits.require_at_most(sum(map(text.count, ",[{")), _MOST_JSON_ITEMS, "items of JSON")
    try:
        members = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is damaged or cut short ({error.msg})") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number that is too long") from None
    states, names = members.get("assignment", 0), members.get("names")
    if states is None:
        raise InputError("its assignment is null: that run found none")
    if not isinstance(states, list):
        return _from_object(model, states if isinstance(states, dict) else members, notices)
    if model.names and isinstance(names, list) and len(names) == len(states):
        # The model's file may have been sorted since, which numbers its variables differently.
        return from_pairs(_with_numbered_states(model), list(zip(names, states, strict=True)), notices)
    return from_list(_with_numbered_states(model), states, notices)


def _without_repeats(pairs: Iterable[tuple[Hashable, object]]) -> dict[Hashable, object]:
    members: dict[Hashable, object] = {}
    for key, member in pairs:
        if key in members:
            raise InputError(f"{reprlib.repr(key)} is given twice")
        members[key] = member
    return members


def _with_numbered_states(model: Model) -> Model:
    """For the forms that never hold the names of states."""
    return dataclasses.replace(model, state_names=())


def _table_in(text: str, variable_count: int) -> list[tuple[object, object]] | None:
    """The rows that `solve --csv` writes, also after a spreadsheet has saved them. None without their header."""
    for line in itertools.islice(_LINE.finditer(text), MOST_TITLE_LINES + 1):
        for delimiter in _DELIMITERS:
            headings = [cell.strip(' "').lower() for cell in line.group().split(delimiter, _MOST_COLUMNS)]
            if "variable" in headings and "state" in headings:
                rows = _rows(text, line.end(), delimiter, headings.index("variable"), headings.index("state"))
                # One row too many is enough to name a variable that is unknown or given twice.
                return list(itertools.islice(rows, variable_count + 1))
    return None


def _rows(text: str, start: int, delimiter: str, variable: int, state: int) -> Iterator[tuple[object, object]]:
    """The cells in the columns `variable` and `state`."""
    lines_above = text.count("\n", 0, start)
    reader = csv.reader(io.StringIO(text[start:]), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if not "".join(row).strip():
                continue
            if len(row) <= max(variable, state):
                raise csv.Error(f"expected a variable and its state, not {reprlib.repr(row)}")
            yield row[variable].strip(), row[state].strip()
    except csv.Error as error:
        raise InputError(f"line {lines_above + reader.line_num}: {error}") from None


def _read_list(model: Model, text: str, notices: list[str]) -> tuple[int, ...]:
    """States in the variables' order: alone, or in the UAI result format, after a title and their count."""
    count = model.variable_count
    found = _WORD.finditer(_COMMENT.sub("", text if text.isascii() else text.translate(LOOKALIKES)))
    words = [word.group() for word in itertools.islice(found, 2 * count + _SPARE_WORDS)]
    if not words:
        raise InputError("the file is empty, or has only comments")
    if next(found, None):
        raise InputError(f"it has over {len(words):,} words, but the model has {counted(count, 'variable')}")
    states = [_as_number(word) for word in words]
    if words[0].upper() in _RESULT_TITLES:
        return from_list(_with_numbered_states(model), _after_count(states[1:]), notices)
    if len(states) == 2 * count > 2:
        raise InputError(
            f"it has {len(states):,} words, but the model has {count:,} variables; "
            "a table of names needs the header variable,state"
        )
    return from_list(model, states, notices)


def _as_number(word: str) -> int | float | str:
    """A word with a sign stays text, since it can only be a name, such as a spin's."""
    if not _STATE_NUMBER.fullmatch(word):
        return word
    number = float(word)  # numpy's savetxt writes 1 as 1.000000000000000000e+00
    return int(number) if number.is_integer() else number


def _after_count(numbers: list[int | float | str]) -> list[int | float | str]:
    """The states of a UAI result. The form of 2010 has the number of samples, 1, before their count."""
    if numbers[:1] == [len(numbers) - 1]:
        return numbers[1:]
    if numbers[:2] == [1, len(numbers) - 2]:
        return numbers[2:]
    if not numbers:
        raise InputError("there are no states after its title")
    raise InputError(f"its count of states is {reprlib.repr(numbers[0])}, but {len(numbers) - 1:,} follow")
