"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from solver.support.errors import InputError


def _is_device(path: Path) -> bool:
    """Whether it is a device or a pipe, which cannot be replaced. /dev/stdout counts even if it leads to a file."""
    return path.exists() and (not path.is_file() or path.parent in (Path("/dev"), Path("/dev/fd")))


def require_writable(path: Path) -> None:
    """Refuse now what `write_file` would refuse after long work. A file's mode counts even for the superuser."""
    try:
        if path.is_dir() or (path.is_file() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222)):
            raise InputError(f"cannot write {path}: it is {'a folder' if path.is_dir() else 'read-only'}")
        folder = path.resolve().parent
        if not _is_device(path) and not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"cannot write {path}: its folder {'is read-only' if folder.is_dir() else 'is missing'}")
    except (OSError, RuntimeError) as error:  # a name too long, or a loop of links
        raise InputError(f"cannot write {path}: {error}") from None


def write_file(path: Path, data: bytes) -> None:
    """Write a file whole or not at all, so that a failure leaves the old one as it was."""
    require_writable(path)
    try:
        if _is_device(path):
            with path.open("ab") as stream:
                stream.write(data)
            return
        target = path.resolve()
        draft = target.with_name(f".{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
