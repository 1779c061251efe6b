"""The Export menu: each file is of what is on show, can be stopped, and reaches only its own tab."""

import base64
import gc
import re
import secrets
import threading
import weakref

import pytest

from explorer.hosts.streamlit import downloads, seats
from explorer.workbench import exports
from solver import InputError, check
from solver.model.uai_text import write_uai
from solver.support.stopping import Stopper
from tests.explorer.test_threads import eventually
from tests.explorer.visitor import Visitor


def seated(**link):
    seat = seats.create()
    seats.connect(seat)
    return seat, Visitor(seat.bench, **link)


def get(seat, export, has_left=lambda: False):
    """The file's bytes, or how it ended. It asks as the browser does, and gets every reply twice."""
    wanted, contents = {"id": secrets.token_hex(), "export": export, "received": 0}, b""
    while True:
        eventually(lambda: has_left() or seat.downloads.answer(seat.bench, [wanted]))
        if has_left():
            return seat.downloads.answer(seat.bench, []) or "stopped"
        news = seat.downloads.answer(seat.bench, [wanted])
        if "ending" in news:
            return news["ending"]
        contents += base64.b64decode(news["piece"])
        wanted["received"] = len(contents)
        if len(contents) == news["size"]:
            return contents


def test_each_tab_gets_its_own_work_as_it_is_now_in_any_number_of_pieces(monkeypatch):
    monkeypatch.setattr(downloads, "_PIECE_BYTES", 50)
    (first_seat, first), (second_seat, second) = seated(sample="triangle"), seated(sample="ring")
    assert get(first_seat, "model").decode() == write_uai(first.opened.model)
    assert get(second_seat, "model").decode() == write_uai(second.opened.model)

    rows = get(first_seat, "trace").count(b"\n")
    first.act("step")
    assert get(first_seat, "trace").count(b"\n") == rows + 1


def test_only_saving_the_exploration_counts_as_saving():
    visitor = Visitor().act("step", "back").act("step", c_index=0)
    visitor.export("trace")
    assert visitor.stage["unsaved"]
    visitor.export("exploration")
    assert not visitor.stage["unsaved"]


def test_a_file_that_is_not_in_the_menu_fails():
    seat, _ = seated(sample="triangle")
    assert get(seat, "made-up") == "failed"


@pytest.mark.parametrize(("error", "words"), [(InputError("Too large."), "Too large."), (MemoryError(), "memory")])
def test_a_file_that_cannot_be_made_is_explained_on_the_stage(monkeypatch, error, words):
    def fail(*_):
        raise error

    monkeypatch.setattr(exports, "write_proof", fail)
    seat, visitor = seated(sample="triangle")
    assert get(seat, "proof") == "failed"
    assert words in visitor.wait().notice
    assert visitor.act("step").step.iteration == 1


@pytest.mark.parametrize("ending", ["stop", "the request ends", "the tab is gone", "the server exits"])
def test_a_long_export_shows_its_progress_and_can_be_ended(monkeypatch, ending):
    seat, visitor = seated(sample="triangle")
    begun, ended, progress = threading.Event(), threading.Event(), []
    end = {"stop": lambda: seat.bench.act("stop"), "the tab is gone": seat.bench.abandon}
    end |= {"the server exits": seats.abandon_all, "the request ends": lambda: None}

    def write_for_ever(_problem, _moment, stop):
        eventually(lambda: seat.bench.activity.progress)
        progress.append(seat.bench.activity.progress[0])
        begun.set()
        end[ending]()
        try:
            while not ended.wait(0.005):
                Stopper(stop).check()
        finally:
            ended.set()

    monkeypatch.setattr(exports, "write_proof", write_for_ever)
    response = get(seat, "proof", lambda: ending == "the request ends" and begun.is_set())
    assert response == "stopped"
    assert ended.wait(30)
    assert progress == ["Writing triangle-example-1.proof"]
    assert visitor.wait().bench.activity.progress is None


@pytest.mark.parametrize("name", ["proof", "page"])
def test_the_slow_files_look_for_a_stop(name):
    visitor, stop = Visitor(sample="spin-glass", step=3), threading.Event()
    stop.set()
    with pytest.raises(Exception, match="interrupted"):
        visitor.header.exports[name].make(stop)


def test_a_tab_is_kept_while_connected_and_released_some_time_after(monkeypatch):
    monkeypatch.setattr(seats, "_GRACE_SECONDS", 0.01)
    monkeypatch.setattr(seats, "_KEPT_SECONDS", 0.01)
    (linked, visitor), (edited, editor) = seated(sample="triangle"), seated(sample="triangle", tab="edit")
    editor.act("flip 0 1")
    token, bench = linked.token, weakref.ref(linked.bench)
    assert seats.find(token) is linked
    seats.disconnect(linked)
    seats.disconnect(edited)
    del linked, visitor
    eventually(lambda: (gc.collect(), bench())[1] is None)
    assert seats.find(token) is None
    assert seats.find(edited.token) is edited


def test_on_compare_the_assignment_and_the_proof_are_of_the_best_run_on_show():
    visitor = Visitor(sample="large-spin-glass", tab="compare").act("finish")
    model, explored = visitor.opened.model, visitor.step
    proved = next(run.steps[-1] for run in visitor.opened.comparison.runs if run.steps[-1].status == "optimal")
    assert proved.value > explored.value + 1

    states = list(map(int, visitor.export("assignment").split()[2:]))
    assert model.value(states) == proved.value
    assert check(model, visitor.export("proof")).status == "optimal"
    assert re.fullmatch(r"Best assignment of run [BC] \(MPE\)", visitor.header.exports["assignment"].label)
    assert visitor.header.exports["trace"].label == "Trace of Explore's run (CSV)"

    for action in ("reset", "tab explore"):
        assert model.value(list(map(int, visitor.act(action).export("assignment").split()[2:]))) == explored.value
