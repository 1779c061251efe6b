"""The phases that tighten the relaxation: a cycle's triplets or its inequality, and the best triangles."""

import dataclasses
import itertools

from explorer.drawing.numbers import precise, short
from explorer.drawing.projection_figure import Emphasis
from explorer.drawing.style import counted
from explorer.views import narration
from explorer.views.inside.walk import Phase, Walk, listed
from explorer.views.markup import formula, joined, note, row, strong, table
from explorer.views.picture import emphasis_of
from solver import Cycle
from solver.inspection import cluster_decrease, pair_of, steps_of

_DECREASE = "d(C) = Σ best b of each edge − best joint b"
_STOPS_NAMED = 8
_TRIANGLES_NAMED = 4
_TRIPLETS_LISTED = 5


def separate(walk: Walk) -> Phase:
    """A method's own search."""
    working = note(line.remark for line in walk.code if line.kind == "separate")
    found = counted(len(walk.listing.plan.cycles), "cycle")
    return Phase(emphasis_of(walk.listing, walk.options), f"The method's own search finds {found} to add.", working)


def enforce(walk: Walk) -> Phase:
    """How the lit cycle is added; or, if the step leaves that out, its first cycle."""
    planned = walk.listing.plan.cycles
    lit = walk.listing.lit
    if lit and not walk.listing.takes_advice:
        cycle = lit
    else:
        cycle = next((each for each in planned if lit and each.variables == lit.variables), planned[0])
    phase = _triangles(walk, cycle) if cycle.loops else _inequality(walk, cycle)
    if len(planned) == 1:
        return phase
    others = counted(len(planned) - 1, "more cycle")
    return dataclasses.replace(phase, sentence=f"{phase.sentence} This step adds {others} too.")


def _inequality(walk: Walk, cycle: Cycle) -> Phase:
    working = joined(
        formula(
            narration.route(walk.model, cycle, _STOPS_NAMED), "(the number of its edges that are disappointed) ≥ 1"
        ),
        note(
            "Each edge gets a bonus λ for being disappointed, and λ comes off the total. No assignment loses by "
            "that, but the relaxation, which disappoints none of them in full, does."
        ),
    )
    sentence = "The cycle becomes one inequality: every assignment disappoints at least one of its edges."
    return Phase(
        dataclasses.replace(emphasis_of(walk.listing, walk.options), lit=cycle, also_lit=()), sentence, working
    )


def _triangles(walk: Walk, cycle: Cycle) -> Phase:
    triangles = list(itertools.chain(*cycle.loops))
    edges = {pair_of(*pair) for pair in steps_of(cycle.variables)}
    apart = sum(float(walk.beliefs.of_pair(*pair).max()) for pair in edges)
    decrease = cluster_decrease(walk.beliefs, cycle.variables)
    difference = f"= {precise(apart)} − {precise(apart - decrease)} = ".replace("− -", "+ ")
    working = joined(
        formula(
            listed([f"({narration.names(walk.model, each)})" for each in triangles], "  ", _TRIANGLES_NAMED),
            _DECREASE,
            joined(difference, strong(short(decrease))),
        ),
        note(
            "Triplets that share their chords (dotted) make the whole cycle consistent. They start with "
            "no messages, so adding them cannot loosen the bound."
        ),
    )
    sentence = f"The cycle is cut into {counted(len(triangles), 'triangle')}, and each becomes a triplet cluster."
    return Phase(Emphasis(cycle, triangles=triangles, pointers=()), sentence, working)


def best_triplets(walk: Walk) -> Phase:
    """The triplet method's choice."""
    triplets = walk.listing.plan.triplets
    rows = [
        row(narration.names(walk.model, each.variables), short(each.decrease)) for each in triplets[:_TRIPLETS_LISTED]
    ]
    working = joined(
        formula(_DECREASE),
        table(("Triangle C", "d(C)"), rows, "numbers") if rows else None,
        note("d(C) is what the three edges lose when they are held to one assignment."),
    )
    sentence = "The graph has no triangle left to add."
    if triplets:
        best = "best triangle" if len(triplets) == 1 else f"{len(triplets):,} best triangles"
        sentence = f"The {best} will be added."
    return Phase(Emphasis(triangles=[each.variables for each in triplets]), sentence, working)
