"""A sheet with several tables. openpyxl says what each range holds."""

import io

import openpyxl
import pytest

import shooting
from shooting.errors import InputError
from tests.data.reading.test_workbooks import ods
from tests.data.samples import read, said, workbook, zipped
from tests.export.corrected.books import parts
from tests.export.corrected.cases import FILES

LEFT = [["site", "x", "y"], *([f"s{at}", 1.5 * at, 7 * at % 11] for at in range(1, 13))]
RIGHT = [["town", "u"], *([f"t{at}", 5 * at % 13] for at in range(1, 13))]


def beside(left, right):
    return [[*row, "", *(right[at] if at < len(right) else ())] for at, row in enumerate(left)]


def rows_of(table):
    return [tuple(table.frame), *table.frame.itertuples(index=False, name=None)]


@pytest.mark.parametrize(
    ("name", "table", "cells"),
    [
        ("side_by_side.xlsx", None, "A4:C34"),
        ("side_by_side.xlsx", 2, "E4:G26"),
        ("side_by_side.xlsx", "$f$4:g9", "F4:G9"),
        ("side_by_side.xlsx", "E:G", "E4:G26"),
        ("two_tables.xlsx", None, "A1:C21"),
        ("two_tables.xlsx", "table2", "A22:C42"),
        ("totals_row.xlsx", None, "A1:C21"),
    ],
)
def test_a_table_is_read_from_its_header_to_its_end(name, table, cells):
    found = read((FILES / name).read_bytes(), table=table)
    expected = openpyxl.load_workbook(FILES / name).active[cells]
    assert rows_of(found) == [tuple(cell.value for cell in row) for row in expected]
    assert found.frame.index.tolist() == [row[0].row for row in expected[1:]]
    is_a_guess = table is None and name != "totals_row.xlsx"
    assert said(found.warnings, "choose the table") == is_a_guess


@pytest.mark.parametrize(
    ("rows", "tables", "columns"),
    [
        (beside(LEFT, RIGHT), ["A1:C13", "E1:F13"], 3),
        (beside(LEFT, [row[1:] for row in LEFT]), ["A1:C13", "E1:F13"], 5),
        (beside([row[:1] for row in LEFT], [row[1:] for row in LEFT]), [], 3),
        (beside(LEFT, [["rate", 0.19]]), [], 5),
        ([[*[""] * 4, "Later"], *beside(LEFT, [r[1:] for r in LEFT])], ["A2:C14", "E1:F14"], 5),
        ([*LEFT, [], ["Towns"], *RIGHT], ["A1:C13", "A15:B28"], 3),
        ([*RIGHT[:3], [], *LEFT, *LEFT[1:]], ["A1:B3", "A5:C29"], 3),
        ([*LEFT[:6], [], *LEFT[6:]], [], 3),
        ([*LEFT[:6], [], ["s0", "NA", "NA"], *LEFT[6:]], [], 3),
        (
            [*beside(LEFT, RIGHT[:5]), [], [*"abcde"], *[[1, 2, 3, 4, 5]] * 3],
            ["A1:C13", "E1:F5", "A15:E18"],
            3,
        ),
    ],
    ids=[
        *(
            "beside",
            "an empty column within",
            "names apart",
            "a rate",
            "a heading",
            "stacked",
            "a key above",
        ),
        *("an empty row within", "markers after it", "both ways"),
    ],
)
def test_what_counts_as_a_table_of_its_own(rows, tables, columns):
    table = read(
        ods(A=[[cell if cell != "" else "<table:table-cell/>" for cell in r] for r in rows])
    )
    assert [area.address for area in table.reading.tables] == tables
    assert table.frame.shape[1] == columns and table.frame.columns[0] == "site"


def test_the_header_row_still_chooses_among_stacked_tables():
    assert rows_of(read(ods(A=[*LEFT, [], *RIGHT]), header_row=15)) == list(map(tuple, RIGHT))


def test_rows_that_an_excel_table_has_not_taken_in_are_named():
    def finish(_, sheet):
        sheet.add_table("A1:C11", {"columns": [{"header": name} for name in LEFT[0]]})

    table = read(workbook(finish, A=LEFT))
    assert len(table.frame) == 10 and said(table.warnings, "right below", "A1:C11")


def test_an_unknown_table_is_refused_with_the_choices():
    with pytest.raises(InputError, match="no table “3”; choose A1:C34 and E3:G26"):
        shooting.read_table(FILES / "side_by_side.xlsx", table=3)


def test_the_main_part_may_lie_outside_the_usual_folder():
    members = parts(workbook(A=LEFT))
    moved = {n.replace("xl/", "book/"): p.replace(b"xl/", b"book/") for n, p in members.items()}
    assert rows_of(read(io.BytesIO(zipped(moved)))) == list(map(tuple, LEFT))
