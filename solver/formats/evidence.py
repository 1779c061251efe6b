"""UAI evidence files: a count and that many `variable state` pairs, after a sample count in the 2010 form."""

import re
from collections.abc import Mapping

from solver.formats.registry import all_formats
from solver.formats.text.decoding import find_start, skip_title, without_comments
from solver.formats.text.numbers import Numbers
from solver.formats.text.source import plain_name
from solver.model import limits
from solver.model.model import Model
from solver.support.errors import InputError

_COUNT = re.compile(rb"[-+]?\d++(?!\S)")


def is_evidence_name(name: str) -> bool:
    """Whether a file's name marks it as evidence."""
    return plain_name(name).lower().endswith((".evid", ".evid.txt"))


def observed_in(text: bytes, model: Model, notices: list[str]) -> dict[int, int]:
    """Evidence of some format's own kind, or else of UAI's."""
    is_only_numbers = not text.translate(None, b"0123456789 \t\n")
    if not is_only_numbers:
        for format in all_formats():
            if format.read_evidence and (observed := format.read_evidence(text, model, notices)) is not None:
                return observed
    return read_evidence(text, notices)


def read_evidence(text: bytes, notices: list[str]) -> dict[int, int]:
    """The observed variables and their states."""
    text = without_comments(text)
    if not text.strip():
        notices.append("The file is empty, so nothing is observed.")
        return {}
    start = skip_title(text, find_start(text, _COUNT), "the number of observed variables", notices)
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


def write_evidence(evidence: Mapping[int, int]) -> str:
    """The evidence as a `.evid` file."""
    pairs = [f"{variable} {state}" for variable, state in sorted(evidence.items())]
    if list(evidence) == [0]:  # toulbar2 takes "1 0 s" for one sample with no observations
        pairs *= 2
    return " ".join([str(len(pairs)), *pairs]) + "\n"
