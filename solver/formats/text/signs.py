"""Signs that a table gives as words, flags or codes: reading them as the user says, and asking where it is unclear."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from solver.formats.format import Request
from solver.formats.text.columns import Columns, fits_an_option
from solver.formats.text.decoding import quoted
from solver.formats.text.weights import is_number, rough_value
from solver.model import signs
from solver.support.arrays import Floats
from solver.support.errors import InputError

FEW_VALUES = 12
"""A column with more different values than this holds names or notes, and no kind of edge."""
_TRUE = frozenset(("true", "yes", "t", "y", "x", "1"))
_FLAGS = _TRUE | {"false", "no", "f", "n", "0"}
_KIND_HEADING = re.compile(r"type|kind|mode|code|effect|interaction|regulation|relation")
_RELATION_HEADINGS = ("relation", "relationship", "layer")
# Two weights such as 1 and 2 look like codes only from this many rows.
_FEWEST_ROWS_OF_CODES = 5


def few_values(rows: Iterable[list[str]], columns: Iterable[int], most: int = FEW_VALUES) -> dict[int, Counter[str]]:
    """For each of these columns that has only a few different values, how often it has each."""
    values: dict[int, Counter[str]] = {column: Counter() for column in columns}
    for cells in rows:
        for column in list(values):
            values[column][cells[column] if column < len(cells) else ""] += 1
            if len(values[column]) > most:
                del values[column]
        if not values:
            break
    return values


def _spelling(value: str) -> str:
    return repr(rough_value(value)) if is_number(value) else value.casefold()


class SignReader:
    """Converts a column's cells to 1 and -1, by the values that the user calls negative."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._negative = set(map(_spelling, request.table.negative))
        self._signs: dict[str, float] = {}
        self._counts: Counter[str] = Counter()

    def read(self, cell: str, line: int) -> float:
        """The sign of a cell of that line."""
        if cell not in self._signs:
            self._signs[cell] = -1.0 if _spelling(cell) in self._negative else 1.0
        self._counts[cell] += 1
        return self._signs[cell]

    def finish(self, weights: Floats) -> None:
        """Say how many rows had each value. A value that is named and missing may have been mistyped."""
        present = set(map(_spelling, self._counts))
        missing = ", ".join(quoted(each) for each in self._request.table.negative if _spelling(each) not in present)
        if present.isdisjoint(self._negative):
            raise InputError(f"no row has the value {missing} of --negative; the values are {_listed(self._counts)}")
        negative, positive = (
            _listed({cell: count for cell, count in self._counts.items() if self._signs[cell] == sign})
            for sign in (-1, 1)
        )
        lacking = f" No row has {missing}." if missing else ""
        self._request.notices.append(f"Negative: {negative}. Positive: {positive or 'none'}.{lacking}")


def _listed(counts: Mapping[str, int]) -> str:
    commonest = Counter(counts).most_common()
    more = f" and {len(commonest) - FEW_VALUES:,} more" if len(commonest) > FEW_VALUES else ""
    return ", ".join(f"{quoted(value)} ({count:,})" for value, count in commonest[:FEW_VALUES]) + more


def _heading(columns: Columns, column: int) -> str:
    return columns.header.cell(column) if columns.header else ""


def _called(columns: Columns, column: int) -> str:
    return quoted(heading) if (heading := _heading(columns, column)) else str(column + 1)


def _likely_negative(heading: str, values: Collection[str]) -> list[str]:
    if all(value.casefold() in _FLAGS for value in values):
        return [value for value in values if (value.casefold() in _TRUE) == _sounds_negative([heading])]
    if all(map(is_number, values)):
        return [max(values, key=rough_value)]
    return [value for value in values if _sounds_negative([value]) or signs.SIGN_WORDS.get(value.casefold()) == -1]


def question(columns: Columns, column: int, values: Mapping[str, int], otherwise: str = "") -> InputError:
    """The refusal that asks which of a column's values are negative."""
    heading = _heading(columns, column)
    is_sure = columns.header is None or _is_named_weight(columns)
    weight = [columns.weight] if columns.weight is not None and columns.weight != column and is_sure else []
    negative = " ".join(
        f"--negative{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"
        for value in _likely_negative(heading, list(filter(fits_an_option, values))) or ["VALUE"]
    )
    return InputError(
        f"column {_called(columns, column)} may hold the signs: it has {_listed(values)}. Say which "
        f"values are negative, as in {columns.option(*columns.variables, column, *weight)} {negative}{otherwise}"
    )


def _is_named_weight(columns: Columns) -> bool:
    return columns.weight is not None and signs.plain(_heading(columns, columns.weight)) in signs.WEIGHT_NAMES


def refuse_unread_signs(columns: Columns, values: Mapping[int, Counter[str]], *, expects_signs: bool) -> None:
    """Refuse a guess that a column speaks against. `values` counts those of each column that has only a few.

    expects_signs: no weight that was read is negative, which in a signed network leaves nothing to solve.
    """
    read = columns.read
    # A heading such as is_inhibition is the best clue, and after it a value such as Repression.
    clues = {each: (_sounds_negative([_heading(columns, each)]), _sounds_negative(values[each])) for each in values}
    for column in sorted(values, key=clues.__getitem__, reverse=True):
        counts, heading = values[column], signs.plain(_heading(columns, column))
        if column in read:
            if expects_signs and _are_codes(columns, column, counts):
                raise question(columns, column, counts, f"; if they are weights, {columns.option(*read)}")
        elif heading in _RELATION_HEADINGS and len(counts) > 1 and not expects_signs:
            raise several_layers(columns, column, counts)
        elif not (heading and signs.is_bookkeeping(heading)) and _are_kinds(heading, counts, expects_signs):
            if not expects_signs:
                raise several_layers(columns, column, counts)
            raise question(columns, column, counts, f"; to read it without, {columns.option(*read)}")


def several_layers(columns: Columns, column: int, values: Mapping[str, int]) -> InputError:
    """The refusal to add up rows that an unread column keeps apart."""
    return InputError(
        f"column {_called(columns, column)} is not read, but may tell several relations or times apart: it has "
        f"{_listed(values)}. Keep the rows of one; or, to add them all up, give {columns.option(*columns.read)}"
    )


def _sounds_negative(words: Iterable[str]) -> bool:
    return any(map(signs.SOUNDS_NEGATIVE.search, words))


def _are_kinds(heading: str, counts: Counter[str], expects_signs: bool) -> bool:
    """Whether an unread column has a few repeated words, or flags, or anything that sounds like a sign."""
    filled = [value for value in counts if value]
    if expects_signs and filled and _sounds_negative([heading, *filled]):
        return True
    are_flags = all(value.casefold() in _FLAGS or value == "2" for value in filled) and bool(heading)
    # Beside negative weights, the odd remark among blanks is no kind.
    are_repeated = len(counts) < counts.total() if expects_signs else 2 <= len(filled) <= counts.total() / 2
    are_words = (are_repeated or (expects_signs and _KIND_HEADING.search(heading))) and not any(map(is_number, filled))
    return len(counts) > 1 and bool(are_flags or are_words)


def _are_codes(columns: Columns, column: int, counts: Counter[str]) -> bool:
    """Whether a column that was taken for signs or weights has small whole numbers that may stand for kinds."""
    if not all(map(is_number, counts)) or (_is_named_weight(columns) and column == columns.weight):
        return False
    codes, heading = set(map(rough_value, counts)), signs.plain(_heading(columns, column))
    if column == columns.sign or _KIND_HEADING.search(heading) or signs.SOUNDS_NEGATIVE.search(heading):
        return all(code.is_integer() for code in codes) and codes != {1.0}
    return codes in ({0, 1}, {1, 2}) and counts.total() >= _FEWEST_ROWS_OF_CODES
