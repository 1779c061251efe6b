"""The questions that `solve` can ask of its answer: their options, and the asking."""

import argparse
import dataclasses
import math
import threading
from collections.abc import Callable, Mapping

from explorer.commands.terminal import StatusLine
from solver import InputError, Model, Options, Result
from solver.asking import ask, forced_states
from solver.inspection import (
    Conflict,
    ConflictQuestion,
    Frustration,
    FrustrationQuestion,
    Inquiry,
    MaxMarginals,
    MaxMarginalsQuestion,
    Question,
    Ranking,
    RankingQuestion,
    WhatIf,
    WhatIfQuestion,
    check_wanted,
)
from solver.support.arrays import ints
from solver.support.kernels import clock

Answer = Ranking | WhatIf | MaxMarginals | Frustration | Conflict

_MIRRORED_MARGINS = "Flipping every variable changes nothing, so every margin is 0. Observe one to see the others'."


def add_question_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    group = parser.add_argument_group("questions about the answer", "The time limit covers these too.")
    group.add_argument("--best", type=int, metavar="K", help="list the best K solutions, in order")
    group.add_argument("--within", type=float, metavar="MARGIN", help="list all whose value is this near the optimum")
    group.add_argument(
        "--what-if",
        action="append",
        metavar="VARIABLE=STATE",
        help="find what this state costs, and what changes with it; repeat it to force several at once",
    )
    group.add_argument("--max-marginals", action="store_true", help="find the best value with each state")
    group.add_argument("--conflict", action="store_true", help="if there is no solution, find the tables to blame")


@dataclasses.dataclass
class Answers:
    """What has been asked, by each answer's name in the JSON."""

    given: dict[str, Answer] = dataclasses.field(default_factory=dict)
    forced: Mapping[int, int] = dataclasses.field(default_factory=dict)
    """The states of the what-if."""
    margins: tuple[float | None, ...] | None = None
    """For the CSV: those of the assignment that `solve` found."""
    notices: list[str] = dataclasses.field(default_factory=list)
    refusal: InputError | None = None
    """It does not cost the result, or the other answers."""
    seconds: float = 0.0

    def raise_any_refusal(self) -> None:
        """For when all else has been written."""
        if self.refusal:
            raise self.refusal


def _pairs(model: Model, given: list[str]) -> dict[str, str]:
    """A name may have an equals sign of its own."""
    pairs: dict[str, str] = {}
    for text in given:
        cuts = [at for at, letter in enumerate(text) if letter == "="]
        if not cuts:
            raise InputError(f"--what-if takes VARIABLE=STATE, not {text!r}")
        cut = next((at for at in cuts if text[:at] in model.names), cuts[0])
        if pairs.setdefault(text[:cut], text[cut + 1 :]) != text[cut + 1 :]:
            raise InputError(f"--what-if gives {text[:cut]} two states")
    return pairs


class Asking:
    """Made before the model is solved, so that a bad question is refused at once."""

    def __init__(self, arguments: argparse.Namespace, model: Model) -> None:
        self._model = model
        self._answers = Answers()
        self._wanted: dict[str, Callable[[Inquiry], Question[Answer]]] = {}
        if arguments.conflict:
            self._wanted["conflict"] = ConflictQuestion
        if arguments.what_if:
            forced, notices = forced_states(model, _pairs(model, arguments.what_if))
            self._answers.forced = forced
            self._wanted["what_if"] = lambda inquiry: WhatIfQuestion(inquiry, forced, notices)
        if arguments.best is not None or arguments.within is not None:
            check_wanted(model.states, arguments.best, arguments.within)
            self._wanted["solutions"] = lambda inquiry: RankingQuestion(inquiry, arguments.best, arguments.within)
        if arguments.max_marginals:
            self._wanted["max_marginals"] = MaxMarginalsQuestion
        if arguments.max_marginals and model.objective.kind == "signed":
            self._wanted["frustrated_edges"] = FrustrationQuestion

    def about(self, result: Result, options: Options, time_limit: float | None, line: StatusLine) -> Answers:
        """Ask them in turn. Ctrl-C ends them all."""
        answers, started, stop = self._answers, clock(), threading.Event()
        if not self._wanted:
            return answers
        best = None if result.assignment is None else ints(result.assignment)
        inquiry = Inquiry(
            self._model, options, best, tolerance=result.tolerance if result.status == "optimal" else None
        )
        statuses: list[str] = [result.status]
        for name, question in self._wanted.items():
            if "interrupted" in statuses:
                stop.set()
            left = None if time_limit is None else max(0.0, time_limit - (clock() - started))
            try:
                answer = answers.given[name] = ask(question(inquiry), left, _shown_on(line, name), stop)
            except InputError as error:
                answers.refusal = error
                continue
            statuses.append(answer.status)
            answers.notices += answer.notices if isinstance(answer, Ranking | WhatIf) else ()
        self._set_against(result, inquiry)
        answers.seconds = clock() - started
        return answers

    def _set_against(self, result: Result, inquiry: Inquiry) -> None:
        answers, found = self._answers, -math.inf if result.value is None else result.value
        is_outdone = inquiry.best.value > found + inquiry.tolerance
        if is_outdone:
            better = f"{inquiry.best.value:.10g}"
            answers.notices.append(f"The questions are about a better assignment that auto found, of value {better}.")
        if isinstance(marginals := answers.given.get("max_marginals"), MaxMarginals):
            answers.margins = (None,) * self._model.variable_count if is_outdone else marginals.margins
            answers.notices += (
                [_MIRRORED_MARGINS] if inquiry.best.assignment is not None and inquiry.is_mirrored else []
            )


def _shown_on(line: StatusLine, name: str) -> Callable[[float], None]:
    return lambda share: line.show(f"{name.replace('_', ' ')}: {share:.0%}")
