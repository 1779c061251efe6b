"""Files that could pass for another problem than their author's."""

import networkx as nx
import numpy as np
import pytest

from solver import InputError, Model, solve
from tests.formats.files import read


def best(model):
    result = solve(model)
    assert result.status == "optimal"
    return model.objective.of(result.value)


@pytest.mark.parametrize("cost", [2**53, 10**18, 2**63 - 5, 10**30])
def test_a_cost_just_under_the_top_does_not_forbid(cost):
    top = cost + 1
    clauses = read(f"p wcnf 1 3 {top}\n{top} 1 0\n{cost} -1 0\n0 1 0\n", "m.wcnf")
    tables = read(f"m 1 3 1 {top}\n3\n1 0 {top + 1} 2\n0 {top}\n1 {cost}\n", "m.wcsp")
    for model in (clauses, tables):
        assert best(model) == float(cost)
        assert model.value([0]) == -np.inf
    assert tables.value([2]) == -np.inf


@pytest.mark.parametrize("name", ["m.csv", "m.tsv", "m.edgelist", "m.mc", "m.qubo", "out.m"])
def test_dimods_comment_outranks_the_name(name):
    assert best(read("# vartype=SPIN\n0 1 2\n1 2 1\n2 3 -4\n", name)) == -7
    assert best(read("# vartype=BINARY\ni,j,value\n0,1,2\n1,2,1\n2,3,-4\n", name)) == -4


@pytest.mark.parametrize(
    ("text", "name", "format", "least"),
    [
        ("2 2\n1 1 -1\n1 2 -2\n", "m.mc", None, -5),
        ("2 1\n1 2 -2\n", "m.sg", None, -2),
        ("1 1 -1\n1 2 -2\n", "m", "qubo", -3),
        ("1 1 -1\n1 2 2\n", "m", "ising", -3),
        ("p qubo 0 2 1 1\n0 0 -1\n0 1 -2\n", "m.qubo", None, -3),
    ],
)
def test_a_stated_offset_is_never_dropped(text, name, format, least):
    assert best(read(f"# ObjectiveOffset 10\n{text}", name, format)) == least + 10


def test_a_line_of_sizes_is_no_term():
    text = "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 3\n3 3 -1\n"
    assert best(read(text, "q.mtx", "qubo")) == -1
    assert best(read(text, "q.mtx", "ising")) == -4
    with pytest.raises(InputError, match="vartype"):
        read(text, "q.mtx", "coo")


def test_a_matrix_given_as_terms_is_read_as_a_matrix():
    model = read("1,-2,0,3,1\n" * 5, "q.csv", "qubo")
    assert model.objective.of(model.value([1, 1, 0, 0, 0])) == 2 * (1 - 2)


@pytest.mark.parametrize("nodes", [(1, 0, 2), (7, 30, 4, 12), (5, 3, 1, 2, 4)])
@pytest.mark.parametrize("labels", [{"index": False}, {"header": False}])
def test_a_matrix_with_numbers_in_no_order_on_one_side(nodes, labels):
    ring = nx.cycle_graph(nodes)
    nx.set_edge_attributes(ring, 3, "weight")
    ring.edges[nodes[:2]]["weight"] = -2
    model = read(nx.to_pandas_adjacency(ring).to_csv(**labels), "m.csv")
    assert model.names == tuple(map(str, nodes))
    assert best(model) == 2


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_balanced_network_has_no_frustration_at_all(scale):
    random = np.random.default_rng(0)
    for _ in range(10):
        tree = nx.path_graph(40)
        nx.set_edge_attributes(tree, {edge: scale * random.normal() for edge in tree.edges}, "weight")
        assert best(Model.from_networkx(tree)) == 0
