"""Compiling Python ahead, so that no visitor waits for it. Only Pyodide's own Python can, so Node runs it."""

import tempfile
from pathlib import Path

from explorer.hosts.site.building.packages import Files, program, run, unzipped, zipped

_SCRIPT = Path(__file__).with_name("compile.mjs")


def compiled(files: Files, pyodide: Files, *, optimise: int) -> Files:
    """The same files, with a `.pyc` in place of each `.py`. `optimise` counts as Python's -O does."""
    with tempfile.TemporaryDirectory() as folder:
        for name, data in {**pyodide, "sources.zip": zipped(files)}.items():
            Path(folder, name).write_bytes(data)
        run([program("node"), str(_SCRIPT), folder, str(optimise)], "Node.js (18 or newer) could not run Pyodide")
        return unzipped(Path(folder, "compiled.zip").read_bytes())
