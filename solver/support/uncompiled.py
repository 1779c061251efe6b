"""Kernels as plain Python, which takes the same steps as their machine code.

Arrays are handed over as memory views, whose entries are Python's own numbers. Those are several times quicker than
numpy's, and never wrap around or change type unasked. A view also refuses an index past its end, a number that does not
fit, and a write to an array that the kernel's signature only reads.
"""

import functools
import inspect
import math
import operator
import types
import typing
from collections.abc import Callable
from typing import Any

import numpy as np

from solver.support.helpers import is_helper, rebound

# All of numpy that a kernel may use. Compiled code indexes faster by unsigned numbers, and here they are just numbers.
_NUMPY = types.ModuleType("numpy")
vars(_NUMPY).update(
    inf=math.inf,
    nextafter=math.nextafter,
    rint=lambda number: float(np.rint(number)),
    uint64=operator.index,
    float64=np.float64,
    int64=np.int64,
)


def view(array: Any, *, is_writable: bool) -> Any:
    """What an uncompiled kernel gets in place of an array."""
    seen = memoryview(array)
    if len(seen.format) > 1:  # an array from a file's bytes may be unaligned, and only plain formats can be indexed
        seen = seen.cast("B").cast(array.dtype.char)
    return seen if is_writable else seen.toreadonly()


def _meaning(value: Any) -> Any:
    if value is np:
        return _NUMPY
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return view(value, is_writable=False)
    if is_helper(value):
        return vars(value).get("stand_in") or rebound(value, _meaning)
    return value


@functools.cache
def _converter(annotation: Any, *, in_tuple: bool = False) -> Callable[[Any], Any]:
    if annotation in (int, float, bool):
        return typing.cast(Callable[[Any], Any], annotation)
    if typing.get_origin(annotation) is typing.Annotated:
        _, _, access = typing.get_args(annotation)
        is_writable = access == "write" or in_tuple  # as in the compiled signature
        return lambda array: view(array, is_writable=is_writable)
    fields = typing.get_type_hints(annotation, include_extras=True).values()
    converters = [_converter(field, in_tuple=True) for field in fields]
    return lambda given: annotation._make(map(operator.call, converters, given))


def uncompiled_form(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that takes what the compiled kernel takes."""
    hints = typing.get_type_hints(function, include_extras=True)
    converters = [_converter(hint) for name, hint in hints.items() if name != "return"]
    plain = rebound(function, _meaning)

    def run(*args: Any, **kwargs: Any) -> Any:
        if kwargs or len(args) != len(converters):
            args = inspect.signature(function).bind(*args, **kwargs).args
        return plain(*map(operator.call, converters, args))

    return run
