"""Bytes from files and into them, within the size limit, and compression."""

import bz2
import gzip
import io
import lzma
import os
import struct
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO

from solver.model import limits
from solver.support.errors import InputError

COMPRESSED_ENDINGS = (".gz", ".xz", ".bz2")
_OPENERS = ((b"\x1f\x8b", "gzip", gzip.open), (b"\xfd7zXZ\x00", "xz", lzma.open), (b"BZh", "bzip2", bz2.open))
ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
)
# zipfile bounds the memory of these two methods only.
SAFE_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_PIECE_BYTES = 1 << 18
# Data that unpacks to more than this is measured before it is kept.
_TRUSTED_BYTES = 1 << 26


def plain_name(name: str) -> str:
    """A file's name without its compression ending."""
    return name.rpartition(".")[0] if name.lower().endswith(COMPRESSED_ENDINGS) else name


def require_size(size: int, what: str, limit: int | None = None) -> None:
    """Refuse more bytes than a file may have: as many as a model's, unless another limit is given."""
    limit = limit or limits.MAX_FILE_BYTES
    if size > limit:
        raise InputError(f"{what} is over the limit of {limit:,} bytes{limits.remedy_for(limit)}")


def _pour(read: Callable[[int], bytes], what: str, keep: int, limit: int | None = None) -> tuple[bytes, int]:
    """The first `keep` bytes or so of a stream, and the size of all of it."""
    kept = io.BytesIO()
    size = 0
    while piece := read(_PIECE_BYTES):
        if size < keep:
            kept.write(piece)
        size += len(piece)
        require_size(size, what, limit)
    return kept.getvalue(), size


def read_stream(stream: IO[bytes], what: str, limit: int | None = None) -> bytes:
    """All of a stream whose size is not known."""
    return _pour(stream.read, what, limit or limits.MAX_FILE_BYTES, limit)[0]


def read_file(path: Path, limit: int | None = None) -> bytes:
    """A file's bytes, or the reason why not."""
    if "\0" in str(path):
        raise InputError(f"cannot read {str(path)!r}: no file has such a name")
    try:
        with path.open("rb") as stream:
            require_size(size := os.fstat(stream.fileno()).st_size, str(path), limit)
            return stream.read() if size and stream.seekable() else read_stream(stream, str(path), limit)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"cannot read {path}: there is not enough memory") from None


def decompress(data: bytes) -> bytes:
    """What gz, xz or bz2 data holds. Other data is returned as it is."""
    what = "the decompressed file"
    for magic, kind, opener in _OPENERS:
        if data.startswith(magic):
            try:
                with opener(io.BytesIO(data)) as stream:
                    kept, size = _pour(stream.read, what, _TRUSTED_BYTES)
                    if len(kept) < size:
                        stream.seek(0)
                        kept, _ = _pour(stream.read, what, size)
                    return kept
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"the {kind} data is damaged or cut short ({error})") from None
    return data
