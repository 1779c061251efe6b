"""What a step tells the user besides its numbers."""

import math

from solver.model.conditioning import Conditioning
from solver.primal import satisfiability
from solver.problem.bounds import Bounds, Status


def notices_of_step(bounds: Bounds, iteration: int, status: Status | None, *, skipped: bool) -> tuple[str, ...]:
    """The first step says how the tables were rewritten, and the last whether the tolerance had to be widened."""
    notices = _rewrites(bounds.problem.working.conditioning) if iteration == 0 else []
    if iteration == 0 and bounds.value is None and status != "infeasible" and not satisfiability.is_installed():
        notices.append("The package python-sat is not installed, so no SAT solver helps to find a first assignment.")
    if skipped:
        notices.append("Skipped a cluster that is too large for memory. The auto method needs no clusters.")
    if status is not None and bounds.is_widened:
        notices.append(
            f"Floating point cannot resolve a gap of {bounds.wanted_tolerance:g} among numbers of this size, "
            f"so the tolerance is {bounds.tolerance:g}."
        )
    return tuple(notices)


def _rewrites(conditioning: Conditioning) -> list[str]:
    notices = []
    if conditioning.forbidden_depth < math.inf:
        notices.append(
            f"Entries more than {conditioning.forbidden_depth:.2g} below the best of their table are treated as "
            "forbidden, since an assignment that avoids them all beats any that does not."
        )
    for tier in conditioning.tiers:
        notices.append(
            f"The solver counts each penalty of {tier.penalty:.6g} as {tier.stand_in:.6g}, which ranks the "
            "assignments alike. The value and the bound include the full penalties."
        )
    return notices
