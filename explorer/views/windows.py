"""Which part of a model the answer and the relaxation show, and the words and the key for it."""

from collections.abc import Sequence

import numpy as np

from explorer.drawing.states import STATE_LOOKS
from explorer.drawing.style import counted
from explorer.drawing.window import Window, window_on
from explorer.runs.listing import Listing
from explorer.runs.open_model import OpenModel
from explorer.views.markup import Html, joined, tag
from explorer.views.picture import latest_addition
from explorer.views.viewing import selected

# With more states than this the key would not fit on its line; the marks in the nodes name them.
_STATES_IN_KEY = 3


def lit_variables(listing: Listing) -> tuple[int, ...]:
    """The lit cycle's stops, if there is one."""
    return listing.lit.variables if listing.lit else ()


def window_of(opened: OpenModel, cycle: Sequence[int], focus: Sequence[int] = ()) -> Window:
    """The whole model if it fits. Else round the `focus`, the cycle, or what was added last, as the search is."""
    if cycle and not focus:
        window = window_on(opened.layout, cycle=cycle)
    else:
        window = window_on(opened.layout, focus=focus or latest_addition(opened.history.current) or (0,))
    if np.isin(selected(opened), window.variables).all():
        return window
    return window_on(opened.layout, focus=selected(opened))


def extent_of(opened: OpenModel, window: Window) -> str:
    """For a heading: how much of the model is on show, unless all of it is."""
    total = counted(opened.model.variable_count, "variable")
    return "" if window.whole else f" Showing {len(window.variables):,} of {total}."


def state_key(opened: OpenModel) -> Html:
    """The colour of each state, where all variables call their states the same."""
    model = opened.model
    count = int(model.states.max())
    if count > _STATES_IN_KEY or len(model.state_names) > 1:
        return joined()
    widest = int(model.states.argmax())
    names = [model.state_name(widest, state) for state in range(count)]
    return joined(
        tag(
            "span.entry",
            tag("i.swatch.state", style=f"background:{fill}"),
            name if model.state_names else f"state {name}",
        )
        for name, (fill, _) in zip(names, STATE_LOOKS, strict=False)
    )
