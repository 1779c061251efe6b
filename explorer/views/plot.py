"""The plot of a run, on the scale that the user chose."""

import dataclasses

from explorer.drawing.charts import gap_chart, history_chart
from explorer.drawing.style import Figure
from explorer.runs.open_model import OpenModel, PageState
from explorer.views.tab import Frame
from solver import Step

# The stage draws the offer in a figure's `rescale` as a button in its corner.
_TO_THE_GAP = {"label": "Gap, log scale", "action": "plot gap"}
_TO_THE_BOUND = {"label": "Bound and best", "action": "plot bound"}


@dataclasses.dataclass(frozen=True)
class PlotScale(PageState):
    """Whether the plot shows the gap on a log scale, instead of the bound and the best value."""

    is_log_gap: bool = False


def plot(opened: OpenModel, upcoming: Step | None = None) -> Figure:
    """Every branch of the run. `upcoming` is a step not yet taken. A tab that shows it needs `HISTORY_ACTIONS`."""
    history = opened.history
    is_log_gap = opened.state(PlotScale).is_log_gap
    chart = gap_chart if is_log_gap else history_chart
    figure = chart(history.current, history.tip, history.tips(), upcoming)
    figure["layout"]["meta"] = {"rescale": _TO_THE_BOUND if is_log_gap else _TO_THE_GAP}
    return figure


def plot_place(opened: OpenModel) -> Frame:
    """The plot in its place. A model that is infeasible from the start has no point to plot, and gets none."""
    return {} if opened.history.moments[0].step.status == "infeasible" else {"plot": plot(opened)}
