"""The files of graph libraries: Matrix Market, GraphML, GML and Pajek. Their edges mean what a spreadsheet's do."""

import re
from collections.abc import Callable

from solver.formats.format import Format, Request
from solver.formats.signed import markup, matrix_market, pajek
from solver.formats.signed.network import Network, network_model
from solver.formats.text.decoding import unexpected_start
from solver.model.model import Model


def _format(
    name: str, label: str, endings: tuple[str, ...], start: re.Pattern[bytes], network_in: Callable[[Request], Network]
) -> Format:
    def read(request: Request) -> Model:
        return network_model(network_in(request), request, name, "graph-cut")

    return Format(name, label, read, endings, recognises=start.match)


_KINDS = (
    _format("mtx", "Matrix Market", (".mtx",), matrix_market.START, matrix_market.read_matrix_market),
    _format("graphml", "GraphML", (".graphml",), markup.GRAPHML_START, markup.read_graphml),
    _format("gml", "GML", (".gml",), markup.GML_START, markup.read_gml),
    # Hugin's Bayesian networks end in .net too, so the content decides.
    _format("pajek", "Pajek", (), pajek.START, pajek.read_pajek),
)


def is_graph_file(text: bytes) -> bool:
    """Whether a text starts as one of these formats does."""
    return any(kind.recognises(text) for kind in _KINDS)


def read_graph_file(request: Request) -> Model:
    """Read whichever of these formats the content tells."""
    for kind in _KINDS:
        if kind.recognises(request.text):
            return kind.read(request)
    raise unexpected_start(request.text, "Matrix Market, GraphML, GML or Pajek")


FORMATS = (*_KINDS, Format("graph-cut", "Graph file, positive differs", read_graph_file))
