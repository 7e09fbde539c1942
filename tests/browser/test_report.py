"""The HTML report, opened from a file with the network off."""

from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.export.analyses import analyse, render

MARKUP = Path(__file__).parents[1] / "data" / "files" / "markup_in_names.csv"


@pytest.fixture
def open_report(browser, tmp_path):
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 720})
    page, path = context.new_page(), tmp_path / "report.html"
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def show(analysis):
        path.write_bytes(render("report", analysis))
        page.goto(path.as_uri())
        return page

    yield show
    context.close()
    assert (requests, errors) == ([path.as_uri()], [])


def test_every_figure_is_drawn_and_the_warnings_stand_by_the_map(open_report):
    methods = ["mm", "shooting-s", "shooting-lasso"]
    page = open_report(analyse("cars93", None, None, methods, loss="lqq"))
    expect(page.locator(".chart")).to_have_count(6)
    expect(page.locator(".chart:has(.main-svg .trace)")).to_have_count(6)
    first_map = page.locator("section.map").first
    expect(first_map.locator(".heatmaplayer image").first).to_be_visible()
    expect(first_map.locator(".caution")).to_contain_text("82 of 93 rows")
    expect(first_map.locator(".caution")).to_contain_text("sweep order")
    expect(page.locator("section.map").last).to_contain_text("lasso may blame the wrong cell")
    expect(page.get_by_text("82 of 93 rows:")).to_have_count(1)


def test_users_text_stays_text(open_report):
    analysis = analyse(MARKUP, "price", None, ["mm", "shooting-s"])
    name = "</title></script><i>cars</i>"
    page = open_report(replace(analysis, table=replace(analysis.table, name=name)))
    expect(page.locator("h1")).to_contain_text(name)
    for place in (page.locator("#coefficients"), page.locator("section.map .chart")):
        expect(place).to_contain_text("<b>weight</b>")
        expect(place).to_contain_text("**mpg** $x$")
    expect(page.locator("b, i")).to_have_count(0)
