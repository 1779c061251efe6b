"""The editor's actions on variables and tables."""

import math
from collections.abc import Callable

import numpy as np

from explorer.drawing.style import counted
from explorer.runs import editing, table_edits
from explorer.runs.editing import Scope
from explorer.runs.open_model import OpenModel
from explorer.runs.parameters import whole_number
from explorer.runs.wishes import strength
from explorer.views import narration
from explorer.views.editor.desk import Desk, apply, corners_of, drawn_model, require_editable
from explorer.views.editor.writing import Draft, has_a_mistake
from explorer.views.tab import Action, Request
from explorer.views.table_grid import score_text, typed_score
from explorer.views.viewing import Selection, selected
from solver import InputError, Model
from solver.model.limits import MAX_STATES
from solver.model.patterns import PATTERNS
from solver.support.arrays import Floats

# Variables go on a grid of this pitch, so that rows come out straight.
_PITCH = 0.2
# A click this near to a variable was meant for it, as the second of a double click is.
_TOO_NEAR = 0.3
_FARTHEST = 1e4


def _scope(model: Model, request: Request, first: int = 0) -> Scope:
    """The variables that an action names, from its word number `first` on."""
    scope = tuple(model.find(request.number(at)) for at in range(first, max(len(request.words), first + 1)))
    if len(set(scope)) < len(scope):
        raise InputError("a table needs different variables")
    return scope


def _chosen(model: Model, request: Request) -> int:
    return model.find(Request([request.text("variable")]).number())


def _change(opened: OpenModel, changed: Model, doing: str, scope: Scope) -> None:
    """`doing` has `{}` for the names of the `scope`, which is then selected."""
    apply(opened, changed, doing.format(narration.names(changed, scope)))
    opened.keep(Selection(scope))


def _on_the_grid(point: Floats) -> Floats:
    return np.round(np.round(point / _PITCH) * _PITCH, 2)


def _point(request: Request) -> Floats:
    try:
        point = np.array([float(request.text(axis)) for axis in "xy"])
    except ValueError:
        raise InputError("that is no place on the sheet") from None
    if not (np.abs(point) < _FARTHEST).all():
        raise InputError("that is too far from the rest of the drawing")
    return point


def _add_variable(opened: OpenModel, request: Request) -> None:
    """It gets the states of the variable that the user dealt with last."""
    model = drawn_model(opened)
    spot = _point(request) if request.text("x") else editing.roomiest_spot(model, *corners_of(opened))
    distances = np.linalg.norm(editing.positions_of(model) - spot, axis=1)
    if request.text("x") and distances.min() < _TOO_NEAR:
        opened.keep(Selection((int(distances.argmin()),)))
        return
    like = selected(opened)[-1] if selected(opened) else model.variable_count - 1
    _change(opened, editing.add_variable(model, _on_the_grid(spot), like), "adding {}", (model.variable_count,))


def _move(opened: OpenModel, request: Request) -> None:
    model = drawn_model(opened)
    [variable] = _scope(model, Request(request.words[:1]))
    spot = _point(request)
    if "by" in request.words:  # so many steps of the grid
        spot = editing.positions_of(model)[variable] + _PITCH * spot
    _change(opened, editing.move_variable(model, variable, _on_the_grid(spot)), "moving {}", (variable,))


def _remove(opened: OpenModel, request: Request) -> None:
    model = drawn_model(opened)
    scope = _scope(model, request)
    names = narration.names(model, scope)
    if len(scope) == 1:
        apply(opened, editing.remove_variable(model, scope[0]), f"removing {names}")
        if gone := model.factor_count - opened.model.factor_count:
            request.notify(f"Removed {names}, with its {counted(gone, 'table')}. Undo brings them back.")
    else:
        apply(opened, table_edits.remove_table(model, scope), f"removing the table on {names}")
    opened.keep(Selection())


def _join(opened: OpenModel, request: Request) -> None:
    """Two that are joined already have their table selected."""
    model = drawn_model(opened)
    pair = _scope(model, Request([str(request.number()), request.text("variable")]))
    if table_edits.table_on(model, pair) is None:
        _change(opened, table_edits.add_table(model, pair, opened.state(Desk).pattern), "joining {}", pair)
    opened.keep(Selection(pair))


def _widen(opened: OpenModel, request: Request) -> None:
    model = drawn_model(opened)
    scope, variable = _scope(model, request), _chosen(model, request)
    _change(opened, table_edits.widen_table(model, scope, variable), "making the table on {}", (*scope, variable))


def _preset(opened: OpenModel, request: Request) -> None:
    """New edges will want the same, as a pen keeps its colour."""
    model = drawn_model(opened)
    pattern = next((each for each in PATTERNS if each in request.words[:1]), None)
    if pattern is None:
        raise InputError(f"The presets are {', '.join(PATTERNS)}.")
    scope = _scope(model, request, first=1)
    _change(opened, table_edits.set_pattern(model, scope, pattern), f"making {{}} {pattern}", scope)
    if pattern in ("alike", "opposed"):
        opened.update(Desk, pattern=pattern)


def _set_score(opened: OpenModel, request: Request) -> None:
    model = drawn_model(opened)
    scope, entry, score = _scope(model, request, first=1), request.number(), typed_score(request.text("value"))
    if score or table_edits.table_on(model, scope) is not None:  # a table of zeros would only be clutter
        apply(
            opened, table_edits.set_entry(model, scope, entry, score), f"the score in {narration.names(model, scope)}"
        )


def _typed_strength(text: str) -> float:
    try:
        return math.inf if text.lower() in ("∞", "inf") else typed_score(text)
    except InputError:
        raise InputError(f"a strength is a number, or inf for a hard constraint, not {text[:30]!r}") from None


def _reweight(model: Model, scope: Scope, request: Request) -> Model:
    if request.text("value") == score_text(strength(table_edits.existing_table(model, scope))):  # as shown, rounded
        return model
    return table_edits.reweight_table(model, scope, _typed_strength(request.text("value")))


def _state_count(model: Model, variable: int, request: Request) -> Model:
    old = int(model.states[variable])
    if step := ("more" in request.words) - ("fewer" in request.words):
        count = old + step
    else:
        count = whole_number(request.text("value"), "the number of states", MAX_STATES)
    if not 1 <= count <= max(editing.MOST_TYPED_STATES, old):
        raise InputError(f"a variable gets 1 to {editing.MOST_TYPED_STATES} states here; Text can give it more")
    changed = editing.with_state_counts(model, {variable: count})
    if len(changed.flat.tables) < len(model.flat.tables):
        request.notify(
            f"Removed {counted(old - count, 'state')}, and those entries of each table. Undo brings them back."
        )
    return changed


def _rename_state(model: Model, variable: int, request: Request) -> Model:
    if request.number(1) >= model.states[variable]:
        raise InputError("that state is no longer there")
    return editing.rename_state(model, variable, request.number(1), request.text("value"))


def _of_variable(doing: str, change: Callable[[Model, int, Request], Model]) -> Action:
    def action(opened: OpenModel, request: Request) -> None:
        model, was_selected = drawn_model(opened), selected(opened)
        variable = model.find(request.number())
        apply(opened, change(model, variable, request), doing.format(model.name(variable)))
        opened.keep(Selection(was_selected))

    return action


def _of_table(doing: str, change: Callable[[Model, Scope, Request], Model]) -> Action:
    def action(opened: OpenModel, request: Request) -> None:
        model = drawn_model(opened)
        scope = _scope(model, request)
        if not apply(opened, change(model, scope, request), doing.format(narration.names(model, scope))):
            request.notify("That changes nothing, so the run stays.")

    return action


def if_editable(action: Action) -> Action:
    """The same action, which refuses a model that is too large."""

    def guarded(opened: OpenModel, request: Request) -> None:
        require_editable(opened)
        had_a_mistake = has_a_mistake(opened)
        action(opened, request)
        if had_a_mistake and opened.state(Draft).model is not opened.model:
            request.notify("Your text had a mistake, so it was written afresh from the drawing. Undo brings it back.")

    return guarded


ACTIONS: dict[str, Action] = {
    "add-variable": _add_variable,
    "place": _move,
    "remove": _remove,
    "rename": _of_variable(
        "renaming {}", lambda model, variable, request: editing.rename_variable(model, variable, request.text("value"))
    ),
    "rename-state": _of_variable("renaming a state of {}", _rename_state),
    "state-count": _of_variable("the number of states of {}", _state_count),
    "states-like": _of_variable(
        "giving all the states of {}", lambda model, variable, _: editing.with_states_like(model, variable)
    ),
    "join": _join,
    "widen": _widen,
    "preset": _preset,
    "score": _set_score,
    "flip": _of_table("flipping {}", lambda model, scope, _: table_edits.flip_table(model, scope)),
    "forbid": _of_table("forbidding in {}", lambda model, scope, _: table_edits.forbid_the_rest(model, scope)),
    "reweight": _of_table("the new strength of {}", _reweight),
}
