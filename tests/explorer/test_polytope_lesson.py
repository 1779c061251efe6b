"""What the lesson on the polytope shows at every notch, against HiGHS and enumeration."""

import itertools
import re

import numpy as np
import pytest
from scipy.optimize import linprog

from tests import oracles
from tests.explorer.test_lessons import lesson, says
from tests.explorer.visitor import Markup

SHARES = ("AB", "BC", "AC")
CUBE = list(itertools.product((0, 1), repeat=3))
REAL = {(a ^ b, b ^ c, a ^ c) for a, b, c in CUBE}


def weigh(visitor, weights):
    return visitor.act("weigh", **dict(zip(SHARES, map(str, weights), strict=True)))


def corner_in(text):
    return tuple(map(int, re.search(r"\((\d), (\d), (\d)\)", text).groups()))


def notches(visitor):
    """For each set of weights that is drawn, its HTML and whether it is on show."""
    found = re.findall(r'<div class="notch" data-at="([^"]+)"( hidden)?>(.*?)</p></div>', visitor.frame["lesson"])
    return {tuple(map(int, at.split())): (html, not hidden) for at, hidden, html in found}


def on_show(visitor):
    [html] = [html for html, is_shown in notches(visitor).values() if is_shown]
    return Markup(html).text


def added_rules(visitor):
    """The inequalities as they are printed, as rows of `row @ shares <= limit`."""
    rules = []
    for left, right in re.findall(r'aria-label="Remove ([^"]+) ≤ ([^"]+)"', visitor.frame["lesson"]):
        row = [(name in left) - (name in right) for name in SHARES]
        rules.append((row, int(right) if right.isdecimal() else 0))
    return rules


def obeys(corner, rules):
    return all(np.dot(row, corner) <= limit for row, limit in rules)


def pairwise_optimum(weights, rules):
    """The relaxation itself, with a column for each entry of each edge. That this is a cube is the lesson's claim."""
    opposed = np.kron(np.eye(3), [0, 1, 1, 0])
    first, second = np.kron(np.eye(3), [0, 0, 1, 1]), np.kron(np.eye(3), [0, 1, 0, 1])
    agreeing = [first[0] - first[2], second[0] - first[1], second[1] - second[2]]
    equalities = np.vstack((np.kron(np.eye(3), np.ones(4)), agreeing))
    rows, limits = zip(([0, 0, 0], 0), *rules, strict=True)
    return -linprog(-np.dot(weights, opposed), rows @ opposed, limits, equalities, [1, 1, 1, 0, 0, 0]).fun


def assert_true_notch(weights, html, rules):
    text = Markup(html).text
    bound, verdict = re.search(r"bound (\d+) at (.*? corner)", text).groups()
    best = corner_in(verdict)
    assert int(bound) == pytest.approx(pairwise_optimum(weights, rules)) == np.dot(weights, best)
    assert obeys(best, rules)
    assert ("a real corner" in verdict) == (best in REAL) == (int(bound) == max(np.dot(list(REAL), weights)))

    drawn = re.findall(r'<g data-corner="(\w+)"[^>]*><circle class="reach" (cx="[^"]+" cy="[^"]+")(.*?)</g>', html)
    assert sorted(corner_in(label) for _, _, label in drawn) == CUBE
    for kind, place, label in drawn:
        corner, score = corner_in(label), np.dot(weights, corner_in(label))
        assert kind == ("real" if corner in REAL else "false" if obeys(corner, rules) else "gone")
        assert ("cut off" if kind == "gone" else f">scores {score}<".replace("-", "−")) in label
        assert (f'"ring" {place}' in html) == (corner == best)
        assert (f'"ring tied" {place}' in html) == (corner != best and kind != "gone" and score == int(bound))

    assert tuple(int(re.search(f"{name} = (\\d)", text)[1]) for name in SHARES) == best
    values = [int(each) for each in re.findall(r'<text class="value"[^>]*>(\d)', html)]
    if best in REAL:
        a, b, c = values
        assert (a ^ b, b ^ c, a ^ c) == best
    else:
        assert values == [0, 1] * 3
    assert html.count('class="cross"') == sum(
        w != 0 and (w > 0) != share for w, share in zip(weights, best, strict=True)
    )
    printed = re.findall(r"(−?) ?(\d) [ABC]{2}", text.partition("Maximise")[2])
    assert tuple(-int(size) if minus else int(size) for minus, size in printed) == weights


@pytest.mark.parametrize("moves", [moves for count in range(5) for moves in itertools.combinations("0123", count)])
def test_every_notch_shows_the_linear_programme(moves):
    """RANDOM_MODELS=49 tries all the weights."""
    visitor = lesson(15).act(" ".join(("move", *moves)))
    rules = added_rules(visitor)
    assert len(rules) == len(moves)
    random = np.random.default_rng(list(map(int, moves)))
    for first, second in random.permutation(list(itertools.product(range(-3, 4), repeat=2)))[: oracles.model_count(2)]:
        weights = (first, second, random.integers(-3, 4))
        drawn = notches(weigh(visitor, weights))
        assert [each for each, (_, is_shown) in drawn.items() if is_shown] == [weights]
        assert len(drawn) == 19, "all that one drag can reach"
        for each, (html, _) in drawn.items():
            assert_true_notch(each, html, rules)


def test_each_inequality_cuts_off_the_corner_that_it_names_and_no_other():
    for move in range(4):
        visitor = says(lesson(15).act(f"move {move}"), "keeps every real one", "some weights make it the best")
        corner = corner_in(visitor.text("lesson").partition("It cuts off the corner")[2])
        assert [each for each in CUBE if not obeys(each, added_rules(visitor))] == [corner]
        assert corner not in REAL
        assert "a real corner" in on_show(weigh(visitor, 2 * np.array(corner) - 1))
        assert f"at {corner}, a false corner" in on_show(visitor.act(f"move {move}"))


def test_the_lesson_from_its_first_gap_to_the_tetrahedron():
    visitor = lesson(15, "opposes two edges or none")
    assert {sum(corner) for corner in REAL} == {0, 2}
    assert "bound 6 at (1, 1, 1), a false corner" in on_show(visitor)
    assert (visitor.step.bound, oracles.optimum(visitor.opened.model)) == (pytest.approx(6), 5)
    assert "bound 5 at (1, 1, 0), a real corner" in on_show(visitor.act("move 0"))
    assert "tetrahedron" not in visitor.act("move 1 2").text("lesson")
    rules = added_rules(says(visitor.act("move 3"), "Only the green tetrahedron is left", "there is no gap"))
    for weights in np.random.default_rng(0).normal(size=(30, 3)):
        assert pairwise_optimum(weights, rules) == pytest.approx(max(np.dot(list(REAL), weights)))


@pytest.mark.parametrize("weights", [(4, 0, 0), (0, "x", 0), (0, 0, ""), (0.5, 1, 1)])
def test_weights_that_no_slider_has_are_refused(weights):
    visitor = weigh(lesson(15), (-1, 0, 2))
    before = visitor.frame
    assert "from -3 to 3" in weigh(visitor, weights).notice
    assert visitor.frame == before
    assert visitor.act("lesson-again").frame == lesson(15).frame
