"""Layouts and windows: legible, steady, and true to the model."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import spearmanr

import sample_models
from explorer.drawing import style
from explorer.drawing.lines import Lines, outlines_of
from explorer.drawing.window import canvas_for, draw_factors, window_on
from explorer.runs import table_edits
from explorer.runs.positions import Layout
from solver import Model


def model_of(graph, *, shuffled=False):
    """The model, and its graph with the variables' numbers as nodes."""
    numbers = np.random.default_rng(0).permutation(len(graph)).tolist() if shuffled else range(len(graph))
    graph = nx.relabel_nodes(graph, dict(zip(graph, numbers, strict=True)))
    return Model.from_tables(dict.fromkeys(graph.edges, np.eye(2)), states=[2] * len(graph)), graph


def turns(polygon):
    """The angle by which a closed walk turns at each corner."""
    sides = (np.roll(polygon, -1, axis=0) - polygon) @ [1, 1j]
    return np.angle(np.roll(sides, -1) / sides)


def pieces(path):
    return [part[:-1] for part in np.split(path, np.flatnonzero(np.isnan(path[:, 0])) + 1)[:-1]]


def area(polygon):
    x, y = polygon.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.fixture(scope="module")
def tangle():
    model, graph = model_of(nx.random_regular_graph(5, 800, seed=1))
    return Layout(model), graph


@pytest.mark.parametrize("length", [3, 4, 5, 9])
def test_an_excerpt_shows_its_cycle_as_an_open_polygon_with_neighbours_outside(tangle, length):
    layout, graph = tangle
    cycle = next(each for each in nx.simple_cycles(graph, length) if len(each) == length)
    window = window_on(layout, cycle=cycle)
    polygon = window.layout.positions[cycle]
    assert not window.whole
    assert np.abs(turns(polygon)).sum() == pytest.approx(2 * np.pi)  # only a convex polygon turns just once
    assert area(polygon) > 0.4 * np.ptp(polygon, axis=0).prod()
    others = sorted(set(window.variables.tolist()) - set(cycle))
    assert others
    assert set(others) <= nx.node_boundary(graph, cycle)
    for point in window.layout.positions[others]:
        fan = sum(area(np.array([point, a, b])) for a, b in zip(polygon, np.roll(polygon, 1, axis=0), strict=True))
        assert fan > area(polygon) + 0.01
    assert pdist(window.layout.positions[window.variables]).min() > 0.6

    again = window_on(Layout(model_of(nx.random_regular_graph(5, 800, seed=1))[0]), cycle=cycle)
    assert np.array_equal(again.layout.positions[cycle], polygon)
    assert window_on(layout, cycle=(cycle[1:] + cycle[:1])[::-1]) is window


def test_a_region_is_shown_in_full_with_a_map_and_coordinates_of_its_own(tangle):
    layout, graph = tangle
    region = list(nx.ego_graph(graph, 0, 3))
    window = window_on(layout, focus=region)
    assert set(region) < set(window.variables.tolist())
    assert pdist(window.layout.positions[window.variables]).min() > 0.6
    drawn = canvas_for(window).figure()["layout"]
    marks = next(shape for shape in drawn["shapes"] if shape["name"] == "map, shown")
    assert marks["path"].count("M") == len(window.variables)
    assert drawn["meta"]["plane"] != canvas_for(window_on(layout, focus=[1])).figure()["layout"]["meta"]["plane"]


@pytest.mark.parametrize(
    "graph", [nx.balanced_tree(2, 6), nx.hexagonal_lattice_graph(9, 16), nx.random_geometric_graph(200, 0.14, seed=2)]
)
def test_distances_on_the_page_follow_distances_in_the_graph(graph):
    model, graph = model_of(graph, shuffled=True)
    apart = pdist(Layout(model).positions)
    distance = nx.floyd_warshall_numpy(graph, range(len(graph)))[np.triu_indices(len(graph), 1)]
    assert spearmanr(apart, distance).statistic > 0.7
    assert apart.min() > 0.5


@pytest.mark.parametrize(
    "graph",
    [
        *map(nx.empty_graph, (1, 2, 3, 30)),
        *map(nx.path_graph, (3, 4, 50)),
        nx.star_graph(200),
        nx.complete_graph(4),
        nx.petersen_graph(),
        nx.hypercube_graph(4),
        nx.circulant_graph(30, [1, 7]),
        nx.disjoint_union_all([nx.cycle_graph(3)] * 12),
    ],
)
def test_awkward_graphs_keep_their_variables_apart(graph):
    positions = Layout(model_of(graph, shuffled=True)[0]).positions
    assert np.isfinite(positions).all()
    assert pdist(positions).min(initial=1) > 0.5


def test_dense_graphs_are_two_rows_or_a_circle():
    model, graph = model_of(nx.complete_bipartite_graph(9, 14), shuffled=True)
    heights = Layout(model).positions[:, 1]
    assert len(set(heights)) == 2
    assert all(heights[a] != heights[b] for a, b in graph.edges)
    positions = Layout(model_of(nx.gnp_random_graph(30, 0.6, seed=0))[0]).positions
    assert np.ptp(np.hypot(*(positions - positions.mean(axis=0)).T)) < 1e-9


@pytest.mark.parametrize(("shape", "shuffled"), [((3, 3), False), ((4, 6), False), ((5, 7), True), ((8, 8), True)])
def test_an_edge_round_a_torus_is_two_stubs(shape, shuffled):
    model, graph = model_of(nx.grid_2d_graph(*shape, periodic=True), shuffled=shuffled)
    layout = Layout(model)
    lines = Lines.between(layout, graph.edges)
    lengths = [round(float(np.hypot(*(piece[-1] - piece[0]))), 6) for piece in pieces(lines.points())]
    assert lines.wraps.sum() == sum(shape)
    assert sorted(lengths) == [0.5] * 2 * sum(shape) + [1] * (len(graph.edges) - sum(shape))


def test_one_long_edge_does_not_make_a_torus():
    graph = nx.grid_2d_graph(6, 6)
    graph.add_edge((0, 0), (0, 5))
    assert not Layout(model_of(graph)[0]).periods.any()


def test_a_cluster_across_the_seam_keeps_its_area():
    layout = Layout(sample_models.build("torus-cut", size=6))
    whole, cut = outlines_of(layout, np.array([[0, 5, 6]]))
    assert not len(whole)
    assert sum(map(area, cut)) == pytest.approx(0.5)


def test_a_large_torus_is_rolled_so_that_its_cycle_is_not_cut():
    layout = Layout(model_of(nx.grid_2d_graph(30, 30, periodic=True))[0])
    corners = [0, 29, 899, 870]
    assert area(window_on(layout, cycle=corners).layout.positions[corners]) == pytest.approx(1)
    inner = window_on(layout, cycle=[465, 466, 496, 495])
    assert np.array_equal(inner.layout.positions[inner.variables], layout.positions[inner.variables])


def test_a_cycle_that_goes_right_round_a_large_torus_keeps_its_stubs():
    layout = Layout(model_of(nx.grid_2d_graph(30, 30, periodic=True))[0])
    row = list(range(60, 90))
    lines = Lines.between(window_on(layout, cycle=row).layout, nx.cycle_graph(row).edges)
    assert lines.wraps.sum() == 1
    assert max(np.hypot(*(piece[-1] - piece[0])) for piece in pieces(lines.points())) == pytest.approx(1)


def factor_traces(model, layout, marked=None):
    window = window_on(layout)
    canvas = canvas_for(window)
    draw_factors(canvas, model, window, marked)
    return {trace["name"]: trace for trace in canvas.figure()["data"]}


def test_a_large_factor_is_a_square_joined_to_its_variables():
    scopes = [(0, 1), (0, 1, 2), (2, 3), (2, 3, 4, 5), (5,)]
    model = Model.from_tables({scope: np.zeros([2] * len(scope)) for scope in scopes})
    layout = Layout(model)
    traces = factor_traces(model, layout, marked=np.array([True, False, False, True, False]))
    assert traces["factors"]["customdata"] == ["factor 1", "factor 3"]
    assert traces["factors"]["marker"]["color"] == [style.MUTED, style.BAD]
    for name, scope in (("factor spokes", scopes[1]), ("disappointed spokes", scopes[3])):
        ends = np.column_stack((traces[name]["x"][1::3], traces[name]["y"][1::3]))
        assert ends == pytest.approx(layout.positions[list(scope)], abs=1e-3)
    u, v = np.array(list(itertools.combinations(range(3), 2))).T
    assert window_on(layout).shows(u, v).tolist() == [True, False, False]


def test_an_edited_model_keeps_its_positions_and_shows_its_own_factors():
    model = Model.from_tables({(0, 1): np.eye(2), (1, 2): np.eye(2), (1, 2, 3): np.zeros((2, 2, 2))})
    layout = Layout(model)
    edited = table_edits.remove_table(model, (0, 1))
    (number,) = (at for at, (scope, _) in enumerate(edited.factors()) if len(scope) == 3)
    assert number != 2
    assert factor_traces(edited, layout)["factors"]["customdata"] == [f"factor {number}"]
