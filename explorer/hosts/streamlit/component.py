"""The stage as a Streamlit component: its own slider reports only on release, and its chart forgets the zoom."""

import json
import time
from typing import Any, TypeAlias
from urllib.parse import parse_qsl

import streamlit as st
from streamlit.components.v1 import declare_component

from explorer.drawing.style import DARK
from explorer.hosts.streamlit import seats, uploads
from explorer.hosts.streamlit.seats import Seat
from explorer.runs.c_values import C_VALUES
from explorer.views.assets import plotly_script, stage_script, stage_styles, static_text

Mail: TypeAlias = dict[str, Any]
"""What the browser last sent. docs/page.md lists its fields."""

_KEY = "stage"
# Streamlit sends a component's script with every reply, so that is only a loader, and the rest goes once.
_LOADER = static_text("loader.js")
_ASSETS = {
    "script": stage_script() + static_text("address.js", "downloads.js", "uploads.js", "tab-memory.js", "streamlit.js"),
    "styles": stage_styles(),
    "dark": json.dumps(DARK),
}
_MOST_NAMED_AS_GONE = 8
_LONGEST_NAME = 120


def mail() -> Mail:
    """Empty until the browser has the script."""
    sent = (st.session_state.get(_KEY) or {}).get("mail")
    return sent if isinstance(sent, dict) else {}


def _assets() -> dict[str, str]:
    """Streamlit serves the folder of any component, by a route that every host passes on."""
    script = plotly_script()
    folder = declare_component("plotly", path=script.parent).name
    address = f"component/{folder}/{script.name}?size={script.stat().st_size}"
    return {**_ASSETS, "plotly": address, "uploadLimit": str(st.get_option("server.maxUploadSize"))}


@st.cache_resource(scope="session", on_release=seats.disconnect, show_spinner=False)
def _connected(token: str, _seat: Seat) -> Seat:
    """Streamlit releases this when the session's connection ends. The `token` is the cache's key."""
    seats.connect(_seat)
    return _seat


def seat_for(mail: Mail) -> Seat | None:
    """The tab's seat: the one that it had before a reload, or else a new one. None until the browser has spoken."""
    seat = seats.find(st.session_state.get("token"))
    if not mail:
        return seat
    seat = seat or seats.find(mail.get("token"))
    link = dict(parse_qsl(str(mail.get("query", "")), keep_blank_values=True))
    if seat is None:
        seat = seats.create()
        seat.bench.start(link, seats.opening, notice=_what_is_gone(mail))
    elif mail["page"] not in seat.acknowledged and not mail.get("returns") and link != seat.bench.published.address:
        seat.bench.start(link, seats.opening)
    seat.acknowledged.setdefault(mail["page"], 0)
    st.session_state["token"] = seat.token
    return _connected(seat.token, seat)


def _what_is_gone(mail: Mail) -> str:
    """The browser remembers the labels of the models that only the server had."""
    held = [str(label)[:_LONGEST_NAME] for label in mail.get("held", ())]
    cause = "The server was restarted, or has forgotten this tab."
    if held:
        gone = ", ".join(held[:_MOST_NAMED_AS_GONE]) + (", and more" if len(held) > _MOST_NAMED_AS_GONE else "")
        return f"{cause} Gone, unless you saved it: {gone}. What you see now was opened afresh, from the address."
    return f"{cause} What you see was opened afresh, from its link." if mail.get("revision") else ""


def deliver(mail: Mail, seat: Seat) -> None:
    """Pass on the actions that the browser has sent. It repeats each until it is acknowledged, so none is lost."""
    with seat.reading_mail:
        for event in mail.get("events", []):
            if event["number"] > seat.acknowledged[mail["page"]]:
                seat.acknowledged[mail["page"]] = event["number"]
                if _is_for(mail, seat):
                    _pass_on(event, seat)


def _pass_on(event: dict[str, Any], seat: Seat) -> None:
    if "failedUpload" in event:
        uploads.give_up(seat.bench, str(event["failedUpload"]))
        return
    fields = {str(name): str(text) for name, text in event.get("fields", {}).items()}
    c_index = event.get("rung")
    seat.bench.act(str(event["action"]), fields, c_index if c_index in range(len(C_VALUES)) else None)


def _is_for(mail: Mail, seat: Seat) -> bool:
    """If not, it was meant for work that is gone."""
    return mail.get("token") in (None, seat.token)


def mount(mail: Mail, seat: Seat | None, *, header_is_behind: bool) -> None:
    """Show the latest picture, sending it only if the browser lacks it.

    header_is_behind: the workbench was busy when the header was drawn, so the browser must ask once more.
    """
    data: dict[str, Any] = {"assets": None if mail else _assets(), "token": None, "stamp": time.monotonic()}
    if seat and mail:
        with seat.reading_mail:
            file = seat.downloads.answer(seat.bench, mail.get("downloads", ()) if _is_for(mail, seat) else ())
        activity = seat.bench.activity
        published = seat.bench.published
        revision = f"{seat.token} {published.revision}"
        data |= {
            "token": seat.token,
            "revision": revision,
            "stage": None if mail.get("revision") == revision else published.stage,
            "held": published.held,
            "acknowledged": seat.acknowledged[mail["page"]],
            "busy": activity.busy or header_is_behind,
            "running": activity.running or header_is_behind,
            "progress": dict(zip(("text", "share"), activity.progress, strict=True)) if activity.progress else None,
            "refusals": activity.refusals,
            "file": file,
        }
    stage = st.components.v2.component("frustrated_cycles_stage", js=_LOADER, isolate_styles=False)
    stage(key=_KEY, data=data, on_mail_change=lambda: None)
