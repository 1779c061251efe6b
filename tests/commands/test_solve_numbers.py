import itertools
import json
import math

import numpy as np
import pytest

import sample_models
from explorer import Exploration
from explorer.cli import main
from solver import Model, Options
from solver.model.uai_text import write_uai


def glass_times(factor, folder):
    tables = [(scope, factor * table) for scope, table in sample_models.build("spin-glass").factors()]
    path = folder / "glass.UAI.LG"
    path.write_text(write_uai(Model.from_tables(tables)))
    return str(path)


@pytest.mark.parametrize("factor", [1e-12, 1, 1e12])
def test_an_open_gap_shows_in_print_at_any_scale(factor, tmp_path, capsys):
    main(["solve", glass_times(factor, tmp_path), "--method", "triplet"])
    rows = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert float(rows["bound"]) == pytest.approx(72.01 * factor, rel=1e-6, abs=0)
    assert float(rows["value"]) < float(rows["bound"])
    assert float(rows["tolerance"]) < float(rows["gap"])


def test_the_tolerance_is_set_by_a_flag_and_reported(tmp_path, capsys):
    main(["solve", glass_times(1, tmp_path), "--method", "triplet", "--tolerance", "5", "--json"])
    report = json.loads(capsys.readouterr().out)
    assert (report["status"], report["tolerance"]) == ("optimal", 5)
    assert main(["solve", glass_times(1, tmp_path), "--tolerance", "-1"]) == 2
    assert "the tolerance must be" in capsys.readouterr().err


@pytest.mark.parametrize("tolerance", ["0", "5e-324"])
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_the_finest_tolerance_prints_without_an_assignment(tolerance, flags, tmp_path, capsys):
    path = tmp_path / "pigeons.UAI.LG"
    differ = np.where(np.eye(7), -math.inf, 0)
    path.write_text(write_uai(Model.from_tables(dict.fromkeys(itertools.combinations(range(8), 2), differ))))
    main(["solve", str(path), "--tolerance", tolerance, "--method", "triplet", "--time-limit", "0", *flags])
    assert "time_limit" in capsys.readouterr().out


def test_an_infeasible_run_with_tolerance_0_is_saved_and_opened(tmp_path):
    exploration = Exploration(Model.from_tables({(0,): [-math.inf, -math.inf]}), Options(tolerance=0))
    exploration.save(tmp_path / "none.exploration")
    assert Exploration.open(tmp_path / "none.exploration").steps == exploration.steps


def test_the_help_says_what_each_usual_format_is(capsys):
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    assert "csv-cut = Graph to cut" in " ".join(capsys.readouterr().out.split())
