"""Matrices, longer terms and dimod's objects, against dimod's energies and its exact solvers."""

import itertools
import json
import math

import dimod
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from solver import InputError, Model, solve
from tests.formats.test_quadratic import assert_energies, quantities, random_terms

LABELS = [range(4), (7, 2, 40, 3), ("b", ("a", 1), 0, frozenset({"z"}))]
SEEDS = range(4)


def lowest(model):
    result = solve(model)
    assert result.status == "optimal"
    return model.objective.of(result.value)


def samples(model, labels):
    """Each assignment as dimod takes it, and our energy there."""
    by_name = {str(label): label for label in labels}
    assert set(model.names) == set(by_name)
    for states in itertools.product(*map(range, model.states)):
        sample = {by_name[model.name(at)]: int(model.state_name(at, state)) for at, state in enumerate(states)}
        yield sample, model.objective.of(model.value(states))


@pytest.mark.parametrize(
    "hold",
    [
        np.array,
        np.ndarray.tolist,
        pd.DataFrame,
        sparse.csr_matrix,
        sparse.coo_array,
        sparse.dok_array,
        sparse.dia_array,
    ],
)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_matrix_has_the_energy_of_its_quadratic_form(hold, seed):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(5, 5)) * (random.random((5, 5)) < 0.6)
    matrix = (matrix, np.triu(matrix), matrix + matrix.T, (100 * matrix).clip(-127, 127).astype(np.int8))[seed]
    matrix[4] = matrix[:, 4] = 0
    model = Model.from_qubo(hold(matrix), 1.5)
    assert model.names == tuple("01234")
    for sample, energy in quantities(model):
        x = np.array(list(sample.values()))
        assert energy == pytest.approx(x @ matrix @ x + 1.5)
    assert lowest(model) == pytest.approx(
        dimod.ExactSolver().sample(dimod.BQM(1.0 * matrix, "BINARY")).first.energy + 1.5
    )


def test_the_labels_of_pandas_are_kept():
    for index in (["a", "b"], None):
        assert Model.from_qubo(pd.DataFrame(np.eye(2), index, ["a", "b"])).names == ("a", "b")
    assert_energies(Model.from_ising(pd.Series({1: 2, 0: -1}), {}), dimod.BQM.from_ising({1: 2, 0: -1}, {}))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("seed", SEEDS)
def test_terms_of_any_length(vartype, labels, seed):
    random = np.random.default_rng(seed)
    keys = [tuple(labels[at] for at in random.integers(4, size=length)) for length in (0, 1, 2, 2, 3, 3, 4, 5, 6)]
    terms = {key: random.normal() for key in [*keys, frozenset(labels)]}
    polynomial = dimod.BinaryPolynomial(terms, vartype)
    direct = Model.from_ising({}, terms) if vartype == "SPIN" else Model.from_qubo(terms)
    for model in (direct, Model.from_dimod(polynomial)):
        for sample, energy in samples(model, labels):
            assert energy == pytest.approx(sum(w * math.prod(map(sample.get, key)) for key, w in terms.items()))
        assert lowest(model) == pytest.approx(dimod.ExactPolySolver().sample_poly(polynomial).first.energy)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
def test_a_binary_quadratic_model_keeps_its_offset_and_every_digit(vartype, labels, dtype):
    terms = {pair: weight * 1e-9 for pair, weight in random_terms(1, labels).items() if pair[0] != pair[1]}
    bqm = dimod.BQM({"alone": 0, labels[0]: 1e-9 / 3}, terms, 2e-9, vartype, dtype=dtype)
    for view in (bqm, bqm.spin, bqm.binary):
        for sample, energy in samples(Model.from_dimod(view), bqm.variables):
            assert energy == pytest.approx(view.energy(sample), rel=0, abs=1e-14)
    best = dimod.ExactSolver().sample(bqm).first.energy
    assert lowest(Model.from_dimod(bqm)) == pytest.approx(best, rel=0, abs=1e-14)


def test_dimods_files_come_in_through_its_own_readers():
    bqm = dimod.BQM({"a": 1 / 3}, {("a", ("b", 1)): -2}, 7.5, "SPIN")
    with bqm.to_file() as file:
        assert_energies(Model.from_dimod(dimod.BQM.from_file(file)), bqm)
    assert_energies(Model.from_dimod(dimod.BQM.from_serializable(json.loads(json.dumps(bqm.to_serializable())))), bqm)


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_discrete_model(labels, seed):
    random = np.random.default_rng(seed)
    dqm = dimod.DQM()
    dqm.offset = 2.5
    for label in labels:
        dqm.add_variable(count := int(random.integers(1, 5)), label)
        dqm.set_linear(label, random.normal(size=count))
    for u, v in itertools.combinations(reversed(labels), 2):
        if random.random() < 0.7:
            dqm.set_quadratic(u, v, random.normal(size=(dqm.num_cases(u), dqm.num_cases(v))))
    model = Model.from_dimod(dqm)
    for sample, energy in samples(model, labels):
        assert energy == pytest.approx(dqm.energy(sample))
    assert lowest(model) == pytest.approx(dimod.ExactDQMSolver().sample_dqm(dqm).first.energy)


def test_labelled_cases_name_the_states():
    dqm = dimod.CaseLabelDQM()
    for label in "uv":
        dqm.add_variable(["red", "green"], label, shared_labels=True)
    dqm.set_quadratic_case("u", "green", "v", "red", -2)
    model = Model.from_dimod(dqm)
    assert lowest(model.with_evidence({"u": "green", "v": "red"})) == -2
    assert lowest(model.with_evidence({"u": "red"})) == 0


def random_expression(random):
    x, s = dimod.Binary("x"), dimod.Spin(("s", 0))
    i, j = dimod.Integer("i", lower_bound=-2, upper_bound=2), dimod.Integer(5, lower_bound=1, upper_bound=3)
    terms = [x, s, i, j, x * s, i * i, j * i, s * j, x * i]
    return sum(int(random.integers(-3, 4)) * terms[at] for at in random.permutation(9)[:5]) + 0.5


@pytest.mark.parametrize("seed", range(12))
def test_integers_and_constraints(seed):
    random = np.random.default_rng(seed)
    objective = random_expression(random)
    for sample, energy in samples(Model.from_dimod(objective), objective.variables):
        assert energy == pytest.approx(objective.energy(sample))

    cqm = dimod.CQM()
    cqm.set_objective(objective)
    cqm.add_constraint(random_expression(random), ("<=", ">=", "==")[seed % 3], 1.5)
    cqm.add_constraint(random_expression(random) >= 2, weight=0.75)
    cqm.add_constraint(dimod.Binary("x") + 2 * dimod.Binary("y") == 2.5, weight=2, penalty="quadratic")
    model = Model.from_dimod(cqm)
    ours, energies = zip(*samples(model, cqm.variables), strict=True)
    theirs = dimod.SampleSet.from_samples_cqm(list(ours), cqm).record
    assert energies == pytest.approx(np.where(theirs.is_feasible, theirs.energy, np.inf))
    feasible = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
    assert lowest(model) == pytest.approx(feasible.first.energy) if feasible else solve(model).status == "infeasible"


def one_of(count):
    cqm = dimod.CQM()
    cqm.add_discrete(range(count), label="pick")
    return cqm


def test_a_choice_of_one_among_a_few_is_held():
    model = Model.from_dimod(one_of(4))
    assert [sum(sample.values()) for sample, energy in samples(model, range(4)) if energy == 0] == [1] * 4


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Model.from_qubo([[1, 2], [3]]), "not a rectangular array"),
        (lambda: Model.from_qubo(None), "square matrix or a mapping"),
        (lambda: Model.from_qubo([[1, np.nan], [0, 1]]), r"Q\[0, 1\] must be a number"),
        (lambda: Model.from_qubo(np.ma.masked_equal(np.eye(2), 0)), "masked"),
        (lambda: Model.from_qubo(sparse.csr_array(1j * np.eye(2))), "real numbers"),
        (lambda: Model.from_qubo(sparse.coo_array((10**9, 10**9))), "over the limit"),
        (lambda: Model.from_qubo(pd.DataFrame(np.eye(2), ["a", "b"], ["b", "a"])), "same labels"),
        (lambda: Model.from_qubo(pd.DataFrame(np.eye(2), columns=[1, 0])), "same labels"),
        (lambda: Model.from_qubo({tuple(range(30)): 1}), "over the limit"),
        (lambda: Model.from_qubo(dimod.BinaryPolynomial({"ab": 1}, "SPIN")), "from_dimod"),
        (lambda: Model.from_ising({}, np.eye(2)), "J must be a mapping"),
        (lambda: Model.from_dimod({(0, 1): 1}), "from_qubo"),
        (lambda: Model.from_dimod(dimod.SampleSet.from_samples([], "SPIN", [])), "expected one of dimod's"),
        (lambda: Model.from_dimod(dimod.BQM("SPIN")), "no variables"),
        (lambda: Model.from_dimod(dimod.CQM()), "no variables"),
        (lambda: Model.from_dimod(dimod.BQM({1: 1, "1": 2}, {}, 0, "SPIN")), "same name"),
        (lambda: Model.from_dimod(dimod.Real("r")), "'r' is real"),
        (lambda: Model.from_dimod(dimod.Integer("i")), "tighter bounds"),
        (lambda: Model.from_dimod(one_of(21)), "'pick' has over"),
    ],
)
def test_what_cannot_be_held_is_refused_with_the_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
