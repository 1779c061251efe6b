"""Each test writes a small package of kernels, and runs it in fresh processes as its files change."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from solver.support import kernels

SHARED = f"""
from typing import NamedTuple
import numba
import numpy as np
from numba.extending import intrinsic
from {kernels.__name__} import helper
STEP = 1
FACTOR = 10
TABLE = np.array([5, 6])
class Pair(NamedTuple):
    first: int
    second: int
@helper
def _inner(x):
    return x + 100
@helper
def outer(x):
    return _inner(x)
@intrinsic
def combined(_context, _a, _b):
    def emit(_target, builder, _signature, operands):
        return builder.add(*operands)
    return numba.int64(numba.int64, numba.int64), emit
"""
PROGRAM = f"""
import json
import {kernels.__name__} as kernels
kernels._registry.clear()  # the solver's own would take a minute
import shared
from shared import STEP, TABLE, Pair, combined, outer
@kernels.kernel
def by_helper(x: int) -> int:
    return outer(x)
@kernels.kernel
def by_intrinsic(x: int) -> int:
    return combined(x, x)
@kernels.kernel
def by_constant(x: int) -> int:
    return x + STEP
@kernels.kernel
def by_attribute(x: int) -> int:
    return x * shared.FACTOR
@kernels.kernel
def by_array(x: int) -> int:
    return x + TABLE[1]
@kernels.kernel
def by_layout(pair: Pair) -> int:
    return pair.first
@kernels.kernel
def untouched(x: int) -> int:
    return -x
cached = [each.__name__ for each in kernels._registry if kernels.is_cached(each)]
for each in kernels._registry:
    each.compile_here()
values = [each(3) for each in (by_helper, by_intrinsic, by_constant, by_attribute, by_array, untouched)]
print(json.dumps([cached, [*values, by_layout(Pair(first=1, second=2))]]))
"""
VALUES = [103, 6, 4, 30, 9, -3, 1]


class Package:
    def __init__(self, folder):
        self.folder = folder
        (folder / "shared.py").write_text(SHARED)
        (folder / "program.py").write_text(PROGRAM)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert text.count(old) == 1
        (self.folder / name).write_text(text.replace(old, new))

    def run(self, **environment):
        """The kernels that were cached at the start, and the values."""
        inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
        inherited["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        command = [sys.executable, "-B", "program.py"]
        done = subprocess.run(command, cwd=self.folder, env=inherited | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        self.said = done.stderr
        return json.loads(done.stdout)

    def entries(self):
        return sorted((self.folder / "__pycache__").iterdir())


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


def test_a_change_recompiles_the_kernels_that_depend_on_it_and_no_other(package):
    assert package.run() == [[], VALUES]
    entries = package.entries()
    package.edit("shared.py", "x + 100", "x + 200")
    package.edit("shared.py", "builder.add", "builder.mul")
    package.edit("shared.py", "STEP = 1", "STEP = 2")
    package.edit("shared.py", "FACTOR = 10", "FACTOR = 20")
    package.edit("shared.py", "[5, 6]", "[5, 7]")
    package.edit("shared.py", "first: int\n    second: int", "second: int\n    first: int")
    package.edit("program.py", "import json\n", "# Every line moves down.\nimport json\n")
    assert package.run() == [["untouched"], [203, 9, 5, 60, 10, -3, 1]]
    assert package.entries() == entries
    option = "from solver.support.machine_code import _OPTIONS\n_OPTIONS['error_model'] = 'python'\n"
    package.edit("program.py", "import shared\n", f"{option}import shared\n")
    assert package.run()[0] == []


def test_damaged_entries_are_compiled_again_and_healed(package):
    package.run()
    empty, cut, garbage, flipped, swapped, missing, untouched = package.entries()
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:500])
    garbage.write_bytes(b"garbage" * 100)
    data = bytearray(flipped.read_bytes())
    data[len(data) // 4] ^= 1
    flipped.write_bytes(data)
    swapped.write_bytes(untouched.read_bytes())
    missing.unlink()
    assert package.run() == [["untouched"], VALUES]
    assert package.said == ""
    cached, values = package.run()
    assert (len(cached), values) == (7, VALUES)


def test_old_entries_are_swept_away(package):
    cache = package.folder / "__pycache__"
    cache.mkdir()
    obsolete = ["program.renamed.0123.kernel.nbc", "program.by_helper-9.py311.nbi", "program.by_helper-9.py311.1.nbc"]
    kept = ["program.by_helper.another-machine.kernel.nbc", "strangers.function-1.py311.nbi"]
    for name in obsolete + kept:
        (cache / name).touch()
    a_year_ago = time.time() - 365 * 24 * 3600
    for name in (obsolete[0], kept[1]):
        os.utime(cache / name, (a_year_ago, a_year_ago))
    package.run()
    assert {path.name for path in package.entries()} & {*obsolete, *kept} == set(kept)


def test_without_a_writable_folder_python_warns_once(package):
    # A file in a folder's place stops the superuser too, as permissions would not.
    (blocked := package.folder / "__pycache__").touch()
    assert package.run(HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == [[], VALUES]
    assert package.said.count("cannot be cached") == 1
    assert "NUMBA_CACHE_DIR" in package.said


def test_an_entry_that_cannot_be_written_is_a_warning_too(package):
    package.run()
    entry = package.entries()[0]
    entry.unlink()
    entry.mkdir()
    assert package.run()[1] == VALUES
    assert package.said.count("cannot be cached") == 1
    assert len(package.entries()) == 7


def test_the_solvers_own_kernels_are_all_found_by_another_process():
    check = f"import {kernels.__name__} as k; print([each.__name__ for each in k._registry if not each.load()])"
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", check], cwd=root, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
