"""Pajek's `.net` files.

networkx's parser is not used: it scores a weight that it cannot read as 1, merges vertices of one label, takes lists
of neighbours for weighted edges, and fails on files that list no vertices, as igraph writes them.
"""

import re
from typing import NamedTuple

import numpy as np

from solver.formats.format import Request
from solver.formats.signed.adjacency import adjacency_network
from solver.formats.signed.network import Network, characters_of
from solver.formats.text.decoding import name_of, quoted
from solver.formats.text.rows import Row, rows_of
from solver.formats.text.weights import WeightReader, is_number
from solver.model import limits
from solver.support.arrays import ints
from solver.support.errors import InputError

START = re.compile(rb"(?:\s*+[%#][^\n]*+)*+\s*+\*(?:vertices|network)\b", re.IGNORECASE)


class _Section(NamedTuple):
    heading: Row
    rows: list[Row]

    @property
    def kind(self) -> str:
        return self.heading.cells[0].lower()


def read_pajek(request: Request) -> Network:
    """The network of all the file's arcs and edges."""
    limits.require_at_most(request.text.count(b"\n"), limits.MAX_FACTORS, "rows")
    sections = [section for section in _sections(characters_of(request)) if section.kind != "*network"]
    if not sections or sections[0].kind != "*vertices":
        raise InputError("a Pajek file starts with *Vertices and their number")
    names = _vertex_names(sections[0], request.notices)
    reader = WeightReader(request, " ")
    edges: list[tuple[int, int, float]] = []
    for section in sections[1:]:
        if section.kind in ("*arcs", "*edges"):
            edges += [_edge(row, len(names), reader) for row in section.rows]
        elif section.kind in ("*arcslist", "*edgeslist"):
            for row in section.rows:
                source, *targets = (_vertex(row, place, len(names)) for place in range(len(row.cells)))
                edges += [(source, target, 1.0) for target in targets]
        elif section.kind == "*matrix":
            edges += _matrix_edges(section, names, reader, request.notices)
        else:
            raise section.heading.error(f"{quoted(section.kind)} is not read; save the one network by itself")
    weights = np.array([weight for _, _, weight in edges])
    reader.finish(weights)
    return Network(names, ints([edge[:2] for edge in edges]).reshape(-1, 2), weights)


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


def _edge(row: Row, count: int, reader: WeightReader) -> tuple[int, int, float]:
    """Two vertices and perhaps a weight. Pairs of a keyword and its value may follow, which are for drawing."""
    keywords = [cell.casefold() for cell in row.cells[2:]]
    if "sign" in keywords:
        raise row.error("Pajek has no signs beside the weights; make the weights negative, or save it as GraphML")
    has_weight = len(keywords) % 2 == 1 or is_number(row.cell(2))
    weight = reader.read(row.cells[2], row.line) if has_weight else 1.0
    return _vertex(row, 0, count), _vertex(row, 1, count), weight


def _matrix_edges(
    section: _Section, names: tuple[str, ...], reader: WeightReader, notices: list[str]
) -> list[tuple[int, int, float]]:
    if not names or len(section.rows) != len(names) or any(len(row.cells) != len(names) for row in section.rows):
        raise section.heading.error(f"the matrix needs {len(names)} rows of {len(names)} numbers")
    matrix = np.array([reader.read_all(row.cells, row.line) for row in section.rows])
    _, ends, weights, _ = adjacency_network(names, np.argwhere(matrix), matrix[matrix != 0], notices)
    return [(u, v, weight) for (u, v), weight in zip(ends.tolist(), weights.tolist(), strict=True)]
