"""What all formats share: encodings, packing, recognition and evidence."""

import bz2
import gzip
import lzma
import subprocess
import sys
import zipfile

import pytest

from solver import InputError, load
from solver.formats import FORMATS, apply_evidence
from tests.experiments.command import ENVIRONMENT
from tests.formats.files import CSV, MAXCUT, POTTS, QPBO, UAI, assert_same, read, zipped

FILES = {"m.uai": UAI, "m.UAI.LG": POTTS, "g.mc": MAXCUT, "q.qpbo": QPBO, "e.csv": CSV}
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")


@pytest.mark.parametrize("name", FILES)
def test_encodings_line_ends_and_packing_change_nothing(name):
    text, clean = FILES[name], read(FILES[name], name)
    ways = [
        *(text.replace("\n", end).encode(code) for code in ENCODINGS for end in ("\n", "\r\n", "\r")),
        *(pack(text.encode("utf-16")) for pack in (gzip.compress, lzma.compress, bz2.compress)),
        f"\n\n# Größe 2, 3.5\n{text}\n\n\x1a".encode(),
        text.rstrip().encode(),
        zipped({"a/": "", f"a/{name}": text, f"__MACOSX/a/._{name}": "x"}),
        zipped({f"{name}.gz": gzip.compress(text.encode())}),
    ]
    for data in ways:
        model = read(data, name)
        assert_same(model, clean)
        assert model.notices == clean.notices


@pytest.mark.parametrize("name", [name for name in FILES if name != "e.csv"])
@pytest.mark.parametrize(
    ("change", "notice"),
    [
        (lambda text: f"c by Zoë\n% too\n{text}".replace("\n", " # 1 2, 3\n").encode("cp1252"), None),
        (lambda text: text.swapcase().replace(" ", "\t").replace("\n", " // note\n"), None),
        (lambda text: text.replace(" ", "\xa0").replace("-", "\u2212"), None),
        (lambda text: f"Markov model, version 1.2\n\n{text}", "above line 3 as a title: 'Markov model, version 1.2'"),
        (lambda text: text.replace(".", ","), "commas as decimal marks"),
    ],
)
def test_comments_titles_and_decimal_commas_give_the_same_model(name, change, notice):
    model, clean = read(change(FILES[name]), name), read(FILES[name], name)
    assert_same(model, clean)
    assert [notice in each for each in model.notices if each not in clean.notices] == [True] * bool(notice)


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("m.uai", "--format uai-log"),
        ("m.UAI.LG", "as logarithms"),
        ("g.mc", "--format qpbo"),
        ("q.qpbo", "--format maxcut"),
        ("e.csv", "--format csv-cut"),
    ],
)
def test_content_tells_the_format_where_the_name_does_not(name, notice):
    clean = read(FILES[name], name)
    for model in (read(FILES[name], "download"), read("# remark\n" * 3000 + FILES[name], "data.txt.gz")):
        assert_same(model, clean)
        assert notice in model.notices[0]
    assert read(FILES[name], f"{name.upper()}.txt").notices == clean.notices


@pytest.mark.parametrize(("name", "format"), list(zip(FILES, ("uai", "uai-log", "maxcut", "qpbo", "csv"), strict=True)))
def test_a_chosen_format_overrides_the_name(name, format):
    for misleading in FILES:
        assert_same(read(FILES[name], misleading, format), read(FILES[name], name))


@pytest.mark.parametrize(
    ("data", "name", "cause"),
    [
        ("<!DOCTYPE html>\n<html>", "page", "line 1: expected a UAI model, .* not '<!DOCTYPE html>'"),
        ("cats", "words", "line 1: expected a UAI model"),
        (b"\x89PNG\r\n\x1a\n\0\0", "m.uai", "not text"),
        ("1 0 1", "m.uai.evid", "this is evidence"),
        (gzip.compress(UAI.encode(), mtime=0)[:-9], "m.uai.gz", "gzip data is damaged or cut short"),
        (zipped({"m.uai": UAI})[:-9], "m.zip", "zip is damaged or cut short"),
        (zipped({}), "m.zip", "holds no model"),
        (zipped({"a.uai": UAI, "b.mc": MAXCUT}), "m.zip", "must hold one model.*'a.uai', 'b.mc'"),
        (zipped({"[Content_Types].xml": ""}), "m.xlsx", "save its edge list as CSV"),
        (zipped({"m.uai": UAI}, zipfile.ZIP_BZIP2), "m.zip", "unpack it first"),
        (zipped({"m.uai": UAI, "m.uai.evid": "1 0 2"}), "m.zip", "m.uai.evid: variable 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_model_is_named(data, name, cause):
    with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
        read(data, name)


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(InputError, match=", ".join(FORMATS)):
        read(UAI, format="xml")


def test_a_zip_brings_its_evidence_and_says_what_it_left():
    model = read(zipped({"README.md": "hello", "m.uai": UAI, "m.uai.evid": "1 1 2"}), "all.zip")
    assert model.evidence == {1: 2}
    assert ["README.md" in model.notices[0], "m.uai.evid: 1 observed" in model.notices[1]] == [True, True]
    replaced = apply_evidence(model, b"1 0 1", "other.evid")
    assert (replaced.evidence, replaced.notices) == ({0: 1}, model.notices[:1])


@pytest.mark.parametrize(
    ("text", "observed"),
    [
        *((none, {}) for none in ("0", "1\n0", "")),
        ("1 1 2", {1: 2}),
        ("1\n1 1 2", {1: 2}),
        ("\ufeff# seen\r\n2\r\n2 1\r\n0 0\r\n", {0: 0, 2: 1}),
        ("Patient 7\n1\n2 2 1 0 0", {0: 0, 2: 1}),
    ],
)
def test_both_forms_of_evidence(text, observed):
    assert apply_evidence(read(UAI), text.encode(), "m.evid").evidence == observed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 1 3", "variable 1 is observed in state 3, but its states are 0 to 2"),
        ("1 3 0", "no variable 3"),
        ("2 1 0 1 1", "state 0 and in 1"),
        ("3 0 1", "ends before"),
        ("1 0 1 1 1", "left over"),
        ("2 0 1 1", "several samples"),
    ],
)
def test_a_fault_in_evidence_is_named(text, cause):
    with pytest.raises(InputError, match=f"^m.evid: .*{cause}"):
        apply_evidence(read(UAI), text.encode(), "m.evid")


@pytest.mark.parametrize("name", ["m.uai", "m.uai.gz", "m.uai.zip"])
def test_evidence_beside_the_model_applies_unless_another_is_given(name, tmp_path):
    for each, text in {name: UAI, "m.uai.evid": "1 1 2", "other": "1 0 1"}.items():
        (tmp_path / each).write_text(text)
    beside, given = load(tmp_path / name), load(tmp_path / name, tmp_path / "other")
    assert (beside.evidence, given.evidence) == ({1: 2}, {0: 1})
    assert "m.uai.evid" in beside.notices[-1]
    assert given.notices == beside.notices[:-1]


@pytest.mark.parametrize("name", ["missing.uai", ".", "x" * 300, "a\0b"])
def test_a_path_that_cannot_be_read(name, tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        load(tmp_path / name)


def test_reading_uai_imports_no_other_reader():
    code = (
        "import sys, explorer.commands.solve; from solver.formats import read_model;"
        "read_model(b'MARKOV 1 2 1 1 0 2 1 3', 'm.uai'); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, env=ENVIRONMENT
    ).stdout
    assert "solver.formats.graphical.uai" in loaded.split()
    assert not {"solver.formats.graphical.bif", "solver.formats.signed.spreadsheet", "networkx", "tarfile"} & set(
        loaded.split()
    )
