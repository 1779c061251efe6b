"""A network in a spreadsheet or a plain text: an edge list or an adjacency matrix."""

import re

from solver.formats.format import Format, Request
from solver.formats.signed import graph_files
from solver.formats.signed.dictionaries import has_dictionaries, read_dictionaries
from solver.formats.signed.edge_list import read_edge_list
from solver.formats.signed.network import Network, characters_of, network_model
from solver.formats.text.decoding import decode, quoted
from solver.formats.text.matrix import find_matrix, read_matrix
from solver.formats.text.rows import rows_of
from solver.formats.text.table import find_table
from solver.model import limits
from solver.model.model import Model
from solver.support.errors import InputError

KONECT = re.compile(rb"\s*%[ \t]*(?P<shape>a?sym|bip)\b[ \t]*(?P<weights>\w*)")
_HEAD_BYTES = 1 << 18


def read_spreadsheet(request: Request) -> Model:
    """Read an edge list or a matrix. The request's format says which, and what a sign means, or notices do."""
    limits.require_at_most(request.text.count(b"\n"), limits.MAX_FACTORS, "rows")
    if graph_files.is_graph_file(request.text):
        return graph_files.read_graph_file(request)
    text = characters_of(request)
    if has_dictionaries(text):
        return network_model(read_dictionaries(text, request.notices), request, "csv", "csv-cut")
    konect = KONECT.match(request.text)
    if konect and konect["weights"] == b"dynamic":
        raise InputError("the signs of a dynamic KONECT network add and remove edges; list the edges at one time")
    table = find_table(text.replace("\t", " ") if konect else text)
    if table is None:
        raise _no_table(text)
    table.point_out_title(request.notices)
    if not konect and (grid := find_matrix(table, request)):
        return network_model(read_matrix(grid, table.delimiter, request), request, "matrix", "matrix-cut")
    network = read_edge_list(table, request, is_konect=bool(konect))
    if konect and konect["shape"] == b"bip":
        network = _two_sided(network)
        request.notices.append("The network is bipartite, so its left and right nodes are numbered separately.")
    return network_model(network, request, "csv", "csv-cut")


def _no_table(text: str) -> InputError:
    first = next((row for row in rows_of(text, ",") if not row.is_comment), None)
    if first is None:
        return InputError("the file is empty, or has only comments")
    return first.error(f"expected rows of two names and a weight, not {quoted(','.join(first.cells))}")


def _two_sided(network: Network) -> Network:
    """The network in which a source and a target of one name are two nodes."""
    numbers: dict[str, int] = {}
    ends = network.ends.copy()
    for pair in ends:
        for place, side in enumerate(("left", "right")):
            pair[place] = numbers.setdefault(f"{side} {network.names[pair[place]]}", len(numbers))
    return Network(tuple(numbers), ends, network.weights)


def _recognises(text: bytes) -> bool:
    start = decode(text if len(text) <= _HEAD_BYTES else text[:_HEAD_BYTES].rpartition(b"\n")[0])[0]
    return has_dictionaries(start) or find_table(start) is not None


FORMATS = (
    Format("csv", "CSV, positive agrees", read_spreadsheet, (".csv", ".tsv"), recognises=_recognises),
    Format("csv-cut", "CSV, positive differs", read_spreadsheet),
    Format("csv-header", "CSV, first row is a header", read_spreadsheet),
    Format("csv-thousands", "CSV, 1,250 is over a thousand", read_spreadsheet),
    Format("matrix", "Matrix, positive agrees", read_spreadsheet),
    Format("matrix-cut", "Matrix, positive differs", read_spreadsheet),
)
