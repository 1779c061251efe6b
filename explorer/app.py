"""The script that Streamlit runs, for `streamlit run explorer/app.py` and for the command `frustrated-cycles` alike."""

import sys
from pathlib import Path

# In a plain clone the project is not installed, and Streamlit puts only this script's own folder on the path.
if "explorer" not in sys.modules:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from explorer.hosts.streamlit.page import run

run()
