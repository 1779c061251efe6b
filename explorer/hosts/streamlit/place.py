"""Where the command's server listens, and which names it answers to. It is checked before Streamlit is loaded."""

import dataclasses
import os
import re
import socket
from collections.abc import Iterable

from explorer.hosts.streamlit.guard import host_name
from solver import InputError

LOOPBACK = ("127.0.0.1", "localhost", "::1")
_USUAL_PORTS = range(8501, 8601)
_HIGHEST_PORT = 65535


@dataclasses.dataclass(frozen=True)
class Place:
    """An address and a port that were free a moment ago."""

    host: str
    port: int
    proxies: tuple[str, ...] = ()
    """The host names under which browsers reach it through a proxy."""


def free_place(host: str, wanted: int | None, proxies: Iterable[str] = ()) -> Place:
    """At the port that is `wanted`, or else the first free one. A proxy may be given by its whole address."""
    names = tuple(map(_proxy_name, proxies))
    if wanted is not None and not 0 < wanted <= _HIGHEST_PORT:
        raise InputError(f"the port must be from 1 to {_HIGHEST_PORT}, not {wanted}")
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET):
                return Place(host, port, names)
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    raise InputError(f"cannot listen on {host}, port {port}: {reason}")


def _proxy_name(given: str) -> str:
    name = host_name(given)
    if not re.fullmatch(r"[a-z0-9_.:-]+", name):
        raise InputError(f"--allow-host takes one host's name, such as hub.example.org, not {given!r}")
    return name
