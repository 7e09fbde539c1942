"""The first screen, and every page on a phone and a projector. The lab has tests of its own."""

import re

import pytest
from playwright.sync_api import expect

import shooting
from tests.browser.driver import collisions

PROJECTOR, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 844}
# Per page, the choices that bring up its other views.
VIEWS = {
    "Overview": [],
    "Review": ["List"],
    "Cell map": ["ω", "Order stability"],
    "Coefficients": ["Raw", "Residuals"],
    "Observation": ["Contributions", "Simple regression"],
    "Data": [],
    "Simulation": ["Your own study"],
}


def test_the_first_screen_explains_itself_and_asks_no_other_host(visit, server):
    tab, asked = visit(), []
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.open()
    chart = tab.chart("Cell map")
    for part in [
        tab.main.get_by_text("single values that do not fit the rest of their row"),
        tab.main.get_by_role("link", name="Use your own data"),
        tab.main.get_by_role("link", name="Learn in the lab"),
        chart.locator('[data-panel="Shooting S (w)"]'),
        chart.get_by_text("w is a cell's weight"),
        chart.get_by_text("row flagged by MM"),
        chart.locator(".first button").first,
    ]:
        expect(part).to_be_in_viewport(ratio=1)

    tab.page.get_by_test_id("stMainMenu").click()
    tab.page.get_by_text("About", exact=True).click()
    about = tab.page.get_by_role("dialog")
    expect(about).to_contain_text(f"shooting {shooting.__version__}")
    expect(about).to_contain_text("The shooting S-estimator for robust regression")
    icon = tab.page.locator('link[rel~="icon"]').get_attribute("href")
    assert [
        url for url in [*asked, icon] if not url.startswith((server.url, "data:", "blob:"))
    ] == []


def test_a_cell_to_check_opens_from_beside_the_map(visit):
    tab = visit("?data=Auto&fix=1:weight:293000")
    tab.chart("Cell map").get_by_role("button", name="weight is 293,000").click()
    expect(tab.page).to_have_url(re.compile(r"/observation\?.*row=1&column=weight"))


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_no_page_prints_text_over_text_or_cuts_it_off(visit, theme):
    data = {"light": "Cars93", "dark": "Boston"}[theme]
    tab, found = visit(f"?data={data}", color_scheme=theme), {}
    for page, views in VIEWS.items():
        tab.go_to(page)
        for view in [None, *views]:
            if view:
                tab.main.get_by_role("radio", name=view, exact=True).click()
                tab.settle()
            found[page, view, "projector"] = collisions(tab.main)
            found[page, view, "phone"] = collisions(tab.resize(PHONE).main)
            tab.page.set_viewport_size(PROJECTOR)
    assert {place: texts for place, texts in found.items() if texts} == {}


def test_the_check_finds_what_it_looks_for(browser):
    page = browser.new_page()
    page.set_content(
        """<main style="width: 300px"><p>fine</p>
        <p>under <span style="margin-left: -30px">over</span></p>
        <p style="width: 20px; overflow: hidden">truncated</p>
        <p style="width: 20px; overflow: auto">scrollable</p>
        <p>title</p><div class="modebar-group" style="height: 20px; margin-top: -35px"></div>
        </main>"""
    )
    found = collisions(page.locator("main"))
    page.close()
    assert sorted(found) == ["a toolbar / title", "cut off: truncated", "over / under "]
