"""What the readers of Bayesian networks share: from each variable's parents and probabilities to a model."""

import graphlib
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from solver.formats.text.decoding import name_of, quoted
from solver.model.factors import flatten, table_sizes
from solver.model.model import Model, observing
from solver.model.objective import Objective, counted
from solver.support.arrays import Floats, Ints, ints, starts
from solver.support.errors import InputError

# Probabilities are rounded when written: three thirds of 0.33 must pass.
ROUNDING = 0.0101
_OBSERVED = re.compile(r'[\s"]*+observed\b[\s"=]*+(.*)', re.DOTALL)
Parents = Sequence[Sequence[int]]


def _scopes(parents: Parents) -> tuple[Ints, Ints]:
    families = [(*own, child) for child, own in enumerate(parents)]
    return starts([len(each) for each in families]), ints(list(itertools.chain.from_iterable(families)))


def family_sizes(states: Ints, parents: Parents) -> Ints:
    """The size of each variable's table, checked against the limits."""
    return table_sizes(states, *_scopes(parents))


def variable_on_a_cycle(parents: Parents) -> int | None:
    """A variable that is its own ancestor, if there is one."""
    try:
        graphlib.TopologicalSorter(dict(enumerate(parents))).prepare()
    except graphlib.CycleError as error:
        return int(error.args[1][0])
    return None


def row_sum_error(rows: Floats) -> float:
    """How far from 1 the sum along the last axis is, at worst."""
    with np.errstate(over="ignore"):
        return float(np.abs(rows.sum(axis=-1) - 1).max())


def network_model(
    states: Ints,
    parents: Parents,
    tables: Sequence[Floats],
    names: tuple[str, ...],
    state_names: tuple[tuple[str, ...], ...],
    notices: list[str],
) -> Model:
    """The model whose optimum is the most probable explanation. In each flat table the child varies fastest."""

    def called(variable: int) -> str:
        return quoted(names[variable]) if names else f"variable {variable}"

    uneven = [child for child, table in enumerate(tables) if row_sum_error(table.reshape(-1, states[child])) > ROUNDING]
    if uneven:
        notices.append(
            f"Rows do not sum to 1 in {counted(len(uneven), 'table')}, first in that of {called(uneven[0])}. "
            "They are used as written, so their product may be no probability."
        )
    if (variable := variable_on_a_cycle(parents)) is not None:
        notices.append(f"The arcs form a cycle through {called(variable)}, so the tables' product is no probability.")
    logarithms = np.concatenate(tables)
    with np.errstate(divide="ignore"):
        np.log(logarithms, out=logarithms)
    problem = f"find the most probable explanation in a Bayesian network of {counted(len(states), 'variable')}"
    objective = Objective("probability", problem, "probability", "max", exponential=True)
    flat = flatten(states, *_scopes(parents), logarithms)
    return Model(states, flat, names, objective=objective, state_names=state_names)


def with_own_evidence(model: Model, observed: Mapping[int, int], notices: list[str]) -> Model:
    """The model with the observations that its own file holds."""
    if observed:
        notices.append(f"Applied the evidence in the file: {len(observed)} observed. Other evidence replaces it.")
    return observing(model, observed)


def observed_by(properties: Iterable[tuple[str, str]], model: Model) -> dict[int, int]:
    """JavaBayes's evidence, the property `observed STATE`, among pairs of a variable's name and a property."""
    observed: dict[int, int] = {}
    for name, text in properties:
        if found := _OBSERVED.match(text):
            variable, state = model.find(name), name_of(found[1].replace('"', ""))
            states = model.state_names[variable]
            if state not in states:
                raise InputError(f"{quoted(name)} is observed as {quoted(state)}, which is none of its states")
            if observed.setdefault(variable, states.index(state)) != states.index(state):
                raise InputError(f"{quoted(name)} is observed in two states")
    return observed
