"""The dual that is being minimised: its clusters, its messages, and the moves that change them."""

import copy
import dataclasses
import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from solver.dual import mplp
from solver.dual.beliefs import Beliefs, add_messages, bound_from, write_edge_beliefs
from solver.dual.graph import Clusters, Dual, Graph, cluster_sizes, clusters_of, graph_of, neighbours_of
from solver.dual.inequalities import Inequalities, add_bonuses, concatenated, edge_uses, update_multipliers
from solver.dual.potentials import Potentials
from solver.dual.sequential import pass_along
from solver.support.arrays import Floats, Ints, ints, row_maxima, starts
from solver.support.calls import blocks

Triangle: TypeAlias = tuple[int, int, int]
_EQUAL_SHARES = np.empty(0)
# The work of a multiplier's update for each entry of its edges. It only sets how often `poll` is called.
_MULTIPLIER_WORK = 8


def pair_of(a: int, b: int) -> tuple[int, int]:
    """Two variables in the order of their edge."""
    return (a, b) if a < b else (b, a)


def triplet_of(variables: Iterable[int]) -> Triangle:
    """Three variables in the order of their cluster."""
    a, b, c = sorted(variables)
    return a, b, c


@dataclasses.dataclass(frozen=True, eq=False)
class Checkpoint:
    """All that is needed to put a relaxation back as it was."""

    triplets: tuple[Triangle, ...]
    to_node: Floats
    to_edge: Floats
    inequalities: Inequalities

    @property
    def size(self) -> int:
        """Roughly the bytes that it holds."""
        return self.to_node.nbytes + self.to_edge.nbytes + 8 * len(self.triplets) + 32 * len(self.inequalities.edge)


class Relaxation:
    """The pairwise relaxation of a model, and the triplet clusters added to it."""

    def __init__(self, potentials: Potentials, checkpoint: Checkpoint | None = None) -> None:
        self.potentials = potentials
        self.graph: Graph = potentials.graph
        self.clusters: Clusters = potentials.clusters
        self.triplets: dict[Triangle, int] = {}
        """The added triplets, in order, with their cluster numbers."""
        self.dual = Dual(
            np.zeros(self.graph.message_start[-1]),
            np.zeros(self.clusters.message_start[-1]),
            potentials.node.copy(),
            potentials.edge.copy(),
        )
        self.inequalities = concatenated([checkpoint.inequalities] if checkpoint else [])
        self._uses = ints([])
        self._uses_counted_on: Ints | None = None
        self._schedule()
        if checkpoint is not None:
            self.add_triplets(checkpoint.triplets)
            self.dual.to_node[:] = checkpoint.to_node
            self.dual.to_edge[:] = checkpoint.to_edge

    def checkpoint(self) -> Checkpoint:
        """A copy of the state."""
        return Checkpoint(
            tuple(self.triplets), self.dual.to_node.copy(), self.dual.to_edge.copy(), concatenated([self.inequalities])
        )

    def copy(self) -> "Relaxation":
        """An independent relaxation in the same state. It shares the layout, which is never changed in place."""
        twin = copy.copy(self)
        vars(twin).pop("_edges", None)
        twin.triplets = dict(self.triplets)
        twin.inequalities = concatenated([self.inequalities])
        twin.dual = Dual._make(array.copy() for array in self.dual)
        twin._scratch = mplp.scratch_for(self.graph, self.clusters)
        return twin

    def beliefs(self, *, raised: bool = False) -> Beliefs:
        """Eq. 2: the beliefs and the bound, computed afresh from the messages, which sheds the sweeps' rounding.

            b_i(x_i)       = theta_i(x_i) + sum over j of delta_{ij->i}(x_i)               shape (k_i,)
            b_ij(x_i, x_j) = theta_ij(x_i, x_j) - delta_{ij->i}(x_i) - delta_{ij->j}(x_j)  shape (k_i, k_j)
                             + sum over c of delta_{c->ij}(x_i, x_j)
                             + each lambda whose inequality (x_i, x_j) offends
            b_c(x_c)       = theta_c(x_c) - sum over ij in c of delta_{c->ij}(x_i, x_j)    never stored
            L              = constant + sum of max b_i + sum of max b_ij + sum of max b_c - sum of lambda

        With `raised`, every belief includes its allowance for rounding, so that proofs can rest on single entries.
        """
        dual, base = self.dual, self.potentials
        dual.node[:] = base.node
        dual.edge_sum[: len(base.edge)] = base.edge
        dual.edge_sum[len(base.edge) :] = 0.0
        node_allowances = np.zeros_like(dual.node)
        edge = np.zeros_like(dual.edge_sum)  # holds the edges' allowances until it gets their beliefs
        add_messages(self.graph, self.clusters, dual, node_allowances, edge)
        multipliers = self.inequalities.multiplier
        if len(multipliers):
            add_bonuses(self.graph, self.inequalities, dual.edge_sum, edge)
        edge_terms = np.empty(len(self.graph.u))
        write_edge_beliefs(self.graph, dual, raised, edge, edge_terms)
        raised_node = dual.node + node_allowances
        node_terms = row_maxima(raised_node, self.graph.node_start)
        cluster_terms = np.empty(len(self.clusters.scope_start) - 1)
        for order in self._cluster_blocks:
            mplp.write_cluster_maxima(self.graph, self.clusters, dual.to_edge, self._scratch, order, cluster_terms)
        terms = np.concatenate(([base.constant], -multipliers, node_terms, edge_terms, cluster_terms))
        return Beliefs(
            graph=self.graph,
            neighbours=self._neighbours,
            node=raised_node if raised else dual.node.copy(),
            edge=edge,
            constant=base.constant,
            multipliers=float(multipliers.sum()),
            cluster_maxima=cluster_terms,
            bound=bound_from(terms),
            scale=base.scale,
        )

    def sweep(self, poll: Callable[[], None]) -> None:
        """One sweep of MPLP: the clusters, the multipliers, then the edges.

        `poll` may raise: the dual is valid between blocks.
        """
        self._update_above_edges(poll)
        for first, last in self._edge_blocks:
            poll()
            mplp.update_edges(self.graph, self.dual, self._scratch, first, last)

    def sweep_in_sequence(self, poll: Callable[[], None]) -> None:
        """One pass up the variables and one down."""
        for way in (1, -1):
            self._update_above_edges(poll)
            for first, last in self._variable_blocks[::way]:
                poll()
                pass_along(self.graph, self._neighbours, self.dual, self._scratch.best, first, last, way)

    def _update_above_edges(self, poll: Callable[[], None]) -> None:
        for order in self._cluster_blocks:
            poll()
            mplp.update_clusters(self.graph, self.clusters, self.dual, self._scratch, order, _EQUAL_SHARES)
        if len(self.inequalities.edge):
            self._update_multipliers(poll)

    def _update_multipliers(self, poll: Callable[[], None]) -> None:
        inequalities = self.inequalities
        if self._uses_counted_on is not inequalities.edge:
            self._uses = edge_uses(inequalities)
            self._uses_counted_on = inequalities.edge
        step_work = _MULTIPLIER_WORK * np.diff(self.graph.edge_start)[inequalities.edge]
        unit = self.potentials.scale.unit
        for first, last in blocks(starts(step_work)[inequalities.start]):
            poll()
            update_multipliers(self.graph, self.dual, inequalities, self._uses, unit, first, last)

    @cached_property
    def _edges(self) -> dict[tuple[int, int], int]:
        return dict(zip(zip(self.graph.u.tolist(), self.graph.v.tolist(), strict=True), itertools.count()))

    def add_triplets(self, triangles: Iterable[Triangle]) -> None:
        """Add the missing clusters, and edges for them, with zero messages: the bound does not move."""
        fresh = [each for each in dict.fromkeys(map(triplet_of, triangles)) if each not in self.triplets]
        if not fresh:
            return
        old = self.clusters
        edge_count = len(self._edges)
        self.triplets.update(zip(fresh, itertools.count(len(old.scope_start) - 1)))
        pairs = [pair for triplet in fresh for pair in itertools.combinations(triplet, 2)]
        new_pairs = [pair for pair in dict.fromkeys(pairs) if pair not in self._edges]
        self._edges.update(zip(new_pairs, itertools.count(edge_count)))
        links = ints([self._edges[pair] for pair in pairs])
        chords = ints(new_pairs).reshape(-1, 2)
        self.graph = graph_of(
            self.graph.states, np.append(self.graph.u, chords[:, 0]), np.append(self.graph.v, chords[:, 1])
        )
        self.clusters = clusters_of(
            self.graph,
            np.append(np.diff(old.scope_start), [3] * len(fresh)),
            np.append(old.scopes, fresh),
            np.append(np.diff(old.table_start), [0] * len(fresh)),
            old.tables,
            np.append(old.link_edge, links),
        )
        self.dual = Dual(
            _padded(self.dual.to_node, self.graph.message_start),
            _padded(self.dual.to_edge, self.clusters.message_start),
            self.dual.node,
            _padded(self.dual.edge_sum, self.graph.edge_start),
        )
        self._schedule()

    def settle_loop(self, ears: Sequence[Triangle], poll: Callable[[], None]) -> None:
        """Minimise over a whole triangulated cycle at once, which lowers the bound by at least d(C).

        `ears` are its added triplets as (end, tip, end), in the order that they were cut off. The beliefs
        are collected into the last one and spread back in proportion to the edges behind each side.
        """
        behind: dict[tuple[int, int], int] = {}
        collect = []
        spread = []
        for number, (a, tip, b) in enumerate(ears, start=1):
            triplet = triplet_of((a, tip, b))
            chord = pair_of(a, b)
            sides = list(itertools.combinations(triplet, 2))
            weights = [behind.get(side, 1) for side in sides]
            spread.append((triplet, [weight / sum(weights) for weight in weights]))
            if number < len(ears):
                collect.append((triplet, [float(side == chord) for side in sides]))
                behind[chord] = sum(weights)
        turns = collect + spread[::-1]
        order = ints([self.triplets[triplet] for triplet, _ in turns])
        shares = np.array([share for _, share in turns])
        for first, last in blocks(starts(self._work[order])):
            poll()
            mplp.update_clusters(
                self.graph, self.clusters, self.dual, self._scratch, order[first:last], shares[first:last].ravel()
            )

    def _schedule(self) -> None:
        """Index the current layout, and cut each kind of update into blocks between which a run can stop."""
        clusters = self.clusters
        self._neighbours = neighbours_of(self.graph)
        self._scratch = mplp.scratch_for(self.graph, clusters)
        self._work: Ints = cluster_sizes(self.graph, clusters) * np.diff(clusters.link_start)
        self._cluster_blocks = [np.arange(*block, dtype=np.int64) for block in blocks(starts(self._work))]
        neighbour_work = np.diff(self.graph.edge_start)[self._neighbours.edge]
        self._variable_blocks = list(blocks(starts(neighbour_work)[self._neighbours.start]))
        self._edge_blocks = list(blocks(self.graph.edge_start))


def _padded(values: Floats, start: Ints) -> Floats:
    return values if len(values) == start[-1] else np.concatenate((values, np.zeros(start[-1] - len(values))))
