"""Lets browsers keep plotly.js. Streamlit sends a component's files with no lifetime, and compresses them each time."""

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from explorer.views.assets import plotly_script

# Its address has its size in it, so another version is asked for afresh.
_KEEP = "public, max-age=31536000, immutable"


class KeepPlotly:
    """Middleware for our own command. Under `streamlit run` the page can add none, and loads the script each time."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._ending = f"/{plotly_script().name}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_to_keep(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == 200:
                MutableHeaders(scope=message)["Cache-Control"] = _KEEP
            await send(message)

        is_plotly = scope["type"] == "http" and scope["path"].endswith(self._ending)
        await self._app(scope, receive, send_to_keep if is_plotly else send)
