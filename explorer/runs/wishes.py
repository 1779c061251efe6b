"""What a model's own tables want, and how far an assignment lets each down."""

import dataclasses
from functools import cached_property

import numpy as np

from solver import Model
from solver.support.arrays import Floats, Ints, ints, owners, row_maxima


@dataclasses.dataclass(frozen=True, eq=False)
class Edges:
    """Some of a model's tables on two variables."""

    factors: Ints
    u: Ints
    v: Ints
    wish: Ints
    """+1 if it wants its ends in the same state, -1 if in different ones, and 0 if it wants something else."""
    strength: Floats
    """Its best allowed entry less its worst."""


class Wishes:
    """It depends on the model alone, so one serves a whole run."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.arity = np.diff(model.flat.scope_start)
        self._is_binary = bool(model.states.max() == 2)

    def scope(self, factor: int) -> list[int]:
        """A factor's variables."""
        flat = self.model.flat
        return list(flat.scopes[flat.scope_start[factor] : flat.scope_start[factor + 1]].tolist())

    def table(self, factor: int) -> Floats:
        """A factor's table, with one axis for each of its variables."""
        flat = self.model.flat
        entries = flat.tables[flat.table_start[factor] : flat.table_start[factor + 1]]
        return entries.reshape(self.model.states[self.scope(factor)])

    @cached_property
    def best(self) -> Floats:
        """Each table's best entry that the evidence allows."""
        flat, evidence = self.model.flat, self.model.evidence
        best = row_maxima(flat.tables, flat.table_start).copy()
        for factor in np.unique(owners(flat.scope_start)[np.isin(flat.scopes, list(evidence))]).tolist():
            allowed = tuple(evidence.get(variable, slice(None)) for variable in self.scope(factor))
            best[factor] = self.table(factor)[allowed].max()
        return best

    def shortfalls(self, assignment: Ints) -> Floats:
        """For each table, its best entry less the assignment's. A table is *disappointed* if that is above 0."""
        entries = self.model.flat.tables[self.model.flat.entries(assignment)]
        return np.subtract(self.best, entries, out=np.zeros(len(entries)), where=entries < self.best)

    def within(self, variables: Ints, arity: int) -> Ints:
        """The factors of this many variables that lie wholly among these."""
        flat = self.model.flat
        outside = np.bincount(owners(flat.scope_start), ~np.isin(flat.scopes, variables), len(self.arity))
        return ints(np.flatnonzero((self.arity == arity) & (outside == 0)))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints, Ints]:
        """The tables on two variables, with the first and the second variable of each."""
        flat, factors = self.model.flat, ints(np.flatnonzero(self.arity == 2))
        return factors, flat.scopes[flat.scope_start[factors]], flat.scopes[flat.scope_start[factors] + 1]

    @cached_property
    def _by_pair(self) -> tuple[Ints, Ints]:
        factors, u, v = self.pairs
        keys = np.minimum(u, v) * self.model.variable_count + np.maximum(u, v)
        order = np.argsort(keys, kind="stable")
        return keys[order], factors[order]

    def on_pair(self, a: int, b: int) -> list[int]:
        """The tables on exactly these two variables. Most pairs have one or none."""
        keys, factors = self._by_pair
        key = min(a, b) * self.model.variable_count + max(a, b)
        return list(factors[np.searchsorted(keys, key) : np.searchsorted(keys, key, side="right")].tolist())

    def table_from(self, factor: int, variable: int) -> Floats:
        """A table on two variables, with a row for each state of this one."""
        return self.table(factor) if self.scope(factor)[0] == variable else self.table(factor).T

    def edges_among(self, variables: Ints) -> Edges:
        """The tables on pairs of these variables."""
        return self.edges(self.within(variables, 2))

    def edges(self, factors: Ints) -> Edges:
        """These tables, each of which is on two variables."""
        flat = self.model.flat
        tables = [self.table(factor) for factor in factors.tolist()]
        return Edges(
            factors=factors,
            u=flat.scopes[flat.scope_start[factors]],
            v=flat.scopes[flat.scope_start[factors] + 1],
            wish=ints([wish_of(table) if self._speaks_of_agreement(table) else 0 for table in tables]),
            strength=np.array([_spread(table) for table in tables]),
        )

    def _speaks_of_agreement(self, table: Floats) -> bool:
        """Among many states, a table of assorted numbers favours equal states only by chance."""
        if self._is_binary:
            return True
        same = np.eye(*table.shape, dtype=np.bool_)
        return len(np.unique(table[same])) == len(np.unique(table[~same])) == 1


def wish_of(table: Floats) -> int:
    """See `Edges.wish`. A table wants its ends alike if every such pair of states is at least as good as any other."""
    rows, columns = table.shape
    if rows != columns or rows < 2:
        return 0
    same = np.eye(rows, dtype=np.bool_)
    alike, different = table[same], table[~same]
    if alike.min() >= different.max() and alike.max() > different.min():
        return 1
    if different.min() >= alike.max() and different.max() > alike.min():
        return -1
    return 0


def _spread(table: Floats) -> float:
    allowed = table[table > -np.inf]
    return float(np.ptp(allowed)) if len(allowed) else 0.0
