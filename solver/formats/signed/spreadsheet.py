"""A network in a spreadsheet or a plain text: an edge list or an adjacency matrix."""

import dataclasses
import functools
import re
from typing import Any

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.signed import graph_files
from solver.formats.signed.adjacency import adjacency_network
from solver.formats.signed.dictionaries import has_dictionaries, read_dictionaries
from solver.formats.signed.network import Network, asks_for_cut, characters_of, network_model
from solver.formats.table_options import SEPARATORS
from solver.formats.text.columns import Columns, find_columns
from solver.formats.text.decoding import decode, name_of
from solver.formats.text.entries import Entries, check_the_guess, read_entries
from solver.formats.text.matrix import find_matrix, read_matrix
from solver.formats.text.rows import rows_of
from solver.formats.text.table import Table, find_table, table_of
from solver.model import limits
from solver.model.model import Model
from solver.support.errors import InputError

KONECT = re.compile(rb"\s*%[ \t]*(?P<shape>a?sym|bip)\b[ \t]*(?P<weights>\w*)")
_HEAD_BYTES = 1 << 18
_EDGES = "two names and a weight"


def read_spreadsheet(request: Request) -> Model:
    """Read an edge list or a matrix. The request's format says what a sign means, or notices do."""
    if graph_files.is_graph_file(request.text):
        return graph_files.read_graph_file(request)
    text = characters_of(request)
    if has_dictionaries(text):
        limits.require_at_most(text.count("\n"), limits.MAX_FACTORS, "rows")
        return network_model(read_dictionaries(text, request.notices), request, "csv", "csv-cut")
    konect = KONECT.match(request.text)
    if konect and konect["weights"] == b"dynamic":
        raise InputError("the signs of a dynamic KONECT network add and remove edges; list the edges at one time")
    table = table_of(text.replace("\t", " ") if konect else text, request, _EDGES)
    if not konect and (grid := find_matrix(table, request)):
        network = adjacency_network(*read_matrix(grid, table.delimiter, request), request.notices)
        return network_model(network, request, "matrix", "matrix-cut")
    columns = find_columns(table, request, extra_columns=bool(konect))
    entries = read_entries(table, columns, request)
    network = _network(entries)
    if konect and konect["shape"] == b"bip":
        network = _two_sided(network)
        request.notices.append("The network is bipartite, so its left and right nodes are numbered separately.")
    model = network_model(network, request, "csv", "csv-cut")
    if not konect:  # its columns are fixed
        check_the_guess(
            table, columns, entries, request, expects_signs=not (asks_for_cut(request) or (network.weights < 0).any())
        )
    return model


def _network(entries: Entries) -> Network:
    return Network(entries.names, entries.variables.reshape(-1, 2), entries.weights)


def _read_as(request: Request, **syntax: Any) -> Model:
    """For the formats that are a spreadsheet with one option set."""
    return read_spreadsheet(dataclasses.replace(request, table=dataclasses.replace(request.table, **syntax)))


def _read_topo(request: Request) -> Model:
    """RACIPE's gene networks, whose third column is 1 for activation and 2 for inhibition."""
    table = table_of(characters_of(request), request, _EDGES)
    columns = find_columns(table, request)
    names, ends, weights, _ = _network(read_entries(table, columns, request))
    if not request.table.negative and len(columns.read) > 2 and not (weights < 0).any():
        if not np.isin(weights, (1, 2)).all():
            raise InputError(
                "it has other types than 1, which activates, and 2, which inhibits; "
                "give --negative for each that is negative"
            )
        weights = np.where(weights == 2, -1.0, 1.0)
        request.reading.sign, request.reading.weight, request.reading.negative = columns.weight, None, ("2",)
        request.notices.append(
            f"Type 1 activates ({np.sum(weights > 0):,} edges), and type 2 inhibits ({np.sum(weights < 0):,})."
        )
    return _gene_network(Network(names, ends, weights), request, "topo")


def _read_sif(request: Request) -> Model:
    """Cytoscape's lines of a source, a relation and any number of targets. A name alone is a node with no edge."""
    text = characters_of(request)
    limits.require_at_most(text.count("\n"), limits.MAX_FACTORS, "rows")
    delimiter = SEPARATORS[request.table.separator or ("tab" if "\t" in text else "space")]
    rows = [row for row in rows_of(text, delimiter) if not row.is_comment]
    edges = [
        row._replace(cells=[*row.cells[:2], target])
        for row in rows
        if len(row.cells) > 1
        for target in row.cells[2:] or [""]
    ]
    if not edges:
        raise InputError("expected lines of a source, a relation and its targets")
    chosen = ",".join(request.table.columns)
    if chosen not in ("", "1,3,2", "1,3") or request.table.header or request.table.matrix:
        return read_spreadsheet(request)
    request.reading.rows = lambda: (row.cells for row in edges)
    request.reading.variables, request.reading.weight = (0, 2), 1
    columns = Columns((0, 2), 1, None, range(3)) if request.table.negative else Columns((0, 2), None, 1, range(3))
    if chosen == "1,3" and not request.table.negative:
        columns, request.reading.weight = columns._replace(weight=None), None
    network = _network(read_entries(Table(text, delimiter, edges[0], []), columns, request, rows=edges))
    alone = (name_of(row.cells[0]) for row in rows if len(row.cells) == 1)
    return _gene_network(network._replace(names=tuple(dict.fromkeys((*network.names, *alone)))), request, "sif")


def _gene_network(network: Network, request: Request, format: str) -> Model:
    """These formats say what a sign means, and a gene may well regulate itself."""
    return network_model(network, dataclasses.replace(request, format=format), format, "csv-cut")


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
    Format("topo", "Gene network, RACIPE (.topo)", _read_topo, (".topo",)),
    Format("sif", "Gene network, Cytoscape (.sif)", _read_sif, (".sif",)),
    Format("csv", "Signed network", read_spreadsheet, (".csv", ".tsv"), recognises=_recognises),
    Format("csv-cut", "Graph to cut", read_spreadsheet),
    Format("csv-header", "Signed network, under a header", functools.partial(_read_as, header=True)),
    Format("csv-thousands", "Signed network, with thousands", functools.partial(_read_as, thousands=True)),
    Format("matrix", "Signed network, as a matrix", functools.partial(_read_as, matrix=True)),
    Format("matrix-cut", "Graph to cut, as a matrix", functools.partial(_read_as, matrix=True)),
)
