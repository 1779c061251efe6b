"""What it costs to force a state, and which variables change with it."""

import math

from explorer.drawing.highlights import Highlights
from explorer.drawing.quantity import beat, has, own
from explorer.drawing.style import counted
from explorer.runs.asking import Forced, Margins, Reply
from explorer.runs.open_model import OpenModel
from explorer.views.asking.telling import CHANGED_KEY, Telling, anchor_note, brief, link_to, worse_by
from explorer.views.markup import Html, button, field, form, joined, menu, note, strong, submit, tag
from solver.inspection import MaxMarginals, WhatIf
from solver.support.arrays import ints

_NAMED = 12


def invitation() -> Telling:
    """Before anything is forced."""
    finder = form("find", field("variable", "Or find it", hint="name or number", size=14), submit("Find"))
    return Telling(
        verdict="Click a variable in the picture, and then one of its other states.",
        details=tag("div.page-only", finder),
    )


def choice_of_state(opened: OpenModel, variable: int) -> Html:
    """For a variable that has too many states for a button each."""
    model = opened.model
    states = {str(state): model.state_name(variable, state) for state in range(model.states[variable])}
    return form(f"what-if {variable}", menu("forced", "What if it were", states, ""), submit("Show"))


def offer(opened: OpenModel, variable: int, state: int) -> Html:
    """A state's button in its variable's card. Once the cost is known, it says that."""
    cost, label = _known_cost(opened, variable, state), "What if?"
    if cost is not None:
        label = "is impossible" if cost == math.inf else f"costs {brief(cost)}"
    hint = f"What if {opened.model.name(variable)} were {opened.model.state_name(variable, state)}?"
    return button(label, f"what-if {variable} {state}", "invitation", title=hint)


def _known_cost(opened: OpenModel, variable: int, state: int) -> float | None:
    forced, margins = opened.findings.asked(Forced(variable, state)), opened.findings.asked(Margins())
    if forced and forced.is_exact and isinstance(answer := forced.shown.answer, WhatIf):
        return math.inf if answer.cost is None else answer.cost
    if margins and isinstance(found := margins.shown.answer, MaxMarginals) and variable != margins.shown.anchor:
        values = found.values[variable]
        if values[state] == found.bounds[variable][state]:
            return float(values.max() - values[state])
    return None


def tell(opened: OpenModel, query: Forced, reply: Reply, answer: WhatIf) -> Telling:
    """The best solution with that state is drawn, with what it changes lit."""
    model, variable = opened.model, query.variable
    name, state = model.name(variable), model.state_name(variable, query.state)
    is_exact, held = answer.status == "exact", anchor_note(opened, reply)
    if variable == reply.anchor:
        held = note(f"{name} is the one that other questions hold. The mirror image changes it at no cost.")
    limit = f"None with {name} = {state} can {beat()} {own(answer.bound)}." if math.isfinite(answer.bound) else ""
    if answer.assignment is None or answer.cost is None:
        verdict = joined(f"No solution with {name} = {state} is known yet.")
        if is_exact:
            why = (
                "It is observed in another state." if variable in model.evidence else "No allowed assignment has that."
            )
            verdict = joined(strong(f"{name} cannot be {state}."), f" {why}")
        return Telling(verdict=verdict, details=held, extent=limit, focus=(variable,))

    others = [each for each in answer.changed if each != variable]
    outcome = "ties with the optimum" if answer.cost <= reply.tolerance else f"is {worse_by(answer.cost)}"
    best = "the best solution" if is_exact else "the best found so far"
    company = f"{counted(len(others), 'other variable changes', 'other variables change')} with it"
    if not others:
        company = "No other variable changes"
    listed = [joined(", " if place else ": ", link_to(model, each)) for place, each in enumerate(others[:_NAMED])]
    return Telling(
        verdict=joined(f"With {name} = {state}, {best} ", strong(outcome), "."),
        details=joined(tag("p.page-only", company, listed, ", …" if len(others) > len(listed) else "."), held),
        extent=limit,
        heading=f"What if {name} were {state}?",
        sentence=f"With {name} forced to {state}, {best} {has(answer.value)}, and {company[0].lower()}{company[1:]}.",
        assignment=ints(answer.assignment),
        highlights=Highlights(discs=dict.fromkeys(answer.changed, "lit"), pointer=(variable, "forced")),
        key=(CHANGED_KEY,),
        focus=(variable, *others),
    )
