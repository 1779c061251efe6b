"""Changes to the variables of a small model. Each gives a new model, so undoing is keeping the old one.

A model that is being drawn has positions. `table_edits.py` has the changes to its tables.
"""

import dataclasses
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from explorer.runs.naming import fresh_name, fresh_state_names, typed_name
from explorer.runs.wishes import strength
from solver import InputError, Model
from solver.model.model import observing
from solver.model.objective import VERBS, Objective, counted
from solver.model.patterns import PATTERNS, Pattern, pleasing
from solver.model.positions import with_positions
from solver.model.tables import from_tables, shared_if_alike
from solver.support.arrays import Floats

MOST_VARIABLES = 150
MOST_FACTORS = 1000
MOST_ENTRIES = 200_000
# One can type a table of this many states, if not of many more. A model from a file may have more.
MOST_TYPED_STATES = 20
# A new variable goes on a grid of spots, an edge's length from the others if it can. The pull only breaks ties.
_SPOTS_A_SIDE = 25
_ROOM_ENOUGH = 1.4
_PULL_TO_THE_MIDDLE = 1e-3

Scope: TypeAlias = tuple[int, ...]
Factors: TypeAlias = list[tuple[Scope, Floats]]


def is_editable(model: Model) -> bool:
    """Whether the model is small enough to draw whole and rebuild at each click."""
    has_few_entries = len(model.flat.tables) + model.states.sum() <= MOST_ENTRIES
    return bool(model.variable_count <= MOST_VARIABLES and model.factor_count <= MOST_FACTORS and has_few_entries)


def require_room(variables: int, factors: int, entries: int) -> None:
    """Refuse a change that would make a model too large to edit."""
    for count, most, what in (
        (variables, MOST_VARIABLES, "variables"),
        (factors, MOST_FACTORS, "tables"),
        (entries, MOST_ENTRIES, "table entries"),
    ):
        if count > most:
            raise InputError(f"a model that is edited in the page can have at most {most:,} {what}, not {count:,}")


def blank_model() -> Model:
    """Where a drawing begins. A model needs one variable."""
    return dataclasses.replace(Model.from_tables({}, states={"A": 2}, positions=[(1, 1)]), title="My model")


def positions_of(model: Model) -> Floats:
    """Those of a model that is being drawn."""
    assert model.positions is not None
    return model.positions


def _positive_weight(factors: Factors) -> float:
    """What a signed network would score if every edge were pleased."""
    return math.fsum(float(table.max(initial=0.0)) for _, table in factors)


def _objective_after(before: Model, factors: Factors, variable_count: int) -> Objective:
    """The author's quantity, for edited tables. The words that counted the old model's parts no longer hold."""
    objective = before.objective
    if objective.kind == "score":
        return Objective(least_value=objective.least_value)
    edited = f"an edited model of {counted(variable_count, 'variable')}"
    offset = objective.offset
    if objective.kind == "signed":  # a network whose every edge is pleased has no frustration
        offset += _positive_weight(factors) - _positive_weight(list(before.factors()))
    # Its tables need no longer sum to 1.
    quantity = "unnormalised probability" if objective.kind == "probability" else objective.quantity
    problem = f"{VERBS[objective.sense]} the {quantity} of {edited}"
    return dataclasses.replace(objective, problem=problem, quantity=quantity, offset=offset)


def rebuilt(model: Model, factors: Factors, states: Sequence[int] | None = None) -> Model:
    """The model with other tables. A caller who gives other `states` must put the rest right."""
    counts = model.states.tolist() if states is None else list(states)
    require_room(len(counts), len(factors), sum(table.size for _, table in factors) + sum(counts))
    parts = from_tables(factors, counts, None)
    objective = _objective_after(model, factors, len(counts))
    return dataclasses.replace(model, states=parts["states"], flat=parts["flat"], notices=(), objective=objective)


def state_names_of(model: Model, variable: int) -> tuple[str, ...]:
    """Their numbers, if they have no names."""
    return tuple(model.state_name(variable, state) for state in range(model.states[variable]))


def _all_names(model: Model) -> list[str]:
    return [model.name(variable) for variable in range(model.variable_count)]


def _all_state_names(model: Model) -> list[tuple[str, ...]]:
    return [state_names_of(model, variable) for variable in range(model.variable_count)]


def _with_state_names(model: Model, names: Sequence[tuple[str, ...]]) -> Model:
    are_numbers = all(each == tuple(map(str, range(len(each)))) for each in names)
    return dataclasses.replace(model, state_names=() if are_numbers else shared_if_alike(names))


def roomiest_spot(model: Model, low: Floats, high: Floats) -> Floats:
    """A place for a new variable, between these corners and as near to the others as is comfortable."""
    positions = positions_of(model)
    spots = np.array(list(itertools.product(*np.linspace(low, high, _SPOTS_A_SIDE).T)))
    room = np.linalg.norm(spots[:, None] - positions, axis=2).min(axis=1)
    from_the_middle = np.linalg.norm(spots - positions.mean(axis=0), axis=1)
    return np.asarray(spots[np.argmax(np.minimum(room, _ROOM_ENOUGH) - _PULL_TO_THE_MIDDLE * from_the_middle)])


def add_variable(model: Model, spot: Floats, like: int) -> Model:
    """A variable with the same states as another, and no table."""
    grown = rebuilt(model, list(model.factors()), [*model.states.tolist(), int(model.states[like])])
    grown = _with_state_names(grown, [*_all_state_names(model), state_names_of(model, like)])
    names = (*model.names, fresh_name(model)) if model.names else ()
    return with_positions(dataclasses.replace(grown, names=names), np.vstack((positions_of(model), spot)))


def remove_variable(model: Model, variable: int) -> Model:
    """Drop a variable and its factors. The others keep their names."""
    if model.variable_count == 1:
        raise InputError("a model needs at least one variable")
    kept = [other for other in range(model.variable_count) if other != variable]
    number = {old: new for new, old in enumerate(kept)}
    factors = [
        (tuple(map(number.__getitem__, scope)), table) for scope, table in model.factors() if variable not in scope
    ]
    shrunk = rebuilt(model, factors, model.states[kept].tolist())
    shrunk = _with_state_names(shrunk, [state_names_of(model, old) for old in kept])
    shrunk = dataclasses.replace(shrunk, names=tuple(map(model.name, kept)), positions=positions_of(model)[kept])
    return observing(shrunk, {number[old]: state for old, state in model.evidence.items() if old in number})


def move_variable(model: Model, variable: int, spot: Floats) -> Model:
    """Draw it somewhere else."""
    positions = positions_of(model).copy()
    positions[variable] = spot
    return with_positions(model, positions)


def rename_variable(model: Model, variable: int, text: str) -> Model:
    """The others keep the names that the page has shown for them."""
    names = _all_names(model)
    names[variable] = typed_name(text, names[:variable] + names[variable + 1 :], "variable")
    return dataclasses.replace(model, names=tuple(names))


def rename_state(model: Model, variable: int, state: int, text: str) -> Model:
    """Of this variable alone."""
    names, own = _all_state_names(model), list(state_names_of(model, variable))
    own[state] = typed_name(text, own[:state] + own[state + 1 :], f"state of {model.name(variable)}")
    names[variable] = tuple(own)
    return _with_state_names(model, names)


def following(pattern: Pattern, shape: Sequence[int], like: Floats) -> Floats:
    """A table of this pattern, with the best and the worst score of another."""
    return np.where(pleasing(pattern, shape), float(like.max()), float(like.min()))


def patterns_of(table: Floats) -> list[Pattern]:
    """Those that a table on several variables follows exactly. For two binary ones, alike is also even."""
    has_a_wish = table.ndim > 1 and strength(table) > 0
    return [each for each in PATTERNS if has_a_wish and np.array_equal(table, following(each, table.shape, table))]


def _resized(table: Floats, shape: Sequence[int]) -> Floats:
    """A table that follows a pattern goes on following it. In any other, a new state gets the worst allowed score."""
    if patterns := patterns_of(table):
        return following(patterns[0], shape, table)
    allowed = table[np.isfinite(table)]
    resized = np.full(shape, allowed.min() if len(allowed) else -np.inf)
    common = tuple(map(slice, np.minimum(shape, table.shape)))
    resized[common] = table[common]
    return resized


def with_state_counts(model: Model, counts: Mapping[int, int]) -> Model:
    """States come and go at the end. Evidence for one that has gone goes too."""
    states = [counts.get(variable, count) for variable, count in enumerate(model.states.tolist())]
    shaped = [(scope, table, [states[variable] for variable in scope]) for scope, table in model.factors()]
    require_room(len(states), len(shaped), sum(math.prod(shape) for *_, shape in shaped))
    factors = [(scope, _resized(table, shape)) for scope, table, shape in shaped]
    names = [fresh_state_names(old, count) for old, count in zip(_all_state_names(model), states, strict=True)]
    evidence = {variable: state for variable, state in model.evidence.items() if state < states[variable]}
    return observing(_with_state_names(rebuilt(model, factors, states), names), evidence)


def with_states_like(model: Model, variable: int) -> Model:
    """Give every variable this one's states, and their names."""
    alike = with_state_counts(model, dict.fromkeys(range(model.variable_count), int(model.states[variable])))
    return _with_state_names(alike, [state_names_of(model, variable)])


def observe(model: Model, variable: int, state: int | None) -> Model:
    """Fix a variable's state as evidence, or with None set it free. This suits a model of any size."""
    others = {other: seen for other, seen in model.evidence.items() if other != variable}
    return observing(model, others if state is None else {**others, variable: state})


def poses_the_same_problem(model: Model, other: Model) -> bool:
    """Whether they differ at most in names, positions and words, so that a run on one is a run on the other."""
    arrays = ((each.states, each.flat.scope_start, each.flat.scopes, each.flat.tables) for each in (model, other))
    is_same_bound = model.objective.least_value == other.objective.least_value
    return is_same_bound and model.evidence == other.evidence and all(map(np.array_equal, *arrays))
