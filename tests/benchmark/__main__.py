"""Time the solver beside toulbar2. Run nothing else meanwhile.

What the file of results already holds is not measured again, so the same command resumes an interrupted run.
`python -m tests.benchmark.page` then writes the results into docs/performance.md.
"""

import argparse
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.benchmark import cases, cores, growth, judging, questions, start_up
from tests.benchmark.measuring import measure
from tests.benchmark.results import DEFAULT, Results
from tests.compiling import compile_every_kernel
from tests.public_models.catalogue import data_folder, missing_files

SECTIONS = ("models", "generated", "proofs", "paper", "start-up", "growth", "cores", "questions")
NEEDING_NO_DATA = {"generated", "start-up", "growth"}
BOTH = ("auto", "toulbar2")


def solvers_for(case, sections):
    if ("generated" if case.group == "generated" else "models") in sections:
        yield from BOTH
    if "proofs" in sections and (case.group == "first" or case.name in cases.HARD_WITH_PROOFS):
        yield from ("proof",) if "models" in sections else ("auto", "proof")
    if "paper" in sections and case.family == "side-chain":
        yield "triplet+cycle"


def measure_models(arguments, sections, results):
    every_case = [*cases.first_set(arguments.data), *cases.hard_set(arguments.data), *cases.generated_set()]
    pool = ThreadPoolExecutor(arguments.jobs)
    trials = []
    # The longest come first, so that no job is left alone with one of them at the end.
    for case in sorted(every_case, key=lambda case: -case.limit):
        done = () if arguments.again else results.models.get(case.name, ())
        solvers = [who for who in solvers_for(case, sections) if who not in done and arguments.solver in (None, who)]
        if solvers and arguments.only.search(case.name):
            trials.append(pool.submit(measure, case, solvers, results))
    try:
        for trial in trials:
            trial.result()
    finally:
        pool.shutdown(cancel_futures=True)


def measure_tables(arguments, sections, results):
    tables = {"start-up": start_up.rows(), "growth": growth.rows(), "cores": cores.rows(arguments.data)}
    tables["questions"] = questions.rows(arguments.data)
    for name, rows in tables.items():
        if name in sections and (arguments.again or name not in results.tables):
            results.add_table(name, list(rows))
            print(*(" | ".join(row) for row in results.tables[name]), sep="\n", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark", description=__doc__)
    parser.add_argument("--section", action="append", choices=(*SECTIONS, "all"), help="default: models")
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX", help="just the models so named")
    parser.add_argument("--solver", choices=(*BOTH, "proof"), help="just these trials")
    parser.add_argument("--again", action="store_true", help="measure even what has been measured")
    parser.add_argument("--jobs", type=int, choices=(1, 2), default=1, help="trials at once (default: 1)")
    parser.add_argument("--results", type=Path, default=DEFAULT, metavar="FILE", help="default: %(default)s")
    parser.add_argument("--data", type=Path, default=data_folder(), help="the folder that `make models` filled")
    arguments = parser.parse_args()
    sections = set(arguments.section or ["models"])
    if "all" in sections:
        sections = set(SECTIONS)
    if sections - NEEDING_NO_DATA and missing_files(arguments.data):
        parser.error(f"public models are missing from {arguments.data}: run `make models`")

    compile_every_kernel()
    results = Results(arguments.results)
    try:
        measure_models(arguments, sections, results)
        measure_tables(arguments, sections, results)
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command, without --again, will resume.")
    faults = [f"{name}, {fault}" for name, record in results.models.items() for fault in judging.faults(record)]
    if faults:
        sys.exit("\n".join(["Faults:", *faults]))


main()
