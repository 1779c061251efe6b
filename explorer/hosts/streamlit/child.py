"""The program that `explore` starts. A process can hold only one Streamlit server, and only once."""

import os
import pickle
import signal
import sys
import threading

from explorer.hosts.streamlit import server
from explorer.runs.history import History
from explorer.runs.open_model import OpenModel
from explorer.workbench.workbench import Opening


def main() -> None:
    """Serve the model that comes on standard input, and write the address. The end of that input ends the program."""
    place, title, model, options = pickle.load(sys.stdin.buffer)

    def end_with_the_parent() -> None:
        while os.read(sys.stdin.fileno(), 1):  # the buffer's own read would hold a lock that exiting needs
            pass
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    opening = Opening(lambda stop: OpenModel(title, History(model, stop), options))
    server.serve(place, opening, lambda address: print(address, flush=True))


if __name__ == "__main__":
    main()
