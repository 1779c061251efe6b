"""Variables as the user calls them. The page shows only names, and a file may number its own from 1."""

import itertools
import re

from solver import InputError, Model

# The limit keeps a long run of digits from being taken for a number.
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})")
_NAMES_QUOTED = 3


def typed_variable(model: Model, text: str) -> int:
    """The variable with this name, or with this number in its name. Only where no name has one is a number a place."""
    if not model.names or text in model.names:
        return model.find(text)
    numbers = [match[2] if (match := _NUMBERED.fullmatch(name)) else None for name in model.names]
    if numbers.count(text) == 1:
        return numbers.index(text)
    if not any(numbers) and _NUMBERED.fullmatch(text) and text.isdecimal() and int(text) < model.variable_count:
        return int(text)
    names = model.names
    listed = names if len(names) <= _NAMES_QUOTED + 2 else (*names[:_NAMES_QUOTED], "…", names[-1])
    raise InputError(f"there is no variable {text!r}: they are called {', '.join(listed)}")


def fresh_name(model: Model) -> str:
    """A name for a new variable. If the others are numbered in one way, it is the next of their kind."""
    matches = [match for name in model.names if (match := _NUMBERED.fullmatch(name))]
    stem, first = "x", model.variable_count
    if len(matches) == model.variable_count and len({match[1] for match in matches}) == 1:
        stem, first = matches[0][1], max(int(match[2]) for match in matches) + 1
    return next(name for number in itertools.count(first) if (name := f"{stem}{number}") not in model.names)
