"""Variables as the user calls them. The page shows only names, and a file may number its own from 1."""

import itertools
import re
import string
from collections.abc import Collection, Sequence

from solver import InputError, Model

# The limit keeps a long run of digits from being taken for a number.
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})")
_NAMES_QUOTED = 3
_LONGEST_TYPED = 60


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
    """A name for a new variable. If the others are numbered in one way, it is the next of their kind; else a letter."""
    matches = [match for name in model.names if (match := _NUMBERED.fullmatch(name))]
    offers = itertools.chain(string.ascii_uppercase, (f"x{number}" for number in itertools.count(model.variable_count)))
    if len(matches) == model.variable_count and len({match[1] for match in matches}) == 1:
        return f"{matches[0][1]}{max(int(match[2]) for match in matches) + 1}"
    return next(name for name in offers if name not in model.names)


def fresh_state_names(old: Sequence[str], count: int) -> tuple[str, ...]:
    """The first `count` of these names, and then numbers that none of them is."""
    numbers = (str(number) for number in itertools.count(len(old)) if str(number) not in old)
    return tuple(itertools.islice(itertools.chain(old, numbers), count))


def typed_name(text: str, taken: Collection[str], what: str) -> str:
    """A name that the user gives to a variable or a state."""
    name = " ".join(text.split())
    if not 0 < len(name) <= _LONGEST_TYPED:
        raise InputError(f"a name has 1 to {_LONGEST_TYPED} characters, not {len(name):,}")
    if name in taken:
        raise InputError(f"another {what} is called {name} already")
    return name
