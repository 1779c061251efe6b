"""Tables as their public sources write them. Each option that a refusal prints is followed."""

import io
import itertools
import math
import re
import shlex

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from solver import InputError
from tests.formats.files import read
from tests.formats.networks import assert_is_network, mentions, network

RING = network(("a", "b", 1), ("b", "c", -1), ("c", "d", 1), ("d", "a", 1))
WEIGHTED = "a,b,2,{0}\nb,c,-3,{0}\nc,a,1,{0}\na,b,-1,{1}\nb,c,4,{1}\n"


def ring(row, positive, negative):
    return "".join(row.format(u, v, positive if w > 0 else negative) + "\n" for u, v, w in RING.edges(data="weight"))


def as_advised(text, name="n.txt", format=None):
    """The model by the first --columns that the refusal prints, with its --negative."""
    with pytest.raises(InputError) as refusal:
        read(text, name, format)
    advice = re.search(r"--columns [^;]*", str(refusal.value)).group()
    words = shlex.split(advice.replace("--negative=", "--negative "))
    return read(text, name, format, columns=words[1], negative=words[3::2])


def assert_energies(model, energy, spins=False):
    for states in itertools.product((0, 1), repeat=model.variable_count):
        values = [1 - 2 * state for state in states] if spins else states
        assert model.objective.of(model.value(states)) == pytest.approx(energy(values))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Source Target Type\n" + ring("{} {} {}", 1, 2), "n.topo"),
        (ring("{0}\t{2}\t{1}", "activates", "inhibits"), "n.sif"),
        ("tf,gene,effect,remark\n" + ring("{0},{1},{2},see {0}{1}", "Activation", "Repression"), "n.csv"),
        ("from,to,weight,colour\n" + ring("{},{},{}", "1,green", "-1,red"), "n.csv"),
        ("from,to,weight,year\na,b,1,2001\nb,c,-1,2001\nc,d,1,2002\nd,a,1,2002\n", "n.csv"),
    ],
)
def test_a_clear_table_needs_no_option(text, name):
    assert_is_network(read(text, name), RING)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Source Target Type\n" + ring("{} {} {}", 1, 2), "n.txt"),
        ("a -> b d\nb -| c\nc -> d\n", "n.sif"),
        (ring("{0} {2} {1}", "binds", "inhibits"), "n.txt"),
        (ring("{}\t{}\t{}", "Unknown", "Repression"), "n.tsv"),
        (ring("{},{},1,{}", "activation", "inhibition"), "n.csv"),
        ("source,target,inhibits\n" + ring("{},{},{}", "", "x"), "n.csv"),
        ("source,target,is_directed,is_stimulation,is_inhibition\n" + ring("{},{},1,{}", "1,0", "0,1"), "n.csv"),
        (
            "IDA\tTYPEA\tIDB\tEFFECT\n"
            + ring(
                "{0}\t{2[0]}\t{1}\t{2[1]}", ("protein", "up"), ("complex", "down-regulates quantity " * 2 + "a lot")
            ),
            "n.tsv",
        ),
    ],
)
def test_the_option_that_a_refusal_prints_gives_the_network(text, name):
    assert_is_network(as_advised(text, name), RING)


def test_a_long_table_with_many_kinds_of_effect_is_asked_about():
    edges = [(f"g{at}", f"g{at + 1}", ("up", "down")[at % 2], at % 9) for at in range(400)]
    model = as_advised("source,target,effect\n" + "".join("{},{},{} {}\n".format(*edge) for edge in edges))
    assert model.objective.offset == 200


def test_numbered_headings_are_no_edge():
    text = "1)regulator\t2)regulated\t3)function\n" + ring("{}\t{}\t{}", "?", "-")
    assert_is_network(read(text, "n.tsv", columns="1,2,3", negative="-"), RING)


@pytest.mark.parametrize(
    ("header", "layers"),
    [
        ("from,to,weight,network\n", ("like", "esteem")),
        ("from,to,weight,wave\n", (1, 2)),
        ("from,to,weight,time\n", (5, 9)),
        ("", ("like", "esteem")),
        ("", (2001, 2002)),
    ],
)
def test_several_relations_or_times_are_added_up_only_on_request(header, layers):
    summed = network(("a", "b", 2), ("b", "c", -3), ("c", "a", 1), ("a", "b", -1), ("b", "c", 4))
    assert_is_network(as_advised(header + WEIGHTED.format(*layers)), summed)


def test_terms_at_several_times_are_added_up_only_on_request():
    model = as_advised("u,v,bias,time\n" + WEIGHTED.format(1, 2), format="qubo")
    assert_energies(model, lambda x: x[0] * x[1] + x[1] * x[2] + x[2] * x[0])


def test_signs_are_no_nodes():
    with pytest.raises(InputError, match="looks like a weight"):
        read("gene,effect\n" + ring("{1},{2}", "activation", "repression"), "n.csv")


@pytest.mark.parametrize("format", ["csv", "csv-header", "csv-thousands", "snap", "topo", "sif"])
def test_the_options_combine_with_each_format_of_networks(format):
    text = "k;p;q\n" + ring("{2};{0};{1}", "up", "down")
    model = read(text, "n.txt", format, columns="p,q,k", negative="down", separator="semicolon")
    assert_is_network(model, RING)
    assert mentions(model, "'down' (1)", "'up' (3)")


TERMS = [((), -7.5), ((0,), 2), ((3,), -1), ((0, 1), 3), ((1, 2, 3), -4), ((0, 1, 2, 3), 1.5), ((1, 2), 5)]


@pytest.mark.parametrize("format", ["qubo", "ising"])
@pytest.mark.parametrize(
    "terms", [TERMS, TERMS[1:], TERMS[::-1], TERMS[3:] + TERMS[:3], TERMS[1:3] * 20 + TERMS[3:4] * 300 + TERMS[4:]]
)
@pytest.mark.parametrize("header", ["", "i,j,k,l,w\n", "var1,var2,var3,var4,coefficient\n"])
def test_terms_of_any_length(format, terms, header):
    if header:
        lines = [",".join(map(str, [*term, *[""] * (4 - len(term)), weight])) for term, weight in terms]
    else:
        lines = [" ".join(map(str, [*term, weight])) for term, weight in terms]
    model = read(header + "\n".join(lines), "t.txt", format)
    assert model.names == ("0", "1", "2", "3")
    assert_energies(model, lambda x: sum(w * math.prod(x[i] for i in term) for term, w in terms), format == "ising")


def test_a_constant_among_pairs_is_refused_with_advice_that_works():
    with pytest.raises(InputError, match="# ObjectiveOffset c"):
        read("-7.5\na b 2\nb b -1\n", "t.txt", "qubo")
    model = read("# ObjectiveOffset -7.5\na b 2\nb b -1\n", "t.txt", "qubo")
    assert_energies(model, lambda x: 2 * x[0] * x[1] - x[1] - 7.5)


@pytest.mark.parametrize("text", ["x,y,score\n3,8,-7\n8,8,1.5\n", "My model\n3 8 -7\n8 8 1.5\n"])
def test_two_terms_under_a_header_or_a_title(text):
    assert_energies(read(text, "t.txt", "qubo"), lambda x: -7 * x[0] * x[1] + 1.5 * x[1])


def matrix_market(matrix):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, matrix)
    return stream.getvalue()


def savetxt(matrix):
    stream = io.StringIO()
    np.savetxt(stream, matrix)
    return stream.getvalue()


@pytest.mark.parametrize("shape", [np.triu, np.array, lambda matrix: matrix + matrix.T])
@pytest.mark.parametrize(
    "write",
    [
        savetxt,
        matrix_market,
        lambda matrix: matrix_market(scipy.sparse.coo_array(matrix)),
        lambda matrix: pd.DataFrame(matrix).to_csv(),
        lambda matrix: pd.DataFrame(matrix, list("abcde"), list("abcde")).to_csv(sep=";", decimal=","),
        lambda matrix: pd.DataFrame(matrix).replace(0, np.nan).to_csv(index=False, header=False),
    ],
)
def test_a_qubo_matrix_as_libraries_write_it(shape, write):
    matrix = np.random.default_rng(3).integers(-9, 10, (5, 5)) / 2
    matrix[1, 4] = matrix[4, 1] = 0
    matrix = shape(matrix)
    assert_energies(read(write(matrix), "q.txt", "qubo"), lambda x: x @ matrix @ x)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1 2 3 4\n2 3 -1\n5 6\n-1\n", "half a matrix"), ("1,-2,0,3,1\n" * 4 + "1,2,3,4,NaN\n", "'NaN'")],
)
def test_a_matrix_with_entries_missing_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "q.txt", "qubo")


def test_a_title_that_ends_with_a_number_is_no_linear_term():
    matrix = np.triu(np.arange(25).reshape(5, 5) - 9)
    assert_energies(read("Instance 3\n" + savetxt(matrix), "q.txt", "qubo"), lambda x: x @ matrix @ x)
