"""What a model's own tables want, and how far an assignment lets each down."""

import dataclasses
import math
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
    """+1 if it is pleased exactly when its ends are in the same state, -1 if in different ones, and otherwise 0."""
    strength: Floats


class Wishes:
    """It depends on the model alone, so one serves a whole run."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.arity = np.diff(model.flat.scope_start)
        self._kinds: dict[float, frozenset[int]] = {}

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
    def _maxima(self) -> Floats:
        return row_maxima(self.model.flat.tables, self.model.flat.table_start)

    @cached_property
    def best(self) -> Floats:
        """Each table's best entry that the evidence allows."""
        flat, evidence = self.model.flat, self.model.evidence
        best = self._maxima.copy()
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
        factors = ints(np.flatnonzero(self.arity == 2))
        return factors, *self._ends(factors)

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

    def edges(self, factors: Ints, least: float) -> Edges:
        """These tables, each of which is on two variables. A loss of up to `least` disappoints none."""
        u, v = self._ends(factors)
        strengths = np.array([strength(self.table(factor)) for factor in factors.tolist()])
        return Edges(factors, u, v, self._wishes(factors, least), strengths)

    def kinds(self, least: float) -> frozenset[int]:
        """The values that `Edges.wish` takes in the whole model."""
        if least not in self._kinds:
            self._kinds[least] = frozenset(self._wishes(self.pairs[0], least).tolist())
        return self._kinds[least]

    def _ends(self, factors: Ints) -> tuple[Ints, Ints]:
        flat = self.model.flat
        return flat.scopes[flat.scope_start[factors]], flat.scopes[flat.scope_start[factors] + 1]

    def _wishes(self, factors: Ints, least: float) -> Ints:
        flat, states, (u, v) = self.model.flat, self.model.states, self._ends(factors)
        wishes = np.zeros(len(factors), dtype=np.int64)
        for size in np.unique(states[u]).tolist():
            square = (states[u] == size) & (states[v] == size)
            entries = flat.tables[flat.table_start[factors[square], None] + np.arange(size * size)]
            wishes[square] = _wish_of(entries.reshape(-1, size, size), least)
        # An edge that the evidence alone goes against gets no cross, so it must not be drawn as wanting otherwise.
        overruled = self.best[factors] < self._maxima[factors] - least
        return ints(np.where(overruled, 0, wishes))


def _wish_of(tables: Floats, least: float) -> Ints:
    """`Edges.wish` for square tables, which lie along the last two axes. It is the test that gives them a cross."""
    pleasing = tables >= tables.max(axis=(-2, -1), keepdims=True) - least
    same = np.eye(tables.shape[-1], dtype=np.bool_)
    wish = (pleasing == same).all(axis=(-2, -1)).astype(np.int64) - (pleasing != same).all(axis=(-2, -1))
    return ints(wish * (len(same) > 1))


def strength(table: Floats) -> float:
    """The best allowed entry less the worst. It is infinite for a *hard constraint*, which only allows or forbids."""
    allowed = table[table > -np.inf]
    spread = float(np.ptp(allowed)) if len(allowed) else 0.0
    return math.inf if spread == 0 and 0 < len(allowed) < table.size else spread
