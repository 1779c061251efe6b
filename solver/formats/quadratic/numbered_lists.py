"""One layout with several meanings: a line `n m`, and then m lines `i j w` with nodes from 1.

maxcut            a pair scores w if it is cut                     maximised
qpbo, .sparse     a pair scores 2 w x_i x_j, and `i i` w x_i       minimised
qs                the same, plus an offset in a comment            minimised
orlib             the same, below the number of problems           maximised
sg                a pair's energy is -w s_i s_j                    minimised
"""

import dataclasses
import itertools
import math
import re

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.quadratic.meaning import direction, file_model
from solver.formats.registry import choose
from solver.formats.signed.pairs import DIFFER, pair_model
from solver.formats.text.decoding import (
    HEAD_BYTES,
    LOOKALIKES,
    bare_head,
    decode,
    find_start,
    line_at,
    quoted,
    skip_title,
    without_comments,
)
from solver.formats.text.numbers import Numbers
from solver.formats.text.source import plain_name
from solver.formats.text.triples import line_of_other_width, read_edges, require_width
from solver.model import limits
from solver.model.model import Model
from solver.model.objective import VERBS, Objective, Sense, counted
from solver.model.quadratic import Polynomial
from solver.support.arrays import Flags, Floats, Ints
from solver.support.errors import InputError

COUNTS = re.compile(rb"[-+]?\d++[ \t]++[-+]?\d++[ \t]*+(?=\n|\Z)")
_PROBLEM_COUNT = re.compile(rb"(\d{1,9}+)[ \t]*+\n\s*+(?=" + COUNTS.pattern + rb")")
_OFFSET = re.compile(rb"#[ \t]*+ObjectiveOffset\b[ \t:=]*+([^\n#]*)", re.IGNORECASE)
_LINE = re.compile(rb"\S[^\n]*")


@dataclasses.dataclass(frozen=True)
class _List:
    nodes: int
    edges: int
    """Both counts are as written: toulbar2 gives their signs a meaning."""
    ends: Ints
    """Numbered from 0."""
    weights: Floats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(str, range(1, abs(self.nodes) + 1)))

    @property
    def is_loop(self) -> Flags:
        return np.equal(self.ends[:, 0], self.ends[:, 1])


def _width_below(text: bytes, header: re.Match[bytes]) -> int:
    """The number of words on the line below the counts."""
    line = _LINE.search(text, header.end())
    return len(line.group().split(maxsplit=3)) if line else 3


def _read_list(text: bytes, notices: list[str], *, signed: bool = False, weightless: bool = False) -> _List:
    """Read a text without comments. `signed` admits negative counts, and `weightless` lines `i j`."""
    header = skip_title(text, find_start(text, COUNTS), "a line with the numbers of nodes and of edges", notices)
    numbers = Numbers(text, header.start(), notices)
    nodes = numbers.integer("the number of nodes", signed=signed)
    edges = numbers.integer("the number of edges", signed=signed)
    limits.require_at_most(abs(nodes), limits.MAX_VARIABLES, "variables")
    limits.require_at_most(abs(edges), limits.MAX_FACTORS, "edges")
    width = 2 if weightless and _width_below(text, header) == 2 else 3
    require_width(text, header.end(), width)
    ends, weights = read_edges(numbers, abs(edges), range(1, abs(nodes) + 1), width)
    if width == 2:
        notices.append("The edges have no weights, so each weighs 1.")
    return _List(nodes, edges, ends - 1, weights)


def _cut(found: _List, request: Request, *, guessed: bool) -> Model:
    sense = direction(request, "max")
    weights = found.weights if sense == "max" else -found.weights
    model = pair_model(found.names, found.ends, weights, DIFFER, request.notices)
    graph = f"a graph of {counted(found.nodes, 'node')} and {counted(found.edges, 'edge')}"
    objective = Objective("cut", f"{VERBS[sense]} the cut of {graph}", "cut", sense, guessed=guessed)
    return dataclasses.replace(model, objective=objective)


def stated_offset(request: Request) -> float:
    """The constant that QOBLIB writes in a comment."""
    comments = list(itertools.islice(_OFFSET.finditer(request.text), 2))
    if not comments:
        return 0.0
    line = line_at(request.text, comments[-1].start())
    if len(comments) > 1:
        raise InputError(f"line {line}: there is a second ObjectiveOffset")
    written = decode(comments[0].group(1))[0].translate(LOOKALIKES).strip()
    try:
        offset = float(written.replace(",", "."))
    except ValueError:
        offset = math.nan
    if not abs(offset) <= limits.MAX_MAGNITUDE:
        raise InputError(f"line {line}: the offset {quoted(written)} is not a number within ±{limits.MAX_MAGNITUDE:g}")
    request.notices.append(f"The energy includes the offset {offset:.15g} from line {line}.")
    return offset


def _qubo(found: _List, request: Request, usual: Sense, *, guessed: bool) -> Model:
    """`guessed` is about the direction. A negative count of edges asks for a maximum, and of nodes for spins."""
    if found.edges < 0:
        usual = "max"
        guessed = False
    sense = direction(request, usual, guessed=guessed)
    weights = np.where(found.is_loop, found.weights, 2 * found.weights)
    polynomial = Polynomial(found.names, found.ends, weights, spins=found.nodes < 0, offset=stated_offset(request))
    return file_model(polynomial, sense, request.notices, guessed=guessed and request.sense is None)


def read_counted_qubo(request: Request) -> Model:
    """A file of this layout that is known to be a QUBO, but not whose."""
    text = without_comments(request.text)
    if _problem_count(text):
        return _read_orlib(request)
    found = _read_list(text, request.notices, signed=True)
    request.notices.append(
        "Below a line with two counts, a pair scores twice its weight, as in Biq Mac's and MQLib's QUBOs. "
        "To count it once, remove that line."
    )
    return _qubo(found, request, "min", guessed=True)


def _read_unknown(request: Request) -> Model:
    """Only the layout is known, so its meaning is a guess."""
    found = _read_list(without_comments(request.text), request.notices, signed=True, weightless=True)
    loops = int(found.is_loop.sum())
    if not loops and found.nodes >= 0 and found.edges >= 0:
        request.notices.append(
            f"Read as a max-cut edge list, which is a guess: the value is the cut's weight. For a QUBO, "
            f"{choose('qpbo')}; for spins that a positive weight aligns, {choose('sg')}."
        )
        return _cut(found, request, guessed=True)
    sign = f"its diagonal ({counted(loops, 'line')})" if loops else "a negative count"
    request.notices.append(
        f"Read as a QUBO in which a pair counts twice, which is a guess from {sign}. "
        f"For a graph to cut, {choose('maxcut')}; for spins with fields, {choose('ising')}."
    )
    model = _qubo(found, request, "min", guessed=True)
    return dataclasses.replace(model, objective=dataclasses.replace(model.objective, guessed=True))


def _read_maxcut(request: Request) -> Model:
    if request.by_content:
        return _read_unknown(request)
    if request.format is None and _is_qs(request.text):
        return _read_qs(request)
    return _cut(_read_list(without_comments(request.text), request.notices, weightless=True), request, guessed=False)


def _read_qpbo(request: Request) -> Model:
    text = without_comments(request.text)
    if request.format is None and _problem_count(text):
        return _read_orlib(request)
    found = _read_list(text, request.notices, signed=True)
    if request.format is None and plain_name(request.name).lower().removesuffix(".txt").endswith(".sparse"):
        request.notices.append(f"Read as Biq Mac's QUBO, for the file's name. For a graph to cut, {choose('maxcut')}.")
    return _qubo(found, request, "min", guessed=False)


def _read_qs(request: Request) -> Model:
    return _qubo(_read_list(without_comments(request.text), request.notices), request, "min", guessed=False)


def _problem_count(text: bytes) -> re.Match[bytes] | None:
    """OR-Library's first line, if it stands above the counts."""
    count, header = find_start(text, _PROBLEM_COUNT), find_start(text, COUNTS)
    return count if count and header and count.end() == header.start() else None


def _read_orlib(request: Request) -> Model:
    text = without_comments(request.text)
    if count := _problem_count(text):
        if int(count.group(1)) != 1:
            raise InputError(
                f"line {line_at(text, count.start())} announces {int(count.group(1)):,} problems, as OR-Library's "
                "files do; save one of them in a file of its own, with 1 on that line"
            )
        text = text[: count.start()] + text[count.end(1) :]
    if request.format is None:
        request.notices.append(
            "Read as OR-Library's QUBO, for the number of problems above the counts: it is maximised, and a pair "
            f"counts twice. For a graph to cut, {choose('maxcut')}."
        )
    return _qubo(_read_list(text, request.notices), request, "max", guessed=False)


def _read_spin_glass(request: Request) -> Model:
    found = _read_list(without_comments(request.text), request.notices)
    if found.is_loop.any():
        spin = found.ends[found.is_loop.argmax(), 0] + 1
        raise InputError(f"spin {spin} is coupled to itself, which .sg files never do; for fields, {choose('ising')}")
    request.notices.append("A positive weight favours equal spins: the energy is minus the sum of w s_i s_j.")
    polynomial = Polynomial(found.names, found.ends, -found.weights, spins=True, offset=stated_offset(request))
    return file_model(polynomial, direction(request, "min"), request.notices)


def has_counts(text: bytes) -> bool:
    """Whether a text has this layout. Above lines of two numbers, only counts that fit tell it from a first edge."""
    head = bare_head(text)
    header = find_start(head, COUNTS)
    if header is None or _width_below(head, header) != 2:
        return header is not None
    bare = without_comments(text)
    nodes, edges = map(float, header.group().split())
    if line_of_other_width(bare, header.end(), 2):
        return False
    lines = sum(1 for _ in _LINE.finditer(bare, header.end()))
    words = re.finditer(rb"\S+", bare[header.end() :])
    return lines == edges and all(word.group().isdigit() and 1 <= float(word.group()) <= nodes for word in words)


def _is_orlib(text: bytes) -> bool:
    head = bare_head(text)
    header = find_start(head, COUNTS)
    return header is not None and _problem_count(head) is not None and _width_below(head, header) == 3


def _is_qs(text: bytes) -> bool:
    return _OFFSET.search(text, 0, HEAD_BYTES) is not None and has_counts(text)


FORMATS = (
    Format("orlib", "QUBO, OR-Library or MQLib", _read_orlib, recognises=_is_orlib),
    Format("qs", "QUBO, QOBLIB (.qs)", _read_qs, (".qs",), recognises=_is_qs),
    Format("maxcut", "Max-cut edge list", _read_maxcut, (".mc",), recognises=has_counts),
    Format("qpbo", "QUBO (.qpbo)", _read_qpbo, (".qpbo", ".sparse")),
    Format("sg", "Spin glass (.sg)", _read_spin_glass, (".sg",)),
)
