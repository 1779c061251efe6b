"""The `frustrated-cycles` command: pick a subcommand, and turn bad input into one message and exit code 2."""

import argparse
import importlib
import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

from explorer.commands.streams import drop_unwritten_text, write_standard_error

PROGRAM = "frustrated-cycles"
_SUBCOMMANDS = ("solve", "check", "generate", "compare", "site")
_PROOF_FAILS = 1
_BAD_INPUT = 2
_OWN_FAULT = 70  # as in sysexits.h; Python's own 1 would say that a proof does not hold
_INTERRUPTED = 130  # as shells report Ctrl-C


def _print(text: str) -> None:
    from explorer.commands.outputs import print_report  # it imports the solver, which waits until Ctrl-C is caught

    print_report(text)


def _fail(code: int, message: str) -> int:
    write_standard_error(f"{PROGRAM}: {message}\n")
    return code


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_fail(_BAD_INPUT, f"error: {message} (see {self.prog} --help)"))

    def print_help(self, file: object = None) -> None:
        _print(self.format_help().rstrip("\n"))  # argparse's own passes over a failure to write


class _PrintVersion(argparse.Action):
    """argparse's own action needs the number at every start, and looking it up is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib import metadata

        try:
            version = metadata.version(PROGRAM)
        except metadata.PackageNotFoundError:
            version = "(not installed, so its version is unknown)"
        _print(f"{PROGRAM} {version}")
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    name = "explore"
    if words and words[0] in _SUBCOMMANDS:
        name = words.pop(0)
    try:
        return _run(name, words)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception:
        return _fail(_OWN_FAULT, f"a fault in the program itself:\n{traceback.format_exc().rstrip()}")
    finally:
        drop_unwritten_text()


def _run(name: str, words: list[str]) -> int:
    from explorer.commands.log import add_verbose_option, showing_log
    from solver import InputError, ProofError

    command = importlib.import_module(f"explorer.commands.{name}")
    parser = _Parser(
        prog=PROGRAM if name == "explore" else f"{PROGRAM} {name}", description=command.__doc__, allow_abbrev=False
    )
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="print the release's number and exit")
    add_verbose_option(parser, name)
    command.add_arguments(parser)
    try:
        arguments = parser.parse_args(words)
        with showing_log(getattr(arguments, "verbose", 0)):
            command.run(arguments)
    except ProofError as error:
        return _fail(_PROOF_FAILS, f"the proof does not hold: {error}")
    except InputError as error:
        return _fail(_BAD_INPUT, f"error: {error}")
    except MemoryError:
        return _fail(_BAD_INPUT, "error: there is not enough memory for this model")
    return 0
