"""The Excel download, opened by another library than the one that wrote it."""

import io

import openpyxl
import pytest

from shooting.export import workbook
from tests.export.analyses import analyse, render
from tests.planted import ERRORS, planted_table, true_table


def open_book(analysis):
    return openpyxl.load_workbook(io.BytesIO(render("workbook", analysis)))


def coloured(sheet):
    header, *rows = sheet.rows
    return {
        (row[0].value, header[cell.column - 1].value): cell.value
        for row in rows
        for cell in row
        if cell.fill.fill_type
    }


def test_the_planted_errors_are_coloured_and_replaced(planted):
    book = open_book(planted)
    observed = {cell: planted_table().loc[cell] for cell in ERRORS}
    assert coloured(book["Data"]) == pytest.approx(observed)
    truth = {cell: true_table().loc[cell] for cell in [*ERRORS, (50, "a")]}
    assert coloured(book["Cleaned"]) == pytest.approx(truth, abs=1)
    assert any("119 of 120 rows" in note for (note,) in book["Notes"].values)


def test_names_and_labels_appear_as_typed(markup):
    book = open_book(markup)
    header, first, second, *_ = book["Data"].values
    assert {"**mpg** $x$", "<b>weight</b>"} < set(header)
    assert (first[1], second[1]) == ("=1+1", "<i>Pacer</i>")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_a_name_that_looks_like_the_files_own_markup_stays_text(tmp_path):
    planted_table().rename(columns={"a": "<r>a&b</r>"}).to_csv(tmp_path / "t.csv", index=False)
    book = open_book(analyse(tmp_path / "t.csv", "y", None, ["ls"]))
    assert "<r>a&b</r>" in next(book["Data"].values)


def test_a_sheet_that_is_too_large_keeps_its_flagged_rows_and_says_so(planted, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS", 70)
    book = open_book(planted)
    assert set(coloured(book["Data"])) == set(ERRORS)
    assert any("Data holds only 10 of 120 rows" in note for (note,) in book["Notes"].values)
