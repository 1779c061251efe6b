"""A smoothed, accelerated descent on the dual. Unlike MPLP, it converges to the relaxation's optimum.

Each maximum of Eq. 2 is smoothed by a quadratic pull towards its last marginals, so that its maximiser is a
projection onto a simplex, and all messages and multipliers then take a gradient step: the primal-dual hybrid
gradient method. Halpern's anchoring accelerates it, with restarts. The pull fades as the marginals settle, so
there is no temperature to lower, and the marginals are what the cycle separation needs.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.dual.programme import Programme, Rows
from solver.support.arrays import BLOCK_WORK, Floats, Ints, MutableFloats, row_maxima
from solver.support.calls import even_blocks
from solver.support.kernels import helper, kernel, larger

# Steps between two tests for a restart. Measuring a step's length costs two more passes over the arrays.
_CHECK_EVERY = 40
# Restart once a step is a fifth as long as the first, or four fifths as long and growing again. Lengths are squared.
_SUFFICIENT_DECAY = 0.04
_NECESSARY_DECAY = 0.64
# A move this short is rounding, and says nothing about the balance.
_LEAST_MOVE = 1e-9
# One restart's estimate of the balance is noisy: keep it within these factors, and go half way there in logarithms.
_LEAST_REBALANCE = 0.1
_MOST_REBALANCE = 10.0
_REBALANCE_DAMPING = 0.5
# Unsigned indices need no wrap-around test, and stay unsigned only beside other unsigned numbers.
_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)


class _Side(NamedTuple):
    """The primal or the dual variables."""

    point: MutableFloats
    anchor: MutableFloats
    output: MutableFloats
    """The last plain step's result, which unlike `point` is feasible."""
    step: Floats


@helper
def _extent(bounds: Ints, row: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    at = np.uint64(2 * row)
    return np.uint64(bounds[at]), np.uint64(bounds[at + _ONE]), np.uint64(bounds[at + _TWO])


@helper
def _best_sums(values: MutableFloats, at: np.uint64) -> tuple[float, float, float, float]:
    """Of four values, the largest sum of one, two, three and all."""
    a, b, c, d = values[at], values[at + _ONE], values[at + _TWO], values[at + _THREE]
    left, right = larger(a, b), larger(c, d)
    return (
        larger(left, right),
        larger(larger(a + b, c + d), left + right),
        larger(a + b + right, c + d + left),
        a + b + c + d,
    )


@helper
def _shift(values: MutableFloats, first: np.uint64, last: np.uint64) -> float:
    """What to take off so that the positive values sum to one: the largest (sum of the best k, less 1) / k.

    The blocks of binary models are written out, since they then need no branch.
    """
    if last - first == 2:
        a, b = values[first], values[first + _ONE]
        return larger(larger(a, b) - 1.0, 0.5 * (a + b - 1.0))
    if last - first == 4:
        a, b, c, d = _best_sums(values, first)
        return larger(larger(a - 1.0, 0.5 * (b - 1.0)), larger((c - 1.0) * (1 / 3), 0.25 * (d - 1.0)))
    if last - first == 8:
        (a, b, c, d), (e, f, g, h) = _best_sums(values, first), _best_sums(values, first + _TWO + _TWO)
        one = larger(a, e) - 1.0
        two = (larger(larger(b, f), a + e) - 1.0) * (1 / 2)
        three = (larger(larger(c, g), larger(b + e, a + f)) - 1.0) * (1 / 3)
        four = (larger(larger(larger(d, h), b + f), larger(c + e, a + g)) - 1.0) * (1 / 4)
        five = (larger(larger(d + e, a + h), larger(c + f, b + g)) - 1.0) * (1 / 5)
        six, seven = (larger(larger(d + f, b + h), c + g) - 1.0) * (1 / 6), (larger(d + g, c + h) - 1.0) * (1 / 7)
        few, many = larger(larger(one, two), larger(three, four)), larger(larger(five, six), seven)
        return larger(few, larger(many, (d + h - 1.0) * (1 / 8)))
    shift = -np.inf
    previous = -1
    for at in range(first, last):
        shift = larger(shift, values[at] - 1.0)
    while True:
        total = -1.0
        count = 0
        for at in range(first, last):
            above = values[at] > shift
            total += values[at] * above
            count += above
        if count == 0 or 0 <= previous <= count:
            return shift
        shift = total / count
        previous = count


@helper
def _project(block_start: Ints, values: MutableFloats) -> None:
    for block in range(len(block_start) - 1):
        first, last = np.uint64(block_start[block]), np.uint64(block_start[block + 1])
        shift = _shift(values, first, last)
        if last - first == 4:
            for place in (first, first + _ONE, first + _TWO, first + _THREE):
                values[place] = larger(values[place] - shift, 0.0)
        else:
            for at in range(first, last):
                values[at] = larger(values[at] - shift, 0.0)


@kernel
def _iterate(
    rows: Rows,
    equalities: int,
    block_start: Ints,
    objective: Floats,
    primal: _Side,
    dual: _Side,
    belief: MutableFloats,
    reflected: MutableFloats,
    age: int,
    count: int,
) -> float:
    """Take `count` steps, `age` steps after a restart. Returns the squared length of the last.

    With A the programme's rows, mu of shape (columns,), and y, the messages and multipliers, of shape (rows,):

        b   = theta + A^T y
        mu' = the projection of mu + mu_step * b onto each block's simplex
        y'  = y - y_step * (A (2 mu' - mu) - target), with the multipliers kept at 0 or above
        z  <- (1 - pull) (2 z' - z) + pull * anchor,  for z = mu and z = y

    where pull = 1 / (2 + the steps since the restart).
    """
    bounds, columns, target = rows
    mu, mu_anchor, mu_output, mu_step = primal
    y, y_anchor, y_output, y_step = dual
    length = 0.0
    for turn in range(count):
        pull = 1.0 / (age + turn + 2)
        length = 0.0
        # 1. The beliefs.
        for column in range(len(mu)):
            belief[column] = objective[column]
        for row in range(len(y)):
            value = y[row]
            plus, minus, end = _extent(bounds, row)
            if minus - plus == 1 and end - minus == 2:  # every consistency row of a binary model
                belief[columns[plus]] += value
                belief[columns[minus]] -= value
                belief[columns[minus + _ONE]] -= value
            elif value != 0:
                for place in range(plus, minus):
                    belief[columns[place]] += value
                for place in range(minus, end):
                    belief[columns[place]] -= value
        # 2. The marginals climb them.
        for column in range(len(mu)):
            mu_output[column] = mu[column] + mu_step[column] * belief[column]
        _project(block_start, mu_output)
        for column in range(len(mu)):
            reflected[column] = 2.0 * mu_output[column] - mu[column]
        if turn == count - 1:
            for column in range(len(mu)):
                move = mu_output[column] - mu[column]
                length += move * move / mu_step[column]
        for column in range(len(mu)):
            mu[column] = reflected[column] + pull * (mu_anchor[column] - reflected[column])
        # 3. The messages and multipliers move against the violation of their rows.
        for row in range(len(y)):
            excess = -target[row]
            plus, minus, end = _extent(bounds, row)
            if minus - plus == 1 and end - minus == 2:
                excess += reflected[columns[plus]] - reflected[columns[minus]] - reflected[columns[minus + _ONE]]
            else:
                for place in range(plus, minus):
                    excess += reflected[columns[place]]
                for place in range(minus, end):
                    excess -= reflected[columns[place]]
            y_output[row] = larger(y[row] - y_step[row] * excess, 0.0 if row >= equalities else -np.inf)
        if turn == count - 1:
            for row in range(len(y)):
                move = y_output[row] - y[row]
                length += move * move / y_step[row]
        for row in range(len(y)):
            beyond = 2.0 * y_output[row] - y[row]
            y[row] = beyond + pull * (y_anchor[row] - beyond)
    return length


@kernel
def project_blocks(block_start: Ints, values: MutableFloats) -> None:
    """Replace each block by the nearest probability distribution."""
    _project(block_start, values)


def descend(
    programme: Programme, marginals: Floats, balance: float, steps: int, poll: Callable[[], None]
) -> tuple[Floats, float, int]:
    """Improve the relaxation's dual. Returns the new marginals, the new balance, and the nonzeros visited.

    `balance` is how far the duals move for a unit move of the marginals; it is re-estimated at each restart.
    """
    rows = programme.rows()
    duals = programme.read_duals()
    start = programme.block_start
    # These step sizes keep the scaled matrix's norm at most 1. A block's columns must share theirs.
    crowding = row_maxima(np.bincount(rows.columns, minlength=len(marginals)).astype(np.float64), start)
    primal_step = 1.0 / np.repeat(np.maximum(crowding, 1.0), np.diff(start))
    dual_step = 1.0 / np.maximum(np.diff(rows.bounds[::2]), 1.0)
    belief, reflected = np.empty_like(marginals), np.empty_like(marginals)
    size = len(rows.columns) + len(marginals)
    count = max(1, min(_CHECK_EVERY, BLOCK_WORK // size))
    done = 0
    while done < steps:
        primal = _Side(marginals.copy(), marginals, marginals.copy(), primal_step / balance)
        dual = _Side(duals.copy(), duals, duals.copy(), dual_step * balance)
        fixed = (rows, len(programme.consistency.target), start, programme.objective, primal, dual, belief, reflected)
        first = previous = _iterate(*fixed, 0, 1)
        age = 1
        while done + age < steps:
            for begin, end in even_blocks(count, size, poll):
                length = _iterate(*fixed, age + begin, end - begin)
            age += count
            if length <= _SUFFICIENT_DECAY * first or previous < length <= _NECESSARY_DECAY * first:
                break
            previous = length
        moved = math.sqrt(((primal.output - marginals) ** 2 / primal_step).sum())
        dual_moved = math.sqrt(((dual.output - duals) ** 2 / dual_step).sum())
        if moved > _LEAST_MOVE and dual_moved > _LEAST_MOVE * balance:
            correction = min(max(dual_moved / moved / balance, _LEAST_REBALANCE), _MOST_REBALANCE)
            balance *= correction**_REBALANCE_DAMPING
        marginals = primal.output
        duals = dual.output
        done += age
    programme.write_duals(duals)
    return marginals, balance, done * size
