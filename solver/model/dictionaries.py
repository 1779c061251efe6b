"""The parts of a model, from QUBO and Ising coefficients in dictionaries like dimod's, or in a matrix."""

import decimal
import math
import numbers
import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from solver.model import limits
from solver.model.parts import Parts
from solver.model.quadratic import Polynomial, quadratic_parts
from solver.model.tables import ordered_variables, real_array
from solver.support.arrays import ints
from solver.support.errors import InputError, require

Term: TypeAlias = tuple[Sequence[Hashable], float]
"""A weight times the product of some variables."""


def coefficient(given: Any, what: str) -> float:
    """A caller's number, checked."""
    is_real = isinstance(given, numbers.Real | decimal.Decimal | np.bool_)
    try:
        number = float(given) if is_real else math.nan
    except OverflowError:
        number = math.inf
    if not abs(number) <= limits.MAX_MAGNITUDE:
        raise InputError(f"{what} must be a number within ±{limits.MAX_MAGNITUDE:g}, not {reprlib.repr(given)}")
    return number


def terms_of(coefficients: Mapping[Any, float], name: str) -> list[Term]:
    """The terms of a mapping whose keys are tuples or frozensets of variables."""
    terms: list[Term] = []
    for key, given in coefficients.items():
        require(f"a key of {name}", key, tuple | frozenset, "a tuple of variables")
        variables = key if isinstance(key, tuple) else sorted(key, key=repr)  # a set's order changes from run to run
        terms.append((variables, coefficient(given, f"{name}[{key!r}]")))
    return terms


def polynomial_parts(terms: Sequence[Term], offset: float, *, spins: bool) -> Parts:
    """The parts of the model that minimises the offset plus the terms."""
    constant = coefficient(offset, "the offset")
    order, names = ordered_variables(dict.fromkeys(variable for variables, _ in terms for variable in variables))
    place = {variable: index for index, variable in enumerate(order)}
    ends, weights, longer = [], [], []
    for variables, weight in terms:
        places = [place[variable] for variable in variables]
        if not places or (spins and len(places) == 2 and places[0] == places[1]):  # a spin's square is 1
            constant += weight
        elif len(places) <= 2:
            ends.append((places[0], places[-1]))
            weights.append(weight)
        else:
            longer.append((places, weight))
    names = names or tuple(map(str, order))
    polynomial = Polynomial(names, ints(ends).reshape(-1, 2), np.array(weights), spins, constant, longer)
    return quadratic_parts(polynomial, "min")


def _refuse_dimods(given: object, name: str) -> None:
    """Such an object knows whether its variables are spins, and that must not be overruled."""
    if hasattr(given, "vartype"):
        raise InputError(f"{name} is a {type(given).__name__}; give it to Model.from_dimod")


def _matrix_names(matrix: Any, size: int) -> tuple[str, ...]:
    """Numbers from 0, or the labels of a DataFrame of pandas."""
    if not hasattr(matrix, "columns"):
        return tuple(map(str, range(size)))
    rows, columns = list(matrix.index), list(map(str, matrix.columns))
    if len(set(columns)) < size or (list(map(str, rows)) != columns and not _counts_rows(rows, columns)):
        raise InputError("the rows and columns of Q must have the same labels, each once and in the same order")
    return tuple(columns)


def _counts_rows(rows: list[Any], columns: list[str]) -> bool:
    """Whether the rows have only the numbers that pandas gives them, which no column has for its label."""
    return rows == list(range(len(rows))) and set(columns).isdisjoint(map(str, rows))


def _matrix_parts(matrix: Any, offset: float) -> Parts:
    is_sparse = hasattr(matrix, "tocoo")
    if np.ma.is_masked(matrix):
        raise InputError("Q has masked entries; fill them with 0")
    entries: Any = matrix.tocoo() if is_sparse else real_array(matrix, "Q")
    if len(entries.shape) != 2 or entries.shape[0] != entries.shape[1]:
        raise InputError(f"Q must be a square matrix or a mapping, but its shape is {entries.shape}")
    limits.require_at_most(entries.shape[0], limits.MAX_VARIABLES, "variables")
    limits.require_at_most(entries.nnz if is_sparse else int(np.count_nonzero(entries)), limits.MAX_FACTORS, "entries")
    rows, columns = (entries.row, entries.col) if is_sparse else np.nonzero(entries)
    weights = real_array(entries.data, "Q") if is_sparse else entries[rows, columns]
    if len(weights):
        at = np.abs(weights).argmax()  # the largest, or a NaN
        coefficient(float(weights[at]), f"Q[{rows[at]}, {columns[at]}]")
    names = _matrix_names(matrix, entries.shape[0])
    ends = ints(np.column_stack((rows, columns)))
    return quadratic_parts(Polynomial(names, ends, weights, False, coefficient(offset, "the offset")), "min")


def from_qubo(coefficients: Any, offset: float) -> Parts:
    """See `Model.from_qubo`."""
    _refuse_dimods(coefficients, "Q")
    if isinstance(coefficients, Mapping) and not hasattr(coefficients, "tocoo"):  # scipy's dok_array is a dict too
        return polynomial_parts(terms_of(coefficients, "Q"), offset, spins=False)
    return _matrix_parts(coefficients, offset)


def from_ising(fields: Mapping[Any, float] | Iterable[float], couplings: Mapping[Any, float], offset: float) -> Parts:
    """See `Model.from_ising`."""
    _refuse_dimods(fields, "h")
    _refuse_dimods(couplings, "J")
    require("h", fields, Iterable, "a mapping from spins to numbers, or a list of numbers")
    require("J", couplings, Mapping, "a mapping from tuples of spins to numbers")
    given = fields.items() if hasattr(fields, "items") else enumerate(fields)  # a Series of pandas has labels too
    terms: list[Term] = [((spin,), coefficient(field, f"h[{spin!r}]")) for spin, field in given]
    return polynomial_parts(terms + terms_of(couplings, "J"), offset, spins=True)
