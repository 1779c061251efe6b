"""The lesson on decoding: the reader flips received bits, and adds the cycles that the relaxation cheats on."""

import functools
from collections.abc import Sequence

from explorer.runs.open_model import OpenModel
from explorer.views.lessons import shapes
from explorer.views.lessons.lesson import Lesson, Slide, moves_of, panel
from explorer.views.markup import Html, button, joined, legend, tag
from sample_models import parity_code
from solver import Cycle, Model
from solver.inspection import Optimum, optimum_with, steps_of

_SIDE = parity_code.SIZE
_SENT = tuple(parity_code.transmission(_SIDE, parity_code.SEED)[0])
_BITS = len(_SENT)
# A move below these is the number of a bit to flip.
_ADD_CYCLE = _BITS
_CLEAR_NOISE = _BITS + 1
# Flips that show each outcome. Few choices of three bits make the relaxation fractional, so the reader may need them.
_MENDED_BY_CYCLES = (0, 1, 4)
_HARDER = {(0, 1, 3, 5): "lead to the wrong word", (0, 1, 8, 9): "be too much for cycles"}
_REMEMBERED = 256
# More would not fit on one line.
_EARLIER_BOUNDS = 3

_SIZE = 560 + 600j
_BOX = (42 + 44j, 518 + 556j)
_RADIUS = 29
_FLIP_RADIUS = 37
_CHECK_SIDE = 30
_CHECK_CROSS_ARM = 7
# How far down a slanted pair its number is. Half way, it would touch a check.
_SLANTED_LABEL = 0.42


@functools.lru_cache(_REMEMBERED)
def _stages(received: tuple[int, ...], added: int) -> tuple[Optimum, ...]:
    """The relaxation's solution with no cycle, and after each that it then broke has been added, up to `added`."""
    earlier = _stages(received, added - 1) if added else ()
    cycles = [stage.violated for stage in earlier if stage.violated]
    return (*earlier, optimum_with(parity_code.decoding_model(_SIDE, received), cycles))


def _after(moves: Sequence[int]) -> tuple[tuple[int, ...], tuple[Optimum, ...]]:
    """The received word and its stages. The cycles were chosen for one word, so a flip takes them away."""
    received, wanted = list(_SENT), 0
    for move in moves:
        wanted = wanted + 1 if move == _ADD_CYCLE else 0
        if move == _CLEAR_NOISE:
            received = list(_SENT)
        elif 0 <= move < _BITS:
            received[move] ^= 1
    stages = _stages(tuple(received), 0)
    while len(stages) <= wanted and stages[-1].violated:
        stages = _stages(tuple(received), len(stages))
    return tuple(received), stages


def _flipping(bits: Sequence[int]) -> str:
    """The action that leaves just these bits flipped."""
    return " ".join(map(str, ("move", _CLEAR_NOISE, *bits)))


def _unlike(first: Sequence[int], second: Sequence[int]) -> list[int]:
    return [bit for bit in range(_BITS) if first[bit] != second[bit]]


def _decimal(value: float) -> str:
    return f"{round(value, 2):g}"


def _checks(model: Model, places: Sequence[complex], word: Sequence[int] | None = None) -> Html:
    """Each as a square joined to its bits, with a cross if `word` fails it."""
    parts = []
    for scope, table in model.factors():
        if len(scope) > 1:
            middle = sum(places[bit] for bit in scope) / len(scope)
            parts += [shapes.path([middle, places[bit]], "strand.spoke") for bit in scope]
            parts.append(shapes.square(middle, _CHECK_SIDE, "factor"))
            if word and table[tuple(word[bit] for bit in scope)] < 0:
                parts.append(shapes.cross(middle, _CHECK_CROSS_ARM))
    return joined(parts)


def _bit(place: complex, state: int, *, is_wrong: bool) -> Html:
    ring = shapes.disc(place, _FLIP_RADIUS, "wrong") if is_wrong else None
    return joined(ring, shapes.whole_variable(place, state, _RADIUS))


def _received_figure(model: Model, received: Sequence[int]) -> Html:
    places = shapes.fitted(model, *_BOX)
    bits = []
    for bit, (place, state) in enumerate(zip(places, received, strict=True)):
        is_wrong = state != _SENT[bit]
        label = f"bit {bit + 1} is {state}{', flipped' if is_wrong else ''}"
        bits.append(shapes.clickable(_bit(place, state, is_wrong=is_wrong), f"move {bit}", label))
    return shapes.sheet(_SIZE, "The received bits and their checks", _checks(model, places, received), bits)


def _decoded_figure(model: Model, stages: Sequence[Optimum]) -> Html:
    places = shapes.fitted(model, *_BOX)
    now = stages[-1]

    def round_about(cycle: Cycle, look: str) -> Html:
        return shapes.path([places[bit] for bit in cycle.variables], look, closed=True)

    parts = [round_about(stage.violated, "halo" if stage is now else "added") for stage in stages if stage.violated]
    parts.append(_checks(model, places))
    for bit, (place, exact) in enumerate(zip(places, now.ones, strict=True)):
        share = round(exact, 2)
        if share in (0, 1):
            shape = _bit(place, int(share), is_wrong=share != _SENT[bit])
        else:
            shape = shapes.shared_variable(place, share, _RADIUS)
        parts.append(tag("g", shape, data_share=_decimal(share)))
    for a, b in steps_of(now.violated.variables) if now.violated else ():
        upper, lower = places[min(a, b)], places[max(a, b)]
        at = upper + (lower - upper) * (0.5 if upper.imag == lower.imag else _SLANTED_LABEL)
        parts.append(shapes.text(at, _decimal(now.opposed[frozenset((a, b))]), "on-cycle"))
    return shapes.sheet(_SIZE, "The relaxation's best word", parts)


def _cheat(optimum: Optimum, cycle: Cycle) -> str:
    """The cycle's inequality, with the shares that break it."""
    shares = [_decimal(optimum.opposed[frozenset(step)]) for step in steps_of(cycle.variables)]
    in_f = [share for share, weight in zip(shares, cycle.weights, strict=True) if weight < 0]
    others = [share for share, weight in zip(shares, cycle.weights, strict=True) if weight > 0]
    allowance = [str(len(in_f) - 1)] if len(in_f) > 1 else []
    return f"{' + '.join(in_f)} is more than {' + '.join((*others, *allowance))}"


def _bounds(stages: Sequence[Optimum]) -> Html:
    """How the bound has fallen, cycle by cycle."""
    *earlier, now = (_decimal(stage.bound) for stage in stages)
    if len(earlier) > _EARLIER_BOUNDS:
        earlier = [earlier[0], "…", earlier[-1]]
    return joined("bound ", [f"{bound} → " for bound in earlier], tag("b", now, data_score="bound"))


def _outcome(received: Sequence[int], decoded: Sequence[int]) -> str:
    """What the proof is worth to someone who wanted the word that was sent."""
    distance, flips = len(_unlike(decoded, received)), len(_unlike(_SENT, received))
    if distance < flips:
        return (
            f"But it is not the word that was sent, which scores only {_BITS - flips}. The proof is right: the noise "
            "has made another word the nearest."
        )
    if decoded != _SENT:
        return "But the word that was sent is another, and scores the same. No decoder can tell which was meant."
    if sum(len(_unlike(word, received)) == flips for word in parity_code.codewords(_SIDE)) > 1:
        return "It is the word that was sent, but only by luck: another scores the same."
    return "It is the word that was sent."


def _told(received: Sequence[int], stages: Sequence[Optimum]) -> tuple[str, ...]:
    *earlier, now = stages
    if now.violated:
        opening = "The best word is **fractional**: some bits are only partly 1, as their numbers say."
        if earlier:
            has_fallen = _decimal(now.bound) != _decimal(earlier[-1].bound)
            effect = "The bound fell, but the" if has_fallen else "The bound stayed, and the"
            opening = f"{effect} best word is still fractional."
        return (
            f"{opening} It passes each check alone.",
            "On the yellow cycle, each number is the share of that pair which is opposed. As at a false corner of the "
            f"cube, they break a cycle inequality: {_cheat(now, now.violated)}.",
        )
    if now.assignment is None:
        ending = (
            "The word is still fractional, yet no cycle of neighbouring bits breaks an inequality. Here those cycles "
            "are not enough: the polytope has false corners that they do not cut off."
        )
    elif _unlike(_SENT, received):
        ending = (
            f"The best word is whole, which proves that no codeword is nearer. {_outcome(received, now.assignment)}"
        )
    else:
        return ()
    if not earlier:
        return ending, f"Flip other bits, or [try three that split some]({_flipping(_MENDED_BY_CYCLES)})."
    flips = _unlike(_SENT, received)
    others = [f"[{words}]({_flipping(bits)})" for bits, words in _HARDER.items() if list(bits) != flips]
    return ending, f"Other noise can {', or '.join(others)}."


def _slide(opened: OpenModel) -> Slide:
    moves = moves_of(opened)
    received, stages = _after(moves)
    model, now = opened.model, stages[-1]
    flips = len(_unlike(_SENT, received))
    key = [("check", "check"), ("cross", "failed"), ("wrong", "not as sent")]
    key += [("yellow", "cheating cycle")] * bool(now.violated) + [("added", "inequality added")] * (len(stages) > 1)
    figure = tag(
        "div.decoding",
        panel("Received", _received_figure(model, received), f"{flips} of {_BITS} bits flipped"),
        panel("The relaxation's best word", _decoded_figure(model, stages), _bounds(stages)),
        tag("div.legend", legend(*key)),
    )
    controls = joined(
        button("Add the inequality", f"move {_ADD_CYCLE}", "primary") if now.violated else None,
        button("Undo", "unmove", disabled=not moves),
    )
    return Slide(figure, _told(received, stages), is_done=len(stages) > 1 and not now.violated, controls=controls)


DECODING = Lesson(
    number=16,
    title="Decoding a message",
    sample="parity-code",
    paragraphs=(
        "These 15 bits carry a message, the bottom row. Each square is a **parity check**: a factor that allows only "
        "an even number of 1s. A word that passes them all is a **codeword**, and one of those was sent.",
        "Noise flips some bits. To **decode**, find the nearest codeword: it scores a point for each bit that is as "
        "received.",
        "Be the noise, and click received bits. Can you make the relaxation split a bit?",
    ),
    slide=_slide,
    moral="Decoding is the same game, and cycles tighten it in the same way. "
    "But a proof says only which codeword is nearest, and not which was sent.",
)
