"""One exploration's workbench, shared by Python and by every view of it. docs/notebooks.md lists the messages."""

import dataclasses
import json
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from explorer.drawing.style import DARK
from explorer.hosts.plain.header import header_parts, header_script, header_styles
from explorer.runs.open_model import OpenModel
from explorer.views.assets import plotly_script, stage_script, stage_styles
from explorer.views.tabs import FIRST_TAB
from explorer.workbench.choosing import NEW
from explorer.workbench.exports import Exporting
from explorer.workbench.header import Header
from explorer.workbench.workbench import Opening, Workbench
from sample_models.gallery import GALLERY
from solver.support.stopping import StoppedError

STATIC = Path(__file__).parent / "static"
_SECONDS_BETWEEN_LOOKS = 0.05
# Work that is quicker than this shows no progress, which would only flicker.
_PATIENCE_SECONDS = 0.3


class _Download(NamedTuple):
    view: str
    number: int
    exporting: Exporting | None


class LiveStage:
    """Messages may come on any thread. A thread of its own sends the news, for as long as there is work."""

    def __init__(self, opened: OpenModel, send: Callable[[dict[str, Any], list[bytes]], None]) -> None:
        """`send` carries a message and its files to all the views."""
        self.bench = Workbench()
        self._send = send
        self._acknowledged: dict[str, int] = {}
        self._downloads: list[_Download] = []
        self._told: dict[str, Any] = {}
        self._told_revision = 0
        self._telling = threading.Lock()
        self._has_teller = self._has_news = False
        self._borrower: threading.Thread | None = None

        def take_over(stop: threading.Event) -> OpenModel:
            opened.answer_to(stop)
            return opened

        models = self.bench.navigation.open_models
        key = models.give(opened.title, take_over)  # so that it stays in the menu, whatever else is opened
        self.bench.start({}, Opening(lambda stop: models.open_given(key, stop)))

    # Python's side

    @property
    def opened(self) -> OpenModel:
        """The user's model, once the clicks so far have been carried out. Outside a `turn`, read only its records."""
        if self._borrower is not threading.current_thread():
            self.bench.wait(None)
        current = self.bench.navigation.open_models.current
        assert current is not None  # the header offers no way to close it
        return current

    @contextmanager
    def turn(self, *, moves_the_run: bool) -> Iterator[None]:
        """Python has the run to itself, after the clicks so far. The views then show what has come of it."""
        if self._borrower is threading.current_thread():
            yield
            return
        with self.bench.borrowed("Python is working"):
            self._borrower = threading.current_thread()
            self._wake()
            try:
                if moves_the_run and self.bench.navigation.tab.has_own_model:
                    self.bench.navigation.go_to_tab(FIRST_TAB.name)
                yield
            except StoppedError:  # some notebooks deliver messages while a cell runs
                raise KeyboardInterrupt("Stop was pressed") from None
            finally:
                self._borrower = None

    # The views' side

    def receive(self, message: Mapping[str, Any]) -> None:
        """Queue what a view asks for."""
        if message["kind"] == "assets":
            self._send({"kind": "assets"}, _assets())
            return
        view, number = message["view"], message["number"]
        if message["kind"] == "act":
            self.bench.act(message["action"], message["fields"], message["rung"])
        with self._telling:
            if message["kind"] == "export":
                self._downloads.append(_Download(view, number, self.bench.export(message["name"])))
            elif message["kind"] == "start":
                self._told_revision = 0
            self._acknowledged[view] = number
        self._wake()

    def _wake(self) -> None:
        with self._telling:
            self._has_news = True
            if not self._has_teller:
                self._has_teller = True
                threading.Thread(target=self._keep_telling, name="frustrated-cycles views", daemon=True).start()

    def _keep_telling(self) -> None:
        last_at_rest = time.monotonic()
        while True:
            if self.bench.activity.progress is None:
                last_at_rest = time.monotonic()
            with self._telling:
                if not self._has_news:
                    self._has_teller = False
                    return
                is_slow = time.monotonic() - last_at_rest > _PATIENCE_SECONDS
                self._has_news = self._tell(shows_progress=is_slow)
                self._send_files()
                self._has_news |= bool(self._downloads)
            if self.bench.activity.busy:
                self.bench.wait(_SECONDS_BETWEEN_LOOKS)
            else:
                time.sleep(_SECONDS_BETWEEN_LOOKS)

    def _tell(self, *, shows_progress: bool) -> bool:
        """Send whatever is new. Returns whether there will be more."""
        activity, published = self.bench.activity, self.bench.published
        progress = activity.progress if shows_progress else None
        news = {
            "kind": "news",
            "acknowledged": dict(self._acknowledged),
            "busy": activity.busy,
            "running": activity.running,
            "progress": dict(zip(("text", "share"), progress, strict=True)) if progress else None,
            "refusals": activity.refusals,
            "byPython": self._borrower is not None,
        }
        if not self._acknowledged:  # no view has spoken, as when a notebook is run without a browser
            return False
        if published.revision != self._told_revision:
            header = published.header and _header_parts(published.header)
            self._send(news | {"revision": published.revision, "header": header}, [published.stage.encode()])
        elif news != self._told:
            self._send(news, [])
        self._told, self._told_revision = news, published.revision
        return activity.running

    def _send_files(self) -> None:
        for download in [each for each in self._downloads if each.exporting is None or each.exporting.is_over]:
            self._downloads.remove(download)
            view, number, exporting = download
            name = made = None
            if exporting:
                exporting.catch_up(0)
                name, made = exporting.file_name, exporting.shown.contents
            files = [] if made is None else [made.encode() if isinstance(made, str) else made]
            self._send({"kind": "file", "view": view, "number": number, "name": name}, files)


def _header_parts(header: Header) -> Mapping[str, str]:
    """In a notebook Python opens the models, so there is no Upload, and the menu has only those that are open."""
    choices = {key: label for key, label in header.model.choices.items() if key != NEW and key not in GALLERY}
    settings = tuple(each for each in header.settings if each.name != "close")
    model = dataclasses.replace(header.model, choices=choices)
    return {**header_parts(dataclasses.replace(header, model=model, settings=settings)), "upload": ""}


def _assets() -> list[bytes]:
    """The styles, plotly.js and our script. They go in a message, and so are never saved with the notebook."""
    styles, script = ((STATIC / name).read_text(encoding="utf-8") for name in ("frame.css", "frame.js"))
    script = f"{stage_script()}\n{header_script()}\n{script}\nNotebookFrame.darkColours = {json.dumps(DARK)};"
    return [f"{stage_styles()}{header_styles()}{styles}".encode(), plotly_script().read_bytes(), script.encode()]
