import math

import numpy as np
import pytest

import sample_models
from solver import InputError, Model
from solver.formats import apply_evidence
from solver.model.uai_text import write_evidence, write_uai
from tests.formats.files import POTTS, UAI, UAI_MODEL, assert_same, read
from tests.oracles import optimum, random_model, toulbar2


def test_the_last_variable_varies_fastest():
    model = read(UAI)
    assert_same(model, UAI_MODEL)
    assert model.notices == ()


def test_potts_tables_of_any_shape_among_full_ones():
    expected = [
        ((0, 1), [[0, -0.5, -0.5], [-0.5, 0, -0.5]]),
        ((2,), [-1, -np.inf, 2]),
        ((1, 2), np.eye(3) - 1),
        ((2, 0), [[0, 4], [4, 0], [4, 4]]),
    ]
    assert_same(read(POTTS, "m.UAI.LG"), Model.from_tables(expected))


def test_potentials_beyond_a_floats_range_keep_their_logarithms():
    tiny = "0." + "0" * 399 + "1"
    tables = read(f"MARKOV 1 6 1 1 0 6 1e-400 2.5E+400 1e-320 0e-999 {tiny} 0").flat.tables / math.log(10)
    assert tables.tolist() == pytest.approx([-400, 400 + math.log10(2.5), -320, -math.inf, -400, -math.inf], abs=1e-12)


def test_a_model_without_factors():
    assert (read("MARKOV 2 2 3 0").states.tolist(), read("BAYES 2 2 3 0").factor_count) == ([2, 3], 0)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (UAI, "", "empty"),
        (UAI, "MARKOV", "ends before the number of variables"),
        (UAI, "MARKOV 0 0", "no variables"),
        (UAI, "MARKOV 2 2 2 2 1 0 2 1", "ends in the scope of factor 1"),
        (UAI, "MARKOV 2 2 2 2 1 0 1 1 2 1 1", "ends before the table of factor 1"),
        ("MARKOV", "MARKOW", "line 1: expected MARKOV or BAYES"),
        ("2 3 2", "2 0 2", "variable 1 has 0 states"),
        ("2 3 2", "2 2.5 2", "line 3: .* whole number from 0, not '2.5'"),
        ("2 1 0", "2 1 1", "factor 1 names variable 1 twice"),
        ("2 1 0", "2 1 3", "variable 3.*1-based"),
        ("2 1 0", "2 1 -1", "line 6: a variable of a scope"),
        ("2 1 0", "-2 1 0", "line 6: the size of factor 1's scope"),
        ("6\n1", "5\n1", "line 12: factor 1 declares a table of size 5, but its scope needs 6"),
        ("6\n1 2.5 0 4e-1 5 6", "-1 2", "line 12: .*Potts.*--format uai-log"),
        (" 0.5\n", "", "factor 2 ends early: 11 of 12"),
        (" 0.5\n", " 0.5\n\n7 8\n", "line 18: numbers are left over after the last table, from '7'"),
        (" 0.5\n", " 0.5\nend\n", "line 17: 'end' is not a number"),
        (" 0.5\n", " 0.5\n" + UAI, "line 17: 'MARKOV' is not a number"),
        ("2.5", "-2.5", "line 13: .*'-2.5' is negative.*logarithms.*--format uai-log"),
        ("2.5", "-1e-400", "line 13: .*negative"),
        ("2.5", "inf", "line 13: 'inf' is too large"),
        ("2.5", "2,5", "line 13: '2,5' is not a number.*one kind of decimal mark"),
        *(("2.5", word, "line 13: .* is not a number") for word in ("nan", "2_5", "0x1", "1e", ".", "-", "1.2.3", "²")),
    ],
)
def test_a_fault_is_named(old, new, cause):
    with pytest.raises(InputError, match=f"^m.uai: .*{cause}"):
        read(UAI.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("3 -1 -inf 2", "-1 2", "line 10: factor 1 is not a pair"), ("-1 4", "-1", "0 of 1"), ("-inf", "1e101", "limit")],
)
def test_a_fault_among_logarithms_is_named(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(POTTS.replace(old, new), "m.lg")


@pytest.mark.parametrize("seed", range(30))
def test_what_is_written_reads_back_bit_for_bit(seed):
    model = random_model(seed)
    again = read(write_uai(model), "m.UAI.LG")
    assert_same(again, model)
    assert again.flat.tables.tobytes() == model.flat.tables.tobytes()
    assert apply_evidence(again, write_evidence(model.evidence).encode(), "m.evid").evidence == model.evidence


def test_awkward_numbers_read_back():
    model = Model.from_tables({0: [-0.0, 5e-324, -1e100, 1e100, 10.0, 1e22, 1e23, 0.1 + 0.2, -np.inf, 100.0]})
    assert read(write_uai(model), "m.LG").flat.tables.tobytes() == model.flat.tables.tobytes()


def test_a_stereo_model_takes_few_bytes_an_entry():
    model = sample_models.build("stereo-scene")
    text = write_uai(model)
    assert_same(read(text, "m.LG"), model)
    assert len(text) < 5 * len(model.flat.tables)


# toulbar2 loses solutions where a factor of four variables has one with a single state, whoever wrote the file.
@pytest.mark.parametrize("shape", [{"states": (1, 4), "arity": 3}, {"states": (2, 3), "arity": 4}])
def test_toulbar2_finds_the_same_optimum_in_what_is_written(shape, tmp_path):
    path, with_zeros = tmp_path / "m.UAI.LG", 0
    for seed in range(40):
        model = random_model(seed, **shape)
        if optimum(model) == -math.inf:
            continue
        path.write_text(write_uai(model))
        path.with_name("m.UAI.LG.evid").write_text(write_evidence(model.evidence))
        problem = toulbar2().CFN(resolution=7)
        problem.Read(str(path))
        assert model.value(problem.Solve()[0]) == pytest.approx(optimum(model), abs=1e-4)
        with_zeros += np.isinf(model.flat.tables).any()
    assert with_zeros >= 5
