"""The first three lessons, on one ring: the problem, its relaxation, and what adding a cycle does."""

from collections.abc import Sequence

from explorer.runs.open_model import OpenModel
from explorer.views.lessons.lesson import GAVE_UP, Lesson, Slide, moves_of, panel
from explorer.views.lessons.ring import HALF, ring_figure, ring_in_waiting, score_of
from explorer.views.lessons.shapes import number
from explorer.views.markup import button, joined
from solver.inspection import Engine, solve_relaxation

_RING = "five-ring"
_BEST_SCORE = 4
_BEST_ASSIGNMENT = (0, 0, 1, 0, 0)
# The reader has tried in earnest after seeing a single cross this many times, or after this many clicks.
_TIMES_AT_THE_BEST = 3
_CLICKS = 8
# Two neighbours start split, so that the figure shows what halves do before the reader makes any.
_SPLIT_AT_FIRST = (0, 1)


def flipped(moves: Sequence[int], count: int) -> list[int]:
    """1 for each of `count` variables that has been clicked an odd number of times, and 0 for the others."""
    return [moves.count(variable) % 2 for variable in range(count)]


def _game(opened: OpenModel) -> Slide:
    model = opened.model
    moves = moves_of(opened)
    states = flipped(moves, model.variable_count)
    figure = ring_figure(model, states, clickable=True)
    scores = [score_of(model, flipped(moves[: done + 1], len(states))) for done in range(min(len(moves), _CLICKS))]
    if GAVE_UP in moves or len(moves) >= _CLICKS or scores.count(_BEST_SCORE) >= _TIMES_AT_THE_BEST:
        told = (
            "It cannot be done: the cross only moves on. The best score is 4.",
            "Walk round the ring. Each orange edge flips the value, and after three flips you are back at the start "
            "with the wrong one. A cycle with an odd number of orange edges is **frustrated**.",
        )
        return Slide(figure, told, is_done=True)
    if not moves:
        return Slide(figure, ())
    hint = "Click a variable next to a cross."
    if scores[-1] == _BEST_SCORE:
        hint = "One cross is left. Click one of its ends, and watch where it goes."
    return Slide(figure, (f"{number(scores[-1])} of 5. {hint} [I give up](give-up)",))


GAME = Lesson(
    number=8,
    title="Please every edge",
    sample=_RING,
    paragraphs=(
        "Each circle is a **variable**, set to 0 or 1. A choice for all of them is an **assignment**.",
        "A blue edge scores a point if its ends are alike, and an orange edge if they are opposed. "
        "A cross marks an edge that is disappointed.",
        "Click the variables. Can you score 5?",
    ),
    slide=_game,
    moral="The whole problem: find the assignment with the highest total score, and be sure that none is higher.",
)


def _halves(opened: OpenModel) -> Slide:
    model = opened.model
    is_split = flipped((*_SPLIT_AT_FIRST, *moves_of(opened)), model.variable_count)
    shares = [HALF if split else state for split, state in zip(is_split, _BEST_ASSIGNMENT, strict=True)]
    figure = ring_figure(model, shares, "score with halves" if any(is_split) else "score", clickable=True)
    if not all(is_split):
        whole = " ".join(str(variable) for variable, split in enumerate(is_split) if not split)
        return Slide(figure, (), controls=button("Split them all", f"move {whole}", data_key="split"))
    told = (
        "Every edge is pleased! This easier game is the **relaxation**.",
        "It still allows every real assignment, so none can beat its best score. That makes 5 a **bound**: a proof "
        "that nothing scores more.",
        "But halves cheat. Follow a line from A's 0 round the ring, and you come back to A's 1. So the bound is 5 "
        "and the real best is 4: a **gap** of 1.",
    )
    return Slide(figure, told, is_done=True)


HALVES = Lesson(
    number=9,
    title="Bend the rules",
    sample=_RING,
    paragraphs=(
        "A large model has too many assignments to try. So play an easier game, which a computer solves quickly.",
        "A variable may now be half 0 and half 1, and each edge pairs up the halves as it likes. Click the variables "
        "to split them. Can you score 5 now?",
    ),
    slide=_halves,
    moral="Easier rules can only raise the best score, so their best is a ceiling on the real one. "
    "It is too high when halves manage what no real assignment can.",
)


def _solved(engine: Engine) -> list[float]:
    """Each variable's share of 1 in the relaxation's solution, to the nearest half. It changes the engine."""
    *_, solution = solve_relaxation(engine.relaxation, engine.bounds, engine.stopper.check)
    variables = range(engine.problem.model.variable_count)
    return [round(solution.of_variable(variable)[1] / HALF) * HALF for variable in variables]


def _tightening(opened: OpenModel) -> Slide:
    model = opened.model
    now = opened.history.current.step
    start = opened.history.copy()
    start.go_to_iteration(0)
    best = f"best real score {number(now.value or 0)}"
    before = panel(
        "Each edge is checked alone",
        ring_figure(model, _solved(start.fork()), "bound"),
        f"{best}, so the gap is {number(start.current.step.gap)}",
    )
    title = "The whole cycle is checked too"
    if now.status != "optimal":
        rule = ring_in_waiting(model, ("at least one", "of these edges", "is disappointed"))
        add = button("Add the cycle", "continue method cycle", "primary")
        return Slide(joined(before, panel(title, rule, "the new rule")), (), controls=add)
    whole = ring_figure(model, _solved(opened.history.fork()), "bound", lit=True)
    after = panel(title, whole, f"{best}, so the gap is {number(now.gap)}")
    told = (
        "Halves gain nothing now, so the variables turn whole, and the bound falls from 5 to 4.",
        "Every real assignment obeys the new rule, so the bound is still a proof. Nothing beats 4, and this "
        "assignment scores 4: it is **optimal**.",
    )
    return Slide(joined(before, after), told, is_done=True)


TIGHTENING = Lesson(
    number=10,
    title="Add the cycle",
    sample=_RING,
    paragraphs=(
        "The game with halves, the relaxation, gives a bound of 5: nothing scores more. That is too high, because the "
        "relaxation checks each edge alone, and never the whole cycle.",
        "You know more than it does: on this frustrated cycle, at least one edge must be disappointed. "
        "Make that a rule of the relaxation.",
    ),
    slide=_tightening,
    moral="Adding a cycle rules out a cheat but no real assignment, so the bound falls and stays a proof. "
    "The solver adds cycles until the bound meets the best score.",
)
