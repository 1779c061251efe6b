"""The model's tables, drawn one way wherever they are: an edge's colour is its wish, and a cross is a loss."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from explorer.drawing import marks, style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import Lines
from explorer.drawing.numbers import noticeable, short
from explorer.drawing.states import LEAST_MARKED, fill_of, node_size
from explorer.drawing.style import plain
from explorer.drawing.window import Window, draw_factors
from explorer.runs.fractions import WHOLE
from explorer.runs.positions import close_pairs
from explorer.runs.wishes import Edges, Wishes
from solver.inspection import steps_of
from solver.support.arrays import Flags, Floats, Ints, ints

# Edges come in three widths, in pixels, for the weakest to the strongest third of the range of strengths.
_WIDTHS = (1.5, 2.8, 4.4)
# A picture whose edges had to be thinned to under this share is a tangle.
_TANGLE_THINNING = 0.55
_QUIET_OPACITY = 0.45
_QUIET_WIDTH = 1.3
# A cross is small if its table loses under this share of the largest loss in the picture.
_SLIGHT_LOSS = 0.25
# Where nearly every table loses something, more crosses than this would hide the graph.
MOST_CROSSES = 40
# From this many edges a variable, a cross lies up to this share of its edge from the middle.
_DENSE_EDGES_A_NODE = 4
_CROSS_SPREAD = 0.3
# In units of the distance between neighbours.
_SAME_PLACE = 0.1
# A variable's own table is a dot of this share of its size, at its lower left, clear of a grid's edges and its name.
_LEAN_SIZE = 0.42
_LEAN_OFFSET = np.array([-0.5, -0.5])
_LEAN_CROSS_SIZE = 0.4
_LEAN_CROSS_OFFSET = np.array([-0.82, -0.72])
# Pixels. Between smaller nodes a percentage would lie on their names.
_LEAST_WITH_PERCENTAGES = 24
_SHARE_TEXT_SIZE = 12
_SHARE_CLEARANCE = 6
_WISH_WORDS = {1: "wants its ends alike", -1: "wants its ends opposed"}
_MOST_PAIRS_NAMED = 2


@dataclasses.dataclass(frozen=True)
class Shown:
    """What a picture of the tables has in it, for its key and its sentences."""

    wishes: frozenset[int]
    has_leanings: bool
    has_factors: bool
    has_disappointed_factors: bool
    has_cycle: bool
    """Whether all of the lit cycle is in it. Each of its disappointed edges then has a cross."""
    crosses: int
    crosses_left_out: int


class TableMarks:
    """The tables that lie in a window, with what each of them loses."""

    def __init__(
        self,
        wishes: Wishes,
        window: Window,
        losses: Floats,
        *,
        shares: Floats | None = None,
        lit: Sequence[int] = (),
        edges: tuple[Edges, Lines] | None = None,
    ) -> None:
        """`losses` has an amount for each of the model's tables.

        shares: in the relaxation, how much of each table is disappointed.
        edges: which to draw and along what lines, if not all in the window along the layout's.
        """
        self._wishes, self._window, self._losses, self._shares = wishes, window, losses, shares
        if edges is None:
            among = wishes.edges(wishes.within(window.variables, 2), noticeable())
            edges = among, Lines.joining(window.layout, among.u, among.v)
        self.edges, self.lines = edges
        self._own_tables = wishes.within(window.variables, 1)
        self._has_cycle = len(lit) > 0 and bool(np.isin(lit, window.variables).all())
        on_cycle = [factor for step in steps_of(lit) for factor in wishes.on_pair(*step)] if self._has_cycle else []

        drawn = np.concatenate((self.edges.factors, self._own_tables))
        disappointed = drawn[losses[drawn] > noticeable()]
        worst_first = disappointed[np.argsort(-losses[disappointed], kind="stable")]
        self._is_crossed = np.zeros(len(losses), dtype=np.bool_)
        self._is_crossed[worst_first[:MOST_CROSSES]] = True
        self._is_crossed[np.intersect1d(disappointed, ints(on_cycle))] = True
        self._left_out = len(disappointed) - int(self._is_crossed.sum())
        self._has_leanings = False

    @property
    def shown(self) -> Shown:
        """Ask after drawing."""
        return Shown(
            wishes=frozenset(self.edges.wish.tolist()),
            has_leanings=self._has_leanings,
            has_factors=len(self._window.factors) > 0,
            has_disappointed_factors=bool((self._losses[self._window.factors] > noticeable()).any()),
            has_cycle=self._has_cycle,
            crosses=int(self._is_crossed.sum()),
            crosses_left_out=self._left_out,
        )

    def draw_edges(self, canvas: Canvas, is_quiet: Flags | None = None) -> None:
        """The quiet edges recede. Unless told, those are the pleased edges of a tangle."""
        edges, lines = self.edges, self.lines
        strongest = edges.strength[np.isfinite(edges.strength)].max(initial=0) or 1.0
        levels = np.ones(len(edges.wish), dtype=np.int64)
        if len(levels) and edges.strength.min() < edges.strength.max():
            levels = np.minimum(edges.strength / strongest * len(_WIDTHS), len(_WIDTHS) - 1).astype(np.int64)
        thinning = 1.0
        if is_quiet is None:
            thinning = marks.thinning(canvas, len(levels), len(self._window.variables))
            is_quiet = ~self._is_crossed[edges.factors] & (thinning < _TANGLE_THINNING)
        for wish, name, colour in ((0, "other", style.MUTED), (1, "alike", style.AGREE), (-1, "opposed", style.DIFFER)):
            looks = [("quiet", is_quiet, _QUIET_WIDTH * max(thinning, _TANGLE_THINNING), _QUIET_OPACITY)]
            for level, full_width in enumerate(_WIDTHS):
                width = (full_width if wish else _WIDTHS[0]) * max(thinning, _TANGLE_THINNING)
                looks.append((f"level {level + 1}", ~is_quiet & (levels == level), width, 1.0))
            for look, chosen, width, opacity in looks:
                path, dash = lines.points(chosen & (edges.wish == wish)), marks.dashes(width) if wish < 0 else "solid"
                canvas.path(f"{name}, {look}", path, colour, width, dash, opacity=opacity)

    def draw_losses(self, canvas: Canvas) -> None:
        """The larger factors, the edges' crosses, and what can be pointed at. It goes over the edges."""
        factors, losses = self.edges.factors, self._losses
        draw_factors(canvas, self._wishes.model, self._window, marked=losses > noticeable())
        crossed = self._is_crossed[factors]
        is_large = losses[factors] >= _SLIGHT_LOSS * losses[self._is_crossed].max(initial=0)
        places = self._cross_places()
        if self._shares is not None:
            is_large &= self._shares[factors] >= WHOLE
        self._label_shares(canvas, "shares", factors[crossed], places[crossed], "top right")
        marks.draw_crosses(canvas, "disappointed", places[crossed], is_large[crossed])

        name, ends = self._wishes.model.name, list(zip(self.edges.u.tolist(), self.edges.v.tolist(), strict=True))
        hover = [
            f"{plain(name(u))} – {plain(name(v))} {self._wish_words(factor, wish)}<br>{self._loss_words(factor)}"
            for (u, v), factor, wish in zip(ends, factors.tolist(), self.edges.wish.tolist(), strict=True)
        ]
        canvas.targets("edges", places, hover, [f"select {u} {v}" for u, v in ends])

    def draw_leanings(self, canvas: Canvas) -> None:
        """The variables' own tables: a cross where one is disappointed, and between two states a dot for its wish."""
        wishes, size, positions = self._wishes, node_size(canvas), self._window.layout.positions
        has_room = size >= LEAST_MARKED and wishes.model.states.max() == 2
        dotted = [factor for factor in self._own_tables.tolist() if has_room and len(set(wishes.table(factor))) == 2]
        self._has_leanings = bool(dotted)
        crossed = self._own_tables[self._is_crossed[self._own_tables]].tolist()
        favourites = [fill_of(int(wishes.table(factor).argmax())) for factor in dotted]
        cross_offset = _LEAN_CROSS_OFFSET if has_room else _LEAN_OFFSET
        for name, factors, offset, share, colour, look in (
            ("leanings", dotted, _LEAN_OFFSET, _LEAN_SIZE, favourites, {"outline": style.MUTED}),
            ("disappointed leanings", crossed, cross_offset, _LEAN_CROSS_SIZE, style.BAD, marks.CROSS),
        ):
            variables = [wishes.scope(factor)[0] for factor in factors]
            canvas.markers(
                name,
                canvas.beside(name, positions[variables], offset, size),
                max(share * size, marks.LEAST_CROSS),
                colour,
                outline_width=1,
                hover=list(map(self._leaning_words, factors)),
                actions=[f"select {variable}" for variable in variables],
                **look,
            )
        owners = [wishes.scope(factor)[0] for factor in crossed]
        places = positions[owners] + cross_offset * size / canvas.unit
        self._label_shares(canvas, "shares of leanings", ints(crossed), places, "bottom left")

    def _label_shares(self, canvas: Canvas, name: str, factors: Ints, places: Floats, side: str) -> None:
        """Beside the cross of a table that the relaxation disappoints only in part, how much of it."""
        if self._shares is not None and node_size(canvas) >= _LEAST_WITH_PERCENTAGES:
            in_part = self._shares[factors] < WHOLE
            texts = [f"{share:.0%}" for share in self._shares[factors[in_part]].tolist()]
            canvas.labels(name, places[in_part], texts, _SHARE_TEXT_SIZE, _SHARE_CLEARANCE, side, style.BAD)

    def _cross_places(self) -> Floats:
        """The edges' middles. A cross where two of those meet could be either's, so there each moves along its edge."""
        edges, layout, middles = self.edges, self._window.layout, self.lines.middles
        if not layout.is_local and len(edges.u) > _DENSE_EDGES_A_NODE * len(self._window.variables):
            return self.lines.at(0.5 + np.random.default_rng(0).uniform(-_CROSS_SPREAD, _CROSS_SPREAD, len(edges.u)))
        shares = np.full(len(middles), 0.5)
        for place, pair in enumerate(close_pairs(middles, _SAME_PLACE)):
            shares[pair] = 0.5 + np.array([-1, 1]) * _CROSS_SPREAD / (2 + place % 2)
        return self.lines.at(shares)

    def _wish_words(self, factor: int, wish: int) -> str:
        if wish:
            return _WISH_WORDS[wish]
        wishes, scope = self._wishes, self._wishes.scope(factor)
        if all(variable in wishes.model.evidence for variable in scope):
            return "has both ends observed"
        pleasing = wishes.table(factor) >= wishes.table(factor).max() - noticeable()
        for words, marked in (("is best at", pleasing), ("is best at anything but", ~pleasing)):
            if 0 < np.count_nonzero(marked) <= _MOST_PAIRS_NAMED:
                pairs = (map(wishes.model.state_name, scope, pair) for pair in np.argwhere(marked).tolist())
                return f"{words} " + " or ".join(f"({', '.join(map(plain, pair))})" for pair in pairs)
        return "has a table of its own"

    def _loss_words(self, factor: int) -> str:
        if self._losses[factor] <= noticeable():
            return "pleased"
        how_much = "" if self._shares is None else f"{self._shares[factor]:.0%} "
        return f"{how_much}disappointed: it loses {short(self._losses[factor])}"

    def _leaning_words(self, factor: int) -> str:
        model, [variable] = self._wishes.model, self._wishes.scope(factor)
        favourite = model.state_name(variable, int(self._wishes.table(factor).argmax()))
        return f"{plain(model.name(variable))} leans to {plain(favourite)}<br>{self._loss_words(factor)}"
