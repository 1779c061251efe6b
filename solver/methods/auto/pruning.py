"""Remove the states that cannot be in a better assignment.

An assignment's value is the bound less its slack: how far it falls short of the best belief, summed over every term of
the dual. No term is negative. So if one state's own terms already cost more than the gap, every assignment that has
it is worse than the incumbent. On models with many states this leaves very few.
"""

import math

import numpy as np

from solver.methods.auto import tuning
from solver.methods.auto.reduced import ReducedProblem
from solver.primal.rounding import add_max_marginals
from solver.support.arrays import Flags, Floats, starts
from solver.support.exact import EPSILON


def state_slack(reduced: ReducedProblem) -> Floats:
    """For each state s of each variable i, the least slack that its own terms leave. Shape: (all states,).

    max b_i - b_i(s)  +  sum over neighbours j of (max b_ij - max over t of b_ij(s, t))
    """
    graph, beliefs = reduced.relaxation.graph, reduced.beliefs
    best_with_state = beliefs.node.copy()
    add_max_marginals(graph, beliefs.edge, best_with_state, np.full(graph.message_start[-1], -np.inf))
    best_of_edges = np.bincount(np.append(graph.u, graph.v), np.tile(beliefs.edge_maxima, 2), len(graph.states))
    return np.asarray(np.repeat(beliefs.node_maxima + best_of_edges, graph.states) - best_with_state)


def states_that_may_reach(reduced: ReducedProblem, value: float) -> Flags:
    """No assignment with any other state is worth this much."""
    slack = state_slack(reduced)
    return (slack <= reduced.beliefs.bound - value + _rounding_of_slack(reduced, value)) & (slack < np.inf)


def prune(reduced: ReducedProblem, to_beat: float) -> None:
    """Remove the states that no assignment as good as `to_beat` has, if that saves enough to pay."""
    graph = reduced.relaxation.graph
    keep = states_that_may_reach(reduced, to_beat)
    states_left = np.diff(starts(keep)[graph.node_start])
    if states_left.min() == 0:
        reduced.note_pruning(keep)
        reduced.bound = -math.inf
        return
    entries_left = states_left[graph.u] @ states_left[graph.v] + states_left.sum()
    if entries_left < tuning.WORTH_SHRINKING * (graph.edge_start[-1] + len(keep)):
        reduced.note_pruning(keep)
        reduced.restrict(keep)


def _rounding_of_slack(reduced: ReducedProblem, to_beat: float) -> float:
    """A slack is a difference of two sums over a variable's edges, and is compared with a third difference."""
    beliefs = reduced.beliefs
    additions = 2 * np.diff(beliefs.neighbours.start).max() + 4
    sizes_of_terms = np.abs(beliefs.node_maxima).sum() + np.abs(beliefs.edge_maxima).sum()
    return float(additions * EPSILON * (sizes_of_terms + abs(beliefs.bound - to_beat) + abs(to_beat)))
