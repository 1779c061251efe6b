"""What a saved notebook keeps of the stage: its graph and its words, in a few kilobytes that need no script."""

import base64
import html
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from explorer.views.markup import Html, joined, tag

_WIDTH, _HEIGHT = 640, 480
# A graph with more points than this is left out. It would be a blot, and weigh a megabyte.
_MOST_POINTS = 12_000
_LEAST_SCALE = 0.72
# Plotly's symbols that our graphs use, for a radius of 1.
_CROSS = "M0,.6l.55,.55l.6,-.6L.6,0l.55,-.55l-.6,-.6L0,-.6l-.55,-.55l-.6,.6L-.6,0l-.55,.55l.6,.6Z"
_SYMBOLS = {
    "circle": "M-1,0a1,1 0 0 0 2,0a1,1 0 0 0 -2,0Z",
    "square": "M-1,-1h2v2h-2Z",
    "square-x": "M-1,-1h2v2h-2Zl2,2m0,-2l-2,2",
    "diamond": "M-1.3,0L0,-1.3L1.3,0L0,1.3Z",
    "x": _CROSS,
    "cross-thin": "M-1.4,0h2.8M0,-1.4v2.8",
    "line-ew": "M-1.4,0h2.8",
}

Part = Mapping[str, Any]


def still(stage: str, look: str) -> Html:
    """HTML for the picture in a workbench's message. Viewers strip inline SVG, so the graph is an image."""
    message = json.loads(stage)
    frame, pool = message["frames"][str(message["rung"])], message["pool"]

    def words(place: str) -> str:
        return _as_text(json.loads(pool[frame[place]])) if place in frame else ""

    picture = None
    layout, *traces = [json.loads(pool[part]) for part in frame.get("graph", ())] or [{}]
    if traces and _is_a_small_graph(layout, traces):
        data = base64.b64encode(_Graph(layout).svg(traces).encode()).decode()
        picture = tag("img", src=f"data:image/svg+xml;base64,{data}", alt="The model's graph", width=_WIDTH)
    return tag(
        f"div.{look}",
        tag("p", tag("b", f"Iteration {message['transport']['at']}"), " ", words("readings")),
        tag("p", words("statement")),
        picture,
        tag("p", words("sentence")),
        tag("p", tag("i", "This is a still picture. Run the cell to get the live explorer.")),
    )


def _is_a_small_graph(layout: Part, traces: list[Part]) -> bool:
    """A model of pixels is drawn as an image instead."""
    is_a_graph = "unit" in layout.get("meta", ()) and all(each["type"] == "scatter" for each in traces)
    return is_a_graph and not layout.get("images") and sum(len(each["x"]) for each in traces) <= _MOST_POINTS


def _as_text(markup: str) -> str:
    """Without its buttons, and with a dot before each reading."""
    markup = re.sub("<button.*?</button>", "", markup)
    markup = re.sub('(?=<span class="(?:reading|status))', " · ", markup)
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


class _Graph:
    """Plotly's lines, markers and texts as SVG."""

    def __init__(self, layout: Part) -> None:
        (left, right), (bottom, top) = layout["xaxis"]["range"], layout["yaxis"]["range"]
        self._unit = min(_WIDTH / (right - left), _HEIGHT / (top - bottom))
        self._origin = (_WIDTH - self._unit * (left + right)) / 2, (_HEIGHT + self._unit * (bottom + top)) / 2
        # Marks are sized for `unit` pixels between neighbours, and shrink with the graph as far as on the stage.
        self._shrinking = min(1.0, max(_LEAST_SCALE, self._unit / layout["meta"]["unit"]))
        self._paper = layout["paper_bgcolor"]

    def svg(self, traces: list[Part]) -> str:
        shown = [each for each in traces if each["x"] and each.get("visible", True)]
        symbols = [
            tag("path", id=name, d=outline, vector_effect="non-scaling-stroke") for name, outline in _SYMBOLS.items()
        ]
        return tag(
            "svg",
            tag("defs", symbols),
            tag("rect", width=_WIDTH, height=_HEIGHT, fill=self._paper),
            [tag("g", self._marks(each), opacity=str(each.get("opacity", 1))) for each in shown],
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
            font_family="sans-serif",
        )

    def _marks(self, trace: Part) -> Html:
        across, up = self._origin
        points = [
            None if x is None else (round(across + self._unit * x, 1), round(up - self._unit * y, 1))
            for x, y in zip(trace["x"], trace["y"], strict=True)
        ]
        modes = trace["mode"].split("+")
        return joined(
            self._lines(points, trace) if "lines" in modes else None,
            self._markers(points, trace["marker"]) if "markers" in modes and trace["marker"].get("opacity") else None,
            self._texts(points, trace) if "text" in modes else None,
        )

    def _lines(self, points: list[tuple[float, float] | None], trace: Part) -> Html:
        line = trace["line"]
        steps = (
            f"{'L' if last else 'M'}{at[0]},{at[1]}" for last, at in zip([None, *points], points, strict=False) if at
        )
        dash = line.get("dash", "solid")
        return tag(
            "path",
            d="".join(steps),
            fill=trace.get("fillcolor", "none"),
            stroke=line.get("color"),
            stroke_width=str(line["width"]),
            stroke_dasharray={"solid": None, "dot": "3"}.get(dash, dash),
            stroke_linejoin="round",
        )

    def _markers(self, points: list[tuple[float, float] | None], marker: Part) -> Iterator[Html]:
        for number, at in enumerate(points):
            if at:
                radius = _nth(marker["size"], number) * self._shrinking / 2
                yield tag(
                    "use",
                    href=f"#{_nth(marker.get('symbol', 'circle'), number)}",
                    transform=f"translate({at[0]},{at[1]})scale({radius:.3g})",
                    fill=_nth(marker["color"], number),
                    stroke=_nth(marker["line"]["color"], number),
                    stroke_width=str(_nth(marker["line"]["width"], number)),
                )

    def _texts(self, points: list[tuple[float, float] | None], trace: Part) -> Iterator[Html]:
        font = trace["textfont"]
        size = font["size"] * (self._shrinking if trace.get("meta") == "scales" else 1)
        for number, (at, text) in enumerate(zip(points, trace["text"], strict=True)):
            if at and text:
                side = _nth(trace.get("textposition", "middle center"), number)
                drop = size * (-0.2 if "top" in side else 0.9 if "bottom" in side else 0.35)
                yield tag(
                    "text",
                    html.unescape(text),
                    x=str(at[0]),
                    y=f"{at[1] + drop:.1f}",
                    fill=_nth(font["color"], number),
                    font_size=f"{size:.3g}",
                    text_anchor="start" if "right" in side else "end" if "left" in side else "middle",
                )


def _nth(value: Any, number: int) -> Any:
    """Plotly takes one value for all points, or a list."""
    return value[number] if isinstance(value, list) else value
