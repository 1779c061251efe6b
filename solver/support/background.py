"""A process that compiles kernels into the cache, and ends when it is done or when the program that started it does.

A thread would hold the GIL for a minute, and could not be interrupted. A lock beside the cache lets one such process
work at a time, however many programs want the kernels.
"""

import atexit
import contextlib
import errno
import importlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

_LOCK_NAME = "compiling.lock"
_LOCK_WAS_TAKEN = 75  # the exit code for "try again later", as in sysexits.h
# With one core, the program that is waited for by a person gets three quarters of it.
_NICENESS = 5
_PROGRAM = f"from {__name__} import work; work()"


class Job(NamedTuple):
    """Where a kernel is defined, and the folder for its machine code."""

    module: str
    name: str
    folder: str


@contextlib.contextmanager
def _locked(folder: str) -> Iterator[bool]:
    """Take the lock if it is free, and say whether it was. The system frees it, however its holder ends."""
    with contextlib.ExitStack() as stack:
        try:
            descriptor = stack.enter_context(Path(folder, _LOCK_NAME).open("ab")).fileno()
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_free = True
        except OSError as error:
            # Where there are no locks, each program compiles for itself. Entries are written whole, so that is safe.
            is_free = error.filename is not None or error.errno not in (errno.EAGAIN, errno.EACCES)
        yield is_free


class Background:
    """This program's side of the compiling process."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._given: Sequence[Job] = ()
        self._tried: set[Job] = set()
        atexit.register(self._end)

    def is_busy(self) -> bool:
        """Whether the process is at work."""
        if self._process and self._process.poll() is not None:
            if self._process.returncode != _LOCK_WAS_TAKEN:
                self._tried.update(self._given)
            self._end()
        return self._process is not None

    def has_tried(self, job: Job) -> bool:
        """Whether a process has had its chance at a kernel. If that is still missing, another would fail too."""
        return not self.is_busy() and job in self._tried

    def start(self, jobs: Sequence[Job], lock_folder: str) -> None:
        """Have these compiled in their order, unless a process of this program or of another is at work."""
        jobs = [job for job in jobs if not self.has_tried(job)]
        if not jobs or self.is_busy():
            return
        with _locked(lock_folder) as is_free:
            if not is_free:
                return
        self._given = jobs
        try:
            self._process = _spawn()
            assert self._process.stdin
            self._process.stdin.write(json.dumps([lock_folder, jobs]).encode() + b"\n")
        except OSError:
            self._tried.update(jobs)
            self._end()
            return
        with contextlib.suppress(RuntimeError):  # without threads, the next look at the process collects it
            threading.Thread(target=self._process.wait, name="frustrated-cycles compiler", daemon=True).start()

    def disown(self) -> None:
        """For a forked copy of the program. The process is the original's, and must end with that."""
        if self._process and self._process.stdin:
            self._process.stdin.close()
            self._process.returncode = 0
        self._process = None

    def _end(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            process.wait()
            process.stdin.close()


def _spawn() -> "subprocess.Popen[bytes]":
    # In a frozen or embedding program the executable is that program, which must not be started again.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
        raise FileNotFoundError("there is no Python to start")
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,  # what fails there is compiled again by the program, which then sees the error
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        process_group=None if sys.platform == "win32" else 0,  # Ctrl-C may end only a run, and not the program
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def work() -> None:
    """Be the compiling process. Its input is one line of jobs, and closes when the program ends."""
    # On Windows, a thread that waits on the standard input itself blocks the loading of libraries.
    orders = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    lock_folder, jobs = json.loads(orders.readline())

    def end_with_the_program() -> None:
        orders.read()
        os._exit(0)

    threading.Thread(target=end_with_the_program, daemon=True).start()
    if sys.platform != "win32":
        os.nice(_NICENESS)
    with _locked(lock_folder) as is_free:
        if is_free:
            _compile([Job(*job) for job in jobs])
    os._exit(0 if is_free else _LOCK_WAS_TAKEN)


def _compile(jobs: Sequence[Job]) -> None:
    from solver.support.machine_code import MachineCode

    for job in jobs:
        with contextlib.suppress(Exception):  # one kernel that fails does not hold up the others
            function = getattr(importlib.import_module(job.module), job.name).__wrapped__
            code = MachineCode(function, warn=print, folder=Path(job.folder))
            if code.load() is None:
                code.compile()
