"""Numbers that are not what they seem: lists, bounds, flags and codes for a missing value."""

import numpy as np
import pytest

import shooting
from shooting.data.reading.values.codes import suspected_codes
from tests.data.samples import FAULTS, column, joined, read, read_fault, said

LEVELS = [f"{2 + 0.37 * i:.2f}" for i in range(20)]
INCOMES = [str(20_000 + 3_711 * i) for i in range(20)]


def test_survey_answers_are_text_beside_a_decimal_point(either_size):
    table = read_fault("multiselect.csv")
    assert list(table.frame["transport"][3:8]) == ["4", "1,2", "1,3", "2,4", "1,10"]
    assert table.frame["bmi"][2] == 28.1
    assert read_fault("multiselect.csv", as_numbers="transport").frame["transport"][6] == 1.2


@pytest.mark.parametrize(
    "cells",
    [
        ["1", "2", "3", "1,2", "1,3", "2,3"],
        ["1", "1,2", "2,5", "1,10"],
        ["101", "102", "103", "101,102", "102,103", "101,102,103"],
        ["1"] * 30 + ["2,3", "1,2,3", "3,1"],
        ["1", "2", "3", "4"] * 5 + ["1, 3", "2, 4"],
        ["1", "2", "3", "4"] * 5 + ["1|3", "4|2"],
    ],
)
@pytest.mark.parametrize("separator", "\t;")
def test_lists_need_no_other_column(cells, separator, either_size):
    assert list(column(cells, separator)[0]) == cells


@pytest.mark.parametrize(
    "cells",
    [
        ["1", "1,5", "2", "2,5", "3,5", "4,5"],
        ["1,3", "1,7", "2,3", "2,7", "3,3"],
        ["0,5", "1,2", "2"],
    ],
)
def test_small_decimals_are_no_lists(cells):
    x, table = column(cells, ";")
    assert list(x) == [float(cell.replace(",", ".")) for cell in cells]
    assert not table.warnings


def test_a_decimal_comma_beside_decimal_points_is_reported():
    table = read(joined("a\tb", "1.5\t12,75", "2.25\t3,05", "7.5\t41,5"))
    assert list(table.frame["b"]) == [12.75, 3.05, 41.5]
    assert said(table.warnings, "comma in “b”")


def test_the_lowest_class_is_no_negative_number():
    table = read_fault("acs_bottom_coded.csv")
    income = table.frame["median_income"]
    assert list(income.index[income.isna()]) == [7, 19]
    assert said(table.warnings, "“2,500-” in row 7")
    assert read_fault("acs_bottom_coded.csv", censored="limit").frame["median_income"][7] == 2500


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["120.50", "12.00-", "300.10", "12.00-"], [120.5, -12, 300.1, -12]),
        (["1200", "350-", "90", "4100"], [1200, -350, 90, 4100]),
        (["1200", "35-", "900", "41-"], [1200, -35, 900, -41]),
        (["120.50+", "12.00-", "300.10+"], [120.5, -12, 300.1]),
    ],
)
def test_a_trailing_minus_is_a_sign_in_accounts(cells, values):
    x, table = column(cells)
    assert list(x) == values
    assert not table.warnings


@pytest.mark.parametrize(
    ("others", "bound", "side", "limit"),
    [
        (LEVELS, "<1.5", "below", 1.5),
        (LEVELS, "< 0.5", "below", 0.5),
        (LEVELS, "≤1", "below", 1),
        (LEVELS, "1.0-", "below", 1),
        (LEVELS, ">=10", "above", 10),
        (INCOMES, "250000+", "above", 250_000),
        (INCOMES, "less than 5000", "below", 5000),
        (INCOMES, "99000 or more", "above", 99_000),
    ],
)
@pytest.mark.parametrize("count", [1, 60])
def test_bounds(others, bound, side, limit, count):
    cells = [bound] * count + others
    x, table = column(cells)
    assert list(x.isna()) == [True] * count + [False] * 20
    assert len(table.warnings) == 1
    assert said(table.warnings, f"{side} a limit", f"“{bound}” in row 2", "biases")
    assert column(cells, censored="limit")[0][2] == limit
    assert column(cells, censored="half")[0][2] == (limit / 2 if side == "below" else limit)


def test_half_the_limit_reaches_the_model():
    X, _ = shooting.load_model(FAULTS / "below_limit.csv", "zinc", "lead", censored="half")
    assert (X["lead"] == 0.75).sum() == 15
    assert not said(read_fault("below_limit.csv").warnings, "typo")


def test_a_limit_that_is_not_stated_cannot_stand_in():
    x, table = column([*LEVELS, "<LOD", "BDL"], censored="half")
    assert x.isna().sum() == 2
    assert said(table.warnings, "below a limit", "write the limit")


def test_a_first_row_of_bounds_is_data():
    table = read(joined("site,lead,zinc", "A,<1.5,<0.2", *(f"B,{x},{x}" for x in LEVELS)))
    assert list(table.frame) == ["site", "lead", "zinc"]
    assert len(table.frame) == 21


def test_bounds_can_name_columns_and_classes():
    table = read(joined("class,<18,65+", "<5,3,4", "5-10,8,1", ">10,2,9"))
    assert list(table.frame) == ["class", "<18", "65+"]
    assert list(table.frame["class"]) == ["<5", "5-10", ">10"]
    assert not table.warnings


def test_the_flags_of_a_statistical_office():
    table = read_fault("eurostat_flags.tsv")
    assert table.frame.loc[2, ["2020", "2021", "2022"]].tolist() == [4.0, 2.9, 2.1]
    assert table.frame["2022"].count() == 39
    assert said(table.notes, "“2022”", "“p”", "flag")


@pytest.mark.parametrize("flag", ["*", "**", " †", " p", " bp", " (e)", "[1]", "^[a]", " E", "r"])
@pytest.mark.parametrize("count", [2, 12, 20])
def test_flags(flag, count):
    x, table = column([cell + flag for cell in LEVELS[:count]] + LEVELS[count:])
    assert list(x) == [float(cell) for cell in LEVELS]
    assert said(table.notes, f"“{flag.strip()}”", "flag")
    assert not table.warnings


@pytest.mark.parametrize("flags", [[" A", " J", "", " E"], ["E", "", "r", ""], ["ᵃ", "", "", ""]])
def test_the_flags_of_other_offices(flags):
    x, table = column([cell + flag for cell, flag in zip(INCOMES, flags * 5, strict=True)])
    assert list(x) == [int(cell) for cell in INCOMES]
    assert said(table.notes + table.warnings, "status flag")


def test_small_counts_that_are_suppressed():
    x, table = column(["<5", "<5", "5", "6", "7", "8", "9", "12"] * 3)
    assert x.isna().sum() == 6
    assert said(table.warnings, "below a limit")


def test_a_flag_on_a_gap_and_a_unit_that_looks_like_a_flag():
    assert column([*LEVELS, ": c"])[0].isna().sum() == 1
    assert said(column([f"{cell} s" for cell in LEVELS])[1].warnings, "without “s”")
    assert said(column([*LEVELS, "3 d"])[1].warnings, "“3 d”")


def test_a_repeated_value_far_from_the_rest():
    assert said(read_fault("sentinel_200.csv").warnings, "“co” is -200 in rows 5, 10")
    table = read_fault("sentinel_200.csv", missing="-200")
    assert not table.warnings
    assert np.polyfit(*table.frame.dropna().to_numpy().T, 1)[0] == pytest.approx(4.92, abs=0.005)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (np.linspace(0.3, 8, 40), [32767]),
        (np.linspace(0.3, 8, 30_000), [-200]),
        (np.linspace(-20, 30, 40), [-777.7, 6999]),
        (np.linspace(2, 1500, 40), [-200]),
        (np.r_[np.linspace(1, 8, 40), 5000], [-88.8]),
        (np.arange(1950, 2000), [0]),
        (np.arange(1, 6), [-9, 97, 98, 99]),
        (np.arange(2), [99]),
    ],
)
def test_codes_of_any_value(values, codes):
    assert suspected_codes(np.r_[values, codes, codes].astype(float)) == codes


@pytest.mark.parametrize(
    "values",
    [
        [0, 1, 10, 100, 1000],
        [0, 1],
        [-3, -2, -1, 0, 1, 2, 3, 4, 5],
        [-1, 1],
        [0, 0.5, 1, 2, 4, 8, 24],
    ],
)
def test_designs_and_scales_are_no_codes(values):
    assert suspected_codes(np.repeat(values, 5).astype(float)) == []
