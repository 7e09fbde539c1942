"""The Simulation page in a real browser."""

import re

import pandas as pd
from playwright.sync_api import expect


def press(tab, name):
    tab.main.get_by_role("button", name=name).click()


def download(tab):
    with tab.page.expect_download() as started:
        tab.main.get_by_test_id("stDownloadButton").get_by_role("button").click()
    return pd.read_csv(started.value.path())


def test_the_stored_run_is_there_on_arrival_with_the_papers_values_and_its_command(visit):
    tab = visit("simulation")
    expect(tab.chart("n·MSE of each method")).to_contain_text("published")
    expect(tab.main).to_contain_text("table in Öllerer, Alfons and Croux (2016)")
    expect(tab.main.get_by_text("n·MSE: The number of rows times")).to_be_in_viewport()
    expect(tab.main.get_by_role("row").filter(has_text="(18.35)")).to_contain_text("MM")
    expect(tab.main.locator("code").first).to_contain_text("shooting simulate")
    assert {0.43, 438.65, 0.138} <= set(download(tab)["published"])


def test_a_live_study_can_be_stopped_downloaded_and_continued(visit):
    tab = visit("simulation?sim_view=Your+own+study&sim_replicates=10000&sim_methods=LS")
    press(tab, "Run the study")
    expect(tab.chart("n·MSE of each method")).to_be_in_viewport(ratio=0.8)
    press(tab, "Stop")
    status = tab.main.get_by_text(re.compile(r"Stopped after [\d,]+ of 50,000 data sets"))
    expect(status).to_be_visible()
    table = download(tab.settle())
    done = int(re.search(r"after ([\d,]+)", status.inner_text())[1].replace(",", ""))
    assert table["replicates"].sum() == done
    assert (table["method"][0], table["published"][0]) == ("ls", 1.28)

    press(tab, "Continue")
    expect(tab.main.get_by_text(re.compile(f"Running: (?!{done:,} )"))).to_be_visible()
    press(tab, "Stop")
    expect(status).to_be_visible()
    assert download(tab.settle())["replicates"].sum() > done


def test_a_study_of_the_loaded_data_runs_to_its_end(visit):
    settings = "sim_source=Loaded&sim_replicates=3&sim_methods=MM&sim_epsilon=5%25"
    tab = visit(f"simulation?sim_view=Your+own+study&data=Auto&{settings}")
    press(tab, "Run the study")
    expect(tab.main.get_by_text("Finished: 6 of 6 data sets")).to_be_visible()
    expect(tab.chart("AND of each method")).to_be_visible()
    assert download(tab.settle())["published"].tolist() == [0.282, 0.346]
