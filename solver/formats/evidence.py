"""A file of evidence: states by name, or by number as UAI and Ergo give them."""

from solver.formats.graphical import ergo
from solver.formats.graphical.numbered_evidence import read_evidence
from solver.formats.named_states import json_object, read_named_states, table_header
from solver.formats.text.decoding import decode, text_of
from solver.formats.text.source import decompress, plain_name
from solver.model.model import Model, observing
from solver.model.observations import ABOUT_EVIDENCE, observed_states, point_out_positions
from solver.support.errors import InputError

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
        observed = ergo.read_evidence_file(text, notices)
    numbered = observing(model, read_evidence(text, notices) if observed is None else observed).evidence
    point_out_positions(model, numbered, notices)
    return observed_states(model, numbered, notices, strict=True)
