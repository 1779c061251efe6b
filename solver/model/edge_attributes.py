"""Which attributes of a graph's edges are their signs and weights."""

import numbers
import reprlib
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from solver.model import signs
from solver.model.tables import real_array
from solver.support.arrays import Floats
from solver.support.errors import InputError

Edge: TypeAlias = tuple[Hashable, Hashable, Mapping[Any, Any]]
_MOST_NAMES_SHOWN = 5
# A sign has two values, and perhaps a few more such as "unknown" and "dual". Names and references have many.
_MOST_SIGN_VALUES = 6
# Flags and codes: 0 or 1, 1 or -1, and 1 or 2.
_SIGN_CODES = {-1, 0, 1, 2}


def edge_weights(edges: Sequence[Edge], chosen: str | None, advice: str, notices: list[str]) -> Floats:
    """Each edge's signed weight. `chosen` is the attribute that the user named, and `advice` says how to name one."""
    values: dict[Any, list[Any]] = {}
    for _, _, attributes in edges:
        for name, value in attributes.items():
            values.setdefault(name, []).append(value)
    if edges and chosen is not None and chosen not in values:
        raise InputError(f"no edge has the attribute {chosen!r}")
    others = {name: found for name, found in values.items() if name != chosen}
    sign = _first_named(others, signs.SIGN_NAMES)
    if sign is None and chosen is None:
        sign = _sign_by_its_words(others, notices)
    others.pop(sign, None)
    weight = chosen or _first_named(others, signs.WEIGHT_NAMES)
    if weight is None and sign is None:
        weight = _likely_weight(others, advice, notices)
    others.pop(weight, None)

    weights = np.ones(len(edges)) if weight is None else _numbers_under(weight, edges, notices)
    if sign is not None:
        directions = _numbers_under(sign, edges, notices)
        signs.point_out_zero_signs(directions, notices)
        weights = directions if weight is None else signs.signed_weights(directions, weights, notices)
    if chosen is None:
        _point_out_unread(others, sign if weight is None else weight, advice, notices)
    return weights


def possible_sign(edges: Sequence[Edge], weights: Floats) -> tuple[Any, list[Any]] | None:
    """An unread attribute of a few repeated words or flags, and its values, where nothing else gives a sign."""
    names = dict.fromkeys(name for _, _, attributes in edges for name in attributes)
    if (weights < 0).any() or any(signs.plain(name) in signs.SIGN_NAMES for name in names):
        return None
    for name in names:
        column = [attributes.get(name) for _, _, attributes in edges]
        is_weight = signs.plain(name) in (*signs.WEIGHT_NAMES, *signs.LIKELY_WEIGHT_NAMES) and all(
            value in (None, weight) for value, weight in zip(column, weights.tolist(), strict=False)
        )
        if not is_weight and not signs.is_bookkeeping(name) and _may_be_signs(column):
            return name, list(dict.fromkeys(value for value in column if value is not None))
    return None


def _may_be_signs(column: list[Any]) -> bool:
    """None stands for an edge without the attribute: some authors mark only the negative ones."""
    if not all(isinstance(value, str | numbers.Real | None) for value in column):
        return False
    values = set(column)
    if signs.are_sign_words(values):
        return any(signs.SIGN_WORDS[value.casefold()] < 0 for value in values)
    if all(isinstance(value, str | None) for value in values):
        return 1 < len(values) <= min(_MOST_SIGN_VALUES, max(2, len(column) - 1))
    return len(values) > 1 and values - {None} <= _SIGN_CODES


def _first_named(values: Mapping[Any, list[Any]], wanted: Sequence[str]) -> Any:
    """The attribute that has the earliest of the wanted names, by preference in that very spelling."""
    for word in wanted:
        for name in (word, *values):
            if name in values and signs.plain(name) == word:
                return name
    return None


def _sign_by_its_words(values: Mapping[Any, list[Any]], notices: list[str]) -> Any:
    for name, found in values.items():
        if signs.plain(name) not in signs.WEIGHT_NAMES and signs.are_sign_words(found):
            notices.append(f"Took the signs from {reprlib.repr(name)}, which is a guess. Call the right one 'sign'.")
            return name
    return None


def _likely_weight(values: Mapping[Any, list[Any]], advice: str, notices: list[str]) -> Any:
    """An attribute of numbers that is named like a weight, or else the only one that is ever negative."""
    numeric = {
        name: found
        for name, found in values.items()
        if not signs.is_bookkeeping(name) and all(isinstance(value, numbers.Real) for value in found)
    }
    name = _first_named(numeric, signs.LIKELY_WEIGHT_NAMES)
    negative = [each for each, found in numeric.items() if min(found) < 0]
    if name is None and len(negative) == 1:
        name = negative[0]
    if name is not None:
        notices.append(f"Took the weights from {reprlib.repr(name)}, which is a guess. For another, {advice}.")
    return name


def _point_out_unread(unread: Mapping[Any, list[Any]], used: Any, advice: str, notices: list[str]) -> None:
    if names := [reprlib.repr(name) for name in unread if not signs.is_bookkeeping(name)]:
        source = "Every edge weighs 1" if used is None else f"The weights come from {reprlib.repr(used)}"
        shown = ", ".join(names[:_MOST_NAMES_SHOWN])
        notices.append(f"{source}. Attributes not read: {shown}. If one of them is the weight, {advice}.")


def _numbers_under(name: Any, edges: Sequence[Edge], notices: list[str]) -> Floats:
    """Each edge's number under an attribute. As in networkx, it is 1 where the attribute is missing."""
    if missing := [(u, v) for u, v, attributes in edges if name not in attributes]:
        notices.append(
            f"Took 1 for edges without {reprlib.repr(name)}, which is a guess: {len(missing)}, "
            f"such as {reprlib.repr(missing[0])}. Give every edge this attribute."
        )
    return np.array([_number(attributes.get(name, 1.0), name, (u, v)) for u, v, attributes in edges])


def _number(value: Any, name: Any, ends: tuple[Hashable, Hashable]) -> float:
    if isinstance(value, str) and value.casefold() in signs.SIGN_WORDS:
        return signs.SIGN_WORDS[value.casefold()]
    try:
        number = real_array(value, "it")
    except InputError:
        number = np.array(np.nan)
    if number.ndim or np.isnan(number):
        hint = "; an array goes in its table" if number.ndim else ""
        raise InputError(
            f"the {reprlib.repr(name)} of edge {reprlib.repr(ends)} must be one number, not {reprlib.repr(value)}{hint}"
        )
    return float(number)
