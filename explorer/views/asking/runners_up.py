"""Whether the optimum is the only one, and the solutions that come next."""

import math

import numpy as np

from explorer.drawing.highlights import Highlights
from explorer.drawing.numbers import objective
from explorer.drawing.quantity import has, own
from explorer.drawing.style import counted
from explorer.runs.asking import Best, Reply
from explorer.runs.open_model import OpenModel
from explorer.views.asking.telling import CHANGED_KEY, Asked, Telling, worse_by
from explorer.views.markup import Html, button, field, form, joined, note, row, strong, submit, table, tag
from explorer.views.tab import Request
from solver import InputError, Model
from solver.inspection import Ranking, check_wanted
from solver.support.arrays import Ints, ints

_FIRST_COUNT = 10
# A model with more variables is first asked only for its runner-up.
_MOST_FOR_A_LIST = 100_000
# The list shows the page of this many rows that the chosen solution is on.
_ROWS = 5


def first_query(model: Model) -> Best:
    """What the button asks."""
    return Best(_FIRST_COUNT if model.variable_count <= _MOST_FOR_A_LIST else 2)


def typed_query(model: Model, request: Request) -> Best:
    """What the form asks. Between probabilities, a margin is a factor."""
    count, within = request.text("count"), request.text("within")
    if count and not count.isdecimal():
        raise InputError("The number of solutions must be a whole number from 1.")
    query = Best(Request([count]).number() if count else None, _margin(within) if within else None)
    check_wanted(model.states, query.count, query.within)
    return query


def _margin(text: str) -> float:
    is_factor = objective().exponential
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not (1 if is_factor else 0) <= number < math.inf:
        raise InputError("The factor must be a number from 1." if is_factor else "The margin must be a number from 0.")
    return math.log(number) if is_factor else number


def wanted_form(query: Best) -> Html:
    """Either box may be left empty."""
    is_factor, within = objective().exponential, ""
    if query.within is not None:
        within = f"{math.exp(query.within) if is_factor else query.within:.12g}"
    boxes = form(
        "list-best",
        field("count", "The best", str(query.count or ""), hint="all", size=3),
        field("within", "within a factor of" if is_factor else "within", within, hint="any", size=3),
        submit("List"),
    )
    return tag("div.page-only", boxes)


def tell(opened: OpenModel, query: Best, reply: Reply, ranking: Ranking) -> Telling:
    """The chosen solution is drawn, with what it changes lit."""
    solutions = ranking.solutions
    rank = min(opened.state(Asked).rank, len(solutions) - 1)
    chosen, cost = _as_drawn(solutions[rank].assignment, reply), solutions[0].value - solutions[rank].value
    changed = np.flatnonzero(chosen != reply.optimum).tolist()
    sentence = f"This is the best solution, which {has(solutions[0].value)}."
    if rank:
        standing = "which ties with the best" if cost <= reply.tolerance else f"which is {worse_by(cost)}"
        sentence = (
            f"Solution {rank + 1:,} {has(solutions[rank].value)}, {standing}. "
            f"It changes {counted(len(changed), 'variable')}, lit in yellow."
        )
    mirror = None
    if reply.anchor is not None:
        mirror = note("Flipping every variable costs nothing here, so a solution and its mirror image count as one.")
    return Telling(
        verdict=_uniqueness(query, reply, ranking),
        details=joined(mirror, _stepper(query, ranking, rank), _page_of_the_list(reply, ranking, rank)),
        extent=f"The best {counted(len(solutions), 'solution is', 'solutions are')} known.",
        heading=f"Solution {rank + 1:,} of the best {len(solutions):,}.",
        sentence=sentence,
        assignment=chosen,
        highlights=Highlights(discs=dict.fromkeys(changed, "lit")),
        key=(CHANGED_KEY,),
        focus=tuple(changed),
    )


def _as_drawn(assignment: tuple[int, ...], reply: Reply) -> Ints:
    """Of two mirror images, the one that changes less."""
    states = ints(assignment)
    is_far = reply.anchor is not None and 2 * np.count_nonzero(states != reply.optimum) > len(states)
    return 1 - states if is_far else states


def _has_all_wanted(query: Best, ranking: Ranking) -> bool:
    """Whether the list ends because no more are allowed or within the margin."""
    return ranking.status == "exact" and (query.count is None or len(ranking.solutions) < query.count)


def _uniqueness(query: Best, reply: Reply, ranking: Ranking) -> Html:
    solutions, best = ranking.solutions, ranking.solutions[0].value
    ties = sum(best - each.value <= reply.tolerance for each in solutions)
    has_every_tie = ties < len(solutions) or best - ranking.bound > reply.tolerance or _has_all_wanted(query, ranking)
    if ties > 1:
        count = f"{'Exactly' if has_every_tie else 'At least'} {ties:,}"
        return joined(strong("The optimum is not unique."), f" {count} solutions tie.")
    if not has_every_tie:
        return joined("It is not known yet whether another solution ties with this one.")
    rest = " No other solution is allowed." if ranking.bound == -math.inf else ""
    if len(solutions) > 1:
        rest = f" The next is {worse_by(best - solutions[1].value)}."
    return joined(strong(f"The optimum is unique{'' if reply.anchor is None else ', but for its mirror image'}."), rest)


def _stepper(query: Best, ranking: Ranking, rank: int) -> Html:
    count = len(ranking.solutions)
    no_more = ""
    if _has_all_wanted(query, ranking):
        no_more = ", and no more" + ("" if query.within is None else " that close")
    return tag(
        "div.row",
        button("Previous", f"rank {max(rank - 1, 0)}", data_key="rank before", disabled=rank == 0),
        button("Next", f"rank {rank + 1}", data_key="rank after", disabled=rank + 1 == count),
        tag("span", f"{rank + 1:,} of {count:,}{no_more}"),
    )


def _page_of_the_list(reply: Reply, ranking: Ranking, rank: int) -> Html:
    first = rank - rank % _ROWS
    rows = [
        row(
            button(f"Solution {place + 1:,}", f"rank {place}", "link"),
            own(each.value),
            f"{np.count_nonzero(_as_drawn(each.assignment, reply) != reply.optimum):,}" if place else "",
            look="lit" if place == rank else "",
        )
        for place, each in enumerate(ranking.solutions[first : first + _ROWS], start=first)
    ]
    return table(("", objective().quantity.capitalize(), "Variables changed"), rows, "numbers.page-only")
