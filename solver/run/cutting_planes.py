"""A tiny model's relaxation with exactly the cycle inequalities that are given, and the next one that it violates.

This is the cutting-plane method in slow motion, for the lessons. They must answer a click even where the kernels are
not compiled, so unlike `solve_relaxation` it takes few steps at a time, and stops at the precision that they print.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np

from solver.dual import smoothed
from solver.dual.beliefs import Beliefs
from solver.dual.graph import Graph
from solver.dual.programme import Programme
from solver.dual.relaxation import Relaxation
from solver.model.model import Model
from solver.problem.bounds import Bounds
from solver.problem.problem import Problem
from solver.run.marginals import mismatch_of
from solver.search.as_inequalities import CycleBatch, inequalities_of
from solver.search.cycles import Cycle, steps_of
from solver.search.separation import Separator
from solver.support.arrays import Floats, ints
from solver.support.errors import InternalError

# Of a score and of a share. Both are printed with two decimals.
_PRECISION = 1e-3
# A cycle counts as violated by this much, which the printed shares still show.
_MARGIN = 0.02
# MPLP is the cheaper descent, and this many sweeps close most relaxations that have no gap.
_SWEEPS = 12
# The smoothed descent can restart only after 41 steps, and converges slowly if it is cut off before a second chance.
_STEPS = 81
_MOST_ROUNDS = 2000
# One rounding may miss an assignment that meets the bound. These are shaken by more than the shares differ.
_LAST_ROUNDINGS = 8
_SHAKE = 4.0


@dataclasses.dataclass(frozen=True, eq=False)
class Optimum:
    """A solution of a relaxation on binary variables. Where rounding finds an assignment that ties, it is that."""

    bound: float
    """From the dual, so no assignment scores more. The solution scores as much, to within a thousandth."""
    assignment: tuple[int, ...] | None
    """The solution, if it is whole. It is then optimal for the model too."""
    ones: tuple[float, ...]
    """Each variable's share of state 1."""
    opposed: dict[frozenset[int], float]
    """For each edge, the share of it whose ends differ."""
    violated: Cycle | None = None
    """One of the shortest cycles whose inequality the solution breaks. The steps in F weigh -1, and the others 1."""


def optimum_with(model: Model, cycles: Sequence[Cycle]) -> Optimum:
    """Solve a feasible binary model's relaxation, with the inequality of each cycle. F is its steps of negative weight.

    >>> triangle = Model.from_tables(dict.fromkeys([(0, 1), (1, 2), (0, 2)], [[0, 1], [1, 0]]))
    >>> loose = optimum_with(triangle, [])
    >>> round(loose.bound, 2), loose.ones, round(optimum_with(triangle, [loose.violated]).bound, 2)
    (3.0, (0.5, 0.5, 0.5), 2.0)
    """
    problem = Problem(model)
    bounds = Bounds(problem, asked_tolerance=_PRECISION)
    relaxation = Relaxation(problem.potentials)
    relaxation.inequalities = inequalities_of(relaxation.beliefs(), cycles)
    random = np.random.default_rng(0)
    # With no messages at all, the bound may be met already.
    for sweeps in (0, _SWEEPS):
        for _ in range(sweeps):
            relaxation.sweep(_go_on)
        if _meets_bound(relaxation, relaxation.beliefs(), bounds, _PRECISION, random):
            return _whole(relaxation.graph, bounds)
    node, edge = _descend(relaxation)
    # The marginals may be a mixture of tied assignments. Those use only entries that have a share.
    used = dataclasses.replace(relaxation.beliefs(), node=_only_used(node), edge=_only_used(edge))
    if any(_meets_bound(relaxation, used, bounds, _SHAKE, random) for _ in range(_LAST_ROUNDINGS)):
        return _whole(relaxation.graph, bounds)
    return _fractional(relaxation.graph, bounds, node, edge)


def _go_on() -> None:
    """The work is too short to be worth stopping."""


def _only_used(shares: Floats) -> Floats:
    return np.where(shares > _PRECISION, shares, -np.inf)


def _meets_bound(
    relaxation: Relaxation, beliefs: Beliefs, bounds: Bounds, noise: float, random: np.random.Generator
) -> bool:
    """Read the bound, round the beliefs once, and say whether the two have met."""
    decoder = bounds.problem.decoder
    bounds.lower(beliefs.bound)
    if not bounds.proof:
        assignment = decoder.round(relaxation, beliefs, noise, random, _go_on).assignment
        if assignment is not None:
            decoder.local_search.improve(assignment)
            bounds.offer(assignment)
    return bounds.proof == "optimal"


def _descend(relaxation: Relaxation) -> tuple[Floats, Floats]:
    """Take the dual to the optimum. Returns the marginals of the variables and of the edges."""
    beliefs = relaxation.beliefs()
    programme = Programme(relaxation, beliefs)
    columns, balance = programme.sharp_marginals(), programme.typical_spread()
    for _ in range(_MOST_ROUNDS):
        score = float(programme.objective @ columns) + relaxation.potentials.constant
        # Half, so that an assignment which scores as much as the marginals is within the tolerance of the bound.
        if max(abs(beliefs.bound - score), mismatch_of(programme, columns)) < _PRECISION / 2:
            node, edge, _ = np.split(programme.spread(columns), np.cumsum([len(beliefs.node), len(beliefs.edge)]))
            return node, edge
        columns, balance, _ = smoothed.descend(programme, columns, balance, _STEPS, _go_on)
        beliefs = relaxation.beliefs()
    raise InternalError("the descent on a tiny relaxation did not converge")


def _by_edge(graph: Graph, values: Floats) -> dict[frozenset[int], float]:
    return dict(zip(map(frozenset, zip(graph.u.tolist(), graph.v.tolist(), strict=True)), values.tolist(), strict=True))


def _whole(graph: Graph, bounds: Bounds) -> Optimum:
    assert bounds.incumbent is not None
    states = bounds.incumbent.assignment
    ones = states.astype(np.float64)
    opposed = _by_edge(graph, np.abs(ones[graph.u] - ones[graph.v]))
    return Optimum(bounds.bound, tuple(states.tolist()), tuple(ones.tolist()), opposed)


def _fractional(graph: Graph, bounds: Bounds, node: Floats, edge: Floats) -> Optimum:
    tables = edge.reshape(-1, 2, 2)
    opposed = _by_edge(graph, tables[:, 0, 1] + tables[:, 1, 0])

    def length_and_slack(cycle: Cycle) -> tuple[int, float]:
        shares = np.array([opposed[frozenset(step)] for step in steps_of(cycle.variables)])
        return len(cycle), round(float(np.where(np.less(cycle.weights, 0), 1 - shares, shares).sum()), 2)

    violated = min(_violated(graph, node, edge), key=length_and_slack, default=None)
    return Optimum(bounds.bound, None, tuple(node[1::2].tolist()), opposed, violated)


def _violated(graph: Graph, node: Floats, edge: Floats) -> CycleBatch:
    everywhere = 2 * len(node)  # the search's graph has two copies of each state
    found, _ = Separator(graph, node, edge, None).violated(everywhere, _MARGIN, _go_on)
    ends = ints(np.column_stack((graph.u[found.edge], found.row, graph.v[found.edge], found.column)))
    return CycleBatch(found.start, ends, np.where(found.in_f, -1.0, 1.0))
