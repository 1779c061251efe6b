"""Hugin, XDSL and XMLBIF, through the optional library pyAgrum.

Left alone, it rounds Hugin's probabilities to seven digits, pads or cuts a table of the wrong length, skips the nodes
that it does not know, and never returns from a word among numbers. So it gets each probability's serial number in
its place, and every number must come back once. It runs in a process of its own, which may print, crash or hang.
"""

import importlib.util
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.graphical.bayesian import network_model, observed_by, with_own_evidence
from solver.formats.graphical.bif_syntax import probability_in
from solver.formats.signed.markup import LONGEST_COMPLAINT, xml_of
from solver.formats.signed.network import characters_of
from solver.formats.text.decoding import HEAD_BYTES, name_of, printable, quoted
from solver.model import limits
from solver.model.model import Model
from solver.support.arrays import ints
from solver.support.errors import InputError, MissingLibraries

# pyAgrum keeps Hugin's numbers in single precision, which is exact for serial numbers up to this.
_MOST_PROBABILITIES = 1 << 24
# pyAgrum's time limit: enough to start on a busy machine, and to read at a small fraction of its usual speed.
_SECONDS_TO_START = 60
_CHARACTERS_A_SECOND = 100_000
_HUGIN_START = re.compile(rb"(?:\s*+[%#][^\n]*+)*+\s*+(?:net|(?:discrete\s++)?node\s++\w++)\s*+\{")
_STRING = r'("(?:[^"\\]|\\.)*+")'
_HUGIN_COMMENT = re.compile(_STRING + r"|[%#][^\n]*+|\bdiscrete(?=\s++node\b)")
_HUGIN_DATA = re.compile(_STRING + r'|\bdata\s*+=[^;}"]*+')
_HUGIN_OTHER_NODE = re.compile(r"^\s*+(decision|utility|continuous|function)\s++(?:node\s++)?(\w++)\s*+\{", re.M)


class _Serials:
    """The probabilities of a file, in its order."""

    def __init__(self) -> None:
        self.probabilities: list[float] = []

    def standing_for(self, numbers: str) -> str:
        """Serial numbers from 1 for these numbers, which are kept. Brackets and line ends stay where they are."""
        return re.sub(r"[^\s()]++", self._serial, numbers)

    def _serial(self, word: re.Match[str]) -> str:
        self.probabilities.append(probability_in(word[0]))
        limits.require_at_most(len(self.probabilities), _MOST_PROBABILITIES, "probabilities")
        return str(len(self.probabilities))


def _other_kind(kind: str, name: str | None) -> InputError:
    return InputError(
        f"the node {quoted(name or '')} is of the kind {quoted(kind)}, and only chance nodes with full tables are "
        "read; make it one, or remove it, in the program that wrote the file"
    )


def _read_hugin(request: Request) -> Model:
    serials = _Serials()
    text = _HUGIN_COMMENT.sub(r"\1", characters_of(request))
    if other := _HUGIN_OTHER_NODE.search(text):
        raise _other_kind(other[1], other[2])
    text = _HUGIN_DATA.sub(lambda found: found[1] or "data =" + serials.standing_for(found[0].partition("=")[2]), text)
    return _model_of(text, "net", serials, request)


def _read_xdsl(request: Request) -> Model:
    serials, root = _Serials(), xml_of(request, "XDSL")
    for node in root.iterfind("nodes/*"):
        if node.tag != "cpt" or node.get("dynamic"):
            raise _other_kind("temporal" if node.tag == "cpt" else node.tag, node.get("id"))
    if root.find(".//evidence") is not None:
        request.notices.append("The file's saved cases are not applied. To observe variables, give --evidence.")
    for table in root.iterfind("nodes/cpt/probabilities"):
        table.text = serials.standing_for("".join(table.itertext()))
    # The extensions are for drawing, and would rename the variables. pyAgrum needs them to be there, though.
    root[:] = [*root.findall("nodes"), ElementTree.fromstring("<extensions><genie/></extensions>")]
    return _model_of(ElementTree.tostring(root, "unicode"), "xdsl", serials, request)


def _read_xmlbif(request: Request) -> Model:
    serials, root = _Serials(), xml_of(request, "XMLBIF")
    properties = []
    for variable in root.iter("VARIABLE"):
        name = name_of(variable.findtext("NAME", ""))
        if variable.get("TYPE", "nature") not in ("nature", "discrete"):
            raise _other_kind(variable.attrib["TYPE"], name)
        for each in variable.findall("PROPERTY"):  # pyAgrum would prefer one of its own to the OUTCOMEs
            properties.append((name, each.text or ""))
            variable.remove(each)
    for table in root.iter("TABLE"):
        table.text = serials.standing_for("".join(table.itertext()))
    model = _model_of(ElementTree.tostring(root, "unicode"), "bifxml", serials, request)
    return with_own_evidence(model, observed_by(properties, model), request.notices)


def _ask_pyagrum(text: str, ending: str) -> Sequence[Any]:
    """For each variable: its name and its parents', fastest first; its states; and its flat table."""
    if importlib.util.find_spec("pyagrum") is None:
        usual = '; run `pip install pyagrum`, or `pip install ".[pyagrum]"` in a clone of this project'
        raise InputError(
            "Hugin, XDSL and XMLBIF networks are read through pyAgrum, which is not installed"
            + (MissingLibraries.remedy or usual)
        )
    # It drops letters beyond ASCII, so they travel as their codes.
    text = re.sub(r"[^\0-\x7f]|Uni", lambda found: f"Uni{ord(found[0][0]):06x}{found[0][1:]}", text)
    try:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, f"network.{ending}").write_text(text)
            script = Path(__file__).with_name("pyagrum_process.py")
            command = [sys.executable, "-P", str(script), f"{folder}/network.{ending}", f"{folder}/answer"]
            seconds = _SECONDS_TO_START + len(text) / _CHARACTERS_A_SECOND
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds, check=True)
            answer = Path(folder, "answer").read_text()
    except (OSError, subprocess.SubprocessError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it crashed or did not finish"
        raise InputError(f"pyAgrum could not read the network: {cause}") from None
    found = json.loads(re.sub(r"Uni([0-9a-f]{6})", lambda code: chr(int(code[1], 16)), answer))
    if isinstance(found, str):
        complaint = re.sub(rf".*network\.{ending}:(\d+): \d+ : \w+ ", r"line \1", found.partition("\n")[0])
        raise InputError(f"pyAgrum cannot read the network: {printable(complaint)[:LONGEST_COMPLAINT]}")
    return list(found)


def _model_of(text: str, ending: str, serials: _Serials, request: Request) -> Model:
    variables = _ask_pyagrum(text, ending)
    if not variables:
        raise InputError("the network has no variables")
    numbers = {family[0]: number for number, (family, _, _) in enumerate(variables)}
    places = [ints(table) - 1 for _, _, table in variables]
    if not np.array_equal(np.sort(np.concatenate(places)), np.arange(len(serials.probabilities))):
        short = [name for name, each in zip(numbers, places, strict=True) if each.min() < 0]
        fault = (
            f"the table of {quoted(short[0])} is missing or too short" if short else "a table is too long or repeated"
        )
        raise InputError(f"the probabilities do not fit the variables: {fault}")
    parents = [[numbers[name] for name in family[:0:-1]] for family, _, _ in variables]
    states = tuple(tuple(map(name_of, labels)) for _, labels, _ in variables)
    probabilities = np.array(serials.probabilities)
    tables = [probabilities[each] for each in places]
    sizes = ints([len(each) for each in states])
    return network_model(sizes, parents, tables, tuple(map(name_of, numbers)), states, request.notices)


def _has_tag(tag: bytes) -> Callable[[bytes], object]:
    return lambda text: re.match(rb"\s*+(?=<).*?<%s[\s>]" % tag, text[:HEAD_BYTES], re.DOTALL)


FORMATS = (
    # Pajek's graphs end in .net too, so there the content decides.
    Format("hugin", "Hugin, a Bayesian network", _read_hugin, (".hugin",), recognises=_HUGIN_START.match),
    Format("xdsl", "GeNIe's XDSL", _read_xdsl, (".xdsl",), recognises=_has_tag(b"smile")),
    Format("xmlbif", "XMLBIF", _read_xmlbif, (".xmlbif", ".bifxml", ".xbif"), recognises=_has_tag(b"BIF")),
)
