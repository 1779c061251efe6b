import dataclasses
import io
import json
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest

import sample_models
from explorer.storage import saving
from explorer.views import explore, gap
from solver import InputError, Model, Options
from solver.methods.auto.method import Auto
from solver.model.objective import Objective
from tests.explorer.visitor import AUTO, CYCLE, Visitor, opened_sample, run_out

GOLDEN = Path(__file__).parent / "golden" / "version-1.exploration"


def explored():
    """Branches of every kind of step, and a choice not yet taken. The golden file began as this."""
    model = sample_models.build("three-states", size=5, seed=1)
    model = dataclasses.replace(model, names=tuple(f"é{at}" for at in range(25)), notices=("A notice.",))
    visitor = Visitor().open(model.with_evidence({24: 1}), "Golden")
    visitor.act("step", "tick 0", "step")
    visitor.configure(method="triplet+cycle", tree="dfs").act("step", "reset")
    visitor.configure(method="cycle", lambda_from=3).act("step", "reset")
    visitor.configure(method="auto", lambda_from=None).act("step", "step", "step", "goto 1")
    visitor.configure(method="cycle").act("step", "reset")
    return visitor.act("name", cycle="é0 é1 é6 é5").act("tick 0").opened


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return stream.getvalue()


def test_an_exploration_opens_again_identically():
    opened = explored()
    data = saving.save(opened)
    again = saving.reopen(data, "file")
    assert members(saving.save(again)) == members(data)
    assert not again.unsaved
    opened.history.is_reopened = True  # the mark of an unchecked run is the only difference
    assert explore.frame(again, again.options) == explore.frame(opened, opened.options)
    for old, new in zip(opened.history.moments, again.history.moments, strict=True):
        opened.history.go_to(old)
        again.history.go_to(new)
        assert (new.step, new.by_hand) == (old.step, old.by_hand)
        assert np.array_equal(again.history.engine.beliefs.edge, opened.history.engine.beliefs.edge)
        assert gap.frame(again, CYCLE) == gap.frame(opened, CYCLE)


def test_version_1_opens_whole_without_running_auto(monkeypatch):
    monkeypatch.delattr(Auto, "__init__")
    opened = saving.reopen(GOLDEN.read_bytes(), GOLDEN.name)
    model, history = opened.model, opened.history
    assert (opened.title, model.name(3), model.evidence, model.notices) == ("Golden", "é3", {24: 1}, ("A notice.",))
    assert opened.listing(opened.options).lit.variables == (0, 1, 6, 5)
    assert opened.listing(opened.options).by_hand
    assert {moment.step.options.method for moment in history.moments} == {"cycle", "triplet+cycle", "auto"}
    assert sum(moment.by_hand for moment in history.moments) == 1
    assert len(history.tips()) == 4
    for moment in history.moments:
        history.go_to(moment)
        assert history.engine.bounds.bound == pytest.approx(moment.step.bound, abs=1e-6)
        assert 0 <= history.engine.beliefs.bound - moment.step.bound + 1e-6 < 0.1  # auto rounds down to tenths
        if moment.dual:
            history.go_to(moment.parent)
            assert explore.frame(opened, AUTO)["panel"]
            history.step(AUTO)
            assert history.current is moment


@pytest.mark.parametrize("name", ["penalties", "small-units"])
def test_version_1_keeps_its_steps_on_unusual_numbers_but_says_to_solve_again(name):
    data = GOLDEN.with_stem(f"version-1-{name}").read_bytes()
    recorded = [each["step"]["bound"] for each in json.loads(members(data)["exploration.json"])["moments"]]
    for opened in (first := saving.reopen(data, name), saving.reopen(saving.save(first), name)):
        assert [moment.step.bound for moment in opened.history.moments] == recorded
        assert ["solve it again" in notice for notice in opened.model.notices] == [True]
        for moment in opened.history.moments:
            opened.history.go_to(moment)
            assert opened.history.engine.beliefs.bound >= moment.step.value


def penalised():
    """Spins with a penalty that must be paid and one that need not. The golden file of version 2 began as this."""
    alike = np.eye(2)
    tables = [*sample_models.build("spin-glass", size=4).factors(), ((8, 9), -1e30 * alike)]
    tables += [(pair, -1e9 * alike) for pair in ((0, 1), (1, 4), (0, 4))]
    objective = Objective("ising", "minimise the energy of 16 spins", "energy", "min", offset=2.0)
    model = dataclasses.replace(Model.from_tables(tables), objective=objective, state_names=(("+1", "-1"),))
    visitor = Visitor().open(model, "Penalised").configure(tolerance=1e-3).act("step", "reset")
    return visitor.configure(method="auto").act("step").opened


@pytest.mark.parametrize("stored", [True, False], ids=["golden", "fresh"])
def test_version_2_keeps_the_objective_the_tolerance_and_the_rewritten_tables(stored, monkeypatch):
    data = GOLDEN.with_stem("version-2").read_bytes() if stored else saving.save(penalised())
    monkeypatch.delattr("solver.problem.problem.choose_conditioning")
    opened = saving.reopen(data, "file")
    model, history = opened.model, opened.history
    assert (model.objective.of(1.0), model.state_name(3, 1), opened.options.tolerance) == (1.0, "-1", 1e-3)
    assert history.problem.working.conditioning.forbidden_depth < 1e30
    assert [tier.penalty for tier in history.problem.working.conditioning.tiers] == [1e9]
    assert len(history.tips()) == 2
    for moment in history.moments:
        history.go_to(moment)
        assert moment.step.value == pytest.approx(-1e9, abs=100)
        assert history.engine.bounds.bound == pytest.approx(moment.step.bound, abs=1e-6, rel=0)


def test_a_run_from_adlp_opens_without_running_it(monkeypatch):
    opened = opened_sample("triads", Options(method="cycle", start="adlp"))
    opened.step()
    monkeypatch.delattr("solver.methods.paper.Adlp")
    again = saving.reopen(saving.save(opened), "file")
    assert np.array_equal(again.history.engine.beliefs.edge, opened.history.engine.beliefs.edge)


def test_a_reopened_run_goes_on_to_the_optimum():
    opened = opened_sample("spin-glass", AUTO, size=16)
    opened.step()
    reopened = saving.reopen(saving.save(opened), "file")
    assert not reopened.history.current.proved
    last = run_out(reopened)[-1]
    assert (last.status, last.value) == ("optimal", pytest.approx(run_out(opened)[-1].value))


def changed(change):
    parts = members(GOLDEN.read_bytes())
    index = json.loads(parts["exploration.json"])
    change(index)
    return zipped(parts | {"exploration.json": json.dumps(index)})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "damaged"),
        (GOLDEN.read_bytes()[:-40], "damaged"),
        (lambda index: index.update(version=99), "format version 99"),
        (lambda index: index.update(format="other"), "not a saved exploration"),
        (lambda index: index["moments"][1]["step"].update(status="optimal"), "step 1 does not fit"),
        (lambda index: index["moments"][0]["step"].update(bound=1e3), "repeating it gives"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=f"^mine: .*{cause}"):
        saving.reopen(changed(data) if callable(data) else data, "mine")


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def mutant(choose):
    odd = [None, -1, 0, 1, 2, 7, 30, 2**62, 1e308, 0.5, "inf", "-inf", "auto", "", [], [0], [[0, 1, 2]], {}, True]

    def change(index):
        for node, key in choose.sample(list(places(index)), choose.choice([1, 1, 3])):
            node[key] = choose.choice(odd)

    kind, parts = choose.random(), members(GOLDEN.read_bytes())
    if kind < 0.45:
        return changed(change)
    if kind < 0.55:
        data = bytearray(GOLDEN.read_bytes())
        data[-1 - int(choose.random() ** 4 * len(data))] = choose.randrange(256)
        return bytes(data)
    name = choose.choice(list(parts)[1:])
    at = 8 * int(choose.random() ** 3 * len(parts[name]) / 8)
    number = choose.choice([-2, -1, 0, 1, 3, 99, 2**40, 2**63 - 1, np.nan, np.inf, -np.inf, 1e300, -4.5])
    patch = choose.choice([np.array(number).tobytes()] * 8 + [b""])
    return zipped(parts | {name: parts[name][:at] + patch + parts[name][at + 8 :]})


@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_file_gives_an_exploration_or_a_clear_error(seed):
    choose, refusals = random.Random(seed), []
    for _ in range(60):
        try:
            opened = saving.reopen(mutant(choose), "mutant")
            for moment in opened.history.tips():
                opened.history.go_to(moment.parent or moment)
                explore.frame(opened, moment.step.options)
                opened.history.go_to(moment)
                opened.history.step(Options(method="cycle"))
        except InputError as error:
            refusals.append(str(error))
    assert 10 < len(refusals) < 60


def over_its_upper_bound():
    """Each assignment costs 2 or more, which is the upper bound. The golden file of version 3 began as this."""
    unlike = "".join(f"2 {a} {b} 0 2\n0 0 1\n1 1 1\n" for a, b in ((0, 1), (1, 2), (0, 2)))
    return Visitor().upload(("t.wcsp", f"t 3 2 4 2\n2 2 2\n{unlike}1 0 1 0\n".encode())).opened


@pytest.mark.parametrize("stored", [True, False], ids=["golden", "fresh"])
def test_version_3_keeps_a_files_upper_bound(stored):
    data = GOLDEN.with_stem("version-3").read_bytes() if stored else saving.save(over_its_upper_bound())
    opened = saving.reopen(data, "t.exploration")
    assert opened.history.current.step.status is None
    assert run_out(opened)[-1].status == "infeasible"
