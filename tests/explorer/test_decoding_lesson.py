"""What the lesson on decoding shows after each click, against HiGHS and enumeration."""

import itertools
import re

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from sample_models import build
from tests import oracles
from tests.explorer.test_lessons import crosses, lesson, says, scores
from tests.explorer.visitor import Visitor

MODEL = build("parity-code")
BITS = MODEL.variable_count
CHECKS = [scope for scope, _ in MODEL.factors() if len(scope) == 3]
CODEWORDS = np.argwhere(oracles.all_values(MODEL) > -np.inf)
# Within a check, two bits are opposed exactly when the third is 1. So every share is a bit's.
THIRD = {frozenset(check) - {bit}: bit for check in CHECKS for bit in check}
ADD = "move 15"


def inequalities(bits):
    """That these bits' sum is even, as rows of `row @ word <= limit`."""
    signs = [each for each in itertools.product((1, -1), repeat=len(bits)) if each.count(1) % 2]
    return [(np.bincount(bits, each, BITS), each.count(1) - 1) for each in signs]


def thirds(cycle):
    return [THIRD[frozenset(pair)] for pair in zip(cycle, [*cycle[1:], cycle[0]], strict=True)]


OF_CHECKS = [rule for check in CHECKS for rule in inequalities(check)]
OF_CYCLES = [rule for cycle in nx.chordless_cycles(nx.Graph(map(tuple, THIRD))) for rule in inequalities(thirds(cycle))]


def relaxed_score(received, rules):
    rows, limits = zip(*rules, strict=True)
    return np.sum(received == 0) - linprog(1 - 2 * received, rows, limits, bounds=(0, 1)).fun


def found(visitor, pattern):
    return re.findall(pattern, visitor.frame["lesson"])


def received_word(visitor):
    return np.array(found(visitor, r'aria-label="bit \d+ is (\d)'), dtype=int)


def best_word(visitor):
    return np.array(found(visitor, r'data-share="([^"]+)"'), dtype=float)


def lit_inequality(visitor):
    """The one that the yellow cycle's numbers break. The sentence must quote them, and be true."""
    places = [f"{x},{y}" for x, y in found(visitor, r'<circle class="variable" cx="([^"]+)" cy="([^"]+)"')[:BITS]]
    [outline] = found(visitor, r'<path class="halo" d="M([^"]+)Z')
    bits, word = thirds([places.index(point) for point in outline.split("L")]), best_word(visitor)
    shares = found(visitor, r'<text class="on-cycle"[^>]*>([^<]+)')
    assert np.array(shares, dtype=float) == pytest.approx(word[bits], abs=0.011)
    [sides] = found(visitor, r"a cycle inequality: (.+?) is more than (.+?)\.</p>")
    left, right = (side.split(" + ") for side in sides)
    assert sum(map(float, left)) > sum(map(float, right))
    assert sorted(left + right) == sorted(shares + [str(len(left) - 1)] * (len(left) > 1))
    return max(inequalities(bits), key=lambda rule: rule[0] @ word - rule[1])


def tighten(visitor, sent):
    """Add inequalities for as long as the lesson offers them, check every picture, and name the ending."""
    received, rules, bounds = received_word(visitor), list(OF_CHECKS), []
    says(visitor, f"{np.sum(received != sent)} of 15 bits flipped")
    assert len(crosses(visitor)) == sum(received[list(check)].sum() % 2 for check in CHECKS)
    while True:
        [bound], word, text = scores(visitor), best_word(visitor), visitor.text("lesson")
        assert bound == pytest.approx(relaxed_score(received, rules), abs=0.006)
        assert BITS - np.abs(word - received).sum() == pytest.approx(bound, abs=0.06)
        assert all(row @ word <= limit + 0.03 for row, limit in rules)
        is_whole = np.isin(word, (0, 1))
        assert ("fractional" in text) == (not is_whole.all())
        assert len(found(visitor, 'class="wrong"')) == np.sum(received != sent) + np.sum(is_whole & (word != sent))
        assert len(found(visitor, 'class="added"')) == len(bounds)
        if "Add the inequality" not in text:
            return ending(text, sent, received, word, bound), len(bounds)
        if bounds:
            assert ("The bound fell" if bound < bounds[-1] else "The bound stayed") in text
        bounds.append(bound)
        rules.append(lit_inequality(visitor))
        visitor.act(ADD)


def ending(text, sent, received, word, bound):
    values, of_sent = (received == CODEWORDS).sum(axis=1), np.sum(sent == received)
    if "are not enough" in text:
        assert bound == pytest.approx(relaxed_score(received, OF_CHECKS + OF_CYCLES), abs=0.006)
        assert bound > values.max() + 0.05
        return "not enough"
    assert word.tolist() in CODEWORDS[values == values.max()].tolist()
    if of_sent < values.max():
        expected = f"not the word that was sent, which scores only {of_sent}."
    elif (word != sent).any():
        expected = "is another, and scores the same"
    else:
        expected = "only by luck" if np.sum(values == of_sent) > 1 else "It is the word that was sent."
    assert expected in text
    return expected


def follow(visitor, words):
    [action] = found(visitor, f'data-action="([^"]+)"[^>]*>{words}')
    return visitor.act(action)


def test_it_opens_on_a_codeword_and_its_links_lead_where_they_say():
    visitor = lesson(16, "These 15 bits", "0 of 15 bits flipped")
    sent = received_word(visitor)
    assert sent.tolist() == best_word(visitor).tolist()
    assert sent.tolist() in CODEWORDS.tolist()
    assert tighten(visitor.act("move 7"), sent) == ("It is the word that was sent.", 0)
    follow(visitor, "try three that split some")
    assert np.sum(received_word(visitor) != sent) == 3
    assert tighten(visitor, sent) == ("It is the word that was sent.", 2)
    assert "not the word that was sent" in tighten(follow(visitor, "lead to the wrong word"), sent)[0]
    assert tighten(follow(visitor, "be too much for cycles"), sent)[0] == "not enough"


def test_every_picture_and_ending_is_true_of_random_noise():
    visitor, random, endings = lesson(16), np.random.default_rng(0), set()
    sent = received_word(visitor)
    for _ in range(oracles.model_count(120)):
        flips = random.choice(BITS, random.choice([1, 2, 3, 3, 4, 4, 4, 4, 5, 7, 11]), replace=False)
        visitor.act("move 16 " + " ".join(map(str, flips)))
        assert np.flatnonzero(received_word(visitor) != sent).tolist() == sorted(flips)
        endings.add(re.sub(r"\d", "", tighten(visitor, sent)[0]))
    assert len(endings) == 5


def test_a_flip_takes_the_inequalities_away_and_undo_brings_them_back():
    visitor = lesson(16).act("move 0 1 4")
    loose, tighter = scores(visitor), scores(visitor.act(ADD))
    assert tighter < loose
    assert scores(visitor.act("move 9", "move 9")) == loose
    assert scores(visitor.act("unmove", "unmove")) == tighter
    assert scores(visitor.act("move" + " 15" * 2000)) == [12]


def test_a_link_to_another_size_of_the_code_shows_it_as_explore_does():
    visitor = Visitor(sample="parity-code", size=7, tab="lessons", lesson=16)
    assert len(visitor.traces()["factors"]["x"]) == 21
