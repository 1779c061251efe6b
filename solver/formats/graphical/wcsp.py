"""toulbar2's `.wcsp`: cost functions given as a default cost and a list of exceptions, to be minimised."""

import math
import re
from typing import NamedTuple

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.graphical.costs import scores_of, with_distinct_top
from solver.formats.text.decoding import HEAD_BYTES, find_start, line_at, quoted, skip_title, without_comments
from solver.formats.text.numbers import Numbers
from solver.model import limits
from solver.model.factors import flatten, table_sizes
from solver.model.model import Model
from solver.model.objective import Objective, counted
from solver.support.arrays import Floats, Ints, MutableFloats, starts
from solver.support.errors import InputError

_NAME = re.compile(rb"[^\s#]\S*+(?=(?:\s++\d++){3}\s++\+?\d)")
_TWO_LINES = re.compile(rb"[A-Za-z_./]\S*+[ \t]++(\d{1,9})(?:[ \t]++\d++){3}[ \t]*+\n\s*+((?:-?\d++[ \t]*+)++)\n")
_UPPER_BOUND = re.compile(rb"(?:\s++\d++){3}\s++(\S++)")
_KEYWORD = re.compile(rb"\s-1\s++([A-Za-z<>=]\S*+)")
# Up to here toulbar2 shares a whole table, and ignores the default of the line that reuses it. Beyond, only the tuples.
_LARGEST_FULL_ARITY = 3


class _Function(NamedTuple):
    scope: Ints
    default: float
    tuples: Floats
    """One row an exception: its states, and then its cost."""
    first_number: int
    """Where the tuples start among the file's numbers."""


def _read_cost(numbers: Numbers, what: str) -> float:
    found = numbers.ahead(1)
    if len(found) == 0:
        raise InputError(f"the file ends before {what}")
    if found[0] < 0:
        raise numbers.error(numbers.cursor, f"{what} must not be negative")
    numbers.skip(1)
    return float(found[0])


def _read_function(numbers: Numbers, number: int, states: Ints, shared: list[_Function]) -> _Function:
    """A negative arity offers the table for sharing, and a negative count of tuples takes up such a table."""
    place = numbers.cursor
    signed_arity = numbers.integer(f"the arity of function {number}", signed=True)
    arity = abs(signed_arity)
    limits.require_at_most(arity, limits.MAX_ARITY, f"variables in function {number}")
    scope = numbers.integers(arity, f"a variable of function {number}")
    if (scope >= len(states)).any():
        raise numbers.error(place, f"there is no variable {scope.max()}: they are numbered 0 to {len(states) - 1}")
    default = _read_cost(numbers, f"the default cost of function {number}")
    count = numbers.integer(f"the number of tuples of function {number}", signed=True)
    if count >= 0:
        length = count * (arity + 1)
        values = numbers.ahead(length)
        if len(values) < length:
            raise InputError(f"function {number} ends early: {len(values) // (arity + 1)} of {count} tuples")
        function = _Function(scope, default, values.reshape(count, arity + 1), numbers.cursor)
        numbers.skip(length)
        if signed_arity < 0:
            shared.append(function)
        return function
    if -count > len(shared):
        raise numbers.error(place, f"function {number} uses shared table {-count}, but {len(shared)} come before it")
    original = shared[-count - 1]
    if not np.array_equal(states[scope], states[original.scope]):
        raise numbers.error(place, f"function {number} differs from shared table {-count} in its domains")
    return original._replace(scope=scope, default=default if arity > _LARGEST_FULL_ARITY else original.default)


def _fill(table: MutableFloats, function: _Function, shape: Ints, numbers: Numbers) -> None:
    """As in toulbar2, the last of two equal tuples counts."""
    chosen, costs = function.tuples[:, :-1], function.tuples[:, -1]
    wrong = function.tuples < 0
    wrong[:, :-1] |= (chosen >= shape) | (chosen != np.floor(chosen))
    if wrong.any():
        at = int(wrong.argmax())
        column = at % (len(shape) + 1)
        expected = f"a state from 0 to {shape[column] - 1}" if column < len(shape) else "a cost from 0"
        index = function.first_number + at
        raise numbers.error(index, f"expected {expected}, not {quoted(numbers.token(index))}")
    places = np.zeros(len(costs), np.int64)
    for column, size in enumerate(shape):
        places = places * size + chosen[:, column].astype(np.int64)
    table[:] = function.default
    table[places] = costs


def _numbers_after_the_name(text: bytes, notices: list[str]) -> Numbers:
    """The name is found first: one that starts with c is no comment."""
    expected = "a name, the numbers of variables, states and functions, and the upper bound"
    name = find_start(text, _NAME)
    if name is None or without_comments(text[: name.start()]).strip():
        skip_title(text, name, expected, notices)
    assert name is not None
    bare = b"\n" * text.count(b"\n", 0, name.end()) + without_comments(text[name.end() :])
    if keyword := _KEYWORD.search(bare):
        raise InputError(
            f"line {line_at(bare, keyword.start(1))}: {quoted(keyword[1])} is a global constraint or a formula; "
            "only cost functions given as tables are read"
        )
    if upper_bound := _UPPER_BOUND.match(bare):
        bare = with_distinct_top(bare, top=upper_bound[1])
    return Numbers(bare, 0, notices)


def _read(request: Request) -> Model:
    numbers = _numbers_after_the_name(request.text, request.notices)
    variable_count, _, function_count = numbers.integers(3, "a count in the first line").tolist()
    limits.require_at_most(variable_count, limits.MAX_VARIABLES, "variables")
    limits.require_at_most(function_count, limits.MAX_FACTORS, "functions")
    upper_bound = _read_cost(numbers, "the upper bound")
    states = numbers.integers(variable_count, "a domain's size", signed=True)
    if states.min(initial=0) < 0:
        raise InputError(f"variable {states.argmin()} has a negative size, which marks an interval; those are not read")
    shared: list[_Function] = []
    functions = [_read_function(numbers, number, states, shared) for number in range(function_count)]
    numbers.require_end(f"the {function_count} functions")

    scope_start = starts([len(function.scope) for function in functions])
    scopes = np.concatenate([np.empty(0, np.int64), *(function.scope for function in functions)])
    table_start = starts(table_sizes(states, scope_start, scopes))
    costs = np.empty(table_start[-1])
    for number, function in enumerate(functions):
        _fill(costs[table_start[number] : table_start[number + 1]], function, states[function.scope], numbers)
    flat = flatten(states, scope_start, scopes, scores_of(costs, upper_bound, request.notices))

    problem = f"minimise the cost of a weighted constraint network of {counted(variable_count, 'variable')}"
    least_value = _least_value(np.where(costs < upper_bound, costs, 0), table_start, upper_bound)
    if least_value > -math.inf:
        problem += f", under its upper bound of {upper_bound:.16g}"
    return Model(states, flat, objective=Objective("cost", problem, "cost", "min", least_value=least_value))


def _least_value(costs: Floats, table_start: Ints, upper_bound: float) -> float:
    """A value that parts the totals under the upper bound from those that reach it, if any can."""
    if np.maximum.reduceat(costs, table_start[:-1]).sum() < upper_bound:
        return -math.inf
    if math.ulp(upper_bound) >= 1:  # totals are rounded, so only those that surely reach it are ruled out
        return -upper_bound - 2 * math.ulp(upper_bound)
    # Halfway between two whole totals leaves room for the rounding in a bound.
    return 0.5 - math.ceil(upper_bound) if (costs % 1 == 0).all() else math.nextafter(-upper_bound, math.inf)


def _recognises(text: bytes) -> bool:
    """A word and four numbers, and then a line with a size for each variable. The word may not be UAI's."""
    found = find_start(text[:HEAD_BYTES], _TWO_LINES)
    if found is None or found.group().upper().startswith((b"MARKOV", b"BAYES")):
        return False
    return len(found[2].split()) == int(found[1])


FORMATS = (Format("wcsp", "WCSP, toulbar2's cost tables", _read, (".wcsp",), recognises=_recognises),)
