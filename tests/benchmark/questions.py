"""The questions about the answer, each in a process of its own so that its peak memory is its own. Linux only."""

import json
import lzma
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from solver import Questions, load, solve
from solver.support.kernels import compile_kernels

SMALL_PROTEINS = ("pdb1aho", "pdb1dqg", "pdb1euo", "pdb1hbk", "pdb1kth", "pdb1svy", "pdb2fcr", "pdb2pvb")
WORK = [
    ("max-marginals", "pdb1dqg"),
    *(("best 100", name) for name in (*SMALL_PROTEINS, "Grids_11", "Promedus_11", "pdb1kwh", "grid40x40.f10")),
    ("what if", "pdb1kwh"),
]
LIMIT = 60
TOULBAR2_LIMIT = 20
WHAT_IFS = 9


def timed(action):
    started = time.perf_counter()
    return action(), time.perf_counter() - started


def what_if(model):
    """The slowest of several, each on a solved model that has been asked nothing else."""
    times = []
    for variable in range(0, model.variable_count, model.variable_count // WHAT_IFS):
        questions = Questions(model)
        state = (questions.best(1).solutions[0].assignment[variable] + 1) % model.states[variable]
        times.append(timed(lambda: questions.what_if({variable: state}))[1])  # noqa: B023 - called at once
    return {"seconds": max(times), "status": "exact"}


def plain_loop(model):
    best = solve(model).assignment
    others = [
        {variable: state}
        for variable, own in enumerate(best)
        for state in range(model.states[variable])
        if state != own
    ]
    return {"seconds": timed(lambda: [solve(model.with_evidence(each)).value for each in others])[1]}


def ours(work, path):
    model = load(path)
    compile_kernels()
    if work == "what if":
        return what_if(model)
    if work == "plain loop":
        return plain_loop(model)
    if work == "solve":
        return {"seconds": solve(model).seconds}
    if work == "max-marginals":
        answer, seconds = timed(lambda: Questions(model).max_marginals(time_limit=LIMIT))
        return {"seconds": seconds, "status": answer.status}
    answer, seconds = timed(lambda: Questions(model).best(100, time_limit=LIMIT))
    return {
        "seconds": seconds,
        "status": answer.status,
        "spread": answer.solutions[0].value - answer.solutions[-1].value,
    }


def toulbar2(path, under):
    """Its optimum; or how many solutions cost less than `under`, since it cannot be asked for the best K."""
    import pytoulbar2

    problem = pytoulbar2.CFN(resolution=7, vac=1)
    problem.Read(path)
    if under:
        problem.SetUB(under)
    found, seconds = timed(lambda: problem.Solve(allSolutions=100_000 if under else 0))
    return {"cost": found[1], "count": found[2], "seconds": seconds}


def trial(work, path, under=0.0, limit=10 * LIMIT):
    try:
        done = subprocess.run(
            [sys.executable, "-m", __spec__.name, work, str(path), str(under)],
            capture_output=True,
            text=True,
            timeout=limit,
            check=True,
        )
    except subprocess.TimeoutExpired:
        return None
    return json.loads(done.stdout.splitlines()[-1])


def beside(work, stored, answer):
    if work == "max-marginals":
        return f"a solve for each state: {trial('plain loop', stored)['seconds']:.1f}"
    if work != "best 100":
        return ""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, stored.stem)
        plain.write_bytes(lzma.decompress(stored.read_bytes()))
        if (evidence := stored.with_suffix(".evid")).exists():
            Path(f"{plain}.evid").write_bytes(evidence.read_bytes())
        first = trial("toulbar2", plain, limit=TOULBAR2_LIMIT)
        listed = first and trial("toulbar2", plain, first["cost"] + answer["spread"] + 1e-5, TOULBAR2_LIMIT)
    if not listed:
        return f"toulbar2: over {TOULBAR2_LIMIT}"
    return f"toulbar2: {first['seconds'] + listed['seconds']:.2f}, for {listed['count']:,}"


def rows(data):
    yield "Question", "Model", "Time (s)", "Beside it (s)", "Memory over one solve's"
    for work, name in WORK:
        stored = data / "benchmarks" / f"{name}.uai.xz"
        answer, alone = trial(work, stored), trial("solve", stored)
        seconds = f"{answer['seconds']:.2f}" if answer["status"] == "exact" else f"over {LIMIT}"
        yield work, f"`{name}`", seconds, beside(work, stored, answer), f"{answer['peak'] / alone['peak']:.2f}"


def main(work, path, under):
    outcome = toulbar2(path, float(under)) if work == "toulbar2" else ours(work, path)
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    print("\n" + json.dumps(outcome | {"peak": peak}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
