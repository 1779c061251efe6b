"""Delivering a command's results, so that one which cannot be written costs none of the others."""

import contextlib
import errno
import os
import sys
from collections.abc import Callable

from explorer.commands.streams import escaped_for
from solver import InputError

# What a write gives once the pipe's reader has left. Windows has a second code for it.
_READER_LEFT = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


def print_report(report: str) -> None:
    """Print on standard output. A reader that leaves early, as `head` does, has all that it wants."""
    if sys.stdout is None:
        raise InputError("cannot write standard output: it is closed")
    try:
        print(escaped_for(sys.stdout, report), flush=True)
    except OSError as error:
        if error.errno not in _READER_LEFT:
            raise InputError(f"cannot write standard output: {error.strerror or error}") from None


def attempt_all(*steps: Callable[[], None]) -> None:
    """Take the steps in order, whatever the earlier ones raise. One `InputError` then names all that had one."""
    failures: list[str] = []

    def attempt(step: Callable[[], None]) -> None:
        try:
            step()
        except InputError as error:
            failures.append(str(error))

    try:
        with contextlib.ExitStack() as stack:
            for step in reversed(steps):
                stack.callback(attempt, step)
    finally:
        if failures:
            raise InputError("; ".join(failures))
