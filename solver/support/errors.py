"""The one error that bad input raises, and the one that a fault of the solver does."""

import importlib
import reprlib
from types import UnionType


class InputError(ValueError):
    """A file, model or option that cannot be used. The message names the cause, for the user to read."""


def require(name: str, given: object, kind: type | UnionType, wanted: str) -> None:
    """Check the type of a caller's argument."""
    if not isinstance(given, kind):
        raise InputError(f"{name} must be {wanted}, not {reprlib.repr(given)}")


class MissingLibraries:
    """In a browser, the user cannot simply install one."""

    remedy = ""
    """What they can do instead. It ends each refusal for want of a library."""


def require_library(module: str, package: str, purpose: str) -> None:
    """Check for a library that only some work needs, and that a Python in a browser may lack."""
    try:
        importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the package {package}, which is not installed{MissingLibraries.remedy}"
        ) from None


class InternalError(RuntimeError):
    """The solver reached a state that cannot be. It is a fault of ours, and nothing that the run claimed holds."""
