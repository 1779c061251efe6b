"""A model and its evidence in the UAI formats, which other solvers read."""

import functools
import itertools
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from solver.model.factors import FlatFactors
from solver.support.arrays import Floats, Ints
from solver.support.errors import InputError

# toulbar2 silently misreads -inf. It takes this as forbidden, and so does our reader.
_FORBIDDEN = "-1e300"
# Beyond this, the exponential of a score is not an ordinary float.
_LARGEST_EXPONENT = 700


class Tables(Protocol):
    """What is needed here of a `Model`, which imports this module."""

    @property
    def states(self) -> Ints: ...
    @property
    def flat(self) -> FlatFactors: ...


def write_uai(model: Tables, *, as_logarithms: bool = True) -> str:
    """With logarithms, for a `.UAI.LG` file, the tables read back exactly. As potentials they are rounded.

    Potts tables are written in full, because toulbar2 does not read their short form.
    """
    flat = model.flat
    scopes = flat.scopes.tolist()
    entries = flat.tables if as_logarithms else _potentials(flat.tables)
    table_text = functools.lru_cache(maxsize=64)(_table_text)  # a picture's edges share a few tables
    lines = ["MARKOV", str(len(model.states)), " ".join(map(str, model.states.tolist()))]
    lines.append(str(len(flat.scope_start) - 1))
    lines += [
        " ".join(map(str, (end - first, *scopes[first:end])))
        for first, end in itertools.pairwise(flat.scope_start.tolist())
    ]
    lines += [table_text(entries[first:end].tobytes()) for first, end in itertools.pairwise(flat.table_start.tolist())]
    return "\n".join([*lines, ""])


def _potentials(scores: Floats) -> Floats:
    largest = np.abs(scores[scores > -np.inf]).max(initial=0)
    if largest > _LARGEST_EXPONENT:
        raise InputError(f"a .uai file holds exponentials, and a score of size {largest:g} has none; use .UAI.LG")
    return np.exp(scores)


def _table_text(raw: bytes) -> str:
    table = np.frombuffer(raw).tolist()
    words = " ".join(map(repr, table)).replace(".0 ", " ").removesuffix(".0").replace("-inf", _FORBIDDEN)
    return f"\n{len(table)}\n{words}"


def write_evidence(evidence: Mapping[int, int]) -> str:
    """The evidence as a `.evid` file."""
    pairs = [f"{variable} {state}" for variable, state in sorted(evidence.items())]
    if list(evidence) == [0]:  # toulbar2 takes "1 0 s" for one sample with no observations
        pairs *= 2
    return " ".join([str(len(pairs)), *pairs]) + "\n"
