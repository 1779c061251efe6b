"""The explorer: the page, the command line, and the same pictures for notebooks.

`Exploration` and `explore` are the public API. The submodules are internal, and may change.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.exploring import explore
    from explorer.notebook import Exploration

__all__ = ["Exploration", "explore"]


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that `frustrated-cycles solve` does not pay for the drawing libraries.
    if name == "Exploration":
        from explorer.notebook import Exploration

        return Exploration
    if name == "explore":
        from explorer.exploring import explore

        return explore
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
