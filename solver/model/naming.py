"""Variables and states as people write them: by a name, perhaps respelled by a spreadsheet, or by a number."""

import functools
import numbers
import re
import reprlib
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol, SupportsInt, TypeAlias

import numpy as np

from solver.support.arrays import Ints
from solver.support.errors import InputError

GivenStates: TypeAlias = Mapping[int, object]
"""Some variables by number, each with its state as the user gave it."""
Reading: TypeAlias = list[int | None]
"""The state that each of those stands for if all are taken one way, or None where that way finds none."""

_WHOLE_NUMBER = re.compile(r"\+?(-?[0-9]{1,18})(?:\.0*)?")
_POSITION = re.compile(r"\[([0-9]{1,18})\]")


class Named(Protocol):
    """What is needed here of a `Model`, which imports this module."""

    @property
    def states(self) -> Ints: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def state_names(self) -> tuple[tuple[str, ...], ...]: ...


def spelling(name: object) -> str:
    """What is left of a name when a spreadsheet has changed its case or spaces, or made 1 of +1."""
    text = unicodedata.normalize("NFC", " ".join(str(name).split())).casefold()
    return number[1] if (number := _WHOLE_NUMBER.fullmatch(text)) else text


def finder(names: Sequence[str]) -> Callable[[object], int | None]:
    """Looks up a name's place: as it is written, or else by its spelling, if no other name shares that."""
    exact = {name: place for place, name in enumerate(names)}

    @functools.cache
    def by_spelling() -> dict[str, int | None]:
        places: dict[str, int | None] = {}
        for place, spelled in enumerate(map(spelling, names)):
            places[spelled] = None if spelled in places else place
        return places

    def find(name: object) -> int | None:
        for text in (str(name), str(name).removeprefix("'")):  # a CSV guards a name like =A1 with an apostrophe
            if text in exact:
                return exact[text]
        return by_spelling().get(spelling(name))

    return find


def number_below(given: object, count: int) -> int | None:
    """The whole number from 0 to `count - 1` that is given, as a number or as text."""
    if isinstance(given, str):
        given = int(number[1]) if (number := _WHOLE_NUMBER.fullmatch(given.strip())) else None
    is_whole = isinstance(given, numbers.Integral | np.bool_) or (
        isinstance(given, float | np.floating) and given.is_integer()
    )
    whole = int(given) if is_whole and isinstance(given, SupportsInt) else -1
    return whole if 0 <= whole < count else None


def position_below(given: object, count: int) -> int | None:
    """The position that is given as `[3]`, which cannot be mistaken for a name that is a number."""
    position = _POSITION.fullmatch(given) if isinstance(given, str) else None
    return number_below(position[1], count) if position else None


def has_numbers_for_names(model: Named) -> bool:
    """Whether some variable's name is a number other than its position."""
    return any(name != str(place) and _WHOLE_NUMBER.fullmatch(name) for place, name in enumerate(model.names))


def readings(model: Named, given: GivenStates) -> tuple[Reading, Reading]:
    """The states if they are numbers from 0, and if they are names. A state without a name goes by its number."""
    counts = model.states.tolist()
    numbered = [number_below(state, counts[variable]) for variable, state in given.items()]
    if not model.state_names:
        return numbered, numbered
    finder_for = functools.cache(finder)
    return numbered, [finder_for(names_of_states(model, variable))(state) for variable, state in given.items()]


def best_reading(first: Reading, second: Reading) -> Reading:
    """The first, unless only the second fits every state. They are mixed only if they nowhere disagree.

    They can: the spin called +1 is state 0, and state 1 is the spin -1.
    """
    for reading in (first, second):
        if None not in reading:
            return reading
    both = list(zip(first, second, strict=True))
    if all(None in states or states[0] == states[1] for states in both):
        return [other if one is None else one for one, other in both]
    return min(first, second, key=lambda reading: reading.count(None))


def checked_states(model: Named, given: GivenStates, reading: Reading) -> dict[int, int]:
    """Each variable's state in a reading, which must have found them all."""
    states = {}
    for (variable, as_given), state in zip(given.items(), reading, strict=True):
        if state is None:
            choices = f"0 to {model.states[variable] - 1}"
            if model.state_names:
                choices = f"{reprlib.repr(list(names_of_states(model, variable)))} as text, or {choices} by number"
            raise InputError(
                f"{variable_text(model, variable)} has no state {given_text(as_given)}; its states are {choices}"
            )
        states[variable] = state
    return states


def names_of_states(model: Named, variable: int) -> tuple[str, ...]:
    """Those of one variable, in a model that has any."""
    return model.state_names[0 if len(model.state_names) == 1 else variable]


def given_text(given: object) -> str:
    """What the user gave, as a message shows it."""
    return reprlib.repr(given.item() if isinstance(given, np.generic) else given)


def variable_text(model: Named, variable: int) -> str:
    """A variable as a message names it."""
    return f"variable {reprlib.repr(model.names[variable]) if model.names else variable}"


def state_text(model: Named, variable: int, state: int) -> str:
    """A state as a message names it."""
    return reprlib.repr(names_of_states(model, variable)[state]) if model.state_names else str(state)
