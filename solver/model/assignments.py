"""An assignment as a user gives it, by numbers or by names, checked against its model."""

import dataclasses
import numbers
import reprlib
from collections.abc import Container, Iterable, Sequence

import numpy as np

from solver.model import naming
from solver.model.model import Model
from solver.model.naming import GivenStates, state_text, variable_text
from solver.model.objective import counted
from solver.support.arrays import ints
from solver.support.errors import InputError


@dataclasses.dataclass(frozen=True)
class Initial:
    """A feasible assignment for a run to start from."""

    assignment: tuple[int, ...]
    notices: tuple[str, ...]
    """What was assumed in reading it, and last what it is worth."""

    @classmethod
    def of(cls, model: Model, assignment: tuple[int, ...], notices: Iterable[str], source: str) -> "Initial":
        """Refuse an assignment that the model rules out. `source` names it for the user."""
        _require_allowed(model, assignment)
        value, objective = model.value(assignment), model.objective
        in_own_terms = "" if objective.kind == "score" else f" ({objective.quantity} {objective.text(value)})"
        return cls(assignment, (*notices, f"Starting from {source}, whose value is {value:z.10g}{in_own_terms}."))


def in_order(model: Model, states: Sequence[object]) -> GivenStates:
    """These states, one for each variable."""
    if len(states) != model.variable_count:
        wanted = counted(model.variable_count, "variable")
        raise InputError(f"it has {counted(len(states), 'state')}, but the model has {wanted}")
    return dict(enumerate(states))


def by_name(model: Model, pairs: Sequence[tuple[object, object]], notices: list[str]) -> GivenStates:
    """The states of these variables."""
    given: dict[int, object] = {}
    for variable, (_, state) in zip(_variables(model, [key for key, _ in pairs], notices), pairs, strict=True):
        if variable in given:
            raise InputError(f"{variable_text(model, variable)} is given twice")
        given[variable] = state
    return given


def _variables(model: Model, keys: Sequence[object], notices: list[str]) -> list[int]:
    """Keys are names or `[positions]`, unless they only fit as numbers.

    Where names look like numbers, no mixture is safe. Nor are a few numbers, since one wrong name would move them all.
    """
    count = model.variable_count
    find = naming.finder(model.names or [model.name(variable) for variable in range(count)])
    named = [naming.position_below(key, count) if (place := find(key)) is None else place for key in keys]
    if None not in named:
        return [variable for variable in named if variable is not None]
    numbered = [naming.number_below(key, count) for key in keys]
    could_be_names = naming.has_numbers_for_names(model)
    if None not in numbered and not (could_be_names and _left_out(model, set(numbered))):
        if could_be_names:
            notices.append("Not every variable is one of the model's names, so all were read as numbers from 0.")
        return [variable for variable in numbered if variable is not None]
    fit_neither_way = (key for key, name, number in zip(keys, named, numbered, strict=True) if name is number is None)
    unknown = next(fit_neither_way, keys[named.index(None)])
    raise InputError(
        f"the model has no variable {reprlib.repr(unknown)}; its first is called {reprlib.repr(model.name(0))}, "
        "or [0] by its position"
    )


def _left_out(model: Model, given: Container[int | None]) -> list[int]:
    """The variables that have a choice of states, and are not given."""
    free = np.flatnonzero(model.states > 1).tolist()
    return [variable for variable in free if variable not in given and variable not in model.evidence]


def completed(model: Model, given: GivenStates, notices: list[str]) -> tuple[int, ...]:
    """The whole assignment, in which a variable that is not given has the only state left to it.

    Numbers count the states from 0, and text names them, unless only the other reading fits them all.
    """
    if missing := _left_out(model, given):
        others = f", nor for {counted(len(missing) - 1, 'other')}" if len(missing) > 1 else ""
        raise InputError(f"there is no state for {variable_text(model, missing[0])}{others}")
    numbered, named = naming.readings(model, given)
    are_numbers = all(isinstance(state, numbers.Real) and not isinstance(state, bool) for state in given.values())
    if are_numbers and None not in numbered and None not in named and numbered != named:
        notices.append("The states were read as numbers from 0. To give their names, write them as text, as in +1.")
    reading = naming.best_reading(numbered, named) if are_numbers else naming.best_reading(named, numbered)
    states = {**model.evidence, **naming.checked_states(model, given, reading)}
    return tuple(states.get(variable, 0) for variable in range(model.variable_count))


def _require_allowed(model: Model, assignment: tuple[int, ...]) -> None:
    for variable, observed in model.evidence.items():
        if assignment[variable] != observed:
            raise InputError(
                f"{variable_text(model, variable)} is in state {state_text(model, variable, assignment[variable])}, "
                f"but the evidence says {state_text(model, variable, observed)}"
            )
    flat = model.flat
    broken = np.flatnonzero(flat.tables[flat.entries(ints(assignment))] == -np.inf)
    if len(broken):
        scope = flat.scopes[flat.scope_start[broken[0]] : flat.scope_start[broken[0] + 1]].tolist()
        states = {model.name(variable): model.state_name(variable, assignment[variable]) for variable in scope}
        others = f", and it breaks {counted(len(broken) - 1, 'other factor')}" if len(broken) > 1 else ""
        raise InputError(f"the assignment is forbidden: factor {broken[0]} rules out {reprlib.repr(states)}{others}")
    if model.value(assignment) < model.objective.least_value:
        raise InputError("the assignment is forbidden: its cost reaches the file's upper bound")
