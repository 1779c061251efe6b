"""Run kernel calls twice: uncompiled with every index checked, and then compiled. Both must leave the same bits.

Python alone would let a negative index count from the end, and a slice reach past it.
"""

import collections
import contextlib
import threading
from unittest import mock

import numpy as np

from solver.support import kernels, uncompiled

# What a call costs beside its reads and writes, and how many entries are copied for the price of one read.
_READS_PER_CALL = 500
_COPIED_PER_READ = 100


class _AllowanceSpentError(Exception):
    pass


class _Meter(threading.local):
    reads_left = None
    """None outside a checked call."""


_meter = _Meter()


class CheckedView:
    def __init__(self, view):
        self._view = view

    def _check(self, index):
        _meter.reads_left -= 1
        if _meter.reads_left < 0:
            raise _AllowanceSpentError
        if isinstance(index, slice):
            first, last = index.start or 0, len(self._view) if index.stop is None else index.stop
            if not 0 <= first <= last <= len(self._view):
                raise IndexError(f"{first}:{last} is not within {len(self._view)} entries")
        elif not 0 <= index < len(self._view):
            raise IndexError(f"{index} is not within {len(self._view)} entries")

    def __getitem__(self, index):
        self._check(index)
        return CheckedView(self._view[index]) if isinstance(index, slice) else self._view[index]

    def __setitem__(self, index, value):
        self._check(index)
        self._view[index] = value

    def __len__(self):
        return len(self._view)

    def __iter__(self):
        return iter(self._view)

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self._view)


def _writable_arrays(values):
    for value in values:
        if isinstance(value, tuple):
            yield from _writable_arrays(value)
        elif isinstance(value, np.ndarray) and value.flags.writeable:
            yield value


def bits(array):
    """But for the sign of zero, which the compiler is free to change: that is what lets it vectorise a maximum."""
    if array.dtype.kind != "f":
        return array.tobytes()
    return np.where(array == 0, 0.0, array).tobytes()


def _typed(result):
    return [(type(each), each) for each in (result if isinstance(result, tuple) else (result,))]


@contextlib.contextmanager
def checking_kernels(reads):
    """Check each kernel until it has read or written about this many entries. Yields the calls checked, by kernel."""
    spent, checked = collections.Counter(), collections.Counter()
    plain_view = uncompiled.view

    def view(array, *, is_writable):
        made = plain_view(array, is_writable=is_writable)
        # A kernel's constants outlast this block.
        is_argument = _meter.reads_left is not None
        return CheckedView(made) if is_argument else made

    def uncompiled_outcome(kernel, args, arrays):
        """What the call returns and leaves, or None if it is too long. The arrays are then as they were."""
        before = [array.copy() for array in arrays]
        run = kernel.uncompiled
        _meter.reads_left = reads - spent[kernel]
        try:
            return _typed(run(*args)), list(map(bits, arrays))
        except _AllowanceSpentError:
            return None
        finally:
            spent[kernel], _meter.reads_left = reads - _meter.reads_left, None
            for array, was in zip(arrays, before, strict=True):
                array[:] = was

    def call(kernel, *args):
        kernel.compile_here()
        if spent[kernel] >= reads:
            return kernel._compiled(*args)
        arrays = list(_writable_arrays(args))
        spent[kernel] += _READS_PER_CALL + sum(map(len, arrays)) // _COPIED_PER_READ
        expected = uncompiled_outcome(kernel, args, arrays)
        result = kernel._compiled(*args)
        if expected:
            name = f"{kernel.__module__}.{kernel.__name__}"
            assert _typed(result) == expected[0], f"{name} returns {result} compiled, and {expected[0]} uncompiled"
            differing = [at for at, array in enumerate(arrays) if bits(array) != expected[1][at]]
            assert not differing, f"{name} leaves other bits when compiled, in its arrays {differing}"
            checked[kernel] += 1
        return result

    with mock.patch.object(uncompiled, "view", view), mock.patch.object(kernels._Kernel, "__call__", call):
        yield checked


@contextlib.contextmanager
def running_uncompiled(is_uncompiled=lambda: True):
    """Before each call of a kernel, `is_uncompiled` chooses its form."""

    def call(kernel, *args):
        return (kernel.uncompiled if is_uncompiled() else kernel._compiled)(*args)

    with mock.patch.object(kernels._Kernel, "__call__", call):
        yield
