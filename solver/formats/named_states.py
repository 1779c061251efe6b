"""The table and the JSON that give variables their states, for an assignment to start from and for evidence."""

import dataclasses
import itertools
import json
import re
import reprlib
from collections.abc import Iterable
from typing import Any

from solver.formats.text.decoding import HEAD_BYTES, MOST_TITLE_LINES, quoted
from solver.formats.text.rows import Row, rows_of
from solver.model import limits
from solver.model.assignments import by_name, in_order
from solver.model.model import Model
from solver.model.naming import GivenStates
from solver.support.errors import InputError

# A result's JSON lists each variable three times: its name, its state and its camp. Names may hold commas.
_MOST_JSON_ITEMS = 4 * limits.MAX_VARIABLES
# A comment above numbers may well list their columns.
_COMMENT = re.compile(r"[#%] ?\w|c |//")


def read_named_states(
    text: str, model: Model, notices: list[str], unread: list[str]
) -> tuple[Model, GivenStates] | None:
    """The states and the model to look them up in, or None for another form. `unread` gets the rest of a table."""
    if (members := json_object(text)) is not None:
        return _states_in(members, model, notices)
    if (found := table_header(text)) is None:
        return None
    delimiter, header = found
    headings = [cell.lower() for cell in header.cells]
    unread += [f"the column {quoted(each)}" for each in headings if each not in ("variable", "state", "")]
    columns = headings.index("variable"), headings.index("state")
    pairs = []
    # One row too many is enough to name a variable that is unknown or given twice.
    for row in itertools.islice(rows_of(text, delimiter), header.line + model.variable_count + 1):
        if row.line < header.line and not row.is_comment:
            unread.append(f"line {row.line} stands above the header and")
        elif row.line > header.line:
            if len(row.cells) <= max(columns):
                raise row.error(f"expected a variable and its state, not {reprlib.repr(row.cells)}")
            pairs.append((row.cells[columns[0]], row.cells[columns[1]]))
    return model, by_name(model, pairs, notices)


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


def table_header(text: str) -> tuple[str, Row] | None:
    """The delimiter and the header of the table that `solve --csv` writes, also after a spreadsheet has saved it."""
    for delimiter in ",;\t|":
        for row in itertools.islice(rows_of(text[:HEAD_BYTES], delimiter), MOST_TITLE_LINES + 1):
            if {"variable", "state"} <= set(map(str.lower, row.cells)) and not _COMMENT.match(row.cells[0]):
                return delimiter, row
    return None
