"""The model with an assignment on it: each state, what each table wants, and a cross where it is disappointed."""

from collections.abc import Sequence

import numpy as np

from explorer.drawing import marks
from explorer.drawing.highlights import NO_HIGHLIGHTS, Highlights
from explorer.drawing.states import node_size
from explorer.drawing.style import Figure
from explorer.drawing.table_marks import Shown, TableMarks
from explorer.drawing.window import Window, canvas_for
from explorer.runs.wishes import Wishes
from solver.support.arrays import Ints

# Pixels between a variable and its name.
_NAME_GAP = 3


def answer_figure(
    wishes: Wishes,
    window: Window,
    assignment: Ints | None,
    *,
    lit: Sequence[int] = (),
    selected: Sequence[int] = (),
    verb: str = "select",
    highlights: Highlights = NO_HIGHLIGHTS,
) -> tuple[Figure, Shown]:
    """Without an assignment the nodes are blank. A click on a variable sends `verb` and its number."""
    model, canvas, variables = wishes.model, canvas_for(window), window.variables
    losses = np.zeros(model.factor_count) if assignment is None else wishes.shortfalls(assignment)
    tables = TableMarks(wishes, window, losses, lit=lit)
    states = None if assignment is None else assignment[variables].tolist()
    size, points = node_size(canvas), window.layout.positions[variables]

    marks.draw_cycle(canvas, window, lit)
    highlights.draw_bands(canvas, window, tables)
    marks.draw_selection(canvas, window, selected)
    tables.draw_edges(canvas, ~highlights.has_band(tables.edges.factors) if highlights.mutes_the_rest else None)
    tables.draw_losses(canvas)
    highlights.draw_discs(canvas, "variables", window, variables, size, selected)
    marks.draw_variables(canvas, "variables", model, variables.tolist(), states, points, size, verb=verb)
    tables.draw_leanings(canvas)
    canvas.names(model, window.layout, variables, (size / 2 + _NAME_GAP) / canvas.unit)
    highlights.draw_words(canvas, model, window, size, has_room=canvas.has_room_for_names)
    return canvas.figure(), tables.shown
