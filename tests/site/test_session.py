"""The Python of a site's worker, driven as its page would, but with no browser."""

import dataclasses
import gzip
import io
import json
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest
from PIL import Image

from explorer.hosts.site.worker import capacity, keeping, session, starts
from explorer.hosts.site.worker.given import Given, pack_given, unpack_given
from explorer.hosts.site.worker.narrow_indices import narrowed
from explorer.runs import history, ready_starts
from explorer.storage import saving
from explorer.views.lessons.course import COURSE
from explorer.workbench.uploads import Source
from sample_models.plain_png import as_plain_png, plain_pixels
from solver import InputError, load
from solver.formats import read_model
from solver.support import stopping
from tests.explorer.visitor import AUTO, CYCLE, Markup, Visitor, opened_sample, run_out

EXERCISE = Path(__file__).with_name("exercise.toml")
FRIENDS = ("friends.csv", b"from,to,sign\nAnn,Bo,1\nBo,Cy,1\nCy,Ann,-1\n")
INSTALL = "pip install the-wheel"


class Page(Visitor):
    """It reads the workbench as any visitor does, but acts only through messages."""

    def __init__(self, query="", *, given=(), kept=None, returns=False, works=True):
        self.heard, self.files, self.rung, self.kept, self.sent = [], [], set(), kept, 0
        self.given = given
        self.session = session.Session(given, INSTALL, self._hear, self._has_rung)
        self.bench = self.session._bench
        self.send("start", query=query, kept=kept, returns=returns, works=works)

    def _hear(self, text, file):
        self.heard.append(news := json.loads(text))
        self.kept = news.get("kept", self.kept)
        self.parts = news.get("header") or getattr(self, "parts", None)
        if "stage" in news:
            self.stage = json.loads(news["stage"])
        if file is not None:
            self.files.append((news["fileName"], file))

    def _has_rung(self, bell):
        has_rung = bell in self.rung
        self.rung.discard(bell)
        return has_rung

    def ring_once(self, bell, *, when):
        bells = [bell]
        stopping.listen_with(lambda: bells and when() and self.rung.add(bells.pop()))

    def send(self, kind, contents=(), *, works=True, **fields):
        self.sent += 1
        self.session.receive(json.dumps({"kind": kind, "number": self.sent, **fields}), contents)
        while works and self.session.work():
            pass
        assert not works or "fault of ours" not in self.notice
        return self

    def act(self, *actions, works=True, **fields):
        for action in actions:
            self.send("act", action=action, fields=fields, rung=None, works=works)
        return self

    def upload(self, *files):
        listed = [{"name": name, "size": len(data)} for name, data in files]
        return self.send("upload", [memoryview(data) for _, data in files], files=listed)

    def reloaded(self):
        return Page(urlencode(self.link), given=self.given, kept=self.kept, returns=True)

    @property
    def labels(self):
        return list(self.header.model.choices.values())


def given(title, model):
    opened = opened_sample(model)
    opened.title = title
    return Given(title, saving.save(opened), is_a_run=False)


@pytest.fixture
def listening(monkeypatch):
    """As `main.start` arranges it, but at every chance."""
    monkeypatch.setattr(session, "_LISTEN_SECONDS", 0)
    monkeypatch.setattr(stopping, "_listeners", [])
    return lambda page: stopping.listen_with(page.session.listen)


def test_a_page_gets_the_picture_that_any_other_host_would():
    page, visitor = Page("sample=three-states").act("step"), Visitor(sample="three-states").act("step")
    assert (page.frame, page.link) == (visitor.frame, visitor.link)
    last = [news for news in page.heard if "busy" in news][-1]
    assert (last["acknowledged"], last["busy"], last["running"]) == (2, False, False)


def test_the_plain_header_has_every_control_and_export():
    page = Page("sample=spin-glass")
    elements = Markup("".join(page.parts.values())).elements
    controls = (page.header.model, page.header.method, *page.header.settings)
    assert [each["data-action"] for tag, each in elements if tag == "form"] == [each.action for each in controls]
    assert [each["data-export"] for _, each in elements if "data-export" in each] == list(page.header.exports)
    assert [each["value"] for _, each in elements if "selected" in each] == [page.header.model.value, "cycle"]
    assert (INSTALL in page.parts["settings"], "auto, without SAT" in page.parts["method"]) == (True, True)


def test_a_name_stays_text_in_the_header():
    page = Page("sample=triangle").upload(("<img src=x>.csv", FRIENDS[1]))
    assert "<img src=x>.csv" in Markup(page.parts["model"]).text


def test_an_export_follows_the_actions_before_it():
    page = Page("sample=triangle").act("step", works=False).send("export", name="exploration")
    [(name, data)] = page.files
    assert saving.reopen(data, name).is_optimal
    page.send("export", name="no such export")
    assert ({"exported": page.sent, "fileName": None} in page.heard, len(page.files)) == (True, 1)


@pytest.mark.parametrize(
    ("query", "actions"),
    [
        ("sample=spin-glass", ["step", "step", "back", "view relaxation", "view search"]),
        ("sample=three-states&method=auto", ["step"]),
        ("sample=spin-glass", ["tab inside", "step", "step"]),
        ("sample=triangle", ["tab compare", "step"]),
        ("sample=triangle", ["choose new", "add-variable", "add-variable", "pane text"]),
        ("sample=stereo-scene&size=8", ["step"]),
        (f"lesson={COURSE[0].number}", ["move 2"]),
    ],
)
def test_a_reload_shows_the_same_picture(query, actions):
    page = Page(query).act(*actions)
    again = page.reloaded()
    assert (again.frame, again.link, again.labels) == (page.frame, page.link, page.labels)
    assert (again.stage["transport"], again.notice) == (page.stage["transport"], "")


def test_a_reload_keeps_uploads_and_the_models_that_were_set_aside():
    page = Page("sample=spin-glass").act("step").upload(FRIENDS).act("step", "choose new", "add-variable")
    again = page.reloaded().reloaded()
    assert (again.labels, again.stage["unsaved"]) == (page.labels, True)
    assert again.choose("Spin glass (your run)").step.iteration == 1
    assert again.choose("friends.csv").opened.is_optimal
    assert not again.opened.findings.is_unchecked
    assert again.opened.state(Source).file.read() == FRIENDS[1]


def test_a_reload_keeps_a_text_that_has_a_mistake():
    page = Page("sample=triangle&tab=edit").act("pane text").act("text", value="version = 1\n# half done\n[variab")
    assert "# half done" in page.reloaded().frame["panel"]


def test_a_link_is_followed_and_the_kept_work_set_aside():
    page = Page("sample=triangle").upload(FRIENDS)
    linked = Page("sample=hexagon", kept=page.kept)
    assert (linked.opened.origin.name, "friends.csv" in linked.labels) == ("hexagon", True)
    assert Page(urlencode(page.link), kept=page.kept).labels == page.labels


def test_a_refused_link_is_still_refused_after_a_reload():
    assert Page("sample=nothing").reloaded().refused


def test_work_that_cannot_be_kept_is_named(monkeypatch):
    damaged = Page("sample=triangle").kept.replace('"saved": "', '"saved": "?A')
    assert "gone unless you saved it: Triangle" in Page(kept=damaged).notice
    monkeypatch.setattr(keeping, "_MOST_LETTERS", 10)
    assert "gone unless you saved it: friends.csv" in Page("sample=triangle").upload(FRIENDS).reloaded().notice
    assert "before this site was updated" in Page(kept='{"format": 2}').notice


def test_a_site_opens_on_its_first_model_and_has_one_entry_for_each():
    models = [given("Three rivals", load(EXERCISE)), given("Ring", "five-ring"), given("Ring", "chain")]
    assert unpack_given(gzip.decompress(pack_given(models)).decode()) == models
    page = Page(given=models)
    labels = page.labels
    assert (labels[1:4], page.chosen, page.stage["tab"]) == (["Three rivals", "Ring", "Ring (2)"], labels[1], "edit")
    page.choose("Ring").act("tab explore", "step").choose("Ring (2)")
    assert page.opened.model.variable_count == 3
    page = page.reloaded().choose("Ring")
    assert (page.labels, page.step.iteration, page.opened.findings.is_unchecked) == (labels, 1, False)
    assert Page("sample=triangle", given=models).chosen.startswith("Triangle")


def test_a_click_on_the_picture_from_before_python_is_carried_out():
    models = [given("Three rivals", load(EXERCISE))]
    recorded = Page(given=models).stage["edition"]
    assert "data-reading" in Page(given=models, works=False).act("reveal", only_on=recorded).frame["readings"]
    page = Page("sample=triangle").act("choose magnets")
    again = Page(urlencode(page.link), kept=page.kept, returns=True, works=False)
    assert again.act("view answer", only_on=page.stage["edition"]).view == "answer"


def test_a_given_run_is_not_trusted():
    run = given("A run", "triangle")._replace(is_a_run=True)
    assert Page(given=[run]).reloaded().opened.findings.is_unchecked


@pytest.mark.parametrize("options", [CYCLE, dataclasses.replace(CYCLE, method="triplet", c=16, tree="dfs"), AUTO])
def test_a_run_from_a_ready_start_takes_the_same_steps_and_never_solves_it_again(monkeypatch, options):
    def without_times(steps):
        return [(each.options, each.bound, each.value, each.status, each.sweeps, each.clusters) for each in steps]

    solved = without_times(run_out(opened_sample("spin-glass", options), most=4))
    monkeypatch.setattr(starts, "LEAST_ENTRIES", 0)
    monkeypatch.setattr(starts, "READY_STARTS", ready := {})
    monkeypatch.setattr(ready_starts, "READY_STARTS", ready)
    starts.keep_start(opened_sample("spin-glass").history)
    packed = starts.pack_starts()
    ready.clear()
    starts.unpack_starts(gzip.decompress(packed).decode())

    assert opened_sample("spin-glass", seed=1).history.current.step.bound != solved[0][1]
    step, replay = history.Engine.step, history.Engine.replay
    monkeypatch.setattr(history.Engine, "step", lambda it, *rest: step(it, *rest) if it.iteration >= 0 else 1 / 0)
    monkeypatch.setattr(history.Engine, "replay", lambda it, *rest: replay(it, *rest) if it.iteration >= 0 else 1 / 0)
    opened = opened_sample("spin-glass", options)
    assert without_times(run_out(opened, most=4)) == solved
    assert saving.reopen(saving.save(opened), "run").history.engine.bounds.bound == solved[-1][1]


def test_the_bell_stops_a_run_and_keeps_its_steps(listening):
    page = Page("sample=large-spin-glass")
    listening(page)
    page.ring_once("stop", when=lambda: len(page.opened.history.moments) == 3)
    assert page.act("run").step.iteration in (2, 3)
    assert not page.opened.history.current.proved
    assert any(news.get("progress") for news in page.heard)


def test_choosing_another_model_ends_a_run_but_not_an_edit(listening):
    page = Page("sample=large-spin-glass")
    listening(page)
    page.rung.add("leave")
    assert page.act("run").step.iteration <= 1
    page.act("choose triangle", "tab edit").rung.add("leave")
    assert (page.act("add-variable").opened.model.variable_count, page.step.status) == (4, None)


def test_the_bell_stops_a_check(listening):
    page = Page("sample=spin-glass").act("run")
    listening(page)
    page.ring_once("stop", when=lambda: page.opened.findings.running_check)
    page.act("check")
    assert page.opened.findings.check is None
    assert "Stop checking" not in page.text("panel")


@pytest.mark.parametrize(
    ("file", "limit"),
    [
        (("many.uai", b"MARKOV 2001 " + b"2 " * 2001 + b"0"), "2,001 variables is over the limit of 2,000"),
        (("wide.uai", b"MARKOV 2 300 300 1 2 0 1 90000 " + b"1 " * 90000), "entries is over the limit of 60,000"),
        (("bomb.uai.gz", gzip.compress(b" " * 5_000_000)), "over the limit of 4,000,000 bytes"),
        (("long.uai", b" " * 5_000_000), "long.uai is over the limit of 4,000,000 bytes"),
    ],
    ids=lambda each: each[0] if isinstance(each, tuple) else "",
)
def test_a_large_model_is_refused_with_the_limit_and_the_way_out(file, limit):
    page = Page("sample=triangle")
    with capacity.within_capacity(capacity.remedy(INSTALL)):
        page.upload(file)
    assert (limit in page.notice, INSTALL in page.notice, page.chosen) == (True, True, "Triangle (Example 1)")


def test_the_usual_limits_offer_no_way_out_and_return_afterwards():
    with capacity.within_capacity(" elsewhere"), pytest.raises(InputError, match=r"limit of 10,000$"):
        read_model(b"MARKOV 1 10001 0", "many-states.uai")
    assert read_model(b"MARKOV 2001 " + b"2 " * 2001 + b"0", "many.uai").variable_count == 2001


def test_an_index_that_does_not_fit_is_never_cut_short():
    assert narrowed(np.array([3], np.uint64)).dtype == np.intp
    with pytest.raises(OverflowError):
        narrowed(np.array([2**63], np.uint64))


def test_plain_png_files_are_pillows_pictures():
    pixels = np.random.default_rng(0).integers(256, size=(5, 7, 3), dtype=np.uint8)
    data = as_plain_png(pixels)
    assert np.array_equal(Image.open(io.BytesIO(data)), pixels)
    assert np.array_equal(plain_pixels(data, 35), pixels)
    Image.fromarray(np.sort(pixels, axis=1)).save(filtered := io.BytesIO(), "PNG")
    others = [(data, 34), (data[:60], 35), (b"", 35), (filtered.getvalue(), 35)]
    assert [plain_pixels(*each) for each in others] == [None] * 4
