"""What the readers of whole-number costs share."""

import math
import re

import numpy as np

from solver.support.arrays import Floats

_EXACT_UP_TO = 2**53
# Shorter whole numbers are exact in a float, and longer ones are beyond every limit.
_LONG_NUMBER = re.compile(rb"(?<!\S)\+?\d{16,120}+(?!\S)")


def with_distinct_top(text: bytes, top: bytes) -> bytes:
    """A text in which no cost under `top`, the forbidding one as it is written, rounds to the same float as that.

    Writers take the sum of the other costs plus 1, which a float cannot tell from one cost of 1e18. The numbers that
    do reach `top` are then raised to the next float. They only forbid, so their size does not matter.
    """
    if not _LONG_NUMBER.fullmatch(top):
        return text
    tied = {word for word in set(_LONG_NUMBER.findall(text)) if float(word) == float(top)}
    forbidding = {word for word in tied if int(word) >= int(top)}
    if forbidding == tied:
        return text
    raised = b"%d" % math.nextafter(float(top), math.inf)
    return _LONG_NUMBER.sub(lambda word: raised if word.group() in forbidding else word.group(), text)


def scores_of(costs: Floats, forbidding: float, notices: list[str]) -> Floats:
    """Minus the costs, and minus infinity for those that reach the `forbidding` one."""
    allowed = costs < forbidding
    if np.abs(costs).max(initial=0, where=allowed) > _EXACT_UP_TO:
        notices.append(f"Costs above {_EXACT_UP_TO:,} are rounded to about 16 digits.")
    return np.where(allowed, 0.0 - costs, -np.inf)
