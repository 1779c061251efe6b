"""What most tabs share: the readings of the run, and the actions that move it."""

import dataclasses
import math
import time
from typing import Any

from explorer.drawing import quantity
from explorer.drawing.numbers import objective, precise
from explorer.drawing.quantity import own, own_gap
from explorer.drawing.style import counted
from explorer.runs.open_model import OpenModel
from explorer.views.markup import Html, joined, tag
from explorer.views.plot import PlotScale
from explorer.views.tab import Action, Request
from solver import Step

# Run pauses after this much, since the paper's methods can creep on for ever.
_RUN_STEPS = 500
_RUN_SECONDS = 10.0

STATUS_WORDS = {
    "optimal": "Optimal: certified",
    "infeasible": "Infeasible: proved",
    "stalled": "Stalled",
    "interrupted": "Stopped",
    "time_limit": "Out of time",
    None: "Not proved yet",
}


def best_of(step: Step) -> str:
    """The best value as text."""
    return "none exists" if step.status == "infeasible" else own(step.value)


def gap_of(step: Step) -> str:
    """The gap as text. One that is just small enough for a proof is not rounded up to the tolerance."""
    if step.value is None:
        return "–" if step.status == "infeasible" else precise(None)
    if step.status != "optimal" or precise(step.gap) == "0":
        return own_gap(step.gap)
    return f"×(1 + {step.gap:.3g})" if objective().exponential else f"{step.gap:.3g}"


def _status(opened: OpenModel) -> Html:
    """A run from a file is not called certified on that file's word."""
    status = opened.history.current.step.status
    words = STATUS_WORDS[status]
    look: str = status or "open"
    if opened.findings.finding == "refuted":
        words, look = "Wrong: refuted", "refuted"
    elif opened.findings.is_unchecked:
        words, look = f"{words.partition(':')[0]}: unchecked", "unchecked"
    elif opened.findings.finding == "confirmed" and opened.history.current.proved:
        words = f"{words.partition(':')[0]}: checked"
    return tag(f"span.status.{look}", words, role="status")


def readings(opened: OpenModel) -> Html:
    """The bound, the best value and the gap, in the user's own quantity, and the verdict."""
    step = opened.history.current.step

    def scoring(value: float | None) -> str:
        return "" if quantity.is_score() or value is None else f". As the solver's score, it is {precise(value)}"

    closing = f"Once it is under {step.tolerance:g}, nothing can beat the best"
    figures = (
        ("bound", own(step.bound), f"Proved: no answer can {quantity.beat()} this{scoring(step.bound)}"),
        ("best", best_of(step), f"The {objective().quantity} of the best answer found so far{scoring(step.value)}"),
        ("gap", gap_of(step), f"{quantity.gap_name()} is {precise(step.gap)}. {closing}"),
    )
    return joined(
        None if quantity.is_score() else tag("span.quantity", f"{objective().quantity.capitalize()}:"),
        [
            tag("span.reading", name, " ", tag("b", number, data_reading=name), title=hint)
            for name, number, hint in figures
            if name == "best" or step.status != "infeasible"
        ],
        _status(opened),
    )


def _go_to_moment(opened: OpenModel, request: Request) -> None:
    if request.number() < len(opened.history.moments):
        opened.history.go_to(opened.history.moments[request.number()])


def _set_option(opened: OpenModel, request: Request) -> None:
    """The words are pairs of an option and its value."""
    for place, (name, value) in enumerate(zip(request.words[::2], request.words[1::2], strict=False)):
        change: dict[str, Any] = {name: float(request.number(2 * place + 1)) if name == "c" else value}
        if name in ("method", "tree", "c"):
            opened.options = dataclasses.replace(opened.options, **change)


def _run(opened: OpenModel, request: Request) -> None:
    """Step until the run ends or is stopped. One that creeps on for ever gets a limited turn, and says so."""
    history = opened.history
    first = history.current.step
    deadline = time.monotonic() + _RUN_SECONDS
    limit = counted(_RUN_STEPS, "step")
    for _ in range(_RUN_STEPS):
        opened.step()
        if history.current.proved or history.current.step.status == "stalled":
            return
        if history.stopper.request.is_set():
            request.notify(f"Run was stopped at iteration {history.current.step.iteration}. Press Run to go on.")
            return
        if time.monotonic() > deadline:
            limit = f"{_RUN_SECONDS:g} seconds"
            break
    request.notify(_why_paused(limit, first, history.current.step))


def _why_paused(limit: str, first: Step, last: Step) -> str:
    progress = f" It closed {percentage(1 - last.gap / first.gap)} of the gap." if 0 < first.gap < math.inf else ""
    return (
        f"Run paused at iteration {last.iteration:,}, at its limit of {limit}, with neither a proof nor a stall."
        f"{progress} Press Run to go on."
    )


def percentage(share: float) -> str:
    """A share in whole per cent. It is never rounded to none or to all."""
    text = f"{share:.0%}"
    if text == "0%" and share > 0:
        return "under 1%"
    return "over 99%" if text == "100%" and share < 1 else text


def _set_plot(opened: OpenModel, request: Request) -> None:
    opened.keep(PlotScale(is_log_gap="gap" in request.words))


def _continue_with(opened: OpenModel, request: Request) -> None:
    _set_option(opened, request)
    _run(opened, request)


HISTORY_ACTIONS: dict[str, Action] = {
    "step": lambda opened, _: opened.step(),
    "run": _run,
    "step-on-lambda": lambda opened, _: opened.history.step(dataclasses.replace(opened.options, lambda_from=2)),
    "back": lambda opened, _: opened.history.go_to_iteration(opened.history.current.step.iteration - 1),
    "reset": lambda opened, _: opened.history.go_to_iteration(0),
    "goto": lambda opened, request: opened.history.go_to_iteration(request.number()),
    "moment": _go_to_moment,
    "set": _set_option,
    "continue": _continue_with,
    "plot": _set_plot,
}
