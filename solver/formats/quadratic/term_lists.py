"""QUBO and Ising models as lists of terms `i j w`, in which `i i w` is linear and a pair counts once.

These are dimod's COO files, qbsolv's, and plain lists, which do not say what their variables are.
"""

import dataclasses
import re

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.quadratic.meaning import direction, file_model
from solver.formats.quadratic.numbered_lists import has_counts, read_counted_qubo, stated_offset
from solver.formats.registry import choose
from solver.formats.signed import graph_files, matrix_market, spreadsheet
from solver.formats.signed.network import characters_of
from solver.formats.table_options import NO_TABLE_OPTIONS
from solver.formats.text.columns import find_columns
from solver.formats.text.decoding import (
    HEAD_BYTES,
    LOOKALIKES,
    bare_head,
    find_start,
    line_at,
    quoted,
    skip_title,
    without_comments,
)
from solver.formats.text.entries import Entries, check_the_guess, read_entries
from solver.formats.text.matrix import find_matrix, read_matrix
from solver.formats.text.numbers import Numbers
from solver.formats.text.table import table_of
from solver.formats.text.triples import LARGEST_LABEL, labels_in_use, line_of_other_width, read_edges, require_width
from solver.model import limits
from solver.model.model import Model
from solver.model.quadratic import Polynomial
from solver.support.arrays import Floats, Ints, ints
from solver.support.errors import InputError

_VARTYPE = re.compile(rb"^[ \t]*+#[^\n]{0,80}?vartype[ \t]*+[:=][ \t]*+(?:Vartype\.)?([\w.-]+)", re.I | re.M)
_PROGRAM_LINE = re.compile(rb"p[ \t]++qubo\b(?:[ \t]++\S++)?", re.IGNORECASE)
_TERM = rb"\d[\d.eE+]*+[ \t]++\d[\d.eE+]*+[ \t]++[-+.,\d]\S*+[ \t]*+(?=\n|\Z)"
# Up to two counts, of variables and of terms, may stand above the first term.
_NUMERIC_START = re.compile(rb"(?P<counts>\d++(?:[ \t]++\d++)?[ \t]*+\n\s*+)?(?=" + _TERM + rb")")
_LONE_COUNT = re.compile(rb"\d++[ \t]*+\n\s*+(?=" + _TERM + rb")")
_DIMOD_TERM = re.compile(rb"(\d{1,15}) (\d{1,15}) -?\d++\.\d{6}")
_NAMED_ROW = re.compile(rb"^[ \t]*+(?:[cC]|%[^\s%])\S*+[ \t]++\S++[ \t]++[-+.]?\d\S*+[ \t]*+$", re.MULTILINE)
_LONGER_TERM = re.compile(rb"\n[ \t]*+(?:\d++[ \t]++){3,}[-+.\d]")
_DIAGONAL_TERM = re.compile(rb"^(\d++) \1 ", re.MULTILINE)
_SIGNED_NETWORK = next(format for format in spreadsheet.FORMATS if format.name == "csv")
# Three terms could be a matrix, which only the reader of tables can tell.
_CELLS_OF_A_SQUARE = 9
_ANY_LABEL = range(LARGEST_LABEL)
_Terms = tuple[tuple[str, ...], Ints, Floats]


def _read_numeric(text: bytes, start: re.Match[bytes], notices: list[str]) -> _Terms:
    """With a count of variables, they are numbered from 0 if there is a 0, else from 1."""
    skip_title(text, start, "a term", notices)
    numbers = Numbers(text, start.start(), notices)
    counts = numbers.integers(len((start["counts"] or b"").split()), "a count").tolist()
    if counts:
        limits.require_at_most(counts[0], limits.MAX_VARIABLES, "variables")
        limits.require_at_most(counts[-1], limits.MAX_FACTORS, "terms")
    require_width(text, start.end(), 3)
    ends, weights = read_edges(numbers, counts[1] if len(counts) == 2 else None, _ANY_LABEL)
    if not counts:
        return *labels_in_use(ends), weights
    first = 0 if (ends == 0).any() else 1
    if ends.max() >= first + counts[0]:
        raise InputError(
            f"line {line_at(text, start.start())} announces {counts[0]} variables, numbered from {first}, "
            f"but there is a variable {ends.max()}"
        )
    return tuple(map(str, range(first, first + counts[0]))), ends - first, weights


def _read_terms(request: Request, *, spins: bool) -> Polynomial:
    """Long lists of plain numbers, and those under counts, are scanned. Anything else is a table."""
    if matrix_market.START.match(request.text):
        return _of_matrix(matrix_market.read_entries(request), request, spins)
    bare = without_comments(request.text)
    start = find_start(bare, _NUMERIC_START)
    # A row that starts with a name is a term, though it looks like a title, or like a comment if the name has a c.
    is_numeric = start is not None and not bare[: start.start()].strip() and not _NAMED_ROW.search(request.text)
    if start and request.table == NO_TABLE_OPTIONS:
        is_long = len(bare[:HEAD_BYTES].split(maxsplit=_CELLS_OF_A_SQUARE)) > _CELLS_OF_A_SQUARE
        is_counted = start["counts"] and not _has_longer_terms(bare)
        if is_counted or (
            is_numeric and is_long and not start["counts"] and not line_of_other_width(bare, start.end(), 3)
        ):
            return Polynomial(*_read_numeric(bare, start, request.notices), spins)
    text = characters_of(dataclasses.replace(request, text=bare) if is_numeric else request)
    table = table_of(text.translate(LOOKALIKES), request, "two variables and a weight", are_terms=True)
    is_a_list = _stated_spins(request.text) is not None and not request.table.matrix  # as dimod writes
    if not is_a_list and (grid := find_matrix(table, request, are_terms=True)):
        return _of_matrix(read_matrix(grid, table.delimiter, request, are_terms=True), request, spins)
    columns = find_columns(table, request, are_terms=True)
    entries = read_entries(table, columns, request, are_terms=True)
    check_the_guess(table, columns, entries, request, expects_signs=False)
    return _polynomial(entries, spins, request.notices)


def _has_longer_terms(text: bytes) -> bool:
    return _LONGER_TERM.search(b"\n" + text) is not None


def _of_matrix(entries: _Terms, request: Request, spins: bool) -> Polynomial:
    x = "s" if spins else "x"
    request.reading.is_matrix = True
    request.notices.append(
        f"Read as a matrix. Its entry Q_ii adds Q_ii {x}_i, and every other entry Q_ij {x}_i {x}_j, "
        "so in a symmetric matrix each pair counts twice."
    )
    return Polynomial(*entries, spins)


def _polynomial(entries: Entries, spins: bool, notices: list[str]) -> Polynomial:
    """Numbered variables come in rising order. A row of one variable is linear, and one of none a constant."""
    names, variables, start, weights = entries
    words = [name for name in names if not name.isdecimal()]
    if not words:
        order = sorted(range(len(names)), key=lambda at: (len(names[at]), names[at]))
        names, variables = tuple(names[at] for at in order), ints(np.argsort(order)[variables])
    elif len(words) < len(names):
        notices.append(f"Some variables are numbers, but {quoted(words[0])} is not. It was read as a variable's name.")
    lengths = np.diff(start)
    is_short = (lengths == 1) | (lengths == 2)
    ends = np.column_stack((variables[start[:-1][is_short]], variables[start[1:][is_short] - 1]))
    if offset := float(weights[lengths == 0].sum()):
        notices.append(f"The energy includes the constant {offset:.15g}, from what stands without a variable.")
    longer = [(variables[start[at] : start[at + 1]].tolist(), float(weights[at])) for at in np.flatnonzero(lengths > 2)]
    if spins and any(len(set(term)) < len(term) for term, _ in longer):
        raise InputError(
            "a term of three or more spins repeats one, which may mean its square or nothing; write each once"
        )
    return Polynomial(names, ends, weights[is_short], spins, offset, longer)


def _stated_spins(text: bytes) -> bool | None:
    """Whether dimod's comment says that the variables are spins, if there is one."""
    comment = _VARTYPE.search(text, 0, HEAD_BYTES)
    if comment is None:
        return None
    if comment.group(1).upper() not in (b"SPIN", b"BINARY"):
        line = line_at(text, comment.start())
        raise InputError(f"line {line}: the vartype must be SPIN or BINARY, not {quoted(comment.group(1))}")
    return comment.group(1).upper() == b"SPIN"


def _refuse_graph_file(text: bytes) -> None:
    """Pajek's keywords would pass for a title."""
    if graph_files.is_graph_file(text) and not matrix_market.START.match(text):
        raise InputError(
            "GraphML, GML and Pajek files are read only as networks. For a QUBO or an Ising model, "
            "write only its terms, as lines 'i j w' in which each pair counts once"
        )


def _read_plain(request: Request, *, spins: bool) -> Model:
    _refuse_graph_file(request.text)
    stated = _stated_spins(request.text)
    if stated not in (None, spins):
        raise InputError(f"its vartype is {'SPIN' if stated else 'BINARY'}, not what was chosen; {choose('coo')}")
    polynomial = _read_terms(request, spins=spins)
    guessed = stated is None and not request.name.lower().endswith(".coo")
    if stated is None and not request.reading.is_matrix:
        x = "s" if spins else "x"
        request.notices.append(f"The energy adds up w {x}_i for a line 'i i w', and w {x}_i {x}_j for a line 'i j w'.")
    sense = direction(request, "min", guessed=guessed)
    polynomial = dataclasses.replace(polynomial, offset=polynomial.offset + stated_offset(request))
    return file_model(polynomial, sense, request.notices, guessed=guessed and request.sense is None)


def _read_qubo(request: Request) -> Model:
    if _is_qbsolv(request.text):
        return _read_qbsolv(request)
    text = request.text
    is_plain = _stated_spins(text) is None and request.table == NO_TABLE_OPTIONS and not matrix_market.START.match(text)
    if is_plain and has_counts(text) and not _has_longer_terms(text):
        return read_counted_qubo(request)
    return _read_plain(request, spins=False)


def _read_ising(request: Request) -> Model:
    if request.by_content:
        raise InputError(
            "a count above lines 'i j w' is how Ising models are written, and their authors differ on the energy's "
            f"sign; {choose('ising')} and the direction (--sense min or max). For 0/1 variables use --format qubo, "
            "and for a signed network --format csv"
        )
    return _read_plain(request, spins=True)


def _has_diagonal(text: bytes) -> bool:
    return _DIAGONAL_TERM.search(text) is not None


def _read_coo(request: Request) -> Model:
    spins = _stated_spins(request.text)
    if spins is None and request.by_content and not _has_diagonal(request.text):
        request.notices.append(
            f"Read as a signed network, which is a guess: dimod writes couplings in just this way, and its positive "
            f"ones ask spins to differ. For those, {choose('ising')}; for 0 and 1, {choose('qubo')}."
        )
        network = _SIGNED_NETWORK.read(request)
        return dataclasses.replace(network, objective=dataclasses.replace(network.objective, guessed=True))
    if spins is None:
        raise InputError(
            "this looks like dimod's COO, but no comment '# vartype=' says what the variables are. "
            f"For spins, {choose('ising')}; for 0 and 1, {choose('qubo')}. For a signed network use --format csv"
        )
    return _read_plain(request, spins=spins)


def _read_qbsolv(request: Request) -> Model:
    if request.format is None and not _is_qbsolv(request.text):  # other programs use the ending too
        return _read_qubo(request) if _stated_spins(request.text) is None else _read_coo(request)
    text = without_comments(request.text)
    header = skip_title(text, find_start(text, _PROGRAM_LINE), "the line 'p qubo'", request.notices)
    if len(text[header.end() : header.end() + HEAD_BYTES].partition(b"\n")[0].split()) != 3:
        raise InputError(
            f"line {line_at(text, header.start())}: expected 'p qubo', the topology, and the numbers of nodes, "
            "of diagonal entries and of couplers"
        )
    numbers = Numbers(text, header.end(), request.notices)
    nodes, diagonals, couplers = numbers.integers(3, "a count after 'p qubo'").tolist()
    limits.require_at_most(diagonals + couplers, limits.MAX_FACTORS, "terms")
    require_width(text, header.end(), 3)
    ends, weights = read_edges(numbers, diagonals + couplers, range(nodes))
    found = int((ends[:, 0] == ends[:, 1]).sum())
    if found != diagonals:
        raise InputError(f"the line 'p qubo' announces {diagonals} diagonal entries, but there are {found}")
    polynomial = Polynomial(*labels_in_use(ends), weights, spins=False, offset=stated_offset(request))
    return file_model(polynomial, direction(request, "min"), request.notices)


def _is_qbsolv(text: bytes) -> bool:
    return find_start(bare_head(text), _PROGRAM_LINE) is not None


def _is_coo(text: bytes) -> bool:
    """dimod's comment, or just what it writes: an upper triangle, in order, to six decimals."""
    if _VARTYPE.search(text, 0, HEAD_BYTES):
        return True
    lines = text[:HEAD_BYTES].strip().split(b"\n")
    pairs = []
    for line in lines if len(text) <= HEAD_BYTES else lines[:-1]:
        if not (term := _DIMOD_TERM.fullmatch(line)):
            return False
        pairs.append((int(term[1]), int(term[2])))
    return pairs == sorted(pairs) and all(i <= j for i, j in pairs) and bool(pairs)


def _declares_coo(text: bytes) -> bool:
    """Whether the first line is dimod's comment."""
    comment = _VARTYPE.match(text, 0, HEAD_BYTES)
    return comment is not None and comment.group(1).upper() in (b"SPIN", b"BINARY") and not _is_qbsolv(text)


def _has_count_first(text: bytes) -> bool:
    head = bare_head(text)
    count = find_start(head, _LONE_COUNT)
    whole_lines = head if len(text) <= HEAD_BYTES else head.rpartition(b"\n")[0]
    return count is not None and not line_of_other_width(whole_lines, count.end(), 3)


FORMATS = (
    Format("qbsolv", "QUBO, qbsolv (.qubo)", _read_qbsolv, (".qubo",), recognises=_is_qbsolv),
    Format("coo", "QUBO or Ising, dimod (.coo)", _read_coo, (".coo",), recognises=_is_coo, is_declared=_declares_coo),
    Format("qubo", "QUBO, as terms or a matrix", _read_qubo),
    Format("ising", "Ising model, as terms or a matrix", _read_ising, recognises=_has_count_first),
)
