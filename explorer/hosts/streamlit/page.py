"""One run of the page, which Streamlit makes for each interaction. It carries actions in, and pictures back."""

import streamlit as st

from explorer.hosts.streamlit import component, dialogs
from explorer.hosts.streamlit.controls import Controls
from explorer.hosts.streamlit.header import draw_header
from explorer.views.assets import static_text
from solver.support.kernels import compile_in_background

# Quick work is shown by the run that asked for it; slower work shows its progress and is polled.
_PATIENCE_SECONDS = 0.3


@st.cache_resource(show_spinner=False)
def _prepare_kernels() -> None:
    """Under `streamlit run`, none of our code runs before the first visit."""
    compile_in_background()


def run() -> None:
    """Draw the whole page."""
    st.set_page_config("Frustrated cycles", page_icon=static_text("icon.svg"), layout="wide")
    st.html(f"<style>{static_text('page.css')}</style>")
    _prepare_kernels()

    mail = component.mail()
    seat = component.seat_for(mail)
    controls: Controls = st.session_state.setdefault("controls", Controls())
    was_busy = False
    if seat:
        component.deliver(mail, seat)
        controls.deliver(seat.bench)
        seat.bench.wait(_PATIENCE_SECONDS)
        was_busy = seat.bench.activity.busy
    draw_header(seat, controls, is_settled=not was_busy)
    component.mount(mail, seat, header_is_behind=was_busy)
    if seat:
        dialogs.show(seat.bench)
