"""The optimum of a tiny model, from the list of all its assignments."""

import functools
import math

import numpy as np

from solver import Model

# Assignments times tables. So many additions take a few hundredths of a second.
_MOST_WORK = 10_000_000
_MOST_AXES = 24


@functools.lru_cache(maxsize=1)  # it is asked for once for each c
def listed_optimum(model: Model) -> float | None:
    """None if there are too many assignments, and minus infinity if none is allowed."""
    shape = model.states.tolist()
    if len(shape) > _MOST_AXES or math.prod(shape) * max(model.factor_count, len(shape)) > _MOST_WORK:
        return None
    values = np.zeros(shape)
    for scope, table in model.factors():
        others = [variable for variable in range(len(shape)) if variable not in scope]
        values += np.expand_dims(table.transpose(np.argsort(scope).tolist()), others)
    best = float(np.max(values[tuple(model.evidence.get(variable, slice(None)) for variable in range(len(shape)))]))
    return best if best >= model.objective.least_value else -math.inf
