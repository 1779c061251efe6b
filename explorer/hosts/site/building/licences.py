"""The licences of what a site passes on, as one text."""

import re
import sysconfig
from collections.abc import Mapping
from pathlib import Path

from explorer.hosts.site.building.packages import Files
from explorer.hosts.site.building.pins import PYODIDE, PYTHON_VERSION, Pin

_LICENCE_FILE = re.compile(r"(^|/|_)(LICEN[CS]E|COPYING|NOTICE)[^/]*$")
_DECLARATION = re.compile(r"^(?:Author|License|Project-URL): .*", re.MULTILINE)
_HEAD = re.compile(r"\A(?:#.*\n){1,12}")
# Pyodide's package holds no licence's text.
_ABOUT_PYODIDE = f"""\
Pyodide is under the Mozilla Public License 2.0: https://mozilla.org/MPL/2.0/
Its source is at https://github.com/pyodide/pyodide, under the tag {PYODIDE.version}. It is unchanged here, except that
its standard library is compiled to bytecode and its files are compressed and renamed.

It contains CPython {PYTHON_VERSION}, under the Python Software Foundation's licence. That, and the licences of the
libraries within CPython, are at https://docs.python.org/{PYTHON_VERSION}/license.html
It also contains Emscripten's runtime, under the MIT licence: https://github.com/emscripten-core/emscripten
"""


def _as_declared(files: Files) -> dict[str, str]:
    """For a wheel that has no licence file: its author and licence, and the notices at the head of its data."""
    found = {path: _DECLARATION.findall(data.decode()) for path, data in files.items() if path.endswith("/METADATA")}
    found |= {path: _HEAD.findall(data.decode()) for path, data in files.items() if path.endswith(".txt")}
    return {path: "\n".join(lines) for path, lines in found.items() if lines}


def licences(packages: Mapping[Pin, Files]) -> str:
    """Every licence file of every package, under its name."""
    sections = {f"{PYODIDE.name} {PYODIDE.version}": _ABOUT_PYODIDE}
    pythons = Path(sysconfig.get_path("stdlib"), "LICENSE.txt")
    if pythons.is_file():
        sections["Python's licence, as it came with the Python that built this site"] = pythons.read_text("utf-8")
    for pin, files in packages.items():
        texts = {path: files[path].decode(errors="replace") for path in sorted(filter(_LICENCE_FILE.search, files))}
        for path, text in (texts or _as_declared(files)).items():
            sections[f"{pin.name} {pin.version}: {path}"] = text
    return "\n\n".join(f"{title}\n{'=' * len(title)}\n\n{text.strip()}\n" for title, text in sections.items())
