"""A relaxation written out as a sparse linear programme (Eq. 4), with its cycle inequalities as extra rows.

    maximise    the sum over the variables, edges and clusters c, and over x_c, of theta_c(x_c) mu_c(x_c)
    subject to  mu_i(x_i) - sum over x_j of mu_ij(x_i, x_j) = 0                     dual: delta_{ij->i}(x_i)
                mu_ij(x_i, x_j) - sum over c's other variables of mu_c(x_c) = 0     dual: delta_{c->ij}(x_i, x_j)
                sum outside F of differ_ij - sum over F of differ_ij >= 1 - |F|     dual: lambda_{C,F,pi}

where differ_ij is the sum of mu_ij over the entries with pi_i(x_i) != pi_j(x_j). The vector mu has a column for each
allowed entry of each variable, edge and cluster, and each such block is a probability distribution. There is a row
for each message and each multiplier, so the programme's dual variables are the relaxation's.
"""

import itertools
from typing import NamedTuple

import numpy as np

from solver.dual.beliefs import Beliefs
from solver.dual.graph import Clusters, Graph, cluster_sizes
from solver.dual.inequalities import Inequalities
from solver.dual.relaxation import Relaxation
from solver.support.arrays import (
    Flags,
    Floats,
    Indices,
    Ints,
    MutableIndices,
    MutableInts,
    group,
    ints,
    owners,
    row_maxima,
    starts,
)
from solver.support.kernels import kernel

# In units: beliefs that differ by less are tied, and those that differ by more are kept apart by a penalty.
_TIED = 1e-9
_WIDEST_ORDINARY = 256.0
# Differences are capped at this quantile of the blocks' widest ones, so that a few wide blocks do not set the scale.
_CAP_QUANTILE = 0.75
# The share of the mean difference that step sizes start from. It affects only the speed of convergence.
_SPREAD_SHARE = 0.3


class Rows(NamedTuple):
    """Rows of +1 and -1: row r has +1 at `columns[bounds[2r]:bounds[2r + 1]]`, and -1 up to `bounds[2r + 2]`."""

    bounds: Ints
    columns: Indices
    target: Floats


def _stacked(upper: Rows, lower: Rows) -> Rows:
    if not len(lower.target):
        return upper
    bounds = np.concatenate((upper.bounds, lower.bounds[1:] + upper.bounds[-1]))
    return Rows(bounds, np.concatenate((upper.columns, lower.columns)), np.concatenate((upper.target, lower.target)))


def written_size(relaxation: Relaxation) -> int:
    """Roughly the nonzeros that the programme would have, before any inequality."""
    graph, clusters = relaxation.graph, relaxation.clusters
    return int(2 * graph.edge_start[-1] + cluster_sizes(graph, clusters) @ np.diff(clusters.link_start))


def cluster_slots(graph: Graph, clusters: Clusters) -> tuple[Ints, Ints]:
    """For every cluster entry and each of its links: the entry, and the message that it falls under."""
    start = starts(cluster_sizes(graph, clusters))
    arity = np.diff(clusters.scope_start)
    owner = owners(start)
    entries = [ints([])]
    slots = [ints([])]
    for width in np.unique(arity).tolist():
        entry = np.flatnonzero(arity[owner] == width)
        cluster = owner[entry]
        sizes = [graph.states[clusters.scopes[clusters.scope_start[cluster] + axis]] for axis in range(width)]
        rest = entry - start[cluster]
        digits: list[Ints] = []
        for size in reversed(sizes):
            rest, digit = np.divmod(rest, size)
            digits.insert(0, digit)
        for link, (i, j) in enumerate(itertools.combinations(range(width), 2)):
            entries.append(entry)
            slots.append(clusters.message_start[clusters.link_start[cluster] + link] + digits[i] * sizes[j] + digits[j])
    return np.concatenate(entries), np.concatenate(slots)


@kernel
def _write_edge_rows(graph: Graph, live: Flags, column_of: Ints, bounds: MutableInts, columns: MutableIndices) -> None:
    """A message adds to the belief that it is sent to, and takes from the entries that it comes from."""
    half = count = 0
    for edge in range(len(graph.u)):
        u = graph.u[edge]
        v = graph.v[edge]
        table = graph.node_start[len(graph.states)] + graph.edge_start[edge]
        rows, width = graph.states[u], graph.states[v]
        for slot in range(rows + width):
            if live[graph.message_start[edge] + slot]:
                if slot < rows:
                    receiver = graph.node_start[u] + slot
                    first = table + slot * width
                    stride = 1
                    senders = width
                else:
                    receiver = graph.node_start[v] + slot - rows
                    first = table + slot - rows
                    stride = width
                    senders = rows
                if column_of[receiver] >= 0:
                    columns[count] = column_of[receiver]
                    count += 1
                bounds[half + 1] = count
                for entry in range(first, first + senders * stride, stride):
                    if column_of[entry] >= 0:
                        columns[count] = column_of[entry]
                        count += 1
                bounds[half + 2] = count
                half += 2


@kernel
def _write_cycle_rows(
    graph: Graph, inequalities: Inequalities, column_of: Ints, bounds: MutableInts, columns: MutableIndices
) -> None:
    """Only the entries where the partitions differ are written: those that agree are one minus their sum."""
    start, edges, rows, columns_alone, in_f, _ = inequalities
    count = 0
    for index in range(len(start) - 1):
        for negative in range(2):
            for step in range(start[index], start[index + 1]):
                if in_f[step] == negative:
                    edge = edges[step]
                    entry = graph.edge_start[edge]
                    for x in range(graph.states[graph.u[edge]]):
                        for y in range(graph.states[graph.v[edge]]):
                            if (x == rows[step]) != (y == columns_alone[step]) and column_of[entry] >= 0:
                                columns[count] = column_of[entry]
                                count += 1
                            entry += 1
            bounds[2 * index + negative + 1] = count


class Programme:
    """The columns and consistency rows of a relaxation, which last until its states or clusters change."""

    def __init__(self, relaxation: Relaxation, beliefs: Beliefs) -> None:
        self.relaxation = relaxation
        graph, clusters, dual, base = relaxation.graph, relaxation.clusters, relaxation.dual, relaxation.potentials
        sizes = cluster_sizes(graph, clusters)
        self._cluster_start = starts(sizes)
        self._links = cluster_slots(graph, clusters)
        self._tables = np.zeros(self._cluster_start[-1])
        self._tables[np.repeat(np.diff(clusters.table_start) > 0, sizes)] = clusters.tables
        self._beliefs = np.concatenate((beliefs.node, beliefs.edge, self._cluster_beliefs()))
        self.allowed = self._beliefs > -np.inf
        """Which entries have a column: the variables', then the edges', then the clusters'."""
        edge_at = len(base.node)
        cluster_at = len(base.node) + len(beliefs.edge)
        self.objective = np.concatenate(
            (base.node, base.edge, np.zeros(len(beliefs.edge) - len(base.edge)), self._tables)
        )[self.allowed]
        before = starts(self.allowed)
        column_of = np.where(self.allowed, before[:-1], -1)
        self.block_start = before[
            np.concatenate((graph.node_start[:-1], edge_at + graph.edge_start[:-1], cluster_at + self._cluster_start))
        ]
        self.node_columns = int(before[edge_at])
        self._edge_column = column_of[edge_at:cluster_at]

        self._live = np.concatenate((dual.to_node, dual.to_edge)) < np.inf
        self.consistency = _stacked(self._edge_rows(column_of), self._cluster_rows(column_of[edge_at:]))

    def _edge_rows(self, column_of: Ints) -> Rows:
        graph = self.relaxation.graph
        live = self._live[: len(self.relaxation.dual.to_node)]
        count = int(live.sum())
        bounds = np.zeros(2 * count + 1, dtype=np.int64)
        columns = np.empty(count + 2 * len(self._edge_column), dtype=np.uint32)
        _write_edge_rows(graph, live, column_of, bounds, columns)
        return Rows(bounds, columns[: bounds[-1]], np.zeros(count))

    def _cluster_rows(self, column_of: Ints) -> Rows:
        """Like the edges' rows. `column_of` starts at the edges' entries."""
        graph = self.relaxation.graph
        clusters = self.relaxation.clusters
        entries, slots = self._links
        live = self._live[graph.message_start[-1] :]
        own = np.arange(clusters.message_start[-1])
        shift = np.repeat(
            graph.edge_start[clusters.link_edge] - clusters.message_start[:-1], np.diff(clusters.message_start)
        )
        half = np.concatenate((2 * own, 2 * slots + 1))
        column = column_of[np.concatenate((own + shift, graph.edge_start[-1] + entries))]
        present = (column >= 0) & live[half >> 1]
        bounds, order = group(2 * starts(live)[half[present] >> 1] + (half[present] & 1), 2 * int(live.sum()))
        return Rows(bounds, column[present][order].astype(np.uint32), np.zeros(len(bounds) // 2))

    @property
    def is_empty(self) -> bool:
        """Whether some block has no allowed entry, so that nothing is feasible."""
        return bool((np.diff(self.block_start) == 0).any())

    def rows(self) -> Rows:
        """The consistency rows, which equal their target, then the inequalities' rows, which are at least theirs."""
        graph, inequalities = self.relaxation.graph, self.relaxation.inequalities
        count = len(inequalities.multiplier)
        room = (graph.states[graph.u] + graph.states[graph.v])[inequalities.edge].sum()
        bounds = np.zeros(2 * count + 1, dtype=np.int64)
        columns = np.empty(room, dtype=np.uint32)
        _write_cycle_rows(graph, inequalities, self._edge_column, bounds, columns)
        target = 1.0 - np.bincount(owners(inequalities.start), inequalities.in_f, count)
        return _stacked(self.consistency, Rows(bounds, columns[: bounds[-1]], np.asarray(target)))

    def read_duals(self) -> Floats:
        """The relaxation's messages and multipliers, one for each row."""
        dual = self.relaxation.dual
        return np.concatenate(
            (np.concatenate((dual.to_node, dual.to_edge))[self._live], self.relaxation.inequalities.multiplier)
        )

    def write_duals(self, duals: Floats) -> None:
        """Set the relaxation's messages and multipliers."""
        dual = self.relaxation.dual
        clusters = self.relaxation.clusters
        equalities = len(self.consistency.target)
        messages = np.full(len(self._live), np.inf)
        messages[self._live] = duals[:equalities]
        dual.to_node[:], dual.to_edge[:] = np.split(messages, [len(dual.to_node)])
        self.relaxation.inequalities.multiplier[:] = duals[equalities:]
        # MPLP leaves every cluster's belief peaking at 0, and the pictures count on that: send the peak to an edge.
        shift = np.zeros(len(clusters.link_edge))
        shift[clusters.link_start[:-1]] = row_maxima(self._cluster_beliefs(), self._cluster_start)
        dual.to_edge[:] += np.repeat(shift, np.diff(clusters.message_start))

    def spread(self, primal: Floats) -> Floats:
        """A vector of columns over all the entries, with 0 for those that have no column."""
        entries = np.zeros(len(self.allowed))
        entries[self.allowed] = primal
        return entries

    def sharp_marginals(self) -> Floats:
        """A start: in each block, equal weight on the entries whose belief is best."""
        block = owners(self.block_start)
        beliefs = self._beliefs[self.allowed]
        best = beliefs >= row_maxima(beliefs, self.block_start)[block] - self.relaxation.potentials.scale.tie_breaker
        return np.asarray(best / np.bincount(block, best)[block])

    def typical_spread(self) -> float:
        """The scale of the differences between the entries of a block, for step sizes."""
        scale = self.relaxation.potentials.scale
        if self.is_empty:
            return scale.unit
        beliefs = self._beliefs[self.allowed]
        below = np.repeat(row_maxima(beliefs, self.block_start), np.diff(self.block_start)) - beliefs
        widest = row_maxima(below, self.block_start)
        untied = widest[widest > _TIED * scale.unit]
        if not len(untied):
            return scale.unit
        # Penalties must not set the scale, nor must the many near ties.
        cap = min(float(np.quantile(untied, _CAP_QUANTILE)), _WIDEST_ORDINARY * scale.unit)
        return _SPREAD_SHARE * float(np.minimum(below, cap).mean())

    def _cluster_beliefs(self) -> Floats:
        entries, slots = self._links
        return np.asarray(self._tables - np.bincount(entries, self.relaxation.dual.to_edge[slots], len(self._tables)))
