"""The corrected file of a workbook or a binary file, from the command line."""

import json
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from click.testing import CliRunner

from shooting import limits
from shooting.cli import main
from shooting.data.project import read_project
from shooting.export.corrected.statistical import recoding
from tests.export.corrected.books import differences, values
from tests.export.corrected.cases import FILES
from tests.planted import planted_table


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def export(name, line, *more):
    Path("decisions.csv").write_text(f"row,column,action,value\n{line}\n")
    arguments = [str(FILES / name), "--decisions", "decisions.csv", "--export", "corrected", *more]
    result = CliRunner().invoke(main, ["screen", *arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stderr


def cost():
    return values(Path("corrected.xlsx").read_bytes(), results=False)["Payroll", "H13"]


def test_a_formula_is_replaced_only_with_the_flag():
    told = export("payroll.xlsx", "13,Cost,correct,70000")
    assert cost() == "=SUM(F13:G13)"
    assert "“Cost” in row 13" in told and "--replace-formulas" in told
    told = export("payroll.xlsx", "13,Cost,correct,70000", "--force", "--replace-formulas")
    assert cost() == 70_000 and "--replace-formulas" not in told


def test_a_workbook_is_written_beside_a_binary_file_if_it_fits(monkeypatch):
    told = export("labelled.sav", "6,weight,correct,73.1")
    assert "Wrote corrected.sav, corrected.xlsx" in told and "labels in place of" in told
    assert values(Path("corrected.xlsx").read_bytes())["Sheet1", "F7"] == 73.1
    monkeypatch.setattr(limits, "MAX_NEW_WORKBOOK_CELLS", 10)
    told = export("ids_with_gaps.parquet", "6,weight,correct,73.1")
    assert "Wrote corrected.parquet to" in told and "too large" in told
    assert pd.read_parquet("corrected.parquet").at[5, "weight"] == 73.1


def test_long_numbers_go_through_a_fit_and_every_export():
    table = planted_table()
    exact = [Decimal(f"{value:.3f}") + Decimal("1e-18") for value in table["b"]]
    table["b"] = pd.array(exact, pd.ArrowDtype(pa.decimal128(38, 18)))
    table["c"] = pd.array([None, *(10**17 * table["c"][1:]).astype("int64") + 1], "Int64")
    table["id"] = pd.array([None, *range(2**60, 2**60 + len(table) - 1)], "Int64")
    table.to_parquet("long.parquet", index=False)
    Path("decisions.csv").write_text("row,column,action\n3,b,keep\n4,c,missing\n5,,exclude\n")
    line = "fit long.parquet -y y -m ls,cell-mixture --decisions decisions.csv -o out --format json"
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    assert json.loads(result.stdout)["ls"]["params"].keys() >= {"a", "b", "c"}
    expected = pd.read_parquet("long.parquet").drop(4)
    expected.loc[3, "c"] = None
    pd.testing.assert_frame_equal(
        pd.read_parquet("out/corrected.parquet"), expected.reset_index(drop=True)
    )


def test_decisions_stay_in_the_chosen_table_which_the_project_remembers():
    export("side_by_side.xlsx", "17,,exclude,", "--sheet-table", "2", "--export", "project")
    old, new = (
        values(path.read_bytes()) for path in (FILES / "side_by_side.xlsx", Path("corrected.xlsx"))
    )
    assert differences(old, new) == {("Sheet", cell): None for cell in ("E17", "F17", "G17")}
    assert list(saved_project().table.frame) == ["Town", "Homes", "Residents"]


def saved_project():
    return read_project(Path("analysis.shooting").read_bytes())


def test_a_file_that_fails_its_check_costs_neither_the_log_nor_the_project(monkeypatch):
    monkeypatch.setattr(recoding, "_code", lambda value, *_: float(value))
    Path("made.csv").write_text("row,column,action,value\n4,children,correct,3\n")
    more = "--decisions made.csv --export corrected --export decisions --export project"
    result = CliRunner().invoke(main, ["screen", str(FILES / "encoded.dta"), *more.split()])
    assert result.exit_code == 1 and "row 4 of “children”" in result.stderr
    assert not Path("corrected.dta").exists() and Path("decisions.csv").exists()
    assert saved_project().decisions[0].value == "3"


def test_next_month_s_only_sheet_is_taken_and_the_model_carries_over():
    *_, first, second, third = pd.read_excel(FILES / "March.xlsx", engine="openpyxl")
    model = ["-y", f"log({first})", "-x", f"{second},{third}"]
    for arguments in (
        [FILES / "March.xlsx", "--sheet", "March", *model, "-o", "march"],
        [FILES / "April.xlsx", "--against", "march/analysis.shooting"],
    ):
        result = CliRunner().invoke(main, ["screen", *map(str, arguments), "--export", "project"])
        assert result.exit_code == 0, result.stderr
    project = saved_project()
    assert project.table.reading.sheet == "April" and len(project.earlier) == 1
    assert [project.spec.to_text()[part] for part in ("response", "predictors")] == model[1::2]
