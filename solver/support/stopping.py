"""Ending work early: a deadline, or a request from another thread."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeAlias

from solver.support.kernels import clock

StopReason: TypeAlias = Literal["time_limit", "interrupted"]

_listeners: list[Callable[[], None]] = []


def listen_with(listen: Callable[[], None]) -> None:
    """Have all long work call this between its slices. Without threads, that is the only chance to make a request."""
    _listeners.append(listen)


class StoppedError(Exception):
    """Raised between kernel calls, where the dual is valid."""

    def __init__(self, status: StopReason) -> None:
        super().__init__(status)
        self.status = status


class Stopper:
    """What long loops ask whether to go on."""

    def __init__(self, request: threading.Event | None) -> None:
        self.deadline = math.inf
        self.request = request or threading.Event()
        self._expiry: StopReason = "time_limit"

    def check_deadline(self) -> None:
        """For use inside a sweep, which a request lets finish so that the step can be replayed."""
        for listen in _listeners:
            listen()
        if clock() >= self.deadline:
            raise StoppedError(self._expiry)

    def check(self) -> None:
        """Raise `StoppedError` if it is time to stop."""
        if self.request.is_set():
            raise StoppedError("interrupted")
        self.check_deadline()

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Make Ctrl-C an immediate deadline: an exception at an arbitrary line could leave the dual invalid."""
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def expire(*_: object) -> None:
            self._expiry = "interrupted"
            self.deadline = -math.inf

        signal.signal(signal.SIGINT, expire)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
