"""One explorer: it queues what the user asks for, and publishes a picture whenever the queue runs empty."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from explorer.experiments.records import Experiment
from explorer.runs.c_values import C_VALUES
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel
from explorer.storage import links
from explorer.workbench import choosing, uploads
from explorer.workbench.dialogs import Dialog, Report, dialog_for
from explorer.workbench.exports import Exporting
from explorer.workbench.navigation import Navigation, is_kept
from explorer.workbench.notices import failure_message
from explorer.workbench.painter import Painter
from explorer.workbench.preview import Preview
from explorer.workbench.publishing import Published
from explorer.workbench.task_queue import Task, TaskQueue
from explorer.workbench.watching import watch
from solver import InputError, Model
from solver.support.kernels import Compiling, reporting_compilation
from solver.support.stopping import StoppedError

_BAD_LINK = "This link cannot be opened: "
# How soon Stop is noticed while the queue waits for a file to be read.
_READING_POLL_SECONDS = 0.05


class Opening(NamedTuple):
    """What a workbench opens on, unless its link names a model."""

    model: Callable[[threading.Event], OpenModel] | None = None
    report: Callable[[], Experiment] | None = None


class Activity(NamedTuple):
    """What a workbench is doing, between two pictures."""

    busy: bool
    """Some action is not yet in the published picture."""
    running: bool
    """There will be news, so the host should ask again."""
    progress: tuple[str, float | None] | None
    """Words, and the share that is done, for work that Stop would end."""
    refusals: str
    """HTML for the errors that no picture has shown yet."""


class Workbench:
    """All the state of one explorer. Its methods only queue work, so they return at once.

    With `threads` the work goes on by itself. Without, it is done inside `wait`, and no thread is ever started.
    """

    def __init__(self, *, threads: bool = True, draws_ahead: bool = True) -> None:
        self._threads = threads
        self._queue = TaskQueue(self._draw, self._draw_ahead, self._fail, threads=threads)
        self._navigation = Navigation(self._queue.stop, self._report, self._watch)
        self._notices = self._navigation.notices
        self._choosing = choosing.Choosing(self._navigation, self._queue.stop)
        self._painter = Painter(self._navigation, self._choosing, threads=threads, draws_ahead=draws_ahead)
        self._progress: tuple[str, float | None] = ("Starting", None)
        self._exports: list[Exporting] = []
        self.dialog: Dialog | None = None
        """What is open over the page, until the action `close-dialog`."""

    # What comes out

    @property
    def published(self) -> Published:
        """The latest picture, with its header."""
        return self._painter.published

    @property
    def activity(self) -> Activity:
        """Read this before `published`: a picture that is published in between is only newer."""
        busy, exporting = self._queue.busy, [each for each in self._exports if not each.is_over]
        progress = self._progress if busy else None
        if exporting and not busy:
            progress = exporting[0].doing, None
        return Activity(busy, self._queue.running or bool(exporting), progress, self._notices.unshown())

    @property
    def opened(self) -> OpenModel:
        """The model on show. Read it only while the workbench is at rest."""
        return self._navigation.opened

    @property
    def navigation(self) -> Navigation:
        """All the open models. Use it only while no task is under way."""
        return self._navigation

    def wait(self, seconds: float | None, *, for_everything: bool = False) -> bool:
        """Wait until every action is in the picture, or also the drawing ahead is done. False if the time ran out."""
        return self._queue.wait(seconds, for_everything=for_everything)

    def export(self, name: str) -> Exporting | None:
        """Begin a file of the header's Export menu, if it has that one. Stop ends it, and so does `abandon`."""
        header = self.published.header
        export = header.exports.get(name) if header else None
        if export is None or export.make is None:
            return None
        exporting = Exporting(export, lambda failure: self.refuse(failure) if failure else self._draw_again())
        self._exports = [*(each for each in self._exports if not each.is_over), exporting]
        if self._threads:
            exporting.start_thread()
        return exporting

    # What goes in

    def start(self, parameters: Mapping[str, str], opening: Opening | None = None, *, notice: str = "") -> None:
        """Open what a link asks for; or else the `opening`; or else the first sample. Earlier work is set aside."""
        opening = opening or Opening()

        def start() -> None:
            self._choosing.preview = None
            if notice:
                self._notices.refuse(notice)
            if opening.model and not links.names_a_model(parameters):
                self._painter.returns_by_itself = first = opening.model(self._queue.stop)
                self._choosing.show(first)
                return
            try:
                self._navigation.follow(parameters)
            except InputError as error:
                raise InputError(f"{_BAD_LINK}{error}") from None

        self._queue.make_way_for(self._change(start))
        if read_report := opening.report:
            self._open_dialog(lambda: Report.of(read_report()))

    def act(self, action: str, fields: Mapping[str, str] | None = None, c_index: int | None = None) -> None:
        """Carry out an action from the stage or the header. `c_index` is the c on show, if the user has moved it.

        With the field `only_on` it is dropped unless the picture is still of that edition.
        """
        verb, *words = action.split() or [""]
        given = dict(fields or {})
        if verb == "stop":
            self._stop()
        elif verb == "close-dialog":
            self.dialog = None
        elif of_header := choosing.ACTIONS.get(verb):
            request = self._navigation.request(words, given)
            task = self._change(lambda: of_header.run(self._choosing, request), is_kept=of_header.is_kept)
            if of_header.leaves_the_model:
                self._queue.make_way_for(task)
        else:
            if verb == "dismiss":
                self._notices.take_unshown()
            self._queue.submit(Task(lambda: self._act(verb, words, given, c_index), is_kept(verb)))

    def upload(self, files: Sequence[uploads.Upload]) -> None:
        """Open uploaded files. If they are refused, everything stays as it was, and goes on."""
        if uploads.is_evidence_alone(files):
            self._change(lambda: self._choosing.observe_from(*files[0]))
        elif not self._open_dialog(lambda: dialog_for(files)):
            self._read(lambda stop: uploads.open_uploads(files, stop))

    def open_model(self, title: str, make: Callable[[], Model]) -> None:
        """Open a model that `make` builds."""
        self._read(lambda stop: OpenModel(title, History(make(), stop), DEFAULT_OPTIONS))

    @contextmanager
    def borrowed(self, doing: str) -> Iterator[None]:
        """Wait for a turn in the queue, in which the caller's thread may use the state. It needs `threads`."""
        has_begun, has_ended = threading.Event(), threading.Event()

        def lend() -> None:
            self._report(doing, None)
            has_begun.set()
            has_ended.wait()

        try:
            self._change(lend, is_kept=True)
            has_begun.wait()
            yield
        finally:
            has_ended.set()

    def refuse(self, message: str) -> None:
        """Show an error, and change nothing else. Any thread may."""
        self._notices.refuse(message)
        self._draw_again()

    def make_way(self) -> None:
        """An action that leaves the model is on its way, but cannot get here until the work under way has ended."""
        self._queue.submit(marker := Task(lambda: None))
        self._queue.make_way_for(marker)
        self._stop_work_that_blocks()

    def abandon(self) -> None:
        """Nobody is looking any more: end all work, and keep the state."""
        self._painter.is_watched = False
        self._stop()

    def resume(self) -> None:
        """Somebody is looking again."""
        if not self._painter.is_watched:
            self._painter.is_watched = True
            self._queue.submit(Task(self._painter.forget_picture, is_kept=True))

    # Queueing it

    def _stop(self) -> None:
        for exporting in self._exports:
            exporting.cancel()
        self._queue.interrupt()
        self._stop_work_that_blocks()

    def _stop_work_that_blocks(self) -> None:
        """Without threads, the action that would stop it has to wait for it."""
        opened = None if self._threads else self._navigation.on_show
        if opened and (opened.findings.running_check or opened.findings.running_question):
            opened.findings.stop_checking()
            opened.findings.stop_asking()
            self._queue.submit(Task(self._painter.forget_picture, is_kept=True))

    def _draw_again(self) -> None:
        self._queue.submit(Task(lambda: None, is_kept=True))

    def _change(self, change: Callable[[], None], *, is_kept: bool = False) -> Task:
        """Queue something that outdates the picture."""

        def run() -> None:
            self._begin()
            with reporting_compilation(self._report_compiling):
                change()

        task = Task(run, is_kept)
        self._queue.submit(task)
        return task

    def _open_dialog(self, make: Callable[[], Dialog | None]) -> bool:
        """False if there is neither a dialog to open nor a refusal."""
        try:
            dialog = make()
        except Exception as error:
            self.refuse(failure_message(error))
            return True
        self.dialog = dialog or self.dialog
        return dialog is not None

    def _read(self, read: Callable[[threading.Event], OpenModel | uploads.Attempt]) -> None:
        """The model takes its place in the queue now, but ends the work ahead of it only once it has been read."""

        def show() -> None:
            self._report("Reading the model", None)
            if self._threads:
                reading.start_thread()
            while reading.running and not self._queue.stop.is_set():
                reading.catch_up(_READING_POLL_SECONDS)
            if not reading.shown.finished:
                reading.cancel()
                raise StoppedError("interrupted")
            self._choosing.refused = reading.shown.refused
            if found := reading.shown.found:
                self._begin()
                if isinstance(found, OpenModel):
                    self._choosing.show_new(found)
                else:
                    self._choosing.preview = Preview(found)

        def accepted() -> None:
            is_queued.wait()
            self._queue.make_way_for(task)

        is_queued = threading.Event()
        reading = uploads.Reading(reporting_compilation(self._report_compiling)(read), accepted, self._notices.refuse)
        task = Task(show, when_dropped=reading.cancel)
        if self._threads:
            reading.start_thread()
        self._queue.submit(task)
        is_queued.set()

    # Carrying it out, in the queue's turn

    def _begin(self, *, keeping_errors: bool = False) -> None:
        self._report("Working", None)
        self._notices.clear(but_errors=keeping_errors)
        self._navigation.refused_link = None
        self._painter.forget_picture()

    def _act(self, verb: str, words: list[str], fields: Mapping[str, str], c_index: int | None) -> None:
        navigation = self._navigation
        if fields.get("only_on", navigation.edition) != navigation.edition:
            return
        if c_index is not None and navigation.on_show:
            self.opened.configure(c=C_VALUES[c_index])
            self._painter.expect_a_drag()
        if verb != "c":  # the frames for the other values of c still hold
            self._begin(keeping_errors="by_play" in fields)
            with reporting_compilation(self._report_compiling):
                navigation.act(verb, words, fields)

    def _report(self, text: str, share: float | None) -> None:
        self._progress = text, share

    def _report_compiling(self, now: Compiling) -> None:
        if now.is_waiting:
            self._report("Compiling the solver for this machine, which takes up to a minute", now.done / now.total)
        elif now.done == now.total:
            self._report("Working", None)

    def _watch(self, opened: OpenModel) -> None:
        watch(opened, self._report, self._painter.show_first_look)

    def _draw(self) -> None:
        self._report("Drawing", None)
        try:
            self._painter.draw()
        except StoppedError:  # the page must show the model as it is, so that cannot be cut short
            self._draw_again()
        except Exception as error:
            self._notices.refuse(failure_message(error))
            self._painter.publish_without_a_picture()

    def _draw_ahead(self) -> bool:
        try:
            return self._painter.draw_ahead()
        except StoppedError:  # an action has come, and its picture follows
            return False

    def _fail(self, error: Exception) -> None:
        if isinstance(error, StoppedError):
            self._notices.inform("Stopped. The unfinished part was dropped.")
        else:
            self._notices.refuse(failure_message(error))
