"""Why a run has stalled, or its gap is still open, and what to try next."""

from explorer.runs.diagnosis import Diagnosis, diagnose
from explorer.runs.open_model import OpenModel
from explorer.views.ladder import ladder, share_of, verdict
from explorer.views.markup import Html, button, fold, joined, note, tag
from explorer.views.tab import Request
from solver.inspection import METHODS, SHARE_OF_GAP

# More of the paper's cycles are offered only if cycles could close at least this share of the gap.
_WORTH_OFFERING = 0.02
# Each request to measure again gives the trials this many times as long.
_LONGER = 4


def find_out(opened: OpenModel, request: Request) -> None:
    """Diagnose the current moment, once. With the word `longer`, do it again with more time."""
    here = opened.history.current
    earlier = opened.findings.diagnoses.get(here)
    if here.proved or (earlier and "longer" not in request.words):
        return
    effort = earlier.effort * _LONGER if earlier else 1
    opened.findings.diagnoses[here] = diagnose(
        opened.history, effort, lambda trial: request.report(f"Finding out why the gap is open: {trial}", None)
    )


def find_out_if_stalled(opened: OpenModel, request: Request) -> None:
    """A stalled run explains itself unasked."""
    step = opened.history.current.step
    if step.status == "stalled" and not METHODS[step.options.method].stall.is_final:
        find_out(opened, request)


def ask_why(opened: OpenModel) -> Html | None:
    """A link that asks for the diagnosis, unless there is one or the gap is closed."""
    here = opened.history.current
    return (
        None if here.proved or here in opened.findings.diagnoses else button("Why is the gap open?", "diagnose", "link")
    )


def stall_card(opened: OpenModel) -> Html | None:
    """The diagnosis of the current moment, if there is one."""
    here = opened.history.current
    stall = METHODS[here.step.options.method].stall
    if here.step.status == "stalled" and stall.is_final:
        why = f"{stall.reason[:1].upper()}{stall.reason[1:]}. A proof needs a gap under {here.step.tolerance:g}."
        return tag("section.card.bad", tag("h3", "Why it has stalled"), tag("p", why))
    found = opened.findings.diagnoses.get(here)
    if found is None:
        return None
    longer = None if found.is_complete else button("Measure for longer", "diagnose longer", "link")
    return tag(
        "section.card.bad",
        tag("h3", "Why it has stalled" if here.step.status == "stalled" else "Why the gap is open", longer),
        tag("p", verdict(found, many_states=_has_many_states(opened)), " ", _about_the_search(opened, found)),
        ladder(found),
        tag("div.row", _offers(opened, found)),
        _how_it_was_measured(opened),
        data_reveal=f"diagnosis {here.number}",
    )


def _has_many_states(opened: OpenModel) -> bool:
    """Then a cluster can be tighter than the inequalities. With two states each, they are the same."""
    return bool((opened.model.states > 2).any())


def _cycles_could_help(opened: OpenModel, found: Diagnosis) -> bool:
    causes = ("cycles", "beyond") if _has_many_states(opened) else ("cycles",)
    parts = [part for part in found.parts() if part.cause in causes]
    return not parts or any(share_of(part.most, found) >= _WORTH_OFFERING for part in parts)


def _about_the_search(opened: OpenModel, found: Diagnosis) -> str | None:
    """What the paper's search makes of the largest step."""
    largest = found.largest_part()
    options = found.now.options
    method = METHODS[options.method]
    if largest is None or method.has_own_search() or not found.is_surely_largest(largest):
        return None
    if largest.cause == "beyond" and _has_many_states(opened):
        more = "" if found.wider_c is None else f", and at c = {found.wider_c:g} the search finds one to add"
        return f"Clusters along a cycle can be tighter{more}."
    if largest.cause != "cycles":
        return None
    if found.wider_c is None:
        return "This search sees none of them: it needs a clear preference on every edge of a cycle."
    if "cycles" not in method.adds:
        looks = "looks only at triangles" if "triplets" in method.adds else "adds none"
        return f"The cycle search finds one to add; the {method.name} method {looks}."
    if found.wider_c > options.c:
        return f"At c = {found.wider_c:g} the search finds one that is pruned now."
    return "The search still has some to add."


def _offers(opened: OpenModel, found: Diagnosis) -> Html:
    options = found.now.options
    method = METHODS[options.method]
    first = None
    if found.wider_c is not None and not method.has_own_search() and _cycles_could_help(opened, found):
        if found.wider_c > options.c:
            c = f"{found.wider_c:g}"
            first = button(f"Find cycles at c = {c}", f"continue method cycle c {c}", "primary")
        elif "cycles" not in method.adds:
            first = button("Continue with cycles", "continue method cycle", "primary")
    return joined(first, button("Continue with auto", "continue method auto", "" if first else "primary"))


def _how_it_was_measured(opened: OpenModel) -> Html:
    partitions = ", for each state against the rest" if _has_many_states(opened) else ""
    methods = {moment.step.options.method for moment in opened.history.current.lineage()}
    may_have_pruned = any(METHODS[method].rules_out_states for method in methods)
    return fold(
        "How this was measured",
        note(
            "Each rung is a trial on a copy of the run. This LP is the linear programme that gives the bound, with "
            "what the run has added so far. It is solved by a smoothed descent, which cannot stick as message passing "
            f"can. All cycles means every cycle inequality on its edges{partitions}, and nothing else. A descent has "
            f"converged when it is within about {SHARE_OF_GAP:.2%} of the gap. The optimum is sought by the auto "
            "method. A striped bar lies next to a trial that did not finish, so its length may change.",
            " States that this run has already ruled out stay out." if may_have_pruned else None,
        ),
    )
