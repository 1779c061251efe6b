"""Changes to the tables of a small model. A table goes by its variables, and several on the same ones count as one."""

import math

import numpy as np

from explorer.runs.editing import Scope, following, patterns_of, rebuilt, require_room
from explorer.runs.wishes import strength
from solver import InputError, Model
from solver.model.patterns import Pattern, pleasing
from solver.support.arrays import Floats

_STRONGEST = 1e6
# In these kinds of model a table is a weight times a fixed pattern, and an edit changes only that weight.
_WEIGHTED_KINDS = ("signed", "cut", "ising", "qubo")


def table_on(model: Model, scope: Scope) -> Floats | None:
    """The sum of the tables on exactly these variables, with its axes in their order. It suits a model of any size."""
    flat, total = model.flat, None
    same_arity = np.flatnonzero(np.diff(flat.scope_start) == len(scope))
    members = flat.scopes[flat.scope_start[same_arity, None] + np.arange(len(scope))]
    matches = np.isin(members, scope).all(axis=1)
    for factor, own in zip(same_arity[matches], members[matches].tolist(), strict=True):
        table = flat.tables[flat.table_start[factor] : flat.table_start[factor + 1]].reshape(model.states[own])
        total = table.transpose([own.index(variable) for variable in scope]) + (0.0 if total is None else total)
    return total


def scopes_of(model: Model) -> list[Scope]:
    """Each set of variables that has a table, in the order that its first table has them."""
    scopes: dict[frozenset[int], Scope] = {}
    for scope, _ in model.factors():
        scopes.setdefault(frozenset(scope), scope)
    return list(scopes.values())


def _listed(model: Model, scope: Scope) -> str:
    names = list(map(model.name, scope))
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def existing_table(model: Model, scope: Scope) -> Floats:
    """One variable always has a table, if only of zeros."""
    table = table_on(model, scope)
    if table is None and len(scope) > 1:
        raise InputError(f"{_listed(model, scope)} have no table of their own to change")
    return np.zeros(model.states[scope[0]]) if table is None else table


def _with_table(model: Model, scope: Scope, table: Floats | None, *, in_place_of: Scope | None = None) -> Model:
    """It keeps the old one's place in the list, so that the text form changes only there."""
    factors, old = list(model.factors()), set(in_place_of or scope)
    place = next((at for at, (own, _) in enumerate(factors) if set(own) == old), len(factors))
    others = [factor for factor in factors if set(factor[0]) != old]
    return rebuilt(model, others[:place] + ([] if table is None else [(scope, table)]) + others[place:])


def _extremes(table: Floats) -> tuple[float, float]:
    allowed = table[np.isfinite(table)]
    return (float(allowed.min()), float(allowed.max())) if len(allowed) else (0.0, 0.0)


def _wanting(model: Model, scope: Scope, pattern: Pattern, amount: float = 1.0) -> Floats:
    """A table of this strength, as a file of this kind of model would give it."""
    shape = model.states[list(scope)].tolist()
    require_room(0, 0, math.prod(shape))
    pleased = pleasing(pattern, shape).astype(np.float64)
    if amount == math.inf:
        return np.where(pleased, 0.0, -np.inf)
    match model.objective.kind, pattern:
        case ("score", _) | ("signed", "alike") | ("cut", "opposed"):
            return amount * pleased
        case "ising", _:
            return amount * (pleased - 0.5)
    return amount * (pleased - 1.0)  # it costs nothing while it is pleased


def add_table(model: Model, scope: Scope, pattern: Pattern) -> Model:
    """Join variables by a table of strength 1."""
    if table_on(model, scope) is not None:
        raise InputError(f"{_listed(model, scope)} are joined already; select that table to change it")
    return _with_table(model, scope, _wanting(model, scope, pattern))


def remove_table(model: Model, scope: Scope) -> Model:
    """Drop the tables on exactly these variables."""
    existing_table(model, scope)
    return _with_table(model, scope, None)


def widen_table(model: Model, scope: Scope, variable: int) -> Model:
    """Take one more variable into a table. Unless that follows a pattern, its scores are repeated for each state."""
    table, wider = existing_table(model, scope), (*scope, variable)
    if variable in scope or table_on(model, wider) is not None:
        raise InputError(f"there is a table on {_listed(model, tuple(dict.fromkeys(wider)))} already")
    require_room(0, 0, table.size * int(model.states[variable]))
    widened = np.repeat(table[..., None], model.states[variable], axis=-1)
    if patterns := patterns_of(table):
        widened = following(patterns[0], widened.shape, table)
    return _with_table(model, wider, widened, in_place_of=scope)


def set_entry(model: Model, scope: Scope, entry: int, score: float) -> Model:
    """`entry` counts through the table with the last variable fastest."""
    table = existing_table(model, scope).copy()
    if entry >= table.size:
        raise InputError("that cell is no longer in the table")
    table.flat[entry] = score
    return _with_table(model, scope, table)


def set_pattern(model: Model, scope: Scope, pattern: Pattern) -> Model:
    """Have the table want something else, as strongly as it did."""
    return _with_table(model, scope, _wanting(model, scope, pattern, strength(existing_table(model, scope)) or 1.0))


def _opinionated(model: Model, scope: Scope, what_for: str) -> Floats:
    table = existing_table(model, scope)
    if strength(table) == 0:
        raise InputError(f"the table on {_listed(model, scope)} prefers nothing, so there is nothing to {what_for}")
    return table


def forbid_the_rest(model: Model, scope: Scope) -> Model:
    """Make it a hard constraint, which allows only its best entries."""
    table = _opinionated(model, scope, "forbid")
    return _with_table(model, scope, np.where(table == table.max(), table, -np.inf))


def flip_table(model: Model, scope: Scope) -> Model:
    """Turn the table upside down: its best entries become its worst.

    A hard constraint comes to allow what it forbade. In any other table, the forbidden entries stay.
    """
    table = _opinionated(model, scope, "flip")
    if strength(table) == math.inf:
        return _with_table(model, scope, np.where(np.isfinite(table), -np.inf, table.max()))
    turned_about = 0.0 if model.objective.kind in _WEIGHTED_KINDS else sum(_extremes(table))
    return _with_table(model, scope, np.where(np.isfinite(table), turned_about - table, -np.inf))


def reweight_table(model: Model, scope: Scope, wanted: float) -> Model:
    """Stretch the table to the given strength. A flat table comes to want its ends alike, and a hard one turns soft."""
    if wanted == math.inf:
        return forbid_the_rest(model, scope)
    if not 0 < wanted <= _STRONGEST:
        raise InputError(f"a strength must be above 0 and at most {_STRONGEST:,.0f}, not {wanted:g}")
    table = existing_table(model, scope)
    low, high = _extremes(table)
    if math.isclose(wanted, strength(table)):
        return model
    if strength(table) == math.inf:
        return _with_table(model, scope, np.where(np.isfinite(table), high, high - wanted))
    if not np.isfinite(table).any():
        raise InputError(f"the table on {_listed(model, scope)} forbids everything, so it has no strength")
    if high == low:
        return _with_table(model, scope, table + _wanting(model, scope, "alike", wanted))
    # The entry that stays as it is. No cost may become negative, and no probability over 1.
    fixed = 0.0 if model.objective.kind in _WEIGHTED_KINDS else low if model.objective.kind == "score" else high
    return _with_table(model, scope, fixed + (table - fixed) * (wanted / (high - low)))
