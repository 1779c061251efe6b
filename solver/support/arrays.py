"""Array types, and helpers for ragged data kept flat.

A ragged list is a pair: `items`, and `start` with one more entry than there are rows, so that row r
is `items[start[r]:start[r + 1]]`. Kernels get their signatures from these aliases: a kernel may write
only to a `Mutable` one.
"""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = Annotated[NDArray[np.float64], "float64", "read"]
Ints: TypeAlias = Annotated[NDArray[np.int64], "int64", "read"]
Flags: TypeAlias = Annotated[NDArray[np.bool_], "boolean", "read"]
Indices: TypeAlias = Annotated[NDArray[np.uint32], "uint32", "read"]
Bytes: TypeAlias = Annotated[NDArray[np.uint8], "uint8", "read"]
MutableBytes: TypeAlias = Annotated[NDArray[np.uint8], "uint8", "write"]
MutableIndices: TypeAlias = Annotated[NDArray[np.uint32], "uint32", "write"]
MutableFloats: TypeAlias = Annotated[NDArray[np.float64], "float64", "write"]
MutableInts: TypeAlias = Annotated[NDArray[np.int64], "int64", "write"]
MutableFlags: TypeAlias = Annotated[NDArray[np.bool_], "boolean", "write"]

# Table entries that one kernel call may visit: a few tens of milliseconds, so limits are noticed soon.
BLOCK_WORK = 20_000_000


def ints(values: ArrayLike) -> Ints:
    """A contiguous int64 array."""
    return np.ascontiguousarray(values, dtype=np.int64)


def starts(sizes: ArrayLike) -> Ints:
    """The `start` array of rows with these sizes."""
    lengths = ints(sizes).ravel()
    start = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.add.accumulate(lengths, out=start[1:])
    return start


def owners(start: Ints) -> Ints:
    """The row of each item."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int64), np.diff(start))


def group(rows: Ints, row_count: int) -> tuple[Ints, Ints]:
    """Sort items into rows: the `start` array and the items' order."""
    return starts(np.bincount(rows, minlength=row_count)), ints(np.argsort(rows, kind="stable"))


def row_maxima(items: Floats, start: Ints) -> Floats:
    """The largest item of each row. No row may be empty."""
    return np.maximum.reduceat(items, start[:-1]) if len(start) > 1 else np.empty(0)
