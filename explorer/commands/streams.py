"""Standard output and standard error, either of which may be closed, full, or in a narrow encoding."""

import contextlib
import sys
from typing import TextIO

_STAND_INS = {"∞": "inf", "–": "-"}


def escaped_for(stream: TextIO | None, text: str) -> str:
    """The text with escapes for what the stream's encoding lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def figures_for(stream: TextIO | None, text: str) -> str:
    """Figures with plain signs for those that the stream's encoding lacks. Not for names, which must stay apart."""
    return "".join(each if escaped_for(stream, each) == each else _STAND_INS.get(each, each) for each in text)


def write_standard_error(text: str) -> None:
    """Write if that can be done. A failure could be reported nowhere, and must not cost the result."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            sys.stderr.write(escaped_for(sys.stderr, text))
            sys.stderr.flush()


def drop_unwritten_text() -> None:
    """Close a stream that cannot be flushed. Python would try again at exit, and replace the exit code with 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with contextlib.suppress(OSError):
                stream.close()
