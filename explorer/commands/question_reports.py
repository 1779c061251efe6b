"""The answers to `solve`'s questions, as fields of its JSON and as lines of its report."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from explorer.commands.questions import Answer, Answers
from explorer.commands.reports import finite
from explorer.runs.answers import quantity_text
from solver import Model
from solver.formats.text.decoding import printable
from solver.inspection import Conflict, Frustration, MaxMarginals, Ranking, WhatIf
from solver.model.objective import counted

_MOST_LINES = 20
_MOST_ON_A_LINE = 8
_CUT_SHORT = {"time_limit": "the time ran out", "interrupted": "stopped by Ctrl-C"}


def _scope(model: Model, table: int) -> list[int]:
    return list(model.flat.scopes[slice(*model.flat.scope_start[table : table + 2])].tolist())


def questions_json(model: Model, answers: Answers) -> dict[str, Any]:
    """docs/questions.md lists the fields. There are none unless something was asked."""
    fields = {name: value for answer in answers.given.values() for name, value in _fields(model, answer).items()}
    return fields | {"questions": {name: answer.status for name, answer in answers.given.items()}} if fields else {}


def _fields(model: Model, answer: Answer) -> dict[str, Any]:
    match answer:
        case Ranking():
            solutions = [{"value": each.value, "assignment": each.assignment} for each in answer.solutions]
            return {"solutions": solutions, "solutions_bound": finite(answer.bound)}
        case WhatIf():
            known = {name: getattr(answer, name) for name in ("value", "cost", "assignment", "changed")}
            return {"what_if": {**known, "bound": finite(answer.bound)}}
        case MaxMarginals():
            unfinished = [
                {"variable": variable, "state": state, "value": finite(values[state]), "bound": finite(bounds[state])}
                for variable, (values, bounds) in enumerate(zip(answer.values, answer.bounds, strict=True))
                for state in np.flatnonzero(values < bounds).tolist()
            ]
            listed = [list(map(finite, values.tolist())) for values in answer.values]
            return {"max_marginals": listed, "unfinished_max_marginals": unfinished}
        case Frustration():
            groups = {name: getattr(answer, name) for name in ("in_every", "in_some", "in_none", "unfinished")}
            return {"frustrated_edges": {name: [_scope(model, each) for each in groups[name]] for name in groups}}
        case Conflict():
            observed = [{"variable": each, "state": model.evidence[each]} for each in answer.observations]
            return {"conflict": answer.tables, "conflict_observations": observed}


def _some(items: Sequence[str], between: str = ", ") -> str:
    more = f" and {len(items) - _MOST_ON_A_LINE:,} more" if len(items) > _MOST_ON_A_LINE else ""
    return printable(between.join(items[:_MOST_ON_A_LINE])) + more


class QuestionLines:
    """In the model's own quantity and names."""

    def __init__(self, model: Model, answers: Answers, tolerance: float) -> None:
        self._model, self._answers, self._tolerance = model, answers, tolerance

    def __iter__(self) -> Iterator[str]:
        for answer in self._answers.given.values():
            title, lines = self._about(answer)
            yield ""
            yield f"{title} ({_CUT_SHORT.get(answer.status, 'exact')})"
            yield from (f"  {line}" for line in lines)

    def _about(self, answer: Answer) -> tuple[str, Iterable[str]]:
        match answer:
            case Ranking():
                return "The best solutions", self._ranking(answer)
            case WhatIf():
                return f"What if {self._states(self._answers.forced)}", self._what_if(answer)
            case MaxMarginals():
                return "How sure each variable is", self._margins(answer)
            case Frustration():
                return "Frustrated edges", self._frustration(answer)
            case Conflict():
                return "Why there is no solution", self._conflict(answer)

    def _quantity(self, value: float) -> str:
        objective = self._model.objective
        return f"{objective.quantity} {quantity_text(objective, value, self._tolerance)}"

    def _loss(self, cost: float) -> str:
        """A difference of two values. Between probabilities it is a ratio."""
        cost = 0.0 if abs(cost) <= self._tolerance else cost
        return f"a factor of e^{cost:.6g}" if self._model.objective.exponential else f"{cost:.6g}"

    def _states(self, states: Mapping[int, int]) -> str:
        return _some(
            [f"{self._model.name(each)}={self._model.state_name(each, state)}" for each, state in states.items()]
        )

    def _at_best(self, bound: float, subject: str) -> Iterator[str]:
        if math.isfinite(bound):
            yield f"{subject} does better than {self._quantity(bound)}"

    def _ranking(self, answer: Ranking) -> Iterator[str]:
        for place, each in enumerate(answer.solutions[:_MOST_LINES], 1):
            pairs = enumerate(zip(each.assignment, answer.solutions[0].assignment, strict=True))
            changes = {variable: state for variable, (state, first) in pairs if state != first}
            yield f"{place}. {self._quantity(each.value)}" + (
                f"; unlike the first, {self._states(changes)}" if changes else ""
            )
        if len(answer.solutions) > _MOST_LINES:
            yield f"... down to {self._quantity(answer.solutions[-1].value)} (--json gives all)"
        if answer.bound == -math.inf:
            yield "there are no others" if answer.solutions else "the model has no solution"
        yield from self._at_best(answer.bound, "no other solution" if answer.solutions else "no solution")

    def _what_if(self, answer: WhatIf) -> Iterator[str]:
        if answer.value is None or answer.cost is None or answer.assignment is None:
            yield "no solution has that" if answer.status == "exact" else "no such solution has been found"
        else:
            yield f"{self._quantity(answer.value)}, which loses {self._loss(answer.cost)}"
            others = {each: answer.assignment[each] for each in answer.changed if each not in self._answers.forced}
            yield f"with it, {self._states(others)}" if others else "nothing else changes"
        if answer.status != "exact":
            yield from self._at_best(answer.bound, "no such solution")

    def _margins(self, answer: MaxMarginals) -> Iterator[str]:
        known = sorted((margin, variable) for variable, margin in enumerate(answer.margins) if margin is not None)
        if answer.status == "exact" and not known:
            yield "the model has no solution"
            return
        free = [self._model.name(variable) for margin, variable in known if margin <= self._tolerance]
        held = [
            f"{self._model.name(each)} ({self._loss(margin)})"
            for margin, each in known
            if self._tolerance < margin < math.inf
        ]
        fixed = [self._model.name(variable) for margin, variable in known if margin == math.inf]
        for words, names in (
            ("free to change", free),
            ("least sure, with what another state loses", held),
            ("with no other state", fixed),
        ):
            if names:
                yield f"{words}: {_some(names)}"
        if unknown := self._model.variable_count - len(known):
            yield f"not yet known: {counted(unknown, 'variable')}"
        yield "--csv gives every margin, and --json the best value with each state"

    def _tables(self, tables: Sequence[int]) -> str:
        return _some([f"({', '.join(map(self._model.name, _scope(self._model, each)))})" for each in tables], " ")

    def _frustration(self, answer: Frustration) -> Iterator[str]:
        for words, tables in (("in every optimum", answer.in_every), ("in some", answer.in_some)):
            yield f"{words}: {len(tables):,} {self._tables(tables)}".rstrip()
        yield f"in none: {len(answer.in_none):,}"
        if answer.unfinished:
            yield f"not yet known: {len(answer.unfinished):,}"

    def _conflict(self, answer: Conflict) -> Iterator[str]:
        if answer.tables is None:
            yield "there is no conflict: the model has a solution" if answer.status == "exact" else "not yet known"
            return
        fail = "together cost more than the upper bound allows" if answer.by_upper_bound else "cannot all be allowed"
        if len(answer.tables) == 1 and not answer.by_upper_bound:
            fail = "allows nothing"
        spare = "none can be spared" if answer.status == "exact" else "some might be spared"
        yield f"{counted(len(answer.tables), 'table')} {fail}" + (f", and {spare}" if len(answer.tables) > 1 else "")
        yield f"on {self._tables(answer.tables)}"
        yield f"their numbers from 0: {_some(list(map(str, answer.tables)))}"
        if answer.observations:
            yield f"given {self._states({each: self._model.evidence[each] for each in answer.observations})}"
