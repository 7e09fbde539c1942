"""Formats other than delimited text come back as a workbook."""

import io

import pandas as pd
from python_calamine import CalamineWorkbook

from shooting.data.decisions import Decision, decided
from shooting.export.corrected.file import corrected_file, corrected_name
from tests.data.samples import assert_holds, read, workbook


def test_a_sheet_keeps_its_title_its_bounds_and_its_codes():
    rows = [["Wells", "", ""], ["", "", ""], ["well", "depth", "lead"], ["A", 120, "<0.4"]]
    rows += [["B", -999, 1.7], ["C", 9.5, 2.1], ["D", 11, 3], ["E", 10, 2.5]]
    table = read(workbook(May=rows), missing=("-999",))
    made = [Decision(4, "depth", "correct", 12.0), Decision(6, None, "exclude")]
    made.append(Decision(8, "lead", "missing"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(corrected_file(table, made)))
    expected = [*rows[:3], ["A", 12, "<0.4"], rows[4], rows[6], ["E", 10, ""]]
    assert book.get_sheet_by_name("May").to_python() == expected
    assert corrected_name(table) == "corrected.xlsx"


def test_typed_columns_keep_their_types_and_text_stays_text():
    days = pd.to_datetime(["2024-01-31", "2024-02-01", "2024-03-05"])
    columns = {
        "name": ["=1+1", "b", "c"],
        "day": days,
        "ok": [True, False, True],
        "x": [1.5, 20, 3],
    }
    table, made = read(pd.DataFrame(columns).to_parquet()), [Decision(2, "x", "correct", 2.0)]
    expected = decided(table, made).frame.reset_index(drop=True)
    again = read(corrected_file(table, made))
    assert_holds(again, expected)
    assert_holds(read(corrected_file(again, [])), expected)
