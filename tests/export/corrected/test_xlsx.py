"""An xlsx workbook comes back as it was, but for the decided cells."""

import datetime
import re

import pandas as pd
import pytest
from hypothesis import given
from openpyxl.utils.escape import unescape

from shooting.errors import InputError
from shooting.export.corrected.file import corrected, corrected_file, corrected_name
from tests.data.samples import read, said, workbook, zipped
from tests.export.corrected.books import differences, opened, parts, values
from tests.export.corrected.cases import (
    CENTS,
    DAYS,
    WORDS,
    correct,
    decisions,
    examples,
    exclude,
    sample,
)

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["name", "x", "y"], *([f"n{at}", 1.5 * at, 7 * at % 11] for at in range(1, 9))]


def changed_by(table, *made):
    return differences(values(table.content), values(corrected_file(table, made)))


def with_sheet(content, change):
    return zipped(parts(content) | {SHEET: change(parts(content)[SHEET])})


def test_only_the_cell_and_the_results_that_follow_from_it_change():
    table = sample("payroll.xlsx")
    content = corrected_file(table, [correct(13, "Salary", 61987.0)])
    old, drop = values(table.content), table.frame.at[13, "Salary"] - 61987
    following = [("Payroll", "F13"), ("Payroll", "H13"), ("Payroll", "F64"), ("Payroll", "H64")]
    following.append(("Summary", "B2" if old["Payroll", "C13"] == "A" else "B3"))
    assert differences(old, values(content)) == pytest.approx({c: old[c] - drop for c in following})
    texts = values(table.content, results=False), values(content, results=False)
    assert differences(*texts) == {("Payroll", "F13"): 61987}
    before, after = parts(table.content), parts(content)
    rewritten = {"xl/workbook.xml", "xl/worksheets/sheet2.xml", "xl/worksheets/sheet3.xml"}
    assert list(after) == list(before) and differences(before, after).keys() == rewritten
    again = read(content)
    assert again.frame.at[13, "Cost"] == pytest.approx(table.frame.at[13, "Cost"] - drop)
    assert again.frame.index.equals(table.frame.index) and again.reading.has_totals


def test_durations_and_times_stay_and_can_be_corrected():
    table = sample("formats.xlsx")
    bmi = 73.1 / (table.frame.at[7, "height"] / 100) ** 2
    expected = {("Visits", "G7"): 73.1, ("Visits", "I7"): pytest.approx(bmi)}
    assert changed_by(table, correct(7, "weight", 73.1)) == expected
    made = correct(3, "worn", 97_200.5), correct(3, "clock", "09:05:00")
    assert changed_by(table, *made, correct(3, "visit", "2024-02-29 00:00:00")) == {
        ("Visits", "B3"): datetime.datetime(2024, 2, 29),
        ("Visits", "C3"): datetime.time(9, 5),
        ("Visits", "D3"): datetime.timedelta(hours=27, seconds=0.5),
    }


def test_numbers_and_times_that_are_stored_as_text_stay_text():
    table = sample("kobo_text_numbers.xlsx")
    made = correct(16, "hh/size", 5.0), correct(3, "start", "2024-03-01 06:30:00.250000")
    new = sorted(changed_by(table, *made).values())
    assert new == ["2024-03-01T09:30:00.250+03:00", "5"]


def test_a_formula_is_replaced_only_on_request():
    table, made = sample("payroll.xlsx"), [correct(13, "Cost", 5.0)]
    assert corrected_file(table, made) == table.content
    new = corrected(table, made, replace_formulas=True).content
    assert values(new, results=False)["Payroll", "H13"] == 5
    total = table.frame["Cost"].drop(13).sum() + 5
    assert values(new)["Payroll", "H64"] == pytest.approx(total)


def test_a_row_is_emptied_where_removing_it_would_break_a_reference():
    table = sample("payroll.xlsx")
    content, notes = corrected(table, [exclude(13)])
    texts = values(table.content, results=False), values(content, results=False)
    assert differences(*texts) == {("Payroll", f"{letter}13"): None for letter in "BCDEFGH"}
    assert values(content)["Payroll", "F64"] == table.frame["Salary"].drop(13).sum()
    assert said(notes, "Emptied", "row 13")
    pd.testing.assert_frame_equal(read(content).frame, table.frame.drop(13))


def test_a_row_is_removed_where_nothing_refers_to_cells():
    content, notes = corrected(
        read(workbook(A=ROWS)), [exclude(3), exclude(9), correct(5, "y", 2.0)]
    )
    expected = [*ROWS[:2], ROWS[3], ["n4", 6, 2], *ROWS[5:8]]
    assert [list(row) for row in opened(content, read_only=True)["A"].values] == expected
    assert not notes


@pytest.mark.parametrize(
    "finish",
    [
        lambda _, sheet: sheet.write_comment("B6", "checked"),
        lambda _, sheet: sheet.autofilter("A1:C9"),
        lambda _, sheet: sheet.write_row("F3", ["rate", 0.19]),
        lambda book, _: book.add_worksheet("B").write_formula("A1", "=A!B6", None, 7.5),
        lambda book, _: book.define_name("fifth", "=A!$B$6"),
    ],
    ids=["comment", "filter", "a rate beside the table", "another sheet", "a defined name"],
)
def test_other_rows_stay_where_something_points_to_them(finish):
    emptied = {("A", f"{letter}3"): None for letter in "ABC"}
    assert changed_by(read(workbook(finish, A=ROWS), sheet="A"), exclude(3)) == emptied


def test_a_value_merged_down_a_column_stays_with_its_other_rows():
    def finish(_, sheet):
        sheet.write("D1", "region")
        sheet.merge_range("D2:D5", "north")
        sheet.merge_range("D6:D9", "soutj")

    table = read(workbook(finish, A=ROWS))
    for made, regions, merged in [
        ([exclude(2), exclude(7)], ["north"] * 3 + ["soutj"] * 3, {"D2:D5", "D6:D9"}),
        (
            [correct(r, "region", "south") for r in range(6, 10)],
            ["north"] * 4 + ["south"] * 4,
            {"D2:D5", "D6:D9"},
        ),
        ([correct(2, "region", "west")], ["west"] + ["north"] * 3 + ["soutj"] * 4, {"D6:D9"}),
    ]:
        content, notes = corrected(table, made)
        assert list(read(content).frame["region"]) == regions
        assert set(map(str, opened(content)["A"].merged_cells)) == merged
        assert said(notes, "D2:D5", "unmerged") == (len(merged) == 1)


def test_a_group_of_formulas_outlives_its_first_and_the_chain_of_calculation_goes():
    def finish(_, sheet):
        sheet.write("D1", "z")
        for row, (_, x, _) in enumerate(ROWS[1:], start=2):
            sheet.write_formula(f"D{row}", f"=B{row}*$C$9", None, x * ROWS[8][2])

    def shared(xml):
        xml = xml.replace(b"<f>B2*", b'<f t="shared" ref="D2:D9" si="0">B2*')
        return re.sub(rb"<f>[^<]*</f>", b'<f t="shared" si="0"/>', xml)

    members = parts(with_sheet(workbook(finish, A=ROWS), shared)) | {"xl/calcChain.xml": "<c/>"}
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    for name, entry in [
        (
            "xl/_rels/workbook.xml.rels",
            f'<Relationship Id="c" Type="{kind}" Target="calcChain.xml"/>',
        ),
        ("[Content_Types].xml", '<Override PartName="/xl/calcChain.xml" ContentType="a/b"/>'),
    ]:
        members[name] = members[name].replace(b"</", entry.encode() + b"</")
    table = read(zipped(members))
    assert changed_by(table, correct(5, "x", 2.0)) == {("A", "B5"): 2, ("A", "D5"): 2}
    content = corrected_file(table, [exclude(2)])
    texts = values(content, results=False)
    assert [texts["A", f"D{row}"] for row in (3, 9)] == ["=B3*$C$9", "=B9*$C$9"]
    assert not any(b"calcChain" in name.encode() + part for name, part in parts(content).items())


def test_a_part_of_an_array_is_not_replaced():
    def finish(_, sheet):
        sheet.write_array_formula("C2:C9", "{=B2:B9*2}", None, 3)

    with pytest.raises(InputError, match="One formula fills C4"):
        corrected(read(workbook(finish, A=ROWS)), [correct(4, "y", 1.0)], replace_formulas=True)


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_new_value_takes_the_type_and_format_of_its_column(from_1904):
    day = datetime.datetime(2021, 3, 7)

    def finish(book, sheet):
        book.date_1904 = sheet.date_1904 = from_1904
        dated = book.add_format({"num_format": "dd.mm.yyyy"})
        sheet.write_column("D1", ["day", day, None, *[day] * 6], dated)
        del sheet.table[2][3]
        sheet.write("B4", "4O.2")
        sheet.write("C5", day, dated)
        sheet.write_column("E1", ["ok", *[True] * 8])

    table = read(workbook(finish, A=ROWS))
    made = [correct(3, "day", "2021-03-09 00:00:00"), correct(4, "x", 40.2), correct(5, "y", 3.7)]
    made += [correct(6, "ok", "False"), correct(6, "name", 12.0), correct(7, "x", "=see note")]
    new = changed_by(table, *made)
    assert {cell: value for (_, cell), value in new.items()} == {
        **{"D3": day.replace(day=9), "B4": 40.2, "C5": 3.7},
        **{"E6": False, "A6": "12", "B7": "=see note"},
    }
    assert opened(corrected_file(table, made))["A"]["B7"].data_type == "s"


@pytest.mark.parametrize(
    "respelled",
    [
        lambda xml: re.sub(rb' r="[A-Z]*\d+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: xml.replace(b"<row", b"\n  <!-- <row r='3'> -->\n  <row").replace(
            b"<c ", b"\n<c "
        ),
        lambda xml: re.sub(rb'<c r="(\w+)"([^>]*)>', rb"<c\2 r = '\1'>", xml),
        lambda xml: re.sub(
            rb't="s"><v>3</v>', b't="inlineStr"><is><t><![CDATA[n1]]></t></is>', xml
        ),
    ],
    ids=["no addresses", "prefixes", "comments and line breaks", "address last", "CDATA"],
)
def test_the_xml_of_other_programs(respelled):
    table = read(with_sheet(workbook(A=ROWS), respelled))
    content = corrected_file(table, [correct(4, "name", "new"), exclude(3)])
    expected = [*ROWS[:2], ["new", *ROWS[3][1:]], *ROWS[4:]]
    assert [list(row) for row in opened(content)["A"].values] == expected


def test_a_workbook_with_macros_keeps_them_and_its_extension():
    members = parts(workbook(A=ROWS)) | {"xl/vbaProject.bin": b"\xd0\xcf macros"}
    members["[Content_Types].xml"] = members["[Content_Types].xml"].replace(
        b"openxmlformats-officedocument.spreadsheetml.sheet.main",
        b"ms-excel.sheet.macroEnabled.main",
    )
    table = read(zipped(members))
    assert corrected_name(table) == "corrected.xlsm"
    new = parts(corrected_file(table, [correct(2, "x", 9.0)]))
    assert differences(members, new).keys() == {SHEET}


PAYROLL = sample("payroll.xlsx")
NAME, _, DAY, *_ = PAYROLL.frame


@examples(12)
@given(
    decisions(
        PAYROLL.frame.index, {NAME: WORDS, DAY: DAYS, "Years": CENTS | WORDS, "Salary": CENTS}
    )
)
def test_only_the_decided_cells_differ(made):
    expected = values(PAYROLL.content, results=False)
    for decision in made:
        value = decision.value
        for name, letter in zip(PAYROLL.frame, "BCDEFGH", strict=True):
            if decision.column in (name, None):
                is_day = value and name == DAY
                new = datetime.datetime.fromisoformat(value) if is_day else value
                expected["Payroll", f"{letter}{decision.row}"] = new
    content = corrected_file(PAYROLL, made)
    # openpyxl undoes the escapes of shared strings only.
    found = {c: unescape(v) if isinstance(v, str) else v for c, v in values(content, False).items()}
    assert not differences(expected, found)
    old, new = opened(PAYROLL.content)["Payroll"], opened(content)["Payroll"]
    assert [c.style_id for row in old for c in row] == [c.style_id for row in new for c in row]
    results = values(content)
    for row in set(PAYROLL.frame.index) - {d.row for d in made if d.column is None}:
        inputs = (results.get(("Payroll", f"{letter}{row}"), 0) for letter in "FG")
        assert results["Payroll", f"H{row}"] == pytest.approx(sum(inputs))


def test_the_places_that_may_keep_a_copy_of_an_excluded_row_are_named():
    def finish(book, sheet):
        sheet.write_comment("B3", "withdrew")
        sheet.autofilter("A1:C9")
        sheet.filter_column_list("A", ["n2", "n3", "n4"])
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=A!$B$2:$B$9"})
        other = book.add_worksheet("Calls")
        other.insert_chart("C1", chart)
        other.write("A1", "n2")

    content, notes = corrected(read(workbook(finish, A=ROWS), sheet="A"), [exclude(3)])
    assert said(notes, "may remain", "a chart", "comment on B3", "“Calls”", "a filter")
    assert values(content)["Calls", "A1"] == "n2"


def test_an_array_that_names_whole_columns_is_not_walked():
    def finish(_, sheet):
        sheet.write_array_formula("H1:H2", "{=B1:B2}", None, 1)

    content = with_sheet(workbook(finish, A=ROWS), lambda x: x.replace(b"H1:H2", b"H1:BZ1048576"))
    new = corrected_file(read(content, table="A:C"), [correct(4, "y", 2.0)])
    assert opened(new, read_only=True)["A"]["C4"].value == 2
