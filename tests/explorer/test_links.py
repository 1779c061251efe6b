import random
from urllib.parse import parse_qsl

import pytest

from tests.explorer.visitor import Visitor

# Links that release 0.1 wrote. They must lead to the same step for ever.
GOLDEN = {
    "v=1&sample=triangle&method=cycle&c=4&tree=bfs&step=1": (1, 2.0, "optimal"),
    "v=1&sample=spin-glass&size=6&seed=9&method=cycle&c=4&tree=bfs&step=2&tab=gap": (2, 69.7723, None),
    "v=1&sample=ring&size=12&seed=3&method=triplet&c=4&tree=bfs&step=1&tab=lessons&lesson=2": (1, 12.95, "stalled"),
    "v=1&sample=three-states&size=5&seed=1&method=cycle&c=1.414&tree=bfs&lambda=3&step=3"
    "&path=2_triplet-cycle_16_dfs~1_cycle_1.414_bfs_3": (3, 27.0675, None),
    "v=1&sample=hexagon&method=auto&c=4&tree=bfs&step=0&start=adlp": (0, 8.9, None),
}


def follow(query):
    return Visitor(**dict(parse_qsl(query)))


def test_a_link_without_a_sample_is_to_the_first():
    assert follow("tab=inside&c=8&step=1").stage == follow("sample=spin-glass&tab=inside&c=8&step=1").stage
    assert follow("c=none").refused


@pytest.mark.parametrize("query", GOLDEN)
def test_an_old_link_opens_at_its_step(query):
    visitor = follow(query)
    assert (visitor.step.iteration, round(visitor.step.bound, 4), visitor.step.status) == GOLDEN[query]
    assert visitor.link == dict(parse_qsl(query))
    assert not visitor.stage["unsaved"]


def test_a_link_restores_settings_that_changed_on_the_way():
    visitor = Visitor(sample="large-spin-glass", size=14, seed=4).act("step").act("step", c_index=3)
    visitor.configure(method="auto").act("step").configure(method="triplet+cycle", tree="dfs", lambda_from=2)
    visitor.act("step", "tab inside")
    again = Visitor(**visitor.link)
    assert again.step.iteration == 4
    assert again.frame == visitor.frame


def test_a_lesson_has_a_short_link():
    visitor = Visitor(lesson=2)
    assert (visitor.stage["tab"], visitor.opened.origin.name, visitor.opened.options.method) == (
        "lessons",
        "ring",
        "triplet",
    )


def test_work_that_a_link_would_lose_is_flagged():
    assert not Visitor().act("step", "tick 0", "step", "step").stage["unsaved"]
    assert Visitor().act("step", "back").act("step", c_index=0).stage["unsaved"]
    assert Visitor().act("tab edit", "flip 0 1").stage["unsaved"]  # a link has no Undo


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("v=3&sample=ring", "version '3'"),
        ("sample=/etc/hostname", "there is no sample"),
        ("sample=ring&size=99999", "from 3 to 2000"),
        ("sample=ring&c=nan", "c must be"),
        ("sample=ring&step=1&path=1_cycle", "each part of path"),
    ],
)
def test_a_bad_link_names_its_fault_and_shows_no_model(query, cause):
    visitor = follow(query)
    assert cause in visitor.notice
    assert "No model was opened" in visitor.sheet.text
    assert visitor.act("dismiss").chosen == "Magnets"


@pytest.mark.parametrize("seed", range(3))
def test_a_mutated_link_gives_a_page_or_a_clear_error(seed):
    choose, outcomes = random.Random(seed), set()
    odd = ["", "0", "1", "2", "-1", "1e999", "inf", "nan", "٣", "²", "9" * 40, "<b>", "\0", "auto", "edit", "compare"]
    odd += ["lessons", "hexagon", "stereo-scene", "4294967295", "~", "1_auto_1_bfs_1", "1_cycle_1e300_dfs", "0.5"]
    keys = ["v", "sample", "size", "seed", "method", "c", "tree", "lambda", "start", "step", "path", "tab", "lesson"]
    for _ in range(60):
        parameters = dict(parse_qsl(choose.choice(list(GOLDEN))))
        parameters |= {choose.choice(keys): choose.choice(odd) for _ in range(choose.choice([1, 1, 2]))}
        visitor = Visitor(**parameters)
        assert visitor.text("sentence")
        outcomes.add(visitor.refused)
    assert outcomes == {True, False}
