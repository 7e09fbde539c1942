"""The Data page: uploads, overrides and the model builder."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.data.samples import CLEAN, CLEAN_TEXT, FILES, joined, workbook

FORTY_ROWS = "has 40 rows and 6 columns; the model explains “price” by 4 predictors"


def upload(tab, name, content=None):
    content = (FILES / name).read_bytes() if content is None else content
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    tab.main.locator("input[type=file]").set_input_files(file)
    expect(tab.main.get_by_text(re.compile(f"{re.escape(name)}(:| has)")).first).to_be_visible()
    return tab.settle()


def preview(tab):
    return tab.table("Your table")


def test_a_csv_shows_its_coefficients(visit):
    tab = upload(visit("data"), "clean.csv")
    expect(tab.main).to_contain_text(f"clean.csv {FORTY_ROWS}")
    tab.go_to("Coefficients")
    design = CLEAN.drop(columns=["make", "price"]).assign(intercept=1)
    slope = np.linalg.lstsq(design, CLEAN["price"])[0][2]
    tab.main.get_by_text("Raw", exact=True).click()
    expect(tab.main.locator("table tr", has_text="weight")).to_contain_text(f"{slope:.3f}")


def test_a_semicolon_csv_a_workbook_and_a_broken_file(visit):
    tab = upload(visit("data"), "semicolon_cp1252.csv")
    expect(tab.main).to_contain_text(FORTY_ROWS)
    expect(tab.main).to_contain_text("separator semicolon, decimal comma")
    expect(preview(tab)).to_contain_text("Citroën Visa")
    expect(preview(tab)).to_contain_text("3.58")

    upload(tab, "second_sheet.xlsx")
    expect(tab.main).to_contain_text(f"second_sheet.xlsx {FORTY_ROWS}")

    upload(tab, "broken.xlsx", (FILES / "second_sheet.xlsx").read_bytes()[:3000])
    expect(tab.main.get_by_role("alert")).to_contain_text("damaged or incomplete")
    tab.go_to("Overview")
    expect(tab.main).to_contain_text("second_sheet.xlsx: “price” on 4 predictors, 40 rows")


def test_another_visitor_never_sees_an_upload(visit):
    first = upload(visit("data"), "private.csv", CLEAN_TEXT.replace("mpg", "secret").encode())
    second = visit("data?" + first.page.url.partition("?")[2])
    expect(second.main).to_contain_text("Upload a table or paste its cells")
    upload(second, "private.csv", CLEAN_TEXT.encode())
    expect(preview(second)).to_contain_text("mpg")
    assert "secret" not in second.page.content() + first.page.url
    expect(preview(first)).to_contain_text("secret")


def test_the_sheet_and_an_ambiguous_number_are_the_visitors_choice(visit):
    old = [["x", "y"], *([i * i, 3 * i] for i in range(9))]
    new = [["x", "y"], *([i * i, f"{i + 1},250"] for i in range(7))]
    tab = upload(visit("data"), "two.xlsx", workbook(Old=old, New=new))
    tab.choose("Sheet", "New")
    expect(tab.main).to_contain_text("two.xlsx has 7 rows")
    expect(preview(tab)).to_contain_text("1250")
    tab.main.get_by_text("About 1 (the decimal mark is a comma)").click()
    expect(preview(tab)).to_contain_text("1.25")
    expect(tab.main).not_to_contain_text("ambiguous")


def test_a_typed_separator_mends_a_refused_file(visit):
    tab = upload(visit("data"), "tildes.txt", CLEAN_TEXT.replace(",", "~").encode())
    expect(tab.main.get_by_role("alert")).to_contain_text("set the separator")
    tab.main.get_by_text("Change how the file is read").click()
    for typed, outcome in (("~~", "cannot be the separator"), ("~", FORTY_ROWS)):
        tab.settle().combobox("Separator").fill(typed)
        tab.page.keyboard.press("Enter")
        expect(tab.page.get_by_text(outcome)).to_be_visible()


def test_pasted_cells_and_the_model_builder(visit):
    tab = visit("data")
    tab.main.get_by_role("button", name="Paste cells").click()
    cells = CLEAN.assign(mpg=CLEAN["mpg"].mask(CLEAN.index == 2, 0)).to_csv(sep="\t", index=False)
    tab.page.get_by_label("Cells copied from a spreadsheet").fill(cells)
    tab.page.get_by_role("button", name="Read the cells").click()
    expect(tab.main).to_contain_text(f"Pasted table {FORTY_ROWS}")

    tab.settle().main.get_by_role("button", name="Replace it").click()
    expect(tab.main.get_by_role("alert")).to_contain_text("“mpg” is 0 in row 4")
    tab.choose("Transform", "square")
    tab.main.get_by_role("button", name="Replace it").click()
    expect(tab.main.get_by_role("alert")).to_have_count(0)
    tab.choose("Response", "weight")
    tab.go_to("Overview")
    expect(tab.main).to_contain_text("Pasted table: “weight” on 4 predictors")
    expect(tab.main).to_contain_text("mpg^2")


def test_numbers_dates_and_names_appear_as_written(visit):
    rows = [f"2024-03-{day:02},{day * day}.5,{day}" for day in range(11, 19)]
    text = joined("day,x,y", "2024-03-09,3130,881396.31", "2024-03-10,0.000012345,7", *rows)
    tab = upload(visit("data"), "exact.csv", text.encode())
    for written in ("2024-03-09", "3130", "881396.31", "0.000012345"):
        expect(preview(tab).get_by_role("gridcell", name=written, exact=True)).to_have_count(1)

    upload(tab, "markup_in_names.csv").choose("Response", "**mpg** $x$")
    expect(tab.main).to_contain_text("the model explains “**mpg** $x$”")
    expect(tab.main.locator(".st-key-_model_predictors")).to_contain_text("<b>weight</b>")
