"""The large files that a site's worker downloads. They are compressed here, since a plain server would not do it."""

import gzip
import hashlib
import json
import re
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path

from explorer.hosts.site.building.bytecode import compiled
from explorer.hosts.site.building.packages import Files, keep, kept, unzipped, zipped
from explorer.hosts.site.building.pins import PINS, PLOTLY, PYODIDE, WHEELS, Pin
from explorer.views.assets import PLOTLY_BESIDE

PLOTLY_FILE = "plotly-cartesian.min.js"
_ROOT = Path(__file__).parents[4]
_OUR_PACKAGES = ("explorer", "sample_models", "solver")
_OUR_ENDINGS = (".py", ".txt", ".js", ".mjs", ".css", ".html", ".svg", ".toml", ".LG", ".typed")
# Tests, headers, stubs and build tools are most of numpy's and networkx's size, and nothing imports them.
_NEVER_IMPORTED = re.compile(r"/tests/|\.dist-info/(?!METADATA)|^numpy/(f2py|_pyinstaller)/|\.(pyi|pxd|h|c|a|pc|ini)$")
# The libraries go without their docstrings, which are a third of their size. Our own code keeps its assertions.
_WITHOUT_DOCSTRINGS = 2
# Higher levels take three times as long, to save one byte in a hundred.
_COMPRESSION = 6


def own_files() -> Files:
    """The project's packages, as they are installed."""
    found = (file for package in _OUR_PACKAGES for file in (_ROOT / package).rglob("*"))
    return {file.relative_to(_ROOT).as_posix(): file.read_bytes() for file in found if file.suffix in _OUR_ENDINGS}


def bundles(packages: Mapping[Pin, Files], say: Callable[[str], None]) -> Files:
    """By the names under which `worker.js` asks for them."""
    ours = compiled(own_files(), packages[PYODIDE], optimise=0)
    return {
        **_libraries(packages, say),
        "explorer": _compressed(_joined({**ours, PLOTLY_BESIDE: packages[PLOTLY][PLOTLY_FILE]})),
    }


def _libraries(packages: Mapping[Pin, Files], say: Callable[[str], None]) -> Files:
    """They take most of the time, so they are kept until a pin or the code that packs them changes."""
    recipe = b"".join(Path(__file__).with_name(name).read_bytes() for name in ("bundles.py", "compile.mjs"))
    name = f"libraries-{hashlib.sha256(recipe + repr(PINS).encode()).hexdigest()[:16]}.zip"
    try:
        return unzipped(kept(name) or b"")
    except zipfile.BadZipFile:
        say("Preparing the libraries for the browser. It takes about half a minute, and is then cached.")
    pyodide = packages[PYODIDE]
    wheels = {path: data for pin in WHEELS for path, data in packages[pin].items() if not _NEVER_IMPORTED.search(path)}
    standard = compiled(unzipped(pyodide["python_stdlib.zip"]), pyodide, optimise=0)
    made = {
        "interpreter": _compressed(pyodide["pyodide.asm.wasm"]),
        "standard": _compressed(zipped(standard)),
        "libraries": _compressed(_joined(compiled(wheels, pyodide, optimise=_WITHOUT_DOCSTRINGS))),
    }
    keep(name, zipped(made))
    return made


def _joined(files: Files) -> bytes:
    """A line of JSON with each file's path and size, and then their contents. The worker unpacks it without copying."""
    paths = sorted(files)
    index = json.dumps([[path, len(files[path])] for path in paths])
    return f"{index}\n".encode() + b"".join(files[path] for path in paths)


def _compressed(data: bytes) -> bytes:
    return gzip.compress(data, _COMPRESSION, mtime=0)
