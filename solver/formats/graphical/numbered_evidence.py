"""Evidence as UAI and Ergo write it: a count and pairs `variable state`, after a sample count in the 2010 form."""

import re

from solver.formats.text.decoding import find_start, line_at, quoted, skip_title, without_comments
from solver.formats.text.numbers import Numbers
from solver.model import limits
from solver.support.errors import InputError

COUNT = re.compile(rb"[-+]?\d++(?!\S)")
_SIGNED = re.compile(rb"(?<!\S)[-+]\d\S*")


def read_evidence(text: bytes, notices: list[str]) -> dict[int, int]:
    """The observed variables and their states."""
    text = without_comments(text)
    if not text.strip():
        notices.append("The file is empty, so nothing is observed.")
        return {}
    start = skip_title(text, find_start(text, COUNT), "a count, or the header variable,state", notices)
    if signed := _SIGNED.search(text, start.start()):
        raise InputError(
            f"line {line_at(text, signed.start())}: {quoted(signed.group())} has a sign, but this form counts states "
            "from 0; to name one, such as a spin's, write a table with the header variable,state"
        )
    numbers = Numbers(text, start.start(), notices)
    length = len(numbers.ahead(2 * limits.MAX_VARIABLES + 3))
    limits.require_at_most((length - 1) // 2, limits.MAX_VARIABLES, "observations")
    # One sample makes an odd count of numbers, and the 2010 form's leading 1 makes it even.
    if length % 2 == 0 and (first := numbers.integer("the number of samples")) != 1:
        raise InputError(
            f"expected {first} pairs of a variable and its state, but {length - 1} numbers "
            "follow (a file of several samples is not supported)"
        )
    count = numbers.integer("the number of observed variables")
    pairs = numbers.integers(2 * count, f"each of the {count} observed variables and its state")
    numbers.require_end(f"the {count} observed variables")
    observed: dict[int, int] = {}
    for variable, state in pairs.reshape(-1, 2).tolist():
        if observed.setdefault(variable, state) != state:
            raise InputError(f"variable {variable} is observed in state {observed[variable]} and in {state}")
    return observed
