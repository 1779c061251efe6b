"""The assignment that a run starts from, in every form that a user may have it."""

import dataclasses
import gzip
import json

import numpy as np
import pytest

from explorer.runs.answers import write_csv
from solver import InputError, Model
from solver.formats import named_states
from solver.formats.assignments import initial_from, read_initial
from solver.formats.mpe import write_mpe
from solver.model import limits
from tests.formats.files import read
from tests.formats.seeds.graphical import BIF

GARDEN = read(BIF, "garden.bif")
CLOUDY = (1, 0, 1)
WRITTEN = {
    "start.MPE": write_mpe(CLOUDY),
    "start.csv": write_csv(GARDEN, CLOUDY),
    "start.json": json.dumps({"version": 1, "names": GARDEN.names, "assignment": CLOUDY}),
    "names.json": '{"lawn": "wet", "hose": "<5", "the sky": "light cloud"}',
    "start.txt": "# by hand\n1 0 1\n",
}
SPINS = Model.from_ising({"a": 1, "b": -2, "c": 0.5}, {("a", "b"): 1})


def from_text(model, text):
    return read_initial(model, text.encode() if isinstance(text, str) else text, "start")


@pytest.mark.parametrize(
    "text",
    [
        *WRITTEN.values(),
        "MAP\n3 1 0 1",
        "MPE\n1\n3 1 0 1\n",
        "[1, 0, 1]",
        "(1, 0, 1)",
        "1\r\n0\r\n1\r\n",
        "1.000000000000000000e+00\n0.000000000000000000e+00\n1.000000000000000000e+00\n",
        "1 <5 wet",
        '{"names": ["lawn", "the sky", "hose"], "assignment": [1, 1, 0]}',
        '{"assignment": {"lawn": 1, "hose": 0, "the sky": "light cloud"}}',
        'My start\n\n"Variable";"State";\nlawn;WET;\n;;\n hose ; <5\n"the  sky";light cloud\n',
        ",state,note,variable\n0,wet,,lawn\n1,<5,,hose\n2,light cloud,seen,the sky\n",
        "variable\tstate\n2\t1\n1\t0\n0\t1\n",
        WRITTEN["start.csv"].encode("utf-16"),
        gzip.compress(WRITTEN["start.MPE"].encode(), mtime=0),
    ],
)
def test_each_form_of_file_gives_the_same_assignment(text):
    initial = from_text(GARDEN, text)
    assert initial.assignment == CLOUDY
    assert initial.notices == (f"Starting from start, whose value is {np.log(0.054):.10g} (probability 0.054).",)


@pytest.mark.parametrize(
    "given",
    [
        [1, 0, 1],
        np.array([1.0, 0.0, 1.0]),
        [True, False, True],
        ("light cloud", "<5", "wet"),
        {"lawn": "wet", "hose": 0, "the sky": 1},
        {2: 1, 1: 0, 0: np.int8(1)},
    ],
)
def test_each_form_in_python_does_too(given):
    assert initial_from(GARDEN, given).assignment == CLOUDY


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("+1 -1 +1", (0, 1, 0)),
        ("1 -1 1", (0, 1, 0)),
        ("+1 \N{MINUS SIGN}1 1", (0, 1, 0)),
        ("1 0 1", (1, 0, 1)),
        ("+1 +1 +1", (0, 0, 0)),
        ("MPE 3 1 1 1", (1, 1, 1)),
        ("variable,state\na,1\nb,1\nc,1\n", (0, 0, 0)),
        ({"a": 1, "b": -1, "c": 1}, (0, 1, 0)),
    ],
)
def test_a_spin_is_not_taken_for_the_number_of_a_state(given, expected):
    initial = from_text(SPINS, given) if isinstance(given, str) else initial_from(SPINS, given)
    assert (initial.assignment, len(initial.notices)) == (expected, 1)


def test_states_that_fit_both_ways_are_numbers_and_a_notice_says_so():
    initial = from_text(SPINS, "1 1 1")
    assert initial.assignment == (1, 1, 1)
    assert "read as numbers from 0" in initial.notices[0]


def test_awkward_names_come_back_from_the_table():
    names = ("=A1", "'=A1x", "a,b", 'say "x"', "A", "a", "2", "0", "#c", "variable")
    model = dataclasses.replace(
        Model.from_tables([], states=[3] * len(names)), names=names, state_names=(("2", "-x", "0"),)
    )
    assignment = tuple(place % 3 for place in range(len(names)))
    assert from_text(model, write_csv(model, assignment)).assignment == assignment


def test_names_that_look_like_numbers_are_names():
    model = Model.from_tables({("2", "0"): [[0, 1], [2, 3]], ("1",): [0, 1]})
    assert initial_from(model, {2: 1, 0: 0, 1: 0}).assignment == (1, 0, 0)


def test_an_observed_variable_may_be_left_out():
    assert initial_from(GARDEN.with_evidence({"lawn": 1}), {"hose": 0, "the sky": 1}).assignment == CLOUDY


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "empty"),
        ("1 0", "it has 2 states, but the model has 3 variables"),
        ("0 " * 200_000, "over 100,006 words"),
        ("MPE\n4 1 0 1 1", "it has 4 states"),
        ("MPE\n3 1 0", "count of states is 3, but 2 follow"),
        ("MPE", "no states"),
        ("1 2 1", "variable 'hose' has no state 2; its states are .*'<5'.* 0 to 1"),
        ("1 0 0.5", "no state 0.5"),
        ("a,1\nb,0\nc,1", "needs the header variable,state"),
        ("variable,state\nroof,1\n", "no variable 'roof'; its first is called 'the sky'"),
        ("variable,state\nlawn,wet\n", "no state for variable 'the sky', nor for 1 other"),
        ("variable,state\nlawn,wet\nlawn,dry\n", "'lawn' is given twice"),
        ("variable,state\n\nlawn\n", "line 3: expected a variable and its state"),
        ('{"lawn": 1, "lawn": 0}', "'lawn' is given twice"),
        ('{"assignment": null}', "that run found none"),
        ('{"assignment": [1, 0', "line 1: the JSON is damaged"),
        ('{"assignment": [[1], {}, NaN]}', r"no state \[1\]"),
        ('{"a":' + "[" * 100_000, "nested too deeply"),
        ("2 1 0", "forbidden: factor 1 rules out {'hose': '>=5.5/h', 'the sky': 'storm'}"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_does_not_fit_is_refused_with_the_cause(text, says):
    with pytest.raises(InputError, match=f"^start: .*{says}"):
        from_text(GARDEN, text)


def test_what_python_gives_is_refused_with_the_cause():
    with pytest.raises(InputError, match="'lawn' is in state 'wet', but the evidence says 'dry'"):
        initial_from(GARDEN.with_evidence({"lawn": 0}), CLOUDY)
    for given in (3, {0, 1, 2}, b"101", np.zeros((3, 1))):
        with pytest.raises(InputError, match="the initial assignment: expected a list of states"):
            initial_from(GARDEN, given)
    for given in ([None, 0, 1], [float("nan"), 0, 1], [10**400, 0, 1], [1j, 0, 1]):
        with pytest.raises(InputError, match="'the sky' has no state"):
            initial_from(GARDEN, given)


def test_the_size_limits_hold(monkeypatch):
    monkeypatch.setattr(named_states, "_MOST_JSON_ITEMS", 5)
    with pytest.raises(InputError, match="items of JSON is over the limit"):
        from_text(GARDEN, WRITTEN["start.json"])
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    for data in (b" " * 101, gzip.compress(b" " * 101)):
        with pytest.raises(InputError, match="over the limit of 100 bytes"):
            from_text(GARDEN, data)
