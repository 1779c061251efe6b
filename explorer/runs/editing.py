"""Changes to a small model. Each gives a new model, so undoing is keeping the old one."""

import dataclasses
import itertools
import math
from collections.abc import Sequence

import numpy as np

from explorer.runs.naming import fresh_name
from explorer.runs.wishes import strength
from solver import InputError, Model
from solver.model.model import observing
from solver.model.objective import VERBS, Objective, counted
from solver.support.arrays import Floats

MOST_VARIABLES = 150
MOST_FACTORS = 1000
_STRONGEST = 1e6
# A new variable goes on a grid of spots, an edge's length from the others if it can. The pull only breaks ties.
_SPOTS_A_SIDE = 25
_ROOM_ENOUGH = 1.0
_PULL_TO_THE_MIDDLE = 1e-3
# In these kinds of model a table is a weight times a fixed pattern, and an edit changes only that weight.
_WEIGHTED_KINDS = ("signed", "cut", "ising", "qubo")
Factors = list[tuple[tuple[int, ...], Floats]]


def is_editable(model: Model) -> bool:
    """Whether the model is small enough to draw whole and rebuild at each click."""
    return model.variable_count <= MOST_VARIABLES and model.factor_count <= MOST_FACTORS


def pair_table(model: Model, a: int, b: int) -> Floats | None:
    """The sum of the model's tables on exactly this pair, with a row for each state of `a`."""
    flat = model.flat
    pairs = np.flatnonzero(np.diff(flat.scope_start) == 2)
    first, second = flat.scopes[flat.scope_start[pairs]], flat.scopes[flat.scope_start[pairs] + 1]
    total = None
    for rows, columns in ((a, b), (b, a)):
        for factor in pairs[(first == rows) & (second == columns)]:
            table = flat.tables[flat.table_start[factor] : flat.table_start[factor + 1]].reshape(model.states[rows], -1)
            total = (table if rows == a else table.T) + (0.0 if total is None else total)
    return total


def _extremes(table: Floats) -> tuple[float, float]:
    allowed = table[np.isfinite(table)]
    return (float(allowed.min()), float(allowed.max())) if len(allowed) else (0.0, 0.0)


def _positive_weight(model: Model) -> float:
    """What a signed network would score if every edge were pleased."""
    return math.fsum(max(_extremes(table)[1], 0.0) for _, table in model.factors())


def _objective_after(before: Model, after: Model) -> Objective:
    """The author's quantity, for edited tables. The words that counted the old model's parts no longer hold."""
    objective = before.objective
    edited = f"an edited model of {counted(after.variable_count, 'variable')}"
    offset = objective.offset
    if objective.kind == "signed":  # a network whose every edge is pleased has no frustration
        offset += _positive_weight(after) - _positive_weight(before)
    # Its tables need no longer sum to 1.
    quantity = "unnormalised probability" if objective.kind == "probability" else objective.quantity
    problem = f"{VERBS[objective.sense]} the {quantity} of {edited}"
    return dataclasses.replace(objective, problem=problem, quantity=quantity, offset=offset)


def _state_names(model: Model, kept: Sequence[int], added: int) -> tuple[tuple[str, ...], ...]:
    """A new variable gets the names that all the others share, if there are two of them."""
    if not model.state_names or (len(model.state_names) == 1 and len(model.state_names[0]) == 2):
        return model.state_names
    old = [tuple(model.state_name(variable, state) for state in range(model.states[variable])) for variable in kept]
    names = (*old, *[("0", "1")] * added)
    return names[:1] if len(set(names)) == 1 else names


def _rebuilt(model: Model, factors: Factors, kept: Sequence[int], names: Sequence[str], positions: Floats) -> Model:
    """The variables `kept`, and a new binary one for each further position."""
    added = len(positions) - len(kept)
    rebuilt = Model.from_tables(factors, states=model.states[list(kept)].tolist() + [2] * added, positions=positions)
    return dataclasses.replace(
        rebuilt,
        names=tuple(names),
        state_names=_state_names(model, kept, added),
        notices=(),
        objective=_objective_after(model, rebuilt),
    )


def _edge_table(model: Model, a: int, b: int, *, alike: bool) -> Floats:
    """An edge of strength 1, as a file of this kind of model would give it."""
    same = np.eye(model.states[a], model.states[b])
    sign = 1 if alike else -1
    match model.objective.kind:
        case "score":
            return same if alike else 1 - same
        case "signed":
            return sign * same
        case "cut":
            return -sign * (1 - same)
        case "ising":
            return sign * (same - 0.5)
    return (same if alike else 1 - same) - 1  # it costs nothing while it is pleased


def _with_pair(model: Model, positions: Floats, a: int, b: int, table: Floats | None) -> Model:
    factors = [(scope, old) for scope, old in model.factors() if sorted(scope) != sorted((a, b))]
    factors += [] if table is None else [((a, b), table)]
    return observing(_rebuilt(model, factors, range(model.variable_count), model.names, positions), model.evidence)


def _existing(model: Model, a: int, b: int) -> Floats:
    table = pair_table(model, a, b)
    if table is None:
        raise InputError(f"{model.name(a)} and {model.name(b)} have no table of their own to change")
    return table


def flip_edge(model: Model, positions: Floats, a: int, b: int) -> Model:
    """Turn the table upside down: its best entries become its worst.

    A hard constraint comes to allow what it forbade. In any other table, the forbidden entries stay.
    """
    table = _existing(model, a, b)
    if strength(table) == 0:
        raise InputError(
            f"the edge of {model.name(a)} and {model.name(b)} prefers nothing, so there is nothing to flip"
        )
    if strength(table) == math.inf:
        return _with_pair(model, positions, a, b, np.where(np.isfinite(table), -np.inf, table.max()))
    turned_about = 0.0 if model.objective.kind in _WEIGHTED_KINDS else sum(_extremes(table))
    return _with_pair(model, positions, a, b, np.where(np.isfinite(table), turned_about - table, -np.inf))


def reweight_edge(model: Model, positions: Floats, a: int, b: int, wanted: float) -> Model:
    """Stretch the table to the given strength. A flat table comes to want its ends alike, and a hard one turns soft."""
    if not 0 < wanted <= _STRONGEST:
        raise InputError(f"a strength must be above 0 and at most {_STRONGEST:,.0f}, not {wanted:g}")
    table = _existing(model, a, b)
    low, high = _extremes(table)
    if strength(table) == math.inf:
        return _with_pair(model, positions, a, b, np.where(np.isfinite(table), high, high - wanted))
    if not np.isfinite(table).any():
        raise InputError(
            f"the edge of {model.name(a)} and {model.name(b)} forbids everything, so it can only be removed"
        )
    if high == low:
        return _with_pair(model, positions, a, b, table + wanted * _edge_table(model, a, b, alike=True))
    # The entry that stays as it is. No cost may become negative, and no probability over 1.
    fixed = 0.0 if model.objective.kind in _WEIGHTED_KINDS else low if model.objective.kind == "score" else high
    return _with_pair(model, positions, a, b, fixed + (table - fixed) * (wanted / (high - low)))


def remove_edge(model: Model, positions: Floats, a: int, b: int) -> Model:
    """Drop the pair's own tables."""
    _existing(model, a, b)
    return _with_pair(model, positions, a, b, None)


def add_edge(model: Model, positions: Floats, a: int, b: int, *, alike: bool) -> Model:
    """Join two variables by an edge of strength 1, which wants them alike or opposed."""
    if a == b:
        raise InputError("an edge needs two different variables")
    if pair_table(model, a, b) is not None:
        raise InputError(f"{model.name(a)} and {model.name(b)} are joined already; select that edge to change it")
    return _with_pair(model, positions, a, b, _edge_table(model, a, b, alike=alike))


def add_variable(model: Model, positions: Floats) -> Model:
    """Add a binary variable in the roomiest spot in or beside the drawing."""
    if model.variable_count >= MOST_VARIABLES:
        raise InputError(f"a model that is edited in the page can have at most {MOST_VARIABLES} variables")
    low, high = positions.min(axis=0) - _ROOM_ENOUGH, positions.max(axis=0) + _ROOM_ENOUGH
    spots = np.array(list(itertools.product(*np.linspace(low, high, _SPOTS_A_SIDE).T)))
    room = np.linalg.norm(spots[:, None] - positions, axis=2).min(axis=1)
    from_the_middle = np.linalg.norm(spots - positions.mean(axis=0), axis=1)
    spot = spots[np.argmax(np.minimum(room, _ROOM_ENOUGH) - _PULL_TO_THE_MIDDLE * from_the_middle)]
    names = (*model.names, fresh_name(model)) if model.names else ()
    grown = _rebuilt(model, list(model.factors()), range(model.variable_count), names, np.vstack((positions, spot)))
    return observing(grown, model.evidence)


def remove_variable(model: Model, positions: Floats, variable: int) -> Model:
    """Drop a variable and its factors. The others keep their names."""
    if model.variable_count == 1:
        raise InputError("a model needs at least one variable")
    kept = [other for other in range(model.variable_count) if other != variable]
    number = {old: new for new, old in enumerate(kept)}
    factors = [
        (tuple(map(number.__getitem__, scope)), table) for scope, table in model.factors() if variable not in scope
    ]
    shrunk = _rebuilt(model, factors, kept, [model.name(old) for old in kept], positions[kept])
    return observing(shrunk, {number[old]: state for old, state in model.evidence.items() if old in number})


def observe(model: Model, variable: int, state: int | None) -> Model:
    """Fix a variable's state as evidence, or with None set it free. This suits a model of any size."""
    others = {other: seen for other, seen in model.evidence.items() if other != variable}
    return observing(model, others if state is None else {**others, variable: state})
