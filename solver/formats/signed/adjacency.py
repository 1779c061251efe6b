"""The network of a square matrix, whichever file it came from."""

import numpy as np

from solver.formats.signed.network import Network
from solver.support.arrays import Floats, Ints
from solver.support.errors import InputError

# A computed matrix, such as one of correlations, is symmetric only to within rounding.
_SYMMETRY_TOLERANCE = 1e-12


def adjacency_network(names: tuple[str, ...], places: Ints, entries: Floats, notices: list[str]) -> Network:
    """The network whose matrix has these `entries`, at `places` that are all different: a row and a column each."""
    places = places[entries != 0]
    entries = entries[entries != 0]
    rows, columns = places.T
    by_rows, by_columns = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    is_mirrored = np.array_equal(places[by_rows], places[by_columns, ::-1])
    mirrored = entries[by_columns]
    places = places[by_rows]
    entries = entries[by_rows]
    if is_mirrored and np.allclose(entries, mirrored, rtol=_SYMMETRY_TOLERANCE, atol=0):
        notices.append("The matrix is symmetric, so each pair counts once.")
        upper = places[:, 0] <= places[:, 1]
        return Network(names, places[upper], entries[upper])
    if is_mirrored and np.array_equal(entries, -mirrored):
        raise InputError("the matrix is skew-symmetric, so the two entries of every pair cancel")
    notices.append("The matrix is not symmetric, so each entry counts as an edge of its own.")
    return Network(names, places, entries, is_triangle=bool((rows <= columns).all() or (rows >= columns).all()))
