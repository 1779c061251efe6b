"""A state's colour and mark. Every picture shares them, so a pie turns into a whole node."""

import numpy as np

from explorer.drawing.canvas import Canvas
from explorer.drawing.style import DARK, plain
from solver import Model

# The same in both themes, and none is the blue or orange of an edge. The first two differ in lightness too, since
# most models have only those. Each fill is paired with the colour of the text on it.
_DARK_TEXT, _LIGHT_TEXT = "#16202b", "#fdfdfd"
STATE_LOOKS = (
    ("#0d7c78", _LIGHT_TEXT),
    ("#f7c6d9", _DARK_TEXT),
    ("#a9c94a", _DARK_TEXT),
    ("#7a4b32", _LIGHT_TEXT),
    ("#9fd8ef", _DARK_TEXT),
    ("#a8327f", _LIGHT_TEXT),
    ("#d9c89e", _DARK_TEXT),
    ("#5b6bb0", _LIGHT_TEXT),
)
# The patch behind the undecided variables. It is opaque, so that overlapping pieces make one shape.
UNDECIDED = "#e1e5ea"
DARK[UNDECIDED] = "#2f3845"
# Smaller nodes, in pixels, have no room for their mark.
LEAST_MARKED = 15
# Characters that fit inside a node. A longer name of a state is cut, and shown whole on pointing.
_LONGEST_MARK = 2
# A node takes this share of the room between neighbours, within these sizes in pixels.
_NODE_SHARE = 0.4
_NODE_SIZES = (9, 36)
# A handful of variables far apart get larger nodes, which can be read from the back of a room.
_SPARSE_SHARE = 0.17
_LARGEST_SPARSE = 56


def fill_of(state: int) -> str:
    """Past the last colour they repeat; the mark still tells the states apart."""
    return STATE_LOOKS[state % len(STATE_LOOKS)][0]


def ink_of(state: int) -> str:
    """The colour of text on that fill."""
    return STATE_LOOKS[state % len(STATE_LOOKS)][1]


def mark_of(model: Model, variable: int, state: int) -> str:
    """What is written in a node: as much of its state's name as fits, or nothing if that could be another's too."""
    name = model.state_name(variable, state)
    if not model.state_names or (len(name) <= _LONGEST_MARK and name.isprintable()):
        return plain(name)
    others = [model.state_name(variable, other) for other in range(model.states[variable]) if other != state]
    beginnings = (name[:length] for length in range(1, _LONGEST_MARK + 1) if name[:length].isalpha())
    return next((each for each in beginnings if not any(other.startswith(each) for other in others)), "")


def node_size(canvas: Canvas) -> float:
    """In pixels."""
    usual = float(np.clip(_NODE_SHARE * canvas.room, *_NODE_SIZES))
    return max(usual, min(_SPARSE_SHARE * canvas.room, _LARGEST_SPARSE))
