"""The whole table: scrolling, editing and opening questions, by mouse and by keyboard."""

from playwright.sync_api import expect

from tests.planted import planted_table


def test_a_long_table_is_scrolled_edited_and_reviewed_by_keyboard(visit):
    tab = visit("data").upload("mine.csv", planted_table(2000).to_csv(index=False))
    keyboard, table = tab.page.keyboard, tab.table("Your table")
    table.get_by_role("grid").focus()
    keyboard.press("Control+End")
    expect(table.get_by_role("rowheader").last).to_have_text("2001")
    assert table.get_by_role("row").count() < 30

    # Faster than the server answers, and with letters that are shortcuts elsewhere.
    keyboard.press("Home")
    keyboard.type("10.5")
    keyboard.press("ArrowUp")
    keyboard.press("Delete")
    keyboard.press("ArrowUp")
    keyboard.type("mak")
    keyboard.press("Escape")
    expect(table.locator(".changed")).to_have_text(["missing", "10.5"])

    tab.settle().go_to("Review").main.get_by_role("radio", name="Table").click()
    tab.main.get_by_text("Suspect rows").click()
    expect(table.get_by_role("rowheader")).to_have_text(["7", "19", "33"])
    tab.settle().table("Your table").locator("[role=gridcell].suspect").first.click()
    expect(tab.table("The cells in question").get_by_role("rowheader")).to_have_text("7")
    expect(tab.settle().main.get_by_role("button", name="Exclude 1 row")).to_be_in_viewport()
    keyboard.press("k")
    expect(table.locator(".kept")).to_have_count(1)
    expect(tab.main.locator("h5")).to_have_text("1 of 3 decided")
