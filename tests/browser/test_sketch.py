"""What is painted during a drag of c is the picture that Plotly then draws; and names come with a zoom."""

import io

import numpy as np
import pytest
from PIL import Image, ImageFilter
from playwright.sync_api import expect

# It moves c, and keeps Plotly from taking over.
HOLD_THE_SKETCH = """() => {
    const stage = frustratedCycles.stage;
    stage.parts.range.value = 7;
    stage.parts.range.dispatchEvent(new Event("input"));
    clearTimeout(stage.cTimer);
    clearTimeout(new Map(stage.figures).get("graph").afterDrag);
}"""


def blurred(tab):
    """Blurring forgives a difference of a pixel, but not a mark that is missing or has another colour."""
    picture = Image.open(io.BytesIO(tab.page.locator("[data-figure=graph]").screenshot()))
    return np.asarray(picture.convert("RGB").filter(ImageFilter.GaussianBlur(3)), dtype=int)


@pytest.mark.parametrize(
    ("query", "dark"),
    [
        ("?sample=spin-glass&step=2&c=1", False),
        ("?sample=three-states&c=1", True),
        ("?sample=triads&size=900&c=1", False),
        ("?sample=spin-glass&c=1&arrange=tree", False),
        ("?sample=spin-glass&c=1&view=answer", True),
        ("?sample=spin-glass&c=1&view=relaxation", False),
    ],
)
def test_the_sketch_is_the_picture(visit, query, dark):
    tab = visit(query, dark=dark)
    tab.settle(ahead=True)
    before = blurred(tab)
    tab.page.evaluate(HOLD_THE_SKETCH)
    expect(tab.page.locator(".sketch:visible")).to_have_count(1)
    sketched = blurred(tab)
    tab.page.evaluate("new Map(frustratedCycles.stage.figures).get('graph').draw()")
    tab.wait_for_plotly()
    drawn = blurred(tab)
    assert np.abs(sketched - drawn).max() < 45 < np.abs(before - drawn).max()


def test_zooming_in_shows_the_names_that_had_no_room(visit):
    tab = visit("?sample=spin-glass&size=20&view=answer")
    names = tab.page.locator("[data-figure=graph] text", has_text="x210")
    expect(names).to_have_count(0)
    for _ in range(2):
        tab.page.get_by_role("button", name="Zoom in").click()
    expect(names).to_be_visible()
