"""Which columns of a table hold the variables, the sign and the weight."""

import itertools
import re
import shlex
from collections.abc import Container, Sequence
from typing import NamedTuple

from solver.formats.format import Request
from solver.formats.text.decoding import quoted
from solver.formats.text.header import SHORT_ENDS, WEIGHT_LIKE_NAMES, find_header, is_numbering, rises
from solver.formats.text.rows import Row, cells_in
from solver.formats.text.table import SAMPLE_ROWS, Table, named_ends
from solver.formats.text.weights import is_number, is_weight, rough_value
from solver.model import limits, signs
from solver.support.errors import InputError

_OR_COLUMNS = "To read others, name them with --columns"
# Seconds since 1970 from 1973 on, and the same in milliseconds or finer.
_EARLIEST_TIMESTAMP = 1e8
_YEARS = range(1800, 2200)
_NUMBERED_VARIABLE = re.compile(r"(?:var|variable|spin|node|i)\d")
_MOST_COLUMNS_SHOWN = 10
_LONGEST_TYPED_CELL = 80
_ANY_COLUMN = range(limits.MAX_ENTRIES)


class Columns(NamedTuple):
    """Places in a row, from 0. Without a sign and a weight every edge weighs 1."""

    variables: tuple[int, ...]
    sign: int | None
    weight: int | None
    allowed: Container[int]
    """A cell outside these is left over."""
    header: Row | None = None

    @property
    def read(self) -> list[int]:
        """All the columns that are read, in the order that --columns takes."""
        return [column for column in (*self.variables, self.sign, self.weight) if column is not None]

    def option(self, *chosen: int) -> str:
        """The option that reads these columns, by their headings where those are plain and all differ."""
        headings = [self.header.cell(column) if self.header else "" for column in chosen]
        are_plain = all(fits_an_option(each) and "," not in each and not each.isdecimal() for each in headings)
        if not (self.header and are_plain and all(self.header.cells.count(each) == 1 for each in headings)):
            headings = [str(column + 1) for column in chosen]
        return f"--columns {shlex.quote(','.join(headings))}"


def fits_an_option(cell: str) -> bool:
    """Whether a message can show a cell whole, for the user to type."""
    return 0 < len(cell) <= _LONGEST_TYPED_CELL and cell.isprintable()


def find_columns(table: Table, request: Request, *, are_terms: bool = False, extra_columns: bool = False) -> Columns:
    """As the user says, or else by their names or their content. With `extra_columns`, any may follow the third."""
    reading = request.reading
    reading.are_terms = are_terms
    header, sample = find_header(table, request)
    reading.header = header.cells if header else None
    if are_terms and header is None and len(sample) == SAMPLE_ROWS:  # terms may be in order of their length
        sample.append(max(table.rows(), key=lambda row: len(row.cells)))
    if request.table.columns:
        columns = _as_chosen(request.table.columns, header, sample, are_terms)
    elif header:
        columns = _under_header(header, sample, request, are_terms)
    elif are_terms:
        columns = _of_terms(sample, table.delimiter, request)
    else:
        columns = _without_header(sample, request, extra_columns)
    if request.table.negative and columns.sign is None:
        if columns.weight is None:
            raise InputError("no third column is read, so no value can be negative; name it with --columns")
        columns = columns._replace(sign=columns.weight, weight=None)
    reading.variables, reading.sign, reading.weight = columns.variables, columns.sign, columns.weight
    if are_terms and columns.sign is None and columns.weight is None:
        raise sample[0].error("expected two variables and a weight; if there is one, name it with --columns")
    return columns


def _as_chosen(chosen: Sequence[str], header: Row | None, sample: list[Row], are_terms: bool) -> Columns:
    """A network has two ends, and then perhaps a weight, or a sign and a weight. A term's weight comes last."""
    width = max(len(row.cells) for row in (*sample, header or sample[0]))
    places = [_place_of(name, header, width) for name in chosen]
    if len(set(places)) < len(places):
        raise InputError("--columns names one column twice")
    if not are_terms and len(places) > 4:
        raise InputError("--columns takes a network's two ends, and then a weight or a sign, or a sign and a weight")
    count = max(len(places) - 1, 2) if are_terms else 2
    sign, weight = [None, None, *places[count:]][-2:]
    # Under a header, a cell beyond the last heading may be the rest of a decimal comma.
    return Columns(tuple(places[:count]), sign, weight, range(len(header.cells)) if header else _ANY_COLUMN, header)


def _place_of(name: str, header: Row | None, width: int) -> int:
    if name.isascii() and name.isdecimal():
        if not 1 <= int(name[:10]) <= width:
            raise InputError(f"--columns counts from 1, and the table has {width} columns, so there is no {name[:10]}")
        return int(name) - 1
    headings = header.cells if header else []
    for spelling in (str, signs.plain):
        if len(places := [at for at, each in enumerate(headings) if spelling(each) == spelling(name)]) == 1:
            return places[0]
    there = ", ".join(map(quoted, headings[:_MOST_COLUMNS_SHOWN])) or "none, so give --columns numbers from 1"
    raise InputError(f"no one column is called {quoted(name)}, as --columns has it; the headings are {there}")


def are_times(cells: Sequence[str]) -> bool:
    """Whether all are timestamps or years."""
    values = [rough_value(cell) for cell in cells]
    are_stamps = all(value >= _EARLIEST_TIMESTAMP for value in values) and max(values) < 100 * min(values)
    return are_stamps or all(value.is_integer() and int(value) in _YEARS for value in values)


def _under_header(header: Row, sample: list[Row], request: Request, are_terms: bool) -> Columns:
    free = {column: signs.plain(header.cells[column]) for column in header.filled}
    sign = _take_named(header, free, signs.SIGN_NAMES)
    weight = _take_named(header, free, signs.WEIGHT_NAMES)
    numbered = tuple(column for column, word in free.items() if are_terms and _NUMBERED_VARIABLE.fullmatch(word))
    has_score = (sign, weight) != (None, None)
    ends = numbered if len(numbered) > 2 else named_ends(header) or _unnamed_ends(header, free, sample, has_score)
    while are_terms and free.get(ends[-1] + 1) == chr(ord("i") + len(ends)):  # i, j, k and so on
        ends += (ends[-1] + 1,)
    free = {column: word for column, word in free.items() if column not in ends}
    if sign is None:
        sign = _likely_sign(header, free, sample, request)
    if sign is None and weight is None:
        weight = _likely_weight(header, free, sample, ends)
        if weight is not None:
            took = f"Took line {header.line} as the header, with the weights under {quoted(header.cells[weight])}"
            request.notices.append(f"{took}. That is a guess. {_OR_COLUMNS}.")
        elif not are_terms:
            request.notices.append("No column is called weight, rating or sign, so every edge weighs 1.")
    if named_ends(header) is None and not are_terms:
        _require_nodes(sample, ends)
    columns = Columns(ends, sign, weight, range(len(header.cells)), header)
    unused = [column for column in range(len(header.cells)) if column not in (*ends, sign, weight)]
    doubtful = [column for column in unused if not signs.is_bookkeeping(header.cells[column])]
    if are_terms and doubtful and weight is not None:
        raise header.error(
            f"{quoted(header.cells[doubtful[0]])} could hold one more variable of each term. If so, give "
            f"{columns.option(*ends, *doubtful, weight)}; to leave it out, {columns.option(*ends, weight)}"
        )
    if unused:
        shown = [quoted(header.cells[column]) if header.cells[column] else str(column + 1) for column in unused]
        request.notices.append(f"Columns not read: {', '.join(shown[:_MOST_COLUMNS_SHOWN])}.")
    return columns


def _likely_sign(header: Row, free: dict[int, str], sample: list[Row], request: Request) -> int | None:
    """The one column that has a value which the user calls negative, or that has only signs."""
    negative = {value.casefold() for value in request.table.negative}
    if negative:
        found = [each for each in free if not negative.isdisjoint(map(str.casefold, cells_in(sample, each)))]
    else:
        found = [each for each in free if signs.are_sign_words(cells_in(sample, each))]
    if negative and len(found or free) > 1:
        raise header.error("several columns could hold the signs; name the ends and that one with --columns")
    if len({tuple(cells_in(sample, column)) for column in found}) > 1:
        raise header.error("several columns hold signs; name the ends and the right one with --columns")
    if found and not negative:
        request.notices.append(f"Took the signs from {quoted(header.cells[found[0]])}.")
    return next(iter(found or (free if negative else ())), None)


def _take_named(header: Row, free: dict[int, str], names: Sequence[str]) -> int | None:
    """Remove from the `free` columns the one with the earliest of these names."""
    for name in names:
        columns = [column for column, word in free.items() if word == name]
        if len(columns) > 1:
            raise header.error(f"{len(columns)} columns are called {name}; choose one by its number, with --columns")
        if columns:
            del free[columns[0]]
            return columns[0]
    return None


def _unnamed_ends(header: Row, free: dict[int, str], sample: list[Row], has_score: bool) -> tuple[int, int]:
    """The ends under a header that does not call them source and target."""
    for first, second in itertools.pairwise(free):
        if (free[first], free[second]) in SHORT_ENDS:
            return first, second
    columns = list(free)
    while len(columns) > 2 and signs.is_bookkeeping(free[columns[-1]]):
        columns.pop()
    if len(columns) > 2 and _numbers_rows(free, columns, sample, has_score):
        columns.pop(0)
    if len(columns) > 3 and not has_score and signs.are_sign_words(cells_in(sample, columns[2])):
        columns = columns[:2]
    if len(columns) == 3 and not has_score:
        # The weight is the last of the three, unless another is named like one, or alone has numbers.
        numeric = [column for column in columns if any(map(is_weight, cells_in(sample, column)))]
        named = [column for column in numeric if free[column] in WEIGHT_LIKE_NAMES] or numeric
        columns.remove(named[0] if len(named) == 1 else columns[-1])
    if len(columns) == 4 and is_numbering(header) and are_times(cells_in(sample, columns[-1])):
        columns = columns[:2]
    if len(columns) != 2:
        raise header.error(f"there are {len(header.filled)} columns; name the two ends and the weight with --columns")
    return columns[0], columns[1]


def _numbers_rows(free: dict[int, str], columns: list[int], sample: list[Row], has_score: bool) -> bool:
    """Whether the first of these columns numbers the rows. One that is called id may as well hold nodes."""
    if not signs.is_bookkeeping(free[columns[0]]) or not rises(cells_in(sample, columns[0])):
        return False
    if has_score or len(columns) > 3:
        return True
    # Of three columns, the last must then hold nodes.
    lasts = cells_in(sample, columns[-1])
    return not any(map(is_weight, lasts)) or free[columns[-1]].rstrip("2b") == free[columns[1]].rstrip("1a")


def _likely_weight(header: Row, free: dict[int, str], sample: list[Row], ends: Sequence[int]) -> int | None:
    """The one column of numbers that is left, or that is named like a weight."""
    numeric = {
        column: word
        for column, word in free.items()
        if not signs.is_bookkeeping(word) and any(map(is_weight, cells_in(sample, column)))
    }
    if len(numeric) > 1:
        numeric = {column: word for column, word in numeric.items() if not are_times(cells_in(sample, column))}
    # Among several flags, the one to ask about is the like of is_inhibition.
    flags = [column for column in numeric if set(cells_in(sample, column)) <= {"0", "1"}]
    flags = [column for column in flags if signs.SOUNDS_NEGATIVE.search(numeric[column])]
    likely = [column for column, word in numeric.items() if word in WEIGHT_LIKE_NAMES] or flags[:1] or list(numeric)
    if len(likely) > 1:
        first, second = (quoted(header.cells[column]) for column in likely[:2])
        option = Columns((), None, None, (), header).option(*ends, likely[0])
        raise header.error(f"both {first} and {second} could be the weight; choose one, as in {option}")
    return likely[0] if likely else None


def _require_nodes(sample: list[Row], ends: Sequence[int]) -> None:
    """Refuse weights in a column of nodes: a list of names and weights would pass for an unweighted network."""
    of_signs = [column for column in ends if signs.are_sign_words(cells_in(sample[1:] or sample, column))]
    for row, column in itertools.product(sample, ends):
        value = rough_value(row.cell(column))
        if value < 0 or 0 < value % 1 < 1 or (column in of_signs and is_weight(row.cell(column))):
            raise row.error(
                f"{quoted(row.cell(column))} looks like a weight, but stands where a node should; "
                "name the two ends and the weight with --columns, or for a matrix give --matrix"
            )


def _of_terms(sample: list[Row], delimiter: str, request: Request) -> Columns:
    """Without a header, a row is some variables and then their weight."""
    widest = max(sample, key=lambda row: len(row.filled))
    *variables, weight = filled = widest.filled
    columns = Columns(tuple(variables), None, weight, filled)
    if len(filled) == 2:
        return Columns(tuple(filled), None, None, filled)
    if len(filled) > 3:
        widths = [len(row.cells) for row in sample[: len(filled)]]
        if len(sample) <= len(filled) and list(range(1, len(filled) + 1)) in (widths, widths[::-1]):
            raise InputError(
                f"if this is half a matrix, fill it up with zeros; for terms, give {columns.option(*filled)}"
            )
        long_rows = [row for row in sample if len(row.filled) > 3]
        thirds, lasts = cells_in(long_rows, filled[2]), [row.cells[-1] for row in long_rows]
        has_index = len(long_rows) == len(sample) > 2 and _counts_rows(cells_in(sample, filled[0]))
        is_third_a_weight = all(map(is_number, thirds)) and not any(map(is_number, cells_in(long_rows, filled[0])))
        has_decimal_commas = delimiter == "," and all(map(str.isdecimal, lasts))
        if has_index or is_third_a_weight or has_decimal_commas or not any(map(is_number, lasts)) or are_times(lasts):
            raise long_rows[0].error(
                f"a term of two variables has three cells. For terms of more variables, give {columns.option(*filled)}"
                f"; to leave cells out, {columns.option(*(filled[1:4] if has_index else filled[:3]))}. "
                "A decimal comma needs quotes"
            )
        request.notices.append("Read each row as the product of its variables, times its last cell.")
    return columns


def _without_header(sample: list[Row], request: Request, extra_columns: bool) -> Columns:
    columns = sample[0].filled
    if len(columns) == 2:
        request.notices.append("The rows have no weights, so every edge weighs 1.")
        _require_nodes(sample, columns[1:])
        return Columns(tuple(columns), None, None, columns)
    allowed: Container[int] = columns[:3]
    if len(columns) > 3 and (extra_columns or _has_idle_tail(sample, columns)):
        allowed = range(columns[-1] + 1)
        kind = "" if extra_columns else f" That is a guess. {_OR_COLUMNS}."
        request.notices.append(f"Read the first three columns as source, target and weight, and not the rest.{kind}")
    elif len(columns) == 4 and _has_index(sample, columns):
        allowed = columns
        columns = columns[1:]
        request.guess("Took the first column for row numbers", _OR_COLUMNS)
    weight = _weight_by_content(sample, columns[:3], request)
    return Columns(tuple(column for column in columns[:3] if column != weight), None, weight, allowed)


def _counts_rows(cells: Sequence[str]) -> bool:
    return cells[0] in ("0", "1") and rises(cells)


def _has_idle_tail(sample: list[Row], columns: list[int]) -> bool:
    """Whether times or text follow the weight. Other numbers could be weights, or the rest of a decimal comma."""
    tail = [[cell for cell in cells_in(sample, column) if cell] for column in columns[3:]]
    return all(are_times(cells) or not any(map(is_number, cells)) for cells in tail)


def _has_index(sample: list[Row], columns: list[int]) -> bool:
    """Whether the first of four columns numbers the rows, so that the third holds nodes."""
    numbers, _, thirds, fourths = (cells_in(sample, column) for column in columns)
    if len(sample) < 3 or not _counts_rows(numbers):
        return False
    if not any(map(is_weight, thirds)):
        return True
    has_no_gaps = int(numbers[-1]) - int(numbers[0]) == len(sample) - 1
    # Digits alone in the fourth column could be the rest of a decimal comma.
    return has_no_gaps and all(map(str.isdecimal, thirds)) and not all(map(str.isdecimal, fourths))


def _weight_by_content(sample: list[Row], columns: list[int], request: Request) -> int:
    """The third column, unless it holds nodes and just one other holds weights, as in Cytoscape's `a -1 b`."""
    cells = {column: cells_in(sample, column) for column in columns}
    last = columns[-1]
    if any(map(is_weight, cells[last])) or request.table.negative:
        signed = [column for column in columns if any(_is_negative(cell) for cell in cells[column])]
        is_open = request.format is None and not request.table.negative and all(map(str.isdecimal, cells[last]))
        found = signed if is_open else []
    else:
        found = [column for column in columns if all(map(is_weight, cells[column]))]
        found = found or [column for column in columns if any(signs.are_sign_words([cell]) for cell in cells[column])]
    if len(found) == 1 and found != [last]:
        request.guess(f"Took column {found[0] + 1} for the weights", _OR_COLUMNS)
        return found[0]
    if all(rough_value(cell) >= _EARLIEST_TIMESTAMP for cell in cells[last]) and are_times(cells[last]):
        request.guess(f"Took column {last + 1} for weights", "If it holds times, name only the ends with --columns")
    return last


def _is_negative(cell: str) -> bool:
    return cell == "-" or rough_value(cell) < 0
