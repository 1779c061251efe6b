"""The widget that carries a live stage's messages. Its own state is only a small script."""

import secrets
from typing import Any

import anywidget
import traitlets
from IPython.display import display

from explorer.hosts.notebook.live import STATIC, LiveStage
from explorer.hosts.notebook.still import still
from explorer.runs.open_model import OpenModel

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class StageWidget(anywidget.AnyWidget):
    """It may be shown any number of times."""

    _esm = (STATIC / "widget.js").read_text(encoding="utf-8")
    still_class = traitlets.Unicode().tag(sync=True)
    """It marks the still pictures, which a view hides once it is live."""

    def __init__(self, opened: OpenModel) -> None:
        super().__init__(still_class=f"frustrated-cycles-{secrets.token_hex(4)}")
        self.live = LiveStage(opened, self.send)
        self.on_msg(self._receive)

    def _receive(self, _widget: object, message: dict[str, Any], _files: object) -> None:
        self.live.receive(message)

    def show(self, summary: str) -> None:
        """Display a view, and apart from it a still picture, since a dead widget hides the rest of its output."""
        self.live.bench.wait(None)
        view = {"model_id": self.model_id, "version_major": 2, "version_minor": 0}
        picture = still(self.live.bench.published.stage, self.still_class)
        for output in ({_WIDGET_VIEW: view, "text/plain": summary}, {"text/html": picture}):
            display(output, raw=True)  # type: ignore[no-untyped-call]
