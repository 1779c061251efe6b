"""`auto` as the engine sees it."""

import copy

from solver.dual.relaxation import Relaxation
from solver.dual.shrinking import restore
from solver.methods.auto.cycles import pending_cycles
from solver.methods.auto.schedule import Phase, Schedule
from solver.methods.auto.workspace import Workspace
from solver.methods.interface import READ_THE_BELIEFS, CodeLine, Context, CurrentDual, Method, Outcome, Stall
from solver.methods.options import Options
from solver.problem.bounds import Status
from solver.search.searcher import Plan
from solver.support.kernels import clock
from solver.support.stopping import StoppedError


class Auto(Method):
    """One step is one round of the `Schedule`."""

    name = "auto"
    summary = "the fastest: thousands of cycles a round, with pruning and exact finishers"
    reads = ()
    adds = ("inequalities",)
    rules_out_states = True
    stall = Stall(
        "every assignment has been accounted for, so the gap that is left is the rounding of large numbers",
        is_final=True,
    )

    @classmethod
    def pseudocode(cls, options: Options) -> list[CodeLine]:
        """A round of the schedule."""
        separation = (
            "The auto method smooths the beliefs into shares, and finds every cycle on which they do what no "
            "assignment can. That includes cycles too mildly frustrated for the tree search; choose the cycle method "
            "to walk through that one."
        )
        return [
            READ_THE_BELIEFS,
            CodeLine("separate", "find violated cycles by shortest paths", separation),
            CodeLine("enforce", "give each one's inequality a multiplier λ"),
            CodeLine("descend", "descend, decode and prune; the bound tightens"),
        ]

    def __init__(self, context: Context, inherited: CurrentDual | None) -> None:
        super().__init__(context, inherited)
        self._dual = None
        started = clock()
        space = Workspace(context.problem, context.bounds, context.stopper.check)
        if inherited is None:
            self._schedule = Schedule(space, Relaxation(context.problem.potentials))
            self._search_seconds = 0.0
        else:
            self._schedule = Schedule(space, inherited.relaxation.copy())
            self._schedule.take_over()
            self._search_seconds = clock() - started

    @property
    def dual(self) -> CurrentDual:
        """Made only when it is asked for, since it has all the states again. The pruned ones count as forbidden."""
        if self._dual is None:
            root = self._schedule.root
            whole = Relaxation(self.context.problem.potentials)
            whole.add_triplets(root.relaxation.triplets)
            restore(root.relaxation, root.kept, whole)
            self._dual = CurrentDual(self.context, whole)
        return self._dual

    def plan(self, options: Options) -> Plan:
        """The cycles that the last round found."""
        return Plan(pending_cycles(self._schedule.root), seconds=self._search_seconds)

    def step(self, iteration: int, options: Options, plan: Plan) -> Outcome:
        """The round ends by finding the next one's cycles, and that time is theirs."""
        self._dual = None
        schedule, space = self._schedule, self._schedule.space
        bound_before = self.context.bounds.bound
        status: Status | None
        try:
            schedule.advance(options.seed)
            status = "stalled" if schedule.phase is Phase.DONE else None
        except StoppedError as stop:
            status = stop.status
            schedule.after_stop()
        self._search_seconds = space.search_seconds
        sweeps = max(space.sweeps, 1)
        self.context.report_progress(iteration, sweeps, planned_sweeps=sweeps)
        return Outcome(
            status=status,
            sweeps=space.sweeps,
            bound_before_sweeps=bound_before,
            activity=space.activity,
            lookahead_seconds=space.search_seconds,
        )

    def copy(self, context: Context) -> "Auto":
        """With its pruned states, its marginals and its open branches."""
        twin = copy.copy(self)
        twin._dual = None
        twin.context = context
        twin._schedule = self._schedule.copy(context.bounds, context.stopper.check)
        return twin

    @property
    def size(self) -> int:
        """Roughly the bytes that a copy holds."""
        return self._schedule.size
