"""Soft arc consistency: a lower bound that follows a search's decisions at the price of a few tables each.

*Revising* a table moves its variables' own costs into it, and then as much as possible back out, to its earliest
variable first. Costs so flow towards the early variables and meet there, and what all states of a variable must pay
goes to the bound. A state that would take the bound to the cutoff is removed. When nothing flows any more, a variable
that would raise the bound by going first in all of its tables does so (existential consistency, after de Givry and
others).

The tables are never written. What has moved is kept in *cells*, whose old values go on a trail for backtracking.
"""

from typing import NamedTuple

import numpy as np

from solver.methods.auto.depth_first.network import FORBIDDEN, Network, strides_of
from solver.support.arrays import BLOCK_WORK, Ints, MutableInts, group, owners, starts
from solver.support.kernels import fill, helper

# The places in `State.counters`.
CUTOFF, WORK, TRAIL_LENGTH, LEVEL, _CLOCK, LAST_TABLE, _REMOVALS, _IS_UNSETTLED = range(8)
# What has happened to a variable since its tables were revised. The second needs more of them revised.
_DEARER, _SHRUNK = 1, 2
# A variable goes first only if that closes about this share of the gap, or tiny gains could go on for ever.
_LEAST_GAIN = 1 / 1024
# Rough nanoseconds: for a look at a table, for revising one besides its entries, and for each entry.
_LOOK_WORK = 8
_REVISION_WORK = 60
_ENTRY_WORK = 5
# One node can save a cell twice, in propagating and in deciding, and each time takes two numbers.
TRAIL_PER_CELL = 4
# The trail's length besides what one node can need. Memory that is never written costs nothing.
_TRAIL = 1 << 22


class Layout(NamedTuple):
    """A network, indexed for revising. A link is one variable of one table, and a table's links come earliest first.

    The cells are each state's own cost, each variable's number of states, whether each table is spent, what each link
    has moved to each state, and last the bound. A table is spent when all its costs have moved out for good.
    """

    state_start: Ints
    table_start: Ints
    costs: Ints
    link_start: Ints
    variable: Ints
    stride: Ints
    moved_at: Ints
    table: Ints
    member_start: Ints
    member_link: Ints
    """Each variable's links."""
    sweep: Ints
    """The variables, latest first."""
    sizes_at: int
    spent_at: int
    patience: int
    """After this much work at one node, propagation only finishes what must be done."""


class State(NamedTuple):
    """All that propagation changes."""

    counters: MutableInts
    cells: MutableInts
    saved_in: MutableInts
    """The level in which each cell last went on the trail."""
    trail: MutableInts
    """Pairs of a cell and its old value."""
    news: MutableInts
    changed_at: MutableInts
    revised_at: MutableInts
    """By a clock that counts changes, so that a table is revised once for several."""
    is_doubted: MutableInts
    """Whether each variable may have lost its `support`."""
    support: MutableInts
    """A state of each variable that costs nothing, even with all of its tables and neighbours."""
    lent_at: MutableInts
    entries: MutableInts
    totals: MutableInts
    """The entries of one table that are still possible, and their costs."""


def layout_of(network: Network, rank: Ints) -> Layout:
    """Costs will flow towards the variables of low `rank`."""
    count = len(network.states)
    link_start = network.scope_start[count:] - count
    table = owners(link_start)
    links = count + np.lexsort((rank[network.scopes[count:]], table))
    variable = network.scopes[links]
    sizes_at = int(network.table_start[count])
    moved_at = sizes_at + count + len(link_start) - 1 + starts(network.states[variable])
    return Layout(
        network.table_start[: count + 1],
        network.table_start[count:],
        network.costs,
        link_start,
        variable,
        strides_of(network)[links],
        moved_at,
        table,
        *group(variable, count),
        np.argsort(-rank, stable=True),
        sizes_at,
        sizes_at + count,
        BLOCK_WORK,
    )


def state_for(layout: Layout) -> State:
    """Before any propagation: every table is still to be revised."""
    count, table_count = len(layout.sweep), len(layout.link_start) - 1
    cells = np.zeros(layout.moved_at[-1] + 1, dtype=np.int64)
    own = layout.costs[: layout.sizes_at]
    cells[: layout.sizes_at] = own
    cells[layout.sizes_at : layout.spent_at] = np.diff(starts(own < FORBIDDEN)[layout.state_start])
    counters = np.zeros(_IS_UNSETTLED + 1, dtype=np.int64)
    largest = int(np.diff(layout.table_start).max(initial=1))
    return State(
        counters,
        cells,
        np.zeros_like(cells),
        np.empty(_TRAIL + TRAIL_PER_CELL * len(cells), dtype=np.int64),
        np.full(count, _SHRUNK),
        np.full(count, 0),
        np.full(table_count, -1),
        np.full(count, 1),
        np.full(count, 0),
        np.full(count, -1),
        np.full(largest, 0),
        np.full(largest, 0),
    )


@helper
def _write(state: State, cell: int, value: int) -> None:
    if state.saved_in[cell] != state.counters[LEVEL]:
        state.saved_in[cell] = state.counters[LEVEL]
        length = state.counters[TRAIL_LENGTH]
        state.trail[length] = cell
        state.trail[length + 1] = state.cells[cell]
        state.counters[TRAIL_LENGTH] = length + 2
    state.cells[cell] = value


@helper
def undo(state: State, length: int) -> None:
    """Go back to when the trail had this length."""
    for at in range(state.counters[TRAIL_LENGTH] - 2, length - 2, -2):
        state.cells[state.trail[at]] = state.trail[at + 1]
    state.counters[WORK] += state.counters[TRAIL_LENGTH] - length
    state.counters[TRAIL_LENGTH] = length
    state.counters[LEVEL] += 1
    fill(state.news, 0)
    fill(state.is_doubted, 0)


@helper
def _gap(state: State) -> int:
    return int(state.counters[CUTOFF] - state.cells[len(state.cells) - 1])


@helper
def _announce(state: State, variable: int, news: int) -> None:
    state.news[variable] = max(state.news[variable], news)
    state.counters[_CLOCK] += 1
    state.changed_at[variable] = state.counters[_CLOCK]
    state.counters[_IS_UNSETTLED] = 1


@helper
def remove(layout: Layout, state: State, variable: int, place: int) -> None:
    """Rule out the state at this place of the cells."""
    _write(state, place, FORBIDDEN)
    _write(state, layout.sizes_at + variable, state.cells[layout.sizes_at + variable] - 1)
    state.counters[_REMOVALS] += 1
    _announce(state, variable, _SHRUNK)


@helper
def _raise_bound(state: State, gain: int) -> None:
    bound_at = len(state.cells) - 1
    _write(state, bound_at, min(state.cells[bound_at] + gain, FORBIDDEN))
    state.counters[_IS_UNSETTLED] = 1


@helper
def _settle(layout: Layout, state: State, variable: int) -> None:
    """Remove a variable's states that are too dear, and move what all the others pay to the bound."""
    cells, gap = state.cells, _gap(state)
    least = FORBIDDEN
    for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
        if gap <= cells[place] < FORBIDDEN:
            remove(layout, state, variable, place)
        least = min(least, cells[place])
    if least > 0:
        _raise_bound(state, least)
        for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
            if cells[place] < FORBIDDEN:
                _write(state, place, cells[place] - least)


@helper
def _extend(layout: Layout, state: State, link: int, count: int, with_own: bool) -> int:
    """Multiply the `count` listed entries by the states of one more variable, which then varies slowest."""
    cells, entries, totals = state.cells, state.entries, state.totals
    variable = layout.variable[link]
    first = layout.state_start[variable]
    target = count * cells[layout.sizes_at + variable]
    extended = int(target)
    for choice in range(layout.state_start[variable + 1] - first - 1, -1, -1):
        own = cells[first + choice]
        if own < FORBIDDEN:
            shift = own * with_own - cells[layout.moved_at[link] + choice]
            step = choice * layout.stride[link]
            target -= count
            entries[np.uint64(target)] = entries[0] + step  # apart from the loop, which is slow to start
            totals[np.uint64(target)] = totals[0] + shift
            for at in range(np.uint64(1), np.uint64(count)):
                entries[np.uint64(target) + at] = entries[at] + step
                totals[np.uint64(target) + at] = totals[at] + shift
    return extended


@helper
def _set_own(layout: Layout, state: State, link: int, place: int, cost: int) -> bool:
    """Give a state this own cost, moving the difference from the link's table. Returns whether it has got dearer."""
    cells, variable = state.cells, layout.variable[link]
    rise = cost - cells[place]
    if cost >= _gap(state):
        remove(layout, state, variable, place)
        return True
    if rise:
        moved = layout.moved_at[link] + place - layout.state_start[variable]
        _write(state, moved, cells[moved] + rise)
        _write(state, place, cost)
    if rise > 0:
        _announce(state, variable, _DEARER)
    return bool(rise > 0)


@helper
def _least_listed(layout: Layout, state: State, link: int, choice: int, count: int, floor: int) -> int:
    """The least cost of one state with any of the listed entries of its table. None costs less than `floor`."""
    first = layout.table_start[layout.table[link]] + choice * layout.stride[link]
    moved = state.cells[layout.moved_at[link] + choice]
    least = FORBIDDEN
    for at in range(np.uint64(count)):
        least = min(least, layout.costs[np.uint64(first + state.entries[at])] + state.totals[at] - moved)
        if least <= floor:
            break
    state.counters[WORK] += _LOOK_WORK + count
    return least


@helper
def _revise_pair(layout: Layout, state: State, link: int, other: int) -> None:
    """The usual table, of two variables, needs no list of all its entries, and most states soon find a free one."""
    cells = state.cells
    is_open = cells[layout.sizes_at + layout.variable[other]] > 1
    if is_open and cells[layout.sizes_at + layout.variable[link]] == 1:
        link, other, is_open = other, link, False
    has_lent = False
    for turn in range(1 + is_open):
        variable = layout.variable[link]
        first = layout.state_start[variable]
        state.entries[0] = state.totals[0] = 0
        count = _extend(layout, state, other, 1, turn == 0)
        has_risen = False
        for place in range(first, layout.state_start[variable + 1]):
            own = cells[place]
            if own < FORBIDDEN:
                least = _least_listed(layout, state, link, place - first, count, -own if has_lent else 0)
                has_risen |= _set_own(layout, state, link, place, own + least)
        if has_risen:
            _settle(layout, state, variable)
        if _gap(state) <= 0:
            return
        link, other, has_lent = other, link, has_risen


@helper
def _project(layout: Layout, state: State, link: int, run: int, count: int) -> None:
    """Make each state's own cost the least of its listed entries, which come in runs of `run`, and take that off."""
    cells, totals = state.cells, state.totals
    variable = layout.variable[link]
    period = run * cells[layout.sizes_at + variable]
    offset = 0
    has_risen = False
    for place in range(layout.state_start[variable], layout.state_start[variable + 1]):
        if cells[place] >= FORBIDDEN:
            continue
        least = FORBIDDEN
        begin = offset
        while begin < count:
            for at in range(np.uint64(begin), np.uint64(begin + run)):
                least = min(least, totals[at])
            begin += period
        has_risen |= _set_own(layout, state, link, place, least)
        is_removed = cells[place] >= FORBIDDEN
        begin = offset if least else count
        while begin < count:
            for at in range(np.uint64(begin), np.uint64(begin + run)):
                totals[at] = FORBIDDEN if is_removed else totals[at] - least
            begin += period
        offset += run
    if has_risen:
        _settle(layout, state, variable)


@helper
def _revise_wide(layout: Layout, state: State, table: int, leader: int, undecided: int) -> None:
    first, last = layout.link_start[table], layout.link_start[table + 1]
    state.entries[0] = layout.table_start[table]
    state.totals[0] = 0
    count = 1
    for turn in range(first, last):
        count = _extend(layout, state, leader if turn == first else turn - (turn <= leader), count, True)
    for at in range(np.uint64(count)):
        state.totals[at] += layout.costs[np.uint64(state.entries[at])]
    state.counters[WORK] += _REVISION_WORK + _ENTRY_WORK * count * max(undecided, 1)
    run = 1
    for turn in range(first, last):
        link = leader if turn == first else turn - (turn <= leader)
        size = state.cells[layout.sizes_at + layout.variable[link]]
        if (size > 1 or not undecided) and _gap(state) > 0:
            _project(layout, state, link, run, count)
        run *= size


@helper
def _revise(layout: Layout, state: State, table: int, leader: int) -> None:
    """Revise a table, for the link `leader` first and then for the others in order."""
    first, last = layout.link_start[table], layout.link_start[table + 1]
    state.counters[LAST_TABLE] = table
    state.counters[WORK] += _REVISION_WORK
    removals = state.counters[_REMOVALS]
    undecided = 0
    for link in range(first, last):
        undecided += state.cells[layout.sizes_at + layout.variable[link]] > 1
    if last - first == 2:
        _revise_pair(layout, state, leader, first + last - 1 - leader)
    else:
        _revise_wide(layout, state, table, leader, undecided)
    if undecided <= 1:
        _write(state, layout.spent_at + table, 1)
    if leader == first and removals == state.counters[_REMOVALS]:
        state.revised_at[table] = state.counters[_CLOCK]


@helper
def _least_with(layout: Layout, state: State, link: int, choice: int) -> int:
    """The least that a table adds to one state, with the own costs of the variables that no other has just counted."""
    table, clock = layout.table[link], state.counters[_CLOCK]
    state.entries[0] = state.totals[0] = 0
    count = 1
    for other in range(layout.link_start[table], layout.link_start[table + 1]):
        if other != link:
            count = _extend(layout, state, other, count, state.lent_at[layout.variable[other]] != clock)
            state.lent_at[layout.variable[other]] = clock
    state.counters[WORK] += _LOOK_WORK + _ENTRY_WORK * count
    return _least_listed(layout, state, link, choice, count, 0)


@helper
def _is_supported(layout: Layout, state: State, variable: int) -> bool:
    """Whether some state costs next to nothing with all of the variable's tables. The last such is tried first."""
    first = layout.state_start[variable]
    count = layout.state_start[variable + 1] - first
    enough = 1 + int(_LEAST_GAIN * _gap(state))
    choice = state.support[variable]
    for _ in range(count):
        total = state.cells[first + choice]
        state.counters[_CLOCK] += 1
        for link in layout.member_link[layout.member_start[variable] : layout.member_start[variable + 1]]:
            if total >= enough:
                break
            if not state.cells[layout.spent_at + layout.table[link]]:
                total += _least_with(layout, state, link, choice)
        if total < enough:
            state.support[variable] = choice
            return True
        choice = choice + 1 if choice + 1 < count else 0
    return False


@helper
def _revise_around(layout: Layout, state: State, variable: int, goes_first: bool) -> None:
    """Revise the tables that a variable's news concern, or all of them with this variable first."""
    news, changed_at = state.news[variable], state.changed_at[variable]
    state.news[variable] = 0
    state.is_doubted[variable] = 1
    for link in layout.member_link[layout.member_start[variable] : layout.member_start[variable + 1]]:
        table = layout.table[link]
        state.counters[WORK] += _LOOK_WORK
        if state.cells[layout.spent_at + table]:
            continue
        if _gap(state) <= 0:
            return
        for other in layout.variable[layout.link_start[table] : layout.link_start[table + 1]]:
            state.is_doubted[other] = 1
        is_concerned = news == _SHRUNK or link != layout.link_start[table]
        if goes_first or (is_concerned and state.revised_at[table] < changed_at):
            _revise(layout, state, table, link if goes_first else layout.link_start[table])


@helper
def propagate(layout: Layout, state: State) -> bool:
    """Whether the bound stays under the cutoff."""
    until = state.counters[WORK] + layout.patience
    seeks_support = False
    while True:
        state.counters[_IS_UNSETTLED] = 0
        state.counters[WORK] += 2 * layout.sizes_at
        for variable in layout.sweep:
            if _gap(state) > 0:
                _settle(layout, state, variable)
        is_hurried = state.counters[WORK] >= until
        for variable in layout.sweep:
            if _gap(state) <= 0:
                return False
            has_news = state.news[variable] > (_DEARER if is_hurried else 0)
            goes_first = False
            if seeks_support and not has_news and state.is_doubted[variable]:
                state.is_doubted[variable] = 0
                is_undecided = state.cells[layout.sizes_at + variable] > 1
                goes_first = is_undecided and not _is_supported(layout, state, variable)
            if has_news or goes_first:
                _revise_around(layout, state, variable, goes_first)
        if _gap(state) <= 0:
            return False
        is_settled = not state.counters[_IS_UNSETTLED]
        if is_settled and (seeks_support or is_hurried):
            return True
        seeks_support = is_settled
