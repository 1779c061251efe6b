"""A close look at one variable, edge or cluster."""

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.drawing.numbers import short, signed
from explorer.drawing.projection_figure import partition_name
from explorer.drawing.style import counted
from explorer.runs import editing
from explorer.runs.fractions import joint_shares
from explorer.runs.open_model import OpenModel
from explorer.runs.relaxing import Relaxed
from explorer.views.markup import (
    Html,
    button,
    field,
    form,
    formula,
    joined,
    menu,
    note,
    row,
    strong,
    submit,
    table,
    tag,
)
from explorer.views.narration import names
from explorer.views.relaxation import solution
from explorer.views.tab import Action, Request
from explorer.views.viewing import Selection, selected
from solver import InputError, Model, Options
from solver.inspection import Beliefs
from solver.support.arrays import Floats, ints

Entry = tuple[int, int]
_STATES_SHOWN = 5
_LISTED = 12
_NEIGHBOURS_LISTED = 40
_ENTRIES_SHOWN = 16
_FACTORS_SHOWN = 3
# A smaller share is written as 0%.
_LEAST_SHARE = 0.005
_SHARES = "Relaxation's shares"


def entries_of_s(beliefs: Floats, rows: Sequence[int], columns: Sequence[int]) -> tuple[Entry, Entry]:
    """The best entry with the two partitions alike, and the best with them opposed (Eq. 10)."""
    same = np.equal.outer(np.isin(range(beliefs.shape[0]), rows), np.isin(range(beliefs.shape[1]), columns))
    agree, differ = (int(np.flatnonzero(part)[beliefs[part].argmax()]) for part in (same, ~same))
    return divmod(agree, beliefs.shape[1]), divmod(differ, beliefs.shape[1])


def _states_to_show(scores: Floats, needed: Collection[int]) -> list[int]:
    ranked = dict.fromkeys([*needed, *np.argsort(-scores, kind="stable").tolist()])
    return sorted(list(ranked)[:_STATES_SHOWN])


def _percent(share: float) -> str:
    return f"{share:.0%}"


class _Excerpt(NamedTuple):
    """The rows and the columns that are shown of an edge's tables."""

    model: Model
    pair: Sequence[int]
    rows: list[int]
    columns: list[int]

    def matrix(
        self, title: str, values: Floats, written: Callable[[float], str] = short, marks: Mapping[Entry, str] = {}
    ) -> Html:
        (a, b), name = self.pair, self.model.state_name
        head = tag("tr", tag("th"), [tag("th", name(b, y)) for y in self.columns])
        body = [
            tag(
                "tr",
                tag("th", name(a, x)),
                [tag(f"td.{marks.get((x, y), '')}", written(values[x, y])) for y in self.columns],
            )
            for x in self.rows
        ]
        return tag("table.matrix", tag("caption", title), head, body)

    def explained(self) -> str:
        (a, b), states = self.pair, self.model.states
        is_cut = states[a] * states[b] > len(self.rows) * len(self.columns)
        cut = f"The best few of {states[a]} × {states[b]} are shown. " if is_cut else ""
        return f"Rows are states of {self.model.name(a)}, columns of {self.model.name(b)}. {cut}"


def _in_use(shares: Floats | None, axis: int = 0) -> list[int]:
    """The states along this axis that have a share, the largest first."""
    if shares is None:
        return []
    own = shares if shares.ndim == 1 else shares.sum(axis=1 - axis)
    return [state for state in np.argsort(-own, kind="stable").tolist() if own[state] >= _LEAST_SHARE]


def edge_tables(
    model: Model, beliefs: Beliefs, pair: Sequence[int], sides: Sequence[Sequence[int]], shares: Floats | None = None
) -> Html:
    """An edge's own table beside the relaxation's `shares` and its beliefs, and Eq. 10 worked out on those."""
    a, b = pair
    current, original = beliefs.of_pair(a, b), editing.pair_table(model, a, b)
    if not sides:
        best = divmod(int(current.argmax()), current.shape[1])
        sides = [(1,) if count == 2 else (state,) for count, state in zip(current.shape, best, strict=True)]
    alike, opposed = entries_of_s(current, *sides)
    rows, columns = (
        _states_to_show(current.max(axis=1 - axis), (alike[axis], opposed[axis], *_in_use(shares, axis)))
        for axis in (0, 1)
    )
    excerpt = _Excerpt(model, pair, rows, columns)
    same, different = float(current[alike]), float(current[opposed])
    ends = " and ".join(partition_name(model, *end) for end in zip(pair, sides, strict=True))
    s = strong(signed(0.0 if same == different else same - different))
    return joined(
        tag(
            "div.matrices",
            None if original is None else excerpt.matrix("Original table θ", original),
            None if shares is None else excerpt.matrix(_SHARES, shares, _percent),
            excerpt.matrix("Beliefs b now", current, marks={alike: "agrees", opposed: "differs"}),
        ),
        note(
            excerpt.explained(),
            "The model has no table on just this pair: the edge belongs to a cluster." if original is None else None,
        ),
        formula(
            joined("s = ", tag("span.agrees", short(same)), " − ", tag("span.differs", short(different)), " = ", s)
        ),
        note(f"The best belief with {ends} alike (solid box), minus the best with them opposed (dashed box)."),
    )


def _about_shares(relaxed: Relaxed) -> Html | None:
    """Why there are no shares, or why they may change."""
    if relaxed.marginals is None:
        none = relaxed.failure or "The relaxation has no solution, so there are no shares."
        return note(none if relaxed.finished else "Solving the relaxation, for its shares…")
    return None if relaxed.marginals.converged else note("The relaxation has not converged, so its shares may be off.")


def _edge(opened: OpenModel, pair: tuple[int, ...]) -> Html:
    model, beliefs, relaxed = opened.model, opened.history.engine.beliefs, solution(opened)
    shares = joint_shares(relaxed.marginals, pair) if relaxed.marginals else None
    if beliefs.edge_between(*pair) is not None:
        return joined(edge_tables(model, beliefs, pair, opened.state(Selection).sides, shares), _about_shares(relaxed))
    original = editing.pair_table(model, *pair)
    if original is None:
        return tag("p", "The model has no table on just these two, and the search has no edge between them now.")
    rows, columns = (_states_to_show(original.max(axis=1 - axis), _in_use(shares, axis)) for axis in (0, 1))
    excerpt = _Excerpt(model, pair, rows, columns)
    return joined(
        tag(
            "div.matrices",
            excerpt.matrix("Original table θ", original),
            None if shares is None else excerpt.matrix(_SHARES, shares, _percent),
        ),
        note(excerpt.explained(), "One end is fixed, so the table counts towards the other end's beliefs."),
        _about_shares(relaxed),
    )


def _states(opened: OpenModel, variable: int) -> Html:
    best, relaxed = opened.history.current.incumbent, solution(opened)
    beliefs = opened.history.engine.beliefs.of_variable(variable)
    shares = relaxed.marginals.of_variable(variable) if relaxed.marginals else None
    decoded = [int(best.assignment[variable])] if best else []
    states = _states_to_show(beliefs, [*decoded, *_in_use(shares)])
    rows = [
        row(
            opened.model.state_name(variable, state),
            "–" if shares is None else _percent(shares[state]),
            short(beliefs[state]),
            "in the best assignment" if state in decoded else "",
        )
        for state in states
    ]
    return joined(
        table(("State", "Relaxation's share", "Belief b", ""), rows),
        note(f"The best {len(states)} of {len(beliefs)} states.") if len(states) < len(beliefs) else None,
        _about_shares(relaxed),
    )


def _partitions(opened: OpenModel, options: Options, variable: int) -> Html | None:
    """A binary variable has only the obvious one."""
    if opened.model.states[variable] <= 2:
        return None
    partitions = opened.history.engine.searcher.cycles(options).projection.partitions
    sides = [
        ",".join(opened.model.state_name(variable, state) for state in partitions.side(node))
        for node in np.flatnonzero(partitions.variable == variable).tolist()
    ]
    return tag(
        "p",
        "Partitions, each against the other states: " if sides else "It has one possible state, so no partition.",
        " ".join(f"{{{side}}}" for side in sides[-_LISTED:]),
        f" and {len(sides) - _LISTED} more" if len(sides) > _LISTED else None,
    )


def _variable(opened: OpenModel, options: Options, variable: int) -> Html:
    model = opened.model
    start, other, _ = opened.history.engine.beliefs.neighbours
    added = other[start[variable] : start[variable + 1]]
    neighbours = np.union1d(opened.layout.structure.neighbours(variable), added).tolist()
    links = [
        joined(button(model.name(each), f"select {variable} {each}", "link"), " ")
        for each in neighbours[:_NEIGHBOURS_LISTED]
    ]
    observed = model.evidence.get(variable)
    evidence = {
        str(state): f"observed as {model.state_name(variable, state)}" for state in range(model.states[variable])
    }
    return joined(
        _states(opened, variable),
        _partitions(opened, options, variable),
        tag(
            "p",
            counted(len(neighbours), "edge"),
            ", to " if links else ".",
            links,
            "…" if len(neighbours) > len(links) else None,
        ),
        form(
            f"observe {variable}",
            menu("state", "Evidence", {"": "not observed", **evidence}, "" if observed is None else str(observed)),
            submit("Apply"),
        ),
    )


def _factor_table(opened: OpenModel, factor: int) -> Html:
    """A table on three or more variables, one row for each combination of states."""
    model, best = opened.model, opened.history.current.incumbent
    scope, entries = opened.wishes.scope(factor), opened.wishes.table(factor)
    chosen = int(np.ravel_multi_index(tuple(best.assignment[scope]), entries.shape)) if best else None
    shown = list(range(entries.size))
    if entries.size > _ENTRIES_SHOWN:
        ranked = np.argsort(-entries, axis=None, kind="stable")[:_ENTRIES_SHOWN].tolist()
        shown = ranked if chosen is None or chosen in ranked else [*ranked[:-1], chosen]
    rows = []
    for entry in shown:
        states = map(model.state_name, scope, map(int, np.unravel_index(entry, entries.shape)))
        score = float(entries.flat[entry])
        rows.append(
            row(*states, "forbidden" if score == -np.inf else short(score), look="lit" if entry == chosen else "")
        )
    return joined(
        table((*map(model.name, scope), "Score"), rows, "factor"),
        note(
            f"The best {len(shown)} of {entries.size:,} combinations. " if entries.size > len(shown) else None,
            "The marked row is the best assignment's." if best else None,
        ),
    )


def _cluster(opened: OpenModel, variables: tuple[int, ...]) -> Html:
    steps = (moment.step for moment in opened.history.current.lineage())
    added = next((step.iteration for step in steps if tuple(sorted(variables)) in step.clusters), None)
    links = [
        button(names(opened.model, pair), f"select {pair[0]} {pair[1]}", "link")
        for pair in itertools.islice(itertools.combinations(variables, 2), _LISTED)
    ]
    return joined(
        tag(
            "p",
            "A cluster holds its edges to one joint assignment. ",
            "No step up to this iteration has added this one."
            if added is None
            else f"This one was added in iteration {added}.",
        ),
        tag("p", "Edges: ", links[0], [joined(", ", link) for link in links[1:]]),
    )


def inspector(opened: OpenModel, options: Options) -> Html | None:
    """The card for whatever is selected."""
    chosen = selected(opened)
    if not chosen:
        return None
    factors = opened.wishes.within(ints(chosen), len(chosen)).tolist() if len(chosen) > 2 else []
    if len(chosen) == 1:
        kind, body = "Variable", _variable(opened, options, chosen[0])
    elif factors:
        kind, body = "Table on", joined(_factor_table(opened, factor) for factor in factors[:_FACTORS_SHOWN])
    elif len(chosen) > 2:
        kind, body = "Cluster", _cluster(opened, chosen)
    else:
        kind, body = "Edge", _edge(opened, chosen)
    title = tag("h3", f"{kind} {names(opened.model, chosen)}", button("Close", "select", "link"))
    return tag("section.card", title, body, data_reveal=str(chosen))


def gives_shares(opened: OpenModel) -> bool:
    """Whether the card needs the relaxation's solution."""
    return len(selected(opened)) in (1, 2)


def finder() -> Html:
    """The box that finds a variable."""
    return form("find", field("variable", "Find a variable", hint="name or number", size=14), submit("Find"))


def select(opened: OpenModel, request: Request) -> None:
    """Select variables, each written `number` or `number:state,state`. With none, clear the selection."""
    ends = [word.partition(":") for word in request.words]
    variables = tuple(opened.model.find(Request([number]).number()) for number, _, _ in ends)
    sides = tuple(tuple(Request([state]).number() for state in side.split(",")) for _, _, side in ends if side)
    proper = [
        0 < len(set(side)) < opened.model.states[variable] > max(side)
        for variable, side in zip(variables, sides, strict=False)
    ]
    if len(set(variables)) < len(variables) or not all(proper):
        raise InputError("that is no longer in the picture")
    opened.keep(Selection(variables, sides if len(sides) == len(variables) else ()))


def _select_factor(opened: OpenModel, request: Request) -> None:
    if request.number() >= opened.model.factor_count:
        raise InputError("that is no longer in the picture")
    opened.keep(Selection(tuple(opened.wishes.scope(request.number()))))


def _find(opened: OpenModel, request: Request) -> None:
    opened.keep(Selection((opened.model.find(request.text("variable")),)))


def _observe(opened: OpenModel, request: Request) -> None:
    variable, state = opened.model.find(request.number()), request.text("state")
    seen = Request([state]).number() if state else None
    if seen != opened.model.evidence.get(variable):
        change = f"the evidence on {opened.model.name(variable)}"
        opened.change_model(editing.observe(opened.model, variable, seen), change)


EDITS = frozenset({"observe"})
ACTIONS: dict[str, Action] = {"select": select, "factor": _select_factor, "find": _find, "observe": _observe}
