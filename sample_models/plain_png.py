"""The simplest kind of PNG file, written and read without Pillow, which a site lacks: RGB, 8 bits, and no filters."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_SIZE_AT = 16
_PIXELS_AT = 41


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def _start(width: int, height: int) -> bytes:
    return _SIGNATURE + _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))


def as_plain_png(pixels: NDArray[np.uint8]) -> bytes:
    """The file for pixels with shape (height, width, 3)."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, 3 * width), ((0, 0), (1, 0)))  # each begins with its filter, 0 for none
    return _start(width, height) + _chunk(b"IDAT", zlib.compress(rows.tobytes())) + _chunk(b"IEND", b"")


def plain_pixels(data: bytes, most_pixels: int) -> NDArray[np.uint8] | None:
    """The pixels of such a file. None for any other, and for one that is too large or damaged."""
    try:
        width, height = struct.unpack_from(">II", data, _SIZE_AT)
        if not (data.startswith(_start(width, height)) and 0 < width * height <= most_pixels):
            return None
        unpacker, size = zlib.decompressobj(), height * (1 + 3 * width)
        rows = np.frombuffer(unpacker.decompress(data[_PIXELS_AT:], size + 1), np.uint8).reshape(height, 1 + 3 * width)
    except (struct.error, zlib.error, ValueError):
        return None
    return rows[:, 1:].reshape(height, width, 3).copy() if unpacker.eof and not rows[:, 0].any() else None
