"""Titles, headers, footers and separators around the same forty rows."""

import io

import numpy as np
import pandas as pd
import pytest

from shooting.errors import InputError
from tests.data.samples import CLEAN, CLEAN_TEXT, HEADER, LINES, assert_holds, joined, read, said

pytestmark = pytest.mark.usefixtures("either_size")

NUMBERS = CLEAN.drop(columns="make")


def summary(label, values):
    return ",".join([label, *(f"{value:.2f}" for value in values)])


def savetxt(**options):
    file = io.StringIO()
    np.savetxt(file, NUMBERS, **options)
    return file.getvalue()


def left_aligned():
    rows = [line.split(",") for line in [HEADER, *LINES]]
    return joined(*(f"{row[0]:<22}" + "".join(f"{c:<12}" for c in row[1:]) for row in rows))


SURROUNDINGS = {
    "old Mac line ends": CLEAN_TEXT.replace("\n", "\r"),
    "no last line end": CLEAN_TEXT.rstrip(),
    "separator line": "sep=;\n" + CLEAN_TEXT.replace(",", ";"),
    "bars": CLEAN_TEXT.replace(",", "|"),
    "spaces after commas": CLEAN_TEXT.replace(",", ", "),
    "trailing separators": CLEAN_TEXT.replace("\n", ",,\n"),
    "trailing separator in rows only": joined(HEADER, *(line + "," for line in LINES)),
    "trailing separator in header only": joined(HEADER + ",", *LINES),
    "empty first column": joined(*("," + line for line in [HEADER, *LINES])),
    "empty rows": joined("", HEADER, "", *LINES[:9], ",,,,,", "  ", *LINES[9:], "", ",,,,,"),
    "comments": joined('# 5" disks, 1978', "#", HEADER, *LINES[:5], "# a,b,c,d,e,f", *LINES[5:]),
    "title with commas": joined("Prices, sizes, and weights", HEADER, *LINES),
    "export details": joined("Report,Cars", "Rows,40", "Date:,2024-01-31", "", HEADER, *LINES),
    "long preamble": joined(*(f"Setting {i}: on" for i in range(170)), HEADER, *LINES),
    "group names": joined(",Cost,Use,Size,,", HEADER, *LINES),
    "repeated header": joined(HEADER, *LINES[:20], HEADER, *LINES[20:]),
    "notes": joined(HEADER, *LINES, "* Estimated", "Source: Smith, 1978").rstrip(),
    "row count": joined(HEADER, *LINES, "(40 rows)"),
    "code fence": joined("```csv", HEADER, *LINES, "```"),
    "Markdown": joined(
        *(f"| {line.replace(',', ' | ')} |" for line in [HEADER, ":--,--:,--:,-,-,:-:", *LINES])
    ),
    "single quotes": CLEAN.to_csv(index=False, quotechar="'", quoting=1),
    "single quotes around words": CLEAN.to_csv(index=False, quotechar="'", quoting=2),
    "each line in quotes": joined(*(f'"{line}"' for line in [HEADER, *LINES])),
    "pandas index": CLEAN.to_csv(),
    "R write.csv": CLEAN.set_axis(range(1, 41)).to_csv(quoting=2),
    "R write.table with tabs": CLEAN.set_axis(range(1, 41)).to_csv(sep="\t", index_label=False),
    "right-aligned": CLEAN.to_string(index=False),
    "printed with row numbers": CLEAN.to_string(),
    "left-aligned": left_aligned(),
    "aligned under a title": "Prices of cars sold in the year 1978\n\n" + left_aligned(),
    "HTML": CLEAN.to_html(index=False),
}


@pytest.mark.parametrize("name", SURROUNDINGS)
def test_surroundings_change_nothing(name):
    table = read(SURROUNDINGS[name])
    assert_holds(table, CLEAN)
    assert not table.warnings


LEFT_OUT = {
    "units": (joined(HEADER, ",USD,mi/gal,in,lb,-", *LINES), "Row 2"),
    "total": (joined(HEADER, *LINES, summary("Total", NUMBERS.sum())), "row 42"),
    "total on top": (joined(HEADER, summary("Total", NUMBERS.sum()), *LINES), "row 2"),
    "bare total": (joined(HEADER, *LINES, f",{CLEAN['price'].sum()},,,,"), "row 42"),
    "mean and deviation": (
        joined(HEADER, *LINES, "", summary("Mean", NUMBERS.mean()), summary("SD", NUMBERS.std())),
        "rows 43 and 44",
    ),
    "subtotals": (
        joined(
            *(HEADER, *LINES[:15], summary("East Total", NUMBERS[:15].sum())),
            *(*LINES[15:], summary("West Total", NUMBERS[15:].sum())),
            summary("Grand Total", NUMBERS.sum()),
        ),
        "rows 17, 43 and 44",
    ),
    "second table": (
        joined(HEADER, *LINES, "", "year,sold,kept", "1978,5,7", "1979,6,1"),
        "row 43",
    ),
    "footer with a number": (joined(HEADER, *LINES, "", "Records,40"), "row 43"),
}


@pytest.mark.parametrize("name", LEFT_OUT)
def test_rows_that_could_be_data_are_left_out_with_a_warning(name):
    text, rows = LEFT_OUT[name]
    table = read(text)
    assert_holds(table, CLEAN)
    assert len(table.warnings) == 1
    assert rows in table.warnings[0]


@pytest.mark.parametrize("label", ["Total", "Max", "#7", "# 7", "Note: sold"])
def test_a_last_row_with_a_suspicious_label_is_data(label):
    table = read(joined(HEADER, *LINES, f"{label},5000,20,3.0,3100,2.9"))
    assert table.frame.loc[42, ["make", "price"]].tolist() == [label, 5000]


def test_rows_with_missing_numbers_are_kept_at_both_ends():
    table = read(joined(HEADER, "First,,,,,", *LINES, "Next,,21,,,", "Last,NA,NA,NA,NA,NA"))
    assert list(table.frame["make"][[2, 43, 44]]) == ["First", "Next", "Last"]


def test_row_numbers_count_titles_comments_and_empty_rows():
    table = read(joined("Title", "# note", HEADER, LINES[0], "", LINES[1]))
    assert list(table.frame.index) == [4, 6]


def test_a_cell_of_several_lines_is_one_row():
    table = read(joined(HEADER, '"two\n# lines, ""quoted""",1,2,3.5,4,5.5', *LINES))
    assert table.frame["make"][2] == 'two\n# lines, "quoted"'
    assert table.frame["make"][3] == "AMC Concord"


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_numpy_header_behind_a_comment_sign(delimiter):
    assert_holds(read(savetxt(delimiter=delimiter, header=delimiter.join(NUMBERS))), NUMBERS)


def test_a_blank_in_an_aligned_table_does_not_shift_its_row():
    expected = NUMBERS.astype(float)
    expected.loc[3, "mpg"] = np.nan
    assert_holds(read(expected.to_string(index=False, na_rep="")), expected)


def test_names_of_two_words_in_an_aligned_table():
    lines = (f"{1.5 * i:<14}{7 * i % 5:<13}{i * i}" for i in range(9))
    table = read(joined("Sepal length  Sepal width  Petal length", *lines))
    assert list(table.frame) == ["Sepal length", "Sepal width", "Petal length"]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (r'"the \"best\", so far"', 'the "best", so far'),
        (r'"disk 5\""', 'disk 5"'),
        (r'"C:\cars\"', "C:\\cars\\"),
        (r"M\"uller", r"M\"uller"),
        ("'t Hooft", "'t Hooft"),
        ("'one'", "'one'"),
    ],
)
def test_backslashes_and_apostrophes(cell, text):
    table = read(joined(HEADER, f"{cell},1,2,3.5,4,5.5", *LINES))
    assert table.frame.loc[2].tolist() == [text, 1, 2, 3.5, 4, 5.5]


def test_without_a_header_no_row_is_lost():
    table = read(joined(*LINES))
    assert_holds(table, CLEAN.set_axis([f"column {j}" for j in range(1, 7)], axis="columns"))
    assert said(table.warnings, "No row of column names")


def test_decimal_commas_without_a_header_are_not_separators():
    assert read("1,5;2,5\n3,5;4,25\n7,5;1,5\n").frame.to_numpy().tolist() == [
        [1.5, 2.5],
        [3.5, 4.25],
        [7.5, 1.5],
    ]


@pytest.mark.parametrize("header", ["land,2019,2020,2021,2022,2023", "0,1,2,3,4,5", "a,y,1,5,9,7"])
def test_numbers_as_column_names(header):
    table = read(joined(header, *LINES))
    assert_holds(table, CLEAN.set_axis(header.split(","), axis="columns"))
    assert len(read(joined(header, *LINES), header_row=0).frame) == 41


def test_repeated_and_blank_names():
    table = read(joined("make,x,x,,x (2), x\n ", *LINES))
    assert list(table.frame) == ["make", "x", "x (3)", "column 4", "x (2)", "x (4)"]
    assert said(table.warnings, "share a name")


def test_group_names_tell_repeated_names_apart():
    table = read(joined("make,Before,,After,,ratio", ",mean,sd,mean,sd,", *LINES))
    assert list(table.frame) == [
        "make",
        "Before mean",
        "Before sd",
        "After mean",
        "After sd",
        "ratio",
    ]


@pytest.mark.parametrize("options", [{"index_label": ""}, {"index_label": False, "sep": " "}])
def test_row_names_in_words_become_a_column(options):
    table = read(CLEAN.set_index("make").to_csv(**options))
    assert_holds(table, CLEAN.rename(columns={"make": "row name"}))


def test_the_header_row_reaches_a_second_table():
    table = read(joined(HEADER, *LINES, "", "year,sold", "1978,5", "1979,6"), header_row=43)
    assert_holds(table, pd.DataFrame({"year": [1978, 1979], "sold": [5, 6]}))


def test_a_short_row_is_named():
    table = read(joined(HEADER, *LINES[:3], "Short,1,2", *LINES[3:]))
    assert said(table.warnings, "fewer than 6 cells in row 5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (joined(HEADER, LINES[0], "Olds, Delta,4890,18,4.0,3690,2.73", *LINES), "Row 3 has 7"),
        (joined(HEADER, LINES[0], '"' + LINES[1], *LINES), "quotation mark in row 3"),
        (joined(HEADER, '"' + LINES[0], *LINES, '"' + LINES[1], *LINES), "mark in row 2"),
        (CLEAN_TEXT[:-15], "middle of row 41"),
        ("x y z\n1 2 3\n44 5\n6 77 8\n9 1 22\n", "Row 3 has fewer than 3"),
        (" \n,,,\n", "nothing but blanks"),
        (joined("Title", HEADER), "header but no rows"),
    ],
)
def test_rows_that_cannot_be_trusted_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_south_dakota_is_no_standard_deviation():
    rows = ["AL,0,0", "AK,30,365", "CA,120,90", "CO,90,0", "RI,15,60", "SD,0,0", "TX,60,120"]
    assert len(read("\n".join(["state,first,second", *rows, ""])).frame) == len(rows)
