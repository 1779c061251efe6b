import http.client
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import explorer
import sample_models
from explorer import Exploration
from tests.browser.driver import server


def test_it_answers_only_to_loopback_names(address):
    for host, status in (("localhost", 200), ("attacker.example", 400)):
        connection = http.client.HTTPConnection("127.0.0.1", urlsplit(address).port, timeout=30)
        connection.request("GET", "/", headers={"Host": host})
        assert connection.getresponse().status == status
        connection.close()


@pytest.mark.parametrize("fault", ["missing.uai", "in use"])
def test_bad_arguments_are_one_message(fault):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        words = [sys.executable, "-m", "explorer", "--headless", "--port", str(taken.getsockname()[1])]
        ended = subprocess.run(words + [fault] * fault.endswith(".uai"), capture_output=True, text=True, timeout=120)
    assert ended.returncode == 2
    assert fault in ended.stderr
    assert len(ended.stderr.splitlines()) == 1


def test_it_works_from_a_read_only_installation(visit, tmp_path):
    exploration = Exploration(sample_models.build("ring"), title="From the command line")
    exploration.save(tmp_path / "run.exploration")
    site = tmp_path / "site"
    for package in ("explorer", "sample_models", "solver"):
        shutil.copytree(Path(explorer.__file__).parents[1] / package, site / package, ignore=lambda *_: ["__pycache__"])
    # Permissions do not stop root, so a file stands wherever a cache's folder would be made.
    for marker in list(site.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    files = sorted(site.rglob("*"))
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), os.devnull)
    settings = {"PYTHONPATH": str(site), **nowhere}
    with server(tmp_path / "run.exploration", **settings) as (address, _):
        tab = visit(at=address)
        tab.press("Step")
        assert tab.reading("bound") == pytest.approx(exploration.step().bound, abs=1e-4)
        tab.context.close()
    assert sorted(site.rglob("*")) == files


def test_a_reload_does_not_fetch_plotly_again(visit):
    tab = visit("?sample=triangle")
    tab.reload()
    loads = "performance.getEntriesByType('resource').filter((each) => each.name.includes('plotly.min.js'))"
    assert tab.page.evaluate(f"{loads}.map((each) => each.transferSize)") == [0]
