"""Each tab keeps its own work, the browser's other work is offered, and forgetting is thorough."""

import re

from playwright.sync_api import expect

from tests.browser.driver import Server
from tests.browser.test_review import spoiled, text_of
from tests.planted import true_table

NOTE_THE_SOCKET = """window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.socket = this; } }"""


def assert_leads_with(tab, text):
    expect(tab.main.locator("h5")).to_contain_text(text)
    return tab.settle()


def keep_one(tab, count):
    tab.main.get_by_role("button", name="Keep").first.click()
    assert_leads_with(tab, f"{count} of ")


def press_in(tab, popover, label):
    tab.page.get_by_role("button", name=popover).click()
    tab.page.get_by_role("button", name=label).click()


def test_forgetting_takes_every_copy_and_other_tables_only_on_request(visit):
    first = visit("data").upload("secret.csv", text_of(true_table(30)))
    copy, closed, other = (first.beside().open("data?data=Your+own") for _ in range(3))
    assert_leads_with(closed, "secret.csv").page.close()
    other.upload("other.csv", text_of(true_table(40)))
    assert_leads_with(copy, "secret.csv")

    press_in(first, "Forget my table", "Forget it")
    assert_leads_with(copy, "Upload a table")
    for tab, text in (first, "Upload a table"), (other, "other.csv"):
        tab.page.reload()
        assert_leads_with(tab, text)
    expect(other.sidebar).not_to_contain_text("Other work")

    first.upload("third.csv", text_of(true_table(50)))
    press_in(first, "Forget my table", "Forget all my tables")
    assert_leads_with(other, "Upload a table")
    next_person = assert_leads_with(first.beside().open("data?data=Your+own"), "Upload a table")
    expect(next_person.sidebar).not_to_contain_text("Other work")


def test_each_tab_keeps_its_work_through_an_outage_and_after_closing(visit):
    with Server(options=["--server.disconnectedSessionTTL=0"]) as forgetful:
        older = visit("data", on=forgetful).upload("older.csv", text_of(true_table(30)))
        working = older.beside()
        working.page.add_init_script(NOTE_THE_SOCKET)
        working.open("data").upload("working.csv", text_of(spoiled())).go_to("Review")
        older.page.reload()
        assert_leads_with(older, "older.csv")

        drawing = working.main.locator("[data-review-drawing]")
        for done in 0, 1:
            before = drawing.get_attribute("data-review-drawing")
            working.page.evaluate("socket.close()")
            expect(drawing).not_to_have_attribute("data-review-drawing", before)
            keep_one(assert_leads_with(working, f"{done} of "), done + 1)

        link = working.page.url.removeprefix(forgetful.url)
        working.page.close()
        older.page.reload()
        assert_leads_with(older, "older.csv")
        again = assert_leads_with(older.beside().open(link), "2 of ")
        press_in(again, "Other work (1)", "older.csv, 0 decisions")
        expect(again.main).not_to_contain_text("2 of ")
        press_in(again.settle(), "Other work (1)", "working.csv, 2 decisions")
        assert_leads_with(again, "2 of ")


def test_work_on_bundled_data_outlasts_the_bare_address_and_a_link(visit):
    tab = visit("review?methods=LS")
    keep_one(tab, 1)
    expect(tab.open("?methods=LS").sidebar).to_contain_text("1 decision in use")

    tab.open("data?methods=LS&seed=4&exclude=5&exclude=6")
    expect(tab.sidebar).to_contain_text("2 decisions in use")
    expect(tab.page).to_have_url(re.compile("seed=4"))
    press_in(tab, "Other work (1)", "Cars93, 1 decision")
    expect(tab.sidebar).to_contain_text("1 decision in use")
    expect(tab.page).to_have_url(re.compile("keep="))
    press_in(tab.settle(), "Other work (1)", "Cars93, 2 decisions")
    expect(tab.sidebar).to_contain_text("2 decisions in use")
