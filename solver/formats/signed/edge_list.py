"""The edges in a table's rows."""

import array
import re
import unicodedata
from collections.abc import Iterable, Iterator

import numpy as np

from solver.formats.format import Request
from solver.formats.signed.network import Network
from solver.formats.text.columns import Columns, find_columns
from solver.formats.text.decoding import name_of, quoted
from solver.formats.text.rows import Row, rows_of
from solver.formats.text.table import Table, looks_like_edge
from solver.formats.text.weights import WeightReader
from solver.model import limits, signs
from solver.support.arrays import Floats, Ints, ints

_FLOAT_NAME = re.compile(r"\d{1,16}(?:[.,]\d{1,30})?(?:[eE]\+\d\d?)?", re.ASCII)
_MISSING = frozenset(("na", "n/a", "nan", "null", "none", "#n/a"))


def read_edge_list(table: Table, request: Request, *, is_konect: bool = False) -> Network:
    """The nodes in order of appearance, and an edge for each row."""
    columns = find_columns(table, request, extra_columns=is_konect)
    source, target = columns.ends
    scores = [
        (column, WeightReader(request, table.delimiter), array.array("d"))
        for column in (columns.sign, columns.weight)
        if column is not None
    ]
    needed = {source, target, *(column for column, _, _ in scores)}
    # A row that fills just the expected columns needs no further look.
    width = max(needed) + 1
    is_compact = all(column in columns.allowed for column in range(width))
    numbers: dict[str, int] = {}
    ends = array.array("q")
    for row in _edge_rows(table, columns.first_line, request.notices):
        cells = row.cells
        if not (is_compact and len(cells) == width and all(cells)):
            _check_row(row, needed, columns)
        ends.append(numbers.setdefault(cells[source], len(numbers)))
        ends.append(numbers.setdefault(cells[target], len(numbers)))
        for column, reader, values in scores:
            values.append(reader.read(cells[column], row.line))
    limits.require_at_most(len(numbers), limits.MAX_VARIABLES, "nodes")
    for _, reader, values in scores:
        reader.finish(np.frombuffer(values))
    names, renumbered = _tidy_names(list(numbers))
    _point_out_lookalikes(names, request.notices)
    _point_out_strays(names, request.notices)
    pairs = renumbered[np.frombuffer(ends, np.int64)].reshape(-1, 2)
    found = [np.frombuffer(values) for _, _, values in scores]
    return Network(names, pairs, _weights(found, columns, len(pairs), request.notices))


def _weights(found: list[Floats], columns: Columns, count: int, notices: list[str]) -> Floats:
    """One weight an edge, from the columns that were `found`: the signs, the weights, both or neither."""
    if columns.sign is not None:
        signs.point_out_zero_signs(found[0], notices)
    if len(found) == 2:
        return signs.signed_weights(found[0], found[1], notices)
    return found[0] if found else np.ones(count)


def _edge_rows(table: Table, first_line: int, notices: list[str]) -> Iterator[Row]:
    doubtful = []
    for row in rows_of(table.text, table.delimiter):
        if not row.is_comment:
            if row.line >= first_line:
                yield row
        elif _could_be_edge(row, table):
            doubtful.append(row.line)
    if doubtful:
        notices.append(
            f"Skipped comments that look like edges: {len(doubtful)}, from line {doubtful[0]}. "
            "A name that starts with # needs quotes."
        )


def _could_be_edge(comment: Row, table: Table) -> bool:
    if comment.cells[0] in ("#", "%"):
        return False
    return looks_like_edge(comment) or len(comment.cells) == len(table.top.cells) == 2


def _check_row(row: Row, needed: set[int], columns: Columns) -> None:
    filled = row.filled
    if not needed.issubset(filled):
        wanted = "two names and a weight" if len(needed) > 2 else "two names"
        raise row.error(f"column {min(needed.difference(filled)) + 1} is empty; a row needs {wanted}")
    for column in filled:
        if column not in columns.allowed:
            raise row.error(
                f"{quoted(row.cells[column])} is left over; put a decimal comma in quotes, and above further "
                "columns a header with source, target and weight"
            )


def _tidy_names(cells: list[str]) -> tuple[tuple[str, ...], Ints]:
    """The nodes' names, and the node of each cell, as several spellings may name one node."""
    spellings = _whole_numbers([name_of(cell) for cell in cells])
    numbers: dict[str, int] = {}
    nodes = [numbers.setdefault(name, len(numbers)) for name in spellings]
    return tuple(numbers), ints(nodes)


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
