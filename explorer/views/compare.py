"""The tab that races two to four configurations from the same dual."""

import dataclasses
import math
import statistics
from collections.abc import Sequence
from typing import Any

from explorer.drawing import charts, quantity
from explorer.drawing.model_figures import clusters_figure
from explorer.drawing.numbers import objective
from explorer.drawing.quantity import own
from explorer.runs.additions import inequality_count, inequality_edges, lengths_of
from explorer.runs.c_values import C_VALUES, C_VALUES_PER_OCTAVE
from explorer.runs.comparison import FEWEST_RUNS, FIRST_LINE_UP, LETTERS, MOST_RUNS, Comparison, Contender
from explorer.runs.open_model import OpenModel, PageState
from explorer.views.markup import Html, button, form, joined, menu, note, row, strong, table, tag
from explorer.views.run_controls import STATUS_WORDS, best_of, gap_of
from explorer.views.tab import Action, Frame, Request, Result, Results, Tab, Transport
from explorer.views.verdict import verdict
from solver import InputError, Options, Step
from solver.inspection import METHODS

_CYCLE = Options(method="cycle")
PRESETS: dict[str, tuple[str, Sequence[Options]]] = {
    "methods": ("Methods", FIRST_LINE_UP),
    "auto": ("Cycle and auto", [_CYCLE, Options(method="auto")]),
    "c": ("Values of c", [dataclasses.replace(_CYCLE, c=c) for c in (1.0, 4.0, 128.0)]),
    "trees": ("BFS and DFS", [dataclasses.replace(_CYCLE, c=128.0, tree=tree) for tree in ("bfs", "dfs")]),
}
_C_CHOICES = {f"{c:g}": f"c = {c:g}" for c in C_VALUES[::C_VALUES_PER_OCTAVE]}
# It has a Run of its own, with a choice of time.
_CONTROLS = ("reset", "back", "play", "step", "scrubber")
_SECONDS = {"2": "2 s each", "10": "10 s each", "60": "60 s each", "300": "5 min each"}
_CHART_CHOICES = {"measure": charts.MEASURES, "against": charts.AGAINST, "seconds": _SECONDS}


@dataclasses.dataclass(frozen=True)
class Chart(PageState):
    """What is plotted, and how long Run to the end may take."""

    measure: str = "bound"
    against: str = "iterations"
    seconds: str = "10"


def _comparison(opened: OpenModel) -> Comparison:
    if opened.comparison is None:
        opened.comparison = Comparison(opened.history, opened.history.moments[0], FIRST_LINE_UP)
    return opened.comparison


def _enter(opened: OpenModel, _: Request) -> None:
    _comparison(opened)


def frame(opened: OpenModel, _: Options) -> Frame:
    """Each run's clusters side by side, over the charts and the summary."""
    comparison = _comparison(opened)
    start, chart = comparison.start.step, opened.state(Chart)
    runs = [run.steps[: comparison.shown] for run in comparison.runs]
    content: Frame = {
        "toolbar": _toolbar(opened, comparison),
        "axes": form(
            "chart",
            menu("measure", "Plot", charts.MEASURES, chart.measure),
            menu("against", "against", charts.AGAINST, chart.against),
            live=True,
        ),
        "race": charts.comparison_chart(start, runs, chart.measure, chart.against),
        "lengths": charts.lengths_chart(runs),
        "summary": joined(_summary(comparison, runs), _start(opened, comparison)),
        "sentence": _sentence(comparison),
    }
    if start.status == "infeasible":  # there is no bound to plot
        del content["axes"], content["race"], content["lengths"]
    for number, (run, steps) in enumerate(zip(comparison.runs, runs, strict=True)):
        added = [cluster for step in steps for cluster in step.clusters]
        edges = len(opened.history.problem.potentials.graph.u)
        content[f"setup{number}"] = _setup(number, run, len(runs) > FEWEST_RUNS)
        content[f"map{number}"] = clusters_figure(
            opened.layout, comparison.graph, edges, added, inequality_edges(steps)
        )
    return content


def _toolbar(opened: OpenModel, comparison: Comparison) -> Html:
    return tag(
        "div.row",
        button("Run to the end", "finish", disabled=not comparison.can_step),
        form("chart", menu("seconds", "for at most", _SECONDS, opened.state(Chart).seconds), live=True),
        tag("span.spacer"),
        tag("span.note", "Line up:"),
        [button(title, f"preset {name}") for name, (title, _) in PRESETS.items()],
        button("Add a run", "add-run", disabled=len(comparison.runs) >= MOST_RUNS),
    )


def _setup(number: int, run: Contender, removable: bool) -> Html:
    options = run.options
    letter = LETTERS[number]
    menus: list[tuple[str, str, dict[str, str], str]] = [
        ("method", "Method", {method: method for method in METHODS}, options.method)
    ]
    if "c" in METHODS[options.method].reads:
        menus += [
            ("c", "c", _C_CHOICES, f"{options.c:g}"),
            ("tree", "Tree", {"bfs": "BFS", "dfs": "DFS"}, options.tree),
        ]
    return form(
        f"configure {number}",
        tag(f"b.run.run{number}", letter),
        [
            menu(name, f"{label} of run {letter}", choices, chosen, key=f"{name}{number}", show_label=False)
            for name, label, choices, chosen in menus
        ],
        button(
            "×",
            f"remove-run {number}",
            "bare",
            aria_label=f"Remove run {letter}",
            title="Remove this run",
            data_once=True,
        )
        if removable
        else None,
        live=True,
    )


def _summary(comparison: Comparison, runs: Sequence[Sequence[Step]]) -> Html:
    rows = []
    for number, (run, steps) in enumerate(zip(comparison.runs, runs, strict=True)):
        last = steps[-1] if steps else comparison.start.step
        lengths = [length for step in steps for length in lengths_of(step.cycles)]
        rows.append(
            row(
                joined(tag(f"b.run.run{number}", LETTERS[number]), " ", charts.label_of(run.options)),
                STATUS_WORDS[last.status].partition(":")[0],
                own(last.bound),
                best_of(last),
                gap_of(last),
                f"{len(steps):,}",
                f"{sum(len(step.clusters) for step in steps):,}",
                f"{sum(map(inequality_count, steps)):,}",
                f"{statistics.fmean(lengths):.1f}" if lengths else "–",
                f"{sum(step.search_seconds for step in steps):.3f} s",
                f"{sum(step.sweep_seconds for step in steps):.3f} s",
            )
        )
    headings = (
        "Run",
        "Status",
        "Bound" if quantity.is_score() else f"Bound on the {objective().quantity}",
        "Best",
        "Gap",
        "Iterations",
        "Clusters",
        "Inequalities",
        "Mean length",
        "Search time",
        "Sweep time",
    )
    return table(headings, rows, "numbers")


def _start(opened: OpenModel, comparison: Comparison) -> Html:
    """Where the runs start, and the other places that they could."""
    start = comparison.start
    here = opened.history.current
    offers = []
    if start.parent:
        offers.append(button("Start again from iteration 0", "restart first", "link"))
    if here is not start and here.parent and not here.proved:
        offers.append(button(f"Start again from your iteration {here.step.iteration}", "restart", "link"))
    return note(
        f"The runs start from iteration {start.step.iteration}, ",
        joined(strong("which was stopped early"), ", ") if start.step.status == "interrupted" else None,
        "and are timed one at a time. ",
        "On the maps, shaded triangles are clusters and bare lines are inequalities.",
        joined(" ", strong("Unchecked:"), " these bounds build on a saved file.")
        if opened.history.is_reopened
        else None,
        [joined(" ", offer, ".") for offer in offers],
    )


def _sentence(comparison: Comparison) -> Html:
    if comparison.start.proved:
        return joined(f"Iteration {comparison.start.step.iteration} is already proved, so there is nothing to compare.")
    if comparison.shown:
        return joined(strong("Verdict."), " ", verdict(comparison))
    return joined(
        strong("Run to the end"),
        " gives a verdict, and ",
        strong("Step"),
        " moves every run on by one iteration. ",
        "A larger c prunes less; BFS and DFS grow the tree breadth or depth first.",
    )


def _line_up(opened: OpenModel) -> list[Options]:
    return [run.options for run in _comparison(opened).runs]


def _restart(opened: OpenModel, request: Request) -> None:
    """From the moment that the other tabs show; or with the word `first`, from iteration 0."""
    start = opened.history.moments[0] if "first" in request.words else opened.history.current
    if _comparison(opened).start is not start:
        fresh = Comparison(opened.history, start, _line_up(opened))
        opened.remember("starting the comparison again")
        _comparison(opened).rest()
        opened.comparison = fresh


def _set_line_up(opened: OpenModel, line_up: Sequence[Options], change: str) -> None:
    if list(line_up) != _line_up(opened):
        changed = _comparison(opened).lined_up(line_up)
        opened.remember(change)
        _comparison(opened).rest()
        opened.comparison = changed


def _configure(opened: OpenModel, request: Request) -> None:
    line_up = _line_up(opened)
    number = request.number()
    if number < len(line_up):
        change: dict[str, Any] = {name: request.text(name) for name in ("method", "tree") if request.text(name)}
        change |= {"c": float(request.text("c"))} if request.text("c") in _C_CHOICES else {}
        line_up[number] = dataclasses.replace(line_up[number], **change)
        _set_line_up(opened, line_up, f"the change to run {LETTERS[number]}")


def _add_run(opened: OpenModel, _: Request) -> None:
    line_up = _line_up(opened)
    offers = [*(Options(method=method) for method in reversed(METHODS)), *PRESETS["c"][1]]
    longer = [*line_up, next(each for each in offers if each not in line_up)]
    _set_line_up(opened, longer[:MOST_RUNS], "adding a run")


def _remove_run(opened: OpenModel, request: Request) -> None:
    if len(line_up := _line_up(opened)) > FEWEST_RUNS:
        others = [each for number, each in enumerate(line_up) if number != request.number()]
        _set_line_up(opened, others, "removing a run")


def _preset(opened: OpenModel, request: Request) -> None:
    if (name := " ".join(request.words)) not in PRESETS:
        raise InputError(f"The line-ups are {', '.join(PRESETS)}.")
    title, line_up = PRESETS[name]
    _set_line_up(opened, line_up, f"the line-up “{title}”")


def _chart(opened: OpenModel, request: Request) -> None:
    valid = [name for name, choices in _CHART_CHOICES.items() if request.text(name) in choices]
    opened.update(Chart, **{name: request.text(name) for name in valid})


def _finish(opened: OpenModel, request: Request) -> None:
    comparison = _comparison(opened)

    def report(number: int, run: Contender, share: float) -> None:
        text = f"Run {LETTERS[number]}, iteration {len(run.moments)}: bound {own(run.history.current.step.bound)}"
        request.report(text, (number + share) / len(comparison.runs))

    comparison.finish(float(opened.state(Chart).seconds), report)


def _results(opened: OpenModel) -> Results:
    """Of the iteration on show, the best assignment and the tightest bound. They may come from different runs."""
    comparison = _comparison(opened)
    shown = [
        Result(run.moment_at(comparison.shown), f"run {letter}")
        for letter, run in zip(LETTERS, comparison.runs, strict=False)
    ]
    if all(each.moment is comparison.start for each in shown):
        shown = [Result(comparison.start, "the runs' common start")]
    shown.sort(key=lambda each: (not each.moment.proved, each.moment.step.bound))
    best = max(shown, key=lambda each: each.moment.incumbent.value if each.moment.incumbent else -math.inf)
    return Results(assignment=best, bound=shown[0])


def _transport(opened: OpenModel) -> Transport:
    comparison = _comparison(opened)
    return {
        "at": comparison.shown,
        "last": comparison.length,
        "canStep": comparison.can_step,
        "ended": not comparison.can_step,
    }


def _link(opened: OpenModel) -> dict[str, str]:
    """Only the chart. The runs belong to the open model, so they are in the link of any tab."""
    chart, usual = dataclasses.asdict(opened.state(Chart)), dataclasses.asdict(Chart())
    return {name: chart[name] for name in ("measure", "against") if chart[name] != usual[name]}


def _follow(opened: OpenModel | None, request: Request) -> None:
    assert opened is not None
    _chart(opened, request)


ACTIONS: dict[str, Action] = {
    "step": lambda opened, _: _comparison(opened).step(),
    "back": lambda opened, _: _comparison(opened).go_to(_comparison(opened).shown - 1),
    "reset": lambda opened, _: _comparison(opened).go_to(0),
    "goto": lambda opened, request: _comparison(opened).go_to(request.number()),
    "finish": _finish,
    "restart": _restart,
    "configure": _configure,
    "add-run": _add_run,
    "remove-run": _remove_run,
    "preset": _preset,
    "chart": _chart,
}
TAB = Tab(
    name="compare",
    title="Compare",
    frame=frame,
    actions=ACTIONS,
    edits=frozenset({"restart", "configure", "add-run", "remove-run", "preset"}),
    enter=_enter,
    results=_results,
    link=_link,
    follow=_follow,
    draws_ahead=lambda _: False,
    layout="multiple",
    controls=_CONTROLS,
    transport=_transport,
)
