"""Why a model has no solution: the tables and observations that cannot all be satisfied."""

import numpy as np

from explorer.drawing.highlights import Highlights
from explorer.drawing.style import counted
from explorer.runs.open_model import OpenModel
from explorer.views.asking.telling import Telling, link_to
from explorer.views.markup import Html, button, joined, note, strong, tag
from explorer.views.narration import names
from solver.inspection import Conflict

_LISTED = 40
_STATES_NAMED = 3


def _demand(opened: OpenModel, factor: int) -> str:
    """What a table forbids, in words that follow its variables' names."""
    scope, forbidden = opened.wishes.scope(factor), opened.wishes.table(factor) == -np.inf
    if forbidden.all():
        return "allows nothing"
    if len(scope) == 2:
        alike = np.eye(*forbidden.shape, dtype=np.bool_)
        are_named_alike = len({opened.model.state_names[each] for each in scope if opened.model.state_names}) <= 1
        for words, pattern in (("must differ", alike), ("must be alike", ~alike)):
            if are_named_alike and np.array_equal(forbidden, pattern):
                return words
    for words, entries in (("must be", ~forbidden), ("cannot be", forbidden)):
        if np.count_nonzero(entries) <= min(_STATES_NAMED, forbidden.size / 2):
            ways = [", ".join(map(opened.model.state_name, scope, way)) for way in np.argwhere(entries).tolist()]
            return f"{words} " + " or ".join(way if len(scope) == 1 else f"({way})" for way in ways)
    return f"may take only {np.count_nonzero(~forbidden):,} of {forbidden.size:,} combinations"


def _demands(opened: OpenModel, conflict: Conflict, tables: tuple[int, ...]) -> Html:
    model = opened.model
    items = [
        tag("li", link_to(model, each), f" is observed as {model.state_name(each, model.evidence[each])}")
        for each in conflict.observations[:_LISTED]
    ]
    for factor in tables[:_LISTED]:
        scope = opened.wishes.scope(factor)
        label = button(names(model, scope), f"factor {factor}", "link") if scope else "A table on no variable"
        items.append(tag("li", label, None if conflict.by_upper_bound else f" {_demand(opened, factor)}"))
    left_out = len(tables) + len(conflict.observations) - len(items)
    return tag("div.page-only", tag("ul.scrolling", items), note(f"And {left_out:,} more.") if left_out else None)


def tell(opened: OpenModel, conflict: Conflict) -> Telling:
    """Until the work has ended, the tables are a conflict that may have some to spare."""
    tables, observations, is_exact = conflict.tables, conflict.observations, conflict.status == "exact"
    if tables is None:
        wrong = joined(strong("There is a solution after all."), " Solving again has found one, so this run is wrong.")
        return Telling(verdict=wrong if is_exact else "No conflict is known yet.")

    culprits = counted(len(tables), "table") + (
        f" and {counted(len(observations), 'observation')}" * bool(observations)
    )
    is_one = len(tables) + len(observations) == 1
    fault = "cannot be satisfied" if is_one else "cannot all be satisfied"
    if conflict.by_upper_bound:
        fault = "cannot stay under the file's upper bound"
    minimal = " Without any one of them, the others can." if is_exact and not is_one else ""
    scopes = list(map(opened.wishes.scope, tables))
    alone = [scope[0] for scope in scopes if len(scope) == 1]
    key = [("lit", "table in the conflict")] if len(alone) < len(tables) else []
    if alone or observations:
        kinds = ["its own table"] * bool(alone) + ["its observation"] * bool(observations)
        key.append(("halo lit-disc", f"{' or '.join(kinds)} is in the conflict"))
    return Telling(
        verdict=joined(strong(f"{culprits} {fault}."), minimal),
        details=_demands(opened, conflict, tables),
        extent="Some of these may not be needed for the conflict.",
        heading="Why there is no solution.",
        sentence=f"The {culprits} lit in yellow {fault}, whatever the rest of the model does.",
        highlights=Highlights(
            discs=dict.fromkeys([*alone, *observations], "lit"),
            bands=dict.fromkeys(tables, "lit"),
            observed=observations,
            mutes_the_rest=True,
        ),
        key=tuple(key),
        focus=tuple(dict.fromkeys([*observations, *(variable for scope in scopes for variable in scope)])),
    )
