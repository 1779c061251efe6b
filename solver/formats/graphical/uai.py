"""The UAI model format: `MARKOV` and `BAYES`, with potentials or (`.LG`) their logarithms."""

import decimal
import functools
import math
import re

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.graphical.table_orders import Written, settle_order
from solver.formats.registry import choose
from solver.formats.text.decoding import bare_head, find_start, quoted, skip_title, without_comments
from solver.formats.text.numbers import Numbers
from solver.formats.text.scanning import POTTS_SIZE, quickest, walk_scopes, walk_tables
from solver.model import limits
from solver.model.factors import flatten, table_sizes
from solver.model.model import Model
from solver.model.objective import Objective, counted
from solver.model.plausibility import look_like_probabilities
from solver.support.arrays import Flags, Floats, Ints, MutableFloats, owners, starts
from solver.support.errors import InputError

_HEADER = re.compile(rb"(?:MARKOV|BAYES)(?=\s++[-+]?\d|\s*+\Z)", re.IGNORECASE)


def _read(request: Request, *, logarithms: bool = False) -> Model:
    """Where only the content led here, it also tells whether the tables hold logarithms."""
    notices = request.notices
    bare = without_comments(request.text)
    header = skip_title(bare, find_start(bare, _HEADER), "MARKOV or BAYES, then the number of variables", notices)
    numbers = Numbers(bare, header.end(), notices)
    variable_count = numbers.integer("the number of variables")
    limits.require_at_most(variable_count, limits.MAX_VARIABLES, "variables")
    states = numbers.integers(variable_count, "a variable's number of states")
    factor_count = numbers.integer("the number of factors")
    limits.require_at_most(factor_count, limits.MAX_FACTORS, "factors")
    first_scope = numbers.cursor
    scope_start, scopes = _read_scopes(numbers, factor_count)
    sizes = table_sizes(states, scope_start, scopes)

    values = numbers.ahead(int(sizes.sum()) + factor_count)
    if request.by_content:
        logarithms = bool(values.min(initial=0) < 0)
        notices.append(
            "Read the tables as logarithms, since they hold negative numbers."
            if logarithms
            else f"Read the tables as potentials, which is a guess. If they are logarithms, {choose('uai-log')}."
        )
    places, length = _locate_tables(numbers, values, sizes, potts=logarithms)
    compact = values[places] == POTTS_SIZE
    values = values[:length]
    first = numbers.cursor
    numbers.skip(length)
    numbers.require_end("the last table")
    (_check_logarithms if logarithms else _take_logarithms)(numbers, first, values)
    if compact.any():
        if (misplaced := compact & (np.diff(scope_start) != 2)).any():
            factor = int(misplaced.argmax())
            raise numbers.error(first + places[factor], f"factor {factor} is not a pair, so it has no Potts table")
        tables = _expand_potts(values, places, compact, sizes, states[scopes[scope_start[:-1][compact]]])
    else:
        tables = np.delete(values, places)

    names: tuple[str, ...] = ()
    is_bayes = header.group().upper() == b"BAYES"
    if factor_count and not logarithms:
        line = numbers.line(first_scope)
        written = Written(request.text, line, is_bayes, states, scope_start, scopes, starts(sizes), tables)
        scopes, names = settle_order(written, request.format, notices)
    flat = flatten(states, scope_start, scopes, tables)
    if logarithms and look_like_probabilities(states, flat):
        notices.append(f"Read the tables as logarithms, but they look like probabilities. If so, {choose('uai')}.")
    guessed = request.by_content and not logarithms
    objective = _objective(variable_count, is_bayes=is_bayes, logarithms=logarithms, guessed=guessed)
    return Model(states, flat, names, objective=objective)


def _objective(variable_count: int, *, is_bayes: bool, logarithms: bool, guessed: bool) -> Objective:
    variables = counted(variable_count, "variable")
    if logarithms:
        return Objective(problem=f"maximise the sum of the tables over {variables}", guessed=guessed)
    network = "Bayesian" if is_bayes else "Markov"
    quantity = "probability" if is_bayes else "unnormalised probability"
    problem = f"find the most probable assignment of a {network} network of {variables}"
    return Objective("probability", problem, quantity, exponential=True, guessed=guessed)


def _read_scopes(numbers: Numbers, count: int) -> tuple[Ints, Ints]:
    arities = [np.empty(0, np.int64)]
    variables = [np.empty(0, np.int64)]
    done = 0
    while done < count:
        # Room for the remaining scopes if they are pairs, and always for one of any size.
        window = numbers.ahead(3 * (count - done) + limits.MAX_ARITY)
        found = np.empty(min(count - done, len(window)), np.int64)
        whole, length = quickest(walk_scopes, len(found))(window, limits.MAX_ARITY, found)
        if not whole:
            arity = numbers.integer(f"the size of factor {done}'s scope")
            limits.require_at_most(arity, limits.MAX_ARITY, f"variables in factor {done}")
            raise InputError(f"the file ends in the scope of factor {done}")
        arities.append(found[:whole])
        variables.append(np.delete(numbers.integers(length, "a variable of a scope"), starts(arities[-1] + 1)[:-1]))
        done += whole
    return starts(np.concatenate(arities)), np.concatenate(variables)


def _locate_tables(numbers: Numbers, values: Floats, sizes: Ints, *, potts: bool) -> tuple[Ints, int]:
    """Where each table's declared size stands among the values, and where the last table ends."""
    places = np.empty(len(sizes), np.int64)
    factor, at = quickest(walk_tables, len(sizes))(values, sizes, potts, places)
    if factor == len(sizes):
        return places, int(at)
    if at == len(values):
        raise InputError(f"the file ends before the table of factor {factor}")
    needed = 1 if potts and values[at] == POTTS_SIZE else sizes[factor]
    if values[at] == sizes[factor] or needed != sizes[factor]:
        raise InputError(f"the table of factor {factor} ends early: {len(values) - at - 1} of {needed} values")
    hint = "; or has the table before it too few or too many values?" if factor else ""
    if values[at] == POTTS_SIZE:
        hint = f"; for Potts tables, which hold logarithms, {choose('uai-log')}"
    raise numbers.error(
        numbers.cursor + at,
        f"factor {factor} declares a table of size {values[at]:.15g}, but its scope needs {needed}{hint}",
    )


def _check_logarithms(numbers: Numbers, first: int, values: MutableFloats) -> None:
    """Refuse what is too large, and forbid what is too small. The values start at the number `first`."""
    if values.max(initial=0) > limits.MAX_MAGNITUDE:
        index = first + int((values > limits.MAX_MAGNITUDE).argmax())
        raise numbers.error(
            index, f"{quoted(numbers.token(index))} is too large: the limit on a logarithm is {limits.MAX_MAGNITUDE:g}"
        )
    values[values < -limits.MAX_MAGNITUDE] = -np.inf


def _take_logarithms(numbers: Numbers, first: int, values: MutableFloats) -> None:
    """Replace potentials, which start at the number `first`, by their logarithms."""
    negative = [index for index, token in numbers.beyond_range.items() if token.startswith(b"-")]
    if values.min(initial=0) < 0:
        negative.append(first + int((values < 0).argmax()))
    if negative:
        raise numbers.error(
            min(negative),
            f"the potential {quoted(numbers.token(min(negative)))} is negative; if the tables hold logarithms, "
            f"end the file's name in .LG or {choose('uai-log')}",
        )
    with np.errstate(divide="ignore"):
        np.log(values, out=values)
    for index, token in numbers.beyond_range.items():
        if index >= first:
            values[index - first] = _logarithm_of(token)
    _check_logarithms(numbers, first, values)


def _logarithm_of(token: bytes) -> float:
    """From the digits: 1e-400 is not a hard zero, and 1e400 is not infinite."""
    digits, _, exponent = token.lower().partition(b"e")
    leading, _, shift = f"{decimal.Decimal(digits.decode()):e}".partition("e")
    return math.log(float(leading)) + (float(shift) + float(exponent or 0)) * math.log(10)


def _expand_potts(values: Floats, places: Ints, compact: Flags, sizes: Ints, heights: Ints) -> Floats:
    """All tables in full, given the number of rows of each compact one."""
    copies = np.ones(len(values), np.int64)
    copies[places] = 0
    copies[places[compact] + 1] = sizes[compact]
    tables = np.repeat(values, copies)
    widths = sizes[compact] // heights
    diagonal_start = starts(np.minimum(heights, widths))
    table = owners(diagonal_start)
    along = np.arange(len(table)) - diagonal_start[table]
    tables[starts(sizes)[:-1][compact][table] + along * (widths[table] + 1)] = 0.0
    return tables


def _recognises(text: bytes) -> bool:
    return find_start(bare_head(text), _HEADER) is not None


FORMATS = (
    Format("uai", "UAI, potentials", _read, (".uai",), recognises=_recognises),
    Format("uai-log", "UAI, logarithms", functools.partial(_read, logarithms=True), (".lg",)),
    Format("pgmpy", "UAI from pgmpy", _read),
    Format("pyagrum", "UAI from pyAgrum", _read),
)
