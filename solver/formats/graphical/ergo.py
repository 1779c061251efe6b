"""Ergo: a Bayesian network as numbers, in sections that start with a comment such as `/* Probabilities */`."""

import math
import re

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.graphical.bayesian import (
    Parents,
    family_sizes,
    network_model,
    variable_on_a_cycle,
    with_own_evidence,
)
from solver.formats.graphical.numbered_evidence import COUNT, read_evidence
from solver.formats.text.decoding import decode, find_start, line_at, name_of, quoted, skip_title, without_comments
from solver.formats.text.numbers import Numbers
from solver.model import limits
from solver.model.model import Model
from solver.support.arrays import Floats, Ints
from solver.support.errors import InputError

_PROBABILITIES = re.compile(rb"/\*\s*+Probabilities\s*+\*/", re.IGNORECASE)
_LATER_SECTION = re.compile(rb"/\*\s*+(Names|Labels|Centers|Evidence)\s*+\*/", re.IGNORECASE)
_COMMENT = re.compile(rb"/\*.*?(?:\*/|\Z)", re.DOTALL)


def _blank_comments(text: bytes) -> bytes:
    return _COMMENT.sub(lambda comment: b" " + b"\n" * comment.group().count(b"\n"), text)


def _sections(text: bytes) -> dict[str, bytes]:
    """The text of each section by its lower-case name, on its own line numbers. The first is called "network"."""
    sections: dict[str, bytes] = {}
    name = "network"
    start = 0
    for heading in (*_LATER_SECTION.finditer(text), None):
        if name in sections:
            raise InputError(f"line {line_at(text, start)}: the section {name.title()} comes twice")
        body = text[start : heading.start() if heading else len(text)]
        sections[name] = b"\n" * (line_at(text, start) - 1) + _blank_comments(body)
        if heading:
            name = heading[1].decode().lower()
            start = heading.end()
    return sections


def _read_parents(numbers: Numbers, child: int) -> list[int]:
    count = numbers.integer(f"the number of variable {child}'s parents")
    limits.require_at_most(count + 1, limits.MAX_ARITY, f"variables in the table of variable {child}")
    return list(numbers.integers(count, f"a parent of variable {child}").tolist())


def _read_table(numbers: Numbers, child: int) -> Floats:
    size = numbers.integer(f"the size of variable {child}'s table")
    limits.require_at_most(size, limits.MAX_ENTRIES, "table entries")
    table = numbers.ahead(size)
    if len(table) < size:
        raise InputError(f"the table of variable {child} ends early: {len(table)} of {size} values")
    unusable = (table < 0) | (table == np.inf)
    if unusable.any():
        index = numbers.cursor + int(unusable.argmax())
        raise numbers.error(index, f"{quoted(numbers.token(index))} is not a probability")
    numbers.skip(size)
    return table


def _fits(states: Ints, parents: Parents, tables: list[Floats]) -> bool:
    """Whether these parents make a network with tables of these sizes."""
    counts = states.tolist()
    for child, own in enumerate(parents):
        if not all(0 <= parent < len(counts) for parent in own):
            return False
        if math.prod(counts[each] for each in (*own, child)) != len(tables[child]):
            return False
    return variable_on_a_cycle(parents) is None


def _settle_numbering(
    request: Request, states: Ints, written: Parents, tables: list[Floats], *, has_centres: bool
) -> Parents:
    """The competitions' files number parents from 0. GeNIe's number them from 1, and say where nodes are drawn."""
    shifted = [[parent - 1 for parent in own] for own in written]
    if request.format == _GENIE.name:
        return shifted
    if not any(written) or not _fits(states, shifted, tables):
        return written
    if not _fits(states, written, tables):
        request.notices.append("Read the parents as numbered from 1, as GeNIe writes them: from 0 they do not fit.")
        return shifted
    if request.format == _ERGO.name:
        return written
    if has_centres:
        request.notices.append(f"Guessed that parents are numbered from 1, as by GeNIe. If from 0, {_ERGO.advice}.")
        return shifted
    request.notices.append(f"Guessed that parents are numbered from 0, as is usual. If from 1, {_GENIE.advice}.")
    return written


def _words(section: bytes) -> list[str]:
    return [name_of(word) for word in decode(section)[0].split()]


def _read_names(section: bytes, count: int, notices: list[str]) -> tuple[str, ...]:
    names = _words(section)
    if len(names) == len(set(names)) == count:
        return tuple(names)
    if names:
        notices.append(f"Left out the section Names, which does not hold {count} different words.")
    return ()


def _read_labels(section: bytes, states: Ints, notices: list[str]) -> tuple[tuple[str, ...], ...]:
    labels = _words(section)
    if len(labels) == states.sum():
        remaining = iter(labels)
        return tuple(tuple(next(remaining) for _ in range(count)) for count in states.tolist())
    if labels:
        notices.append(f"Left out the section Labels, which has {len(labels)} words for {states.sum()} states.")
    return ()


def _read_observations(section: bytes, notices: list[str]) -> dict[int, int]:
    bare = without_comments(section)
    if bare.split() and len(bare.split()) % 2 == 0:  # UAI's reader would take the first number for a count of samples
        raise InputError("Ergo evidence is a count and then pairs of a variable and its state; a number is missing")
    return read_evidence(bare, notices)


def _read(request: Request) -> Model:
    notices = request.notices
    sections = _sections(request.text)
    bare = without_comments(sections["network"])
    start = skip_title(bare, find_start(bare, COUNT), "the number of variables", notices)
    numbers = Numbers(bare, start.start(), notices)
    count = numbers.integer("the number of variables")
    limits.require_at_most(count, limits.MAX_VARIABLES, "variables")
    states = numbers.integers(count, "a variable's number of states")
    written = [_read_parents(numbers, child) for child in range(count)]
    tables = [_read_table(numbers, child) for child in range(count)]
    numbers.require_end("the last table")
    for index, token in numbers.beyond_range.items():
        if float(token.replace(b",", b".")) == 0:
            raise numbers.error(index, f"the probability {quoted(token)} is beyond the range of a float")

    parents = _settle_numbering(request, states, written, tables, has_centres="centers" in sections)
    for child, size in enumerate(family_sizes(states, parents).tolist()):
        if size != len(tables[child]):
            raise InputError(f"variable {child} has a table of size {len(tables[child])}, but its family needs {size}")
    names = _read_names(sections.get("names", b""), count, notices)
    labels = _read_labels(sections.get("labels", b""), states, notices)
    model = network_model(states, parents, tables, names, labels, notices)
    observed = _read_observations(sections["evidence"], notices) if "evidence" in sections else {}
    return with_own_evidence(model, observed, notices)


def read_evidence_file(text: bytes, notices: list[str]) -> dict[int, int] | None:
    """What a file with the section Evidence observes, or None for another kind of file."""
    heading = _LATER_SECTION.search(text)
    if heading is None or heading[1].lower() != b"evidence" or _PROBABILITIES.search(text):
        return None
    return _read_observations(_blank_comments(text), notices)


def _recognises(text: bytes) -> bool:
    heading = _PROBABILITIES.search(text)
    return heading is not None and find_start(without_comments(text[: heading.start()]), COUNT) is not None


_ERGO = Format("ergo", "Ergo, a Bayesian network", _read, (".erg", ".ergo"), recognises=_recognises)
_GENIE = Format("ergo-genie", "Ergo, parents numbered from 1", _read)
FORMATS = (_ERGO, _GENIE)
