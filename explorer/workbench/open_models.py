"""The models that one workbench has open. Choosing another model puts work aside instead of losing it."""

import itertools
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sample_models
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, Origin
from explorer.workbench.uploads import Source
from sample_models.gallery import GALLERY
from solver import Options
from solver.model.objective import VERBS

MOST_SET_ASIDE = 4
"""Past this many, those that a link or a file would bring back are closed, the oldest first."""
_LONGEST_TITLE = 80
_SAMPLE_TITLES = {sample.title for sample in GALLERY.values()}


def open_sample(origin: Origin, options: Options, stop: threading.Event) -> OpenModel:
    """An open model for a sample, before its first step."""
    model = sample_models.build(origin.name, size=origin.size, seed=origin.seed)
    return OpenModel(GALLERY[origin.name].title, History(model, stop), options, origin)


class _Entry(NamedTuple):
    identity: str
    """It never changes and is never used again. No sample's name looks like it."""
    copy: int
    """It tells models with one title apart."""


class _Given(NamedTuple):
    title: str
    copy: int
    open: Callable[[threading.Event], OpenModel]


class OpenModels:
    """The user's current model, and those set aside."""

    def __init__(self) -> None:
        self.current: OpenModel | None = None
        self._entries: dict[OpenModel, _Entry] = {}
        """In the order in which they were last on show."""
        self._numbers = itertools.count(1)
        self._last_closed: tuple[OpenModel, _Entry] | None = None
        self.closed_samples: dict[str, Origin] = {}
        """By identity. The menu in which the user chose one may have been drawn just before it was closed."""
        self.given: dict[str, _Given] = {}
        """A host's own models, such as a site's, by their keys in the menu."""
        self._open_for_given: dict[str, OpenModel] = {}

    def give(self, title: str, open: Callable[[threading.Event], OpenModel]) -> str:
        """Put a model at the head of the menu, to be opened when it is chosen. Returns its key."""
        copy = 1 + sum(each.title == title for each in self.given.values())
        key = f"given:{copy}:{title}"
        self.given[key] = _Given(title, copy, open)
        return key

    def open_given(self, key: str, stop: threading.Event) -> OpenModel:
        """The user's work on a given model, or else a fresh copy of it."""
        if self._open_for_given.get(key) not in self._entries:
            self.stand_for(key, self.given[key].open(stop))
        return self._open_for_given[key]

    def stand_for(self, key: str, opened: OpenModel) -> None:
        """While it is open, it has this given model's place in the menu."""
        if key in self.given:
            self._open_for_given[key] = opened

    def given_key_of(self, opened: OpenModel) -> str:
        """Empty unless it stands for a given model."""
        return next((key for key, each in self._open_for_given.items() if each is opened), "")

    def __iter__(self) -> Iterator[OpenModel]:
        """The latest first."""
        return reversed(list(self._entries))

    def identity_of(self, opened: OpenModel) -> str:
        """An open model's key in `choices`."""
        return self._entries[opened].identity

    def find(self, identity: str) -> OpenModel | None:
        """The model with this identity, if it is open or is the last that the user closed."""
        known = [*self._entries.items(), *([self._last_closed] if self._last_closed else [])]
        return next((opened for opened, entry in known if entry.identity == identity), None)

    def choices(self) -> dict[str, str]:
        """The model menu's labels, all different: any given models, open models by identity, then the gallery by name.

        A sample that is current stands in its own place in the gallery.
        """
        current = self.current
        in_gallery = {current.origin.name: self.identity_of(current)} if current and current.origin else {}
        gallery = {in_gallery.get(name, name): sample.title for name, sample in GALLERY.items()}
        own: dict[str, str] = {}
        for key, (title, copy, _) in self.given.items():
            label = title[:_LONGEST_TITLE] + (f" ({copy})" if copy > 1 else "")
            if (opened := self._open_for_given.get(key)) and opened in self._entries:
                own[self.identity_of(opened)] = (
                    f"{opened.title[:_LONGEST_TITLE]} (edited)" if opened.is_edited else label
                )
            else:
                own[key] = label
        for opened in self:
            if (identity := self.identity_of(opened)) not in gallery | own:
                label = self.label_of(opened)
                own[identity] = f"{label} {identity}" if label in own.values() else label
        if self._last_closed and self._last_closed[0].has_work:
            closed, entry = self._last_closed
            own[entry.identity] = f"{closed.title[:_LONGEST_TITLE]} (closed)"
        return own | gallery

    def label_of(self, opened: OpenModel) -> str:
        """Its title, and what sets it apart from a sample or another copy."""
        remarks = []
        if (copy := self._entries[opened].copy) > 1:
            remarks.append(f"copy {copy}")
        if sum(other.title == opened.title for other in self._entries) > 1:
            sense, start = opened.state(Source).read_as.sense, opened.options.start
            remarks += [f"{VERBS[sense]}d"] if sense else []
            remarks += [start.upper()] if start != DEFAULT_OPTIONS.start else []
        if opened.is_edited and not opened.model.title:
            remarks.append("edited")
        elif opened.title in _SAMPLE_TITLES:
            remarks.append("your run")
        return opened.title[:_LONGEST_TITLE] + (f" ({', '.join(remarks)})" if remarks else "")

    def show(self, opened: OpenModel, *, replacing: OpenModel | None = None) -> list[str]:
        """Make an open model current. Returns the labels of those that were closed for it.

        replacing: a model that this one is another reading or run of. It is closed unless it holds work.
        """
        if (old := self.current) and old is not opened:
            old.rest()
            if not old.has_work and (old.origin or old is replacing):
                self._remove(old)
        if self._last_closed and self._last_closed[0] is opened:
            self._entries[opened], self._last_closed = self._last_closed[1], None
        self._entries[opened] = self._entries.pop(opened) if opened in self._entries else self._new_entry(opened)
        self.current = opened

        set_aside = list(self._entries)[:-1]
        can_be_closed = [each for each in set_aside if not (each.unsaved or each.is_changed or each.has_picked)]
        can_be_closed.sort(key=lambda each: each.has_work)
        closing = can_be_closed[: max(len(set_aside) - MOST_SET_ASIDE, 0)]
        labels = list(map(self.label_of, closing))
        for each in closing:
            self._remove(each)
        return labels

    def close_current(self) -> None:
        """The user asks for it. Until they close another, `find` still finds it."""
        assert self.current is not None
        self.current.rest()
        self._last_closed = self.current, self._entries.pop(self.current)
        self.current = None

    def _new_entry(self, opened: OpenModel) -> _Entry:
        taken = {entry.copy for other, entry in self._entries.items() if other.title == opened.title}
        return _Entry(f"#{next(self._numbers)}", next(copy for copy in itertools.count(1) if copy not in taken))

    def _remove(self, opened: OpenModel) -> None:
        entry = self._entries.pop(opened)
        if opened.origin and not opened.has_work:
            self.closed_samples[entry.identity] = opened.origin
        opened.history.report = None  # it refers back to the open model, which would keep both in memory
