"""The Certificate panel: why the bound holds, and what an independent checker makes of its proof."""

import math

from explorer.drawing import quantity
from explorer.drawing.numbers import objective
from explorer.drawing.quantity import has, own
from explorer.drawing.style import counted
from explorer.runs.additions import inequality_count
from explorer.runs.open_model import OpenModel
from explorer.runs.proving import Check, Checked
from explorer.views.markup import Html, button, fold, joined, note, strong, tag
from explorer.views.narration import rest_of_the_proof
from explorer.views.tab import Action, Request
from solver import Step, Verdict

_OFFER = "Check writes the reasoning down as a proof, and has a small separate program go through it."
_HOW_IT_PROVES = (
    "No assignment scores more than the best entries of all the tables, added up. A dual moves points between tables "
    "that share a variable, which changes no assignment's score but can lower that sum. Clusters and cycles give it "
    "more ways to move them. What a dual leaves in doubt is settled case by case. The checker redoes all of this from "
    "the model's own tables, and takes no bound on trust."
)


def certificate(opened: OpenModel, *, interactive: bool) -> Html | None:
    """It is shown once a run has proved its answer, and at every step of a run that came from a file."""
    here, check = opened.history.current, opened.findings.check
    if not (here.proved or opened.history.is_reopened):
        return None
    news = check.shown if check else None
    look = "good"
    if news and news.finding == "refuted":
        look = "bad"
    elif opened.findings.is_unchecked or (news and news.finished and news.finding != "confirmed"):
        look = "unchecked"
    return tag(
        f"section.card.certificate.{look}",
        tag("h3", "Certificate" if here.proved else "The saved bound", _control(news) if interactive else None),
        tag(
            "p", _claim_of_a_file(here.step) if opened.findings.is_unchecked and look != "bad" else _claim(opened, news)
        ),
        tag("div", _about_the_check(here.step, check, interactive), aria_live="polite"),
    )


def _control(news: Checked | None) -> Html | None:
    if news and not news.finished:
        return button("Stop checking", "check stop", data_key="check")
    if news and news.finding in ("confirmed", "refuted"):
        return None
    return button("Check again" if news else "Check", "check", data_key="check")


def _tolerance(step: Step) -> str:
    return f"{step.tolerance:g}" + (" in the logarithm" if objective().exponential else "")


def _claim_of_a_file(step: Step) -> Html:
    if step.status == "infeasible":
        says = "every assignment is forbidden"
    elif step.status == "optimal":
        says = f"no assignment beats this one, which {has(step.value)}"
    else:
        says = f"no assignment can {quantity.beat()} {own(step.bound)}"
    return joined(strong("Unchecked."), f" This run comes from a saved file. It says that {says}.")


def _claim(opened: OpenModel, news: Checked | None) -> str | None:
    """A verdict speaks for itself."""
    step = opened.history.current.step
    if news and news.verdict:
        return None
    if step.status == "infeasible":
        return "Every assignment picks a forbidden entry from some table, so the model has no answer."
    return (
        f"No assignment can {quantity.beat()} the bound, and this one {has(step.value)}: "
        f"the same, to within the tolerance of {_tolerance(step)}. {_what_it_took(opened)}"
    )


def _what_it_took(opened: OpenModel) -> str:
    here = opened.history.current
    steps = [moment.step for moment in here.lineage()]
    added = []
    if clusters := sum(len(step.clusters) for step in steps):
        added.append(counted(clusters, "added cluster"))
    if inequalities := sum(map(inequality_count, steps)):
        added.append(counted(inequalities, "cycle inequality", "cycle inequalities"))
    took = f"It took {' and '.join(added)}." if added else "Nothing had to be added."
    relaxed = opened.history.problem.working.bound_on_model(opened.history.engine.beliefs.bound)
    if relaxed - here.step.bound >= here.step.tolerance:
        rest = rest_of_the_proof(opened.history)
        took += f" The relaxation alone gives {own(relaxed)}; the rest was proved by {rest}."
    return took


def _about_the_check(step: Step, check: Check | None, interactive: bool) -> Html | None:
    if check is None:
        return note(_OFFER) if interactive else None
    news = check.shown
    if news.failure:
        return tag("p", strong("Not checked."), f" {news.failure}")
    if news.verdict is None or news.written is None:
        doing = "Checking the proof" if news.written else "Writing the proof"
        meanwhile = " You can go on meanwhile." if check.has_thread else ""
        return tag("p", tag("progress", aria_label=doing), f" {doing}.{meanwhile}")
    finding = tag("p", _finding(step, news.verdict, news))
    if news.finding == "refuted":
        return joined(finding, note("The proof in Export holds that assignment.") if interactive else None)
    source = "The proof repeats the steps of this run."
    if news.written.solved_again:
        source = "The proof comes from solving the model again with auto, so its reasoning may differ from this run's."
    return joined(
        finding,
        tag("p", strong("The proof: "), news.verdict.summary),
        note(source, " Export has its file, for anyone to check." if interactive else None),
        fold("Why is that a proof?", note(_HOW_IT_PROVES)),
    )


def _finding(step: Step, verdict: Verdict, news: Checked) -> Html:
    if news.finding == "refuted":
        claim = "that every assignment is forbidden" if step.bound == -math.inf else f"a bound of {own(step.bound)}"
        found = f" This run claims {claim}, but the check found an assignment that {has(verdict.value)}."
        return joined(strong("Wrong."), found)
    if news.finding == "weaker":
        shortfall = (
            f" The proof shows only that no assignment can {quantity.beat()} {own(verdict.bound)}. The run that wrote "
            f"it did not reach this one's bound of {own(step.bound)}, which may still be right."
        )
        return joined(strong("Not confirmed."), shortfall)
    if step.status == "infeasible":
        confirmed = "every assignment is forbidden"
    elif step.status == "optimal":
        confirmed = f"this assignment {has(step.value)}, and none beats it by {_tolerance(step)} or more"
    else:
        confirmed = f"no assignment can {quantity.beat()} {own(verdict.bound)}"
    return joined(strong("Checked."), f" A separate program, in exact arithmetic, confirms that {confirmed}.")


def _check(opened: OpenModel, request: Request) -> None:
    if "stop" in request.words:
        opened.findings.stop_checking()
    else:
        opened.findings.start_checking()


ACTIONS: dict[str, Action] = {"check": _check}
