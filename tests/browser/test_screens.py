"""The first screen, and every page on a phone and a projector. The lab has tests of its own."""

import pytest
from playwright.sync_api import expect

import shooting
from tests.browser.driver import collisions

PROJECTOR, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 844}
DESKTOP = {"width": 1440, "height": 900}
PANELS = ["LS", "S", "MM", "Shooting S (w)"]
# Per page, the choices that bring up its other views.
VIEWS = {
    "Overview": [],
    "Review": ["Table"],
    "Cell map": ["ω", "Order stability"],
    "Coefficients": ["Raw", "Residuals"],
    "Observation": ["Contributions", "Simple regression"],
    "Data": [],
    "Simulation": ["Your own study"],
}


def test_the_first_screen_has_the_methods_side_by_side_and_asks_no_other_host(visit, server):
    tab, asked = visit(viewport=DESKTOP), []
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.open()
    chart = tab.chart("Cell map")
    panels = [chart.locator(f'[data-panel="{name}"]') for name in PANELS]
    slopes, blame = chart.locator(".slopes"), chart.get_by_text("may blame the wrong cell")
    for part in [
        tab.sidebar.get_by_text("single values that do not fit the rest of their row"),
        tab.sidebar.get_by_role("link", name="Use your own data"),
        tab.sidebar.get_by_role("link", name="Learn in the lab"),
        chart.get_by_text("w is a cell's weight"),
        chart.get_by_text("row flagged by MM"),
        *panels,
        slopes,
        blame,
    ]:
        expect(part).to_be_in_viewport(ratio=1)
    shooting_s = panels[-1].bounding_box()
    assert chart.bounding_box()["y"] < DESKTOP["height"] / 5
    assert slopes.bounding_box()["x"] > shooting_s["x"] + shooting_s["width"]
    assert blame.bounding_box()["x"] == shooting_s["x"]

    tab.page.get_by_test_id("stMainMenu").click()
    tab.page.get_by_text("About", exact=True).click()
    about = tab.page.get_by_role("dialog")
    expect(about).to_contain_text(f"shooting {shooting.__version__}")
    expect(about).to_contain_text("The shooting S-estimator for robust regression")
    icon = tab.page.locator('link[rel~="icon"]').get_attribute("href")
    assert [
        url for url in [*asked, icon] if not url.startswith((server.url, "data:", "blob:"))
    ] == []


def test_a_phone_opens_on_the_four_maps_and_a_button_plants_errors(visit):
    tab = visit(viewport=PHONE)
    chart = tab.chart("Cell map")
    for name in PANELS:
        panel = chart.locator(f'[data-panel="{name}"]')
        expect(panel).to_be_in_viewport(ratio=1)
        assert panel.bounding_box()["y"] < PHONE["height"] * 2 / 5

    frames = chart.locator('.squares [data-sign="planted"]')
    tab.main.get_by_role("button", name="Plant errors in 5% of the cells").click()
    expect(frames.first).to_be_in_viewport()
    assert collisions(tab.settle().main) == []
    tab.main.get_by_role("button", name="Remove the errors").click()
    expect(frames).to_have_count(0)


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
