"""Well-known formats that are not read, so that a file of one is refused by its name."""

import re
from pathlib import PurePosixPath
from typing import NamedTuple

from solver.formats.text.source import plain_name
from solver.support.errors import InputError

_START_BYTES = 1 << 13
_PROOF = b"frustrated-cycles proof "
_AS_UAI = "write the model as UAI"
_AS_XDSL = "open it in GeNIe, and save it as XDSL"
_AS_CSV = "save its edge list as CSV, with all the digits of its weights"
_DIMOD_JSON = "in Python, give dimod.BQM.from_serializable(json.load(file)) to Model.from_dimod"
_DIMOD_FILE = "if it holds a BQM, give dimod.BQM.from_file(file) to Model.from_dimod in Python"
_AS_WCNF = "write it as DIMACS wcnf, with the clause -x of weight w for each term w x"
_BY_NETWORKX = "in Python, give networkx.read_{} to Model.from_networkx"
# With networkx's default, a Graph, parallel edges and opposite arcs overwrite each other.
_ALL_EDGES = "adjlist(path, create_using=networkx.MultiDiGraph)"
_AS_TERMS = "if it is a QUBO without constraints, give its terms and constant to Model.from_qubo, negated to maximise"
_AS_WCSP = "toulbar2 can write it as .wcsp, which keeps the best assignment but scales, shifts and may negate its value"
_IN_PYTHON = "open it in Python, and use Model.from_tables, from_qubo or from_networkx"
_UNPACK = "unpack it first"
_AS_GRAPHML = "save it as GraphML"
# In LGL, a line `# node` stands above each node's neighbours. The headings of an edge list's sections are told from
# that by being words above numbers.
_LGL_WEIGHT = rb"(?: [-+.\d][-+.\deE]*+)?\r?\n"
_LGL_NUMBERED = rb"(?:# \d++\r?\n(?:\d++" + _LGL_WEIGHT + rb")++){2}"
_LGL_NAMED = rb"(?:# \S++\r?\n(?:[^\s#\d][^\s,;|]*+" + _LGL_WEIGHT + rb")++){2}"
_COMMENTS = rb"\A(?:\s*+#[^\n]*+)*+\s*+"


class _Unread(NamedTuple):
    what: str
    remedy: str
    endings: tuple[str, ...]
    signature: bytes | None
    """A pattern that the file's start holds, and no model's does."""


_UNREAD = (
    _Unread("toulbar2's cfn", _AS_WCSP, (".cfn",), _COMMENTS + rb'\{\s*+"?problem\b'),
    _Unread("dimod's JSON", _DIMOD_JSON, (), rb'\A\s*+\{.*"(?:BinaryQuadraticModel|bqm_schema)"'),
    _Unread("JSON", _IN_PYTHON, (".json",), rb'\A\s*+(?:\{\s*+"|\[\s*+[\[{])'),
    _Unread("dimod's binary format", _DIMOD_FILE, (".bqm", ".cqm"), rb"\ADIMOD[A-Z]{2,3}[\x00-\x08]"),
    _Unread(
        "a libDAI factor graph",
        _AS_UAI,
        (".fg",),
        _COMMENTS + rb"\d++ *\n *\n\d++ *\n[\d ]++\n[\d ]++\n\d++ *\n *\d++[ \t]++[\d.e+-]++ *\n",
    ),
    _Unread(
        "a DIMACS graph",
        "for its largest cut, write the line 'n m' and then each edge once, as 'i j w', in a .mc file",
        (".col", ".clq"),
        rb"(?m)^p[ \t]++(?:edges?|col|clq|sp|max|min|tw)[ \t]++\d++[ \t]++\d++\s*?$",
    ),
    _Unread(
        "an LP file", _AS_TERMS, (".lp",), rb"(?im)^(?:minimi[sz]e|maximi[sz]e)\s*?$.*?^ *(?:subject to|s\.?t\.?)\s"
    ),
    _Unread("an MPS file", _AS_TERMS, (".mps", ".qps"), rb"(?m)^ROWS\s++[NLGE][ \t]"),
    _Unread("a QPLIB file", _AS_TERMS, (".qplib",), None),
    _Unread("a pseudo-Boolean OPB file", _AS_WCNF, (".opb", ".wbo"), rb"\A\* #variable="),
    _Unread("a MiniZinc or FlatZinc model", _AS_UAI, (".mzn", ".fzn"), None),
    _Unread("an XCSP instance", _AS_UAI, (".xcsp",), rb"\A\s*+<.*<(?:presentation|variables)\b"),
    _Unread("a Hugin class", "save it as a plain .net network", (".oobn",), rb"(?m)^class[ \t]++\w++\s*+\{"),
    _Unread("a Netica network", _AS_XDSL, (".dne", ".neta"), rb"~->\[DNET-"),
    _Unread("a DSC network", _AS_XDSL, (".dsc",), rb'\Abelief network "'),
    _Unread("UCINET's DL", _AS_CSV, (".dl",), rb"(?i)\A\s*+dl[\s,:]++(?:(?:n[rcm]?|format)\s*+=|n[rcm]?\s++\d)"),
    _Unread("a GEXF graph", _BY_NETWORKX.format("gexf(path)"), (".gexf",), rb"\A\s*+(?=<).*<gexf\b"),
    _Unread("a Graphviz graph", _AS_GRAPHML, (".dot", ".gv"), rb"\A\s*+(?:strict )?(?:di)?graph\b[^\n\[]*\{"),
    _Unread("an LGL graph", _AS_GRAPHML, (".lgl",), rb"\A(?:" + _LGL_NUMBERED + rb"|" + _LGL_NAMED + rb")"),
    _Unread(
        "networkx's multiline adjacency list",
        _BY_NETWORKX.format(f"multiline_{_ALL_EDGES}"),
        (".multiline_adjlist",),
        _COMMENTS + rb"(?:\S++[ \t]0\s++)*+\S++[ \t]\d++\r?\n\S++[ \t]\{['}]",
    ),
    _Unread(
        "networkx's adjacency list",
        _BY_NETWORKX.format(_ALL_EDGES),
        (".adjlist",),
        rb"\A#[^\n]*+\n# GMT \w{3} \w{3} [ \d]\d ",
    ),
    _Unread("HDF5, as OpenGM writes", _AS_UAI, (".h5", ".hdf5"), rb"\A\x89HDF\r\n"),
    _Unread("a Python pickle", _IN_PYTHON, (".pkl", ".pickle", ".gpickle"), rb"\A\x80[\x02-\x05]"),
    _Unread("numpy's npy or npz", _IN_PYTHON, (".npy", ".npz"), rb"\A\x93NUMPY"),
    _Unread("a MATLAB file", _AS_CSV, (), rb"\AMATLAB \d\.\d MAT-file"),
    _Unread("R's own data format", _AS_CSV, (".rds", ".rda", ".rdata"), rb"\A(?:RDX\d\n)?X\n\0\0"),
    _Unread("a Parquet table", _AS_CSV, (".parquet",), rb"\APAR1\x15"),
    _Unread("an Excel workbook (xls)", _AS_CSV, (), rb"\A\xd0\xcf\x11\xe0"),
    _Unread("a 7z archive", _UNPACK, (), rb"\A7z\xbc\xaf"),
    _Unread("a rar archive", _UNPACK, (), rb"\ARar!\x1a"),
    _Unread("zstd data", _UNPACK, (), rb"\A\x28\xb5\x2f\xfd"),
)


def _refusal(unread: _Unread, evidence: str) -> InputError:
    return InputError(f"{evidence} {unread.what}, a format that is not read; {unread.remedy}")


def refuse_by_content(data: bytes) -> None:
    """Raise `InputError` if the bytes start as one of these formats does, or as a proof."""
    start = data[:_START_BYTES]
    if start.startswith(_PROOF):
        raise InputError("this is a proof, not a model; check it with `frustrated-cycles check MODEL FILE`") from None
    for unread in _UNREAD:
        if unread.signature and re.search(unread.signature, start, re.DOTALL):
            raise _refusal(unread, "this is") from None


def refuse_by_name(name: str) -> None:
    """Raise `InputError` if a file's name ends as one of these formats does."""
    ending = PurePosixPath(plain_name(name).lower()).suffix
    for unread in _UNREAD:
        if ending in unread.endings:
            raise _refusal(unread, "by its name this is") from None
