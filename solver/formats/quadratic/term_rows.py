"""The terms of a QUBO or an Ising model as a spreadsheet's rows: two variables, by number or name, and a weight."""

import array
import csv
import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from solver.formats.text.decoding import LOOKALIKES, MOST_TITLE_LINES, decode, name_of, quoted, title_notice
from solver.formats.text.numbers import comma_notice
from solver.model import limits
from solver.support.arrays import Floats, Ints, ints
from solver.support.errors import InputError

# A comma may be a decimal mark and a space part of a name, so those two are tried last.
_DELIMITERS = "\t;|, "
_NUMBER = re.compile(r"[-+]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][-+]?\d++)?", re.ASCII)
_WEIGHT_HEADINGS = ("value", "weight", "bias", "coefficient", "coupling")
_MISSING = ("", "nan", "na", "n/a", "null", "none", "inf", "-inf")
_SPREADSHEET_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")
_WIDEST_TERM = 4  # with a row number
_Row = tuple[int, list[str]]


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    """The number and cells of each line that has any and is no comment."""
    for number, line in enumerate(io.StringIO(text), 1):
        try:
            [cells] = csv.reader([line.strip(" \n")], delimiter=delimiter, skipinitialspace=True)
        except csv.Error:
            raise InputError(f"line {number}: a cell is too long") from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and (cells[0].upper() in _SPREADSHEET_ERRORS or not line.lstrip().startswith(("#", "%"))):
            yield number, cells


def _head(text: str) -> tuple[str, list[_Row]]:
    """The delimiter, and the rows down to the first term."""
    for delimiter in _DELIMITERS:
        head = []
        for row in itertools.islice(_rows(text, delimiter), MOST_TITLE_LINES + 2):
            head.append(row)
            if len(row[1]) >= 3 and any(_NUMBER.fullmatch(cell) for cell in row[1]):
                return delimiter, head
    raise InputError("expected lines of two variables and a weight, and found none at the start")


def _columns(head: list[_Row], notices: list[str]) -> list[int]:
    """Where the two variables and the weight stand, given the rows down to the first term."""
    *above, (first_line, first_cells) = head
    columns = [0, 1, 2]
    if above and len(above[-1][1]) == len(first_cells):
        line, headings = above.pop()
        if headings[-1].casefold() in _MISSING:
            raise InputError(f"line {line}: the weight {quoted(headings[-1])} is not a plain number, like -1234.5")
        if len(headings) == 4 and not headings[0]:  # the index that pandas and R write
            columns = [1, 2, 3]
        columns.sort(key=lambda column: headings[column].casefold() in _WEIGHT_HEADINGS)
        notices.append(f"Took line {line} as the header, with the weights under {quoted(headings[columns[2]])}.")
    elif first_cells == ["0", "1", "2"]:
        notices.append(f"Read line {first_line} as a term. If 0,1,2 is the header that pandas writes, remove it.")
    if above:
        notices.append(title_notice(above[-1][0] + 1, " ".join(above[0][1])))
    return columns


def _refuse_matrix(text: str, delimiter: str, first: _Row) -> None:
    """Name a square of numbers that is too wide to be a list of terms, with or without row numbers."""
    line, cells = first
    if len(cells) <= _WIDEST_TERM:
        return
    rows = [row for number, row in itertools.islice(_rows(text, delimiter), 2 * len(cells)) if number >= line]
    if abs(len(rows) - len(cells)) <= 1:
        raise InputError(f"line {line}: this looks like a matrix; write each entry that is not 0 as a line 'i j w'")


def _variable(cell: str, line: int) -> str:
    """A name, or a whole number in its plain spelling."""
    if cell.upper() in _SPREADSHEET_ERRORS:
        raise InputError(f"line {line}: {quoted(cell)} is a spreadsheet's error, not a variable")
    if not _NUMBER.fullmatch(cell):
        return name_of(cell)
    if cell.isdecimal():
        return cell.lstrip("0") or "0"
    number = float(cell.replace(",", "."))
    if number < 0 or not number.is_integer():
        raise InputError(f"line {line}: a variable is a name or a whole number from 0, not {quoted(cell)}")
    return str(int(number))


def read_term_rows(text: bytes, notices: list[str]) -> tuple[tuple[str, ...], Ints, Floats]:
    """The variables' names, and each term's ends and weight. Numbered variables come in rising order."""
    limits.require_at_most(text.count(b"\n"), limits.MAX_FACTORS, "rows")
    characters, is_utf8 = decode(text)
    if not is_utf8:
        notices.append("Read the names as Windows-1252. If they look wrong, save the file as UTF-8.")
    characters = characters.translate(LOOKALIKES)
    delimiter, head = _head(characters)
    _refuse_matrix(characters, delimiter, head[-1])
    columns = _columns(head, notices)
    places: dict[str, int] = {}
    ends, weights = array.array("q"), array.array("d")
    first_comma = None
    for line, cells in itertools.islice(_rows(characters, delimiter), len(head) - 1, None):
        if len(cells) != max(columns) + 1 or not all(cells[column] for column in columns):
            raise InputError(f"line {line}: expected two variables and a weight, not {quoted(delimiter.join(cells))}")
        ends.extend(places.setdefault(_variable(cells[column], line), len(places)) for column in columns[:2])
        weight = cells[columns[2]]
        if not _NUMBER.fullmatch(weight):
            raise InputError(f"line {line}: the weight {quoted(weight)} is not a plain number, like -1234.5")
        if "," in weight and first_comma is None:
            first_comma = comma_notice(line, weight)
        weights.append(float(weight.replace(",", ".")))
        if abs(weights[-1]) > limits.MAX_MAGNITUDE:
            raise InputError(f"line {line}: the weight {quoted(weight)} is not within ±{limits.MAX_MAGNITUDE:g}")
    if first_comma:
        notices.append(first_comma)
    names = list(places)
    words = [name for name in names if not name.isdecimal()]
    if not words:
        names.sort(key=lambda name: (len(name), name))
    elif len(words) < len(names):
        notices.append(f"Some variables are numbers, but {quoted(words[0])} is not. It was read as a variable's name.")
    new_places = np.argsort([places[name] for name in names])
    return tuple(names), ints(new_places[np.frombuffer(ends, np.int64)]).reshape(-1, 2), np.frombuffer(weights)
