"""What `solve` says it understood, and the answer in the author's terms."""

import csv
import json
from types import SimpleNamespace

import numpy as np
import pytest

import sample_models
from explorer.cli import main
from explorer.experiments.model_files import ModelFiles
from explorer.runs import editing
from explorer.runs.answers import answer_text, write_csv
from solver import Model
from solver.model.objective import Objective
from solver.model.positions import with_positions
from tests.formats.files import QPBO, read

SPINS = "# vartype=SPIN\n0 0 0.5\n0 7 2\n"


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def solve(name, text, *options):
        (tmp_path / name).write_text(text)
        assert main(["solve", name, *options]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in options else {line[:11].strip(): line[11:] for line in out.splitlines()}

    return solve


def test_the_text_states_the_problem_and_answers_it(run, tmp_path):
    rows = run("m.coo", SPINS, "--csv", "spins.csv")
    assert rows["problem"] == "minimise the energy of an Ising model of 2 spins"
    assert (rows["answer"], rows["assignment"]) == ("the minimum energy is -2.5", "0=-1 7=+1")
    assert (tmp_path / "spins.csv").read_text() == "variable,state\n0,-1\n7,+1\n"
    assert run("q.txt", QPBO)["problem"] == "minimise a QUBO of 3 variables (a guess)"
    assert run("q.txt", QPBO, "--format", "qpbo", "--sense", "max")["answer"] == "the maximum energy is 3"


def test_json_keeps_the_value_and_adds_the_objective(run):
    report = run("m.coo", SPINS, "--json")
    objective = report["objective"]
    assert (report["value"], objective["value"], objective["sense"], objective["kind"]) == (2.5, -2.5, "min", "ising")
    assert objective["bound"] == -report["bound"]


def test_a_probability_below_every_float_is_printed(run):
    objective = run("m.uai", "BAYES 2 1 1 2 1 0 1 1 1 2e-300 1 4e-300", "--json")["objective"]
    assert (objective["quantity"], objective["value"], objective["value_text"]) == ("probability", None, "8e-600")
    assert Objective(exponential=True).text(-1e30) == "exp(-1e+30)"


def test_an_optimum_states_a_tolerance_that_is_wider_than_usual(run):
    triangle = "source,target,weight\na,b,{}\nb,c,1\na,c,-2\n"
    assert run("m.csv", triangle.format(5))["answer"] == "the minimum frustration index is 1"
    assert run("m.csv", triangle.format(5), "--tolerance", "0.5")["answer"].endswith("is 1, to within 0.5")

    claim, margin = run("m.csv", triangle.format(1e20))["answer"].split(", to within ")
    assert abs(float(claim.split()[-1]) - 1) <= float(margin)
    probability = run("m.uai", "BAYES 1 2 1 1 0 2 0.25 0.75", "--tolerance", "0.5")["answer"]
    assert probability.endswith("is 0.75, to within 0.5 in its logarithm")


def test_an_unproved_answer_gives_the_bound_on_the_right_side():
    energy, cut = Objective(quantity="energy", sense="min"), Objective(quantity="cut")
    assert (
        answer_text(energy, SimpleNamespace(value=3, bound=5, status=None, tolerance=1e-4))
        == "energy -3; the minimum energy is at least -5"
    )
    assert (
        answer_text(cut, SimpleNamespace(value=None, bound=5, status=None, tolerance=1e-4))
        == "none found; the maximum cut is at most 5"
    )


@pytest.mark.parametrize("options", [["--csv", "m.coo"], ["--csv", "-"], ["--csv", "a", "--output", "a"]])
def test_the_table_replaces_nothing_by_mistake(run, tmp_path, options):
    run("m.coo", SPINS)
    assert main(["solve", "m.coo", *options]) == 2
    assert (tmp_path / "m.coo").read_text() == SPINS


def test_names_in_the_table_stay_text():
    model = Model.from_tables({("=1+1", 'a,"b"'): np.eye(2)})
    assert list(csv.reader(write_csv(model, [0, 1]).splitlines()))[1:] == [["'=1+1", "0"], ['a,"b"', "1"]]


def test_compare_reads_with_the_sense_and_keeps_the_directions_apart(tmp_path):
    (path := tmp_path / "m.coo").write_text(SPINS + "7 7 1\n")
    for sense, value in (("min", 2.5), ("max", 3.5)):
        assert (
            main(["compare", str(path), "--output", str(tmp_path / "out"), "--method", "auto", "--sense", sense]) == 0
        )
        [row] = csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines())
        assert float(row["value"]) == value
    assert ModelFiles.read(path, None).digest().split()[0] == "None"


def test_tables_that_are_no_logarithms_get_a_notice():
    rows = np.array([[0.9, 0.1], [0.3, 0.7]])
    assert "np.log" in Model.from_tables({"a": [0.333, 0.666], ("a", "b"): rows}).notices[0]
    assert "np.log" in Model.from_tables({("a", "b"): rows.T}).notices[0]
    assert "booleans" in Model.from_tables({("a", "b"): rows > 0.5}).notices[0]
    assert "--format uai" in read("MARKOV 1 2 1 1 0 2 0.25 0.75", "m.LG").notices[0]
    for table in (np.log(rows), np.eye(2), rows * 0.7):
        assert Model.from_tables({("a", "b"): table}).notices == ()
    assert [name for name in sample_models.NAMES if sample_models.build(name).notices] == []


def test_evidence_keeps_the_objective_and_an_edit_keeps_its_quantity_and_the_names():
    model = with_positions(read(SPINS, "m.coo"), np.eye(2))
    assert editing.observe(model, 0, 1).objective == model.objective
    grown = editing.add_variable(model, np.ones(2), like=0)
    assert (grown.objective.quantity, grown.objective.sense) == ("energy", "min")
    assert grown.objective.problem == "minimise the energy of an edited model of 3 variables"
    assert [grown.state_name(variable, 1) for variable in range(3)] == ["-1"] * 3
    assert editing.remove_variable(model, 0).state_name(0, 1) == "-1"
