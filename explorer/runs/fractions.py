"""Reading a solution of the relaxation: where it is undecided, and what it does on an edge or a cycle."""

import functools
from collections.abc import Sequence

import numpy as np

from explorer.runs.positions.adjacency import Adjacency
from explorer.runs.wishes import Wishes
from solver import Cycle
from solver.inspection import Marginals, steps_of
from solver.support.arrays import Flags, Floats, Ints, row_maxima

# A variable is undecided if its likeliest state has less than this share. It is well clear of the solver's own error.
WHOLE = 0.95


def undecided(marginals: Marginals) -> Flags:
    """For each variable, whether the relaxation splits it between states."""
    return row_maxima(marginals.node, marginals.graph.node_start) < WHOLE


def undecided_regions(marginals: Marginals) -> list[Ints]:
    """The undecided variables, in groups that edges join. The largest group comes first."""
    graph = marginals.graph
    chosen = undecided(marginals)
    inside = chosen[graph.u] & chosen[graph.v]
    labels = Adjacency.of(len(chosen), graph.u[inside], graph.v[inside]).components()
    members = np.flatnonzero(chosen)
    members = members[np.argsort(labels[members], kind="stable")]
    regions = np.split(members, np.flatnonzero(np.diff(labels[members])) + 1) if len(members) else []
    return sorted(regions, key=len, reverse=True)


def joint_shares(marginals: Marginals, scope: Sequence[int]) -> Floats | None:
    """The relaxation's share of each combination of these variables' states, if it is known."""
    if len(scope) == 2 and marginals.has_edge(*scope):
        return marginals.of_pair(*scope)
    shares = [marginals.of_variable(variable) for variable in scope]
    if sum(each.max() < WHOLE for each in shares) > 1:
        return None
    # With at most one variable in doubt, the variables' own shares settle it.
    return functools.reduce(np.multiply.outer, shares)


def relaxed_shortfalls(wishes: Wishes, marginals: Marginals, factors: Ints, least: float) -> tuple[Floats, Floats]:
    """For every table, what it loses on average, and the share of it that loses more than `least`.

    Both are 0 but for these `factors`, and where the shares are not known or too small to be sure of.
    """
    losses, shares = np.zeros((2, wishes.model.factor_count))
    for factor in factors.tolist():
        if (joint := joint_shares(marginals, wishes.scope(factor))) is not None:
            table = wishes.table(factor)
            falls_short = (table < wishes.best[factor] - least) & (table > -np.inf)
            if (share := joint[falls_short].sum()) > 1 - WHOLE:
                losses[factor], shares[factor] = joint[falls_short] @ (wishes.best[factor] - table[falls_short]), share
    return losses, shares


def disappointed_shares(marginals: Marginals, cycle: Cycle) -> Floats:
    """For each edge of a cycle, the share of it that goes against the cycle's sign there.

    Their sum is the left side of the cycle inequality (Eq. 5), which is at least 1 for every real assignment.
    """
    shares = []
    for here, there in steps_of(range(len(cycle))):
        joint = marginals.of_pair(cycle.variables[here], cycle.variables[there])
        shares.append(joint[~asked_of(cycle, here, joint.shape)].sum())
    return np.array(shares)


def asked_of(cycle: Cycle, stop: int, shape: tuple[int, ...]) -> Flags:
    """The pairs of states that the cycle's sign asks for, on the edge that leaves this stop."""
    sides = cycle.partitions[stop], cycle.partitions[(stop + 1) % len(cycle)]
    alike = np.equal.outer(*(np.isin(np.arange(count), side) for count, side in zip(shape, sides, strict=True)))
    return np.asarray(~alike if cycle.weights[stop] < 0 else alike)
