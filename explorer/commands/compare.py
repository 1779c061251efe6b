"""Run every combination of methods and options on many models, and write results.csv and report.html."""

import argparse
import contextlib
import sys
import time
from pathlib import Path

from explorer.commands.model_arguments import add_meaning_options, table_options
from explorer.commands.outputs import attempt_all, print_report
from explorer.commands.solve import methods_help, seconds
from explorer.commands.streams import figures_for
from explorer.commands.terminal import StatusLine, compile_aloud, say
from explorer.experiments.cluster import cluster_pool
from explorer.experiments.folder import REPORT, TABLE, Folder
from explorer.experiments.model_search import find_models
from explorer.experiments.processes import Pool, local_pool, usable_processors
from explorer.experiments.records import combinations
from explorer.experiments.sweep import Sweep
from explorer.experiments.tables import Table, medians_table, outcome
from solver import InputError, Options
from solver.inspection import METHODS, STARTS, TREES

_BAR_WIDTH = 24


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    defaults = Options()
    parser.add_argument(
        "models", metavar="MODEL", nargs="+", type=Path, help="a file, a folder, or a pattern like *.csv"
    )
    parser.add_argument("--output", required=True, type=Path, metavar="DIR", help="give the same folder to resume")
    repeated = parser.add_argument_group("settings", "Repeat an option to compare its values.")
    repeated.add_argument("--method", action="append", choices=METHODS, help=f"{methods_help()}. Default: all")
    repeated.add_argument("-c", action="append", type=float, help=f"keep |s| >= R/c (default: {defaults.c:g})")
    repeated.add_argument("--tree", action="append", choices=TREES, help=f"spanning tree (default: {defaults.tree})")
    repeated.add_argument("--start", action="append", choices=STARTS, help=f"first descent (default: {defaults.start})")
    parser.add_argument("--time-limit", type=seconds, default=60.0, metavar="S", help="for each run (default: 60)")
    add_meaning_options(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="runs at a time (default: one for each processor)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at tcp://HOST:PORT")


def run(arguments: argparse.Namespace) -> None:
    """Run what the folder lacks, then summarise."""
    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {arguments.jobs}")
    defaults = Options()
    settings = combinations(
        arguments.method or list(METHODS),
        arguments.c or [defaults.c],
        arguments.tree or [defaults.tree],
        arguments.start or [defaults.start],
    )
    sweep = Sweep(
        find_models(arguments.models, say),
        settings,
        arguments.time_limit,
        arguments.format,
        Folder(arguments.output),
        arguments.sense,
        table_options(arguments),
    )
    with _pool(arguments) as pool:
        sweep.begin()
        attempt_all(
            lambda: _run_missing(sweep, pool, is_local=arguments.scheduler is None),
            sweep.write_table,
            sweep.write_report,
            lambda: _print_medians(sweep),
        )
    experiment = sweep.experiment()
    if not any(each.has_result for each in experiment.runs):
        raise InputError(f"no run gave a result: {experiment.runs[0].message}")
    if missing := sum(not each.has_result for each in experiment.runs):
        say(f"Runs without a result: {missing:,}. The same command will try them again.")
    say(f"Wrote {arguments.output / TABLE} and {arguments.output / REPORT}.")


def _pool(arguments: argparse.Namespace) -> contextlib.AbstractContextManager[Pool]:
    if arguments.scheduler is not None:
        return cluster_pool(arguments.scheduler, say)
    return local_pool(arguments.jobs or usable_processors())


def _run_missing(sweep: Sweep, pool: Pool, *, is_local: bool) -> None:
    say(f"Runs: {sweep.planned:,}, of which {sweep.finished:,} are already done.")
    if others := sweep.other_runs():
        say(f"Runs of other files or options, kept in the folder but left out of the results: {others:,}.")
    try:
        if sweep.finished < sweep.planned and is_local:
            compile_aloud()  # once, and not in every worker
        _follow(sweep, pool)
    except KeyboardInterrupt:
        say(f"Stopped with {sweep.finished:,} of {sweep.planned:,} runs done. The same command will resume.")
        raise


def _print_medians(sweep: Sweep) -> None:
    """Only of a finished experiment, since nothing in the table would say that it is not."""
    experiment = sweep.experiment()
    if sweep.finished == sweep.planned and any(each.has_result for each in experiment.runs):
        medians = medians_table(experiment)
        rows = [tuple(figures_for(sys.stdout, cell) for cell in row) for row in medians.rows]
        print_report(Table(medians.headings, rows).as_text())


def _follow(sweep: Sweep, pool: Pool) -> None:
    """A line for each run as it ends, and under them a progress bar."""
    started = time.monotonic()
    told = sweep.finished
    label = sweep.experiment().label
    with StatusLine() as bar:
        for fresh in sweep.run(pool):
            for each in fresh:
                told += 1
                reason = "" if each.has_result else f" ({each.message})"
                ending = figures_for(sys.stderr, outcome(each))
                say(f"[{told}/{sweep.planned}] {each.model}, {label(each.options)}: {ending}{reason}")
            filled = "#" * (_BAR_WIDTH * told // sweep.planned)
            bar.show(f"[{filled:-<{_BAR_WIDTH}}] {told} of {sweep.planned} runs, {time.monotonic() - started:.0f} s")
