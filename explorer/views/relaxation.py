"""The Relaxation view: the fractional solution that keeps the bound too high, and where it lies."""

import dataclasses

import numpy as np

from explorer.drawing.answer_figure import answer_figure
from explorer.drawing.projection_figure import partition_name
from explorer.drawing.quantity import amount, direction, is_score, own
from explorer.drawing.relaxation_figure import relaxation_figure
from explorer.drawing.style import counted
from explorer.drawing.window import Window, excerpt_on
from explorer.runs.answers import quantity_text
from explorer.runs.fractions import WHOLE, disappointed_shares, undecided, undecided_regions
from explorer.runs.listing import Listing, is_frustrated
from explorer.runs.open_model import OpenModel, PageState
from explorer.runs.relaxing import Relaxed
from explorer.views.keys import state_key, tables_key
from explorer.views.lit_cycle import LitCycle
from explorer.views.markup import Html, button, fold, joined, note, row, stressing, strong, table, tag
from explorer.views.picture import heading
from explorer.views.tab import Action, Frame, Request
from explorer.views.viewing import Selection, selected
from explorer.views.windows import extent_of, lit_cycle, lit_variables, window_of
from solver.inspection import Marginals, steps_of
from solver.support.arrays import Ints
from solver.support.digits import to_the_tolerance

# A larger region is no place to look at, so the picture stays with the lit cycle, or with a piece of the region.
_LARGEST_REGION_SHOWN = 120
_PIECE_SHOWN = 40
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
_ABOUT_LARGE_TABLES = "A table on three or more variables gets no cross while several of them are undecided."


@dataclasses.dataclass(frozen=True)
class ChosenRegion(PageState):
    """The undecided region that the user has chosen to look at, by one of its variables."""

    names_variables = True
    variable: int | None = None


def solution(opened: OpenModel) -> Relaxed:
    """How far the current moment's relaxation has been solved."""
    return opened.findings.relaxing.shown if opened.findings.relaxing else Relaxed()


def view(opened: OpenModel, listing: Listing, *, interactive: bool) -> tuple[Frame, Html]:
    """The left half; and the lit cycle's inequality, the undecided regions, and how far the solving has got."""
    relaxed, stops, lit = solution(opened), lit_variables(listing), lit_cycle(opened, listing)
    if relaxed.marginals is None:
        return _blank(opened, relaxed, stops)
    regions = undecided_regions(relaxed.marginals)
    chosen = next((each for each in regions if opened.state(ChosenRegion).variable in each.tolist()), None)
    window = _window(opened, regions, chosen, stops)
    ringed = chosen.tolist() if chosen is not None and window.whole else []
    figure, shown = relaxation_figure(
        opened.wishes, window, relaxed.marginals, lit=stops, selected=selected(opened), region=ringed
    )
    about = "The bound comes from an easier problem, in which a variable may be split between states."
    if not window.whole or chosen is not None:
        about = "The easier problem, in which a variable may be split."
    back = button("Leave this region", "region", data_key="region") if chosen is not None and interactive else None
    is_pie = undecided(relaxed.marginals)[window.variables]
    pies = [("pie" if is_pie.all() else "pie.on-patch", "undecided")] if is_pie.any() else []
    left: Frame = {
        "graph": figure,
        "heading": heading(joined(about, extent_of(opened, window)), back),
        "legend": tables_key(opened.model, shown, lit, cross="disappointed, wholly or in part", first=pies),
    }
    return left, joined(
        _inequality(opened, relaxed.marginals, lit) if lit and shown.has_cycle else None,
        _summary(opened, relaxed.marginals, regions, shown.has_cycle),
        _regions(opened, regions, chosen, interactive),
        _convergence(relaxed, relaxed.marginals),
        note(_ABOUT_LARGE_TABLES) if shown.has_factors and regions else None,
    )


def _blank(opened: OpenModel, relaxed: Relaxed, stops: tuple[int, ...]) -> tuple[Frame, Html]:
    """Until there is a solution, the model's variables are blank."""
    figure, _ = answer_figure(opened.wishes, window_of(opened, stops), None, selected=selected(opened))
    about = "The relaxation has no solution." if relaxed.finished else "Solving the relaxation…"
    waiting = "It is being solved on a copy of the run, which you can go on using."
    remark = note(relaxed.failure or ("Not even fractions satisfy this model." if relaxed.finished else waiting))
    return {"graph": figure, "heading": joined(relaxed.failure or about), "legend": state_key(opened.model)}, remark


def _window(opened: OpenModel, regions: list[Ints], chosen: Ints | None, stops: tuple[int, ...]) -> Window:
    """Round the region that the user chose; else the one that the lit cycle is in; else the largest."""
    region = chosen
    if region is None:
        region = next((each for each in regions if np.isin(stops, each).any()), regions[0] if regions else None)
    if region is None:
        return window_of(opened, stops)
    if chosen is None and len(region) > _LARGEST_REGION_SHOWN and np.isin(stops, region).any():
        return window_of(opened, stops)
    piece = _one_piece(opened, region)
    focus = list(dict.fromkeys([*(stops if np.isin(stops, piece).any() else ()), *piece]))
    window, total = window_of(opened, stops, focus), opened.model.variable_count
    is_worth_closing_in = chosen is not None or sum(map(len, regions)) < _SMALL_PART * total
    if window.whole and total > _MOST_WITH_CLEAR_PIES and is_worth_closing_in:
        return excerpt_on(opened.layout, focus=[*focus, *selected(opened)])
    return window


def _one_piece(opened: OpenModel, region: Ints) -> list[int]:
    """All of a region; or of a large one, as much as can be shown, in one piece round its first variable."""
    if len(region) <= _LARGEST_REGION_SHOWN:
        return list(region.tolist())
    order = opened.layout.structure.adjacency.among(region).breadth_first(0, _PIECE_SHOWN)
    return sorted(region[order].tolist())


def _in_hundredths(share: float) -> str:
    return f"{share:.2f}".rstrip("0").rstrip(".")


def _inequality(opened: OpenModel, marginals: Marginals, lit: LitCycle) -> Html:
    cycle = lit.cycle
    if not is_frustrated(cycle):
        unfrustrated = "The search does not find it frustrated, so it has no rule for the relaxation to break."
        return tag("section.card.lit", tag("h3", "Your cycle"), tag("p", unfrustrated))
    shares = disappointed_shares(marginals, cycle)
    stops = [partition_name(opened.model, *stop) for stop in zip(cycle.variables, cycle.partitions, strict=True)]
    rows = [
        row(f"{stops[here]} – {stops[there]}", "alike" if weight > 0 else "opposed", _in_hundredths(share))
        for (here, there), weight, share in zip(
            steps_of(range(len(cycle))), cycle.weights, shares.tolist(), strict=True
        )
    ]
    if shares.sum() < WHOLE:
        verdict = f"No real assignment can do that. Adding the cycle forbids it, so the bound {direction().moves}."
    else:
        verdict = "So the relaxation does not cheat here, and the bound is waiting on messages, not on this cycle."
    # A cross is for a table. Where the beliefs ask for something else, the words must not suggest one.
    breaks, broken, whose = "disappoints", "disappointed", None
    if not lit.asks_what_tables_want:
        breaks, broken = "goes against", "against it"
        whose = "The beliefs, which Search shows, ask each of its edges for ends alike or opposed. "
    total = strong(_in_hundredths(float(shares.sum())))
    rule = joined(f"Any real assignment {breaks} ", strong("at least 1"), f" of these {len(cycle)} edges")
    return tag(
        "section.card.lit",
        tag("h3", "The lit cycle"),
        tag("p", whose, rule, f"; the relaxation {breaks} ", total, ". ", verdict),
        fold(
            "Edge by edge",
            table(("Edge", "Asked to be", f"Share {broken}"), rows[:_EDGES_LISTED], "numbers"),
            note(f"The first {_EDGES_LISTED} of {len(rows)}.") if len(rows) > _EDGES_LISTED else None,
        ),
    )


def _summary(opened: OpenModel, marginals: Marginals, regions: list[Ints], has_cycle: bool) -> Html:
    step, total = opened.history.current.step, opened.model.variable_count
    count = sum(map(len, regions))
    sure_to = max(10 * marginals.error, opened.scale.tolerance)
    wanted = opened.model.objective
    score = (
        quantity_text(wanted, marginals.score, sure_to)
        if wanted.exponential
        else to_the_tolerance(wanted.of(marginals.score), sure_to)
    )
    they, it = (
        (f"score {score}", f"scores {score}") if is_score() else (f"have {amount(score)}", f"has {amount(score)}")
    )
    if count == 0:
        said = joined(
            strong("Nothing is undecided:"),
            " the relaxation's solution is a real assignment, and ",
            stressing(it, score),
            ".",
        )
    else:
        how_many = f"All {total:,}" if count == total else f"{count:,} of {total:,}"
        said = joined(
            strong(f"{how_many} variables are undecided."), " Split like this, they ", stressing(they, score), "."
        )
    remarks = []
    if count == total and np.ptp(marginals.node) < 1 - WHOLE:
        remarks.append(f"Every one is split evenly{', so look at the lit cycle' if has_cycle else ''}.")
    if marginals.converged and step.bound - marginals.score > max(_LAG_WORTH_TELLING * step.gap, step.tolerance):
        remarks.append(
            f"The bound, {own(step.bound)}, is {direction().looser} because the messages have not got that far."
        )
    if marginals.converged and marginals.score - step.bound > max(_LAG_WORTH_TELLING * step.gap, step.tolerance):
        remarks.append(f"The bound, {own(step.bound)}, is {direction().tighter} because it was proved by other means.")
    return tag("section", tag("p", said, " ", " ".join(remarks)))


def _regions(opened: OpenModel, regions: list[Ints], chosen: Ints | None, interactive: bool) -> Html | None:
    model = opened.model
    if not regions or len(regions[0]) == model.variable_count:
        return None
    rows = []
    for region in regions[:_REGIONS_LISTED]:
        names = ", ".join(map(model.name, _one_piece(opened, region)[:_NAMES_LISTED])) + (
            ", …" if len(region) > _NAMES_LISTED else ""
        )
        label = button(names, f"region {region[0]}", "link", title="Look at this region") if interactive else names
        rows.append(row(label, f"{len(region):,}", look="current" if region is chosen else ""))
    smaller = len(regions) - len(rows)
    return tag(
        "section",
        table(("Where it is undecided", "Variables"), rows, "numbers"),
        note(f"And {counted(smaller, 'smaller region')}.") if smaller else None,
    )


def _convergence(relaxed: Relaxed, marginals: Marginals) -> Html:
    agreement = f"neighbouring shares match to within {max(marginals.mismatch, _FINEST_TOLD):.1%}"
    if marginals.converged:
        progress = f"Solved: {agreement}."
    elif relaxed.finished:
        progress = f"Not converged, and given up: {agreement}. {relaxed.failure}"
    else:
        progress = f"Not converged yet, so these shares may change: {agreement}."
    if marginals.states_left_out:
        held = counted(marginals.states_left_out, "unpromising state was", "unpromising states were")
        progress += f" For speed, {held} held at 0."
    return tag("p.note", progress, data_converged=str(marginals.converged).lower())


def _look_at(opened: OpenModel, request: Request) -> None:
    opened.keep(ChosenRegion(opened.model.find(request.number()) if request.words else None))
    opened.keep(Selection())


ACTIONS: dict[str, Action] = {"region": _look_at}
