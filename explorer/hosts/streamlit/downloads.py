"""The route that makes a file of the Export menu when it is asked for.

Streamlit's download buttons will not do. Each run of the page revokes their addresses, and any tab's runs delete the
files that they have made, so a click is easily lost while the page is being polled. Our addresses last as long as
the tab.
"""

import asyncio
from http import HTTPStatus
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from explorer.hosts.streamlit import seats

ROUTE = "download/{token}/{export}/{file_name}"
"""Relative to the page. The browser saves the file under the last part."""
# The file follows the tab's work, so a stored copy would be out of date.
_HEADERS = {"Content-Disposition": "attachment", "Cache-Control": "no-store"}
_POLL_SECONDS = 0.02


def address(token: str, export: str, file_name: str) -> str:
    """Where a tab's browser gets one of its header's exports."""
    return ROUTE.format(token=token, export=export, file_name=quote(file_name))


async def send(request: Request) -> Response:
    """Make the file, for as long as somebody is waiting for it. One that was stopped has no content."""
    seat = seats.find(request.path_params["token"])
    exporting = seat.bench.export(request.path_params["export"]) if seat else None
    if exporting is None:
        missing = "There is no such file. An export's address lasts only as long as its tab."
        return PlainTextResponse(missing, HTTPStatus.NOT_FOUND)
    try:
        while not exporting.is_over and not await request.is_disconnected():
            await asyncio.sleep(_POLL_SECONDS)
    finally:
        exporting.cancel()
    exporting.catch_up(0)
    made = exporting.shown
    if made.failure:
        return PlainTextResponse(made.failure, HTTPStatus.INTERNAL_SERVER_ERROR)
    if made.contents is None:
        return Response(status_code=HTTPStatus.NO_CONTENT)
    return Response(made.contents, headers=_HEADERS, media_type="application/octet-stream")
