"""Ask what else is good, what a state would cost, and why there is no solution."""

import dataclasses
import math
import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from solver.api import check_limits, check_run
from solver.formats.assignments import GivenAssignment, initial_from
from solver.methods.options import Options
from solver.model.model import Model
from solver.questions.answers import Conflict, Frustration, MaxMarginals, Ranking, WhatIf
from solver.questions.conflicts import ConflictQuestion
from solver.questions.forcing import FrustrationQuestion, MaxMarginalsQuestion, WhatIfQuestion
from solver.questions.inquiry import Inquiry
from solver.questions.question import Question
from solver.questions.ranking import RankingQuestion
from solver.support.arrays import ints
from solver.support.errors import require
from solver.support.kernels import clock, prepare_for
from solver.support.stopping import StoppedError, Stopper

Answer = TypeVar("Answer")


def ask(
    question: Question[Answer],
    time_limit: float | None,
    progress: Callable[[float], None] | None,
    stop: threading.Event | None,
) -> Answer:
    """Work on a question until it is answered or stopped."""
    check_limits(time_limit, progress, "the share that is done")
    require("stop", stop, threading.Event | None, "a threading.Event")
    stopper = question.inquiry.stopper = Stopper(stop)
    stopper.deadline = clock() + (math.inf if time_limit is None else time_limit)
    prepare_for(len(question.inquiry.model.flat.tables), stop)
    with stopper.catching_ctrl_c():
        try:
            for share in question.work():
                if progress:
                    progress(share)
        except StoppedError as stopped:
            return question.answer(stopped.status)
    return question.answer("exact")


def forced_states(model: Model, states: Mapping[Any, int | str]) -> tuple[Mapping[int, int], tuple[str, ...]]:
    """States that a user gave, by their numbers, and notices about any that could be read in another way."""
    forced = dataclasses.replace(model, notices=()).with_evidence(states)
    return forced.evidence, forced.notices


class Questions:
    """Questions about one model's answer. The first solves the model, and the later ones build on its work.

    model: from `load` or one of `Model`'s constructors.
    options: only their `seed` and `tolerance` are used. The answers are exact to within that tolerance.
    initial: a good assignment to start from, as for `solve`.

    Every question takes a `time_limit` in seconds, a `progress` function that is given the share that is done, and a
    `stop` that another thread can set, as Ctrl-C does. The answer to one that is cut short has a `status` other than
    `exact`, and holds only what has been proved.

    >>> questions = Questions(Model.from_tables({("a",): [0, 1], ("a", "b"): [[3, 0], [0, 3]]}))
    >>> [each.value for each in questions.best(3).solutions]
    [4.0, 3.0, 1.0]
    >>> questions.what_if({"b": 0}).cost, questions.max_marginals().margins
    (1.0, (1.0, 1.0))
    """

    def __init__(self, model: Model, options: Options | None = None, *, initial: GivenAssignment | None = None) -> None:
        check_run(model, options)
        start = None if initial is None else ints(initial_from(model, initial).assignment)
        self._inquiry = Inquiry(model, options or Options(), start)

    def best(
        self,
        count: int | None = None,
        *,
        within: float | None = None,
        time_limit: float | None = None,
        progress: Callable[[float], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Ranking:
        """The best `count` solutions in order, or all whose value is `within` a margin of the optimum, or both.

        There are fewer if fewer are allowed. Where flipping every variable changes nothing, a mirror image counts
        once, and a notice says so. Raises `InputError` if they would fill the memory.
        """
        return ask(RankingQuestion(self._inquiry, count, within), time_limit, progress, stop)

    def what_if(
        self,
        states: Mapping[Any, int | str],
        *,
        time_limit: float | None = None,
        progress: Callable[[float], None] | None = None,
        stop: threading.Event | None = None,
    ) -> WhatIf:
        """The best solution that has these `states`, which are given as for `Model.with_evidence`."""
        return ask(
            WhatIfQuestion(self._inquiry, *forced_states(self._inquiry.model, states)), time_limit, progress, stop
        )

    def max_marginals(
        self,
        *,
        time_limit: float | None = None,
        progress: Callable[[float], None] | None = None,
        stop: threading.Event | None = None,
    ) -> MaxMarginals:
        """For each variable and state, the best value of a solution with that state."""
        return ask(MaxMarginalsQuestion(self._inquiry), time_limit, progress, stop)

    def frustration(
        self,
        *,
        time_limit: float | None = None,
        progress: Callable[[float], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Frustration:
        """Which edges are frustrated in every optimum, in some, and in none."""
        return ask(FrustrationQuestion(self._inquiry), time_limit, progress, stop)

    def conflict(
        self,
        *,
        time_limit: float | None = None,
        progress: Callable[[float], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Conflict:
        """If the model has no solution, tables that cannot all be allowed and of which none can be spared."""
        return ask(ConflictQuestion(self._inquiry), time_limit, progress, stop)
