"""Costs rewritten so that a search in one order sees far ahead: mini-bucket elimination (Dechter and Rish, 2003).

Eliminating a variable moves the least that it can cost into a table on its neighbours, and leaves only the excess. If
no bucket has to be split, every partial assignment's bound is exact, and the search never meets a dead end.

`auto` has mini-buckets too, but on costs that it has rounded to whole numbers. That will do for one optimum, but not
for putting the next ones in order.
"""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from solver.methods.auto.ordering import narrow_order
from solver.questions.costs import Costs, Table, terms_of
from solver.support.arrays import Flags, Floats, Ints, ints, starts

# Work for finding an order, in the units of `auto`: some hundredths of a second.
_ORDERING_WORK = 20_000_000


@dataclasses.dataclass(frozen=True, eq=False)
class Core:
    """What is left of some costs with only some states. A variable with one state left is in no table."""

    kept: list[Ints]
    """Each variable's states."""
    tables: list[Table]
    constant: float
    order: list[int]
    """For eliminating the variables that have a choice."""

    def in_model(self) -> Callable[[Ints], Ints]:
        """Turns an assignment of the core into one of the model."""
        all_kept, first = np.concatenate(self.kept), starts(list(map(len, self.kept)))[:-1]
        return lambda assignment: all_kept[first + np.maximum(assignment, 0)]


def core_of(costs: Costs, keep: Flags, poll: Callable[[], None]) -> Core:
    """`keep` has a flag for each state, and at least one for each variable."""
    spans = list(itertools.starmap(slice, itertools.pairwise(costs.node_start.tolist())))
    kept = [np.flatnonzero(keep[span]) for span in spans]
    own_tables = (((variable,), costs.node[span]) for variable, span in enumerate(spans))
    tables, constants = [], []
    for scope, table in itertools.chain(own_tables, costs.tables()):
        poll()
        for axis, variable in enumerate(scope):
            table = table.take(kept[variable], axis) if len(kept[variable]) < table.shape[axis] else table
        if free := tuple(variable for variable in scope if len(kept[variable]) > 1):
            tables.append((free, table.squeeze()))
        else:
            constants.append(table.item())
    return Core(kept, tables, math.fsum(constants), _order(ints(list(map(len, kept))), tables, poll))


def _order(states: Ints, tables: Sequence[Table], poll: Callable[[], None]) -> list[int]:
    """A narrow one, or if the graph is too wide for that, the variables with the fewest neighbours first."""
    free = np.flatnonzero(states > 1)
    pairs = ints([pair for scope, _ in tables for pair in itertools.combinations(scope, 2)]).reshape(-1, 2)
    u, v = ints(np.searchsorted(free, pairs)).T
    narrow = narrow_order(states[free], (u, v), _ORDERING_WORK, np.random.default_rng(0), poll).variables
    by_degree = np.argsort(np.bincount(np.append(u, v), minlength=len(free)), kind="stable")
    return list(free[list(narrow) or by_degree].tolist())


def _excess(table: Floats, least: Floats) -> Floats:
    """What is forbidden stays so."""
    return np.asarray(table - np.where(least < np.inf, least, 0.0))


def _split(tables: Sequence[Table], states: Sequence[int], largest: int) -> list[tuple[set[int], list[Table]]]:
    """Each table, widest first, joins the first mini-bucket that it would not take past the `largest` size."""
    parts: list[tuple[set[int], list[Table]]] = []
    for scope, table in sorted(tables, key=lambda each: -each[1].size):
        for members, own in parts:
            if members >= set(scope) or math.prod(states[each] for each in members.union(scope)) <= largest:
                members.update(scope)
                own.append((scope, table))
                break
        else:
            parts.append((set(scope), [(scope, table)]))
    return parts


def _sum(scope: Sequence[int], tables: Sequence[Table], states: Sequence[int]) -> Floats:
    total = np.zeros([states[variable] for variable in scope])
    for own, table in tables:
        axes = sorted(range(len(own)), key=lambda axis: scope.index(own[axis]))
        total += table.transpose(axes).reshape([states[variable] if variable in own else 1 for variable in scope])
    return total


def _matched(joints: Sequence[Floats]) -> Sequence[Floats]:
    """Make a split bucket's parts agree on what each state of its variable costs, which is their first axis."""
    if len(joints) == 1:
        return joints
    leasts = [joint.reshape(len(joint), -1).min(axis=1) for joint in joints]
    share = sum(leasts) / len(joints)
    return [(_excess(joint.T, least) + share).T for joint, least in zip(joints, leasts, strict=True)]


def eliminated(core: Core, largest: int, error: float, poll: Callable[[], None]) -> tuple[Costs, bool]:
    """The same costs on the core's states, to be searched against its order; and whether no bucket was split."""
    states = list(map(len, core.kept))
    turn = {variable: at for at, variable in enumerate(core.order)}
    buckets: dict[int, list[Table]] = {variable: [] for variable in core.order}
    for scope, table in core.tables:
        buckets[min(scope, key=turn.__getitem__)].append((scope, table))

    node_start, node, is_exact = starts(states), np.zeros(sum(states)), True
    node[: states[0]] = core.constant
    terms: list[Table] = []
    for variable in core.order:
        poll()
        parts = _split(buckets.pop(variable), states, largest)
        scopes = [tuple(sorted(members, key=turn.__getitem__)) for members, _ in parts]
        joints = _matched([_sum(scope, own, states) for scope, (_, own) in zip(scopes, parts, strict=True)])
        is_exact &= len(parts) == 1
        for scope, joint in zip(scopes, joints, strict=True):
            if len(scope) == 1:
                node[node_start[variable] : node_start[variable + 1]] += joint
            else:
                message = joint.min(axis=0)
                buckets[scope[1]].append((scope[1:], message))
                terms.append((scope, _excess(joint, message)))

    entries = np.concatenate([np.empty(0), *(table.ravel() for _, table in terms)])
    members = [variable for scope, _ in terms for variable in scope]
    flat = terms_of(ints(states), [len(scope) for scope, _ in terms], members, entries)
    return Costs(ints(states), node, flat, error), is_exact
