"""The immutable factor graph that everything else reads."""

import dataclasses
import itertools
import math
import numbers
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from solver.model import dictionaries, dimod_objects, naming, networks, observations, saving
from solver.model.exercise import Exercise
from solver.model.factors import FlatFactors
from solver.model.objective import Objective
from solver.model.tables import GivenStates, from_callers_tables
from solver.support.arrays import Floats, Ints, ints
from solver.support.errors import InputError, require

if TYPE_CHECKING:
    import networkx as nx


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A sum of log-potential tables to maximise (Eq. 1). Minus infinity forbids a combination.

    Make one with `load`, or with `from_tables`, `from_networkx`, `from_qubo`, `from_ising` or `from_dimod`.
    """

    states: Ints
    """The number of states of each variable."""
    flat: FlatFactors
    """The solver's own storage; read it through `factors`."""
    names: tuple[str, ...] = ()
    """One name a variable, or none at all."""
    evidence: Mapping[int, int] = dataclasses.field(default_factory=dict)
    """Observed variables and their states."""
    positions: Floats | None = None
    """Where to draw each variable, with shape (n, 2)."""
    notices: tuple[str, ...] = ()
    """What the reader wants the user to know."""
    objective: Objective = dataclasses.field(default_factory=Objective)
    """What the author asked for, and how a value reads in those terms."""
    state_names: tuple[tuple[str, ...], ...] = ()
    """The names of each variable's states, or a single tuple of them that all variables share, or none at all."""
    title: str = ""
    """What its author calls it, if the file has a place for that."""
    exercise: Exercise | None = None

    @classmethod
    def from_tables(
        cls,
        tables: Iterable[tuple[Sequence[Hashable], ArrayLike]] | Mapping[Any, ArrayLike],
        *,
        states: GivenStates | None = None,
        positions: ArrayLike | None = None,
    ) -> "Model":
        """Build a model from pairs of a scope and its log-potentials, one axis a variable.

        Variables are numbers from 0, or names, which are numbered in order of appearance. `states`
        fixes the order and admits variables that are in no table. It gives each variable its number of states, or a
        list of their names.

        >>> Model.from_tables({("rain", "wet"): [[1, 0], [0, 2]]}).value([1, 1])
        2.0
        >>> Model.from_tables({("rain",): [0, 1]}, states={"rain": ["no", "yes"]}).state_name(0, 1)
        'yes'
        """
        return cls(**from_callers_tables(tables, states, positions))

    @classmethod
    def from_qubo(cls, Q: Mapping[Any, float] | ArrayLike, offset: float = 0.0) -> "Model":  # noqa: N803 - dimod's name
        """Build the model that minimises `offset` plus the sum of `Q[u, v] * x_u * x_v`, as dimod does.

        Q: a number for each of some pairs of variables, which are 0 or 1. `Q[u, u]` is linear, and `Q[u, v]` and
            `Q[v, u]` add up. A key of three or more variables is their product. Q may also be a square matrix, of
            numpy, scipy or pandas or as nested lists; the energy is then x'Qx, with every entry as it is given.
        offset: a constant.

        The solver maximises, so the model's value is minus the energy.

        >>> Model.from_qubo({("a", "a"): -1, ("a", "b"): 3}, offset=2).value([1, 0])
        -1.0
        >>> Model.from_qubo([[-1, 2], [2, 0]]).value([1, 1])
        -3.0
        """
        return cls(**dictionaries.from_qubo(Q, offset))

    @classmethod
    def from_ising(
        cls,
        h: Mapping[Any, float] | Iterable[float],
        J: Mapping[Any, float],  # noqa: N803 - dimod's name
        offset: float = 0.0,
    ) -> "Model":
        """Build the model that minimises `offset` plus the sums of `h[u] * s_u` and `J[u, v] * s_u * s_v`.

        h: each spin's field, in a mapping, or in a list for the spins 0, 1, 2...
        J: a coupling for each of some pairs of spins. As in dimod, a positive one asks them to differ. A key of three
            or more spins is their product.
        offset: a constant.

        State 0 is the spin +1, and state 1 is -1. The solver maximises, so the model's value is minus the energy.

        >>> Model.from_ising({"a": 0.5}, {("a", "b"): 1}).value([1, 0])
        1.5
        """
        return cls(**dictionaries.from_ising(h, J, offset))

    @classmethod
    def from_dimod(cls, model: object) -> "Model":
        """Build the model that minimises the energy of one of dimod's objects, with its offset and its labels.

        model: a `BinaryQuadraticModel`, `BinaryPolynomial`, `DiscreteQuadraticModel`, `QuadraticModel` or
            `ConstrainedQuadraticModel`. Real variables are refused, and so are integers and constraints whose tables
            would be too large.

        Each state is named by its value in dimod. The solver maximises, so the model's value is minus the energy.
        For example, `Model.from_dimod(dimod.BQM({"a": 1}, {("a", "b"): -2}, 0.5, "SPIN"))`.
        """
        return cls(**dimod_objects.from_dimod(model))

    @classmethod
    def from_networkx(cls, graph: "nx.Graph[Any]", *, weight: str = "weight") -> "Model":
        """Build a pairwise model whose variables are the graph's nodes.

        An edge scores its `sign` times its `weight` (each 1 by default) when its ends are in the same state, so
        a negative product asks them to differ; an edge with a `table` scores that instead, with a row for each
        state of its source. A self-loop is a constant. A node may have a `table` of its own, a number of `states`
        (default 2) and a `pos`. The model's `notices` name the attributes that were guessed or not read.
        """
        return cls(**networks.from_networkx(graph, weight))

    @property
    def variable_count(self) -> int:
        """The number of variables."""
        return len(self.states)

    @property
    def factor_count(self) -> int:
        """The number of tables."""
        return len(self.flat.scope_start) - 1

    def name(self, variable: int) -> str:
        """The variable's name, or `x` and its number."""
        number = self.find(variable)
        return self.names[number] if self.names else f"x{number}"

    def state_name(self, variable: int, state: int) -> str:
        """The name of a variable's state, or its number."""
        if not self.state_names:
            return str(state)
        return self.state_names[0 if len(self.state_names) == 1 else self.find(variable)][state]

    def find(self, variable: Hashable) -> int:
        """The number of the variable with this name or number. The text `[3]` is the number 3."""
        if isinstance(variable, numbers.Integral):
            number = int(variable)
        elif (text := str(variable)) in self.names:
            return self.names.index(text)
        elif (position := naming.position_below(variable, self.variable_count)) is not None:
            return position
        else:
            digits = text if self.names else text.removeprefix("x")
            number = int(digits) if digits.isdecimal() and len(digits) < 18 else -1
        if not 0 <= number < self.variable_count:
            raise InputError(f"there is no variable {variable!r}: they are numbered 0 to {self.variable_count - 1}")
        return number

    def factors(self) -> Iterator[tuple[tuple[int, ...], Floats]]:
        """Each factor's scope and its read-only table, one axis a variable."""
        flat = self.flat
        for factor in range(self.factor_count):
            scope = flat.scopes[flat.scope_start[factor] : flat.scope_start[factor + 1]]
            table = flat.tables[flat.table_start[factor] : flat.table_start[factor + 1]]
            yield tuple(scope.tolist()), table.reshape(self.states[scope])

    def with_evidence(self, evidence: Mapping[Any, int | str]) -> "Model":
        """The same model with these observations in place of its own.

        evidence: a state for each of some variables. A variable is its name or its position from 0; where the names
            are numbers too, write the name as "3" and the position as "[3]". A state is its name as text, or its
            number from 0. `notices` points out a number or a boolean that may have been meant as a name.

        >>> Model.from_ising({1: 0.5, 2: -1}, {}).with_evidence({"2": "+1", "[0]": "-1"}).evidence
        {1: 0, 0: 1}
        """
        require("the evidence", evidence, Mapping, "a mapping from variables to states")
        named = dict(zip(self.names, itertools.count()))
        given: dict[int, object] = {}
        bare_numbers = []
        for key, state in evidence.items():
            if isinstance(key, numbers.Integral) and named.get(str(key), key) != key:
                raise InputError(
                    f"{key} could be a number, or the name of variable {named[str(key)]}; "
                    f"for the name, write '{key}', and for the position from 0, '[{key}]'"
                )
            if (variable := named.get(str(key))) is None:
                variable = self.find(key)
                if str(key).isdecimal():
                    bare_numbers.append(variable)
            if variable in given and given[variable] != state:
                raise InputError(f"{naming.variable_text(self, variable)} is given twice")
            given[variable] = state
        notices = [notice for notice in self.notices if observations.ABOUT_EVIDENCE not in notice]
        observations.point_out_positions(self, bare_numbers, notices)
        observed = observations.observed_states(self, given, notices, strict=True)
        return dataclasses.replace(self, evidence=observed, notices=tuple(notices))

    def value(self, assignment: ArrayLike) -> float:
        """The objective of Eq. 1, on the original tables; minus infinity if the assignment is forbidden.

            value(x) = sum over the factors c of theta_c(x_c),    MAP(theta) = max over x of value(x)

        assignment: x, one state for each variable, with shape (variable_count,).

        >>> Model.from_tables({(0,): [0, 1], (0, 1): [[1, 0], [0, 2]]}).value([1, 1])
        3.0
        """
        complaint = f"an assignment is a list of one valid state for each of {len(self.states)} variables"
        try:
            given = np.asarray(assignment)
        except ValueError:
            raise InputError(complaint) from None
        if given.shape != self.states.shape or given.dtype.kind not in "biuf":
            raise InputError(complaint)
        if not np.all((given >= 0) & (given < self.states) & (given == np.rint(given))):
            raise InputError(complaint)
        chosen = ints(given)
        if any(chosen[variable] != state for variable, state in self.evidence.items()):
            return -math.inf
        return math.fsum(self.flat.tables[self.flat.entries(chosen)].tolist())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that `load` reads, in the format that its suffix tells.

        path: ending in `.toml` for the text form, which holds everything but the notices; or in `.UAI.LG` or `.uai`,
            for other solvers. UAI holds only the tables, as logarithms or as potentials, and any evidence goes beside
            it into `PATH.evid`.
        """
        saving.save(self, path)

    def __repr__(self) -> str:
        return f"<Model: {self.variable_count} variables, {self.factor_count} factors>"


def observing(model: Model, evidence: Mapping[int, int]) -> Model:
    """`Model.with_evidence` for callers whose variables and states are always numbers, whatever the names."""
    for variable, state in evidence.items():
        last = model.states[model.find(variable)] - 1
        if not (isinstance(state, numbers.Integral | np.bool_) and 0 <= int(state) <= last):
            raise InputError(f"variable {variable} is observed in state {state}, but its states are 0 to {last}")
    return dataclasses.replace(model, evidence={variable: int(state) for variable, state in evidence.items()})
