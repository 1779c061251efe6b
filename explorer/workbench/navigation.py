"""Where the user is: which tab is open, on which model. Links and actions are routed from here."""

import threading
from collections.abc import Callable, Mapping

from explorer.drawing.numbers import written_for
from explorer.runs.history import History
from explorer.runs.open_model import DEFAULT_OPTIONS, OpenModel, Origin
from explorer.storage import linked_work, links, saving
from explorer.storage.exports import file_stem
from explorer.views import editor
from explorer.views.exercise import Revealing, hides_answer
from explorer.views.tab import Reporter, Request, Tab
from explorer.views.tabs import FIRST_TAB, TABS
from explorer.views.viewing import Viewing, set_view, view_of
from explorer.workbench import sharing
from explorer.workbench.notices import Notices
from explorer.workbench.open_models import MOST_SET_ASIDE, OpenModels, open_sample
from explorer.workbench.uploads import Source, names_an_option
from solver import InputError, Model, Options

FIRST_SAMPLE = "magnets"
_LONGEST_QUOTED = 30
_OWN_VERBS = ("tab", "return", "undo", "redo", "dismiss", "share")


class Navigation:
    """Most tabs share the user's model. One that `has_own_model` keeps another, so a visit disturbs nothing."""

    def __init__(self, stop: threading.Event, report: Reporter, watch: Callable[[OpenModel], None]) -> None:
        """`watch` is given each model before it takes a step, to follow its progress."""
        self.tab = FIRST_TAB
        self.open_models = OpenModels()
        self.notices = Notices()
        self.models_shown = 0
        """It counts up whenever the picture is of another model, so that the browser forgets its zoom."""
        self.refused_link: Mapping[str, str] | None = None
        """A link that opened no model, until the user does something else."""
        self._renumberings = 0
        self.own_models: dict[str, OpenModel] = {}
        self._places_left: dict[str, dict[str, str]] = {}
        """Where the user was in a tab whose model they took along."""
        self._stop = stop
        self._report = report
        self._watch = watch

    @property
    def on_show(self) -> OpenModel | None:
        """The current tab's model, if it has one yet."""
        return self.own_models.get(self.tab.name) if self.tab.has_own_model else self.open_models.current

    @property
    def opened(self) -> OpenModel:
        """The current tab's model, once it has been entered."""
        assert self.on_show is not None
        return self.on_show

    @property
    def subject(self) -> str:
        """It changes whenever the graph on show is another."""
        return f"{self.models_shown} {self.tab.plane}"

    @property
    def edition(self) -> str:
        """It changes whenever the words of an action could come to mean something else, such as another variable."""
        return f"{self.models_shown} {self._renumberings} {self.tab.name}"

    @property
    def options_for_next_model(self) -> Options:
        """The user's options follow them from one model to the next."""
        return self.open_models.current.options if self.open_models.current else DEFAULT_OPTIONS

    def request(self, words: list[str] | None = None, fields: Mapping[str, str] | None = None) -> Request:
        """What a tab's actions are given."""
        return Request(words or [], fields or {}, self._report, self, self.notices.inform)

    def entered(self) -> OpenModel:
        """The current tab's model. If it has none yet, it gets its first."""
        if self.on_show is None:
            if self.tab.has_own_model and self.tab.follow:
                self.tab.follow(None, self.request(fields=self._places_left.get(self.tab.name)))
            else:
                self.show_sample(FIRST_SAMPLE, DEFAULT_OPTIONS)
        if self.is_closed(self.tab):
            self.tab = editor.TAB
        return self.opened

    def is_closed(self, tab: Tab) -> bool:
        """Whether a tab would give away the answer that the user's exercise hides."""
        current = self.open_models.current
        return current is not None and hides_answer(current) and not tab.has_own_model and tab is not editor.TAB

    def act(self, verb: str, words: list[str], fields: Mapping[str, str]) -> None:
        """Carry out an action of the current tab, or one that leads to another tab."""
        before = self.on_show.model if self.on_show else None
        request = self.request(words, fields)
        if verb == "tab":
            self.go_to_tab(" ".join(words))
        elif verb == "return":
            self._return_to(fields)
        elif entered := next((tab for tab in TABS.values() if verb in tab.entry_actions), None):
            self.go_to_tab(entered.name)
            entered.entry_actions[verb](request)
        elif verb == "undo":
            self.notices.inform(f"Undid {self.entered().undo()}.")
        elif verb == "redo":
            self.notices.inform(f"Redid {self.entered().redo()}.")
        elif verb == "share":
            file_name = file_stem(self.entered().title) + saving.ENDING
            self.notices.inform(sharing.share_notice(self.link(), file_name))
        elif verb in self.tab.actions:
            with written_for(self.entered()):
                self.tab.actions[verb](self.opened, request)
        elif verb != "dismiss":
            raise InputError(f"{self.tab.title} has no action {verb[:_LONGEST_QUOTED]!r}.")
        if before and self.on_show and _is_renumbered(before, self.on_show.model):
            self._renumberings += 1

    def go_to_tab(self, name: str, *, with_model: bool = False) -> None:
        """Open a tab. `with_model` makes the model on show the user's own, and sets theirs aside."""
        if name not in TABS:
            raise InputError(f"there is no tab {name[:_LONGEST_QUOTED]!r}")
        if with_model:
            self._places_left[self.tab.name] = self.place()
        carried = self.own_models.pop(self.tab.name, None) if with_model else None
        if self.tab.has_own_model != TABS[name].has_own_model:
            self.models_shown += 1
        self.tab = TABS[name]
        if carried:
            self._show(carried)

    def _return_to(self, address: Mapping[str, str]) -> None:
        """The browser went back or forward. Only the address's place is followed, so the user's run stays."""
        tab = tab_of(address)
        self.go_to_tab(tab.name)
        wanted = _place_in(tab, address)
        if tab.has_own_model and tab.follow and (self.on_show is None or wanted != self.place()):
            tab.follow(None, self.request(fields=wanted))

    def show_sample(self, name: str, options: Options) -> OpenModel:
        """Open a sample in the current tab."""
        return self._show(self.sample(links.origin_of(name), options))

    def sample(self, origin: Origin, options: Options | None = None) -> OpenModel:
        """A sample, not yet on show."""
        return open_sample(origin, options or self.options_for_next_model, self._stop)

    def switch_to(self, opened: OpenModel, *, replacing: OpenModel | None = None) -> None:
        """Make this the user's model, and show it. `replacing` is as for `OpenModels.show`."""
        if self.tab.has_own_model:
            self.tab = FIRST_TAB
        self._show(opened, replacing)

    def take_back(self, opened: OpenModel, *, tab: str, given: str) -> None:
        """Open a model that was kept over a reload: a tab's own, or else the user's. `given` is its `given_key_of`."""
        opened.answer_to(self._stop)
        self._watch(opened)
        if tab:
            self.own_models[tab] = opened
        else:
            self.open_models.show(opened)
            self.open_models.stand_for(given, opened)

    def _start(self, opened: OpenModel) -> None:
        """Take iteration 0, unless that has been done. One that was cut short when the user left is taken again."""
        moments = opened.history.moments
        was_cut_short = moments and moments[0].step.status == "interrupted" and not opened.history.is_reopened
        if was_cut_short and not opened.has_work:
            opened.forget_run()
        self._watch(opened)
        if not opened.history.moments:
            opened.history.start(opened.options)
            advising = list(filter(names_an_option, opened.model.notices)) if opened.state(Source).file else []
            for notice in opened.model.notices:
                self.notices.inform(notice, ("Change", "preview again") if notice in advising[-1:] else None)

    def _show(self, opened: OpenModel, replacing: OpenModel | None = None) -> OpenModel:
        self.models_shown += 1
        self._start(opened)
        if self.tab.has_own_model:
            self.own_models[self.tab.name] = opened
        elif closed := self.open_models.show(opened, replacing=replacing):
            self.notices.inform(
                f"Closed {' and '.join(closed)}, which a link or a file brings back, "
                f"since over {MOST_SET_ASIDE} other models were open."
            )
        return opened

    def follow(self, parameters: Mapping[str, str]) -> None:
        """Open what a link asks for. It may name a model, a tab, both or neither."""
        try:
            tab = tab_of(parameters)
            if tab.has_own_model and tab.follow and not parameters.keys() & {"sample", "model"}:
                self.tab = tab
                tab.follow(None, self.request(fields=parameters))
                return
            link = links.read_link(parameters, FIRST_SAMPLE)
            opened = self._opened_for(link, tab)
        except InputError:
            self.refused_link = parameters
            raise
        self.tab = tab
        self._show(opened)
        opened.options = link.options
        if hides_answer(opened) and tab is not editor.TAB:
            opened.keep(Revealing(then_tab=tab.name))
        if tab.follow:
            tab.follow(opened, self.request(fields=parameters))
        linked_work.repeat(link.work, opened, self._report)
        set_view(opened, link.view or view_of(opened))
        opened.update(Viewing, as_tree=link.as_tree)

    def _opened_for(self, link: links.Link, tab: Tab) -> OpenModel:
        options = link.work.first or link.options
        if isinstance(link.source, Origin):
            return self.sample(link.source, options)
        if tab.has_own_model:
            raise InputError(f"the tab {tab.title} has models of its own")
        return OpenModel("Shared model", History(link.source, self._stop), options)

    def link(self) -> sharing.Shared:
        """The link to what is on show."""
        return sharing.shared(self.opened, self.tab)

    def place(self) -> dict[str, str]:
        """The part of a link that says where the user is: the tab, and the lesson. Each gets an entry in Back."""
        return _place_in(self.tab, self.tab.link(self.opened) if self.on_show else {})

    def address(self) -> dict[str, str]:
        """What the address bar shows: the link; or where there is none, the place and the fact that there is none."""
        if self.refused_link is not None:
            return dict(self.refused_link)
        return dict(self.link().parameters) or {**self.place(), **links.NO_MODEL}


def _is_renumbered(before: Model, after: Model) -> bool:
    """A variable that is added at the end leaves the others their numbers, so a quick second click still counts."""
    if after.variable_count <= before.variable_count:
        return after.variable_count < before.variable_count
    return any(before.name(variable) != after.name(variable) for variable in range(before.variable_count))


def is_kept(verb: str) -> bool:
    """Whether an action must be carried out even if the user has since stopped the work or chosen another model."""
    return verb in _OWN_VERBS or any(verb in tab.edits for tab in TABS.values())


def _place_in(tab: Tab, parameters: Mapping[str, str]) -> dict[str, str]:
    own = {name: parameters[name] for name in tab.entry_actions if name in parameters}
    return own if tab is FIRST_TAB else {"tab": tab.name, **own}


def tab_of(parameters: Mapping[str, str]) -> Tab:
    """The tab that a link names; or, if it names no sample either, the tab whose own parameter it has."""
    if "tab" in parameters:
        if parameters["tab"] not in TABS:
            raise InputError(f"there is no tab {parameters['tab'][:_LONGEST_QUOTED]!r}")
        return TABS[parameters["tab"]]
    if "sample" in parameters or "model" in parameters:
        return FIRST_TAB
    return next((tab for tab in TABS.values() if parameters.keys() & tab.entry_actions.keys()), FIRST_TAB)
