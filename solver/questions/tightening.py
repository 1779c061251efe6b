"""A dual to ask questions of. A run's own will not do: `auto` prunes the very states that questions are about."""

import itertools
import math
from collections.abc import Callable

from solver.dual.potentials import Potentials
from solver.dual.relaxation import Relaxation
from solver.methods.options import Options
from solver.search.searcher import Searcher
from solver.search.triangulation import triples_inside

# A round of passes ends with sweeps of MPLP, which spread the beliefs so that every term has a margin.
_PASSES = 3
_SPREADING_SWEEPS = 2
# Rounds go on while they close this share of the gap.
_WORTH_A_ROUND = 0.3
_MOST_ROUNDS = 10
# Cycles are added as in the paper, but with a wide c, and until so many rounds in a row have closed under that share.
_SEARCH = Options(method="cycle", c=16)
_SWEEPS_AFTER_ADDING = 10
_PATIENCE = 12
# A triplet's table is written out, so only small ones are added, and no more entries than this in all.
_LARGEST_TRIPLET = 1000
_MOST_TRIPLET_ENTRIES = 1_000_000


def pass_messages(potentials: Potentials, target: float, poll: Callable[[], None]) -> Relaxation:
    """The pairwise dual, brought quickly towards the `target`, at which it would be tight."""
    relaxation, gap = Relaxation(potentials), math.inf
    for _ in range(_MOST_ROUNDS):
        for _ in range(_PASSES):
            relaxation.sweep_in_sequence(poll)
        for _ in range(_SPREADING_SWEEPS):
            relaxation.sweep(poll)
        gap, before = relaxation.beliefs().bound - target, gap
        if gap <= 0 or gap > (1 - _WORTH_A_ROUND) * before:
            break
    return relaxation


def add_cycles(relaxation: Relaxation, target: float, poll: Callable[[], None]) -> None:
    """Go on towards the `target` with the paper's search and its triplets."""
    triplet_size = int(relaxation.graph.states.max()) ** 3
    in_factors = triples_inside(relaxation.potentials.clusters)
    gaps: list[float] = []
    while triplet_size <= _LARGEST_TRIPLET and len(relaxation.triplets) * triplet_size < _MOST_TRIPLET_ENTRIES:
        beliefs = relaxation.beliefs()
        gaps.append(beliefs.bound - target)
        if gaps[-1] <= 0 or (len(gaps) > _PATIENCE and gaps[-1] > (1 - _WORTH_A_ROUND) * gaps[-1 - _PATIENCE]):
            return
        cycles = Searcher(beliefs, relaxation, in_factors, poll).plan_cycles(_SEARCH).cycles
        loops = [loop for cycle in cycles for loop in cycle.loops]
        relaxation.add_triplets(itertools.chain(*loops))
        for loop in loops:
            relaxation.settle_loop(loop, poll)
        for _ in range(_SWEEPS_AFTER_ADDING):
            relaxation.sweep(poll)
