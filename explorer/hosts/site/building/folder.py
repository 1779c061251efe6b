"""Writing a site's folder: one page, and the files that it names."""

import hashlib
import json
import re
import string
from collections.abc import Callable, Sequence
from pathlib import Path

from explorer.drawing.style import DARK
from explorer.hosts.plain.header import header_script, header_styles
from explorer.hosts.site.building.bundles import PLOTLY_FILE, bundles
from explorer.hosts.site.building.licences import licences
from explorer.hosts.site.building.packages import Files, fetch_all
from explorer.hosts.site.building.pins import FONT, PLOTLY, PYODIDE
from explorer.hosts.site.building.recordings import recordings, start_slow_samples
from explorer.hosts.site.building.wheel import own_wheel
from explorer.hosts.site.worker import capacity
from explorer.hosts.site.worker.given import Given, pack_given
from explorer.hosts.site.worker.session import LICENCES
from explorer.hosts.site.worker.starts import pack_starts
from explorer.views.assets import stage_script, stage_styles, static_text
from explorer.workbench.choosing import ACTIONS
from solver import InputError

_STATIC = Path(__file__).parents[1] / "static"
_PAGE = "index.html"
_MARK = '<meta name="generator" content="frustrated-cycles site">'
# An asset's name holds a hash of its contents, so no browser's cache can mix two versions of a site.
_HASH_LETTERS = 12
_WRITTEN_BY_US = re.compile(rf"assets/[\w-]+\.[0-9a-f]{{{_HASH_LETTERS}}}\.\w+|frustrated_cycles-[^/]+\.whl")
_ALPHABETS = ("latin", "latin-ext", "greek", "cyrillic")


class _Site:
    """The files of a site, before any is written."""

    def __init__(self) -> None:
        self.files: Files = {}

    def asset(self, name: str, contents: str | bytes) -> str:
        """Add a file, and return its address from the page."""
        data = contents.encode() if isinstance(contents, str) else contents
        stem, ending = name.split(".")
        path = f"assets/{stem}.{hashlib.sha256(data).hexdigest()[:_HASH_LETTERS]}.{ending}"
        self.files[path] = data
        return path


def require_usable(folder: Path) -> None:
    """It must be new, empty but for hidden files, or an earlier site."""
    try:
        if not folder.exists() or all(each.name.startswith(".") for each in folder.iterdir()):
            return
        if not ((folder / _PAGE).is_file() and _MARK.encode() in (folder / _PAGE).read_bytes()):
            raise InputError(f"{folder} holds other files than a site's; name a new or an empty folder")
    except OSError as error:
        raise InputError(f"cannot write a site in {folder}: {error.strerror}") from None


def write_site(folder: Path, given: Sequence[Given], say: Callable[[str], None]) -> int:
    """Build the site, and return its size in bytes. Nothing is written until all of it has been made."""
    files = _build(given, say)
    try:
        (folder / "assets").mkdir(parents=True, exist_ok=True)
        for path, data in files.items():
            (folder / path).write_bytes(data)
        for file in (*folder.iterdir(), *(folder / "assets").iterdir()):
            path = file.relative_to(folder).as_posix()
            if path not in files and _WRITTEN_BY_US.fullmatch(path):
                file.unlink()
    except OSError as error:
        raise InputError(f"cannot write a site in {folder}: {error.strerror}") from None
    return sum(map(len, files.values()))


def _static(*names: str) -> str:
    return "\n".join((_STATIC / name).read_text(encoding="utf-8") for name in names)


def _build(given: Sequence[Given], say: Callable[[str], None]) -> Files:
    site = _Site()
    wheel, site.files[wheel] = own_wheel()
    packages = fetch_all(say)
    pyodide = packages[PYODIDE]
    large = bundles(packages, say)
    start_slow_samples()
    large |= {"given": pack_given(given), "starts": pack_starts()}
    recorded: dict[str, str] = {}
    for queries, picture in recordings(given):
        recorded |= dict.fromkeys(sorted(queries), site.asset("picture.json", json.dumps(picture)))
    settings = {
        "dark": DARK,
        "wheel": wheel,
        "recordings": recorded,
        "leavingVerbs": [verb for verb, action in ACTIONS.items() if action.leaves_the_model],
        "mostBytes": capacity.MOST_FILE_BYTES,
        "plotly": site.asset("plotly.js", packages[PLOTLY][PLOTLY_FILE]),
        "worker": site.asset("worker.js", _static("python.js", "worker.js")),
        "python": {
            # Some servers do not know the ending .mjs, and a browser then refuses the script.
            "loader": site.asset("pyodide.js", pyodide["pyodide.mjs"]),
            "runtime": site.asset("pyodide-runtime.js", pyodide["pyodide.asm.mjs"]),
            "info": json.loads(pyodide["pyodide-lock.json"])["info"],
            "bundles": {name: site.asset(f"{name}.bin", data) for name, data in large.items()},
            "bytes": sum(map(len, large.values())),
        },
    }
    shared = static_text("address.js", "offline.js", "tab-memory.js")
    script = "\n".join((stage_script(), shared, header_script(), _static("bell.js", "shelf.js", "page.js")))
    site.files[LICENCES] = licences(packages).encode()
    page = string.Template(_static(_PAGE)).substitute(
        mark=_MARK,
        icon=site.asset("icon.svg", static_text("icon.svg")),
        styles="\n".join((_font_faces(site, packages[FONT]), stage_styles(), header_styles(), _static("site.css"))),
        plotly=settings["plotly"],
        script=site.asset("page.js", script),
        settings=json.dumps(settings).replace("<", "\\u003c"),
    )
    return {**site.files, _PAGE: page.encode()}  # the page last, so that it never names a file which is not there


def _font_faces(site: _Site, font: Files) -> str:
    ranges, rules = json.loads(font["unicode.json"]), []
    for alphabet in _ALPHABETS:
        address = site.asset(f"{alphabet}.woff2", font[f"files/source-sans-3-{alphabet}-wght-normal.woff2"])
        rules.append(
            f'@font-face {{ font-family: "Source Sans"; font-weight: 200 900; font-display: swap; src: url({address}); '
            f"unicode-range: {ranges[alphabet]}; }}"
        )
    return "\n".join(rules)
