"""The page's uses, followed as a person would."""

import csv
import math
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import sample_models
from solver import load
from solver.model.uai_text import write_uai
from tests import oracles


@pytest.fixture
def glass(tmp_path):
    path = tmp_path / "glass.UAI.LG"
    path.write_text(write_uai(sample_models.build("spin-glass", size=4, seed=4)))
    return path


def expect_status(tab, text):
    expect(tab.slot("readings").get_by_role("status")).to_have_text(text)


def test_upload_drag_c_and_step_to_the_certificate(visit, glass):
    tab = visit()
    assert tab.figure()[0]["cycle"]["x"]
    assert len(tab.drawn()) > 60
    evidence = glass.with_name("seen.evid")
    evidence.write_text("1 5 1")
    tab.upload(glass, evidence)
    tab.page.get_by_role("button", name="Zoom in").click()
    bound, zoom = tab.reading("bound"), tab.figure()[1]["xaxis"]["range"]

    pictures, kept = [], []
    for share in tab.drag_c([0, 0.15, 1]):
        expect(tab.page.locator("[data-part=c]")).to_have_text({0: "1", 0.15: "2", 1: "128"}[share])
        pictures.append(tuple(tab.drawn()))
        kept.append(int(tab.slot("caption").locator("strong").inner_text().split()[0]))
    assert len(set(pictures)) == 3
    assert kept == sorted(set(kept))
    assert tab.figure()[1]["xaxis"]["range"] == pytest.approx(zoom)
    assert tab.reading("bound") == bound

    ticked = tab.slot("panel").get_by_role("checkbox", checked=True).count()
    tab.press("Step")
    expect(tab.slot("sentence")).to_contain_text(f"Iteration 1 added {ticked} cycle")
    tab.step_to_the_end()
    expect_status(tab, "Optimal: certified")
    model = load(glass, evidence)
    assert tab.reading("best") == pytest.approx(oracles.optimum(model), abs=1e-4)
    states = Path(tab.download("Best assignment").path()).read_text().split()[2:]
    assert model.value(list(map(int, states))) == pytest.approx(oracles.optimum(model))
    exported = tab.download("Model (UAI)")
    assert (exported.suggested_filename, Path(exported.path()).read_text()) == (glass.name, glass.read_text())


def test_a_protein_is_stepped_to_its_certificate(visit, shared, optima):
    tab = visit()
    tab.upload(shared / "benchmarks" / "pdb1dqg.uai.xz")
    expect(tab.slot("heading")).to_contain_text("edges are hidden")
    assert tab.figure()[0]["cycle"]["x"]
    captions = set()
    for share in tab.drag_c([0, 1]):
        expect(tab.page.locator("[data-part=c]")).to_have_text(str(2 ** (7 * share)))
        captions.add(tab.slot("caption").inner_text())
    assert len(captions) == 2
    tab.step_to_the_end()
    expect_status(tab, "Optimal: certified")
    optimum = next(best for name, best in optima.items() if "1dqg" in name)
    assert math.log(tab.reading("best")) == pytest.approx(optimum, abs=1e-3)


def test_the_teacher(visit, tmp_path):
    tab = visit()
    tab.open_tab("Lessons")
    tab.select("Lesson", tab.page.locator("option", has_text="The triangle, and a bonus").inner_text())
    tab.press("Take the solver's step on λ")
    expect(tab.slot("lesson")).to_contain_text("chose λ = 1, and its bound is 2")

    tab.press("Start again")
    tab.press("flip one edge in Edit")
    for variable in (0, 1):
        before = tab.figure()[0]["variables"]["text"]
        tab.click_point("variables", f"select {variable}")
        assert tab.figure()[0]["variables"]["text"][variable] != before[variable]
        assert tab.figure()[0]["disappointed"]["x"]
    tab.click_point("edges", "select 1 2")
    tab.press("Flip")
    expect(tab.slot("sentence")).to_contain_text("no frustrated cycle")
    tab.press("Undo")
    assert tab.reading("gap") == 1

    tab.choose("Model", "Spin glass")
    tab.open_tab("Inside a step")
    tab.press("Next ▸")
    expect(tab.page.locator("li[aria-current]")).to_contain_text("weigh each edge")
    tab.press("close its cycle at the common ancestor")
    expect(tab.slot("panel")).to_contain_text("d(C,F,π) = min(")
    assert sum(len(tab.figure()[0][f"signs, {sign}, glyph"]["x"]) for sign in ("plus", "minus")) == 36
    for _ in range(3):
        tab.key(".")
    expect(tab.slot("lead")).to_contain_text("After iteration 1: phase 1")
    tab.open_tab("Explore")
    tab.page.get_by_role("button", name="Play").click()
    expect_status(tab, "Optimal: certified")
    tab.settle(ahead=True)

    pupil = visit("?" + tab.page.url.partition("?")[2])
    assert pupil.slot("sentence").inner_text() == tab.slot("sentence").inner_text()

    for kind, mark in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        tab.press("Save figure: graph")
        with tab.page.expect_download() as caught:
            tab.page.get_by_role("button", name=f"{kind} of the graph").click()
        assert Path(caught.value.path()).read_bytes().startswith(mark)

    tab.download("offline page").save_as(tmp_path / "notes.html")
    notes = visit(at=(tmp_path / "notes.html").as_uri())
    assert notes.slot("sentence").inner_text() == tab.slot("sentence").inner_text()
    notes.press("Reset")
    assert len({tuple(notes.drawn()) for _ in notes.drag_c([0, 1])}) == 2
    notes.press("Step")
    notes.press("Reset")
    notes.key("r")
    assert notes.slot("sentence").inner_text() == tab.slot("sentence").inner_text()


def test_the_researcher(visit, tmp_path):
    path = tmp_path / "<b>mine.csv"
    edges = sample_models.build("complete-cut").factors()
    path.write_text("".join(f"<i>n{a},<i>n{b},{-table[0, 1]:g}\n" for (a, b), table in edges))
    tab = visit()
    tab.upload(path)
    expect(tab.page.get_by_role("combobox", name="Model")).to_have_value(path.name)
    tab.page.get_by_text("Score a cycle of your own").click()
    tab.fill("Its variables, in order", "<i>n0 <i>n1 <i>n2 <i>n4")
    expect(tab.slot("panel").locator("tr.lit")).to_contain_text("<i>n0 – <i>n1 – <i>n2 – <i>n4")
    expect(tab.page.locator("[data-figure=graph] text", has_text="<i>n3")).to_be_visible()
    tab.step_to_the_end()
    expect_status(tab, "Stalled")
    expect(tab.slot("panel")).to_contain_text("Why it has stalled")

    tab.open_tab("Find the gap")
    tab.slot("panel").locator("table.numbers button").first.click()
    expect(tab.slot("panel").locator("section.card").first).to_contain_text(re.compile("Edge|Cluster"))
    tab.fill("Find a variable", "<i>n3")
    tab.slot("panel").get_by_role("button", name="<i>n1", exact=True).first.click()
    expect(tab.slot("panel")).to_contain_text("Original table")
    tab.press("Close")
    tab.press("Continue with auto")
    tab.step_to_the_end()
    expect(tab.page.get_by_role("combobox", name="Method")).to_have_value("auto")
    best = tab.reading("best")
    assert best == pytest.approx(load(path).objective.of(oracles.optimum(load(path))))

    tab.open_tab("Explore")
    tab.press("Reset")
    tab.choose("Method", "triplet")
    tab.press("Step")
    assert "other branch" in tab.figure("plot")[0]

    warnings = []
    tab.page.once("dialog", lambda dialog: (warnings.append(dialog.type), dialog.dismiss()))
    tab.page.evaluate("location.reload()")
    tab.download("Save the exploration").save_as(tmp_path / "work.exploration")
    assert warnings == ["beforeunload"]
    tab.page.wait_for_function("!frustratedCycles.unsaved", timeout=10_000)

    later = visit()
    later.upload(tmp_path / "work.exploration")
    assert later.drawn() == tab.drawn()
    later.press("1. cycle, c = 4 → auto")
    expect_status(later, "Optimal: unchecked")
    later.open_tab("Edit")
    later.page.get_by_role("button", name="<i>n2 = ").click()
    expect(later.page.get_by_label("Name of the variable")).to_have_value("<i>n2")


def test_the_comparer(visit):
    tab = visit()
    tab.open_tab("Compare")
    tab.press("Add a run")
    tab.select("c of run B", "c = 1")
    tab.press("Step")
    assert [len(trace["x"]) for trace in tab.figure("race")[0].values()] == [2] * 4
    tab.press("Run to the end")
    rows = [row.split("\t")[:2] for row in tab.slot("summary").locator("tbody tr").all_inner_texts()]
    names = ["A triplet", "B cycle, c = 1", "C triplet+cycle, c = 4", "D auto"]
    assert rows == [[name, "Stalled" if name == names[0] else "Optimal"] for name in names]
    assert [tab.figure(name)[1]["shapes"][-1]["name"] for name in ("map1", "map3")] == ["clusters", "inequalities"]
    tab.select("Plot", "Gap (log scale)")
    tab.select("against", "Seconds")
    assert tab.figure("race")[1]["yaxis"]["type"] == "log"
    trace = Path(tab.download("Trace of the comparison").path()).read_text()
    assert {row["run"] for row in csv.DictReader(trace.splitlines())} == set("ABCD")


def test_an_unclear_upload_leaves_the_exploration_and_the_preview_settles_it(visit, tmp_path):
    path = tmp_path / "logs.uai"
    path.write_text("MARKOV 2 2 2 1 2 0 1 4 -1 -2 -3 -0.5")
    tab = visit("?sample=spin-glass&step=2")
    before = tab.figure()[0]["cycle"], tab.slot("sentence").inner_text()
    tab.upload(path)
    expect(tab.page.get_by_role("heading", name="logs.uai")).to_be_visible()
    tab.page.keyboard.press("s")  # no step is taken behind the preview
    tab.key("Escape")
    assert (tab.figure()[0]["cycle"], tab.slot("sentence").inner_text()) == before

    tab.page.get_by_role("button", name="Settings").click()
    tab.after_redraw(tab.page.get_by_text("ADLP (").click)
    tab.after_redraw(lambda: tab.fill("Use λ instead of triplets", "2"))
    expect(tab.page).to_have_url(re.compile("lambda=2&step=0&start=adlp"))
    tab.page.get_by_role("button", name="Settings").click()
    tab.upload(path)
    tab.after_redraw(lambda: tab.page.get_by_label("Format").select_option("uai-log"))
    tab.press("Open the model")
    assert tab.reading("best") == -0.5


def test_one_tick_in_the_preview_gives_a_gene_network_its_signs(visit, tmp_path):
    path = tmp_path / "genes.csv"
    path.write_text("from,to,kind\na,b,up\nb,c,up\nc,a,down\n")
    tab = visit("")
    tab.upload(path)
    expect(tab.page.get_by_role("button", name="Open the model")).to_be_disabled()
    tab.after_redraw(tab.page.get_by_role("checkbox", name="down").click)
    tab.press("Open the model")
    tab.press("Run")
    assert (tab.reading("bound"), tab.reading("best")) == (1, 1)


def test_the_method_and_the_model_can_be_changed_while_it_plays(visit):
    tab = visit("?sample=spin-glass&size=20")
    tab.page.get_by_role("button", name="Play").click()
    expect(tab.page.locator("[data-part=iteration]")).not_to_have_text("Iteration 0")
    tab.pick("Method", "auto")
    expect(tab.slot("sentence")).to_contain_text("cycle inequalities")
    tab.pick("Model", "Long ring")
    expect(tab.page).to_have_url(re.compile("sample=ring.*method=auto.*step=0"))
    expect(tab.page.get_by_role("button", name="Play")).to_be_enabled()


def test_the_keyboard_is_enough(visit):
    tab = visit("?sample=spin-glass")
    iteration = tab.page.locator("[data-part=iteration]")
    for key, shown in (("ArrowRight", "1"), ("s", "2"), ("ArrowLeft", "1 of 2"), ("Home", "0 of 2")):
        tab.key(key)
        expect(iteration).to_have_text(f"Iteration {shown}")
    reached = []
    while "Add cycle 4" not in reached:
        tab.page.keyboard.press("Tab")
        reached.append(
            tab.page.evaluate("(e = document.activeElement, e.id == 'c-range' ? 'c' : e.ariaLabel ?? e.innerText)")
        )
        assert len(reached) < 60
    controls = {"Model", "Method", "Lessons", "Play", "Step", "Iteration", "Zoom in", "Save figure: graph", "c"}
    assert controls <= set(reached)
    tab.key("Space")
    expect(tab.slot("sentence")).to_contain_text("the lit cycle and 3 more")
    tab.page.get_by_label("c", exact=True).focus()
    tab.key("End")
    expect(tab.page.locator("[data-part=c]")).to_have_text("128")
