"""Kernels, and the choice of how each call runs: uncompiled, or as machine code. Both take the same steps.

A program starts uncompiled, and turns to machine code for good when it meets a large model or has spent long enough
without. What the cache lacks is then compiled in the background, and runs uncompiled until it arrives.

Kernels allocate nothing: callers pass in results and scratch space. That lets numba leave out reference
counting, which made the sweeps several times slower.

A kernel may use helpers, constants and named tuples of any file: the cache notices a change in each.
"""

import functools
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, ParamSpec, TypeVar, cast

from solver.support.helpers import fill as fill
from solver.support.helpers import helper as helper
from solver.support.helpers import larger as larger
from solver.support.helpers import wrapping_product as wrapping_product
from solver.support.helpers import wrapping_sum as wrapping_sum
from solver.support.uncompiled import uncompiled_form

if TYPE_CHECKING:
    from solver.support.background import Background, Job
    from solver.support.machine_code import MachineCode

P = ParamSpec("P")
R = TypeVar("R")

# Seconds in uncompiled kernels before turning to machine code. Importing numba takes two to five times as long.
_PATIENCE = 0.1
# With more table entries, even the first descent outlasts that patience.
_ENTRIES_WORTH_LOADING = 5_000
# With more, most runs take longer uncompiled than compiling does, and single calls would overrun a time limit.
_ENTRIES_WORTH_WAITING = 100_000
# A look for the missing kernels takes up to 10 ms.
_SECONDS_BETWEEN_LOOKS = 0.25

_registry: list["_Kernel[..., Any]"] = []
_log = logging.getLogger(__name__)
# Not the wall's time, so that a busy machine chooses as an idle one does.
_work_clock = getattr(time, "thread_time", time.perf_counter)


class Compiling(NamedTuple):
    """How far the compilation is."""

    done: int
    total: int
    is_waiting: bool
    """If not, the work goes on meanwhile, uncompiled."""


class _Thread(threading.local):
    """What getting kernels ready means to one thread. Others may go on solving meanwhile."""

    paused_seconds = 0.0
    report: Callable[[Compiling], None] | None = None

    @contextmanager
    def pause(self) -> Iterator[None]:
        before, started = self.paused_seconds, time.perf_counter()
        try:
            yield
        finally:
            self.paused_seconds = before + time.perf_counter() - started


class _Compilation:
    """Whether this program wants machine code, and how it gets what the cache lacks."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.uncompiled_seconds = 0.0
        self.is_wanted = False
        self.missing: list[_Kernel[..., Any]] = []
        """Those that the cache lacked at the last look."""
        self.has_warned = False
        self._next_look = 0.0

    @functools.cached_property
    def is_possible(self) -> bool:
        """Finding out imports numba."""
        if os.environ.get("NUMBA_DISABLE_JIT") == "1":
            return False
        try:
            with _thread.pause():
                from solver.support import machine_code
        except ImportError as error:
            _log.warning("The solver runs uncompiled, which is slow for large models: %s.", error)
            return False
        return not machine_code.IS_DISABLED

    @functools.cached_property
    def _background(self) -> "Background":
        from solver.support.background import Background

        return Background()

    def look(self) -> None:
        """Load every kernel that has arrived, and have the others compiled in the background."""
        if self.missing and time.monotonic() < self._next_look:
            return
        with _thread.pause(), self.lock:
            missing = [each for each in _registry if not each.load()]
            self.missing = sorted(missing, key=lambda each: -each.uncompiled_seconds)  # the dearest come first
            # Every program locks the same folder, whichever kernels it lacks.
            if self.missing and (first := _registry[0].job):
                self._background.start([each.job for each in self.missing if each.job], lock_folder=first.folder)
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS

    def seek(self, kernel: "_Kernel[..., Any]", *, is_waiting: bool) -> None:
        """Take a kernel from the cache, or see that it is on its way. If it cannot come that way, compile it here."""
        if kernel not in self.missing and kernel.load():
            return
        self.look()
        with _thread.pause(), self.lock:
            if kernel.ready:
                return
            if kernel.job is None or self._background.has_tried(kernel.job):
                self.announce(is_waiting=True)
                kernel.compile_here()
            self.announce(is_waiting=is_waiting)

    def announce(self, *, is_waiting: bool) -> None:
        if _thread.report:
            _thread.report(Compiling(sum(each.ready for each in _registry), len(_registry), is_waiting))

    def warn_uncached(self, reason: str) -> None:
        if not self.has_warned:
            self.has_warned = True
            _log.warning(
                "The compiled solver cannot be cached (%s), so every start compiles it again. "
                "Set NUMBA_CACHE_DIR to a folder that you can write to.",
                reason,
            )

    def after_fork(self) -> None:
        self.lock = threading.RLock()
        if "_background" in vars(self):
            self._background.disown()


_thread = _Thread()
_compilation = _Compilation()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_compilation.after_fork)


class _Kernel(Generic[P, R]):
    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[P, R] | None = None
        self.uncompiled_seconds = 0.0
        functools.update_wrapper(self, function)

    @property
    def ready(self) -> bool:
        return self._compiled is not None

    @functools.cached_property
    def uncompiled(self) -> Callable[P, R]:
        return uncompiled_form(self._function)

    @functools.cached_property
    def code(self) -> "MachineCode":
        from solver.support.machine_code import MachineCode

        return MachineCode(self._function, _compilation.warn_uncached)

    @functools.cached_property
    def job(self) -> "Job | None":
        """What to ask of the background, if there is a folder through which that can answer."""
        from solver.support.background import Job

        folder = self.code.folder
        return Job(self._function.__module__, self._function.__name__, str(folder)) if folder else None

    def load(self) -> bool:
        """Get the machine code if that takes no compiling, and say whether it is ready."""
        if not self.ready and _compilation.is_possible:
            with _thread.pause(), _compilation.lock:
                self._compiled = self._compiled or self.code.load()
        return self.ready

    def compile_here(self) -> None:
        """Get the machine code, by compiling it in this process if need be."""
        with _thread.pause(), _compilation.lock:
            if not self.load():
                self._compiled = self.code.compile()

    def _call_before_ready(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if _compilation.is_wanted and _compilation.is_possible:
            _compilation.seek(self, is_waiting=False)
        if self._compiled:
            return self._compiled(*args, **kwargs)
        started = _work_clock()
        result = self.uncompiled(*args, **kwargs)
        spent = _work_clock() - started
        self.uncompiled_seconds += spent
        _compilation.uncompiled_seconds += spent
        _compilation.is_wanted |= _compilation.uncompiled_seconds > _PATIENCE
        return result

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return (self._compiled or self._call_before_ready)(*args, **kwargs)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that Python calls and numba may compile. Compiled, it releases the GIL."""
    marked = _Kernel(function)
    _registry.append(marked)
    return marked


def uncompiled(function: Callable[P, R]) -> Callable[P, R]:
    """A kernel's uncompiled form, whose time does not count towards compiling."""
    return cast("_Kernel[P, R]", function).uncompiled


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a kernel has machine code without compiling. Asking imports numba."""
    return cast("_Kernel[..., Any]", function).load()


def may_run_uncompiled() -> bool:
    """Whether the next call may be a hundred times slower than machine code."""
    if _compilation.missing:
        _compilation.look()
    return not (_compilation.is_wanted and _compilation.is_possible) or bool(_compilation.missing)


def clock() -> float:
    """Seconds from an arbitrary start, without those in which this thread loaded kernels or waited for them."""
    return time.perf_counter() - _thread.paused_seconds


@contextmanager
def reporting_compilation(report: Callable[[Compiling], None]) -> Iterator[None]:
    """Have `report` called now and then, while this thread lacks kernels that are being compiled."""
    before, _thread.report = _thread.report, report
    try:
        yield
    finally:
        _thread.report = before


def cache_has_failed() -> bool:
    """Whether the user has been warned that what is compiled cannot be kept."""
    return _compilation.has_warned


def compile_in_background() -> bool:
    """Load every cached kernel now, and have the others compiled without waiting. Says whether there are others."""
    _compilation.is_wanted = True
    if _compilation.is_possible:
        _compilation.look()
    return bool(_compilation.missing)


def compile_kernels(stop: threading.Event | None = None) -> None:
    """Wait until every kernel has machine code, if it can have any, or until `stop` is set."""
    with _thread.pause():
        if not compile_in_background():
            return
        while (missing := [each for each in _registry if not each.ready]) and not (stop and stop.is_set()):
            _compilation.seek(missing[0], is_waiting=True)
            if not missing[0].ready:
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        _compilation.announce(is_waiting=False)


def expect(entries: int) -> None:
    """Say that kernels are about to work on this many table entries."""
    _compilation.is_wanted |= entries > _ENTRIES_WORTH_LOADING


def prepare_for(entries: int, stop: threading.Event | None = None) -> None:
    """Before a run on a model with this many table entries. Only a large one waits for compiling, or until `stop`."""
    expect(entries)
    if entries > _ENTRIES_WORTH_WAITING and _compilation.is_possible:
        with _thread.pause(), _compilation.lock:
            # If all are there, they load as they are needed, for a quick start.
            are_cached = all(each.ready or each.code.is_cached() for each in _registry)
        if not are_cached:
            compile_kernels(stop)
