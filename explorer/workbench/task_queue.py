"""One workbench's tasks, done in order: on a thread that lives only while there are some, or else inside `wait`."""

import dataclasses
import math
import threading
import time
from collections import deque
from collections.abc import Callable

# Workbenches take turns at work that nobody is waiting for, so that in a class it cannot crowd out the steps.
_drawing_ahead = threading.Lock()
# The longest wait for such a turn before looking for a task again.
_TURN_SECONDS = 0.02


@dataclasses.dataclass(frozen=True, eq=False)
class Task:
    """Something that the user has asked for."""

    run: Callable[[], None]
    is_kept: bool = False
    """It changes the user's work or settings, so it is never dropped."""
    when_dropped: Callable[[], None] = lambda: None


class TaskQueue:
    """Runs tasks; when none is waiting, runs `settle`, and then `ahead` in slices for as long as that has more."""

    def __init__(
        self,
        settle: Callable[[], None],
        ahead: Callable[[], bool],
        failed: Callable[[Exception], None],
        *,
        threads: bool,
    ) -> None:
        """`failed` is given whatever any of them raises, and the queue goes on."""
        self._settle = settle
        self._ahead = ahead
        self._failed = failed
        self._threads = threads
        self.stop = threading.Event()
        self._tasks: deque[Task] = deque()
        self._current: Task | None = None
        self._is_settled = True
        self._has_more_ahead = False
        self._changed = threading.Condition()
        self.busy = False
        """A task is waiting, running or not yet on show."""
        self.running = False
        """Busy, or drawing ahead."""

    def submit(self, task: Task) -> None:
        """Queue a task."""
        with self._changed:
            self._tasks.append(task)
            self.busy = True
            if self._threads and not self.running:
                threading.Thread(target=self._run, name="frustrated-cycles queue", daemon=True).start()
            self.running = True

    def interrupt(self) -> None:
        """Ask the running task to end, and drop the waiting ones that are not kept."""
        with self._changed:
            self._drop(list(self._tasks))
            if self.busy:
                self.stop.set()

    def make_way_for(self, task: Task) -> None:
        """End or drop what is ahead of a waiting task, but for what is kept."""
        with self._changed:
            if task in self._tasks:
                self._drop(list(self._tasks)[: self._tasks.index(task)])
                if not (self._current and self._current.is_kept):
                    self.stop.set()

    def _drop(self, tasks: list[Task]) -> None:
        for task in tasks:
            if not task.is_kept:
                self._tasks.remove(task)
                task.when_dropped()

    def wait(self, seconds: float | None, *, for_everything: bool = False) -> bool:
        """Wait until it is not busy, or not running at all. False if the time ran out.

        Without threads the work is done here, and a task that has been begun is finished.
        """

        def is_done() -> bool:
            return not (self.running if for_everything else self.busy)

        if self._threads:
            with self._changed:
                return self._changed.wait_for(is_done, seconds)
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        while not is_done() and self._take_turn() and time.monotonic() < deadline:
            pass
        return is_done()

    def _run(self) -> None:
        while self._take_turn():
            pass

    def _take_turn(self) -> bool:
        """Do the next piece of work. False if there was none, and the queue has come to rest."""
        with self._changed:
            task = self._current = self._tasks.popleft() if self._tasks else None
            self.stop.clear()
            if task is None and self._is_settled:
                self.busy = False
                self.running = self._has_more_ahead
                self._changed.notify_all()
                if not self.running:
                    return False
        try:
            if task:
                self._is_settled = False
                task.run()
            elif not self._is_settled:
                self._is_settled = self._has_more_ahead = True
                self._settle()
            else:
                self._work_ahead()
        except Exception as error:
            self._failed(error)
        return True

    def _work_ahead(self) -> None:
        if _drawing_ahead.acquire(timeout=_TURN_SECONDS):
            self._has_more_ahead = False  # so that a slice which fails is not tried again
            try:
                self._has_more_ahead = self._ahead()
            finally:
                _drawing_ahead.release()
