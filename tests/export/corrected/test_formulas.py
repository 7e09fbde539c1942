"""Results of formulas after a correction, against LibreOffice's own calculation."""

import re

import pytest
from openpyxl.formula.translate import Translator

from shooting.data.reading.formats import isolated
from shooting.export.corrected.file import corrected, corrected_file
from shooting.export.corrected.xlsx.references import moved
from shooting.export.corrected.xlsx.results import SURE_OF_BLANKS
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


def test_what_lies_beyond_the_last_cell_is_a_name():
    assert moved("XFC1048575+XFE1+YTD2024+A1048577", 1, 1) == "XFD1048576+XFE1+YTD2024+A1048577"


def test_a_result_with_new_blanks_is_that_of_libreoffice_or_none(libreoffice):
    ranges = ["sum", "average", "count", "counta", "countblank", "min", "max", "median", "product"]
    sure = [f"{name}(A2:A9)" for name in [*ranges, "stdev", "var", "_xlfn.stdev.s", "_xlfn.var.s"]]
    sure += [f"{name}(A4)" for name in ("isblank", "isnumber", "abs", "sqrt")]
    sure += ["subtotal(1,A2:A9)", 'sumif(A2:A9,"<5",B2:B9)', 'sumifs(B2:B9,A2:A9,"<>3")']
    sure += ['countif(A2:A9,"<5")', 'countifs(A2:A9,"<>3")', 'averageif(B2:B9,">0",A2:A9)']
    sure += ['if(A4="",1,2)', "iferror(1/A4,7)", "round(A4,1)", "max(A4,-1)", "average(A4,A5)"]
    assert {text.partition("(")[0].removeprefix("_xlfn.") for text in sure} == SURE_OF_BLANKS
    unsure = ["lookup(5,A2:A9,B2:B9)", "sumx2my2(A2:A9,B2:B9)", "correl(A2:A9,B2:B9)"]

    def finish(_, sheet):
        sheet.write_column(
            "A12", [f"={text.upper()}".replace("_XLFN", "_xlfn") for text in sure + unsure]
        )

    table = read(libreoffice(old=without_results(workbook(finish, A=ROWS)))["old"], table="A1:C9")
    content = corrected_file(table, [correct(4, "a", None)])
    expected = values(libreoffice(new=without_results(content))["new"])
    for row in range(12 + len(sure), 12 + len(sure) + len(unsure)):
        del expected["A", f"A{row}"]
    assert values(content) == about(expected)


@pytest.mark.parametrize(
    ("formulas", "kept"),
    [
        (["=A{n}*B{n}"], []),
        (["=OFFSET(D{n},-1,0)+A{n}"], ["D5"]),
        (["=E{above}", "=D{n}+A{n}", "=A{n}*2"], ["D5", "E5"]),
        (["=SUM(A$2:A{n})"], []),
    ],
    ids=["in a total", "by offset", "opening and closing", "a range"],
)
def test_an_excluded_row_keeps_only_the_formulas_that_pass_something_on(formulas, kept):
    def finish(_, sheet):
        sheet.write_row("D1", ["d", "e", "f"][: len(formulas)])
        for n in range(2, 10):
            sheet.write_row(f"D{n}", [text.format(n=n, above=n - 1) for text in formulas])
        sheet.write("D11", "=D4+D5+D6" if formulas == ["=A{n}*B{n}"] else "=SUM(D2:D9)")

    content = corrected_file(read(workbook(finish, A=ROWS)), [exclude(5)])
    assert [cell for _, cell in values(content, results=False) if cell[1:] == "5"] == kept


def test_a_result_follows_a_cell_that_its_text_does_not_name():
    def finish(_, sheet):
        sheet.write_column("D1", ["d", *range(8)])
        sheet.write_formula("D2", "=A2*2", None, 3)
        sheet.write_formula("D4", "=A4*2", None, 9)
        # The range to sum takes its size from the first one.
        sheet.write_formula("D9", '=SUMIF(B2:B8,">0",A2)', None, 42)

    found = values(corrected_file(read(workbook(finish, A=ROWS)), MADE))
    assert [found["A", cell] for cell in ("D2", "D4", "D9")] == [3, 90, 82.5]
