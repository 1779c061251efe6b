"""DIMACS `cnf` and `wcnf`, and the `wcnf` of the MaxSAT Evaluations since 2022, which has no header."""

import functools
import math
import re
from typing import NamedTuple

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.graphical.clauses import LONGEST_WHOLE, Clauses, clause_tables, shortened, simplified
from solver.formats.graphical.costs import scores_of, with_distinct_top
from solver.formats.registry import choose
from solver.formats.text.decoding import (
    HEAD_BYTES,
    bare_head,
    find_start,
    quoted,
    skip_title,
    unexpected_start,
    without_comments,
)
from solver.formats.text.numbers import Numbers
from solver.model import limits
from solver.model.model import Model
from solver.model.objective import Objective, counted
from solver.support.arrays import Floats, Ints, ints, starts
from solver.support.errors import InputError

_HEADER = re.compile(rb"p[ \t]++(w?)cnf\b([^\n]*)", re.IGNORECASE)
# SATLIB's files end in the lines "%" and "0". That 0 is no empty clause.
_SATLIB_ENDING = re.compile(rb"\n[ \t]*+%\s*+0\s*+\Z")
_HARD = re.compile(rb"h(?<!\Sh)(?!\S)")
_WEIGHTED_LINE = re.compile(rb"\s*+(?:h|-?\d++(?:\.\d++)?)(?:\s++-?[1-9]\d*+)*+\s++0\s*+")


class _Header(NamedTuple):
    """The counts are None in a file without a header."""

    is_weighted: bool
    variable_count: int | None = None
    clause_count: int | None = None
    top: float = math.inf
    """The weight from which a clause is hard."""


def _read_header(numbers: Numbers, line: re.Match[bytes]) -> _Header:
    is_weighted = bool(line[1])
    length = len(line[2].split())
    if length not in ((2, 3) if is_weighted else (2,)):
        expected = "p wcnf VARIABLES CLAUSES [TOP]" if is_weighted else "p cnf VARIABLES CLAUSES"
        raise InputError(f"expected the header '{expected}', not {quoted(line.group())}")
    variable_count, clause_count = numbers.integers(2, "a count in the header").tolist()
    limits.require_at_most(variable_count, limits.MAX_VARIABLES, "variables")
    limits.require_at_most(clause_count, limits.MAX_FACTORS, "clauses")
    if length == 2:
        return _Header(is_weighted, variable_count, clause_count)
    top = float(numbers.ahead(1)[0])
    if top <= 0:
        raise numbers.error(numbers.cursor, "the weight of a hard clause must be positive")
    numbers.skip(1)
    return _Header(is_weighted, variable_count, clause_count, top)


def _clause_ends(values: Floats, header: _Header, notices: list[str]) -> Ints:
    """Where each clause has its closing 0."""
    ends: list[int] = []
    first = 0
    for place in np.flatnonzero(values == 0).tolist():
        if place > first or not header.is_weighted:  # a 0 that starts a weighted clause is its weight
            ends.append(place)
            first = place + 1
    if first < len(values):
        if header.clause_count != len(ends) + 1:
            raise InputError(f"the file ends inside clause {len(ends) + 1}, before its closing 0")
        notices.append("The last clause has no closing 0. It is read as it stands; is the file cut short?")
        ends.append(len(values))
    if header.clause_count not in (None, len(ends)):
        raise InputError(f"the header declares {header.clause_count} clauses, but the file has {len(ends)}")
    limits.require_at_most(len(ends), limits.MAX_FACTORS, "clauses")
    return ints(ends)


def _read_clauses(numbers: Numbers, header: _Header, notices: list[str]) -> Clauses:
    values = numbers.ahead(limits.MAX_FILE_BYTES)
    ends = _clause_ends(values, header, notices)
    firsts = np.concatenate(([0], ends + 1))[:-1]
    is_literal = values != 0
    weights = np.ones(len(ends))
    if header.is_weighted:
        is_literal[firsts] = False
        weights = values[firsts]
    if weights.min(initial=0) < -limits.MAX_MAGNITUDE:
        index = numbers.cursor + int(firsts[weights.argmin()])
        raise numbers.error(index, f"a clause starts with its weight, which cannot be {quoted(numbers.token(index))}")
    if len(negative := weights[weights < 0]):
        total = f"{-negative.sum():.16g}"
        notices.append(f"Negative weights reward false clauses. PySAT's cost is higher by their total, {total}.")
    last = limits.MAX_VARIABLES if header.variable_count is None else header.variable_count
    wrong = is_literal & ((np.abs(values) > last) | (values != np.floor(values)))
    if wrong.any():
        index = numbers.cursor + int(wrong.argmax())
        token = numbers.token(index).replace(b"inf", b"h")
        raise numbers.error(index, f"a literal is a variable from 1 to {last:,} with a sign, not {quoted(token)}")
    lengths, literals = ends - firsts - header.is_weighted, ints(values[is_literal])
    # As in PySAT, a clause whose weight is minus `top` or less must be false: each of its literals is denied.
    denials = -literals[np.repeat(weights <= -header.top, lengths)]
    scores = np.append(scores_of(weights, header.top, notices), np.full(len(denials), -np.inf))
    return Clauses(starts(np.append(lengths, np.ones_like(denials))), np.append(literals, denials), scores)


def _objective(clauses: Clauses, variable_count: int, is_weighted: bool) -> Objective:
    quantity = "weight of false clauses" if is_weighted else "number of false clauses"
    size = f"{counted(len(clauses.scores), 'clause')} on {counted(variable_count, 'variable')}"
    hard = int(np.isinf(clauses.scores).sum())
    problem = f"minimise the {quantity} among {size}" + (f", with {counted(hard, 'hard clause')}" if hard else "")
    return Objective("clauses", problem, quantity, "min")


def _read(request: Request, *, is_cnf: bool = False) -> Model:
    notices = request.notices
    bare = _HARD.sub(b"inf", without_comments(_SATLIB_ENDING.sub(b"\n", request.text)))
    line = find_start(bare, _HEADER)
    if request.by_content and not line and b"inf" not in bare:
        raise InputError(
            f"every line ends in 0, as a wcnf's clauses do; if they are clauses, {choose('wcnf')}, "
            f"and if they are edges, {choose('csv')}"
        )
    if line or (is_cnf and not (b"inf" in bare and _is_headerless(request.text))):
        line = skip_title(bare, line, "the header 'p cnf VARIABLES CLAUSES'", notices)
        if len(counts := line[2].split()) == 3:
            bare = bare[: line.start(2)] + with_distinct_top(bare[line.start(2) :], top=counts[2])
        numbers = Numbers(bare, line.start(2), notices)
        header = _read_header(numbers, line)
    elif bare.strip():
        numbers = Numbers(bare, 0, notices)
        header = _Header(is_weighted=True)
    else:
        raise unexpected_start(bare, "clauses")
    written = _read_clauses(numbers, header, notices)
    count = header.variable_count or int(np.abs(written.literals).max(initial=0))

    clauses, added = shortened(simplified(written), count)
    if added:
        notices.append(
            f"Split the clauses of over {LONGEST_WHOLE} literals, with {counted(added, 'added variable')} after the "
            f"file's {count:,}. Every assignment keeps its value."
        )
    states = np.full(count + added, 2, np.int64)
    flat = clause_tables(clauses, states)
    names = (*map(str, range(1, count + 1)), *(f"added {number}" for number in range(1, added + 1)))
    objective = _objective(written, count, header.is_weighted)
    return Model(states, flat, names, objective=objective, state_names=(("false", "true"),))


def _has_header(text: bytes) -> bool:
    return find_start(bare_head(text), _HEADER) is not None


def _is_headerless(text: bytes) -> bool:
    """Lines of a weight, literals and a 0. Only a hard clause tells them for sure from other lists of numbers."""
    head = bare_head(text)
    lines = [line for line in head.splitlines() if line.strip()]
    is_hard = _HARD.search(head) is not None
    if is_hard or len(text) > HEAD_BYTES:  # the last line may be cut short
        lines = lines[:-1] or lines
    return (is_hard or any(len(line.split()) > 2 for line in lines)) and all(map(_WEIGHTED_LINE.fullmatch, lines))


FORMATS = (
    Format("cnf", "DIMACS clauses", functools.partial(_read, is_cnf=True), (".cnf",), recognises=_has_header),
    Format("wcnf", "DIMACS weighted clauses", _read, (".wcnf",), recognises=_is_headerless),
)
