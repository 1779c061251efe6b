"""The parts of a model, from numpy tables."""

import numbers
import reprlib
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from solver.model import limits
from solver.model.factors import flatten
from solver.model.parts import Parts
from solver.model.plausibility import look_like_probabilities
from solver.support.arrays import Floats, ints, starts
from solver.support.errors import InputError, require

GivenStates: TypeAlias = Mapping[Any, int | Sequence[str]] | Sequence[int | Sequence[str]]
"""For each variable, the number of its states or their names."""

_BOOLEANS = (
    "A table holds booleans. They score 1 and 0, so False forbids nothing; "
    "to forbid it, give np.where(table, 0, -np.inf)."
)
_PROBABILITIES = (
    "The tables look like probabilities, but they are added up as logarithms. "
    "For the most probable assignment, give np.log(table)."
)


def real_array(values: ArrayLike, what: str) -> Floats:
    """A caller's numbers as floats."""
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked entries; use -inf to forbid a combination")
    try:
        if not np.iscomplexobj(values):
            return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} is not a rectangular array of real numbers")


def _factor(item: Any) -> tuple[tuple[Hashable, ...], Floats]:
    try:
        given, values = item
        scope = (given,) if isinstance(given, str | int | np.integer) else tuple(given)
        hash(scope)
    except (TypeError, ValueError):
        raise InputError(f"a factor is a tuple of variables and a table, not {reprlib.repr(item)}") from None
    if isinstance(given, Set):
        raise InputError(f"the scope {set(given)} has no order to match its table's axes; use a tuple")
    return scope, real_array(values, f"the table of {scope}")


def state_count(variable: Hashable, count: object) -> int:
    """A caller's number of states, checked."""
    if not isinstance(count, numbers.Integral) or int(count) < 1:
        raise InputError(f"variable {variable!r} needs a whole number of states from 1, not {count!r}")
    limits.require_at_most(int(count), limits.MAX_STATES, f"states (variable {variable!r})")
    return int(count)


def names_of_given_states(variable: Hashable, given: object) -> tuple[str, ...]:
    """A caller's names for a variable's states, checked. None at all, if the caller gave something else."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, Sequence) or isinstance(given, str | bytes):
        return ()
    names = tuple(map(str, given))
    if len(set(names)) < len(names):
        raise InputError(f"two states of variable {variable!r} have the same name")
    return names


def shared_if_alike(state_names: Sequence[tuple[str, ...]]) -> tuple[tuple[str, ...], ...]:
    """`Model.state_names`, from the names of each variable's states."""
    return tuple(state_names[:1] if len(set(state_names)) == 1 else state_names)


def numbered_states(count: int) -> tuple[str, ...]:
    """The names of states that have none, in a model where others do."""
    return tuple(map(str, range(count)))


def ordered_variables(variables: Collection[Any]) -> tuple[list[Any], tuple[str, ...]]:
    """Numbers in rising order, or else the variables as they come; and their names, unless they are 0, 1, 2..."""
    numbered = all(isinstance(variable, int | np.integer) for variable in variables)
    order = sorted(variables) if numbered else list(variables)
    names = () if numbered and order == list(range(len(order))) else tuple(map(str, order))
    if len(set(names)) != len(names):
        raise InputError("two variables have the same name when written as text")
    return order, names


def from_tables(
    tables: Iterable[tuple[Sequence[Hashable], ArrayLike]] | Mapping[Any, ArrayLike],
    states: GivenStates | None,
    positions: ArrayLike | None,
) -> Parts:
    """See `Model.from_tables`."""
    require("states", states, Iterable | None, "one count for each variable, in a list or a mapping")
    given = dict(states if isinstance(states, Mapping) else enumerate(() if states is None else states))
    named = {variable: names_of_given_states(variable, each) for variable, each in given.items()}
    sizes = {variable: state_count(variable, len(named[variable]) or each) for variable, each in given.items()}
    factors = []
    for scope, table in map(_factor, tables.items() if isinstance(tables, Mapping) else tables):
        if table.ndim != len(scope):
            raise InputError(f"the table of {scope} has {table.ndim} axes; it needs one a variable")
        for variable, size in zip(scope, table.shape, strict=True):
            if states is not None and variable not in sizes:
                raise InputError(
                    f"variable {variable!r} of the table of {scope} is not among the keys or places of states"
                )
            if sizes.setdefault(variable, size) != size:
                raise InputError(
                    f"variable {variable!r} has {sizes[variable]} states, but {size} in the table of {scope}"
                )
        factors.append((scope, table))

    order, names = ordered_variables(sizes)
    number = {variable: index for index, variable in enumerate(order)}
    state_counts = ints([sizes[variable] for variable in order])
    flat = flatten(
        state_counts,
        starts([len(scope) for scope, _ in factors]),
        ints([number[variable] for scope, _ in factors for variable in scope]),
        np.concatenate([np.empty(0), *(table.ravel() for _, table in factors)]),
    )
    parts = Parts(states=state_counts, flat=flat, names=names)
    if any(named.values()):
        parts["state_names"] = shared_if_alike([named[each] or numbered_states(sizes[each]) for each in order])
    if positions is not None:
        parts["positions"] = checked_positions(positions, len(state_counts))
    return parts


def from_callers_tables(
    tables: Iterable[tuple[Sequence[Hashable], ArrayLike]] | Mapping[Any, ArrayLike],
    states: GivenStates | None,
    positions: ArrayLike | None,
) -> Parts:
    """`from_tables`, with a notice if the tables do not look like logarithms."""
    require("the tables", tables, Iterable, "a mapping from scopes to arrays, or pairs of them")
    factors = list(tables.items() if isinstance(tables, Mapping) else tables)
    parts = from_tables(factors, states, positions)
    if any(np.asarray(values).dtype == np.bool_ for _, values in factors):
        parts["notices"] = (_BOOLEANS,)
    elif look_like_probabilities(parts["states"], parts["flat"]):
        parts["notices"] = (_PROBABILITIES,)
    return parts


def checked_positions(positions: ArrayLike, variable_count: int) -> Floats:
    """A caller's place to draw each variable, with shape (variable_count, 2)."""
    places = real_array(positions, "positions")
    if places.shape != (variable_count, 2) or not (np.abs(places) < limits.MAX_MAGNITUDE).all():
        raise InputError(f"positions needs a finite x and y for each of {variable_count} variables")
    return places
