"""A close look at one variable, edge or cluster."""

import itertools

import numpy as np

from explorer.drawing.numbers import short
from explorer.drawing.style import counted
from explorer.runs import editing
from explorer.runs.fractions import joint_shares
from explorer.runs.naming import typed_variable
from explorer.runs.open_model import OpenModel
from explorer.runs.relaxing import Relaxed
from explorer.runs.table_edits import table_on
from explorer.views.asking import what_if
from explorer.views.edge_tables import edge_tables, fixed_edge_tables, in_use, percent, states_to_show
from explorer.views.markup import Html, button, field, form, joined, menu, note, row, submit, table, tag
from explorer.views.narration import names
from explorer.views.relaxation import solution
from explorer.views.tab import Action, Request
from explorer.views.viewing import Selection, selected
from solver import InputError, Options
from solver.support.arrays import ints

_LISTED = 12
_NEIGHBOURS_LISTED = 40
_ENTRIES_SHOWN = 16
_FACTORS_SHOWN = 3
_ABOUT_RULED_OUT = " At -∞ the solver has set a state aside, as forbidden or as no better than what it has."
_ABOUT_BELIEFS = "Close beliefs do not mean a close call: a change of state can cost far more than their difference."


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
    original = table_on(model, pair)
    if original is None:
        return tag("p", "The model has no table on just these two, and the search has no edge between them now.")
    return joined(fixed_edge_tables(model, pair, original, shares), _about_shares(relaxed))


def _states(opened: OpenModel, variable: int, can_ask: bool) -> Html:
    best, relaxed = opened.history.current.incumbent, solution(opened)
    beliefs = opened.history.engine.beliefs.of_variable(variable)
    shares = relaxed.marginals.of_variable(variable) if relaxed.marginals else None
    decoded = [int(best.assignment[variable])] if best else []
    states = states_to_show(beliefs, [*decoded, *in_use(shares)])
    can_ask = can_ask and opened.is_optimal and variable not in opened.model.evidence
    rows = [
        row(
            opened.model.state_name(variable, state),
            "–" if shares is None else percent(shares[state]),
            short(beliefs[state]),
            "in the best assignment" if state in decoded else what_if.offer(opened, variable, state) if can_ask else "",
        )
        for state in states
    ]
    return joined(
        table(("State", "Relaxation's share", "Belief b", ""), rows),
        note(f"The best {len(states)} of {len(beliefs)} states.") if len(states) < len(beliefs) else None,
        what_if.choice_of_state(opened, variable) if can_ask and len(states) < len(beliefs) else None,
        note(_ABOUT_BELIEFS, _ABOUT_RULED_OUT if np.isinf(beliefs[states]).any() else None),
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


def _variable(opened: OpenModel, options: Options, variable: int, can_ask: bool) -> Html:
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
        _states(opened, variable, can_ask),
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


def inspector(opened: OpenModel, options: Options, *, can_ask: bool = False) -> Html | None:
    """The card for whatever is selected. In a tab that `can_ask`, a variable's other states can be forced."""
    chosen = selected(opened)
    if not chosen:
        return None
    factors = opened.wishes.within(ints(chosen), len(chosen)).tolist() if len(chosen) > 2 else []
    if len(chosen) == 1:
        kind, body = "Variable", _variable(opened, options, chosen[0], can_ask)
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
    opened.keep(Selection((typed_variable(opened.model, request.text("variable")),)))


def _observe(opened: OpenModel, request: Request) -> None:
    variable, state = opened.model.find(request.number()), request.text("state")
    seen = Request([state]).number() if state else None
    if seen != opened.model.evidence.get(variable):
        change = f"the evidence on {opened.model.name(variable)}"
        opened.change_model(editing.observe(opened.model, variable, seen), change)


EDITS = frozenset({"observe"})
ACTIONS: dict[str, Action] = {"select": select, "factor": _select_factor, "find": _find, "observe": _observe}
