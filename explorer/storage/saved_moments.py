"""The steps in a saved exploration: their records, assignments, duals and cycles, written and checked."""

import dataclasses
import math
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from explorer.runs.blob_store import Blob
from explorer.runs.history import History, Moment, keeps_dual
from solver import Cycle, InputError, Model, Step
from solver.formats.text.source import ZIP_ERRORS
from solver.inspection import (
    FIRST_SWEEPS,
    METHODS,
    Bounds,
    CycleBatch,
    Incumbent,
    Problem,
    pack_cycles,
    unpack_cycles,
    unpack_dual,
)
from solver.model.scale import LOOSEST_TOLERANCE

# Another release may have judged the limit of floating point this many times more cautiously.
_TOLERANCE_LEEWAY = 100
_TRIANGLE = 3


@dataclasses.dataclass(frozen=True)
class SavedMoment:
    parent: int | None
    by_hand: bool
    assignment: int | None
    """A row of the assignments' array."""
    step: Step
    dual: int | None = None
    """The N of the member `duals/N`. The cycles of a step of `auto` are in `cycles/`, under its own number."""


@contextmanager
def as_damage() -> Iterator[None]:
    """Turn what a broken archive raises into an error for the user."""
    try:
        yield
    except InputError:
        raise
    except (*ZIP_ERRORS, KeyError, RecursionError) as error:
        raise InputError(f"this saved exploration is damaged ({error})") from None


class MomentWriter:
    """Makes the records, and collects what they refer to. An assignment or a dual that is shared is kept once."""

    def __init__(self) -> None:
        self._rows: dict[Incumbent, int] = {}
        self._duals: dict[Blob, int] = {}
        self._cycles: dict[str, CycleBatch] = {}

    @property
    def assignments(self) -> list[Any]:
        """The rows that the records refer to."""
        return [incumbent.assignment for incumbent in self._rows]

    def records(self, moments: Sequence[Moment], folder: str = "") -> tuple[SavedMoment, ...]:
        """Their cycles will go into `folder`, which keeps those of different histories apart."""
        return tuple(self._record(moment, folder) for moment in moments)

    def _record(self, moment: Moment, folder: str) -> SavedMoment:
        step = moment.step
        if isinstance(step.cycles, CycleBatch):
            self._cycles[f"{folder}cycles/{moment.number}"] = step.cycles
            step = dataclasses.replace(step, cycles=())
        return SavedMoment(
            parent=moment.parent.number if moment.parent else None,
            by_hand=moment.by_hand,
            assignment=self._rows.setdefault(moment.incumbent, len(self._rows)) if moment.incumbent else None,
            step=step,
            dual=self._duals.setdefault(moment.dual, len(self._duals)) if moment.dual else None,
        )

    def write_members(self, archive: zipfile.ZipFile) -> None:
        """The duals and the cycles."""
        for dual, number in self._duals.items():
            archive.writestr(f"duals/{number}", dual.read())
        for name, cycles in self._cycles.items():
            archive.writestr(name, pack_cycles(cycles))


class MomentReader:
    """Turns records back into moments. Every assignment is valued afresh."""

    def __init__(self, archive: zipfile.ZipFile, assignments: Any, problem: Problem) -> None:
        width = problem.model.variable_count
        if len(assignments) % width:
            raise InputError("its assignments do not fit its model")
        self._archive = archive
        self._members = set(archive.namelist())
        self._incumbents = {at: problem.evaluate(each) for at, each in enumerate(assignments.reshape(-1, width))}

    def moments(self, records: Sequence[SavedMoment], history: History, folder: str = "") -> list[Moment]:
        """The history's moments, and then these, ready for `History.adopt`."""
        moments = list(history.moments)
        for number, saved in enumerate(records, start=len(moments)):
            if (saved.parent is None) != (number == 0) or (saved.parent or 0) >= max(number, 1):
                raise InputError(f"step {number} does not follow an earlier one")
            parent = None if saved.parent is None else moments[saved.parent]
            incumbent = None if saved.assignment is None else self._incumbents.get(saved.assignment)
            step = saved.step
            dual = None
            if saved.dual is not None:
                with as_damage():
                    packed = self._archive.read(f"duals/{saved.dual}")
                    if (member := f"{folder}cycles/{number}") in self._members:
                        cycles = unpack_cycles(self._archive.read(member), history.model)
                        step = dataclasses.replace(step, cycles=cycles)
                unpack_dual(packed, history.problem.potentials)  # so that a bad file is refused now, not at that step
                dual = history.blobs.put(packed)
            moments.append(Moment(number, parent, step, incumbent, saved.by_hand, dual))
            if not _is_coherent(moments[-1], history.problem):
                raise InputError(f"the record of step {number} does not fit its model")
        return moments


def _loosest_tolerance(moment: Moment, problem: Problem) -> float:
    """The most that this step can have been allowed."""
    bounds = Bounds(problem, incumbent=moment.incumbent, asked_tolerance=moment.step.options.tolerance)
    return max(LOOSEST_TOLERANCE, _TOLERANCE_LEEWAY * bounds.tolerance if bounds.is_widened else bounds.tolerance)


def _is_coherent(moment: Moment, problem: Problem) -> bool:
    """Whether the step can be replayed safely, and claims no more than its own numbers show."""
    step = moment.step
    model = problem.model
    cycles = () if isinstance(step.cycles, CycleBatch) else step.cycles
    ears = [ear for cycle in cycles for loop in cycle.loops for ear in loop]
    triangles = [*ears, *step.clusters, *(triplet.variables for triplet in step.triplets)]
    return (
        step.iteration == (moment.parent.step.iteration + 1 if moment.parent else 0)
        and keeps_dual(step) == (moment.dual is not None)
        and (step.sweeps <= FIRST_SWEEPS or not METHODS[step.options.method].replayable)
        and step.value == (moment.incumbent.value if moment.incumbent else None) != -math.inf
        and step.gap >= 0
        and 0 < step.tolerance <= _loosest_tolerance(moment, problem)
        and (step.status != "optimal" or step.gap < step.tolerance)
        and (step.status == "infeasible") == (step.bound == -math.inf)
        and all(len(set(each)) == _TRIANGLE and max(each) < model.variable_count for each in triangles)
        and all(_fits(cycle, model) for cycle in cycles)
    )


def _fits(cycle: Cycle, model: Model) -> bool:
    return (
        _TRIANGLE <= len(cycle) == len(cycle.partitions) == len(cycle.weights)
        and all(cycle.loops)
        and all(
            variable < model.variable_count
            and (len(side) == 1 or bool(side and cycle.loops))
            and max(side) < model.states[variable]
            for variable, side in zip(cycle.variables, cycle.partitions, strict=True)
        )
    )
