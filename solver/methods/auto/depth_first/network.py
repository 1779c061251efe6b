"""Tables of costs whose sum is to be minimised, and the two operations that combine them.

Costs are whole numbers from 0, so moving them between tables loses nothing, however often it is done.
"""

from typing import NamedTuple

import numpy as np

from solver.support.arrays import Flags, Ints, MutableInts, ints, owners, starts
from solver.support.kernels import fill, helper

FORBIDDEN = 1 << 60
"""The cost of an entry that no assignment of interest has. Sums are capped here, so a few can be added safely."""
# The innermost loop over a table covers at least this many entries, so that starting it costs little.
_RUN = 64


class Network(NamedTuple):
    """Table i is the own table of variable i, so `table_start` also lays out the states. The others follow.

    The last variable of a scope varies fastest.
    """

    states: Ints
    scope_start: MutableInts
    scopes: MutableInts
    table_start: MutableInts
    costs: MutableInts


class Joint(NamedTuple):
    """Room for a sum of tables."""

    scope: MutableInts
    costs: MutableInts
    outer: MutableInts
    inner: MutableInts
    """Entry (a, b) of the sum reads a table at `outer[a] + inner[b]`."""


def joint_for(network: Network, entries: int) -> Joint:
    """Room for sums of up to this many entries."""
    costs, outer, inner = (np.empty(entries, dtype=np.int64) for _ in range(3))
    return Joint(np.empty(len(network.states) + 1, dtype=np.int64), costs, outer, inner)


def with_room(network: Network, tables: int, links: int, entries: int) -> Network:
    """A copy to which this many more tables, members of scopes and entries can be appended."""

    def longer(array: Ints, room: int) -> Ints:
        grown = np.empty(len(array) + room, dtype=np.int64)
        grown[: len(array)] = array
        return grown

    states, scope_start, scopes, table_start, costs = network
    return Network(
        states, longer(scope_start, tables), longer(scopes, links), longer(table_start, tables), longer(costs, entries)
    )


def selected(network: Network, chosen: Flags) -> Network:
    """Only the `chosen` ones of the first tables. Variables whose own tables are left out must be in no other."""
    count = len(network.states)
    arities, sizes = (np.diff(start[: len(chosen) + 1]) for start in (network.scope_start, network.table_start))
    scopes = network.scopes[: arities.sum()][np.repeat(chosen, arities)]
    costs = network.costs[: sizes.sum()][np.repeat(chosen, sizes)]
    numbers = starts(chosen[:count])
    return Network(
        network.states[chosen[:count]], starts(arities[chosen]), numbers[scopes], starts(sizes[chosen]), costs
    )


def strides_of(network: Network) -> Ints:
    """For each member of each scope, how far one of its states moves the table's entry."""
    after = network.scope_start[1:][owners(network.scope_start)] - np.arange(len(network.scopes)) - 1
    strides = np.ones(len(network.scopes), dtype=np.int64)
    for distance in range(1, int(after.max(initial=0)) + 1):
        places = np.flatnonzero(after == distance)
        strides[places] = strides[places + 1] * network.states[network.scopes[places + 1]]
    return strides


def pairs_of(network: Network) -> tuple[Ints, Ints]:
    """The two ends of each pair of variables that share a table, once for each such table."""
    table = owners(network.scope_start)
    firsts, seconds = [ints([])], [ints([])]
    for distance in range(1, int(np.diff(network.scope_start).max(initial=0))):
        places = np.flatnonzero(table[distance:] == table[:-distance])
        firsts.append(network.scopes[places])
        seconds.append(network.scopes[places + distance])
    return np.concatenate(firsts), np.concatenate(seconds)


@helper
def stride_in(network: Network, table: int, variable: int) -> int:
    """How far one state of the variable moves the table's entry; 0 if the table does not have it."""
    stride = 1
    for link in range(network.scope_start[table + 1] - 1, network.scope_start[table] - 1, -1):
        if network.scopes[link] == variable:
            return stride
        stride *= network.states[network.scopes[link]]
    return 0


@helper
def widened(network: Network, table: int, scope: MutableInts, arity: int) -> tuple[int, float]:
    """Append a table's other variables to a scope. Returns its new length, and how many times larger its table is."""
    growth = 1.0
    for variable in network.scopes[network.scope_start[table] : network.scope_start[table + 1]]:
        scope[arity] = variable
        at = 0
        while scope[at] != variable:
            at += 1
        if at == arity:
            arity += 1
            growth *= network.states[variable]
    return arity, growth


@helper
def append_table(network: Network, table: int, scope: Ints) -> None:
    """Lay out a table after the one before it. Its costs are not set."""
    size = 1
    for axis in range(len(scope)):
        network.scopes[network.scope_start[table] + axis] = scope[axis]
        size *= network.states[scope[axis]]
    network.scope_start[table + 1] = network.scope_start[table] + len(scope)
    network.table_start[table + 1] = network.table_start[table] + size


@helper
def _align(network: Network, table: int, joint: Joint, arity: int) -> tuple[int, int]:
    """Write the joint's `outer` and `inner` for one table, and return their lengths."""
    joint.outer[0] = network.table_start[table]
    joint.inner[0] = 0
    outer_count = inner_count = 1
    for axis in range(arity - 1, -1, -1):
        states = network.states[joint.scope[axis]]
        stride = stride_in(network, table, joint.scope[axis])
        is_inner = inner_count < _RUN
        offsets = joint.inner if is_inner else joint.outer
        count = inner_count if is_inner else outer_count
        for at in range(count, count * states):
            offsets[at] = offsets[at - count] + stride
        if is_inner:
            inner_count *= states
        else:
            outer_count *= states
    return outer_count, inner_count


@helper
def add_to_joint(network: Network, table: int, joint: Joint, arity: int) -> None:
    """Add a table to the sum over the first `arity` variables of the joint's scope, which must include its own."""
    outer_count, inner_count = _align(network, table, joint, arity)
    for a in range(outer_count):
        source = joint.outer[a]
        target = np.uint64(a * inner_count)
        for b in range(np.uint64(inner_count)):
            total = joint.costs[target + b] + network.costs[np.uint64(source + joint.inner[b])]
            joint.costs[target + b] = min(total, FORBIDDEN)


@helper
def minimise_onto(network: Network, table: int, joint: Joint, arity: int, ceiling: int) -> None:
    """Set a table to the sum's minimum over the variables that it lacks. Costs from `ceiling` up become forbidden."""
    fill(network.costs[network.table_start[table] : network.table_start[table + 1]], FORBIDDEN)
    outer_count, inner_count = _align(network, table, joint, arity)
    for a in range(outer_count):
        target = joint.outer[a]
        source = np.uint64(a * inner_count)
        for b in range(np.uint64(inner_count)):
            cost = joint.costs[source + b]
            entry = np.uint64(target + joint.inner[b])
            network.costs[entry] = min(network.costs[entry], cost if cost < ceiling else FORBIDDEN)
