"""`solve --proof` and `check`, from the command line and from Python."""

import json
from pathlib import Path

import numpy as np
import pytest

import sample_models
from explorer.cli import main
from solver import InputError, Model, Options, ProofError, Solver, api, check, load, solve
from solver.inspection import METHODS, Engine
from solver.model.uai_text import write_uai
from solver.proof.writing import packed
from tests.formats.files import CSV, UAI
from tests.oracles import frustrated_model, optimum
from tests.proof.proofs import unpacked


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    texts = {"m.uai": UAI, "e.csv": CSV, "none.uai": "MARKOV 1 2 1 1 0 2 0 0", "seen": "1 1 0", "start": "0 0 0"}
    texts["f.LG"] = write_uai(frustrated_model(3, count=8))
    texts["ring.LG"] = write_uai(sample_models.build("ring"))
    for name, text in texts.items():
        Path(name).write_text(text, encoding="utf-8")
    return lambda line: (main(line.split()), *capsys.readouterr())


@pytest.mark.parametrize("method", METHODS)
def test_what_solve_writes_proves_what_it_reports(run, method):
    solved = json.loads(run(f"solve f.LG --method {method} --proof p --json")[1])
    code, out, _ = run("check f.LG p --json")
    checked = json.loads(out)
    assert (code, checked["value"], checked["assignment"]) == (0, solved["value"], solved["assignment"])
    assert optimum(load("f.LG")) - 1e-12 <= checked["bound"] <= solved["bound"] + 1e-6
    assert checked["status"] == "optimal" or solved["status"] != "optimal"


def test_the_json_keeps_every_field_of_version_1(run):
    run("solve e.csv --format csv-cut --proof p")
    report = json.loads(run("check e.csv p --format csv-cut --json")[1])
    golden = json.loads((Path(__file__).parent / "golden/check-1.json").read_text())
    assert {key: type(report[key]) for key in golden} == {key: type(value) for key, value in golden.items()}
    assert all(report[key] == golden[key] for key in ("version", "status", "value", "names"))


def test_the_report_says_what_was_proved_in_the_models_terms(run):
    run("solve e.csv --format csv-cut --proof p")
    code, out, _ = run("check e.csv p --format csv-cut")
    rows = {line[:11].strip(): line[11:] for line in out.splitlines()}
    assert (code, rows["proof"], rows["answer"]) == (0, "holds", "the maximum cut is 4.5")
    assert (rows["status"][:7], rows["tolerance"]) == ("optimal", "0.0001")


def test_an_open_gap_and_infeasibility_are_proved_too(run):
    assert "stalled" in run("solve ring.LG --method triplet --proof p")[1]
    assert "status     bounded" in run("check ring.LG p")[1]
    assert "time_limit" in run("solve f.LG --time-limit 0 --proof p")[1]
    assert run("check f.LG p")[0] == 0
    run("solve none.uai --proof p")
    report = json.loads(run("check none.uai p --json")[1])
    assert [report[key] for key in ("status", "value", "bound", "gap")] == ["infeasible", None, None, None]


def test_a_proof_that_does_not_hold_exits_with_1_and_bad_input_with_2(run):
    run("solve m.uai --evidence seen --proof p")
    assert run("check m.uai p --evidence seen")[0] == 0
    code, out, err = run("check m.uai p")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert "the proof does not hold" in err
    assert "evidence" in err

    Path("half").write_bytes(Path("p").read_bytes()[:-9])
    for line, says in {
        "m.uai missing": "cannot read",
        "m.uai m.uai": "m.uai: ",
        "p m.uai": "p: this is a proof",
    }.items():
        code, out, err = run(f"check {line}")
        assert (code, out, says in err) == (2, "", True), err
    assert run("check m.uai half --evidence seen")[0] == 2


def test_a_proofs_own_tolerance_cannot_hide_its_gap(run):
    Path("five.mc").write_text("5 5\n1 2 1\n2 3 1.1\n3 4 1.2\n4 5 1.3\n5 1 1.4\n")
    run("solve five.mc --method triplet --tolerance 100 --proof p")
    code, out, err = run("check five.mc p")
    assert (code, "by 100 or more" in out, "cut 5; the maximum cut is at most 6" in out) == (0, True, True), out
    assert "tolerance of 100, so it is optimal with a gap of 1." in err
    Path("p").write_bytes(Path("p").read_bytes().replace(b'"100.0"', b'"5e-324"'))
    assert "status     bounded" in run("check five.mc p")[1]


def test_a_proof_over_the_size_limit_is_refused(run, monkeypatch):
    run("solve m.uai --proof p")
    monkeypatch.setattr(api, "MAX_PROOF_BYTES", 10)
    assert run("check m.uai p") == (2, "", "frustrated-cycles: error: p is over the limit of 10 bytes\n")


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--proof nowhere/p", "its folder is missing"),
        ("--proof .", "it is a folder"),
        ("--proof -", "needs a file's name"),
        ("--proof m.uai", "which is the input"),
        ("--proof start --initial start", "which is the input"),
        ("--proof p --csv ./p", "--csv and --proof name the same file"),
    ],
)
def test_a_bad_place_for_the_proof_is_refused_before_the_solve(run, monkeypatch, options, says):
    monkeypatch.setattr(Engine, "step", lambda *_: pytest.fail("it solved"))
    code, out, err = run(f"solve m.uai {options}")
    assert (code, out, says in err) == (2, "", True), err


def test_a_proof_that_cannot_be_made_does_not_cost_the_result(run, monkeypatch):
    def refuse(_):
        raise InputError("it would be too large")

    monkeypatch.setattr(Engine, "proof", refuse)
    code, out, err = run("solve m.uai --proof p --output a")
    assert (code, out[:18], Path("a").exists(), Path("p").exists()) == (2, "status     optimal", True, False)
    assert "There is no proof: it would be too large." in err


def test_python_checks_bytes_or_a_file_after_any_step(tmp_path):
    model = frustrated_model(3, count=8)
    solver = Solver(model, Options(method="cycle"), proof=True, initial=[0] * 8)
    with pytest.raises(InputError, match="before the first step"):
        solver.proof()
    for step in solver:
        assert check(model, solver.proof()).bound <= step.bound + 1e-6
    (tmp_path / "p").write_bytes(solver.proof())
    assert check(model, tmp_path / "p").value == pytest.approx(optimum(model))
    with pytest.raises(ProofError, match="another model"):
        check(frustrated_model(4, count=8), solver.proof())


def test_python_says_how_to_get_a_proof():
    model = frustrated_model(0)
    for mistake in (Solver(model).proof, lambda: check(model, solve(model).proof)):
        with pytest.raises(InputError, match="proof=True"):
            mistake()
    with pytest.raises(InputError, match="True or False"):
        solve(model, proof="model.proof")


def test_a_tolerance_that_is_wide_for_the_models_units_is_pointed_out(run):
    model = Model.from_tables({(0,): [0, 1e-6]})
    Path("tiny.LG").write_text(write_uai(model), encoding="utf-8")
    fields = unpacked(solve(model, proof=True).proof)
    Path("p").write_bytes(packed(fields | {"assignment": np.array([0]), "value": "0.0", "tolerance": "0.0001"}))
    code, _, err = run("check tiny.LG p")
    assert code == 0
    assert "so it is optimal with a gap of 1e-06" in err
