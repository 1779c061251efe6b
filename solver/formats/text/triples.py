"""Lines `i j w` of plain numbers, which most files of cuts, QUBOs and Ising models are made of."""

import re

import numpy as np

from solver.formats.text.decoding import line_at, quoted
from solver.formats.text.numbers import Numbers
from solver.model import limits
from solver.support.arrays import Floats, Ints, ints
from solver.support.errors import InputError

# Larger whole numbers are not exact as floats.
LARGEST_LABEL = 2**53 - 1
_OTHER_WIDTH = {
    2: re.compile(rb"\n[ \t]*+(?!\S++[ \t]++\S++[ \t]*+(?:\n|\Z))(\S[^\n]*)"),
    3: re.compile(rb"\n[ \t]*+(?!\S++[ \t]++\S++[ \t]++\S++[ \t]*+(?:\n|\Z))(\S[^\n]*)"),
}


def line_of_other_width(text: bytes, start: int, width: int) -> re.Match[bytes] | None:
    """The first line below the offset `start` that has not `width` words, as group 1."""
    return _OTHER_WIDTH[width].search(text, start)


def require_width(text: bytes, start: int, width: int) -> None:
    """Refuse a line below the offset `start` that is not two nodes and, if the width is 3, a weight."""
    if odd := line_of_other_width(text, start, width):
        expected = "two nodes and a weight" if width == 3 else "two nodes, as on the lines above"
        raise InputError(f"line {line_at(text, odd.start(1))}: expected {expected}, not {quoted(odd.group(1))}")


def read_edges(numbers: Numbers, count: int | None, labels: range, width: int = 3) -> tuple[Ints, Floats]:
    """The rest of a file: `count` edges, or however many there are. Their ends are as written, and among `labels`."""
    first = numbers.cursor
    values = numbers.ahead(width * (limits.MAX_FACTORS + 1 if count is None else count))
    limits.require_at_most(len(values) // width, limits.MAX_FACTORS, "terms")
    if count is not None and len(values) < width * count:
        raise InputError(f"the file ends early: {len(values) // width} of {count} edges")
    numbers.skip(len(values))
    numbers.require_end(f"the {count} edges that the first line declares")
    rows = values.reshape(-1, width)
    ends = rows[:, :2]
    unknown = (ends < labels.start) | (ends >= labels.stop) | (ends != np.floor(ends))
    if unknown.any():
        edge, end = divmod(int(unknown.argmax()), 2)
        index = first + width * edge + end
        span = f"from {labels.start}" if labels.stop >= LARGEST_LABEL else f"{labels.start} to {labels.stop - 1}"
        hint = "; is the numbering 0-based?" if ends[edge, end] == 0 else ""
        raise numbers.error(index, f"there is no node {quoted(numbers.token(index))}: they are numbered {span}{hint}")
    weights = rows[:, 2] if width == 3 else np.ones(len(rows))
    too_large = np.abs(weights) > limits.MAX_MAGNITUDE
    if too_large.any():
        index = first + width * int(too_large.argmax()) + 2
        raise numbers.error(index, f"the weight {quoted(numbers.token(index))} is not within ±{limits.MAX_MAGNITUDE:g}")
    return ints(ends), weights


def labels_in_use(ends: Ints) -> tuple[tuple[str, ...], Ints]:
    """The labels that occur, in rising order, and the ends as places among them."""
    labels, places = np.unique(ends.ravel(), return_inverse=True)
    limits.require_at_most(len(labels), limits.MAX_VARIABLES, "variables")
    return tuple(map(str, labels.tolist())), ints(places).reshape(-1, 2)
