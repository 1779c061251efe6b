"""The links of the Export menu, in a page that keeps being run."""

from pathlib import Path

from playwright.sync_api import expect

# Two variables whose one table forbids everything.
INFEASIBLE = "MARKOV 2 2 2 1 2 0 1 4 0 0 0 0"
CLICK_TWICE = "link => (link.click(), link.click(), [link.dataset.download, frustratedCycles.downloads.files.size])"


def test_a_link_gives_the_run_as_it_is_after_later_runs_of_the_page(visit):
    tab = visit("?sample=spin-glass")
    before = Path(tab.download("Trace of this run").path()).read_text()
    tab.page.keyboard.press("Escape")
    tab.press("Step")
    tab.press("Step")
    after = Path(tab.download("Trace of this run").path()).read_text()
    assert len(after.splitlines()) == len(before.splitlines()) + 2


def test_a_file_is_marked_while_it_is_made_and_asked_for_once(visit):
    tab = visit("?sample=triangle")
    link = tab.export_link("Trace of this run")
    with tab.page.expect_download():
        assert link.evaluate(CLICK_TWICE) == ["preparing", 1]
    expect(link).not_to_have_attribute("data-download", "preparing")


def test_files_are_named_after_the_model_and_an_absent_assignment_is_not_offered(visit, tmp_path):
    (tmp_path / "Größe 模型.uai").write_text(INFEASIBLE)
    tab = visit("?sample=triangle")
    tab.upload(tmp_path / "Größe 模型.uai")
    assert tab.export_link("Best assignment").evaluate(CLICK_TWICE) == [None, 0]
    exported = tab.download("Model (UAI)")
    assert exported.suggested_filename == "größe-模型.UAI.LG"
    assert Path(exported.path()).read_text().startswith("MARKOV")
