"""The first and the last phase: the beliefs with the sweeps that led to them, and the sweeps of the step to come."""

import dataclasses
import math
import weakref

from explorer.drawing import quantity
from explorer.drawing.belief_figure import MOST_STATES, belief_figure, part_to_draw
from explorer.drawing.numbers import precise
from explorer.drawing.quantity import direction, own
from explorer.drawing.style import counted
from explorer.drawing.sweep_chart import sweep_chart
from explorer.runs.history import History, Moment
from explorer.runs.open_model import OpenModel
from explorer.views import narration
from explorer.views.inside.walk import BARE, Phase, Walk
from explorer.views.markup import Html, formula, joined, legend, note, strong, tag
from explorer.views.picture import emphasis_of, latest_addition
from explorer.views.plot import plot, plot_place
from explorer.views.tab import Frame
from solver import Step
from solver.inspection import METHODS, Engine, bounds_by_sweep

# The sweeps that led to a moment never change, and on a large model it takes a second to repeat them.
_sweeps_to: "weakref.WeakKeyDictionary[Moment, list[float]]" = weakref.WeakKeyDictionary()


def read(walk: Walk) -> Phase:
    """The beliefs, their sum, and how they came about."""
    sentence = "Every variable and edge picks its own best entries. If their picks fitted together, the gap would be 0."
    if walk.here.step.status == "optimal":
        sentence = "The bound meets the best value, so no step is left to take."
    elif walk.here.proved:
        sentence = "The model is infeasible, so no step is left to take."
    places = _belief_picture(walk) | _way_here(walk.opened)
    return Phase(BARE, sentence, _sum_of_beliefs(walk), places)


def _belief_picture(walk: Walk) -> Frame:
    model = walk.model
    own_edges = len(walk.opened.history.problem.potentials.graph.u)
    cycle = walk.listing.lit.variables if walk.listing.lit else latest_addition(walk.here)
    part = part_to_draw(walk.opened.layout, walk.beliefs, own_edges, cycle)
    states = model.states[list(part.places)]
    heading = [strong("Beliefs"), " A cell for each state of a variable, and for each pair of states on an edge."]
    if len(part.places) < model.variable_count:
        heading.append(f" A chain of {len(part.places)} of the {model.variable_count:,} variables is shown.")
    elif len(part.pairs) < own_edges:
        heading.append(f" {len(part.pairs)} of the {own_edges:,} edges are shown.")
    if states.max() > MOST_STATES:
        heading.append(f" Each shows its best {MOST_STATES} states.")
    key = [("cell.best", "best entry (several if they tie)")]
    if any(model.states[a] == model.states[b] == 2 for a, b in part.pairs):
        key += [("cell.alike", "best, with the ends alike"), ("cell.unlike", "best, with the ends opposed")]
    key.append(("cell", tag("span", "lower entry", tag("span.page-only", "; point at a table for its numbers"))))
    return {"graph": belief_figure(model, walk.beliefs, part), "heading": joined(heading), "legend": legend(*key)}


def _sum_of_beliefs(walk: Walk) -> Html:
    beliefs = walk.beliefs
    bound = walk.opened.history.problem.working.bound_on_model(beliefs.bound)
    rescaling = bound - beliefs.bound if math.isfinite(bound) else 0.0
    rest = beliefs.constant - beliefs.multipliers + rescaling
    terms = "bound = Σ best b of each variable + Σ best b of each edge"
    parts = [float(beliefs.node_maxima.sum()), float(beliefs.edge_maxima.sum())]
    remarks = [
        "A belief b is a table of the model after messages have moved score between neighbours. "
        "No assignment's total changes, so the tables' best entries bound them all."
    ]
    if precise(rest) != "0":
        terms += " + the rest"
        parts.append(rest)
        remarks.append("The rest is the model's constants, less the λ of any cycle inequality.")
    if bound - walk.here.step.bound >= walk.here.step.tolerance:
        remarks.append(f"By other means the run has brought it to {own(walk.here.step.bound)}.")
    addition = f"= {' + '.join(map(precise, parts))} = ".replace("+ -", "− ")
    in_own_terms = None if quantity.is_score() else f" as a score, which is {quantity.amount(own(bound))}"
    return joined(formula(terms, joined(addition, strong(precise(bound)), in_own_terms)), note(" ".join(remarks)))


def _way_here(opened: OpenModel) -> Frame:
    """The sweeps of the step that led to the current moment. If they cannot be repeated, the whole run."""
    here = opened.history.current
    if not METHODS[here.step.options.method].replayable or here.step.status == "infeasible":
        return plot_place(opened)
    if here not in _sweeps_to:
        _sweeps_to[here] = bounds_by_sweep(_engine_before(opened.history), here.step)
    return {"plot": sweep_chart(here.step, _sweeps_to[here], here.parent.step.bound if here.parent else None)}


def _engine_before(history: History) -> Engine:
    parent = history.current.parent
    if parent is None:
        return Engine(history.problem, history.stopper)
    twin = history.copy()
    twin.stopper = history.stopper
    twin.go_to(parent)
    return twin.fork()


def fall(walk: Walk) -> Phase:
    """The outcome of the step, which is taken on a copy."""
    history = walk.opened.history
    now = walk.here.step
    then = history.foresee(walk.options, walk.listing.plan)
    if METHODS[then.options.method].replayable:
        chart = sweep_chart(then, bounds_by_sweep(history.fork(), then), now.bound)
        earlier = [now.bound, then.bound_before_sweeps]
        when = f"The bound now, once the additions have sent their messages, and after {counted(then.sweeps, 'sweep')}."
    else:
        chart = plot(walk.opened, then)
        earlier = [now.bound]
        when = f"The bound now, and after this round. It ends with {narration.means_of(then)}."
    course = joined([f"{own(bound)} → " for bound in earlier], strong(own(then.bound)))
    emphasis = dataclasses.replace(emphasis_of(walk.listing, walk.options), pointers=())
    return Phase(emphasis, _outcome(now, then), joined(formula(course), note(when)), {"plot": chart})


def _outcome(now: Step, then: Step) -> str:
    change = "stays at" if own(now.bound) == own(then.bound) else f"{direction().moves} from {own(now.bound)} to"
    ending = ", which meets the best value." if then.status == "optimal" else "."
    added = narration.additions(then.cycles, then.triplets)
    return f"With {added} added, the bound {change} {own(then.bound)}{ending} This is a preview: Step takes it."
