"""Drawing and publishing: the picture that is asked for, then the news of background work, then the other c's."""

import dataclasses
import json
import time

from explorer.runs.c_values import c_index_of
from explorer.runs.open_model import OpenModel
from explorer.views.exercise import hides_answer
from explorer.views.tab import NO_TRANSPORT, Background, Transport
from explorer.workbench.choosing import Choosing
from explorer.workbench.frames import Frames
from explorer.workbench.header import header_of
from explorer.workbench.navigation import Navigation
from explorer.workbench.preview_sheet import preview_sheet
from explorer.workbench.publishing import Published, stage_message
from explorer.workbench.sharing import refused_link_sheet
from explorer.workbench.watching import first_look
from solver.inspection import Engine

# For this long after c was moved, a picture that took less than the second figure waits up to the third for those
# at the other values of c, so that a drag never has to.
_C_IN_USE_SECONDS = 5.0
_QUICK_PICTURE_SECONDS = 0.06
_MOST_HELD_SECONDS = 0.3
# A small model's relaxation or check is done within this, and then comes with the picture instead of after it.
_FIRST_WAIT_SECONDS = 0.2
# The longest that an action can be kept waiting by a look at work that has a thread of its own.
_BACKGROUND_WAIT_SECONDS = 0.02


class Painter:
    """Only the queue calls it. Any thread may read `published`."""

    def __init__(self, navigation: Navigation, choosing: Choosing, *, threads: bool, draws_ahead: bool) -> None:
        self._navigation = navigation
        self._choosing = choosing
        self._threads = threads
        self.draws_ahead = draws_ahead
        self.published = Published()
        self.is_watched = True
        """If not, no background work is done."""
        self.returns_by_itself: OpenModel | None = None
        """The model that a new workbench would open on."""
        self._frames = Frames()
        self._c_in_use_until = 0.0
        self._background: list[Background] = []

    def forget_picture(self) -> None:
        """The state is about to change."""
        self._frames = Frames()

    def expect_a_drag(self) -> None:
        """The user has just moved c."""
        self._c_in_use_until = time.monotonic() + _C_IN_USE_SECONDS

    def show_first_look(self, opened: OpenModel, engine: Engine) -> None:
        """Show a model whose iteration 0 is under way."""
        has_a_place = self._navigation.tab.layout != "multiple"
        if has_a_place and not hides_answer(opened):
            frames, c_index = Frames(), c_index_of(opened.options.c)
            frames.add(c_index, first_look(opened, engine))
            published = self.published.with_stage(stage_message(self._navigation, frames, c_index, NO_TRANSPORT))
            header = published.header.while_opening(opened.title) if published.header else None
            self.published = dataclasses.replace(published, header=header)

    def draw(self) -> None:
        """Publish the picture of the state as it stands."""
        navigation = self._navigation
        opened = navigation.entered()  # it may change the tab
        navigation.tab.enter(opened, navigation.request())
        known = self._background
        self._choose_background()
        for work in self._background:
            if work not in known:
                work.catch_up(_FIRST_WAIT_SECONDS)
                self.forget_picture()
        started = time.monotonic()
        self._frames.draw_current(navigation.tab, navigation.opened)
        is_new = len(self._frames.by_c) == 1
        is_quick = time.monotonic() - started < _QUICK_PICTURE_SECONDS
        c_may_move = started < self._c_in_use_until or not self.published.revision
        if is_new and is_quick and c_may_move:
            while time.monotonic() - started < _MOST_HELD_SECONDS and self._draw_another():
                pass
        self._publish()

    def publish_without_a_picture(self) -> None:
        """For when it cannot be drawn. The last picture may be of another model, so that is taken away."""
        navigation, frames = self._navigation, Frames()
        if navigation.on_show is None:
            self.published = self.published.with_stage(json.dumps({"notice": navigation.notices.for_picture()}))
            return
        frames.add(c_index_of(navigation.opened.options.c), {})
        self._publish_frames(frames, NO_TRANSPORT)

    def draw_ahead(self) -> bool:
        """One slice of the work that nobody is waiting for. False when there is no more."""
        self._choose_background()
        if self._background:
            seconds = _BACKGROUND_WAIT_SECONDS / len(self._background)
            if any([work.catch_up(seconds) for work in self._background]):  # noqa: C419 - each must catch up
                self.forget_picture()
                self._frames.draw_current(self._navigation.tab, self._navigation.opened)
                self._publish()
            return True
        if not self._draw_another():
            return False
        if self._frames.complete:
            self._publish()
        return not self._frames.complete

    def _choose_background(self) -> None:
        """Go on with the work that the tab is waiting for, and with a check or a question. Give up any other."""
        opened = self._navigation.on_show
        wanted: list[Background | None] = []
        if opened:
            findings = opened.findings
            wanted = [self._navigation.tab.background(opened), findings.running_check, findings.running_question]
        for work in (*self._background, *wanted):
            if work and not (self.is_watched and work in wanted):
                work.cancel()
        self._background = [work for work in wanted if work and work.running]
        if self._threads:
            for work in self._background:
                work.start_thread()

    def _draw_another(self) -> bool:
        opened = self._navigation.on_show
        if opened is None or not (self.draws_ahead and self.is_watched):
            return False
        return self._frames.draw_another(self._navigation.tab, opened)

    def _publish(self) -> None:
        self._publish_frames(self._frames, self._navigation.tab.transport(self._navigation.opened))

    def _publish_frames(self, frames: Frames, transport: Transport) -> None:
        navigation, preview = self._navigation, self._choosing.preview
        sheet, header = preview_sheet(preview) if preview else "", header_of(navigation)
        if navigation.refused_link is not None:
            sheet, header = refused_link_sheet(), header.without_a_model()
        self.published = Published(
            revision=self.published.revision + 1,
            stage=stage_message(navigation, frames, c_index_of(navigation.opened.options.c), transport, sheet),
            header=header,
            address=navigation.address(),
            held=tuple(filter(None, map(self._held, navigation.open_models))),
        )

    def _held(self, opened: OpenModel) -> str:
        """What of an open model the address would not bring back, in words; empty if there is nothing."""
        navigation = self._navigation
        if not opened.has_work and (opened.origin or opened is self.returns_by_itself):
            return ""
        label = navigation.open_models.label_of(opened)
        if opened is not navigation.on_show or not navigation.link().is_whole:
            return label
        return f"the earlier versions of {label}" if opened.is_changed or len(opened.history.tips()) > 1 else ""
