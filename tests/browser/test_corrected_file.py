"""The corrected workbook, and the question before a formula is replaced."""

from playwright.sync_api import expect

from tests.export.corrected.books import values
from tests.export.corrected.cases import FILES


def downloaded(tab, place, label):
    with tab.page.expect_download() as started:
        place.get_by_role("button", name=label).click()
    assert started.value.suggested_filename == "corrected.xlsx"
    return values(started.value.path().read_bytes(), results=False)


def test_a_formula_is_replaced_only_after_a_question(visit, tmp_path):
    decisions = tmp_path / "decisions.csv"
    decisions.write_text(
        "row,column,action,value\n13,Salary,correct,61987\n14,Cost,correct,70000\n"
    )
    tab = visit("data")
    tab.main.locator("input[type=file]").set_input_files(FILES / "payroll.xlsx")
    expect(tab.main.locator("h5").first).to_contain_text("payroll.xlsx")
    tab.settle().go_to("Review").main.get_by_role("button", name="Hand over").click()
    tab.page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(decisions)
    expect(tab.main).to_contain_text("Applied 2 decisions")
    kept = downloaded(tab.settle(), tab.main, "Corrected file")
    assert (kept["Payroll", "F13"], kept["Payroll", "H14"]) == (61987, "=SUM(F14:G14)")
    question = tab.page.get_by_role("dialog")
    expect(question).to_contain_text("“Cost” in row 14")
    replaced = downloaded(tab.settle(), question, "Download with formulas replaced")
    assert replaced == kept | {("Payroll", "H14"): 70_000}
    expect(question).to_contain_text("are replaced")


def test_the_second_table_of_a_sheet_is_chosen_on_the_data_page(visit):
    tab = visit("data")
    tab.main.locator("input[type=file]").set_input_files(FILES / "side_by_side.xlsx")
    expect(tab.main).to_contain_text("side_by_side.xlsx has 30 rows and 3 columns")
    tab.settle().main.get_by_role("combobox", name="Table").click()
    tab.page.get_by_role("option", name="E3:G26").click()
    expect(tab.main).to_contain_text("side_by_side.xlsx has 22 rows and 3 columns")
