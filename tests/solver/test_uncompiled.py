"""A run takes the same steps compiled, uncompiled, and changing between the two."""

import dataclasses
import itertools
import random
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import sample_models
from explorer.storage import saving
from solver import Model, Options, Solver
from solver.formats.text import scanning
from solver.inspection import METHODS
from solver.methods.auto.cut import annealing
from solver.methods.auto.depth_first import propagating
from solver.support import calls, kernels
from solver.support.arrays import Ints, MutableInts, ints, starts
from solver.support.kernels import uncompiled, wrapping_product, wrapping_sum
from solver.support.sparse import ZeroOneMatrix
from tests.checked_kernels import bits, checking_kernels, running_uncompiled
from tests.oracles import frustrated_model, model_count, random_model
from tests.solver.forcing import without_elimination, without_exact_solvers
from tests.solver.test_cut import effort_for, random_piece

GOLDEN = sorted((Path(__file__).parents[1] / "explorer" / "golden").glob("*.exploration"))
# Enough for every tool of a method to have had a turn.
STEPS = 6


def small_sample(name):
    return sample_models.build(name, size=8 if name == "stereo-scene" else None)


def dual_bits(engine):
    relaxation = engine.relaxation
    return [bits(array) for array in (*relaxation.dual, *relaxation.inequalities)]


def trace(model, options, steps=STEPS):
    """All that each step records, but for its times, with the assignment and every message after it."""
    solver = Solver(model, options)
    return [
        (
            dataclasses.replace(step, cycles=tuple(step.cycles), search_seconds=0, sweep_seconds=0),
            solver.assignment,
            dual_bits(solver._engine),
        )
        for step in itertools.islice(solver, steps)
    ]


def cut_calls_to(work, monkeypatch):
    monkeypatch.setattr(kernels, "may_run_uncompiled", lambda: True)
    monkeypatch.setattr(calls, "_UNCOMPILED_WORK", work)


def assert_same_either_way(model, options):
    compiled = trace(model, options)
    with running_uncompiled():
        assert trace(model, options) == compiled


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", sample_models.NAMES)
def test_every_sample_and_method(name, method):
    assert_same_either_way(small_sample(name), Options(method=method))


@pytest.mark.parametrize(
    "options",
    [Options(method="cycle", **each) for each in ({"start": "adlp"}, {"lambda_from": 2}, {"tree": "dfs", "seed": 5})],
)
@pytest.mark.parametrize("name", ["three-states", "exactly-one"])
def test_the_other_options(name, options):
    assert_same_either_way(small_sample(name), options)


@pytest.mark.parametrize("method", METHODS)
def test_awkward_models_with_the_form_changing_from_call_to_call(method):
    coin = random.Random(0)
    for seed in range(model_count(30)):
        model, options = random_model(seed), Options(method=method)
        compiled = trace(model, options)
        with running_uncompiled(lambda: coin.random() < 0.7):
            assert trace(model, options) == compiled, seed


HARD = {
    "cut": lambda: sample_models.build("complete-cut", size=14),
    "states": lambda: frustrated_model(1, count=9, states=3),
    "factors": lambda: random_model(11, variables=(25, 25), states=(2, 3), zeros=False),
}


@pytest.mark.parametrize("without", [without_elimination, without_exact_solvers])
@pytest.mark.parametrize("name", HARD)
def test_the_tools_of_auto_that_small_models_seldom_need(name, without, monkeypatch):
    without(monkeypatch)
    assert_same_either_way(HARD[name](), Options())


@pytest.mark.parametrize(
    ("make", "options", "work"),
    [
        (lambda: sample_models.build("complete-cut", size=24), Options(), 10_000),
        (lambda: sample_models.build("torus-cut", size=14), Options(), 1),
        (lambda: frustrated_model(2, count=16, states=4), Options(), 1000),
        (lambda: frustrated_model(3, count=6, states=4), Options(method="triplet+cycle"), 1),
        (lambda: sample_models.build("three-states"), Options(method="cycle", lambda_from=2), 1),
    ],
)
def test_the_length_of_the_calls_changes_no_step(make, options, work, monkeypatch):
    without_elimination(monkeypatch)
    in_long_calls = trace(make(), options, steps=12)
    cut_calls_to(work, monkeypatch)
    assert trace(make(), options, steps=12) == in_long_calls


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_saved_explorations_replay_alike(path):
    def replayed():
        history = saving.reopen(path.read_bytes(), path.name).history
        for moment in history.moments:
            history.go_to(moment)
            yield history.engine.beliefs.bound, dual_bits(history.engine)

    compiled = list(replayed())
    with running_uncompiled():
        assert list(replayed()) == compiled


def test_a_variable_in_the_sign_bit_of_a_word_is_ordered_alike():
    table = np.array([[0.0, 1.0], [1.0, 0.25]])
    ladder = Model.from_tables({(at, (at + step) % 130): table for at in range(130) for step in (1, 2)})
    assert_same_either_way(ladder, Options())


def test_the_kernels_that_only_long_runs_reach(monkeypatch):
    without_elimination(monkeypatch)
    cut_calls_to(5000, monkeypatch)  # short enough to be checked to their end
    with checking_kernels(100_000) as checked:
        trace(sample_models.build("complete-cut", size=24), Options())
        piece = random_piece(2, nodes=14, density=0.8)
        annealing.annealed(effort_for(0), piece.graph, piece.spins, 20_000)
    assert checked[annealing._shake]
    assert checked[propagating._keep_only]


def test_the_readers_kernels():
    tokens = ["0", "-0.25", "+3", "1e-400", "12345678901234567890123", "9007199254740993", "1.5E+22", ".", "inf", "7e"]
    text = np.frombuffer(" ".join([*tokens, ""]).encode(), dtype=np.uint8)
    values, hard = np.zeros(len(tokens)), np.zeros(len(tokens), dtype=np.int64)
    with checking_kernels(10_000) as checked:
        assert scanning.scan_numbers(text, values, hard, np.zeros_like(text))[0] == len(tokens)
        errors = scanning.row_sum_errors(np.array([0.25, 0.75, 0.5, 0.5]), ints([0, 4]), ints([2]))
    assert (values[1], values[6], errors, len(checked)) == (-0.25, 1.5e22, (0, 0.25), 2)


def _mix(numbers: Ints, results: MutableInts) -> None:
    for at in range(len(numbers) - 1):
        results[at] = wrapping_sum(wrapping_product(numbers[at], numbers[at + 1]), numbers[at]) >> 3


def test_wrapping_arithmetic_is_numpys():
    numbers = np.append(np.random.default_rng(0).integers(-(2**63), 2**63, 50), [2**63 - 1, -(2**63), -1, 1, 0])
    mix = kernels._Kernel(_mix)
    mix.compile_here()
    for form in (mix, mix.uncompiled):
        form(numbers, results := np.zeros(len(numbers) - 1, dtype=np.int64))
        assert np.array_equal(results, (numbers[:-1] * numbers[1:] + numbers[:-1]) >> 3)


@pytest.mark.parametrize("is_uncompiled", [False, True])
def test_sparse_products_are_scipys(is_uncompiled):
    generator = np.random.default_rng(0)
    start = starts(generator.integers(0, 9, 40))
    columns = generator.integers(30, size=start[-1]).astype(np.uint32)
    ours = ZeroOneMatrix(start, columns, 31)
    theirs = scipy.sparse.csr_array((np.ones(len(columns)), columns, start), shape=(40, 31))
    right, left = generator.normal(size=31), generator.normal(size=40)
    with running_uncompiled(lambda: is_uncompiled):
        assert np.array_equal(ours @ right, theirs @ right)
        assert np.array_equal(left @ ours, theirs.T @ left)


def _pick(numbers: Ints, at: int, end: int) -> int:
    return numbers[at] + len(numbers[:end])


@pytest.mark.parametrize(("at", "end"), [(-1, 2), (2, 2), (0, 3)])
def test_the_checks_catch_what_compiled_code_lets_pass(at, end):
    pick = kernels._Kernel(_pick)
    with checking_kernels(10_000):
        assert pick(ints([5, 7]), 1, 2) == 9
        with pytest.raises(IndexError, match="not within 2 entries"):
            pick(ints([5, 7]), at, end)


def test_an_unaligned_array_is_read():
    numbers = np.frombuffer(b"?" + ints([5, 7]).tobytes(), "<i8", offset=1)
    assert uncompiled(kernels._Kernel(_pick))(numbers, 1, 2) == 9


def _square(number: int) -> int:
    return number * number


def test_the_checks_catch_an_overflow():
    square = kernels._Kernel(_square)
    assert uncompiled(square)(number=2**40) == 2**80
    with checking_kernels(10_000), pytest.raises(AssertionError, match="uncompiled"):
        square(2**40)
