"""The explorer's own graphs and searches for near points, against scipy's."""

import numpy as np
import pytest
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from explorer.runs.positions.adjacency import Adjacency
from explorer.runs.positions.nearby import Nearby, close_pairs, to_nearest_other

SEEDS = range(12)


def random_graph(seed):
    """From scattered pieces to dense, with loops and repeated edges."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 150))
    u, v = random.integers(count, size=(2, count * seed // 3))
    matrix = coo_array(((u != v) * 1.0, (u, v)), shape=(count, count))
    return Adjacency.of(count, u, v), ((matrix + matrix.T) > 0).tocsr()


def random_points(seed):
    """Spread out, on a grid with repeats, in a line, or in clusters that are far apart."""
    random = np.random.default_rng(seed)
    points = random.uniform(-5, 5, (200, 2))
    return [points, points.round(), points * [1, 0], points / 1e3 + 1e4 * random.integers(2, size=(200, 2))][seed % 4]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_graph_has_scipys_edges_and_pieces(seed):
    graph, matrix = random_graph(seed)
    dense, nodes = matrix.toarray(), np.random.default_rng(seed).permutation(len(graph))[::2]
    assert np.array_equal(graph.pairs(), dense.nonzero())
    assert np.array_equal(graph.among(nodes).pairs(), dense[nodes][:, nodes].nonzero())
    assert np.array_equal(graph.joins(nodes, nodes[::-1]), dense[nodes, nodes[::-1]])
    pieces = np.unique(graph.components(), return_inverse=True)[1]
    assert np.array_equal(pieces, csgraph.connected_components(matrix)[1])
    assert graph.breadth_first(0, 20) == csgraph.breadth_first_order(matrix, 0)[0][:20].tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_distances_are_dijkstras_to_the_last_digit(seed):
    graph, matrix = random_graph(seed)
    u, v = graph.pairs()
    lengths = np.sqrt(1 + u * v % 7)
    assert np.array_equal(graph.hops_from(1), csgraph.dijkstra(matrix, indices=1, unweighted=True))
    assert np.array_equal(graph.distances(lengths), csgraph.dijkstra(coo_array((lengths, (u, v)), shape=matrix.shape)))


@pytest.mark.parametrize("seed", SEEDS)
def test_near_points_are_those_of_a_kd_tree(seed):
    points = random_points(seed)
    tree, spots = KDTree(points), np.random.default_rng(seed).uniform(-9, 9, (30, 4, 2))
    assert Nearby(points, 0.7).room_at(spots) == pytest.approx(np.minimum(tree.query(spots)[0], 0.7))
    assert list(map(tuple, close_pairs(points, 1.0))) == sorted(tree.query_pairs(1.0))
    assert to_nearest_other(points) == pytest.approx(tree.query(points, k=2)[0][:, 1])


def test_points_that_all_coincide_have_no_room():
    assert to_nearest_other(np.ones((3, 2))).tolist() == [0, 0, 0]
