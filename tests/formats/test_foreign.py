"""Tars, and formats that are refused by their names."""

import io
import json
import pickle
import tarfile

import networkx as nx
import numpy as np
import pytest

from solver import InputError, Model
from tests.formats.files import MAXCUT, UAI, assert_same, read, tarred
from tests.formats.networks import assert_is_network


def saved(save):
    stream = io.BytesIO()
    save(stream, np.eye(2))
    return stream.getvalue()


def written(write):
    stream = io.BytesIO()
    write(nx.complete_graph(4), stream)
    return stream.getvalue()


FOREIGN = {
    "m.cfn": ("# a remark\n{ problem { name p mustbe <10 }\nvariables {a 2 b 2}", "cfn"),
    "m.fg": ("# by hand\n1\n\n1\n0\n2\n2\n0 0.25\n1 0.75\n", "libDAI"),
    "bqm.json": ('{"type": "BinaryQuadraticModel", "offset": 0, "linear_biases": []}', "dimod's JSON"),
    "graph.json": ('{"nodes": [1, 2, 3], "links": []}', "JSON"),
    "g.col": ("c a graph\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS graph"),
    "m.lp": ("\\ a model\nMinimize\n obj: 2 x + 3 y\nSubject To\n x + y >= 1\nEnd\n", "LP file"),
    "m.mps": ("NAME m\nROWS\n N obj\nCOLUMNS\n x obj 1\n", "MPS"),
    "g.dl": ("dl n=3 format=edgelist1\ndata:\n1 2 -1\n2 3 1\n", "UCINET"),
    "two-mode.dl": ("DL\nNR=2, NC=2\nDATA:\n1 1\n1 -1\n", "UCINET"),
    "g.gexf": ('<?xml version="1.0"?>\n<gexf version="1.2">\n<graph><nodes/></graph></gexf>', "GEXF"),
    "g.lgl": ("# 1\n0 1\n2 3\n# 0\n2 1\n", "LGL"),
    "named.lgl": ("# ash\nelm -1\nfir 2.5\n# elm\nfir 1\n", "LGL"),
    "bare.lgl": ("# ash\nelm\nfir\n# elm\nfir\n", "LGL"),
    "g.multiline_adjlist": (written(nx.write_multiline_adjlist), "multiline adjacency list"),
    "g.adjlist": (written(nx.write_adjlist), "networkx's adjacency list"),
    "m.h5": (b"\x89HDF\r\n\x1a\n\0\0", "OpenGM"),
    "m.pkl": (pickle.dumps({(0, 1): 2.0}), "pickle"),
    "m.npy": (saved(np.save), "npy"),
    "m.npz": (saved(np.savez), "npz"),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_foreign_format_is_refused_by_its_name(name):
    data, words = FOREIGN[name]
    for called in (name, "download", "misnamed.uai"):
        with pytest.raises(InputError, match=f"{words}.*not read"):
            read(data, called)


def test_the_advice_on_dimods_files_loses_nothing():
    dimod = pytest.importorskip("dimod")
    bqm = dimod.BQM({"a": 1 / 3}, {("a", "b"): -1e-9}, 2.5, "SPIN")
    text, binary = json.dumps(bqm.to_serializable()), bqm.to_file().read()
    with pytest.raises(InputError, match=r"BQM.from_serializable\(json.load\(file\)\) to Model.from_dimod"):
        read(text, "download")
    with pytest.raises(InputError, match=r"BQM.from_file\(file\) to Model.from_dimod"):
        read(binary, "download")
    assert dimod.BQM.from_serializable(json.load(io.StringIO(text))) == bqm == dimod.BQM.from_file(io.BytesIO(binary))


@pytest.mark.parametrize("ending", ["gexf", "adjlist", "multiline_adjlist"])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.DiGraph])
def test_the_advice_on_networkxs_files_keeps_every_edge(ending, kind, tmp_path):
    graph = kind([("a", "b"), ("b", "a"), ("b", "c")])
    getattr(nx, f"write_{ending}")(graph, path := tmp_path / f"g.{ending}")
    with pytest.raises(InputError, match=r"to Model\.from_networkx") as refusal:
        read(path.read_bytes(), path.name)
    call = str(refusal.value).partition("give ")[2].partition(" to Model")[0]
    assert_is_network(Model.from_networkx(eval(call, {"networkx": nx, "path": path})), graph)


def test_a_foreign_ending_yields_to_a_keyword_or_a_chosen_format():
    assert_same(read(UAI, "m.fg"), read(UAI))
    assert_same(read(MAXCUT, "g.col", "maxcut"), read(MAXCUT, "g.mc"))
    with pytest.raises(InputError, match="by its name this is a QPLIB file"):
        read(MAXCUT, "g.qplib")


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz", "w:bz2"])
@pytest.mark.parametrize("format", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_gives_its_one_model_and_the_evidence(mode, format):
    members = {"./a/._m.uai": "x", "./a/README.csv": "hello", "./a/m.uai": UAI, "./a/m.uai.evid": "1 1 2"}
    model = read(tarred(members, mode, format), "all.tgz")
    assert_same(model, read(UAI))
    assert model.evidence == {1: 2}
    assert "from the tar, and not './a/README.csv'" in model.notices[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (tarred({"a.uai": UAI, "b.mc": MAXCUT}), "must hold one model.*'a.uai', 'b.mc'"),
        (tarred({"README": "hello"}), "holds no model"),
        (tarred({"a.uai": UAI})[:540], "damaged or cut short"),
    ],
    ids=["two", "none", "short"],
)
def test_a_fault_in_a_tar_is_named(data, cause):
    with pytest.raises(InputError, match=f"the tar .*{cause}"):
        read(data, "m.tar")


def test_headings_in_an_edge_list_do_not_make_it_lgl():
    assert read("# first\n1 2\n2 3\n# second\n3 4\n4 5\n", "download").variable_count == 5
