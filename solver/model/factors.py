"""A model's factors in flat arrays, and the checks that every way of making a model shares."""

import dataclasses

import numpy as np

from solver.model import limits
from solver.support.arrays import Floats, Ints, ints, owners, starts
from solver.support.errors import InputError


@dataclasses.dataclass(frozen=True, eq=False)
class FlatFactors:
    """Ragged scopes and tables. The last variable of a scope varies fastest."""

    scope_start: Ints
    scopes: Ints
    strides: Ints
    """How far a table's index moves for one state of each scope variable."""
    table_start: Ints
    tables: Floats

    def entries(self, assignment: Ints) -> Ints:
        """Where each factor's entry for an assignment lies in `tables`."""
        running = starts(assignment[self.scopes] * self.strides)
        return ints(self.table_start[:-1] + np.diff(running[self.scope_start]))


def table_sizes(states: Ints, scope_start: Ints, scopes: Ints) -> Ints:
    """Check variables and scopes against each other and the limits, and size each table."""
    count = len(states)
    if count == 0:
        raise InputError("the model has no variables")
    limits.require_at_most(count, limits.MAX_VARIABLES, "variables")
    if states.min() < 1:
        raise InputError(f"variable {states.argmin()} has {states.min()} states; it needs at least one")
    limits.require_at_most(int(states.max()), limits.MAX_STATES, f"states (variable {states.argmax()})")
    limits.require_at_most(np.diff(scope_start).max(initial=0), limits.MAX_ARITY, "variables in one factor")
    factor = owners(scope_start)
    unknown = np.flatnonzero((scopes < 0) | (scopes >= count))
    if len(unknown):
        at = unknown[0]
        hint = "; is the numbering 1-based?" if scopes[at] == count else ""
        raise InputError(
            f"factor {factor[at]} names variable {scopes[at]}, but the variables are numbered 0 to {count - 1}{hint}"
        )
    keys = np.sort(factor * count + scopes)
    repeats = keys[1:][keys[1:] == keys[:-1]]
    if len(repeats):
        raise InputError(f"factor {repeats[0] // count} names variable {repeats[0] % count} twice")
    sizes = np.ones(len(scope_start) - 1)
    np.multiply.at(sizes, factor, states[scopes])
    limits.require_at_most(sizes.sum() + states.sum(), limits.MAX_ENTRIES, "table entries")
    return ints(sizes)


def strides_of(states: Ints, scope_start: Ints, scopes: Ints) -> Ints:
    """`FlatFactors.strides`."""
    after = scope_start[1:][owners(scope_start)] - np.arange(len(scopes)) - 1
    strides = np.ones(len(scopes), dtype=np.int64)
    for distance in range(1, int(after.max(initial=0)) + 1):
        places = np.flatnonzero(after == distance)
        strides[places] = strides[places + 1] * states[scopes[places + 1]]
    return strides


def flatten(states: Ints, scope_start: Ints, scopes: Ints, tables: Floats) -> FlatFactors:
    """Check and freeze a model's arrays."""
    table_start = starts(table_sizes(states, scope_start, scopes))
    if table_start[-1] != len(tables):
        raise InputError(f"the scopes need {table_start[-1]} table entries, but there are {len(tables)}")
    usable = (tables <= limits.MAX_MAGNITUDE) & ((tables >= -limits.MAX_MAGNITUDE) | (tables == -np.inf))
    if not usable.all():
        at = int(usable.argmin())
        raise InputError(
            f"factor {np.searchsorted(table_start, at, side='right') - 1} holds {tables[at]}; a log-potential "
            f"is a number within ±{limits.MAX_MAGNITUDE:g}, or -inf to forbid a combination"
        )
    strides = strides_of(states, scope_start, scopes)
    for array in (states, scope_start, scopes, strides, table_start, tables):
        array.flags.writeable = False
    return FlatFactors(scope_start, scopes, strides, table_start, tables)
