"""Results of formulas after a correction, against LibreOffice's own calculation."""

import re

import pytest
from openpyxl.formula.translate import Translator

from shooting.data.reading.formats import isolated
from shooting.export.corrected.file import corrected, corrected_file
from shooting.export.corrected.xlsx.references import moved
from tests.data.samples import read, said, workbook, zipped
from tests.export.corrected.books import about, differences, parts, values, without_results
from tests.export.corrected.cases import correct, exclude, sample

# openpyxl cannot load all the formats that LibreOffice saves.
pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

DATA = "It's data"
ROWS = [["a", "b", "c"], *([at * 1.5, 7 * at % 11 + 1, at % 3] for at in range(1, 9))]
MADE = [correct(4, "a", 45.0)]
FOLLOWING = [
    "='It''s data'!A4*2",
    "=SUM('It''s data'!A:A)",
    "=SUM('It''s data'!4:4)",
    "=third+1",
    "=SUM(Measured[a])",
    "=INDIRECT(\"'It''s data'!A\"&4)",
    "=OFFSET('It''s data'!A1,3,0)",
    "=SUM('It''s data'!A2:INDEX('It''s data'!A6:A9,1))",
    '=IF(third>10,"A1 & more","low")',
    "=third>10",
    "=1/(third-45)",
    "=A13+1",
    "=A1+1",
]
OTHERS = ["='It''s data'!A5+LEN(\"'It''s data'!A4\")", "=LOG10(100)", "=SUM('It''s data'!B:B)"]


def model(*more):
    def finish(book, sheet):
        columns = [{"header": name} for name in "abc"]
        columns.append(
            {"header": "d", "formula": "=Measured[[#This Row],[a]]/Measured[[#This Row],[b]]"}
        )
        sheet.add_table("A1:D9", {"name": "Measured", "columns": columns})
        book.define_name("third", "='It''s data'!$A$4")
        results = book.add_worksheet("Results")
        results.write_column("A1", FOLLOWING)
        results.write_column("B1", [*OTHERS, *more])
        results.write_array_formula("C1:C3", "{='It''s data'!A3:A5*2}")

    return workbook(finish, **{DATA: ROWS})


@pytest.fixture(scope="module")
def books(libreoffice):
    """By workbook: as it was, as corrected, as LibreOffice opens that, and as it should be."""
    # The engine cannot reproduce a result from another day, and refuses a circle.
    models = {"plain": model(), "dated": model("=third+TODAY()"), "refused": model("=B5", "=B4")}
    saved = libreoffice(**{name: without_results(content) for name, content in models.items()})
    saved["dated"] = with_an_old_date(saved["dated"])
    tables = {name: read(content, sheet=DATA) for name, content in saved.items()}
    tables |= {"uncalculated": read(model(), sheet=DATA)}
    new = {name: corrected(table, MADE) for name, table in tables.items()}
    tables |= {"payroll": sample("payroll.xlsx"), "formats": sample("formats.xlsx")}
    new["payroll"] = corrected(tables["payroll"], [correct(13, "Salary", 61987.0), exclude(20)])
    new["formats"] = corrected(tables["formats"], [correct(7, "weight", 73.1)])
    shown = libreoffice(
        **{name: content for name, (content, _) in new.items()},
        **{f"{name}_anew": without_results(content) for name, (content, _) in new.items()},
    )
    return {n: (tables[n].content, new[n], shown[n], shown[f"{n}_anew"]) for n in tables}


def with_an_old_date(content):
    members = parts(content)
    sheet = "xl/worksheets/sheet2.xml"
    members[sheet], count = re.subn(rb"(TODAY\(\)</f><v>)[\d.]+", rb"\g<1>40004.5", members[sheet])
    assert count == 1
    return zipped(members)


@pytest.mark.parametrize(
    "name", ["plain", "dated", "refused", "uncalculated", "payroll", "formats"]
)
def test_libreoffice_shows_the_new_results(books, name):
    *_, shown, anew = books[name]
    assert values(shown) == about(values(anew))


@pytest.mark.parametrize("name", ["plain", "payroll", "formats"])
def test_the_saved_results_are_the_new_ones(books, name):
    _, (content, _), _, anew = books[name]
    assert values(content) == about(values(anew))


def test_each_kind_of_reference_is_followed(books):
    old, (content, notes), *_ = books["plain"]
    following = {("Results", f"A{row}") for row in range(1, len(FOLLOWING) + 1)}
    expected = following | {(DATA, "A4"), (DATA, "D4"), ("Results", "C2")}
    assert differences(values(old), values(content)).keys() == expected and not notes


def test_a_result_that_the_engine_does_not_reproduce_is_removed_and_named(books):
    _, (content, notes), _, anew = books["dated"]
    expected = values(anew)
    del expected["Results", "B4"]
    assert values(content) == about(expected)
    assert said(notes, "1 formula", "Results!B4")


def test_without_the_engine_no_stale_result_stays_and_no_other_goes(books):
    old, (content, notes), _, anew = books["refused"]
    saved, right = values(content), values(anew)
    stale = differences(values(old), right).keys() - {(DATA, "A4")}
    assert len(stale) > len(FOLLOWING) and not stale & saved.keys()
    assert {("Results", "B1"), ("Results", "B2"), ("Results", "B3"), (DATA, "D5")} <= saved.keys()
    assert said(notes, "No result is saved")
    again = read(content, sheet=DATA)
    assert again.frame["d"].isna().tolist() == [row == 4 for row in again.frame.index]
    assert said(again.warnings, "1 formula in column D")


def test_zeros_that_stand_in_for_results_are_not_taken_for_real_afterwards(books):
    _, (content, _), *_ = books["uncalculated"]
    assert read(content, sheet=DATA).frame["d"].isna().all()


def test_a_crash_of_the_engine_only_costs_the_results(monkeypatch):
    table, run = sample("formats.xlsx"), isolated.run

    def crashing(task, *arguments, **options):
        if task is isolated.recalculate:
            raise isolated.CrashError
        return run(task, *arguments, **options)

    monkeypatch.setattr(isolated, "run", crashing)
    new = values(corrected_file(table, [correct(7, "weight", 73.1)]))
    assert differences(values(table.content), new) == {
        ("Visits", "G7"): 73.1,
        ("Visits", "I7"): None,
    }


@pytest.mark.parametrize(
    "formula",
    [
        "SUM(A1:B2)+$C3*D$4-$E$5",
        "LOG10(A1)&\"A1\"&'Q1 2024'!B2&Q1!C3",
        "SUM(A:B,3:4,$A:$B)+1E5+2.5",
        "ATAN2(Tax2024x,B1)",
    ],
)
def test_a_formula_moves_as_in_openpyxl(formula):
    assert f"={moved(formula, 2, 1)}" == Translator(f"={formula}", "A1").translate_formula("B3")
