"""Saves a figure by its menu, and reads the file with programs that are not ours: PDFium, pypdf and Chromium."""

import base64
import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
from PIL import Image
from scipy import ndimage, signal

FORMATS = ("SVG", "PDF", "PNG")
_PNG_DOTS_PER_PIXEL = 3
# Two drawings of one thing may lie half a pixel apart, so both are blurred, and only a clear difference counts.
_BLUR = 1.2
_CLEAR_DIFFERENCE = 50
_PAINT_SVG = """async (source) => {
    const image = Object.assign(new Image(), { src: source });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL().split(",")[1];
}"""


def saved(tab, name, kind):
    tab.press(f"Save figure: {name}")
    with tab.page.expect_download() as caught:
        tab.page.get_by_role("button", name=f"{kind} of the {name}").click()
    assert caught.value.suggested_filename.endswith(f".{kind.lower()}")
    return Path(caught.value.path()).read_bytes()


def painted(tab, file):
    """A file's pixels, at the size that it has on the page."""
    if file.startswith(b"%PDF"):
        image = pypdfium2.PdfDocument(file)[0].render(scale=4).to_pil().reduce(3)
    elif file.startswith(b"<svg"):
        source = "data:image/svg+xml;base64," + base64.b64encode(file).decode()
        image = Image.open(io.BytesIO(base64.b64decode(tab.page.evaluate(_PAINT_SVG, source))))
    else:
        image = Image.open(io.BytesIO(file)).reduce(_PNG_DOTS_PER_PIXEL)
    return np.asarray(image.convert("RGB"), dtype=float)


def words_of(file):
    if file.startswith(b"%PDF"):
        return pypdfium2.PdfDocument(file)[0].get_textpage().get_text_bounded()
    texts = ElementTree.fromstring(file).iter("{http://www.w3.org/2000/svg}text")
    return "\n".join(text.text for text in texts if not text.get("aria-hidden"))


def margins(pixels):
    """The white rows and columns at the top, bottom, left and right."""
    rows, columns = np.nonzero(pixels.min(axis=2) < 250)
    return rows.min(), len(pixels) - 1 - rows.max(), columns.min(), pixels.shape[1] - 1 - columns.max()


def painted_screen(locator):
    """What an element shows, without its buttons."""
    shot = locator.screenshot(style=".tools, .rescale { display: none !important; }")
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), dtype=float)


def on_screen(locator):
    """The same, cut to its ink."""
    pixels = painted_screen(locator)[3:-3, 3:-3]  # less any frame
    top, bottom, left, right = margins(pixels)
    return pixels[top : len(pixels) - bottom, left : pixels.shape[1] - right]


def mismatch(part, whole):
    """The share of the ink of `part` that is otherwise in `whole`, at the place where it fits best."""
    part, whole = (np.pad(255 - each, ((pad, pad), (pad, pad), (0, 0))) for each, pad in ((part, 2), (whole, 20)))
    part, whole = (ndimage.gaussian_filter(each, (_BLUR, _BLUR, 0), mode="constant") for each in (part, whole))
    energy = signal.correlate(whole**2, np.ones_like(part), "valid", "fft")
    distance = (energy - 2 * signal.correlate(whole, part, "valid", "fft"))[..., 0]
    row, column = np.unravel_index(distance.argmin(), distance.shape)
    found = whole[row : row + len(part), column : column + part.shape[1]]
    return (np.abs(found - part).max(axis=2) > _CLEAR_DIFFERENCE).sum() / (part.max(axis=2) > 10).sum()
