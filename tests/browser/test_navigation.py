"""Arriving, following links, and what survives a page switch."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server


def test_the_app_opens_on_a_fitted_map_and_shows_each_data_set(visit):
    tab = visit()
    for name, label in [("Cars93", "Mercedes"), ("Auto", "Cad."), ("Boston", "Boston")]:
        tab.sidebar.get_by_text(name, exact=True).click()
        chart = tab.chart(f"Cell map of {name}")
        expect(chart).to_contain_text(label)
        expect(chart.locator(".squares").first).to_be_in_viewport(ratio=1)
        expect(tab.main).to_contain_text("Shooting S may blame the wrong cell")


def test_a_deep_link_works_as_the_first_visit_to_a_fresh_server(visit):
    with Server() as fresh:
        tab = visit("observation?data=Auto&row=13&column=headroom&loss=lqq", on=fresh)
        expect(tab.main.locator("h5")).to_contain_text("Cad. Seville")
        expect(tab.main.get_by_text("Corrected value of “headroom”")).to_be_visible()
        expect(tab.sidebar.get_by_role("radio", name="Auto")).to_be_checked()
        expect(tab.page.get_by_role("dialog")).to_have_count(0)
        expect(tab.page).to_have_url(re.compile("loss=lqq"))
        assert "Traceback" not in fresh.log()


def test_choices_survive_page_switches_and_the_url_reproduces_them(visit, server):
    tab = visit("observation?data=Auto&predictors=mpg,log(weight)&row=13&fix=2:mpg:30")
    tab.sidebar.get_by_role("button", name="MM", exact=True).click()
    expect(tab.settle().go_to("Review").sidebar.get_by_text("Methods", exact=True)).to_be_hidden()
    tab.go_to("Cell map")
    tab.main.get_by_role("radio", name="File order").click()
    expect(tab.chart("Cell map").locator(".labels button").first).to_have_text("AMC Concord")
    tab.settle().go_to("Observation")
    expect(tab.main.locator("h5")).to_contain_text("Cad. Seville")
    tab.go_to("Cell map")
    expect(tab.page).to_have_url(re.compile("map_sort"))

    other = visit(tab.page.url.removeprefix(server.url))
    for visitor in (tab, other):
        chart = visitor.chart("Cell map of Auto")
        expect(chart.locator(".labels button").first).to_have_text("AMC Concord")
        expect(chart).to_contain_text("log(weight)")
        expect(chart.locator(".title")).to_have_text(["Shooting S (w)", "S", "Cell mixture"])
        expect(visitor.sidebar).to_contain_text("1 decision")
    expect(other.main.locator("h5")).to_have_text(tab.main.locator("h5").inner_text())


@pytest.mark.parametrize(
    "path", ["cell_map?data=Auto&map_search=seville", "coefficients?data=Auto&coef_view=Residuals"]
)
def test_a_click_opens_that_row_and_back_returns_for_another(visit, path):
    tab = visit(path)
    chart, column = ("Cell map", "trunk") if "map" in path else ("Outlier map", None)
    for _ in range(2):
        expect(tab.point_at(chart, 13, column)).to_contain_text("Cad. Seville")
        tab.click_point(chart, 13, column)
        expect(tab.page).to_have_url(re.compile(r"/observation\?.*row=13"))
        expect(tab.main.locator("h5")).to_contain_text("Cad. Seville")
        expect(tab.main.get_by_text(f"Corrected value of “{column or ''}")).to_be_visible()
        tab.settle().page.go_back()
        expect(tab.chart(chart)).to_be_visible()
        expect(tab.page).to_have_url(re.compile(path.rpartition("&")[2]))
        tab.settle()
