"""The controls of the analysis pages, on bundled data."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect


def test_correct_a_cell_see_the_refit_and_undo(visit):
    tab = visit("observation?data=Auto&row=1&column=weight")
    finding = tab.main.locator("h5")
    original = finding.inner_text()
    tab.main.get_by_label("Corrected value").fill("29300")
    tab.main.get_by_role("button", name="Refit").click()
    expect(tab.main).to_contain_text("29,300 is far outside “weight”")
    tab.main.get_by_role("button", name="Use it").click()
    expect(tab.main).to_contain_text("“weight” of AMC Concord: 2930 → 29,300")
    expect(finding).not_to_contain_text("29,300")  # A typed value is trusted.
    expect(tab.chart("Change in the slopes")).to_be_visible()
    tab.settle().main.get_by_text("This row in the original fits").click()
    expect(tab.table("This row in the original fits")).to_contain_text("Cell mixture")

    tab.settle().main.get_by_role("button", name="Mark missing").click()
    expect(tab.main).to_contain_text("2930 → missing")
    expect(tab.main).to_contain_text("Some methods left this row out")
    tab.settle().main.get_by_role("button", name="Undo").click()
    expect(tab.main).to_contain_text("2930 → 29,300")
    tab.settle().sidebar.get_by_role("button", name="Undo all").click()
    expect(finding).to_have_text(original)
    expect(tab.page).not_to_have_url(re.compile("fix="))

    tab.settle().main.get_by_label("Corrected value").fill("heavy")
    tab.page.keyboard.press("Enter")
    expect(tab.main.get_by_role("alert")).to_contain_text("“heavy” is not a number")


def test_the_first_map_leads_to_the_cell_and_on_to_the_next_flagged_row(visit):
    tab = visit("?data=Auto&fix=1:weight:293000")
    expect(tab.main).to_contain_text("Check “weight” of AMC Concord first")
    tab.click_point("Cell map", 1, "weight")
    expect(tab.page).to_have_url(re.compile(r"/observation\?.*row=1&column=weight"))
    tab.settle().main.get_by_role("button", name="Next flagged").click()
    expect(tab.main).to_contain_text(re.compile(r"Number \d+ of \d+ rows with a flag or a finding"))
    expect(tab.main.locator("h5")).not_to_contain_text("AMC Concord")


def test_a_table_explains_its_headings_and_sorts_by_them(visit):
    tab = visit("cell_map?data=Boston")
    table = tab.table("Flags per method")
    heading = table.get_by_role("button", name="Flagged cells")
    heading.hover()
    expect(table.locator("+ .drawing-tip")).to_contain_text("below the threshold")

    def counts():
        return [int(n.replace(",", "")) for n in table.locator("td:nth-child(3)").all_inner_texts()]

    first = counts()
    for expected in (sorted(first), sorted(first, reverse=True), first):
        heading.click()
        assert counts() == expected


def test_the_map_pages_filters_and_shows_order_stability(visit):
    tab = visit("cell_map?data=Boston&map_sort=File+order&map_page=2")
    expect(tab.main).to_contain_text("Rows 21–40 of 506")
    tab.main.get_by_role("textbox", name="Search").fill("back bay")
    tab.page.keyboard.press("Enter")
    # Observations 365 to 370, as in Section 5 of the paper.
    expect(tab.chart("Cell map").locator(".labels button")).to_have_text(
        [f"Boston Back Bay ({row})" for row in range(365, 371)]
    )
    tab.settle().main.get_by_role("radio", name="Order stability").click()
    expect(tab.main.locator("h5")).to_contain_text("Over 20 column orders")
    expect(tab.settle().point_at("Cell map", 366, "age")).to_contain_text("of the orders")


def test_intervals_say_which_kind_they_are(visit):
    tab = visit("coefficients?data=Auto&predictors=mpg,weight")
    expect(tab.main).to_contain_text("classical for LS; none without the bootstrap for S")
    tab.main.get_by_text("Bootstrap intervals").click()
    expect(tab.main).to_contain_text(
        "bootstrap for S and Shooting S; robust for MM and Cell mixture"
    )
    expect(tab.chart("Coefficients").locator(".yerror")).to_have_count(10)


def test_a_long_table_scrolls_to_its_last_line(visit):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 30))).add_prefix("x")
    tab = visit("data").upload("wide.csv", wide.to_csv(index=False))
    table = tab.table("The columns of the table")
    table.locator(".scrolls").focus()
    table.page.keyboard.press("PageDown")
    expect(table.locator("tbody tr")).to_have_count(30)
    expect(table.locator("tbody tr").last).to_contain_text("x29")
