"""The live stage in a real JupyterLab. The tests share one notebook, and each makes the explorations that it needs."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

import sample_models
from solver import check
from tests.explorer.test_threads import eventually
from tests.explorer.visitor import Visitor

pytest.importorskip("jupyterlab", reason="JupyterLab is not installed")

from tests.browser.lab_driver import Notebook, jupyter_lab

pytestmark = pytest.mark.xdist_group("lab")
FIRST, AGAIN, OTHER = range(3)
CELLS = [
    "import sample_models\nfrom explorer import Exploration\n"
    "first = Exploration(sample_models.build(sample), title='First')\nfirst",
    "first",
    "other = Exploration(sample_models.build('triangle'))\nother",
]
LONG_STEP = "import time; first._opened.step = lambda: time.sleep(60)"
START_A_STEP = """() => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    window.stepping = kernel.requestExecute({ code: "first.step()", stop_on_error: false }).done;
}"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with jupyter_lab(folder) as (address, token):
        notebook = Notebook(browser, address, token, folder / "lecture.ipynb", CELLS)
        yield notebook
        notebook.context.close()
    assert notebook.problems == []


def shown(lab, sample, *cells):
    lab.command("notebook:clear-all-cell-outputs")
    expect(lab.page.locator(".jp-Notebook iframe")).to_have_count(0)
    lab.python(f"sample = {sample!r}")
    for cell in (FIRST, *cells):
        lab.run(cell)
        lab.view(cell)
    return lab.view(FIRST)


def expect_iteration(view, words):
    expect(view.locator("[data-part=iteration]")).to_have_text(f"Iteration {words}")


def test_clicks_keys_and_python_move_one_run_in_all_its_views_and_no_other(lab):
    first = shown(lab, "spin-glass", AGAIN, OTHER)
    expect(first.locator("[data-figure=graph] .js-line").first).to_be_attached()
    expect(lab.page.get_by_text("This is a still picture").first).to_be_hidden()
    lab.press(FIRST, "Step")
    bound = float(first.locator("[data-reading=bound]").inner_text())
    assert float(lab.python("print(first.bound)")) == pytest.approx(bound, abs=1e-3)

    lab.python("first.step()")
    expect_iteration(first, "2")
    lab.page.keyboard.press("b")  # to JupyterLab, that is a new cell
    expect_iteration(lab.view(FIRST), "1 of 2")
    expect_iteration(lab.view(AGAIN), "1 of 2")
    expect_iteration(lab.view(OTHER), "0")
    assert lab.python("print(len(first.steps), len(other.steps))") == "2 1"
    expect(lab.page.locator(".jp-Notebook .jp-Cell")).to_have_count(len(CELLS))

    lab.cell(AGAIN).locator(".cm-content").click()
    lab.page.keyboard.type(" # steps")  # to the stage, S is a step
    assert lab.python("print(len(first.steps))") == "2"
    assert lab.page.evaluate("[typeof Plotly, typeof Stage]") == ["undefined", "undefined"]


def test_edits_settings_exports_links_and_the_theme(lab):
    view = shown(lab, "triangle")
    view.get_by_role("button", name="Export").click()
    with lab.page.expect_download() as caught:
        view.get_by_role("button", name="Proof of").click()
    assert check(sample_models.build("triangle"), Path(caught.value.path())).bound == pytest.approx(3)
    view.get_by_role("combobox", name="Method").select_option("triplet")
    lab.press(FIRST, "Edit", "tab")
    lab.press(FIRST, "Add a variable")
    assert lab.python("print(first.model.variable_count, first.options.method)") == "4 triplet"

    lab.press(FIRST, "Copy link")
    link = urlsplit(view.get_by_label("The link").input_value())
    assert link.netloc == "localhost:8501"
    assert Visitor(**dict(parse_qsl(link.query))).opened.model.variable_count == 4

    lab.command("apputils:change-theme", theme="JupyterLab Dark")
    expect(view.locator(".stage")).to_have_class(re.compile(r"\bdark\b"))


def test_a_long_call_shows_its_progress_until_it_is_interrupted_and_a_moved_cell_stays_live(lab):
    view = shown(lab, "triangle")
    lab.python(LONG_STEP)
    lab.page.evaluate(START_A_STEP)
    expect(view.locator("[data-part=progress]")).to_contain_text("Python is working")
    expect(view.get_by_role("button", name="Stop")).to_be_hidden()
    lab.command("notebook:interrupt-kernel")
    assert lab.page.evaluate("stepping.then((reply) => reply.content.ename)") == "KeyboardInterrupt"
    assert lab.python("del first._opened.step; print(first.step().status)") == "optimal"

    lab.command("notebook:move-cell-down")
    expect_iteration(lab.press(FIRST + 1, "Back"), "0 of 1")
    lab.command("notebook:move-cell-up")
    lab.view(FIRST)


def test_a_reload_keeps_it_live_and_a_saved_notebook_is_small_and_shows_a_picture(lab):
    shown(lab, "magnets")
    lab.press(FIRST, "Step")
    lab.page.keyboard.press("Control+s")
    eventually(lambda: "This is a still picture" in lab.path.read_text())
    assert lab.path.stat().st_size < 60_000
    lab.page.reload()
    expect_iteration(lab.view(FIRST), "1")

    picture = lab.cell(FIRST).get_by_role("img", name="The model's graph")
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(picture).to_be_visible()
    expect(lab.cell(FIRST).locator("iframe")).to_be_hidden()
    lab.page.reload()
    expect(picture).to_be_visible(timeout=120_000)
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
