"""Files that a writer could damage without a word: each comes back right, or not at all.

Each case is run twice. With its mend undone, the check alone must keep the file back.
"""

import io
import re
from functools import cache

import pandas as pd
import pyarrow.parquet as pq
import pyreadstat
import pytest

from shooting.data.reading import parsing
from shooting.errors import InputError
from shooting.export.corrected import number_style, parquet, parquet_metadata
from shooting.export.corrected.file import corrected
from shooting.export.corrected.statistical import recoding
from shooting.export.corrected.xlsx import leftovers, references, results, workbook
from shooting.export.corrected.xlsx.worksheet import Row, Worksheet
from tests.data import samples
from tests.data.samples import read, said
from tests.export.corrected.books import differences, opened, parts, values
from tests.export.corrected.cases import FILES, correct, exclude, sample

DECISIONS = {
    "year_index.parquet": exclude(5),
    "spark_schema.parquet": correct(5, "n", 4.5),
    "encoded.dta": correct(4, "children", "3"),
    "encoded.sav": correct(4, "children", "3"),
    "units_in_cells.csv": correct(12, "weight", 96.2),
    "side_by_side.xlsx": exclude(17),
    "lookup_beside.xlsx": exclude(4),
    "two_tables.xlsx": exclude(22),
    "totals_row.xlsx": exclude(22),
    "balance.xlsx": exclude(10),
    "name_like_cell.xlsx": correct(2, "share", 0.02),
    "row_without_r.xlsx": correct(4, "x", 9.25),
    "paired.xlsx": correct(6, "before", None),
    "merged_columns.xlsx": correct(5, "x", 20.0),
    "leftover.xlsx": exclude(5),
    "hyperlink.xlsx": correct(2, "id", "p1@example.org"),
}


def original(name):
    return (FILES / name).read_bytes()


@cache
def made(name):
    return corrected(sample(name), [DECISIONS[name]], replace_formulas=True)


def changes(name, results=True):
    found = differences(values(original(name), results), values(made(name).content, results))
    return {cell: value for (_, cell), value in found.items()}


def test_an_index_that_lives_in_the_metadata_survives():
    old = pd.read_parquet(FILES / "year_index.parquet")
    new = pd.read_parquet(io.BytesIO(made("year_index.parquet").content))
    pd.testing.assert_frame_equal(new, old.drop(1994), check_index_type=False)


def test_no_metadata_give_a_type_that_a_column_has_lost():
    content, notes = made("spark_schema.parquet")
    table = pq.read_table(io.BytesIO(content), use_threads=False)
    assert table["n"][4].as_py() == 4.5 and b"integer" not in b"".join(
        (table.schema.metadata or {}).values()
    )
    assert said(notes, "Left out of the metadata", "spark")


def test_a_number_among_labels_is_a_label():
    stata = pd.read_stata(io.BytesIO(made("encoded.dta").content))
    spss, _ = pyreadstat.read_sav(io.BytesIO(made("encoded.sav").content), apply_value_formats=True)
    expected = pd.read_stata(FILES / "encoded.dta")["children"].tolist()
    expected[3] = "3"
    assert stata["children"].tolist() == spss["children"].tolist() == expected


def test_a_new_value_is_in_the_unit_of_its_column():
    expected = original("units_in_cells.csv").replace(b"194 cm,212 lb", b"194 cm,96.2 kg")
    assert made("units_in_cells.csv").content == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("side_by_side.xlsx", dict.fromkeys(["A17", "B17", "C17"])),
        ("lookup_beside.xlsx", dict.fromkeys(["A4", "B4", "C4", "D4"])),
        ("balance.xlsx", dict.fromkeys(["A10", "B10"])),
        ("row_without_r.xlsx", {"B4": 9.25}),
        ("hyperlink.xlsx", {"A2": "p1@example.org"}),
    ],
)
def test_no_other_value_or_formula_changes(name, expected):
    assert changes(name, results=False) == expected


def test_a_running_balance_runs_through_an_excluded_row():
    assert changes("balance.xlsx")["C21"] == 1831
    assert said(made("balance.xlsx").notes, "Not emptied", "C10")


def test_a_name_that_looks_like_a_cell_stays_in_the_formulas_of_its_group():
    texts = values(made("name_like_cell.xlsx").content, results=False)
    expected = [0.02, *(f"=B{row}/YTD2024" for row in range(3, 22))]
    assert [texts["Sheet1", f"C{row}"] for row in range(2, 22)] == expected


def test_a_test_of_pairs_with_a_new_gap_gets_no_saved_result():
    assert changes("paired.xlsx") == {"B6": None, "A1": None}
    assert said(made("paired.xlsx").notes, "No result is saved", "s!A1")


def test_merged_whole_columns_are_not_walked():
    # openpyxl would make an object of each of their 75 million cells.
    sheet = opened(made("merged_columns.xlsx").content, read_only=True).active
    assert sheet["B5"].value == 20
    assert b"H1:BZ1048576" in parts(made("merged_columns.xlsx").content)["xl/worksheets/sheet1.xml"]


def test_the_text_of_an_excluded_row_is_nowhere_in_the_file():
    rows = list(opened(original("leftover.xlsx")).active.values)
    content, gone = made("leftover.xlsx").content, rows.pop(4)[0].encode()
    assert list(opened(content).active.values) == rows
    assert gone in parts(original("leftover.xlsx"))["xl/sharedStrings.xml"]
    assert not any(gone in part for part in parts(content).values())


def test_a_link_follows_its_cell_and_goes_with_its_row():
    def links(content):
        return {
            c.coordinate: c.hyperlink.target for c in opened(content).active["A"] if c.hyperlink
        }

    old = links(original("hyperlink.xlsx"))
    assert links(made("hyperlink.xlsx").content) == old | {"A2": "mailto:p1@example.org"}
    content, notes = corrected(sample("hyperlink.xlsx"), [exclude(3), correct(4, "id", "no mail")])
    gone = old.pop("A3").removeprefix("mailto:").encode()
    assert links(content) == old and not any(gone in part for part in parts(content).values())
    assert said(notes, "link in A4", "old address")


def in_turn(sheet, lines, change, changed=Worksheet.changed):
    """The n-th row of the XML is taken for row n, wherever its cells say they are."""
    order = list(sheet.lines)
    chosen = [order[line] for line in lines]
    return changed(sheet, chosen, lambda row: change(Row(row.element, order.index(row.line))))


def the_whole_sheet(grid, options, reading, chosen=parsing.chosen_table):
    chosen(grid, options, reading)
    return grid, options, 0


def every_column(table, lines, account):
    return set(range(99)), False


ANY_THREE_LETTERS = re.compile(
    references._TOKEN.pattern.replace(references._COLUMN, r"\$?[A-Za-z]{1,3}"), re.VERBOSE
)
NO_TABLES = [(parsing, "chosen_table", lambda grid, options, _: (grid, options, 0))]
NO_END = [(parsing, "chosen_table", the_whole_sheet), (workbook, "own_columns", every_column)]
AS_A_CODE = [(recoding, "_code", lambda value, *_: float(value))]
UNDONE = {
    "year_index.parquet": ([(parquet, "described_anew", lambda t, *_: t)], "index of row 1 "),
    "spark_schema.parquet": ([(parquet_metadata, "schemas_of", lambda *_: [])], "old type of “n”"),
    "encoded.dta": (AS_A_CODE, "row 4 of “children” reads back as “2”"),
    "encoded.sav": (AS_A_CODE, "row 4 of “children” reads back as “2”"),
    "units_in_cells.csv": ([(number_style._Written, "unit", "")], "row 12 of “weight”"),
    "side_by_side.xlsx": (NO_END, "!E17 changed"),
    "lookup_beside.xlsx": (NO_END, "!G4 changed"),
    "two_tables.xlsx": (NO_TABLES, "A22 is in the header of the table “Table2”"),
    "totals_row.xlsx": (NO_TABLES, "A22 is in the totals"),
    "balance.xlsx": ([(workbook, "relied_on", lambda *_: set())], "C10 is empty, but C11 relies"),
    "name_like_cell.xlsx": ([(references, "_TOKEN", ANY_THREE_LETTERS)], "C3 has lost or changed"),
    "row_without_r.xlsx": ([(Worksheet, "changed", in_turn)], "row 4 of “x”"),
    "paired.xlsx": (
        [(results, "_upset_by_blanks", lambda *_: set()), (results, "SURE_ERROR", "#N/A")],
        "s!A1 has the new result #N/A",
    ),
    "leftover.xlsx": ([(leftovers, "erase_strings", lambda *_: {})], "still in the file"),
    "hyperlink.xlsx": ([(workbook, "follow_cells", lambda *_: None)], "A2 still has its old"),
}


@pytest.mark.parametrize("name", UNDONE)
def test_the_check_alone_keeps_back_what_a_mend_prevents(name, monkeypatch):
    patches, place = UNDONE[name]
    for patch in patches:
        monkeypatch.setattr(*patch)
    with pytest.raises(InputError, match=f"failed its check: .*{place}"):
        corrected(sample(name), [DECISIONS[name]], replace_formulas=True)


def test_the_check_alone_keeps_back_rows_that_moved_under_a_name(monkeypatch):
    monkeypatch.setattr(workbook, "has_references", lambda *_: False)
    rows = [["x", "y"], *([1.5 * at, 7 * at % 11] for at in range(8))]
    content = samples.workbook(lambda book, _: book.define_name("fifth", "=A!$B$6"), A=rows)
    with pytest.raises(InputError, match="below row 3 moved up"):
        corrected(read(content), [exclude(3)])
