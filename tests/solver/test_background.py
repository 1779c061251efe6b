"""When kernels are compiled, and by which process. Each test runs programs of its own with an empty cache."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import sample_models
from solver import Options, solve

ROOT = Path(__file__).parents[2]
TOY = """
import os, pathlib, sys, time
from solver.support.kernels import kernel
HERE = pathlib.Path(__file__).parent
if sys.argv[0] == "-c":  # the compiling process signs in, and waits for the test to let it go on
    (HERE / f"compiler-{os.getpid()}").touch()
    while not (HERE / "go").exists():
        time.sleep(0.02)
@kernel
def total(count: int) -> int:
    result = 0
    for number in range(count):
        result += number
    return result
@kernel
def unused(number: int) -> int:
    return -number
"""
START = """
import os, sys, threading, time
from solver.support import kernels
kernels._registry.clear()  # the solver's own would take a minute
from toy import total, unused
def has_compiled():
    return "numba.np.linalg" in sys.modules  # which loading does not need
def work_until_compiled():
    while not total.ready:
        assert total(20_000) == 199_990_000
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Programs:
    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        (folder / "toy.py").write_text(TOY)

    def python(self, *words, **settings):
        settings |= {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(self.folder / "cache")}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, *words]
        process = subprocess.Popen(command, cwd=self.folder, env=os.environ | settings, text=True, **pipes)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def start(self, text, **settings):
        path = self.folder / f"program{len(list(self.folder.glob('program*')))}.py"
        path.write_text(START + text)
        return self.python(path, **settings)

    def let_compile(self):
        (self.folder / "go").touch()

    def compilers(self):
        return [int(path.name.partition("-")[2]) for path in self.folder.glob("compiler-*")]


@pytest.fixture
def programs(tmp_path):
    with contextlib.ExitStack() as stack:
        yield Programs(tmp_path, stack)


def output_of(process):
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (0, "")
    return output.split()


def test_a_little_work_starts_nothing(programs):
    program = programs.start("print(total(100), 'numba' in sys.modules, threading.active_count())")
    assert output_of(program) == ["4950", "False", "1"]
    assert not (programs.folder / "cache").exists()


def test_much_work_goes_on_uncompiled_until_the_background_delivers(programs):
    program = programs.start("""
import psutil
while not psutil.Process().children():
    total(20_000)
print(total(5), total.ready, flush=True)
work_until_compiled()
while psutil.Process().children():
    time.sleep(0.02)
print(has_compiled())
""")
    assert program.stdout.readline().split() == ["10", "False"]
    programs.let_compile()
    assert output_of(program) == ["False"]
    again = programs.start("work_until_compiled(); print(kernels.is_cached(unused), kernels.may_run_uncompiled())")
    assert output_of(again) == ["True", "False"]
    assert len(programs.compilers()) == 1


@pytest.mark.parametrize("ending", ["exit", "kill"])
def test_the_compiler_ends_with_its_program(programs, ending):
    program = programs.start("kernels.compile_in_background(); input()")
    compiler = psutil.Process(*wait_for(programs.compilers))
    if ending == "kill":
        program.kill()
    program.communicate("\n", timeout=120)
    assert wait_for(lambda: has_ended(compiler))


def test_programs_share_one_compiler_and_take_over_from_each_other(programs):
    text = "kernels.compile_in_background(); print(flush=True); kernels.compile_kernels(); print(total(5), total.ready)"
    started = [programs.start(text) for _ in range(3)]
    for program in started:
        program.stdout.readline()
    first = psutil.Process(*wait_for(programs.compilers))
    wait_for(lambda: sum(len(psutil.Process(each.pid).children()) for each in started) == 1)
    assert len(programs.compilers()) == 1
    owner = next(each for each in started if each.pid == first.ppid())
    owner.kill()
    wait_for(lambda: len(programs.compilers()) == 2)
    programs.let_compile()
    assert [output_of(each) for each in started if each is not owner] == [["10", "True"]] * 2


def test_without_the_background_a_program_compiles_what_it_uses(programs):
    frozen = programs.start("sys.frozen = True; work_until_compiled(); print(has_compiled(), unused.ready)")
    assert output_of(frozen) == ["True", "False"]
    assert programs.compilers() == []
    program = programs.start("kernels.compile_kernels(); print(unused.ready)")
    psutil.Process(*wait_for(programs.compilers)).kill()
    assert output_of(program) == ["True"]


def test_only_a_large_model_waits_and_that_is_off_its_own_threads_clock(programs):
    program = programs.start("""
kernels.prepare_for(50_000)
stop, looks, elapsed = threading.Event(), threading.Semaphore(0), {}
def wait():
    started = kernels.clock()
    with kernels.reporting_compilation(lambda now: looks.release()):
        kernels.prepare_for(500_000, stop)
    elapsed["waiting"] = kernels.clock() - started
started = kernels.clock()
(thread := threading.Thread(target=wait)).start()
for _ in range(4):
    looks.acquire()
stop.set()
thread.join()
print(total.ready, elapsed["waiting"] < (kernels.clock() - started) / 2)
""")
    assert output_of(program) == ["False", "True"]


@pytest.mark.parametrize(("name", "size", "waits"), [("complete-cut", 45, False), ("spin-glass", 150, True)])
def test_ctrl_c_while_the_solver_is_compiled(programs, name, size, waits):
    sample_models.build(name, size=size).save(programs.folder / "m.UAI.LG")
    program = programs.python("-m", "explorer", "solve", "m.UAI.LG", "--json")
    said = program.stderr.readline()
    (compiler,) = wait_for(psutil.Process(program.pid).children)
    program.send_signal(signal.SIGINT)
    output, errors = program.communicate(timeout=120)
    if not waits:
        assert ("in the background" in said, json.loads(output)["status"], errors) == (True, "interrupted", "")
    else:
        assert ("is then cached" in said, program.returncode, output, errors) == (True, 130, "", "")
    assert has_ended(compiler)


def test_with_the_compiler_disabled_a_hard_model_takes_the_same_steps(programs):
    text = """
import sample_models, solver
result = solver.solve(sample_models.build("large-spin-glass"), solver.Options(method="cycle"))
print(result.bound, result.iterations, "numba" in sys.modules)
"""
    expected = solve(sample_models.build("large-spin-glass"), Options(method="cycle"))
    output = output_of(programs.start(text, NUMBA_DISABLE_JIT="1"))
    assert output == [str(expected.bound), str(expected.iterations), "False"]
