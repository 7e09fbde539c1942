"""Finding the header under prose and comments, or finding none."""

import numpy as np
import pandas as pd
import pytest

from tests.data.samples import assert_holds, joined, read, read_fault, said

GAUGE = pd.DataFrame(
    {
        "year": np.arange(1980, 2000),
        "level": (100 + 7 * np.sin(np.arange(20))).round(2),
        "unc": (0.3 + 0.2 * np.cos(np.arange(20))).round(2),
    }
)
UNNAMED = GAUGE.set_axis(["column 1", "column 2", "column 3"], axis="columns")
ROWS = [list(GAUGE), *GAUGE.astype(str).to_numpy().tolist()]
LAYOUTS = {
    "aligned": ["".join(f"{cell:>9}" for cell in row) for row in ROWS],
    **{mark: [mark.join(row) for row in ROWS] for mark in " ,\t;"},
}
PREAMBLES = {
    "prose": ["Lake gauge", "Heights are read once a year, in spring, by two observers."],
    "three words": ["Levels of Windermere"],
    "position": ["Position: 100100E 200200N, Lat 50.100 Lon -2.200, 41 metres high"],
    "years": ["Readings from 1980 to 1999; checked in 2001, 2003 and 2004."],
    "German": ["Pegel Konstanz", "Jahresmittel, gemessen am Hafen, ohne Gewähr."],
    "details": ["Station: Newtown", "Latitude:   50.1", "Longitude:  -2.2", ""],
    "quotes": ['Known as "the old gauge" since 1950.'],
    "comments": ["# Each is the mean", "# of the readings, taken twice, by hand", "#"],
    "many comments": [f"# line {i}, which says little" for i in range(600)],
    "other comment signs": ["; made by a logger, version 2, unchecked", "! do not edit"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("preamble", PREAMBLES)
@pytest.mark.parametrize("is_told", [False, True])
def test_names_under_a_preamble(layout, preamble, is_told):
    above = PREAMBLES[preamble]
    table = read(joined(*above, *LAYOUTS[layout]), header_row=len(above) + 1 if is_told else None)
    assert_holds(table, GAUGE)
    assert table.frame.index[0] == len(above) + 2
    assert not table.warnings


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("preamble", ["prose", "position", "details", "comments"])
@pytest.mark.parametrize("header_row", [None, 0])
def test_a_preamble_without_names(layout, preamble, header_row):
    text = joined(*PREAMBLES[preamble], *LAYOUTS[layout][1:])
    assert_holds(read(text, header_row=header_row), UNNAMED)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("sign", ["# ", "% ", "## ", "# Columns: "])
@pytest.mark.parametrize("below", [[], ["#"], ["# ---------"]])
@pytest.mark.parametrize("header_row", [None, 2])
def test_names_in_a_comment(layout, sign, below, header_row):
    names, *rows = LAYOUTS[layout]
    text = joined("# made by hand", sign + names, *below, *rows)
    assert_holds(read(text, header_row=header_row), GAUGE)


@pytest.mark.parametrize("layout", ["aligned", " "])
def test_a_title_with_a_word_for_each_column(layout):
    text = joined("Lake gauge record", "It is read in spring of each year.", *LAYOUTS[layout])
    assert_holds(read(text), GAUGE)


def test_names_and_units_in_comments():
    table = read(joined("# year level unc", "# (a) (cm) (mm)", *LAYOUTS[" "][1:]))
    assert_holds(table, GAUGE)
    assert table.descriptions["level"] == "(cm)"


@pytest.mark.parametrize("header_row", [None, 6])
def test_a_sentence_in_a_comment_is_no_header(header_row):
    frame = read_fault("comment_header.txt", header_row=header_row).frame
    assert list(frame) == ["year", "level", "unc"]
    assert frame.loc[7].tolist() == [1980, 100.03, 0.11]


@pytest.mark.parametrize("header_row", [None, 5])
def test_prose_above_an_aligned_table_with_units(header_row):
    frame = read_fault("station_refused.txt", header_row=header_row).frame
    assert list(frame) == ["yyyy", "mm", "tmax", "tmin", "rain"]
    assert list(frame.index) == list(range(7, 47))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_prose_below_the_table(layout):
    text = joined(*LAYOUTS[layout], "", "Source: the gauge was moved 20 m in 1990 and 3 m in 1995.")
    assert_holds(read(text), GAUGE)


def test_a_station_s_details_are_not_the_table():
    assert_holds(read(joined("lat,lon,height", "50.1,-2.2,41", "", *LAYOUTS[","])), GAUGE)


def test_a_count_can_name_the_first_column():
    table = read(joined("# of years,level,unc", *LAYOUTS[","][1:]))
    assert list(table.frame) == ["# of years", "level", "unc"]


@pytest.mark.parametrize(
    "names",
    [
        "city,by car,Trips in a year.",
        "*,level,unc",
        "Item: 1,Item: 2,Item: 3",
        "total,of which women,of which men",
        "year,level,0.3",
    ],
)
def test_odd_names_are_still_names(names):
    assert list(read(joined(names, *LAYOUTS[","][1:])).frame) == names.split(",")


def test_doses_as_names():
    rows = (f"{i},{i % 3}.5,{i % 4}.25,{i % 2}.75" for i in range(1, 20))
    assert list(read(joined("id,0.5,1,2", *rows)).frame) == ["id", "0.5", "1", "2"]


def test_a_chosen_header_with_too_few_names():
    table = read(joined("year", *LAYOUTS[","][1:]), header_row=1)
    assert_holds(table, UNNAMED.rename(columns={"column 1": "year"}))
    assert said(table.warnings, "1 name for 3 columns")


def test_dashes_for_units():
    assert_holds(read(joined("year,level,unc", "-,,-", *LAYOUTS[","][1:])), GAUGE)


def test_stars_in_the_first_row_do_not_make_it_a_header():
    frame = read_fault("no_header_stars.csv").frame
    assert len(frame) == 40
    np.testing.assert_array_equal(frame.loc[1], [1980, 100.03, np.nan, 9.4, 1.8])


@pytest.mark.parametrize(
    "first",
    [
        "1980,100.0,err",
        "1980,M,M",
        "1980,3.25,err",
        "1980,1OO.0,0.5",
        "1980,100.0,<0.1",
        "1980,100.0*,0.5 p",
    ],
)
def test_nor_does_any_other_odd_cell(first, either_size):
    table = read(joined(first, *LAYOUTS[","][2:]))
    assert list(table.frame["column 1"]) == list(GAUGE["year"])
    assert said(table.warnings, "No row of column names")
