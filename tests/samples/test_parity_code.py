"""The family of parity-check codes, against enumeration."""

import numpy as np
import pytest

from sample_models import build, parity_code
from solver import Options, solve
from tests import oracles


@pytest.mark.parametrize(("size", "seed"), [(3, 0), (4, 1), (5, 2), (5, parity_code.SEED)])
def test_it_allows_just_the_codewords_and_scores_their_nearness(size, seed):
    model = build("parity-code", size=size, seed=seed)
    sent, received = parity_code.transmission(size, seed)
    values = oracles.all_values(model)
    words = np.argwhere(values > -np.inf).tolist()
    assert words == sorted(parity_code.codewords(size))
    assert len({tuple(word[-size:]) for word in words}) == len(words) == 2**size, "the bottom row is the message"
    assert sent in words
    assert all(values[tuple(word)] == np.equal(word, received).sum() for word in words)
    assert np.not_equal(sent, received).sum() == round(len(sent) / 5)


def test_each_check_joins_three_neighbours():
    model = build("parity-code", size=9, seed=3)
    checks = [list(scope) for scope, _ in model.factors() if len(scope) > 1]
    assert (model.variable_count, len(checks)) == (45, 36)
    for corners in model.positions[checks]:
        assert np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1) == pytest.approx([1, 1, 1])


def test_the_papers_method_needs_cycles_to_prove_the_gallerys_word():
    result = solve(build("parity-code"), Options(method="cycle"))
    assert result.steps[0].gap > 0.2
    assert result.status == "optimal"
    assert list(result.assignment) == parity_code.transmission(parity_code.SIZE, parity_code.SEED)[0]
