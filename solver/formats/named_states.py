"""The table and the JSON that give variables their states, for an assignment to start from and for evidence."""

import csv
import dataclasses
import io
import itertools
import json
import re
import reprlib
from collections.abc import Iterable, Iterator
from typing import Any

from solver.formats.text.decoding import MOST_TITLE_LINES, quoted
from solver.model import limits
from solver.model.assignments import by_name, in_order
from solver.model.model import Model
from solver.model.naming import GivenStates
from solver.support.errors import InputError

# A result's JSON lists each variable three times: its name, its state and its camp. Names may hold commas.
_MOST_JSON_ITEMS = 4 * limits.MAX_VARIABLES
_MOST_COLUMNS = 1000
_LINE_BUT_COMMENT = re.compile(r"^(?![#%c] |// ).+", re.MULTILINE)


def read_named_states(
    text: str, model: Model, notices: list[str], unread: list[str]
) -> tuple[Model, GivenStates] | None:
    """The model to look the states up in, and the states. None for a text of neither form."""
    if (members := json_object(text)) is not None:
        return _states_in(members, model, notices)
    if (header := table_header(text)) is None:
        return None
    end, delimiter, headings = header
    unread += [quoted(heading) for heading in headings if heading not in ("variable", "state", "")]
    rows = _rows(text, end, delimiter, headings.index("variable"), headings.index("state"))
    # One row too many is enough to name a variable that is unknown or given twice.
    return model, by_name(model, list(itertools.islice(rows, model.variable_count + 1)), notices)


def json_object(text: str) -> dict[str, Any] | None:
    """The members of a text that starts as a JSON object."""
    if not text.lstrip().startswith("{"):
        return None
    limits.require_at_most(sum(map(text.count, ",[{")), _MOST_JSON_ITEMS, "items of JSON")
    try:
        return dict(json.loads(text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is damaged or cut short ({error.msg})") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number that is too long") from None


def _without_repeats(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, member in pairs:
        if key in members:
            raise InputError(f"{reprlib.repr(key)} is given twice")
        members[key] = member
    return members


def _states_in(members: dict[str, Any], model: Model, notices: list[str]) -> tuple[Model, GivenStates]:
    """What `solve --json` prints, which never names a state, or an object from names to states."""
    states, names = members.get("assignment", 0), members.get("names")
    if states is None:
        raise InputError("its assignment is null: that run found none")
    if not isinstance(states, list):
        return model, by_name(model, list((states if isinstance(states, dict) else members).items()), notices)
    numbered = dataclasses.replace(model, state_names=())
    if model.names and isinstance(names, list) and len(names) == len(states):
        # The model's file may have been sorted since, which numbers its variables differently.
        return numbered, by_name(model, list(zip(names, states, strict=True)), notices)
    return numbered, in_order(model, states)


def table_header(text: str) -> tuple[int, str, list[str]] | None:
    """The end, delimiter and headings of the header that `solve --csv` writes, also after a spreadsheet saved it."""
    for line in itertools.islice(_LINE_BUT_COMMENT.finditer(text), MOST_TITLE_LINES + 1):
        for delimiter in ",;\t|":
            headings = [cell.strip(' "').lower() for cell in line.group().split(delimiter, _MOST_COLUMNS)]
            if "variable" in headings and "state" in headings:
                return line.end(), delimiter, headings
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
