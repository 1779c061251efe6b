"""A spreadsheet's text as rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solver.support.errors import InputError

# KONECT's comments start with %, but so may a name.
_COMMENT = re.compile(r"\s*(?:#|%(?:[\s%]|$|a?sym\b|bip\b))")
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)", re.IGNORECASE)
_LONGEST_PLAIN_LINE = csv.field_size_limit()


class Row(NamedTuple):
    """One line that is not empty."""

    line: int
    cells: list[str]
    """Trimmed, and without the empty ones at the end."""
    is_comment: bool

    @property
    def filled(self) -> list[int]:
        """The columns whose cells are not empty."""
        return [column for column, cell in enumerate(self.cells) if cell]

    def cell(self, column: int) -> str:
        """A cell, which is empty beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    def error(self, message: str) -> InputError:
        """A complaint about this row."""
        return InputError(f"line {self.line}: {message}")


def cells_in(rows: Iterable[Row], column: int) -> list[str]:
    """One column of some rows."""
    return [row.cell(column) for row in rows]


def rows_of(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty, comments included. A space as the delimiter stands for any spaces and tabs."""
    for number, line in enumerate(io.StringIO(text), 1):
        if '"' in line or len(line) > _LONGEST_PLAIN_LINE:
            cells = _quoted_cells(line.replace("\t", " ") if delimiter == " " else line, delimiter, number)
        else:
            cells = line.split(None if delimiter == " " else delimiter)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells, bool(_COMMENT.match(line)) and not SPREADSHEET_ERROR.fullmatch(cells[0]))


def _quoted_cells(line: str, delimiter: str, number: int) -> list[str]:
    try:  # a row is one line, so that a stray quote cannot swallow those below it
        return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"line {number}: a cell is too long") from None
