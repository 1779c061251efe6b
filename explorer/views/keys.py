"""The key's entries for what every picture draws in one way: states, wishes and crosses."""

from collections.abc import Collection, Sequence

from explorer.drawing.states import STATE_LOOKS
from explorer.drawing.table_marks import Shown
from explorer.views.lit_cycle import LitCycle
from explorer.views.markup import Html, joined, legend, tag
from solver import Model

# With more states than this the key would not fit on its line; the marks in the nodes name them.
_STATES_IN_KEY = 3


def wish_key(wishes: Collection[int]) -> list[tuple[str, str]]:
    """The key's entries for the colours of the edges that are drawn."""
    grey = "wants something else" if len(wishes) > 1 else "table on 2"
    entries = {1: ("agree", "wants alike"), -1: ("differ", "wants opposed"), 0: ("plain", grey)}
    return [entry for wish, entry in entries.items() if wish in wishes]


def tables_key(
    model: Model,
    shown: Shown,
    lit: LitCycle | None,
    *,
    cross: str = "disappointed",
    first: Sequence[tuple[str, str]] = (),
    has_assignment: bool = True,
) -> Html:
    """The key of a picture of the model's tables. The entries `first` come after the states."""
    entries = [*first, *([("leaning", "leans to that colour")] if shown.has_leanings else []), *wish_key(shown.wishes)]
    if has_assignment:
        entries.append(("cross", f"{cross} (the worst {shown.crosses})" if shown.crosses_left_out else cross))
    if shown.has_factors:
        entries.append(("factor", "table on 3 or more"))
    if shown.has_disappointed_factors:
        entries.append(("spokes", "disappointed table on 3 or more"))
    if lit and shown.has_cycle:
        entries.append(lit.key)
    return joined(state_key(model), legend(*entries))


def state_key(model: Model, *, is_brief: bool = False) -> Html:
    """The colour of each state, where all variables call their states the same."""
    count = int(model.states.max())
    if count > _STATES_IN_KEY or len(set(model.state_names)) > 1:
        return joined()
    widest = int(model.states.argmax())
    names = [model.state_name(widest, state) for state in range(count)]
    if not (model.state_names or is_brief):
        names = [f"{'camp' if model.objective.kind == 'signed' else 'state'} {name}" for name in names]
    swatches = (tag("i.swatch.state", style=f"background:{fill}") for fill, _ in STATE_LOOKS)
    return joined(
        tag("span.entry", swatch, name, title="A variable's state")
        for name, swatch in zip(names, swatches, strict=False)
    )
