"""`explore(model)`: the page on a model from Python, and each way in which it ends."""

import os
import signal
import socket
import subprocess
import sys
import webbrowser
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import sample_models
from explorer import explore
from solver import InputError, Model, Options
from tests.browser.test_hosted import is_listening
from tests.explorer.test_threads import eventually

SCRIPT = """
import sample_models, sys
from explorer import explore
page = explore(sample_models.build("triangle"), headless=True, port=int(sys.argv[1]))
print("went on", page)
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def test_it_opens_a_browser_on_a_model_that_no_link_could_hold(visit, monkeypatch):
    unaries = np.random.default_rng(0).normal(size=(2000, 4))
    model = Model.from_tables({(variable,): table for variable, table in enumerate(unaries)})
    monkeypatch.setattr(webbrowser, "open", (opened := []).append)
    with explore(model, Options(method="triplet"), title="Mine", port=free_port(), block=False) as page:
        assert opened == [page.address]
        assert page.address in page._repr_html_()
        tab = visit(at=f"{page.address}/")
        expect(tab.chosen).to_have_value("Mine")
        expect(tab.page.get_by_role("combobox", name="Method")).to_have_value("triplet")
        assert tab.reading("bound") == pytest.approx(unaries.max(axis=1).sum(), abs=0.01)
        tab.context.close()
    assert not is_listening(urlsplit(page.address).port)
    page.close()
    assert repr(page).endswith("closed>")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_script_waits_until_ctrl_c_and_its_server_never_outlives_it(ending, tmp_path):
    port = free_port()
    words = [sys.executable, "-c", SCRIPT, str(port)]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as script:
        try:
            assert script.stdout.readline() == f"The explorer is at http://localhost:{port} (Ctrl-C stops it).\n"
            assert is_listening(port)
        finally:
            os.kill(script.pid, ending)
        assert ("went on" in script.stdout.read()) == (ending == signal.SIGINT)
    eventually(lambda: not is_listening(port))


def test_bad_arguments_are_refused_before_anything_starts():
    model = sample_models.build("triangle")
    with pytest.raises(InputError, match="a Model, from load"):
        explore("model.uai")
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        explore(model, port=taken.getsockname()[1])
