"""Questions about a proved moment, answered in the background, one at a time."""

import dataclasses
import threading
from collections.abc import Iterator
from typing import Any, TypeAlias

from explorer.runs.background import BackgroundWork, failure_of
from solver import Model, Options
from solver.inspection import (
    AnswerStatus,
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
)
from solver.support.arrays import Ints
from solver.support.kernels import clock
from solver.support.stopping import StoppedError, Stopper

FIRST_SECONDS = 10.0
# A question that ran out of time gets this many times as long at its next try.
_LONGER = 4
# Each piece of news is drawn, so there is a pause between two: some seconds, or so many times what the last one took.
_LEAST_PAUSE = 0.4
_PAUSE_PER_SECOND = 10
# Each holds an assignment.
_WHAT_IFS_KEPT = 40


@dataclasses.dataclass(frozen=True)
class Best:
    """Which are the best solutions? `within` is a difference of the solver's scores."""

    count: int | None
    within: float | None = None


@dataclasses.dataclass(frozen=True)
class Forced:
    """What if a variable had this state?"""

    variable: int
    state: int


@dataclasses.dataclass(frozen=True)
class Margins:
    """What does it cost to change each variable?"""


@dataclasses.dataclass(frozen=True)
class FrustratedEdges:
    """Which edges do the optima frustrate?"""


@dataclasses.dataclass(frozen=True)
class WhyNone:
    """Why is there no solution?"""


Query: TypeAlias = Best | Forced | Margins | FrustratedEdges | WhyNone


@dataclasses.dataclass(frozen=True, eq=False)
class Reply:
    """How far a question has got. Until it has ended, its answer is the one that a stop would leave."""

    answer: Ranking | WhatIf | MaxMarginals | Frustration | Conflict | None = None
    """None until the model has been solved again."""
    optimum: Ints | None = None
    """The assignment that the answer speaks of."""
    tolerance: float = 0.0
    anchor: int | None = None
    """If flipping every variable changes nothing, the variable that keeps its state."""
    margins: tuple[float | None, ...] = ()
    share: float | None = None
    finished: bool = False
    failure: str = ""


class Inquiries:
    """The solver's work on one model, which its questions share."""

    def __init__(self, model: Model, options: Options, start: Ints | None) -> None:
        self.whole = Inquiry(model, options, start)
        self.turn = threading.Lock()
        """A question that has been given up may still be ending its slice."""
        self.resumable: dict[Query, Question[Any]] = {}
        """The questions that settle one thing after another. Another try takes up what is left."""
        self._anchored: Inquiry | None = None

    @property
    def anchored(self) -> Inquiry:
        """For a mirrored model that has been solved: the half of it in which the anchor has its state."""
        if self._anchored is None:
            whole, best = self.whole, self.whole.best.assignment
            assert best is not None
            model = dataclasses.replace(
                whole.model, evidence={**whole.model.evidence, whole.anchor: int(best[whole.anchor])}
            )
            self._anchored = Inquiry(model, whole.options, best, tolerance=whole.tolerance)
        return self._anchored


class Asking(BackgroundWork[Reply]):
    """One try at one question."""

    def __init__(self, inquiries: Inquiries, query: Query, seconds: float) -> None:
        super().__init__("The question", Reply())
        self.query = query
        self.seconds = seconds
        self._unstarted = [inquiries]

    @property
    def is_exact(self) -> bool:
        """Whether the answer on show is complete."""
        return self.shown.answer is not None and self.shown.answer.status == "exact"

    @property
    def next_seconds(self) -> float:
        """The time limit of another try."""
        ran_out = self.shown.finished and not (self.is_exact or self.shown.failure)
        return _LONGER * self.seconds if ran_out else self.seconds

    def _work(self) -> Iterator[Reply]:
        inquiries = self._unstarted.pop()  # so that an answer that is kept does not keep them
        self._stopper.deadline = clock() + self.seconds
        slices = self._replies(inquiries)
        while True:
            with inquiries.turn:
                if self.cancelled:
                    return
                reply = next(slices)
            yield reply

    def _replies(self, inquiries: Inquiries) -> Iterator[Reply]:
        """The last one is finished, unless the user stops the work."""
        reply, question = Reply(), None
        status: AnswerStatus = "exact"
        try:
            reply, question = _posed(inquiries, self.query, self._stopper)
            news_due = 0.0
            for share in question.work():
                if (now := clock()) >= news_due:
                    reply = dataclasses.replace(_answered(reply, question, "interrupted"), share=share)
                    news_due = clock() + max(_LEAST_PAUSE, _PAUSE_PER_SECOND * (clock() - now))
                yield reply
                self._stopper.check()
        except StoppedError as stop:
            if stop.status != "time_limit":
                raise
            status = stop.status
        yield dataclasses.replace(_answered(reply, question, status) if question else reply, finished=True)

    def _ending(self, error: Exception | None) -> Reply:
        if error is None:  # it was given up while it waited for its turn
            return self._latest
        return Reply(finished=True, failure=failure_of(self.doing, error))


def _posed(inquiries: Inquiries, query: Query, stopper: Stopper) -> tuple[Reply, Question[Any]]:
    """The model is solved again first, so no answer rests on the word of a saved file."""
    inquiry = inquiries.whole
    inquiry.stopper = stopper
    if isinstance(query, WhyNone):
        return Reply(), ConflictQuestion(inquiry)
    optimum = inquiry.solve()
    anchor = inquiry.anchor if optimum is not None and inquiry.is_mirrored else None
    reply = Reply(optimum=optimum, tolerance=inquiry.tolerance, anchor=anchor)
    if isinstance(query, Best):
        return reply, RankingQuestion(inquiry, query.count, query.within)
    if isinstance(query, FrustratedEdges):
        return reply, inquiries.resumable.setdefault(query, FrustrationQuestion(inquiry))
    # Without an anchor, the mirror image would answer these two, at no cost.
    if anchor is not None and not (isinstance(query, Forced) and query.variable == anchor):
        inquiry = inquiries.anchored
        inquiry.stopper = stopper
    if isinstance(query, Margins):
        return reply, inquiries.resumable.setdefault(query, MaxMarginalsQuestion(inquiry))
    return reply, WhatIfQuestion(inquiry, {query.variable: query.state})


def _answered(reply: Reply, question: Question[Any], status: AnswerStatus) -> Reply:
    answer = question.answer(status)
    return dataclasses.replace(reply, answer=answer, margins=answer.margins if isinstance(answer, MaxMarginals) else ())


class Interview:
    """The questions that have been put to one proved moment."""

    def __init__(self, model: Model, options: Options, start: Ints | None) -> None:
        """`start` is the moment's assignment."""
        self._problem = model, options, start
        self._inquiries: Inquiries | None = None
        self.asked: dict[Query, Asking] = {}
        """The latest last."""

    @property
    def running(self) -> Asking | None:
        """There is at most one."""
        return next((each for each in self.asked.values() if each.running), None)

    def ask(self, query: Query) -> None:
        """Start on it in place of any other, unless it is answered or under way."""
        before = self.asked.pop(query, None)
        self.stop()
        if before and (before.running or before.is_exact):
            self.asked[query] = before
            return
        self._inquiries = self._inquiries or Inquiries(*self._problem)
        self.asked[query] = Asking(self._inquiries, query, before.next_seconds if before else FIRST_SECONDS)
        kept = _WHAT_IFS_KEPT if isinstance(query, Forced) else 1
        for old in [each for each in self.asked if type(each) is type(query)][:-kept]:
            del self.asked[old]

    def stop(self) -> None:
        """What has been found so far is kept."""
        for each in self.asked.values():
            each.cancel()
            each.catch_up(0)

    def rest(self) -> None:
        """Free all but the answers."""
        self.stop()
        self._inquiries = None
