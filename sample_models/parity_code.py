"""A parity-check code that can be drawn with no crossing, and the model that decodes it.

The bits lie in a triangle, and are numbered row by row from its top. The bottom row is free. Each bit above it is the
sum, modulo 2, of the two below, so each upright triple of neighbours is a check.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from solver import Model

# The gallery's own member. Its relaxation is loose, and the paper's method finds the cycles that prove the sent word.
SIZE = 5
SEED = 108
# The noise flips this share of the bits. It is about where the relaxation of a small code starts to fail.
_NOISE = 0.2
_EVEN = np.where(np.indices((2, 2, 2)).sum(axis=0) % 2, -np.inf, 0.0)


def _places(size: int) -> list[tuple[int, int]]:
    """Each bit's row, and its place in that row."""
    return [(row, place) for row in range(size) for place in range(row + 1)]


def _checks(size: int) -> list[tuple[int, int, int]]:
    """Each bit but the bottom row's, with the two below it."""
    return [(bit, bit + row + 1, bit + row + 2) for bit, (row, _) in enumerate(_places(size - 1))]


def _encoded(message: Sequence[int]) -> list[int]:
    checks = _checks(len(message))
    word = [0] * len(checks) + list(message)
    for above, left, right in reversed(checks):
        word[above] = word[left] ^ word[right]
    return word


def codewords(size: int) -> list[list[int]]:
    """Every word that passes all the checks."""
    return [_encoded(message) for message in itertools.product((0, 1), repeat=size)]


def transmission(size: int, seed: int) -> tuple[list[int], list[int]]:
    """A random codeword, and that word as it is received."""
    random = np.random.default_rng(seed)
    sent = _encoded(random.integers(2, size=size).tolist())
    noise = set(random.choice(len(sent), round(_NOISE * len(sent)), replace=False).tolist())
    return sent, [value ^ (bit in noise) for bit, value in enumerate(sent)]


def decoding_model(size: int, received: Sequence[int]) -> Model:
    """A point for each bit that is as it was received. A check forbids an odd number of 1s."""
    places = _places(size)
    tables = [((bit,), np.eye(2)[value]) for bit, value in enumerate(received)]
    positions = [(place - row / 2, -row * math.sqrt(3) / 2) for row, place in places]
    return Model.from_tables([*tables, *((check, _EVEN) for check in _checks(size))], positions=positions)


def parity_code(size: int, seed: int) -> Model:
    """Decode a noisy word of the code whose bottom row has `size` bits."""
    _, received = transmission(size, seed)
    return decoding_model(size, received)
