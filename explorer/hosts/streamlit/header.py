"""The workbench's header, drawn with Streamlit's widgets."""

import streamlit as st

from explorer.hosts.streamlit.controls import Controls
from explorer.hosts.streamlit.seats import Seat
from explorer.hosts.streamlit.uploads import uploader
from explorer.views.markup import note
from explorer.workbench.header import Control, Form, Header, Menu, Number
from explorer.workbench.workbench import Workbench


def draw_header(seat: Seat | None, controls: Controls, *, is_settled: bool) -> None:
    """Until the first model is on show there is only the title. `is_settled` is as for `Controls.menu`."""
    header = seat.bench.published.header if seat else None
    with st.container(horizontal=True, vertical_alignment="center", key="header", wrap=False):
        st.html("<h1>Frustrated cycles</h1>", width="content")
        if seat is None or header is None:
            return
        st.selectbox(width=290, **controls.menu(header.model, is_settled=is_settled))
        uploader(seat.bench)
        st.selectbox(width=205, **controls.menu(header.method, is_settled=is_settled))
        st.space("stretch")
        with st.popover("Settings"):
            for control in header.settings:
                _draw_setting(control, seat.bench, controls, is_settled)
        with st.popover("Export"):
            _draw_exports(header)


def _draw_setting(control: Control, bench: Workbench, controls: Controls, is_settled: bool) -> None:
    match control:
        case Menu():
            arguments = controls.menu(control, is_settled=is_settled)
            if control.shows_all:
                st.radio(**arguments)
            else:
                st.selectbox(**arguments)
        case Number():
            st.number_input(**controls.number(control, is_settled=is_settled))
        case Form():
            _draw_form(control, bench)


def _draw_form(form: Form, bench: Workbench) -> None:
    # Its key has all that it shows and does, so that a press is never taken for one on another model's form.
    with st.form(f"{form.action} {[number.value for number in form.numbers]}", border=False):
        if form.note:
            st.html(note(form.note))
        fields = {}
        for number, column in zip(form.numbers, st.columns(len(form.numbers) or 1), strict=False):
            fields[number.name] = str(column.number_input(number.label, number.least, number.most, number.value))
        if st.form_submit_button(form.button):
            bench.act(form.action, fields)


def _draw_exports(header: Header) -> None:
    """downloads.js takes the clicks on these links."""
    for name, export in header.exports.items():
        st.link_button(
            export.label,
            f"#export-{name}",
            help=export.hint,
            type="primary" if export.is_primary else "secondary",
            disabled=export.make is None,
            width="stretch",
        )
    st.html(note(header.about_exports))
