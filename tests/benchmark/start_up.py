"""Whole commands on small models, with the kernels' cache full and empty."""

import contextlib
import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sample_models
from tests.browser.driver import Tab, chromium, server

REPEATS = 5
# The first two never leave plain Python. The last is small, but outlasts the patience for that.
SOLVED = [("triangle", "auto"), ("large-spin-glass", "auto"), ("large-spin-glass", "cycle")]


def solve_seconds(path, method, settings):
    started = time.perf_counter()
    command = [sys.executable, "-m", "explorer", "solve", path, "--method", method]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | settings)
    return time.perf_counter() - started


def first_picture_seconds(browser, settings):
    """From the command to the first figure, in a browser that is already running."""
    started = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()), server(**settings) as (address, _):
        tab = Tab(browser, address)
        seconds = time.perf_counter() - started
        tab.context.close()
    return seconds


def row(title, measure):
    full, empty = [], []
    for _ in range(REPEATS):
        full.append(measure({}))
        with tempfile.TemporaryDirectory() as cache:
            empty.append(measure({"NUMBA_CACHE_DIR": cache}))
    with_cache, without = statistics.median(full), statistics.median(empty)
    return title, f"{with_cache:.2f}", f"{without:.2f}", f"{without / with_cache:.2f}"


def rows():
    yield "Command", "Full cache (s)", "Empty cache (s)", "Ratio"
    with chromium() as browser:
        yield row("The explorer's first picture", lambda settings: first_picture_seconds(browser, settings))
    with tempfile.TemporaryDirectory() as folder:
        for name, method in SOLVED:
            path = Path(folder, f"{name}.UAI.LG")
            sample_models.build(name).save(path)
            title = f"`solve` on `{name}`, by `{method}`"
            yield row(title, lambda settings, path=path, method=method: solve_seconds(path, method, settings))
