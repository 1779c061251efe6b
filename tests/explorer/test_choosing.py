"""The model on show is the one last chosen, a file can be read in another way, and no work is closed unasked."""

import threading
import time

import pytest

import sample_models
from explorer.runs import blob_store
from explorer.views import run_controls
from explorer.workbench import painter, watching
from explorer.workbench.open_models import MOST_SET_ASIDE
from solver import InputError
from solver.model.uai_text import write_uai
from tests.explorer.test_threads import eventually
from tests.explorer.visitor import AUTO, Markup, Visitor, run_out

TRIANGLE = ("t.UAI.LG", write_uai(sample_models.build("triangle")).encode())
GLASS = ("glass.UAI.LG", write_uai(sample_models.build("large-spin-glass")).encode())
TRUNCATED = ("cut.uai", b"MARKOV 2 2 2 1 2 0 1 4 1 2")
UNCLEAR = ("m.coo", b"0 0 1\n0 1 2\n1 1 0.5")
QUBO = ("q.qubo", b"p qubo 0 3 3 2\n0 0 -1\n1 1 2\n2 2 -3\n0 1 4\n1 2 -2\n")


def no_disk(*_):
    raise InputError("no room")


@pytest.mark.parametrize("has_disk", [True, False])
def test_an_unclear_upload_is_kept_with_its_evidence_until_it_is_settled(has_disk, monkeypatch):
    if not has_disk:
        monkeypatch.setattr(blob_store.BlobStore, "put", no_disk)
    visitor = Visitor(sample="triangle").upload(UNCLEAR, ("m.coo.evid", b"1 0 0"))
    assert "to minimise the energy" in visitor.say_in_preview(format="ising").sheet.text
    assert "maximise the energy" in visitor.read_as(format="ising", sense="max").text("statement").lower()
    assert visitor.opened.model.evidence == {0: 0}
    assert [label for label in visitor.header.model.choices.values() if "m.coo" in label] == ["m.coo"]
    monkeypatch.undo()
    assert run_out(visitor.opened, AUTO)[-1].value == 3.5
    assert "preview" not in [control.name for control in visitor.act("choose ring").header.settings]


def test_after_a_broken_upload_settings_reads_the_model_on_show():
    visitor = Visitor().upload(QUBO)
    assert visitor.upload(TRUNCATED).refused
    assert visitor.act(visitor.setting("preview").action).read_as(sense="max").opened.model.objective.sense == "max"
    assert not visitor.refused


@pytest.mark.parametrize(
    ("observe", "evidence"),
    [
        (lambda visitor: visitor.upload(("seen.evid", b"1 2 0")), {2: 0}),
        (lambda visitor: visitor.upload(("seen.evid", b"1 2 0")).act("observe 2", state=""), {}),
        (lambda visitor: visitor.act("observe 1", state="1"), {1: 1}),
        (lambda visitor: visitor.act("tab edit", "remove 0").upload(("seen.evid", b"1 0 1")), {1: 1}),
    ],
)
def test_another_reading_has_the_evidence_that_is_on_show(observe, evidence):
    model = observe(Visitor().upload(QUBO)).read_as(sense="max").opened.model
    assert (model.objective.sense, model.evidence) == ("max", evidence)


def test_a_reading_holds_for_its_own_model_alone():
    visitor = Visitor().upload(QUBO).act("observe 0", state="1").read_as(sense="max")
    assert visitor.chosen == "q.qubo (copy 2, maximised)"
    assert visitor.choose("q.qubo (edited)").opened.model.objective.sense == "min"
    assert visitor.read_as(sense="max").upload(QUBO).opened.model.objective.sense == "min"


def test_a_reading_that_fails_leaves_the_model():
    visitor = Visitor().upload(TRIANGLE)
    opened = visitor.opened
    assert visitor.read_as(format="wcsp").refused
    assert visitor.read_as(format="").opened is opened


def test_work_behind_redo_is_never_closed_unasked():
    visitor = Visitor(tab="edit").upload(QUBO)
    visitor.export("exploration")
    assert visitor.act("flip 0 1", "undo").stage["unsaved"]
    for number in range(2 * MOST_SET_ASIDE):
        visitor.upload((f"{number}.qubo", QUBO[1]))
    assert visitor.choose("q.qubo").act("redo").opened.is_edited


@pytest.mark.parametrize(
    "another",
    [
        lambda visitor: visitor.upload(QUBO),
        lambda visitor: visitor.read_as(sense="max"),
        lambda visitor: visitor.act("start", value="adlp"),
    ],
    ids=["the same file", "another direction", "ADLP"],
)
def test_an_edit_of_a_second_copy_stays_on_that_copy(another):
    visitor = Visitor(tab="edit").upload(QUBO).act("step", "flip 1 2")
    first = visitor.opened
    identity = another(visitor).header.model.value
    second = visitor.act("flip 0 1").act("observe 2", state="1").opened
    assert second is not first
    assert (visitor.header.model.value, second.model.evidence, first.model.evidence) == (identity, {2: 1}, {})
    labels = list(visitor.header.model.choices.values())
    assert len(set(labels)) == len(labels)


def test_edited_work_is_never_closed_unasked():
    visitor = Visitor(tab="edit").upload(QUBO).act("flip 0 1")
    edited = visitor.opened
    visitor.export("exploration")
    for number in range(2 * MOST_SET_ASIDE):
        visitor.read_as(sense=("max", "min")[number % 2])
    for number in range(2 * MOST_SET_ASIDE):
        visitor.upload((f"{number}.qubo", QUBO[1]))
    assert "Closed 3.qubo" in visitor.notice
    assert len(visitor.header.model.choices) == len(sample_models.NAMES) + MOST_SET_ASIDE + 2  # this one, and a new one
    assert visitor.choose("q.qubo (edited)").opened is edited


def test_steps_are_kept_when_another_model_is_chosen():
    visitor = Visitor(sample="spin-glass").act("run", "choose ring").upload(TRIANGLE).act("step")
    for number in range(2 * MOST_SET_ASIDE):
        visitor.upload((f"{number}.LG", TRIANGLE[1]))
    assert "Long ring (your run)" not in visitor.header.model.choices.values()
    assert visitor.choose("t.UAI.LG").step.status == "optimal"
    assert visitor.choose("Spin glass (your run)").step.status == "optimal"


def test_a_model_is_closed_on_request_and_can_be_reopened():
    visitor = Visitor(tab="edit").upload(QUBO).upload(TRIANGLE).act("flip 0 1")
    edited, close = visitor.opened, visitor.setting("close").action
    assert visitor.act(close).chosen == "q.qubo"
    reopen = next(each["data-action"] for _, each in Markup(visitor.stage["notice"]).elements if "data-action" in each)
    assert visitor.act(close).chosen == "q.qubo"  # a double click
    assert "t.UAI.LG (closed)" in visitor.act("tab explore").header.model.choices.values()
    assert visitor.act(reopen).opened is edited


def test_a_sample_can_be_chosen_in_a_menu_that_was_drawn_before_it_was_left():
    visitor = Visitor(sample="spin-glass", size=4)
    identity = visitor.header.model.value
    assert visitor.act("choose ring", f"choose {identity}").opened.origin.size == 4
    assert "no longer open" in visitor.act("choose #99").notice


@pytest.fixture
def held_run(monkeypatch):
    """A visitor whose Run is waiting after its first step, and what lets it go on."""
    go_on, has_begun, clock = threading.Event(), threading.Event(), run_controls.time.monotonic
    visitor = Visitor(sample="spin-glass")

    class Time:
        @staticmethod
        def monotonic():
            if len(history.moments) > 1:
                has_begun.set()
                eventually(lambda: go_on.is_set() or history.stopper.request.is_set())
            return clock()

    history = visitor.opened.history
    monkeypatch.setattr(run_controls, "time", Time)
    monkeypatch.setattr(run_controls, "_RUN_SECONDS", 1e6)
    visitor.bench.act("run")
    assert has_begun.wait(60)
    return visitor, go_on


def test_a_refused_upload_is_told_at_once_and_does_not_stop_a_run(held_run):
    visitor, go_on = held_run
    visitor.bench.upload([TRUNCATED])
    eventually(lambda: "cut.uai" in visitor.bench.activity.refusals)
    go_on.set()
    assert visitor.wait().step.status == "optimal"
    assert "cut.uai" in visitor.notice


def test_a_good_upload_ends_a_run_and_gets_a_whole_first_iteration(held_run):
    visitor, _ = held_run
    assert visitor.upload(GLASS).chosen == "glass.UAI.LG"
    assert (visitor.step.status, visitor.step.bound) == (None, Visitor(sample="large-spin-glass").step.bound)


def test_choosing_another_model_drops_waiting_steps_but_no_edit_or_setting(held_run):
    visitor, _ = held_run
    first = visitor.opened
    visitor.bench.act("observe 0", {"state": "1"})
    visitor.bench.act("step")
    visitor.bench.act("option tree", {"value": "dfs"})
    visitor.act("choose ring")
    assert (first.model.evidence, len(first.history.moments), visitor.opened.options.tree) == ({0: 1}, 1, "dfs")


def test_play_does_not_wipe_a_refusal_away():
    visitor = Visitor(sample="large-spin-glass").upload(TRUNCATED)
    assert visitor.act("step", by_play="yes").refused
    assert not visitor.act("step").refused


def test_a_first_iteration_that_was_cut_short_is_taken_again_on_return():
    visitor = Visitor()
    visitor.bench.open_model("Large", lambda: sample_models.build("spin-glass", size=60))
    eventually(lambda: "sweep" in visitor.bench.activity.progress[0])
    assert visitor.act("stop").step.status == "interrupted"
    assert "which was stopped early" in visitor.act("tab compare").text("summary")
    assert visitor.act("choose ring").choose("Large").step.status is None


def test_a_tab_that_was_given_up_does_whole_work_when_it_is_back():
    saved = Visitor(sample="spin-glass", step=3).export("exploration")
    visitor = Visitor()
    visitor.bench.abandon()
    visitor.bench.resume()
    assert visitor.upload(GLASS).step.status is None
    assert visitor.upload(("mine.exploration", saved)).step.iteration == 3


def test_no_silence_cuts_an_upload_short(shared, monkeypatch):
    visitor, clock = Visitor(), time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: clock() + 1000)
    path = shared / "benchmarks" / "Grids_11.uai.xz"
    assert visitor.upload((path.name, path.read_bytes())).step.bound == pytest.approx(480.8985, abs=1e-4)


def test_the_first_look_at_a_model_offers_no_export_of_the_one_before(monkeypatch):
    visitor, go_on, draw = Visitor(), threading.Event(), painter.Painter.show_first_look
    monkeypatch.setattr(watching, "_FIRST_LOOK_AFTER_SECONDS", 0)
    monkeypatch.setattr(painter.Painter, "show_first_look", lambda *given: (draw(*given), go_on.wait(60)))
    visitor.bench.open_model("Large", lambda: sample_models.build("spin-glass", size=30))
    eventually(lambda: "Large is still being opened" in visitor.header.about_exports)
    assert visitor.bench.export("exploration") is None
    go_on.set()
    assert visitor.wait().export("exploration")
