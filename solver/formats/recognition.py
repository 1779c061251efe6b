"""Which reader a file goes to: by the format that was asked for, else by its name and content."""

import dataclasses

from solver.formats.evidence import looks_like_evidence
from solver.formats.format import Format, Request
from solver.formats.registry import format_called, format_in_comment, format_in_content, format_in_name
from solver.formats.table_options import NO_TABLE_OPTIONS
from solver.formats.text.decoding import HEAD_BYTES, bare_head, text_of, unexpected_start
from solver.formats.unread import refuse_by_content, refuse_by_name
from solver.model.model import Model
from solver.support.errors import InputError

_EXPECTED = "a UAI model, a list of edges or terms, or another of the formats that --help lists"


def read_unpacked(request: Request) -> Model:
    """Read a model of any format, from a request whose text is still the file's own bytes."""
    data, name, format, sense = request.text, request.name, request.format, request.sense
    has_table_options = request.table != NO_TABLE_OPTIONS
    if format is None and not has_table_options and looks_like_evidence(name, data):
        raise InputError("this is evidence; give its model, and the evidence with it (--evidence)")
    try:
        text = text_of(data)
        told = format_called(format) if format else format_in_comment(text) or format_in_name(name)
        chosen = told or (format_called("csv") if has_table_options else _told_by_content(text, name))
        model = chosen.read(dataclasses.replace(request, text=text, by_content=told is None))
    except InputError:
        refuse_by_content(data)  # the name of a foreign format says more than a reader's complaint
        raise
    if has_table_options and request.reading.rows is None:
        raise InputError(f"it is not read as a table, so leave out {' '.join(request.table.flags())}")
    if sense not in (None, model.objective.sense):
        raise InputError(
            f"its format fixes the direction, which is to {model.objective.problem}; do not choose another (--sense)"
        )
    return model


def _told_by_content(text: bytes, name: str) -> Format:
    found = format_in_content(text)
    if found is not format_called("uai"):  # its keyword leaves no doubt, but looser formats would take foreign files
        refuse_by_content(text)
        refuse_by_name(name)
    if found is None:
        head = bare_head(text)
        raise unexpected_start(head if head.strip() else text[:HEAD_BYTES], _EXPECTED)
    return found
