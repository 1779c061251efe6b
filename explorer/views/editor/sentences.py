"""What the editor says under its picture: whether the relaxation is tight, and what the lit cycle does."""

import math

import numpy as np

from explorer.drawing.numbers import noticeable
from explorer.drawing.quantity import has, own
from explorer.drawing.style import counted
from explorer.runs.enumeration import listed_optimum
from explorer.runs.open_model import OpenModel
from explorer.views import relaxation
from explorer.views.lit_cycle import LitCycle
from explorer.views.markup import Html, button, joined, strong
from solver.inspection import CycleSearch, Marginals
from solver.support.arrays import Ints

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
    if step.iteration and step.status == "optimal":
        return joined(
            strong(f"After {counted(step.iteration, 'step')} the bound is tight:"), f" it is {own(step.bound)}."
        )
    if step.status == "optimal":
        return joined(
            strong("The relaxation is tight:"),
            f" its bound, {own(step.bound)}, is reached by a real assignment. ",
            "To loosen it, close a cycle whose edges cannot all be pleased. ",
            _hint(opened),
        )
    if relaxed.marginals is None or not relaxed.finished:
        return joined(relaxed.failure or f"The bound is {own(step.bound)}. The relaxation is being solved…")
    cycle = " No assignment pleases all the edges of the lit cycle." if lit and lit.is_frustrated_in_tables else None
    onward = button("Tighten it in Explore ▸", "tab explore", "link", data_key="tighten")
    return joined(_against_the_optimum(opened, relaxed.marginals), cycle, " ", onward)


def _hint(opened: OpenModel) -> str:
    if opened.model.states.max() <= 2:
        return "An odd number of Opposed edges does that."
    return "With more states, try Alike all round, and on one edge score only pairs that differ."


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


def about_the_states(opened: OpenModel, search: CycleSearch, lit: LitCycle | None, states: Ints) -> Html:
    """The lit cycle is that of iteration 0."""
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


def about_the_attempt(opened: OpenModel, states: Ints) -> Html:
    """It tells only what the student could work out from the tables."""
    has_crosses = bool(np.any(opened.wishes.shortfalls(states) > noticeable()))
    return joined(
        strong("Click a variable to change its state."),
        " A cross marks a table that scores less than it could." if has_crosses else " Every table scores its best.",
        " Copy link gives a link to your attempt.",
    )
