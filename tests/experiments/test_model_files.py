import gzip
import hashlib
import pickle
from pathlib import Path

import pytest

from explorer.experiments import model_files
from explorer.experiments.model_files import ModelFiles
from explorer.experiments.model_search import find_models
from solver import InputError
from solver.formats.table_options import TableOptions
from tests.experiments.invented import GOLDEN


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    models = ("a.uai.xz", "deep/b.uai", "deep/same.uai", "same.uai", "line\nbreak.uai")
    others = ("README.md", "LICENSE", "a.uai.evid", ".hidden/c.uai", "out/experiment.json", "out/runs/0.json")
    for name in (*models, *others, "out/results.csv", "out/report.html"):
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).touch()
    return Path("in")


def test_a_folder_gives_each_model_once_under_a_name_of_its_own(folder):
    found = find_models([folder, folder / "a.uai.xz", folder / "a.uai.evid"])
    assert list(found) == ["a.uai.xz", "line\\nbreak.uai", "in/same.uai", "b.uai", "in/deep/same.uai"]


@pytest.mark.parametrize(("name", "message"), [("out", "no model in the folder"), ("a.uai.evid", "only evidence")])
def test_nothing_to_run_is_an_error(folder, name, message):
    with pytest.raises(InputError, match=message):
        find_models([folder / name])


def test_evidence_travels_with_its_model_and_changes_its_digest(tmp_path):
    path = tmp_path / "m.UAI.LG.gz"
    path.write_bytes(gzip.compress((GOLDEN / "triangle.UAI.LG").read_bytes()))
    bare = ModelFiles.read(path, None)
    (tmp_path / "m.UAI.LG.evid").write_text("1 2 1")
    observed = ModelFiles.read(path, None)
    path.unlink()
    assert (bare.model().evidence, observed.model().evidence) == ({}, {2: 1})
    assert bare.digest() != observed.digest()


def test_tables_are_models_unless_they_hold_results_or_states(folder):
    edges = b"variable,other,weight\na,b,-1\n"
    models = {"e.csv": edges, "results.csv": edges, "z.CSV.gz": gzip.compress(edges), "damaged.csv": b"\x1f\x8b"}
    others = {
        "best.csv": b"variable,state\na,1\n",
        "saved.tsv": 'Seen today\r\n\t"State"\t"Variable"\r\n0\twet\tlawn\r\n'.encode("utf-16"),
        "packed.csv.gz": gzip.compress(b"variable;state\na;1\n"),
        "copied.csv": (GOLDEN / "results.csv").read_bytes(),
    }
    for name, data in (models | others).items():
        (folder / name).write_bytes(data)
    (folder / "link").symlink_to("deep")
    said = []
    found = set(find_models([folder], said.append).values())
    assert {path for path in found if "sv" in path.name.lower()} == {folder / name for name in models}
    named = {Path(name) for line in said for name in line.partition(": ")[2].removesuffix(".").split(", ")}
    assert not named & found
    files = [path for path in folder.rglob("*") if path.is_file() or path.is_symlink()]
    assert [path for path in files if path not in found and not named & {path, *path.parents}] == []
    assert list(find_models([folder / "*.csv"])) == ["damaged.csv", "e.csv", "results.csv"]


def test_a_file_that_is_also_named_is_not_said_to_be_left_out(folder):
    said = []
    assert "LICENSE" in find_models([folder, folder / "LICENSE"], said.append)
    assert ("README.md" in str(said), "LICENSE" in str(said)) == (True, False)


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("in/*/*.uai", ["b.uai", "same.uai"]),
        ("in/d??p", ["b.uai", "same.uai"]),
        ("in/**/same.*", ["in/deep/same.uai", "in/same.uai"]),
        ("in/[a-c].uai*", ["a.uai.xz"]),
        ("in/set[1]/*.csv", ["[x].csv", "x.csv"]),
        ("in/set[1]/[x].csv", ["[x].csv"]),
        ("in/*.absent", ["*.absent"]),
    ],
)
def test_a_pattern_is_expanded_unless_a_file_has_that_name(folder, pattern, names):
    (folder / "set[1]").mkdir()
    for name in ("x.csv", "[x].csv"):
        (folder / "set[1]" / name).touch()
    assert list(find_models([Path(pattern).absolute() if "?" in pattern else Path(pattern)])) == names


def test_each_table_option_changes_the_digest_and_none_keeps_the_released_one():
    tables = [TableOptions(columns=("1", "2", last)) for last in "34"]
    tables += [TableOptions(negative=values) for values in (("a",), ("a", "b"), ("a b",))]
    tables += [TableOptions(separator="tab"), TableOptions(thousands=True)]
    tables += [TableOptions(header=header) for header in (True, False, None)]
    digests = [ModelFiles("e.csv", b"a,b,1", "csv-cut", None, "max", table).digest() for table in tables]
    assert len(set(digests)) == len(tables)
    assert digests[-1] == f"csv-cut max {hashlib.sha256(b'a,b,1').hexdigest()}"


def test_table_options_travel_to_the_reader(monkeypatch):
    table = TableOptions(negative=("down",), header=False)
    sent = pickle.dumps(ModelFiles.read(GOLDEN / "triangle.UAI.LG", None, None, table))
    monkeypatch.setattr(model_files, "read_model", lambda *arguments: arguments[-1])
    assert pickle.loads(sent).model() == table
