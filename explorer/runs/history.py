"""A tree of steps.

Of the paper's steps only the records and a few snapshots are kept; going back replays from the nearest one. A step
of `auto` or ADLP is never replayed, since that is slow and their tuning is not fixed: its dual is stored instead.
"""

import copy
import dataclasses
import functools
import threading
import weakref
from collections.abc import Callable

from explorer.runs.blob_store import Blob, BlobStore
from explorer.runs.ready_starts import ready_start
from solver import InputError, Model, Options, Progress, Step
from solver.inspection import (
    METHODS,
    PROOFS,
    Bounds,
    Engine,
    Incumbent,
    Plan,
    Problem,
    Snapshot,
    pack_dual,
    steps_of,
    unpack_dual,
)
from solver.model.conditioning import Conditioning
from solver.support.kernels import prepare_for
from solver.support.stopping import StoppedError, Stopper

PAPERS_METHOD = "cycle"
# Snapshots are thinned until they fit in this much memory, but a few stay so that going back never replays far.
_SNAPSHOT_BYTES = 500_000
_FEWEST_SNAPSHOTS = 4
# The first and the latest.
_FEWEST_SNAPSHOTS_GOING_FORWARD = 2
_MOST_PAUSED = 2
# A replayed bound may differ from its record by this many units, and this share of itself, on another processor.
_REPLAY_TOLERANCE = 1e-6
_REPLAY_SHARE = 1e-12


@dataclasses.dataclass(frozen=True, eq=False)
class Moment:
    """The state after one step."""

    number: int
    parent: "Moment | None" = dataclasses.field(repr=False)
    step: Step
    incumbent: Incumbent | None
    by_hand: bool = False
    """The user chose what this step added."""
    dual: Blob | None = None
    """For a step that `keeps_dual`."""

    def lineage(self) -> list["Moment"]:
        """The moments from iteration 0 to this one."""
        line = [self]
        while line[-1].parent:
            line.append(line[-1].parent)
        return line[::-1]

    @property
    def repeatable(self) -> bool:
        """Whether its options, and any cycles picked by hand, lead to it from its parent."""
        return self.step.status != "interrupted"

    @property
    def proved(self) -> bool:
        """Whether there is nothing left for another step to do."""
        return self.step.status in PROOFS


def keeps_dual(step: Step) -> bool:
    """Whether the step's dual is stored, instead of being found again by replay."""
    return not METHODS[step.options.method].replayable or (step.iteration == 0 and step.options.start == "adlp")


class History:
    """Every step taken on one model. `current` is on show, and `tip` ends the branch that it lies on."""

    def __init__(
        self, model: Model, stop: threading.Event | None = None, conditioning: Conditioning | None = None
    ) -> None:
        """A saved run gives the `conditioning` that its steps were taken under."""
        prepare_for(len(model.flat.tables), stop)
        self.model = model
        self.stopper = Stopper(stop)
        self.problem = Problem(model, conditioning, self.stopper.check)
        self.moments: list[Moment] = []
        self.is_reopened = False
        """Whether its steps came from a file. Later ones build on those, so no bound here is to be trusted."""
        self.saved_length = 0
        """How many of its moments a saved file holds."""
        self.blobs = BlobStore()
        self.report: Callable[[Engine, Progress], None] | None = None
        self.report_replay: Callable[[int, int], None] | None = None
        self._current = self._tip = 0
        self._first_engine: Engine | None = None
        self._fewest_snapshots = _FEWEST_SNAPSHOTS
        self._live: tuple[Moment, Engine] | None = None
        self._snapshots: dict[Moment, Snapshot] = {}
        self._paused: dict[Moment, Snapshot] = {}
        """The latest `auto` runs, whole. From any other moment it takes up the dual, and starts its schedule anew."""

    @property
    def current(self) -> Moment:
        """The moment on show."""
        return self.moments[self._current]

    @property
    def tip(self) -> Moment:
        """The last moment of the current branch."""
        return self.moments[self._tip]

    @property
    def engine(self) -> Engine:
        """The solver as it was at the current moment."""
        return self._engine_at(self.current)

    @property
    def first_engine(self) -> Engine:
        """The solver as it was at iteration 0, only to be read. Asking for it does not move the run."""
        if self._first_engine is None:
            self._first_engine = self.continued_from(self.moments[0]).engine
        return self._first_engine

    def tips(self) -> list[Moment]:
        """The last moment of each branch, oldest branch first."""
        tips: list[Moment] = []
        for moment in self.moments:
            if moment.parent in tips:
                tips[tips.index(moment.parent)] = moment
            else:
                tips.append(moment)
        return tips

    def start(self, options: Options) -> None:
        """Take iteration 0. It is the paper's for every method, so that all begin from the same dual."""
        first = options if METHODS[options.method].replayable else dataclasses.replace(options, method=PAPERS_METHOD)
        if ready := ready_start(self.problem, first):
            snapshot = ready.snapshot(self.problem)
            self.moments.append(
                Moment(0, None, dataclasses.replace(ready.step, options=first), snapshot.bounds.solution)
            )
            self._snapshots[self.current] = snapshot
        else:
            self._advance(None, Engine(self.problem, self.stopper), first, None)

    def plan(self, options: Options) -> Plan:
        """What the search would have the next step add."""
        taken = None if METHODS[options.method].replayable else self._taken(options, Plan())
        return Plan(taken.step.cycles) if taken else self.engine.plan(options)

    def step(self, options: Options, chosen: Plan | None = None) -> None:
        """Add what the search shows, or `chosen`. A step already taken from here is revisited, not repeated."""
        if self.current.proved:
            return
        plan = self.plan(options) if chosen is None else chosen
        if taken := self._taken(options, plan):
            self.go_to(taken)
        else:
            self._advance(self.current, self.engine, options, plan, by_hand=chosen is not None)

    def foresee(self, options: Options, plan: Plan) -> Step:
        """The record that the next step would leave."""
        taken = self._taken(options, plan)
        return taken.step if taken else self.fork().step(options, plan)

    def _taken(self, options: Options, plan: Plan) -> Moment | None:
        here = self.current
        for moment in self.moments[here.number :]:
            step = moment.step
            alike = moment.parent is here and step.options.in_effect() == options.in_effect()
            if alike and step.status != "interrupted" and (moment.dual or Plan(step.cycles, step.triplets) == plan):
                return moment
        return None

    def go_to(self, moment: Moment) -> None:
        """Show a moment, switching branch if it lies on another."""
        self._engine_at(moment)
        self._current = moment.number
        if moment not in self.tip.lineage():
            self._tip = next(tip for tip in reversed(self.tips()) if moment in tip.lineage()).number

    def go_to_iteration(self, iteration: int) -> None:
        """Show an iteration of the current branch, or the nearest that exists."""
        line = self.tip.lineage()
        self.go_to(line[min(max(iteration, 0), len(line) - 1)])

    def adopt(self, moments: list[Moment], current: int, tip: int, *, replays: bool = True) -> None:
        """Take over saved moments. Each is checked against its record when it is first replayed.

        replays: replay up to the current one now, and not when it is first used.
        """
        self.moments = moments
        self.is_reopened = True
        self.saved_length = len(moments)
        self._tip = tip
        first = moments[0].step
        ready = ready_start(self.problem, first.options)
        if ready and (ready.step.bound, ready.step.value, ready.step.sweeps) == (
            first.bound,
            first.value,
            first.sweeps,
        ):
            self._snapshots[moments[0]] = ready.snapshot(self.problem)
        if replays:
            self.go_to(moments[current])
        else:
            self._current = current

    def rest(self) -> None:
        """Free the engine while nothing is on show. The next use restores it."""
        self._live = None
        self._first_engine = None

    def copy(self) -> "History":
        """An independent history with the same moments, for another thread to walk through."""
        twin = copy.copy(self)
        twin.rest()
        twin.moments = list(self.moments)
        twin._snapshots = dict(self._snapshots)
        twin._paused = dict(self._paused)
        twin.stopper = Stopper(None)
        twin.report = None
        twin.report_replay = None
        return twin

    def described_by(self, model: Model) -> "History":
        """The same run, for a model that differs only in names, positions and words."""
        twin = self.copy()
        twin.model, twin.problem = model, copy.copy(self.problem)
        twin.problem.model = model
        twin.stopper, twin.report, twin.report_replay = self.stopper, self.report, self.report_replay
        return twin

    def continued_from(self, moment: Moment) -> "History":
        """An independent history that ends at `moment`, for going forward from there. The same request stops it."""
        line = set(moment.lineage())
        twin = self.copy()
        twin.moments = self.moments[: moment.number + 1]
        twin._current = twin._tip = moment.number
        twin._snapshots = {each: snapshot for each, snapshot in self._snapshots.items() if each in line}
        twin._paused = {each: snapshot for each, snapshot in self._paused.items() if each in line}
        twin._fewest_snapshots = _FEWEST_SNAPSHOTS_GOING_FORWARD
        twin.stopper = Stopper(self.stopper.request)
        twin.blobs = BlobStore()
        return twin

    def fork(self) -> Engine:
        """An independent engine at the current moment."""
        return Engine(self.problem, self.stopper, self.engine.snapshot())

    def _advance(
        self, parent: Moment | None, engine: Engine, options: Options, plan: Plan | None, *, by_hand: bool = False
    ) -> None:
        self._live = None  # until the step is on record, the engine matches no moment
        # The engine's parts keep the callback. A cycle of references would hold their arrays until a full collection.
        engine.report = functools.partial(self.report, weakref.proxy(engine)) if self.report else None
        step = engine.step(options, plan)
        engine.report = None
        replayable = METHODS[options.method].replayable
        if not replayable and step.status == "interrupted":  # half a round is no place to go on from
            raise StoppedError(step.status)
        dual = self.blobs.put(pack_dual(engine.relaxation.checkpoint())) if keeps_dual(step) else None
        moment = Moment(len(self.moments), parent, step, engine.bounds.solution, by_hand, dual)
        self.moments.append(moment)
        self._current = self._tip = moment.number
        if replayable:
            self._remember(moment, engine)
            return
        others = [each for each in self._paused.items() if each[0] is not parent]
        self._paused = dict([*others, (moment, engine.snapshot())][-_MOST_PAUSED:])
        self._live = moment, engine

    def _engine_at(self, target: Moment) -> Engine:
        if self._live and self._live[0] is target:
            return self._live[1]
        line = target.lineage()
        live = self._live
        self._live = None
        known = [
            at for at, each in enumerate(line) if each.dual or each in self._snapshots or (live and each is live[0])
        ]
        done = known[-1] + 1 if known else 0
        if live and done and line[done - 1] is live[0]:
            engine = live[1]
        else:
            engine = Engine(self.problem, self.stopper, self._snapshot_of(line[done - 1]) if done else None)
        for count, moment in enumerate(line[done:]):
            if self.report_replay:
                self.report_replay(count, len(line) - done)
            self._live = None
            replay(moment, engine)
            self._remember(moment, engine)
        self._live = target, engine
        return engine

    def _snapshot_of(self, moment: Moment) -> Snapshot:
        if moment.dual is None:
            return self._snapshots[moment]
        if moment in self._paused:
            return self._paused[moment]
        dual = unpack_dual(moment.dual.read(), self.problem.potentials)
        return Snapshot(dual, moment.step.iteration, Bounds.recorded(self.problem, moment.step.bound, moment.incumbent))

    def _remember(self, moment: Moment, engine: Engine) -> None:
        """Keep snapshots close together near `moment`, and ever further apart away from it."""
        self._live = moment, engine
        snapshots = self._snapshots
        snapshots[moment] = engine.snapshot()

        def worth(candidate: Moment) -> float:
            ancestor = candidate.parent
            while ancestor and not (ancestor.dual or ancestor in snapshots):
                ancestor = ancestor.parent
            if ancestor is None:
                return float("inf")
            saved = candidate.step.iteration - ancestor.step.iteration
            return saved / (1 + abs(candidate.step.iteration - moment.step.iteration))

        def are_too_large() -> bool:
            return sum(each.size for each in snapshots.values()) > _SNAPSHOT_BYTES

        while len(snapshots) > self._fewest_snapshots and are_too_large():
            del snapshots[min(snapshots, key=worth)]


def replay(moment: Moment, engine: Engine) -> None:
    """Repeat one of the paper's steps. Its record may come from a file, so it is checked."""
    step = moment.step
    pairs = (pair for cycle in step.cycles if not cycle.loops for pair in steps_of(cycle.variables))
    if any(engine.beliefs.edge_between(*pair) is None for pair in pairs):
        raise InputError(f"iteration {step.iteration} is recorded with a cycle that the model does not have")
    engine.replay(step, moment.incumbent)
    bound = engine.bounds.bound
    leeway = _REPLAY_TOLERANCE * engine.problem.scale.unit + _REPLAY_SHARE * abs(bound)
    if bound == step.bound or abs(bound - step.bound) <= leeway:
        return
    # Version 1 of saved explorations recorded bounds without a full allowance for rounding.
    if not abs(bound - step.bound) <= leeway + 2 * engine.beliefs.allowance:
        raise InputError(
            f"iteration {step.iteration} is recorded with the bound {step.bound}, but repeating it gives {bound}"
        )
