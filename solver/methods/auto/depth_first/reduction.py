"""Eliminate the variables that have few neighbours, and add each table to a wider one that covers it.

Minimising over a variable replaces its tables by one on its neighbours. Where that one is small, the problem gets
smaller and its bounds get stronger, and a search never branches on what follows from other choices. Chains and trees
vanish altogether. The replaced tables are kept, to give each eliminated variable its best state afterwards.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from solver.methods.auto.depth_first.network import (
    FORBIDDEN,
    Joint,
    Network,
    add_to_joint,
    append_table,
    joint_for,
    minimise_onto,
    selected,
    stride_in,
    widened,
    with_room,
)
from solver.support.arrays import Ints, MutableInts
from solver.support.kernels import fill, helper, kernel

# The fate of a table that has not been eliminated with a variable.
_IN_USE = -1
_MERGED = -2


class _Index(NamedTuple):
    """Each variable's tables as a linked list, newest first. A link is a place in the network's `scopes`."""

    first_link: MutableInts
    next_link: MutableInts
    table_of_link: MutableInts
    degree: MutableInts
    """The length of each list."""
    fate: MutableInts
    """For each table: `_IN_USE`, `_MERGED`, or the variable with which it was eliminated."""
    refused_at: MutableInts
    """For each variable, the size of table that its neighbours are known to exceed."""


@helper
def _covering(network: Network, index: _Index, table: int) -> int:
    """A table in use that has all the variables of this one, or -1."""
    scope = network.scopes[network.scope_start[table] : network.scope_start[table + 1]]
    rarest = scope[0]
    for variable in scope:
        if index.degree[variable] < index.degree[rarest]:
            rarest = variable
    if len(scope) == 1:
        return int(rarest)
    link = index.first_link[rarest]
    while link >= 0:
        other = index.table_of_link[link]
        shared = 0
        while shared < len(scope) and stride_in(network, other, scope[shared]):
            shared += 1
        if shared == len(scope) and index.fate[other] == _IN_USE:
            return int(other)
        link = index.next_link[link]
    return -1


@helper
def _admit(network: Network, index: _Index, table: int, joint: Joint) -> None:
    """Add a table to one that covers it, or else enter it in its variables' lists."""
    first, last = network.scope_start[table], network.scope_start[table + 1]
    wider = _covering(network, index, table) if table >= len(network.states) and last > first else -1
    if wider < 0:
        for link in range(first, last):
            variable = network.scopes[link]
            index.table_of_link[link] = table
            index.next_link[link] = index.first_link[variable]
            index.first_link[variable] = link
            index.degree[variable] += 1
        return
    arity = network.scope_start[wider + 1] - network.scope_start[wider]
    for axis in range(arity):
        joint.scope[axis] = network.scopes[network.scope_start[wider] + axis]
    costs = network.costs[network.table_start[wider] : network.table_start[wider + 1]]
    add_to_joint(network, table, Joint(joint.scope, costs, joint.outer, joint.inner), arity)
    index.fate[table] = _MERGED


@helper
def _neighbourhood(network: Network, index: _Index, variable: int, most: int, scope: MutableInts) -> tuple[int, int]:
    """Write the variable and its neighbours. Returns their number and the neighbours' joint states, up to `most`."""
    scope[0] = variable
    arity = size = 1
    link = index.first_link[variable]
    while link >= 0 and size <= most:
        table = index.table_of_link[link]
        link = index.next_link[link]
        if index.fate[table] == _IN_USE:
            arity, growth = widened(network, table, scope, arity)
            size *= int(growth)
    return arity, size


@kernel
def _reduce(
    network: Network, widest_first: Ints, index: _Index, joint: Joint, largest: int, ceiling: int, order: MutableInts
) -> int:
    """Write the eliminated variables in `order`, and return their number. Each appends one table."""
    for table in widest_first:
        _admit(network, index, table, joint)
    count = 0
    most = 1  # the cheapest go first, since each makes its neighbours cheaper
    while True:
        count_before = count
        for variable in range(len(network.states)):
            if index.fate[variable] != _IN_USE or index.refused_at[variable] == most:
                continue
            index.refused_at[variable] = most
            arity, size = _neighbourhood(network, index, variable, most, joint.scope)
            if size > most:
                continue
            fill(joint.costs[: size * network.states[variable]], 0)
            link = index.first_link[variable]
            while link >= 0:
                if index.fate[index.table_of_link[link]] == _IN_USE:
                    index.fate[index.table_of_link[link]] = variable
                    add_to_joint(network, index.table_of_link[link], joint, arity)
                link = index.next_link[link]
            result = len(widest_first) + count
            append_table(network, result, joint.scope[1:arity])
            minimise_onto(network, result, joint, arity, ceiling)
            _admit(network, index, result, joint)
            for other in joint.scope[1:arity]:
                index.refused_at[other] = 0
            order[count] = variable
            count += 1
        if count == count_before:
            if most >= largest:
                return count
            most = min(2 * most, largest)


@kernel
def _choose_backwards(network: Network, index: _Index, order: Ints, chosen: MutableInts, totals: MutableInts) -> None:
    """Give each eliminated variable, last first, its best state given those of its neighbours."""
    for turn in range(len(order) - 1, -1, -1):
        variable = order[turn]
        chosen[variable] = 0
        fill(totals[: network.states[variable]], 0)
        link = index.first_link[variable]
        while link >= 0:
            table = index.table_of_link[link]
            link = index.next_link[link]
            if index.fate[table] != variable:
                continue
            entry = 0
            for other in network.scopes[network.scope_start[table] : network.scope_start[table + 1]]:
                entry = entry * network.states[other] + chosen[other]
            entry += network.table_start[table]
            stride = stride_in(network, table, variable)
            for state in range(network.states[variable]):
                totals[state] = min(totals[state] + network.costs[entry + state * stride], FORBIDDEN)
        for state in range(network.states[variable]):
            if totals[state] < totals[chosen[variable]]:
                chosen[variable] = state


@dataclasses.dataclass(frozen=True, eq=False)
class Reduction:
    """What is left of a network, and the way back."""

    core: Network
    constant: int
    """An assignment of the core costs this much more in the whole network."""
    variables: Ints
    """The whole network's number for each variable of the core."""
    _whole: Network
    _index: _Index
    _order: Ints

    def completed(self, assignment: Ints) -> Ints:
        """The best assignment of the whole network that agrees with one of the core."""
        chosen = np.zeros(len(self._whole.states), dtype=np.int64)
        chosen[self.variables] = assignment
        totals = np.empty(self._whole.states.max(), dtype=np.int64)
        _choose_backwards(self._whole, self._index, self._order, chosen, totals)
        return chosen


def reduce(network: Network, largest: int, ceiling: int) -> Reduction:
    """Eliminate variables for as long as one leaves a table of at most `largest` entries."""
    count, table_count = len(network.states), len(network.scope_start) - 1
    free = int(np.count_nonzero(network.states > 1))  # the others have no neighbours, and leave one entry each
    whole = with_room(network, count, free * largest.bit_length(), count + free * largest)
    next_link, table_of_link = np.empty((2, len(whole.scopes)), dtype=np.int64)
    degree, refused_at = np.zeros((2, count), dtype=np.int64)
    fate = np.full(table_count + count, _IN_USE)
    index = _Index(np.full(count, -1), next_link, table_of_link, degree, fate, refused_at)
    joint = joint_for(network, max(largest * int(network.states.max()), int(np.diff(network.table_start).max())))
    widest_first = np.concatenate(
        (np.arange(count), count + np.argsort(-np.diff(network.scope_start)[count:], stable=True))
    )
    order = np.empty(count, dtype=np.int64)
    eliminated = _reduce(whole, widest_first, index, joint, largest, ceiling, order)

    in_use = index.fate[: table_count + eliminated] == _IN_USE
    is_constant = np.diff(whole.scope_start[: len(in_use) + 1]) == 0
    constant = sum(whole.costs[whole.table_start[: len(in_use)][is_constant]].tolist())
    core = selected(whole, in_use & ~is_constant)
    return Reduction(core, min(constant, FORBIDDEN), np.flatnonzero(in_use[:count]), whole, index, order[:eliminated])
