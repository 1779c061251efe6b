"""An adjacency matrix in a spreadsheet, with or without labels, and how to tell it from an edge list."""

import itertools
from typing import NamedTuple

import numpy as np

from solver.formats.catalogue import choose
from solver.formats.format import Request
from solver.formats.signed.adjacency import adjacency_network
from solver.formats.signed.network import Network, asks_for_cut
from solver.formats.text.columns import are_times
from solver.formats.text.decoding import name_of, quoted
from solver.formats.text.rows import Row
from solver.formats.text.table import Table, named_ends
from solver.formats.text.weights import WeightReader, is_number, is_weight, rough_value
from solver.model import limits
from solver.model.signs import SIGN_NAMES, WEIGHT_NAMES, plain
from solver.support.errors import InputError

# Rows of this many numbers or fewer are also ordinary edges: two ends, a weight and a time.
_WIDEST_EDGE = 4
_BLANK_DIAGONALS = ("", "-", "x", "na", "nan", "n/a")


class Grid(NamedTuple):
    """The rows of a square matrix, and its labels."""

    rows: list[Row]
    column_labels: list[str] | None
    has_row_labels: bool

    @property
    def row_labels(self) -> list[str] | None:
        """The first cell of each row, if those are labels."""
        return [name_of(row.cells[0]) for row in self.rows] if self.has_row_labels else None

    def cells(self, row: Row) -> list[str]:
        """A row's entries. The other half of a triangle may be blank."""
        entries = row.cells[1:] if self.has_row_labels else row.cells
        return [cell or "0" for cell in entries] + ["0"] * (len(self.rows) - len(entries))


def find_matrix(table: Table, request: Request) -> Grid | None:
    """The table as a matrix, if the user or the content says that it is one. A doubt goes into the notices."""
    grid = _square(table)
    if request.format in ("matrix", "matrix-cut"):
        if grid is None:
            raise table.top.error("expected a square matrix, with a row and a column for each node")
        return grid
    if request.format == "csv-header" or _has_edge_headings(table.top):
        return None
    if grid is None:
        _refuse_uneven_matrix(table)
        return None
    if _has_own_labels(grid):
        return grid
    # Where an edge list would have its nodes, a matrix has numbers.
    firsts = [cell for row in grid.rows[:_WIDEST_EDGE] for cell in grid.cells(row)[:2]]
    if not all(is_weight(cell) or cell.casefold() in _BLANK_DIAGONALS for cell in firsts):
        return None
    return grid if len(grid.rows) > _WIDEST_EDGE else _if_likely(grid, request)


def _refuse_uneven_matrix(table: Table) -> None:
    """A labelled matrix with a row too many, such as one of totals, must not pass for an edge list."""
    corner, *labels = table.top.cells
    if corner or len(labels) < 3 or any(map(is_number, labels)):
        return
    row_labels = [row.cells[0] for row in itertools.islice(table.rows(), 1, len(labels) + 1)]
    if len(row_labels) > 1 and set(row_labels) <= set(labels):
        raise table.top.error(f"a matrix under {len(labels)} labels needs as many rows, each of as many entries")


def _has_edge_headings(top: Row) -> bool:
    """Whether the first row names an edge's parts. In `node1, node2, node3` it names nodes."""
    words = set(map(plain, top.cells))
    if not words.isdisjoint((*SIGN_NAMES, *WEIGHT_NAMES)):
        return True
    return named_ends(top) is not None and words.isdisjoint({"node3", "vertex3", "id3", "nodec", "vertexc"})


def _square(table: Table) -> Grid | None:
    """The way in which the rows make a square, if there is one."""
    width = len(table.top.cells)
    rows = list(itertools.islice(table.rows(), width + 2))
    if not 2 <= len(rows) <= width + 1:
        return None
    return _square_under_labels(rows[0], rows[1:]) or _square_without_header(rows)


def _square_under_labels(top: Row, below: list[Row]) -> Grid | None:
    labels = [name_of(cell) for cell in top.cells]
    width = len(labels)
    widest = max(len(row.cells) for row in below)
    are_words = not any(map(is_number, labels))
    if len(below) == width - 1 > 1 and widest <= width and not is_number(labels[0]):
        is_repeated = set(labels[1:]) == {name_of(row.cells[0]) for row in below}
        if (not labels[0] or is_repeated or are_words) and not _are_entries(labels):
            return Grid(below, labels[1:], has_row_labels=True)
    if len(below) == width and widest == width + 1:  # R's write.table has no corner
        return Grid(below, labels, has_row_labels=True)
    if len(below) == width == widest and all(labels):
        grid = Grid(below, labels, has_row_labels=False)
        if are_words or _is_numbering(labels) or _is_graph_on_numbers(grid, labels):
            return grid
    return None


def _are_entries(top: list[str]) -> bool:
    """Whether a first row that starts with no number holds entries all the same. Its first column may repeat it."""
    corner, *rest = top
    if not all(map(is_number, rest)):
        return False
    are_node_numbers = all(map(str.isdecimal, rest)) and len(set(rest)) == len(rest)
    return not are_node_numbers or (corner != "" and corner.casefold() in _BLANK_DIAGONALS)


def _square_without_header(rows: list[Row]) -> Grid | None:
    width = len(rows[0].cells)
    # The last row is a cell short if the diagonal is blank.
    last_widths = (width,) if rows[0].cells[0] else (width - 1, width)
    if any(len(row.cells) != width for row in rows[:-1]) or len(rows[-1].cells) not in last_widths:
        return None
    if len(rows) == width:
        return Grid(rows, None, has_row_labels=False)
    firsts = [row.cells[0] for row in rows]
    if len(rows) == width - 1 > 2:
        grid = Grid(rows, None, has_row_labels=True)
        if _is_numbering(firsts) or not any(map(is_number, firsts)) or _is_graph_on_numbers(grid, firsts):
            return grid
    return None


def _is_graph_on_numbers(grid: Grid, labels: list[str]) -> bool:
    """Whether numbers in no order are labels: they all differ, beside a symmetric square with an empty diagonal."""
    if not all(map(str.isdecimal, labels)) or len(set(labels)) < len(labels):
        return False
    values = np.array([[rough_value(cell) for cell in grid.cells(row)] for row in grid.rows])
    return np.array_equal(values, values.T) and not values.diagonal().any()


def _is_numbering(labels: list[str]) -> bool:
    return labels in (_numbered(len(labels), 0), _numbered(len(labels), 1))


def _numbered(count: int, first: int) -> list[str]:
    return [str(number) for number in range(first, first + count)]


def _has_own_labels(grid: Grid) -> bool:
    """Whether rows and columns have the same names, which are not just the numbers that pandas gives any table."""
    columns, rows = grid.column_labels, grid.row_labels
    if columns is None or rows is None or columns == _numbered(len(columns), 0):
        return False
    return sorted(columns) == sorted(rows)


def _if_likely(grid: Grid, request: Request) -> Grid | None:
    """A small grid, if enough speaks for a matrix and against a few edges."""
    size = len(grid.rows)
    values = np.array([[rough_value(cell) for cell in grid.cells(row)] for row in grid.rows])
    has_empty_diagonal = not np.nan_to_num(values.diagonal()).any()
    is_symmetric = np.allclose(values, values.T, equal_nan=True)
    is_triangle = not np.tril(values, -1).any() or not np.triu(values, 1).any()
    has_odd_nodes = bool(((values[:, :2] < 0) | (values[:, :2] != np.floor(values[:, :2]))).any())
    hints = sum((has_empty_diagonal, is_symmetric or is_triangle, has_odd_nodes))
    if size == _WIDEST_EDGE:
        has_times = are_times([grid.cells(row)[-1] for row in grid.rows])
        return grid if hints and not has_times else None
    if size < 3 and not (has_empty_diagonal and is_symmetric):
        return None
    is_bare = grid.column_labels is None and not grid.has_row_labels
    if hints >= 2 and (request.format is None or not is_bare):
        advice = choose("csv") if is_bare else "write a header with source, target and weight"
        request.notices.append(f"Read as a {size} by {size} matrix, which is a guess. If the rows are edges, {advice}.")
        return grid
    if hints:
        advice = choose("matrix-cut" if asks_for_cut(request) else "matrix")
        request.notices.append(f"Read the rows as edges, which is a guess. If they are a matrix, {advice}.")
    return None


def read_matrix(grid: Grid, delimiter: str, request: Request) -> Network:
    """The nodes in the order of the rows, and an edge for each entry that is not zero."""
    size = len(grid.rows)
    limits.require_at_most(size * size, limits.MAX_ENTRIES, "matrix entries")
    names, column_nodes = _nodes(grid, request.notices)
    reader = WeightReader(request, delimiter)
    places = []
    entries = []
    for node, row in enumerate(grid.rows):
        cells = grid.cells(row)
        diagonal = column_nodes.index(node)
        if cells[diagonal].casefold() in _BLANK_DIAGONALS:
            cells[diagonal] = "0"
        values = reader.read_all(cells, row.line)
        filled = np.flatnonzero(values)
        places.append(np.column_stack((np.full(len(filled), node), np.take(column_nodes, filled))))
        entries.append(values[filled])
    weights = np.concatenate(entries)
    reader.finish(weights)
    return adjacency_network(names, np.concatenate(places), weights, request.notices)


def _nodes(grid: Grid, notices: list[str]) -> tuple[tuple[str, ...], list[int]]:
    """The nodes' names, and the node of each column."""
    size = len(grid.rows)
    rows, columns = grid.row_labels, grid.column_labels
    for labels in (rows, columns):
        if labels is not None and (len(set(labels)) < size or not all(labels)):
            raise InputError("each row and each column of a matrix needs a label of its own")
    in_order = list(range(size))
    if rows is None or columns is None:
        return tuple(rows or columns or _numbered(size, 1)), in_order
    if set(rows) == set(columns):
        numbers = {name: number for number, name in enumerate(rows)}
        return tuple(rows), [numbers[name] for name in columns]
    defaults = (_numbered(size, 0), _numbered(size, 1), [f"V{number}" for number in _numbered(size, 1)])
    if rows in defaults or columns in defaults:
        return tuple(columns if columns not in defaults else rows), in_order
    # R makes valid identifiers of column names: Ann Lee becomes Ann.Lee, and 7 becomes X7.
    if all(plain(column) in (plain(row), "x" + plain(row)) for row, column in zip(rows, columns, strict=True)):
        notices.append("The columns' labels are spelled a little differently from the rows', which name the nodes.")
        return tuple(rows), in_order
    stray = next(name for name in rows if name not in columns)
    raise InputError(f"the matrix has a row {quoted(stray)} but no such column; both must be the same nodes")
