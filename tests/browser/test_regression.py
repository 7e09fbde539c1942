"""From a model with an interaction and clusters to the table, the predictions and the pictures."""

import docx
import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect

from shooting.figures import style
from tests.browser.driver import collisions


def downloaded(tab, button, folder):
    with tab.page.expect_download() as started:
        button.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def open_view(tab, name):
    tab.main.get_by_role("radio", name=name, exact=True).click()
    assert collisions(tab.settle().main) == []


def test_a_regression_goes_from_an_upload_to_a_paper(visit, tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"firm": [f"f{i // 3}" for i in range(450)], "x": rng.normal(9, 1, 450)})
    frame["g"] = ["nort", *["south", "north"] * 224, "north"]
    frame["y"] = 2 * frame["x"] + rng.normal(size=450)
    frame.loc[frame["y"].idxmin(), "x"] *= 100
    tab = visit("data?methods=LS&methods=MM").upload("firms.csv", frame.to_csv(index=False))
    tab.choose("Cluster the errors by", "firm")
    tab.choose("Interaction of", "x")
    tab.main.get_by_role("button", name="Add the interaction").click()
    tab.settle().go_to("Coefficients")
    tab.main.get_by_role("button", name="Compare with “north”").click()
    expect(tab.table("Coefficients")).to_contain_text("x:factor(g)[south]")

    open_view(tab, "Do suspects matter?")
    expect(tab.main.locator("h5")).to_contain_text("“x:factor(g)[south]” change")

    open_view(tab, "Table")
    tab.main.get_by_role("radio", name="Intervals").click()
    expect(tab.main).to_contain_text("95% intervals in brackets")
    word = docx.Document(downloaded(tab, tab.main.get_by_role("button", name="Word"), tmp_path))
    assert [cell.text for cell in word.tables[0].rows[-1].cells] == ["Clusters", "150", "150"]
    assert "intervals in brackets, clustered by “firm”" in word.paragraphs[1].text

    open_view(tab, "Predict")
    (new := tmp_path / "new.csv").write_text("x,g\n9,north\n30,north\n")
    tab.main.locator("input[type=file]").set_input_files(new)
    expect(tab.main.locator("h5")).to_contain_text("take care with row 3")
    button = tab.main.get_by_role("button", name="Predictions (CSV)")
    predicted = pd.read_csv(downloaded(tab, button, tmp_path)).set_index(["method", "row"])
    assert 17.5 < predicted.at[("mm", 2), "prediction"] < 18.5


def test_figures_download_as_pictures(visit, tmp_path):
    def colours(button):
        picture = Image.open(downloaded(tab, button, tmp_path)).convert("RGB")
        assert picture.width > 1000
        return {"#{:02x}{:02x}{:02x}".format(*rgb) for _, rgb in picture.getcolors(10**6)}

    tab = visit("?data=Auto")
    for page, method in ("Overview", "shooting-s"), ("Teaching lab", "mm"):
        button = tab.go_to(page).main.get_by_role("button", name="Download as a picture")
        assert style.method_colour(method).lower() in colours(button)
    tab.go_to("Coefficients").chart("Coefficients").hover()
    camera = tab.main.get_by_role("button", name="Download plot as")
    assert style.method_colour("mm").lower() in colours(camera)
