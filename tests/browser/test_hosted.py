"""The page as others host it: started by `streamlit run`, in a frame, under a path, and behind a proxy."""

import base64
import contextlib
import http.client
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import explorer
import sample_models
from explorer import Exploration
from explorer.cli import main
from explorer.drawing import style
from explorer.views.assets import plotly_script
from solver import check, load
from tests.browser import proxy
from tests.browser.driver import server
from tests.explorer.test_threads import eventually

ROOT = Path(explorer.__file__).parents[1]
# To our page, Community Cloud's is this: a frame that gets the query and a button, and tells its query.
CLOUD = """<!doctype html><link rel="icon" href="data:,"><body style="margin: 0">
<iframe style="display: block; border: 0; width: 100vw; height: 100vh" allow="clipboard-write"
  sandbox="allow-forms allow-modals allow-popups allow-same-origin allow-scripts allow-downloads"></iframe>
<script>
  document.querySelector("iframe").src = "/~/+/" + location.search;
  onmessage = ({ data, source }) => {
    if (data.type === "SET_QUERY_PARAM") history.replaceState(null, "", data.queryParams || "?");
    const items = [{ key: "fork", label: "Fork", borderless: true }];
    if (data.type === "GUEST_READY") source.postMessage({ stCommVersion: 1, type: "SET_TOOLBAR_ITEMS", items }, "*");
  };
</script>"""

HOSTS_SETTINGS = f"""
server = {{ maxUploadSize = 1, baseUrlPath = "~/+" }}
client = {{ allowedOrigins = ["http://{proxy.NAME}:*"] }}
"""


def is_listening(port):
    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True
    return False


@pytest.fixture(scope="module")
def hosted(browser, tmp_path_factory):
    """The port of a clone that is not installed, started from a folder whose configuration limits uploads."""
    clone, folder = tmp_path_factory.mktemp("clone"), tmp_path_factory.mktemp("elsewhere")
    for package in ("explorer", "sample_models", "solver"):
        shutil.copytree(ROOT / package, clone / package)
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit" / "config.toml").write_text(HOSTS_SETTINGS)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # With -S, Python finds the libraries but not the project, whose installation is a .pth file among them.
    words = [sys.executable, "-S", "-m", "streamlit", "run", clone / "explorer" / "app.py", f"--server.port={port}"]
    words += ["--server.address=127.0.0.1", "--server.headless=true", "--runner.fastReruns=true"]  # as Cloud has it
    libraries = {"PYTHONPATH": sysconfig.get_path("purelib"), "NUMBA_DISABLE_JIT": "1"}
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(words, cwd=folder, env=os.environ | libraries, stdout=log, stderr=log)
    try:
        eventually(lambda: is_listening(port))
        yield port
    finally:
        process.terminate()
        process.wait(20)
    assert "Traceback" not in (folder / "log").read_text()


def test_streamlit_run_gives_figures_the_theme_and_every_export(visit, hosted):
    tab = visit("?sample=triangle", at=f"http://127.0.0.1:{hosted}/~/+/", dark=True)
    assert tab.drawn()
    paper = tuple(bytes.fromhex(style.DARK[style.PAPER][1:]))
    expect(tab.page.locator(".stApp")).to_have_css("background-color", f"rgb{paper}")
    tab.press("Step")
    tab.export_link("Model (UAI)").wait_for()
    labels = tab.page.locator('a[href^="#export-"]:visible').all_inner_texts()
    downloads = [tab.download(label.strip()) for label in labels]
    files = {each.suggested_filename.partition(".")[2].lower(): Path(each.path()) for each in downloads}
    assert len(downloads) == 8
    assert check(sample_models.build("triangle"), files["proof"]).status == "optimal"
    assert Exploration.open(files["exploration"]).steps[-1].status == "optimal"
    page = files["html"].read_bytes()  # it comes in several pieces
    assert plotly_script().read_bytes() in page
    assert page.endswith(b"</html>")


def test_the_hosts_upload_limit_holds_and_is_named(visit, hosted, tmp_path):
    tab = visit("?sample=triangle", at=f"http://127.0.0.1:{hosted}/~/+/")
    (tmp_path / "large.uai").write_bytes(b"MARKOV 1 2 1 1 0 2 1 2" + b" " * 1_500_000)
    (tmp_path / "small.uai").write_bytes(b"MARKOV 1 2 1 1 0 2 1 2" + b" " * 500_000)
    tab.page.locator("input[type=file]").set_input_files(tmp_path / "large.uai")
    expect(tab.page.locator("[data-part=notice]")).to_contain_text("large.uai is over this server's limit of 1 MB")
    # What a proxy with a lower limit would answer.
    tab.page.route("**/upload_file/**", lambda route: route.fulfill(status=413), times=1)
    tab.page.locator("input[type=file]").set_input_files(tmp_path / "small.uai")
    expect(tab.page.locator("[data-part=notice]")).to_contain_text("The upload did not arrive")
    assert all("413" in each for each in tab.problems)
    tab.problems.clear()
    expect(tab.page.get_by_text("small.uai")).to_have_count(0)
    tab.upload(tmp_path / "small.uai")
    expect(tab.chosen).to_have_value("small.uai")


def test_in_a_frame_it_follows_links_and_needs_no_route_of_its_own(browser, hosted, tmp_path):
    paths = []
    with (
        proxy.proxy(hosted, "/~/+/", strips_prefix=False, front_page=CLOUD, paths=paths) as address,
        browser.new_context(viewport={"width": 1440, "height": 900}) as context,
    ):
        page = context.new_page()
        page.goto(f"{address}/?sample=spin-glass")
        frame = page.frame_locator("iframe")
        expect(frame.locator("[data-figure=graph] .js-line").first).to_be_attached()
        for _ in range(3):  # with no pause, so that runs of the page overtake each other
            frame.get_by_role("button", name="Step", exact=True).dispatch_event("click")
        expect(frame.locator(".stage")).to_have_attribute("aria-busy", "false")
        expect(frame.locator("[data-part=iteration]")).to_have_text("Iteration 3")
        expect(page).to_have_url(f"{address}/{page.frames[1].evaluate('location.search')}")
        assert "step=3" in page.url
        frame.get_by_role("button", name="Fork").click()
        frame.get_by_role("button", name="Export").click()  # neither covers the other
        page.keyboard.press("Escape")

        chain = "MARKOV 3000 " + "2 " * 3000 + "3000 " + " ".join(f"1 {at}" for at in range(3000))
        numbers = (int.from_bytes(os.urandom(4)) + 1 for _ in range(3000))  # so that no link can hold it
        (tmp_path / "long.uai").write_text(chain + " " + " ".join(f"2 1 {number}" for number in numbers))
        frame.locator("input[type=file]").set_input_files(tmp_path / "long.uai")
        expect(frame.get_by_role("combobox", name="Model")).to_have_value("long.uai", timeout=120_000)
        frame.get_by_role("button", name="Copy link").click()
        with page.expect_download() as caught:
            frame.get_by_role("link", name="Download the file").click()
        assert Exploration.open(caught.value.path()).model.states.size == load(tmp_path / "long.uai").variable_count
    assert {urlsplit(path).path.split("/")[0] for path in paths} <= {
        "",
        "_stcore",
        "static",
        "component",
        "favicon.png",
    }


def test_the_configured_colours_are_those_of_the_figures():
    theme = tomllib.loads((ROOT / "explorer" / ".streamlit" / "config.toml").read_text())["theme"]
    assert list(theme["light"].values()) == [style.AGREE, style.PAPER, style.WASH, style.INK]
    assert theme["dark"] == {name: style.DARK[colour] for name, colour in theme["light"].items()}


@pytest.fixture(scope="module")
def behind_a_proxy(browser):
    """The port of our own command."""
    named = f"https://{proxy.NAME.upper()}:8000/user/ada/"
    with server("--allow-host", named, STREAMLIT_SERVER_MAX_UPLOAD_SIZE="2") as (address, _):
        yield urlsplit(address).port


@pytest.mark.parametrize("rewrites_host", [False, True])
def test_a_named_proxy_shows_the_whole_page_under_its_path(visit, behind_a_proxy, rewrites_host, tmp_path):
    prefix = "/user/ada/proxy/8501/"
    with proxy.proxy(behind_a_proxy, prefix, rewrites_host=rewrites_host) as address:
        tab = visit("?sample=triangle", at=address + prefix)
        assert tab.drawn()
        tab.press("Copy link")
        assert tab.page.get_by_label("The link").input_value().startswith(f"{address}{prefix}?")
        shutil.copy(tab.download("Model (UAI)").path(), tmp_path / "again.UAI.LG")
        tab.upload(tmp_path / "again.UAI.LG")
        assert tab.reading("bound") == 3
        (tmp_path / "large.uai").write_bytes(b" " * 2_500_000)
        tab.page.locator("input[type=file]").set_input_files(tmp_path / "large.uai")
        expect(tab.page.locator("[data-part=notice]")).to_contain_text("limit of 2 MB")
        tab.context.close()


@pytest.mark.parametrize(
    ("host", "is_allowed"),
    [
        (proxy.NAME, True),
        ("localhost:1", True),
        (f"other.{proxy.NAME}", False),
        ("other.localhost", False),
        ("[", False),
    ],
)
def test_other_names_are_still_refused_for_pages_and_websockets(behind_a_proxy, host, is_allowed):
    def ask(path, **headers):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", behind_a_proxy, timeout=30)) as connection:
            connection.request("GET", path, headers={"Host": host, **headers})
            return connection.getresponse().status

    handshake = {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": base64.b64encode(bytes(16)).decode()}
    statuses = ask("/"), ask("/_stcore/stream", Connection="Upgrade", Upgrade="websocket", **handshake)
    assert statuses == ((200, 101) if is_allowed else (400, 403))


@pytest.mark.parametrize("name", ["*", "*.example.org", "", "two names"])
def test_only_a_name_can_be_allowed(name, capsys):
    assert main(["--headless", "--allow-host", name]) == 2
    assert "--allow-host takes one host's name" in capsys.readouterr().err
