"""Lets numpy take our 64-bit indices in a browser, where its own have 32 bits.

A few of its functions refuse counts and indices that are wider than its own, whatever their values. They are wrapped
here, once, so that no other code has to remember that. A value that really does not fit is an error. And `full`, which
makes the scratch space where kernels store large numbers, gives 64 bits as it does elsewhere.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np


def narrowed(indices: Any) -> Any:
    """An array of wide integers as numpy's own kind of index. Anything else is returned as it is."""
    if not isinstance(indices, np.ndarray) or indices.dtype.kind not in "iu" or np.can_cast(indices.dtype, np.intp):
        return indices
    narrow = indices.astype(np.intp)
    if (narrow != indices).any():
        raise OverflowError("an index does not fit in this machine's integers")
    return narrow


def _narrowing(function: Callable[..., Any], place: int, name: str) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        if name in kwargs:
            return function(*args, **{**kwargs, name: narrowed(kwargs[name])})
        return function(*args[:place], narrowed(args[place]), *args[place + 1 :], **kwargs)

    return call


def _widening(full: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(full)
    def call(shape: Any, fill_value: Any, dtype: Any = None, *args: Any, **kwargs: Any) -> Any:
        return full(
            shape, fill_value, np.int64 if dtype is None and type(fill_value) is int else dtype, *args, **kwargs
        )

    return call


def accept_wide_indices() -> None:
    """Wrap the functions, unless numpy's indices are wide enough."""
    if np.can_cast(np.int64, np.intp):
        return
    vars(np)["full"] = _widening(np.full)
    wrapped = {"bincount": (0, "x"), "repeat": (1, "repeats"), "take": (1, "indices"), "put": (1, "ind")}
    for function, (place, name) in wrapped.items():
        setattr(np, function, _narrowing(getattr(np, function), place, name))
    for ufunc in {each for each in vars(np).values() if isinstance(each, np.ufunc) and each.nin == 2}:
        vars(ufunc)["reduceat"] = _narrowing(ufunc.reduceat, 1, "indices")
