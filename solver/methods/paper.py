"""The paper's three methods (section 6). They share one schedule, and differ only in what they add.

Iteration 0 makes up to 1000 sweeps of MPLP. Each later one adds clusters and makes 20 more, until the gap closes or
nothing helps.
"""

import itertools
import math

import numpy as np

from solver.dual.adlp import Adlp
from solver.dual.inequalities import concatenated
from solver.methods.auto.schedule import Schedule
from solver.methods.auto.workspace import Workspace
from solver.methods.interface import READ_THE_BELIEFS, CodeLine, Context, CurrentDual, Method, Outcome, Stall
from solver.methods.options import Options
from solver.problem.bounds import Status
from solver.search.as_inequalities import inequalities_of
from solver.search.searcher import Plan
from solver.support.kernels import clock
from solver.support.stopping import StoppedError

# Both are the paper's.
FIRST_SWEEPS = 1000
ROUND_SWEEPS = 20
# Sweeps have stopped helping when a round of them closes less than this share of the gap.
_STALL_SHARE = 1e-6
# The second rounding shakes each belief by up to this many variables' shares of the gap, to leave a local optimum.
_STRAYING = 4


class PaperMethod(Method):
    """The schedule. A subclass says what to add, in `plan`."""

    replayable = True
    stall = Stall("this method's messages no longer move the bound")

    @classmethod
    def pseudocode(cls, options: Options) -> list[CodeLine]:
        """The tree search if it adds cycles, and the scoring of triangles if it adds triplets."""
        lines = [READ_THE_BELIEFS]
        if "cycles" in cls.adds:
            order = "breadth" if options.tree == "bfs" else "depth"
            means = "the triplets, or its λ" if options.lambda_from else "the triplets"
            lines += [
                CodeLine("weigh", "weigh each edge: s = alike − opposed"),
                CodeLine("threshold", "binary search for the threshold R"),
                CodeLine("prune", "prune the edges with |s| < R / c"),
                CodeLine("grow", f"grow a spanning tree, {order} first"),
                CodeLine("spread", "spread signs down from the root"),
                CodeLine("contradict", "find an edge that contradicts them"),
                CodeLine("close", "close its cycle at the common ancestor"),
                CodeLine("enforce", f"triangulate the cycle; add {means}"),
            ]
        if "triplets" in cls.adds:
            lines.append(CodeLine("triplets", "score each triangle; add the best"))
        return [*lines, CodeLine("descend", "pass messages; the bound tightens")]

    def __init__(self, context: Context, inherited: CurrentDual | None) -> None:
        super().__init__(context, inherited)
        self._adlp: Adlp | None = None
        """Takes MPLP's place during iteration 0, if the options ask for it."""
        self._iteration = 0
        self._sweeps = 0
        self._lookahead_seconds = 0.0
        self._bound_before_sweeps = context.bounds.bound
        self._working_bound_before_sweeps = context.bounds.working_bound

    def step(self, iteration: int, options: Options, plan: Plan) -> Outcome:
        """Add the plan and sweep."""
        known_triplets = len(self.dual.relaxation.triplets)
        status: Status | None
        try:
            self._tighten(iteration, options, plan)
            self._sweep_and_decode(options, FIRST_SWEEPS if iteration == 0 else ROUND_SWEEPS)
            status = None if iteration == 0 else self._confirm_stall(options, plan)
        except StoppedError as stop:
            status = stop.status
            self._after_stop(options)
        finally:
            self._adlp = None
        return Outcome(
            status=status,
            sweeps=self._sweeps,
            bound_before_sweeps=self._bound_before_sweeps,
            clusters=tuple(itertools.islice(self.dual.relaxation.triplets, known_triplets, None)),
            lookahead_seconds=self._lookahead_seconds,
        )

    def replay(self, iteration: int, options: Options, plan: Plan, sweeps: int, *, infeasible: bool) -> None:
        """The same additions and sweeps, without searching or decoding."""
        self._tighten(iteration, options, plan)
        for done in range(0, sweeps, ROUND_SWEEPS):
            self._sweep(min(ROUND_SWEEPS, sweeps - done))
        self._adlp = None
        if infeasible:  # that proof may have been the decoder's
            self._decode(options)

    def _tighten(self, iteration: int, options: Options, plan: Plan) -> None:
        """Begin a step by adding its inequalities and clusters, with no messages of their own (section 2.2)."""
        relaxation = self.dual.relaxation
        self._iteration = iteration
        self._sweeps = 0
        self._lookahead_seconds = 0.0
        self._note_bound_before_sweeps()
        if iteration == 0 and options.start == "adlp" and not self.context.bounds.proof:
            self._adlp = Adlp(relaxation)

        as_inequalities = [cycle for cycle in plan.cycles if not cycle.loops]
        if as_inequalities:
            added = inequalities_of(self.dual.beliefs, as_inequalities)
            relaxation.inequalities = concatenated([relaxation.inequalities, added])

        loops = [loop for cycle in plan.cycles for loop in cycle.loops]
        loops += [(triplet.variables,) for triplet in plan.triplets]
        if loops:
            relaxation.add_triplets(itertools.chain(*loops))
            for loop in loops:
                relaxation.settle_loop(loop, self.context.stopper.check_deadline)
            self._refresh()
            self._note_bound_before_sweeps()

    def _note_bound_before_sweeps(self) -> None:
        self._bound_before_sweeps = self.context.bounds.bound
        self._working_bound_before_sweeps = self.context.bounds.working_bound

    def _confirm_stall(self, options: Options, added: Plan) -> Status | None:
        """If nothing has helped, sweep for much longer: the bound can pause while messages still travel."""
        negligible = self.context.problem.scale.negligible
        if added.promises_more_than(negligible) or self.context.bounds.proof or self._sweeps_helped():
            return None
        self._sweep_and_decode(options, FIRST_SWEEPS)
        if self.context.bounds.proof or self._sweeps_helped():
            return None
        started = clock()
        upcoming = self.plan(options)
        self._lookahead_seconds = clock() - started
        return None if upcoming.promises_more_than(negligible) else "stalled"

    def _sweeps_helped(self) -> bool:
        bounds = self.context.bounds
        gap = bounds.gap if bounds.gap < math.inf else self.context.problem.scale.unit
        rounds = max(1.0, self._sweeps / ROUND_SWEEPS)
        return self._working_bound_before_sweeps - bounds.working_bound > rounds * _STALL_SHARE * gap

    def _sweep_and_decode(self, options: Options, planned: int) -> None:
        """Sweep until this step has made `planned` sweeps, the beliefs are still, or there is a proof."""
        while self._sweeps < planned and not self.context.bounds.proof:
            previous = self.dual.beliefs.node
            self._sweep(ROUND_SWEEPS)
            settled = np.allclose(previous, self.dual.beliefs.node, rtol=0.0, atol=self.context.problem.scale.settled)
            # Decoding costs several sweeps, so a long descent does it after 1, 2, 4, 8... rounds.
            rounds_are_a_power_of_two = (self._sweeps // ROUND_SWEEPS).bit_count() == 1
            if settled or self._sweeps >= planned or rounds_are_a_power_of_two:
                self._decode(options)
            self.context.report_progress(self._iteration, self._sweeps, planned_sweeps=planned)
            if settled:
                return

    def _sweep(self, count: int) -> None:
        for _ in range(count):
            self.context.stopper.check()
            if self._adlp:
                self._adlp.iterate()
            else:
                self.dual.relaxation.sweep(self.context.stopper.check_deadline)
            self._sweeps += 1
        self._refresh()

    def _refresh(self) -> None:
        if self._adlp:
            self._adlp.write()
        self.dual.refresh()

    def _after_stop(self, options: Options) -> None:
        self._refresh()
        if self.context.bounds.incumbent is None:
            try:
                self._decode(options)
            except StoppedError:  # the decoder makes one attempt before it polls, and that one failed
                return

    def _decode(self, options: Options) -> None:
        """Round the beliefs with only their ties broken, and then with a shake that follows the gap."""
        bounds, problem = self.context.bounds, self.context.problem
        random = np.random.default_rng([options.seed, self._iteration, self._sweeps])
        if not bounds.proof:
            self._round(problem.scale.tie_breaker, random)
        if not bounds.proof and bounds.gap < math.inf:
            self._round(bounds.gap / problem.model.variable_count * _STRAYING * random.random(), random)

    def _round(self, noise: float, random: np.random.Generator) -> None:
        decoder, poll = self.context.problem.decoder, self.context.stopper.check_deadline
        decoded = decoder.round(self.dual.relaxation, self.dual.beliefs, noise, random, poll)
        if decoded.impossible and self.context.bounds.case:
            self._refute()
        elif decoded.impossible:
            self.context.bounds.lower(-math.inf)
        elif decoded.assignment is not None:
            decoder.local_search.improve(decoded.assignment)
            self.context.bounds.offer(decoded.assignment)

    def _refute(self) -> None:
        """The decoder's search cannot be written down, so `auto` shows again that nothing is feasible."""
        space = Workspace(self.context.problem, self.context.bounds, self.context.stopper.check)
        schedule = Schedule(space, self.dual.relaxation.copy())
        while not schedule.finished:
            schedule.advance(seed=0)


class Cycles(PaperMethod):
    """The paper's own method."""

    name = "cycle"
    summary = "frustrated cycles of any length, from the paper's search"
    reads = ("c", "tree", "start", "lambda_from")
    adds = ("cycles",)

    def plan(self, options: Options) -> Plan:
        """The shortest of the strongly frustrated cycles."""
        return self.dual.searcher.plan_cycles(options)


class Triplets(PaperMethod):
    """The earlier method that the paper compares with (Sontag and others, 2008)."""

    name = "triplet"
    summary = "the graph's best triangles"
    reads = ("start",)
    adds = ("triplets",)

    def plan(self, options: Options) -> Plan:
        """The triangles with the largest d(C)."""
        return self.dual.searcher.plan_triplets()


class TripletsAndCycles(PaperMethod):
    """Both in every step."""

    name = "triplet+cycle"
    summary = "both triangles and cycles"
    reads = Cycles.reads
    adds = ("cycles", "triplets")

    def plan(self, options: Options) -> Plan:
        """Each is chosen as if the other were not."""
        searcher = self.dual.searcher
        return searcher.plan_cycles(options).together_with(searcher.plan_triplets())
