"""The upload box. Files are taken out of Streamlit, which would keep their bytes for as long as the tab is open."""

import secrets

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.typing import UploadedFile

from explorer.workbench.header import UPLOAD_LABEL
from explorer.workbench.workbench import Workbench


class _Box:
    """A box takes one upload, and a new key then gives an empty one."""

    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        self.key = f"upload-{secrets.token_hex(4)}"


def _box() -> _Box:
    box: _Box = st.session_state.setdefault("upload box", _Box())
    return box


def give_up(bench: Workbench, reason: str) -> None:
    """The browser could not send a file. The box would go on showing it."""
    bench.refuse(reason)
    _box().renew()


def uploader(bench: Workbench) -> None:
    """Pass on what has been uploaded, and draw an empty box.

    A late message from the browser can name an old box's files again, so only the current box is ever read.
    """
    box = _box()
    held = st.session_state.get(box.key) or []
    # Streamlit may cut a run short at any of its calls, so there is none until the files have been passed on.
    if held:
        box.renew()
    if files := [file for file in held if isinstance(file, UploadedFile)]:
        if len(files) == len(held):
            bench.upload([(file.name, file.getvalue()) for file in files])
        _release(files)
    if len(files) < len(held):
        bench.refuse("The upload did not arrive whole. Please try it again.")
    st.file_uploader(UPLOAD_LABEL, accept_multiple_files=True, key=box.key, label_visibility="collapsed", width=92)


def _release(files: list[UploadedFile]) -> None:
    context = get_script_run_ctx()
    for file in files:
        # Streamlit has no public way to forget a file. Should a release lack this one, uploads still work.
        if context and hasattr(context.uploaded_file_mgr, "remove_file"):
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
        file.close()  # the box's last value stays in the session's state
