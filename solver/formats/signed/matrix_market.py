"""Matrix Market files, through scipy."""

import io
import re

import numpy as np

from solver.formats.format import Request
from solver.formats.signed.adjacency import adjacency_network
from solver.formats.signed.network import Network
from solver.formats.text.decoding import line_at, printable, quoted, unexpected_start
from solver.model import limits
from solver.support.arrays import Floats, Ints, ints
from solver.support.errors import InputError, require_library

START = re.compile(rb"\s*+%%?MatrixMarket\b", re.IGNORECASE)
_HEADER = re.compile(
    START.pattern + rb"[ \t]++matrix[ \t]++(?P<layout>coordinate|array)[ \t]++(?P<field>[-\w]++)[ \t]++"
    rb"(?P<symmetry>[-\w]++)[ \t]*+\n(?:[ \t]*+(?:%[^\n]*+)?\n)*+"
    rb"[ \t]*+(?P<rows>\d{1,18})[ \t]++(?P<columns>\d{1,18})(?:[ \t]++(?P<entries>\d{1,18}))?[ \t]*+(?=\n|\Z)",
    re.IGNORECASE,
)
_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")
_NUMBER = rb"-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_PLACE = rb"\d{1,9}[ \t]++\d{1,9}"
_COMMENT = re.compile(rb"\n[ \t]*+%[^\n]*+")
_Matrix = tuple[tuple[str, ...], Ints, Floats]


def read_matrix_market(request: Request) -> Network:
    """The network whose adjacency matrix the file holds. The nodes are named by their numbers, from 1."""
    return adjacency_network(*read_entries(request), request.notices)


def read_entries(request: Request) -> _Matrix:
    """The names of the rows; and of each entry, its row and column, and its value. A symmetric matrix is filled in."""
    header = _HEADER.match(request.text)
    if header is None:
        raise unexpected_start(request.text, "%%MatrixMarket matrix and its three words, then a line of sizes")
    layout, field, symmetry = (header[part].decode().lower() for part in ("layout", "field", "symmetry"))
    if field not in _FIELDS or symmetry not in ("general", "symmetric"):
        raise InputError(f"the matrix must be real, and general or symmetric, not {quoted(f'{field} {symmetry}')}")
    size = int(header["rows"])
    if size != int(header["columns"]):
        raise InputError(f"an adjacency matrix is square, but this is {size} by {int(header['columns'])}")
    limits.require_at_most(size, limits.MAX_VARIABLES, "nodes")
    if (layout == "array") != (header["entries"] is None) or (layout, field) == ("array", "pattern") or not size:
        raise InputError(f"line {line_at(request.text, header.end())}: these sizes do not fit the first line")
    if layout == "array":
        count = size * (size + 1) // 2 if symmetry == "symmetric" else size * size
        sizes = f"{size} {size}"
        entry = _NUMBER
    else:
        count = int(header["entries"])
        sizes = f"{size} {size} {count}"
        entry = _PLACE if field == "pattern" else _PLACE + rb"[ \t]++" + _NUMBER
    limits.require_at_most(count, limits.MAX_FACTORS, "entries")
    body = _checked_body(request.text, header.end(), entry, count)
    # Integers are read as reals, and the lines keep their numbers for scipy's complaints.
    banner = f"%%MatrixMarket matrix {layout} {'pattern' if field == 'pattern' else 'real'} {symmetry}\n"
    comments = "%\n" * (line_at(request.text, header.end()) - 2)
    return _entries_in((banner + comments + sizes).encode() + body + b"\n", size, request.notices)


def _checked_body(text: bytes, start: int, entry: bytes, count: int) -> bytes:
    """The lines of entries. scipy would read 1,5 as 1, and allocate what the header claims."""
    body = re.sub(rb"(?<=\s)\+(?=[\d.])", b"", _COMMENT.sub(b"\n", text[start:]))
    if odd := re.search(rb"\n[ \t]*+(?!" + entry + rb"[ \t]*+(?:\n|\Z))(\S[^\n]*)", body):
        line = line_at(text, start) + body.count(b"\n", 0, odd.start(1))
        raise InputError(f"line {line}: {quoted(odd[1])} is not an entry of the kind that the first line declares")
    found = sum(1 for _ in re.finditer(rb"\n[ \t]*+\S", body))
    if found != count:
        raise InputError(f"the file has {found} entries, but its sizes call for {count}")
    return body.rstrip()


def _entries_in(text: bytes, size: int, notices: list[str]) -> _Matrix:
    require_library("scipy.io", "scipy", "reading a Matrix Market file")
    import scipy.io  # slow to import, and only this needs it
    import scipy.sparse

    try:
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(text), spmatrix=False))
    except (ValueError, OverflowError) as error:
        raise InputError(f"the matrix cannot be read: {printable(str(error))}") from None
    if not (np.abs(matrix.data) <= limits.MAX_MAGNITUDE).all():
        raise InputError(f"an entry is not within ±{limits.MAX_MAGNITUDE:g}")
    listed = matrix.nnz
    matrix.sum_duplicates()
    if matrix.nnz < listed:
        notices.append("Added up the entries that are listed again, or in both halves of a symmetric matrix.")
    names = tuple(map(str, range(1, size + 1)))
    return names, ints(np.column_stack(matrix.coords)), matrix.data
