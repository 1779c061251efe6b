"""The models that a site was built with. Each travels as a saved exploration, whatever format it was read from."""

import base64
import gzip
import json
import threading
from collections.abc import Sequence
from typing import NamedTuple

from explorer.runs.open_model import OpenModel
from explorer.storage import saving


class Given(NamedTuple):
    """One entry of a site's Model menu."""

    title: str
    saved: bytes
    is_a_run: bool
    """Its steps came from a file, and not from building the site, so its bounds are not to be trusted."""

    def open(self, stop: threading.Event) -> OpenModel:
        """A fresh copy."""
        opened = saving.reopen(self.saved, self.title, stop)
        opened.history.is_reopened = self.is_a_run
        return opened


def pack_given(given: Sequence[Given]) -> bytes:
    """One compressed file for the worker to download."""
    rows = [each._asdict() | {"saved": base64.b64encode(each.saved).decode()} for each in given]
    return gzip.compress(json.dumps(rows).encode(), mtime=0)


def unpack_given(text: str) -> list[Given]:
    """From that file, once the worker has decompressed it."""
    return [Given(**row | {"saved": base64.b64decode(row["saved"])}) for row in json.loads(text)]
