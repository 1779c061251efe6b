"""What the edge lists share: binary variables, and a weight for each of some pairs."""

import numpy as np

from solver.formats.text.decoding import quoted
from solver.model.model import Model
from solver.model.pairs import pair_parts
from solver.support.arrays import Floats, Ints

AGREE = (1.0, 0.0, 0.0, 1.0)
DIFFER = (0.0, 1.0, 1.0, 0.0)


def pair_model(
    names: tuple[str, ...], ends: Ints, weights: Floats, pattern: tuple[float, float, float, float], notices: list[str]
) -> Model:
    """Each row of `ends` scores its weight times the 2 x 2 `pattern`. A loop scores the pattern's diagonal."""
    loops = ends[ends[:, 0] == ends[:, 1], 0]
    if len(loops):
        notices.append(
            f"Edges from a node to itself decide nothing: {len(loops)}, such as at {quoted(names[loops[0]])}."
        )
    point_out_repeats(names, ends, notices)
    diagonal = (pattern[0], pattern[3])
    return Model(**pair_parts(names, ends, weights, pattern, diagonal))


def point_out_repeats(names: tuple[str, ...], ends: Ints, notices: list[str]) -> None:
    """Add a notice if a pair is listed more than once."""
    keys = np.sort(ends.min(axis=1) * len(names) + ends.max(axis=1))
    repeats = keys[1:][keys[1:] == keys[:-1]]
    if len(repeats):
        pair = " and ".join(quoted(names[node]) for node in divmod(int(repeats[0]), len(names)))
        notices.append(
            f"Added up the weights of pairs that are listed again, in either order: {len(repeats)}, such as {pair}."
        )
