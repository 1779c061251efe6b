"""The browser's side of the views: our script and styles, and the copy of plotly.js in the plotly package."""

import html
import importlib.util
from pathlib import Path

_STATIC = Path(__file__).parent / "static"
PLOTLY_BESIDE = "explorer/views/plotly.min.js"
"""Where a site, which has no plotly package, puts its own copy of plotly.js."""
_CORE_SCRIPTS = ("labels.js", "sketch.js", "figures.js", "slots.js", "stage.js")
_HOST_SCRIPTS = ("address.js", "downloads.js", "loader.js", "offline.js", "streamlit.js", "tab-memory.js", "uploads.js")


def static_text(*names: str) -> str:
    """Our own files, run together."""
    return "\n".join((_STATIC / name).read_text(encoding="utf-8") for name in names)


def stage_script() -> str:
    """The script that defines `Stage`, then every other script that is not for one host alone."""
    others = sorted({file.name for file in _STATIC.glob("*.js")} - {*_CORE_SCRIPTS, *_HOST_SCRIPTS})
    return static_text(*_CORE_SCRIPTS, *others)


def stage_styles() -> str:
    """`stage.css`, then every other style sheet that is not for one kind of page alone."""
    others = sorted({file.name for file in _STATIC.glob("*.css")} - {"stage.css", "page.css", "offline.css"})
    return static_text("stage.css", *others)


def plotly_script() -> Path:
    """Where plotly.js is, so that no page needs the network."""
    if (beside := Path(__file__).parents[2] / PLOTLY_BESIDE).is_file():
        return beside
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


def offline_page(title: str, body: str, data: str, start: str) -> str:
    """A whole page. The script `start` finds the JSON text `data` in the variable `data`."""
    # Inside JSON, a "<" can only be in a string, where its escape keeps it from closing the script.
    inert = data.replace("<", "\\u003c")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width"><title>{html.escape(title)}</title>'
        f"<style>{stage_styles()}{static_text('offline.css')}</style></head><body>{body}"
        f"<script>{plotly_script().read_text(encoding='utf-8')}</script>"
        f'<script type="application/json" id="data">{inert}</script>'
        f"<script>{stage_script()}\n{static_text('offline.js')}\n"
        f"const data = JSON.parse(document.getElementById('data').textContent);\n{start}</script></body></html>"
    )
