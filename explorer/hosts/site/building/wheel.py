"""The project as a wheel, so that a site's own address is all that it takes to install the fast version."""

import base64
import hashlib
import zipfile
from importlib import metadata

from explorer.hosts.site.building.bundles import own_files
from explorer.hosts.site.building.packages import zipped
from solver import InputError

_ABOUT = "Wheel-Version: 1.0\nGenerator: frustrated-cycles\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def own_wheel() -> tuple[str, bytes]:
    """Its file's name and contents, from the installed package."""
    try:
        installed = metadata.distribution("frustrated-cycles")
    except metadata.PackageNotFoundError:
        raise InputError("a site offers this package for download, so install it first: pip install .") from None
    stem = f"frustrated_cycles-{installed.version}"
    about = {"WHEEL": _ABOUT, **{name: installed.read_text(name) or "" for name in ("METADATA", "entry_points.txt")}}
    files = own_files() | {f"{stem}.dist-info/{name}": text.encode() for name, text in about.items()}
    record = f"{stem}.dist-info/RECORD"
    rows = [f"{path},sha256={_digest(data)},{len(data)}\n" for path, data in sorted(files.items())]
    files[record] = "".join([*rows, f"{record},,\n"]).encode()
    return f"{stem}-py3-none-any.whl", zipped(files, zipfile.ZIP_DEFLATED)


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
