"""Which part of a model the answer and the relaxation show, and the words for it."""

from collections.abc import Sequence

import numpy as np

from explorer.drawing.style import counted
from explorer.drawing.window import Window, window_on
from explorer.runs.listing import Listing
from explorer.runs.open_model import OpenModel
from explorer.views.lit_cycle import LitCycle
from explorer.views.picture import latest_addition
from explorer.views.viewing import selected


def lit_variables(listing: Listing) -> tuple[int, ...]:
    """The lit cycle's stops, if there is one."""
    return listing.lit.variables if listing.lit else ()


def lit_cycle(opened: OpenModel, listing: Listing) -> LitCycle | None:
    """The lit cycle as the tables see it, if there is one."""
    return LitCycle(opened.wishes, listing.lit) if listing.lit else None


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
