"""Depth from two pictures: matching costs, and a Potts penalty that depends on the gradient. See docs/stereo.md."""

import dataclasses
import math
import numbers
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from sample_models.pictures import PictureSource, Pixels, read_pixels, resized
from solver import InputError, Model
from solver.model import limits
from solver.model.factors import flatten
from solver.support.arrays import Floats, Ints, ints, starts

DISPARITIES = 16
SMOOTHNESS = 20.0
# Neighbours whose colours differ by less than this probably lie on one surface, and pay more to differ.
_FLAT_GRADIENT = 4
_FLAT_FACTOR = 2


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StereoModel(Model):
    """A model with a variable for each pixel of `picture`, row by row, whose state is that pixel's disparity."""

    picture: Pixels
    """The left picture, scaled and cropped, with shape (height, width, 3)."""

    def disparity_map(self, assignment: ArrayLike) -> Ints:
        """An assignment in the shape of the picture."""
        return ints(assignment).reshape(self.picture.shape[:2])


def stereo(
    left: PictureSource,
    right: PictureSource,
    *,
    scale: float = 1.0,
    disparities: int = DISPARITIES,
    crop: Sequence[int] | None = None,
    smoothness: float = SMOOTHNESS,
) -> StereoModel:
    """Build the model of a rectified pair. Each picture is a path, a file's bytes, or an array of 0 to 255.

    Both are resized by `scale`. State d then matches a left pixel with the one d columns to its left in the
    right picture. `crop` is (x, y, width, height) in pixels of the original, from its top left corner.
    Neighbours pay `smoothness` to differ, and twice that where the picture is flat.
    """
    if not (isinstance(scale, numbers.Real) and 0 < scale <= 1):
        raise InputError(f"the scale must be above 0 and at most 1, not {scale!r}")
    if not (isinstance(disparities, numbers.Integral) and 2 <= disparities <= limits.MAX_STATES):
        raise InputError(f"disparities must be a whole number from 2 to {limits.MAX_STATES:,}, not {disparities!r}")
    if not (isinstance(smoothness, numbers.Real) and 0 <= smoothness < math.inf):
        raise InputError(f"the smoothness must be a finite number from 0, not {smoothness!r}")
    first, second = read_pixels(left, "the left picture"), read_pixels(right, "the right picture")
    height, width, _ = first.shape
    if first.shape != second.shape:
        raise InputError(
            f"the pictures differ in size: the left is {width}x{height}, the right {second.shape[1]}x{second.shape[0]}"
        )
    rows, columns = checked_window((width, height), scale, (0, 0, width, height) if crop is None else crop, disparities)
    size = round(width * scale), round(height * scale)
    # The costs see whole rows, so that a pixel near a crop's edge still finds its match.
    strips = [resized(each, size)[rows] for each in (first, second)]
    costs = _matching_costs(strips[0], strips[1], columns, disparities)
    return _grid_model(strips[0][:, columns], costs, smoothness)


def checked_window(size: tuple[int, int], scale: float, crop: Sequence[int], disparities: int) -> tuple[Ints, Ints]:
    """The rows and columns of the scaled picture that a crop keeps, if their model is within the limits."""
    if len(crop) != 4 or not all(isinstance(each, numbers.Integral) for each in crop):
        raise InputError(f"a crop is four whole numbers (x, y, width, height), not {crop!r}")
    x, y, width, height = crop
    if not (0 <= x < x + width <= size[0] and 0 <= y < y + height <= size[1]):
        raise InputError(f"a crop of {width}x{height} at ({x}, {y}) is not within the {size[0]}x{size[1]} picture")
    rows, columns = (np.arange(round(at * scale), round((at + span) * scale)) for at, span in ((y, height), (x, width)))
    if not len(rows) or not len(columns):
        raise InputError(f"scale {scale:g} leaves no pixel of {width}x{height}")
    _require_room(len(rows), len(columns), disparities)
    return rows, columns


def _require_room(height: int, width: int, disparities: int) -> None:
    pixels = height * width
    entries = 2 * pixels * disparities + (2 * pixels - height - width) * disparities**2
    try:
        limits.require_at_most(pixels, limits.MAX_VARIABLES, "variables")
        limits.require_at_most(entries, limits.MAX_ENTRIES, "table entries")
    except InputError as error:
        raise InputError(
            f"{width}x{height} pixels with {disparities} disparities: {error}; use a smaller scale or a crop"
        ) from None


def _colour_ranges(strip: Pixels) -> tuple[Floats, Floats, Floats]:
    """Each pixel's colour, and the least and greatest within half a pixel of it along its row."""
    padded = np.pad(strip.astype(np.float64), ((0, 0), (1, 1), (0, 0)), mode="edge")
    centre = padded[:, 1:-1]
    samples = np.stack((centre, (centre + padded[:, :-2]) / 2, (centre + padded[:, 2:]) / 2))
    return centre, samples.min(axis=0), samples.max(axis=0)


def _matching_costs(left: Pixels, right: Pixels, columns: Ints, disparities: int) -> Floats:
    """Birchfield and Tomasi's dissimilarity, summed over the channels, with shape (height, width, disparities)."""
    own, own_low, own_high = (each[:, columns] for each in _colour_ranges(left))
    ranges = _colour_ranges(right)
    costs = np.empty((len(left), len(columns), disparities))
    for disparity in range(disparities):
        other, low, high = (each[:, np.maximum(columns - disparity, 0)] for each in ranges)
        apart = np.minimum(abs(own - own.clip(low, high)), abs(other - other.clip(own_low, own_high)))
        costs[..., disparity] = apart.sum(axis=-1)
    return costs.round()


def _grid_model(picture: Pixels, costs: Floats, smoothness: float) -> StereoModel:
    height, width, disparities = costs.shape
    pixels = np.arange(height * width)
    grid = pixels.reshape(height, width)
    tails = np.concatenate((grid[:, :-1].ravel(), grid[:-1].ravel()))
    heads = np.concatenate((grid[:, 1:].ravel(), grid[1:].ravel()))
    colours = picture.reshape(-1, 3).astype(np.int64)
    is_flat = abs(colours[tails] - colours[heads]).mean(axis=1) < _FLAT_GRADIENT
    penalties = smoothness * np.where(is_flat, _FLAT_FACTOR, 1)

    tables = np.empty(costs.size + len(tails) * disparities**2)
    tables[: costs.size] = 0.0 - costs.ravel()  # unlike negation, this leaves no -0.0
    potts = tables[costs.size :].reshape(len(tails), disparities**2)
    potts[:] = 0.0 - penalties[:, None]
    potts[:, :: disparities + 1] = 0.0
    states = np.full(len(pixels), disparities, dtype=np.int64)
    scopes = ints(np.concatenate((pixels, np.column_stack((tails, heads)).ravel())))
    flat = flatten(states, starts(np.repeat((1, 2), (len(pixels), len(tails)))), scopes, tables)
    positions = np.column_stack((pixels % width, -(pixels // width))).astype(np.float64)
    picture.flags.writeable = False
    return StereoModel(states, flat, positions=positions, picture=picture)
