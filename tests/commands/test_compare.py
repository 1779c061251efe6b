import contextlib
import os
import pty
import shutil
import signal
from pathlib import Path

import psutil
import pytest

from explorer.cli import main
from explorer.experiments.folder import Folder
from explorer.experiments.processes import Workers
from explorer.experiments.report import read_report
from solver.formats.table_options import TableOptions
from tests.experiments.command import comparing, generate, hard_models, rows, running, stored_runs, wait_for
from tests.experiments.invented import GOLDEN

HARD = "models --method cycle --time-limit 0.7 --jobs 1 --output out"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(GOLDEN / "triangle.UAI.LG", tmp_path)


def compare(line):
    try:
        return main(["compare", *line.split()])
    except SystemExit as stop:
        return stop.code


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_every_combination_runs_and_a_bad_file_stops_nothing(capsys):
    Path("models").mkdir()
    generate("ring --output models/ring.UAI.LG")
    Path("models/=bad.uai").write_text("MARKOV 2 2")
    line = "models triangle.UAI.LG absent.uai --method triplet --method cycle -c 1 -c 128 --jobs 2 --output out"
    assert compare(line) == 0
    assert [(row["method"], row["c"]) for row in rows()] == [("triplet", ""), ("cycle", "1.0"), ("cycle", "128.0")] * 4
    assert [(row["model"], row["status"]) for row in rows()] == [
        *[("'=bad.uai", "bad_file")] * 3,
        *[("ring.UAI.LG", status) for status in ("stalled", "optimal", "optimal")],
        *[("triangle.UAI.LG", "optimal")] * 3,
        *[("absent.uai", "bad_file")] * 3,
    ]
    assert (rows()[4]["longest_cycle"], rows()[6]["value"]) == ("30", "2.0")
    assert "cannot read absent.uai" in rows()[-1]["message"]
    assert "cycle, c = 128  2 of 2" in capsys.readouterr().out
    assert read_report(Path("out/report.html").read_bytes(), "report.html") == Folder(Path("out")).read()

    # A file that is mended or changed is run again, and the rest are not.
    ring = rows()[3:6]
    shutil.copy("triangle.UAI.LG", "models/=bad.uai")
    Path("triangle.UAI.LG").write_text(Path("triangle.UAI.LG").read_text().replace("0 1 1 0", "0 5 5 0"))
    assert compare(line) == 0
    assert "12, of which 3 are already done" in capsys.readouterr().err
    assert (rows()[0]["status"], rows()[3:6], rows()[6]["value"]) == ("infeasible", ring, "10.0")


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_it_resumes_and_leaves_no_worker_behind(blow, capsys):
    hard_models(3)
    with comparing(HARD) as process:
        wait_for(lambda: stored_runs() and rows())
        workers = psutil.Process(process.pid).children()
        process.send_signal(blow)
        said = process.communicate(timeout=60)[1]
    assert workers
    wait_for(lambda: all(map(has_ended, workers)))
    kept = stored_runs()
    assert 0 < len(kept) == len(Folder(Path("out")).read().runs) < 3
    if blow == signal.SIGINT:
        assert (process.returncode, "will resume" in said, "Traceback" in said) == (130, True, False)
        assert "Unfinished" in Path("out/report.html").read_text(encoding="utf-8")
    assert compare(HARD) == 0
    assert f"3, of which {len(kept)} are already done" in capsys.readouterr().err
    assert kept.items() < stored_runs().items()
    assert [row["status"] for row in rows()] == ["time_limit"] * 3


def test_a_worker_that_dies_costs_one_run_which_is_tried_again():
    hard_models(2)
    with comparing(HARD) as process:
        wait_for(psutil.Process(process.pid).children)[0].kill()
        assert process.wait(120) == 0
    assert [row["status"] for row in rows()] == ["failed", "time_limit"]
    assert "worker process died" in rows()[0]["message"]
    assert compare(HARD) == 0
    assert [row["status"] for row in rows()] == ["time_limit"] * 2


def test_a_folder_of_the_first_version_resumes(capsys):
    shutil.copytree(GOLDEN / "folder", "out")
    kept = stored_runs()
    assert compare("triangle.UAI.LG --method cycle --output out") == 0
    assert "1, of which 1 are already done" in capsys.readouterr().err
    assert (stored_runs(), rows()[0]["value"]) == (kept, "2.0")


def test_a_terminal_gets_a_bar_while_a_damaged_record_is_made_again():
    shutil.copytree(GOLDEN / "folder", "out")
    next(Path("out/runs").iterdir()).write_text("{")
    screen, terminal = pty.openpty()
    line = "explorer compare triangle.UAI.LG --method cycle --output out"
    with running(*line.split(), stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
        assert process.wait(60) == 0
    os.close(screen)
    assert b"#] 1 of 1 runs" in shown
    assert rows()[0]["status"] == "optimal"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("triangle.UAI.LG -c 0.5 --output out", "c must be"),
        ("triangle.UAI.LG --jobs 0 --output out", "--jobs must be"),
        ("triangle.UAI.LG --time-limit nan --output out", "number of seconds"),
        ("triangle.UAI.LG --output triangle.UAI.LG", "cannot write in"),
        ("triangle.UAI.LG --output .", "results.csv that compare did not write"),
        ("absent.uai --output out", "no run gave a result: cannot read absent.uai"),
    ],
)
def test_bad_input_is_one_message_and_spoils_no_file(line, message, capsys):
    Path("results.csv").write_text("mine")
    assert compare(line) == 2
    assert message in capsys.readouterr().err
    assert Path("results.csv").read_text() == "mine"


def test_the_table_options_reach_each_job_and_keep_results_apart(monkeypatch, capsys):
    jobs = []
    monkeypatch.setattr(Workers, "run", lambda _, job: jobs.append(job) or job.without_result("failed", "not run"))
    shutil.copytree(GOLDEN / "folder", "out")
    options = "--columns a,b,3 --negative x --negative=-y --separator tab --no-header --thousands"
    compare(f"triangle.UAI.LG --method cycle --output out {options}")
    assert "1, of which 0 are already done" in capsys.readouterr().err
    assert [job.files.table for job in jobs] == [TableOptions(("a", "b", "3"), ("x", "-y"), "tab", False, True)]


def test_a_column_of_flags_is_read_as_the_options_say():
    Path("models").mkdir()
    edges = ("source,target,is_curated,is_inhibition", "u,v,True,False", "v,w,True,True", "u,w,True,False")
    Path("models/genes.csv").write_text("\n".join(edges))
    assert compare("models --columns source,target,is_inhibition --negative True --method auto --output out") == 0
    # The value is the number of positive edges less the frustration index.
    assert [(row["status"], float(row["value"])) for row in rows()] == [("optimal", 2 - 1)]
