"""The tab for feeling the frustration: set states by hand, and change the model."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from explorer.drawing.answer_figure import answer_figure
from explorer.drawing.numbers import short
from explorer.drawing.quantity import own
from explorer.drawing.style import counted
from explorer.drawing.window import Window
from explorer.runs import editing
from explorer.runs.open_model import OpenModel, PageState
from explorer.runs.wishes import strength
from explorer.views import answer, explore, inspector, narration
from explorer.views.keys import tables_key
from explorer.views.lit_cycle import LitCycle
from explorer.views.markup import Html, button, field, form, joined, menu, note, strong, submit, tag
from explorer.views.picture import c_control
from explorer.views.run_controls import readings
from explorer.views.statement import statement
from explorer.views.tab import NO_TRANSPORT, Action, Background, Frame, Request, Tab
from explorer.views.viewing import Selection, selected
from solver import InputError, Model, Options
from solver.inspection import CycleSearch
from solver.support.arrays import Floats, Ints, ints


@dataclasses.dataclass(frozen=True)
class Trial(PageState):
    """The states that the user has set. Until there are any, the best assignment stands in."""

    names_variables = True
    states: tuple[int, ...] | None = None


def _trial(opened: OpenModel) -> Ints:
    best = opened.history.current.incumbent
    if (chosen := opened.state(Trial).states) is not None:
        states = ints(chosen)
    else:
        states = ints(best.assignment if best else np.zeros(opened.model.variable_count)).copy()
    states[list(opened.model.evidence)] = list(opened.model.evidence.values())
    return states


def frame(opened: OpenModel, options: Options) -> Frame:
    """The model with the user's states, as Answer draws it. The lit cycle is always of iteration 0."""
    model = opened.model
    if not editing.is_editable(model):
        why = joined(
            f"Editing is for models of up to {editing.MOST_VARIABLES} variables and {editing.MOST_FACTORS:,} tables; ",
            f"this one has {model.variable_count:,} and {model.factor_count:,}. ",
            "You can still set evidence: click a variable, or ",
            button("find one", "tab gap", "link"),
            " by name.",
        )
        return {
            **explore.frame(opened, options, "search"),
            "switch": joined(),
            "panel": joined(inspector.inspector(opened, options)),
            "sentence": why,
        }
    states = _trial(opened)
    search = opened.history.first_engine.searcher.cycles(options)
    lit = _lit(opened, search)
    window = Window(opened.layout, np.arange(model.variable_count), whole=True)
    figure, shown = answer_figure(
        opened.wishes, window, states, lit=lit.cycle.variables if lit else (), selected=selected(opened), verb="toggle"
    )
    factor = inspector.inspector(opened, options) if len(selected(opened)) > 2 else None
    cards = [_variable_card(opened), _edge_card(opened), _building(opened)]
    return {
        "statement": statement(opened, shows_beliefs=False, offers_lesson=False),
        "graph": figure,
        "heading": joined(
            strong("Model graph"), " Click a variable to change its state, or an edge's middle to edit it."
        ),
        "legend": tables_key(opened.model, shown, lit),
        **c_control(search),
        "readings": readings(opened),
        "panel": joined(factor, _score(opened, states), cards),
        "sentence": _sentence(opened, search, lit, states),
    }


def _lit(opened: OpenModel, search: CycleSearch) -> LitCycle | None:
    """A cycle that the tables frustrate, if the search has one. After a proof, what only beliefs frustrate is moot."""
    found = [LitCycle(opened.wishes, each.cycle) for each in search.candidates]
    in_beliefs = found[0] if found and not opened.history.moments[0].proved else None
    return next((each for each in found if each.is_frustrated_in_tables), in_beliefs)


def _sentence(opened: OpenModel, search: CycleSearch, lit: LitCycle | None, states: Ints) -> Html:
    first = opened.history.moments[0].step
    outcome = f"The first bound, {own(first.bound)}, overlooks that."
    if first.status == "optimal":
        outcome = "The first bound already meets the best value."
    elif first.status == "infeasible":
        outcome = "The model is infeasible: flip or remove a hard constraint to allow an assignment."
    if lit is None:
        found = "no cycle that needs adding" if search.threshold.level else "no frustrated cycle"
        advice = "" if first.status == "infeasible" else " Flip an edge of a cycle to frustrate it."
        return joined(f"The search finds {found}.", f" {outcome}" if opened.history.moments[0].proved else None, advice)
    crosses = counted(len(lit.disappointed(opened.wishes.shortfalls(states))), "disappointed edge")
    if not lit.is_frustrated_in_tables:
        return joined(
            f"The lit cycle has {crosses}. The solver's beliefs frustrate it: they add the pull of the tables round "
            f"it to what its edges want. {outcome}"
        )
    return joined(
        f"The lit cycle has {crosses}. ", strong("Try to please all its edges:"), f" the cross only moves on. {outcome}"
    )


def _score(opened: OpenModel, states: Ints) -> Html:
    use_best = button("Use the best found", "best", "link") if opened.history.current.incumbent else None
    return tag("section", tag("h3", "Your assignment", use_best), tag("p", "It ", answer.outcome(opened, states), "."))


def _variables(model: Model) -> dict[str, str]:
    return {str(variable): model.name(variable) for variable in range(model.variable_count)}


def _variable_card(opened: OpenModel) -> Html:
    variable = selected(opened)[0] if selected(opened) else 0
    return tag(
        "section",
        tag("h3", "Variable"),
        tag(
            "div.row",
            form(
                "pick",
                menu("variable", "Variable", _variables(opened.model), str(variable), show_label=False),
                live=True,
            ),
            button("Next state", f"toggle {variable}", data_key="toggle"),
            button("Remove variable", f"remove-variable {variable}", data_key="remove-variable", data_once=True),
        ),
    )


def _edge_card(opened: OpenModel) -> Html | None:
    model = opened.model
    _, first, second = opened.wishes.pairs
    pairs = sorted({(min(pair), max(pair)) for pair in zip(first.tolist(), second.tolist(), strict=True)})
    if not pairs:
        return None
    a, b = next((pair for pair in pairs if sorted(selected(opened)) == list(pair)), pairs[0])
    choices = {f"{u} {v}": narration.names(model, (u, v)) for u, v in pairs}
    chooser = form("pick-edge", menu("edge", "Edge", choices, f"{a} {b}", show_label=False), live=True)
    table = editing.pair_table(model, a, b)
    assert table is not None
    return tag(
        "section",
        tag("h3", "Edge"),
        tag(
            "div.row",
            chooser,
            button("Flip", f"flip {a} {b}", data_key="flip", data_once=True),
            button("Remove edge", f"remove-edge {a} {b}", data_key="remove-edge", data_once=True),
        ),
        form(f"reweight {a} {b}", field("strength", "Strength", short(strength(table)), size=5), submit("Set")),
        note(_about_edits(table)),
    )


def _about_edits(table: Floats) -> str:
    if strength(table) == math.inf:
        return "A hard constraint. Flip swaps what it allows and forbids, and a finite strength makes it soft."
    hard = "" if np.isfinite(table).all() else " Both leave its forbidden entries out."
    return f"Flip reverses what the edge wants. Strength is its best entry minus its worst.{hard}"


def _building(opened: OpenModel) -> Html:
    choices = _variables(opened.model)
    ends = [
        menu(end, label, choices, chosen, show_label=False)
        for end, label, chosen in (("a", "From", "0"), ("b", "To", str(len(choices) - 1)))
    ]
    wish = menu("wish", "Wants its ends", {"alike": "alike", "opposed": "opposed"}, "alike", show_label=False)
    return tag(
        "section",
        tag("h3", "Build"),
        form("add-edge", ends, wish, submit("Add edge")),
        tag("div.row", button("Add variable", "add-variable")),
        note("A change to the model starts a new run. Undo brings back the old one."),
    )


def _toggle(opened: OpenModel, request: Request) -> None:
    variable = opened.model.find(request.number())
    states = _trial(opened)
    if variable in opened.model.evidence:
        raise InputError(f"{opened.model.name(variable)} is observed, so its state is fixed")
    states[variable] = (states[variable] + 1) % opened.model.states[variable]
    opened.keep(Trial(tuple(states.tolist())))
    opened.keep(Selection((variable,)))


def _use_best(opened: OpenModel, _: Request) -> None:
    opened.keep(Trial())


def _edit(doing: str, change: Callable[[Model, Floats, Request], Model]) -> Action:
    """`doing` is for Undo to say, with `{}` for the variables that the action names.

    A `change` that has nothing to do returns the model that it was given.
    """

    def action(opened: OpenModel, request: Request) -> None:
        if not editing.is_editable(opened.model):
            raise InputError("this model is too large to edit")
        before, on_show = opened.model, tuple(_trial(opened).tolist())
        changed = change(before, opened.layout.positions, request)
        if changed is before:
            request.notify("That changes nothing, so the run stays.")
            return
        named = narration.names(before, [request.number(at) for at in range(len(request.words))])
        opened.change_model(changed, doing.format(named))
        if changed.variable_count == before.variable_count:
            opened.keep(Trial(on_show))

    return action


def _pair(model: Model, request: Request) -> tuple[int, int]:
    return model.find(request.number(0)), model.find(request.number(1))


def _reweight(model: Model, positions: Floats, request: Request) -> Model:
    pair, typed = _pair(model, request), request.text("strength")
    table = editing.pair_table(model, *pair)
    if table is not None and typed == short(strength(table)):  # the field was left as it was, rounded
        return model
    try:
        wanted = float(typed.replace(",", "."))
    except ValueError:
        raise InputError(f"a strength is a number, not {typed!r}") from None
    if table is not None and math.isclose(wanted, strength(table)):
        return model
    return editing.reweight_edge(model, positions, *pair, wanted)


def _add_edge(model: Model, positions: Floats, request: Request) -> Model:
    ends = _pair(model, Request([request.text("a"), request.text("b")]))
    return editing.add_edge(model, positions, *ends, alike=request.text("wish") != "opposed")


def _inspects(opened: OpenModel) -> bool:
    return not editing.is_editable(opened.model) and inspector.gives_shares(opened)


def _enter(opened: OpenModel, _: Request) -> None:
    if _inspects(opened):
        opened.findings.start_relaxing()


def _background(opened: OpenModel) -> Background | None:
    return opened.findings.relaxing if _inspects(opened) else None


_EDITS: dict[str, Action] = {
    "flip": _edit(
        "flipping {}", lambda model, places, request: editing.flip_edge(model, places, *_pair(model, request))
    ),
    "reweight": _edit("the new strength of {}", _reweight),
    "remove-edge": _edit(
        "removing the edge {}",
        lambda model, places, request: editing.remove_edge(model, places, *_pair(model, request)),
    ),
    "add-edge": _edit("adding an edge", _add_edge),
    "add-variable": _edit("adding a variable", lambda model, places, _: editing.add_variable(model, places)),
    "remove-variable": _edit(
        "removing {}",
        lambda model, places, request: editing.remove_variable(model, places, model.find(request.number())),
    ),
}
ACTIONS: dict[str, Action] = {
    **explore.ACTIONS,  # a model that is too large to edit is shown as in that tab
    "pick": lambda opened, request: inspector.select(opened, Request([request.text("variable")])),
    "pick-edge": lambda opened, request: inspector.select(opened, Request(request.text("edge").split())),
    "toggle": _toggle,
    "best": _use_best,
    **_EDITS,
}
TAB = Tab(
    name="edit",
    title="Edit",
    frame=frame,
    actions=ACTIONS,
    edits=explore.TAB.edits.union(_EDITS),
    enter=_enter,
    background=_background,
    link_omits="the states that you have set",
    draws_ahead=lambda _: True,
    controls=("undo",),
    transport=lambda _: NO_TRANSPORT,
    plane="edit",
)
