"""Find a first assignment with a SAT solver, when rounding has found none.

Where most of a model is hard constraints, the beliefs say little and rounding runs into dead ends. A SAT solver learns
a clause from each dead end, and so does not meet it again. It can also show that there is no assignment at all.
"""

import copy
import math

from solver.methods.auto import tuning
from solver.methods.auto.decoding import polish_and_offer
from solver.methods.auto.reduced import ReducedProblem
from solver.methods.auto.workspace import Workspace
from solver.primal import satisfiability
from solver.primal.satisfiability import Formula


def is_cheaper_than_passes(root: ReducedProblem) -> bool:
    """Whether to ask before the first passes. A wide clause is one entry here, and a huge table for them."""
    clauses = satisfiability.clause_count(root.relaxation.potentials)
    passes = 2 * tuning.FIRST_PASSES * root.sweep_work
    is_cheaper = tuning.WORK_TO_START_SAT + tuning.WORK_PER_CLAUSE * clauses < tuning.SAT_FIRST * passes
    return clauses > 0 and is_cheaper and satisfiability.is_installed()


class Feasibility:
    """The SAT solver's search, which goes on from one turn to the next."""

    def __init__(self) -> None:
        self._posed_on: ReducedProblem | None = None
        """The root as it was at the first turn."""
        self._formula: Formula | None = None
        self._attempts = 0
        self._is_over = False

    def copy(self) -> "Feasibility":
        """The SAT solver cannot be copied. If the copy needs one, it repeats the attempts that were made."""
        twin = copy.copy(self)
        twin._formula = None
        return twin

    def take_turn(self, space: Workspace, root: ReducedProblem) -> None:
        """Search for a while, unless an assignment is known."""
        if space.bounds.incumbent is not None or self._is_over:
            self._posed_on = self._formula = None
            return
        if self._posed_on is None:
            clauses = satisfiability.clause_count(root.relaxation.potentials)
            if not satisfiability.can_take(clauses):
                return
            self._posed_on = copy.copy(root)
            space.work += tuning.WORK_PER_CLAUSE * clauses
        formula = self._formula or self._rebuilt(self._posed_on, space)
        self._formula = formula
        for _ in range(tuning.SAT_ATTEMPTS):
            space.poll()
            decoded = formula.attempt()
            self._attempts += 1
            space.work += tuning.WORK_PER_CONFLICT * satisfiability.CONFLICTS
            self._is_over = decoded.impossible or decoded.assignment is not None
            if decoded.assignment is not None:
                space.activity = "SAT solver"
                polish_and_offer(space, self._posed_on.in_model(decoded.assignment))
            elif decoded.impossible and not space.writes_proof:
                space.activity = "SAT solver"
                root.bound = -math.inf
            if self._is_over:
                return

    def _rebuilt(self, posed_on: ReducedProblem, space: Workspace) -> Formula:
        formula = Formula(posed_on.relaxation.potentials, posed_on.beliefs.node, space.poll)
        for _ in range(self._attempts):
            space.poll()
            formula.attempt()
        return formula
