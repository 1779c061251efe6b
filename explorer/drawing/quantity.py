"""Values and bounds in the user's own quantity. The solver maximises a score; its author may mean an energy."""

import dataclasses
import math
from typing import Any

from explorer.drawing import style
from explorer.drawing.numbers import objective, precise, tolerance
from explorer.runs.answers import quantity_text
from solver.model.objective import Objective

_RATIO_DIGITS = 4


@dataclasses.dataclass(frozen=True)
class Direction:
    """The words that depend on whether the quantity is maximised. A bound then comes down, and otherwise up."""

    moves: str
    moved: str
    tighten: str
    looser: str
    tighter: str


_DOWN = Direction(moves="falls", moved="fell", tighten="lower", looser="higher", tighter="lower")
_UP = Direction(moves="rises", moved="rose", tighten="raise", looser="lower", tighter="higher")


def direction() -> Direction:
    """Of the model that is being written for."""
    return _DOWN if objective().sense == "max" else _UP


def is_score() -> bool:
    """Whether the user's quantity is the solver's own."""
    return objective().kind == "score"


def own(value: float | None) -> str:
    """A value or a bound, to the digits that decide a certificate."""
    if value is None:
        return precise(None)
    if objective().exponential:
        return quantity_text(objective(), value, tolerance())
    return precise(objective().of(value))


def own_with_logarithm(value: float) -> str:
    """The same. People also quote a probability by its logarithm, which is the solver's score."""
    return f"{own(value)} (logarithm {precise(value)})" if objective().exponential else own(value)


def own_gap(gap: float) -> str:
    """A difference; between probabilities, a ratio. One too close to 1 for a few digits gets more."""
    if not objective().exponential or math.isinf(gap):
        return precise(gap)
    if gap < 1:
        return f"×{precise(math.exp(gap))}"
    return f"×{Objective(exponential=True).text(gap, _RATIO_DIGITS)}"


def amount(number: str) -> str:
    """So much of the quantity: "energy -3", "2 false clauses", "false clauses of weight 7"."""
    measure, _, things = objective().quantity.partition(" of ")
    if not things:
        return f"{measure} {number}"
    if measure == "number":
        return f"{number} {things.removesuffix('s') if number == '1' else things}"
    return f"{things.removeprefix('the ')} of {measure} {number}"


def has(value: float | None) -> str:
    """What an assignment does: "scores 3", "has energy -3"."""
    return f"scores {own(value)}" if is_score() else f"has {amount(own(value))}"


def beat() -> str:
    """What no assignment can do to a bound, before that bound: "score more than"."""
    return "score more than" if is_score() else "do better than"


def moves_by() -> str:
    """The heading over amounts by which the bound would move."""
    return f"{'Its log' if objective().exponential else 'Bound'} {direction().moves} by"


def gap_name() -> str:
    """What the solver's gap is, in the user's quantity."""
    if objective().exponential:
        return "Log of bound over best"
    return "Bound minus best" if objective().sense == "max" else "Best minus bound"


def height(value: float | None) -> float | None:
    """Where a value or a bound lies on an `axis`. A probability, which can be beyond a float, goes by its exponent."""
    if value is None or not math.isfinite(value):
        return None
    linear = dataclasses.replace(objective(), exponential=False).of(value)
    return linear / math.log(10) if objective().exponential else linear


def axis(*, titled: bool = True, **settings: Any) -> dict[str, Any]:
    """A chart's axis for values and bounds."""
    powers = {"tickprefix": "10<sup>", "ticksuffix": "</sup>", "exponentformat": "none"}
    title = style.plain(objective().quantity.capitalize()) if titled else ""
    return style.axis(title, **settings | (powers if objective().exponential else {}))
