"""Asking the answer, in a browser."""

from playwright.sync_api import expect

from tests.browser.figure_files import saved, words_of


def test_a_variable_is_forced_by_clicks_and_the_figure_is_saved_with_its_marks(visit):
    tab = visit("?sample=magnets")
    tab.press("Run")
    tab.wait_for_plotly()
    tab.click_point("variables", "select 3")
    tab.press("What if?")
    expect(tab.slot("lead")).to_contain_text("is worse by 9")
    expect(tab.slot("panel")).to_contain_text("costs 9")
    tab.wait_for_plotly()
    words = words_of(saved(tab, "graph", "SVG"))
    assert "forced" in words
    assert "changed from the best" in words


def test_the_list_is_stepped_through_by_keyboard_while_presenting(visit):
    tab = visit("?sample=magnets")
    tab.press("Run")
    tab.press("Present")
    tab.page.get_by_role("button", name="Is it the only one?").focus()
    tab.key("Enter")
    expect(tab.slot("lead")).to_contain_text("This is exact")
    tab.page.get_by_role("button", name="Next", exact=True).focus()
    for place in (2, 3):
        tab.key("Enter")
        expect(tab.slot("sentence")).to_contain_text(f"Solution {place} scores 251")
    expect(tab.page.get_by_text("The optimum is unique.")).to_be_in_viewport()
