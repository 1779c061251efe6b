"""BIF, the Bayesian Interchange Format, as bnlearn, pgmpy, pyAgrum and JavaBayes write it."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.graphical.bayesian import (
    ROUNDING,
    family_sizes,
    network_model,
    observed_by,
    row_sum_error,
    with_own_evidence,
)
from solver.formats.graphical.bif_syntax import (
    Block,
    Statement,
    blocks,
    names_in,
    probabilities_in,
    starts_with_a_block,
    unquoted,
)
from solver.formats.signed.network import characters_of
from solver.formats.text.decoding import HEAD_BYTES, decode, quoted
from solver.model import limits
from solver.model.model import Model
from solver.support.arrays import Floats, ints
from solver.support.errors import InputError

_TYPE = re.compile(r"type\s++discrete\s*+\[\s*+([0-9]{1,18})\s*+\]\s*+\{(.*)\}", re.IGNORECASE | re.DOTALL)
_KEYWORD = re.compile(r"(table|default)\b(.*)", re.IGNORECASE | re.DOTALL)
_ROW = re.compile(r"\((.*)\)(.*)", re.DOTALL)
_FAMILY = re.compile(r'\(((?:"[^"]*+"|[^|])*+)\|(.*)\)|\((.*)\)', re.DOTALL)
States = Mapping[str, int]
"""A variable's states: each name and its number."""


def _read_states(block: Block) -> States:
    found = _TYPE.fullmatch(block.statements[0].text) if len(block.statements) == 1 else None
    if found is None:
        raise block.heading.error(f"{quoted(block.heading.text)} needs one line like 'type discrete [2] {{no, yes}};'")
    statement = block.statements[0]
    count = int(found[1])
    limits.require_at_most(count, limits.MAX_STATES, f"states (line {statement.line})")
    names = names_in(found[2], lambda names: len(names) == count)
    if len(names) != count:
        raise statement.error(f"{count} states are declared, but {len(names)} are named")
    states = {name: number for number, name in enumerate(names)}
    if len(states) < count:
        raise statement.error("two states have the same name")
    return states


def _read_family(heading: Statement, numbers: Mapping[str, int]) -> list[int]:
    """The child and then its parents, from `( child | parents )`. JavaBayes leaves out the bar."""
    found = _FAMILY.fullmatch(heading.text)
    if found is None:
        raise heading.error(f"expected '( variable | parents )', not {quoted(heading.text)}")

    def are_declared(names: list[str]) -> bool:
        return all(name in numbers for name in names)

    if found[3] is None:
        names = [unquoted(found[1]), *names_in(found[2].strip(), are_declared)]
    else:
        names = names_in(found[3].strip(), are_declared) or [""]
    for name in names:
        if name not in numbers:
            raise heading.error(f"no variable is called {quoted(name)}")
    if len(set(names)) < len(names):
        raise heading.error(f"{quoted(heading.text)} names a variable twice")
    return [numbers[name] for name in names]


def _row_number(text: str, parents: Sequence[States], statement: Statement) -> int:
    names = names_in(text.strip(), lambda names: len(names) == len(parents))
    if len(names) != len(parents):
        raise statement.error(f"expected a state for each of {len(parents)} parents, not {quoted(text)}")
    number = 0
    for place, (name, states) in enumerate(zip(names, parents, strict=True), 1):
        if name not in states:
            raise statement.error(f"parent {place} has no state {quoted(name)}")
        number = number * len(states) + states[name]
    return number


def _read_table(block: Block, parents: Sequence[States], width: int) -> tuple[Floats, bool]:
    """The flat table, and whether a `table` line gave it. If so it is as written; if not, the child varies fastest."""
    height = math.prod(map(len, parents))
    rows: dict[int, list[float]] = {}
    default = None
    for statement in block.statements:
        keyword = _KEYWORD.fullmatch(statement.text)
        if keyword and keyword[1].lower() == "table":
            if len(block.statements) > 1:
                raise statement.error("a 'table' line gives every probability, so it must be alone in its block")
            return np.array(probabilities_in(keyword[2], height * width, statement)), True
        if keyword:
            if default:
                raise statement.error("this block has a 'default' line already")
            default = probabilities_in(keyword[2], width, statement)
        elif row := _ROW.fullmatch(statement.text):
            number = _row_number(row[1], parents, statement)
            if number in rows:
                raise statement.error(f"the row {quoted(row[1])} is given twice")
            rows[number] = probabilities_in(row[2], width, statement)
        else:
            raise statement.error(f"expected 'table', 'default' or '(states)', not {quoted(statement.text)}")
    if default is None and len(rows) < height:
        missing = next(names for number, names in enumerate(itertools.product(*parents)) if number not in rows)
        raise block.heading.error(
            f"{quoted(block.heading.text)} has no probabilities for ({quoted(', '.join(missing))})"
        )
    table = np.full((height, width), default or 0.0)
    for number, values in rows.items():
        table[number] = values
    return table.ravel(), False


def _is_by_rows(by_rows: Sequence[Floats], standard: Sequence[Floats], notices: list[str]) -> bool:
    """Whether the child varies fastest in the `table` lines, given their rows if it does and if it varies slowest."""
    if all(map(np.array_equal, by_rows, standard)):
        return False
    rows_error, standard_error = (max(map(row_sum_error, each)) for each in (by_rows, standard))
    if rows_error <= ROUNDING < standard_error:
        notices.append(
            "Read the 'table' lines with the child varying fastest, since only then do the rows sum to 1. That is not "
            "BIF's order; among several parents, the last is guessed to vary fastest. Rows that name their states "
            "leave no doubt."
        )
        return True
    if standard_error <= ROUNDING < rows_error:
        notices.append("Read the 'table' lines in BIF's order, the child varying slowest: only then do rows sum to 1.")
    else:
        notices.append(
            "The rows' sums do not tell the order of the 'table' lines, so BIF's own is a guess: the child varies "
            f"slowest. If it varies fastest, {_BY_ROWS.advice}."
        )
    return False


def _read_variables(found: Sequence[Block]) -> tuple[dict[str, States], list[tuple[str, str]]]:
    """Each variable's states, and the pairs of a variable's name and one of its properties."""
    variables: dict[str, States] = {}
    properties = []
    for block in found:
        if block.kind == "variable":
            name = unquoted(block.heading.text)
            if not name or name in variables:
                raise block.heading.error(f"each variable needs a name of its own, not {quoted(name)}")
            variables[name] = _read_states(block)
            properties += [(name, text) for text in block.properties]
    return variables, properties


def _find_families(found: Sequence[Block], names: Sequence[str]) -> list[tuple[list[int], Block]]:
    """Each variable's parents, and its block of probabilities."""
    numbers = {name: number for number, name in enumerate(names)}
    families: dict[str, tuple[list[int], Block]] = {}
    for block in found:
        if block.kind == "probability":
            child, *parents = _read_family(block.heading, numbers)
            if names[child] in families:
                raise block.heading.error(f"{quoted(names[child])} has a probability block already")
            families[names[child]] = parents, block
    if missing := [name for name in names if name not in families]:
        raise InputError(f"the variable {quoted(missing[0])} has no probability block; is the file cut short?")
    return [families[name] for name in names]


def _read(request: Request) -> Model:
    found = list(blocks(characters_of(request), request.notices))
    variables, properties = _read_variables(found)
    names = tuple(variables)
    states = list(variables.values())
    families = _find_families(found, names)
    parents = [own for own, _ in families]
    widths = [len(each) for each in states]
    family_sizes(ints(widths), parents)

    tables = []
    standard = {}  # the rows of each `table` line, if the child varies slowest
    for child, (own, block) in enumerate(families):
        table, is_one_line = _read_table(block, [states[parent] for parent in own], widths[child])
        tables.append(table)
        if is_one_line:
            standard[child] = table.reshape(widths[child], -1).T
    by_rows = [tables[child].reshape(-1, widths[child]) for child in standard]
    if request.format != _BY_ROWS.name and not _is_by_rows(by_rows, list(standard.values()), request.notices):
        for child, rows in standard.items():
            tables[child] = rows.ravel()
    model = network_model(ints(widths), parents, tables, names, tuple(map(tuple, states)), request.notices)
    return with_own_evidence(model, observed_by(properties, model), request.notices)


def _recognises(text: bytes) -> bool:
    head = text[:HEAD_BYTES]
    return b"{" in head and b"discrete" in head.lower() and starts_with_a_block(decode(head)[0])


_BY_ROWS = Format("bif-rows", "BIF, tables row by row", _read)
FORMATS = (Format("bif", "BIF, a Bayesian network", _read, (".bif",), recognises=_recognises), _BY_ROWS)
