"""What a run has proved and found so far."""

import dataclasses
import math
from typing import Literal, TypeAlias

from solver.model.scale import power_of_ten
from solver.problem.problem import Incumbent, Problem
from solver.proof.trail import Case, Reasoning, Trail
from solver.support.arrays import Ints
from solver.support.errors import InternalError
from solver.support.stopping import StopReason

# A value and a bound are each rounded to a float, so their difference can be two last places off; twice that is safe.
_LAST_PLACES = 4

Status: TypeAlias = Literal["optimal", "stalled", StopReason, "infeasible"]
PROOFS: tuple[Status, ...] = ("optimal", "infeasible")


def gap_between(bound: float, value: float | None) -> float:
    """How far the best value may be from the optimum; infinite while no assignment is known."""
    return math.inf if value is None else bound - value


@dataclasses.dataclass
class Bounds:
    """The bound, which only falls, and the incumbent, which only improves.

    The methods work on the problem's rewritten tables, so `working_bound`, `to_beat`, `gap` and `working_tolerance`
    are about those. `bound`, `value` and `tolerance` are what the user is told, about the model's own tables.

    An incumbent under the objective's `least_value` guides the methods like any other, but is no `solution`. A bound
    under that value shows that there is none.
    """

    problem: Problem
    bound: float = math.inf
    incumbent: Incumbent | None = None
    asked_tolerance: float | None = None
    """The user's; None for the one that suits the model's scale."""
    working_bound: float = math.inf
    resolution_share: float = 1.0
    """Of the incumbent's resolution, to which the working tolerance may widen. A part of a problem gets less."""
    case: Case | None = None
    """If the run writes a proof, the assignments that its pruning has left."""
    reasoning: Reasoning | None = None
    """If the run writes a proof, what `working_bound` rests on. None too once that has become too large to keep."""

    @classmethod
    def writing_proof(cls, problem: Problem) -> "Bounds":
        """For a run that keeps its reasoning."""
        case = Case.whole(problem.model)
        return cls(problem, case=case, reasoning=Reasoning((Trail(case),)))

    @classmethod
    def recorded(cls, problem: Problem, bound: float, incumbent: Incumbent | None) -> "Bounds":
        """From a step's record. A centred bound lost digits on its way there, so the dual must give it again."""
        working_bound = math.inf if problem.working.conditioning.centred else bound
        return cls(problem, bound, incumbent, working_bound=working_bound)

    @property
    def _least_value(self) -> float:
        return self.problem.model.objective.least_value

    @property
    def solution(self) -> Incumbent | None:
        """The incumbent, if it is good enough to count."""
        return self.incumbent if self.incumbent and self.incumbent.value >= self._least_value else None

    @property
    def value(self) -> float | None:
        """The solution's value."""
        return self.solution.value if self.solution else None

    @property
    def to_beat(self) -> float:
        """The incumbent's working value, or minus infinity."""
        return self.incumbent.working_value if self.incumbent else -math.inf

    @property
    def gap(self) -> float:
        """The working bound less the working value."""
        return gap_between(self.working_bound, self.to_beat if self.incumbent else None)

    @property
    def wanted_tolerance(self) -> float:
        """The gap that would certify if floating point had no limits."""
        wanted = self.problem.scale.tolerance if self.asked_tolerance is None else self.asked_tolerance
        if self.incumbent and not self.solution:  # a wider gap could hide a solution
            return min(wanted, self._least_value - self.incumbent.value)
        return wanted

    @property
    def working_tolerance(self) -> float:
        """The working gap that certifies."""
        reachable = self._widened_to(self.resolution_share * self.incumbent.resolution if self.incumbent else 0.0)
        # The other half is kept for the rounding when the peaks are added back.
        return reachable / 2 if self.problem.working.conditioning.centred else reachable

    @property
    def tolerance(self) -> float:
        """The gap that certifies. A run that has got closer than it could count on is given the credit."""
        if self.incumbent is None:
            # The user may ask for 0, which no gap is under.
            is_default = self.asked_tolerance is None
            return self.wanted_tolerance if is_default else self._widened_to(self.problem.scale.noise)
        reached = min(self.incumbent.resolution, 2 * self.gap)
        return self._widened_to(max(reached, _LAST_PLACES * math.ulp(self.incumbent.value)))

    @property
    def is_widened(self) -> bool:
        """Whether floating point cannot resolve the tolerance that was wanted."""
        return self.tolerance > self.wanted_tolerance

    def _widened_to(self, resolution: float) -> float:
        if self.wanted_tolerance >= resolution:
            return self.wanted_tolerance
        leading_place = math.floor(math.log10(resolution))
        return float(f"{math.ceil(resolution / power_of_ten(leading_place))}e{leading_place}")

    @property
    def proof(self) -> Status | None:
        """What has been proved, if anything."""
        if self.bound == -math.inf:
            return "infeasible"
        if self.gap < self.working_tolerance and gap_between(self.bound, self.value) < self.tolerance:
            return "optimal"
        return None

    def lower(self, working_bound: float, reasoning: Reasoning | None = None) -> None:
        """Accept a bound. Pruning always keeps the incumbent's states, so it must hold for the incumbent too."""
        if working_bound < self.working_bound:
            self.working_bound = float(working_bound)
            self.reasoning = reasoning
            self.bound = min(self.bound, self.problem.working.bound_on_model(self.working_bound))
            if self.bound < self._least_value:
                self.bound = -math.inf
        self._require_order()

    def offer(self, assignment: Ints) -> None:
        """Keep an assignment if it is better."""
        if self.problem.working.model.value(assignment) > self.to_beat:
            offered = self.problem.evaluate(assignment)
            # The two values can disagree on which is better only by rounding; the user's must never fall.
            if self.incumbent is None or offered.value >= self.incumbent.value:
                self.incumbent = offered
                self._require_order()

    def _require_order(self) -> None:
        if self.incumbent and not (self.working_bound >= self.to_beat and gap_between(self.bound, self.value) >= 0):
            raise InternalError(f"the bound {self.bound!r} lies below the value {self.value!r} of an assignment")
