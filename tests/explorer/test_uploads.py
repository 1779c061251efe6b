import csv
import dataclasses
import io
import json
import re

import sample_models
from explorer.storage import exports, offline, saving
from solver.model.uai_text import write_uai
from tests.explorer.visitor import Markup, Visitor

TRIANGLE = write_uai(sample_models.build("triangle")).encode()


def test_the_format_can_be_chosen_and_is_then_announced():
    visitor = Visitor().upload(("model.uai", b"MARKOV 1 2 1 1 0 2 -1 -3"))
    assert visitor.read_as(format="uai-log").step.value == -1
    assert "--format uai-log" in visitor.notice
    assert "--format uai-log" in visitor.act("dismiss").text("panel")


def test_evidence_comes_with_a_model_after_it_or_by_a_click():
    evidence = ("any.evid", b"2 0 1 1 1")
    assert Visitor().upload(evidence, ("t.LG", TRIANGLE)).opened.model.evidence == {0: 1, 1: 1}
    visitor = Visitor(sample="triangle").upload(evidence)
    assert visitor.opened.history.current.incumbent.assignment.tolist() == [1, 1, 0]
    visitor.act("select 2").act("observe 2", state="1")
    assert (visitor.step.status, visitor.step.value) == ("optimal", 0)
    assert visitor.act("observe 2", state="").step.value == 2
    assert visitor.upload(("a.uai", TRIANGLE), ("b.uai", TRIANGLE)).refused


def test_a_saved_exploration_is_known_by_its_content():
    saved = saving.save(Visitor(sample="spin-glass", step=3).opened)
    assert Visitor().upload(("renamed.zip", saved)).step.iteration == 3


def test_names_stay_text_everywhere():
    names = ("<img src=x onerror=alert(1)>", "</script><i>$a$", '="x"&<b>', "@<u>", "' onfocus='<s>", "-<q>")
    title = "<marquee>=1+1</title>"
    model = dataclasses.replace(sample_models.build("hexagon"), names=names, notices=(names[0],))
    visitor = Visitor().open(model, title)
    moves = ["select 0", "select 0 1", "tab gap", "select 1", "tab edit", "toggle 2", "tab inside", *["step"] * 12]
    for action in ["dismiss", *moves, "tab explore", "select 0 1 2"]:
        visitor.act(action)
        for tag, attributes in visitor.elements():
            assert tag not in ("img", "script", "u", "s", "q", "marquee")
            assert not any(name.startswith("on") for name in attributes)
        figures = json.dumps([part for part in visitor.frame.values() if isinstance(part, dict)])
        assert set(re.findall(r"<[^>]*>|\$", figures)) <= {"<br>", "<extra>", "</extra>"}
    assert names[1] in visitor.text("panel")
    assert "<img" in visitor.act("find", variable="<img>").notice

    page = Markup(offline.offline_run(visitor.opened))
    assert [tag for tag, _ in page.elements if tag in ("script", "img", "marquee", "i")] == ["script"] * 3
    assert title in page.text
    assert exports.file_stem(title) == "marquee-1-1-title"
    cells = next(csv.reader(io.StringIO(exports.as_csv([], [[*names, -1.5]]).strip())))
    assert [cell[0] for cell in cells] == ["<", "<", "'", "'", "'", "'", "-"]


def test_the_page_says_how_an_upload_was_understood():
    visitor = Visitor().upload(("friends.csv", b"from,to,weight\nAda,Bo,2\nBo,Cy,1\nCy,Ada,-1\n"))
    assert 'data-action="preview again"' in visitor.stage["notice"]
    assert "evidence" not in visitor.text("sentence")
    assert visitor.upload(("friends.evid", b"1 0 1")).text("sentence").startswith("With evidence on 1 variable,")
