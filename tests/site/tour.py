"""A walk through every sample, method, tab and kind of file. A test runs it both here and in a site's worker.

It can import only what a site has.
"""

import base64
import itertools
import json

import numpy as np

from explorer.views.tabs import TABS
from explorer.workbench.workbench import Workbench
from sample_models.gallery import GALLERY, build
from solver import Model, solve
from solver.inspection import METHODS

SMALLER = {"stereo-scene": 8, "large-spin-glass": 4, "triads": 12, "ring": 8}
# With over 32 variables, auto's sets of them no longer fit in a browser's usual integers.
SOLVED = {"three-states": 6, "triads": 40, "torus-cut": 6, "complete-cut": 7}


def tour(files_as_json):
    """For each stop, the status, the bound and any refusal, as JSON. The files are pairs of a name and base64."""
    bench, seen = Workbench(threads=False, draws_ahead=False), {}

    def note(stop):
        bench.wait(None, for_everything=True)
        notice, step = json.loads(bench.published.stage)["notice"], bench.opened.history.current.step
        seen[stop] = [step.status, step.bound, notice if "notice error" in notice else ""]

    def act(stop, action, **fields):
        bench.act(action, fields)
        note(f"{stop}: {action}")

    for name in GALLERY:
        bench.start({"sample": name} | ({"size": str(SMALLER[name])} if name in SMALLER else {}))
        note(name)
        for method in METHODS:
            bench.act("reset")
            bench.act("option method", {"value": method})
            act(f"{name}, {method}", "step")
        act(name, "view answer")
    for name in ("triangle", "three-states", "exactly-one"):
        bench.start({"sample": name, "start": "adlp"})
        note(f"{name} by ADLP")
        bench.start({"sample": name})
        for action in ("view relaxation", "view search", "run", "check", "reset"):
            act(name, action)
        for tab in TABS:
            act(name, f"tab {tab}")
            if tab in ("inside", "compare"):
                act(f"{name}, {tab}", "step")
    random = np.random.default_rng(0)
    # Only depth-first search closes this one, and its costs are large whole numbers.
    dense = Model.from_tables({pair: random.normal(size=(4, 4)) for pair in itertools.combinations(range(12), 2)})
    for name, model in {**{name: build(name, size=size) for name, size in SOLVED.items()}, "dense": dense}.items():
        result = solve(model)
        seen[f"{name}, solved"] = [result.status, result.value, len(result.steps)]
    for name, contents in json.loads(files_as_json):
        bench.start({"sample": "chain", "method": "auto"})
        bench.wait(None)
        bench.upload([(name, base64.b64decode(contents))])
        note(name)
        bench.act("preview open")
        act(name, "step")
    return json.dumps(seen)
