"""Each export, downloaded in the browser and opened again."""

import runpy

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from shooting.export import DOWNLOADS


def test_every_download_opens_and_holds_the_analysis_on_screen(visit, tmp_path):
    tab = visit("?data=Auto&predictors=mpg,weight,length&fix=1:weight:293000&loss=lqq")
    tab.sidebar.get_by_role("button", name="Download").click()
    offered = tab.page.get_by_test_id("stPopoverBody").get_by_test_id("stDownloadButton")
    expect(offered.filter(visible=True)).to_have_count(5)
    tab.page.get_by_text("More files").click()
    files = {}
    for download in DOWNLOADS:
        with tab.page.expect_download() as started:
            tab.page.get_by_role("button", name=download.label).first.click()
        files[download.key] = tmp_path / started.value.suggested_filename
        started.value.save_as(files[download.key])

    flagged = pd.read_csv(files["flagged"])
    assert 293000 in flagged["observed"].tolist()
    assert pd.read_csv(files["cleaned"])["weight"][0] == pytest.approx(2930, rel=0.2)
    assert {"mpg", "weight", "length"} <= set(pd.read_csv(files["weights"]).columns)

    sheets = openpyxl.load_workbook(files["workbook"])
    cells = [cell for sheet in sheets for line in sheet.iter_rows() for cell in line]
    assert any(cell.value == 293000 and cell.fill.fill_type for cell in cells)

    coefficients = pd.read_csv(files["coefficients"]).set_index(["method", "term"])["coefficient"]
    fits = runpy.run_path(str(files["snippet"]))["fits"]
    assert fits["shooting-s"].options == {"loss": "lqq"}
    for method, fit in fits.items():
        assert coefficients[method].tolist() == pytest.approx(fit.params.tolist())

    tab.page.context.set_offline(True)
    tab.page.goto(files["report"].as_uri())
    expect(tab.page.locator(".heatmaplayer image").first).to_be_visible()
    expect(tab.page.locator("body")).to_contain_text("AMC Concord")
