"""The assignment that a run starts from: one of our own results in any of its forms, or a plain list of states."""

import dataclasses
import itertools
import os
import re
import reprlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solver.formats import blamed_on
from solver.formats.named_states import read_named_states
from solver.formats.text import source
from solver.formats.text.decoding import LOOKALIKES, decode, printable, text_of
from solver.model.assignments import Initial, by_name, completed, in_order
from solver.model.model import Model
from solver.model.naming import GivenStates
from solver.model.objective import counted
from solver.support.errors import InputError

GivenAssignment: TypeAlias = Sequence[int | str] | NDArray[Any] | Mapping[Any, int | str] | str | os.PathLike[str]

# A list is read this far past two words a variable, so that a wrong length can be told exactly.
_SPARE_WORDS = 100_000
_RESULT_TITLES = ("MPE", "MAP")
_COMMENT = re.compile(r"#[^\n]*")
_WORD = re.compile(r"""[^\s,;()\[\]"']+""")
_STATE_NUMBER = re.compile(r"[0-9]{1,18}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?")


def initial_from(model: Model, given: GivenAssignment | Initial) -> Initial:
    """What a caller gives as `initial`: a file's path, a state for each variable, or a mapping from their names."""
    if isinstance(given, Initial):
        return given
    if isinstance(given, str | os.PathLike):
        path = Path(given)
        return read_initial(model, source.read_file(path), path.name)
    notices: list[str] = []
    with blamed_on("the initial assignment"):
        assignment = completed(model, _from_object(model, given, notices), notices)
        return Initial.of(model, assignment, notices, "the given assignment")


def read_initial(model: Model, data: bytes, name: str) -> Initial:
    """Read an assignment from a file's bytes. Its content tells its form."""
    notices: list[str] = []
    with blamed_on(name):
        source.require_size(len(data), "the file")
        text = decode(text_of(source.decompress(data)))[0]
        assignment = completed(*read_named_states(text, model, notices, []) or _read_list(text, model), notices)
        return Initial.of(model, assignment, (f"{printable(name)}: {each}" for each in notices), printable(name))


def _from_object(model: Model, given: object, notices: list[str]) -> GivenStates:
    if hasattr(given, "items"):  # a mapping, or a Series of pandas, whose order need not be the model's
        return by_name(model, list(given.items()), notices)
    if isinstance(given, np.ndarray) and given.ndim == 1:
        return in_order(model, given.tolist())
    if isinstance(given, Sequence) and not isinstance(given, bytes):
        return in_order(model, given)
    raise InputError(f"expected a list of states, a mapping from variables or a path, not {reprlib.repr(given)}")


def _read_list(text: str, model: Model) -> tuple[Model, GivenStates]:
    """States in the variables' order: alone, or in the UAI result format, after a title and their count."""
    count = model.variable_count
    found = _WORD.finditer(_COMMENT.sub("", text if text.isascii() else text.translate(LOOKALIKES)))
    words = [word.group() for word in itertools.islice(found, 2 * count + _SPARE_WORDS)]
    if not words:
        raise InputError("the file is empty, or has only comments")
    if next(found, None):
        raise InputError(f"it has over {len(words):,} words, but the model has {counted(count, 'variable')}")
    states = [_as_number(word) for word in words]
    if words[0].upper() in _RESULT_TITLES:
        return dataclasses.replace(model, state_names=()), in_order(model, _after_count(states[1:]))
    if len(states) == 2 * count > 2:
        raise InputError(
            f"it has {len(states):,} words, but the model has {count:,} variables; "
            "a table of names needs the header variable,state"
        )
    return model, in_order(model, states)


def _as_number(word: str) -> int | float | str:
    """A word with a sign stays text, since it can only be a name, such as a spin's."""
    if not _STATE_NUMBER.fullmatch(word):
        return word
    number = float(word)  # numpy's savetxt writes 1 as 1.000000000000000000e+00
    return int(number) if number.is_integer() else number


def _after_count(numbers: list[int | float | str]) -> list[int | float | str]:
    """The states of a UAI result. The form of 2010 has the number of samples, 1, before their count."""
    if numbers[:1] == [len(numbers) - 1]:
        return numbers[1:]
    if numbers[:2] == [1, len(numbers) - 2]:
        return numbers[2:]
    if not numbers:
        raise InputError("there are no states after its title")
    raise InputError(f"its count of states is {reprlib.repr(numbers[0])}, but {len(numbers) - 1:,} follow")
