"""The Relaxation view: the fractional solution that keeps the bound too high, and where it lies."""

import dataclasses

import numpy as np

from explorer.drawing.answer_figure import answer_figure
from explorer.drawing.numbers import precise
from explorer.drawing.projection_figure import partition_name
from explorer.drawing.relaxation_figure import Shown, relaxation_figure
from explorer.drawing.style import counted
from explorer.drawing.window import excerpt_on
from explorer.runs.fractions import WHOLE, disappointed_shares, undecided_regions
from explorer.runs.listing import Listing
from explorer.runs.open_model import OpenModel, PageState
from explorer.runs.relaxing import Relaxed
from explorer.views.markup import Html, button, fold, joined, legend, note, row, strong, table, tag
from explorer.views.tab import Action, Frame, Request
from explorer.views.viewing import Selection, selected
from explorer.views.windows import extent_of, lit_variables, state_key, window_of
from solver import Cycle
from solver.inspection import Marginals, steps_of
from solver.support.arrays import Ints
from solver.support.digits import to_the_tolerance

# A larger region is no place to look at, so the picture stays with the lit cycle, or with the region's first part.
_LARGEST_REGION_SHOWN = 120
# Among more variables a pie is too small to read, so if under this share is undecided, the picture closes in on it.
_MOST_WITH_CLEAR_PIES = 150
_SMALL_PART = 0.25
_REGIONS_LISTED = 8
_NAMES_LISTED = 4
_EDGES_LISTED = 16
# The bound is said to lag when it lies above the relaxation's own score by this share of the gap.
_LAG_WORTH_TELLING = 0.02
# A smaller disagreement between shares would print as 0.0%, which claims too much.
_FINEST_TOLD = 0.001


@dataclasses.dataclass(frozen=True)
class ChosenRegion(PageState):
    """The undecided region that the user has chosen to look at, by one of its variables."""

    names_variables = True
    variable: int | None = None


def _relaxed(opened: OpenModel) -> Relaxed:
    return opened.findings.relaxing.shown if opened.findings.relaxing else Relaxed()


def _region_in_view(opened: OpenModel, regions: list[Ints], lit: tuple[int, ...]) -> Ints | None:
    """The one that the user chose; else the one that the lit cycle is in; else the largest."""
    chosen = opened.state(ChosenRegion).variable
    for wanted in ([] if chosen is None else [chosen], lit):
        for region in regions:
            if np.isin(wanted, region).any():
                return region
    return regions[0] if regions else None


def picture(opened: OpenModel, listing: Listing) -> Frame:
    """The left half. Until there is a solution, the model's variables are blank."""
    relaxed, lit = _relaxed(opened), lit_variables(listing)
    if relaxed.marginals is None:
        window = window_of(opened, lit)
        figure, _ = answer_figure(opened.wishes, window, None, selected=selected(opened))
        about = "The relaxation has no solution." if relaxed.finished else "Solving the relaxation…"
        return {"graph": figure, "heading": joined(relaxed.failure or about), "legend": state_key(opened)}
    regions = undecided_regions(relaxed.marginals)
    region = _region_in_view(opened, regions, lit)
    focus: list[int] = []
    if region is not None and not (lit and len(region) > _LARGEST_REGION_SHOWN and np.isin(lit, region).any()):
        beside = lit if np.isin(lit, region).any() else ()
        focus = list(dict.fromkeys([*beside, *region[:_LARGEST_REGION_SHOWN].tolist()]))
    window = window_of(opened, lit, focus)
    total = opened.model.variable_count
    if window.whole and focus and total > _MOST_WITH_CLEAR_PIES and sum(map(len, regions)) < _SMALL_PART * total:
        window = excerpt_on(opened.layout, focus=[*focus, *selected(opened)])
    figure, shown = relaxation_figure(opened.wishes, window, relaxed.marginals, lit=lit, selected=selected(opened))
    about = "The bound comes from an easier problem, in which a variable may be split between states."
    if not window.whole:
        about = "The easier problem, in which a variable may be split."
    return {
        "graph": figure,
        "heading": joined(about, extent_of(opened, window)),
        "legend": _key(opened, shown, bool(lit)),
    }


def _key(opened: OpenModel, shown: Shown, has_cycle: bool) -> Html:
    entries = []
    if shown.has_undecided:
        entries.append(("pie", "undecided: split between states"))
    if shown.has_agreements:
        entries += [("agree", "share alike"), ("differ", "share opposed")]
    if shown.has_crosses:
        entries.append(("cross", "disappointed"))
    if opened.wishes.arity.max(initial=0) > 2:
        entries.append(("factor", "table on 3 or more"))
    if has_cycle:
        entries.append(("lit", "frustrated cycle"))
    return joined(state_key(opened), legend(*entries))


def panel(opened: OpenModel, listing: Listing, *, interactive: bool) -> Html:
    """The lit cycle's inequality, the undecided regions, and how far the solving has got."""
    relaxed = _relaxed(opened)
    if relaxed.marginals is None:
        waiting = "It is being solved on a copy of the run, which you can go on using."
        return note(relaxed.failure or ("Not even fractions satisfy this model." if relaxed.finished else waiting))
    regions = undecided_regions(relaxed.marginals)
    return joined(
        _inequality(opened, relaxed.marginals, listing.lit) if listing.lit else None,
        _summary(opened, relaxed.marginals, regions),
        _regions(opened, regions, lit_variables(listing), interactive),
        _convergence(relaxed, relaxed.marginals),
    )


def _in_hundredths(share: float) -> str:
    return f"{share:.2f}".rstrip("0").rstrip(".")


def _inequality(opened: OpenModel, marginals: Marginals, cycle: Cycle) -> Html:
    shares = disappointed_shares(marginals, cycle)
    stops = [partition_name(opened.model, *stop) for stop in zip(cycle.variables, cycle.partitions, strict=True)]
    rows = [
        row(f"{stops[here]} – {stops[there]}", "alike" if weight > 0 else "opposed", _in_hundredths(share))
        for (here, there), weight, share in zip(
            steps_of(range(len(cycle))), cycle.weights, shares.tolist(), strict=True
        )
    ]
    if shares.sum() < WHOLE:
        verdict = "No real assignment can do that. Adding the cycle forbids it, so the bound falls."
    else:
        verdict = "So the relaxation does not cheat here, and the bound is waiting on messages, not on this cycle."
    return tag(
        "section.card.lit",
        tag("h3", "The lit cycle"),
        tag(
            "p",
            "Any real assignment disappoints ",
            strong("at least 1"),
            f" of these {len(cycle)} edges; the relaxation disappoints ",
            strong(_in_hundredths(float(shares.sum()))),
            ". ",
            verdict,
        ),
        fold(
            "Edge by edge",
            table(("Edge", "Asked to be", "Share disappointed"), rows[:_EDGES_LISTED], "numbers"),
            note(f"The first {_EDGES_LISTED} of {len(rows)}.") if len(rows) > _EDGES_LISTED else None,
        ),
    )


def _summary(opened: OpenModel, marginals: Marginals, regions: list[Ints]) -> Html:
    step, total = opened.history.current.step, opened.model.variable_count
    count = sum(map(len, regions))
    score = strong(to_the_tolerance(marginals.score, max(10 * marginals.error, opened.scale.tolerance)))
    if count == 0:
        said = joined(
            strong("Nothing is undecided:"), " the relaxation's solution is a real assignment, and scores ", score, "."
        )
    else:
        how_many = f"All {total:,}" if count == total else f"{count:,} of {total:,}"
        said = joined(strong(f"{how_many} variables are undecided."), " Split like this, they score ", score, ".")
    remarks = []
    if count == total and np.ptp(marginals.node) < 1 - WHOLE:
        remarks.append("Every one is split evenly, so the edges tell the story.")
    if marginals.converged and step.bound - marginals.score > max(_LAG_WORTH_TELLING * step.gap, step.tolerance):
        remarks.append(f"The bound, {precise(step.bound)}, is higher because the messages have not got down to that.")
    if marginals.converged and marginals.score - step.bound > max(_LAG_WORTH_TELLING * step.gap, step.tolerance):
        remarks.append(f"The bound, {precise(step.bound)}, is lower because it was proved by other means.")
    return tag("section", tag("p", said, " ", " ".join(remarks)))


def _regions(opened: OpenModel, regions: list[Ints], lit: tuple[int, ...], interactive: bool) -> Html | None:
    model = opened.model
    if not regions or len(regions[0]) == model.variable_count:
        return None
    in_view = _region_in_view(opened, regions, lit)
    rows = []
    for region in regions[:_REGIONS_LISTED]:
        names = ", ".join(map(model.name, region[:_NAMES_LISTED].tolist())) + (
            ", …" if len(region) > _NAMES_LISTED else ""
        )
        label = button(names, f"region {region[0]}", "link", title="Look at this region") if interactive else names
        rows.append(row(label, f"{len(region):,}", look="current" if region is in_view and len(regions) > 1 else ""))
    smaller = len(regions) - len(rows)
    return tag(
        "section",
        table(("Where it is undecided", "Variables"), rows, "numbers"),
        note(f"And {counted(smaller, 'smaller region')}.") if smaller else None,
    )


def _convergence(relaxed: Relaxed, marginals: Marginals) -> Html:
    agreement = f"neighbouring shares agree to within {max(marginals.mismatch, _FINEST_TOLD):.1%}"
    if marginals.converged:
        progress = f"Solved: {agreement}."
    elif relaxed.finished:
        progress = f"Not converged, and given up: {agreement}. {relaxed.failure}"
    else:
        progress = f"Not converged yet, so these shares may change: {agreement}."
    if marginals.states_left_out:
        progress += f" For speed, {counted(marginals.states_left_out, 'unpromising state')} were held at 0."
    return tag("p.note", progress, data_converged=str(marginals.converged).lower())


def _look_at(opened: OpenModel, request: Request) -> None:
    opened.keep(ChosenRegion(opened.model.find(request.number()) if request.words else None))
    opened.keep(Selection())


ACTIONS: dict[str, Action] = {"region": _look_at}
