"""Open the explorer in a browser. The other commands are solve, check, generate, compare and site, each with --help."""

import argparse
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from explorer.commands.model_arguments import add_reading_options, read_model
from explorer.commands.terminal import IN_THE_BACKGROUND, StatusLine, explaining_compilation, say
from explorer.experiments.report import report_reader
from explorer.hosts.streamlit.place import LOOPBACK, free_place
from explorer.runs.answers import problem_text
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel
from explorer.storage import saving
from solver import InputError
from solver.formats.text.source import read_file
from solver.support.kernels import compile_in_background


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
        help="listen here instead of on loopback; 0.0.0.0 serves a class, with no password (see docs/serving.md)",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="also answer to this host name, under which a proxy such as JupyterHub's shows the page; may be repeated",
    )


def run(arguments: argparse.Namespace) -> None:
    """Check the input, then serve."""
    first_report = report_reader(Path(arguments.model)) if arguments.model else None
    if arguments.sense and (first_report or not arguments.model or saving.is_saved(b"", Path(arguments.model).name)):
        raise InputError("--sense needs a model's file; for uploads, the direction is set in the page's Settings")
    open_first_model = _open_first_model(arguments) if arguments.model and not first_report else None
    place = free_place(arguments.host, arguments.port, arguments.allow_host)
    if compile_in_background():
        say(IN_THE_BACKGROUND)
    from explorer.hosts.streamlit import server
    from explorer.workbench.workbench import Opening

    def announce(address: str) -> None:
        with suppress(OSError):  # the page works without a standard output
            print(f"The explorer is at {address} (Ctrl-C stops it).", flush=True)
        if not arguments.headless:
            threading.Timer(0.3, webbrowser.open, [address]).start()

    if place.host not in LOOPBACK:
        say(f"Listening on {place.host}: anyone who can reach port {place.port} can use the explorer and see MODEL.")
    server.serve(place, Opening(open_first_model, first_report), announce)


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
