"""The pane Tables: the selected variable or table, with a field for everything that can be changed."""

import math

import numpy as np

from explorer.drawing import quantity
from explorer.drawing.states import fill_of
from explorer.runs import editing, table_edits
from explorer.runs.editing import Scope
from explorer.runs.open_model import OpenModel
from explorer.runs.wishes import strength
from explorer.views import narration
from explorer.views.markup import (
    Html,
    button,
    edited_field,
    fold,
    form,
    joined,
    menu,
    note,
    row,
    strong,
    submit,
    table,
    tag,
)
from explorer.views.table_grid import FORBIDDEN, grid, score_text
from explorer.views.viewing import selected
from solver import Model
from solver.model.patterns import Pattern
from solver.support.arrays import Floats

_PRESETS: dict[Pattern, tuple[str, str]] = {
    "alike": ("Alike", "It wants all its variables in the same state"),
    "opposed": ("Opposed", "It wants its variables not all in the same state"),
    "even": ("Even parity", "It wants the states, counted from 0, to add up to an even number"),
    "odd": ("Odd parity", "It wants the states, counted from 0, to add up to an odd number"),
}
_HOW_TO_DRAW = (
    ("Add a variable", "click an empty spot", "N"),
    ("Join two", "drag one onto the other", "J on each"),
    ("Move one", "drag it to an empty spot", "arrows"),
    ("Type into one", "click the variable or the edge", "Tab to it, E"),
    ("A table on three", "drag a variable onto the middle of an edge", ""),
    ("Remove", "select it, then Remove", "Delete"),
)


def pane(opened: OpenModel) -> Html:
    """The card of what is selected, over the list of gestures."""
    model, scope = opened.model, selected(opened)
    card = None
    if len(scope) == 1:
        card = _variable_card(model, scope[0])
    elif scope and (scores := table_edits.table_on(model, scope)) is not None:
        card = _table_card(model, scope, scores)
    gestures = table(("To", "With a pointer or a finger", "Keys"), (row(*each) for each in _HOW_TO_DRAW), "gestures")
    hint = None if card else tag("p", "Click a variable or an edge to change it.")
    return joined(card, hint, fold("How to draw", gestures, is_open=True))


def _words(scope: Scope) -> str:
    return " ".join(map(str, scope))


def _score_field(scope: Scope, scores: Floats, entry: int, label: str) -> Html:
    look = "score.forbidden" if scores.flat[entry] == -np.inf else "score"
    return edited_field(f"score {entry} {_words(scope)}", f"Score of {label}", score_text(scores.flat[entry]), look)


def _about_scores() -> Html:
    return note(
        "The solver looks for the highest total score. ",
        None if quantity.is_score() else "The readings give that total in the model's own quantity. ",
        "Type ",
        strong("x"),
        f" to forbid an entry ({FORBIDDEN}).",
    )


def _variable_menu(model: Model, action: str, label: str, verb: str, offered: list[int]) -> Html | None:
    """It has a button, because in some browsers the arrow keys would choose each entry that they pass."""
    choices = {str(variable): model.name(variable) for variable in offered}
    return form(action, menu("variable", label, choices, "", key=verb), submit(verb)) if offered else None


def _variable_card(model: Model, variable: int) -> Html:
    name, count = model.name(variable), int(model.states[variable])
    own_states = editing.state_names_of(model, variable)
    is_shared = all(editing.state_names_of(model, other) == own_states for other in range(model.variable_count))
    counter = tag(
        "span.counter",
        button("−", f"state-count {variable} fewer", aria_label="One state fewer", disabled=count == 1),
        edited_field(f"state-count {variable}", "Number of states", str(count), "score"),
        button("+", f"state-count {variable} more", aria_label="One state more"),
    )
    evidence = {"": "not observed"} | {str(state): f"observed as {each}" for state, each in enumerate(own_states)}
    return tag(
        "section.card.editing",
        tag(
            "div.row",
            tag("label", strong("Variable"), edited_field(f"rename {variable}", "Name of the variable", name, "name")),
            tag("span.spacer"),
            tag("span", "States"),
            counter,
        ),
        _states(model, variable),
        None if is_shared else tag("p", button("Give every variable these states", f"states-like {variable}", "link")),
        _about_scores(),
        _tables_of(model, variable),
        form(
            f"observe {variable}", menu("state", "Evidence", evidence, str(model.evidence.get(variable, ""))), live=True
        ),
        data_reveal=f"variable {variable}",
    )


def _states(model: Model, variable: int) -> Html:
    if model.states[variable] > editing.MOST_TYPED_STATES:
        return note("Text has the names and scores of so many states.")
    scope = (variable,)
    scores = table_edits.existing_table(model, scope)
    rows = [
        row(
            joined(
                tag("i.swatch.state", style=f"background:{fill_of(state)}"),
                edited_field(f"rename-state {variable} {state}", f"Name of state {state + 1}", name, "name"),
            ),
            _score_field(scope, scores, state, f"{model.name(variable)} = {name}"),
        )
        for state, name in enumerate(editing.state_names_of(model, variable))
    ]
    presets = _reshaping(scope, scores) if strength(scores) else None
    return tag("div.row.own-table", table(("State", "Its own score"), rows), tag("div.presets", presets))


def _tables_of(model: Model, variable: int) -> Html:
    scopes = [scope for scope in table_edits.scopes_of(model) if variable in scope and len(scope) > 1]
    links = [button(narration.names(model, scope), f"select {_words(scope)}", "link") for scope in scopes]
    joined_to = {other for scope in scopes if len(scope) == 2 for other in scope}
    others = [other for other in range(model.variable_count) if other != variable and other not in joined_to]
    return joined(
        tag("div.row.links", "Its tables:", links) if links else None,
        _variable_menu(model, f"join {variable}", "Join it to", "Join", others),
    )


def _reshaping(scope: Scope, scores: Floats) -> Html:
    words, is_hard = _words(scope), strength(scores) == math.inf
    return joined(
        button("Forbid the rest", f"forbid {words}", title="Allow only its best entries", disabled=is_hard),
        button("Flip", f"flip {words}", title="Make its best entries its worst", data_key="flip", data_once=True),
    )


def _table_card(model: Model, scope: Scope, scores: Floats) -> Html:
    words, followed = _words(scope), editing.patterns_of(scores)
    presets = [
        button(label, f"preset {pattern} {words}", title=hint, aria_pressed=str([pattern] == followed[:1]).lower())
        for pattern, (label, hint) in _PRESETS.items()
    ]
    amount = "∞" if strength(scores) == math.inf else score_text(strength(scores))
    reweighting = edited_field(f"reweight {words}", "Strength", amount, "score")
    others = [other for other in range(model.variable_count) if other not in scope]
    return tag(
        "section.card.editing",
        tag("h3", f"Table on {narration.names(model, scope)}"),
        tag("div.row.presets", presets),
        grid(model, scope, scores, lambda entry, label: tag("td", _score_field(scope, scores, entry, label))),
        _about_scores(),
        tag(
            "div.row",
            tag("label", tag("span.explained", "Strength", title="Its best score minus its worst"), reweighting),
            _reshaping(scope, scores),
        ),
        _variable_menu(model, f"widen {words}", "One more variable", "Add", others),
        data_reveal=f"table {words}",
    )
