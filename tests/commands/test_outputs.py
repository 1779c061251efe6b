"""Outputs that are full, closed, read-only or narrowly encoded cost no other output, and no exit code lies."""

import io
import json
import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from explorer.cli import main
from explorer.commands import check
from explorer.experiments.folder import Folder
from explorer.experiments.processes import Workers
from explorer.experiments.records import Run
from explorer.experiments.report import read_report
from solver import InputError, Options
from solver.support.files import write_file
from tests.experiments.command import ENVIRONMENT, rows
from tests.experiments.invented import GOLDEN

SOLVE = "solve triangle.UAI.LG --output a.MPE --csv a.csv --proof a.proof"
COMPARE = "compare triangle.UAI.LG --method cycle --output out"  # its one run is stored already
WRITTEN = {"a.MPE", "a.csv", "a.proof"}


@pytest.fixture(autouse=True)
def _with_a_model_and_its_proof(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(GOLDEN / "triangle.UAI.LG", tmp_path)
    shutil.copytree(GOLDEN / "folder", "out")
    Path("other.uai").write_text("MARKOV 1 2 1 1 0 2 1 2")
    assert run("solve triangle.UAI.LG --proof p") == 0
    capsys.readouterr()


def run(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


def in_a_shell(line, **settings):
    """Python's own buffering stays on, since what is left in a buffer fails again at exit."""
    command = ["sh", "-c", f'exec "$0" -m explorer {line}', sys.executable]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.run(command, env=ENVIRONMENT | {"PYTHONUNBUFFERED": ""}, text=True, **pipes | settings)


def written():
    return {path.name for path in Path().glob("a.*") if path.stat().st_size}


@pytest.mark.parametrize("line", ["check triangle.UAI.LG p >/dev/full", "check triangle.UAI.LG p >&-"])
def test_a_proof_that_holds_but_cannot_be_reported_exits_with_2(line):
    done = in_a_shell(line)
    assert (done.returncode, done.stderr.count("\n"), "cannot write standard output" in done.stderr) == (2, 1, True)


@pytest.mark.parametrize("is_closed", [False, True], ids=["full", "closed"])
@pytest.mark.parametrize("line", [SOLVE, COMPARE, "--help", "generate ring --help", "check --version"])
def test_a_lost_standard_output_is_named_after_the_files_are_written(line, is_closed, capsys, monkeypatch):
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None if is_closed else full)
        assert run(line) == 2
    assert "cannot write standard output" in capsys.readouterr().err
    assert (written() == WRITTEN, Path("out/report.html").exists()) == (line == SOLVE, line == COMPARE)


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_a_lost_standard_error_costs_nothing_and_stays_out_of_the_json(redirection):
    done = in_a_shell(f"{SOLVE} --json --verbose {redirection}")
    assert (done.returncode, json.loads(done.stdout)["value"], written()) == (0, 2, WRITTEN)


@pytest.mark.parametrize("is_closed", [False, True], ids=["full", "closed"])
@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("generate ring --output ring.LG", 0),
        (COMPARE, 0),
        ("check other.uai p", 1),
        ("check absent.uai p", 2),
        ("check --unknown", 2),
    ],
)
def test_a_lost_standard_error_changes_no_exit_code(line, code, is_closed, monkeypatch):
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None if is_closed else full)
        assert run(line) == code


@pytest.mark.parametrize(
    ("line", "code"),
    [("check triangle.UAI.LG p", 0), ("check other.uai p", 1), ("solve triangle.UAI.LG --csv /dev/full", 2)],
)
def test_a_reader_that_has_left_changes_no_exit_code(line, code):
    reading, writing = os.pipe()
    os.close(reading)
    done = in_a_shell(line, stdout=writing, stderr=writing)
    os.close(writing)
    assert done.returncode == code


@pytest.mark.parametrize(
    "lost", [{"a.MPE"}, {"a.csv"}, {"a.MPE", "a.proof"}], ids=lambda names: " ".join(sorted(names))
)
def test_each_file_that_fails_is_named_and_the_others_are_written(lost, capsys, monkeypatch):
    def fill_the_disk(path, data):
        if path.name in lost:
            raise InputError(f"cannot write {path}: No space left on device")
        write_file(path, data)

    monkeypatch.setattr("explorer.commands.solve.write_file", fill_the_disk)
    assert run(SOLVE) == 2
    out, err = capsys.readouterr()
    assert ("optimal" in out, written(), {name for name in WRITTEN if name in err}) == (True, WRITTEN - lost, lost)


def test_a_fault_of_the_program_is_not_a_verdict(monkeypatch, capsys):
    monkeypatch.setattr(check, "check", lambda *_: 1 / 0)
    assert run("check triangle.UAI.LG p") == 70
    assert "ZeroDivisionError" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "name"),
    [
        *((SOLVE, name) for name in sorted(WRITTEN)),
        ("generate ring --output ring.LG", "ring.LG"),
        *((COMPARE, f"out/{name}") for name in ("results.csv", "report.html")),
    ],
)
def test_a_read_only_file_is_kept(line, name, capsys):
    Path(name).write_text("mine")
    Path(name).chmod(0o444)
    assert (run(line), Path(name).read_text()) == (2, "mine")
    assert f"cannot write {name}: it is read-only" in capsys.readouterr().err


def test_a_disk_without_room_for_the_report_keeps_the_old_one():
    Path("out/report.html").write_text("the old report")
    done = in_a_shell(COMPARE, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)))
    assert (done.returncode, "cannot write out/report.html" in done.stderr, "1 of 1" in done.stdout) == (2, True, True)
    assert (Path("out/report.html").read_text(), rows()[0]["value"]) == ("the old report", "2.0")
    assert {path.name for path in Path("out").iterdir()} == {"experiment.json", "report.html", "results.csv", "runs"}


def test_a_kill_leaves_the_old_report_under_another_name_until_there_is_a_new_one():
    Path("out/report.html").write_text("the old report")
    folder = Folder(Path("out"))
    folder.begin(folder.read(), [])
    assert {path.name: path.read_text() for path in Path("out").glob("*.html")} == {
        "report.earlier.html": "the old report"
    }
    assert run(COMPARE) == 0
    assert [path.name for path in Path("out").glob("*.html")] == ["report.html"]


def test_a_table_and_a_record_that_cannot_be_written_do_not_cost_the_report(capsys):
    Path("out/results.csv").symlink_to("/dev/full")
    record = next(Path("out/runs").iterdir())
    record.unlink()
    record.mkdir()
    assert run(COMPARE) == 2
    out, err = capsys.readouterr()
    assert ("1 of 1" in out, "cannot write out/results.csv" in err, f"cannot write {record}" in err) == (True,) * 3
    assert read_report(Path("out/report.html").read_bytes(), "report.html").runs[0].value == 2


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_every_command_writes_in_a_narrow_encoding(encoding, monkeypatch):
    def shown(line):
        stream = io.TextIOWrapper(io.BytesIO(), encoding)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            assert run(line) == 0
        return stream.buffer.getvalue().decode(encoding)

    Path("网.csv").write_text("α,β,1\nβ,γ,-1\nα,γ,1\n", encoding="utf-8")
    assert "\\u03b2=" in shown("solve 网.csv --proof p")
    assert "holds" in shown("check 网.csv p")
    assert "Wrote \\u7f51.LG" in shown("generate ring --output 网.LG")
    assert all("usage" in shown(f"{command} --help") for command in ("", "solve", "check", "generate", "compare"))
    unassigned = Run(model="网.csv", options=Options(method="cycle"), status="time_limit", bound=1.0)
    monkeypatch.setattr(Workers, "run", lambda *_: unassigned)
    lines = shown("compare 网.csv --method cycle --output out").splitlines()
    headings, medians = lines[-3:-1]
    assert "[1/1] \\u7f51.csv, cycle: out of time, gap inf" in lines
    assert (" inf " in medians, len(medians)) == (True, len(headings))
