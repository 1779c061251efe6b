"""The page's proofs: the Check button, the export, and runs that come from a file."""

import dataclasses
import threading

import pytest

import sample_models
from explorer import Exploration
from explorer.runs import proving
from explorer.runs.proving import write_proof
from explorer.storage import offline, saving
from solver import Model, Options, ProofError, check
from solver.formats import apply_evidence
from solver.model.uai_text import write_evidence, write_uai
from tests.explorer.visitor import AUTO, CYCLE, Visitor, opened_sample, run_out
from tests.formats.files import read
from tests.oracles import frustrated_model, optimum, random_model


def finding_at_each_step(opened):
    for moment in opened.history.moments:
        opened.history.go_to(moment)
        opened.findings.start_checking().catch_up(None)
        yield opened.findings.check.shown


@pytest.mark.parametrize(
    "course", [[CYCLE] * 3, [Options(method="cycle", lambda_from=2), AUTO, AUTO], [AUTO, CYCLE, AUTO]]
)
def test_every_step_of_a_run_is_confirmed_by_a_true_proof(course):
    for model in (frustrated_model(1, 7, 3), frustrated_model(2, 10), *map(random_model, range(3))):
        opened = opened_sample(model, course[0])
        for options in course:
            opened.history.step(options)
        for news in finding_at_each_step(opened):
            assert news.finding == "confirmed", news
            assert news.verdict.bound >= optimum(model) - 1e-6


def test_a_first_step_by_adlp_is_confirmed_by_solving_again():
    (news,) = finding_at_each_step(opened_sample("triangle", Options(method="cycle", start="adlp")))
    assert (news.finding, news.written.solved_again) == ("confirmed", True)


def test_check_explains_the_proof_and_leaves_the_run_alone():
    visitor = Visitor(sample="magnets").act("run")
    moments = list(visitor.opened.history.moments)
    assert "Optimal: certified" in visitor.text("readings")
    visitor.act("check")
    verdict = visitor.opened.findings.check.shown.verdict
    assert "Optimal: checked" in visitor.text("readings")
    for words in ("Checked.", verdict.summary, "repeats the steps of this run"):
        assert words in visitor.text("panel")
    assert visitor.opened.history.moments == moments
    assert "Certificate" not in visitor.act("back").text("panel")


def test_the_exported_proof_fits_the_exported_model_and_evidence():
    opened = opened_sample(frustrated_model(5, 10).with_evidence({2: 1}), AUTO)
    for _ in range(2):
        step = opened.history.current.step
        model = apply_evidence(read(write_uai(opened.model), "m.LG"), write_evidence({2: 1}).encode(), "e")
        assert (
            check(model, write_proof(opened.history.problem, opened.history.current).data).bound
            < step.bound + step.tolerance
        )
        run_out(opened)


def test_infeasibility_has_a_certificate_too():
    differ = [[float("-inf"), 0], [0, float("-inf")]]
    visitor = Visitor().open(Model.from_tables({(0, 1): differ, (1, 2): differ, (0, 2): differ})).act("run", "check")
    assert "confirms that every assignment is forbidden" in visitor.text("panel")


def test_a_reopened_run_is_unchecked_everywhere_until_it_is_checked():
    opened = opened_sample("spin-glass", AUTO)
    run_out(opened)
    visitor = Visitor().upload(("run.exploration", saving.save(opened)))
    assert "Unchecked." in visitor.text("panel")
    assert "proved" not in visitor.text("heading")
    assert "is optimal" not in visitor.text("sentence")
    assert "Unchecked" in visitor.act("tab compare").text("summary")
    for tab in ("gap", "inside", "edit", "explore"):
        assert "Optimal: unchecked" in visitor.act(f"tab {tab}").text("readings")
    assert "Optimal: unchecked" in offline.offline_moment(visitor.opened)

    assert "solving the model again" in visitor.act("check").text("panel")
    assert "Optimal: checked" in visitor.text("readings")
    assert "Optimal: checked" in offline.offline_moment(visitor.opened)
    assert "Not proved yet: unchecked" in visitor.act("reset").text("readings")


def forged(status):
    """A saved run whose step of auto claims that a poor assignment is the best, or that there is none."""
    opened = opened_sample(frustrated_model(2, 12), AUTO)
    opened.step()
    history = opened.history
    poor = history.problem.evaluate(history.current.incumbent.assignment * 0) if status == "optimal" else None
    value = poor.value if poor else None
    step = dataclasses.replace(history.current.step, status=status, value=value, bound=value or float("-inf"))
    history.moments[-1] = dataclasses.replace(history.current, step=step, incumbent=poor)
    return saving.save(opened)


@pytest.mark.parametrize("status", ["optimal", "infeasible"])
def test_a_false_claim_in_a_saved_file_is_refuted(status, tmp_path):
    visitor = Visitor().upload(("forged.exploration", forged(status)))
    assert "unchecked" in visitor.text("readings")
    assert "Wrong. This run claims" in visitor.act("check").text("panel")
    assert "refuted" in visitor.text("readings")

    (tmp_path / "forged").write_bytes(forged(status))
    with pytest.raises(ProofError, match="but an assignment scores"):
        Exploration.open(tmp_path / "forged").check()


def test_a_notebook_checks_a_reopened_run(tmp_path):
    exploration = Exploration(sample_models.build("triangle"))
    exploration.run()
    exploration.save(tmp_path / "run")
    reopened = Exploration.open(tmp_path / "run")
    assert "unchecked" in repr(reopened)
    assert reopened.check().status == "optimal"
    assert repr(reopened) == repr(exploration)


def test_a_proof_that_falls_short_or_fails_confirms_nothing(monkeypatch):
    visitor = Visitor(sample="spin-glass", method="auto").act("run")
    with monkeypatch.context() as patch:
        patch.setattr(proving, "_MOST_SECONDS", 0.0)
        assert "Not confirmed." in visitor.act("check").text("panel")

    def reject(*_):
        raise ProofError("step 2 is wrong")

    monkeypatch.setattr(proving, "check_proof", reject)
    assert "rejects the proof: step 2 is wrong" in visitor.act("check").text("panel")
    assert "Optimal: checked" not in visitor.text("readings")


@pytest.mark.parametrize("leave", [lambda bench: bench.act("check stop"), lambda bench: bench.act("choose ring")])
def test_the_page_answers_during_a_long_check_and_can_end_it(monkeypatch, leave):
    ended = threading.Event()

    def check_for_ever(_model, _data, poll):
        try:
            while not ended.wait(0.005):
                poll()
        finally:
            ended.set()

    monkeypatch.setattr(proving, "check_proof", check_for_ever)
    visitor = Visitor(sample="triangle").act("run")
    bench = visitor.bench
    for action in ("check", "back", "tab gap"):
        bench.act(action)
        assert bench.wait(30)
    assert (visitor.step.iteration, ended.is_set()) == (0, False)
    leave(bench)
    assert ended.wait(30)
    assert visitor.wait().opened.findings.running_check is None
