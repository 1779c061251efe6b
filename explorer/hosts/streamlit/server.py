"""Start Streamlit for our own command: on loopback, with no usage statistics and nothing from the network."""

import gc
import logging
import tomllib
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from streamlit import config
from streamlit.errors import StreamlitAPIException

from explorer.hosts.streamlit import seats
from explorer.hosts.streamlit.caching import KeepPlotly
from explorer.hosts.streamlit.guard import HostGuard
from explorer.hosts.streamlit.place import LOOPBACK, Place
from explorer.workbench.workbench import Opening

_SCRIPT = Path(__file__).parents[2] / "app.py"
_PAGES_SETTINGS = _SCRIPT.parent / ".streamlit" / "config.toml"
# What a browser on this machine should ask for, where that is not the address listened on.
_BROWSERS_HOST = {"127.0.0.1": "localhost", "0.0.0.0": "localhost", "::": "::1"}
# Without these the page could listen where the user did not ask it to.
_ESSENTIAL_SETTINGS = ("server.address", "server.port")
_UPLOAD_MEGABYTES = 500


def _flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in table.items():
        flat |= _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return flat


def _settings(place: Place) -> dict[str, Any]:
    """The page's own, and those that under `streamlit run` are the host's business."""
    return _flattened(tomllib.loads(_PAGES_SETTINGS.read_text(encoding="utf-8"))) | {
        "server.address": place.host,
        "server.port": place.port,
        "server.headless": True,
        "global.developmentMode": False,
        "logger.level": "warning",
        "logger.hideWelcomeMessage": True,
        "secrets.files": [],
    }


def _add_to_the_users_configuration(place: Place) -> None:
    """It must have been loaded. A setting that is passed to Streamlit would override it."""
    if not config.is_manually_set("server.maxUploadSize"):
        config.set_option("server.maxUploadSize", _UPLOAD_MEGABYTES)
    if place.proxies:  # one that rewrites the Host header is seen only as the websocket's origin
        origins = [f"https://{_in_url(name)}" for name in place.proxies]
        config.set_option("server.corsAllowedOrigins", [*st.get_option("server.corsAllowedOrigins"), *origins])


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _address(place: Place) -> str:
    """Where the page is, given the user's own Streamlit configuration, which must have been loaded."""
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    root = f"{scheme}://{_in_url(_BROWSERS_HOST.get(place.host, place.host))}:{place.port}"
    folder = st.get_option("server.baseUrlPath").strip("/")
    return f"{root}/{folder}/" if folder else root


def _run(app: st.App, settings: dict[str, Any]) -> None:
    """Run with the settings that this Streamlit knows. Some are undocumented, and any release may drop those."""
    try:
        app.run(config=settings)
    except StreamlitAPIException as error:
        refused = [name for name in settings if repr(name) in str(error) and name not in _ESSENTIAL_SETTINGS]
        if not refused:
            raise
        logging.getLogger(__name__).warning("Starting without %s, which this Streamlit refuses.", ", ".join(refused))
    else:
        return
    _run(app, {name: value for name, value in settings.items() if name not in refused})


def serve(place: Place, opening: Opening, announce: Callable[[str], None]) -> None:
    """Serve the page until Ctrl-C. `announce` is given its address, once a browser can connect."""
    seats.opening = opening

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        _add_to_the_users_configuration(place)
        announce(_address(place))
        yield
        seats.abandon_all()

    guards = [Middleware(HostGuard, names={*LOOPBACK, *place.proxies})] if place.host in LOOPBACK else []
    app = st.App(_SCRIPT, middleware=[*guards, Middleware(KeepPlotly)], lifespan=lifespan)
    gc.freeze()  # the libraries' objects are here to stay, and would make each collection slow
    _run(app, _settings(place))
