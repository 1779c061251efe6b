"""Find a model's most probable assignment, and a bound that shows how good it is."""

import argparse
import dataclasses
import itertools
import json
import os
from collections.abc import Callable
from pathlib import Path

from explorer.commands.model_arguments import add_model_arguments, read_model
from explorer.commands.outputs import attempt_all, print_report
from explorer.commands.question_reports import QuestionLines, questions_json
from explorer.commands.questions import Answers, Asking, add_question_arguments
from explorer.commands.reports import finite, outcome_rows, rows_text
from explorer.commands.terminal import StatusLine, explaining_compilation, say
from explorer.runs.answers import camps, objective_json, write_csv
from solver import InputError, Model, Options, Progress, Result, solve
from solver.formats import evidence_beside
from solver.formats.assignments import initial_from
from solver.formats.mpe import write_mpe
from solver.formats.text.decoding import printable
from solver.inspection import METHODS, STARTS, TREES
from solver.model.objective import counted
from solver.support.files import require_writable, write_file
from solver.support.kernels import clock

JSON_VERSION = 1
_ASSIGNMENT_SHOWN = 60
_CAMP_SHOWN = 30
_MEANING = {
    "optimal": "the bound meets the value",
    "stalled": "neither sweeps nor new clusters lower the bound",
    "time_limit": "the time ran out",
    "interrupted": "stopped by Ctrl-C",
    "infeasible": "every assignment is forbidden",
}


def seconds(text: str) -> float:
    """An argparse type: a time limit."""
    if not (limit := float(text)) >= 0:
        raise argparse.ArgumentTypeError(f"must be a number of seconds from 0, not {text}")
    return limit


def methods_help() -> str:
    """Each method's name and its own summary, for an option's help."""
    summaries = "; ".join(f"{name} ({method.summary})" for name, method in METHODS.items())
    return summaries.replace("%", "%%")  # argparse formats the help


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    defaults = Options()
    add_model_arguments(parser)
    parser.add_argument(
        "--method", choices=METHODS, default=defaults.method, help=f"{methods_help()}. Default: %(default)s"
    )
    parser.add_argument("-c", type=float, default=defaults.c, help="keep edges with |s| >= R/c (default: %(default)g)")
    parser.add_argument("--tree", choices=TREES, default=defaults.tree, help="the spanning tree (default: %(default)s)")
    parser.add_argument(
        "--start", choices=STARTS, default=defaults.start, help="the first descent (default: %(default)s)"
    )
    parser.add_argument(
        "--lambda-from", type=int, metavar="K", help="use a cycle's inequality, not triplets, from K states on"
    )
    parser.add_argument("--time-limit", type=seconds, metavar="S", help="stop after S seconds, reading included")
    parser.add_argument(
        "--seed", type=int, default=defaults.seed, metavar="N", help="breaks ties (default: %(default)s)"
    )
    parser.add_argument(
        "--tolerance", type=float, metavar="GAP", help="the gap that is a proof (default: 1e-4, less in small units)"
    )
    parser.add_argument(
        "--initial",
        type=Path,
        metavar="FILE",
        help="start from this assignment: what --output, --csv or --json wrote, or a list of states",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument("--output", type=Path, metavar="FILE", help="write the assignment in the UAI result format")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write the assignment with the names of its states")
    parser.add_argument("--proof", type=Path, metavar="FILE", help="write a proof of the bound, for the check command")
    add_question_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, solve and report."""
    options = Options(**{field.name: getattr(arguments, field.name) for field in dataclasses.fields(Options)})
    _check_outputs(arguments)
    with StatusLine() as line, explaining_compilation(line):
        started = clock()
        model = read_model(arguments)
        for notice in model.notices:
            say(notice)
        initial = None if arguments.initial is None else initial_from(model, arguments.initial)
        already_said = initial.notices if initial else ()
        for notice in already_said:
            say(notice)
        asking = Asking(arguments, model)
        reading = clock() - started
        limit = None if arguments.time_limit is None else max(0.0, arguments.time_limit - reading)
        result = solve(
            model,
            options,
            time_limit=limit,
            progress=lambda now: line.show(_progress_text(now)),
            initial=initial,
            proof=arguments.proof is not None,
        )
        answers = asking.about(result, options, None if limit is None else max(0.0, limit - result.seconds), line)
    for notice in (*result.notices, *answers.notices):
        if notice not in already_said:
            say(notice)
    describe = _as_json if arguments.json else _as_text
    attempt_all(
        lambda: _write_assignment(arguments.output, result, write_mpe),
        lambda: _write_assignment(
            arguments.csv, result, lambda assignment: write_csv(model, assignment, answers.margins)
        ),
        lambda: _write_proof(arguments.proof, result),
        lambda: print_report(describe(model, options, result, answers, reading + result.seconds + answers.seconds)),
        answers.raise_any_refusal,
    )


def _input_files(arguments: argparse.Namespace, *, with_initial: bool) -> list[str | Path]:
    """The model's file, its evidence and perhaps the assignment to start from, if they exist."""
    model = Path(arguments.model)
    evidence = arguments.evidence
    if not evidence and model.name:
        evidence = evidence_beside(model)
    inputs = model, evidence, arguments.initial if with_initial else None
    return [path for path in inputs if path and os.path.isfile(path)]  # noqa: PTH113 - never raises


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Refuse now, before any work, a file that could not be written or should not be."""
    named = {"--output": arguments.output, "--csv": arguments.csv, "--proof": arguments.proof}
    outputs = {option: path for option, path in named.items() if path is not None}
    for option, output in outputs.items():
        is_proof = option == "--proof"
        if str(output) == "-":
            raise InputError(f"{option} needs a file's name" + ("" if is_proof else "; --json prints the assignment"))
        require_writable(output)
        # A better assignment may replace the one that the run started from.
        for read in _input_files(arguments, with_initial=is_proof):
            if output.is_file() and output.samefile(read):
                raise InputError(f"{option} would replace {read}, which is the input")
    for one, other in itertools.combinations(outputs, 2):
        if outputs[one].resolve() == outputs[other].resolve():
            raise InputError(f"{one} and {other} name the same file")


def _write_proof(path: Path | None, result: Result) -> None:
    if path is None:
        return
    if result.proof is None:  # a notice has said why
        raise InputError(f"there is no proof, so {path} was not written")
    write_file(path, result.proof)


def _write_assignment(path: Path | None, result: Result, as_text: Callable[[tuple[int, ...]], str]) -> None:
    if path is None:
        return
    if result.assignment is None:
        say(f"There is no assignment, so {path} was not written.")
    else:
        write_file(path, as_text(result.assignment).encode(errors="backslashreplace"))


def _progress_text(now: Progress) -> str:
    best = "no assignment yet" if now.value is None else f"best {now.value:.10g}  gap {now.bound - now.value:.4g}"
    return f"iteration {now.iteration}, sweep {now.sweeps}  bound {now.bound:.10g}  {best}"


def _as_json(model: Model, options: Options, result: Result, answers: Answers, elapsed: float) -> str:
    report = {
        "version": JSON_VERSION,
        "status": result.status,
        "value": result.value,
        "bound": finite(result.bound),
        "gap": finite(result.gap),
        "tolerance": result.tolerance,
        "iterations": result.iterations,
        "clusters": sum(len(step.clusters) for step in result.steps),
        "cycles": sum(len(step.cycles) for step in result.steps),
        "seconds": elapsed,
        "method": options.method,
        "notices": (*model.notices, *result.notices, *answers.notices),
        "names": model.names or None,
        "assignment": result.assignment,
        "objective": objective_json(model, result),
        **questions_json(model, answers),
    }
    return json.dumps(report, allow_nan=False)


def _assignment_text(model: Model, assignment: tuple[int, ...]) -> str:
    shown = []
    for variable, state in enumerate(assignment[:_ASSIGNMENT_SHOWN]):
        state_name = model.state_name(variable, state)
        shown.append(printable(f"{model.name(variable)}={state_name}" if model.names else state_name))
    more = f" ... (--json gives all {model.variable_count})" if model.variable_count > len(shown) else ""
    return " ".join(shown) + more


def _camp_text(names: list[str]) -> str:
    if not names:
        return "empty"
    more = ", ... (--csv gives all)" if len(names) > _CAMP_SHOWN else ""
    return f"{counted(len(names), 'node')}: {printable(', '.join(names[:_CAMP_SHOWN]))}{more}"


def _as_text(model: Model, options: Options, result: Result, answers: Answers, elapsed: float) -> str:
    rows = {"status": f"{result.status} ({_MEANING[result.status]})"}
    rows |= outcome_rows(model, result)
    if result.assignment is not None:
        rows["assignment"] = _assignment_text(model, result.assignment)
    for number, camp in enumerate(camps(model, result.assignment) or (), 1):
        rows[f"camp {number}"] = _camp_text(camp)
    clusters = sum(len(step.clusters) for step in result.steps)
    cycles = sum(len(step.cycles) for step in result.steps)
    rows["iterations"] = (
        f"{result.iterations} (method {options.method}; added {cycles:,} cycles, {clusters:,} clusters)"
    )
    rows["seconds"] = f"{elapsed:.3f}"
    return "\n".join((rows_text(rows), *QuestionLines(model, answers, result.tolerance)))
