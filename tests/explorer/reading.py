"""Reading a visitor's picture as a person would: which edges have which colour and a cross, and what the words name."""

import html
import itertools
import re

from explorer.drawing import style


def points(trace):
    return list(zip(trace["x"], trace["y"], strict=True))


def crosses(visitor):
    """Where the edges' crosses are."""
    traces = visitor.traces()
    return [point for name in ("disappointed", "disappointed, slightly") for point in points(traces.get(name, EMPTY))]


EMPTY = {"x": [], "y": []}


def middles(visitor):
    """For each edge that can be pointed at, where. A pair with several tables has several places."""
    trace, found = visitor.traces()["edges"], {}
    if "customdata" in trace:
        edges = [frozenset(int(end.partition(":")[0]) for end in action.split()[1:]) for action in trace["customdata"]]
    else:
        edges = [named_edges(visitor, words).pop() for words in trace["hovertext"]]
    for edge, point in zip(edges, points(trace), strict=True):
        found.setdefault(edge, []).append(point)
    return found


def crossed_edges(visitor):
    marked = set(crosses(visitor))
    return {edge for edge, places in middles(visitor).items() if marked & set(places)}


def coloured_edges(visitor):
    """Each blue or orange line between two variables, with its colour."""
    traces, at, colours = visitor.traces(), {}, {}
    for name in traces.keys() & {"variables", "decided", "pies"}:
        at |= dict(
            zip(points(traces[name]), (int(each.split()[1]) for each in traces[name]["customdata"]), strict=True)
        )
    for trace in traces.values():
        if (colour := trace.get("line", {}).get("color")) in (style.AGREE, style.DIFFER):
            for is_gap, line in itertools.groupby(points(trace), lambda point: point[0] is None):
                if not is_gap:
                    first, *_, last = line
                    colours[frozenset((at[first], at[last]))] = colour
    return colours


def sentences(visitor):
    frame = visitor.frame
    parts = [frame.get("sentence", ""), *re.findall(r"<p\b.*?</p>", frame.get("panel", ""))]
    return [html.unescape(re.sub(r"<[^>]*>", "", part)) for part in parts]


def named_edges(visitor, sentence):
    pairs = re.findall(r"(\w+)(?:\{[^}]*\})? – (\w+)", sentence)
    return {frozenset(map(visitor.opened.model.find, pair)) for pair in pairs}


def assert_named_edges_are_marked(visitor):
    """One that is called disappointed has a cross. Any other has a pointer, or a ring at each end."""
    for sentence in sentences(visitor):
        if not (named := named_edges(visitor, sentence)):
            continue
        if "disappoints" in sentence:
            assert named <= crossed_edges(visitor), sentence
            continue
        pointed_at = {(label["x"], label["y"]) for label in visitor.frame["graph"]["layout"]["annotations"]}
        for edge in named:
            assert pointed_at & set(middles(visitor).get(edge, ())) or len(visitor.traces()["selected"]["x"]) >= 2, (
                sentence
            )
