"""Evidence by name, in Python and in files, and the notices where a number could be meant as a name."""

import dataclasses
import gzip
import itertools
import json

import numpy as np
import pytest

from explorer.runs.answers import write_csv
from solver import InputError, Model, load, solve
from solver.formats import apply_evidence
from solver.formats.evidence import looks_like_evidence
from tests.formats.files import UAI, read
from tests.formats.test_fuzz import SEEDS

STATE_NAMES = (("yes", "no"), ("+1", "-1"), ("1", "2", "3"), ("false", "true"))
MIXED = dataclasses.replace(
    Model.from_tables([], states={"rain": 2, "spin": 2, "die": 3, "lit": 2}), state_names=STATE_NAMES
)
SPINS = Model.from_ising({1: 0.5, 2: -1, 5: 0.25}, {(1, 2): 1, (2, 5): -2})


def observe(model, evidence):
    """A mapping goes through Python, and a text through a file."""
    if isinstance(evidence, dict):
        return model.with_evidence(evidence)
    return apply_evidence(model, evidence.encode() if isinstance(evidence, str) else evidence, "seen")


@pytest.mark.parametrize(
    "evidence",
    [
        {"spin": "+1", "die": "2"},
        {1: 0, "[2]": np.str_("2")},
        "variable,state\nspin,+1\ndie,2\n",
        "# Seen today\n;State;Variable\n0;2;DIE\n1; +1 ;[1]\n",
        "variable\tstate\n1\t+1\n2\t2\n".encode("utf-16"),
        gzip.compress(b'{"die": "2", "spin": "+1"}', mtime=0),
        '{"assignment": {"die": "2", "spin": 0}}',
    ],
)
def test_each_form_observes_the_same_without_a_notice(evidence):
    model = observe(MIXED, evidence)
    assert (model.evidence, model.notices) == ({1: 0, 2: 1}, ())


@pytest.mark.parametrize(
    ("evidence", "observed", "says"),
    [
        ({"spin": 1}, {1: 1}, "1 puts variable 'spin' in the state '-1': it is a number from 0, and not the name '+1'"),
        ({"die": 2, "spin": 1}, {2: 2, 1: 1}, "1 other observation"),
        ({"rain": True}, {0: 1}, "True puts variable 'rain' in the state 'no'"),
        ({"rain": np.False_}, {0: 0}, "False puts variable 'rain' in the state 'yes'"),
        ('{"rain": true}', {0: 1}, "'no'"),
        ('{"rain": "no", "spin": 1}', {0: 1, 1: 1}, "not the name '+1'"),
        ("1 1 1", {1: 1}, "not the name '+1'"),
        ("variable,state\nspin,1\n", {1: 0}, "in the state '+1': it is taken for that name"),
        ("variable,state\ndie,1\nrain,0\n", {2: 1, 0: 0}, "not the name '1'"),
        ("rain,no\nvariable,state\nspin,-1\n", {1: 1}, "line 1 stands above the header and was not read"),
        ("variable,state,chance\nrain,no,0.7\n", {0: 1}, "the column 'chance' was not read"),
    ],
)
def test_what_could_be_meant_otherwise_gets_a_notice_that_goes_with_its_evidence(evidence, observed, says):
    model = observe(MIXED, evidence)
    [notice] = model.notices
    assert model.evidence == observed
    assert says in notice
    assert observe(model, {"lit": True, "rain": 1}).notices == observe(model, "3 0 1 1 0 2 0").notices == ()


def test_a_file_that_frees_observed_variables_says_so():
    model = observe(observe(MIXED, {"rain": "no", "lit": "true"}), '{"rain": "yes"}')
    assert model.evidence == {0: 0}
    assert "1 of the variables that were observed before" in model.notices[0]


def test_spins_in_json_may_be_plain_numbers_if_only_their_names_fit():
    assert observe(SPINS, '{"1": 1, "5": -1}').evidence == {0: 0, 2: 1}


@pytest.mark.parametrize("evidence", [{"[1]": "-1"}, {"2": "-1"}, "variable,state\n[1],-1", '{"[1]": "-1"}'])
def test_a_position_is_told_from_a_name_that_is_a_number(evidence):
    model = observe(SPINS, evidence)
    assert (model.evidence, model.notices) == ({1: 1}, ())


@pytest.mark.parametrize("evidence", [{0: 0}, {"0": 0}, "1 0 0"])
def test_a_bare_position_among_such_names_is_pointed_out(evidence):
    model = observe(SPINS, evidence)
    assert model.evidence == {0: 0}
    assert "0 is a position from 0, and not a name: it is variable '1'" in model.notices[0]


@pytest.mark.parametrize(
    ("model", "evidence", "cause"),
    [
        (MIXED, {"rain": "maybe"}, r"'rain' has no state 'maybe'; its states are \['yes', 'no'\]"),
        (MIXED, {"rain": None}, "no state None"),
        (MIXED, {"spin": -1}, "no state -1.* as text"),
        (MIXED, {"rain": "yes", 0: "no"}, "'rain' is given twice"),
        (MIXED, {"[4]": 0}, r"no variable '\[4\]'"),
        (MIXED, "variable,state\nrain,+1\n", r"no state '\+1'"),
        (MIXED, "variable,state\nrain,yes\n[0],no\n", "given twice"),
        (MIXED, "rain,yes\n", "the header variable,state"),
        (MIXED, '{"rain": [1]}', r"no state \[1\]"),
        (SPINS, {1: 0}, r"write '1'.* '\[1\]'"),
        (SPINS, "variable,state\n0,+1\n1,-1\n", r"no variable '0'.*\[0\]"),
        (SPINS, "variable,state\n1,1\n2,-1\n5,0\n", "has no state"),
        (SPINS, "1\n0 +1", r"line 2: '\+1' has a sign.*variable,state"),
        (SPINS, "1 0 -1", "'-1' has a sign"),
        (SPINS, "/* Evidence */ 1 0 +1", "has a sign"),
        (read(UAI), {0: "+1"}, r"no state '\+1'"),
        (read(UAI), "variable,state\nx0,+1", r"no state '\+1'"),
    ],
)
def test_evidence_that_does_not_fit_is_refused_with_the_cause(model, evidence, cause):
    with pytest.raises(InputError, match=cause):
        observe(model, evidence)


def test_a_comment_above_numbers_is_no_header():
    assert observe(MIXED, "# count, variable, state\n1 0 1\n").evidence == {0: 1}


@pytest.mark.parametrize("model", [MIXED, SPINS, read(UAI)])
def test_every_result_can_be_observed(model):
    for states in itertools.product(*map(range, model.states)):
        for text in (write_csv(model, states), json.dumps({"names": model.names or None, "assignment": states})):
            observed = observe(model, text)
            assert (observed.evidence, observed.notices) == (dict(enumerate(states)), model.notices)


@pytest.mark.parametrize("spin", [1, -1])
def test_the_answer_is_the_best_with_that_spin(tmp_path, spin):
    (tmp_path / "m.coo").write_text("# vartype=SPIN\n1 1 2\n1 2 -1\n2 3 0.5\n3 3 1\n")
    (tmp_path / "seen.csv").write_text(f"variable,state\n1,{spin:+}\n")
    model = load(tmp_path / "m.coo", tmp_path / "seen.csv")
    lowest = min(2 * spin - spin * b + 0.5 * b * c + c for b, c in itertools.product((1, -1), repeat=2))
    assert model.objective.of(solve(model).value) == lowest


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("m.uai.evid.gz", b"", True),
        ("a.csv", b"variable,state\nrain,yes\n", True),
        ("a.txt", '"State";"Variable"\r\n1;2'.encode("utf-16"), True),
        ("a.gz", gzip.compress(b'{"rain": "yes", "spin": 0, "lit": true}', mtime=0), True),
        ("a.json", b'{"version": 1, "notices": [], "assignment": [1, 0]}', True),
        ("a.csv", b"variable,other,weight\nstate,b,1\n", False),
        ("a.json", b'{"type": "BinaryQuadraticModel", "linear_biases": [1.0]}', False),
        ("a.json", b'{"0,1": 0.5}', False),
        ("a.json", b'{"rain": ', False),
        ("a.gz", b"\x1f\x8b\0", False),
    ],
)
def test_evidence_is_told_by_its_name_or_its_form(name, data, expected):
    assert looks_like_evidence(name, data) is expected


def test_no_model_looks_like_evidence():
    assert [name for _, name, data in SEEDS if looks_like_evidence("file", data)] == []
