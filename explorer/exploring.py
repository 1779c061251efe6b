"""Opening the page from Python."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import webbrowser

from explorer.hosts.streamlit.place import LOOPBACK, Place, free_place
from explorer.runs.open_model import DEFAULT_OPTIONS
from explorer.views.markup import tag
from solver import Model, Options
from solver.api import check_run
from solver.support.errors import require

# A server that has not ended by itself in this time is killed.
_CLOSING_SECONDS = 5.0


class Page:
    """A server in another process. It ends with `close`, with a `with` block, or at the latest with this program."""

    def __init__(self, place: Place, title: str, model: Model, options: Options) -> None:
        with tempfile.TemporaryFile() as complaints:
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", "-m", "explorer.hosts.streamlit.child"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=complaints,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                start_new_session=True,  # so that interrupting some other cell leaves it alone
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            assert process.stdin and process.stdout  # noqa: PT018 - this is no test
            _open_pages.add(self)
            try:
                with contextlib.suppress(BrokenPipeError):  # it has ended, and will have said why
                    pickle.dump((place, title, model, options), process.stdin, pickle.HIGHEST_PROTOCOL)
                    process.stdin.flush()
                self.address = process.stdout.readline().decode().strip()
                """Where a browser on this machine finds the page."""
                if not self.address:
                    complaints.seek(0)
                    raise RuntimeError(f"the explorer did not start: {complaints.read().decode(errors='replace')}")
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        """End the server. Work in the page that is neither saved nor in its link is lost."""
        process = self._process
        process.terminate()
        try:
            process.wait(_CLOSING_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with contextlib.suppress(BrokenPipeError):
                pipe.close()
        _open_pages.discard(self)

    def __enter__(self) -> "Page":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<The explorer at {self.address}{'' if self._process.poll() is None else ', closed'}>"

    def _repr_html_(self) -> str | None:
        if self._process.poll() is not None:
            return None
        link = tag("a", self.address, href=self.address, target="_blank")
        return tag("p", "The explorer is at ", link, ". Its ", tag("code", "close()"), " or the kernel's end stops it.")


# A page that nobody has kept would lose its pipe, and its server would take that for the program's end.
_open_pages: set[Page] = set()


def explore(
    model: Model,
    options: Options | None = None,
    *,
    title: str = "Model",
    port: int | None = None,
    headless: bool = False,
    block: bool | None = None,
) -> Page:
    """Open the whole page on a copy of a model, in a browser on this machine.

    title: the model's name in the page, unless it has one of its own.
    port: by default, the first free one from 8501.
    headless: whether to leave the browser alone.
    block: whether to wait until Ctrl-C, and then close the page. By default a script waits, and a notebook or a
        prompt does not.

    Returns the page, which has an `address` and a method `close`.
    """
    check_run(model, options)
    require("the title", title, str, "text")
    require("the port", port, int | None, "a whole number")
    page = Page(free_place(LOOPBACK[0], port), title, model, options or DEFAULT_OPTIONS)
    if not headless:
        webbrowser.open(page.address)
    if not _is_interactive() if block is None else block:
        with page, contextlib.suppress(KeyboardInterrupt):
            print(f"The explorer is at {page.address} (Ctrl-C stops it).", flush=True)
            page._process.wait()
    return page


def _is_interactive() -> bool:
    """Python's prompt and IPython, in a notebook too, both set a prompt."""
    return hasattr(sys, "ps1") or bool(sys.flags.interactive)
