"""The parts of a model, from dimod's objects. They are known by their methods, so dimod is not imported."""

import functools
import math
import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from solver.model import limits
from solver.model.dictionaries import Term, coefficient, polynomial_parts, terms_of
from solver.model.objective import Objective, counted
from solver.model.parts import Parts
from solver.model.quadratic import SPIN_NAMES
from solver.model.tables import from_tables, ordered_variables
from solver.support.arrays import Floats
from solver.support.errors import InputError

_Energies: TypeAlias = tuple[Sequence[Hashable], Floats]
"""A table of energies, with an axis for each of some variables."""
_Values: TypeAlias = Mapping[Hashable, Floats]
"""The number that each state of each variable stands for."""

# A constraint is one table. This allows twenty binary variables, and 8 MB.
_MOST_CONSTRAINT_ENTRIES = 1 << 20
# dimod's own defaults, in `check_feasible`, for how far a constraint may be missed.
_ABSOLUTE_SLACK = 1e-8
_RELATIVE_SLACK = 1e-6
_PENALTY_POWERS = {"linear": 1, "quadratic": 2}


def from_dimod(model: Any) -> Parts:
    """See `Model.from_dimod`."""
    if hasattr(model, "num_cases"):
        return _discrete(model)
    if hasattr(model, "constraints") and hasattr(model, "vartype"):
        return _constrained(model, model.objective, model.constraints)
    if hasattr(model, "vartype") and hasattr(model, "quadratic"):
        if not hasattr(model.vartype, "name"):  # each variable has a type of its own
            return _constrained(model, model, {})
        return polynomial_parts(_terms(model), model.offset, spins=model.vartype.name == "SPIN")
    if hasattr(model, "vartype") and isinstance(model, Mapping):
        spins = model.vartype.name == "SPIN"  # type: ignore[attr-defined]
        return polynomial_parts(terms_of(model, "the polynomial"), 0.0, spins=spins)
    raise InputError(
        f"expected one of dimod's quadratic models or a BinaryPolynomial, not {reprlib.repr(model)}; "
        "Model.from_qubo and Model.from_ising take dictionaries"
    )


def _terms(expression: Any) -> list[Term]:
    """Every variable comes first by itself, in dimod's order."""
    linear = {(variable,): bias for variable, bias in expression.linear.items()}
    return terms_of(linear, "linear") + terms_of(expression.quadratic, "quadratic")


def _parts(state_names: Mapping[Hashable, tuple[str, ...]], energies: Iterable[_Energies]) -> Parts:
    order, names = ordered_variables(state_names)
    counts = {variable: len(state_names[variable]) for variable in order}
    parts = from_tables([(scope, 0.0 - table) for scope, table in energies], counts, None)
    parts["names"] = names or tuple(map(str, order))
    each = tuple(state_names[variable] for variable in order)
    parts["state_names"] = each[:1] if len(set(each)) == 1 else each
    problem = f"minimise the energy of a quadratic model of {counted(len(order), 'variable')}"
    parts["objective"] = Objective("cost", problem, "energy", "min")
    return parts


def _discrete(model: Any) -> Parts:
    cases = {variable: tuple(map(str, model.get_cases(variable))) for variable in model.variables}
    place = {variable: index for index, variable in enumerate(cases)}
    pairs = [(u, v) for u, neighbours in model.adj.items() for v in neighbours if place[u] < place[v]]
    limits.require_at_most(sum(len(cases[u]) * len(cases[v]) for u, v in pairs), limits.MAX_ENTRIES, "table entries")
    energies: list[_Energies] = [((), np.array(coefficient(model.offset, "the offset")))]
    for variable, names in cases.items():
        linear = np.array(model.get_linear(variable))
        if linear.shape != (len(names),) or len(set(names)) < len(names):
            raise InputError(f"variable {variable!r} and the cases need labels that differ, also when written as text")
        energies.append(((variable,), linear))
    for u, v in pairs:
        table = np.zeros((len(cases[u]), len(cases[v])))
        for both, bias in model.get_quadratic(u, v).items():
            table[both] = bias
        energies.append(((u, v), table))
    return _parts(cases, energies)


def _values(model: Any, variable: Hashable) -> Floats:
    kind = model.vartype(variable).name
    if kind == "SPIN":
        return np.array((1.0, -1.0))
    if kind == "REAL":
        raise InputError(f"variable {variable!r} is real, and only discrete variables can be solved for")
    low, high = math.ceil(model.lower_bound(variable)), math.floor(model.upper_bound(variable))
    if high - low >= limits.MAX_STATES:
        raise InputError(
            f"the integer {variable!r} has {high - low + 1:,} values, over the limit of {limits.MAX_STATES:,}; "
            "give it tighter bounds"
        )
    return np.arange(low, high + 1, dtype=np.float64)


def _constrained(model: Any, objective: Any, constraints: Mapping[Hashable, Any]) -> Parts:
    values = {variable: _values(model, variable) for variable in model.variables}

    def size(variables: Iterable[Hashable]) -> int:
        return math.prod(len(values[variable]) for variable in set(variables))

    sizes = {label: size(constraint.lhs.variables) for label, constraint in constraints.items()}
    for label, entries in sizes.items():
        if entries > _MOST_CONSTRAINT_ENTRIES:
            raise InputError(
                f"the constraint {label!r} has over {_MOST_CONSTRAINT_ENTRIES:,} combinations of values, too many for "
                "a table; write it as a penalty, or a choice of one among many as a DiscreteQuadraticModel"
            )
    total = sum(sizes.values()) + sum(map(size, objective.quadratic))
    limits.require_at_most(total, limits.MAX_ENTRIES, "table entries")
    penalties = [_penalties(constraint, values) for constraint in constraints.values()]
    names = {
        variable: SPIN_NAMES[0] if model.vartype(variable).name == "SPIN" else tuple(str(int(x)) for x in each)
        for variable, each in values.items()
    }
    return _parts(names, [*_energies(objective, values), *penalties])


def _energies(expression: Any, values: _Values) -> Iterator[_Energies]:
    """A table for the offset, and one for each term."""
    yield (), np.array(coefficient(expression.offset, "the offset"))
    for variables, bias in _terms(expression):
        if len(set(variables)) == 1:  # an integer may be squared
            yield variables[:1], bias * values[variables[0]] ** len(variables)
        else:
            yield variables, bias * np.outer(*(values[variable] for variable in variables))


def _penalties(constraint: Any, values: _Values) -> _Energies:
    """0 where the constraint holds. Elsewhere infinity, or the penalty of a soft one."""
    left, right = constraint.lhs, coefficient(constraint.rhs, "a constraint's right side")
    scope = list(left.variables)
    limits.require_at_most(len(scope), limits.MAX_ARITY, "variables in one constraint")
    axes = dict(zip(scope, np.ix_(*(values[variable] for variable in scope)), strict=True))
    excess = np.full([len(values[variable]) for variable in scope], coefficient(left.offset, "the offset") - right)
    for variables, bias in _terms(left):
        excess += functools.reduce(np.multiply, (axes[variable] for variable in variables), np.array(bias))
    violation = {"==": np.abs(excess), "<=": excess, ">=": -excess}[constraint.sense.value]
    penalty = left.weight() * violation ** _PENALTY_POWERS[left.penalty()] if left.is_soft() else np.inf
    return scope, np.where(violation <= _ABSOLUTE_SLACK + _RELATIVE_SLACK * abs(right), 0.0, penalty)
