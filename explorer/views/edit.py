"""The tab for feeling the frustration: set states by hand, and change the model."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from explorer.drawing.model_figures import play_figure
from explorer.drawing.numbers import noticeable, precise, short
from explorer.drawing.style import counted
from explorer.runs import editing
from explorer.runs.open_model import OpenModel, PageState
from explorer.views import explore, inspector, narration
from explorer.views.markup import Html, button, field, form, joined, legend, menu, note, strong, submit, tag
from explorer.views.picture import c_control
from explorer.views.run_controls import readings
from explorer.views.tab import NO_TRANSPORT, Action, Frame, Request, Tab
from explorer.views.viewing import Selection, selected
from solver import Cycle, InputError, Model, Options
from solver.inspection import slack_of, steps_of
from solver.support.arrays import Flags, Floats, Ints, ints

# Share of the least amount that other pictures mark. The weakest edge of a frustrated cycle must still get its cross.
_LEAST_UNHAPPY = 0.01


@dataclasses.dataclass(frozen=True)
class Trial(PageState):
    """The states that the user has set. Until there are any, the best assignment stands in."""

    names_variables = True
    states: tuple[int, ...] | None = None


def _trial(opened: OpenModel) -> Ints:
    best = opened.history.current.incumbent
    if (own := opened.state(Trial).states) is not None:
        states = ints(own)
    else:
        states = ints(best.assignment if best else np.zeros(opened.model.variable_count)).copy()
    states[list(opened.model.evidence)] = list(opened.model.evidence.values())
    return states


def unhappy_edges(opened: OpenModel, states: Ints) -> Flags:
    """The edges whose belief at these states is below their best, before anything was added."""
    engine = opened.history.first_engine
    if engine.beliefs.bound == -math.inf:
        return np.ones(len(engine.beliefs.graph.u), dtype=np.bool_)
    return slack_of(engine.relaxation, engine.beliefs, states).edges > _LEAST_UNHAPPY * noticeable()


def frame(opened: OpenModel, options: Options) -> Frame:
    """The model with the user's states. It is drawn as at iteration 0, wherever the run stands."""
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
    engine = opened.history.first_engine
    states = _trial(opened)
    candidates = () if opened.history.moments[0].proved else engine.searcher.cycles(options).candidates
    lit = candidates[0].cycle if candidates else None
    unhappy = unhappy_edges(opened, states)
    factor = inspector.inspector(opened, options) if len(selected(opened)) > 2 else None
    cards = [_variable_card(opened), _edge_card(opened), _building(opened)]
    return {
        "graph": play_figure(model, opened.layout, engine.beliefs, states, unhappy, lit, selected(opened)),
        "heading": joined(
            strong("Model graph"), " Click a variable to change its state, or an edge's middle to edit it."
        ),
        "legend": _key(opened),
        **c_control(engine.searcher.cycles(options)),
        "readings": readings(opened),
        "panel": joined(factor, _score(opened, states, unhappy), cards),
        "sentence": _sentence(opened, lit, unhappy),
    }


def _key(opened: OpenModel) -> Html:
    entries = [
        ("agree", "wants to agree"),
        ("differ", "wants to differ"),
        ("cross", "unhappy: not at its best belief"),
        ("lit", "frustrated cycle"),
    ]
    if (opened.layout.structure.arity > 2).any():
        entries.append(("factor", "table on 3 or more"))
    return legend(*entries)


def _sentence(opened: OpenModel, lit: Cycle | None, unhappy: Flags) -> Html:
    first = opened.history.moments[0].step
    if lit is None:
        tight = " The first bound already meets the best value." if first.status == "optimal" else ""
        return joined(f"The search finds no frustrated cycle.{tight} Flip an edge of a cycle to frustrate it.")
    edges = {opened.history.first_engine.beliefs.edge_between(*pair) for pair in steps_of(lit.variables)}
    count = sum(bool(unhappy[edge]) for edge in edges if edge is not None)
    return joined(
        f"The lit cycle has {counted(count, 'unhappy edge')}. ",
        strong("Try to please all its edges:"),
        f" the cross only moves on. The first bound, {precise(first.bound)}, counts on every edge being happy.",
    )


def _score(opened: OpenModel, states: Ints, unhappy: Flags) -> Html:
    value = opened.model.value(states)
    score = "are forbidden" if value == -math.inf else joined("score ", strong(precise(value)))
    return tag(
        "section",
        tag("h3", "Your assignment", button("Use the best found", "best", "link")),
        tag("p", "These states ", score, f", with {counted(int(unhappy.sum()), 'unhappy edge')}."),
    )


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
    graph = opened.history.first_engine.beliefs.graph
    pairs = list(zip(graph.u.tolist(), graph.v.tolist(), strict=True))
    if not pairs:
        return None
    a, b = next((pair for pair in pairs if sorted(selected(opened)) == list(pair)), pairs[0])
    choices = {f"{u} {v}": narration.names(model, (u, v)) for u, v in pairs}
    chooser = form("pick-edge", menu("edge", "Edge", choices, f"{a} {b}", show_label=False), live=True)
    table = editing.pair_table(model, a, b)
    if table is None:
        return tag(
            "section",
            tag("h3", "Edge"),
            chooser,
            note("This edge is part of a larger factor, and has no table of its own."),
        )
    return tag(
        "section",
        tag("h3", "Edge"),
        tag(
            "div.row",
            chooser,
            button("Flip", f"flip {a} {b}", data_key="flip", data_once=True),
            button("Remove edge", f"remove-edge {a} {b}", data_key="remove-edge", data_once=True),
        ),
        form(f"reweight {a} {b}", field("strength", "Strength", short(editing.strength(table)), size=5), submit("Set")),
        note("Flip swaps what the edge likes and dislikes. Strength is its best entry minus its worst."),
    )


def _building(opened: OpenModel) -> Html:
    choices = _variables(opened.model)
    ends = [
        menu(end, label, choices, chosen, show_label=False)
        for end, label, chosen in (("a", "From", "0"), ("b", "To", str(len(choices) - 1)))
    ]
    wish = menu("wish", "Wants to", {"agree": "agree", "differ": "differ"}, "agree", show_label=False)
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
    """`doing` is for Undo to say, with `{}` for the variables that the action names."""

    def action(opened: OpenModel, request: Request) -> None:
        if not editing.is_editable(opened.model):
            raise InputError("this model is too large to edit")
        before, on_show = opened.model, tuple(_trial(opened).tolist())
        changed = change(before, opened.layout.positions, request)
        named = narration.names(before, [request.number(at) for at in range(len(request.words))])
        opened.change_model(changed, doing.format(named))
        if changed.variable_count == before.variable_count:
            opened.keep(Trial(on_show))

    return action


def _pair(model: Model, request: Request) -> tuple[int, int]:
    return model.find(request.number(0)), model.find(request.number(1))


def _reweight(model: Model, positions: Floats, request: Request) -> Model:
    try:
        wanted = float(request.text("strength").replace(",", "."))
    except ValueError:
        raise InputError(f"a strength is a number, not {request.text('strength')!r}") from None
    return editing.reweight_edge(model, positions, *_pair(model, request), wanted)


def _add_edge(model: Model, positions: Floats, request: Request) -> Model:
    ends = _pair(model, Request([request.text("a"), request.text("b")]))
    return editing.add_edge(model, positions, *ends, agree=request.text("wish") == "agree")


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
    link_omits="the states that you have set",
    draws_ahead=lambda _: True,
    controls=("undo",),
    transport=lambda _: NO_TRANSPORT,
    plane="edit",
)
