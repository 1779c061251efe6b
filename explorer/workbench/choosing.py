"""What the header's actions do: choosing a model, reading its file in another way, and setting options."""

import dataclasses
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from explorer.runs.open_model import OpenModel
from explorer.runs.parameters import whole_number
from explorer.storage import links
from explorer.views import editor
from explorer.views.tab import Request
from explorer.views.tabs import FIRST_TAB
from explorer.workbench.navigation import Navigation
from explorer.workbench.preview import Preview
from explorer.workbench.uploads import Attempt, KeptFile, Source, observe_from
from sample_models.gallery import GALLERY
from solver import InputError
from solver.model.limits import MAX_STATES
from solver.model.objective import counted

LESSON = "lesson"
"""The model menu's key for the model of a tab that has its own."""
NEW = "new"
"""Its key for a blank model."""
NO_MODEL = "none"
"""Its key while a link is refused."""


class Choosing:
    """It holds the preview of a file, while the user decides how that is read."""

    def __init__(self, navigation: Navigation, stop: threading.Event) -> None:
        self._navigation = navigation
        self._stop = stop
        self.preview: Preview | None = None
        self.refused: Attempt | None = None
        """The last upload, if it was refused outright."""

    def show(self, opened: OpenModel, *, replacing: OpenModel | None = None) -> None:
        """Make this the user's model."""
        models = self._navigation.open_models
        self.preview = self.refused = None
        self._navigation.switch_to(opened, replacing=replacing)
        if replacing and replacing in models:
            self._navigation.notices.inform(f"Your earlier work is in the Model menu, as {models.label_of(replacing)}.")

    def show_new(self, opened: OpenModel, *, replacing: OpenModel | None = None) -> None:
        """The same for a model that has just been read. Unless it brings a run, it gets the user's options."""
        opened.answer_to(self._stop)
        if not opened.history.moments:
            opened.options = self._navigation.options_for_next_model
        self.show(opened, replacing=replacing)

    def observe_from(self, name: str, data: bytes) -> None:
        """Evidence that was uploaded alone is for the model on show, or for the file in the preview."""
        if self.preview:
            source = dataclasses.replace(self.preview.attempt.source, evidence=KeptFile(name, data))
            self.preview = dataclasses.replace(self.preview, attempt=Attempt.of(source))
            return
        navigation = self._navigation
        opened = navigation.entered()
        remarks = observe_from(opened, name, data)
        if navigation.tab.has_own_model:
            navigation.go_to_tab(FIRST_TAB.name, with_model=True)
        for notice in (f"{name} observes {counted(len(opened.model.evidence), 'variable')}.", *remarks):
            navigation.notices.inform(notice)

    def choose(self, request: Request) -> None:
        """Switch to an entry of the model menu."""
        key = request.words[0] if request.words else request.text("value")
        models = self._navigation.open_models
        if key in (LESSON, NO_MODEL):
            return
        if key == NEW:
            if models.current and models.current.is_changed:
                self._navigation.notices.inform(f"{models.label_of(models.current)} stays in the Model menu.")
            self.show(editor.new_model(self._navigation.options_for_next_model, self._stop))
            self._navigation.go_to_tab(editor.TAB.name)
        elif opened := models.find(key):
            self.show(opened)
        elif key in models.given:
            self.show(models.open_given(key, self._stop))
        elif key in GALLERY or key in models.closed_samples:
            self.show(self._navigation.sample(models.closed_samples.get(key) or links.origin_of(key)))
        else:
            raise InputError("That model is no longer open.")

    def generate(self, request: Request) -> None:
        """Open another member of a sample's family."""
        size, seed = (
            whole_number(request.text(name), name, links.LARGEST_SEED) if request.text(name) else None
            for name in ("size", "seed")
        )
        self.show(self._navigation.sample(links.origin_of(" ".join(request.words), size, seed)))

    def close(self, request: Request) -> None:
        """Close the current model, if it is still the one named, and go back to the one before."""
        models = self._navigation.open_models
        if models.current is None or request.words != [identity := models.identity_of(models.current)]:
            return
        self._navigation.notices.inform(f"Closed {models.label_of(models.current)}.", ("Reopen", f"choose {identity}"))
        models.close_current()
        if previous := next(iter(models), None):
            self.show(previous)

    def set_option(self, request: Request) -> None:
        """Change an option for the next step."""
        name, text = " ".join(request.words), request.text("value")
        value: Any = text
        if name == "lambda_from":
            value = whole_number(text, "the number of states", MAX_STATES) if text else None
        elif name not in ("method", "tree"):
            raise InputError(f"There is no option {name[:30]!r}.")
        self._navigation.entered().configure(**{name: value})

    def start_with(self, request: Request) -> None:
        """Solve the first dual in another way. That is a new run, so the old one is set aside."""
        opened = self._navigation.entered()
        start: Any = request.text("value")
        if start != opened.options.start:
            was_in_a_lesson = self._navigation.tab.has_own_model
            self.show(opened.restarted(dataclasses.replace(opened.options, start=start)), replacing=opened)
            if was_in_a_lesson:
                self._navigation.notices.inform("That is a new run, so it is in Explore. The lesson is as you left it.")

    def in_preview(self, request: Request) -> None:
        """Open the preview on the file on show or on a refused one, change how it is read there, or leave it."""
        step, preview = request.words[0] if request.words else "", self.preview
        if step == "again":
            opened = self._navigation.entered()
            if (source := opened.state(Source)).file is None:
                raise InputError("This model was not read from a file.")
            self.preview = Preview(Attempt.of(dataclasses.replace(source, evidence=None)), replacing=opened)
        elif step == "refused" and self.refused:
            self.preview = Preview(self.refused)
        elif preview is None or step == "cancel":  # a late click finds it closed
            self.preview = None
        elif step == "meaning":
            self.preview = preview.with_meaning(request.fields)
        elif step == "roles":
            self.preview = preview.with_roles(request.fields)
        elif step == "sign":
            self.preview = preview.with_sign_turned(request.number(1), request.number(2))
        elif step != "open":
            raise InputError("The preview has no such action.")
        elif preview.replacing and preview.read_as == preview.replacing.state(Source).read_as:
            self.preview = None
        else:
            self.show_new(preview.accepted().opened(self._stop), replacing=preview.replacing)


class HeaderAction(NamedTuple):
    """What a verb of the header does, and how it waits its turn."""

    run: Callable[[Choosing, Request], None]
    leaves_the_model: bool = False
    """It ends the work on the model that is being left."""
    is_kept: bool = False
    """A later choice does not outdate it."""


ACTIONS = {
    "choose": HeaderAction(Choosing.choose, leaves_the_model=True),
    "generate": HeaderAction(Choosing.generate, leaves_the_model=True),
    "close": HeaderAction(Choosing.close, leaves_the_model=True, is_kept=True),
    "start": HeaderAction(Choosing.start_with, leaves_the_model=True, is_kept=True),
    "preview": HeaderAction(Choosing.in_preview, leaves_the_model=True, is_kept=True),
    "option": HeaderAction(Choosing.set_option, is_kept=True),
}
