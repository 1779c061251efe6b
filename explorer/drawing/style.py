"""Colours, and the pieces that all figures share."""

import functools
import html
import json
import re
from typing import Any, TypeAlias

Figure: TypeAlias = dict[str, Any]
Trace: TypeAlias = dict[str, Any]

# Figures are drawn in the light colours; `DARK` maps each to its twin. Blue and orange survive colour
# blindness, and no meaning rests on colour alone.
DARK: dict[str, str] = {}


def _colour(light: str, dark: str) -> str:
    DARK[light] = dark
    return light


PAPER = _colour("#ffffff", "#11151c")
INK = _colour("#1d2530", "#e8ecf1")
MUTED = _colour("#5d6875", "#a0abb8")
FAINT = _colour("#c8ced6", "#424b58")
SPOKE = _colour("#a9b1bc", "#5c6674")
WASH = _colour("#f0f2f5", "#1e2530")
AGREE = _colour("#1f63c6", "#66a6ff")
DIFFER = _colour("#d35c00", "#ff9f4a")
LIT = _colour("#ffd633", "#8a7410")
# On dark paper a bright halo would drown an orange edge, so there it is a bright rim round a dark core.
LIT_RIM = _colour("#ffd632", "#f2cf3a")
LIT_CORE = _colour("#ffd631", "#2b260c")
LIT_SOFT = _colour("#fff2b8", "#3d3717")
CLUSTER = _colour("#8445cc", "#c29aff")
CLUSTER_FILL = _colour("rgba(132,69,204,0.13)", "rgba(194,154,255,0.16)")
CLUSTER_WASH = _colour("rgba(132,69,204,0.07)", "rgba(194,154,255,0.08)")
CLUSTER_TRACE = _colour("rgba(132,69,204,0.035)", "rgba(194,154,255,0.04)")
TEXT_HALO = _colour(*(f"0 0 2px {paper}, 0 0 2px {paper}" for paper in (PAPER, DARK[PAPER])))
GOOD = _colour("#0c7d55", "#45cf9a")
BAD = _colour("#c8203f", "#ff6b83")
HEAT = (_colour("#fbd5d0", "#57303a"), _colour("#f3978f", "#96404e"), _colour("#e25560", "#d8546a"), BAD)
# None is the colour of an edge, a cluster or a verdict.
RUN_COLOURS = (
    _colour("#2b3441", "#dde3ea"),
    _colour("#c4308c", "#ff8fd0"),
    _colour("#008796", "#4fd3e0"),
    _colour("#7c7410", "#c9c355"),
)
RUN_DASHES = ("solid", "dash", "dot", "dashdot")
CLICK_HINT = "<br>click for its table"
FONT = '"Source Sans", "Source Sans Pro", system-ui, sans-serif'


def darkened(figure: Figure) -> Figure:
    """The figure in its dark colours."""
    light = re.compile("|".join(re.escape(f'"{colour}"') for colour in DARK))
    return dict(json.loads(light.sub(lambda match: f'"{DARK[match.group()[1:-1]]}"', json.dumps(figure))))


def without_clicks(figure: Figure) -> Figure:
    """For a place that has no answer to a click. Pointing still tells what each thing is."""
    traces = [{key: value for key, value in trace.items() if key != "customdata"} for trace in figure["data"]]
    for trace in traces:
        if "hovertext" in trace:
            trace["hovertext"] = [text.removesuffix(CLICK_HINT) for text in trace["hovertext"]]
    return {**figure, "data": traces}


@functools.lru_cache(maxsize=4096)  # the same names are written again for every c
def plain(text: str, longest: int = 40) -> str:
    """Text that Plotly shows as it is: it would otherwise read tags, and `$` as mathematics."""
    return html.escape(text if len(text) <= longest else text[: longest - 1] + "…", quote=False).replace("$", "&#36;")


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 cycle`, `3 cycles`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def base_layout(**settings: Any) -> dict[str, Any]:
    """A layout with the house fonts and colours."""
    return {
        "template": {},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "font": {"family": FONT, "size": 13, "color": INK},
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": FAINT, "font": {"family": FONT, "size": 13, "color": INK}},
        "hovermode": "closest",
        "showlegend": False,
        **settings,
    }


def axis(title: str, **settings: Any) -> dict[str, Any]:
    """A chart's axis."""
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 13, "color": MUTED}},
        "gridcolor": WASH,
        "linecolor": FAINT,
        "zeroline": False,
        "automargin": True,
        "tickfont": {"size": 12, "color": MUTED},
        **settings,
    }
