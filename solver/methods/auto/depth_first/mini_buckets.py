"""Mini-bucket elimination (after Dechter and Rish): variable elimination with a limit on the size of a table.

A variable's *bucket* holds the tables in which it is eliminated first. Where their sum would be too large, the bucket
is split, and each part is minimised over the variable by itself. That gives a lower bound. The parts are first made to
agree on the variables that they all share, which makes the bound much better (after Ihler and others).

Each part's minimum is a new table, a *message*, which goes to a later bucket. One last bucket gets the constants.
"""

import dataclasses
from collections.abc import Callable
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
    stride_in,
    widened,
    with_room,
)
from solver.support.arrays import Ints, MutableInts, ints, starts
from solver.support.calls import blocks
from solver.support.kernels import fill, helper, kernel

# Rough nanoseconds to add one entry of one table to a sum.
_ENTRY_WORK = 2


class _Parts(NamedTuple):
    """How the buckets are split. Buckets are numbered by their turn in the order."""

    bucket: MutableInts
    """For each table, the one that it lies in."""
    message: MutableInts
    """For each table, the message of its part."""
    message_start: MutableInts
    """For each bucket, the first of the messages that it sends."""
    first_table: MutableInts
    next_table: MutableInts
    """Each bucket's tables as a linked list, widest first."""


@helper
def _arity(network: Network, table: int) -> int:
    return int(network.scope_start[table + 1] - network.scope_start[table])


@helper
def _place(network: Network, parts: _Parts, turn_of: Ints, table: int) -> None:
    bucket = len(turn_of)
    for variable in network.scopes[network.scope_start[table] : network.scope_start[table + 1]]:
        bucket = min(bucket, turn_of[variable])
    parts.bucket[table] = bucket
    parts.message[table] = -1
    before, after = -1, parts.first_table[bucket]
    while after >= 0 and _arity(network, after) > _arity(network, table):
        before, after = after, parts.next_table[after]
    parts.next_table[table] = after
    if before < 0:
        parts.first_table[bucket] = table
    else:
        parts.next_table[before] = table


@kernel
def _split(network: Network, order: Ints, turn_of: Ints, largest: int, parts: _Parts, scope: MutableInts) -> None:
    """Lay out every message. Each part takes the widest tables that fit into `largest` entries, and at least one."""
    message = parts.message_start[0]
    for table in range(message):
        _place(network, parts, turn_of, table)
    for bucket in range(len(order)):
        leader = parts.first_table[bucket]
        while leader >= 0:
            scope[0] = order[bucket]
            arity = 1
            size = float(network.states[order[bucket]])
            table = leader
            while table >= 0:
                if parts.message[table] < 0:
                    wider, growth = widened(network, table, scope, arity)
                    if table == leader or growth == 1 or size * growth <= largest:
                        arity = wider
                        size *= growth
                        parts.message[table] = message
                table = parts.next_table[table]
            append_table(network, message, scope[1:arity])
            _place(network, parts, turn_of, message)
            message += 1
            while leader >= 0 and parts.message[leader] >= 0:
                leader = parts.next_table[leader]
        parts.message_start[bucket + 1] = message


@helper
def _sum_part(network: Network, parts: _Parts, bucket: int, message: int, joint: Joint) -> int:
    """Sum one part. The joint's scope must start with the bucket's variable. Returns its length."""
    arity = 1 + _arity(network, message)
    for axis in range(1, arity):
        joint.scope[axis] = network.scopes[network.scope_start[message] + axis - 1]
    size = network.states[joint.scope[0]] * (network.table_start[message + 1] - network.table_start[message])
    fill(joint.costs[:size], 0)
    table = parts.first_table[bucket]
    while table >= 0:
        if parts.message[table] == message:
            add_to_joint(network, table, joint, arity)
        table = parts.next_table[table]
    return arity


@helper
def _shared_scope(network: Network, first: int, last: int, scope: MutableInts) -> int:
    """Write from `scope[1]` the variables that all these messages have, and return where they end."""
    arity = 1
    for variable in network.scopes[network.scope_start[first] : network.scope_start[first + 1]]:
        message = first
        while message < last and stride_in(network, message, variable):
            message += 1
        if message == last:
            scope[arity] = variable
            arity += 1
    return arity


@kernel
def _send(
    network: Network, order: Ints, parts: _Parts, joint: Joint, agreed: MutableInts, ceiling: int, begin: int, end: int
) -> None:
    """Compute the messages of these buckets. The table after the last message is scratch space."""
    spare = parts.message_start[len(order)]
    for bucket in range(begin, end):
        first, last = parts.message_start[bucket], parts.message_start[bucket + 1]
        is_split = last - first > 1
        joint.scope[0] = order[bucket]
        append_table(network, spare, joint.scope[: _shared_scope(network, first, last, joint.scope) if is_split else 0])
        least = network.costs[network.table_start[spare] : network.table_start[spare + 1]]
        fill(agreed[: len(least)], 0)
        # The first time round adds up the parts' minima on their shared variables. The second gives each its share.
        for is_sending in range(1 - is_split, 2):
            for message in range(first, last):
                arity = _sum_part(network, parts, bucket, message, joint)
                if is_split:
                    minimise_onto(network, spare, joint, arity, ceiling)
                    for at in range(len(least)):
                        if not is_sending:
                            agreed[at] = min(agreed[at] + least[at], FORBIDDEN)
                        elif agreed[at] < ceiling:
                            least[at] = int(agreed[at] / (last - first)) - least[at]
                        else:
                            least[at] = FORBIDDEN
                if is_sending:
                    if is_split:
                        add_to_joint(network, spare, joint, arity)
                    minimise_onto(network, message, joint, arity, ceiling)


@dataclasses.dataclass(frozen=True, eq=False)
class Plan:
    """The parts of every bucket, before any message is computed."""

    network: Network
    """With the messages as further tables, but no room for their costs."""
    order: Ints
    parts: _Parts

    @property
    def table_count(self) -> int:
        """With the messages."""
        return int(self.parts.message_start[-1])

    @property
    def entries(self) -> int:
        """Of all tables and messages."""
        return int(self.network.table_start[self.table_count])

    @property
    def is_split(self) -> bool:
        """If not, the bound is the optimum."""
        return bool((np.diff(self.parts.message_start) > 1).any())

    @property
    def part_sizes(self) -> Ints:
        """The entries of the sum from which each message comes."""
        message_start = self.parts.message_start
        sizes = np.diff(self.network.table_start[message_start[0] : message_start[-1] + 1])
        return ints(sizes * np.repeat(self.network.states[self.order], np.diff(message_start)))

    @property
    def work_start(self) -> Ints:
        """The running total of the buckets' work."""
        message_start, message = self.parts.message_start, self.parts.message[: self.table_count]
        terms = np.bincount(message[message >= 0], minlength=self.table_count)[message_start[0] :]
        counts = np.diff(message_start)
        passes = np.where(np.repeat(counts, counts) > 1, 2 * terms + 5, terms + 1)
        return ints(starts(_ENTRY_WORK * passes * self.part_sizes)[message_start - message_start[0]])


def plan(network: Network, order: Ints, largest: int) -> Plan:
    """Split the buckets into parts of at most `largest` entries, or of one table's if that has more."""
    table_count, links = len(network.scope_start) - 1, len(network.scopes)
    # Each part takes one variable out of at least one table, so there are at most as many messages as links.
    widest = max(largest.bit_length(), int(np.diff(network.scope_start).max(initial=0)))
    roomy = with_room(network._replace(costs=network.costs[:0]), links + 1, (links + 1) * widest, 0)
    bucket, message, next_table = np.empty((3, table_count + links), dtype=np.int64)
    parts = _Parts(bucket, message, np.full(len(order) + 1, table_count), np.full(len(order) + 1, -1), next_table)
    _split(roomy, order, np.argsort(order), largest, parts, np.empty(len(order) + 1, dtype=np.int64))
    return Plan(roomy._replace(costs=network.costs), order, parts)


def with_messages(planned: Plan, ceiling: int, poll: Callable[[], None]) -> Network:
    """The network's tables, followed by the messages."""
    largest = int(planned.part_sizes.max(initial=1))
    network = with_room(planned.network, 0, 0, planned.entries - len(planned.network.costs) + largest)
    joint, agreed = joint_for(network, largest), np.empty(largest, dtype=np.int64)
    for begin, end in blocks(planned.work_start):
        poll()
        _send(network, planned.order, planned.parts, joint, agreed, ceiling, begin, end)
    scope_start, table_start = (each[: planned.table_count + 1] for each in (network.scope_start, network.table_start))
    return Network(network.states, scope_start, network.scopes[: scope_start[-1]], table_start, network.costs)
