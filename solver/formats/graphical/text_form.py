"""Our own text form of a model, in TOML. docs/text-form.md describes it, and `solver.model.text_form` writes it."""

import dataclasses
import math
import re
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solver.formats.format import Format, Request
from solver.formats.text.decoding import HEAD_BYTES, decode
from solver.formats.text.toml_places import Place
from solver.model import limits
from solver.model.exercise import Exercise, checked_title
from solver.model.model import Model
from solver.model.objective import KINDS, VERBS, Objective, Sense, counted
from solver.model.patterns import PATTERNS, table_wanting
from solver.model.plausibility import look_like_probabilities
from solver.model.tables import from_tables, names_of_given_states, state_count
from solver.model.text_form import VERSION
from solver.support.arrays import Floats

_SECTIONS = ("version", "title", "exercise", "variables", "tables", "evidence", "quantity")
_QUANTITY_KEYS = ("name", "kind", "problem", "sign", "offset", "exponential", "guessed", "least_score")
_OWN_LINE = re.compile(rb"^[ \t]*(?:version[ \t]*=[ \t]*\d+|\[variables\])[ \t]*(?:#.*)?$", re.MULTILINE)
_PROBABILITIES = "The scores look like probabilities, but they are added up. To multiply them, give their logarithms."


def read_text_form(text: str, most_entries: int = limits.MAX_ENTRIES) -> Model:
    """A few words can ask for a huge table, so a caller who does not trust the text gives `most_entries`."""
    whole = Place.parsed(text.removeprefix("\ufeff"))
    if "version" not in whole:
        whole.refuse(f"a model's text begins with version = {VERSION}")
    if whole["version"].as_a(int, "a whole number") != VERSION:
        whole["version"].refuse(f"this release reads version {VERSION}, not {reprlib.repr(whole['version'].value)}")
    whole.with_keys(_SECTIONS, "a table")
    if not whole.get("variables", {}).as_a(dict, "a section [variables], with a line for each"):
        whole.get("variables", {}).refuse("there are no variables: write [variables], and under it A = { states = 2 }")

    variables = {name: whole["variables"][name] for name in whole["variables"].value}
    states = {name: _states(name, place) for name, place in variables.items()}
    counts = {name: each if isinstance(each, int) else len(each) for name, each in states.items()}
    tables = _tables(whole.get("tables", []), counts, most_entries)
    with whole["variables"].blamed():
        limits.require_at_most(sum(counts.values()), most_entries, "states in all")
        model = Model(**from_tables(tables, states, _positions(list(variables.values()))))
    with (title := whole.get("title", "")).blamed():
        return dataclasses.replace(
            model,
            title=checked_title(title.as_a(str, 'a text in "quotes"')),
            exercise=_exercise(whole["exercise"]) if "exercise" in whole else None,
            evidence=_evidence(whole.get("evidence", {}), states),
            objective=_objective(whole["quantity"]) if "quantity" in whole else Objective(),
        )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= limits.MAX_MAGNITUDE


def _number(place: Place, infinity: float | None = None) -> float:
    """Only that one `infinity` is allowed."""
    if not (_is_number(place.value) or place.value == infinity):
        place.refuse_as_not(f"a number within ±{limits.MAX_MAGNITUDE:g}" + (f", or {infinity}" if infinity else ""))
    return float(place.value)


def _states(name: str, variable: Place) -> int | tuple[str, ...]:
    states = variable.with_keys(("states", "at"), "like { states = 2, at = [0, 1] }")["states"]
    are_names = isinstance(states.value, list) and all(isinstance(each, str) for each in states.value)
    if not (type(states.value) is int or (are_names and states.value)):
        states.refuse_as_not('a number, or a list of names such as ["no", "yes"]')
    with states.blamed():
        names = names_of_given_states(name, states.value)
        count = state_count(name, len(names) or states.value)
    return names or count


def _positions(variables: Sequence[Place]) -> Floats | None:
    """Those that have none, where others do, go in rows below the others."""
    positions = np.full((len(variables), 2), np.nan)
    for number, variable in enumerate(variables):
        if "at" in variable:
            at = variable["at"]
            if not (isinstance(at.value, list) and len(at.value) == 2 and all(map(_is_number, at.value))):
                at.refuse_as_not("two numbers, [x, y]")
            positions[number] = at.value
    is_missing = np.isnan(positions[:, 0])
    if is_missing.all():
        return None
    given = positions[~is_missing]
    spacing = float(np.ptp(given, axis=0).max()) / math.sqrt(len(given)) or 1.0
    rows, columns = np.divmod(np.arange(is_missing.sum()), math.isqrt(len(variables)) + 1)
    positions[is_missing] = given.min(axis=0) + spacing * np.column_stack((columns, -1 - rows))
    return positions


def _tables(tables: Place, counts: Mapping[str, int], most_entries: int) -> list[tuple[tuple[str, ...], Floats]]:
    factors, entries = [], 0
    for number in range(len(tables.as_a(list, "sections that each begin with [[tables]]"))):
        table = tables[number].with_keys(("on", "scores", "wants", "strength"), "a section [[tables]]")
        scope = _scope(table["on"], counts)
        shape = [counts[name] for name in scope]
        entries += math.prod(shape)
        with table["on"].blamed():
            limits.require_at_most(len(scope), limits.MAX_ARITY, "variables in one table")
            limits.require_at_most(entries, most_entries, "table entries")
        if ("scores" in table) == ("wants" in table):
            table.refuse('a table needs either its scores, or what it wants, as in wants = "alike"')
        if "scores" in table and "strength" in table:
            table["strength"].refuse("a strength goes with wants, and not with scores")
        factors.append((scope, _scores(table["scores"], scope, shape) if "scores" in table else _wanted(table, shape)))
    return factors


def _scope(on: Place, counts: Mapping[str, int]) -> tuple[str, ...]:
    if not (isinstance(on.value, list) and all(isinstance(name, str) for name in on.value)):
        on.refuse_as_not('a list of variables, such as ["A", "B"]')
    for name in on.value:
        if name not in counts:
            on.refuse(f"there is no variable {reprlib.repr(name)} under [variables]")
    if len(set(on.value)) < len(on.value):
        on.refuse("a table names one variable twice")
    return tuple(on.value)


def _scores(scores: Place, scope: Sequence[str], shape: Sequence[int]) -> Floats:
    """Nested lists, whose outermost has an item for each state of the first variable."""
    level: list[Any] = [scores.value]
    for depth, (name, count) in enumerate(zip(scope, shape, strict=True)):
        for each in level:
            if not isinstance(each, list) or len(each) != count:
                what, items = "each row" if depth else "scores", "number" if depth == len(scope) - 1 else "row"
                scores.refuse(
                    f"{what} needs a list of {counted(count, items)}, one for each state of {reprlib.repr(name)}, "
                    f"not {reprlib.repr(each)}"
                )
        level = [item for each in level for item in each]
    for score in level:
        if not (_is_number(score) or score == -math.inf):
            scores.refuse(
                f"a score is a number within ±{limits.MAX_MAGNITUDE:g}, or -inf to forbid, not {reprlib.repr(score)}"
            )
    return np.array(level, dtype=np.float64).reshape(shape)


def _wanted(table: Place, shape: Sequence[int]) -> Floats:
    wants, strength = table["wants"], table.get("strength", 1)
    if wants.value not in PATTERNS:
        wants.refuse_as_not("one of " + ", ".join(f'"{pattern}"' for pattern in PATTERNS))
    if wants.value in ("alike", "opposed") and len(shape) < 2:
        wants.refuse(f"it takes two or more variables to be {wants.value}")
    if _number(strength, math.inf) <= 0:
        strength.refuse_as_not("above 0")
    return table_wanting(wants.value, shape, float(strength.value))


def _evidence(evidence: Place, states: Mapping[str, int | tuple[str, ...]]) -> dict[int, int]:
    """States that have names go by them alone, since a name may look like another state's number."""
    number = {name: at for at, name in enumerate(states)}
    observed = {}
    for name in evidence.as_a(dict, "a section [evidence], with a line for each observed variable"):
        seen = evidence[name]
        if name not in states:
            seen.refuse(f"there is no variable {reprlib.repr(name)} under [variables]")
        own = states[name]
        choices: Sequence[int | str] = range(own) if isinstance(own, int) else own
        if type(seen.value) not in (int, str) or seen.value not in choices:
            seen.refuse_as_not(f"from 0 to {own - 1}" if isinstance(own, int) else f"one of {reprlib.repr(list(own))}")
        observed[number[name]] = choices.index(seen.value)
    return observed


def _exercise(exercise: Place) -> Exercise:
    exercise.with_keys(("text", "hide_answer"), "a section [exercise]")
    text = exercise.get("text", "")
    hide_answer = exercise.get("hide_answer", False).as_a(bool, "true or false")
    with text.blamed():
        return Exercise(text.as_a(str, "a text in quotes").removesuffix("\n"), hide_answer)


def _objective(quantity: Place) -> Objective:
    quantity.with_keys(_QUANTITY_KEYS, "a section [quantity]")
    name, kind, sign = quantity["name"].as_a(str, "a text in quotes"), quantity["kind"], quantity["sign"]
    if not name.strip():
        quantity["name"].refuse_as_not('a word, such as "energy"')
    if kind.value not in KINDS:
        kind.refuse_as_not(f"one of {', '.join(KINDS)}")
    if sign.as_a(int, "1 or -1") not in (1, -1):
        sign.refuse_as_not("1 or -1")
    sense: Sense = "max" if sign.value == 1 else "min"
    objective = Objective(
        kind=kind.value,
        problem=quantity.get("problem", "").as_a(str, "a text in quotes").strip() or f"{VERBS[sense]} the {name}",
        quantity=name,
        sense=sense,
        offset=_number(quantity.get("offset", 0)),
        exponential=quantity.get("exponential", False).as_a(bool, "true or false"),
        guessed=quantity.get("guessed", False).as_a(bool, "true or false"),
        least_value=_number(quantity.get("least_score", -math.inf), -math.inf),
    )
    if kind.value == "score" and (sense != "max" or objective.offset or objective.exponential):
        kind.refuse("a score is the plain sum of the tables; give another kind")
    return objective


def _read(request: Request) -> Model:
    text, is_utf8 = decode(request.text)
    if not is_utf8:
        request.notices.append("The file is not UTF-8, so it was read as Windows-1252.")
    model = read_text_form(text)
    if model.objective.kind == "score" and look_like_probabilities(model.states, model.flat):
        request.notices.append(_PROBABILITIES)
    return model


FORMATS = (
    Format(
        "toml", "Our text form (TOML)", _read, (".toml",), recognises=lambda text: _OWN_LINE.search(text, 0, HEAD_BYTES)
    ),
)
