"""Seeded families of models. Each takes a size and a seed, and has one point to make."""

import dataclasses
import itertools
import math

import numpy as np

from solver import Model
from solver.support.arrays import Floats

# The grid of magnets has the shape of the page's picture. With these shares of leaning magnets and of edges that want
# their ends alike, its frustration comes in patches.
_MAGNETS_HEIGHT = 5 / 8
_MAGNETS_LEANING = 0.5
_MAGNETS_ALIKE = 0.7


def _coupling(weight: float, states: int = 2) -> Floats:
    """Score |weight| for agreeing if it is positive, and for differing if it is negative."""
    same = np.eye(states)
    return abs(weight) * (same if weight > 0 else 1 - same)


def _circle(count: int) -> Floats:
    angles = math.pi / 2 - 2 * math.pi * np.arange(count) / count
    return np.column_stack((np.cos(angles), np.sin(angles)))


def _round_about(count: int) -> list[tuple[int, int]]:
    return [(variable, (variable + 1) % count) for variable in range(count)]


def triangle() -> Model:
    """Example 1 of the paper: three variables that each want to differ from the other two."""
    return Model.from_tables({pair: _coupling(-1) for pair in _round_about(3)}, positions=_circle(3))


def ring(size: int, seed: int) -> Model:
    """One long cycle with an odd number of edges that want their ends to differ."""
    random = np.random.default_rng(seed)
    weights = random.uniform(0.5, 2.0, size).round(2)
    weights[random.choice(size, size // 8 * 2 + 1, replace=False)] *= -1
    tables = zip(_round_about(size), map(_coupling, weights), strict=True)
    return Model.from_tables(tables, positions=_circle(size))


def _grid_pairs(size: int, *, wrap: bool = False) -> list[tuple[int, int]]:
    """Row by row. The order decides which random table each edge gets, so links depend on it."""
    last, wraps, pairs = size - 1, wrap and size > 2, []
    for here, (row, column) in enumerate(itertools.product(range(size), repeat=2)):
        ways = (row < last, size), (column < last, 1), (wraps and row == 0, last * size), (wraps and column == 0, last)
        pairs += [(here, here + step) for is_open, step in ways if is_open]
    return pairs


def _grid_positions(size: int) -> list[tuple[int, int]]:
    return [(column, -row) for row in range(size) for column in range(size)]


def spin_glass(size: int, seed: int) -> Model:
    """A square Ising grid with couplings of either sign and weak fields."""
    random = np.random.default_rng(seed)
    tables: dict[tuple[int, ...], Floats] = {
        pair: _coupling(round(random.normal(0, 1.5), 2)) for pair in _grid_pairs(size)
    }
    tables |= {(variable,): np.array([0, round(random.normal(0, 0.15), 2)]) for variable in range(size * size)}
    return Model.from_tables(tables, positions=_grid_positions(size))


def magnets(size: int, seed: int) -> Model:
    """A wide grid in whole points. Half of its magnets lean one way, which leaves only part of it in doubt."""
    random = np.random.default_rng(seed)
    count = size * max(2, round(size * _MAGNETS_HEIGHT))
    tables: list[tuple[tuple[int, ...], Floats]] = []
    for magnet in range(count):
        if random.random() < _MAGNETS_LEANING:
            favourite = np.eye(2)[random.integers(2)]
            tables.append(((magnet,), favourite * round(random.uniform(2, 6))))
    for magnet in range(count):
        right = [magnet + 1] if magnet % size < size - 1 else []
        below = [magnet + size] if magnet + size < count else []
        for neighbour in right + below:
            points = int(random.integers(1, 6))
            wants_alike = random.random() < _MAGNETS_ALIKE
            tables.append(((magnet, neighbour), _coupling(points if wants_alike else -points)))
    positions = [(magnet % size, -(magnet // size)) for magnet in range(count)]
    model = Model.from_tables(tables, states=[2] * count, positions=positions)
    return dataclasses.replace(model, state_names=(("↑", "↓"),))


def torus_cut(size: int, seed: int) -> Model:
    """Max-cut on a torus with weights of +1 and -1. It has no fields, so every node belief ties."""
    random = np.random.default_rng(seed)
    tables = {pair: random.choice((-1, 1)) * (1 - np.eye(2)) for pair in _grid_pairs(size, wrap=True)}
    return Model.from_tables(tables, positions=_grid_positions(size))


def three_states(size: int, seed: int) -> Model:
    """A grid of three-state variables with random tables."""
    random = np.random.default_rng(seed)
    tables = {pair: random.normal(0, 1, (3, 3)).round(1) for pair in _grid_pairs(size)}
    # Centred rows and columns leave no variable a preference of its own, so that the cycles decide.
    centred = {pair: (table - table.mean(0) - table.mean(1, keepdims=True)).round(1) for pair, table in tables.items()}
    return Model.from_tables(centred, positions=_grid_positions(size))


def triads(size: int, seed: int) -> Model:
    """A sparse network whose triangles carry a factor of three variables, as in protein interaction."""
    import networkx as nx  # slow to import

    random = np.random.default_rng(seed)
    network = nx.powerlaw_cluster_graph(size, 2, 0.35, seed=seed)
    tables: dict[tuple[int, ...], Floats] = {
        (a, b): _coupling(round(random.normal(0, 1.2), 2)) for a, b in network.edges
    }
    tables |= {(variable,): np.array([0, round(random.normal(0, 0.1), 2)]) for variable in network}
    all_alike = np.zeros((2, 2, 2))
    all_alike[0, 0, 0] = all_alike[1, 1, 1] = 0.6
    tables |= {tuple(clique): all_alike for clique in nx.enumerate_all_cliques(network) if len(clique) == 3}
    return Model.from_tables(tables)


def triangulated_hexagon() -> Model:
    """A frustrated hexagon whose chords are indifferent, so that no triangle is frustrated."""
    weights = (1.5, 1.0, -2.0, 1.2, 1.8, 1.4)
    tables = dict(zip(_round_about(6), map(_coupling, weights), strict=True))
    tables |= {chord: np.zeros((2, 2)) for chord in ((0, 2), (2, 4), (0, 4))}
    return Model.from_tables(tables, positions=_circle(6))


def figure_eight() -> Model:
    """Two loops through one three-state hub. The left is content only in state 2, the right only in 0 or 1."""
    is_zero, is_one = np.array([[0, 1], [1, 0], [1, 0]]), np.array([[1, 0], [0, 1], [1, 0]])
    tables = {
        ("hub", "a"): 2 * is_zero,
        ("a", "b"): _coupling(1.5),
        ("hub", "b"): 2 * is_one,
        ("hub", "d"): 2 * is_zero,
        ("d", "e"): _coupling(-1),
        ("hub", "e"): 2 * is_one,
    }
    return Model.from_tables(tables, positions=[(0, 0), (-1.2, 0.6), (-1.2, -0.6), (1.2, 0.6), (1.2, -0.6)])


def paired_states() -> Model:
    """Example 1 with each state doubled: only the split {0, 1} against {2, 3} shows the frustration."""
    table = np.kron(_coupling(-1), np.ones((2, 2)))
    return Model.from_tables(dict.fromkeys(_round_about(3), table), positions=_circle(3))


def complete_cut(size: int) -> Model:
    """Max-cut on a complete graph. From five variables on, no set of cycles closes the gap."""
    pairs = itertools.combinations(range(size), 2)
    return Model.from_tables({pair: _coupling(-1) for pair in pairs}, positions=_circle(size))
