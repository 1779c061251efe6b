"""The three views in a real browser: live, offline and in a notebook."""

from pathlib import Path

from playwright.sync_api import expect

import sample_models
from explorer import Exploration
from solver import check


def pies(tab):
    return len(tab.figure()[0]["pies"]["x"])


def expect_view(scope, name):
    expect(scope.get_by_role("button", name=name, exact=True)).to_have_attribute("aria-pressed", "true")


def test_a_newcomer_watches_the_halves_turn_whole(visit):
    tab = visit()
    expect(tab.slot("statement")).to_contain_text("Give each of 40 magnets a direction")
    expect_view(tab.page, "Search")
    frame = tab.page.locator("[data-figure=graph]").bounding_box()
    tab.press("Relaxation")
    assert tab.page.locator("[data-figure=graph]").bounding_box() == frame
    expect(tab.slot("panel")).to_contain_text("the relaxation disappoints 0.")
    before = pies(tab)
    tab.press("Step")
    assert 0 < pies(tab) < before
    tab.settle(ahead=True)
    expect_view(visit("?" + tab.page.url.partition("?")[2]).page, "Relaxation")
    tab.press("Step")
    expect_view(tab.page, "Answer")
    expect(tab.slot("panel")).to_contain_text("Certificate")
    tab.press("Check")
    expect(tab.slot("readings")).to_contain_text("Optimal: checked")
    assert check(sample_models.build("magnets"), tab.download("Proof of this step").path()).status == "optimal"


def test_the_answer_is_searched_and_downloaded(visit):
    tab = visit("?view=answer")
    tab.fill("Look for", "x39")
    expect(tab.slot("panel").locator(".scrolling tbody tr")).to_have_count(1)
    with tab.page.expect_download() as caught:
        tab.page.get_by_role("link", name="Download CSV").click()
    lines = Path(caught.value.path()).read_text(encoding="utf-8").splitlines()
    assert (lines[0], len(lines), lines[-1][:4]) == ("variable,state", 41, "x39,")
    assert lines[-1][-1] == tab.figure()[0]["variables"]["text"][39]


def test_a_factor_of_three_variables_shows_its_table(visit):
    tab = visit("?sample=triads&view=answer")
    tab.click_point("factors", tab.figure()[0]["factors"]["customdata"][-1])
    expect(tab.slot("panel").locator("table.factor tbody tr")).to_have_count(8)


def test_a_researcher_is_led_to_the_undecided_regions(visit, shared):
    tab = visit()
    tab.upload(shared / "benchmarks" / "didNotconverge4.uai.xz")
    tab.press("Relaxation")
    expect(tab.slot("panel").locator("[data-converged=true]")).to_be_visible(timeout=120_000)
    expect(tab.slot("panel")).to_contain_text("25 of 14,306 variables are undecided")
    sizes = []
    for region in range(2):
        tab.page.get_by_title("Look at this region").nth(region).click()
        tab.settle()
        sizes.append(pies(tab))
    assert sizes == [17, 8]


def test_the_offline_page_has_the_three_views(visit, tmp_path):
    exploration = Exploration(sample_models.build("magnets"))
    exploration.run()
    exploration.write_html(tmp_path / "run.html")
    notes = visit(at=(tmp_path / "run.html").as_uri())
    expect_view(notes.page, "Answer")
    assert notes.reading("gap") == 0
    notes.press("Reset")
    notes.press("Relaxation")
    before = pies(notes)
    notes.press("Step")
    assert 0 < pies(notes) < before
    notes.press("Step")
    expect_view(notes.page, "Answer")
    assert len(notes.figure()[0]["variables"]["x"]) == 40


def test_an_exploration_displays_itself_with_a_legend(browser):
    page = browser.new_page()
    page.set_content(Exploration(sample_models.build("triangle"))._repr_html_())
    cell = page.frame_locator("iframe")
    expect(cell.locator("[data-slot=legend]")).to_contain_text("frustrated cycle")
    cell.get_by_role("button", name="Relaxation").click()
    expect(cell.locator("[data-slot=legend]")).to_contain_text("undecided")
    page.close()
