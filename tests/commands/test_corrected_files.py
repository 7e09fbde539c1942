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
from tests.export.corrected.books import values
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
