"""The CSV downloads, read back."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from shooting.estimators.registry import METHODS
from shooting.export import DOWNLOADS
from shooting.export.csv_text import to_csv
from tests.export.analyses import analyse, render
from tests.planted import ERRORS, SLOPES, planted_table, true_table


def read(key, analysis):
    return pd.read_csv(io.BytesIO(render(key, analysis)))


def test_coefficients_keep_every_digit_and_name_their_intervals(planted):
    table = read("coefficients", planted).set_index(["method", "term"])
    for name, fit in planted.fits.items():
        assert table.loc[name, "coefficient"].to_dict() == fit.params.to_dict()
    for term, slope in SLOPES.items():
        assert table.at[("mm", term), "lower_95"] < slope < table.at[("mm", term), "upper_95"]
    kinds = table["interval"].groupby("method").first().dropna().to_dict()
    assert kinds == {"ls": "analytic", "mm": "analytic", "cell-mixture": "posterior"}


def test_flagged_cells_start_with_the_planted_errors(planted):
    first = read("flagged", planted).head(3)
    assert list(zip(first["row"], first["column"], strict=True)) == list(ERRORS)
    assert list(first["label"]) == ["unit 7", "unit 19", "unit 33"]
    assert list(first["observed"].astype(float)) == [planted_table().loc[c] for c in ERRORS]
    assert list(np.sign(first["deviation"])) == list(np.sign(list(ERRORS.values())))


def test_weights_hold_both_kinds_for_shooting_and_the_response_for_cell_mixture(planted):
    table = read("weights", planted).set_index(["method", "weight", "row"]).sort_index()
    assert set(table.loc["shooting-s"].index.unique("weight")) == {"cell", "robustness"}
    assert (table.loc[("mm", "row", 7), list(SLOPES)] == 0).all()
    assert table.at[("cell-mixture", "cell", 33), "y"] < 0.1
    assert np.isnan(table.at[("cell-mixture", "cell", 50), "a"])


def test_cleaned_data_repair_the_wrong_and_missing_cells_and_nothing_else(planted):
    table, truth = read("cleaned", planted).set_index("row"), true_table()
    assert table["replaced"].dropna().to_dict() == {7: "b", 19: "c", 33: "y", 50: "a"}
    assert set(table["replaced_by"].dropna()) == {"cell-mixture"}
    changes = (table[truth.columns] - truth).abs()
    assert (changes > 1e-12).sum().sum() == 4 and changes.max(axis=None) < 1
    assert list(table["kind"]) == ["p", "q"] * 60


def test_without_a_cellwise_method_nothing_is_cleaned():
    table = read("cleaned", analyse("auto", None, None, ["ls", "mm"]))
    assert len(table) == 74 and table["replaced"].isna().all()


def test_our_columns_give_way_to_the_users(tmp_path):
    table = planted_table().set_axis(["row", "label", "weight", "replaced"], axis="columns")
    table.to_csv(tmp_path / "names.csv", index=False)
    analysis = analyse(tmp_path / "names.csv", "replaced", "row,label,weight", ["shooting-s"])
    cleaned = read("cleaned", analysis)
    assert list(cleaned["row_"]) == list(table.index)
    assert list(cleaned["replaced"]) == list(table["replaced"])
    assert "weight_" in read("weights", analysis)


def test_text_that_would_run_in_a_spreadsheet_is_made_inert():
    table = pd.DataFrame({"=A1": ["=1+1", "@SUM(1)", "-x", " +y", -2.5, "Škoda", None], "n": -1})
    lines = to_csv(table).decode("utf-8-sig").splitlines()
    first_cells = [line.split(",")[0] for line in lines]
    assert first_cells == ["'=A1", "'=1+1", "'@SUM(1)", "'-x", "' +y", "-2.5", "Škoda", ""]
    assert lines[1].endswith(",-1")


@pytest.mark.parametrize("method", METHODS)
def test_every_download_works_for_every_method_alone(method):
    analysis = analyse("auto", "log(price)", "mpg,weight^2,factor(rep78)", [method])
    for download in DOWNLOADS:
        assert len(download.render(analysis)) > 50, download.key


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_formula_appears_whichever_separator_a_spreadsheet_splits_at(separator):
    texts = ["a;=1+1;b", 'a;"=1+1"', "a;; @SUM(1)", "a\t+1+1", "a,b\n=1+1", "=1;-2+3", "a; b"]
    content = to_csv(pd.DataFrame({"row": 1, "x;=2": texts})).decode("utf-8-sig")
    cells = [
        cell for line in csv.reader(io.StringIO(content), delimiter=separator) for cell in line
    ]
    assert [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@"))] == []
    assert pd.read_csv(io.StringIO(content)).iloc[:, 1].str.replace("'", "").tolist() == texts
