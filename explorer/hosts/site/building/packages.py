"""Getting the pinned packages through the user's own npm and pip, so that their mirrors and proxies apply."""

import hashlib
import importlib.util
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from explorer.hosts.site.building.pins import PINS, PLATFORM, PYTHON_VERSION, Pin
from solver import InputError

Files: TypeAlias = dict[str, bytes]
"""Contents by path, with forward slashes."""

_LAST_LINES = 3
"""Of a program's complaint. The cause is at its end."""


def cache_folder() -> Path:
    """Where downloads are kept for next time."""
    if chosen := os.environ.get("FRUSTRATED_CYCLES_SITE_CACHE"):
        return Path(chosen)
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(usual, "frustrated-cycles", "site")


def keep(name: str, data: bytes) -> None:
    """Put a file in the cache, whole or not at all."""
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        partial = folder / f"{name}.{os.getpid()}.part"
        partial.write_bytes(data)
        partial.replace(folder / name)
    except OSError as error:
        raise InputError(
            f"cannot keep downloads in {folder}: {error.strerror}. Set FRUSTRATED_CYCLES_SITE_CACHE to another folder"
        ) from None


def kept(name: str) -> bytes | None:
    """A file of the cache, if it is there."""
    try:
        return (cache_folder() / name).read_bytes()
    except OSError:
        return None


def program(name: str) -> str:
    """Where one of Node's programs is."""
    if found := shutil.which(name):
        return found
    raise InputError(f"building a site needs Node.js 18 or newer, with npm, and there is no {name} on the PATH")


def run(words: Sequence[str], failure: str, folder: str | None = None) -> None:
    """Run a program. If it fails, the error has the words `failure` and the end of what it said."""
    try:
        ended = subprocess.run(words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError as error:
        raise InputError(f"{failure}: {error.strerror}") from None
    if ended.returncode:
        lines = [line.strip() for line in ended.stderr.decode(errors="replace").splitlines()]
        said = [line[:200] for line in lines if line and "complete log" not in line][-_LAST_LINES:]
        raise InputError(f"{failure}: {' '.join(said) or f'it ended with code {ended.returncode}'}")


def fetch_all(say: Callable[[str], None]) -> dict[Pin, Files]:
    """The files in every pinned package. Each is checked, whether it comes from the cache or from a registry."""
    program("node")  # a later step needs it, so say so before any download
    return {pin: _unpacked(pin, _archive(pin, say)) for pin in PINS}


def _archive(pin: Pin, say: Callable[[str], None]) -> bytes:
    name = f"{pin.name.rpartition('/')[2]}-{pin.version}.{'tgz' if pin.client == 'npm' else 'whl'}"
    data = kept(name)
    if data is not None and hashlib.sha256(data).hexdigest() == pin.sha256:
        return data
    with tempfile.TemporaryDirectory() as folder:
        words = _npm_pack(pin, folder) if pin.client == "npm" else _pip_download(pin, folder)
        say(f"Fetching {pin.name} {pin.version} with {pin.client}.")
        run(words, f"{pin.client} could not fetch {pin.name} {pin.version}")
        data = b"".join(file.read_bytes() for file in Path(folder).iterdir())
    if (found := hashlib.sha256(data).hexdigest()) != pin.sha256:
        raise InputError(
            f"{pin.name} {pin.version} from {pin.client} is not the file that this release was tested with: "
            f"its SHA-256 is {found}, not {pin.sha256}"
        )
    keep(name, data)
    return data


def _npm_pack(pin: Pin, folder: str) -> list[str]:
    return [program("npm"), "pack", f"{pin.name}@{pin.version}", "--ignore-scripts", "--pack-destination", folder]


def _pip_download(pin: Pin, folder: str) -> list[str]:
    if importlib.util.find_spec("pip"):
        pip = [sys.executable, "-m", "pip"]
    elif other := shutil.which("pip") or shutil.which("pip3"):  # uv's environments have none of their own
        pip = [other]
    else:
        raise InputError("building a site needs pip, and there is none in this Python or on the PATH")
    target = ["--only-binary", ":all:", "--platform", PLATFORM, "--python-version", PYTHON_VERSION]
    quiet = ["--disable-pip-version-check", "--no-input"]
    return [*pip, "download", f"{pin.name}=={pin.version}", "--no-deps", *target, *quiet, "--dest", folder]


def unzipped(data: bytes) -> Files:
    """The files in a zip."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {each.filename: archive.read(each) for each in archive.infolist() if not each.is_dir()}


def zipped(files: Files, method: int = zipfile.ZIP_STORED) -> bytes:
    """A zip that depends on the files alone, and not on the time."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for path, data in sorted(files.items()):
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o644 << 16  # readable by all
            archive.writestr(entry, data, method)
    return stream.getvalue()


def _unpacked(pin: Pin, data: bytes) -> Files:
    if pin.client == "pip":
        return unzipped(data)
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        streams = ((each.name, archive.extractfile(each)) for each in archive)
        return {name.removeprefix("package/"): stream.read() for name, stream in streams if stream}
