"""A model as costs that are never negative, so that any part of an assignment bounds the whole.

    value(x) = a constant - cost(x),    cost(x) = sum over the terms c of (max b_c - b_c(x_c))

This holds for any messages (Eq. 2). The better they are, the less the optimum costs, and the sooner a search can tell
that a partial assignment leads to nothing good.
"""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from solver.dual.relaxation import Relaxation
from solver.model.factors import FlatFactors, strides_of
from solver.model.model import Model
from solver.support.arrays import Floats, Ints, MutableFloats, ints, owners, row_maxima, starts
from solver.support.calls import blocks
from solver.support.exact import EPSILON
from solver.support.kernels import kernel

# Each cost has been through a few subtractions on top of the sums that are counted.
_ROUNDINGS = 8

Table = tuple[tuple[int, ...], Floats]


@dataclasses.dataclass(frozen=True, eq=False)
class Costs:
    """Infinity forbids."""

    states: Ints
    node: Floats
    """For each state of each variable."""
    terms: FlatFactors
    """Each has two or more variables."""
    error: float = 0.0
    """The most that rounding in the messages can have moved an assignment's cost."""

    @cached_property
    def node_start(self) -> Ints:
        """Where each variable's states begin in `node`."""
        return starts(self.states)

    @cached_property
    def least(self) -> Floats:
        """Each variable's lowest cost."""
        return -row_maxima(-self.node, self.node_start)

    @cached_property
    def memberships(self) -> tuple[Ints, Ints, Ints]:
        """Where each variable's terms begin in the next two; those terms; and its stride in each."""
        terms, order = self.terms, np.argsort(self.terms.scopes, kind="stable")
        start = starts(np.bincount(terms.scopes, minlength=len(self.states)))
        return start, owners(terms.scope_start)[order], terms.strides[order]

    def of(self, assignment: Ints) -> float:
        """An assignment's cost."""
        own = self.node[self.node_start[:-1] + assignment]
        return float(own.sum() + self.terms.tables[self.terms.entries(assignment)].sum())

    def of_single_changes(self, assignment: Ints) -> Floats:
        """For each state, what it would add to the cost of an allowed assignment if only its variable changed."""
        terms = self.terms
        member = owners(starts(self.states[terms.scopes]))
        variable, entry = terms.scopes[member], terms.entries(assignment)[owners(terms.scope_start)][member]
        state = np.arange(len(member)) - starts(self.states[terms.scopes])[member]
        paid = terms.tables[ints(entry + (state - assignment[variable]) * terms.strides[member])]
        total = self.node + np.bincount(self.node_start[variable] + state, paid, len(self.node))
        return np.asarray(total - np.repeat(total[self.node_start[:-1] + assignment], self.states))

    def slop(self, cost: float) -> float:
        """How far a cost of this size may be off. A sum of numbers of one sign loses only a share of itself."""
        additions = len(self.states) + len(self.terms.scope_start)
        return self.error + (_ROUNDINGS * additions * EPSILON * cost if cost < math.inf else 0.0)

    def tables(self) -> Iterator[Table]:
        """Each term's scope and its table, one axis a variable."""
        terms, sizes, scopes = self.terms, self.states.tolist(), self.terms.scopes.tolist()
        for (first, last), entries in zip(
            itertools.pairwise(terms.scope_start.tolist()), itertools.pairwise(terms.table_start.tolist()), strict=True
        ):
            scope = tuple(scopes[first:last])
            yield scope, terms.tables[slice(*entries)].reshape([sizes[variable] for variable in scope])


def terms_of(states: Ints, arities: Sequence[int] | Ints, scopes: Sequence[int] | Ints, tables: Floats) -> FlatFactors:
    """Lay out terms whose scopes and tables have been run together."""
    scope_start, members = starts(arities), ints(scopes)
    strides = strides_of(states, scope_start, members)
    first = scope_start[:-1]
    return FlatFactors(scope_start, members, strides, starts(strides[first] * states[members[first]]), tables)


def _below_peaks(scores: Floats, start: Ints) -> Floats:
    """In place, since the tables of a large model are most of its memory."""
    peaks = row_maxima(scores, start)
    for first, last in blocks(start):
        part = scores[start[first] : start[last]]
        own_peaks = np.repeat(
            np.where(peaks[first:last] > -np.inf, peaks[first:last], 0.0), np.diff(start[first : last + 1])
        )
        np.subtract(own_peaks, part, out=part)
    return scores


@kernel
def _move_to_nodes(
    states: Ints,
    node_start: Ints,
    scope_start: Ints,
    scopes: Ints,
    strides: Ints,
    table_start: Ints,
    first: int,
    last: int,
    tables: MutableFloats,
    node: MutableFloats,
) -> None:
    """Whatever a term costs at the least with a state is taken out of it, and added to that state's own cost."""
    for term in range(first, last):
        for member in range(scope_start[term], scope_start[term + 1]):
            variable, stride = scopes[member], strides[member]
            period = stride * states[variable]
            for state in range(states[variable]):
                least = np.inf
                for block in range(table_start[term] + state * stride, table_start[term + 1], period):
                    for entry in range(block, block + stride):
                        least = min(least, tables[entry])
                node[node_start[variable] + state] += least
                if 0 < least < np.inf:
                    for block in range(table_start[term] + state * stride, table_start[term + 1], period):
                        for entry in range(block, block + stride):
                            tables[entry] -= least


def _concentrated(states: Ints, node: Floats, terms: FlatFactors, error: float, poll: Callable[[], None]) -> Costs:
    """With as much as possible on single states, where a search sees it first. The arrays are changed in place."""
    node_start = starts(states)
    layout = terms.scope_start, terms.scopes, terms.strides, terms.table_start
    for first, last in blocks(terms.table_start):
        poll()
        _move_to_nodes(states, node_start, *layout, first, last, terms.tables, node)
    return Costs(states, _below_peaks(-node, node_start), terms, error)


def plain_costs(model: Model, poll: Callable[[], None]) -> Costs:
    """Without messages. They bound less, but no rounding reaches a small cost from a huge one."""
    flat, node_start = model.flat, starts(model.states)
    tables, arities = _below_peaks(flat.tables.copy(), flat.table_start), np.diff(flat.scope_start)
    node = np.zeros(node_start[-1])
    for variable, state in model.evidence.items():
        node[node_start[variable] : node_start[variable + 1]] = np.inf
        node[node_start[variable] + state] = 0.0
    for factor in np.flatnonzero(arities == 1).tolist():
        variable = flat.scopes[flat.scope_start[factor]]
        node[node_start[variable] : node_start[variable + 1]] += tables[slice(*flat.table_start[factor : factor + 2])]
    is_term = arities > 1
    scopes, entries = flat.scopes[np.repeat(is_term, arities)], tables[np.repeat(is_term, np.diff(flat.table_start))]
    return _concentrated(model.states, node, terms_of(model.states, arities[is_term], scopes, entries), 0.0, poll)


def _cluster_beliefs(relaxation: Relaxation, poll: Callable[[], None]) -> Iterator[Floats]:
    """b_c, which the dual never stores."""
    clusters, states, messages = relaxation.clusters, relaxation.graph.states, relaxation.dual.to_edge
    for cluster in range(len(clusters.scope_start) - 1):
        poll()
        shape = states[clusters.scopes[slice(*clusters.scope_start[cluster : cluster + 2])]].tolist()
        own = clusters.tables[slice(*clusters.table_start[cluster : cluster + 2])]
        belief = own.reshape(shape).copy() if len(own) else np.zeros(shape)
        for link, pair in enumerate(itertools.combinations(range(len(shape)), 2), clusters.link_start[cluster]):
            message = messages[slice(*clusters.message_start[link : link + 2])]
            belief -= message.reshape([count if axis in pair else 1 for axis, count in enumerate(shape)])
        yield belief.ravel()


def rounding_in(relaxation: Relaxation) -> float:
    """A bound on what the beliefs of a good assignment can have lost: each is a sum of tables and messages."""
    graph, clusters, dual, potentials = relaxation.graph, relaxation.clusters, relaxation.dual, relaxation.potentials

    def sizes(numbers: Floats, start: Ints) -> float:
        return float(row_maxima(np.abs(np.where(np.isfinite(numbers), numbers, 0.0)), start).sum())

    peaks = [row_maxima(potentials.node, graph.node_start), row_maxima(potentials.edge, potentials.graph.edge_start)]
    total = sum(float(np.abs(each[np.isfinite(each)]).sum()) for each in peaks)
    total += 2 * sizes(dual.to_node, graph.message_start) + sizes(dual.to_edge, clusters.message_start)
    senders = [np.append(graph.u, graph.v), clusters.link_edge]
    longest_sum = max(
        *(np.bincount(each).max(initial=0) for each in senders), np.diff(clusters.link_start).max(initial=0)
    )
    return float(2 * (longest_sum + _ROUNDINGS) * EPSILON * total + potentials.excess)


def dual_costs(relaxation: Relaxation, poll: Callable[[], None]) -> Costs:
    """From a dual that has all the model's states, and no inequalities."""
    graph, clusters, beliefs = relaxation.graph, relaxation.clusters, relaxation.beliefs()
    arities = np.append(np.full(len(graph.u), 2), np.diff(clusters.scope_start))
    scopes = np.append(np.column_stack((graph.u, graph.v)), clusters.scopes)
    of_clusters = list(_cluster_beliefs(relaxation, poll))
    terms = terms_of(
        graph.states, arities, scopes, np.concatenate([beliefs.edge, *of_clusters]) if of_clusters else beliefs.edge
    )
    _below_peaks(terms.tables, terms.table_start)
    return _concentrated(
        graph.states, _below_peaks(beliefs.node, graph.node_start), terms, rounding_in(relaxation), poll
    )
