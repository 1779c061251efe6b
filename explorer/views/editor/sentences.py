"""What the editor says under its picture: whether the relaxation is tight, and what the lit cycle does."""

import math

import numpy as np

from explorer.drawing.numbers import noticeable
from explorer.drawing.quantity import beat, has, own
from explorer.drawing.style import counted
from explorer.runs.enumeration import listed_optimum
from explorer.runs.open_model import OpenModel
from explorer.views import relaxation
from explorer.views.editor.desk import pane_of, states_on_show
from explorer.views.editor.lighting import was_searched_for
from explorer.views.lit_cycle import LitCycle
from explorer.views.markup import Content, Html, button, joined, strong, tag
from solver.inspection import Marginals

# The relaxation's score is trusted to within this many times its solver's estimate of the error.
_ERRORS = 10


def about_the_relaxation(opened: OpenModel, lit: LitCycle | None) -> Html:
    """It says "loose" only where the optimum is known."""
    model, step, relaxed = opened.model, opened.history.current.step, relaxation.solution(opened)
    if not any(len(scope) > 1 for scope, _ in model.factors()):
        return joined(
            strong("Click the sheet to add a variable, and drag from one to another to join them."),
            " For a first loose relaxation, join three in a triangle, and make each edge Opposed."
            if model.states.max() == 2
            else None,
        )
    if step.status == "infeasible":
        return joined(strong("The model allows no assignment."), " Allow more entries, or remove a table.")
    if step.status == "optimal":
        after = f" after {counted(step.iteration, 'step')}" if step.iteration else ""
        advice = None if step.iteration else _aside(_how_to_loosen(lit))
        return joined(
            strong(f"The relaxation is tight{after}:"),
            f" its bound is reached by a real assignment, which {has(step.value)}.",
            advice,
        )
    if relaxed.marginals is None or not relaxed.finished:
        return joined(relaxed.failure or f"The bound is {own(step.bound)}. The relaxation is being solved…")
    cycle = "No assignment pleases all the edges of the lit cycle. " if lit and lit.is_frustrated_in_tables else None
    missed = (
        "The paper's search misses this one, so try the method auto. " if lit and not was_searched_for(lit) else None
    )
    onward = button("Tighten it in Explore ▸", "tab explore", "link", data_key="tighten")
    return joined(_against_the_optimum(opened, relaxed.marginals), _aside(cycle, missed, onward))


def _aside(*content: Content) -> Html:
    """Presenting keeps only the first sentence."""
    return tag("span.page-only", " ", *content)


def _how_to_loosen(lit: LitCycle | None) -> str:
    if lit:
        return (
            "The lit cycle is frustrated, but splitting its variables would lose more elsewhere than it gains. "
            "Make its edges stronger, or the other tables weaker."
        )
    return "To loosen it, close a cycle in which one edge is Opposed and the others are Alike."


def _against_the_optimum(opened: OpenModel, marginals: Marginals) -> Html:
    step, optimum = opened.history.current.step, listed_optimum(opened.model)
    split = "by splitting variables between states"
    margin = max(_ERRORS * marginals.error, step.tolerance)
    if optimum == -math.inf:
        return joined(
            strong("The relaxation is loose:"), f" no real assignment is allowed, but it finds a way {split}."
        )
    if optimum is not None and marginals.converged and marginals.score - optimum > margin:
        bound = step.bound if abs(step.bound - marginals.score) <= margin else marginals.score
        return joined(
            strong("The relaxation is loose:"),
            f" {split} it {has(bound)}, and the best real assignment {has(optimum)}.",
        )
    best = "no allowed assignment is known" if step.value is None else f"the best assignment found {has(step.value)}"
    return joined(strong("There is a gap:"), f" the bound is {own(step.bound)}, and {best}.")


def about_the_states(opened: OpenModel, lit: LitCycle | None) -> Html:
    """The lit cycle is that of iteration 0."""
    first = opened.history.moments[0].step
    outcome = f"The first bound, {own(first.bound)}, overlooks that."
    if first.status == "optimal":
        outcome = "The first bound already meets the best value."
    elif first.status == "infeasible":
        outcome = "The model is infeasible: flip or remove a hard constraint to allow an assignment."
    elif lit and not was_searched_for(lit):
        outcome = f"The first bound is {own(first.bound)}."
    if lit is None:
        advice = None if first.status == "infeasible" else _aside("Flip an edge of a cycle to frustrate it.")
        return joined(
            "The search finds no frustrated cycle.", f" {outcome}" if opened.history.moments[0].proved else None, advice
        )
    crosses = counted(len(lit.disappointed(opened.wishes.shortfalls(states_on_show(opened)))), "disappointed edge")
    if not lit.is_frustrated_in_tables:
        why = "The solver's beliefs frustrate it: they add the pull of the tables round it to what its edges want."
        return joined(f"The lit cycle has {crosses}.", _aside(why, " ", outcome))
    challenge = joined(strong("Try to please all its edges:"), " the cross only moves on.")
    return joined(f"The lit cycle has {crosses}. ", challenge, _aside(outcome))


def while_hidden(opened: OpenModel) -> Html:
    """It tells only what the student could work out from the tables."""
    if pane_of(opened) != "attempt":
        return joined(
            strong("Here you change the exercise's model."), " To answer the exercise as it is, go to Attempt."
        )
    has_crosses = bool(np.any(opened.wishes.shortfalls(states_on_show(opened)) > noticeable()))
    return joined(
        strong("Click a variable to change its state."),
        _aside(
            "A cross marks a table that scores less than it could." if has_crosses else "Every table scores its best.",
            " Copy link gives a link to your attempt.",
        ),
    )


def about_the_attempt(opened: OpenModel) -> Html:
    """The verdict, once the answer is on show."""
    step, value = opened.history.current.step, opened.model.value(states_on_show(opened))
    optimum = step.value if step.status == "optimal" else listed_optimum(opened.model)
    if step.status == "infeasible" or optimum == -math.inf:
        return joined(strong("The model allows no assignment at all."))
    if optimum is None:
        best = "has found no assignment yet" if step.value is None else f"has found one that {has(step.value)}"
        return joined(
            f"The solver {best}, and none can {beat()} {own(step.bound)}.", _aside("Run, in Explore, goes on.")
        )
    verdict = joined(strong("Your assignment is a best one:"), f" it {has(value)}.")
    if value < optimum - step.tolerance:
        verdict = joined(strong("There is a better assignment:"), f" the best {has(optimum)}.")
    if step.status == "optimal":
        return verdict
    unproved = (
        f"That comes from trying them all. The solver's bound is still {own(step.bound)}, so it has no proof yet. "
    )
    return joined(
        verdict, _aside(unproved, button("Tighten it in Explore ▸", "tab explore", "link", data_key="tighten"))
    )
