"""What a user can say about a table's syntax and its columns. They combine with any format that is a table."""

import dataclasses
import numbers
from collections.abc import Iterable

from solver.support.errors import InputError, require

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
"""In the order in which they are tried: a comma may be a decimal mark, and a space part of a name."""


@dataclasses.dataclass(frozen=True)
class TableOptions:
    """The defaults leave everything to the file."""

    columns: tuple[str, ...] = ()
    """The variables' columns, perhaps a sign's, and then the weight's, each by heading or by number from 1."""
    negative: tuple[str, ...] = ()
    """The values of the third column that are negative. All its others are then positive."""
    separator: str | None = None
    """A key of `SEPARATORS`."""
    header: bool | None = None
    thousands: bool = False
    """Whether 1,250 is over a thousand."""
    matrix: bool = False
    """Whether it is a square matrix, however it looks."""

    @classmethod
    def checked(
        cls, columns: object, negative: object, separator: object, header: object, thousands: object, matrix: object
    ) -> "TableOptions":
        """From the arguments of `load`."""
        require("header", header, bool | None, "True, False or None")
        require("thousands", thousands, bool, "True or False")
        require("matrix", matrix, bool, "True or False")
        if matrix and (columns is not None or negative):
            raise InputError("a matrix has no columns to choose; leave out --matrix, or --columns and --negative")
        name = next((name for name, mark in SEPARATORS.items() if separator in (name, mark)), None)
        if name is None and separator is not None:
            raise InputError(f"the separator must be one of {', '.join(SEPARATORS)}, not {separator!r}")
        chosen = _texts("columns", columns.split(",") if isinstance(columns, str) else columns)
        if columns is not None and (len(chosen) < 2 or not all(chosen)):
            raise InputError(f"the columns are two of variables and then one of weights, as in 1,2,3; not {columns!r}")
        return cls(
            chosen,
            _texts("negative", negative),
            name,
            None if header is None else bool(header),
            bool(thousands),
            bool(matrix),
        )

    def flags(self) -> list[str]:
        """The options of the command line that say the same."""
        words = ["--columns", ",".join(self.columns)] if self.columns else []
        words += [f"--negative={value}" for value in self.negative]
        words += ["--separator", self.separator] if self.separator else []
        words += [] if self.header is None else ["--header" if self.header else "--no-header"]
        return words + ["--thousands"] * self.thousands + ["--matrix"] * self.matrix


NO_TABLE_OPTIONS = TableOptions()


def _texts(name: str, given: object) -> tuple[str, ...]:
    values = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given] * (given is not None)
    )
    for value in values:
        require(name, value, str | numbers.Real, "text or numbers")
    return tuple(str(value).strip() for value in values)
