"""Open the explorer in a browser. The other commands are solve, check, generate, compare and site, each with --help."""

import argparse
import os
import socket
import threading
from collections.abc import Callable
from pathlib import Path

from explorer.commands.model_arguments import add_reading_options, read_model
from explorer.commands.terminal import IN_THE_BACKGROUND, StatusLine, explaining_compilation, say
from explorer.experiments.report import report_reader
from explorer.runs.answers import problem_text
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel
from explorer.storage import saving
from solver import InputError
from solver.formats.text.source import read_file
from solver.support.kernels import compile_in_background

_USUAL_PORTS = range(8501, 8601)
_HIGHEST_PORT = 65535


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("model", metavar="MODEL", nargs="?", help="a model, a saved exploration, or compare's results")
    add_reading_options(parser)
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free port from 8501")
    parser.add_argument("--headless", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="listen here instead of on loopback; 0.0.0.0 serves a class, with no password (see docs/explorer.md)",
    )


def run(arguments: argparse.Namespace) -> None:
    """Check the input, then serve."""
    first_report = report_reader(Path(arguments.model)) if arguments.model else None
    if arguments.sense and (first_report or not arguments.model or saving.is_saved(b"", Path(arguments.model).name)):
        raise InputError("--sense needs a model's file; for uploads, the direction is set in the page's Settings")
    open_first_model = _open_first_model(arguments) if arguments.model and not first_report else None
    port = _free_port(arguments.host, arguments.port)
    if compile_in_background():
        say(IN_THE_BACKGROUND)
    from explorer.hosts.streamlit import server
    from explorer.workbench.workbench import Opening

    if arguments.host not in server.LOOPBACK:
        say(f"Listening on {arguments.host}: anyone who can reach port {port} can use the explorer and see MODEL.")
    server.serve(arguments.host, port, Opening(open_first_model, first_report), open_browser=not arguments.headless)


def _open_first_model(arguments: argparse.Namespace) -> Callable[[threading.Event], OpenModel]:
    path = Path(arguments.model)
    if saving.is_saved(b"", path.name):
        data = read_file(path)
        with StatusLine() as line, explaining_compilation(line):
            saving.reopen(data, path.name)  # so that a damaged file is refused before the server starts
        return lambda stop: saving.reopen(data, path.name, stop)
    model = read_model(arguments)
    say(f"The problem is to {problem_text(model.objective)}.")
    for notice in model.notices:
        say(notice)

    title = "Standard input" if arguments.model == "-" else path.name
    return lambda stop: OpenModel(title, History(model, stop), DEFAULT_OPTIONS)


def _free_port(host: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted <= _HIGHEST_PORT:
        raise InputError(f"the port must be from 1 to {_HIGHEST_PORT}, not {wanted}")
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET):
                return port
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    raise InputError(f"cannot listen on {host}, port {port}: {reason}")
