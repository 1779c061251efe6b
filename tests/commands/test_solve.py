import gzip
import io
import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from explorer.cli import main
from solver import Model
from solver.model.uai_text import write_uai
from tests.formats.files import CSV, QPBO, UAI, UAI_MODEL
from tests.oracles import optimum

GOLDEN = Path(__file__).with_name("golden")
INFEASIBLE = "MARKOV 1 2 1 1 0 2 0 0"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {"m.uai": UAI, "e.csv": CSV, "q.qpbo": QPBO, "none.uai": INFEASIBLE, "seen": "1 1 0"}.items():
        Path(name).write_text(text, encoding="utf-8")
    return lambda line: (main(["solve", *line.split()]), *capsys.readouterr())


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_json_keeps_every_field_of_version_1(run):
    code, out, err = run("e.csv --json --format csv-cut")
    report, golden = strict(out), json.loads((GOLDEN / "solve-1.json").read_text())
    assert (code, err, out.count("\n")) == (0, "", 1)
    assert {key: type(report[key]) for key in golden} == {key: type(value) for key, value in golden.items()}
    assert all(report[key] == golden[key] for key in ("version", "status", "value", "method", "names", "notices"))


@pytest.mark.parametrize("method", ["auto", "cycle", "triplet", "triplet+cycle"])
def test_every_method_reports_the_optimum(run, method):
    report = strict(run(f"m.uai --json --method {method} -c 2 --seed 3 --time-limit inf")[1])
    assert (report["status"], report["method"], report["names"]) == ("optimal", method, None)
    assert report["value"] == UAI_MODEL.value(report["assignment"]) == pytest.approx(optimum(UAI_MODEL))


def test_infinities_become_null(run):
    code, out, _ = run("none.uai --json")
    report = strict(out)
    assert (code, report["status"]) == (0, "infeasible")
    assert [report[key] for key in ("value", "bound", "gap", "assignment")] == [None] * 4
    assert run("none.uai")[1].startswith("status     infeasible")


def test_no_time_at_all_still_gives_a_valid_report(run):
    code, out, _ = run("m.uai --json --time-limit 0")
    assert code == 0
    assert strict(out)["bound"] >= optimum(UAI_MODEL) - 1e-9


def test_the_text_names_the_variables_and_no_name_steers_the_terminal(run):
    Path("e.csv").write_text("Zoë,\x1b[2Jb,1", encoding="utf-8")
    Path("e.csv.evid").write_text("1 0 1")
    assert "value      1.000000\n" in (out := run("e.csv")[1])
    assert "assignment Zoë=1 \\x1b[2Jb=1\n" in out


def test_a_name_that_the_console_cannot_show(run, monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert run("e.csv")[0] == 0
    assert b"Zo\\xeb=" in console.buffer.getvalue()


def test_a_minimum_is_reported_as_such(run):
    _, out, err = run("q.qpbo --json")
    assert (strict(out)["value"], strict(out)["names"], strict(out)["assignment"]) == (1, ["1", "2", "3"], [1, 1, 0])
    assert "the minimum is minus the value" in err


def test_the_readers_and_the_solvers_notices_are_told(run):
    table = np.full((600, 600), -5.0)
    table[:2, :2] = 1 - np.eye(2)
    Path("big").write_text(write_uai(Model.from_tables(dict.fromkeys([(0, 1), (1, 2), (0, 2)], table))))
    code, out, err = run("big --json --method cycle")
    first, second = err.splitlines()
    assert (code, strict(out)["notices"]) == (0, [first, second])
    assert ["as logarithms" in first, "Skipped a cluster" in second] == [True, True]


def test_evidence_beside_the_model_applies_with_a_notice(run):
    Path("m.uai.evid").write_text("1 1 1")
    _, out, err = run("m.uai --json")
    assert (strict(out)["assignment"][1], err) == (
        1,
        "Applied the evidence beside the model, m.uai.evid: 1 observed.\n",
    )
    _, out, err = run("m.uai --json --evidence seen")
    assert (strict(out)["assignment"][1], err) == (0, "")


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(UAI.encode()))))
    report = strict(run("- --json --evidence seen")[1])
    assert report["value"] == pytest.approx(optimum(UAI_MODEL.with_evidence({1: 0})))
    assert run("-") == (2, "", "frustrated-cycles: error: standard input: the file is empty, or has only comments\n")


def test_the_output_is_a_uai_result(run):
    Path("kept.MPE").write_text("old")
    Path("q.MPE").symlink_to("kept.MPE")
    assert run("q.qpbo --output q.MPE")[0] == 0
    assert Path("kept.MPE").read_text() == "MPE\n3 1 1 0\n"


def test_without_an_assignment_nothing_is_written(run):
    code, _, err = run("none.uai --output r.MPE")
    assert (code, "r.MPE was not written" in err, Path("r.MPE").exists()) == (0, True, False)


def test_a_failed_write_keeps_the_old_file_and_prints_the_result(run, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    Path("r.MPE").write_text("old")
    before = set(Path().iterdir())
    monkeypatch.setattr(os, "fsync", fail)
    code, out, err = run("m.uai --json --output r.MPE")
    assert (code, strict(out)["status"], "cannot write r.MPE: No space left" in err) == (2, "optimal", True)
    assert (Path("r.MPE").read_text(), set(Path().iterdir())) == ("old", before)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("missing.uai", "cannot read missing.uai"),
        ("m.uai --evidence missing", "cannot read missing"),
        ("m.uai --format csv", "m.uai: line"),
        ("m.uai -c 0.5", "c must be"),
        ("m.uai --seed -1", "seed must be"),
        ("m.uai --output no/r.MPE", "folder is missing"),
        ("m.uai --output .", "is a folder"),
        ("m.uai --output -", "needs a file's name"),
        ("m.uai --output ./m.uai", "would replace m.uai"),
        ("m.uai --evidence seen --output seen", "would replace seen"),
        ("/ --output r.MPE", "cannot read /"),
    ],
)
def test_bad_input_is_one_message_and_exit_code_2(run, line, cause):
    code, out, err = run(f"{line} --json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("flag", ["--time-limit=-1", "--time-limit=nan", "--format=xml", "--method=best", "--js"])
def test_a_bad_flag_is_one_message_and_exit_code_2(run, flag, capsys):
    with pytest.raises(SystemExit, match="2"):
        run(f"m.uai {flag}")
    assert [flag.partition("=")[0] in line for line in capsys.readouterr().err.splitlines()] == [True]
