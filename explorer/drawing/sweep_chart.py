"""The bound within one iteration, sweep by sweep."""

import math
from collections.abc import Sequence
from typing import Any

from explorer.drawing import quantity, style
from explorer.drawing.numbers import precise
from explorer.drawing.quantity import own
from explorer.drawing.style import Figure, Trace
from solver import Step

# Most of a long descent happens in its first few sweeps, so past this many the axis is logarithmic.
_MOST_ON_A_PLAIN_AXIS = 20
_LOG_TICKS = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MARGIN = {"l": 8, "r": 14, "t": 26, "b": 8}
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}


def sweep_chart(step: Step, bounds: Sequence[float], before: float | None) -> Figure:
    """`bounds` has the bound at sweep 0, 1, 2... and may end early. `before` is the bound before the additions."""
    is_long = step.sweeps > _MOST_ON_A_PLAIN_AXIS

    def trace(name: str, sweeps: Sequence[int], heights: Sequence[float], colour: str, dash: str = "solid") -> Trace:
        return {
            "type": "scatter",
            "name": name,
            "mode": "lines+markers",
            "x": [math.log1p(sweep) if is_long else sweep for sweep in sweeps],
            "y": list(map(quantity.height, heights)),
            "line": {"color": colour, "width": 2.2, "dash": dash},
            "marker": {"size": [5 if sweep <= _MOST_ON_A_PLAIN_AXIS else 0 for sweep in sweeps], "line": {"width": 0}},
            "hoverinfo": "text",
            "hovertext": [f"sweep {sweep}: {own(height)}" for sweep, height in zip(sweeps, heights, strict=True)],
        }

    repeated = len(bounds) - 1
    traces = [trace("bound", range(len(bounds)), bounds, style.CLUSTER)]
    if before is not None and precise(before) != precise(bounds[0]):
        traces.append(trace("additions", [0, 0], [before, bounds[0]], style.BAD))
    if repeated < step.sweeps:
        traces.append(
            trace("later sweeps, not traced", [repeated, step.sweeps], [bounds[-1], step.bound], style.MUTED, "dot")
        )
    if step.value is not None:
        traces.append({**trace("best found", [0, step.sweeps], [step.value] * 2, style.GOOD), "mode": "lines"})

    ticks: dict[str, Any] = {"tickformat": "d"} if step.sweeps else {"tickvals": [0]}
    if is_long:
        ticks = {"tickvals": [math.log1p(tick) for tick in _LOG_TICKS], "ticktext": list(map(str, _LOG_TICKS))}
    layout = style.base_layout(
        xaxis=style.axis(f"Sweeps of iteration {step.iteration}", **ticks),
        yaxis=quantity.axis(titled=False, **_heights(traces, step.tolerance)),
        margin=_MARGIN,
        showlegend=True,
        legend={**_LEGEND, "font": {"size": 12}},
    )
    return {"data": traces, "layout": layout}


def _heights(traces: Sequence[Trace], tolerance: float) -> dict[str, Any]:
    """Left to itself, Plotly would magnify a fall that is only rounding."""
    heights = [height for trace in traces for height in trace["y"] if height is not None]
    if not heights or max(heights) - min(heights) >= tolerance:
        return {"exponentformat": "e", "minexponent": 6}
    half_height = max(abs(heights[0]) / 10, tolerance)
    return {"range": [heights[0] - half_height, heights[0] + half_height]}
