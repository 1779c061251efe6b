"""The panes in which one types: the whole model as text, and the exercise that goes with it."""

import dataclasses

from explorer.runs import editing
from explorer.runs.attempt import Trial
from explorer.runs.open_model import OpenModel, PageState
from explorer.views.editor.desk import Desk, apply, drawn_model
from explorer.views.exercise import Revealing
from explorer.views.markup import Html, button, edited_field, joined, note, tag, text_area
from explorer.views.tab import Action, Request
from solver import InputError, Model
from solver.formats.graphical.text_form import read_text_form
from solver.model.exercise import Exercise, checked_title
from solver.model.text_form import text_form

# Characters: enough for the largest model that can be edited.
_LONGEST_TEXT = 6_000_000
# The margin is numbered this far past the end, so that it keeps up with the typing.
_SPARE_LINES = 40
_EXAMPLE = "Can you please **all** the edges? Why is the bound $\\sum_{ij} \\max \\theta_{ij}$ too high?"


@dataclasses.dataclass(frozen=True)
class Draft(PageState):
    """What the user typed, comments and all. It is on show until the model is changed in another way."""

    text: str = ""
    model: Model | None = None
    """The model that it gave; or if it has a mistake, the last good one."""
    mistake: str = ""


def has_a_mistake(opened: OpenModel) -> bool:
    """Whether the text on show holds typing that the model does not."""
    return opened.state(Draft).model is opened.model and bool(opened.state(Draft).mistake)


def text_pane(opened: OpenModel) -> Html:
    """The text form, with its mistake if it has one."""
    draft = opened.state(Draft)
    if draft.model is not opened.model:
        try:
            draft = Draft(text_form(dataclasses.replace(drawn_model(opened), title=opened.document.title)))
        except InputError as error:
            return note(f"This model has no text form: {error}.")
    numbers = "\n".join(map(str, range(1, draft.text.count("\n") + _SPARE_LINES)))
    area = text_area("text", "The model as text", draft.text, wrap="off", spellcheck="false", autocapitalize="off")
    return tag(
        "div.typing",
        tag("div.source", tag("pre.margin", numbers, aria_hidden="true"), area),
        tag("div", _mistake(draft.mistake) if draft.mistake else _about_the_text(), role="status"),
    )


def _about_the_text() -> Html:
    return note(
        "The drawing follows as you type. In place of its scores a table can have ",
        tag("code", 'wants = "opposed"'),
        ", or alike, even or odd. Export saves this text as a file.",
    )


def _mistake(mistake: str) -> Html:
    place, _, rest = mistake.partition(": ")
    line = place.removeprefix("line ")
    words = joined(tag("button.link", f"Line {line}", type="button", data_line=line), f": {rest}.")
    return tag(
        "p.mistake",
        words if line.isdecimal() else f"{mistake[0].upper()}{mistake[1:]}.",
        " The picture shows the last good model.",
    )


def _type_text(opened: OpenModel, request: Request) -> None:
    text = request.fields.get("value", "")
    try:
        if len(text) > _LONGEST_TEXT:
            raise InputError(f"a text of over {_LONGEST_TEXT:,} characters has to be uploaded as a file")
        model = read_text_form(text, editing.MOST_ENTRIES)
        editing.require_room(model.variable_count, model.factor_count, len(model.flat.tables) + int(model.states.sum()))
        apply(opened, model, "the typing", is_typed=True)
    except InputError as error:
        opened.keep(Draft(text[:_LONGEST_TEXT], opened.model, str(error)))
    else:
        opened.keep(Draft(text, opened.model))


def question_pane(opened: OpenModel) -> Html:
    """The fields of an exercise. The card below them shows it as a student will see it."""
    exercise = opened.model.exercise or Exercise()
    hiding = tag(
        "input",
        type="checkbox",
        checked=exercise.hide_answer,
        data_action=f"hide-answer {'off' if exercise.hide_answer else 'on'}",
        data_key="hide-answer",
    )
    return tag(
        "div.typing",
        tag("label.wide", tag("span", "Title"), edited_field("title", "Title", opened.document.title)),
        text_area("question", "Your question", exercise.text, placeholder=_EXAMPLE),
        note("Markdown, with formulas between dollar signs. It goes with the model in links and files."),
        tag(
            "div.row",
            tag("label", hiding, "Hide the solver's answer until it is asked for"),
            tag("span.spacer"),
            button("Try it as a student", "as-student", disabled=opened.model.exercise is None),
        ),
    )


def _with_exercise(opened: OpenModel, text: str, *, hide_answer: bool) -> Model:
    exercise = Exercise(text, hide_answer) if text.strip() or hide_answer else None
    return dataclasses.replace(drawn_model(opened), exercise=exercise)


def _type_question(opened: OpenModel, request: Request) -> None:
    hide_answer = (opened.model.exercise or Exercise()).hide_answer
    changed = _with_exercise(opened, request.fields.get("value", ""), hide_answer=hide_answer)
    apply(opened, changed, "the question", is_typed=True)


def _hide_answer(opened: OpenModel, request: Request) -> None:
    text, hides = (opened.model.exercise or Exercise()).text, "on" in request.words
    apply(opened, _with_exercise(opened, text, hide_answer=hides), f"{'hiding' if hides else 'showing'} the answer")


def _retitle(opened: OpenModel, request: Request) -> None:
    if not request.text("value"):
        raise InputError("a title needs at least one character")
    apply(opened, dataclasses.replace(drawn_model(opened), title=checked_title(request.text("value"))), "the new title")


def as_student(opened: OpenModel, _: Request) -> None:
    """Show what the exercise's link opens on."""
    opened.keep(Revealing())
    opened.keep(Trial())
    opened.update(Desk, pane="attempt")


ACTIONS: dict[str, Action] = {
    "text": _type_text,
    "question": _type_question,
    "hide-answer": _hide_answer,
    "title": _retitle,
}
