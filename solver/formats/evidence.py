"""Evidence: states by name, or UAI's count and pairs `variable state`, after a sample count in the 2010 form."""

import re
from collections.abc import Mapping

from solver.formats.named_states import json_object, read_named_states, table_header
from solver.formats.text.decoding import decode, find_start, line_at, quoted, skip_title, text_of, without_comments
from solver.formats.text.numbers import Numbers
from solver.formats.text.source import decompress, plain_name
from solver.model import limits
from solver.model.model import Model, observing
from solver.model.observations import ABOUT_EVIDENCE, observed_states, point_out_positions
from solver.support.errors import InputError

COUNT = re.compile(rb"[-+]?\d++(?!\S)")
_SIGNED = re.compile(rb"(?<!\S)[-+]\d\S*")
# Room for the JSON of some 50,000 observations, and little work on a large model.
_BYTES_LOOKED_AT = 1 << 20


def is_evidence_name(name: str) -> bool:
    """Whether a file's name marks it as evidence."""
    return plain_name(name).lower().endswith((".evid", ".evid.txt"))


def looks_like_evidence(name: str, data: bytes) -> bool:
    """Whether a file is evidence by its name, by the header `variable,state`, or as JSON that gives states."""
    if is_evidence_name(name):
        return True
    try:
        text = decode(text_of(decompress(data[:_BYTES_LOOKED_AT])))[0]
        if members := json_object(text):
            return "assignment" in members or all(isinstance(state, str | int) for state in members.values())
    except InputError:
        return False
    return table_header(text) is not None


def observed_in(text: bytes, model: Model, notices: list[str]) -> dict[int, int]:
    """Evidence by name, of Ergo's kind, or else of UAI's."""
    observed = None
    if text.translate(None, b"0123456789 \t\n"):
        unread: list[str] = []
        if named := read_named_states(decode(text)[0], model, notices, unread):
            notices += [f"{ABOUT_EVIDENCE}{part} was not read." for part in unread]
            return observed_states(*named, notices, strict=False)
        from solver.formats.graphical import ergo  # it imports this module

        observed = ergo.read_evidence_file(text, notices)
    numbered = observing(model, read_evidence(text, notices) if observed is None else observed).evidence
    point_out_positions(model, numbered, notices)
    return observed_states(model, numbered, notices, strict=True)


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


def write_evidence(evidence: Mapping[int, int]) -> str:
    """The evidence as a `.evid` file."""
    pairs = [f"{variable} {state}" for variable, state in sorted(evidence.items())]
    if list(evidence) == [0]:  # toulbar2 takes "1 0 s" for one sample with no observations
        pairs *= 2
    return " ".join([str(len(pairs)), *pairs]) + "\n"
