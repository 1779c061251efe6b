"""One page's workbench, in a worker that has one thread. docs/site.md lists the messages."""

import json
import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from urllib.parse import parse_qsl

from explorer.hosts.plain.header import header_parts
from explorer.hosts.site.worker import capacity, keeping
from explorer.hosts.site.worker.given import Given
from explorer.views.markup import Content, joined, note, tag
from explorer.workbench.dialogs import Report
from explorer.workbench.publishing import Published
from explorer.workbench.workbench import Opening, Workbench
from solver import InputError
from solver.formats.text.source import require_size

LICENCES = "licences.txt"
# How often long work reports its progress and listens for Stop. Listening costs about a millisecond.
_LISTEN_SECONDS = 0.1


def new_workbench(given: Sequence[Given]) -> tuple[Workbench, Opening]:
    """One that has the site's models in its menu, and what it opens on: the first of them, if there are any."""
    bench = Workbench(threads=False)
    models = bench.navigation.open_models
    keys = [models.give(each.title, each.open) for each in given]
    return bench, Opening((lambda stop: models.open_given(keys[0], stop)) if keys else None)


def picture_of(published: Published, about_the_host: Content) -> dict[str, object]:
    """The fields of a message that make up one picture."""
    header = header_parts(capacity.marked(published.header), about_the_host) if published.header else None
    return {"stage": published.stage, "header": header}


class Session:
    """The worker hands it the page's messages, and calls `work` for as long as that has more to do."""

    def __init__(
        self,
        given: Sequence[Given],
        install: str,
        post: Callable[[str, bytes | None], None],
        has_rung: Callable[[str], bool],
    ) -> None:
        """`post` sends the page JSON, and perhaps a file. `has_rung` asks after the bell `stop` or `leave`."""
        self._bench, self._opening = new_workbench(given)
        self._keeper = keeping.Keeper(self._bench.navigation)
        licences = tag("a", "Licences of the libraries in this site", href=LICENCES, target="_blank")
        self._about = joined(capacity.about_this_copy(install), note(licences))
        self._post = post
        self._has_rung = has_rung
        self._acknowledged = 0
        self._early: list[tuple[dict[str, Any], Sequence[memoryview]]] | None = []
        """Clicks on the picture from before Python. They wait until the workbench has drawn that same picture."""
        self._has_returned = False
        self._exports: list[tuple[int, str]] = []
        """Those that wait for the actions before them, each with the number of its message."""
        self._shown_revision = 0
        self._kept_revision = 0
        self._told: dict[str, object] = {}
        self._next_listening = math.inf

    def receive(self, text: str, contents: Sequence[memoryview] = ()) -> None:
        """Queue what a message asks for. An upload comes with the `contents` of its files."""
        message = json.loads(text)
        if self._early is None or message["kind"] == "start":
            self._carry_out(message, contents)
        else:
            self._early.append((message, contents))

    def _carry_out(self, message: dict[str, Any], contents: Sequence[memoryview]) -> None:
        bench = self._bench
        self._acknowledged = message["number"]
        match message["kind"]:
            case "start":
                self._start(
                    dict(parse_qsl(message["query"], keep_blank_values=True)), message["kept"], message["returns"]
                )
            case "act":
                bench.act(message["action"], message["fields"], message["rung"])
            case "upload":
                self._upload(message["files"], contents)
            case "export":
                self._exports.append((message["number"], message["name"]))
            case "refuse":
                bench.refuse(message["reason"])

    def _start(self, link: Mapping[str, str], kept: str | None, returns: bool) -> None:
        """A reload shows the kept work as it was. A link is followed, and that work is set aside."""
        address, lost = keeping.restore(self._bench.navigation, kept) if kept else (None, [])
        if address is not None and (returns or link == address):
            self._has_returned = True
            self._bench.act("return", link)
            return
        notice = f"The browser could not keep this, so it is gone unless you saved it: {', '.join(lost)}."
        self._bench.start(link, self._opening, notice=notice if lost else "")

    def _upload(self, files: list[dict[str, Any]], contents: Sequence[memoryview]) -> None:
        """The page does not read a file that is too large."""
        try:
            for file in files:
                require_size(file["size"], file["name"])
        except InputError as error:
            self._bench.refuse(str(error))
            return
        self._bench.upload([(file["name"], bytes(data)) for file, data in zip(files, contents, strict=True)])
        if isinstance(report := self._bench.dialog, Report):
            self._post(json.dumps({"report": report.page}), None)

    def work(self) -> bool:
        """Do the next piece of work, and tell the page what has come of it. False if there is no more."""
        self._next_listening = time.monotonic() + _LISTEN_SECONDS
        if self._exports and not self._bench.activity.busy:
            self._export(*self._exports.pop(0))
        else:
            self._bench.wait(0, for_everything=True)
        self._next_listening = math.inf
        if self._early is not None and not self._bench.activity.busy:
            self._release(self._early)
        self._tell()
        self._keep()
        return self._bench.activity.running or bool(self._exports)

    def _release(self, early: list[tuple[dict[str, Any], Sequence[memoryview]]]) -> None:
        self._early = None
        for message, contents in early:
            if self._has_returned and "only_on" in message.get("fields", {}):  # editions are counted afresh
                message["fields"]["only_on"] = self._bench.navigation.edition
            self._carry_out(message, contents)

    def listen(self) -> None:
        """Long work calls this all the time, since no message can arrive until it returns."""
        if time.monotonic() < self._next_listening:
            return
        self._next_listening = math.inf  # what follows may itself ask whether to stop
        if self._has_rung("stop"):
            self._bench.act("stop")
        if self._has_rung("leave"):
            self._bench.make_way()
        self._tell(is_held_up=True)
        self._next_listening = time.monotonic() + _LISTEN_SECONDS

    def _export(self, number: int, name: str) -> None:
        header, exporting = self._bench.published.header, self._bench.export(name)
        file_name = contents = None
        if header and exporting:
            exporting.catch_up(None)
            file_name, made = header.exports[name].file_name, exporting.shown.contents
            contents = made.encode() if isinstance(made, str) else made
        self._post(json.dumps({"exported": number, "fileName": file_name}), contents)

    def _tell(self, *, is_held_up: bool = False) -> None:
        activity, published = self._bench.activity, self._bench.published
        progress = activity.progress
        on_show = self._bench.navigation.on_show
        if is_held_up and on_show and on_show.findings.running_check:
            progress = "Checking", None
        elif is_held_up and on_show and (question := on_show.findings.running_question):
            progress = "Answering the question", question.shown.share
        news: dict[str, object] = {
            "acknowledged": self._acknowledged,
            "busy": activity.busy,
            "running": activity.running or bool(self._exports),
            "progress": dict(zip(("text", "share"), progress, strict=True)) if progress and is_held_up else None,
            "refusals": activity.refusals,
        }
        if published.revision != self._shown_revision:
            self._post(json.dumps(news | picture_of(published, self._about)), None)
        elif news != self._told:
            self._post(json.dumps(news), None)
        self._told, self._shown_revision = news, published.revision

    def _keep(self) -> None:
        """It follows the picture, so that the user does not wait for it."""
        if self._kept_revision != self._shown_revision and self._bench.navigation.on_show:
            self._kept_revision = self._shown_revision
            self._post(json.dumps({"kept": self._keeper.text(self._bench.published.address)}), None)
