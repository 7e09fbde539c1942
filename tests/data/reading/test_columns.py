"""Numbers as people write them, and the type of a column."""

import numpy as np
import pandas as pd
import pytest

from tests.data.samples import column, read, said

pytestmark = pytest.mark.usefixtures("either_size")

TWENTY = [str(17 * i + 3) for i in range(20)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1 234,5", 1234.5),
        ("1\u202f234\xa0567,5", 1234567.5),
        ("1'234.50", 1234.5),
        ("1’234’567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("−3.5", -3.5),
        ("–3,5", -3.5),
        ("(1,234.50)", -1234.5),
        ("($12.50)", -12.5),
        ("$ (12.50)", -12.5),
        ("-$12.50", -12.5),
        ("$-12.50", -12.5),
        ("12.5-", -12.5),
        ("$   -", 0),
        ("+7", 7),
        ("12,50 €", 12.5),
        ("CHF 1'200.–", 1200),
        ("R$ 5,25", 5.25),
        ("12.5%", 12.5),
        ("12,5 %", 12.5),
        ("1,5E−03", 0.0015),
        ("1.5D+02", 150),
        (".5", 0.5),
        ("5.", 5),
        ("１２．５", 12.5),
        ("'12", 12),
        ("-Inf", -np.inf),
        ("1e-9", 1e-9),
    ],
)
def test_ways_to_write_a_number(text, value):
    x, table = column([text] * 3)
    assert list(x) == [value] * 3
    assert not table.warnings


@pytest.mark.parametrize(
    "typo", ["12O", "1.2.3", "1,23,4", "12 34", "5²", "1½", "<5", "3-4", "--5", "(5", "4k", "0x1F"]
)
def test_a_typo_is_missing_and_named(typo):
    x, table = column([*TWENTY[:5], typo, *TWENTY[5:]])
    assert list(x.index[x.isna()]) == [7]
    assert said(table.warnings, "“x”", f"“{typo}” in row 7")


@pytest.mark.parametrize(
    ("separator", "cells", "guess"),
    [
        ("\t", ["1,234", "2,500", "950"], 1234),
        ("\t", ["1.234", "2.500", "3.125"], 1.234),
        (";", ["1,234", "2,500", "3,125"], 1.234),
        (";", ["1.234", "2.500", "950"], 1234),
        (",", ['"1,234"', '"2,500"', "950"], 1234),
    ],
)
def test_an_ambiguous_number_is_reported_and_can_be_settled(separator, cells, guess):
    x, table = column(cells, separator)
    assert x[2] == guess
    assert said(table.warnings, "ambiguous", "set the decimal mark")
    for decimal in ".,":
        x, table = column(cells, separator, decimal=decimal)
        assert x[2] == (1.234 if decimal in cells[0] else 1234)
        assert not table.warnings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x\ty\n1.234\t2,5\n5.678\t3,25\n", 1234),
        ("x\ty\n1.234\t2.5\n5.678\t3.25\n", 1.234),
        ("x;y\n1,234;2.5\n5,678;3.25\n", 1234),
        ("x,y\n1.234,2\n5.678,3\n", 1.234),
    ],
)
def test_the_rest_of_the_file_settles_a_number(text, value):
    table = read(text)
    assert table.frame["x"][2] == value
    assert not table.warnings


def test_one_typo_does_not_turn_thousands_into_decimals():
    x, table = column([f"{4000 + 37 * i:,}" for i in range(30)] + ["4,09"])
    assert x[2] == 4000
    assert np.isnan(x[32])
    assert said(table.warnings, "“4,09” in row 32")


def test_a_slip_of_the_decimal_mark_is_named():
    decimals = [f"{2 + i / 10:.2f}" for i in range(20)]
    x, table = column([*decimals, "3,5"])
    assert x[22] == 3.5
    assert said(table.warnings, "“3,5” in row 22")
    assert said(column([*decimals, "3,580"])[1].warnings, "“3,580” in row 22")


def test_a_unit_is_dropped_but_another_unit_is_not():
    x, table = column([f"{cell} kg" for cell in TWENTY] + ["1.2 t"])
    assert list(x.dropna()) == [int(cell) for cell in TWENTY]
    assert said(table.warnings, "“1.2 t” in row 22")


@pytest.mark.parametrize("cells", [["$5", "€6", "$7"], ["5%", "0.06", "7%"], ["58K", "950", "61K"]])
def test_mixed_signs_are_reported(cells):
    assert said(column(cells)[1].warnings, "mixes")


@pytest.mark.parametrize(
    "marker", ["", "NA", "n/a", "NULL", "None", ".", "-", "?", "#DIV/0!", ".b"]
)
def test_missing_markers(marker):
    x, table = column(["1.5", marker, "2.5"])
    assert list(x.isna()) == [False, True, False]
    assert not table.warnings


@pytest.mark.parametrize(
    "cells",
    [
        ["None", "Driver", "None"],
        ["EU", "NA", "APAC"],
        ["K", "Na", "Ca"],
        ["02134", "10001", "00501"],
        ["12345678901234567891", "12345678901234567892", "12345678901234567893"],
        ["0", "1", "2", "3+"] * 5,
        ["1st", "2nd", "3rd", "4th"],
        ["1A", "1B", "2A", "2B", "3A", "3C"],
        ["01/02/2024", "03/04/2024", "05/06/2024"],
    ],
)
def test_text_that_resembles_something_else(cells):
    assert list(column(cells)[0]) == cells


def test_na_among_words_is_missing():
    assert list(column(["red", "NA", "blue"])[0].isna()) == [False, True, False]


def test_the_type_of_a_column_can_be_set():
    assert list(column(["0012", "0150", "few"], as_numbers=["x"])[0].dropna()) == [12, 150]
    assert list(column(["1.50", "2"], as_text=["x"])[0]) == ["1.50", "2"]


def test_a_code_for_missing_is_suspected_but_not_assumed():
    cells = [*TWENTY, "-999.0"]
    x, table = column(cells)
    assert x[22] == -999
    assert said(table.warnings, "-999 in row 22")
    assert np.isnan(column(cells, missing=["-999"])[0][22])


@pytest.mark.parametrize(
    "cells",
    [
        ["2024-02-01", "2024-03-25"],
        ["01.02.2024", "25.03.2024"],
        ["2/1/2024", "3/25/2024"],
        ["1 Feb 2024", "25 Mar 2024"],
        ["2024-02-01T01:00:00+01:00", "2024-03-25T02:00:00+02:00"],
    ],
)
def test_dates(cells):
    assert list(column(cells)[0]) == [pd.Timestamp(2024, 2, 1), pd.Timestamp(2024, 3, 25)]


def test_dates_keep_their_gaps_and_an_impossible_one_leaves_them_text():
    for first, impossible in (("2024-01-31", "2024-02-30"), ("31/01/2024", "30/02/2024")):
        assert list(column([first, "", first])[0].isna()) == [False, True, False]
        assert list(column([first, impossible])[0]) == [first, impossible]


def test_a_late_decimal_among_whole_numbers_is_still_questioned():
    x, table = column([*TWENTY * 3, "1.250", "2.500"])
    assert x[62] == 1.25
    assert said(table.warnings, "ambiguous")


def test_accents_are_composed_so_that_equal_words_are_one_level():
    assert list(column(["Zu\u0308rich", "Z\xfcrich"])[0]) == ["Z\xfcrich"] * 2


def test_true_and_false():
    assert list(column(["TRUE", "", "false"])[0]) == [True, pd.NA, False]
    assert list(column(["TRUE", "false", "True"])[0]) == [True, False, True]
