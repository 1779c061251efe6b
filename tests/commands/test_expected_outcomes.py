"""Every row of the awkward files' expected.csv tables, from the command line, the API and the page's upload."""

import csv
import json
import math
import re
from typing import NamedTuple

import pytest

from explorer.cli import main
from solver import InputError, Options, load, solve
from tests.explorer.visitor import Visitor, run_out
from tests.public_models.catalogue import data_folder

ROWS = [
    {"path": table.with_name(row["file"]), "options": "", "mention": "", **row}
    for table in sorted((data_folder() / "inputs").rglob("expected.csv"))
    for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines())
]


class Outcome(NamedTuple):
    status: str
    said: str
    value: float | None = None
    bound: float | None = None


def settings_of(row):
    """The format, the sense and the solver's options."""
    given = dict(re.findall(r"--(\w+) (\S+)", row["options"]))
    return given.pop("format", None), given.pop("sense", None), Options(**given)


def command_line(row, capsys):
    code = main(["solve", str(row["path"]), "--json", *row["options"].split()])
    out, err = capsys.readouterr()
    if code == 2:
        return Outcome("refused", err)
    report = json.loads(out)
    return Outcome(report["status"], err, report["value"], report["bound"])


def api(row, _):
    format, sense, options = settings_of(row)
    try:
        model = load(row["path"], format=format, sense=sense)
    except InputError as error:
        return Outcome("refused", str(error))
    result = solve(model, options)
    return Outcome(result.status, " ".join(model.notices), result.value, result.bound)


def upload(row, _):
    format, sense, options = settings_of(row)
    paths = [row["path"], *row["path"].parent.glob(row["file"] + ".evid")]
    visitor = Visitor(sample="triangle", method=options.method, start=options.start)
    visitor.act("read format", value=format or "").act("read sense", value=sense or "")
    if visitor.upload(*((path.name, path.read_bytes()) for path in paths)).refused:
        return Outcome("refused", visitor.notice)
    last = run_out(visitor.opened, options)[-1]
    return Outcome(last.status, visitor.notice, last.value, last.bound)


@pytest.mark.parametrize("way", [command_line, api, upload])
@pytest.mark.parametrize("row", ROWS or [None], ids=lambda row: row and f"{row['file']} {row['options']}".strip())
def test_the_expected_outcome(awkward_files, capsys, row, way):
    outcome = way(row, capsys)
    assert row["mention"].lower() in outcome.said.replace(row["file"], "").lower()
    if row["outcome"] in ("refuse", "infeasible"):
        assert outcome.status == {"refuse": "refused", "infeasible": "infeasible"}[row["outcome"]]
        return
    accepted = [float(row["value"])]
    if row["outcome"] == "warn":  # the other reading's value stands in brackets
        accepted += map(float, re.findall(r"\((?:then )?(\d+)\)", row["note"]))
    is_right = outcome.value is not None and any(math.isclose(outcome.value, each, rel_tol=1e-6) for each in accepted)
    if row["outcome"] == "bound":
        assert outcome.bound >= accepted[0] * (1 - 1e-9)
        assert is_right or outcome.status != "optimal"
    else:
        assert (outcome.status, is_right) == ("optimal", True), outcome
