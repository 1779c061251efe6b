"""Run as a script: pyAgrum reads the network in one file, and its variables go to another as JSON."""

import contextlib
import importlib
import json
import sys
from pathlib import Path

# pyAgrum allocates a table before it sees whether the file fills it. The largest network that is read needs less.
_MOST_BYTES = 2 << 30

if __name__ == "__main__":
    pyagrum = importlib.import_module("pyagrum")
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        resource = importlib.import_module("resource")
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    try:
        network = pyagrum.loadBN(sys.argv[1])
        tables = [network.cpt(node) for node in sorted(network.nodes())]
        found: object = [(each.names, each.variable(0).labels(), each.toarray().ravel().tolist()) for each in tables]
    except Exception as error:  # its readers raise errors of many kinds
        found = str(error)
    Path(sys.argv[2]).write_text(json.dumps(found))
