"""The solver and the samples with numpy alone and no threads, as in a browser."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from sample_models import build
from solver import Options, solve
from solver.inspection import METHODS

ROOT = Path(__file__).parents[2]
BARE = """
import json, sys, threading
sys.modules.update(dict.fromkeys(["numba", "llvmlite", "scipy", "PIL", "pysat"]))
def refuse(*_):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
import sample_models, solver
from solver import Model, Options, solve
"""


def in_bare_python(program):
    done = subprocess.run([sys.executable, "-c", BARE + program], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_every_module_imports_and_every_sample_is_built():
    program = """
import importlib, pkgutil
for package in solver, sample_models:
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        if not module.name.endswith(("machine_code", "kernel_cache", "fingerprint")):  # these serve numba
            importlib.import_module(module.name)
print(json.dumps({name: float(sample_models.build(name).flat.tables.clip(-99).sum()) for name in sample_models.NAMES}))
"""
    sums = in_bare_python(program)
    assert "stereo-scene" in sums
    assert sums == {name: float(build(name).flat.tables.clip(-99).sum()) for name in sums}


def test_every_method_gives_the_same_result():
    program = f"""
results = [solve(sample_models.build("three-states"), Options(method=method)) for method in {list(METHODS)}]
print(json.dumps([[each.status, each.value, each.bound, each.iterations] for each in results]))
"""
    results = [solve(build("three-states"), Options(method=method)) for method in METHODS]
    assert in_bare_python(program) == [[each.status, each.value, each.bound, each.iterations] for each in results]


def test_without_a_sat_solver_a_run_says_so_and_still_ends():
    program = """
import itertools, numpy as np
def pigeons(count):
    differ = np.where(np.eye(count - 1), -np.inf, 0.0)
    return Model.from_tables(dict.fromkeys(itertools.combinations(range(count), 2), differ))
print(json.dumps([solve(pigeons(6)).status, solver.Solver(pigeons(11)).step().notices]))
"""
    status, notices = in_bare_python(program)
    assert status == "infeasible"
    assert ["python-sat is not installed" in notice for notice in notices] == [True]


@pytest.mark.parametrize(
    ("call", "package"),
    [
        ("solver.load('tests/cases/dialects/graph_mm.mtx')", "scipy"),
        ("sample_models.stereo(b'left', b'right')", "Pillow"),
        ("sample_models.stereo([[0, 9] * 4] * 4, [[9, 0] * 4] * 4, scale=0.5)", "Pillow"),
    ],
)
def test_what_needs_a_library_names_it(call, package):
    program = f"try:\n    {call}\nexcept solver.InputError as error:\n    print(json.dumps(str(error)))"
    assert f"needs the package {package}, which is not installed" in in_bare_python(program)
