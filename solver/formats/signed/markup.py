"""GraphML and GML, through networkx."""

import re
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from solver.formats.format import Request
from solver.formats.registry import choose
from solver.formats.signed.network import Network, characters_of, network_from_attributes
from solver.formats.text.decoding import name_of, printable, quoted
from solver.model import limits
from solver.model.edge_attributes import Edge, possible_sign
from solver.support.arrays import Floats
from solver.support.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

GRAPHML_START = re.compile(rb"\s*+(?=<)[\s\S]{0,4000}?<graphml\b")
GML_START = re.compile(rb"(?:\s*+(?:#|Creator\b|Version\b)[^\n]*+)*+\s*+graph\s*+\[")
_XML_DECLARATION = re.compile(r"\A\s*+<\?xml[^>]*+>")
_EDGE_SYNTAX = ("source", "target", "directed", "sourceport", "targetport")
_GML_GRAPH = re.compile(r"^[ \t]*+graph\s*+\[", re.MULTILINE)
# Strings are matched so that they are passed over.
_GML_BARE_EXPONENT = re.compile(r'"[^"]*+"|(?<![\w.])(\d++)(?=[eE][-+]?\d)')
_GML_KEY = re.compile(r'("[^"]*+")|\bkey\b')
LONGEST_COMPLAINT = 200


def xml_of(request: Request, kind: str) -> ElementTree.Element:
    """The root of an XML file."""
    # Entities are declared there, and a few lines of them can expand to gigabytes.
    if b"<!ENTITY" in request.text:
        raise InputError("XML entities are not read; remove the DOCTYPE")
    with _complaints_about(kind):
        return ElementTree.fromstring(_XML_DECLARATION.sub("", characters_of(request)))


def read_graphml(request: Request) -> Network:
    """The network in a GraphML file."""
    import networkx as nx  # slow to import

    _require_size(request.text.count(b"<node"), request.text.count(b"<edge"))
    root = xml_of(request, "GraphML")
    if len(root.findall(".//{*}graph")) > 1:
        raise InputError("the file holds several graphs, or nested ones; save the one to solve by itself")
    # networkx keeps a default only on a key for edges, lets edges of one `id` or `key` overwrite each other, and
    # refuses a mixture of directed and undirected ones, which count alike here.
    for key in root.iterfind("{*}key"):
        if key.get("for", "all") == "all":
            key.set("for", "edge")
    in_tags = []
    for number, edge in enumerate(root.iterfind("{*}graph/{*}edge")):
        in_tags.append({name: text for name, text in edge.items() if name not in _EDGE_SYNTAX})
        edge.attrib.pop("directed", None)
        edge.set("id", str(number))
    with _complaints_about("GraphML"):
        graph: Any = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    edges = [(u, v, defaults | in_tags[number] | data) for u, v, number, data in graph.edges(keys=True, data=True)]
    return _network_of(graph, edges, request, "graphml")


def read_gml(request: Request) -> Network:
    """The network in a GML file."""
    import networkx as nx  # slow to import

    node_count, edge_count = (
        sum(1 for _ in re.finditer(rb"\b%s\s*+\[" % key, request.text)) for key in (b"node", b"edge")
    )
    _require_size(node_count, edge_count)
    # networkx reads 1e-05 as 1, and refuses parallel edges that are not announced, or that share a `key`.
    text = _GML_BARE_EXPONENT.sub(lambda found: found[0] + "." if found[1] else found[0], characters_of(request))
    text = _GML_GRAPH.sub(r"\g<0> multigraph 1 ", text, count=1)
    text = _GML_KEY.sub(lambda found: found[1] or "edgekey", text)
    with _complaints_about("GML"):
        graph = nx.parse_gml(text, label="id")
    return _network_of(graph, list(graph.edges(data=True)), request, "gml")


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
        raise InputError(f"this is not valid {kind}: {printable(str(error))[:LONGEST_COMPLAINT]}") from None


def _network_of(graph: "nx.Graph[Any]", edges: Sequence[Edge], request: Request, format: str) -> Network:
    network = network_from_attributes(_node_names(graph), edges, request.notices)
    refuse_unread_sign(edges, network.weights, request, format)
    return network


def refuse_unread_sign(edges: Sequence[Edge], weights: Floats, request: Request, format: str) -> None:
    """Refuse to guess that an attribute of a few words or flags is no sign. Naming the format says so."""
    if request.format is None and (found := possible_sign(edges, weights)):
        remedy = "make their weights negative" if format == "pajek" else "give every edge a 'sign' of 1 or -1"
        raise InputError(
            f"no edge is negative, but the attribute {quoted(str(found[0]))} is not read, and may be the sign: it "
            f"holds {', '.join(quoted(str(value)) for value in found[1])}. If some edges are negative, {remedy}. "
            f"If none is, {choose(format)}"
        )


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
