"""The one list of formats. A format's module is imported only when a search reaches it, so that a start is quick."""

import importlib
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from solver.formats.format import Format
from solver.formats.text.source import plain_name

# Content is tried in this order, so formats with a keyword come first, and the loosest last.
_MODULES = (
    "graphical.uai",
    "graphical.text_form",
    "signed.graph_files",
    "graphical.through_pyagrum",
    "graphical.bif",
    "graphical.ergo",
    "graphical.dimacs",
    "graphical.wcsp",
    "quadratic.term_lists",
    "signed.snap",
    "quadratic.numbered_lists",
    "signed.spreadsheet",
)
USUAL_FORMATS = ("csv", "csv-cut", "qubo", "ising", "maxcut", "qpbo", "uai", "uai-log")
"""The short list that the help and the page offer. A file of any other tells its format, or a message names it."""


def choose(format: str) -> str:
    """Advice to name a format. Call it while reading, never while a module is imported."""
    return format_called(format).advice


def all_formats() -> Iterator[Format]:
    """Every format, in the order of the list."""
    for module in _MODULES:
        yield from importlib.import_module(f"solver.formats.{module}").FORMATS


def format_called(name: str) -> Format:
    """The format that `--format` takes this name for. Raises `KeyError` if there is none."""
    for format in all_formats():
        if format.name == name:
            return format
    raise KeyError(name)


def format_in_name(name: str) -> Format | None:
    """The format that a file's name tells, if it does. Editors on Windows add `.txt` unasked."""
    ending = PurePosixPath(plain_name(name).lower().removesuffix(".txt")).suffix
    return next((format for format in all_formats() if ending in format.endings), None)


def format_in_comment(text: bytes) -> Format | None:
    """The format that a text's opening comment declares, if it does."""
    if not text.startswith(b"#"):
        return None
    return next((format for format in all_formats() if format.is_declared and format.is_declared(text)), None)


def format_in_content(text: bytes) -> Format | None:
    """The first format that recognises a text."""
    return next((format for format in all_formats() if format.recognises(text)), None)


class _Labels(Mapping[str, str]):
    def __getitem__(self, name: str) -> str:
        return format_called(name).label

    def __iter__(self) -> Iterator[str]:
        return (format.name for format in all_formats())

    def __len__(self) -> int:
        return sum(1 for _ in all_formats())


FORMATS: Mapping[str, str] = _Labels()
"""Each format's label, by its name."""
