"""Products of vectors with a sparse matrix of zeros and ones."""

import dataclasses

import numpy as np

from solver.support.arrays import Floats, Indices, Ints, MutableFloats
from solver.support.helpers import stands_in_for
from solver.support.kernels import helper, kernel


@dataclasses.dataclass(frozen=True, eq=False)
class ZeroOneMatrix:
    """The columns of each row's ones, as a ragged list. It multiplies a vector from either side, with `@`."""

    start: Ints
    columns: Indices
    width: int

    __array_ufunc__ = None  # so that numpy leaves `vector @ matrix` to this class

    def __matmul__(self, vector: Floats) -> Floats:
        product = np.empty(len(self.start) - 1)
        _multiply(self.start, self.columns, vector, product, False)
        return product

    def __rmatmul__(self, vector: Floats) -> Floats:
        product = np.zeros(self.width)
        _multiply(self.start, self.columns, vector, product, True)
        return product


@kernel
def _multiply(start: Ints, columns: Indices, vector: Floats, product: MutableFloats, from_left: bool) -> None:
    if from_left:
        _add_to_columns(start, columns, vector, product)
    else:
        _sum_rows(start, columns, vector, product)


@helper
def _sum_rows(start: Ints, columns: Indices, vector: Floats, product: MutableFloats) -> None:
    for row in range(len(product)):
        total = 0.0
        for at in range(np.uint64(start[row]), np.uint64(start[row + 1])):
            total += vector[columns[at]]
        product[row] = total


@helper
def _add_to_columns(start: Ints, columns: Indices, vector: Floats, product: MutableFloats) -> None:
    for row in range(len(vector)):
        value = vector[row]
        for at in range(np.uint64(start[row]), np.uint64(start[row + 1])):
            product[columns[at]] += value


# `bincount` adds in the same order as those loops, and is much faster than they are uncompiled.
@stands_in_for(_sum_rows)
def _count_by_row(start: Ints, columns: Indices, vector: Floats, product: MutableFloats) -> None:
    rows = np.repeat(np.arange(len(product)), np.diff(start).astype(np.intp))
    np.asarray(product)[:] = np.bincount(rows, np.asarray(vector)[np.asarray(columns)], len(product))


@stands_in_for(_add_to_columns)
def _count_by_column(start: Ints, columns: Indices, vector: Floats, product: MutableFloats) -> None:
    values = np.repeat(np.asarray(vector), np.diff(start).astype(np.intp))
    np.asarray(product)[:] = np.bincount(np.asarray(columns).astype(np.intp), values, len(product))
