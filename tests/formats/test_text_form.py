"""The text form: what is written comes back unchanged, what is typed means what it says, and mistakes have lines."""

import dataclasses
import itertools
import math
import random
import tomllib

import numpy as np
import pytest

import sample_models
from solver import InputError, Model, load, solve
from solver.formats import read_model
from solver.formats.graphical.text_form import read_text_form
from solver.model.exercise import Exercise
from solver.model.objective import Objective
from solver.model.text_form import text_form
from tests import oracles

# Version 1, as it was first written. It must mean the same for ever.
WEATHER = """version = 1
title = "Weather"  # a comment

[exercise]
text = '''
Why is $\\sum_i \\theta_i$ too high?
'''
hide_answer = true

[variables]
rain = { states = ["no", "yes"], at = [0, 0] }
"wet grass" = { states = 3, at = [1, 0.5] }
sun = { states = 2 }

[[tables]]
on = ["rain", "wet grass"]
scores = [[1, 0, -inf],
          [0, 2.5, 3]]

[[tables]]
on = ["sun", "rain"]
wants = "opposed"
strength = 2

[evidence]
rain = "yes"
"""
AWKWARD = [
    "a b",
    "é",
    '"',
    "'" * 3,
    "\\",
    "#",
    "[x]",
    "a.b",
    "0",
    "1",
    "\n",
    "\t",
    "\0",
    "\x7f",
    "😀",
    "<b>",
    "",
    "=",
    "\r\n",
]


def random_document(seed):
    """Zeros, constants, large factors and evidence, under names and texts that need every kind of quoting."""
    choose, model = random.Random(seed), oracles.random_model(seed)

    def words():
        return "".join(choose.choices(AWKWARD, k=choose.randrange(6)))

    names = [f"{words()}{variable}." for variable in range(model.variable_count)]
    state_names = [tuple(choose.sample(AWKWARD, count)) for count in model.states.tolist()]
    least = choose.choice([-math.inf, -1e9])
    objectives = [Objective(), Objective("cost", "minimise it", "cost", "min", 0.1, guessed=True, least_value=least)]
    positions = np.random.default_rng(seed).normal(size=(model.variable_count, 2)) * 10.0 ** choose.randint(-20, 20)
    return dataclasses.replace(
        model,
        names=tuple(names) if seed % 3 else (),
        state_names=tuple(state_names) if seed % 2 else (),
        positions=positions if seed % 5 else None,
        title="T" + words(),
        exercise=Exercise(words() + words(), choose.random() < 0.5) if seed % 4 else None,
        objective=choose.choice([*objectives, Objective("probability", "p", "probability", exponential=True)]),
    )


def contents(model):
    variables = range(model.variable_count)
    return (
        [
            (model.name(each), [model.state_name(each, state) for state in range(model.states[each])])
            for each in variables
        ],
        [(scope, table.tolist()) for scope, table in model.factors()],
        None if model.positions is None else model.positions.tolist(),
        (dict(model.evidence), model.title, model.exercise, model.objective),
    )


@pytest.mark.parametrize("seed", range(oracles.model_count(100)))
def test_a_saved_model_loads_unchanged(seed, tmp_path):
    model = random_document(seed)
    model.save(tmp_path / "m.toml")
    again = load(tmp_path / "m.toml")
    assert contents(again) == contents(model)
    assert text_form(again) == text_form(model)


@pytest.mark.parametrize("name", [name for name in sample_models.NAMES if "stereo" not in name])
def test_every_sample_goes_through_unchanged(name):
    model = sample_models.build(name)
    assert contents(read_text_form(text_form(model))) == contents(model)


@pytest.mark.parametrize("name", ["m.toml", "m.toml.txt", "m"])
def test_version_1_means_what_it_says(name):
    model = read_model(WEATHER.encode(), name)
    assert (model.title, model.names, model.evidence) == ("Weather", ("rain", "wet grass", "sun"), {0: 1})
    assert model.exercise == Exercise("Why is $\\sum_i \\theta_i$ too high?", hide_answer=True)
    assert [table.tolist() for _, table in model.factors()] == [[[1, 0, -math.inf], [0, 2.5, 3]], [[0, 2], [2, 0]]]
    assert model.positions[:2].tolist() == [[0, 0], [1, 0.5]]
    assert model.positions[2, 1] < 0
    assert (solve(model).value, model.notices) == (5, ())


@pytest.mark.parametrize("wants", ["alike", "opposed", "even", "odd"])
@pytest.mark.parametrize("strength", [1.5, math.inf])
def test_a_table_wants_what_it_says(wants, strength):
    text = "version = 1\n[variables]\na.states = 2\nb.states = 3\nc.states = 4\n"
    model = read_text_form(f'{text}[[tables]]\non = ["c", "a", "b"]\nwants = "{wants}"\nstrength = {strength}')
    for states in itertools.product(range(2), range(3), range(4)):
        are_alike, is_even = len(set(states)) == 1, sum(states) % 2 == 0
        is_pleased = {"alike": are_alike, "opposed": not are_alike, "even": is_even, "odd": not is_even}[wants]
        assert model.value(states) == ([-math.inf, 0] if strength == math.inf else [0, strength])[is_pleased]


@pytest.mark.parametrize(
    ("good", "bad", "line", "words"),
    [
        ("version = 1", "version = 2", 1, "reads version 1"),
        ("version = 1", "", 1, "begins with version"),
        ("version = 1", "version = true", 1, "a whole number"),
        ('title = "Weather"', "title = Weather", 2, '"quotes"'),
        ('title = "Weather"', f'title = "{"w" * 300}"', 2, "at most 200"),
        ("hide_answer = true", "hide_anser = true", 8, "did you mean hide_answer"),
        ("hide_answer = true", 'hide_answer = "no"', 8, "true or false"),
        ('["no", "yes"]', '["no", "no"]', 11, "same name"),
        ("states = 3", "states = 0", 12, "from 1"),
        ("states = 3", "states = [0, 1, 2]", 12, "list of names"),
        ("at = [1, 0.5]", "at = [1, nan]", 12, "two numbers"),
        ("sun = { states = 2 }", "sun = 2", 13, "like { states"),
        ("sun = { states = 2 }", "sun = {}", 13, "states is missing"),
        ("sun = { states = 2 }", "rain = { states = 2 }", 13, "given twice"),
        ('on = ["rain", "wet grass"]', 'on = ["rain", "grass"]', 16, "no variable 'grass'"),
        ('on = ["rain", "wet grass"]', 'on = ["rain", "rain"]', 16, "twice"),
        ('on = ["rain", "wet grass"]', 'on = ["wet grass", "rain"]', 17, "3 rows"),
        ("[0, 2.5, 3]]", "[0, 2.5]]", 17, "3 numbers, one for each state of 'wet grass'"),
        ("[0, 2.5, 3]]", "[0, 2.5, inf]]", 17, "-inf to forbid"),
        ("[0, 2.5, 3]]", "[0, 2.5, true]]", 17, "not True"),
        ("[0, 2.5, 3]]", "[0, 2.5 3]]", 18, "comma"),
        ("scores = ", "costs = ", 17, "'costs' is not known"),
        ('wants = "opposed"', "", 20, "either its scores"),
        ('wants = "opposed"', 'wants = "peace"', 22, 'one of "alike"'),
        ("strength = 2", "strength = -2", 23, "above 0"),
        ('rain = "yes"', "rain = 1", 26, "one of ['no', 'yes']"),
        ('rain = "yes"', "sun = 2", 26, "from 0 to 1"),
        ('rain = "yes"', "moon = 0", 26, "no variable 'moon'"),
        ('rain = "yes"', "rain = [\n1,", 26, "not finished"),
        ("[evidence]", "[evidense]", 25, "did you mean evidence"),
        ('rain = "yes"', '[quantity]\nname = "cost"\nkind = "score"\nsign = -1', 28, "plain sum"),
        ('rain = "yes"', "a" + ".a" * 50_000 + " = 1", 26, "too many points"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_mistake_names_its_line(good, bad, line, words):
    with pytest.raises(InputError, match=f"^m.toml: line {line}: ") as refusal:
        read_model(WEATHER.replace(good, bad).encode(), "m.toml")
    assert words in str(refusal.value)


@pytest.mark.parametrize("seed", range(20))
def test_the_line_is_right_whatever_the_texts_above_it_hold(seed):
    text = text_form(random_document(seed))
    assert tomllib.loads(text)["version"] == 1
    with pytest.raises(InputError, match=f"^line {text.count(chr(10)) + 2}: there is no variable"):
        read_text_form(text + '[[tables]]\non = ["missing"]\nscores = [0]\n\n# the end\n')


def test_probabilities_get_a_notice():
    text = 'version = 1\n[variables]\na.states = 2\n[[tables]]\non = ["a"]\nscores = [0.3, 0.7]'
    assert "logarithms" in read_model(text.encode(), "m.toml").notices[0]


@pytest.mark.parametrize("name", ["m.uai", "m.UAI.LG"])
@pytest.mark.parametrize("seed", range(10))
def test_uai_by_the_suffix_has_the_same_optimum_and_its_evidence(name, seed, tmp_path):
    model = oracles.random_model(seed)
    model.save(tmp_path / name)
    again = load(tmp_path / name)
    assert again.evidence == model.evidence
    assert oracles.optimum(again) == pytest.approx(oracles.optimum(model))


def test_what_cannot_be_saved_is_said(tmp_path):
    model = Model.from_tables({("a",): [0, 1000]})
    for name, words in (("m.csv", "end it in .toml"), ("m.uai", "use .UAI.LG"), ("no/m.toml", "folder is missing")):
        with pytest.raises(InputError, match=words):
            model.save(tmp_path / name)
    assert not list(tmp_path.iterdir())
    model.with_evidence({"a": 0}).save(tmp_path / "m.LG")
    with pytest.warns(UserWarning, match="not this model's evidence"):
        model.save(tmp_path / "m.LG")
    with pytest.warns(UserWarning, match="upper bound"):
        dataclasses.replace(model, objective=Objective(least_value=0)).save(tmp_path / "bounded.LG")


def test_from_tables_takes_the_names_of_states():
    model = Model.from_tables({("b", "a"): np.zeros((3, 2))}, states={"a": ["no", "yes"], "b": 3, "c": np.array(["x"])})
    assert model.state_names == (("no", "yes"), ("0", "1", "2"), ("x",))
    assert model.with_evidence({"a": "yes"}).evidence == {0: 1}
    assert Model.from_tables({}, states=[("↑", "↓")] * 3).state_name(2, 1) == "↓"
    for states, words in (
        ({"a": "ny"}, "whole number"),
        ({"a": []}, "whole number"),
        ({"a": [*"xyz"]}, "has 3 states"),
    ):
        with pytest.raises(InputError, match=words):
            Model.from_tables({("a",): [0, 1]}, states=states)
