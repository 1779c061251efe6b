"""A square matrix in a table, with or without labels, and how to tell it from a list."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from solver.formats.format import Request
from solver.formats.text.columns import are_times
from solver.formats.text.decoding import name_of, quoted
from solver.formats.text.header import SHORT_ENDS
from solver.formats.text.rows import Row
from solver.formats.text.table import Table, named_ends
from solver.formats.text.weights import WeightReader, is_number, is_weight, rough_value
from solver.model import limits
from solver.model.signs import SIGN_NAMES, WEIGHT_NAMES, plain
from solver.support.arrays import Floats, Ints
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


def find_matrix(table: Table, request: Request, *, are_terms: bool = False) -> Grid | None:
    """The table as a matrix, if the user or the content says that it is one. A doubt goes into the notices."""
    options = request.table
    grid = _square(table, options.header) or _square_with_blanks(table, request)
    if options.matrix and grid is None:
        raise table.top.error("expected a square matrix, with a row and a column for each node")
    if not options.matrix:
        is_a_list = options.columns or options.negative or _has_edge_headings(table.top)
        grid = None if is_a_list else _by_content(grid, table, request, are_terms)
    request.reading.is_matrix = grid is not None
    return grid


def _by_content(grid: Grid | None, table: Table, request: Request, are_terms: bool) -> Grid | None:
    if grid is None:
        _refuse_uneven_matrix(table)
        return None
    if _has_own_labels(grid):
        return grid
    # Where a list would have its variables, a matrix has numbers.
    firsts = [cell for row in grid.rows[:_WIDEST_EDGE] for cell in grid.cells(row)[:2]]
    if not all(is_weight(cell) or cell.casefold() in _BLANK_DIAGONALS for cell in firsts):
        return None
    if are_terms:
        is_header_and_two_terms = len(grid.rows) == 2 and len(table.top.filled) == 3
        return None if is_header_and_two_terms else _unless_terms(grid, request)
    if request.table.header and len(grid.rows) <= _WIDEST_EDGE:
        return None
    return grid if len(grid.rows) > _WIDEST_EDGE else _if_likely(grid, request)


def _values(grid: Grid) -> Floats:
    return np.array([[rough_value(cell) for cell in grid.cells(row)] for row in grid.rows])


def _is_regular(values: Floats) -> bool:
    """Whether a square is symmetric or triangular, as a list is only by chance."""
    is_triangle = not np.tril(values, -1).any() or not np.triu(values, 1).any()
    return is_triangle or np.allclose(values, values.T, equal_nan=True)


def _unless_terms(grid: Grid, request: Request) -> Grid | None:
    """A square of numbers is a matrix if it cannot be terms, whose variables are whole numbers from 0."""
    size, values = len(grid.rows), _values(grid)
    labels = itertools.pairwise(map(plain, grid.column_labels or ()))
    named = next((place for place, pair in enumerate(labels) if pair in SHORT_ENDS), None)
    variables = values[:, :-1] if named is None else values[:, named : named + 2]
    as_terms = ",".join(str(column + 1 + grid.has_row_labels) for column in range(size))
    if size < 3 or not ((variables >= 0) & (variables == np.floor(variables))).all():
        as_terms = "with the variables' columns and then the weight's"
        if _is_regular(values) or size > _WIDEST_EDGE or (grid.column_labels is None and size != 3):
            return grid
    elif not _is_regular(values) and size <= _WIDEST_EDGE:
        request.guess(f"Read the {size} rows as terms", "If they are a matrix, give --matrix")
        return None
    raise grid.rows[0].error(f"this could be a matrix, or terms; give --matrix, or --columns {as_terms}")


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


def _square(table: Table, header: bool | None) -> Grid | None:
    """The way in which the rows make a square, if there is one. `header` is what the user has said."""
    width = len(table.top.cells)
    rows = list(itertools.islice(table.rows(), width + 2))
    if not 2 <= len(rows) <= width + 1:
        return None
    labelled = None if header is False else _square_under_labels(rows[0], rows[1:], is_sure=bool(header))
    return labelled or (None if header else _square_without_header(rows))


def _square_with_blanks(table: Table, request: Request) -> Grid | None:
    """Numbers without labels, whose zeros are left blank. Only the delimiters show that they make a square."""
    size = (1 + math.isqrt(1 + 4 * table.text.count(table.delimiter))) // 2
    rows = list(itertools.islice(table.rows(), size + 1))
    if table.delimiter == " " or request.table.header or not (request.table.matrix or size > _WIDEST_EDGE):
        return None
    is_square = len(rows) == size == max(len(row.cells) for row in rows)
    are_numbers = all(is_number(cell) for row in rows for cell in row.cells if cell)
    is_padded = table.text.count(table.delimiter) == size * (size - 1)
    return Grid(rows, None, has_row_labels=False) if is_square and are_numbers and is_padded else None


def _square_under_labels(top: Row, below: list[Row], *, is_sure: bool) -> Grid | None:
    labels = [name_of(cell) for cell in top.cells]
    width = len(labels)
    widest = max(len(row.cells) for row in below)
    are_words = not any(map(is_number, labels))
    if len(below) == width - 1 > 1 and widest <= width and not is_number(labels[0]) and all(labels[1:]):
        is_repeated = set(labels[1:]) == {name_of(row.cells[0]) for row in below}
        if (not labels[0] or is_repeated or are_words) and not _are_entries(labels):
            return Grid(below, labels[1:], has_row_labels=True)
    if (
        len(below) == width and all(labels) and all(len(row.cells) == width + 1 for row in below)
    ):  # R's write.table has no corner
        return Grid(below, labels, has_row_labels=True)
    if len(below) == width == widest and all(labels):
        grid = Grid(below, labels, has_row_labels=False)
        if is_sure or are_words or _is_numbering(labels) or _is_graph_on_numbers(grid, labels):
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
    values = _values(grid)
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
    values = _values(grid)
    has_empty_diagonal = not np.nan_to_num(values.diagonal()).any()
    is_symmetric = np.allclose(values, values.T, equal_nan=True)
    has_odd_nodes = bool(((values[:, :2] < 0) | (values[:, :2] != np.floor(values[:, :2]))).any())
    hints = sum((has_empty_diagonal, _is_regular(values), has_odd_nodes))
    if size == _WIDEST_EDGE:
        has_times = are_times([grid.cells(row)[-1] for row in grid.rows])
        return grid if hints and not has_times else None
    if size < 3 and not (has_empty_diagonal and is_symmetric):
        return None
    is_bare = grid.column_labels is None and not grid.has_row_labels
    if hints >= 2 and (request.format is None or not is_bare):
        request.guess(f"Read as a {size} by {size} matrix", "If the rows are edges, give --columns 1,2,3")
        return grid
    if hints:
        request.guess("Read the rows as edges", "If they are a matrix, give --matrix")
    return None


def read_matrix(
    grid: Grid, delimiter: str, request: Request, *, are_terms: bool = False
) -> tuple[tuple[str, ...], Ints, Floats]:
    """The names in the order of the rows; and of each entry that is not zero, its row and column, and its value."""
    size = len(grid.rows)
    limits.require_at_most(size * size, limits.MAX_ENTRIES, "matrix entries")
    names, column_nodes = _nodes(grid, request.notices)
    reader = WeightReader(request, delimiter)
    places = []
    entries = []
    for node, row in enumerate(grid.rows):
        cells = grid.cells(row)
        diagonal = column_nodes.index(node)
        if cells[diagonal].casefold() in _BLANK_DIAGONALS and not are_terms:  # there it is a missing linear term
            cells[diagonal] = "0"
        values = reader.read_all(cells, row.line)
        filled = np.flatnonzero(values)
        places.append(np.column_stack((np.full(len(filled), node), np.take(column_nodes, filled))))
        entries.append(values[filled])
    weights = np.concatenate(entries)
    reader.finish(weights)
    return names, np.concatenate(places), weights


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
