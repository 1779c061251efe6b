"""The options that say how to read a model, shared by the subcommands."""

import argparse
import dataclasses
import logging
import sys
from pathlib import Path
from typing import Any

from solver import InputError, Model, formats, load
from solver.formats import FORMATS
from solver.formats.registry import USUAL_FORMATS
from solver.formats.table_options import SEPARATORS, TableOptions
from solver.formats.text import source
from solver.model.objective import SENSES

_STANDARD_INPUT = "standard input"
_log = logging.getLogger(__name__)


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    """Add a MODEL argument that `read_model` reads, with its options."""
    parser.add_argument("model", metavar="MODEL", help="a model file, plain or compressed, or - for standard input")
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that go with a MODEL argument."""
    parser.add_argument("--evidence", metavar="FILE", help="observed variables (default: MODEL.evid, if it exists)")
    add_meaning_options(parser)


def add_meaning_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that settle what a file does not say."""
    described = "; ".join(f"{name} = {FORMATS[name]}" for name in USUAL_FORMATS)
    parser.add_argument(
        "--format",
        choices=FORMATS,
        metavar="F",
        help=f"how to read MODEL (default: by its name and content): {described}. docs/formats.md lists more",
    )
    parser.add_argument(
        "--sense", choices=SENSES, help="minimise or maximise a QUBO, an Ising model or a cut (default: by its format)"
    )
    table = parser.add_argument_group("for a table of edges or terms")
    table.add_argument(
        "--columns", metavar="A,B,C", help="the two variables and the weight or sign: headings, or numbers from 1"
    )
    table.add_argument(
        "--negative",
        action="append",
        metavar="VALUE",
        help="a value of the third column that is negative; repeat it for more. The others are positive",
    )
    table.add_argument("--separator", choices=SEPARATORS, help="what separates the cells (default: by the content)")
    table.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row is a header")
    table.add_argument("--thousands", action="store_true", help="1,250 is over a thousand")
    table.add_argument("--matrix", action="store_true", help="it is a square matrix, however it looks")


def _about_the_table(arguments: argparse.Namespace) -> dict[str, Any]:
    return {field.name: getattr(arguments, field.name) for field in dataclasses.fields(TableOptions)}


def table_options(arguments: argparse.Namespace) -> TableOptions:
    """What the arguments say about a table."""
    return TableOptions.checked(**_about_the_table(arguments))


def read_model(arguments: argparse.Namespace) -> Model:
    """Load the model that the arguments describe. The name `-` stands for standard input."""
    if arguments.model == "-":
        name = _STANDARD_INPUT
        model = _read_standard_input(arguments)
    else:
        name = arguments.model
        model = load(
            name, arguments.evidence, format=arguments.format, sense=arguments.sense, **_about_the_table(arguments)
        )
    _log.info("read %s: %d variables, %d factors", name, model.variable_count, model.factor_count)
    return model


def _read_standard_input(arguments: argparse.Namespace) -> Model:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError(f"- stands for {_STANDARD_INPUT}, but nothing is piped in")
    try:
        data = source.read_stream(sys.stdin.buffer, _STANDARD_INPUT)
    except OSError as error:
        raise InputError(f"cannot read {_STANDARD_INPUT}: {error.strerror}") from None
    model = formats.read_model(data, _STANDARD_INPUT, arguments.format, arguments.sense, table_options(arguments))
    if arguments.evidence is None:
        return model
    evidence = Path(arguments.evidence)
    return formats.apply_evidence(model, source.read_file(evidence), evidence.name)
