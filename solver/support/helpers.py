"""The functions that kernels call. Kernels and helpers are plain Python, and each has two forms made from it.

`machine_code.py` makes the compiled form and `uncompiled.py` the other. Both copy the function, and give the copy
their own meaning of the global names that it uses. So a helper must be called by its bare name, not as `module.name`.
"""

import types
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from solver.support.arrays import MutableInts

F = TypeVar("F", bound=Callable[..., Any])

_SIGN_BIT = 1 << 63
_WORD = (1 << 64) - 1


def helper(function: F) -> F:
    """Mark a function that only kernels and other helpers call."""
    vars(function)["is_helper"] = True
    return function


def is_helper(value: object) -> bool:
    """Whether it has that mark."""
    return isinstance(value, types.FunctionType) and "is_helper" in vars(value)


def stands_in_for(original: Callable[..., Any]) -> Callable[[F], F]:
    """Mark what runs in a helper's place when it is not compiled. It must give the same bits."""

    def mark(function: F) -> F:
        vars(original)["stand_in"] = function
        return function

    return mark


def rebound(function: Callable[..., Any], meaning: Callable[[Any], Any]) -> Callable[..., Any]:
    """A copy of a function, in which each global name stands for the `meaning` of its value."""
    code, namespace = function.__code__, function.__globals__
    used = {name: meaning(namespace[name]) for name in code.co_names if name in namespace}
    return types.FunctionType(code, namespace | used, function.__name__, function.__defaults__, function.__closure__)


@helper
def larger(a: float, b: float) -> float:
    """`max` for kernels. Its compiled form lets LLVM vectorise a running maximum, which Python's does not."""
    return a if a > b else b


@helper
def wrapping_sum(a: int, b: int) -> int:
    """The low 64 bits of a sum, with a sign. The compiler assumes that `+` never overflows, and Python's grows."""
    return int(np.int64(np.uint64(a) + np.uint64(b)))


@stands_in_for(wrapping_sum)
def _low_bits_of_sum(a: int, b: int) -> int:
    return ((a + b + _SIGN_BIT) & _WORD) - _SIGN_BIT


@helper
def wrapping_product(a: int, b: int) -> int:
    """The same for `*`."""
    return int(np.int64(np.uint64(a) * np.uint64(b)))


@stands_in_for(wrapping_product)
def _low_bits_of_product(a: int, b: int) -> int:
    return ((a * b + _SIGN_BIT) & _WORD) - _SIGN_BIT


@helper
def fill(array: MutableInts, value: int) -> None:
    """Set every entry. The views that uncompiled kernels work on cannot assign a number to a slice."""
    array[:] = value


@stands_in_for(fill)
def _fill_view(view: memoryview, value: int) -> None:
    np.asarray(view).fill(value)
