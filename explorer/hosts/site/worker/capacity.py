"""What a browser cannot do, and the way to the version that can."""

import dataclasses
from contextlib import AbstractContextManager

from explorer.views.markup import Html, note, tag
from explorer.workbench.header import Header
from solver.model import limits

# Kernels run uncompiled there. At these sizes iteration 0 takes up to about a minute; docs/site.md has times.
MOST_VARIABLES = 2_000
MOST_ENTRIES = 60_000
# No file of such a model is larger, or has more rows, unless it is mostly something else.
MOST_FILE_BYTES = 4_000_000
_MOST_FACTORS = MOST_ENTRIES // 2


def within_capacity(remedy: str) -> AbstractContextManager[None]:
    """Inside it, readers refuse a larger model before they allocate it. `remedy` follows the limit in their message."""
    return limits.lowered(
        remedy,
        MAX_VARIABLES=MOST_VARIABLES,
        MAX_ENTRIES=MOST_ENTRIES,
        MAX_FACTORS=_MOST_FACTORS,
        MAX_FILE_BYTES=MOST_FILE_BYTES,
    )


def remedy(install: str) -> str:
    """The end of a refusal. `install` is the command that installs the fast version."""
    return f" in a browser. The installed explorer can do it, and is far faster: {install}"


def marked(header: Header) -> Header:
    """The Method menu says what `auto` lacks."""
    methods = {**header.method.choices, "auto": "auto, without SAT"}
    return dataclasses.replace(header, method=dataclasses.replace(header.method, choices=methods))


def about_this_copy(install: str) -> Html:
    """Small print for the settings."""
    return note(
        f"This explorer runs in your browser, on models of up to {MOST_VARIABLES:,} variables and {MOST_ENTRIES:,} "
        "table entries. It lacks the SAT solver that auto uses on hard constraints, and cannot read pictures, "
        "Matrix Market files or pyAgrum's formats. The installed explorer is far faster, and can do more:",
        tag("code", install),
    )
