"""The frames of the picture on show, one for each value of c, so that the browser can follow a drag by itself."""

import dataclasses
from typing import TypeAlias

from explorer.runs.c_values import C_VALUES, c_index_of
from explorer.runs.open_model import OpenModel
from explorer.views.packing import PackedFrame, PartTable
from explorer.views.tab import Frame, Tab

FramesByC: TypeAlias = dict[int, PackedFrame]


class Frames:
    """They hold for one state of one tab. Whatever changes that state starts a new `Frames`."""

    def __init__(self) -> None:
        self.parts = PartTable()
        self.by_c: FramesByC = {}

    @property
    def complete(self) -> bool:
        """Whether every c has been drawn."""
        return len(self.by_c) == len(C_VALUES)

    def add(self, c_index: int, frame: Frame) -> None:
        """Keep a frame that was drawn elsewhere."""
        self.by_c[c_index] = self.parts.pack(frame)

    def draw_current(self, tab: Tab, opened: OpenModel) -> None:
        """Draw the c that is set, unless that has been done."""
        c_index = c_index_of(opened.options.c)
        if c_index not in self.by_c:
            self.add(c_index, tab.draw(opened, opened.options))

    def draw_another(self, tab: Tab, opened: OpenModel) -> bool:
        """Draw the nearest c that is missing. False if there is none, or the tab draws none ahead."""
        missing = [c_index for c_index in range(len(C_VALUES)) if c_index not in self.by_c]
        try:
            if not missing or not tab.draws_ahead(opened):
                return False
            current = c_index_of(opened.options.c)
            nearest = min(missing, key=lambda c_index: abs(c_index - current))
            self.add(nearest, tab.draw(opened, dataclasses.replace(opened.options, c=C_VALUES[nearest])))
        except Exception:  # the fault is reported if the user asks for that picture
            return False
        return True
