"""A link is the document: it opens the same on a workbench that never saw the model, or it opens nothing."""

import dataclasses
import random
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest

import sample_models
from explorer import Exploration
from explorer.runs.c_values import C_VALUES
from explorer.storage import links
from explorer.storage.link_packing import packed
from explorer.storage.linked_work import LinkedSteps, LinkedWork
from solver import InputError, Model, Options
from solver.model.text_form import text_form
from tests import oracles
from tests.explorer.visitor import Markup, Visitor
from tests.formats.test_text_form import contents, random_document

# Links of version 2, as they were first written. They must lead to the same step for ever.
GOLDEN = {
    "v=2&method=cycle&c=4&tree=bfs&step=0&tab=edit&states=0-0-1&model=H4sIAAAAAAACA52PPwvCMBDF9_sURxC6lNKquIm0nZ0dQ"
    "pCoJwZiC0nQFvG7e6fgpCBmern3fvfnQiG6vsMlVpBc8sRKrUc89wfyCkDTQGHvIhlINCR2syyDzWnEyWyyAvmc3IG2totXCmwfrY_E3MUGZ3e"
    "eooGayzeMySaKLKc5Wmmkqxwrg3dovvgsymIqifZbophzj2IhGdA6vQYaeB6kVa1yVI0yEPd9eJJalzI0B3w_WaNk5gPfCN_-z7fC1z_yD9Fgc"
    "MGKAQAA": ("My model", "edit", [False], 3.0, None),
    "v=2&sample=spin-glass&size=6&seed=9&method=cycle&c=4&tree=bfs&step=1&tab=inside&phase=2&work=H4sIAAAAAAACA71Ry"
    "27DIBD8lz2jKtC0TfkVhCKCsYzKS4AVVZb_vUsMt_YW9cLOPmd32KBUkwpwsYGOa6jAKYGYqo0Boxt4U5c4AQf9rZ0BAhr4-eVEoGZjMHybCwZ"
    "LVRlbwSeX0HXK3yZ1nXP0wMPqHFYYg1NaX3Qmq6DNkdkJJKu_WlIIQV-JoFIS8dHtpVt6fgBEgo0YYwOMLvZ5VMld4qJLtI1lA2drm95n4PM26"
    "ukAg4-9D3DqhFD7escdQfnHrpiYUa_perd1aT4eoqNPKtsSQ2PtmuDJeW1aCvG7mvSpalLc_T9-7W8eyi5PZpL7_gO1ziDoqAIAAA": (
        "Spin glass",
        "inside",
        [False, True],
        71.3287,
        1,
    ),
}


def follow(query):
    return Visitor(**dict(parse_qsl(query, keep_blank_values=True)))


def course_of(visitor):
    steps = (moment.step for moment in visitor.opened.history.current.lineage())
    return [(step.bound, step.value, step.status, tuple(step.cycles), step.triplets) for step in steps]


def readable(link):
    return link | ({"work": LinkedWork.from_word(link["work"])} if "work" in link else {})


def assert_opens_the_same(visitor):
    again = follow(urlencode(visitor.link))
    assert not again.refused
    assert course_of(again) == course_of(visitor)
    assert readable(again.link) == readable(visitor.link)
    return again


@pytest.mark.parametrize("query", GOLDEN, ids=range(len(GOLDEN)))
def test_an_old_link_opens_at_its_step(query):
    visitor = follow(query)
    comparison = visitor.opened.comparison
    picked = [moment.by_hand for moment in visitor.opened.history.moments]
    found = visitor.chosen, visitor.stage["tab"], picked, round(visitor.step.bound, 4), comparison and comparison.shown
    assert (visitor.refused, found) == (False, GOLDEN[query])


@pytest.mark.parametrize("seed", range(oracles.model_count(100) // 2))
def test_a_model_goes_through_a_link_unchanged(seed):
    model = random_document(seed)
    if len(packed(text_form(model))) > links.LONGEST_QUERY:
        with pytest.raises(InputError, match="There is no link"):
            Exploration(model).link("")
        return
    again = follow(urlsplit(Exploration(model).link("https://example.org/")).query)
    assert contents(again.opened.model) == contents(model)


@pytest.mark.parametrize("seed", range(oracles.model_count(100) // 8))
def test_steps_picked_by_hand_and_the_choice_for_the_next_come_back(seed):
    choose, model = random.Random(seed), oracles.frustrated_model(seed, 9, 2 + seed % 3)
    visitor = Visitor().open(model).configure(lambda_from=choose.choice([None, 2]))
    for _ in range(8):
        rows = range(len(visitor.opened.listing(visitor.opened.options).cycles))
        visitor.act("name", cycle=" ".join(map(str, choose.sample(range(9), 3))))
        visitor.act(*(f"tick {row}" for row in choose.sample(rows, min(len(rows), 2))))
        visitor.act("c", c_index=choose.randrange(len(C_VALUES))).act(f"light {choose.choice(rows or [0])}")
        if choose.random() < 0.6:
            visitor.configure(method=choose.choice(["cycle", "triplet+cycle"]), tree=choose.choice(["bfs", "dfs"]))
            visitor.act("step")
        again = assert_opens_the_same(visitor.act("dismiss"))
        assert again.opened.listing(again.opened.options) == visitor.opened.listing(visitor.opened.options)
        assert again.frame["graph"] == visitor.frame["graph"]


def test_a_cycle_over_groups_of_states_comes_back():
    visitor = Visitor().open(model_with_groups()).act("tick 0", "tick 0", "step")
    assert any(len(side) > 1 for side in visitor.step.cycles[0].partitions)
    assert visitor.opened.history.current.by_hand
    assert_opens_the_same(visitor)


def model_with_groups():
    """Only the split of {0, 1} against {2, 3} is frustrated."""
    opposed = np.kron(1 - np.eye(2), np.ones((2, 2)))
    return Model.from_tables(dict.fromkeys([(0, 1), (1, 2), (0, 2)], opposed))


@pytest.mark.parametrize("seed", range(10))
def test_a_typed_cycle_that_is_not_frustrated_is_never_taken_for_an_inequality(seed):
    weights = np.random.default_rng(seed).normal(size=(5, 5))
    model = Model.from_tables({(a, b): weights[a, b] * np.eye(2) for a in range(5) for b in range(a)})
    visitor = Visitor().open(model).configure(lambda_from=2)
    for cycle in ("0 1 2", "0 1 3", "0 2 3", "1 2 3"):
        visitor.act("reset").act("name", cycle=cycle).act("tick 0", "step")
        assert visitor.step.bound >= oracles.optimum(model) - 1e-9


@pytest.mark.parametrize(
    "actions",
    [
        ["step", "view relaxation"],
        ["light 1", "arrange tree"],
        ["tab inside", *["step"] * 4],
        ["step", "tab inside", "line 2", "repeat 0"],
        ["tab edit", "flip 0 1", "toggle 3", "select"],
        ["tab edit", "show relaxation"],
    ],
)
def test_the_picture_comes_back(actions):
    visitor = Visitor(sample="spin-glass", size=6, c=16).act(*actions)
    assert assert_opens_the_same(visitor).frame["graph"] == visitor.frame["graph"]
    assert "leads to this step" in visitor.header.about_exports


def test_a_comparison_comes_back_with_its_line_up_start_and_chart():
    visitor = Visitor(sample="spin-glass").act("step", "tab compare", "preset c", "add-run", "restart", "step", "step")
    again = assert_opens_the_same(visitor.act("chart", measure="gap"))
    for place in ("map0", "map3", "setup1", "axes"):
        assert again.frame[place] == visitor.frame[place]
    assert "without the comparison" in visitor.act("tab explore", "back").header.about_exports


def test_a_link_from_python_keeps_options_that_the_page_cannot_set():
    exploration = Exploration(sample_models.build("three-states"), Options(method="cycle", c=5, seed=3), title="Mine")
    exploration.step()
    exploration.options = Options(method="triplet", tolerance=0.01, seed=4)
    exploration.step()
    link = exploration.link("http://localhost:8501/course/?sample=ring#top")
    assert link.startswith("http://localhost:8501/course/?v=2&")
    visitor = follow(urlsplit(link).query)
    steps = [moment.step for moment in visitor.opened.history.moments]
    assert [(each.options, each.bound) for each in steps] == [(each.options, each.bound) for each in exploration.steps]
    assert (visitor.chosen, visitor.opened.options) == ("Mine", exploration.options)


def test_a_link_ends_before_a_step_that_was_stopped():
    visitor = Visitor(sample="spin-glass").act("step")
    history = visitor.opened.history
    plan = history.plan(visitor.opened.options)
    history.stopper.request.set()
    history.step(visitor.opened.options, plan)
    assert history.current.step.status == "interrupted"
    history.stopper.request.clear()
    assert "leads only to iteration 1" in visitor.act("share").notice
    assert "Download the file" in visitor.notice


def too_large():
    tables = np.random.default_rng(0).normal(size=(40, 5, 5))
    return Model.from_tables({(at, at + 1): table for at, table in enumerate(tables)})


@pytest.mark.parametrize(
    ("model", "limit"),
    [(too_large(), "at most 7,500"), (sample_models.build("ring", size=200), "at most 150 variables")],
)
def test_past_the_stated_size_there_is_no_link_and_the_file_is_offered(model, limit):
    visitor = Visitor().open(model).act("tab edit", "share")
    assert "There is no link" in visitor.notice
    assert limit in visitor.notice
    offered = [each["data-export"] for _, each in Markup(visitor.stage["notice"]).elements if "data-export" in each]
    assert offered == ["exploration"]
    assert_opens_nothing(follow(urlencode(visitor.link)), "does not fit in a link")
    with pytest.raises(InputError, match=limit):
        Exploration(model).link("https://example.org/")


def assert_opens_nothing(visitor, words=""):
    assert words in visitor.notice
    assert visitor.refused
    assert "No model was opened" in visitor.sheet.text
    assert visitor.chosen == "No model"
    assert not any(export.make for export in visitor.header.exports.values())


def test_a_damaged_link_never_opens_another_model():
    visitor = Visitor(sample="triangle", tab="edit").act("flip 0 1")
    query, model, choose = urlencode(visitor.link), visitor.opened.document, random.Random(0)
    cut_short = [query[:length] for length in (*range(1, 60), *range(60, len(query), 17), len(query) - 1)]
    places = [choose.randrange(len(query)) for _ in range(60)]
    garbled = [query[:at] + choose.choice(["", " ", "A", "%0A", "&"]) + query[at + 1 :] for at in places]
    for damaged in cut_short:
        assert_opens_nothing(follow(damaged))
    for damaged in garbled:
        again = follow(damaged)
        if again.stage["sheet"]:
            assert_opens_nothing(again)
        else:
            assert contents(again.opened.model) == contents(model)


def test_a_refused_link_stays_in_the_address_and_leaves_earlier_work_alone():
    visitor = Visitor(sample="ring").act("step")
    visitor.bench.start({"v": "2", "model": "H4sI"})
    assert_opens_nothing(visitor.wait(), "damaged")
    assert visitor.link == {"v": "2", "model": "H4sI"}
    assert (visitor.act("dismiss").chosen, visitor.step.iteration) == ("Long ring", 1)


def many_states(count):
    variables = "".join(f"v{at}.states = {count}\n" for at in range(3))
    return f'version = 1\n[variables]\n{variables}[[tables]]\non = ["v0", "v1", "v2"]\nwants = "odd"'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (many_states(500), "over the limit of 200,000"),
        ("version = 1\n[variables]\n" + "".join(f"v{at}.states = 2\n" for at in range(151)), "at most 150 variables"),
        ("version = 1\nx = " + "[" * 100_000, "nested too deeply"),
    ],
    ids=["entries", "variables", "nesting"],
)
def test_a_short_link_cannot_ask_for_much(text, words):
    assert_opens_nothing(Visitor(v=2, model=packed(text)), words)


def test_a_link_unpacks_to_no_more_than_its_limit(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("explorer.storage.link_packing.MOST_UNPACKED_BYTES", 10**8)
        word = packed(" " * 5_000_000)
    assert len(word) < links.LONGEST_QUERY
    assert_opens_nothing(Visitor(v=2, model=word), "unpacks to over 500,000 bytes")


@pytest.mark.parametrize("seed", range(20))
def test_no_cycle_in_a_link_can_make_a_bound_false(seed):
    choose, model = random.Random(seed), oracles.frustrated_model(seed, 6, 2 + seed % 2)
    options, count = Options(method="cycle", lambda_from=2), model.states.max()
    parameters = dict(parse_qsl(urlsplit(Exploration(model).link("")).query))
    for _ in range(10):
        walk = choose.choices(range(7), k=choose.randrange(7))
        stops = tuple((variable, (choose.randrange(1, count),)) for variable in walk)
        work = LinkedWork(steps=(LinkedSteps(2, options, (stops,)),))
        visitor = Visitor(**parameters | {"step": "2", "work": work.as_word()})
        assert visitor.step.bound >= oracles.optimum(model) - 1e-9


@pytest.mark.parametrize(
    "work", ["[]", "{", '{"steps":[{"count":1}]}', '{"options":{"method":"x"}}', "[" * 99_999], ids=len
)
def test_work_of_the_wrong_shape_is_refused(work):
    assert_opens_nothing(Visitor(v=2, sample="ring", work=packed(work)))


def test_a_link_to_a_model_named_like_a_sample_is_not_that_sample():
    model = dataclasses.replace(sample_models.build("triangle"), title="Magnets")
    visitor = follow(urlsplit(Exploration(model).link("")).query)
    assert (visitor.opened.origin, visitor.opened.model.variable_count) == (None, 3)
    assert list(visitor.header.model.choices.values()).count("Magnets") == 1
