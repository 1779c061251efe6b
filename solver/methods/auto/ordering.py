"""An order in which to eliminate variables: greedy least fill-in, tried several times with ties shaken."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from solver.dual.graph import Graph
from solver.methods.auto import tuning
from solver.support.arrays import Floats, Ints, MutableFloats, MutableInts, ints
from solver.support.kernels import helper, kernel, wrapping_product, wrapping_sum

# The graph is kept as a matrix of bits.
_MOST_VARIABLES = 8192
_BITS = 1 << np.arange(64, dtype=np.int64)  # the last is negative, which a shift in plain Python is not
_LARGEST_TABLE = 1 << 23
# Elimination keeps its choices for the way back, at a byte or two for each entry.
MOST_ENTRIES = 1 << 27
# A variable with more neighbours than this has a table beyond any allowance.
_MOST_NEIGHBOURS = 40
# In a variable's rank, the logarithm of its table's size counts for this many added edges: it only breaks ties.
_SIZE_WEIGHT = 0.1


@dataclasses.dataclass(frozen=True)
class Ordering:
    """The best order found, and the steps that finding it took."""

    variables: tuple[int, ...]
    """Those that have an edge."""
    entries: float
    """What eliminating them visits. Where the search gave up, a number that they exceed."""
    work: int


@helper
def _bit_count(word: int) -> int:
    word = wrapping_sum(word, -((word >> 1) & 0x5555555555555555))
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    return (wrapping_product((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F, 0x0101010101010101) >> 56) & 0xFF


@helper
def _list_shared(joined: Ints, words: int, a: int, b: int, members: MutableInts) -> int:
    """Write the variables joined to both `a` and `b`, and return their number."""
    count = 0
    for place in range(words):
        word = joined[a * words + place] & joined[b * words + place]
        while word:
            one_less = wrapping_sum(word, -1)
            members[count] = 64 * place + _bit_count(~word & one_less)
            word &= one_less
            count += 1
    return count


@helper
def _rank(joined: Ints, words: int, sizes: Floats, variable: int, near: MutableInts) -> float:
    """The edges that eliminating a variable would add, plus a little for the size of its table."""
    count = _list_shared(joined, words, variable, variable, near)
    size = sizes[variable]
    missing = 0
    if count > _MOST_NEIGHBOURS:
        return np.inf
    for other in near[:count]:
        size *= sizes[other]
        for place in range(words):
            missing += _bit_count(joined[variable * words + place] & ~joined[other * words + place])
    return (missing - count) / 2 + _SIZE_WEIGHT * math.log(size)


@kernel
def _order_greedily(
    joined: MutableInts,
    sizes: Floats,
    shake: Floats,
    limit: float,
    order: MutableInts,
    rank: MutableFloats,
    near: MutableInts,
    scratch: MutableInts,
) -> tuple[float, int]:
    """Returns the entries, or something over `limit` as soon as they pass it, and the work done."""
    count = len(sizes)
    words = len(joined) // count
    entries = 0.0
    work = 0
    for variable in range(count):
        rank[variable] = shake[variable] + _rank(joined, words, sizes, variable, scratch)
    for turn in range(count):
        variable = 0
        for other in range(count):
            if rank[other] < rank[variable]:
                variable = other
        if rank[variable] == np.inf:
            return np.inf, work
        degree = _list_shared(joined, words, variable, variable, near)
        size = sizes[variable]
        for a in near[:degree]:
            size *= sizes[a]
            joined[a * words + (variable >> 6)] &= ~_BITS[variable & 63]
            for b in near[:degree]:
                if a < b and not joined[a * words + (b >> 6)] >> (b & 63) & 1:
                    for shared in scratch[: _list_shared(joined, words, a, b, scratch)]:
                        rank[shared] -= 1
                    joined[a * words + (b >> 6)] |= _BITS[b & 63]
                    joined[b * words + (a >> 6)] |= _BITS[a & 63]
        entries += size + MOST_ENTRIES if size > _LARGEST_TABLE else size
        work += 100 + count + 4 * degree * degree * (words + 4)
        if entries > limit:
            break
        order[turn] = variable
        rank[variable] = np.inf
        for a in near[:degree]:
            rank[a] = shake[a] + _rank(joined, words, sizes, a, scratch)
    return entries, work


def _as_bits(count: int, u: Ints, v: Ints) -> Ints:
    words = count // 64 + 1
    ends, others = np.append(u, v), np.append(v, u)
    joined = np.zeros(count * words, dtype=np.int64)
    np.bitwise_or.at(joined, ends * words + (others >> 6), _BITS[others & 63])  # a shift could have 32 bits
    return joined


def _try_order(joined: Ints, sizes: Floats, shake: Floats, limit: float) -> tuple[Ints, float, int]:
    order, near, scratch = np.empty((3, len(sizes)), dtype=np.int64)
    entries, work = _order_greedily(joined.copy(), sizes, shake, limit, order, np.empty(len(sizes)), near, scratch)
    return order, entries, work + tuning.WORK_PER_ORDER + len(joined)


def narrow_order(
    states: Ints, pairs: tuple[Ints, Ints], allowance: float, random: np.random.Generator, poll: Callable[[], None]
) -> Ordering:
    """The best order of all variables that this much work finds, however dear. It is empty if the graph is too wide."""
    if not 0 < len(states) <= _MOST_VARIABLES:
        return Ordering((), math.inf, 0)
    joined, sizes = _as_bits(len(states), *pairs), states.astype(np.float64)
    best, fewest, work = ints([]), math.inf, 0
    while work == 0 or work < min(fewest, allowance):
        poll()
        shake = random.random(len(sizes)) * (tuning.ORDER_SHAKE if work else 0.0)
        order, entries, spent = _try_order(joined, sizes, shake, fewest)
        work += spent
        if entries < fewest:
            best, fewest = order, entries
    return Ordering(tuple(best.tolist()), fewest, work)


def order_for(graph: Graph, affordable: float, random: np.random.Generator, poll: Callable[[], None]) -> Ordering:
    """Look for an order of at most `affordable` entries, for about as many steps as the best so far has entries."""
    variables, ends = np.unique(np.concatenate((graph.u, graph.v)), return_inverse=True)
    count = len(variables)
    if not 0 < count <= _MOST_VARIABLES:
        return Ordering((), math.inf if count else 0.0, 0)
    joined = _as_bits(count, *np.split(ends, 2))
    sizes = graph.states[variables].astype(np.float64)
    best = ints([])
    fewest = tuning.ORDER_HOPE * affordable
    work = 0
    while work == 0 or (len(best) and work < min(fewest, affordable)):
        poll()
        shake = random.random(count) * (tuning.ORDER_SHAKE if work else 0.0)
        order, entries, spent = _try_order(joined, sizes, shake, fewest)
        work += spent
        if entries < fewest:
            best, fewest = variables[order], entries
    return Ordering(tuple(best.tolist()), fewest, work)
