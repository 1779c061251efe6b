"""What a method is given, what it declares, and what it does."""

import abc
import dataclasses
import math
from collections.abc import Callable
from typing import ClassVar, Literal, NamedTuple, Self, TypeAlias

from solver.dual.beliefs import Beliefs
from solver.dual.relaxation import Relaxation, Triangle
from solver.methods.options import Options
from solver.problem.bounds import Bounds, Status
from solver.problem.problem import Problem
from solver.proof.trail import KeptDual, Reasoning, Trail
from solver.search.searcher import Plan, Searcher
from solver.support.stopping import Stopper

Addition: TypeAlias = Literal["cycles", "triplets", "inequalities"]
"""Cycles from the paper's tree search; the graph's best triangles; or cycle inequalities from a search of its own."""
LineKind: TypeAlias = Literal[
    "read", "weigh", "threshold", "prune", "grow", "spread", "contradict", "close", "separate", "enforce", "triplets",
    "descend",
]  # fmt: skip
"""The parts of a step that the explorer can show. Those from `weigh` to `close` are the paper's tree search."""


class CodeLine(NamedTuple):
    """A line of a method's pseudocode."""

    kind: LineKind
    text: str
    remark: str = ""
    """A few sentences for a `separate` line, whose search the explorer cannot draw."""


class Stall(NamedTuple):
    """What it means when a method's step has the status `stalled`."""

    reason: str
    """A clause, such as "messages no longer move the bound"."""
    is_final: bool = False
    """No other method could get further, so there is nothing to diagnose."""


READ_THE_BELIEFS = CodeLine("read", "read the beliefs b")


@dataclasses.dataclass(frozen=True, kw_only=True)
class Progress:
    """Where a step has got to."""

    iteration: int
    sweeps: int
    planned_sweeps: int
    bound: float
    value: float | None


@dataclasses.dataclass
class Context:
    """What all the methods of one run share."""

    problem: Problem
    bounds: Bounds
    """A method lowers its bound and offers it assignments. It decides what has been proved."""
    stopper: Stopper
    report: Callable[[Progress], None] | None = None

    def report_progress(self, iteration: int, sweeps: int, *, planned_sweeps: int) -> None:
        """Tell whoever is listening."""
        if self.report:
            bound, value = self.bounds.bound, self.bounds.value
            self.report(
                Progress(iteration=iteration, sweeps=sweeps, planned_sweeps=planned_sweeps, bound=bound, value=value)
            )


class CurrentDual:
    """A relaxation on all of the model's states, with its beliefs and the paper's search on them.

    This is what one method hands to the next, and what the explorer draws.
    """

    def __init__(self, context: Context, relaxation: Relaxation | None = None) -> None:
        """Without a `relaxation`, it starts with no messages."""
        self._context = context
        self.relaxation = relaxation or Relaxation(context.problem.potentials)
        self._searcher: Searcher | None = None
        self.beliefs: Beliefs
        self.refresh()

    def refresh(self) -> None:
        """Call this after changing the relaxation. It reads the beliefs anew, and lowers the run's bound to theirs."""
        self._searcher = None
        self.beliefs = self.relaxation.beliefs()
        is_feasible = self.beliefs.bound >= self._context.problem.potentials.floor
        bounds, reasoning = self._context.bounds, None
        if bounds.case:
            reasoning = Reasoning((Trail(bounds.case).arguing(self.beliefs.bound, KeptDual.of(self.relaxation)),))
        bounds.lower(self.beliefs.bound if is_feasible else -math.inf, reasoning)

    @property
    def searcher(self) -> Searcher:
        """The search on the current beliefs. The page and the next step share it, so it runs once for both."""
        if self._searcher is None:
            in_factors = self._context.problem.in_factors
            self._searcher = Searcher(self.beliefs, self.relaxation, in_factors, self._context.stopper.check)
        return self._searcher


@dataclasses.dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a step did. The bound, the value and any proof are read from the `Bounds`."""

    status: Status | None
    """`stalled`, or the reason that it was stopped; None if the run can go on."""
    sweeps: int
    bound_before_sweeps: float
    clusters: tuple[Triangle, ...] = ()
    activity: str = "sweeps"
    lookahead_seconds: float = 0.0
    """Time spent finding the next step's plan, which is counted there."""


class Method(abc.ABC):
    """One way to take a step. An instance lives for as long as its run goes on with this method."""

    name: ClassVar[str]
    """For `Options.method`, `--method`, menus and links."""
    summary: ClassVar[str]
    """A few words for help texts."""
    reads: ClassVar[tuple[str, ...]]
    """The fields of `Options` that it reads, besides the seed and the tolerance, which every method does."""
    adds: ClassVar[tuple[Addition, ...]]
    """What its plans can hold."""
    replayable: ClassVar[bool] = False
    """Whether a step's dual follows from its plan and its number of sweeps alone.

    The user may then choose the plan, and history repeats the step with `replay`. Otherwise it stores the dual.
    """
    rules_out_states: ClassVar[bool] = False
    """Whether it forbids the states that are in no assignment better than the best so far."""
    stall: ClassVar[Stall] = Stall("this method has nothing left to try")

    @classmethod
    def pseudocode(cls, options: Options) -> list[CodeLine]:
        """One step, line by line. It begins with a `read` line, and ends with a `descend` line."""
        return [READ_THE_BELIEFS, CodeLine("descend", cls.summary)]

    @classmethod
    def has_own_search(cls) -> bool:
        """Whether its cycles come from another search than the paper's, so that c and the tree mean nothing to it."""
        return "inequalities" in cls.adds

    def __init__(self, context: Context, inherited: CurrentDual | None) -> None:
        """Get ready to go on from another method's dual, or from nothing.

        The method may be asked only for its plan, so it must not change `inherited` before its first step.
        """
        self.context = context
        self._dual = inherited

    @property
    def dual(self) -> CurrentDual:
        """The dual after its last step. Unless the method keeps one of its own, it changes this one in place."""
        if self._dual is None:
            self._dual = CurrentDual(self.context)
        return self._dual

    @abc.abstractmethod
    def plan(self, options: Options) -> Plan:
        """What the next step would add. It changes nothing, and is not asked before iteration 0."""

    @abc.abstractmethod
    def step(self, iteration: int, options: Options, plan: Plan) -> Outcome:
        """Add the plan, lower the bound and look for assignments. It catches a stop, and leaves a valid dual."""

    def replay(self, iteration: int, options: Options, plan: Plan, sweeps: int, *, infeasible: bool) -> None:
        """Repeat a recorded step's changes to the dual. `infeasible` says that the step ended with that proof."""
        raise NotImplementedError(f"the steps of {self.name} cannot be replayed")

    def copy(self, context: Context) -> Self | None:
        """An independent method in the same state; None if the dual is all the state that it has."""
        return None

    @property
    def size(self) -> int:
        """Roughly the bytes that a `copy` holds."""
        return 0
