"""A kernel's compiled form: made once, for the signature in its annotations, and cached on disk.

Importing this imports numba, which takes longer than solving a small model.
"""

import functools
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy.ma  # noqa: F401 - numba would import it during the first call, where it would count as solving
from llvmlite import ir
from numba.extending import intrinsic, typeof_impl

from solver.support.helpers import is_helper, larger, rebound
from solver.support.kernel_cache import CacheEntry, cache_folder, spare_folder

IS_DISABLED: bool = numba.config.DISABLE_JIT

# Forbidden entries are minus infinity, so full fastmath is unsafe. These two let maxima vectorise.
_FLOAT_FLAGS = ("nnan", "nsz")
_OPTIONS = {
    "nogil": True,
    "fastmath": set(_FLOAT_FLAGS),
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}


def _numba_type(annotation: Any, *, in_tuple: bool = False) -> Any:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if typing.get_origin(annotation) is typing.Annotated:
        _, element, access = typing.get_args(annotation)
        # numba converts an array to read-only by itself, but not one inside a named tuple.
        return numba.types.Array(getattr(numba, element), 1, "C", readonly=access == "read" and not in_tuple)
    # Otherwise numba searches for each tuple class's handler on the first call, for a millisecond each.
    typeof_impl.register(annotation, typeof_impl.registry[tuple])
    fields = typing.get_type_hints(annotation, include_extras=True).values()
    return numba.types.BaseTuple.from_types([_numba_type(field, in_tuple=True) for field in fields], annotation)


def _maximum(_context: Any, _a: Any, _b: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        real = ir.DoubleType()
        maxnum = builder.module.declare_intrinsic("llvm.maxnum", [real], ir.FunctionType(real, [real, real]))
        return builder.call(maxnum, operands, fastmath=_FLOAT_FLAGS)

    return numba.float64(numba.float64, numba.float64), emit


@functools.cache
def _compiled_helper(function: Callable[..., Any]) -> Any:
    if function is larger:
        return intrinsic(_maximum)
    dispatcher = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(rebound(function, _meaning))
    template_for = dispatcher.get_call_template
    # numba would compile it once more for every constant that it is called with, or that a variable starts from.
    dispatcher.get_call_template = lambda args, kws: template_for(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


def _meaning(value: Any) -> Any:
    return _compiled_helper(value) if is_helper(value) else value


class MachineCode:
    """How to get one kernel's compiled form."""

    def __init__(self, function: Callable[..., Any], warn: Callable[[str], None], folder: Path | None = None) -> None:
        """`warn` is told why, if the code cannot be kept. It is kept in the cache, unless a `folder` is given."""
        hints = typing.get_type_hints(function, include_extras=True)
        self._signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
        self._function = rebound(function, _meaning)
        self._warn = warn
        self.folder = folder or cache_folder(function)
        if self.folder is None:
            warn("no cache folder is writable")
            self.folder = spare_folder()
        self._entry = CacheEntry(self.folder, self._function, self._signature, _OPTIONS) if self.folder else None

    def is_cached(self) -> bool:
        """Finding out takes a quarter of the time of loading."""
        return self._entry is not None and self._entry.read() is not None

    def load(self) -> Callable[..., Any] | None:
        """From the cache, if it is there."""
        contents = self._entry.read() if self._entry else None
        if contents is None:
            return None
        dispatcher: Callable[..., Any] = numba.njit(**_OPTIONS)(self._function)
        try:
            CacheEntry.install(contents, dispatcher)
        except Exception as error:  # the entry is sound, so numba's insides have changed
            self._warn(f"numba {numba.__version__} cannot load it: {error}")
            return None
        return dispatcher

    def compile(self) -> Callable[..., Any]:
        """In this process, and then into the cache."""
        dispatcher: Callable[..., Any] = numba.njit([self._signature], **_OPTIONS)(self._function)
        if self._entry:
            try:
                self._entry.save(dispatcher)
            except Exception as error:  # a full disk, or a change in numba's insides, must not stop the solver
                self._warn(str(error))
        return dispatcher
