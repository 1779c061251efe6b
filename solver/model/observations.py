"""The states that evidence gives, and a notice wherever its author may have meant others."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from solver.model import naming
from solver.model.naming import GivenStates, Named, Reading
from solver.model.objective import counted

ABOUT_EVIDENCE = "In the evidence, "
"""Marks the notices that go when other evidence takes its place."""
# The names of states that a boolean picks without surprise, as `naming.spelling` leaves them.
_AGREEING = {
    True: ("true", "t", "yes", "y", "on", "present", "positive", "1"),
    False: ("false", "f", "no", "n", "off", "absent", "negative", "0", "-1"),
}


def observed_states(model: Named, given: GivenStates, notices: list[str], *, strict: bool) -> dict[int, int]:
    """Text names a state, and a number counts the states from 0. Unless `strict`, either may stand for the other."""
    numbered, named = naming.readings(model, given)
    usual: Reading = []
    other: Reading = []
    for state, number, name in zip(given.values(), numbered, named, strict=True):
        if not isinstance(state, str):
            ways = number, name
        elif state.lstrip().startswith(("+", "-")):  # only a name has a sign
            ways = name if model.state_names else None, None
        else:
            ways = name, number
        usual.append(ways[0])
        other.append(ways[1])
    observed = naming.checked_states(model, given, usual if strict else naming.best_reading(usual, other))
    if model.state_names:
        _tell_first(_doubts(model, given, observed, numbered, named), notices)
    return observed


def _doubts(
    model: Named, given: GivenStates, observed: Mapping[int, int], numbered: Reading, named: Reading
) -> Iterator[str]:
    for (variable, as_given), number, name in zip(given.items(), numbered, named, strict=True):
        state = observed[variable]
        names = naming.names_of_states(model, variable)
        if isinstance(as_given, bool | np.bool_):
            if naming.spelling(names[state]) in _AGREEING[bool(as_given)]:
                continue
            reason = "a boolean is the number 0 or 1 of a state"
        elif name not in (None, state):
            reason = f"it is a number from 0, and not the name {naming.state_text(model, variable, name or 0)}"
        elif number not in (None, state) and str(as_given)[0] != "+" and as_given != names[state]:
            reason = "it is taken for that name, and not for a number from 0"
        else:
            continue
        yield (
            f"{naming.given_text(as_given)} puts {naming.variable_text(model, variable)} in the state "
            f"{naming.state_text(model, variable, state)}: {reason}. To be sure of a state, write its name as text "
            "(in a file, below the header variable,state)"
        )


def point_out_positions(model: Named, positions: Iterable[int], notices: list[str]) -> None:
    """Say which variable a bare number picked, if the names are numbers too."""
    if naming.has_numbers_for_names(model):
        doubts = (
            f"{position} is a position from 0, and not a name: it is {naming.variable_text(model, position)}"
            for position in positions
            if model.names[position] != str(position)
        )
        _tell_first(doubts, notices)


def _tell_first(doubts: Iterator[str], notices: list[str]) -> None:
    if first := next(doubts, None):
        others = sum(1 for _ in doubts)
        likewise = f" The like holds for {counted(others, 'other observation')}." if others else ""
        notices.append(f"{ABOUT_EVIDENCE}{first}.{likewise}")
