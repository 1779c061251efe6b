"""`--verbose`: the standard `logging` records of the solver and the commands, on standard error."""

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from explorer.commands.terminal import say

_PACKAGES = ("solver", "explorer")
_FORMAT = "%(asctime)s.%(msecs)03d %(name)s: %(message)s"
_SOLVER_HELP = "log each step of the solver on standard error; -vv also logs each tool that auto uses"
_HELP = {
    "site": "log each model that is read, on standard error",
    "explore": _SOLVER_HELP,
    "solve": _SOLVER_HELP,
    "check": "log the model that was read, on standard error",
    "generate": "log on standard error when the model is built",
    "compare": "log each run on standard error as it is handed out",  # the solver's steps stay in the workers
}


class _AboveStatusLine(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(self.format(record))


def add_verbose_option(parser: argparse.ArgumentParser, command: str) -> None:
    """Add `--verbose`. It has no default, as a subparser's default would undo the option given before it."""
    parser.add_argument("-v", "--verbose", action="count", default=argparse.SUPPRESS, help=_HELP[command])


@contextmanager
def showing_log(verbosity: int) -> Iterator[None]:
    """Show INFO records inside this block at verbosity 1, and DEBUG ones too from 2. At 0, leave logging alone."""
    if verbosity == 0:
        yield
        return
    handler = _AboveStatusLine()
    handler.setFormatter(logging.Formatter(_FORMAT, datefmt="%H:%M:%S"))
    earlier_levels = {logger: logger.level for logger in map(logging.getLogger, _PACKAGES)}
    for logger in earlier_levels:
        logger.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
        logger.addHandler(handler)
    try:
        yield
    finally:
        for logger, level in earlier_levels.items():
            logger.removeHandler(handler)
            logger.setLevel(level)
