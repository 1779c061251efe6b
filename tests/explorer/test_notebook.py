import csv
import doctest
import math
import subprocess
import sys

import networkx as nx
import plotly.graph_objects as go
import pytest

import sample_models
from explorer import Exploration, notebook
from explorer.drawing import style
from explorer.storage.exports import trace_csv
from solver import InputError, Model, Options
from tests.explorer.visitor import AUTO, Visitor, opened_sample, run_out


def test_the_docstring_runs():
    assert doctest.testmod(notebook) == (0, 9)


def test_a_notebook_gets_the_pages_own_figures():
    exploration, visitor = Exploration(sample_models.build("spin-glass")), Visitor(sample="spin-glass").act("step")
    exploration.step()
    for kind, tab, place in (("search", "explore", "graph"), ("bound", "explore", "plot"), ("gap", "gap", "graph")):
        assert exploration.figure(kind).data == go.Figure(visitor.act(f"tab {tab}").frame[place]).data
    assert exploration.figure(dark=True).layout.paper_bgcolor == style.DARK[style.PAPER]
    with pytest.raises(InputError, match="search, bound, gap"):
        exploration.figure("other")


def test_it_steps_branches_and_saves(tmp_path):
    graph = nx.cycle_graph(["ann", "bob", "cy", "di", "ed"])
    nx.set_edge_attributes(graph, -1, "weight")
    exploration = Exploration(Model.from_networkx(graph), Options(method="triplet"))
    assert "ann" in exploration.figure().to_json()
    assert exploration.step().status == "stalled"
    exploration.go_to(0)
    exploration.options = AUTO
    assert exploration.step().status == "optimal"
    exploration.save(tmp_path / "run.exploration")
    again = Exploration.open(tmp_path / "run.exploration")
    assert (again.steps, again.assignment, again.options) == (exploration.steps, exploration.assignment, AUTO)
    assert "other branch" in again.figure("bound").to_json()
    with pytest.raises(InputError, match="iterations 0 to 1"):
        again.go_to(2)


def test_figures_need_no_streamlit():
    code = "import sys, explorer, sample_models as s; explorer.Exploration(s.build('ring')).figure()"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'streamlit' not in sys.modules"], check=True)


def test_the_trace_holds_the_records():
    opened = opened_sample("torus-cut")
    run_out(opened)
    steps = run_out(opened, AUTO)
    rows = list(csv.DictReader(trace_csv(opened.history.tip.lineage(), opened.model.objective).splitlines()))
    assert [(float(row["bound"]), row["status"] or None) for row in rows] == [
        (step.bound, step.status) for step in steps
    ]
    assert int(rows[-1]["inequalities"]) == len(rows[-1]["cycle_lengths"].split()) == len(steps[-1].cycles)


def test_it_runs_and_gives_its_bound_gap_and_marginals():
    exploration = Exploration(sample_models.build("magnets"))
    assert exploration.gap == exploration.bound - exploration.steps[0].value > 1
    assert sum(shares.max() < 0.6 for shares in exploration.marginals()) == 14
    assert exploration.run(time_limit=0).iteration == 0
    assert exploration.run().status == "optimal"
    assert tuple(int(shares.argmax()) for shares in exploration.marginals()) == exploration.assignment
    assert {"cycle", "nodes"} <= {trace.name for trace in exploration.figure("search").data}


def test_the_new_figures_are_the_pages_views():
    exploration, visitor = Exploration(sample_models.build("magnets")), Visitor()
    for view in ("answer", "relaxation"):
        assert exploration.figure(view).data == go.Figure(visitor.act(f"view {view}").frame["graph"]).data


def test_an_infeasible_model_has_no_marginals():
    with pytest.raises(InputError, match="no solution"):
        Exploration(Model.from_tables({0: [-math.inf, -math.inf]})).marginals()
