"""Recognise large constants and penalties in a model, and choose the `Conditioning` that tames them."""

import dataclasses
import math
from collections.abc import Callable, Iterator

import numpy as np

from solver.dual.granularity import common_step
from solver.dual.potentials import gather
from solver.dual.relaxation import Relaxation
from solver.model.conditioning import LARGEST_COUNT, Centred, Conditioning, Tier, forbidding
from solver.model.model import Model
from solver.model.scale import Survey, octave_start
from solver.primal import satisfiability
from solver.primal.decoder import Decoded, Decoder
from solver.support.arrays import Ints
from solver.support.stopping import StoppedError

# Depths count as penalties when this many octaves, a factor of about 30,000, lie empty below them.
_EMPTY_OCTAVES = 15
# A depth from here on is a penalty whatever lies below it, and even if nothing does. Under it, the shallower depths
# must be at least this share of all, or else they are only chance near-ties.
_CLEARLY_A_PENALTY = 1e6
_ORDINARY_SHARE = 0.01
# Peaks up to this many units cost the sums few digits, and those tables are shown as their author wrote them.
_HARMLESS_PEAK = 2.0**12
# Penalties outweigh the rest when they are this many times its whole spread; 2 would do but for rounding.
_DOMINANCE = 4.0
# Penalties are read as multiples of one step to within this share of it; the rest is their entries' ordinary part.
_PENALTY_BLUR = 1e-5
# Sequential passes before each try at an assignment that pays no penalty. Most models need none.
_PASSES_BEFORE_TRIES = (0, 4, 12, 48)
# Attempts of the SAT solver once those tries have failed. Together they take about a tenth of a second.
_SAT_ATTEMPTS = 5


@dataclasses.dataclass(frozen=True, eq=False)
class ChosenConditioning:
    """A conditioning, and the assignment that shows its forbidden entries to be avoidable."""

    conditioning: Conditioning
    witness: Ints | None = None


def choose_conditioning(model: Model, survey: Survey, poll: Callable[[], None]) -> ChosenConditioning:
    """The rewrites that this model needs. For most models that is none."""
    if survey.has_empty_table:
        return ChosenConditioning(Conditioning(survey.unit))
    flat = model.flat
    forbidden_depth, witness = _avoidable_penalties(model, survey, poll)
    if witness is not None:
        flat = forbidding(flat, forbidden_depth)
        survey = Survey.of(flat)
    tiers: tuple[Tier, ...] = ()
    unit = survey.unit
    if _penalty_depths(survey):
        tiers, unit_of_rest = _tiers_of(Centred.of(flat))
        # What is left of a penalty can stand above its table's ordinary entries, and make all of those seem deep.
        unit = min(unit, unit_of_rest)
    centred = bool(tiers) or bool(np.abs(survey.peaks).max(initial=0) > _HARMLESS_PEAK * unit)
    return ChosenConditioning(Conditioning(unit, forbidden_depth, centred, tiers), witness)


def _penalty_depths(survey: Survey) -> list[float]:
    """For each group of depths that stands far above all shallower ones, a depth just below it. Shallowest first."""
    occupied = np.flatnonzero(survey.counts)
    shallower = np.cumsum(survey.counts[occupied]) - survey.counts[occupied]
    found = []
    for octave, leap, count_below in zip(occupied, np.diff(occupied, prepend=0), shallower, strict=True):
        depth = octave_start(int(octave) - 1)
        stands_out = depth >= _CLEARLY_A_PENALTY or count_below >= _ORDINARY_SHARE * survey.counts.sum()
        if leap > _EMPTY_OCTAVES and stands_out:
            found.append(depth)
    return found


def _avoidable_penalties(model: Model, survey: Survey, poll: Callable[[], None]) -> tuple[float, Ints | None]:
    """The least depth from which entries are in no optimal assignment, as a better assignment without them shows."""
    for depth in _penalty_depths(survey):
        strict = dataclasses.replace(model, flat=forbidding(model.flat, depth))
        witness = _feasible_assignment(strict, poll)
        if witness is not None:
            shortfall = (survey.peaks - model.flat.tables[model.flat.entries(witness)]).sum()
            if 2 * shortfall < depth:
                return depth, witness
    return math.inf, None


def _feasible_assignment(model: Model, poll: Callable[[], None]) -> Ints | None:
    """A short search, which can miss one."""
    survey = Survey.of(model.flat)
    scale = survey.scale()
    decoder = Decoder(model, scale)
    try:
        for decoded in _tries(Relaxation(gather(model, survey, scale)), decoder, poll):
            if decoded.impossible:
                return None
            if decoded.assignment is not None and model.value(decoded.assignment) > -math.inf:
                decoder.local_search.improve(decoded.assignment)
                return decoded.assignment
    except StoppedError:  # the run itself notices the stop, and still leaves a bound
        return None
    return None


def _tries(relaxation: Relaxation, decoder: Decoder, poll: Callable[[], None]) -> Iterator[Decoded]:
    """Rounding first, since it also heeds the ordinary entries, and then the SAT solver."""
    potentials = relaxation.potentials
    random = np.random.default_rng(0)
    for passes in _PASSES_BEFORE_TRIES:
        for _ in range(passes):
            relaxation.sweep_in_sequence(poll)
        yield decoder.round(relaxation, relaxation.beliefs(), potentials.scale.tie_breaker, random, poll)
    if satisfiability.can_take(satisfiability.clause_count(potentials)):
        formula = satisfiability.Formula(potentials, relaxation.beliefs().node, poll)
        for _ in range(_SAT_ATTEMPTS):
            poll()
            yield formula.attempt()


def _tiers_of(centred: Centred) -> tuple[tuple[Tier, ...], float]:
    """The penalties that can be shrunk, largest first, and the unit of what is left without them."""
    penalties: list[float] = []
    surveys = [Survey.of(centred.as_tables(centred.rounded_up()))]
    most_paid: list[float] = []
    while penalty := _deepest_penalty(centred, surveys[-1]):
        rest, counts = centred.without(penalty)
        if counts.max() > LARGEST_COUNT:
            break
        rest_survey = Survey.of(rest.as_tables(rest.rounded_up()))
        # With nothing left to protect, the penalties are simply the model, in large units.
        if not 0 < 2 * _DOMINANCE * rest_survey.total_spread < penalty:
            break
        penalties.append(penalty)
        most_paid.append(float(Survey.of(rest.as_tables(counts)).peaks.sum()))
        surveys.append(rest_survey)
        centred = rest

    tiers: list[Tier] = []
    spread = surveys[-1].total_spread
    for penalty, count in zip(reversed(penalties), reversed(most_paid), strict=True):
        stand_in = math.ldexp(1.0, math.frexp(min(_DOMINANCE * spread, penalty))[1] - 1)
        tiers.insert(0, Tier(penalty, stand_in))
        spread += count * stand_in
    return tuple(tiers), surveys[-1].unit


def _deepest_penalty(centred: Centred, survey: Survey) -> float | None:
    """The step of which the deepest group of penalties are all multiples, if there is one."""
    depths = _penalty_depths(survey)
    if not depths:
        return None
    sizes = np.abs(centred.leading)
    sizes = sizes[sizes > depths[-1] / 2]
    if not len(sizes):
        return None
    step: float | None = float(sizes.min())
    while step is not None:
        misfits = np.flatnonzero(np.abs(sizes - step * np.rint(sizes / step)) > _PENALTY_BLUR * step)
        if not len(misfits):
            return step
        step = common_step(step, float(sizes[misfits[0]]), _PENALTY_BLUR)
        if step is not None and step < _PENALTY_BLUR * sizes.min():
            return None
    return None
