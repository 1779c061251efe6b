"""AND/OR branch and bound (after Marinescu and Dechter): solve independent parts separately, and remember them.

Variables are decided in the reverse of an elimination order. That order arranges them in a tree, in which the subtrees
of a variable share no table once it and its ancestors are decided. So each is searched by itself. A subtree's optimum
depends only on its *context*, the ancestors that share a table with it, and is cached under their states.

The bound comes from mini-buckets. A state's *excess* is the cost of its variable's bucket less that of the messages
which the bucket sends. Each message is added once and taken off once, so an assignment's cost is the sum of its
excesses. None is negative, so the sum so far is a lower bound, and a subtree with no split bucket can always avoid any.
"""

import copy
import dataclasses
import math
from typing import NamedTuple

import numpy as np

from solver.methods.auto.depth_first.mini_buckets import Plan
from solver.methods.auto.depth_first.network import FORBIDDEN, Network, strides_of
from solver.methods.auto.depth_first.propagating import Outcome
from solver.support.arrays import Ints, MutableInts, group, ints, owners, starts
from solver.support.kernels import fill, helper, kernel, wrapping_product

# The places in `_Stack.counters`.
_WORK, _AT, _TOP, _IS_ENTERING = range(4)
# A slot of the cache holds a key, a cost, and the state that has this cost, or -1 if it is only a lower bound.
_SLOT = 3
_LARGEST_KEY = 1 << 62
# Knuth's multiplier, as a signed number. It spreads neighbouring keys over the cache.
_SCATTER = -7046029254386353131
# Rough nanoseconds: for a node, for reading one table or the cache, and for one variable of either.
_NODE_WORK = 20
_READ_WORK = 12
_LINK_WORK = 1
_PAUSED, _FOUND, _EXHAUSTED = int(Outcome.PAUSED), int(Outcome.FOUND), int(Outcome.EXHAUSTED)


@dataclasses.dataclass(frozen=True, eq=False)
class Tree:
    """The tree of an elimination order. Its nodes are the turns of the order, and then a root of one state."""

    order: Ints
    parent: Ints
    context_start: Ints
    contexts: Ints
    """Empty for a node that is not worth caching."""
    subtree_sizes: Ints


def tree_of(network: Network, order: Ints) -> Tree:
    """A node's parent is the first node of its context to be eliminated."""
    count = len(order)
    turns, scope_start = np.argsort(order)[network.scopes].tolist(), network.scope_start.tolist()
    contexts: list[set[int]] = [set() for _ in range(count + 1)]
    for table in range(count, len(scope_start) - 1):
        scope = turns[scope_start[table] : scope_start[table + 1]]
        contexts[min(scope)].update(scope)
    parents, subtree_sizes = [], [1] * (count + 1)
    for node in range(count):
        contexts[node].discard(node)
        parents.append(min(contexts[node], default=count))
        contexts[parents[node]] |= contexts[node]
        subtree_sizes[parents[node]] += subtree_sizes[node]

    states = network.states[order].tolist()
    cached: list[list[int]] = []
    for node, parent in enumerate(parents):
        # A node whose context is its parent's and the parent is only ever reached in one way.
        can_recur = len(contexts[node]) <= len(contexts[parent]) and subtree_sizes[node] > 1
        has_key = math.prod(states[each] for each in contexts[node]) * (count + 1) < _LARGEST_KEY
        cached.append(sorted(contexts[node]) if can_recur and has_key else [])
    context_start = starts([*map(len, cached), 0])
    return Tree(
        order, ints(parents), context_start, ints([each for own in cached for each in own]), ints(subtree_sizes)
    )


class _Nodes(NamedTuple):
    """The tree and its tables. A node's *terms* are the tables of its bucket, and then the messages that it sends."""

    states: Ints
    state_start: Ints
    parent: Ints
    child_start: Ints
    children: Ints
    """Smallest subtree first, and without those that have no split bucket."""
    context_start: Ints
    contexts: Ints
    term_start: Ints
    terms: Ints
    own_stride: Ints
    """For each term; 0 for a message that the node sends."""
    table_start: Ints
    costs: Ints
    link_start: Ints
    link_node: Ints
    link_stride: Ints


def _nodes_of(tree: Tree, planned: Plan, network: Network) -> _Nodes:
    count, table_count = len(tree.order), planned.table_count
    message_start, bucket = planned.parts.message_start, planned.parts.bucket[:table_count]
    is_inexact = [*(np.diff(message_start) > 1).tolist(), False]
    for node, parent in enumerate(tree.parent.tolist()):
        is_inexact[parent] |= is_inexact[node]
    searched = np.flatnonzero(is_inexact[:count])
    searched = searched[np.argsort(tree.subtree_sizes[searched], stable=True)]
    child_start, by_parent = group(tree.parent[searched], count + 1)

    link_node, link_stride, table_of_link = (
        np.argsort(tree.order)[network.scopes],
        strides_of(network),
        owners(network.scope_start),
    )
    is_own = link_node == bucket[table_of_link]
    own_stride = np.ones(table_count, dtype=np.int64)
    own_stride[table_of_link[is_own]] = link_stride[is_own]
    messages = np.arange(message_start[0], table_count)
    term_start, by_node = group(np.append(bucket, owners(message_start)), count + 1)
    states = np.append(network.states[tree.order], 1)
    return _Nodes(
        states,
        starts(states),
        tree.parent,
        child_start,
        searched[by_parent],
        tree.context_start,
        tree.contexts,
        term_start,
        np.append(np.arange(table_count), messages)[by_node],
        np.append(own_stride, np.zeros_like(messages))[by_node],
        network.table_start,
        network.costs,
        network.scope_start,
        link_node,
        link_stride,
    )


class _Stack(NamedTuple):
    """A node is on the current path at most once, so its frame of the recursion is its place in these arrays."""

    counters: MutableInts
    chosen: MutableInts
    budget: MutableInts
    """The search of the subtree may stop once it is known to cost this much."""
    best: MutableInts
    best_state: MutableInts
    total: MutableInts
    """The chosen state's excess, and the costs of the children that are done."""
    next_child: MutableInts
    key: MutableInts
    excess: MutableInts
    """For each state; forbidden once it has been tried."""
    cache: MutableInts


@helper
def _write_excess(nodes: _Nodes, stack: _Stack, node: int) -> None:
    excess = stack.excess[nodes.state_start[node] : nodes.state_start[node + 1]]
    fill(excess, 0)
    stack.chosen[node] = 0
    work = _NODE_WORK
    for term in range(nodes.term_start[node], nodes.term_start[node + 1]):
        table = nodes.terms[term]
        entry = nodes.table_start[table]
        for link in range(np.uint64(nodes.link_start[table]), np.uint64(nodes.link_start[table + 1])):
            entry += stack.chosen[np.uint64(nodes.link_node[link])] * nodes.link_stride[link]
        work += _READ_WORK + len(excess) + _LINK_WORK * (nodes.link_start[table + 1] - nodes.link_start[table])
        stride = nodes.own_stride[term]
        for state in range(len(excess)):
            cost = nodes.costs[np.uint64(entry + state * stride)]
            if stride:
                excess[state] = min(excess[state] + cost, FORBIDDEN)
            elif excess[state] < FORBIDDEN:
                excess[state] -= cost
    stack.counters[_WORK] += work


@helper
def _key(nodes: _Nodes, stack: _Stack, node: int) -> int:
    """A number for the node and the states of its context, or -1 if it is not cached."""
    context = nodes.contexts[nodes.context_start[node] : nodes.context_start[node + 1]]
    if not len(context):
        return -1
    key = 0
    for other in context:
        key = key * nodes.states[np.uint64(other)] + stack.chosen[np.uint64(other)]
    stack.counters[_WORK] += 4 * _READ_WORK + _LINK_WORK * len(context)
    return key * len(nodes.states) + node


@helper
def _slot(stack: _Stack, key: int) -> int:
    return _SLOT * (((wrapping_product(key, _SCATTER) >> 32 & 0xFFFFFFFF) * (len(stack.cache) // _SLOT)) >> 32)


@helper
def _enter(nodes: _Nodes, stack: _Stack, node: int) -> bool:
    """Begin a subtree, unless the cache has the answer."""
    key = stack.key[node] = _key(nodes, stack, node)
    if key >= 0:
        slot = _slot(stack, key)
        if stack.cache[slot] == key and (stack.cache[slot + 2] >= 0 or stack.cache[slot + 1] >= stack.budget[node]):
            stack.best[node] = stack.cache[slot + 1]
            stack.best_state[node] = stack.cache[slot + 2]
            return False
    _write_excess(nodes, stack, node)
    stack.best[node] = stack.total[node] = FORBIDDEN
    return True


@helper
def _next_child(nodes: _Nodes, stack: _Stack, node: int) -> int:
    """The child to search next, under this state or the next that can win, or -1 when the subtree is done."""
    excess = stack.excess[nodes.state_start[node] : nodes.state_start[node + 1]]
    while True:
        limit = min(stack.budget[node], stack.best[node])
        if stack.total[node] < limit and stack.next_child[node] < nodes.child_start[node + 1]:
            child = nodes.children[stack.next_child[node]]
            stack.next_child[node] += 1
            stack.budget[child] = limit - stack.total[node]
            return int(child)
        if stack.total[node] < stack.best[node]:
            stack.best[node] = stack.total[node]
            stack.best_state[node] = stack.chosen[node]
        state = 0
        for other in range(1, len(excess)):
            if excess[other] < excess[state]:
                state = other
        if excess[state] >= min(limit, stack.best[node]):
            stack.best[node] = min(stack.best[node], excess[state])
            return -1
        stack.chosen[node] = state
        stack.total[node] = excess[state]
        stack.next_child[node] = nodes.child_start[node]
        excess[state] = FORBIDDEN


@kernel
def _search(nodes: _Nodes, stack: _Stack, until: int) -> int:
    """Solve the subtree of the top node. A subtree's `best` is its optimum if under its budget, else a lower bound.

    The top is first the root. If that has an optimum, each other node takes a turn as the top, parents first, to
    choose its state. Most find it in the cache.
    """
    counters = stack.counters
    root = len(nodes.states) - 1
    while counters[_WORK] < until:
        node = counters[_AT]
        if not counters[_IS_ENTERING] or _enter(nodes, stack, node):
            child = _next_child(nodes, stack, node)
            if child >= 0:
                counters[_AT] = child
                counters[_IS_ENTERING] = 1
                continue
            if stack.key[node] >= 0:
                slot = _slot(stack, stack.key[node])
                stack.cache[slot] = stack.key[node]
                stack.cache[slot + 1] = stack.best[node]
                stack.cache[slot + 2] = stack.best_state[node] if stack.best[node] < stack.budget[node] else -1
        if node != counters[_TOP]:
            stack.total[nodes.parent[node]] += stack.best[node]
            counters[_AT] = nodes.parent[node]
            counters[_IS_ENTERING] = 0
            continue
        if node == root and stack.best[node] >= stack.budget[node]:
            return _EXHAUSTED
        stack.chosen[node] = stack.best_state[node]
        if node == 0:
            return _FOUND
        counters[_AT] = counters[_TOP] = node - 1
        counters[_IS_ENTERING] = 1
        stack.budget[node - 1] = stack.best[nodes.parent[node - 1]] + 1
    return _PAUSED


class DecomposingSearch:
    """One search with one set of messages, which can be paused and copied. What it finds is the optimum."""

    def __init__(self, tree: Tree, planned: Plan, network: Network, slots: int) -> None:
        """`network` has the plan's messages, and the cache gets this many `slots`."""
        self._order = tree.order
        self._nodes = _nodes_of(tree, planned, network)
        chosen, budget, best, best_state, total, next_child, key = np.zeros((7, len(tree.order) + 1), dtype=np.int64)
        excess = np.zeros(self._nodes.state_start[-1], dtype=np.int64)
        counters, cache = np.zeros(_IS_ENTERING + 1, dtype=np.int64), np.full(_SLOT * slots, -1)
        self._stack = _Stack(counters, chosen, budget, best, best_state, total, next_child, key, excess, cache)
        self._cutoff: int | None = None
        constants = np.flatnonzero(np.diff(network.scope_start) == 0)
        self.least_cost: int = sum(network.costs[network.table_start[constants]].tolist())
        """The mini-buckets' lower bound."""

    def copy(self) -> "DecomposingSearch":
        """An independent search at the same node."""
        twin = copy.copy(self)
        twin._stack = _Stack._make(each.copy() for each in self._stack)
        return twin

    @property
    def size(self) -> int:
        """Roughly the bytes that a copy holds, or keeps alive."""
        return self._stack.cache.nbytes + self._nodes.costs.nbytes

    @property
    def work(self) -> int:
        """All that it has done."""
        return int(self._stack.counters[_WORK])

    @property
    def found(self) -> tuple[Ints, int]:
        """The optimal assignment, and its cost."""
        return self._stack.chosen[np.argsort(self._order)], int(self._stack.best[-1])

    def run(self, cutoff: int, work: int) -> Outcome:
        """Search on for about this much work. With a new cutoff it starts again, but keeps its cache."""
        stack = self._stack
        if cutoff != self._cutoff:
            self._cutoff = stack.budget[-1] = cutoff
            stack.counters[[_AT, _TOP, _IS_ENTERING]] = len(self._order), len(self._order), 1
        return Outcome(_search(self._nodes, stack, self.work + work))
