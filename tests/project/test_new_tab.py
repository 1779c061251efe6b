"""A tab is one `Tab` and one entry."""

import re

from explorer.views.markup import button, joined
from explorer.views.run_controls import HISTORY_ACTIONS
from explorer.views.tab import Tab
from explorer.views.tabs import TABS
from tests.explorer.visitor import Visitor
from tests.project.test_layers import ROOT


def frame(opened, options):
    return {"sentence": joined(f"Iteration {opened.history.current.step.iteration}."), "panel": button("On", "step")}


def test_a_new_tab_is_listed_drawn_acted_on_and_linked(monkeypatch):
    monkeypatch.setitem(TABS, "toy", Tab(name="toy", title="Toy", frame=frame, actions=HISTORY_ACTIONS))
    visitor = Visitor(sample="spin-glass")
    assert "tab toy" in visitor.stage["tabs"]
    assert visitor.act("tab toy", "step").text("sentence") == "Iteration 1."
    assert Visitor(**visitor.link).text("sentence") == "Iteration 1."


def test_neither_the_page_nor_the_stage_names_a_tab():
    static = ROOT / "explorer" / "views" / "static"
    files = [
        *(file for folder in ("workbench", "hosts") for file in (ROOT / "explorer" / folder).rglob("*.py")),
        static / "stage.js",
        *static.glob("*.css"),
    ]
    naming = re.compile("|".join(f'"{name}"' for name in TABS))
    assert [file.name for file in files if naming.search(file.read_text(encoding="utf-8"))] == []
