"""Which columns of an edge list hold the ends, the sign and the weight."""

import itertools
import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from solver.formats.catalogue import choose
from solver.formats.format import Request
from solver.formats.signed.network import asks_for_cut
from solver.formats.text.decoding import quoted
from solver.formats.text.rows import Row, rows_of
from solver.formats.text.table import SAMPLE_ROWS, Table, is_headings, named_ends, names_ends
from solver.formats.text.weights import is_number, is_weight, rough_value
from solver.model import signs

_NAME_THEM = "a header with source, target and weight"
_SHORT_ENDS = (("u", "v"), ("i", "j"), ("v1", "v2"), ("row", "col"))
# Seconds since 1970 from 1973 on, and the same in milliseconds or finer.
_EARLIEST_TIMESTAMP = 1e8
_YEARS = range(1800, 2200)
_MOST_COLUMNS_SHOWN = 10


class Columns(NamedTuple):
    """Places in a row, from 0. Without a sign and a weight every edge weighs 1."""

    ends: tuple[int, int]
    sign: int | None
    weight: int | None
    allowed: Container[int]
    """A cell outside these is left over."""
    first_line: int


def find_columns(table: Table, request: Request, *, extra_columns: bool) -> Columns:
    """The columns by their names or their content. With `extra_columns`, any may follow the third."""
    sample = list(itertools.islice(table.rows(), SAMPLE_ROWS))
    top, below = sample[0], sample[1:]
    if request.format == "csv-header" or _is_header(top, below):
        if not below:
            raise top.error("no edge follows the header")
        return _under_header(_over_row_names(top, below, table), below, request.notices)
    for row in table.title:
        if len(row.filled) == 2 and len(top.filled) > 2:
            raise row.error("a row needs two names and a weight, but this has two cells")
    if header := _header_in_comment(table):
        return _under_header(header, sample, request.notices)
    _point_out_possible_header(table, below, request)
    return _without_header(sample, request, extra_columns)


def are_times(cells: Sequence[str]) -> bool:
    """Whether all are timestamps or years."""
    values = [rough_value(cell) for cell in cells]
    are_stamps = all(value >= _EARLIEST_TIMESTAMP for value in values) and max(values) < 100 * min(values)
    return are_stamps or all(value.is_integer() and int(value) in _YEARS for value in values)


def _column(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cell(column) for row in rows]


def _rises(cells: Sequence[str]) -> bool:
    """Whether these could be row numbers, from which some rows may have been dropped."""
    if not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in cells):
        return False
    return all(int(earlier) < int(later) for earlier, later in itertools.pairwise(cells))


def _is_numbering(row: Row) -> bool:
    """Whether a row is 0, 1, 2 and so on: what pandas calls columns that have no names."""
    return [row.cells[column] for column in row.filled] == [str(number) for number in range(len(row.filled))]


def _is_header(top: Row, below: list[Row]) -> bool:
    if names_ends(top):
        return True
    if _is_numbering(top) and below:
        above_index = not top.cells[0] and all(_column(below, 0))
        above_names = not any(is_number(cell) for column in top.filled[:2] for cell in _column(below, column))
        return above_index or above_names
    if not is_headings(top) or signs.are_sign_words(_column([top, *below], top.filled[-1])):
        return False
    if len(top.filled) > 2 or (below and len(below[0].filled) > 2):
        return True
    nodes = {cell for row in below for cell in row.cells if cell}
    has_usual_names = tuple(signs.plain(top.cells[column]) for column in top.filled) in _SHORT_ENDS
    return bool(nodes) and nodes.isdisjoint(top.cells) and (has_usual_names or all(map(is_number, nodes)))


def _point_out_possible_header(table: Table, below: list[Row], request: Request) -> None:
    top = table.top
    is_pair = len(top.filled) == 2
    nodes = {cell for row in below for cell in row.cells}
    if _is_numbering(top) and table.delimiter != " ":
        other = "the header that pandas writes"
    elif is_pair and top.cells[-1].isdecimal() and top.cells[-1] == str(sum(1 for _ in table.rows()) - 1):
        other = "a header with the numbers of nodes and of edges"
    elif is_pair and is_headings(top) and nodes.isdisjoint(top.cells):
        other = "a header"
    else:
        return
    advice = "delete it" if asks_for_cut(request) else choose("csv-header")
    request.notices.append(f"Took line {top.line} for an edge, which is a guess. If it is {other}, {advice}.")


def _header_in_comment(table: Table) -> Row | None:
    """SNAP and numpy name the columns in the last comment above them."""
    above = list(itertools.takewhile(lambda row: row.line < table.top.line, rows_of(table.text, table.delimiter)))
    if not above or not above[-1].is_comment:
        return None
    joined = table.delimiter.join(above[-1].cells).lstrip("#% \t")
    for cells in (joined.split(table.delimiter), re.split(r"[\s,;]+", joined)):
        header = Row(above[-1].line, [cell.strip() for cell in cells], is_comment=True)
        has_score = not set(map(signs.plain, cells)).isdisjoint((*signs.SIGN_NAMES, *signs.WEIGHT_NAMES))
        is_short = tuple(map(signs.plain, cells[:2])) in _SHORT_ENDS and has_score
        if len(cells) == len(table.top.cells) and (names_ends(header) or is_short):
            return header
    return None


def _over_row_names(header: Row, below: list[Row], table: Table) -> Row:
    """R's `write.table` has no heading above its row names, so the header is moved to the right."""
    if not all(len(row.cells) == len(header.cells) + 1 for row in below):
        return header
    row_names = _column(below, 0)
    is_quoted = table.text.lstrip().startswith('"') and len(set(row_names)) == len(row_names)
    # Between commas, the extra cell may as well be the rest of a decimal comma.
    if is_quoted or (table.delimiter != "," and _rises(row_names)):
        return header._replace(cells=["", *header.cells])
    return header


def _under_header(header: Row, sample: list[Row], notices: list[str]) -> Columns:
    free = {column: signs.plain(header.cells[column]) for column in header.filled}
    sign = _take_named(header, free, signs.SIGN_NAMES)
    weight = _take_named(header, free, signs.WEIGHT_NAMES)
    ends = named_ends(header) or _unnamed_ends(header, free, sample, sign is not None or weight is not None)
    free = {column: word for column, word in free.items() if column not in ends}
    if sign is None:
        sign = next((column for column in free if signs.are_sign_words(_column(sample, column))), None)
        if sign is not None:
            notices.append(f"Took the signs from {quoted(header.cells[sign])}, which is a guess. Call theirs 'sign'.")
    if sign is None and weight is None:
        weight = _likely_weight(header, free, sample)
        if weight is None:
            notices.append("No column is called weight, rating or sign, so every edge weighs 1.")
            if named_ends(header) is None:
                _require_nodes(sample, ends)
        else:
            notices.append(
                f"Took line {header.line} as the header, with the weights under {quoted(header.cells[weight])}. "
                f"That is a guess: to change it, write {_NAME_THEM}."
            )
    if unused := [column for column in range(len(header.cells)) if column not in (*ends, sign, weight)]:
        shown = [quoted(header.cells[column]) if header.cells[column] else str(column + 1) for column in unused]
        notices.append(f"Columns not read: {', '.join(shown[:_MOST_COLUMNS_SHOWN])}.")
    return Columns(ends, sign, weight, range(len(header.cells)), header.line + 1)


def _take_named(header: Row, free: dict[int, str], names: Sequence[str]) -> int | None:
    """Remove from the `free` columns the one with the earliest of these names."""
    for name in names:
        columns = [column for column, word in free.items() if word == name]
        if len(columns) > 1:
            raise header.error(f"{len(columns)} columns are called {name}; keep one")
        if columns:
            del free[columns[0]]
            return columns[0]
    return None


def _unnamed_ends(header: Row, free: dict[int, str], sample: list[Row], has_score: bool) -> tuple[int, int]:
    """The ends under a header that does not call them source and target."""
    for first, second in itertools.pairwise(free):
        if (free[first], free[second]) in _SHORT_ENDS:
            return first, second
    columns = list(free)
    while len(columns) > 2 and signs.is_bookkeeping(free[columns[-1]]):
        columns.pop()
    if len(columns) > 2 and _numbers_rows(free, columns, sample, has_score):
        columns.pop(0)
    if len(columns) == 3 and not has_score:
        # The weight is the last of the three, unless the numbers stand only elsewhere.
        numeric = [column for column in columns if any(map(is_weight, _column(sample, column)))]
        columns.remove(numeric[0] if len(numeric) == 1 else columns[-1])
    if len(columns) == 4 and _is_numbering(header) and are_times(_column(sample, columns[-1])):
        columns = columns[:2]
    if len(columns) != 2:
        raise header.error(f"there are {len(header.filled)} columns; call the three to read source, target and weight")
    return columns[0], columns[1]


def _numbers_rows(free: dict[int, str], columns: list[int], sample: list[Row], has_score: bool) -> bool:
    """Whether the first of these columns numbers the rows. One that is called id may as well hold nodes."""
    if not signs.is_bookkeeping(free[columns[0]]) or not _rises(_column(sample, columns[0])):
        return False
    if has_score or len(columns) > 3:
        return True
    # Of three columns, the last must then hold nodes.
    lasts = _column(sample, columns[-1])
    return not any(map(is_weight, lasts)) or free[columns[-1]].rstrip("2b") == free[columns[1]].rstrip("1a")


def _likely_weight(header: Row, free: dict[int, str], sample: list[Row]) -> int | None:
    """The one column of numbers that is left, or that is named like a weight."""
    numeric = {
        column: word
        for column, word in free.items()
        if not signs.is_bookkeeping(word) and any(map(is_weight, _column(sample, column)))
    }
    if len(numeric) > 1:
        numeric = {column: word for column, word in numeric.items() if not are_times(_column(sample, column))}
    likely = [column for column, word in numeric.items() if word in signs.LIKELY_WEIGHT_NAMES] or list(numeric)
    if len(likely) > 1:
        first, second = (quoted(header.cells[column]) for column in likely[:2])
        raise header.error(f"both {first} and {second} could be the weight; call one of them weight")
    return likely[0] if likely else None


def _require_nodes(sample: list[Row], ends: tuple[int, int]) -> None:
    """Refuse a list of names and weights, which would pass for an unweighted network."""
    for row in sample:
        value = rough_value(row.cell(ends[1]))
        if value < 0 or 0 < value % 1 < 1:
            raise row.error(f"{quoted(row.cell(ends[1]))} looks like a weight, but a row needs two names before it")


def _without_header(sample: list[Row], request: Request, extra_columns: bool) -> Columns:
    top = sample[0]
    columns = top.filled
    if len(columns) == 2:
        request.notices.append("The rows have no weights, so every edge weighs 1.")
        _require_nodes(sample, (columns[0], columns[1]))
        return Columns((columns[0], columns[1]), None, None, columns, top.line)
    allowed: Container[int] = columns[:3]
    if len(columns) > 3 and (extra_columns or _has_idle_tail(sample, columns)):
        allowed = range(columns[-1] + 1)
        kind = "" if extra_columns else f" That is a guess: to change it, write {_NAME_THEM}."
        request.notices.append(f"Read the first three columns as source, target and weight, and not the rest.{kind}")
    elif len(columns) == 4 and _has_index(sample, columns):
        allowed = columns
        columns = columns[1:]
        request.notices.append(
            f"Took the first column for row numbers. That is a guess: to change it, write {_NAME_THEM}."
        )
    weight = _weight_by_content(sample, columns[:3], request)
    source, target = (column for column in columns[:3] if column != weight)
    return Columns((source, target), None, weight, allowed, top.line)


def _has_idle_tail(sample: list[Row], columns: list[int]) -> bool:
    """Whether times or text follow the weight. Other numbers could be weights, or the rest of a decimal comma."""
    tail = [[cell for cell in _column(sample, column) if cell] for column in columns[3:]]
    return all(are_times(cells) or not any(map(is_weight, cells)) for cells in tail)


def _has_index(sample: list[Row], columns: list[int]) -> bool:
    """Whether the first of four columns numbers the rows, so that the third holds nodes."""
    numbers, _, thirds, fourths = (_column(sample, column) for column in columns)
    if len(sample) < 3 or numbers[0] not in ("0", "1") or not _rises(numbers):
        return False
    if not any(map(is_weight, thirds)):
        return True
    has_no_gaps = int(numbers[-1]) - int(numbers[0]) == len(sample) - 1
    # Digits alone in the fourth column could be the rest of a decimal comma.
    return has_no_gaps and all(map(str.isdecimal, thirds)) and not all(map(str.isdecimal, fourths))


def _weight_by_content(sample: list[Row], columns: list[int], request: Request) -> int:
    """The third column, unless it holds nodes and just one other holds weights, as in Cytoscape's `a -1 b`."""
    cells = {column: _column(sample, column) for column in columns}
    last = columns[-1]
    if any(map(is_weight, cells[last])):
        signed = [column for column in columns if any(_is_negative(cell) for cell in cells[column])]
        is_open = request.format is None and all(map(str.isdecimal, cells[last]))
        found = signed if is_open else []
    else:
        found = [column for column in columns if all(map(is_weight, cells[column]))]
    if len(found) == 1 and found != [last]:
        request.notices.append(
            f"Took column {found[0] + 1} for the weights. That is a guess: to change it, write {_NAME_THEM}."
        )
        return found[0]
    if all(rough_value(cell) >= _EARLIEST_TIMESTAMP for cell in cells[last]) and are_times(cells[last]):
        request.notices.append(
            f"Took column {last + 1} for weights, which is a guess. "
            "If it holds times, write a header with source, target and time."
        )
    return last


def _is_negative(cell: str) -> bool:
    return cell == "-" or rough_value(cell) < 0
