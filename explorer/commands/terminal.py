"""What the subcommands say on standard error."""

import math
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from explorer.commands.streams import write_standard_error
from solver.support.kernels import Compiling, cache_has_failed, compile_kernels, reporting_compilation

IN_THE_BACKGROUND = "Compiling the solver in the background, for up to a minute. Until then it runs more slowly."
_REFRESH_SECONDS = 0.1
_NARROWEST_LINE = 20  # for terminals that report no useful width


def say(message: str) -> None:
    """Print a notice on a line of its own. The status line makes way, and returns with its next update."""
    if StatusLine.on_screen is not None:
        StatusLine.on_screen.erase()
    write_standard_error(f"{message}\n")


class StatusLine:
    """One line that rewrites itself on a terminal, and stays silent elsewhere."""

    on_screen: ClassVar["StatusLine | None"] = None

    def __init__(self) -> None:
        self._shown_at = -math.inf
        self._width = 0

    def show(self, text: str) -> None:
        """Replace the line, at most ten times a second."""
        if sys.stderr and sys.stderr.isatty() and time.monotonic() - self._shown_at > _REFRESH_SECONDS:
            text = text[: max(shutil.get_terminal_size().columns - 1, _NARROWEST_LINE)]
            write_standard_error(f"\r{text.ljust(self._width)}")
            self._shown_at = time.monotonic()
            self._width = len(text)
            StatusLine.on_screen = self

    def erase(self) -> None:
        """Blank the line, and leave the cursor at its start. The next `show` draws it at once."""
        if self._width:
            write_standard_error(f"\r{' ' * self._width}\r")
            self._width = 0
            self._shown_at = -math.inf
            StatusLine.on_screen = None

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(self, *_: object) -> None:
        self.erase()


@contextmanager
def explaining_compilation(line: StatusLine) -> Iterator[None]:
    """Explain the wait or the slowness, should the kernels have to be compiled inside this block."""
    announced = False

    def report(now: Compiling) -> None:
        nonlocal announced
        if not announced and now.done < now.total:
            ending = "." if cache_has_failed() else ", and is then cached."
            waiting = f"Compiling the solver for this machine. It takes up to a minute{ending}"
            say(waiting if now.is_waiting else IN_THE_BACKGROUND)
            announced = True
        if now.is_waiting:
            line.show(f"Compiled {now.done} of {now.total} kernels")

    with reporting_compilation(report):
        yield


def compile_aloud() -> None:
    """Get every kernel ready now."""
    with StatusLine() as line, explaining_compilation(line):
        compile_kernels()
