"""The part of a run that a link's plain parameters cannot say: cycles picked by hand, the lit one, and a comparison.

A link holds only what was chosen, and never a number that the solver found. Opening it does the work again, so it
cannot make a bound false.
"""

import dataclasses
import itertools
import json
from collections.abc import Sequence

from explorer.runs.comparison import FEWEST_RUNS, FIRST_LINE_UP, MOST_RUNS, Comparison
from explorer.runs.history import Moment
from explorer.runs.listing import Choice, Route, route_of, with_picked
from explorer.runs.open_model import OpenModel
from explorer.storage.link_packing import packed, unpacked
from explorer.storage.saved_choice import MOST_CARRIED
from explorer.storage.schema import from_json, to_json
from explorer.views.tab import Reporter
from solver import Cycle, InputError, Options
from solver.inspection import METHODS, named_cycle, retraced

MOST_STEPS = 5000


@dataclasses.dataclass(frozen=True)
class LinkedSteps:
    """So many steps in a row that are alike."""

    count: int
    options: Options
    picked: tuple[Route, ...] | None = None
    """The stops of each cycle, if they were picked by hand."""


@dataclasses.dataclass(frozen=True)
class LinkedChoice:
    """As `Choice`, with each cycle by its route."""

    lit: Route | None = None
    ticked: tuple[Route, ...] | None = None
    named: tuple[tuple[int, ...], ...] = ()
    found_with: tuple[tuple[Route, Options], ...] = ()


@dataclasses.dataclass(frozen=True)
class LinkedComparison:
    """The iteration that it starts from, and each run with the number of its steps that are on show."""

    start: int
    runs: tuple[tuple[Options, int], ...]


@dataclasses.dataclass(frozen=True)
class LinkedWork:
    """The parameter `work`. Each field is None where the plain parameters say all."""

    first: Options | None = None
    """Of iteration 0."""
    options: Options | None = None
    steps: tuple[LinkedSteps, ...] | None = None
    choice: LinkedChoice | None = None
    comparison: LinkedComparison | None = None

    def as_word(self) -> str:
        """For a link."""
        fields = {name: value for name, value in to_json(self).items() if value is not None}
        return packed(json.dumps(fields, separators=(",", ":")))

    @classmethod
    def from_word(cls, word: str) -> "LinkedWork":
        """From a link."""
        text = unpacked(word)
        try:
            fields = json.loads(text)
        except (ValueError, RecursionError):
            raise InputError("its work is not JSON") from None
        return from_json(cls, fields)


def _stops(cycle: Cycle) -> Route:
    return tuple(zip(cycle.variables, cycle.partitions, strict=True))


def linked_steps(moments: Sequence[Moment]) -> tuple[LinkedSteps, ...]:
    """The steps that led to these moments."""
    taken = ((each.step.options, tuple(map(_stops, each.step.cycles)) if each.by_hand else None) for each in moments)
    return tuple(LinkedSteps(len(list(same)), *step) for step, same in itertools.groupby(taken))


def linked_choice(choice: Choice) -> LinkedChoice | None:
    """None if the user has had no say."""
    linked = LinkedChoice(
        choice.lit,
        None if choice.ticked is None else tuple(sorted(choice.ticked)),
        tuple(cycle.variables for cycle in choice.named),
        tuple((route_of(cycle), options) for cycle, options in choice.found_with.items()),
    )
    return None if linked == LinkedChoice() else linked


def linked_comparison(comparison: Comparison) -> LinkedComparison | None:
    """None if it is as Compare first has it."""
    runs = tuple((run.options, min(len(run.moments), comparison.shown, MOST_STEPS)) for run in comparison.runs)
    linked = LinkedComparison(comparison.start.step.iteration, runs)
    return None if linked == LinkedComparison(0, tuple((options, 0) for options in FIRST_LINE_UP)) else linked


def repeat(work: LinkedWork, opened: OpenModel, report: Reporter) -> None:
    """Do the work again on a model that stands at iteration 0. A request to stop ends it there."""
    steps = [each for each in work.steps or () for _ in range(each.count)]
    history = opened.history
    for done, step in enumerate(steps):
        report(f"Repeating step {done + 1} of {len(steps)}", done / len(steps))
        if history.stopper.request.is_set():
            return
        _take(step, opened)
    if work.choice and not history.current.proved:
        opened.choice = _choice(work.choice, opened)
    if work.comparison:
        _compare(work.comparison, opened, report)


def _take(step: LinkedSteps, opened: OpenModel) -> None:
    history, options = opened.history, step.options
    if step.picked is None or history.current.proved:
        history.step(options)
        return
    if not METHODS[options.method].replayable or len(step.picked) > MOST_CARRIED:
        raise InputError(f"no step of {options.method} takes {len(step.picked):,} cycles picked by hand")
    searcher = history.engine.searcher
    cycles = [retraced(searcher, stops, options, history.stopper.check) for stops in step.picked]
    history.step(options, with_picked(history.plan(options), cycles, searcher, options))


def _choice(linked: LinkedChoice, opened: OpenModel) -> Choice:
    if len(linked.named) + len(linked.found_with) > MOST_CARRIED:
        raise InputError(f"it has over {MOST_CARRIED} chosen cycles")
    searcher, model = opened.history.engine.searcher, opened.model
    named = tuple(named_cycle(searcher, list(map(model.find, each)), opened.options) for each in linked.named)
    found_with = {}
    for route, options in linked.found_with:
        found = {route_of(each.cycle): each.cycle for each in searcher.cycles(options).candidates}
        if route not in found:
            raise InputError("one of its ticked cycles is not among those that the search finds")
        found_with[found[route]] = options
    ticked = None if linked.ticked is None else frozenset(linked.ticked)
    return Choice(opened.history.current, linked.lit, ticked, named, found_with)


def _compare(linked: LinkedComparison, opened: OpenModel, report: Reporter) -> None:
    line, counts = opened.history.current.lineage(), [count for _, count in linked.runs]
    if linked.start >= len(line) or not FEWEST_RUNS <= len(counts) <= MOST_RUNS or max(counts) > MOST_STEPS:
        raise InputError("its comparison does not fit its run")
    opened.comparison = Comparison(opened.history, line[linked.start], [options for options, _ in linked.runs])
    opened.comparison.repeat(counts, lambda share: report("Repeating the comparison", share))
