"""One run: it has a method take each step, keeps the records, and can be copied and replayed."""

import dataclasses
import logging
import math
from collections.abc import Callable

from solver.dual.beliefs import Beliefs
from solver.dual.relaxation import Checkpoint, Relaxation
from solver.methods import METHODS
from solver.methods.interface import Context, CurrentDual, Method, Outcome, Progress
from solver.methods.options import Options
from solver.problem.bounds import Bounds
from solver.problem.problem import Incumbent, Problem
from solver.proof.steps import rounding_of, steps_of
from solver.proof.writing import TOO_LARGE, Claim, write_proof
from solver.run.notices import notices_of_step
from solver.run.records import Step
from solver.search.searcher import Plan, Searcher
from solver.support.errors import InputError
from solver.support.kernels import clock
from solver.support.stopping import StoppedError, Stopper

_log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True, eq=False)
class Snapshot:
    """A run between two steps."""

    state: Checkpoint | Method
    """The dual; or, where the last method has more state than that, a copy of the method."""
    iteration: int
    bounds: Bounds

    @property
    def size(self) -> int:
        """Roughly the bytes that it holds."""
        return self.state.size


class Engine:
    """The method may change between steps: each takes over the dual that the last one left."""

    def __init__(
        self, problem: Problem, stopper: Stopper, start: Snapshot | None = None, *, writes_proof: bool = False
    ) -> None:
        """A run from a `start` writes a proof if the run that it was taken from did."""
        self.problem = problem
        self.stopper = stopper
        if start:
            self.bounds = dataclasses.replace(start.bounds)
        else:
            self.bounds = Bounds.writing_proof(problem) if writes_proof else Bounds(problem)
        self.iteration = start.iteration if start else -1
        self._context = Context(problem, self.bounds, stopper)
        self._holder: Method | CurrentDual | None = None
        """The method that took the last step, or before one has, the dual that the run starts from."""
        self._ready: dict[str, Method] = {}
        """By name, the methods that stand at the current dual: the last one, and those asked for a plan since."""
        if start and isinstance(start.state, Checkpoint):
            self._holder = CurrentDual(self._context, Relaxation(problem.potentials, start.state))
        elif start and isinstance(start.state, Method) and (resumed := start.state.copy(self._context)):
            self._hand_to(resumed)

    @property
    def report(self) -> Callable[[Progress], None] | None:
        """Called as a step goes on."""
        return self._context.report

    @report.setter
    def report(self, report: Callable[[Progress], None] | None) -> None:
        self._context.report = report

    @property
    def _dual(self) -> CurrentDual:
        if self._holder is None:
            self._holder = CurrentDual(self._context)
        return self._holder.dual if isinstance(self._holder, Method) else self._holder

    @property
    def relaxation(self) -> Relaxation:
        """The dual on all of the model's states. Those that have been pruned count as forbidden."""
        return self._dual.relaxation

    @property
    def beliefs(self) -> Beliefs:
        """The relaxation's beliefs."""
        return self._dual.beliefs

    @property
    def searcher(self) -> Searcher:
        """The paper's search on those beliefs."""
        return self._dual.searcher

    @property
    def writes_proof(self) -> bool:
        """Whether it keeps its reasoning."""
        return self.bounds.case is not None

    def proof(self) -> bytes:
        """The file that proves the present bound, and holds the best assignment."""
        problem, bounds = self.problem, self.bounds
        if not self.writes_proof:
            raise InputError("this run was not asked to write a proof, so it has not kept its reasoning")
        if bounds.reasoning is None:
            raise InputError(f"the run could not keep its reasoning: {TOO_LARGE}")
        rounding = None
        unrounded = max(trail.bound for trail in bounds.reasoning.trails())
        if (bounds.reasoning.rounds_down or -math.inf < bounds.working_bound < unrounded) and problem.granularity:
            rounding = {**rounding_of(problem.potentials), "step": problem.granularity.step}
        assignment = bounds.solution.assignment if bounds.solution else None
        tolerance = bounds.tolerance
        shortfall = problem.model.objective.least_value - problem.working.bound_on_model(bounds.working_bound)
        if shortfall > 0:  # the checker's bound must stay under the least value too
            tolerance = min(tolerance, shortfall)
        claim = Claim(bounds.bound, bounds.value, assignment, tolerance)
        return write_proof(problem.model, problem.working, claim, steps_of(bounds.reasoning), rounding)

    def snapshot(self) -> Snapshot:
        """A copy of the state, for a new engine to start from."""
        bounds = dataclasses.replace(self.bounds)
        paused = None
        if isinstance(self._holder, Method):
            paused = self._holder.copy(Context(self.problem, bounds, self.stopper))
        return Snapshot(paused or self.relaxation.checkpoint(), self.iteration, bounds)

    def plan(self, options: Options) -> Plan:
        """What the next step would add. Iteration 0 adds nothing."""
        return Plan() if self.iteration < 0 else self._method_for(options).plan(options)

    def step(self, options: Options, plan: Plan | None = None) -> Step:
        """Take the next step. A replayable method adds `plan` if it is given. A stop leaves a record too."""
        started = clock()
        self.bounds.asked_tolerance = None if options.tolerance is None else float(options.tolerance)
        try:
            if plan is None or not METHODS[options.method].replayable:
                plan = self.plan(options)
        except StoppedError as stop:
            self.iteration += 1
            nothing_done = Outcome(status=stop.status, sweeps=0, bound_before_sweeps=self.bounds.bound)
            return self._record(options, Plan(), nothing_done, search_seconds=clock() - started, sweep_seconds=0.0)
        planned = clock()
        method = self._method_for(options)
        self._hand_to(method)
        self.iteration += 1
        outcome = method.step(self.iteration, options, plan)
        # A plan that the page has already shown came from a cache, but still cost its time.
        search_seconds = max(plan.seconds, planned - started)
        sweep_seconds = clock() - planned - outcome.lookahead_seconds
        return self._record(options, plan, outcome, search_seconds, sweep_seconds)

    def replay(self, step: Step, incumbent: Incumbent | None) -> None:
        """Repeat a recorded step of a replayable method, and take its incumbent as given."""
        method = self._method_for(step.options)
        self._hand_to(method)
        self.iteration = step.iteration
        self.bounds.incumbent = incumbent
        self.bounds.asked_tolerance = step.options.tolerance
        plan = Plan(step.cycles, step.triplets)
        method.replay(step.iteration, step.options, plan, step.sweeps, infeasible=step.status == "infeasible")

    def _method_for(self, options: Options) -> Method:
        if options.method not in self._ready:
            inherited = self._dual if self.iteration >= 0 else None
            self._ready[options.method] = METHODS[options.method](self._context, inherited)
        return self._ready[options.method]

    def _hand_to(self, method: Method) -> None:
        """Its step will move the dual, so the other methods no longer stand at it."""
        self._holder = method
        self._ready = {method.name: method}

    def _record(
        self, options: Options, plan: Plan, outcome: Outcome, search_seconds: float, sweep_seconds: float
    ) -> Step:
        bounds = self.bounds
        if bounds.incumbent is None and self.problem.witness is not None:
            bounds.offer(self.problem.witness)
        status = bounds.proof or outcome.status
        _log.info(
            "iteration %d, %s: added %d cycles and %d clusters; bound %.10g, best %s, %s",
            self.iteration,
            outcome.activity,
            len(plan.cycles),
            len(outcome.clusters),
            bounds.bound,
            "none" if bounds.value is None else f"{bounds.value:.10g}",
            status or "not proved",
        )
        return Step(
            iteration=self.iteration,
            options=options,
            cycles=plan.cycles,
            triplets=plan.triplets,
            clusters=outcome.clusters,
            sweeps=outcome.sweeps,
            activity=outcome.activity,
            bound_before_sweeps=max(outcome.bound_before_sweeps, bounds.bound),
            bound=bounds.bound,
            value=bounds.value,
            status=status,
            search_seconds=search_seconds,
            sweep_seconds=sweep_seconds,
            notices=notices_of_step(bounds, self.iteration, status, skipped=plan.skipped > 0),
            tolerance=bounds.tolerance,
        )
