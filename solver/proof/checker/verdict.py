"""From a model's tables to whole numbers, through the rules, and back to a bound on the model."""

import hashlib
import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solver.proof.checker.reading import Array, Fields, ProofError, ProofFile, require, whole
from solver.proof.checker.rules import Note, Rules
from solver.proof.checker.tables import Arithmetic, Tables, padded, ramps

if TYPE_CHECKING:
    from solver.model.model import Model

MAX_BITS = 1000
MAX_GRID = 2000
MAX_PENALTIES = 64
# Each so many bits of a long number take about the memory that is counted for one entry.
_BITS_IN_AN_ENTRY = 100


class Proved(NamedTuple):
    bound: float
    assignment: tuple[int, ...] | None
    value: float | None
    tolerance: float
    is_optimal: bool
    notes: list[Note]


def observed_states(model: "Model") -> Array:
    """For each variable, its observed state or -1."""
    observed = np.full(len(model.states), -1)
    observed[list(model.evidence)] = list(model.evidence.values())
    return observed


def hash_of(model: "Model") -> str:
    arities, digest = np.diff(model.flat.scope_start), hashlib.sha256()
    for numbers in (
        [len(model.states), len(arities)],
        model.states,
        observed_states(model),
        arities,
        model.flat.scopes,
    ):
        digest.update(np.asarray(numbers, dtype="<i8").tobytes())
    digest.update((model.flat.tables + 0.0).astype("<f8").tobytes())  # adding 0 turns -0 into 0
    return digest.hexdigest()


def check(
    model: "Model", data: bytes, poll: Callable[[], None] = lambda: None, least_value: float = -math.inf
) -> Proved:
    """What the proof shows about the model. Raises `ProofError` or `RefusedError` if it shows less than it claims.

    An assignment that is worth less than `least_value` is not allowed.
    """
    file = ProofFile(data)
    rules = Rules(file)
    try:
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            return _check(model, file, rules, poll, least_value)
    except ProofError as error:
        raise ProofError(f"{rules.place}: {error}") from None
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise ProofError(f"{rules.place}: a field is missing or malformed ({error!s:.80})") from error


def _check(model: "Model", file: ProofFile, rules: Rules, poll: Callable[[], None], least_value: float) -> Proved:
    fields, flat = file.fields, model.flat
    require(fields["model"] == hash_of(model), "the proof is of another model, or of other evidence")
    numbers = Arithmetic(whole(fields["grid"], -MAX_GRID, MAX_GRID), whole(fields["bits"], 1, MAX_BITS + 1), poll)
    claimed, tolerance = float(fields["bound"]), float(fields["tolerance"])
    require(0 < tolerance < math.inf, "the tolerance is not a positive number")
    scopes = padded(flat.scopes, np.diff(flat.scope_start), 2)
    original = Tables(numbers, np.append(model.states, 1), scopes, flat.tables)
    observed = observed_states(model)

    assignment = value = None
    if fields["assignment"] is not None:
        chosen = file.ints(fields, "assignment", 0, model.states, len(model.states))
        at = original.places(np.arange(len(scopes)), scopes, np.ones_like(original.states), np.append(chosen, 0))
        assignment, scores = tuple(chosen.tolist()), flat.tables[at].tolist()
        require(
            -math.inf not in scores and ((observed < 0) | (observed == chosen)).all(), "the assignment is forbidden"
        )
        value = math.fsum(scores)
        require(value >= least_value, "the assignment's cost reaches the model's upper bound")
        require(value == float(fields["value"]), f"the assignment is worth {value!r}, which is not the stated value")

    wanted = np.repeat(observed, model.states)
    steps = _bound_on(original, (wanted < 0) | (wanted == ramps(model.states)), rules, fields)
    bound = -math.inf
    if steps > -math.inf:
        exact = Fraction(steps) / Fraction(2) ** numbers.grid
        bound = float(exact) if float(exact) >= exact else math.nextafter(float(exact), math.inf)
    if bound < least_value:
        bound = -math.inf
    rules.place = "the conclusion"
    require(next(file.steps, None) is None, "there are steps after the last case")
    is_as_claimed = bound <= (math.nextafter(claimed + tolerance, math.inf) if claimed != -math.inf else claimed)
    require(is_as_claimed, f"the steps give the bound {bound!r}, and not the stated {claimed!r}")
    # `fsum` rounds only once, so its sign is exact.
    is_optimal = value is not None and math.fsum([*scores, tolerance, -bound]) > 0
    return Proved(bound, assignment, value, tolerance, is_optimal, rules.notes)


def _bound_on(original: Tables, keep: Array, rules: Rules, fields: Fields) -> float:
    """Round the tables up, take out their peaks, tame their penalties, and undo all that on the steps' bound."""
    numbers, allowed = original.numbers, original.values > -np.inf
    tops = np.nan_to_num(original.peaks(), neginf=0.0)
    filled, peaks = np.where(allowed, original.values, np.repeat(tops, original.sizes)), numbers.rounded_up(tops)
    entries = numbers.rounded_up(filled) - np.repeat(peaks, original.sizes)
    too_deep = -math.inf
    if fields["depth"] is not None:
        too_deep = -whole(fields["depth"], 0, math.inf)
        allowed &= entries >= too_deep
    entries[~allowed] = 0  # as at its table's peak, so it changes no table's least or greatest entry
    require(len(fields["penalties"]) <= MAX_PENALTIES, "there are too many penalties")
    entries, restore = _shrunk(original, entries, fields["penalties"])
    require(np.abs(entries).max(initial=0) < numbers.limit, "a table needs more bits than the proof states")
    entries = entries.astype(numbers.kind)
    lowest = sum(np.minimum.reduceat(entries, original.start).tolist())
    entries[~allowed] = numbers.dead
    tables = original.having(entries) if keep.all() else original.having(entries).restricted(keep)

    bound = rules.prove(tables)
    if fields["rounding"] is not None and tables and bound > -math.inf:
        rules.place, rounding = "the rounding", fields["rounding"]
        beliefs = rules.send(rules.gather(tables, rounding), rounding)
        bound = _rounded_down(beliefs, whole(rounding["step"], 1, numbers.limit), int(bound))
    return max(restore(int(bound)) if bound >= lowest else -math.inf, too_deep) + sum(peaks.tolist())


def _shrunk(layout: Tables, entries: Array, penalties: list[list[int]]) -> tuple[Array, Callable[[int], int]]:
    """The entries with a stand-in for each whole penalty, and the way from a bound on those to one on `entries`."""
    if not penalties:
        return entries, lambda bound: bound
    penalty, stand_in = (whole(number, 1, 1 << MAX_GRID) for number in penalties[0])
    longest = max(penalty, stand_in, int(np.abs(entries).max(initial=0))).bit_length()
    layout.numbers.spend(len(entries) * len(penalties) * (1 + longest // _BITS_IN_AN_ENTRY))  # each keeps its arrays
    counts = np.maximum((penalty // 2 - entries.astype(object)) // penalty, 0)
    rest = entries + counts * penalty
    shrunk_rest, restore_rest = _shrunk(layout, rest, penalties[1:])
    lowest: int = sum(np.minimum.reduceat(shrunk_rest, layout.start).tolist())
    highest: int = sum(np.maximum.reduceat(rest, layout.start).tolist())

    def restore(bound: int) -> int:
        fewest = max(0, -((bound - lowest) // stand_in))  # an assignment under the bound pays this many, or more
        return max(restore_rest(bound + fewest * stand_in) - fewest * penalty, highest - (fewest + 1) * penalty)

    return shrunk_rest - counts * stand_in, restore


def _rounded_down(tables: Tables, step: int, bound: int) -> float:
    """Every value is the peaks' sum and a multiple of the step, missed by no more than the entries' own misses."""
    if tables.bound() == -math.inf:
        return -math.inf
    misses = np.where(tables.values == tables.numbers.dead, 0, (tables.less_peaks() + step // 2) % step - step // 2)
    low, high = (int(tables.bound()) + sum(f.reduceat(misses, tables.start).tolist()) for f in (np.minimum, np.maximum))
    return min(bound, int((bound - low) // step * step + high))
