"""What the tabs that draw the graph share: the view that is chosen, and what is selected in it."""

import dataclasses
from typing import Literal, TypeAlias, get_args

from explorer.runs.open_model import OpenModel, PageState

View: TypeAlias = Literal["answer", "relaxation", "search"]
VIEWS: tuple[View, ...] = get_args(View)


def default_view(is_proved: bool) -> View:
    """A run opens on the search, and its proof ends on the answer."""
    return "answer" if is_proved else "search"


@dataclasses.dataclass(frozen=True)
class Viewing(PageState):
    """A proof has a view of its own, so going back from it restores the other."""

    before_a_proof: View = "search"
    at_a_proof: View = "answer"
    as_tree: bool = False
    """Whether the search is drawn as its spanning tree, by depth."""


def view_of(opened: OpenModel) -> View:
    """Which reading of the graph is on show."""
    viewing = opened.state(Viewing)
    return viewing.at_a_proof if opened.history.current.proved else viewing.before_a_proof


def set_view(opened: OpenModel, view: View) -> None:
    """Choose it."""
    opened.update(Viewing, **{"at_a_proof" if opened.history.current.proved else "before_a_proof": view})


@dataclasses.dataclass(frozen=True)
class Selection(PageState):
    """A variable, an edge or a cluster."""

    names_variables = True
    variables: tuple[int, ...] = ()
    sides: tuple[tuple[int, ...], ...] = ()
    """For an edge of the projection graph, the states that each end stands for."""


def selected(opened: OpenModel) -> tuple[int, ...]:
    """The selection's variables."""
    return opened.state(Selection).variables
