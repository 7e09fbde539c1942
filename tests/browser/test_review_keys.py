"""A key decides the suspect on screen, once, and only when it is meant as a command."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_review import spoiled, text_of

# Both presses in one turn of the page's event loop, so the server cannot answer between them.
KEEP_THEN_NOTE = """() => { for (const key of "kn") document.activeElement.dispatchEvent(
    new KeyboardEvent("keydown", {key, keyCode: key.toUpperCase().charCodeAt(0), bubbles: true}))
}"""


@pytest.fixture
def tab(visit):
    return visit("data").upload("mine.csv", text_of(spoiled())).go_to("Review")


def assert_decided(tab, count):
    expect(tab.main.locator("h5")).to_contain_text(f"{count} of ")
    assert tab.settle().main.locator("h5").inner_text().startswith(f"{count} of ")


def test_a_held_key_a_double_click_and_a_hasty_note_decide_once_each(tab):
    keyboard = tab.page.keyboard
    keyboard.down("x")
    assert_decided(tab, 1)
    for _ in range(3):
        keyboard.down("x")
        tab.settle()
    keyboard.up("x")
    assert_decided(tab, 1)

    keep = tab.main.get_by_role("button", name="Keep").first
    keep.hover()
    for click_count in 1, 2:
        tab.page.mouse.down(click_count=click_count)
        tab.page.mouse.up(click_count=click_count)
        assert_decided(tab, 2)

    tab.page.evaluate(KEEP_THEN_NOTE)
    keyboard.type("max")
    assert_decided(tab, 3)
    keyboard.type(" ask a maker")
    keyboard.press("Enter")
    expect(tab.main.get_by_role("textbox", name="Note")).to_have_value("max ask a maker")
    assert_decided(tab, 3)
    keyboard.press("k")
    assert_decided(tab, 4)


def test_keys_rest_behind_a_popover_outlast_the_table_and_are_announced(tab):
    keyboard = tab.page.keyboard
    tab.main.get_by_role("button", name="Hand over").click()
    expect(tab.page.get_by_test_id("stPopoverBody")).to_be_visible()
    keyboard.press("x")
    assert_decided(tab, 0)
    keyboard.press("Escape")
    expect(tab.page.get_by_test_id("stPopoverBody")).to_be_hidden()

    for view in "Table", "One by one":
        tab.main.get_by_text(view, exact=True).click()
        expect(tab.main.locator(".st-key-review_title")).to_have_count(int(view != "Table"))
        tab.settle()
    keyboard.press("ArrowRight")
    expect(tab.main).to_contain_text("Question 2")
    headline = tab.settle().main.locator("h4").inner_text()
    expect(tab.page.get_by_role("status").filter(has_text=headline)).to_have_count(1)
    assert_decided(tab, 0)
