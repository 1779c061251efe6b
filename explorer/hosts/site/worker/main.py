"""What `worker.js` calls. It changes the whole process, which is the worker's alone."""

import gc
import json
import json.scanner
import os
from collections.abc import Callable
from contextlib import ExitStack

from explorer.hosts.site.worker import capacity
from explorer.hosts.site.worker.given import unpack_given
from explorer.hosts.site.worker.narrow_indices import accept_wide_indices
from explorer.hosts.site.worker.session import Session
from explorer.hosts.site.worker.starts import unpack_starts
from solver.support.errors import MissingLibraries
from solver.support.stopping import listen_with

_for_ever = ExitStack()


def parse_json_in_python() -> None:
    """On a deeply nested file, the parser in C overflows the browser's stack, which ends Python. This one raises."""
    vars(json.scanner)["make_scanner"] = vars(json.scanner)["py_make_scanner"]
    vars(json)["_default_decoder"] = json.JSONDecoder()


def start(
    given: str, starts: str, install: str, post: Callable[[str, bytes | None], None], rung: Callable[[str], bool]
) -> Session:
    """Fit Python to a browser, and return the page's session."""
    os.environ["NUMBA_DISABLE_JIT"] = "1"  # there is no numba to look for
    accept_wide_indices()
    parse_json_in_python()
    MissingLibraries.remedy = remedy = capacity.remedy(install)
    _for_ever.enter_context(capacity.within_capacity(remedy))
    unpack_starts(starts)
    session = Session(unpack_given(given), install, post, rung)
    listen_with(session.listen)
    gc.freeze()  # the libraries' objects are here to stay, and would make each collection slow
    return session
