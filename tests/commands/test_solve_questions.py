"""What `solve` prints and writes for each question."""

import csv
import itertools
import math
from pathlib import Path

import numpy as np
import pytest

import sample_models
from solver import Model
from solver.questions import ranking
from tests.commands.test_solve import run, strict  # noqa: F401 - a fixture
from tests.solver.test_questions import solutions_of

WEATHER = Model.from_tables(
    {("rain",): [0, 1], ("rain", "a=b"): [[2, 0, -np.inf], [0, 3, -np.inf]]}, states={"rain": ["no", "yes"], "a=b": 3}
)
COLOURS = Model.from_tables(dict.fromkeys(itertools.combinations("abc", 2), np.where(np.eye(3), -np.inf, 0)))


@pytest.fixture
def ask(run):  # noqa: F811
    WEATHER.save("w.toml")
    COLOURS.with_evidence({"a": 0, "b": 0, "c": 1}).save("c.toml")
    sample_models.build("torus-cut").save("torus.toml")
    sample_models.build("magnets").save("magnets.toml")
    Path("signed.csv").write_text("from,to,sign\na,b,-1\nb,c,-1\na,c,-1\nc,d,1\n", encoding="utf-8")
    return run


def test_the_json_has_each_answer_and_nothing_unasked(ask):
    assert not {"solutions", "questions", "conflict"} & strict(ask("w.toml --json")[1]).keys()
    code, out, _ = ask("w.toml --json --best 99 --max-marginals --conflict --what-if rain=no --what-if a=b=1")
    report = strict(out)
    assert (code, set(report["questions"].values())) == (0, {"exact"})
    listed = [(each["value"], tuple(each["assignment"])) for each in report["solutions"]]
    assert listed == sorted(((value, states) for states, value in solutions_of(WEATHER).items()), reverse=True)
    assert (report["max_marginals"], report["unfinished_max_marginals"]) == ([[2, 4], [2, 4, None]], [])
    assert report["what_if"] == {"value": 0, "cost": 4, "assignment": [0, 1], "changed": [0], "bound": 0}
    assert (report["conflict"], report["solutions_bound"]) == (None, None)
    assert len(strict(ask("w.toml --json --within 2")[1])["solutions"]) == 2


def test_the_csv_gains_margins_and_still_starts_a_run(ask):
    ask("w.toml --max-marginals --csv w.csv")
    assert list(csv.reader(Path("w.csv").read_text().splitlines())) == [
        ["variable", "state", "margin"],
        ["rain", "yes", "2"],
        ["a=b", "1", "2"],
    ]
    assert ask("w.toml --initial w.csv")[0] == 0


def test_a_conflict_names_its_tables_and_observations(ask):
    report = strict(ask("c.toml --conflict --json")[1])
    assert report["conflict"] == [0]
    assert report["conflict_observations"] == [{"variable": 0, "state": 0}, {"variable": 1, "state": 0}]
    assert (
        "1 table allows nothing\n  on (a, b)\n  their numbers from 0: 0\n  given a=0, b=0"
        in ask("c.toml --conflict")[1]
    )


def test_a_signed_network_is_answered_in_its_own_terms(ask):
    _, out, err = ask("signed.csv --within 0 --max-marginals")
    assert "count as one" in err
    assert "3. frustration index 1; unlike the first" in out
    assert "in every optimum: 0\n  in some: 3 (a, b) (b, c) (a, c)\n  in none: 1" in out
    assert strict(ask("signed.csv --max-marginals --json")[1])["frustrated_edges"]["in_none"] == [[2, 3]]


def test_with_no_time_each_answer_says_how_far_it_got(ask):
    report = strict(ask("torus.toml --json --time-limit 0 --best 3 --max-marginals --what-if x0=1")[1])
    assert (set(report["questions"].values()), report["solutions"]) == ({"time_limit"}, [])
    assert len(report["unfinished_max_marginals"]) == sum(map(len, report["max_marginals"]))
    assert (
        "(the time ran out)" in ask("torus.toml --time-limit 0 --best 3 --max-marginals --what-if x0=1 --conflict")[1]
    )


def test_after_a_method_that_stalls_the_questions_are_still_exact(ask):
    report = strict(ask("torus.toml --json --method triplet --best 2")[1])
    assert (report["status"], report["questions"]) == ("stalled", {"solutions": "exact"})
    assert report["solutions"][0]["value"] == strict(ask("torus.toml --json")[1])["value"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("w.toml --best 0", "whole number from 1"),
        ("w.toml --within nan", "number from 0"),
        ("w.toml --what-if rain", "VARIABLE=STATE"),
        ("w.toml --what-if snow=yes", "no variable 'snow'"),
        ("w.toml --what-if rain=maybe", "no state 'maybe'"),
        ("w.toml --what-if rain=no --what-if rain=yes", "two states"),
        ("magnets.toml --best 1000000000", "can be listed"),
    ],
)
def test_a_bad_question_is_refused_before_any_work(ask, options, words):
    code, out, err = ask(options)
    assert (code, out, words in err) == (2, "", True)


def test_a_margin_that_holds_too_many_does_not_cost_the_result(ask, monkeypatch):
    monkeypatch.setattr(ranking, "MOST_SOLUTIONS", 3)
    code, out, err = ask(f"w.toml --json --within {math.inf}")
    assert (code, strict(out)["value"], "over 3 solutions" in err) == (2, 4, True)
