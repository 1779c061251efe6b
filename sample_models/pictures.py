"""Pictures from files, bytes or arrays, as 8-bit colour, and back to bytes."""

import io
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sample_models.plain_png import as_plain_png, plain_pixels
from solver import InputError
from solver.formats import blamed_on
from solver.formats.text.source import read_file
from solver.model import limits
from solver.support.errors import require_library

if TYPE_CHECKING:
    from PIL import Image

Pixels: TypeAlias = NDArray[np.uint8]
PictureSource: TypeAlias = str | os.PathLike[str] | bytes | Pixels

MAX_PIXELS = 40_000_000
# Pillow opens more, but hands some (EPS) to other programs, which an upload must not reach.
_FORMATS = ("PNG", "JPEG", "PPM", "BMP", "TIFF", "GIF", "WEBP")
_SUFFIXES = (
    *(".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".pbm", ".pgm", ".ppm", ".pnm", ".pfm"),
    *(".bmp", ".tif", ".tiff", ".gif", ".webp"),
)


def read_picture(source: PictureSource, role: str) -> "Image.Image":
    """An RGB image. Complaints start with the file's name, or failing that with `role`."""
    _require_pillow()
    if isinstance(source, str | os.PathLike):
        return read_picture(read_file(Path(source)), Path(source).name)
    with blamed_on(role):
        return _decode(source) if isinstance(source, bytes) else _from_array(np.asarray(source))


def read_pixels(source: PictureSource, role: str) -> Pixels:
    """The same with shape (height, width, 3). An array needs no Pillow, and nor does a file of `as_png`."""
    if isinstance(source, bytes) and (pixels := plain_pixels(source, MAX_PIXELS)) is not None:
        return pixels
    if isinstance(source, str | os.PathLike | bytes):
        return np.asarray(read_picture(source, role))
    with blamed_on(role):
        return _as_rgb(np.asarray(source))


def resized(pixels: Pixels, size: tuple[int, int]) -> Pixels:
    """At another width and height. Keeping the size needs no Pillow."""
    if size == (pixels.shape[1], pixels.shape[0]):
        return pixels
    _require_pillow()
    from PIL import Image

    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BICUBIC))


def as_png(pixels: Pixels) -> bytes:
    """The bytes of a PNG file."""
    return as_plain_png(pixels)


def is_picture_name(name: str) -> bool:
    """Whether a file's name marks it as a picture."""
    return Path(name).suffix.lower() in _SUFFIXES


def _require_pillow() -> None:
    require_library("PIL.Image", "Pillow", "reading or resizing a picture")


def _decode(data: bytes) -> "Image.Image":
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            limits.require_at_most(image.width * image.height, MAX_PIXELS, "pixels")
            upright = ImageOps.exif_transpose(image)
            if upright.mode == "F":
                raise InputError("its pixels are floating-point numbers; save it with 8 or 16 bits a channel")
            if upright.mode.startswith("I"):  # 16-bit grey, which `convert` would clip to white
                return _from_array(np.asarray(upright) / 257)
            return upright.convert("RGB")
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"the picture is over the limit of {MAX_PIXELS:,} pixels") from None
    except UnidentifiedImageError:
        raise InputError(f"this is not a picture in one of the formats {', '.join(_FORMATS)}") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(f"the picture is damaged or cut short ({error})") from None


def _from_array(values: NDArray[np.number]) -> "Image.Image":
    from PIL import Image

    return Image.fromarray(_as_rgb(values))


def _as_rgb(values: NDArray[np.number]) -> Pixels:
    if values.dtype.kind not in "uif" or values.ndim < 2 or values.shape[2:] not in ((), (3,), (4,)) or not values.size:
        raise InputError("an array of pixels holds numbers, with shape (height, width) or (height, width, 3)")
    limits.require_at_most(values.shape[0] * values.shape[1], MAX_PIXELS, "pixels")
    if not (values.min() >= 0 and values.max() <= 255):
        raise InputError("pixel values must be from 0 to 255")
    if values.dtype.kind == "f" and 0 < values.max() <= 1:
        raise InputError("pixel values must be from 0 to 255, and these seem to be from 0 to 1")
    pixels = values.round().astype(np.uint8)
    return np.dstack([pixels] * 3) if pixels.ndim == 2 else pixels[..., :3].copy()
