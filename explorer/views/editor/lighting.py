"""Which cycle the editor lights."""

import collections
import functools
from collections.abc import Iterator, Mapping, Sequence

from explorer.drawing.numbers import noticeable
from explorer.runs.open_model import OpenModel
from explorer.runs.wishes import Wishes
from explorer.views.editor.desk import shows_relaxation
from explorer.views.lit_cycle import LitCycle
from solver import Cycle, Options

# The shortest cycles through this many edges are tried. More would hold up a change to a large drawing.
_MOST_EDGES_TRIED = 150


def lit_cycle(opened: OpenModel, options: Options) -> LitCycle | None:
    """A cycle that the tables frustrate, and the search's if it has one; else any that the search finds.

    After a proof nothing is frustrated in the beliefs, so beside the user's states the search is that of iteration 0.
    """
    history, is_relaxed = opened.history, shows_relaxation(opened)
    engine, moment = (history.engine, history.current) if is_relaxed else (history.first_engine, history.moments[0])
    found = [LitCycle(opened.wishes, each.cycle) for each in engine.searcher.cycles(options).candidates]
    in_tables = next((each for each in found if each.is_frustrated_in_tables), None)
    if in_tables is None and (unfound := _frustrated_in_tables(opened.wishes, noticeable())):
        in_tables = LitCycle(opened.wishes, unfound)
    return in_tables or (found[0] if found and not moment.proved else None)


def was_searched_for(lit: LitCycle) -> bool:
    """Whether the paper's search finds it. That misses one whose edges' beliefs are indifferent to every split."""
    return any(lit.cycle.weights)


@functools.lru_cache(maxsize=1)
def _frustrated_in_tables(wishes: Wishes, _tie: float) -> Cycle | None:
    """The answer depends on what counts as a tie, so that is part of the cache's key."""
    for variables in sorted(set(_short_cycles(wishes)), key=lambda each: (len(each), each)):
        cycle = Cycle(variables, ((0,),) * len(variables), (0.0,) * len(variables), ())
        if LitCycle(wishes, cycle).is_frustrated_in_tables:
            return cycle
    return None


def _short_cycles(wishes: Wishes) -> Iterator[tuple[int, ...]]:
    _, first, second = wishes.pairs
    edges = list(zip(first.tolist(), second.tolist(), strict=True))
    neighbours = collections.defaultdict(list)
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    for u, v in edges[-_MOST_EDGES_TRIED:]:  # the user's latest come last
        if way := _way_round(neighbours, u, v):
            yield way


def _way_round(neighbours: Mapping[int, Sequence[int]], start: int, end: int) -> tuple[int, ...]:
    """The shortest way between the ends of an edge that does not take it; empty if there is none."""
    ways: dict[int, tuple[int, ...]] = {start: (start,)}
    queue = collections.deque([start])
    while queue and end not in ways:
        here = queue.popleft()
        for there in neighbours[here]:
            if there not in ways and (here, there) != (start, end):
                ways[there] = (*ways[here], there)
                queue.append(there)
    return ways.get(end, ())
