"""Every row of the small cases' tables of outcomes, from the command line, the API and the page's upload."""

import argparse
import csv
import json
import math
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from explorer.cli import main
from explorer.views.tabs import TABS
from solver import InputError, Options, load, solve
from tests.explorer.visitor import Visitor, run_out

CASES = Path(__file__).parents[1] / "cases"
ROWS = [
    {"folder": table.parent, "options": "", "mention": "", **row}
    for table in sorted(CASES.rglob("expected.csv"))
    for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines())
]
SAYS = {
    "bayes-pgmpy.uai": "pgmpy's order",
    "bayes-pyagrum.uai": "pyAgrum's order",
    "evidence-2010.uai": "Applied the evidence|With evidence on",
    "evidence-2014.uai": "Applied the evidence|With evidence on",
    "bad-truncated.uai": "factor 2 ends early",
    "bad-negative.uai": "line 10.*logarithms.*--format uai-log",
    "bad-scope.uai": "variable 3.*1-based",
    "bad-size.uai": "size 3.*needs 4",
    "bad-nan.uai": "line 10",
    "bad-huge.uai": "limit of 10,000",
    "bad-evidence.uai": "bad-evidence.uai.evid: variable 2 .* states are 0 to 1",
}


class Outcome(NamedTuple):
    status: str
    said: str
    value: float | None = None
    bound: float | None = None
    answer: float | None = None
    """The value as the file's own quantity."""


def settings_of(row):
    """The arguments of `load`, and the solver's options."""
    parser = argparse.ArgumentParser(argument_default=argparse.SUPPRESS)
    for name in ("format", "sense", "columns", "evidence"):
        parser.add_argument(f"--{name}")
    parser.add_argument("--negative", action="append")
    reading, others = parser.parse_known_args(shlex.split(row["options"]))
    return vars(reading), Options(**dict(re.findall(r"--(\w+) (\S+)", " ".join(others))))


def solved(model, result, said):
    answer = None if result.value is None else model.objective.of(result.value)
    return Outcome(result.status, said, result.value, result.bound, answer)


def command_line(row, capsys):
    code = main(["solve", row["file"], "--json", *shlex.split(row["options"])])
    out, err = capsys.readouterr()
    if code == 2:
        assert (out, err.count("\n")) == ("", 1)
        return Outcome("refused", err)
    report = json.loads(out)
    return Outcome(report["status"], err, report["value"], report["bound"], report["objective"]["value"])


def api(row, _):
    reading, options = settings_of(row)
    try:
        model = load(row["file"], **reading)
    except InputError as error:
        return Outcome("refused", str(error))
    return solved(model, solve(model, options), " ".join(model.notices))


def upload(row, _):
    reading, options = settings_of(row)
    paths = [Path(row["file"]), *Path().glob(reading.pop("evidence", row["file"] + ".evid"))]
    visitor = Visitor(sample="triangle", method=options.method, start=options.start)
    before = visitor.frame
    visitor.upload(*((path.name, path.read_bytes()) for path in paths))
    if reading:
        visitor.say_in_preview(**reading)
    if visitor.stage["sheet"]:
        visitor.act("preview open")
    if visitor.refused:
        assert visitor.frame == before or reading
        return Outcome("refused", visitor.notice)
    assert all(notice in visitor.notice for notice in visitor.opened.model.notices)
    said = visitor.notice + visitor.text("sentence")
    outcome = solved(visitor.opened.model, run_out(visitor.opened, options)[-1], said)
    assert all(visitor.act(f"tab {tab}").text("sentence") for tab in TABS)
    return outcome


@pytest.mark.parametrize("way", [command_line, api, upload])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['options']}".strip())
def test_the_expected_outcome(capsys, monkeypatch, row, way):
    monkeypatch.chdir(row["folder"])
    outcome, expected = way(row, capsys), row["outcome"]
    assert row["folder"].name != "awkward" or re.search(SAYS.get(row["file"], ""), outcome.said)
    if expected != "ask" or outcome.status == "refused":
        assert row["mention"].lower() in outcome.said.replace(row["file"], "").lower()
    if expected == "infeasible":
        assert outcome.status == "infeasible"
    elif expected == "refuse" or (expected == "ask" and outcome.status == "refused"):
        assert outcome.status == "refused"
    elif "answer" in row:
        assert (outcome.status, outcome.answer) == ("optimal", pytest.approx(float(row["answer"]), rel=1e-6))
    else:
        assert_value_is_right(row, outcome)


def assert_value_is_right(row, outcome):
    accepted = [float(row["value"])]
    if row["outcome"] == "warn":  # the other reading's value stands in brackets
        accepted += map(float, re.findall(r"\((?:then )?(\d+)\)", row["note"]))
    is_right = outcome.value is not None and any(math.isclose(outcome.value, each, rel_tol=1e-6) for each in accepted)
    if row["outcome"] == "bound":
        assert outcome.bound >= accepted[0] * (1 - 1e-9)
        assert is_right or outcome.status != "optimal"
    else:
        assert (outcome.status, is_right) == ("optimal", True), outcome
