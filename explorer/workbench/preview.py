"""A file before it is opened: how it is being read, and the user's changes to that."""

import dataclasses
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from explorer.runs.open_model import OpenModel
from explorer.workbench.uploads import Attempt, ReadAs
from solver import InputError, Model
from solver.formats import FORMATS
from solver.formats.registry import USUAL_FORMATS
from solver.formats.table_options import SEPARATORS, TableOptions
from solver.formats.text.signs import few_values
from solver.formats.text.weights import is_number, rough_value
from solver.model.model import observing
from solver.model.objective import SENSES
from solver.model.signs import SIGN_WORDS, are_sign_words

ROLES = {"": "Not read", "variable": "Variable", "sign": "Sign", "weight": "Weight"}
ROWS_SHOWN = 6
MOST_COLUMNS_SHOWN = 40
_HEADERS = {"": None, "yes": True, "no": False}
_GONE = "That choice is no longer on offer."


@dataclasses.dataclass(frozen=True)
class Preview:
    """Each change reads the file again, so that what is shown is what Open gives."""

    attempt: Attempt
    replacing: OpenModel | None = None
    """The open model whose file this is, if it is being read again."""
    chosen_roles: tuple[str, ...] = ()
    """What the user has called each column. On the way from one reading to another, these may make none."""

    @property
    def read_as(self) -> ReadAs:
        """What the user has said so far."""
        return self.attempt.source.read_as

    @cached_property
    def first_rows(self) -> list[list[str]]:
        """Those below the header; or if the file is no table, none."""
        return list(itertools.islice(self._rows(), ROWS_SHOWN))

    def _rows(self) -> Iterator[list[str]]:
        table = self.attempt.table
        for place, cells in enumerate(table.rows() if table.rows else ()):
            # A header may stand in a comment, or have been moved to the right over the rows' names.
            if place or not table.header or cells != table.header[-len(cells) :]:
                yield cells

    @cached_property
    def roles(self) -> tuple[str, ...]:
        """What each column is taken for, as a key of `ROLES`."""
        table = self.attempt.table
        width = max(map(len, (*self.first_rows, table.header or [])))
        weights = [cell for cells in self.first_rows for column, cell in enumerate(cells) if column == table.weight]
        last = "sign" if table.sign is None and are_sign_words(weights) else "weight"
        taken = dict.fromkeys(table.variables, "variable") | {table.sign: "sign", table.weight: last}
        return self.chosen_roles or tuple(taken.get(column, "") for column in range(min(width, MOST_COLUMNS_SHOWN)))

    @cached_property
    def possible_signs(self) -> dict[int, Counter[str]]:
        """The values of each column that has only a few, unless it holds variables, or weights of both signs."""
        others = [column for column, role in enumerate(self.roles) if role != "variable"]
        values = {} if self.attempt.table.is_matrix else few_values(self._rows(), others)
        return {
            column: counts
            for column, counts in values.items()
            if self.roles[column] == "sign" or (len(counts) > 1 and not any(rough_value(each) < 0 for each in counts))
        }

    def negative_values(self, column: int) -> list[str]:
        """The values of one of those columns that are taken to be negative."""
        if column != _third_column(self.roles):
            return []
        if said := self.read_as.table.negative or self.attempt.table.negative:
            return [value for value in self.possible_signs[column] if value in said]
        return [value for value in self.possible_signs[column] if _own_sign(value) == -1]

    @property
    def formats(self) -> list[str]:
        """The usual ones, and those that the reader has suggested."""
        messages = " ".join(self.attempt.model.notices) if self.attempt.model else self.attempt.refusal
        named = [*USUAL_FORMATS, *re.findall(r"--format ([\w-]+)", messages), self.read_as.format]
        return [name for name in dict.fromkeys(named) if name and name in FORMATS]

    @property
    def obstacle(self) -> str:
        """Why the file cannot be opened as things stand; empty if it can."""
        return self._fault_in_roles() or self.attempt.refusal.removeprefix(f"{self.attempt.name}: ")

    def _fault_in_roles(self) -> str:
        if not self.chosen_roles:
            return ""
        count, are_terms = Counter(self.chosen_roles), self.attempt.table.are_terms
        if count["variable"] < 2 or (count["variable"] > 2 and not are_terms):
            return f"Choose two columns of variables{', or more' * are_terms}."
        if are_terms and count["sign"] + count["weight"] != 1:
            return "Choose one column of weights or of signs."
        if max(count["sign"], count["weight"]) > 1:
            return "Choose at most one column of signs and one of weights."
        if count["sign"] and not (self.read_as.table.negative or self.attempt.table.negative):
            values = self.possible_signs.get(self.chosen_roles.index("sign"))
            if values is None:
                return "That column has too many different values to hold signs."
            if None in map(_own_sign, values):
                return "Tick the values that are negative."
        return ""

    def with_meaning(self, fields: Mapping[str, str]) -> "Preview":
        """With another format, direction or syntax. The columns are chosen anew if they are no longer the same."""
        before = self.read_as.table
        format, separator = fields.get("format") or None, fields.get("separator") or None
        sense: Any = fields.get("sense") or None
        is_known = format in (None, *FORMATS) and sense in (None, *SENSES) and separator in (None, *SEPARATORS)
        if not is_known or fields.get("header", "") not in _HEADERS:
            raise InputError(_GONE)
        shape = fields.get("shape")
        table = TableOptions((), (), separator, _HEADERS[fields.get("header", "")], "thousands" in fields)
        if shape == "matrix":
            table = dataclasses.replace(table, matrix=True)
        elif shape == "list" and not before.columns:
            table = dataclasses.replace(table, columns=("1", "2", "3")[: max(len(self.roles), 2)])
        elif separator == before.separator and (shape == "list" or not before.columns):
            table = dataclasses.replace(table, columns=before.columns, negative=before.negative)
        return self._read(ReadAs(format, sense, table))

    def with_roles(self, fields: Mapping[str, str]) -> "Preview":
        """With the columns taken for what these fields say, one for each."""
        roles = tuple(fields.get(f"role{column}", "") for column in range(len(self.roles)))
        if not set(roles) <= ROLES.keys():
            raise InputError(_GONE)
        has_same_signs = "sign" in roles and _third_column(roles) == _third_column(self.roles)
        return self._read_columns(roles, self.read_as.table.negative if has_same_signs else ())

    def with_sign_turned(self, column: int, place: int) -> "Preview":
        """One of a column's values turns from positive to negative, or back. That column then holds the signs."""
        values = list(self.possible_signs.get(column, ()))
        if place >= len(values):
            raise InputError(_GONE)
        negative = tuple(sorted(set(self.negative_values(column)) ^ {values[place]}))
        if column == _third_column(self.roles) and not self.chosen_roles:
            return self._read(self.read_as._replace(table=dataclasses.replace(self.read_as.table, negative=negative)))
        roles = tuple("sign" if at == column else "" if role == "sign" else role for at, role in enumerate(self.roles))
        return self._read_columns(roles, negative)

    def _read_columns(self, roles: tuple[str, ...], negative: tuple[str, ...]) -> "Preview":
        in_order = [at for wanted in ("variable", "sign", "weight") for at, role in enumerate(roles) if role == wanted]
        columns = tuple(str(column + 1) for column in in_order) if roles.count("variable") >= 2 else ()
        table = dataclasses.replace(self.read_as.table, columns=columns, negative=negative, matrix=False)
        return self._read(self.read_as._replace(table=table), roles)

    def _read(self, read_as: ReadAs, roles: tuple[str, ...] = ()) -> "Preview":
        return Preview(Attempt.of(dataclasses.replace(self.attempt.source, read_as=read_as)), self.replacing, roles)

    def accepted(self) -> Attempt:
        """What Open opens. A model that is read again keeps the evidence that is on show."""
        if self.obstacle or self.attempt.model is None:
            raise InputError(self.obstacle)
        if self.replacing is None or self.attempt.source.evidence:
            return self.attempt
        return self.attempt._replace(model=_with_evidence_of(self.replacing.model, self.attempt.model))


def _third_column(roles: tuple[str, ...]) -> int | None:
    """The one that `--negative` speaks of."""
    return next((roles.index(role) for role in ("sign", "weight") if role in roles), None)


def _own_sign(value: str) -> float | None:
    """What a cell says by itself, if it is a sign."""
    if is_number(value):
        return rough_value(value) if rough_value(value) in (-1, 0, 1) else None
    return SIGN_WORDS.get(value.casefold())


def _with_evidence_of(before: Model, model: Model) -> Model:
    """Variables and states are matched by name, since another reading may number them differently."""
    numbers = {model.name(variable): variable for variable in range(model.variable_count)} if before.evidence else {}
    evidence = {}
    for variable, state in before.evidence.items():
        same = numbers.get(before.name(variable))
        names = [] if same is None else [model.state_name(same, each) for each in range(model.states[same])]
        if same is None or before.state_name(variable, state) not in names:
            lost = f"The evidence was left out: this reading has no {before.name(variable)} with that state."
            return dataclasses.replace(observing(model, {}), notices=(*model.notices, lost))
        evidence[same] = names.index(before.state_name(variable, state))
    return observing(model, evidence)
