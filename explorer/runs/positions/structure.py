"""Which of a model's variables belong together, whatever its tables hold."""

from functools import cached_property

import numpy as np

from explorer.runs.positions.adjacency import Adjacency, spans
from solver import Model
from solver.support.arrays import Flags, Ints, ints


class Structure:
    """A model's graph: two variables are neighbours if a factor holds both."""

    def __init__(self, model: Model) -> None:
        self.states = model.states
        self._flat = flat = model.flat
        self.arity: Ints = ints(np.diff(flat.scope_start))
        """The number of variables in each factor."""
        self.adjacency = self._sharing(self.arity > 1)

    def describes(self, model: Model) -> bool:
        """Whether this model has the very factors that the structure was read from."""
        return model.flat is self._flat

    def neighbours(self, variable: int) -> Ints:
        """The variables that share a factor with this one."""
        return self.adjacency.neighbours(variable)

    def are_neighbours(self, u: Ints, v: Ints) -> Flags:
        """For each pair, whether a factor holds both."""
        return self.adjacency.joins(u, v)

    def scope(self, factor: int) -> Ints:
        """A factor's variables."""
        return self._flat.scopes[self._flat.scope_start[factor] : self._flat.scope_start[factor + 1]]

    def large_factors_among(self, variables: Ints) -> Ints:
        """The factors of three or more variables that have no variable but these."""
        large = np.flatnonzero(self.arity > 2)
        factor, at = spans(self._flat.scope_start[large], self.arity[large])
        return ints(np.delete(large, factor[~np.isin(self._flat.scopes[at], variables)]))

    def only_in_large_factors(self, u: Ints, v: Ints) -> Flags:
        """For each pair, whether it shares a factor of three or more variables and has no factor of its own."""
        return np.isin(u * len(self.states) + v, self._pairs_only_in_large_factors)

    @cached_property
    def _pairs_only_in_large_factors(self) -> Ints:
        u, v = self._sharing(self.arity > 2).pairs()
        return (u * len(self.states) + v)[~self._sharing(self.arity == 2).joins(u, v)]

    def _sharing(self, chosen: Flags) -> Adjacency:
        """The graph in which variables are neighbours if one of the chosen factors holds both."""
        first, arity = self._flat.scope_start[:-1][chosen], self.arity[chosen]
        factor, earlier = spans(first, arity - 1)
        pair, later = spans(earlier + 1, (first + arity)[factor] - earlier - 1)
        return Adjacency.of(len(self.states), self._flat.scopes[earlier[pair]], self._flat.scopes[later])
