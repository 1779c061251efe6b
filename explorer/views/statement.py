"""The line above everything: what this model asks, and what "frustrated" means."""

from explorer.drawing.numbers import noticeable
from explorer.drawing.style import counted
from explorer.runs.open_model import OpenModel
from explorer.views.markup import Html, button, joined, strong, tag
from sample_models.gallery import GALLERY

_ABOUT_BELIEFS = (
    "The model's tables, after the solver has moved points between neighbours. "
    "They need not be what an edge itself wants, which Answer and Relaxation show."
)
_ABOUT_A_GUESS = (
    "The file does not say which problem it poses. If it is another, choose its format or direction in Settings."
)


def _problem(opened: OpenModel) -> Html:
    """In one plain sentence."""
    model = opened.model
    if opened.origin:
        return joined(GALLERY[opened.origin.name].asks.format(count=f"{model.variable_count:,}"))
    problem = model.objective.problem
    if model.objective.kind == "score":
        tables = counted(model.factor_count, "table")
        variables = f"each of {model.variable_count:,} variables" if model.variable_count > 1 else "one variable"
        problem = f"give {variables} a state, to score the most from {tables}"
    return joined(problem[0].upper(), problem[1:], _guess(opened), ".")


def _guess(opened: OpenModel) -> Html | None:
    """The notice that explained it goes with the next action, so its words stay here."""
    if not opened.model.objective.guessed:
        return None
    why = " ".join((_ABOUT_A_GUESS, *opened.model.notices))
    return joined(" (", tag("span.explained", "a guess", title=why), ")")


def _wishes(opened: OpenModel) -> Html | None:
    """What the edges' colours mean. Grey is mentioned only if the model has it."""
    kinds = opened.wishes.kinds(noticeable())
    if kinds <= {0}:
        return joined(" Grey edges want something other than just ends alike or opposed.") if kinds else None
    blue, orange = tag("span.alike", "Blue"), tag("span.opposed", "orange")
    grey = ", grey ones something else" if 0 in kinds else None
    return joined(" ", blue, " edges want their ends alike, ", orange, " ones opposed", grey, ".")


def statement(opened: OpenModel, *, shows_beliefs: bool, offers_lesson: bool) -> Html:
    """It says what the colours in the picture mean. With a way into the lessons, where the page has them."""
    colours = None
    if shows_beliefs:
        beliefs = tag("span.explained", "beliefs", title=_ABOUT_BELIEFS)
        blue, orange = tag("span.alike", "blue"), tag("span.opposed", "orange")
        colours = joined(" Edges show the solver's ", beliefs, ": ", blue, " for alike, ", orange, " opposed.")
    elif opened.model.states.max() == 2:
        colours = _wishes(opened)
    meaning = joined(" A cycle is ", strong("frustrated"), " when no choice pleases all its edges.")
    lesson = button("New here? Try it ▸", "lesson", "invitation", title="The first lesson: a game of one minute")
    return joined(tag("span", _problem(opened), colours, meaning), lesson if offers_lesson else None)
