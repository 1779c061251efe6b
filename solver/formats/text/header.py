"""Whether a table has a header, and which row that is."""

import itertools
import re
from collections.abc import Sequence

from solver.formats.format import Request
from solver.formats.text.decoding import quoted
from solver.formats.text.rows import Row, cells_in, rows_of
from solver.formats.text.table import Table, is_headings, names_ends
from solver.formats.text.weights import is_number
from solver.model import signs

SHORT_ENDS = (("u", "v"), ("i", "j"), ("v1", "v2"), ("row", "col"))
WEIGHT_LIKE_NAMES = (*signs.LIKELY_WEIGHT_NAMES, "bias", "coefficient", "coeff")
SHORT_TERMS = "Write a term of one variable as 'i i w', and a constant as the comment '# ObjectiveOffset c'"
_SCORE_NAMES = frozenset((*signs.SIGN_NAMES, *signs.WEIGHT_NAMES))


def find_header(table: Table, request: Request) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and a sample of the rows below it."""
    top, *below = sample = table.sample()
    options, are_terms = request.table, request.reading.are_terms
    names = {signs.plain(name) for name in options.columns if not name.isdecimal()}
    is_named = bool(names) and names <= set(map(signs.plain, top.cells))
    if options.header or (options.header is None and (is_named or _is_header(top, below, options.negative))):
        if not below:
            raise top.error("no edge follows the header")
        if options.columns and not (options.header or is_named or names_ends(top)):
            request.notices.append(f"Took line {top.line} as the header. If it is none, give --no-header.")
        return _over_row_names(top, below, table), below
    for row in table.title:
        is_prose = are_terms and is_number(top.cells[0]) and not any(map(is_number, row.cells))
        if len(row.filled) == 2 and len(top.filled) > 2 and not is_prose:
            advice = f". If it holds counts, delete it. {SHORT_TERMS}" if are_terms else ""
            raise row.error(f"a row needs two names and a weight, but this has two cells{advice}")
    if options.header is False:
        return None, sample
    header = _header_in_comment(table, names)
    if header is None:
        _point_out_possible_header(table, below, request)
    return header, sample


def rises(cells: Sequence[str]) -> bool:
    """Whether these could be row numbers, from which some rows may have been dropped."""
    if not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in cells):
        return False
    return all(int(earlier) < int(later) for earlier, later in itertools.pairwise(cells))


def is_numbering(row: Row) -> bool:
    """Whether a row is 0, 1, 2 and so on: what pandas calls columns that have no names."""
    return [row.cells[column] for column in row.filled] == [str(number) for number in range(len(row.filled))]


def _is_header(top: Row, below: list[Row], negative: Sequence[str]) -> bool:
    if names_ends(top):
        return True
    if is_numbering(top) and below:
        above_index = not top.cells[0] and all(cells_in(below, 0))
        above_names = not any(is_number(cell) for column in top.filled[:2] for cell in cells_in(below, column))
        return above_index or above_names
    last = top.filled[-1]
    if not is_headings(top) or signs.are_sign_words(cells_in([top, *below], last)) or top.cells[last] in negative:
        return False
    nodes = {cell for row in below for cell in row.cells if cell}
    words = tuple(signs.plain(top.cells[column]) for column in top.filled)
    if len(top.filled) == 2 and not (below and len(below[0].filled) > 2):
        return bool(nodes) and nodes.isdisjoint(top.cells) and (words in SHORT_ENDS or all(map(is_number, nodes)))
    has_usual_names = words[:2] in SHORT_ENDS or not _SCORE_NAMES.union(WEIGHT_LIKE_NAMES).isdisjoint(words)
    if has_usual_names or nodes.isdisjoint(top.cells[column] for column in top.filled):
        return True
    if any(map(is_number, cells_in(below, last))) and len(top.filled) == 3:
        raise top.error(
            f"this names what the rows below do, but its weight {quoted(top.cells[last])} is not a plain number. "
            "If it is a header, give --header"
        )
    return False


def _point_out_possible_header(table: Table, below: list[Row], request: Request) -> None:
    top = table.top
    is_pair = len(top.filled) == 2
    nodes = {cell for row in below for cell in row.cells}
    if is_numbering(top) and table.delimiter != " ":
        other = "the header that pandas writes"
    elif is_pair and top.cells[-1].isdecimal() and top.cells[-1] == str(sum(1 for _ in table.rows()) - 1):
        other = "a header with the numbers of nodes and of edges"
    elif is_pair and is_headings(top) and nodes.isdisjoint(top.cells):
        other = "a header"
    else:
        return
    request.guess(f"Took line {top.line} for a row like the others", f"If it is {other}, give --header")


def _header_in_comment(table: Table, names: set[str]) -> Row | None:
    """SNAP and numpy name the columns in the last comment above them. `names` are those that the user has given."""
    above = list(itertools.takewhile(lambda row: row.line < table.top.line, rows_of(table.text, table.delimiter)))
    if not above or not above[-1].is_comment:
        return None
    joined = table.delimiter.join(above[-1].cells).lstrip("#% \t")
    for cells in (joined.split(table.delimiter), re.split(r"[\s,;]+", joined)):
        header = Row(above[-1].line, [cell.strip() for cell in cells], is_comment=True)
        words = tuple(map(signs.plain, cells))
        is_short = words[:2] in SHORT_ENDS and not _SCORE_NAMES.isdisjoint(words)
        if len(cells) == len(table.top.cells) and (names_ends(header) or is_short or (names and names <= set(words))):
            return header
    return None


def _over_row_names(header: Row, below: list[Row], table: Table) -> Row:
    """R's `write.table` has no heading above its row names, so the header is moved to the right."""
    if not all(len(row.cells) == len(header.cells) + 1 for row in below):
        return header
    row_names = cells_in(below, 0)
    is_quoted = table.text.lstrip().startswith('"') and len(set(row_names)) == len(row_names)
    # Between commas, the extra cell may as well be the rest of a decimal comma.
    if is_quoted or (table.delimiter != "," and rises(row_names)):
        return header._replace(cells=["", *header.cells])
    return header
