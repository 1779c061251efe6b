"""What the command `site` says when it cannot build. These need neither Node nor the network."""

import hashlib
import io
import sys
import tarfile

import pytest

from explorer.cli import main
from explorer.hosts.site.building import packages
from explorer.hosts.site.building.pins import Pin
from solver import InputError


@pytest.fixture(autouse=True)
def programs(tmp_path, monkeypatch):
    """An empty cache, and a PATH with only what a test puts there."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("FRUSTRATED_CYCLES_SITE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)

    def install(name, code=""):
        (folder / name).write_text(f"#!{sys.executable}\nimport sys, pathlib\n{code}")
        (folder / name).chmod(0o755)

    return install


def refusal(capsys, *words):
    assert main(["site", *words]) == 2
    return capsys.readouterr().err.splitlines()[-1]


def tarball(text):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        entry = tarfile.TarInfo("package/README")
        entry.size = len(text)
        archive.addfile(entry, io.BytesIO(text))
    return stream.getvalue()


def delivering(data):
    return f"pathlib.Path(sys.argv[-1], 'any.tgz').write_bytes({data!r})"


def test_it_names_the_program_that_is_missing(capsys, programs, tmp_path):
    assert "needs Node.js 18 or newer, with npm, and there is no node" in refusal(capsys, "out")
    programs("node")
    assert "there is no npm" in refusal(capsys, "out")
    assert not (tmp_path / "out").exists()


def test_it_passes_on_why_a_download_failed(capsys, programs):
    programs("node")
    programs("npm", "sys.exit('npm error network is unreachable')")
    assert refusal(capsys, "out").endswith("npm could not fetch pyodide 314.0.8: npm error network is unreachable")


def test_a_download_with_another_checksum_is_refused_and_not_kept(capsys, programs, tmp_path):
    programs("node")
    programs("npm", delivering(tarball(b"changed")))
    assert "is not the file that this release was tested with" in refusal(capsys, "out")
    assert not (tmp_path / "cache").exists()


def test_a_download_is_kept_and_fetched_again_only_if_it_is_damaged(programs, monkeypatch, tmp_path):
    data, said = tarball(b"whole"), []
    pin = Pin("npm", "@some/thing", "1.0", hashlib.sha256(data).hexdigest())
    monkeypatch.setattr(packages, "PINS", [pin])
    programs("node")
    programs("npm", delivering(data))
    for fetches in (1, 1):
        assert (packages.fetch_all(said.append), len(said)) == ({pin: {"README": b"whole"}}, fetches)
    [file] = (tmp_path / "cache").iterdir()
    file.write_bytes(data[:-1])
    assert (packages.fetch_all(said.append), len(said)) == ({pin: {"README": b"whole"}}, 2)
    monkeypatch.setenv("FRUSTRATED_CYCLES_SITE_CACHE", str(file))
    with pytest.raises(InputError, match="cannot keep downloads"):
        packages.fetch_all(said.append)


def test_it_writes_over_nothing_but_a_site(capsys, tmp_path):
    (tmp_path / "index.html").write_text("my course")
    assert "holds other files than a site's" in refusal(capsys, ".")
    assert "cannot write a site in index.html" in refusal(capsys, "index.html")
    assert (tmp_path / "index.html").read_text() == "my course"


def test_a_bad_model_is_refused_before_any_download(capsys, tmp_path):
    (tmp_path / "large.uai").write_text("MARKOV 2001 " + "2 " * 2001 + "0")
    assert "large.uai: 2,001 variables is over the limit of 2,000 for a site" in refusal(capsys, "out", "large.uai")
    assert "absent.uai" in refusal(capsys, "out", "absent.uai")
