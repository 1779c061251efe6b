"""The one reader of a table's rows, for networks and for lists of terms: some variables, and a weight."""

import array
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solver.formats.format import Request
from solver.formats.text.columns import Columns
from solver.formats.text.decoding import name_of, quoted
from solver.formats.text.header import SHORT_TERMS
from solver.formats.text.rows import SPREADSHEET_ERROR, Row, cells_in, rows_of
from solver.formats.text.signs import SignReader, few_values, question, refuse_unread_signs, several_layers
from solver.formats.text.table import Table, looks_like_edge
from solver.formats.text.weights import WeightReader, is_number, is_weight, rough_value
from solver.model import limits, signs
from solver.support.arrays import Floats, Ints, ints, starts
from solver.support.errors import InputError

_FLOAT_NAME = re.compile(r"\d{1,16}(?:[.,]\d{1,30})?(?:[eE]\+\d\d?)?", re.ASCII)
_MISSING = frozenset(("na", "n/a", "nan", "null", "none", "#n/a"))
# A database of gene networks has some dozens of kinds of effect.
_MOST_KINDS = 50


class Entries(NamedTuple):
    """The rows of a table. The variables are numbered in order of appearance."""

    names: tuple[str, ...]
    variables: Ints
    """Those of all the rows, one row after another."""
    start: Ints
    """Where each row's begin, and where the last row's end."""
    weights: Floats


def read_entries(
    table: Table, columns: Columns, request: Request, *, are_terms: bool = False, rows: list[Row] | None = None
) -> Entries:
    """Read the table's rows below its header, or these `rows`."""
    notices = request.notices
    sign_reader = SignReader(request) if request.table.negative else WeightReader(request, table.delimiter)
    readers = ((columns.sign, sign_reader), (columns.weight, WeightReader(request, table.delimiter)))
    scores = [(column, reader, array.array("d")) for column, reader in readers if column is not None]
    needed = set(columns.read)
    # A row that fills just the expected columns needs no further look.
    width = max(columns.read) + 1
    if request.table.negative:  # a flag may be left blank
        needed -= {columns.sign}
    is_compact = all(column in columns.allowed for column in range(width))
    numbers: dict[str, int] = {}
    variables, counts = array.array("q"), array.array("q")
    for row in _rows_below(table, columns.header, notices) if rows is None else rows:
        cells = row.cells
        if not (is_compact and len(cells) == width and all(cells)):
            cells = _checked_cells(row, needed, columns, are_terms)
        named = [cells[column] for column in columns.variables if cells[column]]
        for cell in named:
            if cell not in numbers:
                _check_variable(cell, row, are_terms)
                numbers[cell] = len(numbers)
            variables.append(numbers[cell])
        counts.append(len(named))
        for column, reader, values in scores:
            try:
                values.append(reader.read(cells[column], row.line))
            except InputError:
                _ask_about_words(rows or _rows_below(table, columns.header, []), columns, column)
                raise
    limits.require_at_most(len(numbers), limits.MAX_VARIABLES, "nodes")
    found = [np.frombuffer(values) for _, _, values in scores]
    for (_, reader, _), column_values in zip(scores, found, strict=True):
        reader.finish(column_values)
    weights = found[0] if found else np.ones(len(counts))
    if columns.sign is not None:
        signs.point_out_zero_signs(found[0], notices)
    if len(found) == 2:
        weights = signs.signed_weights(found[0], found[1], notices)
    names, renumbered = _tidy_names(list(numbers), are_terms)
    _point_out_lookalikes(names, notices)
    _point_out_strays(names, notices)
    return Entries(
        names, renumbered[np.frombuffer(variables, np.int64)], starts(np.frombuffer(counts, np.int64)), weights
    )


def check_the_guess(table: Table, columns: Columns, entries: Entries, request: Request, *, expects_signs: bool) -> None:
    """Unless the user has chosen the columns, refuse them if the others speak against that reading."""
    width = max(len(row.cells) for row in (columns.header or table.top, *table.sample()))
    others = [column for column in range(width) if column not in columns.variables]
    unread = [column for column in others if column not in columns.read]
    if request.table.columns or not (expects_signs or unread):
        return
    rows = (row.cells for row in _rows_below(table, columns.header, []))
    values = few_values(rows, others, _MOST_KINDS) if expects_signs else few_values(rows, unread)
    if not expects_signs:
        idle = [
            each for each, counts in values.items() if len(counts) == 1 or _tells_sign(table, columns, entries, each)
        ]
        values = {column: counts for column, counts in values.items() if column not in idle}
        unread = [column for column in unread if column not in idle]
    if not request.table.negative:
        refuse_unread_signs(columns, values, expects_signs=expects_signs)
    if unread:
        _refuse_layers(table, columns, entries, unread, values)


def _tells_sign(table: Table, columns: Columns, entries: Entries, column: int) -> bool:
    """Whether a column only puts the weights' signs in other words, such as a colour for each."""
    words: dict[float, str] = {}
    rows = zip(_rows_below(table, columns.header, []), np.sign(entries.weights).tolist(), strict=True)
    return all(words.setdefault(sign, row.cell(column)) == row.cell(column) for row, sign in rows)


def _refuse_layers(
    table: Table, columns: Columns, entries: Entries, unread: list[int], few: dict[int, Counter[str]]
) -> None:
    """Refuse pairs that are listed again under another value of a column whose values many rows share."""
    firsts, lasts = (entries.variables.take(at, mode="clip") for at in (entries.start[:-1], entries.start[1:] - 1))
    _, keys, counts = np.unique(firsts * len(entries.names) + lasts, return_inverse=True, return_counts=True)
    is_repeated = counts[keys] > 1
    if not is_repeated.any():
        return
    rows = list(itertools.compress(_rows_below(table, columns.header, []), is_repeated))
    for column in unread:
        cells = cells_in(rows, column)
        values = few.get(column) or Counter(cells)
        are_apart = len(set(zip(keys[is_repeated].tolist(), cells, strict=True))) > (counts > 1).sum()
        if are_apart and 2 * len(values) <= values.total() + 1:
            raise several_layers(columns, column, values)


def _ask_about_words(rows: Iterable[Row], columns: Columns, column: int) -> None:
    """A cell is no weight. Where its column has no numbers at all, that is not damage but another kind of sign."""
    values = Counter(cells_in(rows, column))
    if not any(map(is_number, values)) and (len(values) <= _MOST_KINDS or any(map(is_weight, values))):
        raise question(columns, column, values) from None


def _rows_below(table: Table, header: Row | None, notices: list[str]) -> Iterator[Row]:
    first_line = header.line + 1 if header else table.top.line
    doubtful = []
    for row in rows_of(table.text, table.delimiter):
        if not row.is_comment:
            if row.line >= first_line:
                yield row
        elif _could_be_edge(row, table):
            doubtful.append(row.line)
    if doubtful:
        notices.append(
            f"Skipped comments that look like rows: {len(doubtful)}, from line {doubtful[0]}. "
            "A name that starts with # needs quotes."
        )


def _could_be_edge(comment: Row, table: Table) -> bool:
    if comment.cells[0] in ("#", "%"):
        return False
    return looks_like_edge(comment) or len(comment.cells) == len(table.top.cells) == 2


def _checked_cells(row: Row, needed: set[int], columns: Columns, are_terms: bool) -> list[str]:
    """The cells of a row that is not just the expected ones. A shorter term gets blanks for its further variables."""
    cells, last = row.cells, max(columns.read)
    if len(columns.variables) > 2:
        if columns.header is None and columns.weight == last and len(cells) <= last:
            cells = [*cells[:-1], *[""] * (last + 1 - len(cells)), cells[-1]]
        is_constant = not any(map(row._replace(cells=cells).cell, columns.variables))
        needed = needed.difference(columns.variables[0 if is_constant else 1 :])
    filled = [column for column, cell in enumerate(cells) if cell]
    if not needed.issubset(filled):
        wanted = "two names" if columns.sign is None and columns.weight is None else "two names and a weight"
        advice = f". {SHORT_TERMS}" if are_terms else ""
        raise row.error(f"column {min(needed.difference(filled)) + 1} is empty; a row needs {wanted}{advice}")
    for column in filled:
        if column not in columns.allowed:
            advice = "" if columns.header else f". To leave further columns out, give {columns.option(*columns.read)}"
            cause = "; a decimal comma needs quotes" if is_number(cells[column - 1]) else ""
            raise row.error(f"{quoted(cells[column])} is left over{cause}{advice}")
    return [*cells, *[""] * (last + 1 - len(cells))]


def _check_variable(cell: str, row: Row, are_terms: bool) -> None:
    if SPREADSHEET_ERROR.fullmatch(cell):
        raise row.error(f"{quoted(cell)} is a spreadsheet's error, not a variable")
    if are_terms and is_number(cell) and not is_label(cell):
        raise row.error(
            f"a variable is a name or a whole number from 0, not {quoted(cell)}; "
            "name the variables' columns and then the weight's with --columns"
        )


def is_label(cell: str) -> bool:
    """Whether a cell holds a whole number from 0."""
    return cell.isdecimal() or (rough_value(cell) >= 0 and rough_value(cell).is_integer())


def _tidy_names(cells: list[str], are_terms: bool) -> tuple[tuple[str, ...], Ints]:
    """The variables' names, and the variable of each cell, as several spellings may name one."""
    spellings = _whole_numbers([name_of(cell) for cell in cells])
    if are_terms:  # a number there is always a number
        spellings = [_plain_number(name) if is_number(name) else name for name in spellings]
    numbers: dict[str, int] = {}
    nodes = [numbers.setdefault(name, len(numbers)) for name in spellings]
    return tuple(numbers), ints(nodes)


def _plain_number(label: str) -> str:
    return label.lstrip("0") or "0" if label.isdecimal() else str(int(rough_value(label)))


def _whole_numbers(names: list[str]) -> list[str]:
    """numpy writes node 1 as 1.000e+00, and pandas as 1.0 in a column that once had a gap."""
    floats = [name for name in names if not name.isdecimal()]
    if not floats or not all(_FLOAT_NAME.fullmatch(name) for name in floats):
        return names
    values = {name: float(name.replace(",", ".")) for name in floats}
    is_one_spelling = len(floats) == len(names) and not any("+" in name for name in floats)
    if is_one_spelling or not all(value.is_integer() for value in values.values()):
        return names
    return [str(int(values[name])) if name in values else name for name in names]


def _point_out_lookalikes(names: Iterable[str], notices: list[str]) -> None:
    spellings: dict[str, str] = {}
    for name in names:
        if (other := spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            notices.append(
                f"Names that are spelled differently are two nodes, such as {quoted(other)} and {quoted(name)}."
            )
            return


def _point_out_strays(names: tuple[str, ...], notices: list[str]) -> None:
    """A mark for a missing value, or one word among numbers, is probably no node."""
    words = [name for name in names if not name.isdecimal()]
    strays = words if len(words) == 1 < len(names) - 1 else [name for name in words if name.casefold() in _MISSING]
    if strays:
        notices.append(f"Took {quoted(strays[0])} for a node, which is a guess. If it is none, delete its rows.")
