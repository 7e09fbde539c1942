"""An uploaded table on the analysis pages."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.planted import SLOPES, labels_of, planted_table, true_table

NAMES = {"a": "**a** $x$", "b": "<b>b</b> :smile:", "c": "#000001 -> [c](d)"}
LABEL = "<i>seven</i> www.example.org `x`"


def test_an_upload_gives_its_coefficients_and_stays_private(visit, server):
    tab = visit("data").upload("mine.csv", true_table(2000).to_csv(index=False))
    tab.go_to("Coefficients").main.get_by_role("radio", name="Raw").click()
    expect(tab.chart("Coefficients").locator(".annotation")).to_have_text(list(SLOPES))
    dots = (
        tab.settle()
        .chart("Coefficients")
        .evaluate(
            "chart => chart.querySelector('.js-plotly-plot')._fullData.map(trace => trace.y[0])"
        )
    )
    np.testing.assert_allclose(dots, np.repeat(list(SLOPES.values()), 5), atol=0.06)

    other = visit(tab.page.url.removeprefix(server.url))
    expect(other.main).to_contain_text("No table of yours is loaded")


def test_names_with_markup_appear_as_typed_on_every_page(visit):
    table = planted_table().assign(c=true_table(120)["c"])  # So that the error in b is the surest
    table.insert(0, "name", labels_of(table).mask(table.index == 7, LABEL))
    tab = visit("data").upload("markup.csv", table.rename(columns=NAMES).to_csv(index=False))

    def finding(part):
        # Word joiners, which are invisible, keep Streamlit from making emoji and links.
        return part.inner_text().replace("\u2060", "")

    tab.go_to("Overview")
    first = tab.main.get_by_text("The whole table of")
    assert f"“{NAMES['b']}” of {LABEL} first" in finding(first)
    expect(first.locator("a, em, code, .katex")).to_have_count(0)
    expect(tab.chart("Cell map").locator(".slopes tbody th")).to_have_text(list(NAMES.values()))
    expect(tab.chart("Cell map").locator(".columns > *")).to_contain_text(list(NAMES.values()))

    tab.go_to("Cell map")
    expect(tab.point_at("Cell map", 7, NAMES["b"])).to_contain_text(f"{LABEL}{NAMES['b']}: ")
    tab.click_point("Cell map", 7, NAMES["b"])
    expect(tab.page).to_have_title("Observation")
    tab.settle()
    assert finding(tab.main.locator("h5")).startswith(f"In {LABEL}, “{NAMES['b']}” is")
    expect(tab.chart("The row's cells").locator("button.name")).to_have_text([*NAMES.values(), "y"])
    expect(tab.page).to_have_url(re.compile(r"/observation\?data=Your\+own$"))

    tab.go_to("Coefficients")
    expect(tab.chart("Coefficients").locator(".xtick")).to_contain_text(list(NAMES.values()))
