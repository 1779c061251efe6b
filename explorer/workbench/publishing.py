"""What a host may read from any thread: one consistent picture of a workbench, with its header."""

import dataclasses
import json
from collections.abc import Mapping
from urllib.parse import urlencode

from explorer.runs.open_model import Version
from explorer.views.exercise import REVEAL
from explorer.views.markup import Html, button, joined
from explorer.views.tab import Transport
from explorer.views.tabs import TABS
from explorer.workbench.frames import Frames
from explorer.workbench.header import Header
from explorer.workbench.navigation import Navigation


@dataclasses.dataclass(frozen=True)
class Published:
    """It is replaced whole, so a host never sees an open model in the middle of a change."""

    revision: int = 0
    stage: str = "null"
    """JSON for the browser's `Stage`."""
    header: Header | None = None
    """None until the first model is on show."""
    address: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """The link to what is on show, or where there is none, only the tab and the lesson."""
    held: tuple[str, ...] = ()
    """The labels of the open models that the address would not bring back."""

    def with_stage(self, stage: str) -> "Published":
        """The next revision, with another picture under the same header."""
        return dataclasses.replace(self, revision=self.revision + 1, stage=stage)


def stage_message(navigation: Navigation, frames: Frames, c_index: int, transport: Transport, sheet: str = "") -> str:
    """Everything that the stage shows. docs/page.md describes the fields."""
    tab = navigation.tab
    message = {
        "tab": tab.name,
        "layout": tab.layout,
        "controls": tab.controls,
        "subject": navigation.subject,
        "edition": navigation.edition,
        "tabs": _tab_buttons(navigation),
        "undo": _undo_buttons(navigation),
        "share": _share_button(navigation),
        "notice": navigation.notices.for_picture(),
        "sheet": sheet,
        "transport": transport,
        "unsaved": any(opened.unsaved for opened in navigation.open_models),
        "address": _address(navigation),
        "rung": c_index,
        "frames": frames.by_c,
        "pool": frames.parts.texts,
    }
    return json.dumps(message)


def _address(navigation: Navigation) -> dict[str, str] | None:
    """A first look at a model comes before it is on show, and leaves the address as it is."""
    if navigation.on_show is None:
        return None
    return {"query": urlencode(navigation.address()), "place": urlencode(navigation.place())}


def _tab_buttons(navigation: Navigation) -> Html:
    return joined(
        button(
            tab.title,
            f"tab {tab.name}",
            role="tab",
            aria_selected="true" if tab is navigation.tab else "false",
            disabled=navigation.is_closed(tab),
            title=f"It opens once you press “{REVEAL}”" if navigation.is_closed(tab) else None,
        )
        for tab in TABS.values()
    )


def _share_button(navigation: Navigation) -> Html:
    if navigation.on_show is None or navigation.tab.has_own_model:
        return joined()
    return button("Copy link", "share", title="A link that opens what is on show, for anyone who has this explorer")


def _undo_buttons(navigation: Navigation) -> Html:
    opened = navigation.on_show
    if opened is None or not (opened.earlier or opened.later or "undo" in navigation.tab.controls):
        return joined()

    def crossing(label: str, versions: list[Version], keys: str, shortcut: str) -> Html:
        hint = f"{label} {versions[-1].change} ({keys})" if versions else None
        return button(label, label.lower(), disabled=not versions, title=hint, data_shortcut=shortcut)

    return joined(crossing("Undo", opened.earlier, "U", "u"), crossing("Redo", opened.later, "Shift+U", "U"))
