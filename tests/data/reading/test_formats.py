"""Workbooks, Parquet, the files of statistical packages, and archives."""

import bz2
import datetime
import decimal
import gzip
import io
import lzma

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from shooting.data.reading.reader import load_table
from shooting.errors import InputError
from tests.data.samples import CLEAN, CLEAN_TEXT, FILES, assert_holds, read, said, workbook, zipped

ROWS = [list(CLEAN), *CLEAN.to_numpy().tolist()]


def test_a_sheet_is_chosen_by_name_or_position():
    content = workbook(Old=ROWS, New=ROWS[:11])
    assert said(read(content).warnings, "“Old” was read", "“New”")
    for sheet in ["New", "new", 2, "2"]:
        assert_holds(read(content, sheet=sheet), CLEAN[:10])
    with pytest.raises(InputError, match="choose “Old” and “New”"):
        read(content, sheet=0)


def test_a_small_summary_sheet_is_passed_over():
    assert_holds(read(workbook(Empty=[], Summary=ROWS[:4], Data=ROWS)), CLEAN)


def test_stored_numbers_ignore_the_decimal_mark_of_text_cells():
    table = read(workbook(A=[["x", "y"], [1.234, "2,5"], ["3,75", "1.234,5"], [2.125, "4,5"]]))
    assert table.frame.to_numpy().tolist() == [[1.234, 2.5], [3.75, 1234.5], [2.125, 4.5]]
    assert not table.warnings


def test_stored_numbers_are_never_ambiguous_or_codes():
    table = read(workbook(A=[["x", "y"], [1.234, 1e15], [2.125, 3e-9], [7.001, 5]]), decimal=",")
    assert table.frame.to_numpy().tolist() == [[1.234, 1e15], [2.125, 3e-9], [7.001, 5]]
    assert not table.warnings


def test_errors_formulas_dates_and_merged_cells():
    def finish(book, sheet):
        sheet.merge_range("A2:A3", "north")
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
        sheet.write_formula("B4", "=B2*2", None, 5)
        for row in range(1, 4):
            day = datetime.datetime(2024, 1, row)
            sheet.write_datetime(row, 2, day, book.add_format({"num_format": "dd/mm/yyyy"}))

    frame = read(workbook(finish, A=[["group", "x", "day"], ["", 2.5], [], ["south"]])).frame
    assert list(frame["group"]) == ["north", "north", "south"]
    np.testing.assert_array_equal(frame["x"], [2.5, np.nan, 5])
    assert list(frame["day"]) == list(pd.date_range("2024-01-01", periods=3))


def test_csv_lines_pasted_into_the_first_column():
    assert_holds(read(workbook(A=[[line] for line in CLEAN_TEXT.splitlines()])), CLEAN)


def test_parquet_keeps_values_and_a_named_index():
    table = read(CLEAN.set_index("make").to_parquet())
    assert_holds(table, CLEAN[[*CLEAN.columns[1:], "make"]])
    assert table.frame.index[0] == 1


def test_parquet_types():
    columns = {
        "money": [decimal.Decimal("1.25"), None],
        "day": [datetime.date(2024, 1, 31), None],
        "size": pa.array(["small", "large"]).dictionary_encode(),
        "sold": [True, None],
        "tags": [[1], [2, 3]],
    }
    table = read(parquet(columns))
    assert table.frame.loc[1].tolist() == [1.25, pd.Timestamp(2024, 1, 31), "small", True]
    assert list(table.frame["size"].cat.categories) == ["small", "large"]
    assert said(table.notes, "“tags”")


def parquet(columns, **options):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, **options)
    return file.getvalue()


def test_parquet_dates_at_the_end_of_time():
    days = [datetime.datetime(2024, 1, 31), datetime.datetime(9999, 12, 31)]
    content = parquet({"day": days}, use_deprecated_int96_timestamps=True)
    assert list(read(content).frame["day"]) == days
    table = read(parquet({"day": pa.array([0, 20_240_131], pa.date32())}))
    assert list(table.frame["day"]) == [pd.Timestamp(1970, 1, 1), pd.NaT]
    assert said(table.warnings, "row 2 is impossible")


@pytest.mark.parametrize("names", [[None, None], ["group", None], [None, "group"]])
def test_unnamed_levels_of_an_index_are_no_predictors(names):
    index = pd.MultiIndex.from_product([["a", "b"], range(0, 60, 3)], names=names)
    frame = read(CLEAN.set_axis(index).to_parquet()).frame
    assert set(frame) - {"group"} == {*CLEAN, "row name"}


def test_parquet_categories_of_whole_numbers():
    content = pd.DataFrame({"site": pd.Categorical([10, 2, None, 99])}).to_parquet()
    site = read(content, missing="99").frame["site"]
    assert list(site.cat.categories) == [2, 10]
    assert list(site.isna()) == [False, False, True, True]


def test_parquet_in_single_precision_and_with_a_stray_byte():
    city = pa.array([b"K\xf6ln", "Zürich".encode()]).view(pa.string())
    content = parquet({"x": np.float32([0.1, -999.9]), "city": city})
    table = read(content, missing="-999.9")
    np.testing.assert_array_equal(table.frame["x"], [0.1, np.nan])
    assert list(table.frame["city"]) == ["Köln", "Zürich"]


@pytest.mark.parametrize("extension", ["dta", "sav", "sas7bdat", "xpt"])
def test_missing_codes_and_labels_of_statistical_packages(extension):
    table = load_table(FILES / f"haven.{extension}")
    assert table.descriptions["price"] == "Price in dollars"
    expected = CLEAN.assign(mpg=CLEAN["mpg"].mask(CLEAN.index == 2))
    if extension in ("dta", "sav"):
        levels = ["Domestic", "Foreign"]
        expected["origin"] = pd.Categorical(levels[::-1] * 20, levels)
    assert_holds(table, expected)


def test_labelled_values_can_be_read_as_their_codes():
    table = read((FILES / "haven.dta").read_bytes(), as_numbers=["origin"])
    assert list(table.frame["origin"]) == [1, 0] * 20


def test_a_labelled_code_that_is_not_declared_missing_is_reported(tmp_path):
    frame = pd.DataFrame({"age": [30.0, 98, 45], "y": [1.0, 2, 4]})
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_value_labels={"age": {98: "Refused"}})
    assert said(load_table(tmp_path / "a.sav").warnings, "98 is labelled “Refused”")


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_versions(version):
    expected = CLEAN[10:].reset_index(drop=True).drop(columns="make")
    expected["day"] = pd.date_range("2020-01-01", periods=30)
    file = io.BytesIO()
    expected.to_stata(file, version=version, write_index=False, convert_dates={"day": "td"})
    assert_holds(read(file.getvalue()), expected)


def test_spss_portable(tmp_path):
    expected = pd.DataFrame({"X": [1.5, 2.5], "Y": [3.0, 7.0]})
    pyreadstat.write_por(expected, tmp_path / "a.por")
    assert_holds(load_table(tmp_path / "a.por"), expected)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files(pack):
    assert_holds(read(pack(CLEAN_TEXT.encode())), CLEAN)


def test_a_zip_archive_must_hold_one_table():
    clutter = {"__MACOSX/._cars.csv": "x", "README.txt": "About"}
    assert_holds(read(zipped({"cars.csv": CLEAN_TEXT} | clutter)), CLEAN)
    with pytest.raises(InputError, match=r"“a\.csv” and “b\.csv”"):
        read(zipped({"a.csv": CLEAN_TEXT, "b.csv": CLEAN_TEXT}))
