"""A picture's colours, key and sentences agree with each other, and whatever it offers can be done."""

import csv
import itertools
import json
import re

import numpy as np
import pytest

from explorer.drawing import style
from explorer.storage.exports import comparison_csv, trace_csv
from explorer.views.lessons.course import COURSE
from explorer.views.tabs import TABS
from solver import Model, load
from tests import oracles
from tests.explorer import reading
from tests.explorer.test_choosing import QUBO
from tests.explorer.test_editing import hard_ring
from tests.explorer.test_one_language import BAYES, CUT, FRIENDS
from tests.explorer.visitor import Markup, Visitor


@pytest.mark.parametrize("seed", range(12))
def test_a_coloured_edge_has_a_cross_exactly_when_its_ends_go_against_the_colour(seed):
    random, size = np.random.default_rng(seed), 2 + seed % 2
    patterns = [np.eye(size), -np.eye(size), np.diag(np.arange(size)), -np.diag(np.arange(size))]
    patterns += [np.diag(np.arange(size) + 1), np.eye(size) - random.random((size, size)) * (1 - np.eye(size))]
    pairs = list(itertools.combinations(range(4), 2))
    model = Model.from_tables({pair: patterns[at] * 1.0 for pair, at in zip(pairs, random.permutation(6), strict=True)})
    observed = {variable: int(random.integers(size)) for variable in range(seed % 3)}
    visitor = Visitor().open(model.with_evidence(observed)).act("tab edit")
    for variable in random.integers(len(observed), 4, 8):
        states = visitor.act(f"toggle {variable}").traces()["variables"]["text"]
        colours, crossed = reading.coloured_edges(visitor), reading.crossed_edges(visitor)
        assert len(colours) >= 2
        for edge, colour in colours.items():
            is_alike = len({states[end] for end in edge}) == 1
            assert (edge in crossed) == (is_alike != (colour == style.AGREE))


@pytest.mark.parametrize(("file", "is_grey"), [(QUBO, True), (BAYES, True), (CUT, False), (FRIENDS, False)])
def test_the_top_line_explains_the_colours_that_the_model_has(file, is_grey):
    visitor = Visitor(tab="edit").upload(file)
    assert bool(reading.coloured_edges(visitor)) == ("Blue edges" in visitor.text("statement")) != is_grey
    assert ("Grey edges" in visitor.text("statement")) == is_grey
    assert all(("is best at" in words) == is_grey for words in visitor.traces()["edges"]["hovertext"])


def verbs_in(parts):
    """Of the buttons in HTML, and of the clicks in figures, in their traces and in their layouts."""
    actions = []
    for part in parts:
        if isinstance(part, str):
            actions += [each["data-action"] for _, each in Markup(part).elements if _is_live(each)]
        elif isinstance(part, dict):
            actions += np.ravel(part.get("customdata") or []).tolist()
            actions += re.findall(r'"action": "([^"]*)"', json.dumps(part.get("meta")))
            actions += verbs_in([*part.get("data", ()), part.get("layout")])
    return {action.split()[0] for action in actions if action}


def _is_live(attributes):
    return "data-action" in attributes and "disabled" not in attributes


def assert_offers_are_handled(visitor):
    everywhere = {"tab", "choose", *(verb for tab in TABS.values() for verb in tab.entry_actions)}
    offered = verbs_in(visitor.frame.values())
    assert offered
    assert offered <= everywhere | TABS[visitor.stage["tab"]].actions.keys()


@pytest.mark.parametrize("sample", ["magnets", "exactly-one", "three-states", "villages", "stereo-scene"])
def test_every_view_handles_every_action_that_it_offers(sample):
    visitor = Visitor(sample=sample)
    views = ["view answer", "view relaxation", "view search", "arrange tree", "select 0", "look graph"]
    for action in [*views, *(f"tab {name}" for name in TABS if name != "lessons"), "tab inside", *["step"] * 10]:
        assert_offers_are_handled(visitor.act(action))


def test_every_lesson_handles_every_action_that_it_offers():
    visitor = Visitor()
    for lesson in COURSE:
        assert_offers_are_handled(visitor.act(f"lesson {lesson.number}"))


@pytest.mark.parametrize("sample", ["exactly-one", "villages", "stereo-scene"])
def test_the_offline_page_offers_nothing_but_its_views(sample):
    page = Visitor(sample=sample).act("look graph").export("page")
    pool, _ = json.JSONDecoder().raw_decode(page, page.index('"pool": ') + len('"pool": '))
    assert verbs_in(map(json.loads, pool)) == {"view"}
    assert not re.search("[Cc]lick", "".join(pool).replace("itemclick", "").replace("itemdoubleclick", ""))


def test_a_close_up_has_the_variables_of_its_link_and_a_sentence_that_fits(shared):
    model = load(shared / "benchmarks" / "Pedigree_11.uai.xz", evidence=shared / "benchmarks" / "Pedigree_11.uai.evid")
    visitor, lit = Visitor().open(model).act("view relaxation"), set()
    links = re.findall(r'data-action="(region \d+)"[^>]*>([^<]*)', visitor.frame["panel"])
    assert len(links) > 1
    for action, label in [("region", ""), *links]:
        traces = visitor.act(action).traces()
        assert all(name in traces["names"]["text"] for name in re.findall(r"x\d+", label))
        lit.add(is_lit := bool(traces["cycle"]["x"]))
        assert ("lit cycle" in visitor.text("sentence")) == is_lit
        assert ("swatch spokes" in visitor.frame["legend"]) == bool(traces["disappointed spokes"]["x"])
        assert ("on-patch" in visitor.frame["legend"]) == bool(traces["undecided part"]["x"])
    assert False in lit


def test_an_infeasible_model_promises_nothing_and_has_no_empty_plot():
    visitor = Visitor().open(hard_ring())
    for action in ("view search", "view relaxation", "view answer", "tab gap", "tab inside", "tab edit", "tab compare"):
        frame = visitor.act(action).frame
        words = " ".join(Markup(part).text for part in frame.values() if isinstance(part, str))
        assert "none exists" in words
        assert not re.search("none yet|may find|look at the lit", words)
        assert not {"plot", "race"} & frame.keys()


def test_a_guess_stays_explained_after_its_notice():
    visitor = Visitor().upload(FRIENDS).act("step")
    [why] = re.findall(r'title="([^"]*)">a guess', visitor.frame["statement"])
    assert "Settings" in why
    assert "guess" not in Visitor().upload(BAYES).text("statement")


def test_compare_borrows_no_colour_that_has_another_meaning():
    visitor = Visitor(sample="spin-glass", tab="compare").act("add-run", "step")
    drawn = json.dumps(visitor.frame)
    assert not [colour for colour in (style.AGREE, style.DIFFER, style.GOOD, style.BAD) if colour in drawn]
    assert {shape["line"]["color"] for shape in visitor.frame["map1"]["layout"]["shapes"]} == {
        style.FAINT,
        style.CLUSTER,
    }


@pytest.mark.parametrize("file", [QUBO, FRIENDS, BAYES])
def test_a_trace_ends_with_the_files_own_quantity(file):
    opened = Visitor().upload(file).act("run", "tab compare", "finish").opened
    objective, score = opened.model.objective, oracles.optimum(opened.model)
    for text in (trace_csv(opened.history.tip.lineage(), objective), comparison_csv(opened.comparison)):
        *_, last = csv.DictReader(text.splitlines())
        assert list(last)[-3:] == ["quantity", "quantity_bound", "quantity_value"]
        assert last["quantity"] == objective.quantity
        numbers = [float(last[column]) for column in ("value", "quantity_bound", "quantity_value")]
        assert numbers == pytest.approx([score, objective.of(score), objective.of(score)], abs=1e-3)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (("a.cnf", b"p cnf 2 2\n1 2 0\n-1 2 0\n"), "has 0 false clauses"),
        (("b.cnf", b"p cnf 2 3\n1 2 0\n-1 0\n-2 0\n"), "has 1 false clause"),
        (("c.wcnf", b"p wcnf 2 3\n5 1 2 0\n3 -1 0\n4 -2 0\n"), "has false clauses of weight 3"),
    ],
)
def test_false_clauses_are_counted_in_plain_words(file, words):
    assert f"This assignment {words}, and" in Visitor().upload(file).act("view answer").text("panel")
