"""What graph files say, and their libraries' readers would lose."""

import networkx as nx
import numpy as np
import pytest
import scipy.io

from solver import InputError, load
from tests.formats.files import read
from tests.formats.networks import assert_is_network, network


def graphml(keys, edges):
    space = 'xmlns="http://graphml.graphdrawing.org/xmlns"'
    return f'<graphml {space}>{keys}<graph edgedefault="directed">{edges}</graph></graphml>'


@pytest.mark.parametrize("domain", ["", 'for="all"', 'for="edge"'])
def test_a_graphml_default_holds_for_edges(domain):
    key = f'<key id="w" {domain} attr.name="weight" attr.type="int"><default>-2</default></key>'
    edges = '<edge source="a" target="b"/><edge source="b" target="c" directed="false"><data key="w">5</data></edge>'
    assert_is_network(read(graphml(key, edges), "g"), network(("a", "b", -2), ("b", "c", 5)))


@pytest.mark.parametrize(("tag", "data"), [('id="e"', ""), ("", '<data key="k">x</data>')])
def test_parallel_graphml_edges_all_count(tag, data):
    keys = '<key id="w" for="edge" attr.name="weight" attr.type="int"/><key id="k" for="edge" attr.name="key"/>'
    edges = "".join(f'<edge {tag} source="a" target="b"><data key="w">{w}</data>{data}</edge>' for w in (4, -3))
    assert_is_network(read(graphml(keys, edges), "g"), network(("a", "b", 4), ("a", "b", -3)))


def test_parallel_gml_edges_all_count():
    edges = "".join(f"edge [ source 0 target 1 key 0 weight {weight} ]" for weight in (4, -3))
    model = read(f'graph [ node [ id 0 label "key" ] node [ id 1 label "b" ] {edges} ]', "g")
    assert_is_network(model, network(("key", "b", 4), ("key", "b", -3)))


def saved(write, values, path, weights=(1, 2, 1, 2)):
    graph = nx.cycle_graph("abcd")
    for (u, v), value, weight in zip(graph.edges, values, weights, strict=True):
        graph[u][v].update({"weight": weight} | ({} if value is None else {"effect": value}))
    write(graph, path)
    return graph


WORDS = [["raises", "lowers", "raises", "unknown"], [None, "blocks", None, None]]
FLAGS = [[True, False, True, True], [1, 2, 1, 1], [1, -1, 1, 1], [None, 1, None, None]]


@pytest.mark.parametrize(
    ("write", "format", "values"),
    [
        *((nx.write_graphml, "graphml", values) for values in WORDS + FLAGS),
        *((nx.write_gml, "gml", values) for values in WORDS + FLAGS),
        *((nx.write_pajek, "pajek", values) for values in WORDS),
    ],
)
def test_an_attribute_that_may_be_the_sign_is_asked_about(write, format, values, tmp_path):
    graph = saved(write, values, tmp_path / "g")
    with pytest.raises(InputError, match=f"'effect' is not read, and may be the sign.*--format {format}"):
        load(tmp_path / "g")
    assert_is_network(load(tmp_path / "g", format=format), graph)
    signed = saved(write, values, tmp_path / "g", weights=(1, -2, 1, 2))
    assert_is_network(load(tmp_path / "g"), signed)


@pytest.mark.parametrize("values", [["road"] * 4, ["p", "q", "r", "s"], [1990, 1990, 2004, 2004]])
def test_other_attributes_are_no_signs(values, tmp_path):
    graph = saved(nx.write_graphml, values, tmp_path / "g")
    assert_is_network(load(tmp_path / "g"), graph)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('*Arcs :1 "helps"\n1 2\n*Arcs :2 "harms"\n2 3', "several relations"),
        ("*Arcs\n1: 1 2\n2: 2 3", "several relations"),
        ("*Matrix\n0 1 0\n0 0 0\n0 0 0\n*Matrix\n0 0 1\n0 0 0\n0 0 0", "several relations"),
        ("*Edges\n1 2 1 [1-4]\n2 3 -1 [2,5-*]", "line 4: .* other times than line 3"),
        ("*Edges\n1 2\n2 3 [2]", "other times"),
        ('1 "a" [1]\n2 "b" [2]\n*Edges\n1 2', "other times"),
    ],
)
def test_pajeks_relations_and_times_are_not_added_up(body, cause):
    with pytest.raises(InputError, match=cause):
        read(f"*Vertices 3\n{body}\n", "g.net")


def test_one_relation_at_one_time_is_a_network():
    text = '*Vertices 3\n1 "a [1]"\n*Arcs :2 "harms"\n*Arcs :1 "helps"\n1 2 -2 [1-3]\n*Edges :1\n1: 2 3 [1-3]\n'
    assert_is_network(read(text, "g.net"), network(("a [1]", 2, -2), (2, 3, 1)))


def test_a_two_mode_matrix_joins_its_rows_to_its_columns():
    model = read("*Vertices 5 2\n*Matrix\n1 0 -2\n3 4 0\n", "g.net")
    assert_is_network(model, network((1, 3, 1), (1, 5, -2), (2, 3, 3), (2, 4, 4)))
    with pytest.raises(InputError, match="needs 2 rows of 3 numbers"):
        read("*Vertices 5 2\n*Matrix\n1 0\n3 4\n", "g.net")


def test_scipys_unsigned_integers(tmp_path):
    scipy.io.mmwrite(tmp_path / "g.mtx", np.array([[0, 7], [7, 0]], np.uint64))
    assert_is_network(load(tmp_path / "g.mtx"), network((1, 2, 7)))
