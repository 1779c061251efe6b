"""A close look at one variable, edge or cluster."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from explorer.drawing.numbers import short, signed
from explorer.drawing.projection_figure import partition_name
from explorer.drawing.style import counted
from explorer.runs import editing
from explorer.runs.open_model import OpenModel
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


def entries_of_s(beliefs: Floats, rows: Sequence[int], columns: Sequence[int]) -> tuple[Entry, Entry]:
    """The best entry where the two partitions agree, and the best where they differ (Eq. 10)."""
    same = np.equal.outer(np.isin(range(beliefs.shape[0]), rows), np.isin(range(beliefs.shape[1]), columns))
    agree, differ = (int(np.flatnonzero(part)[beliefs[part].argmax()]) for part in (same, ~same))
    return divmod(agree, beliefs.shape[1]), divmod(differ, beliefs.shape[1])


def _states_to_show(scores: Floats, needed: Collection[int]) -> list[int]:
    ranked = dict.fromkeys([*needed, *np.argsort(-scores, kind="stable").tolist()])
    return sorted(list(ranked)[:_STATES_SHOWN])


def _matrix(title: str, values: Floats, rows: list[int], columns: list[int], marks: dict[Entry, str]) -> Html:
    head = tag("tr", tag("th"), [tag("th", str(column)) for column in columns])
    body = [
        tag("tr", tag("th", str(x)), [tag(f"td.{marks.get((x, y), '')}", short(values[x, y])) for y in columns])
        for x in rows
    ]
    return tag("table.matrix", tag("caption", title), head, body)


def edge_tables(model: Model, beliefs: Beliefs, pair: Sequence[int], sides: Sequence[Sequence[int]]) -> Html:
    """An edge's original table beside its beliefs, and Eq. 10 worked out on them."""
    a, b = pair
    current, original = beliefs.of_pair(a, b), editing.pair_table(model, a, b)
    if not sides:
        best = divmod(int(current.argmax()), current.shape[1])
        sides = [(1,) if count == 2 else (state,) for count, state in zip(current.shape, best, strict=True)]
    agree, differ = entries_of_s(current, *sides)
    rows = _states_to_show(current.max(axis=1), (agree[0], differ[0]))
    columns = _states_to_show(current.max(axis=0), (agree[1], differ[1]))
    is_cut = current.size > len(rows) * len(columns)
    same, different = float(current[agree]), float(current[differ])
    ends = " and ".join(partition_name(model, *end) for end in zip(pair, sides, strict=True))
    s = strong(signed(0.0 if same == different else same - different))
    return joined(
        formula(
            joined("s = ", tag("span.agrees", short(same)), " − ", tag("span.differs", short(different)), " = ", s)
        ),
        note(f"The best belief where {ends} agree (solid box), minus the best where they differ (dashed box)."),
        tag(
            "div.matrices",
            _matrix("Beliefs b now", current, rows, columns, {agree: "agrees", differ: "differs"}),
            None if original is None else _matrix("Original table θ", original, rows, columns, {}),
        ),
        note(
            f"Rows are states of {model.name(a)}, columns of {model.name(b)}. ",
            f"The best few of {current.shape[0]} × {current.shape[1]} are shown. " if is_cut else None,
            "The model has no table on just this pair: the edge belongs to a cluster." if original is None else None,
        ),
    )


def _variable(opened: OpenModel, options: Options, variable: int) -> Html:
    model, engine, best = opened.model, opened.history.engine, opened.history.current.incumbent
    beliefs = engine.beliefs.of_variable(variable)
    decoded = int(best.assignment[variable]) if best else None
    states = _states_to_show(beliefs, [] if decoded is None else [decoded])
    partitions = engine.searcher.cycles(options).projection.partitions
    sides = [
        ",".join(map(str, partitions.side(node))) for node in np.flatnonzero(partitions.variable == variable).tolist()
    ]
    start, other, _ = engine.beliefs.neighbours
    neighbours = other[start[variable] : start[variable + 1]].tolist()
    observed = model.evidence.get(variable)
    evidence = {"": "not observed", **{str(state): f"observed in state {state}" for state in range(len(beliefs))}}
    return joined(
        table(
            ("State", "Belief b", ""),
            [
                row(
                    model.state_name(variable, state),
                    short(beliefs[state]),
                    "in the best assignment" if state == decoded else "",
                )
                for state in states
            ],
        ),
        note(f"The best {len(states)} of {len(beliefs)} states.") if len(states) < len(beliefs) else None,
        tag(
            "p",
            "Partitions, each against the other states: " if sides else "It has one possible state, so no partition.",
            " ".join(f"{{{side}}}" for side in sides[-_LISTED:]),
            f" and {len(sides) - _LISTED} more" if len(sides) > _LISTED else None,
        ),
        tag(
            "p",
            f"{counted(len(neighbours), 'edge')}, to ",
            [
                joined(button(model.name(each), f"select {variable} {each}", "link"), " ")
                for each in neighbours[:_NEIGHBOURS_LISTED]
            ],
            "…" if len(neighbours) > _NEIGHBOURS_LISTED else None,
        ),
        form(
            f"observe {variable}",
            menu("state", "Evidence", evidence, "" if observed is None else str(observed)),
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
            "A cluster makes its edges agree on one joint assignment. ",
            None if added is None else f"This one was added in iteration {added}.",
        ),
        tag("p", "Edges: ", links[0], [joined(", ", link) for link in links[1:]]),
    )


def inspector(opened: OpenModel, options: Options) -> Html | None:
    """The card for whatever is selected."""
    chosen, beliefs = selected(opened), opened.history.engine.beliefs
    if not chosen:
        return None
    factors = opened.wishes.within(ints(chosen), len(chosen)).tolist() if len(chosen) > 2 else []
    if len(chosen) == 1:
        kind, body = "Variable", _variable(opened, options, chosen[0])
    elif factors:
        kind, body = "Table on", joined(_factor_table(opened, factor) for factor in factors[:_FACTORS_SHOWN])
    elif len(chosen) > 2:
        kind, body = "Cluster", _cluster(opened, chosen)
    elif beliefs.edge_between(*chosen) is None:
        kind, body = "Edge", tag("p", "These two variables share no edge at this iteration.")
    else:
        kind, body = "Edge", edge_tables(opened.model, beliefs, chosen, opened.state(Selection).sides)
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
