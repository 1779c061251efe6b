"""What a phase is, and what all the phases of one iteration read."""

import dataclasses
from collections.abc import Callable, Sequence

from explorer.drawing.projection_figure import Emphasis, partition_name
from explorer.runs.listing import Listing
from explorer.runs.open_model import OpenModel, PageState
from explorer.views.markup import Html
from explorer.views.tab import Frame
from solver import Options
from solver.inspection import METHODS, Candidate

BARE = Emphasis(tree_depth=-1, sign_depth=-1, cutoff=0.0)
"""Every edge, with no tree and no signs."""


@dataclasses.dataclass(frozen=True)
class Position(PageState):
    """The line of the pseudocode, and which of its repeats the user has picked, if any."""

    line: int = 0
    repeat: int | None = None


@dataclasses.dataclass(frozen=True)
class Phase:
    """What the page shows for one line of the pseudocode."""

    emphasis: Emphasis
    sentence: str
    working: Html
    places: Frame = dataclasses.field(default_factory=dict)
    """A plot, or a picture in place of the search's."""


class Walk:
    """The iteration that Step would take from the open model's current moment."""

    def __init__(self, opened: OpenModel, options: Options) -> None:
        self.opened = opened
        self.options = options
        self.code = METHODS[options.method].pseudocode(options)
        self.model = opened.model
        self.here = opened.history.current
        self.beliefs = opened.history.engine.beliefs
        self.search = opened.history.engine.searcher.cycles(options)
        self.listing: Listing = opened.listing(options)
        self.candidate = self._lit_candidate()
        """The cycle that the phases follow."""
        if self.candidate:
            self.listing = dataclasses.replace(self.listing, lit=self.candidate.cycle)

    def _lit_candidate(self) -> Candidate | None:
        candidates = self.search.candidates
        if not candidates or not self.listing.cycles or not self.listing.takes_advice:
            return None
        return next((each for each in candidates if each.cycle is self.listing.lit), candidates[0])

    def repeat_among(self, count: int) -> int:
        """Which of a phase's `count` repeats is drawn: the one that the user picked, or else the last."""
        picked = self.opened.state(Position).repeat
        return picked if picked is not None and picked < count else count - 1

    def node_name(self, node: int) -> str:
        """A node of the projection graph."""
        partitions = self.search.projection.partitions
        return partition_name(self.model, int(partitions.variable[node]), partitions.side(node))


@dataclasses.dataclass(frozen=True)
class Showing:
    """How one kind of line of a method's pseudocode is shown."""

    phase: Callable[[Walk], Phase]
    is_reached: bool = True
    """False when the iteration ends before it, or passes it by."""
    is_about_the_tree: bool = False
    """Its picture may be drawn as a tree, by depth."""
    takes_step: bool = False
    """Its phase shows the step's outcome, and going on from it takes the step."""


def listed(terms: Sequence[str], between: str, most: int = 8) -> str:
    """Terms in a row, shortened in the middle."""
    return between.join(terms if len(terms) <= most else [*terms[: most - 2], "…", terms[-1]])
