"""The dialog that builds a stereo model from two uploaded pictures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import streamlit as st
from PIL import Image, ImageDraw

from explorer.drawing.style import LIT
from explorer.workbench.dialogs import Photo, StereoPair
from explorer.workbench.workbench import Workbench
from sample_models import stereo
from sample_models.stereo_model import DISPARITIES, SMOOTHNESS, checked_window
from solver import InputError
from solver.model.limits import MAX_STATES

# The paper's methods take a few seconds on a model of this many pixels.
_QUICK_PIXELS = 10_000


def ask_for_settings(bench: Workbench, pair: StereoPair) -> None:
    """The dialog's contents."""
    previews = st.columns(2)
    left, right = reversed(pair.photos) if st.toggle("Swap left and right") else pair.photos
    width, height = left.image.size
    settings = _settings(width, height)
    for column, photo, side in zip(previews, (left, right), ("Left", "Right"), strict=True):
        column.image(_with_frame(photo, settings["crop"]) if photo is left else photo.preview, output_format="PNG")
        column.text(f"{side}: {photo.name[:60]}, {width}×{height}")
    try:
        rows, columns = checked_window((width, height), settings["scale"], settings["crop"], settings["disparities"])
    except InputError as error:
        st.error(f"No model can be built: {error}.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        built = st.button("Build the model", type="primary")
        reach = (settings["disparities"] - 1) / settings["scale"]
        is_large = len(rows) * len(columns) > 2 * _QUICK_PIXELS
        slow = " The auto method suits a model this large." if is_large else ""
        st.text(f"{len(columns)}×{len(rows)} variables, for shifts of up to {reach:.0f} original pixels.{slow}")
    if built:
        bench.open_model(
            f"Stereo: {left.name}", lambda: stereo(np.asarray(left.image), np.asarray(right.image), **settings)
        )
        bench.act("close-dialog")
        st.rerun()


def _settings(width: int, height: int) -> dict[str, Any]:
    quick = min(1.0, max(0.01, round(math.sqrt(_QUICK_PIXELS / (width * height)), 2)))
    first, second = st.columns(3), st.columns(4)
    settings = {
        "scale": first[0].number_input("Scale", 0.01, 1.0, quick, 0.05),
        "disparities": first[1].number_input("Disparities", 2, MAX_STATES, DISPARITIES),
        "smoothness": first[2].number_input("Smoothness", 0.0, None, SMOOTHNESS, 5.0, "%g"),
    }
    x = second[0].number_input("Crop from x", 0, width - 1, 0, 10)
    y = second[1].number_input("Crop from y", 0, height - 1, 0, 10)
    across = second[2].number_input("Crop width", 1, width, width, 10)
    down = second[3].number_input("Crop height", 1, height, height, 10)
    return {**settings, "crop": (x, y, min(across, width - x), min(down, height - y))}


def _with_frame(photo: Photo, crop: Sequence[int]) -> Image.Image:
    framed = photo.preview.copy()
    factor = (photo.preview.width - 1) / photo.image.width
    x, y, width, height = (each * factor for each in crop)
    ImageDraw.Draw(framed).rectangle((x, y, x + width, y + height), outline=LIT, width=3)
    return framed
