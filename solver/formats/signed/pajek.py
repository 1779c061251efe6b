"""Pajek's `.net` files.

networkx's parser is not used: it scores a weight that it cannot read as 1, merges vertices of one label, takes lists
of neighbours for weighted edges, and fails on files that list no vertices, as igraph writes them.
"""

import re
from typing import NamedTuple

import numpy as np

from solver.formats.format import Request
from solver.formats.signed.adjacency import adjacency_network
from solver.formats.signed.markup import refuse_unread_sign
from solver.formats.signed.network import Network, characters_of
from solver.formats.text.decoding import name_of, quoted
from solver.formats.text.rows import Row, rows_of
from solver.formats.text.weights import WeightReader, is_number
from solver.model import limits
from solver.model.edge_attributes import Edge
from solver.support.arrays import ints
from solver.support.errors import InputError

START = re.compile(rb"(?:\s*+[%#][^\n]*+)*+\s*+\*(?:vertices|network)\b", re.IGNORECASE)
_RELATION = re.compile(r":\s*+(\d++)|[^\d\s%#].*")
# A quoted label is matched so that it is passed over.
_TIMES = re.compile(r'("[^"\n]*+")|[ \t]\[([-\d,* \t]++)\]')


class _Section(NamedTuple):
    heading: Row
    rows: list[Row]

    @property
    def kind(self) -> str:
        return self.heading.cells[0].lower()


def read_pajek(request: Request) -> Network:
    """The network of all the file's arcs and edges."""
    limits.require_at_most(request.text.count(b"\n"), limits.MAX_FACTORS, "rows")
    text = characters_of(request)
    sections = [section for section in _sections(_TIMES.sub(r"\1", text)) if section.kind != "*network"]
    if not sections or sections[0].kind != "*vertices":
        raise InputError("a Pajek file starts with *Vertices and their number")
    _require_one_network(sections, text.split("\n"))
    names = _vertex_names(sections[0], request.notices)
    reader = WeightReader(request, " ")
    edges: list[tuple[int, int, float]] = []
    described: list[Edge] = []
    for section in sections[1:]:
        if section.kind in ("*arcs", "*edges"):
            for row in section.rows:
                # Pairs of a keyword and its value may follow the weight. Most are for drawing.
                has_weight = len(row.cells) % 2 == 1 or is_number(row.cell(2))
                ends = _vertex(row, 0, len(names)), _vertex(row, 1, len(names))
                edges.append((*ends, reader.read(row.cells[2], row.line) if has_weight else 1.0))
                words = row.cells[2 + has_weight :]
                if "sign" in map(str.casefold, words):
                    raise row.error("Pajek has no signs; make the weights negative, or save the graph as GraphML")
                described.append((*ends, dict(zip(words[::2], words[1::2], strict=False))))
        elif section.kind in ("*arcslist", "*edgeslist"):
            for row in section.rows:
                source, *targets = (_vertex(row, place, len(names)) for place in range(len(row.cells)))
                edges += [(source, target, 1.0) for target in targets]
        elif section.kind == "*matrix":
            edges += _matrix_edges(section, sections[0].heading, names, reader, request.notices)
        else:
            raise section.heading.error(f"{quoted(section.kind)} is not read; save the one network by itself")
    weights = np.array([weight for _, _, weight in edges])
    reader.finish(weights)
    refuse_unread_sign(described, weights, request, "pajek")
    return Network(names, ints([edge[:2] for edge in edges]).reshape(-1, 2), weights)


def _require_one_network(sections: list[_Section], lines: list[str]) -> None:
    """Edges of different relations or times do not add up to one network."""
    relations: set[str | None] = set()
    for section in sections[1:]:
        named = _RELATION.match(" ".join(section.heading.cells[1:]))
        for row in section.rows:
            if row.cells[0].endswith(":") and row.cell(1):  # a row may name its own relation
                relations.add(row.cells.pop(0)[:-1])
            else:
                relations.add(named and (named[1] or named[0]))
    if len(relations) > 1 or sum(section.kind == "*matrix" for section in sections) > 1:
        raise InputError(
            "the file has several relations, and does not say which are negative; save the one to solve by itself, "
            "or put them under one heading with negative weights for the hostile ones"
        )
    for rows in (sections[0].rows, [row for section in sections[1:] for row in section.rows]):
        times = ["".join(time for _, time in _TIMES.findall(lines[row.line - 1])) for row in rows]
        if odd := next((row for row, time in zip(rows, times, strict=True) if time != times[0]), None):
            raise odd.error(f"this holds at other times than line {rows[0].line}; save the network of one time")


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for row in rows_of(text, " "):
        if row.is_comment or row.cells[0].startswith("%"):
            continue
        if row.cells[0].startswith("*"):
            sections.append(_Section(row, []))
        elif sections and sections[-1].kind != "*network":
            sections[-1].rows.append(row)
        else:
            raise row.error(f"expected *Vertices, not {quoted(' '.join(row.cells))}")
    return sections


def _whole_number(row: Row, place: int, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", row.cell(place)):
        raise row.error(f"expected {what}, not {quoted(row.cell(place))}")
    return int(row.cells[place])


def _vertex(row: Row, place: int, count: int) -> int:
    number = _whole_number(row, place, "a vertex's number")
    if not 1 <= number <= count:
        raise row.error(f"there is no vertex {number}: they are numbered 1 to {count}")
    return number - 1


def _vertex_names(section: _Section, notices: list[str]) -> tuple[str, ...]:
    count = _whole_number(section.heading, 1, "the number of vertices")
    limits.require_at_most(count, limits.MAX_VARIABLES, "nodes")
    numbers = tuple(map(str, range(1, count + 1)))
    names = list(numbers)
    listed = set()
    for row in section.rows:
        vertex = _vertex(row, 0, count)
        if vertex in listed:
            raise row.error(f"vertex {vertex + 1} is listed again; is the line *Edges or *Arcs missing?")
        listed.add(vertex)
        names[vertex] = name_of(row.cell(1)) or numbers[vertex]
    if len(set(names)) == count:
        return tuple(names)
    notices.append("Some vertices share a label, so all are named by their numbers.")
    return numbers


def _matrix_edges(
    section: _Section, vertices: Row, names: tuple[str, ...], reader: WeightReader, notices: list[str]
) -> list[tuple[int, int, float]]:
    """After `*Vertices n k` the rows may be the first k vertices, and the columns the others."""
    is_two_mode = len(vertices.cells) > 2 and len(section.rows) != len(names)
    first_column = _whole_number(vertices, 2, "the size of the first mode") if is_two_mode else 0
    height, width = first_column or len(names), len(names) - first_column
    if not names or len(section.rows) != height or any(len(row.cells) != width for row in section.rows):
        raise section.heading.error(f"the matrix needs {height} rows of {max(width, 0)} numbers")
    matrix = np.array([reader.read_all(row.cells, row.line) for row in section.rows])
    ends, weights = np.argwhere(matrix) + np.array([0, first_column]), matrix[matrix != 0]
    if not is_two_mode:
        _, ends, weights, _ = adjacency_network(names, ends, weights, notices)
    return [(u, v, weight) for (u, v), weight in zip(ends.tolist(), weights.tolist(), strict=True)]
