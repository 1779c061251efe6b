"""What is drawn is what the solver computed."""

import dataclasses
import re

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import sample_models
from explorer.drawing.window import window_on
from explorer.runs.listing import MOST_SHADED
from explorer.runs.positions import Layout
from explorer.views import explore
from explorer.views.picture import picture
from explorer.views.stereo import StereoLook
from solver import Model, Options
from tests import oracles
from tests.explorer.visitor import AUTO, CYCLE, Markup, opened_sample


def traces_of(opened, options):
    return {trace["name"]: trace for trace in explore.frame(opened, options, "search")["graph"]["data"]}


def points(trace):
    return list(zip(trace["x"], trace["y"], strict=True))


def edges(traces, *names):
    """The drawn lines, as pairs of the nodes' numbers."""
    number, found, line = {point: at for at, point in enumerate(points(traces["nodes"]))}, set(), []
    for point in (point for name in names for point in points(traces[name])):
        if point[0] is None:
            found.add(frozenset((number[line[0]], number[line[-1]])))
        line = [] if point[0] is None else [*line, point]
    return found


@pytest.mark.parametrize("name", ["spin-glass", "three-states", "triads", "paired-states", "figure-eight"])
@pytest.mark.parametrize("options", [CYCLE, Options(method="cycle", c=1), Options(method="cycle", c=128, tree="dfs")])
def test_the_picture_is_the_search(name, options):
    opened = opened_sample(name)
    search, traces = opened.history.engine.searcher.cycles(options), traces_of(opened, options)
    kept = oracles.graph_of(search.projection, search.kept)
    for wish, sign in (("agree", 1), ("differ", -1)):
        expected = {frozenset(pair) for *pair, s in kept.edges(data="s") if s * sign > 0}
        assert edges(traces, f"kept edges, {wish}", f"tree edges, {wish}") == expected
    assert len(edges(traces, "pruned edges")) == len(search.projection.edges.weight) - len(search.kept)

    tree = nx.Graph(map(tuple, edges(traces, "tree edges, agree", "tree edges, differ")))
    nearest = KDTree(points(traces["nodes"]))
    signs = {nearest.query(point)[1]: sign for sign in ("plus", "minus") for point in points(traces[f"signs, {sign}"])}
    assert nx.is_forest(tree)
    assert set(map(frozenset, nx.connected_components(tree))) == set(map(frozenset, nx.connected_components(kept)))
    assert all((signs[m] == signs[n]) == (kept.edges[m, n]["s"] > 0) for m, n in tree.edges)

    (cycle,) = nx.cycle_basis(nx.Graph(map(tuple, edges(traces, "cycle"))))
    weights = oracles.weights_round(kept, cycle)
    assert oracles.is_odd(weights)
    (label,) = explore.frame(opened, options, "search")["graph"]["layout"]["annotations"]
    assert label["text"] == f"weakest: {min(map(abs, weights)):.3g}"


UNFRUSTRATED = ("chain", "exactly-one")  # their lessons are not about cycles


@pytest.mark.parametrize("name", [name for name in sample_models.NAMES if name not in UNFRUSTRATED])
def test_every_sample_opens_with_a_cycle_lit_and_its_nodes_stay_put(name):
    opened = opened_sample(name)
    opened.keep(StereoLook(shows_picture=False))
    before = traces_of(opened, CYCLE)
    assert before["cycle"]["x"]
    opened.step()
    places = [
        {
            re.sub(r" = \w+", "", text): at
            for text, at in zip(each["nodes"]["hovertext"], points(each["nodes"]), strict=True)
        }
        for each in (before, traces_of(opened, CYCLE))
    ]
    assert places[0].keys() & places[1].keys()
    assert all(places[0][node] == places[1][node] for node in places[0].keys() & places[1].keys())


def test_a_large_model_shows_its_cycle_and_says_what_is_hidden():
    opened = opened_sample("spin-glass", size=40)
    frame, traces = explore.frame(opened, CYCLE), traces_of(opened, CYCLE)
    shown = len(traces["nodes"]["x"])
    assert f"{shown} nodes shown; {1600 - shown:,} nodes and" in Markup(frame["heading"]).text
    assert shown < 200
    assert len(edges(traces, "cycle")) == len(opened.listing(CYCLE).lit)


@pytest.mark.parametrize(("name", "size"), [("spin-glass", 12), ("three-states", 5), ("spin-glass", 45)])
def test_the_cycles_of_auto_are_drawn_on_nodes_and_only_a_few_are_listed(name, size):
    opened = opened_sample(name, AUTO, size=size)
    while not opened.listing(AUTO).cycles:
        opened.step()
    listing, traces = opened.listing(AUTO), traces_of(opened, AUTO)
    assert len(edges(traces, "cycle")) == len(listing.lit)
    assert len(listing.cycles) == 8 < len(listing.plan.cycles)
    assert len(listing.also_added) <= MOST_SHADED
    assert not traces["tree edges, agree"]["x"]
    panel = Markup(explore.frame(opened, AUTO)["panel"])
    assert f"Step adds {len(listing.plan.cycles):,} cycles" in panel.text
    assert "input" not in dict(panel.elements)


@pytest.mark.parametrize("shuffled", [False, True])
def test_a_grid_without_positions_looks_like_a_grid(shuffled):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 7))
    number = np.random.default_rng(0).permutation(35) if shuffled else np.arange(35)
    pairs = number[np.array(grid.edges)]
    positions = Layout(Model.from_tables({tuple(pair): np.eye(2) for pair in pairs.tolist()})).positions
    assert np.abs(positions[pairs[:, 0]] - positions[pairs[:, 1]]).sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("size", [10, 60, 900])
def test_no_variable_hides_another(size):
    model = dataclasses.replace(sample_models.build("triads", size=size), positions=None)
    assert pdist(Layout(model).positions).min() > 0.5


def search_picture(opened, options, **settings):
    return picture(opened.history.engine, opened.layout, options, opened.listing(options), **settings)


def by_name(frame):
    return {trace["name"]: trace for trace in frame["graph"]["data"]}


@pytest.mark.parametrize(("name", "size"), [("spin-glass", 6), ("triads", 30), ("torus-cut", 5), ("spin-glass", 30)])
@pytest.mark.parametrize("tree", ["bfs", "dfs"])
@pytest.mark.parametrize("c", [1, 128])
def test_the_tree_layout_is_the_search_by_depth(name, size, tree, c):
    options = Options(method="cycle", c=c, tree=tree)
    opened = opened_sample(name, size=size)
    search, frame = opened.history.engine.searcher.cycles(options), search_picture(opened, options, as_tree=True)
    traces, lit = by_name(frame), opened.listing(options).lit
    variables = [int(action.split()[1]) for action in traces["nodes"]["customdata"]]
    nodes = np.searchsorted(search.projection.partitions.variable, variables)
    places = points(traces["nodes"])
    assert len(set(places)) == len(places)

    parent, depth = search.forest.parent[nodes], search.forest.depth[nodes]
    drawn = {frozenset(nodes[list(pair)]) for pair in edges(traces, "tree edges, agree", "tree edges, differ")}
    assert drawn == {frozenset((m, n)) for m, n in zip(nodes, parent, strict=True) if m != n and n in nodes}
    levels = [int(text.removeprefix("depth ")) for text in traces["depths"]["text"]]
    height = np.polyfit(levels, traces["depths"]["y"], 1)
    assert height[0] < 0
    assert traces["nodes"]["y"] == pytest.approx(np.polyval(height, depth), abs=0.01)

    cycle = nx.Graph(map(tuple, edges(traces, "cycle")))
    assert {frozenset(variables[at] for at in pair) for pair in cycle.edges} == set(
        map(frozenset, nx.cycle_graph(lit.variables).edges)
    )
    rooted = nx.DiGraph((n, m) for m, n in zip(nodes, parent, strict=True) if m != n)
    (closing,) = (pair for pair in cycle.edges if frozenset(nodes[list(pair)]) not in drawn)
    ancestor = nodes.tolist().index(nx.lowest_common_ancestor(rooted, *nodes[list(closing)]))
    labels = {label["text"]: (label["x"], label["y"]) for label in frame["graph"]["layout"]["annotations"]}
    assert labels["common ancestor"] == places[ancestor]
    assert labels["closing edge"] in points(traces["edges"])


@pytest.mark.parametrize("name", ["triangle", "three-states", "figure-eight", "paired-states", "hexagon"])
def test_the_tree_layout_lasts_to_the_end_of_a_run(name):
    opened = opened_sample(name)
    for _ in range(6):
        frame = search_picture(opened, CYCLE, as_tree=True, interactive=True)
        assert bool(by_name(frame)["cycle"]["x"]) == bool(opened.listing(CYCLE).lit)
        assert ("arrange model" in frame["heading"]) == ("depths" in by_name(frame))
        if not opened.history.current.proved:
            opened.step()


def test_a_method_without_a_tree_offers_none():
    frame = search_picture(opened_sample("spin-glass", AUTO), AUTO, as_tree=True, interactive=True)
    assert "depths" not in by_name(frame)
    assert "arrange" not in frame["heading"]


def test_the_search_shows_a_large_model_in_the_window_that_all_views_share():
    opened = opened_sample("triads", size=900)
    window = window_on(opened.layout, cycle=opened.listing(CYCLE).lit.variables)
    nodes = by_name(search_picture(opened, CYCLE))["nodes"]
    assert nodes["customdata"] == [f"select {variable}" for variable in window.variables]
    assert np.array(points(nodes)) == pytest.approx(window.layout.positions[window.variables], abs=1e-3)


def test_old_chords_fade_and_the_grid_does_not():
    opened = opened_sample("spin-glass", size=8)
    while len(opened.history.engine.relaxation.triplets) < 50:
        opened.step()
    traces = by_name(search_picture(opened, CYCLE))
    faded = edges(traces, "faded edges, agree", "faded edges, differ")
    assert faded
    assert not faded & {frozenset(scope) for scope, _ in opened.model.factors()}
    assert traces["old clusters"]["x"]


def test_symbols_wait_in_tooltips():
    frame = search_picture(opened_sample("spin-glass"), CYCLE, interactive=True)
    words = " ".join(Markup(frame[place]).text for place in ("heading", "legend", "caption"))
    assert not {"s", "|s|", "(s", "R", "projection"} & set(words.replace("Projection", "projection").split())
    assert "R / c" in frame["caption"]
