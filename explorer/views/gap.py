"""The tab that shows where the gap is."""

import numpy as np

from explorer.drawing.gap_figure import GapFigure
from explorer.drawing.numbers import noticeable, objective, precise, short
from explorer.drawing.quantity import own
from explorer.drawing.style import counted
from explorer.runs.open_model import OpenModel
from explorer.views import explore, inspector, narration
from explorer.views.keys import state_key, wish_key
from explorer.views.markup import Html, button, fold, formula, joined, legend, note, row, strong, table, tag
from explorer.views.plot import plot_place
from explorer.views.run_controls import readings
from explorer.views.stall import ask_why, find_out_if_stalled, stall_card
from explorer.views.tab import Background, Frame, Request, Tab
from explorer.views.viewing import selected
from solver import Options
from solver.inspection import Engine, Slack, slack_of
from solver.support.arrays import ints

_RANKED = 10
_CLUSTERS_LISTED = 200


def frame(opened: OpenModel, options: Options) -> Frame:
    """The gap as colour on the model's graph, and as a ranked list."""
    engine = opened.history.engine
    here = opened.history.current
    graph, clusters = engine.beliefs.graph, engine.relaxation.clusters
    assignment = ints(here.incumbent.assignment) if here.incumbent else np.zeros(len(graph.states), dtype=np.int64)
    slack = Slack(*map(np.zeros, (len(graph.states), len(graph.u), len(clusters.scope_start) - 1, 0)))
    key = [("selected", "selected")]
    if here.incumbent is None:
        split = None
        why = "The model is infeasible" if here.proved else "No feasible assignment is known"
        sentence = joined(f"{why}, so there is no gap to split.")
    elif here.proved:
        # After a proof by other means the beliefs still fall short, but that is no gap.
        split = _no_gap(opened, engine)
        invitation = tag("span.page-only", " Click a variable or edge for its tables.")
        sentence = joined("The best assignment is proved optimal, so there is no gap.", invitation)
    else:
        slack = slack_of(engine.relaxation, engine.beliefs, assignment)
        key[:0] = [("heat", "a small to a large part of the gap"), ("triangle", "cluster")]
        split = _split(opened, engine, slack)
        sentence = joined(
            "Each variable, edge and cluster has a part of the gap: how far the best assignment falls short of its "
            "best belief.",
            tag("span.page-only", " Click any of them for its tables."),
        )
    drawing = GapFigure(opened.layout, graph, clusters, slack, selected(opened))
    figure = drawing.figure(opened.wishes, assignment if here.incumbent else None)
    if drawing.has_factors:
        key.append(("factor", "table on 3 or more"))
    return {
        "graph": figure,
        "heading": joined(strong("Model graph"), " ", _extent(opened, slack)),
        "legend": joined(state_key(opened.model), legend(*wish_key(drawing.wishes_drawn), *key)),
        **({} if selected(opened) else plot_place(opened)),
        "readings": readings(opened),
        "lead": inspector.finder(),
        "panel": joined(inspector.inspector(opened, options), stall_card(opened), split, _clusters(opened)),
        "sentence": joined(sentence),
    }


def _extent(opened: OpenModel, slack: Slack) -> str:
    if opened.layout.fits_whole and opened.history.current.incumbent is None:
        return "There is no assignment to draw on it."
    if opened.layout.fits_whole:
        return "The best assignment, with red behind whatever holds a part of the gap."
    if selected(opened):
        return "Round the selection; close it to see the largest parts."
    return "The largest parts; click one to go there." if slack.total else "Find a variable by name to see round it."


def _no_gap(opened: OpenModel, engine: Engine) -> Html:
    step = opened.history.current.step
    relaxed = opened.history.problem.working.bound_on_model(engine.beliefs.bound)
    how = f"The bound meets the best value, {own(step.value)}."
    if relaxed - step.bound >= step.tolerance:
        rest = narration.rest_of_the_proof(opened.history)
        how += f" The beliefs alone give {own(relaxed)}; the rest was proved by {rest}."
    return tag("section.card.good", tag("h3", "No gap is left"), tag("p", how))


def _split(opened: OpenModel, engine: Engine, slack: Slack) -> Html:
    graph, clusters = engine.beliefs.graph, engine.relaxation.clusters
    here = opened.history.current
    gap = engine.bounds.gap if engine.problem.working.conditioning.centred else here.step.gap
    parts = np.concatenate((slack.variables, slack.edges, slack.clusters))

    def place(index: int) -> tuple[str, list[int]]:
        if index < len(slack.variables):
            return "variable", [index]
        if (index := index - len(slack.variables)) < len(slack.edges):
            return "edge", [int(graph.u[index]), int(graph.v[index])]
        index -= len(slack.edges)
        return "cluster", clusters.scopes[clusters.scope_start[index] : clusters.scope_start[index + 1]].tolist()

    rows = []
    for index in np.argsort(-parts, kind="stable")[:_RANKED].tolist():
        if parts[index] > noticeable():
            kind, variables = place(index)
            link = button(narration.names(opened.model, variables), f"select {' '.join(map(str, variables))}", "link")
            rows.append(row(joined(f"{kind} ", link), short(parts[index]), f"{parts[index] / slack.total:.1%}"))
    sums = [f"{precise(float(part.sum()))} in {kind}" for kind, part in vars(slack).items() if len(part)]
    beyond = slack.total - gap
    proved = f" − {precise(beyond)} proved by other means" if precise(beyond) != "0" else ""
    rest = int((parts > noticeable()).sum()) - len(rows)
    return tag(
        "section",
        tag("h3", "Where the gap is", ask_why(opened)),
        formula(joined(" + ".join(sums), proved, " = ", strong(precise(gap)))),
        note("The parts add up in the logarithm.") if objective().exponential else None,
        table(("Place", "Part", "Share"), rows, "numbers") if rows else None,
        note(f"And {counted(rest, 'smaller part')}.") if rest else None,
        note("An inequality's part is its λ, for each edge of its cycle beyond the first that is disappointed.")
        if len(slack.inequalities)
        else None,
    )


def _clusters(opened: OpenModel) -> Html:
    added = [(moment.step, cluster) for moment in opened.history.current.lineage() for cluster in moment.step.clusters]
    rows = [
        row(
            button(narration.names(opened.model, cluster), f"select {' '.join(map(str, cluster))}", "link"),
            str(step.iteration),
            "a triplet" if any(each.variables == cluster for each in step.triplets) else "a cycle",
        )
        for step, cluster in added[: -_CLUSTERS_LISTED - 1 : -1]
    ]
    return fold(
        "Clusters added",
        note(
            counted(len(added), "cluster"), f"; the latest {len(rows)} are listed." if len(rows) < len(added) else "."
        ),
        table(("Variables", "Iteration", "For"), rows) if rows else None,
    )


def _enter(opened: OpenModel, request: Request) -> None:
    find_out_if_stalled(opened, request)
    if inspector.gives_shares(opened):
        opened.findings.start_relaxing()


def _background(opened: OpenModel) -> Background | None:
    return opened.findings.relaxing if inspector.gives_shares(opened) else None


TAB = Tab(
    name="gap",
    title="Find the gap",
    frame=frame,
    actions=explore.ACTIONS,
    edits=explore.TAB.edits,
    enter=_enter,
    background=_background,
    draws_ahead=lambda _: False,
    plane="gap",
)
