"""The workbench's dialog, if it has one open."""

import streamlit as st

from explorer.hosts.streamlit import stereo_dialog
from explorer.workbench.dialogs import Report, StereoPair
from explorer.workbench.workbench import Workbench

_REPORT_HEIGHT = 640


def show(bench: Workbench) -> None:
    """Draw it over the page."""

    def close() -> None:
        bench.act("close-dialog")

    match bench.dialog:
        case StereoPair() as pair:
            dialog = st.dialog("Build a stereo model", width="medium", on_dismiss=close)
            dialog(stereo_dialog.ask_for_settings)(bench, pair)
        case Report(page):
            dialog = st.dialog("Report", width="large", on_dismiss=close)
            dialog(lambda: st.iframe(page, height=_REPORT_HEIGHT, alt="Methods compared"))()
