"""Where the table in a spreadsheet's text starts, and what separates its cells."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from solver.formats.format import Request
from solver.formats.table_options import SEPARATORS
from solver.formats.text.decoding import MOST_TITLE_LINES, quoted, title_notice
from solver.formats.text.rows import Row, rows_of
from solver.formats.text.weights import is_number, is_weight
from solver.model import limits
from solver.model.signs import plain
from solver.support.errors import InputError

_DELIMITERS = "".join(SEPARATORS.values())
_HEAD_CHARACTERS = 1 << 18
SAMPLE_ROWS = 200
"""How many rows are looked at to tell what each column holds."""
SOURCE = re.compile(r"(?:source|from|src|sender|rater|ego)(?:node)?(?:id|name)?|(?:node|vertex|id)[1a]")
TARGET = re.compile(
    r"(?:target|to|tgt|dst|dest|destination|receiver|ratee|alter)(?:node)?(?:id|name)?|(?:node|vertex|id)[2b]"
)
_HEADING = re.compile(r"(?!(?:nan|n/?a|null|none|inf|infinity)$)(?:\d+\) ?)?[^\W\d]", re.IGNORECASE)
_TopFinder: TypeAlias = Callable[[list[Row]], int | None]


class Table(NamedTuple):
    """A text, what separates its cells, and its first row below any title."""

    text: str
    delimiter: str
    top: Row
    title: list[Row]

    def rows(self) -> Iterator[Row]:
        """The rows from the top one down, without comments."""
        return (row for row in rows_of(self.text, self.delimiter) if row.line >= self.top.line and not row.is_comment)

    def sample(self) -> list[Row]:
        """The first of them."""
        return list(itertools.islice(self.rows(), SAMPLE_ROWS))


def table_of(text: str, request: Request, expected: str, *, are_terms: bool = False) -> Table:
    """The table in a file that is known to be one. `expected` says what its rows hold."""
    limits.require_at_most(text.count("\n"), limits.MAX_FACTORS, "rows")
    options = request.table
    delimiters = SEPARATORS[options.separator] if options.separator else _DELIMITERS
    finders: tuple[_TopFinder, ...] = (_top_of_weighted, _top_of_pairs, _top_of_words)
    if are_terms:
        finders = (_top_of_short_terms, *finders)
    if names := [name for name in options.columns if not name.isdecimal()]:
        finders = (functools.partial(_top_called, names), *finders)
    table = find_table(text, delimiters, finders)
    if table is None:
        first = next((row for row in rows_of(text, ",") if not row.is_comment), None)
        if first is None:
            raise InputError("the file is empty, or has only comments")
        raise first.error(f"expected rows of {expected}, not {quoted(','.join(first.cells))}")
    if table.title:
        request.notices.append(title_notice(table.top.line, " ".join(table.title[0].cells)))
    request.reading.rows = lambda: (row.cells for row in table.rows())
    request.reading.separator = next(name for name, mark in SEPARATORS.items() if mark == table.delimiter)
    return table


def named_ends(header: Row) -> tuple[int, int] | None:
    """The columns that a header calls source and target, or the like. Those very words go before the like."""
    words = [plain(cell) for cell in header.cells]
    found = []
    for usual, pattern in ((("source", "from"), SOURCE), (("target", "to"), TARGET)):
        columns = [column for column, word in enumerate(words) if word in usual]
        found.append(columns or [column for column, word in enumerate(words) if pattern.fullmatch(word)])
    sources, targets = found
    return (sources[0], targets[0]) if len(sources) == len(targets) == 1 else None


def looks_like_edge(row: Row) -> bool:
    """Whether a row could be two names and a weight. A word such as `trust` may be a heading, so it does not count."""
    return len(row.filled) >= 3 and any(is_weight(cell) and not cell.isalpha() for cell in row.cells)


def names_ends(row: Row) -> bool:
    """Whether a row is a header that names both ends. `node1,node2,5` is an edge."""
    ends = named_ends(row)
    if ends is None:
        return False
    return not looks_like_edge(row) or "weight" in map(plain, row.cells)


def is_headings(row: Row) -> bool:
    """Whether a row ends with a word and holds no weight."""
    return bool(_HEADING.match(row.cells[-1])) and not looks_like_edge(row)


def find_table(text: str, delimiters: str = _DELIMITERS, finders: Sequence[_TopFinder] = ()) -> Table | None:
    """The table, if the text starts as an edge list or a matrix does. The `finders` are tried in order."""
    start = text if len(text) <= _HEAD_CHARACTERS else text[: text.find("\n", _HEAD_CHARACTERS) + 1 or None]
    samples = {
        delimiter: list(itertools.islice((row for row in rows_of(start, delimiter) if not row.is_comment), SAMPLE_ROWS))
        for delimiter in delimiters
        if delimiter in start
    }
    for find_top in finders or (_top_of_weighted, _top_of_pairs):
        for delimiter, sample in samples.items():
            top = find_top(sample)
            if top is not None and not _splits_names(delimiter, samples):
                return Table(text, delimiter, sample[top], sample[:top])
    return None


def _splits_names(delimiter: str, samples: dict[str, list[Row]]) -> bool:
    """Whether spaces would cut up names, as in `Team 1,Team 2`, that another delimiter sets apart in pairs."""
    if delimiter != " ":
        return False
    for other, sample in samples.items():
        if other != " " and _top_of_pairs(sample) == 0:
            # In `a b 1,5` the comma is a decimal mark, and in `a b<tab>1` the delimiters are mixed.
            return not all(is_weight(row.cells[-1]) for row in sample)
    return False


def _top_called(names: list[str], sample: list[Row]) -> int | None:
    """The place of the header that has all of these."""
    head = enumerate(sample[: MOST_TITLE_LINES + 1])
    return next((place for place, row in head if set(map(plain, names)) <= set(map(plain, row.cells))), None)


def _top_of_short_terms(sample: list[Row]) -> int | None:
    """The first row, if it is a constant or a linear term above longer terms, and could not count them."""
    if not sample or not len(sample[0].cells) < 3 <= max(len(row.cells) for row in sample):
        return None
    first = sample[0].cells[0]
    could_count = all(map(str.isdecimal, sample[0].cells)) and first not in ("0", "1")
    is_title = not is_number(first) and not any(first in row.cells for row in sample[1:])  # such as `Instance 3`
    return 0 if not (could_count or is_title) and all(is_number(row.cells[-1]) for row in sample) else None


def _top_of_words(sample: list[Row]) -> int | None:
    """The first row, if all have three or more cells. Prose has too, so this never tells a file's format."""
    return 0 if sample and len(sample[0].filled) >= 3 and all(len(row.cells) >= 3 for row in sample) else None


def _top_of_weighted(sample: list[Row]) -> int | None:
    """The place of a header with known names, or else of the first wide row if an edge follows soon."""
    for place, row in enumerate(sample[: MOST_TITLE_LINES + 2]):
        if names_ends(row):
            return place
        if len(row.filled) >= 3 and any(map(is_weight, row.cells)):
            return next(at for at, above in enumerate(sample) if len(above.filled) >= 3 or _heads_row_names(above, row))
    return None


def _heads_row_names(header: Row, row: Row) -> bool:
    """Whether these are two headings above row numbers and two columns, as pandas and R write them."""
    if header.line + 1 != row.line or len(row.cells) != 3 or row.cells[0] not in ("0", "1"):
        return False
    return header.filled == [1, 2] or header.cells == ["V1", "V2"]


def _top_of_pairs(sample: list[Row]) -> int | None:
    """The place from which every row has two cells."""
    others = [place for place, row in enumerate(sample) if len(row.filled) != 2]
    top = others[-1] + 1 if others else 0
    # Prose has the odd line of two words too.
    return top if top <= MOST_TITLE_LINES and len(sample) - top > max(1, top) else None
