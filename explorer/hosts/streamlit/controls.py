"""Streamlit widgets for the header's controls, whose values the workbench can change too.

With every message the browser sends the value that each widget has there, and it names a menu's choice by its label.
Had we set a widget's value or changed its labels, a message that crossed ours would bring back the old value, or name
another choice. So a widget is never changed. Another, under a new key, takes its place.
"""

import dataclasses
import itertools
import secrets
from typing import Any

import streamlit as st

from explorer.workbench.header import Menu, Number
from explorer.workbench.workbench import Workbench


@dataclasses.dataclass
class _Widget:
    key: str
    control: Menu | Number
    """As it was when the widget was made."""
    value: Any
    """The last that the browser reported."""


class Controls:
    """The widgets of one session. It keeps no state of the work: only what the browser has been shown."""

    def __init__(self) -> None:
        self._widgets: dict[str, _Widget] = {}
        self._replaced: dict[str, _Widget] = {}
        """A choice may have been made in one of these just before it was replaced."""
        # After a restart of the server, the browser still has values under the keys of its last session.
        self._keys = (f"{secrets.token_hex(4)}-{number}" for number in itertools.count())

    def deliver(self, bench: Workbench) -> None:
        """Pass on what the user has chosen. Streamlit may cut this short and run it again, so no callback does it."""
        for widget in (*self._replaced.values(), *self._widgets.values()):
            value = st.session_state.get(widget.key, widget.value)
            control = widget.control
            if value != widget.value and (isinstance(control, Number) or value in control.choices):
                widget.value = value
                bench.act(control.action, {"value": "" if value is None else str(value)})

    def menu(self, menu: Menu, *, is_settled: bool) -> dict[str, Any]:
        """The arguments of a select box or of radio buttons.

        is_settled: the description takes in every choice that the user has made.
        """
        widget = self._showing(menu, is_settled)
        first = widget.control
        assert isinstance(first, Menu)
        options = list(first.choices)
        return {
            "label": first.label,
            "options": options,
            "index": options.index(first.value),
            "format_func": first.choices.__getitem__,
            "key": widget.key,
        }

    def number(self, number: Number, *, is_settled: bool) -> dict[str, Any]:
        """The arguments of a number input that may be left empty."""
        widget = self._showing(number, is_settled)
        # Only an input whose `value` is None can be emptied. No browser has this key yet, so setting it is safe.
        st.session_state.setdefault(widget.key, widget.value)
        return {
            "label": number.label,
            "min_value": number.least,
            "max_value": number.most,
            "value": None,
            "placeholder": number.when_empty,
            "help": number.hint,
            "key": widget.key,
        }

    def _showing(self, control: Menu | Number, is_settled: bool) -> _Widget:
        widget = self._widgets.get(control.name)
        if widget is None or (is_settled and not _shows(widget, control)):
            if widget:
                self._replaced[control.name] = widget
            widget = self._widgets[control.name] = _Widget(f"{control.name}-{next(self._keys)}", control, control.value)
        return widget


def _shows(widget: _Widget, control: Menu | Number) -> bool:
    first = widget.control
    has_its_labels = not isinstance(first, Menu) or (isinstance(control, Menu) and first.choices == control.choices)
    return has_its_labels and widget.value == control.value
