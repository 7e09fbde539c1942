"""Errors, formulas, durations and far cells in Excel and OpenDocument workbooks."""

import io
import re
import sys
import zipfile

import numpy as np
import pytest

from shooting.data.reading.formats import excel
from shooting.errors import InputError
from tests.data.samples import FAULTS, read, read_fault, said, workbook, zipped

ROWS = [["y", "x"], [1.5, 3], [2.5, 7], [4.5, 2]]
NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def ods_cell(value):
    if not isinstance(value, str):
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
    if value.startswith("<"):
        return value
    return (
        f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    )


def ods(**sheets):
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(ods_cell, r))}</table:table-row>" for r in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    document = f"<office:document-content {NAMESPACES}>{body}</office:document-content>"
    return zipped({"mimetype": "", "content.xml": document})


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#SPILL!", "#BLOCKED!", "#NEW!"])
def test_an_error_cell_is_missing_and_named(error):
    def finish(_, sheet):
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
        sheet.merge_range("C2:C4", "north")

    table = read(edited(workbook(finish, A=ROWS), b"#DIV/0!", error.encode()))
    np.testing.assert_array_equal(table.frame["x"], [3, np.nan, 2])
    assert list(table.frame["column 3"]) == ["north"] * 3
    assert said(table.notes + table.warnings, "“x”", f"“{error}”")


def test_formulas_without_saved_results():
    table = read_fault("unsaved_formulas.xlsx")
    assert table.frame["z"].isna().all()
    assert said(table.warnings, "12 formulas in column C", "open the file", "save it")


def test_zeros_that_stand_in_for_results_are_no_values():
    def finish(_, sheet):
        sheet.write_column("C1", ["z", "=A2*B2", "=A3*B3", "=A4*B4"])

    table = read(workbook(finish, A=ROWS))
    assert table.frame["z"].isna().all()
    assert said(table.warnings, "3 formulas in column C")
    calculated = read(edited(workbook(finish, A=ROWS), b' fullCalcOnLoad="1"', b""))
    assert list(calculated.frame["z"]) == [0, 0, 0]
    assert not calculated.warnings


def test_durations_are_seconds():
    def finish(book, sheet):
        days = np.array([-40, 30 * 3600, 6 * 3600]) / 86_400
        sheet.write_column("B2", days, book.add_format({"num_format": "[h]:mm:ss"}))

    cells = [
        f'<table:table-cell office:value-type="time" office:time-value="{value}"/>'
        for value in ("-PT00H00M40S", "PT30H00M00S", "PT06H00M00S")
    ]
    for content in (workbook(finish, A=ROWS), ods(A=[["y", "x"], *enumerate(cells)])):
        table = read(content)
        assert list(table.frame["x"]) == [-40, 108_000, 21_600]
        assert said(table.notes, "seconds")


def test_merged_cells_errors_and_formulas_in_opendocument():
    merged = (
        '<table:table-cell office:value-type="string" table:number-rows-spanned="2">'
        "<office:annotation><text:p>a remark</text:p></office:annotation>"
        "<text:p>far<text:s/>north</text:p></table:table-cell>"
    )
    unsaved = '<table:table-cell table:formula="of:=1+1"/>'
    rows = [["g", "x", "y"], [merged, 1.5, 2], ["<table:covered-table-cell/>", "#DIV/0!", 4]]
    table = read(ods(A=[*rows, ["south", 3.5, unsaved], ["south", 1, 9]]))
    assert list(table.frame["g"]) == ["far north", "far north", "south", "south"]
    assert said(table.notes, "“#DIV/0!”")
    assert said(table.warnings, "1 formula in column C")


def test_a_far_cell_concerns_only_its_own_sheet():
    gap = '<table:table-cell table:number-columns-repeated="16000"/>'
    for content in (
        workbook(lambda _, sheet: sheet.write("XFD1048576", 1), Data=ROWS, Far=ROWS),
        ods(Data=ROWS, Far=[*ROWS, [gap, 1]]),
    ):
        assert not read(content, sheet="Data").warnings
        assert list(read(content).frame["x"]) == [3, 7, 2]
        assert said(read(content).warnings, "“Far”")
        with pytest.raises(InputError, match="as far as"):
            read(content, sheet="Far")


def test_a_far_cell_without_a_reference():
    with pytest.raises(InputError, match="row 1,048,576 and column 1,500"):
        read_fault("stray_far_cell.xlsx")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux caps the reader's memory.")
def test_a_far_cell_that_the_survey_misses_does_not_end_the_process(monkeypatch):
    monkeypatch.setattr(excel, "_survey", lambda *_: excel._Survey())
    with pytest.raises(InputError, match="once unpacked"):
        read((FAULTS / "stray_far_cell.xlsx").read_bytes())


@pytest.mark.parametrize("serial", [1e7, 1e18, -5e6])
def test_one_impossible_date_does_not_refuse_a_sheet(serial):
    def finish(book, sheet):
        sheet.write_column("B2", [45_000, serial, 45_002], book.add_format({"num_format": 14}))

    assert list(read(workbook(finish, A=ROWS)).frame["y"]) == [1.5, 2.5, 4.5]


def test_the_cells_that_hold_formulas_are_known():
    def finish(_, sheet):
        sheet.write_row("B2", ["name", "x", "twice", "half"])
        for row, x in enumerate([3, 7, 2, 5, 9], start=3):
            sheet.write_row(f"B{row}", [f"n{row}", x, 2 * x, x / 2])
        sheet.write_formula("D4", "=2*C4", None, 14)
        sheet.write_formula("D6", "=2*C6", None, 10)
        sheet.write_array_formula("E3:E5", "{=C3:C5/2}", None, 1.5)
        sheet.write("B8", "Total")
        sheet.write_formula("C8", "=SUM(C3:C7)", None, 26)

    assert read(workbook(finish, A=[])).reading.formulas == {"twice": {4, 6}, "half": {3, 4, 5}}
    formula = '<table:table-cell table:formula="of:=7" office:value-type="float" office:value="7"/>'
    assert read(ods(A=[*ROWS, [2, formula]])).reading.formulas == {"x": {5}}


def test_errors_and_formulas_are_found_in_xml_with_prefixes_and_without_addresses():
    def finish(_, sheet):
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
        sheet.write_formula("B4", "=1+1", None, 2)

    with zipfile.ZipFile(io.BytesIO(workbook(finish, A=ROWS))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    xml = re.sub(rb' r="\w+"', b"", parts["xl/worksheets/sheet1.xml"])
    xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
    table = read(zipped(parts | {"xl/worksheets/sheet1.xml": xml}))
    np.testing.assert_array_equal(table.frame["x"], [3, np.nan, 2])
    assert table.reading.formulas == {"x": {3, 4}} and said(table.notes, "#DIV/0!")
