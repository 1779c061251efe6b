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

# Seconds in uncompiled kernels before turning to machine code. Importing numba and loading take about three times this.
_PATIENCE = 0.15
# With more table entries, even the first descent outlasts that patience.
_ENTRIES_WORTH_LOADING = 5_000
# With more, a run takes about as long uncompiled as compiling does, and single calls outlast a time limit.
_ENTRIES_WORTH_WAITING = 100_000
_SECONDS_BETWEEN_LOOKS = 0.2

_registry: list["_Kernel[..., Any]"] = []
_log = logging.getLogger(__name__)
# Not the wall's time, so that a busy machine chooses as an idle one does.
_work_clock = getattr(time, "thread_time", time.perf_counter)


class Compiling(NamedTuple):
    """How far the compilation is."""

    done: int
    total: int
    is_waiting: bool
    """If not, the run goes on uncompiled meanwhile."""


class _Pauses(threading.local):
    """The time that a thread has spent on getting kernels ready. Others go on solving meanwhile."""

    seconds = 0.0

    @contextmanager
    def pause(self) -> Iterator[None]:
        before, started = self.seconds, time.perf_counter()
        try:
            yield
        finally:
            self.seconds = before + time.perf_counter() - started


class _Compilation:
    """Whether this program wants machine code, where that comes from, and what the user is told of it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.uncompiled_seconds = 0.0
        self.is_wanted = False
        self.missing: set[_Kernel[..., Any]] = set()
        """Those that the cache lacked at the last look."""
        self.report: Callable[[Compiling], None] | None = None
        self.has_warned = False

    @functools.cached_property
    def is_possible(self) -> bool:
        """Finding out imports numba."""
        if os.environ.get("NUMBA_DISABLE_JIT") == "1":
            return False
        try:
            with _pauses.pause():
                from solver.support import machine_code
        except ImportError as error:
            _log.warning("The solver runs uncompiled, which is slow for large models: %s.", error)
            return False
        return not machine_code.IS_DISABLED

    @functools.cached_property
    def background(self) -> "Background":
        from solver.support.background import Background

        return Background()

    def order(self, first: "_Kernel[..., Any] | None" = None) -> None:
        """Have every missing kernel compiled in the background, those first that have cost the most uncompiled."""
        with _pauses.pause(), self.lock:
            if self.background.is_busy() or not (first_job := _registry[0].job):
                return
            missing = [each for each in _registry if not each.load()]
            missing.sort(key=lambda each: (-each.uncompiled_seconds, each is not first))
            self.background.start([each.job for each in missing if each.job], lock_folder=first_job.folder)

    def announce(self, *, is_waiting: bool) -> None:
        if self.report:
            self.report(Compiling(len(_registry) - len(self.missing), len(_registry), is_waiting))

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
        if "background" in vars(self):
            self.background.disown()


_pauses = _Pauses()
_compilation = _Compilation()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_compilation.after_fork)


class _Kernel(Generic[P, R]):
    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[P, R] | None = None
        self._next_look = 0.0
        self.uncompiled_seconds = 0.0
        functools.update_wrapper(self, function)

    @property
    def ready(self) -> bool:
        return self._compiled is not None

    @functools.cached_property
    def uncompiled(self) -> Callable[P, R]:
        return uncompiled_form(self._function)

    @functools.cached_property
    def _code(self) -> "MachineCode":
        from solver.support.machine_code import MachineCode

        return MachineCode(self._function, _compilation.warn_uncached)

    @functools.cached_property
    def job(self) -> "Job | None":
        """What to ask of the background, if there is a folder through which that can answer."""
        from solver.support.background import Job

        folder = self._code.folder
        return Job(self._function.__module__, self._function.__name__, str(folder)) if folder else None

    def load(self) -> bool:
        """Get the machine code if that takes no compiling, and say whether it is ready."""
        if not self.ready and _compilation.is_possible:
            with _pauses.pause(), _compilation.lock:
                self._compiled = self._compiled or self._code.load()
                (_compilation.missing.discard if self.ready else _compilation.missing.add)(self)
        return self.ready

    def compile_here(self) -> None:
        """Get the machine code, by compiling it in this process if need be."""
        with _pauses.pause(), _compilation.lock:
            if not self.load():
                _compilation.announce(is_waiting=True)
                self._compiled = self._code.compile()
                _compilation.missing.discard(self)

    def seek_machine_code(self, *, is_waiting: bool) -> None:
        """Take it from the cache, or else see that it is on its way."""
        if self.load() or not _compilation.is_possible:
            return
        with _pauses.pause(), _compilation.lock:
            if self.job is None or _compilation.background.has_tried(self.job):
                self.compile_here()
            else:
                _compilation.order(first=self)
                _compilation.announce(is_waiting=is_waiting)

    def _call_before_ready(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if _compilation.is_wanted and time.monotonic() >= self._next_look:
            self.seek_machine_code(is_waiting=False)
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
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
    """Whether a call may be some hundred times slower than machine code."""
    return not (_compilation.is_wanted and _compilation.is_possible) or bool(_compilation.missing)


def clock() -> float:
    """Seconds from an arbitrary start, without those in which this thread loaded kernels or waited for them."""
    return time.perf_counter() - _pauses.seconds


def report_compilation(report: Callable[[Compiling], None] | None) -> None:
    """Have `report` called while kernels are compiled, and never when they come from the cache."""
    _compilation.report = report


def cache_has_failed() -> bool:
    """Whether the user has been warned that what is compiled cannot be kept."""
    return _compilation.has_warned


def compile_in_background() -> bool:
    """Load every cached kernel now, and have the others compiled without waiting. Says whether there are others."""
    _compilation.is_wanted = True
    if _compilation.is_possible:
        _compilation.order()
    return bool(_compilation.missing)


def compile_kernels(stop: threading.Event | None = None) -> None:
    """Wait until every kernel has machine code, if it can have any, or until `stop` is set."""
    _compilation.is_wanted = True
    if not _compilation.is_possible:
        return
    with _pauses.pause():
        while missing := [each for each in _registry if not each.load()]:
            if stop and stop.is_set():
                return
            missing[0].seek_machine_code(is_waiting=True)
            if not missing[0].ready:
                time.sleep(_SECONDS_BETWEEN_LOOKS)


def expect(entries: int) -> None:
    """Say that kernels are about to work on this many table entries."""
    _compilation.is_wanted |= entries > _ENTRIES_WORTH_LOADING


def prepare_for(entries: int, stop: threading.Event | None = None) -> None:
    """Before a run on a model with this many table entries. Only a large one waits for compiling, or until `stop`."""
    expect(entries)
    if entries > _ENTRIES_WORTH_WAITING:
        compile_kernels(stop)
