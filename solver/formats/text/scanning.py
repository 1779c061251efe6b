"""The readers' kernels. They are used only once they are cached: no refusal waits for a compilation."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from solver.support.arrays import Bytes, Floats, Ints, MutableBytes, MutableFloats, MutableInts
from solver.support.kernels import helper, kernel, uncompiled
from solver.support.kernels import is_cached as is_cached

P = ParamSpec("P")
R = TypeVar("R")

POTTS_SIZE = -1
_SPACE, _PLUS, _MINUS, _POINT, _ZERO, _NINE, _SMALL_E, _CAPITAL_E = b" +-.09eE"
# Whole numbers up to 2**53 and these powers are exact, so one product or quotient of them is correctly rounded.
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_MOST_DIGITS = 18
_WORTH_A_KERNEL = 2_000


def quickest(function: Callable[P, R], steps: int) -> Callable[P, R]:
    """The kernel, or its uncompiled form where that takes few steps or the kernel is not cached."""
    return function if steps > _WORTH_A_KERNEL and is_cached(function) else uncompiled(function)


@helper
def _is_space(byte: int) -> bool:
    return byte == _SPACE or 9 <= byte <= 13


@helper
def _digits(text: Bytes, at: int, number: int) -> tuple[int, int]:
    """Append the digits at a place to a number, which may overflow. Returns the place after them, and the number."""
    while _ZERO <= text[np.uint64(at)] <= _NINE:
        number = 10 * number + text[np.uint64(at)] - _ZERO
        at += 1
    return at, number


@kernel
def scan_numbers(
    text: Bytes, values: MutableFloats, hard: MutableInts, hard_text: MutableBytes
) -> tuple[int, int, int]:
    """Convert the tokens of a text that ends in a space, where one rounding does it (Clinger's fast path).

    The others, numbers or not, are copied to `hard_text`, and their places in `values` listed in `hard`.
    Returns how much of each of the three arrays was filled.
    """
    at = count = hard_count = copied = 0
    while at < len(text):
        if _is_space(text[np.uint64(at)]):
            at += 1
            continue
        first = at
        negative = text[at] == _MINUS
        at, mantissa = _digits(text, first + negative, 0)
        digits = at - first - negative
        power = 0
        if text[np.uint64(at)] == _POINT:
            after, mantissa = _digits(text, at + 1, mantissa)
            power = at + 1 - after
            at = after
            digits -= power
        easy = 0 < digits <= _MOST_DIGITS and mantissa <= 2**53
        if text[np.uint64(at)] == _SMALL_E or text[np.uint64(at)] == _CAPITAL_E:
            sign = text[at + 1]
            before = at + 1 + (sign == _MINUS) + (sign == _PLUS)
            at, exponent = _digits(text, before, 0)
            easy = easy and 0 < at - before <= 4
            power += -exponent if sign == _MINUS else exponent
        if easy and _is_space(text[np.uint64(at)]) and abs(power) < len(_EXACT_POWERS):
            size = mantissa / _EXACT_POWERS[-power] if power < 0 else mantissa * _EXACT_POWERS[power]
            values[count] = -size if negative else size
        else:
            at = first
            while not _is_space(text[at]):
                hard_text[copied] = text[at]
                copied, at = copied + 1, at + 1
            hard_text[copied], hard[hard_count] = _SPACE, count
            copied, hard_count = copied + 1, hard_count + 1
        count, at = count + 1, at + 1
    return count, hard_count, copied


@kernel
def walk_scopes(values: Floats, most: int, arities: MutableInts) -> tuple[int, int]:
    """Follow scopes, each a size up to `most` and that many numbers. Returns how many are whole, and their length."""
    at = count = 0
    while count < len(arities) and at < len(values) and 0 <= values[at] <= most:
        arity = int(values[at])
        if arity != values[at] or at + arity >= len(values):
            break
        arities[count] = arity
        at += 1 + arity
        count += 1
    return count, at


@kernel
def walk_tables(values: Floats, sizes: Ints, potts: bool, places: MutableInts) -> tuple[int, int]:
    """Find where each table declares its size. Returns how many are whole and of the right size, and their length."""
    at = count = 0
    while count < len(sizes) and at < len(values):
        compact = potts and values[at] == POTTS_SIZE
        length = 1 if compact else sizes[count]
        if not (compact or values[at] == length) or at + length >= len(values):
            break
        places[count] = at
        at += 1 + length
        count += 1
    return count, at


@kernel
def row_sum_errors(tables: Floats, table_start: Ints, child_states: Ints) -> tuple[float, float]:
    """How far a child's probabilities are from summing to 1, at worst: if it varies fastest, and if slowest."""
    if_fastest = if_slowest = 0.0
    for factor in range(len(child_states)):
        first = table_start[factor]
        states = child_states[factor]
        rows = (table_start[factor + 1] - first) // states
        for row in range(rows):
            along = down = 0.0
            for state in range(states):
                along += tables[first + row * states + state]
                down += tables[first + state * rows + row]
            if_fastest, if_slowest = max(if_fastest, abs(along - 1)), max(if_slowest, abs(down - 1))
    return if_fastest, if_slowest
