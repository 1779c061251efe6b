"""How large a model may be. Readers check these before they allocate."""

from collections.abc import Iterator
from contextlib import contextmanager

from solver.support.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_VARIABLES = 5_000_000
MAX_FACTORS = 20_000_000
MAX_STATES = 10_000
MAX_ARITY = 32
MAX_ENTRIES = 200_000_000
# Beyond this a sum of log-potentials could overflow.
MAX_MAGNITUDE = 1e100


class _Lowered(int):
    """A limit that an installed copy of the program does not have."""

    remedy: str


@contextmanager
def lowered(remedy: str, **limits: int) -> Iterator[None]:
    """Put lower limits, by name, in place of these, in the whole process. A refusal by one ends with `remedy`."""
    usual = {name: globals()[name] for name in limits}
    for name, value in limits.items():
        limit = globals()[name] = _Lowered(value)
        limit.remedy = remedy
    try:
        yield
    finally:
        globals().update(usual)


def remedy_for(limit: int) -> str:
    """How a refusal by this limit ends."""
    return limit.remedy if isinstance(limit, _Lowered) else ""


def require_at_most(count: float, limit: int, what: str) -> None:
    """Refuse a count past its limit."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what} is over the limit of {limit:,}{remedy_for(limit)}")
