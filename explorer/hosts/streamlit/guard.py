"""Refusing a request that names another host. Otherwise any web page could point its own name at loopback."""

from collections.abc import Collection
from http import HTTPStatus
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

_REFUSAL = (
    "Invalid host header: this explorer answers only to localhost and to the names that it was given. "
    "If this address is a proxy of yours, start the explorer with --allow-host and the proxy's name.\n"
)


def host_name(address: str) -> str:
    """The name in a URL or a Host header, in lower case and without the port. Empty if there is none."""
    try:
        return urlsplit(address if "://" in address else f"//{address}").hostname or ""
    except ValueError:
        return ""


class HostGuard:
    """Middleware for pages and websockets alike."""

    def __init__(self, app: ASGIApp, names: Collection[str]) -> None:
        self._app = app
        self._names = names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or host_name(Headers(scope=scope).get("host", "")) in self._names:
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await PlainTextResponse(_REFUSAL, HTTPStatus.BAD_REQUEST)(scope, receive, send)
