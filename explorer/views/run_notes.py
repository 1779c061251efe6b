"""What the Explore tab says of the run in every view: its notices, its branches and its model."""

import itertools
import math

from explorer.drawing import quantity
from explorer.drawing.charts import label_of
from explorer.drawing.numbers import objective, precise
from explorer.drawing.quantity import own
from explorer.drawing.style import counted
from explorer.runs.history import Moment
from explorer.runs.open_model import OpenModel
from explorer.views.markup import Html, button, fold, joined, note, row, table, tag
from explorer.views.run_controls import STATUS_WORDS
from solver import Step
from solver.inspection import METHODS


def notices(step: Step) -> Html:
    """The solver's own."""
    return joined(tag("p.notice", notice, role="note") for notice in step.notices)


def ruled_out(opened: OpenModel) -> Html | None:
    """The states that a method has pruned."""
    step, beliefs = opened.history.current.step, opened.history.engine.beliefs.node
    count = int((beliefs == -math.inf).sum())
    if not METHODS[step.options.method].rules_out_states or step.status or not count:
        return None
    return note(f"{count:,} of {len(beliefs):,} states are ruled out: they are in no assignment that beats the best.")


def _own_terms() -> str | None:
    """How the user's quantity follows from the score, in which the tables and the beliefs are written."""
    wanted = objective()
    if quantity.is_score():
        return None
    if wanted.exponential:
        return f"That score is the natural logarithm of its {wanted.quantity}."
    if not wanted.offset:
        return f"Its {wanted.quantity} is {'that' if wanted.sense == 'max' else 'minus that'} score."
    return (
        f"Its {wanted.quantity} is {precise(wanted.offset)} {'plus' if wanted.sense == 'max' else 'less'} that score."
    )


def about(opened: OpenModel) -> Html:
    """The model's size, and how its file was understood."""
    model = opened.model
    least, most = int(model.states.min()), int(model.states.max())
    states = counted(most, "state") if least == most else f"{least:,} to {most:,} states"
    observed = f", {len(model.evidence):,} of them observed" if model.evidence else ""
    size = f"{counted(model.variable_count, 'variable')} of {states}{observed}; {counted(model.factor_count, 'table')}."
    return fold(
        "About this model",
        tag("p", size, " An assignment scores the sum of its tables' entries, and more is better. ", _own_terms()),
        [tag("p", notice) for notice in model.notices],
    )


def _course_of(tip: Moment) -> str:
    """The settings that a branch began and ended with."""
    line = tip.lineage()[1:]
    labels = [label for label, _ in itertools.groupby(label_of(each.step.options) for each in line)]
    course = " → ".join(labels if len(labels) < 3 else [labels[0], "…", labels[-1]])
    return f"{course}, by hand" if any(each.by_hand for each in line) else course


def branches(opened: OpenModel) -> Html | None:
    """A way to the end of each, once there are several."""
    tips = opened.history.tips()
    if len(tips) < 2:
        return None
    rows = [
        row(
            button(f"{number}. {_course_of(tip)}", f"moment {tip.number}", "link"),
            str(tip.step.iteration),
            own(tip.step.bound),
            STATUS_WORDS[tip.step.status].partition(":")[0],
            look="current" if tip is opened.history.tip else "",
        )
        for number, tip in enumerate(tips, start=1)
    ]
    return fold("Branches", table(("Go to its end", "Iterations", "Bound", ""), rows), is_open=True)
