"""Write the explorer as a static site: a folder for any web server, whose visitors install nothing."""

import argparse
import shlex
from pathlib import Path

from explorer.commands.model_arguments import add_meaning_options, read_model
from explorer.commands.outputs import print_report
from explorer.commands.terminal import say
from explorer.hosts.site.building.folder import require_usable, write_site
from explorer.hosts.site.worker.capacity import within_capacity
from explorer.hosts.site.worker.given import Given
from explorer.hosts.site.worker.starts import keep_start
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel
from explorer.storage import saving
from solver.formats import blamed_on
from solver.formats.text.source import read_file

_REMEDY = " for a site, whose Python is slow. Leave it out, and open it with `frustrated-cycles MODEL`"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("folder", metavar="DIR", help="a new or empty folder, or an earlier site, which is replaced")
    parser.add_argument(
        "models",
        metavar="MODEL",
        nargs="*",
        help="models, exercises or saved explorations for its menu. It opens on the first",
    )
    add_meaning_options(parser)


def run(arguments: argparse.Namespace) -> None:
    """Check the input, then build."""
    folder = Path(arguments.folder)
    require_usable(folder)
    with within_capacity(_REMEDY):
        given = [_given(name, arguments) for name in arguments.models]
    size = write_site(folder, given, say)
    serve = f"python3 -m http.server --bind 127.0.0.1 --directory {shlex.quote(str(folder))}"
    print_report(f"Wrote the site in {folder} ({size / 1e6:.1f} MB). To try it: {serve}")


def _given(name: str, arguments: argparse.Namespace) -> Given:
    path = Path(name)
    if saving.is_saved(b"", path.name):
        data = read_file(path)
        return Given(saving.reopen(data, path.name).title, data, is_a_run=True)
    model = read_model(argparse.Namespace(**vars(arguments), model=name, evidence=None))
    for notice in model.notices:
        say(f"{path.name}: {notice}")
    with blamed_on(path.name):
        opened = OpenModel(path.name, History(model), DEFAULT_OPTIONS)
        opened.history.start(opened.options)
    keep_start(opened.history)
    return Given(opened.title, saving.save(opened), is_a_run=False)
