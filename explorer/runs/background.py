"""Long work that reports as it goes. It runs on a thread of its own if it is given one, and otherwise in slices."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from typing import Generic, Protocol, TypeVar

from solver import InputError
from solver.support.stopping import StoppedError, Stopper


class _News(Protocol):
    @property
    def finished(self) -> bool: ...


News = TypeVar("News", bound=_News)


def failure_of(doing: str, error: Exception) -> str:
    """What to tell the user, after words such as "The check". A fault of ours is also logged."""
    if isinstance(error, InputError):
        return f"{doing} failed: {error}."
    if isinstance(error, MemoryError):
        return f"{doing} needs more memory than there is."
    logging.getLogger(__name__).error("%s failed", doing, exc_info=error)
    return f"{doing} failed through a fault of ours ({type(error).__name__}: {error})."


class BackgroundWork(Generic[News]):
    """`shown` changes only in `catch_up`, so all frames of a picture agree. A subclass writes `_work` and `_ending`."""

    def __init__(self, doing: str, first: News) -> None:
        self.doing = doing
        self.shown = first
        self._latest = first
        self._changed = threading.Condition()
        self._stopper = Stopper(None)
        self._slices: Iterator[News] | None = None
        self.has_thread = False
        """If not, an action has to wait for the slice that is under way."""

    def _work(self) -> Iterator[News]:
        """It yields whenever it has got further, and asks `_stopper` whether to go on."""
        raise NotImplementedError

    def _ending(self, error: Exception | None) -> News:
        """The last news, if `_work` failed, or ended without any that is finished."""
        raise NotImplementedError

    @property
    def running(self) -> bool:
        """Whether there is more to show than has been."""
        return not (self.shown.finished or self.cancelled)

    @property
    def cancelled(self) -> bool:
        """Whether it was given up before it finished."""
        return self._stopper.request.is_set()

    @property
    def is_over(self) -> bool:
        """Whether it has finished or been given up, even if that is not shown yet."""
        return self._latest.finished or self.cancelled

    def cancel(self) -> None:
        """Give it up, unless it is done."""
        with self._changed:
            if not self._latest.finished:
                self._stopper.request.set()
                self._slices = None  # they hold a copy of the run
                self._changed.notify_all()

    def start_thread(self) -> None:
        """Let it go on by itself. Until then it works only inside `catch_up`."""
        if not (self.has_thread or self.is_over):
            self.has_thread = True
            name = f"frustrated-cycles: {self.doing.lower()}"
            threading.Thread(target=self._work_until, args=(math.inf,), name=name, daemon=True).start()

    def catch_up(self, seconds: float | None) -> bool:
        """Give it this long to finish, and take what it has. Returns whether that is new.

        Without a thread it works meanwhile, and ends the slice that it has begun.
        """
        if not self.has_thread:
            self._work_until(math.inf if seconds is None else time.monotonic() + seconds)
        with self._changed:
            if self.has_thread:
                self._changed.wait_for(lambda: self.is_over, seconds)
            is_new = self._latest is not self.shown
            self.shown = self._latest
        return is_new

    def _work_until(self, deadline: float) -> None:
        while not self.is_over and time.monotonic() < deadline:
            slices = self._slices = self._slices or self._work()
            try:
                news = next(slices)
            except StopIteration:
                news = self._ending(None)
            except StoppedError:
                return
            except Exception as error:
                news = self._ending(error)
            with self._changed:
                self._latest = news
                if self.is_over:
                    self._slices = None
                self._changed.notify_all()
