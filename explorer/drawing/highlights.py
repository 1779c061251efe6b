"""What the answer to a question adds to a picture of the model: discs under variables, and bands under tables."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np

from explorer.drawing import marks, style
from explorer.drawing.canvas import Canvas
from explorer.drawing.lines import as_path
from explorer.drawing.states import node_size
from explorer.drawing.table_marks import TableMarks
from explorer.drawing.window import Window
from solver import Model
from solver.support.arrays import Flags, Ints, ints

Disc: TypeAlias = Literal["lit", "loose", "middling", "firm", "fixed"]
Band: TypeAlias = Literal["lit", "always", "open"]

# asking.css has the same colours, for the key. The firmer a variable is, the further its grey is from the paper.
_GREYS = {"#d0d7df": "#3f4a59", "#939faf": "#75818f", "#4a5564": "#c3ccd6"}
style.DARK.update(_GREYS)
_LOOSE, _MIDDLING, _FIRM = _GREYS
_DISCS: dict[Disc, tuple[str, str]] = {
    "lit": (style.LIT_RIM, style.LIT_RIM),
    "loose": (_LOOSE, _LOOSE),
    "middling": (_MIDDLING, _MIDDLING),
    "firm": (_FIRM, _FIRM),
    "fixed": (style.PAPER, style.INK),
}
"""For each, its fill and its outline."""
# A disc is this many times as wide as its node.
_DISC_WIDTH = 1.55
_RING_PIXELS = 7
# A band is this share of a node's size, within these limits in pixels.
_BAND_SHARE = 0.5
_BAND_WIDTHS = (8, 15)
_NUMBER_SIZE = 13


@dataclasses.dataclass(frozen=True)
class Highlights:
    """Variables and tables are given by their numbers. Those outside the picture are left out."""

    discs: Mapping[int, Disc] = dataclasses.field(default_factory=dict)
    bands: Mapping[int, Band] = dataclasses.field(default_factory=dict)
    numbers: Mapping[int, str] = dataclasses.field(default_factory=dict)
    """Written beside each variable, where there is room."""
    pointer: tuple[int, str] | None = None
    """A variable, and a word for it."""
    observed: tuple[int, ...] = ()
    """Variables to draw in their observed states, in a picture that has no assignment."""
    mutes_the_rest: bool = False
    """Whether the edges that have no band recede."""

    def has_band(self, factors: Ints) -> Flags:
        """For each of these tables."""
        return np.isin(factors, list(self.bands))

    def draw_bands(self, canvas: Canvas, window: Window, tables: TableMarks) -> None:
        """Along the edges, and along the spokes of larger tables. They go under both."""
        width = float(np.clip(_BAND_SHARE * node_size(canvas), *_BAND_WIDTHS))
        for look in sorted(set(self.bands.values()), reverse=True):
            factors = [factor for factor, band in self.bands.items() if band == look]
            spokes = [
                (window.squares[at], window.layout.positions[variable])
                for at in np.flatnonzero(np.isin(window.factors, factors)).tolist()
                for variable in window.scopes[at].tolist()
            ]
            edges = tables.lines.points(np.isin(tables.edges.factors, factors))
            points = np.concatenate((edges.reshape(-1, 2), as_path(np.array(spokes).reshape(-1, 2, 2))))
            if look == "lit":
                canvas.halo("lit tables", points, width)
            else:
                canvas.path(f"{look} tables", points, style.HEAT[1] if look == "always" else _LOOSE, width)

    def draw_discs(
        self, canvas: Canvas, name: str, window: Window, variables: Ints, size: float, selected: Sequence[int]
    ) -> None:
        """Under these variables, which are drawn this large. A disc would hide the ring of a selected one."""
        if not self.discs:
            return
        ringed = np.intersect1d(variables, ints([each for each in selected if each in self.discs]))
        ring, points = self.reach(size) + _RING_PIXELS, window.layout.positions[ringed]
        canvas.markers(f"selected {name}", points, ring, style.PAPER, outline=style.GOOD, outline_width=3)
        for look, (fill, outline) in _DISCS.items():
            chosen = ints([each for each in variables.tolist() if self.discs.get(each) == look])
            points = window.layout.positions[chosen]
            canvas.markers(f"{look} {name}", points, _DISC_WIDTH * size, fill, outline=outline)

    def reach(self, size: float) -> float:
        """How wide a variable of this size is with its disc, for its name to keep clear of."""
        return _DISC_WIDTH * size if self.discs else size

    def draw_words(self, canvas: Canvas, model: Model, window: Window, size: float, *, has_room: bool) -> None:
        """The observations, the numbers and the pointer. They go over all else."""
        positions, shown = window.layout.positions, set(window.variables.tolist())
        if observed := [each for each in self.observed if each in shown]:
            states = [model.evidence[each] for each in observed]
            marks.draw_variables(canvas, "observed", model, observed, states, positions[observed], size)
        if has_room and (numbered := sorted(shown & self.numbers.keys())):
            texts = [self.numbers[each] for each in numbered]
            canvas.labels("numbers", positions[numbered], texts, _NUMBER_SIZE, size, "bottom right", style.INK)
        if self.pointer and self.pointer[0] in shown:
            variable, word = self.pointer
            canvas.point_at(positions[variable], word, positions[window.variables], standoff=self.reach(size) / 2)


NO_HIGHLIGHTS = Highlights()
