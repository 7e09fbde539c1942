"""Several files as one table."""

import io

import pandas as pd
import pytest

import shooting
from shooting.data.deciding.decisions import Decision
from shooting.data.modelling.model import guess_spec
from shooting.data.project import Project, read_project, write_project
from shooting.data.reading.reader import table_of
from shooting.data.stacking import stacked, unstacked
from shooting.data.table import ReadOptions
from shooting.export import Analysis
from shooting.export.corrected.file import corrected_file, corrected_name
from shooting.export.snippet import to_snippet
from tests import panel
from tests.data.samples import workbook

FIXED = Decision(panel.MISSPELT, "shop", "correct", "Brighton", "typo")
GONE = Decision(3, None, "exclude")


def read(name, content):
    return table_of(name, content.encode() if isinstance(content, str) else content, ReadOptions())


@pytest.fixture(scope="module")
def files():
    first = panel.true_panel()
    first.loc[panel.MISSPELT, "shop"] = "Brigthon"
    tables = read("old.csv", panel.csv_of(first)), read("new.csv", panel.csv_of(panel.next_month()))
    return list(zip(tables, [(FIXED,), (GONE,)], strict=True))


def test_the_corrected_file_has_every_month_and_the_decisions_go_back_to_theirs(files):
    table, decisions = stacked(files)
    expected = pd.concat([panel.true_panel(), panel.next_month().drop(3)])
    assert corrected_file(table, decisions).decode("utf-8-sig") == panel.csv_of(expected)
    assert unstacked(table, decisions) == files


def test_a_project_holds_the_files_and_its_script_fits_them_together(files, tmp_path, monkeypatch):
    table, decisions = stacked(files)
    project = Project(table, guess_spec(table, "power", "food"), decisions)
    content = write_project(project)
    opened = read_project(content)
    assert opened.table.frame.equals(table.frame) and opened.decisions == decisions
    assert [each.table.content for each in opened.history] == [own.content for own, _ in files]

    monkeypatch.chdir(tmp_path)
    (tmp_path / "analysis.shooting").write_bytes(content)
    exec(to_snippet(Analysis.of(project)), names := {})
    assert len(names["y"]) == 192 + 7
    shooting.Review("analysis.shooting").save_project("again.shooting")
    assert len(shooting.Review("again.shooting").table) == 192 + 7


def test_codes_text_among_numbers_and_a_new_column_come_through():
    lines = [f"{n:03};{n},5\n" for n in range(1, 30)]
    old = read("old.csv", "".join(["id;kg\n", *lines, "030;4O,5\n"]))
    new = read("new.csv", "id;kg;cm\n031;1,25;7\n032;2,5;8\n033;3,5;\n")
    table, _ = stacked([(old, ()), (new, ())])
    assert table.content.decode().splitlines()[-5:-1] == [
        *("029;29,5;", "030;4O,5;", "031;1,25;7", "032;2,5;8")
    ]
    assert table.reading.unreadable == {"kg": {31: "4O,5"}}
    with pytest.raises(shooting.InputError, match=r"old\.csv has no column “cm”"):
        unstacked(table, (Decision(2, "cm", "correct", 5.0),))


def test_a_workbooks_text_does_not_become_a_formula():
    rows = [["note", "x"], ["- none", 1.5], ["@home", 2.5], ["fine", 4.0]]
    month = read("month.xlsx", workbook(Sheet=rows))
    table, _ = stacked([(month, ()), (month, ())])
    assert corrected_name(table) == "corrected.parquet"
    notes = pd.read_parquet(io.BytesIO(corrected_file(table, ())))["note"]
    assert notes.tolist() == ["- none", "@home", "fine"] * 2
