"""From weighted clauses to tables. State 0 is false and state 1 is true."""

from typing import NamedTuple

import numpy as np

from solver.model import limits
from solver.model.factors import FlatFactors, flatten, table_sizes
from solver.support.arrays import Floats, Ints, ints, owners, starts

LONGEST_WHOLE = 10
"""A clause of k literals is a table of 2**k entries, so longer ones are split."""
# Literals that one added variable stands for. More would save variables, and double the table with each.
_PART = 5


class Clauses(NamedTuple):
    """Ragged lists of literals: variables from 1, with a minus sign for "not"."""

    start: Ints
    literals: Ints
    scores: Floats
    """What each clause adds to the value when it is false."""


def simplified(clauses: Clauses) -> Clauses:
    """Without repeated literals, and without the clauses that hold both a variable and its negation."""
    owner = owners(clauses.start)
    order = np.lexsort((np.abs(clauses.literals), owner))
    literals = clauses.literals[order]
    same_clause = owner[1:] == owner[:-1]
    can_be_false = np.ones(len(clauses.scores), bool)
    can_be_false[owner[1:][same_clause & (literals[1:] == -literals[:-1])]] = False
    kept = can_be_false[owner]
    kept[1:] &= ~(same_clause & (literals[1:] == literals[:-1]))
    lengths = np.bincount(owner[kept], minlength=len(clauses.scores))
    return Clauses(starts(lengths[can_be_false]), literals[kept], clauses.scores[can_be_false])


def shortened(clauses: Clauses, variable_count: int) -> tuple[Clauses, int]:
    """Clauses of at most `LONGEST_WHOLE` literals, and the number of variables that were added for that.

    An added variable replaces some literals, and hard clauses make it true exactly when one of those is. So each
    assignment of the file's variables extends in just one way, and keeps its value.
    """
    lengths = np.diff(clauses.start)
    is_long = lengths > LONGEST_WHOLE
    # Each added variable takes _PART - 1 literals off a clause, until at most _PART are left.
    added = int(((lengths[is_long] - 2) // (_PART - 1)).sum())
    limits.require_at_most(variable_count + added, limits.MAX_VARIABLES, "variables, with those for long clauses,")
    pieces: list[list[int]] = []
    scores: list[float] = []
    newest = variable_count
    for clause in np.flatnonzero(is_long):
        literals = clauses.literals[clauses.start[clause] : clauses.start[clause + 1]].tolist()
        while len(literals) > _PART:
            part = [literals.pop() for _ in range(_PART)]
            newest += 1
            definition = [[-newest, *part], *([newest, -literal] for literal in part)]
            pieces += definition
            scores += [-np.inf] * len(definition)
            literals.append(newest)
        pieces.append(literals)
        scores.append(clauses.scores[clause])
    start = starts(np.concatenate((lengths[~is_long], ints([len(piece) for piece in pieces]))))
    whole = clauses.literals[~is_long[owners(clauses.start)]]
    split = ints([literal for piece in pieces for literal in piece])
    return Clauses(start, np.concatenate((whole, split)), np.concatenate((clauses.scores[~is_long], scores))), added


def clause_tables(clauses: Clauses, states: Ints) -> FlatFactors:
    """Each table is zero, but for the one entry at which its clause is false."""
    limits.require_at_most(len(clauses.scores), limits.MAX_FACTORS, "clauses")
    scopes = np.abs(clauses.literals) - 1
    table_start = starts(table_sizes(states, clauses.start, scopes))
    literals_after = clauses.start[1:][owners(clauses.start)] - 1 - np.arange(len(scopes))
    running = starts(np.where(clauses.literals < 0, 1 << literals_after, 0))
    tables = np.zeros(table_start[-1])
    tables[table_start[:-1] + np.diff(running[clauses.start])] = clauses.scores
    return flatten(states, clauses.start, scopes, tables)
