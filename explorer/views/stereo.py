"""For a stereo model, the left half of the page shows its picture in place of the projection graph."""

import dataclasses
from collections.abc import Sequence
from typing import cast

import numpy as np

from explorer.drawing.stereo_figure import Overlay, gap_by_pixel, stereo_figure
from explorer.runs.listing import Listing
from explorer.runs.open_model import OpenModel, PageState
from explorer.views.markup import Html, button, joined, legend, strong
from explorer.views.tab import Action, Frame, Request
from explorer.views.viewing import selected
from sample_models import StereoModel
from solver.inspection import slack_of
from solver.support.arrays import Ints, ints


@dataclasses.dataclass(frozen=True)
class StereoLook(PageState):
    """Whether a stereo model is drawn as its picture, or as its projection graph."""

    shows_picture: bool = True


def with_picture(graph: Frame, opened: OpenModel, listing: Listing, interactive: bool) -> Frame:
    """`graph` is the half that shows the projection graph. For other models it comes back as it is."""
    model, here, engine = opened.model, opened.history.current, opened.history.engine
    if not isinstance(model, StereoModel):
        return graph
    if not opened.state(StereoLook).shows_picture:
        heading = cast(Html, graph["heading"])
        back = button("Show the picture", "look picture", "link", data_key="look") if interactive else None
        return graph | {"heading": joined(heading, " ", back)}
    assignment = ints(here.incumbent.assignment) if here.incumbent else None
    gap = np.zeros(model.variable_count)
    if assignment is not None and not here.proved:
        gap = gap_by_pixel(engine.relaxation, slack_of(engine.relaxation, engine.beliefs, assignment))
    lit, others = listing.lit.variables if listing.lit else (), [each.variables for each in listing.also_added]
    # With no cycle to show, the close-up goes to the gap, or stays where the last one was closed.
    latest = here.step.cycles[0].variables if here.step.cycles else ()
    focus = lit or ((int(gap.argmax()),) if gap.any() else latest)
    height, width = model.picture.shape[:2]
    return graph | {
        "graph": stereo_figure(model, assignment, Overlay(gap, lit, others, selected(opened), focus)),
        "heading": joined(
            strong("Stereo"),
            f" A variable for each of {width}×{height} pixels; its state is the pixel's disparity. ",
            button("Show the projection graph", "look graph", "link", data_key="look") if interactive else None,
        ),
        "legend": legend(
            ("spot", "where the gap is: a larger dot, a larger part"),
            ("on-picture", "frustrated cycle"),
            ("on-picture.also", "also to add"),
        ),
    }


def answer_picture(opened: OpenModel, model: StereoModel, assignment: Ints | None, lit: Sequence[int]) -> Frame:
    """The picture beside its disparity map, with only the lit cycle and the selection laid over them."""
    overlay = Overlay(np.zeros(model.variable_count), lit, (), selected(opened), selected(opened) or lit)
    height, width = model.picture.shape[:2]
    about = f"The best map of depths for {width}×{height} pixels{', proved' if opened.is_optimal else ' found so far'}."
    return {"graph": stereo_figure(model, assignment, overlay), "heading": joined(about)}


def _look(opened: OpenModel, request: Request) -> None:
    opened.keep(StereoLook(shows_picture="graph" not in request.words))


ACTIONS: dict[str, Action] = {"look": _look}
