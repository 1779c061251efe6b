"""The ladder of measured bounds, drawn, and its largest step in words."""

from explorer.drawing.numbers import objective, short
from explorer.drawing.quantity import has, own
from explorer.runs.diagnosis import Cause, Diagnosis, Part
from explorer.views.markup import Html, joined, strong, tag
from explorer.views.run_controls import percentage
from solver.inspection import SHARE_OF_GAP, Settled

# Share of the gap. It is the most that rounds to 0%.
_SLIVER = 0.005
_STEP_NAMES: dict[Cause, str] = {
    "messages": "solving it",
    "cycles": "adding cycles",
    "beyond": "beyond cycles",
    "assignment": "a better answer",
}
# A headline, which may name the inequalities that were measured, and a sentence for the step's share of the gap.
_VERDICTS: dict[Cause, tuple[str, str]] = {
    "messages": ("Message passing has not solved this LP.", "Solving it, with nothing added, closes {} of the gap."),
    "cycles": ("Frustrated cycles hold the gap.", "Adding all their inequalities closes {} of it."),
    "beyond": ("{} are not enough.", "With all of them added, {} of the gap is left in the bound."),
    "assignment": ("The assignment is weak.", "A better one closes {} of the gap."),
}


def verdict(found: Diagnosis, *, many_states: bool) -> Html:
    """Which step holds the gap; or, if the unfinished trials leave that open, that it is not known.

    With `many_states` there are other partitions than those that were measured, and the verdict leaves them open.
    """
    largest = found.largest_part()
    if largest is None:
        return _without_an_assignment(found)
    share = percentage(share_of(largest.size, found))
    inequalities = "Cycle inequalities on single states" if many_states else "Cycle inequalities"
    if not _can_be_named(largest, found):
        return joined(strong("Not settled yet."), " ", _so_far(found))
    if not found.is_surely_largest(largest):
        left = f"With all of them added, {share} of the gap is left: the bound is loose, or a better answer exists."
        return joined(strong(f"{inequalities} do not prove the best known."), " ", left)
    if largest.least < largest.most:
        share = f"at least {percentage(share_of(largest.least, found)).removeprefix('over ')}"
    headline, evidence = _VERDICTS[largest.cause]
    return joined(strong(headline.format(inequalities)), " ", evidence.format(share))


def _can_be_named(part: Part, found: Diagnosis) -> bool:
    """What two converged descents leave is beyond cycles, even while the optimum is not known."""
    is_left_over = part.cause == "beyond" and found.solved.converged and found.with_cycles.converged
    return part == found.largest_part() and (is_left_over or found.is_surely_largest(part))


def _so_far(found: Diagnosis) -> str:
    closed = sum(part.size for part in found.parts() if part.cause in ("messages", "cycles"))
    share = percentage(share_of(closed, found))
    if found.with_cycles.converged:
        return f"Solving this LP and adding all cycles close {share} of the gap, but another trial did not finish."
    return f"Solving this LP and adding cycles closed {share} of the gap in a short trial, and may close more."


def _without_an_assignment(found: Diagnosis) -> Html:
    if found.best_known is not None:
        outcome = f"There is one, which {has(found.best_known)}."
    elif found.is_proved:
        outcome = "A trial proved that the hard zeros allow none."
    else:
        outcome = "Nor did a trial find one; the hard zeros may allow none."
    return joined(strong("The run has found no feasible assignment."), " ", outcome)


def share_of(size: float, found: Diagnosis) -> float:
    """An amount as a share of the gap. What the trials cannot resolve counts as none, or as all."""
    share = size / found.now.gap
    unresolved = _resolution(found) / found.now.gap
    if share > 1 - unresolved:
        return 1.0
    return 0.0 if share < unresolved else share


def _resolution(found: Diagnosis) -> float:
    """A step lies between two rungs, and each may be off. No more than a sliver of the gap is ever written off."""
    return min(2 * max(SHARE_OF_GAP * found.now.gap, found.now.tolerance), _SLIVER * found.now.gap)


def ladder(found: Diagnosis) -> Html:
    """The rungs from the top, and between each two a bar for their part of the gap, starting where the last ended."""
    rungs = [
        _rung("Now", own(found.now.bound)),
        _descent("This LP solved", found.solved, found),
        _descent("With all cycles", found.with_cycles, found),
        _optimum(found),
    ]
    parts = found.parts()
    if parts and parts[-1].size >= found.now.tolerance:
        rungs.append(_rung("This run's best", own(found.now.value)))

    rows = [rungs[0]]
    above = 0.0
    for number, rung in enumerate(rungs[1:]):
        if parts:
            rows.append(_step(parts[number], above, found))
            above += parts[number].size
        rows.append(rung)
    return tag("div.ladder", rows, role="list", aria_label="Measured bounds")


def _rung(name: str, number: str, caveat: str = "") -> Html:
    label = tag("span", name, " ", tag("small", caveat) if caveat else None)
    return tag("div.rung", label, tag("b", number), role="listitem", data_rung=name)


def _descent(name: str, settled: Settled, found: Diagnosis) -> Html:
    if not settled.converged:
        return _rung(name, f"{'≤' if objective().sense == 'max' else '≥'} {own(settled.bound)}", "did not converge")
    is_overtaken = settled.bound - found.now.bound > _resolution(found)
    return _rung(name, own(settled.bound), "the run has proved more" if is_overtaken else "")


def _optimum(found: Diagnosis) -> Html:
    if found.is_proved:
        return _rung("The optimum", "infeasible" if found.best_known is None else own(found.best_known), "proved")
    return _rung("Best known", own(found.best_known), f"not proved; none beats {own(found.best_bound)}")


def _step(part: Part, above: float, found: Diagnosis) -> Html:
    share = share_of(part.size, found)
    look = ".largest" if _can_be_named(part, found) else ""
    if share_of(part.most - part.least, found):
        look += ".unsure"
    bar = tag("i", style=f"margin-left:{above / found.now.gap:.1%};width:{share:.1%}") if share else None
    return tag(
        f"div.fall{look}",
        tag("span", _STEP_NAMES[part.cause]),
        tag("span.bar", bar),
        tag("span", percentage(share)),
        role="listitem",
        title=f"{short(part.size)} of the gap of {short(found.now.gap)}",
        data_cause=part.cause,
    )
