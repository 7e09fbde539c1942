from datetime import datetime
from unittest.mock import Mock

import pandas as pd
import pytest
import xlsxwriter

from shooting import InputError
from shooting.data.deciding import decision_files
from shooting.data.deciding.decision_files import read_decisions
from shooting.data.deciding.decisions import Decision
from shooting.export.csv_text import to_csv
from shooting.export.review_tables import decision_log
from tests.data.samples import joined, read, upload, workbook

TABLE = read(joined("car,weight", "Fox,210", "Ka,950", "Up,930"))


def decisions(*lines):
    return read_decisions(upload("answers.csv", joined(*lines).encode()), TABLE)


def test_the_five_columns_are_enough_and_undecided_lines_are_passed_over():
    lines = [
        "2;weight;Correct;810,5;weighed",
        "3;weight;;;later",
        "4;;exclude;;",
        "3;car;missing;;",
    ]
    assert decisions("row;column;action;value;note", *lines).whole() == (
        Decision(2, "weight", "correct", 810.5, "weighed"),
        Decision(4, None, "exclude"),
        Decision(3, "car", "missing"),
    )


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("3,Ka,weight,951,keep,", "“weight” in row 3 is 950, not “951”"),
        ("3,Up,weight,950,keep,", "Row 3 of the table is not “Up”"),
        ("3,Up,,,exclude,", "Row 3 of the table is not “Up”"),
        ("9,,weight,,keep,", "no cell in row 9"),
        ("3,,mass,,keep,", "column “mass”"),
        ("3,,weight,,delete,", "“delete” is no action"),
        ("3,,weight,,correct,heavy", "“heavy” is not a number"),
        ("3,,weight,,keep,900", "keep takes none"),
        ("3,,weight,,accept,", "no suggestion"),
        ("3,,weight,,correct,", "no value to correct"),
        ("3,,weight,,correct,9_50", "“9_50” is not a number"),
        ("3,Ka,weight,905,,", "is 950, not “905”. The line has no action"),
        ("x,,weight,,keep,", "“x” is no row number"),
        ("2,,weight,,missing,", "contradicts line 2"),
    ],
)
def test_a_line_that_does_not_match_is_named_and_left_out(line, problem):
    found = decisions("row,label,column,old_value,action,value", "2,Fox,weight,210,keep,", line)
    assert found.decisions == (Decision(2, "weight", "keep"),)
    (sentence,) = found.problems
    assert sentence.startswith("Line 3: ") and problem in sentence
    with pytest.raises(InputError, match="Nothing was applied"):
        found.whole()


def test_another_kind_of_file_or_a_newer_format_is_refused():
    with pytest.raises(InputError, match="holds no decisions"):
        decisions("a,b", "1,2")
    with pytest.raises(InputError, match="upgrade shooting"):
        decisions("row,column,action,format", "2,weight,keep,3")


def test_an_answer_for_all_goes_to_the_lines_of_its_question_that_have_none():
    lines = ["2,weight,,,1", "3,weight,keep,,1", "all,,missing,lost,1", "4,weight,,,2"]
    assert decisions("row,column,action,note,question", *lines).whole() == (
        Decision(2, "weight", "missing", note="lost"),
        Decision(3, "weight", "keep"),
    )
    assert decisions("row,column,action,question", "all,,keep,1", "4,weight,,2").problems


def test_a_line_may_be_worded_as_a_person_would():
    lines = "2,weight,Keep,210", "3,weight,Mark missing,", "4,,Exclude row,", "3,car,correct,fox"
    assert decisions("Row,Column,Action,Value", *lines).whole() == (
        Decision(2, "weight", "keep"),
        Decision(3, "weight", "missing"),
        Decision(4, None, "exclude"),
        Decision(3, "car", "correct", "Fox"),
    )


def test_the_sheet_of_decisions_need_not_be_the_first():
    lines = [["row", "column", "action"], [2, "weight", "keep"]]
    book = upload("answers.xlsx", workbook(Empty=[], Notes=[["Done by Friday"]], Review=lines))
    assert read_decisions(book, TABLE).whole() == (Decision(2, "weight", "keep"),)


def test_a_second_column_of_values_is_refused():
    with pytest.raises(InputError, match="two columns called “value”"):
        decisions("row,column,action,value,Value", "2,weight,,810,")


def test_a_value_far_outside_its_column_is_applied_with_a_doubt():
    assert not decisions("row,column,action,value", "2,weight,correct,935").doubts
    found = decisions("row,column,action,value", "2,weight,correct,9350")
    assert found.whole() == (Decision(2, "weight", "correct", 9350),)
    (doubt,) = found.doubts
    assert "line 2 of answers.csv" in doubt and "from 930 to 950" in doubt


def test_a_log_does_not_exclude_the_row_that_has_moved_up():
    lines = "x,y", "1,2.5", "3,", "5,6.5", "7,8.5"
    table, made = read(joined(*lines)), (Decision(3, None, "exclude"),)
    log = to_csv(decision_log(table, None, made))
    assert read_decisions(upload("log.csv", log), table).whole() == made
    found = read_decisions(upload("log.csv", log), read(joined(*lines[:2], *lines[3:])))
    assert not found.decisions and "Row 3 starts with “5 | 6.5”" in found.problems[0]


def test_a_workbook_answers_for_a_date_and_takes_no_ambiguous_one(tmp_path):
    table = read(joined("day,x", "2021-01-25,1", "2029-02-03,2", "2021-12-14,3"))
    lines = [
        ["row", "column", "observed", "action", "value"],
        [3, "day", datetime(2029, 2, 3), "correct", datetime(2021, 2, 3)],
        [2, "day", datetime(2021, 1, 25), "correct", "3/7/2021"],
    ]
    pd.DataFrame(lines[1:], columns=lines[0]).to_excel(tmp_path / "answers.xlsx", index=False)
    found = read_decisions(tmp_path / "answers.xlsx", table)
    assert found.decisions == (Decision(3, "day", "correct", "2021-02-03 00:00:00"),)
    assert found.problems == ("Line 3: “3/7/2021” is not a date; type one like 2021-03-27.",)


def test_a_formula_without_a_saved_result_is_not_passed_over_in_silence(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "answers.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["row", "column", "action", "value"])
        sheet.write_row(1, 0, [2, "weight"])
        sheet.write_formula(1, 3, "=900+10", None, "")
    (doubt,) = read_decisions(tmp_path / "answers.xlsx", TABLE).doubts
    assert "No result is saved for 1 formula" in doubt


def test_a_line_with_only_a_note_is_reported():
    found = decisions("row,column,action,note", "3,weight,,ask Jo", "4,weight,,")
    (doubt,) = found.doubts
    assert found.whole() == () and "Line 2 of answers.csv has the note “ask Jo”" in doubt


def test_answers_on_a_second_sheet_are_not_passed_over_in_silence():
    header = ["row", "column", "action"]
    sheets = {"All": [header, [2, "weight", "keep"]], "Mine": [header, [3, "weight", "missing"]]}
    (doubt,) = read_decisions(upload("answers.xlsx", workbook(**sheets)), TABLE).doubts
    assert "Only the sheet “All”" in doubt and "“Mine”" in doubt


@pytest.mark.parametrize("header_at", [0, 15, 30])
def test_a_sorted_and_filtered_workbook_is_applied_whole(header_at):
    table = read(joined("car,weight", *(f"c{row},{900 + row}" for row in range(2, 32))))
    lines = [[row, f"c{row}", "weight", 900 + row, "", 950 - row] for row in range(31, 1, -1)]
    lines.insert(header_at, ["row", "label", "column", "observed", "action", "value"])

    def hide(book, sheet):
        sheet.autofilter(0, 0, 30, 5)
        for row in range(1, 30, 2):
            sheet.set_row(row, options={"hidden": True})

    found = read_decisions(upload("answers.xlsx", workbook(hide, Review=lines)), table).whole()
    assert set(found) == {Decision(row, "weight", "correct", 950 - row) for row in range(2, 32)}


def test_the_column_of_labels_is_looked_for_once(monkeypatch):
    frame = pd.DataFrame({f"x{at}": range(100) for at in range(50)})
    table = read(frame.assign(name=[f"n{row}" for row in range(100)]).to_csv(index=False))
    made = tuple(Decision(row, "x0", "keep") for row in table.frame.index)
    compared = Mock(wraps=decision_files.stands_for)
    monkeypatch.setattr(decision_files, "stands_for", compared)
    log = upload("log.csv", to_csv(decision_log(table, "name", made)))
    assert read_decisions(log, table).whole() == made
    assert compared.call_count <= 50 + 2 * len(made)
