"""The course as a whole: its order, its links, its buttons, and that no term comes before its explanation."""

import re

import pytest

from explorer.views.lessons.course import COURSE
from tests.explorer.visitor import Markup, Visitor

# Each term as it is written in bold where it is explained, and a pattern for any use of it.
TERMS = {
    "variable": r"\bvariable",
    "assignment": r"\bassignment",
    "frustrated": r"\bfrustrat",
    "relaxation": r"\brelax",
    "bound": r"\bbound",
    "gap": r"\bgap\b",
    "optimal": r"\b[Oo]ptim",
    "weight": r"\bweigh",
    "cycle inequality": r"\binequalit",
    "polytope": r"polytope",
    "linear programme": r"\bLP\b|programme",
    "messages": r"\b[Mm]essage",
    "beliefs": r"\b[Bb]elief",
    "dual decomposition": r"\bdual\b",
    "λ": r"λ|lambda",
    "factor": r"\b[Ff]actor",
    "cluster": r"\b[Cc]luster",
    "triplet": r"\b[Tt]riplet",
    "signed network": r"\bsigned",
    "frustration index": r"frustration index",
    "parity check": r"\bparity",
    "codeword": r"codeword",
    "decode": r"\bdecode",
    "fractional": r"\bfractional",
    "sweep": r"\b[Ss]weep",
    "weight s": r"(?<![\w'’])s\b",
    "spanning tree": r"\btree\b",
    "root": r"\broot",
    "iteration": r"\b[Ii]teration",
    "certificate": r"\b[Cc]ertif",
    "triplet method": r"triplet method",
    "stalls": r"\b[Ss]tall",
    "guarantee": r"\bguarantee",
    "R": r"\bR\b",
    "c": r"\bc\b",
    "prunes": r"\bprun",
    "d(C)": r"d\(C\)",
    "d(C,F,π)": r"π",
    "projection graph": r"[Pp]rojection",
    "margin": r"\bmargins?\b",
    "max-cut": r"[Mm]ax-cut",
    "auto method": r"\bauto\b",
    "disparity": r"disparit",
}
NEVER_EXPLAINED = r"\bMPLP\b|\bMAP\b|marginal|θ"
# What a reader does to see all of a lesson, where the lesson's own buttons are not enough.
MOVES = {8: ["move 2", "give-up"], 11: ["move 0", "move 1"], 12: ["move 0 1 2 3"], 13: ["move 0 1 2 3 4"]}
MOVES[16] = ["move 0", "move 1 4", "move 15", "move 15"]


def offered(visitor):
    """The actions of the lesson's own buttons, but for those that leave it."""
    elements = Markup(visitor.frame["lesson"]).elements
    actions = [each["data-action"] for tag, each in elements if tag == "button" and "disabled" not in each]
    return [action for action in actions if action.split()[0] not in ("lesson", "lesson-again", "take-to")]


def strings_in(part):
    if isinstance(part, dict):
        shown = ["title", "text", "hovertext", "annotations", "data", "layout", "xaxis", "yaxis"]
        return [text for key in shown for text in strings_in(part.get(key))]
    if isinstance(part, list):
        return [text for each in part for text in strings_in(each)]
    return [part] if isinstance(part, str) else []


def on_the_stage(visitor):
    """The lesson's words, with its terms in stars, and then all other text. The menu of lessons is closed."""
    frame = visitor.frame
    html = re.sub(r"<select.*?</select>", "", frame.pop("lesson"))
    slide, _, words = html.partition('<div class="words">')
    texts = [re.sub(r"</?strong>", "**", words), slide]
    for place, part in frame.items():
        if place == "plot":  # without its tooltips, which name the settings of each step
            texts += [*strings_in(part["layout"]), *(trace["name"] for trace in part["data"])]
        else:
            texts += strings_in(part)
    return " ".join(re.sub(r"<[^>]*>", " ", text) for text in texts).replace("&#x27;", "'")


def test_no_term_is_used_before_it_is_explained():
    waiting = dict(TERMS)
    for lesson in COURSE:
        visitor = Visitor(lesson=lesson.number)
        for action in ["", *MOVES.get(lesson.number, []), *offered(visitor)]:
            text = on_the_stage(visitor.act(action))
            for term, pattern in list(waiting.items()):
                explained = text.find(f"**{term}**")
                earlier = text if explained < 0 else text[:explained]
                assert not re.search(pattern, earlier), f"{lesson.title!r} uses {term!r} after {action!r}"
                if explained >= 0:
                    del waiting[term]
            if lesson.slide:
                assert not re.search(NEVER_EXPLAINED, text)
    assert waiting == {}


@pytest.mark.parametrize("lesson", COURSE, ids=lambda lesson: lesson.title)
def test_every_button_of_a_lesson_does_something(lesson):
    for action in offered(Visitor(lesson=lesson.number)):
        visitor = Visitor(lesson=lesson.number).configure(c=2.0, tree="dfs" if action.endswith("bfs") else "bfs")
        before = visitor.frame
        assert visitor.act(action).frame != before
        assert not visitor.refused


def test_the_numbers_of_the_first_release_keep_their_lessons():
    samples = [Visitor(lesson=number).opened.origin.name for number in range(1, 8)]
    assert samples == ["triangle", "ring", "hexagon", "spin-glass", "three-states", "torus-cut", "stereo-scene"]
    assert sorted(lesson.number for lesson in COURSE) == list(range(1, len(COURSE) + 1))


def test_the_course_starts_with_the_game_and_goes_on_in_its_order():
    assert Visitor().act("tab lessons").frame == Visitor(tab="lessons").frame
    visitor = Visitor(lesson=3).act("tab explore", "lesson")
    assert visitor.frame == Visitor(tab="lessons").frame
    for lesson in COURSE:
        assert visitor.link["lesson"] == str(lesson.number)
        assert Visitor(**visitor.link).text("lesson") == visitor.text("lesson")
        onward = [each["data-action"] for _, each in visitor.elements() if each.get("data-key") == "next lesson"]
        assert bool(onward) == (lesson is not COURSE[-1])
        visitor.act(*onward)
    assert visitor.act("lesson 99").refused


def test_choosing_the_open_lesson_starts_it_afresh():
    visitor = Visitor(lesson=13)
    first = visitor.frame
    assert visitor.act("move 3", "continue method cycle").act("lesson", number="13").frame == first


@pytest.mark.parametrize("number", [lesson.number for lesson in COURSE if lesson.slide])
def test_a_slide_survives_odd_links_and_actions(number):
    other = Visitor(sample="three-states", tab="lessons", lesson=number, step=1)
    assert (other.opened.origin.name, other.step.iteration, "graph" in other.frame) == ("three-states", 1, True)
    visitor = Visitor(lesson=number)
    for action in ("unmove", "move 999", "give-up", "move", "step", "set method auto", "run", "back", "select 0"):
        assert "graph" not in visitor.act(action).frame
        assert not visitor.refused
