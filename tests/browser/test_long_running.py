"""A server that is configured by its user, outlives a Streamlit release, and takes many uploads."""

import contextlib
import http.client
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from tests.browser.driver import server

WITHOUT_OPTIONS = """
import sys
from explorer.hosts.streamlit import server
known = server._settings
server._settings = lambda *place: known(*place) | {"runner.droppedOption": False, "logger.droppedToo": True}
from explorer.cli import main
sys.exit(main())
"""


@contextlib.contextmanager
def announced_address(folder, *arguments, program=("-m", "explorer")):
    """Starts the page in a folder, and yields the address that it prints."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    words = [sys.executable, *program, "--headless", "--port", str(port), *arguments]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("The explorer is at "), line
            yield line.split()[4]
        finally:
            process.terminate()


def get(address, path, **headers):
    place = urlsplit(address)
    with contextlib.closing(http.client.HTTPConnection(place.hostname, place.port, timeout=30)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_the_printed_address_follows_the_users_base_path(visit, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text('[server]\nbaseUrlPath = "/course/week3"\n')
    with announced_address(tmp_path) as address:
        assert re.fullmatch(r"http://localhost:\d+/course/week3/", address)
        tab = visit("?sample=ring", at=address)
        assert tab.drawn()
        assert tab.download("Model (UAI)").suggested_filename == "long-ring.UAI.LG"
        tab.context.close()


def test_the_printed_address_brackets_ipv6(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    with announced_address(tmp_path, "--host", "::1") as address:
        assert re.fullmatch(r"http://\[::1\]:\d+", address)
        assert get(address, "/")[0] == 200
        assert get(address, "/", Host="elsewhere.example")[0] == 400


def test_options_that_streamlit_does_not_know_are_left_out(tmp_path, capfd):
    with announced_address(tmp_path, program=("-c", WITHOUT_OPTIONS)) as address:
        assert get(address, "/")[0] == 200
    said = capfd.readouterr().err
    assert "without runner.droppedOption" in said
    assert "without logger.droppedToo" in said


def test_uploads_are_released_whether_read_or_refused(visit, tmp_path):
    psutil = pytest.importorskip("psutil")
    size = 40_000_000
    with server() as (address, process):
        tab = visit("?sample=triangle", at=address)
        resident = []
        for number, ending in enumerate([b"", b"left over", b"", b"left over", b""]):
            path = tmp_path / "padded.uai"
            path.write_bytes(b"MARKOV 1 2 1 1 0 2 1 %d %s" % (number + 2, ending) + b" " * size)
            tab.upload(path)
            resident.append(psutil.Process(process.pid).memory_info().rss)
        assert "UploadedFileManager" not in get(address, "/_stcore/metrics")[1]
        assert resident[-1] - resident[0] < 2 * size
        tab.context.close()
