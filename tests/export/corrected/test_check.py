"""The check refuses damage that nobody has listed, and no right file."""

import io
import re

import pandas as pd
import pytest

from shooting.errors import InputError
from shooting.export.corrected import formats
from shooting.export.corrected.file import as_new_workbook, corrected, corrected_file
from tests.data.reading.test_workbooks import ods
from tests.data.samples import read, workbook, zipped
from tests.export.corrected.books import parts
from tests.export.corrected.cases import correct, exclude
from tests.export.corrected.test_parquet import loaded, saved

FRAME = pd.DataFrame({"name": list("abcdef"), "x": [1.5, 2.5, 4.5, 3.25, 7.5, 6.0], "n": range(6)})
ROWS = [["Weighed in May"], [], list(FRAME), *FRAME.to_numpy().tolist()]
SHEET, OTHER = "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"


def summed(_, sheet):
    sheet.write_formula("A1", "=SUM(A!C4:C9)", None, 15)
    sheet.write_row("A2", ["checked", 17])


def as_stata():
    file = io.BytesIO()
    labels = {"value_labels": {"n": {0: "none"}}, "variable_labels": {"x": "Weight"}}
    FRAME.to_stata(file, write_index=False, version=118, **labels)
    return file.getvalue()


def swap(old, new, part=None):
    def damage(content):
        members = parts(content) if part else {None: content}
        members[part], count = re.subn(old, new, members[part])
        assert count
        return zipped(members) if part else members[None]

    return damage


def retyped(content):
    table = loaded(content)
    return saved(table.set_column(2, "n", table["n"].cast("int32")))


@pytest.fixture(scope="module")
def tables():
    return {
        "text": read(f"# Weighed in May\n{FRAME.to_csv(index=False)}"),
        "xlsx": read(workbook(summed, A=ROWS, B=[]), sheet="A"),
        "ods": read(ods(A=ROWS)),
        "dta": read(as_stata()),
        "parquet": read(FRAME.to_parquet()),
    }


@pytest.mark.parametrize(
    ("kind", "damage", "place"),
    [
        ("text", swap(b"7.5", b"7.6"), "row 7 of “x” reads back as “7.6”, and not “7.5”"),
        ("text", swap(b"9.5", b"95"), "row 5 of “x” reads back as “95”"),
        ("text", swap(b"7.5", b"7.50"), "outside the decided cells"),
        ("text", swap(b"May", b"Mai"), "from line 1"),
        ("xlsx", swap(b">7.5<", b">7.6<", SHEET), "row 8 of “x”"),
        ("xlsx", swap(b"><v>9.5<", b' t="str"><v>9.5<', SHEET), "row 5 of “x” is text"),
        ("xlsx", swap(b'r="B8"', b'r="B8" s="1"', SHEET), "A!B8 changed"),
        ("xlsx", swap(b"<pageMargins[^>]*>", b"", SHEET), "settings of the sheet “A”"),
        ("xlsx", swap(b">17<", b">18<", OTHER), "B!B2 changed"),
        ("xlsx", swap(b"C9", b"C8", OTHER), "B!A1 has lost or changed its formula"),
        ("xlsx", swap(b"May", b"Mai", "xl/sharedStrings.xml"), "“Weighed in May” changed"),
        ("xlsx", swap(b"Calibri", b"Arial", "xl/styles.xml"), "“xl/styles.xml” changed"),
        ("ods", swap(b">7.5<", b">7.6<", SHEET), "row 8 of “x”"),
        ("ods", swap(b"May", b"Mai", "xl/sharedStrings.xml"), "A1, outside the table"),
        ("dta", swap(b"none", b"nine"), "labels of “n”"),
        ("dta", swap(b"Weight", b"Height"), "description of “x”"),
        ("parquet", retyped, "type of “n”"),
        ("parquet", lambda content: saved(loaded(content).slice(1)), "5 rows in place of 6"),
    ],
)
def test_damage_is_named_and_no_file_is_given(tables, kind, damage, place):
    table = tables[kind]
    right = formats.NEW_WORKBOOK if kind == "ods" else formats.own(table.reading)
    faulty = right._replace(write=lambda *arguments: damage(right.write(*arguments)))
    with pytest.raises(InputError, match=f"failed its check: .*{place}"):
        faulty.proven(table, [correct(5, "x", 9.5)], None)


@pytest.mark.parametrize(
    ("text", "decision", "old", "new"),
    [
        ("day,x\n25/03/2024,1\n01/02/2024,2\n03/04/2024,4\n", exclude(2), "25/03/2024,1\n", ""),
        ("a;x\nA;1,5\nB;1,250\nC;2,500\n", exclude(2), "A;1,5\n", ""),
        ("a,x,y\nA,1,5\nB,2,7\nC,4,1\nD,3,9\nTotal,10,22\n", exclude(2), "A,1,5\n", ""),
        ("a,x\nA,1.5\nB,2.5\nC,4\n", correct(4, "x", None), "C,4", "C,"),
        ("land,x\nAngola,1\nNamibia,2\nChad,4\n", correct(3, "land", "NA"), "Namibia", "NA"),
        ("x,y\n1,2\n3,5\n,7\n", correct(4, "y", None), ",7", ","),
    ],
    ids=["day or month", "decimal mark", "total", "like a note", "like a marker", "empty row"],
)
def test_an_edit_that_changes_the_reader_s_guesses_is_no_damage(text, decision, old, new):
    assert corrected_file(read(text), [decision]).decode() == text.replace(old, new)


def test_progress_rises(tables):
    for make in corrected, as_new_workbook:
        steps = []
        make(tables["parquet"], [exclude(2)], progress=lambda *step, to=steps: to.append(step))
        shares = [share for share, _ in steps]
        assert len(shares) > 2 and shares == sorted(shares) and shares[-1] < 1
