"""GraphML and GML, through networkx."""

import re
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from solver.formats.format import Request
from solver.formats.signed.network import Network, characters_of, network_from_attributes
from solver.formats.text.decoding import name_of, printable
from solver.model import limits
from solver.support.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

GRAPHML_START = re.compile(rb"\s*+(?=<)[\s\S]{0,4000}?<graphml\b")
GML_START = re.compile(rb"(?:\s*+(?:#|Creator\b|Version\b)[^\n]*+)*+\s*+graph\s*+\[")
_XML_DECLARATION = re.compile(r"\A\s*+<\?xml[^>]*+>")
_GML_GRAPH = re.compile(r"^[ \t]*+graph\s*+\[", re.MULTILINE)
# Strings are matched so that they are passed over.
_GML_BARE_EXPONENT = re.compile(r'"[^"]*+"|(?<![\w.])(\d++)(?=[eE][-+]?\d)')
_LONGEST_COMPLAINT = 200


def read_graphml(request: Request) -> Network:
    """The network in a GraphML file."""
    import networkx as nx  # slow to import

    # Entities are declared there, and a few lines of them can expand to gigabytes.
    if re.search(rb"<!ENTITY|<!DOCTYPE[^<>\[]*+\[", request.text):
        raise InputError("XML entities are not read; remove the DOCTYPE")
    _require_size(request.text.count(b"<node"), request.text.count(b"<edge"))
    if len(re.findall(rb"<graph[\s>]", request.text)) > 1:
        raise InputError("the file holds several graphs, or nested ones; save the one to solve by itself")
    text = _XML_DECLARATION.sub("", characters_of(request))
    with _complaints_about("GraphML"):
        graph = nx.parse_graphml(text, force_multigraph=True)
    defaults = graph.graph.get("edge_default")
    return _network_of(graph, defaults if isinstance(defaults, dict) else {}, request.notices)


def read_gml(request: Request) -> Network:
    """The network in a GML file."""
    import networkx as nx  # slow to import

    node_count, edge_count = (
        sum(1 for _ in re.finditer(rb"\b%s\s*+\[" % key, request.text)) for key in (b"node", b"edge")
    )
    _require_size(node_count, edge_count)
    # networkx reads 1e-05 as 1, and refuses parallel edges that are not announced.
    text = _GML_BARE_EXPONENT.sub(lambda found: found[0] + "." if found[1] else found[0], characters_of(request))
    text = _GML_GRAPH.sub(r"\g<0> multigraph 1 ", text, count=1)
    with _complaints_about("GML"):
        graph = nx.parse_gml(text, label="id")
    return _network_of(graph, {}, request.notices)


def _require_size(node_count: int, edge_count: int) -> None:
    limits.require_at_most(node_count, limits.MAX_VARIABLES, "nodes")
    limits.require_at_most(edge_count, limits.MAX_FACTORS, "edges")


@contextmanager
def _complaints_about(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about ports and untyped keys, which change no weight
            yield
    except MemoryError:
        raise
    except Exception as error:  # networkx's parsers let errors of many kinds through
        raise InputError(f"this is not valid {kind}: {printable(str(error))[:_LONGEST_COMPLAINT]}") from None


def _network_of(graph: "nx.Graph[Any]", defaults: dict[str, Any], notices: list[str]) -> Network:
    edges = [(u, v, defaults | attributes) for u, v, attributes in graph.edges(data=True)]
    return network_from_attributes(_node_names(graph), edges, notices)


def _node_names(graph: "nx.Graph[Any]") -> dict[Hashable, str]:
    """The nodes' names or labels if each has its own, and else their identifiers."""
    for key in ("name", "label"):
        names = {node: name_of(str(attributes.get(key, ""))) for node, attributes in graph.nodes(data=True)}
        if all(names.values()) and len(set(names.values())) == len(names):
            return names
    names = {node: str(node) for node in graph}
    if len(set(names.values())) < len(names):
        raise InputError("two nodes have the same identifier when written as text")
    return names
