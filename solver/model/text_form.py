"""A whole model as TOML that a person can read and go on typing. docs/text-form.md describes it.

The layout is ours and not a library's, because it matters: a line for each variable, and one for each row of a table.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from solver.model.exercise import Exercise
from solver.model.naming import Named, names_of_states
from solver.model.objective import Objective
from solver.model.uai_text import Tables
from solver.support.arrays import Floats
from solver.support.errors import InputError

VERSION = 1
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_NEEDS_ESCAPING = re.compile(r'["\\\x00-\x1f\x7f]')
_SHORT_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}
_NOT_IN_A_LITERAL = re.compile(r"'{3}|[\x00-\x08\x0b-\x1f\x7f]")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


class Described(Named, Tables, Protocol):
    """What is needed here of a `Model`, which imports this module."""

    @property
    def title(self) -> str: ...
    @property
    def exercise(self) -> Exercise | None: ...
    @property
    def evidence(self) -> Mapping[int, int]: ...
    @property
    def positions(self) -> Floats | None: ...
    @property
    def objective(self) -> Objective: ...
    def factors(self) -> Iterator[tuple[tuple[int, ...], Floats]]: ...


def text_form(model: Described) -> str:
    """Every number reads back exactly. Variables without names are called x0, x1 and so on, as they are elsewhere."""
    names = model.names or tuple(f"x{variable}" for variable in range(len(model.states)))
    _require_different(names, "variables")
    head = [f"version = {VERSION}", *([f"title = {_string(model.title)}"] if model.title else [])]
    sections = [
        head,
        _exercise(model.exercise) if model.exercise else [],
        ["[variables]", *(f"{_key(name)} = {_variable(model, at)}" for at, name in enumerate(names))],
        *(_table([names[variable] for variable in scope], table) for scope, table in model.factors()),
        _evidence(model, names),
        _quantity(model.objective),
    ]
    text = "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"
    if broken := _HALF_A_CHARACTER.search(text):
        raise InputError(f"a name or text holds {broken[0]!a}, which is only half of a character")
    return text


def _require_different(names: Sequence[str], what: str) -> None:
    if len(set(names)) < len(names):
        raise InputError(
            f"the text form needs different names, but two {what} are {Counter(names).most_common(1)[0][0]!r}"
        )


def _string(text: str) -> str:
    escaped = _NEEDS_ESCAPING.sub(lambda found: _SHORT_ESCAPES.get(found[0], f"\\u{ord(found[0]):04x}"), text)
    return f'"{escaped}"'


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else _string(name)


def _number(number: float) -> str:
    return repr(float(number) + 0.0).removesuffix(".0")


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _exercise(exercise: Exercise) -> list[str]:
    """Between triple apostrophes a formula's backslashes need no doubling. The reader drops the last line's end."""
    fences, text = "'" * 3, exercise.text + "\n"
    written = _string(text) if _NOT_IN_A_LITERAL.search(text) else f"{fences}\n{text}{fences}"
    return ["[exercise]", f"text = {written}", f"hide_answer = {str(exercise.hide_answer).lower()}"]


def _variable(model: Described, variable: int) -> str:
    states = str(model.states[variable])
    if model.state_names:
        _require_different(names_of_states(model, variable), "states of a variable")
        states = _list(map(_string, names_of_states(model, variable)))
    place = "" if model.positions is None else f", at = {_list(map(_number, model.positions[variable].tolist()))}"
    return f"{{ states = {states}{place} }}"


def _nested(entries: Any) -> str:
    return _list(map(_nested, entries)) if isinstance(entries, list) else _number(entries)


def _table(names: Sequence[str], table: Floats) -> list[str]:
    scores = _nested(table.tolist())
    if table.ndim > 1:
        scores = "[" + ",\n          ".join(map(_nested, table.tolist())) + "]"
    return ["[[tables]]", f"on = {_list(map(_string, names))}", f"scores = {scores}"]


def _evidence(model: Described, names: Sequence[str]) -> list[str]:
    lines = [
        f"{_key(names[variable])} = {_string(names_of_states(model, variable)[state]) if model.state_names else state}"
        for variable, state in model.evidence.items()
    ]
    return ["[evidence]", *lines] if lines else []


def _quantity(objective: Objective) -> list[str]:
    """It has a sign, and no "min" or "max", so that nobody takes it for a way to minimise the tables."""
    if objective == Objective():
        return []
    lines = ["[quantity]", f"name = {_string(objective.quantity)}", f"kind = {_string(objective.kind)}"]
    lines += [f"problem = {_string(objective.problem)}", f"sign = {1 if objective.sense == 'max' else -1}"]
    lines += [f"offset = {_number(objective.offset)}"] if objective.offset else []
    lines += ["exponential = true"] if objective.exponential else []
    lines += ["guessed = true"] if objective.guessed else []
    return lines + ([f"least_score = {_number(objective.least_value)}"] if objective.least_value > -math.inf else [])
