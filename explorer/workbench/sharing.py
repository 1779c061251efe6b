"""The link to what is on show: what it would bring back, in words, and the page for one that cannot be opened."""

import dataclasses
from collections.abc import Mapping
from urllib.parse import urlencode

from explorer.runs.open_model import OpenModel
from explorer.storage import links
from explorer.views.markup import Html, button, joined, tag
from explorer.views.tab import Tab
from explorer.views.tabs import FIRST_TAB


@dataclasses.dataclass(frozen=True)
class Shared:
    """A link's parameters, which are empty if there is no link."""

    parameters: Mapping[str, str]
    about: str
    is_whole: bool = False
    """Whether it leads to the very step on show."""


def shared(opened: OpenModel, tab: Tab) -> Shared:
    """The link to a model as a tab shows it."""
    try:
        parameters = links.parameters_of(opened, {} if tab is FIRST_TAB else {"tab": tab.name, **tab.link(opened)})
    except links.NoLinkError as error:
        return Shared({}, f"There is no link to this model: {error}. Save the exploration to share it.")
    linked = links.linked_moments(opened)
    if linked[-1] is not opened.history.current or not linked[-1].repeatable:
        reach = (
            f"only to iteration {len(linked) - 1}"
            if linked[-1].repeatable
            else "to the model, but not to a stopped step"
        )
        return Shared(parameters, f"The link leads {reach}, so save the exploration to share this step.")
    lacking = [tab.link_omits] if tab.link_omits else []
    if opened.comparison and opened.comparison.start not in linked:
        lacking.append("the comparison, which starts from another step")
    if lacking:
        return Shared(
            parameters, f"The link leads to iteration {len(linked) - 1}, without {' or '.join(lacking)}.", True
        )
    return Shared(parameters, _about_a_whole_link(opened, "states" in parameters), is_whole=True)


def _about_a_whole_link(opened: OpenModel, has_states: bool) -> str:
    exercise = opened.model.exercise
    held = ["the whole model"] if opened.origin is None else []
    held += ["its question"] if exercise and exercise.text.strip() else []
    held += ["your states"] if has_states else []
    holds = f" It holds {', '.join(held[:-1])}{' and ' if held[1:] else ''}{held[-1]}." if held else ""
    opens = "opens with the solver's answer hidden" if exercise and exercise.hide_answer else "leads to this step"
    return f"The link {opens}.{holds}"


def share_notice(link: Shared, file_name: str) -> Html:
    """share.js writes the whole address into the box, and copies it. A host makes the file of a `data-export`."""
    offer = tag("a.download", "Download the file", href="#", data_export="exploration", data_file_name=file_name)
    box = tag("input", type="text", readonly=True, aria_label="The link", data_link=urlencode(link.parameters))
    copied = tag("b", data_copied=True)
    return tag(
        "span.shared",
        [box, copied] if link.parameters else None,
        tag("span", link.about),
        None if link.is_whole else offer,
    )


def refused_link_sheet() -> Html:
    """It covers whatever model is open, which nobody must take for the link's."""
    return joined(
        tag("h2", "No model was opened"),
        tag("p", "The line above says what is wrong with the link. If you were also sent a file, Upload opens it."),
        tag(
            "div.row",
            button("Go on without it", "dismiss", "primary", data_shortcut="Escape"),
            button("Draw a new model", "choose new"),
        ),
    )
