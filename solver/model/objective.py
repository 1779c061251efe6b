"""What a model's author asked for, and how the solver's maximised numbers read in those terms."""

import dataclasses
import decimal
import math
from typing import Literal, TypeAlias

Sense: TypeAlias = Literal["min", "max"]
SENSES: tuple[Sense, ...] = ("min", "max")
VERBS: dict[Sense, str] = {"min": "minimise", "max": "maximise"}
KINDS = ("score", "qubo", "ising", "cut", "signed", "cost", "clauses", "probability")
# Within this, the exponential of a number is an ordinary float.
_LARGEST_EXPONENT = 700


@dataclasses.dataclass(frozen=True)
class Objective:
    """The author's own quantity. The solver always maximises a `value`, and the quantity follows from it:

        offset + value    if the sense is "max"
        offset - value    if the sense is "min"

    and then the exponential of that, if `exponential`. A bound on the value maps in the same way.

    >>> Objective("qubo", "minimise a QUBO of 2 variables", "energy", "min").of(3.0)
    -3.0
    """

    kind: str = "score"
    """The family, one of `KINDS`."""
    problem: str = "maximise the sum of the tables"
    """The problem in one line that starts with a verb, such as "minimise a QUBO of 50 variables"."""
    quantity: str = "score"
    """What is measured, without "minimum" or "maximum": energy, cut, cost, probability, frustration index."""
    sense: Sense = "max"
    """Whether the author wants the quantity small or large."""
    offset: float = 0.0
    exponential: bool = False
    guessed: bool = False
    """Whether the file left the problem open. A notice then names the option that settles it."""
    least_value: float = -math.inf
    """An assignment whose tables sum to less is no solution, as under the upper bound of a `.wcsp` file."""

    def _linear(self, value: float) -> float:
        return self.offset + value if self.sense == "max" else self.offset - value

    def of(self, value: float) -> float:
        """The quantity at a value or a bound. An exponential beyond a float's range is 0 or infinite: see `text`."""
        linear = self._linear(value)
        if not self.exponential:
            return linear
        try:
            return math.exp(linear)
        except OverflowError:
            return math.inf

    def text(self, value: float, digits: int = 10) -> str:
        """The quantity at a value or a bound, in print, to `digits` significant digits, however small it is."""
        linear = self._linear(value)
        if not self.exponential or abs(linear) < _LARGEST_EXPONENT or math.isinf(linear):
            return f"{self.of(value):.{digits}g}"
        context = decimal.Context(prec=digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
        if abs(linear) > decimal.MAX_EMAX:
            return f"exp({linear:.{digits}g})"
        return f"{context.normalize(context.exp(decimal.Decimal(linear))):e}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, for `Objective.problem`: "1 spin", "2,000 spins"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
