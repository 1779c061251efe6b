"""The script that Streamlit runs for each interaction. It only carries actions to a workbench, and pictures back."""

import streamlit as st

from explorer.hosts.streamlit import component, dialogs
from explorer.hosts.streamlit.controls import Controls
from explorer.hosts.streamlit.header import draw_header
from explorer.views.assets import static_text

# Quick work is shown by the run that asked for it; slower work shows its progress and is polled.
_PATIENCE_SECONDS = 0.3

st.set_page_config("Frustrated cycles", page_icon=static_text("icon.svg"), layout="wide")
st.html(f"<style>{static_text('page.css')}</style>")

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
