"""The line above everything: what this model asks, and what "frustrated" means."""

from explorer.drawing.style import counted
from explorer.runs.answers import problem_text
from explorer.runs.open_model import OpenModel
from explorer.views.markup import Html, button, joined, strong, tag
from sample_models.gallery import GALLERY

_ABOUT_BELIEFS = (
    "The model's tables, after the solver has moved points between neighbours. "
    "They need not be what an edge itself wants, which Answer and Relaxation show."
)


def problem_of(opened: OpenModel) -> str:
    """The problem in one plain sentence."""
    model = opened.model
    if opened.origin:
        return GALLERY[opened.origin.name].asks.format(count=f"{model.variable_count:,}")
    if model.objective.kind == "score":
        tables = counted(model.factor_count, "table")
        return f"Give each of {counted(model.variable_count, 'variable')} a state, to score the most from {tables}."
    problem = problem_text(model.objective)
    return f"{problem[0].upper()}{problem[1:]}."


def statement(opened: OpenModel, *, shows_beliefs: bool, offers_lesson: bool) -> Html:
    """It says what the colours in the picture mean. With a way into the lessons, where the page has them."""
    colours = None
    if shows_beliefs:
        beliefs = tag("span.explained", "beliefs", title=_ABOUT_BELIEFS)
        blue, orange = tag("span.alike", "blue"), tag("span.opposed", "orange")
        colours = joined(
            " Edges here show the solver's ", beliefs, ": ", blue, " for ends alike, ", orange, " opposed."
        )
    elif opened.model.states.max() == 2:
        blue, orange = tag("span.alike", "Blue"), tag("span.opposed", "orange")
        colours = joined(" ", blue, " edges want their ends alike, ", orange, " ones opposed.")
    meaning = joined(" A cycle is ", strong("frustrated"), " when no choice pleases all its edges.")
    lesson = button("New here? Try it ▸", "lesson", "invitation", title="The first lesson: a game of one minute")
    return joined(tag("span", problem_of(opened), colours, meaning), lesson if offers_lesson else None)
