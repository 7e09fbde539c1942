"""What cannot be edited in its own format comes back as a workbook, and its losses are named."""

import datetime
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from shooting import limits
from shooting.errors import InputError
from shooting.export.corrected.file import (
    as_new_workbook,
    corrected,
    corrected_caveat,
    corrected_file,
    corrected_name,
)
from tests.data.reading.test_tables import LEFT, RIGHT
from tests.data.reading.test_workbooks import ods
from tests.data.samples import FILES, read, said
from tests.export.corrected.books import opened, values
from tests.export.corrected.cases import (
    CENTS,
    DAYS,
    WORDS,
    carried_out,
    correct,
    decisions,
    examples,
    exclude,
)
from tests.export.corrected.test_parquet import saved

DAY = datetime.datetime(2024, 1, 31)
COLUMNS = {
    "name": ["fig", "=A1", "007 b", "NA", "lime", "plum"],
    "phone": [f"+493012345{at}" for at in range(6)],
    "x": [0.1 + 0.2, -999.0, 2.5, 1e-20, 7.25, 3.0],
    "day": [datetime.datetime(1900, 1, 1), *[DAY] * 5],
}
EDITS = {"name": WORDS.filter(lambda word: "_x" not in word), "x": CENTS, "day": DAYS}


def as_html():
    text = pd.DataFrame(COLUMNS).map(lambda v: str(v).removesuffix(" 00:00:00"))
    return text.to_html(index=False).encode()


def as_ods():
    cell = '<table:table-cell office:value-type="date" office:date-value="{:%Y-%m-%d}"/>'
    columns = COLUMNS | {"day": [cell.format(day) for day in COLUMNS["day"]]}
    return ods(A=[list(columns), *zip(*columns.values(), strict=True)])


@pytest.fixture(scope="module", params=["HTML", "OpenDocument", "SAS"])
def table(request, tmp_path_factory):
    if request.param != "SAS":
        return read(as_html() if request.param == "HTML" else as_ods(), missing=["-999"])
    path = tmp_path_factory.mktemp("sas") / "table.xpt"
    pyreadstat.write_xport(pd.DataFrame(COLUMNS), path)
    return read(path.read_bytes(), missing=["-999"])


@examples(8)
@given(st.data())
def test_only_the_decided_cells_differ(table, data):
    def stored(name, value, old):
        if value is None:
            return old if old in ("NA", -999) else None
        return datetime.datetime.fromisoformat(value) if name == "day" else value

    made = data.draw(decisions(table.frame.index, EDITS))
    sheet = opened(corrected_file(table, made)).active
    found = {name: cells for name, *cells in sheet.iter_cols(values_only=True)}
    expected = carried_out(COLUMNS, made, stored, table.frame.index[0])
    # A page's -999 is text to the reader, and is written as it stood.
    found["x"] = [-999 if value == "-999.0" else value for value in found["x"]]
    assert found == expected
    assert corrected_name(table) == "corrected.xlsx"
    assert all(cell.data_type != "f" for row in sheet for cell in row)


@pytest.mark.parametrize("name", ["second_sheet.xls", "second_sheet.ods"])
def test_a_sheet_keeps_its_places_and_the_others_are_named(name):
    table = read((FILES / name).read_bytes())
    old = CalamineWorkbook.from_path(FILES / name).get_sheet_by_name(table.reading.sheet)
    expected, row = old.to_python(skip_empty_area=False), table.frame.index[3]
    expected[row - 1][expected[table.reading.header_row - 1].index("mpg")] = 21.5
    sheet = opened(corrected_file(table, [correct(row, "mpg", 21.5)]))[table.reading.sheet]
    assert [["" if v is None else v for v in line] for line in sheet.values] == expected
    (other,) = set(table.reading.sheets) - {table.reading.sheet}
    assert said([corrected_caveat(table)], other, "formats", "formula")


def test_a_sheet_keeps_its_title_its_bounds_its_durations_and_its_margin():
    span = '<table:table-cell office:value-type="time" office:time-value="PT26H00M00S"/>'
    rows = [["Wells"], [], ["well", "depth", "lead", "pumped"], ["A", 120, "&lt;0.4", span]]
    rows += [[well, 9.5 + at, 1.7 + at, span] for at, well in enumerate("BCDE")]
    table = read(ods(May=[["<table:table-cell/>", *row] for row in rows]))
    found = values(corrected_file(table, [correct(4, "depth", 12.0), correct(5, "pumped", 90.0)]))
    cells = [found["May", address] for address in ("B1", "C4", "D4", "E4", "E5")]
    assert cells == [
        "Wells",
        12,
        "<0.4",
        datetime.timedelta(hours=26),
        datetime.timedelta(seconds=90),
    ]


def test_lined_up_text_keeps_what_a_number_would_lose():
    lines = ["site      change   price   load   code", "north one   +1.5   $1.20   12kg   02134"]
    lines += [f"south two    {at}.5   $3.50   1{at}kg   0213{at}" for at in range(5)]
    table = read("\n".join(lines) + "\n")
    sheet = opened(corrected_file(table, [correct(3, "change", 9.0), exclude(4)])).active
    assert [cell.value for cell in sheet[2]] == ["north one", "+1.5", "$1.20", "12kg", "02134"]
    assert [cell.value for cell in sheet["B"][2:]] == [9, 2.5, 3.5, 4.5]


def test_what_a_workbook_cannot_hold_is_kept_as_text_and_named():
    essay = "0123456789" * 4_000
    columns = {
        "essay": [essay, "b"],
        "id": [2**60 + 1, 7],
        "money": [Decimal("1234567890123456.78"), Decimal("1.50")],
        "born": [datetime.date(1850, 5, 1), datetime.date(1900, 3, 1)],
        "seen": pa.array([DAY, None], pa.timestamp("us", "Asia/Tokyo")),
        "fine": [DAY, DAY.replace(microsecond=7)],
        "ok": [True, False],
        "tags": [[1], [2]],
    }
    content, notes = as_new_workbook(read(saved(pa.table(columns))), [])
    data, continued = opened(content)
    first, second = ([cell.value for cell in data[row]] for row in (2, 3))
    assert first[1:] == [
        str(2**60 + 1),
        "1234567890123456.78",
        "1850-05-01",
        DAY.replace(hour=9),
        DAY,
        True,
    ]
    assert second[:4] == ["b", 7, 1.5, datetime.datetime(1900, 3, 1)]
    ((cell, *pieces),) = continued.values
    assert cell == "A2" and "".join(pieces) == essay and first[0] == pieces[0]
    for parts in (
        ("32,767", "A2"),
        ("text", "B2, C2 and D2"),
        ("zone", "E2"),
        ("rounded", "F3"),
        ("“tags”",),
    ):
        assert said(notes, *parts)


def test_a_table_beyond_the_limit_is_refused_before_it_takes_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NEW_WORKBOOK_CELLS", 27)
    with pytest.raises(InputError, match=r"at most 1,048,576 rows and 27 cells.*CSV"):
        corrected(read(as_html()), [])


def test_the_table_beside_an_excluded_row_stays_whole():
    table = read(ods(A=[[*a, "<table:table-cell/>", *b] for a, b in zip(LEFT, RIGHT, strict=True)]))
    rows = list(opened(corrected_file(table, [exclude(3)])).active.values)
    assert [list(row[4:]) for row in rows] == RIGHT
    assert [list(row[:3]) for row in rows] == [*LEFT[:2], [None] * 3, *LEFT[3:]]
