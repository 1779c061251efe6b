"""The lines above the picture."""

import logging
import threading
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from explorer.views.markup import Html, button, joined, tag
from solver import InputError

Offer: TypeAlias = tuple[str, str]
"""The label and the action of a button."""


class Notice(NamedTuple):
    """It stays until the next action."""

    kind: Literal["info", "error"]
    text: str
    offer: Offer | None = None


def failure_message(error: Exception) -> str:
    """What to tell the user. A fault of ours is also logged."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that."
    logging.getLogger(__name__).error("an action failed", exc_info=error)
    return f"That failed through a fault of ours ({type(error).__name__}: {error}). Your work is unchanged."


def _as_html(notices: Iterable[Notice]) -> Html:
    """Each once, with its buttons."""
    return joined(
        tag(
            f"div.notice.{notice.kind}",
            tag("span", notice.text),
            button(*notice.offer, "link") if notice.offer else None,
            button("Dismiss", "dismiss", "link"),
            role="alert",
        )
        for notice in dict.fromkeys(notices)
    )


class Notices:
    """Those of one workbench. No error is taken away before it has been shown."""

    def __init__(self) -> None:
        self._current: list[Notice] = []
        self._unshown: list[Notice] = []
        self._lock = threading.Lock()

    def inform(self, text: str, offer: Offer | None = None) -> None:
        """Add a line."""
        self._current.append(Notice("info", text, offer))

    def refuse(self, text: str, offer: Offer | None = None) -> None:
        """Add an error. Any thread may."""
        with self._lock:
            self._unshown.append(Notice("error", text, offer))

    def unshown(self) -> Html:
        """The errors that no picture has shown yet. Any thread may ask."""
        with self._lock:
            return _as_html(self._unshown)

    def take_unshown(self) -> list[Notice]:
        """The same, and forget them."""
        with self._lock:
            taken, self._unshown = self._unshown, []
        return taken

    def clear(self, *, but_errors: bool = False) -> None:
        """An action has begun."""
        self._current = [notice for notice in self._current if but_errors and notice.kind == "error"]

    def for_picture(self) -> Html:
        """All of them, errors first. New errors replace those that have been shown."""
        if errors := self.take_unshown():
            self._current = [*errors, *(notice for notice in self._current if notice.kind != "error")]
        return _as_html(self._current)
