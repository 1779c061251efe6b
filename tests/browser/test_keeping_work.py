"""Reloads, restarts, double clicks and uploads under load: the work stays, or the page says what is gone."""

import contextlib
import lzma
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import sample_models
from solver.model.uai_text import write_uai
from tests.browser.driver import server
from tests.browser.measure import poll_bytes
from tests.browser.test_crossed_messages import iteration, last_message_delayed, tapped
from tests.explorer.test_choosing import QUBO, TRUNCATED
from tests.explorer.test_own_links import too_large
from tests.explorer.test_threads import eventually

# The proof never ends by itself. A file tells the test that it has begun, and goes when it has been stopped.
WITH_AN_ENDLESS_PROOF = """
import os, pathlib, sys, time
from explorer.workbench import exports
from solver.support.stopping import Stopper

def write_for_ever(problem, moment, stop):
    (sign := pathlib.Path(os.environ["SIGN"])).touch()
    try:
        while True:
            Stopper(stop).check()
            time.sleep(0.01)
    finally:
        sign.unlink()

exports.write_proof = write_for_ever
from explorer.cli import main
sys.exit(main())
"""


def written(folder, name, data):
    (folder / name).write_bytes(data)
    return folder / name


@pytest.fixture
def glass(tmp_path):
    return written(tmp_path, "glass.UAI.LG", write_uai(sample_models.build("spin-glass")).encode())


def select_an_edge(tab):
    tab.page.locator(".handle.table").first.click()
    tab.settle()


def test_a_reload_brings_back_the_work_and_its_undo(visit, glass):
    tab = visit()
    tab.upload(glass)
    tab.press("Step")
    unedited = tab.reading("bound")
    tab.open_tab("Edit")
    select_an_edge(tab)
    tab.press("Flip")
    picture, bound = tab.drawn(), tab.reading("bound")
    tab.reload()
    expect(tab.chosen).to_have_value("glass.UAI.LG (edited)")
    assert (tab.drawn(), tab.reading("bound")) == (picture, bound)
    tab.key("Control+z")
    assert tab.reading("bound") == unedited


def test_a_link_followed_in_the_same_tab_opens_and_sets_the_work_aside(visit, address, glass):
    tab = visit()
    tab.upload(glass)
    tab.page.goto(address + "?sample=ring&step=1")
    tab.settle()
    expect(tab.chosen).to_have_value("Long ring")
    tab.choose("Model", "glass.UAI.LG")
    assert iteration(tab) == "Iteration 0"


def test_a_duplicated_tab_has_work_of_its_own(visit):
    tab = visit("?sample=spin-glass")
    with tab.context.expect_page() as opened:  # it gets a copy of the tab's storage
        tab.page.evaluate("window.open(location.href)")
    twin = opened.value
    twin.wait_for_selector(".stage[data-tab][aria-busy=false]")
    token = "frustratedCycles.memory.work.token"
    assert twin.evaluate(token) != tab.page.evaluate(token)
    twin.close()


def test_after_a_restart_the_page_says_at_once_what_is_gone(visit, glass, tmp_path):
    too_large().save(tmp_path / "chain.toml")
    with server() as (address, _):
        tab = visit(at=address)
        tab.upload(tmp_path / "chain.toml")
        tab.upload(glass)
        tab.press("Step")
    expect(tab.page.locator("[data-part=connection]")).to_contain_text("this is gone, unless you saved it: chain")
    with server(port=urlsplit(address).port):
        gone = tab.page.get_by_role("alert").filter(has_text="The server was restarted")
        expect(gone).to_contain_text("Gone, unless you saved it: chain.toml.", timeout=90_000)
        expect(tab.chosen).to_have_value("glass.UAI.LG")  # the address holds it
        assert iteration(tab) == "Iteration 1"
        tab.problems.clear()  # the attempts to connect
        assert tab.download("Save the exploration").suggested_filename == "glass.exploration"
        tab.context.close()


@pytest.mark.parametrize("pause", [0, 400])
def test_a_double_click_removes_one_variable(visit, pause):
    """The second click comes before the reply to the first, or after it."""
    tab = visit("?sample=ring&size=8&tab=edit")
    tab.page.locator(".handle.variable").first.click()
    tab.settle()
    tab.page.get_by_role("button", name="Remove").hover()
    for count in (1, 2):
        tab.page.mouse.down(click_count=count)
        tab.page.mouse.up(click_count=count)
        tab.page.wait_for_timeout(pause)
    tab.settle()
    assert len(tab.figure()[0]["variables"]["x"]) == 7
    tab.page.get_by_role("button", name="Add a variable").dblclick()
    tab.settle()
    assert len(tab.figure()[0]["variables"]["x"]) in (8, 9)


def test_a_double_click_on_step_takes_two(visit):
    tab = visit("?sample=large-spin-glass")
    tab.page.get_by_role("button", name="Step", exact=True).dblclick()
    tab.settle()
    assert iteration(tab) == "Iteration 2"


def test_edits_stay_on_the_second_copy_of_a_file(visit, tmp_path):
    path = written(tmp_path, *QUBO)
    tab = tapped(visit("?tab=edit"))
    tab.upload(path)
    tab.upload(path)
    expect(tab.chosen).to_have_value("q.qubo (copy 2)")
    select_an_edge(tab)
    with last_message_delayed(tab):
        tab.press("Flip")
    expect(tab.chosen).to_have_value("q.qubo (copy 2, edited)")

    tab.page.get_by_role("button", name="Settings").click()
    tab.press("Change how the file is read")
    tab.page.get_by_role("heading", name="q.qubo").click()
    tab.after_redraw(lambda: tab.page.get_by_label("Direction").select_option("max"))
    tab.press("Open the model")
    select_an_edge(tab)
    with last_message_delayed(tab):
        tab.press("Flip")
    expect(tab.chosen).to_have_value("q.qubo (copy 3, maximised, edited)")
    tab.choose("Model", "q.qubo (copy 2, edited)")
    expect(tab.page.get_by_role("button", name="Undo")).to_be_enabled()


def test_a_late_message_that_names_an_upload_again_changes_nothing(visit, glass):
    tab = visit("?sample=triangle")
    tab.page.evaluate("""() => {
        const send = WebSocket.prototype.send;
        window.again = [];
        WebSocket.prototype.send = function (message) {
            const copy = message.slice();
            const text = new TextDecoder().decode(copy);
            if (text.includes("glass.UAI.LG") && text.includes("upload-")) again.push(() => send.call(this, copy));
            send.call(this, copy);
        };
    }""")
    tab.upload(glass)
    tab.press("Step")
    assert tab.page.evaluate("again.map((send) => send()).length") > 0
    tab.press("Step")
    assert iteration(tab) == "Iteration 2"
    expect(tab.chosen).to_have_value("glass.UAI.LG")


@contextlib.contextmanager
def busy_machine(processes=3):
    spinning = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(processes)]
    try:
        yield
    finally:
        for process in spinning:
            process.kill()
            process.wait()


def test_a_truncated_upload_just_after_step_on_a_busy_machine(visit, shared, tmp_path):
    protein = shared / "benchmarks" / "pdb1kwh.uai.xz"
    start = lzma.decompress(protein.read_bytes())[:200_000]
    tab = visit("?sample=triangle")
    tab.upload(protein)
    with busy_machine():
        for attempt in range(6):
            tab.page.get_by_role("button", name="Step", exact=True).click()
            tab.page.wait_for_timeout(40 * attempt)
            tab.page.locator("input[type=file]").set_input_files(written(tmp_path, f"cut{attempt}.uai", start))
            expect(tab.page.get_by_role("alert").first).to_contain_text(f"cut{attempt}.uai", timeout=120_000)
            tab.settle()
            assert iteration(tab) == "Iteration 1"
            tab.press("Back")
    expect(tab.page.get_by_test_id("stException")).to_have_count(0)
    expect(tab.chosen).to_have_value(protein.name)


def upload_and_await_a_new_box(tab, path):
    """A refusal can be shown before the box is new. Unlike a person, a test could then give the old box a file."""
    box = tab.page.locator("input[type=file]").element_handle()
    box.set_input_files(path)
    tab.page.wait_for_function("(box) => !box.isConnected", arg=box, timeout=120_000)


def test_uploads_while_it_plays_on_a_busy_machine(visit, glass, tmp_path):
    tab = visit("?sample=spin-glass&size=20")
    tab.page.get_by_role("button", name="Play").click()
    with busy_machine():
        for attempt in range(3):
            upload_and_await_a_new_box(tab, written(tmp_path, f"cut{attempt}.uai", TRUNCATED[1]))
            expect(tab.page.get_by_role("alert").filter(has_text=f"cut{attempt}.uai")).to_be_visible(timeout=120_000)
        expect(tab.page.get_by_role("button", name="Pause")).to_be_visible()
        tab.page.locator("input[type=file]").set_input_files(glass)
        expect(tab.chosen).to_have_value(glass.name, timeout=120_000)
    tab.settle()
    assert iteration(tab) == "Iteration 0"


def test_a_proofs_export_ends_with_stop_with_its_tab_and_with_ctrl_c(visit, tmp_path):
    sign = tmp_path / "proving"

    def proving_tab():
        tab = visit("?sample=triangle", at=address)
        tab.export_link("Proof of").click()
        eventually(sign.exists)
        return tab

    with server(command=(sys.executable, "-c", WITH_AN_ENDLESS_PROOF), SIGN=str(sign)) as (address, process):
        tab = proving_tab()
        tab.page.get_by_role("button", name="Stop").click()
        eventually(lambda: not sign.exists())
        expect(tab.page.get_by_role("button", name="Stop")).to_be_hidden()
        tab.context.close()

        proving_tab().context.close()
        eventually(lambda: not sign.exists())

        tab = proving_tab()
        process.send_signal(signal.SIGINT)
        process.wait(30)
        tab.context.close()
        tab.problems.clear()  # the lost connection


def test_a_poll_carries_no_script(browser, address):
    assert 0 < max(poll_bytes(browser, address)) < 5000


def test_back_from_one_link_to_another_shows_the_earlier_one(visit):
    tab = visit("?sample=ring&step=1")
    tab.page.goto(tab.page.url.partition("?")[0] + "?sample=triangle")
    expect(tab.chosen).to_have_value("Triangle (Example 1)")
    tab.page.go_back()
    expect(tab.chosen).to_have_value("Long ring")
    expect(tab.page.locator("[data-part=iteration]")).to_have_text("Iteration 1")
