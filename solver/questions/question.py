"""What every kind of question does."""

from collections.abc import Iterator
from typing import Generic, TypeVar

from solver.questions.answers import AnswerStatus
from solver.questions.inquiry import Inquiry

Answer_co = TypeVar("Answer_co", covariant=True)


class Question(Generic[Answer_co]):
    """Work that can be stopped anywhere, and has an honest answer at any time."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry = inquiry

    def work(self) -> Iterator[float]:
        """It yields the share that is done now and then, and raises `StoppedError` as the inquiry's stopper says."""
        raise NotImplementedError

    def answer(self, status: AnswerStatus) -> Answer_co:
        """As far as the work has got. The status is `exact` only if that has ended."""
        raise NotImplementedError
