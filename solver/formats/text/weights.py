"""Weights as spreadsheets write them: with decimal commas, with grouped thousands, or as bare signs."""

import re

import numpy as np

from solver.formats.format import Request
from solver.formats.text.decoding import LOOKALIKES, quoted
from solver.formats.text.numbers import comma_notice
from solver.model import limits
from solver.model.signs import SIGN_WORDS
from solver.support.arrays import Floats
from solver.support.errors import InputError

_PLAIN = re.compile(r"[-+]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][-+]?\d++)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<group>[,.'’ ])\d{3}(?:(?P=group)\d{3})*+(?:(?!(?P=group))[.,]\d++)?", re.A)
_OTHER_MARK = {",": ".", ".": ","}
# Most networks have a few different weights, which are then converted once each.
_MOST_REMEMBERED = 10_000


def is_number(cell: str) -> bool:
    """Whether a cell holds a number in any of the known spellings."""
    cell = cell if cell.isascii() else cell.translate(LOOKALIKES)
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def is_weight(cell: str) -> bool:
    """Whether a cell holds a number or a sign."""
    return is_number(cell) or cell.casefold() in SIGN_WORDS


def rough_value(cell: str) -> float:
    """A cell's number for telling layouts apart, where its exact size does not matter. NaN if it has none."""
    cell = cell.translate(LOOKALIKES)
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    return float(re.sub(r"[^-\d]", "", cell)) if _GROUPED.fullmatch(cell) else np.nan


class WeightReader:
    """Converts one file's cells, and sees that a comma or a point means the same in all of them."""

    def __init__(self, request: Request, delimiter: str) -> None:
        self._request = request
        self._delimiter = delimiter
        self._groups_thousands = request.table.thousands
        self._known: dict[str, float] = {}
        self._decimal_marks: dict[str, tuple[int, str]] = {}
        """Each decimal mark that a cell uses or implies, with the first such line and cell."""
        self._sure_of_mark = False
        """Whether some cell, unlike 1,250, can be read in one way only."""
        self._sign_word: tuple[int, str] | None = None

    def read(self, cell: str, line: int) -> float:
        """The number in a cell of that line."""
        weight = self._known.get(cell)
        if weight is None:
            weight = self._convert(cell if cell.isascii() else cell.translate(LOOKALIKES), line)
            if abs(weight) > limits.MAX_MAGNITUDE:
                raise InputError(f"line {line}: the weight {quoted(cell)} is not within ±{limits.MAX_MAGNITUDE:g}")
            if len(self._known) < _MOST_REMEMBERED:
                self._known[cell] = weight
        return weight

    def read_all(self, cells: list[str], line: int) -> Floats:
        """The numbers in several cells of that line."""
        return np.array([self.read(cell, line) for cell in cells])

    def _convert(self, cell: str, line: int) -> float:
        is_plain = _PLAIN.fullmatch(cell)
        grouped = _GROUPED.fullmatch(cell)
        if grouped and (self._groups_thousands or not is_plain):
            digits = cell.replace(grouped["group"], "")
            self._note_mark(_OTHER_MARK.get(grouped["group"]) or _mark_in(digits), cell, line, sure=True)
            return float(digits.replace(",", "."))
        if is_plain:
            self._note_mark(_mark_in(cell), cell, line, sure=not grouped)
            return float(cell.replace(",", "."))
        if cell.casefold() in SIGN_WORDS:
            self._sign_word = self._sign_word or (line, cell)
            return SIGN_WORDS[cell.casefold()]
        raise InputError(f"line {line}: the weight {quoted(cell)} is not a plain number, like -1234.5")

    def _note_mark(self, mark: str | None, cell: str, line: int, *, sure: bool) -> None:
        if mark is None:
            return
        self._sure_of_mark |= sure
        self._decimal_marks.setdefault(mark, (line, cell))
        if len(self._decimal_marks) > 1:
            other_line, other = self._decimal_marks[_OTHER_MARK[mark]]
            hint = "" if self._groups_thousands else ". If one of them groups thousands, give --thousands"
            raise InputError(
                f"line {line}: {quoted(cell)} has another decimal mark than {quoted(other)} on line {other_line}; "
                f"use one kind{hint}"
            )

    def finish(self, weights: Floats) -> None:
        """Say how the marks were read, once all the `weights` of the column or the matrix are known."""
        # Accountants write a dash for nothing.
        if self._sign_word and not np.isin(weights, (-1, 0, 1)).all():
            line, cell = self._sign_word
            raise InputError(f"line {line}: the weight {quoted(cell)} is a bare sign among numbers; write its number")
        for mark, (line, cell) in self._decimal_marks.items():
            # Where semicolons separate the cells, points usually group thousands.
            is_suspect = mark == "," or self._delimiter == ";"
            if is_suspect and not self._sure_of_mark:
                took = f"Took the mark in {quoted(cell)} on line {line} for a decimal mark"
                self._request.guess(took, "If such marks group thousands, give --thousands")
            elif mark == "," and "," in cell:
                self._request.notices.append(comma_notice(line, cell))


def _mark_in(cell: str) -> str | None:
    if "." in cell:
        return "."
    return "," if "," in cell else None
