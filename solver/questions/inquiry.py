"""What all the questions about one model share: its optimum, its costs, and the best assignment under a restriction."""

import dataclasses
import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.dual.relaxation import Relaxation
from solver.methods.options import Options
from solver.model.conditioning import Conditioning
from solver.model.factors import flatten
from solver.model.model import Model
from solver.model.scale import Survey
from solver.problem.bounds import Bounds
from solver.problem.problem import Problem
from solver.questions import tightening
from solver.questions.costs import Costs, dual_costs, plain_costs, rounding_in
from solver.questions.mirror import is_mirrored
from solver.questions.search import Search, Searchable
from solver.run.engine import Engine
from solver.support.arrays import Flags, Ints, ints, owners, starts
from solver.support.stopping import StoppedError, Stopper

# Messages, and costs, are used only if their rounding is under these shares of the tolerance.
_MESSAGE_ROUNDING = 0.1
_COST_ROUNDING = 0.5
# A local search may do about the work of one solve, before the solver takes its place.
_LOCAL_WORK = 400_000
_LOCAL_WORK_PER_ENTRY = 10


class Found(NamedTuple):
    """The best assignment known among some, and a value that none of them exceeds."""

    value: float
    """Minus infinity if there is no assignment."""
    assignment: Ints | None
    bound: float

    @property
    def is_exact(self) -> bool:
        """A bound that is within the tolerance has been set to the value."""
        return self.bound == self.value


NOTHING_KNOWN = Found(-math.inf, None, math.inf)


class UnfinishedError(StoppedError):
    """A stop, with what had been found by then."""

    def __init__(self, stop: StoppedError, found: Found) -> None:
        super().__init__(stop.status)
        self.found = found


def solved(model: Model, options: Options, stopper: Stopper, start: Ints | None = None) -> tuple[Found, float]:
    """The optimum by `auto`, and the tolerance of its proof."""
    stopper.check()
    engine = Engine(Problem(model, poll=stopper.check), stopper)
    if start is not None:
        engine.bounds.offer(start)
    while (status := engine.step(options).status) is None:
        pass
    found = _found_by(engine.bounds)
    if status in ("time_limit", "interrupted"):
        raise UnfinishedError(StoppedError(status), found)
    # `auto` stalls only when all that is left of its gap is rounding.
    tolerance = max(engine.bounds.tolerance, found.bound - found.value if found.assignment is not None else 0.0)
    return found._replace(bound=found.value), tolerance


def _found_by(bounds: Bounds) -> Found:
    best = bounds.solution
    return Found(best.value, ints(best.assignment), bounds.bound) if best else Found(-math.inf, None, bounds.bound)


class Inquiry:
    """It keeps what one question has worked out for the next. Only one may be under way at a time."""

    def __init__(
        self, model: Model, options: Options, start: Ints | None = None, *, tolerance: float | None = None
    ) -> None:
        """`start` is a good assignment. With a `tolerance`, it has been proved optimal to within that."""
        self.model = model
        self.options = Options(seed=options.seed, tolerance=options.tolerance)
        self.stopper = Stopper(None)
        """Each question puts its own here."""
        self.node_start = starts(model.states)
        self.best = NOTHING_KNOWN
        if start is not None and (value := self.value_of(start)) > -math.inf:
            self.best = Found(value, start, math.inf if tolerance is None else value)
        self.tolerance = tolerance or 0.0
        self._relaxation: Relaxation | None = None
        self._local: Searchable | None = None
        self._has_cycles = False

    def poll(self) -> None:
        """Raises `StoppedError` when it is time to stop."""
        self.stopper.check()

    def value_of(self, assignment: Ints) -> float:
        """Minus infinity unless it is a solution."""
        value = self.model.value(assignment)
        return value if value >= self.model.objective.least_value else -math.inf

    def solve(self) -> Ints | None:
        """The optimum, which `best` then holds too; None if there is no solution."""
        if not self.best.is_exact:
            try:
                self.best, self.tolerance = solved(self.model, self.options, self.stopper, self.best.assignment)
            except UnfinishedError as stop:
                self.best = stop.found._replace(bound=min(stop.found.bound, self.best.bound))
                raise
        return self.best.assignment

    @cached_property
    def problem(self) -> Problem:
        """With the tables as they are written. Only a solve may take a huge penalty for forbidden."""
        return Problem(self.model, Conditioning(unit=Survey.of(self.model.flat).scale().unit))

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether flipping every variable changes no value."""
        potentials = self.problem.potentials
        return potentials.excess < potentials.scale.tolerance and is_mirrored(potentials, potentials.scale.tolerance)

    @cached_property
    def anchor(self) -> int:
        """The variable in the most tables. Holding it to its state picks one of each pair of mirror images."""
        return int(np.bincount(self.model.flat.scopes, minlength=1).argmax())

    # Costs. All of these need the optimum.

    def prepare(self, *, with_cycles: bool) -> None:
        """Work out the costs. Cycles make them better, and pay when there is much to search for."""
        if self._local and (self._has_cycles or not with_cycles):
            return
        target = self.best.value + self.tolerance
        relaxation = self._relaxation or tightening.pass_messages(self.problem.potentials, target, self.poll)
        self._relaxation = relaxation
        if with_cycles and self._is_precise(relaxation):
            tightening.add_cycles(relaxation, target, self.poll)
        costs = (
            dual_costs(relaxation, self.poll) if self._is_precise(relaxation) else plain_costs(self.model, self.poll)
        )
        self._local, self._has_cycles = Searchable(costs, self.best.assignment), with_cycles

    def _is_precise(self, relaxation: Relaxation) -> bool:
        return rounding_in(relaxation) <= _MESSAGE_ROUNDING * self.tolerance

    @property
    def costs(self) -> Costs:
        """After `prepare`."""
        assert self._local is not None
        return self._local.costs

    @property
    def cost_of_best(self) -> float:
        """It is the dual's gap."""
        assert self._local is not None
        return float(self._local.terms.at_reference[-1])

    @property
    def can_search(self) -> bool:
        """Whether the costs tell good assignments apart. They do not where even the optimum's is huge."""
        return self.costs.slop(self.cost_of_best) <= _COST_ROUNDING * self.tolerance

    def cost_at(self, value: float) -> float:
        """Every solution that is worth at least this costs less."""
        cost = self.cost_of_best + (self.best.value - max(value, self.model.objective.least_value))
        return math.nextafter(cost + 2 * self.costs.slop(cost) + math.ulp(self.best.value), math.inf)

    def bound_at(self, cost: float) -> float:
        """No solution that costs at least this is worth more."""
        if cost == math.inf:
            return -math.inf
        excess = cost - self.cost_of_best - 2 * self.costs.slop(max(cost, self.cost_of_best))
        bound = min(self.best.value, math.nextafter(self.best.value - excess, math.inf))
        return bound if bound >= self.model.objective.least_value else -math.inf

    # The best assignment under a restriction

    def search_near(self, forced: Mapping[int, int], to_beat: float = -math.inf) -> Found:
        """The best with these states forced, by a local search of limited length. It looks only above `to_beat`."""
        assert self._local is not None
        costs = self.costs
        bound = self.bound_at(sum(float(costs.node[self.node_start[each] + state]) for each, state in forced.items()))
        found = Found(-math.inf, None, bound)
        if not self.can_search:
            return found
        search = Search(self._local, ints(list(forced)), self._limit_above(to_beat), forced)
        try:
            for _, assignment in search.finds(_LOCAL_WORK + _LOCAL_WORK_PER_ENTRY * len(costs.terms.tables), self.poll):
                if (value := self.value_of(assignment)) > found.value:
                    found = Found(value, assignment, max(bound, value))
                    search.limit = min(search.limit, self._limit_above(value))
        except StoppedError as stop:
            raise UnfinishedError(stop, found) from None
        return found._replace(bound=max(found.value, min(to_beat, bound))) if search.is_exhausted else found

    def _limit_above(self, value: float) -> float:
        """The cost under which an assignment is better than that, and not just tied with it but for rounding."""
        if value < self.model.objective.least_value or value == -math.inf:
            return self.cost_at(value)
        cost = self.cost_of_best + (self.best.value - value)
        return cost - self.costs.slop(cost)

    def only(self, forced: Mapping[int, int]) -> Flags:
        """For each state, whether these forced ones leave it."""
        allowed = np.ones(self.node_start[-1], dtype=np.bool_)
        for variable, state in forced.items():
            allowed[self.node_start[variable] : self.node_start[variable + 1]] = False
            allowed[self.node_start[variable] + state] = True
        return allowed

    def solve_within(self, allowed: Flags, known: Found = NOTHING_KNOWN) -> Found:
        """The best with only these states, by the solver. Those that cost too much to beat the `known` go too."""
        affordable = self.costs.node < self.cost_at(known.value)
        try:
            model = self._restricted(allowed & affordable)
            found, _ = solved(model, self.options, self.stopper, known.assignment)
        except StoppedError as stop:
            partial = stop.found if isinstance(stop, UnfinishedError) else NOTHING_KNOWN
            better = max(partial, known, key=lambda each: each.value)
            bound = max(better.value, min(partial.bound, known.bound))
            raise UnfinishedError(stop, better._replace(bound=bound)) from None
        return found if found.value >= known.value else known._replace(bound=known.value)

    def _restricted(self, allowed: Flags) -> Model:
        """The model with a table that forbids the others, for each variable that has any."""
        model, flat, variable = self.model, self.model.flat, owners(self.node_start)
        touched = ints(np.unique(variable[~allowed]))
        tables = np.append(flat.tables, np.where(allowed, 0.0, -np.inf)[np.isin(variable, touched)])
        scope_start = starts(np.append(np.diff(flat.scope_start), np.ones_like(touched)))
        return dataclasses.replace(
            model, flat=flatten(model.states, scope_start, np.append(flat.scopes, touched), tables)
        )
