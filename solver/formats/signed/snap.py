"""The edge lists of SNAP and KONECT. Without weights, their first edge could pass for the counts of a numbered list."""

import dataclasses
import re

from solver.formats.format import Format, Request
from solver.formats.registry import format_in_content
from solver.formats.signed.spreadsheet import KONECT, read_spreadsheet
from solver.formats.text.decoding import bare_head
from solver.model.model import Model

_PAIR = re.compile(rb"[ \t]*+(\d{1,18})[ \t]++(\d{1,18})[ \t]*+")
_COUNTS_ABOVE_WEIGHTS = re.compile(rb"\s*+[-+]?\d++[ \t]++[-+]?\d++[ \t]*+\n\s*+\S++[ \t]++\S++[ \t]++\S")


def _recognises(text: bytes) -> bool:
    """Whether the text says that it is KONECT's, or has only pairs of numbers, of which the first are no counts."""
    if KONECT.match(text):
        return True
    # The last line may have been cut.
    lines = [line for line in bare_head(text).split(b"\n")[:-1] if line.strip()]
    pairs = [(int(pair[1]), int(pair[2])) for line in lines if (pair := _PAIR.fullmatch(line))]
    if len(pairs) < max(2, len(lines)):
        return False
    node_count, edge_count = pairs[0]
    highest = max(max(pair) for pair in pairs[1:])
    lowest = min(min(pair) for pair in pairs)
    return highest > node_count or (lowest == 0 and edge_count < len(pairs) - 1)


def _read(request: Request) -> Model:
    """Read the list, unless only its name led here and it starts with counts, as a max-cut list does."""
    if request.format is None and _COUNTS_ABOVE_WEIGHTS.match(bare_head(request.text)):
        found = format_in_content(request.text)
        if found is not None and found.read is not _read:
            return found.read(dataclasses.replace(request, by_content=True))
    return read_spreadsheet(request)


FORMATS = (Format("snap", "SNAP or KONECT edge list", _read, (".edgelist", ".ncol"), recognises=_recognises),)
