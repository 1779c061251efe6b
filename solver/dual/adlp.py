"""ADLP (Meshi and Globerson, 2011): the alternating direction method of multipliers on the dual.

Each message has two copies, one seen by its receiver and one by its sender, and each sender's table of what it
sends is a variable too. The method alternates between the copies and pulls them together. Here edges both
send and receive, which the original's factors do not.
"""

import numpy as np

from solver.dual.programme import Programme
from solver.dual.relaxation import Relaxation
from solver.dual.smoothed import project_blocks
from solver.support.arrays import Floats, owners, starts
from solver.support.sparse import ZeroOneMatrix

# The senders' copies solve a block diagonal system with few distinct eigenvalues, from a warm start.
_CONJUGATE_GRADIENT_STEPS = 4
# A residual of this many units is rounding, and dividing by it would only add noise.
_SOLVED = 1e-15


class Adlp:
    """The method's state. Its bound does not fall at every iteration, but it converges to the optimum."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._programme = programme = Programme(relaxation, relaxation.beliefs())
        bounds, columns, target = programme.consistency
        width = len(programme.objective)
        sizes = np.diff(bounds)
        is_received = owners(bounds) % 2 == 0
        self._receive = ZeroOneMatrix(starts(sizes[0::2]), columns[is_received], width)
        self._send = ZeroOneMatrix(starts(sizes[1::2]), columns[~is_received], width)
        self._sends = np.arange(width) >= programme.node_columns
        self._copies = np.maximum(np.ones(len(target)) @ self._receive + self._sends, 1.0)
        self._penalty = 1.0 / programme.typical_spread()
        self._solved = (_SOLVED * relaxation.potentials.scale.unit) ** 2
        self._sent = programme.read_duals()
        self._message_price = np.zeros(len(target))
        self._table_price = np.zeros(width)

    def iterate(self) -> None:
        """One iteration. The prices are scaled by the penalty."""
        if self._programme.is_empty:
            return
        receive, send, penalty = self._receive, self._send, self._penalty
        message = self._sent - self._message_price
        table = (self._sent @ send - self._table_price) * self._sends
        marginals = (self._programme.objective + message @ receive - table) * penalty / self._copies
        project_blocks(self._programme.block_start, marginals)
        message -= receive @ marginals / penalty
        table += marginals * self._sends / penalty
        self._solve(message + self._message_price + send @ (table + self._table_price))
        self._message_price += message - self._sent
        self._table_price += table - self._sent @ send

    def _solve(self, wanted: Floats) -> None:
        """Move `_sent` towards the solution of (I + send send^T) sent = wanted, by conjugate gradients."""
        residual = wanted - self._sent - self._send @ (self._sent @ self._send)
        direction = residual.copy()
        size = float((residual * residual).sum())
        for _ in range(_CONJUGATE_GRADIENT_STEPS):
            if size < self._solved:
                return
            image = direction + self._send @ (direction @ self._send)
            step = size / float((direction * image).sum())
            self._sent += step * direction
            residual -= step * image
            previous = size
            size = float((residual * residual).sum())
            direction = residual + size / previous * direction

    def write(self) -> None:
        """Give the relaxation the current messages."""
        if not self._programme.is_empty:
            self._programme.write_duals(self._sent)
