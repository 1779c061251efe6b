"""A model's own table as a grid of scores, to read or to type into."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from explorer.drawing.states import fill_of
from explorer.drawing.style import counted
from explorer.runs.editing import Scope, state_names_of
from explorer.views.markup import Content, Html, joined, note, tag
from solver import InputError, Model
from solver.model.limits import MAX_MAGNITUDE
from solver.support.arrays import Floats, Ints

FORBIDDEN = "−∞"
# Entries. Nobody reads a larger grid, or more than so many in all.
LARGEST_GRID = 400
_MOST_LISTED = 3000
_DIGITS = 6
_WORDS_FOR_FORBIDDEN = ("-∞", "-inf", "-infinity", "x", "×", "forbidden")


def score_text(score: float) -> str:
    """As a cell shows it."""
    return FORBIDDEN if score == -math.inf else f"{score + 0.0:.{_DIGITS}g}"


def typed_score(text: str) -> float:
    """What the user typed into a cell. An empty one is 0."""
    plain = text.strip().lower().replace("−", "-")
    if plain in _WORDS_FOR_FORBIDDEN:
        return -math.inf
    whole, comma, decimals = plain.partition(",")
    if comma and len(decimals) == 3 and whole.strip("+-0"):
        raise InputError(f"{text[:30]} could be a decimal or thousands; write it with a point, or with no comma")
    try:
        score = float(plain.replace(",", ".") or 0)
    except ValueError:
        score = math.nan
    if not abs(score) <= MAX_MAGNITUDE:
        raise InputError(f"a score is a number, or x to forbid, not {text[:30]!r}")
    return score


def state_label(model: Model, variable: int, state: int) -> Html:
    """Its colour in the picture, and its name."""
    return joined(tag("i.swatch.state", style=f"background:{fill_of(state)}"), model.state_name(variable, state))


def grid(model: Model, scope: Scope, table: Floats, cell: Callable[[int, str], Html]) -> Html:
    """The last variable runs across, and the others down. `cell` gets an entry's number, and its states in words."""
    if table.size > LARGEST_GRID:
        return note(f"The table on {', '.join(map(model.name, scope))} is too large to show: {table.size:,} entries.")
    *down, across = scope
    columns = range(model.states[across])
    heads = [
        tag("tr", [tag("td") for _ in down], tag("th.variable", model.name(across), colspan=len(columns))),
        tag(
            "tr",
            [tag("th.variable.down", model.name(variable)) for variable in down],
            [tag("th", state_label(model, across, state), scope="col") for state in columns],
        ),
    ]
    rows = []
    for number, states in enumerate(itertools.product(*(range(model.states[variable]) for variable in down))):
        chosen = list(zip(down, states, strict=True))
        words = [f"{model.name(variable)} = {model.state_name(variable, state)}" for variable, state in chosen]
        cells = [
            cell(number * len(columns) + column, ", ".join([*words, f"{model.name(across)} = {name}"]))
            for column, name in enumerate(state_names_of(model, across))
        ]
        rows.append(tag("tr", [tag("th.down", state_label(model, *each), scope="row") for each in chosen], cells))
    return tag("div.grid", tag("table", tag("thead", heads), tag("tbody", rows)))


def all_tables(model: Model, assignment: Ints | None = None) -> Html:
    """The model's tables to read, as many as is reasonable. The entries that an assignment picks are marked."""
    grids: list[Content] = []
    entries = 0
    for scope, table in model.factors():
        entries += min(table.size, LARGEST_GRID)
        if entries > _MOST_LISTED:
            break
        grids.append(_to_read(model, scope, table, assignment))
    left_out = model.factor_count - len(grids)
    return joined(tag("div.grids", grids), note(f"And {counted(left_out, 'more table')}.") if left_out else None)


def _to_read(model: Model, scope: Scope, table: Floats, assignment: Ints | None) -> Html:
    if not scope:
        return tag("p", f"A constant: {score_text(float(table))}")
    picked = None if assignment is None else np.ravel_multi_index(tuple(assignment[list(scope)]), table.shape)

    def cell(entry: int, words: str) -> Html:
        return tag("td.score.picked" if entry == picked else "td.score", score_text(table.flat[entry]), title=words)

    return grid(model, scope, table, cell)
