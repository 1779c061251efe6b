"""The preview of an unclear upload: it shows what is taken for what, and Open gives what it shows."""

import random

import pytest

from solver.model.uai_text import write_uai
from tests.explorer.visitor import AUTO, Visitor, run_out
from tests.formats.files import read

GENES = "from,to,kind,papers\na,b,up,7\nb,c,up,3\nc,a,down,4\nc,d,up,9\n"
TERMS = "2,0,1,2\n-3,1,2,3\n5,0,2,3\n1,0,1,3\n-2,0,3,4\n"
MATRIX = "1,-2,0\n0,3,1\n0,0,-2\n"


def previewing(text, name="t.csv"):
    visitor = Visitor(sample="ring", step=1).upload((name, text.encode()))
    assert (name in visitor.sheet.text, visitor.refused, visitor.chosen) == (True, False, "Long ring")
    return visitor


def can_open(visitor):
    return "disabled" not in next(each for _, each in visitor.sheet.elements if each.get("data-key") == "preview open")


def ticked(visitor):
    return [each["data-key"] for tag, each in visitor.sheet.elements if tag == "input" and "checked" in each]


def roles(*names):
    return {f"role{column}": name for column, name in enumerate(names)}


def assert_opens_as(visitor, text, format=None, **options):
    assert write_uai(visitor.act("preview open").opened.model) == write_uai(read(text, "t.csv", format, **options))
    assert not visitor.stage["sheet"]


def test_a_tick_says_which_values_are_negative():
    visitor = previewing(GENES)
    assert (can_open(visitor), ticked(visitor)) == (False, [])
    assert "up3 rowsdown1 row" in visitor.sheet.text
    assert ticked(visitor.act("preview sign 2 1")) == ["preview sign 2 1"]
    assert "minimise the frustration of a signed network of 4 nodes and 4 edges" in visitor.sheet.text
    assert "Tick the values" in visitor.act("preview sign 2 1").sheet.text
    assert_opens_as(visitor.act("preview sign 2 1"), GENES, columns="from,to,kind,papers", negative="down")
    assert visitor.opened.model.objective.of(run_out(visitor.opened, AUTO)[-1].value) == 3
    assert "--columns 1,2,3,4 --negative=down" in visitor.notice


def test_the_columns_can_be_confirmed_as_they_are():
    visitor = previewing(GENES).act("preview roles", **roles("variable", "variable", "", "weight"))
    assert_opens_as(visitor, GENES, columns="1,2,4")


@pytest.mark.parametrize(
    "chosen",
    [
        ("variable", "", "", "weight"),
        ("variable", "variable", "variable", "weight"),
        ("variable", "variable", "weight", "weight"),
        ("variable", "variable", "", "sign"),
    ],
)
def test_columns_that_make_no_reading_cannot_be_opened(chosen):
    visitor = previewing(GENES).act("preview roles", **roles(*chosen))
    assert not can_open(visitor)
    assert (visitor.act("preview open").refused, visitor.chosen) == (True, "Long ring")


def test_terms_may_have_more_variables_and_their_weight_first():
    visitor = previewing(TERMS).say_in_preview(format="ising")
    visitor.act("preview roles", **roles("weight", "variable", "variable", "variable"))
    assert_opens_as(visitor, TERMS, "ising", columns="2,3,4,1")


def test_a_triangular_matrix_waits_for_its_format():
    visitor = previewing(MATRIX)
    assert not can_open(visitor)
    assert_opens_as(visitor.say_in_preview(format="qubo"), MATRIX, "qubo")


def test_a_guess_is_shown_before_it_is_solved_and_can_be_changed():
    text = "0,1,2\n1,2,-3\n"
    visitor = previewing(text)
    assert can_open(visitor)
    assert_opens_as(visitor.say_in_preview(header="yes"), text, header=True)


def test_a_formats_own_codes_are_shown_as_negative():
    visitor = Visitor().upload(("g.topo", b"Source Target Type\nA B 1\nB C 2\nC A 1\n")).act("preview again")
    assert ticked(visitor) == ["preview sign 2 1"]


@pytest.mark.parametrize("action", ["preview cancel", "choose triangle"])
def test_leaving_it_loses_no_work(action):
    visitor = previewing(GENES)
    ring = visitor.opened
    assert not visitor.act(action, "preview open").stage["sheet"]
    assert ring in visitor.bench._navigation.open_models


def test_evidence_by_name_may_follow_the_file_into_the_preview():
    visitor = previewing(MATRIX).upload(("seen.csv", b"variable,state\n3,1\n"))
    assert visitor.read_as(format="qubo").opened.model.evidence == {2: 1}


def test_cells_stay_text():
    visitor = previewing(GENES.replace("down", "<img src=x>").replace("kind", "<s>"), "<u>.csv")
    assert not {"img", "s", "u"} & {tag for tag, _ in visitor.sheet.elements}


@pytest.mark.parametrize("text", [GENES, TERMS, MATRIX])
def test_whatever_is_changed_open_gives_the_problem_that_is_stated(text):
    chance, visitor = random.Random(text), previewing(text)
    for _ in range(60):
        elements, menus, name = visitor.sheet.elements, {}, None
        for tag, each in elements:
            name = each["name"] if tag == "select" else name
            if tag == "option":
                menus.setdefault(name, []).extend([each["value"]] * (1 + 12 * ("selected" in each)))
        boxes = [each["data-action"] for tag, each in elements if tag == "input" and "data-action" in each]
        fields = {name: chance.choice(values) for name, values in menus.items()}
        visitor.act(chance.choice(["preview meaning", "preview roles", *boxes[:1]]), **fields)
        if can_open(visitor):
            stated = visitor.sheet.text
            assert visitor.act("preview open").opened.model.objective.problem in stated
            visitor.act("preview again")
