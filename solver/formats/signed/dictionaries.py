"""networkx's edge list, whose lines end with a dictionary: `ash birch {'weight': 3}`."""

import ast
import re
import warnings
from collections.abc import Hashable
from typing import Any

from solver.formats.signed.network import Network, network_from_attributes
from solver.formats.text.decoding import name_of, quoted
from solver.model.edge_attributes import Edge
from solver.support.errors import InputError

_START = re.compile(r"(?:[ \t]*+(?:#[^\n]*+)?\n)*+[^\n{]++(?<=[ \t,;|])\{(?:\}|['\"][^\n]*\})[ \t]*+(?:\n|\Z)")
_TUPLES = re.compile(r"(\([^()]*\))[ \t,;|](\([^()]*\))")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
# Python's parser takes far more memory than the text that it is given.
_LONGEST_DICTIONARY = 10_000


def has_dictionaries(text: str) -> bool:
    """Whether the first line that is no comment ends with a dictionary."""
    return bool(_START.match(text))


def read_dictionaries(text: str, notices: list[str]) -> Network:
    """The nodes in order of appearance, and an edge for each line."""
    edges: list[Edge] = []
    names: dict[Hashable, str] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        front, brace, rest = line.partition("{")
        ends = _ends_in(front)
        attributes = _dictionary_in(brace + rest)
        if len(ends) != 2 or not all(ends) or attributes is None:
            raise InputError(
                f"line {number}: expected two names and a dictionary of plain values, not {quoted(line)}; "
                "if names have spaces, write the list with another delimiter"
            )
        names.update((name, name) for name in ends)
        edges.append((ends[0], ends[1], attributes))
    return network_from_attributes(names, edges, notices)


def _ends_in(front: str) -> list[str]:
    """The names before the dictionary. The delimiter is what stands last."""
    front = front.strip(" ")
    delimiter = front[-1] if front.endswith(("\t", ",", ";", "|")) else None
    front = front.removesuffix(delimiter or "")
    tuples = _TUPLES.fullmatch(front)
    return [name_of(cell) for cell in (tuples.groups() if tuples else front.split(delimiter))]


def _dictionary_in(text: str) -> dict[Any, Any] | None:
    if len(text) > _LONGEST_DICTIONARY:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # about odd escapes in strings
            found = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text.strip()))
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
    return found if isinstance(found, dict) else None
