"""Start Streamlit with our settings: on loopback, with no usage statistics and nothing from the network."""

import asyncio
import gc
import logging
import signal
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.responses import FileResponse
from starlette.routing import Route
from streamlit.errors import StreamlitAPIException

from explorer.drawing import style
from explorer.hosts.streamlit import downloads, seats
from explorer.views.assets import plotly_script
from explorer.workbench.workbench import Opening

LOOPBACK = ("127.0.0.1", "localhost", "::1")
# What a browser on this machine should ask for, where that is not the address listened on.
_BROWSERS_HOST = {"127.0.0.1": "localhost", "0.0.0.0": "localhost", "::": "::1"}
# Without these the page could listen where the user did not ask it to.
_ESSENTIAL_SETTINGS = ("server.address", "server.port")
_UPLOAD_MEGABYTES = 500


def _settings(host: str, port: int) -> dict[str, Any]:
    colours = {
        "primaryColor": style.AGREE,
        "backgroundColor": style.PAPER,
        "secondaryBackgroundColor": style.WASH,
        "textColor": style.INK,
    }
    return {
        "server.address": host,
        "server.port": port,
        "server.headless": True,
        "server.fileWatcherType": "none",
        "server.maxUploadSize": _UPLOAD_MEGABYTES,
        "browser.gatherUsageStats": False,
        "client.toolbarMode": "viewer",
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "global.developmentMode": False,
        "logger.level": "warning",
        "logger.hideWelcomeMessage": True,
        "secrets.files": [],
        "runner.fastReruns": False,
        "runner.magicEnabled": False,
        "runner.postScriptGC": False,
        "theme.baseFontSize": 15,
        **{f"theme.light.{name}": colour for name, colour in colours.items()},
        **{f"theme.dark.{name}": style.DARK[colour] for name, colour in colours.items()},
    }


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _address(host: str, port: int) -> str:
    """Where the page is, given the user's own Streamlit configuration, which must have been loaded."""
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    root = f"{scheme}://{_in_url(_BROWSERS_HOST.get(host, host))}:{port}"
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


def _end_work_at_a_signal() -> None:
    """The server waits for every request before it exits, and an export can take half an hour."""
    loop = asyncio.get_running_loop()

    def before(servers_own: Callable[[int, Any], Any]) -> Callable[[int, Any], None]:
        def handle(number: int, frame: Any) -> None:
            loop.call_soon_threadsafe(seats.abandon_all)  # it takes locks, which a signal's handler must not
            servers_own(number, frame)

        return handle

    for number in (signal.SIGINT, signal.SIGTERM):
        if callable(handler := signal.getsignal(number)) and threading.current_thread() is threading.main_thread():
            signal.signal(number, before(handler))


def serve(host: str, port: int, opening: Opening, *, open_browser: bool) -> None:
    """Serve the page until Ctrl-C."""
    seats.opening = opening

    @asynccontextmanager
    async def announce(_: object) -> AsyncIterator[None]:
        _end_work_at_a_signal()
        address = _address(host, port)
        with suppress(OSError):  # the page works without a standard output
            print(f"The explorer is at {address} (Ctrl-C stops it).", flush=True)
        if open_browser:
            threading.Timer(0.3, webbrowser.open, [address]).start()
        yield

    def send_plotly(_: object) -> FileResponse:
        return FileResponse(plotly_script(), media_type="text/javascript")

    # The page asks for these beside itself, and the user's baseUrlPath may put the page in any folder.
    routes = []
    for folder in ("/", "/{folder:path}/"):
        routes.append(Route(folder + "plotly.min.js", send_plotly))
        routes.append(Route(folder + downloads.ROUTE, downloads.send))
    # Otherwise a web page could reach this server by pointing its own host name at loopback.
    own_names = [*map(_in_url, LOOPBACK), "["]  # older Starlettes cut "[::1]:8501" at its first colon
    guards = [Middleware(TrustedHostMiddleware, allowed_hosts=own_names)] if host in LOOPBACK else []
    app = st.App(Path(__file__).with_name("app.py"), routes=routes, middleware=guards, lifespan=announce)
    gc.freeze()  # the libraries' objects are here to stay, and would make each collection slow
    _run(app, _settings(host, port))
