"""Numbers as text. What counts as zero, and how many digits matter, depends on the model's units."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from explorer.runs.open_model import OpenModel
from solver.model.objective import Objective
from solver.model.scale import LOOSEST_TOLERANCE, Scale
from solver.support.digits import to_the_tolerance

# A picture marks an amount from this many times what the search takes for a tie.
_NOTICEABLE = 10
_ORDINARY = Scale(unit=1.0, tolerance=LOOSEST_TOLERANCE)
_PLAIN_SCORE = Objective()

_scale: ContextVar[Scale] = ContextVar("scale", default=_ORDINARY)
_objective: ContextVar[Objective] = ContextVar("objective", default=_PLAIN_SCORE)


@contextmanager
def written_for(opened: OpenModel) -> Iterator[None]:
    """Inside this block, and on this thread only, numbers are written for this model's scale and quantity."""
    scale, objective = _scale.set(opened.scale), _objective.set(opened.model.objective)
    try:
        yield
    finally:
        _scale.reset(scale)
        _objective.reset(objective)


def objective() -> Objective:
    """What the model's author asked for."""
    return _objective.get()


def tolerance() -> float:
    """The gap under which a run is a proof."""
    return _scale.get().tolerance


def noticeable() -> float:
    """The least amount that a picture marks."""
    return _NOTICEABLE * _scale.get().negligible


def short(number: float) -> str:
    """A weight or a score, to three significant figures."""
    if math.isinf(number):
        return "∞" if number > 0 else "-∞"
    if abs(number) < _scale.get().tie_breaker:
        return "0"
    return f"{number:.0f}" if 100 <= abs(number) < 1e7 else f"{number:.3g}"


def signed(number: float) -> str:
    """A weight with its sign."""
    text = short(number)
    return f"+{text}" if number > 0 and text != "0" else text


def precise(number: float | None) -> str:
    """A score or a gap, to the digits that decide a certificate."""
    if number is None:
        return "none yet"
    return short(number) if math.isinf(number) else to_the_tolerance(number, _scale.get().tolerance)
