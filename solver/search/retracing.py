"""The cycle that goes by given stops. Only the way is taken on trust: its weights and triangles are found afresh."""

from collections.abc import Callable, Sequence

import numpy as np

from solver.search.cycles import Cycle, steps_of
from solver.search.partitions import groups
from solver.search.projection import Projection, project
from solver.search.searcher import Searcher, SearchOptions
from solver.search.triangulation import simple_loops
from solver.support.errors import InputError

Stop = tuple[int, tuple[int, ...]]
"""A variable, and the states on one side of its split."""


def retraced(searcher: Searcher, stops: Sequence[Stop], options: SearchOptions, poll: Callable[[], None]) -> Cycle:
    """It is the very cycle that the search gave, if that went by these stops in this order."""
    beliefs = searcher.beliefs
    variables = tuple(variable for variable, _ in stops)
    is_walk = len(stops) > 0 and max(variables) < len(beliefs.graph.states)
    if not is_walk or any(beliefs.edge_between(*step) is None for step in steps_of(variables)):
        raise InputError("it names a cycle that the model does not have")
    has_groups = any(len(side) > 1 for _, side in stops)
    projection = project(beliefs, groups(beliefs, poll), poll) if has_groups else searcher.cycles(options).projection
    nodes = [_node_of(projection, stop) for stop in stops]
    head, tail, weight = projection.edges
    # The projection graph leaves out an edge of weight 0.
    weights = tuple(
        float(weight[((head == m) & (tail == n)) | ((head == n) & (tail == m))].sum()) for m, n in steps_of(nodes)
    )
    loops = tuple(map(searcher.triangulator().ears, simple_loops(variables)))
    if not loops:
        raise InputError("it names a cycle that only goes out and back")
    return Cycle(variables, tuple(side for _, side in stops), weights, loops)


def _node_of(projection: Projection, stop: Stop) -> int:
    variable, side = stop
    for node in np.flatnonzero(projection.partitions.variable == variable).tolist():
        if projection.partitions.side(node) == side:
            return int(node)
    raise InputError("it names a split of a variable's states that the search does not have")
