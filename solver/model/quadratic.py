"""What QUBO and Ising problems share, however they are written: a polynomial, and a direction."""

import dataclasses
import functools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver.model.factors import FlatFactors, flatten, table_sizes
from solver.model.objective import VERBS, Objective, Sense, counted
from solver.model.pairs import pair_parts
from solver.model.parts import Parts
from solver.support.arrays import Floats, Ints, ints

SPIN_NAMES = (("+1", "-1"),)
"""`Model.state_names` for spins."""


@dataclasses.dataclass(frozen=True)
class Polynomial:
    """`offset` plus a term `weight * x_i * x_j` for each row of `ends`, or `weight * x_i` where i = j."""

    names: tuple[str, ...]
    ends: Ints
    weights: Floats
    spins: bool
    """Whether a variable is +1 in state 0 and -1 in state 1. Otherwise it is its state."""
    offset: float = 0.0
    longer_terms: Sequence[tuple[Sequence[int], float]] = ()
    """Each is its weight times the product of some variables. One may be repeated: s * s = 1, and x * x = x."""


def quadratic_parts(polynomial: Polynomial, sense: Sense, *, guessed: bool = False) -> Parts:
    """The parts of the model whose value is the polynomial, or minus the polynomial if its minimum is wanted."""
    sign = 1 if sense == "max" else -1
    if polynomial.spins:
        kind = "ising"
        subject = f"the energy of an Ising model of {counted(len(polynomial.names), 'spin')}"
        pair = (1, -1, -1, 1)
        single = (1, -1)
    else:
        kind = "qubo"
        subject = f"a QUBO of {counted(len(polynomial.names), 'variable')}"
        pair = (0, 0, 0, 1)
        single = (0, 1)
    parts = pair_parts(polynomial.names, polynomial.ends, sign * polynomial.weights, pair, single)
    terms = [*polynomial.longer_terms, *([((), polynomial.offset)] if polynomial.offset else [])]
    if terms:
        parts["flat"] = _with_products(parts["states"], parts["flat"], terms, sign, spins=polynomial.spins)
    parts["objective"] = Objective(kind, f"{VERBS[sense]} {subject}", "energy", sense, guessed=guessed)
    if polynomial.spins:
        parts["state_names"] = SPIN_NAMES
    return parts


def _with_products(
    states: Ints, flat: FlatFactors, terms: Sequence[tuple[Sequence[int], float]], sign: int, *, spins: bool
) -> FlatFactors:
    """The factors, and one more for each term. That of a constant has no variable."""
    added = [[each for each, power in Counter(variables).items() if power % 2 or not spins] for variables, _ in terms]
    scope_start = ints(np.append(flat.scope_start, flat.scope_start[-1] + np.cumsum(list(map(len, added)))))
    scopes = ints(np.concatenate((flat.scopes, *added)))
    table_sizes(states, scope_start, scopes)  # it refuses what is over a limit, before any table is made
    values = np.array((1.0, -1.0) if spins else (0.0, 1.0))
    tables = [
        functools.reduce(np.kron, [values] * len(scope), np.array([sign * weight])) + 0.0  # leaves no -0.0
        for scope, (_, weight) in zip(added, terms, strict=True)
    ]
    return flatten(states, scope_start, scopes, np.concatenate((flat.tables, *tables)))
