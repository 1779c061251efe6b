"""The run in words, with this model's numbers."""

import math
from collections.abc import Sequence

from explorer.drawing import quantity
from explorer.drawing.numbers import noticeable, objective, short
from explorer.drawing.projection_figure import partition_name
from explorer.drawing.quantity import direction, has, own
from explorer.drawing.style import counted
from explorer.runs.additions import inequality_count
from explorer.runs.history import History, Moment
from explorer.runs.listing import Listing
from explorer.views.markup import Html, joined, strong
from solver import Cycle, Model, Options, Step, Triplet
from solver.inspection import METHODS, CycleSearch

_NAMES_WRITTEN = 12
_ACTIVITIES = {
    "regions": "exact search of the doubtful regions",
    "SAT solver": "a SAT solver",
    "AND/OR search": "depth-first search of independent parts",
    "cycles on the reduced graph": "a descent on the reduced graph",
}
_IN_THE_RELAXATION = ("sweeps", "sequential passes", "smoothed descent")
# After these, `auto` works on a graph with merged nodes, and lists only the cycles that run along the model's edges.
_ON_A_REDUCED_GRAPH = ("graph reductions", "cycles on the reduced graph")


def route(model: Model, cycle: Cycle, longest: int = 6) -> str:
    """A cycle's stops, shortened in the middle."""
    stops = [partition_name(model, *stop) for stop in zip(cycle.variables, cycle.partitions, strict=True)]
    return " – ".join(stops if len(stops) <= longest else [*stops[: longest - 2], "…", stops[-1]])


def names(model: Model, variables: Sequence[int]) -> str:
    """A variable, an edge or a cluster."""
    return (" – " if len(variables) == 2 else ", ").join(map(model.name, variables))


def some_of(names: Sequence[str]) -> str:
    """A list that ends a sentence."""
    return ", ".join(names[:_NAMES_WRITTEN]) + (", …" if len(names) > _NAMES_WRITTEN else ".")


def additions(cycles: Sequence[Cycle], triplets: Sequence[Triplet]) -> str:
    """`2 cycles and 5 triplets`."""
    parts = [counted(len(found), noun) for found, noun in ((cycles, "cycle"), (triplets, "triplet")) if found]
    return " and ".join(parts) or "nothing"


def means_of(step: Step) -> str:
    """What a step of `auto` last did to lower the bound."""
    return _ACTIVITIES.get(step.activity, step.activity)


def rest_of_the_proof(history: History) -> str:
    """What took the bound below the relaxation's, to follow "the rest was proved by"."""
    steps = [each.step for each in history.current.lineage()]
    bounds_before = [math.inf, *(step.bound for step in steps)]
    lowering = [step for step, before in zip(steps, bounds_before, strict=False) if step.bound < before]
    tools = [means_of(step) for step in lowering if step.activity not in _IN_THE_RELAXATION]
    if tools:
        return ", then ".join(dict.fromkeys(tools))
    if not history.problem.granularity:
        return "other means"
    way = "down" if objective().sense == "max" else "up"
    return f"rounding {way} to the next {objective().quantity} that an assignment can have"


def _work_of(step: Step) -> str:
    inequalities = inequality_count(step)
    if not {"cycles", "triplets"} & set(METHODS[step.options.method].adds):
        added = f"added {counted(inequalities, 'cycle inequality', 'cycle inequalities')} and " if inequalities else ""
        return f"{added}used {means_of(step)}"
    means = []
    if step.clusters:
        means.append(counted(len(step.clusters), "new cluster"))
    if inequalities:
        means.append(counted(inequalities, "inequality, with its λ", "inequalities, each with its λ"))
    how = f" ({'; '.join(means)})" if step.cycles and means else ""
    return f"added {additions(step.cycles, step.triplets)}{how}"


def what_happened(moment: Moment, observed: int) -> str:
    """One sentence on the step that led here, in a model with evidence on `observed` variables."""
    step = moment.step
    bound = quantity.own_with_logarithm(step.bound)
    if step.status == "infeasible":
        return "The hard zeros rule out every assignment."
    if moment.parent is None:
        best = "no feasible assignment is known yet"
        if step.value is not None:
            best = f"the best assignment found {has(step.value)}"
        opening = (
            f"With evidence on {counted(observed, 'variable')}, {best}" if observed else best[0].upper() + best[1:]
        )
        return f"{opening}. None can {quantity.beat()} the bound, {bound}."
    before = own(moment.parent.step.bound)
    change = "stayed at" if before == own(step.bound) else f"{direction().moved} from {before} to"
    stopped = " It was stopped early." if step.status == "interrupted" else ""
    return f"Iteration {step.iteration} {_work_of(step)}, and the bound {change} {bound}.{stopped}"


def _cycles_to_add(listing: Listing, is_lit: bool) -> str:
    count = len(listing.plan.cycles)
    if listing.lit is None or listing.cycles.index(listing.lit) not in listing.ticked:
        return counted(count, "ticked cycle")
    if not is_lit:
        return counted(count, "cycle")
    return "the lit cycle" if count == 1 else f"the lit cycle and {count - 1:,} more"


def _next_on_the_reduced_graph(listing: Listing, is_lit: bool) -> Html:
    if not listing.plan.cycles:
        return joined(strong("Step"), " goes on with the reduced graph, in which settled variables are merged.")
    return joined(
        strong("Step"), f" adds {_cycles_to_add(listing, is_lit)}, besides any that pass through merged variables."
    )


def what_comes_next(moment: Moment, listing: Listing, search: CycleSearch, options: Options, *, is_lit: bool) -> Html:
    """One sentence on what Step will do. `is_lit` says whether the picture beside it shows the lit cycle."""
    plan = listing.plan
    if moment.step.status == "optimal":
        return joined(strong("The bound meets the best value, so that assignment is optimal."))
    if moment.proved:
        return joined(strong("The model is infeasible."))
    if not listing.takes_advice and moment.step.activity in _ON_A_REDUCED_GRAPH:
        return _next_on_the_reduced_graph(listing, is_lit)
    if plan.cycles:
        triplets = f", and {counted(len(plan.triplets), 'triplet')}" if plan.triplets else ""
        aim = f", to {direction().tighten} the bound towards the best" if not moment.parent else ""
        return joined(strong("Step"), f" adds {_cycles_to_add(listing, is_lit)}{triplets}{aim}.")
    if plan.triplets:
        best = plan.triplets[0].decrease
        promise = (
            f"the best moves the bound by {short(best)}" if best > noticeable() else "all score 0, so it is a guess"
        )
        return joined(strong("Step"), f" adds {counted(len(plan.triplets), 'triplet')}; {promise}.")
    method = METHODS[options.method]
    has_stalled = moment.step.status == "stalled" and moment.step.options.method == method.name and not listing.by_hand
    if listing.by_hand:
        reason = "No cycle is ticked"
    elif not listing.takes_advice and has_stalled:
        reason = "There is no cycle to add"
    elif not listing.takes_advice:
        return joined(strong("Step"), " adds no cycle this time: it works on the bound and the answer by other means.")
    elif "cycles" not in method.adds:
        reason = "No triangle is left to add" + (", and triplets cannot see the lit cycle" if is_lit else "")
    elif search.threshold.level > 0:
        reason = "The frustrated cycles at this c need no new cluster"
    else:
        reason = "This search sees no frustrated cycle"
    if has_stalled:
        return joined(f"{reason}, and {method.stall.reason}: ", strong("the run has stalled."))
    return joined(f"{reason}, so ", strong("Step"), " only passes more messages.")
