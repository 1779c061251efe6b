"""The figure of the lesson on the polytope: a cube of three shares, with the real assignments' tetrahedron inside.

A corner is the shares of the edges AB, BC and AC that are opposed. It is real if an even number of them are 1.
"""

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from explorer.views.lessons import shapes
from explorer.views.markup import Html, joined, tag

Corner: TypeAlias = tuple[int, ...]

SHARES = ("AB", "BC", "AC")
REAL_CORNERS: tuple[Corner, ...] = ((0, 0, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1))
FALSE_CORNERS: tuple[Corner, ...] = ((1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1))

_SIZE = 700 + 620j
# One corner is behind all the others. It is (0, 0, 0), so that (1, 1, 1), which is cut off first, faces the reader.
_BACK = (0, 0, 0)
_ORIGIN = 246 + 432j
_AXES = (-136 + 72j, 334 + 26j, -350j)
_BACK_RIDGE = {_BACK, (0, 1, 1)}
_FRONT_FALSE_CORNERS = ((1, 1, 1), (1, 0, 0))
# From each corner to its label, on a side that no line takes.
_LABELS: dict[Corner, complex] = {
    (0, 0, 0): -78 - 20j,
    (1, 0, 0): -46 + 48j,
    (0, 1, 0): 72 + 0j,
    (0, 0, 1): -64 - 38j,
    (1, 1, 0): 50 + 50j,
    (1, 0, 1): -54 - 50j,
    (0, 1, 1): 62 - 42j,
    (1, 1, 1): -62 + 42j,
}
# For each axis, the corner where the outer edge that carries its name starts, and the way from that edge to the name.
_AXIS_NAMES = (((0, 1, 0), 36 + 30j), ((1, 0, 0), 32j), ((1, 0, 0), -44 + 0j))
_ARROWS = "↙→↑"
_LINE_HEIGHT = 24
_DOT = 11
_RING = 22


def _place(shares: Corner) -> complex:
    return _ORIGIN + sum(share * axis for share, axis in zip(shares, _AXES, strict=True))


def _outline(corners: Sequence[Corner], look: str) -> Html:
    return shapes.path(list(map(_place, corners)), look, closed=len(corners) > 2)


def _neighbours(corner: Corner) -> list[Corner]:
    """Those of a false corner are real, and span the face that its inequality leaves."""
    return [tuple(share ^ (at == axis) for at, share in enumerate(corner)) for axis in range(len(corner))]


def name_of(corner: Corner) -> str:
    """A corner's three shares."""
    return f"({', '.join(map(str, corner))})"


def lit_among(cut: Sequence[Corner]) -> Sequence[Corner]:
    """The last corner to be cut off, whose face is lit. After the fourth none is, so that the tetrahedron shows."""
    return cut[-1:] if len(cut) < len(FALSE_CORNERS) else ()


@functools.cache
def _solid(cut: tuple[Corner, ...]) -> Html:
    """What is left of the cube."""
    parts = []
    frames: dict[bool, list[Html]] = {True: [], False: []}
    for corner in FALSE_CORNERS:
        if corner not in cut:
            parts += [_outline((corner, *pair), "cap") for pair in itertools.combinations(_neighbours(corner), 2)]
        for neighbour in _neighbours(corner):
            frames[neighbour == _BACK].append(_outline((corner, neighbour), "frame.gone" if corner in cut else "frame"))
    # What lies behind the tetrahedron is drawn first, and shows faintly through it.
    parts += [*frames[True], _outline(sorted(_BACK_RIDGE), "ridge")]
    for corner, look in zip(_FRONT_FALSE_CORNERS, ("face", "face.shaded"), strict=True):
        parts.append(_outline(_neighbours(corner), look))
    parts += [_outline(_neighbours(corner), "bared") for corner in lit_among(cut)]
    parts += [_outline(pair, "ridge") for pair in itertools.combinations(REAL_CORNERS, 2) if set(pair) != _BACK_RIDGE]
    parts += frames[False]
    for name, arrow, axis, (start, way) in zip(SHARES, _ARROWS, _AXES, _AXIS_NAMES, strict=True):
        parts.append(shapes.text(_place(start) + axis / 2 + way, f"{name} {arrow}", "muted"))
    return joined(parts)


def _corner(corner: Corner, score: float | None, *, is_best: bool) -> Html:
    """One that is cut off has no score. A click on a false one adds its inequality, or takes that away."""
    at, label = _place(corner), _place(corner) + _LABELS[corner]
    kind = "real" if corner in REAL_CORNERS else "gone" if score is None else "false"
    words = "cut off" if score is None else f"scores {shapes.number(score)}"
    parts = [
        shapes.disc(at, _RING, "reach"),
        shapes.disc(at, _DOT, f"corner.{kind}") if kind == "real" else shapes.square(at, 2 * _DOT, f"corner.{kind}"),
        shapes.text(label - _LINE_HEIGHT / 2 * 1j, name_of(corner), "label.muted" if score is None else "label.name"),
        shapes.text(label + _LINE_HEIGHT / 2 * 1j, words, "label.moved" if is_best else "label.muted"),
    ]
    action = None if kind == "real" else f"move {FALSE_CORNERS.index(corner)}"
    return tag("g", parts, data_corner=kind, data_action=action, data_once=True)


def cube_figure(cut: tuple[Corner, ...], scores: Mapping[Corner, int], best: Corner) -> Html:
    """`scores` has the corners that are left. The `best` is ringed, and so, more faintly, is each that ties with it."""
    tied = [corner for corner, score in scores.items() if score == scores[best]]
    rings = [shapes.disc(_place(corner), _RING, "ring" if corner == best else "ring.tied") for corner in tied]
    corners = [_corner(corner, scores.get(corner), is_best=corner in tied) for corner in _LABELS]
    label = f"The cube of shares, whose best corner is {name_of(best)}"
    return shapes.sheet(_SIZE, label, _solid(cut), rings, corners)
