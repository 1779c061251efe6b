"""The ready starts of a site's slow models, made when it is built, and packed for its worker."""

import base64
import gzip
import json

from explorer.runs.history import History
from explorer.runs.ready_starts import READY_STARTS, ReadyStart, key_of
from explorer.storage.schema import from_json, to_json
from solver import Step
from solver.inspection import pack_dual

# With fewer table entries, a browser solves iteration 0 in about a second.
LEAST_ENTRIES = 1_000


def keep_start(history: History) -> None:
    """Make a ready start of a run that has just taken iteration 0, if its model is slow."""
    [first] = history.moments
    # The bound of a centred model cannot be taken up from its record without loss.
    if len(history.model.flat.tables) >= LEAST_ENTRIES and not history.problem.working.conditioning.centred:
        assignment = tuple(first.incumbent.assignment.tolist()) if first.incumbent else None
        dual = pack_dual(history.engine.relaxation.checkpoint())
        READY_STARTS[key_of(history.problem, first.step.options)] = ReadyStart(first.step, assignment, dual)


def pack_starts() -> bytes:
    """All that have been kept, as one compressed file."""
    rows = [
        [key, to_json(it.step), it.assignment, base64.b64encode(it.dual).decode()] for key, it in READY_STARTS.items()
    ]
    return gzip.compress(json.dumps(rows).encode(), mtime=0)


def unpack_starts(text: str) -> None:
    """Make them ready, from that file once the worker has decompressed it."""
    for key, step, assignment, dual in json.loads(text):
        READY_STARTS[key] = ReadyStart(from_json(Step, step), assignment and tuple(assignment), base64.b64decode(dual))
