"""The files of the Export menu. Each is made when it is asked for, and reaches the browser in the stage's replies.

A host may not pass on a route of our own. Nor will Streamlit's download buttons do: each run of the page revokes their
addresses, so a click is easily lost while the page is being polled.
"""

import base64
import functools
from collections.abc import Mapping, Sequence
from typing import Any

from explorer.workbench.workbench import Workbench

# Proxies limit the size of a websocket's message, Jupyter's to 10 MB.
_PIECE_BYTES = 2_000_000


class _File:
    def __init__(self, bench: Workbench, export: str) -> None:
        self.exporting = bench.export(export)
        """None if the menu has no such file, or no longer."""

    @functools.cached_property
    def _contents(self) -> bytes | None:
        made = self.exporting.shown.contents if self.exporting else None
        return made.encode() if isinstance(made, str) else made

    def news(self, received: int) -> dict[str, Any] | None:
        """None while it is being made."""
        if self.exporting is None:
            return {"ending": "failed"}
        if not self.exporting.is_over:
            return None
        self.exporting.catch_up(0)
        if self._contents is None:
            return {"ending": "failed" if self.exporting.shown.failure else "stopped"}
        piece = base64.b64encode(self._contents[received : received + _PIECE_BYTES]).decode()
        return {"name": self.exporting.file_name, "size": len(self._contents), "start": received, "piece": piece}


class Downloads:
    """One tab's files, each for as long as its browser goes on asking for it. So a lost reply loses nothing."""

    def __init__(self) -> None:
        self._files: dict[str, _File] = {}
        self._begun: set[str] = set()

    def answer(self, bench: Workbench, wanted: Sequence[Mapping[str, Any]]) -> dict[str, Any] | None:
        """Begin the files that are new, and give up those that are not `wanted`. Returns news of one, if any has some.

        wanted: each has an `id`, the name of its `export`, and the number of bytes `received`.
        """
        received = {each["id"]: each["received"] for each in wanted}
        for identity in self._files.keys() - received.keys():
            if exporting := self._files.pop(identity).exporting:
                exporting.cancel()
        for each in wanted:
            if each["id"] not in self._begun:
                self._begun.add(each["id"])
                self._files[each["id"]] = _File(bench, each["export"])
        for identity, count in received.items():
            file = self._files.get(identity)
            if news := file.news(count) if file else {"ending": "stopped"}:
                return {"id": identity, **news}
        return None
