"""Charts of runs: the bound over a branching history, and several runs against each other."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from explorer.drawing import quantity, style
from explorer.drawing.quantity import has, own, own_gap
from explorer.drawing.style import Figure, Trace, counted
from explorer.runs.additions import inequality_count, lengths_of
from explorer.runs.comparison import LETTERS
from explorer.runs.history import Moment
from solver import Options, Step
from solver.inspection import METHODS

Height: TypeAlias = Callable[[Step], float | None]

MEASURES = {"bound": "Bound", "gap": "Gap (log scale)"}
AGAINST = {"iterations": "Iterations", "seconds": "Seconds", "clusters": "Clusters and inequalities"}
_SMALLEST_PLAIN = 1e-3
_LARGEST_PLAIN = 1e9
# Up to this count, an axis has a tick at every whole number.
_EVERY_TICK_UP_TO = 8
# From this many points, a line's markers shrink so as not to hide it.
_CROWDED = 50
# The first step must not fill the whole chart.
_FEWEST_ITERATIONS = 4
# Shares of the axis, kept free so that the first and last markers are whole.
_LEFT_ROOM = 0.03
_RIGHT_ROOM = 0.04
# Powers of ten, kept free above and below on a log scale.
_LOG_ROOM = 0.4
_TRIANGLE = 3
_LENGTHS_ALWAYS_SHOWN = 6
_MOST_BARS = 9
_RUN_PATTERNS = ("", "/", ".", "x")
_MARGIN = {"l": 8, "r": 14, "t": 30, "b": 8}
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}
_LOG_SCALE = {"type": "log", "exponentformat": "power"}
_LEGEND_BESIDE = {"x": 1, "y": 1, "itemclick": False, "itemdoubleclick": False}


def label_of(options: Options) -> str:
    """A configuration in a few words."""
    options = options.in_effect()
    words = [options.method]
    if "c" in METHODS[options.method].reads:
        words.append(f"c = {options.c:.3g}")
    if options.tree == "dfs":
        words.append("DFS")
    if options.lambda_from:
        words.append("λ")
    return ", ".join(words)


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None


def _whole_ticks(last: int) -> dict[str, Any]:
    return {"dtick": 1} if last <= _EVERY_TICK_UP_TO else {}


def _tightening(step: Step) -> str:
    count = inequality_count(step)
    clusters = counted(len(step.clusters), "cluster")
    if not count:
        return clusters
    inequalities = counted(count, "inequality", "inequalities")
    return f"{clusters} and {inequalities}" if step.clusters else inequalities


def _bound_of(step: Step) -> float | None:
    return quantity.height(step.bound)


def _gap_of(step: Step) -> float | None:
    """A log scale has no 0, so a closed gap is drawn at the tolerance."""
    return _finite(max(step.gap, step.tolerance))


def _run_trace(name: str, moments: Sequence[Moment], height: Height, line: dict[str, Any], *, legend: bool) -> Trace:
    steps = [moment.step for moment in moments]
    return {
        "type": "scatter",
        "name": name,
        "showlegend": legend,
        "mode": "lines+markers",
        "x": [step.iteration for step in steps],
        "y": [height(step) for step in steps],
        "line": line,
        "marker": {
            "color": line["color"],
            "line": {"color": line["color"]},
            "size": [8 if len(steps) < _CROWDED else 4] * len(steps),
            "symbol": ["diamond" if step.clusters or step.cycles else "circle-open" for step in steps],
        },
        "hoverinfo": "text",
        "hovertext": [
            f"iteration {step.iteration}: bound {own(step.bound)}, gap {own_gap(step.gap)}"
            + (f"<br>{_tightening(step)} by {label_of(step.options)}" if step.iteration else "")
            for step in steps
        ],
        "customdata": [f"moment {moment.number}" for moment in moments],
    }


def _heights(line: Sequence[Moment]) -> dict[str, Any]:
    """The scale of a chart of bounds. Left to itself, Plotly would magnify a gap that is only rounding."""
    first = line[0].step
    sizes = [abs(number) for number in map(quantity.height, (first.bound, first.value)) if number]
    ordinary = all(_SMALLEST_PLAIN < size < _LARGEST_PLAIN for size in sizes)
    scale: dict[str, Any] = {"exponentformat": "none" if ordinary else "e"}
    if first.gap < first.tolerance and (middle := _bound_of(first)) is not None:
        half_height = max(abs(middle) / 10, first.tolerance)
        scale["range"] = [middle - half_height, middle + half_height]
    return scale


def _branches(name: str, current: Moment, tip: Moment, tips: Sequence[Moment], height: Height) -> list[Trace]:
    """The run up to `current`, over its later steps and the other branches, which are faint."""
    line = tip.lineage()
    now = current.step.iteration
    traces = []
    for count, other in enumerate(each for each in tips if each is not tip):
        branch = other.lineage()
        shared = sum(a is b for a, b in zip(branch, line, strict=False))
        look = {"color": style.MUTED, "width": 1.2, "dash": "dot"}
        traces.append(_run_trace("other branch", branch[shared - 1 :], height, look, legend=count == 0))
    traces.append(_run_trace("later", line[now:], height, {"color": style.FAINT, "width": 2}, legend=False))
    traces.append(_run_trace(name, line[: now + 1], height, {"color": style.CLUSTER, "width": 2.5}, legend=True))
    return traces


def _best_values(moments: Sequence[Moment]) -> Trace:
    return {
        "type": "scatter",
        "name": "best found",
        "mode": "lines+markers",
        "x": [moment.step.iteration for moment in moments],
        "y": [quantity.height(moment.step.value) for moment in moments],
        "line": {"color": style.GOOD, "width": 2, "shape": "hv"},
        "marker": {"size": 5 if len(moments) < _CROWDED else 1, "symbol": "square"},
        "hoverinfo": "text",
        "hovertext": [f"the best found {has(moment.step.value)}" for moment in moments],
    }


def _coming_step(now: Step, upcoming: Step, height: Height) -> Trace:
    return {
        "type": "scatter",
        "name": "this step",
        "showlegend": False,
        "mode": "lines+markers",
        "x": [now.iteration, upcoming.iteration],
        "y": [height(now), height(upcoming)],
        "line": {"color": style.BAD, "width": 3},
        "marker": {"size": [0, 10], "symbol": "diamond"},
    }


def _over_iterations(tips: Sequence[Moment], yaxis: dict[str, Any]) -> dict[str, Any]:
    last = max(_FEWEST_ITERATIONS, *(each.step.iteration + 1 for each in tips))
    return style.base_layout(
        xaxis=style.axis("Iteration", range=[-_LEFT_ROOM * last, (1 + _RIGHT_ROOM) * last], **_whole_ticks(last)),
        yaxis=yaxis,
        margin=_MARGIN,
        showlegend=True,
        legend={**_LEGEND, "font": {"size": 12}},
        shapes=[],
        annotations=[],
    )


def history_chart(current: Moment, tip: Moment, tips: Sequence[Moment], upcoming: Step | None = None) -> Figure:
    """The bound and the best value along the branch that ends at `tip`. `upcoming` is a step not yet taken."""
    now = current.step
    traces = [*_branches("bound", current, tip, tips, _bound_of), _best_values(current.lineage())]
    layout = _over_iterations(tips, quantity.axis(**_heights(tip.lineage())))
    best, bound = quantity.height(now.value), _bound_of(now)
    if upcoming is not None:
        traces.append(_coming_step(now, upcoming, _bound_of))
    elif best is not None and bound is not None and now.gap >= now.tolerance:
        at = {"x0": now.iteration, "x1": now.iteration, "y0": best, "y1": bound}
        layout["shapes"] = [{"type": "line", **at, "line": {"color": style.BAD, "width": 1.5, "dash": "dot"}}]
        text = {"text": "gap", "showarrow": False, "xanchor": "left", "xshift": 5, "font": {"color": style.BAD}}
        layout["annotations"] = [{"x": now.iteration, "y": (best + bound) / 2, **text}]
    return {"data": traces, "layout": layout}


def gap_chart(current: Moment, tip: Moment, tips: Sequence[Moment], upcoming: Step | None = None) -> Figure:
    """The same run as its gap, on a log scale, down to the tolerance at which it is a proof."""
    tolerance = current.step.tolerance
    traces = _branches("gap", current, tip, tips, _gap_of)
    if upcoming is not None:
        traces.append(_coming_step(current.step, upcoming, _gap_of))
    gaps = [tolerance, *(gap for trace in traces for gap in trace["y"] if gap is not None)]
    powers = [math.log10(min(gaps)) - _LOG_ROOM, math.log10(max(gaps)) + _LOG_ROOM]
    layout = _over_iterations(tips, style.axis(quantity.gap_name(), range=powers, **_LOG_SCALE))
    if powers[1] - powers[0] <= _EVERY_TICK_UP_TO:
        layout["yaxis"]["dtick"] = 1
    traces.append(
        {
            "type": "scatter",
            "name": "small enough for a proof",
            "mode": "lines",
            "x": layout["xaxis"]["range"],
            "y": [tolerance, tolerance],
            "line": {"color": style.GOOD, "width": 1.5, "dash": "dash"},
            "hoverinfo": "skip",
        }
    )
    return {"data": traces, "layout": layout}


def comparison_chart(start: Step, runs: Sequence[Sequence[Step]], measure: str, against: str) -> Figure:
    """Each run's bound or gap against iterations, seconds or clusters."""
    traces = []
    for number, steps in enumerate(runs):
        costs: dict[str, list[float]] = {
            "iterations": [1 for _ in steps],
            "seconds": [step.search_seconds + step.sweep_seconds for step in steps],
            "clusters": [len(step.clusters) + inequality_count(step) for step in steps],
        }
        heights = [_bound_of(step) if measure == "bound" else _gap_of(step) for step in (start, *steps)]
        traces.append(
            {
                "type": "scatter",
                "name": LETTERS[number],
                "mode": "lines+markers",
                "x": list(itertools.accumulate(costs[against], initial=0)),
                "y": heights,
                "line": {"color": style.RUN_COLOURS[number], "dash": style.RUN_DASHES[number], "width": 2.2},
                "marker": {"size": [0] * len(steps) + [9]},
            }
        )
    longest = max(map(len, runs))
    ticks = _whole_ticks(longest) if against == "iterations" else {}
    extent = {"rangemode": "tozero"} if longest else {"range": [-_LEFT_ROOM * _FEWEST_ITERATIONS, _FEWEST_ITERATIONS]}
    yaxis = quantity.axis(exponentformat="none")
    if measure == "gap":
        yaxis = style.axis(quantity.gap_name(), **_LOG_SCALE, dtick=1)
    layout = style.base_layout(
        xaxis=style.axis(AGAINST[against], **ticks, **extent),
        yaxis=yaxis,
        margin={**_MARGIN, "t": 36},
        showlegend=True,
        legend=_LEGEND_BESIDE,
    )
    return {"data": traces, "layout": layout}


def lengths_chart(runs: Sequence[Sequence[Step]]) -> Figure:
    """How long the cycles were that each run added. A triplet counts as a cycle of three."""
    counts = [
        Counter(length for step in steps for length in (*lengths_of(step.cycles), *[_TRIANGLE] * len(step.triplets)))
        for steps in runs
    ]
    longest = max((max(each, default=_TRIANGLE) for each in counts), default=_TRIANGLE)
    width = 1 + (longest - _TRIANGLE) // _MOST_BARS
    bins = range(_TRIANGLE, max(longest, _LENGTHS_ALWAYS_SHOWN) + 1, width)
    traces = [
        {
            "type": "bar",
            "name": LETTERS[number],
            "x": [str(low) if width == 1 else f"{low}–{low + width - 1}" for low in bins],
            "y": [sum(each[length] for length in range(low, low + width)) for low in bins],
            "marker": {
                "color": style.RUN_COLOURS[number],
                "pattern": {"shape": _RUN_PATTERNS[number], "fillmode": "overlay", "fgcolor": style.PAPER, "size": 6},
            },
        }
        for number, each in enumerate(counts)
    ]
    tallest = max(max(each.values(), default=0) for each in counts)
    layout = style.base_layout(
        xaxis=style.axis("Cycle length (a triplet is 3)", type="category"),
        yaxis=style.axis("Cycles added", **_whole_ticks(tallest), **({} if tallest else {"range": [0, 4]})),
        margin=_MARGIN,
        showlegend=True,
        legend=_LEGEND,
    )
    return {"data": traces, "layout": layout}
