"""What only a real process shows: a terminal, Ctrl-C, its imports, and an installation that it cannot write to."""

import itertools
import json
import os
import select
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import explorer
from solver import load
from tests.experiments.command import ENVIRONMENT, running
from tests.formats.files import MAXCUT


def test_progress_on_a_terminal_and_ctrl_c(tmp_path):
    pty = pytest.importorskip("pty", reason="this system has no pseudo-terminals")
    random, pairs = np.random.default_rng(0), list(itertools.combinations(range(1, 81), 2))
    path = tmp_path / "dense.mc"
    path.write_text(f"80 {len(pairs)}\n" + "".join(f"{u} {v} {random.normal():.3f}\n" for u, v in pairs))
    screen, terminal = pty.openpty()
    with running(
        *("explorer", "solve", str(path), "--json", "--output", str(tmp_path / "best.MPE")),
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job starts with it ignored
    ) as process:
        shown = b""
        while b"gap" not in shown:
            assert select.select([screen], [], [], 120)[0], shown
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate(timeout=30)[0])
    os.close(screen)
    os.close(terminal)
    assert (process.returncode, report["status"], b"\riteration " in shown) == (0, "interrupted", True)
    assert report["bound"] > report["value"] == load(path).value(report["assignment"]) > 0
    assert (tmp_path / "best.MPE").read_text().split() == ["MPE", "80", *map(str, report["assignment"])]


def test_a_pipe_is_solved_quietly_without_numba_or_the_pages_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "explorer", "solve", "-", "--json", "--format", "maxcut"]
    done = subprocess.run(command, input=MAXCUT, env=ENVIRONMENT, text=True, capture_output=True, check=True)
    lines = done.stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert json.loads(done.stdout)["value"] == 4.5
    assert all(line.startswith("import time:") for line in lines)
    assert imported & {"numba", "streamlit", "plotly", "networkx", "pandas", "numpy"} == {"numpy"}


def test_an_installation_where_nothing_can_be_cached(tmp_path):
    # A file in the place of each cache folder stops the superuser too, as permissions would not.
    for package in ("explorer", "solver"):
        source = Path(explorer.__file__).parents[1] / package
        shutil.copytree(source, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(tmp_path.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    (home := tmp_path / "home").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PYTHONPATH": str(tmp_path)}
    text = "MARKOV 2 2 2 3000 " + "2 0 1\n" * 3000 + "4 1.0000 1.0000 2.0000 1.0000\n" * 3000

    def solve(text):
        command = [sys.executable, "-m", "explorer", "solve", "-", "--json", "--format", "uai"]
        return subprocess.run(command, input=text, cwd=tmp_path, env=environment, text=True, capture_output=True)

    refused, solved = solve(text + "7"), solve(text)
    assert (refused.returncode, "left over" in refused.stderr, "Compiling" in refused.stderr) == (2, True, False)
    assert (solved.returncode, solved.stderr.count("Compiling")) == (0, 1)
    assert json.loads(solved.stdout)["value"] == pytest.approx(3000 * np.log(2))
    assert (solved.stderr.count("cannot be cached"), "is then cached" in solved.stderr) == (1, False)
    assert not list(tmp_path.rglob("*.nb[ci]"))
