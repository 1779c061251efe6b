"""An edge's tables side by side: the model's own, the relaxation's shares, and the beliefs."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.drawing.numbers import short, signed
from explorer.drawing.projection_figure import partition_name
from explorer.runs.table_edits import table_on
from explorer.views.markup import Html, formula, joined, note, strong, tag
from solver import Model
from solver.inspection import Beliefs
from solver.support.arrays import Floats

Entry = tuple[int, int]
_STATES_SHOWN = 5
# A smaller share is written as 0%.
_LEAST_SHARE = 0.005
_SHARES = "Relaxation's shares"


def entries_of_s(beliefs: Floats, rows: Sequence[int], columns: Sequence[int]) -> tuple[Entry, Entry]:
    """The best entry with the two partitions alike, and the best with them opposed (Eq. 10)."""
    same = np.equal.outer(np.isin(range(beliefs.shape[0]), rows), np.isin(range(beliefs.shape[1]), columns))
    agree, differ = (int(np.flatnonzero(part)[beliefs[part].argmax()]) for part in (same, ~same))
    return divmod(agree, beliefs.shape[1]), divmod(differ, beliefs.shape[1])


def states_to_show(scores: Floats, needed: Collection[int]) -> list[int]:
    """The few that a table has room for: those `needed`, and then the best."""
    ranked = dict.fromkeys([*needed, *np.argsort(-scores, kind="stable").tolist()])
    return sorted(list(ranked)[:_STATES_SHOWN])


def percent(share: float) -> str:
    """A share of the relaxation."""
    return f"{share:.0%}"


class _Excerpt(NamedTuple):
    """The rows and the columns that are shown of an edge's tables."""

    model: Model
    pair: Sequence[int]
    rows: list[int]
    columns: list[int]

    def matrix(
        self, title: str, values: Floats, written: Callable[[float], str] = short, marks: Mapping[Entry, str] = {}
    ) -> Html:
        (a, b), name = self.pair, self.model.state_name
        head = tag("tr", tag("th"), [tag("th", name(b, y)) for y in self.columns])
        body = [
            tag(
                "tr",
                tag("th", name(a, x)),
                [tag(f"td.{marks.get((x, y), '')}", written(values[x, y])) for y in self.columns],
            )
            for x in self.rows
        ]
        return tag("table.matrix", tag("caption", title), head, body)

    def explained(self) -> str:
        (a, b), states = self.pair, self.model.states
        is_cut = states[a] * states[b] > len(self.rows) * len(self.columns)
        cut = f"The best few of {states[a]} × {states[b]} are shown. " if is_cut else ""
        return f"Rows are states of {self.model.name(a)}, columns of {self.model.name(b)}. {cut}"


def in_use(shares: Floats | None, axis: int = 0) -> list[int]:
    """The states along this axis that have a share, the largest first."""
    if shares is None:
        return []
    own = shares if shares.ndim == 1 else shares.sum(axis=1 - axis)
    return [state for state in np.argsort(-own, kind="stable").tolist() if own[state] >= _LEAST_SHARE]


def edge_tables(
    model: Model, beliefs: Beliefs, pair: Sequence[int], sides: Sequence[Sequence[int]], shares: Floats | None = None
) -> Html:
    """An edge's own table beside the relaxation's `shares` and its beliefs, and Eq. 10 worked out on those."""
    a, b = pair
    current, original = beliefs.of_pair(a, b), table_on(model, (a, b))
    if not sides:
        best = divmod(int(current.argmax()), current.shape[1])
        sides = [(1,) if count == 2 else (state,) for count, state in zip(current.shape, best, strict=True)]
    alike, opposed = entries_of_s(current, *sides)
    rows, columns = (
        states_to_show(current.max(axis=1 - axis), (alike[axis], opposed[axis], *in_use(shares, axis)))
        for axis in (0, 1)
    )
    excerpt = _Excerpt(model, pair, rows, columns)
    same, different = float(current[alike]), float(current[opposed])
    ends = " and ".join(partition_name(model, *end) for end in zip(pair, sides, strict=True))
    s = strong(signed(0.0 if same == different else same - different))
    return joined(
        tag(
            "div.matrices",
            None if original is None else excerpt.matrix("Original table θ", original),
            None if shares is None else excerpt.matrix(_SHARES, shares, percent),
            excerpt.matrix("Beliefs b now", current, marks={alike: "agrees", opposed: "differs"}),
        ),
        note(
            excerpt.explained(),
            "The model has no table on just this pair: the edge belongs to a cluster." if original is None else None,
        ),
        formula(
            joined("s = ", tag("span.agrees", short(same)), " − ", tag("span.differs", short(different)), " = ", s)
        ),
        note(f"The best belief with {ends} alike (solid box), minus the best with them opposed (dashed box)."),
    )


def fixed_edge_tables(model: Model, pair: Sequence[int], original: Floats, shares: Floats | None) -> Html:
    """The same for an edge that has no beliefs, since one of its ends has only one state left."""
    rows, columns = (states_to_show(original.max(axis=1 - axis), in_use(shares, axis)) for axis in (0, 1))
    excerpt = _Excerpt(model, pair, rows, columns)
    return joined(
        tag(
            "div.matrices",
            excerpt.matrix("Original table θ", original),
            None if shares is None else excerpt.matrix(_SHARES, shares, percent),
        ),
        note(excerpt.explained(), "One end is fixed, so the table counts towards the other end's beliefs."),
    )
