"""Each browser tab's workbench. It outlives the tab's connection for a while, so that a reload finds it again."""

import dataclasses
import gc
import secrets
import threading
from collections.abc import Callable

from explorer.hosts.streamlit.downloads import Downloads
from explorer.workbench.workbench import Opening, Workbench

# A reload or a hiccup of the network is over well within this. After it, the tab's long work is ended.
_GRACE_SECONDS = 10.0
# How much longer a tab is remembered: briefly if its link brings everything back.
_KEPT_SECONDS = 120.0
_KEPT_SECONDS_WITH_WORK = 3600.0
# It bounds the memory that closed tabs hold. Those with no work go first, and then the oldest.
_MOST_ABSENT = 20

opening = Opening()
"""What a new tab opens on, when the command line names a file."""


@dataclasses.dataclass(eq=False)
class Seat:
    """One tab's place at the server."""

    bench: Workbench = dataclasses.field(default_factory=Workbench)
    token: str = dataclasses.field(default_factory=secrets.token_urlsafe)
    """The tab keeps it over a reload. Other visitors cannot guess it."""
    acknowledged: dict[str, int] = dataclasses.field(default_factory=dict)
    """For each load of the page, the number of its last action that was passed on."""
    downloads: Downloads = dataclasses.field(default_factory=Downloads)
    reading_mail: threading.Lock = dataclasses.field(default_factory=threading.Lock)
    """A host that insists on Streamlit's `fastReruns` begins a run of the page before the last has ended."""
    connections: int = 0
    timer: threading.Timer | None = None


_seats: dict[str, Seat] = {}
_absent: list[Seat] = []
_lock = threading.RLock()


def find(token: str | None) -> Seat | None:
    """None if there never was one, or the server has forgotten it."""
    return _seats.get(token or "")


def create() -> Seat:
    """A seat with an empty workbench. It is forgotten unless somebody connects."""
    gc.collect()  # what forgotten tabs have left
    seat = Seat()
    with _lock:
        _seats[seat.token] = seat
        _after(_GRACE_SECONDS, _abandon, seat)
    return seat


def connect(seat: Seat) -> None:
    """A page is showing this seat, until `disconnect`."""
    with _lock:
        seat.connections += 1
        _cancel_timer(seat)
        if seat in _absent:
            _absent.remove(seat)
        seat.bench.resume()


def disconnect(seat: Seat) -> None:
    """Only a lost connection says that a tab is gone. A silent one may be thinking."""
    with _lock:
        seat.connections -= 1
        if not seat.connections:
            _after(_GRACE_SECONDS, _abandon, seat)


def abandon_all() -> None:
    """End all work, since the server is going down."""
    for seat in list(_seats.values()):
        seat.bench.abandon()


def _cancel_timer(seat: Seat) -> None:
    if seat.timer:
        seat.timer.cancel()
        seat.timer = None


def _after(seconds: float, then: Callable[[Seat], None], seat: Seat) -> None:
    def unless_connected() -> None:
        with _lock:
            if seat.timer is timer:
                then(seat)

    _cancel_timer(seat)
    seat.timer = timer = threading.Timer(seconds, unless_connected)
    timer.daemon = True
    timer.start()


def _abandon(seat: Seat) -> None:
    seat.bench.abandon()
    _absent.append(seat)
    _after(_KEPT_SECONDS_WITH_WORK if seat.bench.published.held else _KEPT_SECONDS, _forget, seat)
    if len(_absent) > _MOST_ABSENT:
        _forget(min(_absent, key=lambda each: bool(each.bench.published.held)))


def _forget(seat: Seat) -> None:
    _cancel_timer(seat)
    _absent.remove(seat)
    del _seats[seat.token]
