"""Whether flipping every variable changes nothing, as in a cut, a signed network or an Ising model without fields."""

import itertools
import math
from collections import defaultdict

import numpy as np

from solver.dual.potentials import Potentials
from solver.support.arrays import Floats, Ints

# In units of the tolerance. What flipping changes may be this large, for tables whose numbers were rounded.
_NEGLIGIBLE = 1e-3


def _odd_part(tables: Floats) -> Floats | None:
    """What flipping changes in each row, halved. Reversing a flat table flips all its binary variables."""
    is_allowed = tables > -np.inf
    if not np.array_equal(is_allowed, is_allowed[:, ::-1]):
        return None
    allowed = np.where(is_allowed, tables, 0.0)
    return np.asarray((allowed - allowed[:, ::-1]) / 2)


def _in_spins(table: Floats, arity: int) -> Floats:
    """The coefficient of each product of the variables' spins, by the Walsh transform."""
    coefficients = table.reshape([2] * arity)
    for axis in range(arity):
        up, down = np.moveaxis(coefficients, axis, 0)
        coefficients = np.stack(((up + down) / 2, (up - down) / 2), axis=axis)
    return coefficients.ravel()


def is_mirrored(potentials: Potentials, tolerance: float) -> bool:
    """One table may be lopsided where others make up for it, as in a cut that is written as a QUBO."""
    graph, clusters = potentials.graph, potentials.clusters
    if np.any(graph.states != 2):
        return False
    node, edge = _odd_part(potentials.node.reshape(-1, 2)), _odd_part(potentials.edge.reshape(-1, 4))
    if node is None or edge is None:
        return False
    fields = node[:, 0].copy()
    np.add.at(fields, graph.u, (edge[:, 0] + edge[:, 1]) / 2)
    np.add.at(fields, graph.v, (edge[:, 0] - edge[:, 1]) / 2)
    longer: dict[tuple[int, ...], float] = defaultdict(float)
    for cluster, (first, last) in enumerate(itertools.pairwise(clusters.scope_start.tolist())):
        odd = _odd_part(clusters.tables[None, slice(*clusters.table_start[cluster : cluster + 2])])
        if odd is None:
            return False
        _add_products(clusters.scopes[first:last], _in_spins(odd[0], last - first), fields, longer)
    return math.fsum([*np.abs(fields).tolist(), *map(abs, longer.values())]) <= _NEGLIGIBLE * tolerance


def _add_products(scope: Ints, coefficients: Floats, fields: Floats, longer: dict[tuple[int, ...], float]) -> None:
    for product in np.flatnonzero(coefficients).tolist():
        members = scope[np.flatnonzero(np.unravel_index(product, [2] * len(scope)))].tolist()
        if len(members) == 1:
            fields[members[0]] += coefficients[product]
        elif members:
            longer[tuple(members)] += coefficients[product]
