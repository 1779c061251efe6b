"""Checks on what a caller passes to the public functions."""

import numbers
import threading

from solver.methods.options import Options
from solver.model.model import Model
from solver.support.errors import InputError, require


def check_run(model: object, options: object, stop: object = None, proof: object = False) -> None:
    """Refuse arguments of the wrong type, by name."""
    require("the model", model, Model, "a Model, from load(path) or Model.from_tables")
    require("the options", options, Options | None, 'an Options, such as Options(method="cycle")')
    require("stop", stop, threading.Event | None, "a threading.Event")
    require("proof", proof, bool, "True or False (the proof is returned as bytes, to write where you like)")


def check_limits(time_limit: object, progress: object, told: str) -> None:
    """The same for a time limit, and for a function that is `told` of the progress."""
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function that takes {told}, not {progress!r}")
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and float(time_limit) >= 0):
        raise InputError(f"the time limit must be a number of seconds from 0, not {time_limit!r}")
