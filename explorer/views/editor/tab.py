"""The Edit tab's frame and its list of actions."""

from explorer.drawing.quantity import own
from explorer.runs import editing
from explorer.runs.attempt import Trial, given_trial
from explorer.runs.open_model import OpenModel
from explorer.runs.parameters import whole_number
from explorer.runs.table_edits import table_on
from explorer.views import answer, explore, inspector
from explorer.views.editor import cards, changes, drawing, sentences, writing
from explorer.views.editor.desk import Desk, attempt_to_share, pane_of, shows_relaxation, states_on_show
from explorer.views.editor.lighting import lit_cycle
from explorer.views.exercise import REVEAL, Revealing, hides_answer
from explorer.views.markup import Html, button, joined, note, strong, switch, tag
from explorer.views.run_controls import readings
from explorer.views.statement import statement
from explorer.views.tab import NO_TRANSPORT, Action, Background, Frame, Request, Tab
from explorer.views.table_grid import all_tables
from explorer.views.viewing import Selection, selected
from solver import InputError, Options
from solver.model.limits import MAX_STATES

_PICTURES = {
    "states": ("Your states", "Click a variable to change its state, and see which tables are disappointed"),
    "relaxation": ("Relaxation", "The easier problem that gives the bound, in which a variable may be split"),
}
_PANES = {
    "attempt": ("Attempt", "Set states, and read the tables"),
    "tables": ("Tables", "Change the selected variable or table"),
    "text": ("Text", "The whole model as text, in step with the drawing"),
    "question": ("Question", "Write an exercise to go with the model"),
}


def frame(opened: OpenModel, options: Options) -> Frame:
    """The drawing, beside the pane that is chosen."""
    if not editing.is_editable(opened.model):
        return _too_large(opened, options)
    places: Frame = {
        "statement": statement(opened, shows_beliefs=False, offers_lesson=False),
        "heading": _tools(opened),
        "lead": _pane_switch(opened),
        "panel": _pane(opened),
    }
    if hides_answer(opened):
        sentence = sentences.while_hidden(opened)
        return places | drawing.picture(opened, None) | {"readings": _covered_readings(), "sentence": sentence}
    lit = lit_cycle(opened, options)
    if pane_of(opened) == "attempt":
        places["sentence"] = sentences.about_the_attempt(opened)
    elif shows_relaxation(opened):
        places["switch"] = switch("Picture", "show", _PICTURES, "relaxation")
        places["sentence"] = sentences.about_the_relaxation(opened, lit)
    else:
        places["switch"] = switch("Picture", "show", _PICTURES, "states")
        places["sentence"] = sentences.about_the_states(opened, lit)
    return places | drawing.picture(opened, lit) | {"readings": readings(opened)}


def cover(opened: OpenModel) -> Frame:
    """An exercise before its answer is asked for, where no state can be set."""
    places = drawing.picture(opened, None, is_blank=True) if editing.is_editable(opened.model) else {}
    return places | {
        "statement": statement(opened, shows_beliefs=False, offers_lesson=False),
        "readings": _covered_readings(),
        "panel": joined(tag("h3", "The model's tables"), all_tables(opened.model)),
        "sentence": joined("This exercise hides what the solver found, until you ask for it."),
    }


def _covered_readings() -> Html:
    return joined(tag("span.reading", "The bound and the best answer are hidden."), button(REVEAL, "reveal"))


def _too_large(opened: OpenModel, options: Options) -> Frame:
    if hides_answer(opened):
        return cover(opened)
    model = opened.model
    why = joined(
        f"Editing is for models of up to {editing.MOST_VARIABLES} variables and {editing.MOST_FACTORS:,} tables, with ",
        f"{editing.MOST_ENTRIES:,} entries; this one has {model.variable_count:,} and {model.factor_count:,}, ",
        f"with {len(model.flat.tables):,}. You can still set evidence: click a variable, or ",
        button("find one", "tab gap", "link"),
        " by name. Or draw a ",
        button("new model", "choose new", "link"),
        ".",
    )
    panel = joined(inspector.inspector(opened, options))
    return {**explore.frame(opened, options, "search"), "switch": joined(), "panel": panel, "sentence": why}


def _tools(opened: OpenModel) -> Html:
    if pane_of(opened) == "attempt":
        return joined()
    scope = selected(opened)
    can_remove = len(scope) == 1 or (len(scope) > 1 and table_on(opened.model, scope) is not None)
    removal = f"remove {' '.join(map(str, scope))}"
    return tag(
        "div.row",
        button("Add a variable", "add-variable", title="Or click an empty spot (N)", data_shortcut="n"),
        button(
            "Remove",
            removal,
            title="The selected variable or table (Delete)",
            disabled=not can_remove,
            data_key="remove",
            data_shortcut="Delete",
            data_once=True,
        ),
        tag("span.spacer"),
        button("New model", "choose new", title="A blank sheet. This model stays in the Model menu", data_once=True),
    )


def _pane_switch(opened: OpenModel) -> Html:
    offered = {name: words for name, words in _PANES.items() if name != "attempt" or opened.model.exercise}
    return tag("div.switch", switch("Pane", "pane", offered, pane_of(opened)))


def _pane(opened: OpenModel) -> Html:
    match pane_of(opened):
        case "text":
            return writing.text_pane(opened)
        case "question":
            return writing.question_pane(opened)
        case "attempt":
            tables = all_tables(opened.model, states_on_show(opened))
            about = note("Your states pick the marked entries, which are added up.")
            return joined(_score(opened), _altered(opened), tables, about)
    return joined(None if shows_relaxation(opened) else _score(opened), cards.pane(opened))


def _altered(opened: OpenModel) -> Html | None:
    """A student who has drawn on the exercise by accident must not hand in an answer to another."""
    first = opened.earlier[0].work if opened.earlier else opened
    if first.model.exercise is None or editing.poses_the_same_problem(first.model, opened.model):
        return None
    return tag("p", strong("You have changed the exercise's model."), " Undo takes that back.")


def _score(opened: OpenModel) -> Html:
    best = None if hides_answer(opened) else opened.history.current.incumbent
    states = states_on_show(opened)
    is_other = best is not None and opened.model.value(states) < best.value - opened.scale.tolerance
    use_best = button(f"Show the best found, {own(best.value)}", "best", "link") if best and is_other else None
    return tag("section", tag("p", "Your assignment ", answer.outcome(opened, states), ". ", use_best))


def _toggle(opened: OpenModel, request: Request) -> None:
    variable = opened.model.find(request.number())
    states = states_on_show(opened)
    if variable in opened.model.evidence:
        raise InputError(f"{opened.model.name(variable)} is observed, so its state is fixed")
    states[variable] = (states[variable] + 1) % opened.model.states[variable]
    opened.keep(Trial(tuple(states.tolist()), is_own=True))
    opened.keep(Selection((variable,)))


def _choose_pane(opened: OpenModel, request: Request) -> None:
    if " ".join(request.words) not in _PANES:
        raise InputError(f"The panes are {', '.join(_PANES)}.")
    opened.update(Desk, pane=request.words[0])


def _reveal(opened: OpenModel, request: Request) -> None:
    """The student's states stay on show, to be set against the answer."""
    then_tab = opened.state(Revealing).then_tab
    if editing.is_editable(opened.model):
        opened.update(Trial, states=tuple(states_on_show(opened).tolist()))
    opened.keep(Revealing(was_asked=True))
    if then_tab:
        request.navigator.go_to_tab(then_tab)


def _needs_the_relaxation(opened: OpenModel) -> bool:
    if editing.is_editable(opened.model):
        return shows_relaxation(opened)
    return inspector.gives_shares(opened)


def _enter(opened: OpenModel, _: Request) -> None:
    if _needs_the_relaxation(opened):
        opened.findings.start_relaxing()


def _background(opened: OpenModel) -> Background | None:
    return opened.findings.relaxing if _needs_the_relaxation(opened) else None


def _link(opened: OpenModel) -> dict[str, str]:
    parameters = {"show": "relaxation"} if opened.state(Desk).shows_relaxation else {}
    states = attempt_to_share(opened)
    return parameters | ({"states": "-".join(map(str, states))} if states else {})


def _follow(opened: OpenModel | None, request: Request) -> None:
    assert opened is not None
    opened.update(Desk, shows_relaxation=request.text("show") == "relaxation")
    if request.text("states"):
        states = [whole_number(word, "a state", MAX_STATES) for word in request.text("states").split("-")]
        opened.keep(given_trial(opened.model, states))


_EDITS = {verb: changes.if_editable(action) for verb, action in (changes.ACTIONS | writing.ACTIONS).items()}
ACTIONS: dict[str, Action] = {
    **explore.ACTIONS,  # a model that is too large to edit is shown as in that tab
    **_EDITS,
    "toggle": _toggle,
    "best": lambda opened, _: opened.keep(Trial()),
    "show": lambda opened, request: opened.update(Desk, shows_relaxation="relaxation" in request.words),
    "pane": _choose_pane,
    "reveal": _reveal,
    "as-student": writing.as_student,
}
TAB = Tab(
    name="edit",
    title="Edit",
    frame=frame,
    actions=ACTIONS,
    edits=explore.TAB.edits.union(_EDITS),
    enter=_enter,
    background=_background,
    link=_link,
    follow=_follow,
    draws_ahead=lambda opened: not (editing.is_editable(opened.model) or hides_answer(opened)),
    controls=("undo",),
    transport=lambda _: NO_TRANSPORT,
    plane="edit",
)
