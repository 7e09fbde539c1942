"""A value is read in the style of its table, typed or in a decisions file, or else refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shooting import InputError
from shooting.data.deciding.decision_files import read_decisions
from shooting.data.deciding.decisions import Decision, correction
from shooting.data.modelling.model import guess_spec
from shooting.data.project import Project, read_project, write_project
from shooting.export.csv_text import to_csv
from shooting.export.review_tables import decision_log
from tests.data.samples import joined, read, upload, workbook

TABLES = {
    "german": read(joined("x;y", "1.250,00;1,5", "980,50;2,5", "2.400,00;1,25", "3,00;3,5")),
    "english": read(joined("x,y", '"1,250.00",1.5', "980.50,2.5", '"2,400.00",1.25', "3.00,3.5")),
    "plain": read(joined("x,y", "1250,1.5", "980.5,2.5", "2400,1.25", "1100,3.5")),
    "commas": read(joined("x;y", "1250;1,5", "980,5;2,5", "2400;1,25", "1100;3,5")),
    "mixed": read(joined("x\ty", "1.250,00\t1.5", "980,50\t2.5", "2.400,00\t1.25", "3,00\t3.5")),
    "workbook": read(workbook(A=[["x", "y"], [1250, 1.5], [980.5, 2.5], [2400, 1.25]])),
}
REFUSED = None


@pytest.mark.parametrize(
    ("style", "column", "text", "value"),
    [
        ("german", "x", "1.250", 1250),
        ("german", "x", "-1.250,75 €", -1250.75),
        ("german", "x", "1,250", 1.25),
        ("german", "x", "12.5", 12.5),
        ("german", "y", "1.250", 1.25),
        ("english", "x", "1,250", 1250),
        ("english", "x", "1.250", 1.25),
        ("english", "y", "1,250", REFUSED),
        ("plain", "x", "1.250", 1.25),
        ("plain", "x", "1,250", REFUSED),
        ("plain", "x", "1 250", 1250),
        ("commas", "x", "1.250", REFUSED),
        ("commas", "x", "1,250", REFUSED),
        ("commas", "x", "1,2500", 1.25),
        ("commas", "y", "1,250", 1.25),
        ("mixed", "x", "1.250", 1250),
        ("mixed", "y", "1.250", 1.25),
        ("workbook", "x", "1.250", REFUSED),
        ("workbook", "y", "1.250", 1.25),
    ],
)
def test_a_typed_number(style, column, text, value):
    if value is REFUSED:
        with pytest.raises(InputError, match="two ways"):
            correction(TABLES[style], 2, column, text)
    else:
        assert correction(TABLES[style], 2, column, text).value == value


@pytest.mark.parametrize(
    ("style", "content", "value"),
    [
        ("german", "row;column;action;value\n2;x;correct;1.250\n", 1250),
        ("german", "row;column;action;value;format\n2;x;correct;1.255;1\n", 1255),
        ("german", "row;column;action;value;format\n2;x;correct;1,255;1\n", 1.255),
        ("german", "row,column,action,value\n2,x,correct,1.250\n", REFUSED),
        ("german", "row,column,action,value,format\n2,x,correct,1.250,1\n", REFUSED),
        ("german", workbook(A=[["row", "column", "action", "value"], [2, "x", "", "1.250"]]), 1250),
        ("german", workbook(A=[["row", "column", "action", "value"], [2, "x", "", 1.255]]), 1.255),
        ("english", "row;column;action;value\n2;x;correct;1,250\n", REFUSED),
        ("plain", "row;column;action;value\n2;y;correct;1,250\n", 1.25),
        ("plain", "row,column,action,value\n2,x,correct,1.250\n", 1.25),
    ],
    ids=lambda part: "xlsx" if isinstance(part, bytes) else None,
)
def test_a_number_in_a_decisions_file(style, content, value):
    file = upload("answers", content if isinstance(content, bytes) else content.encode())
    found = read_decisions(file, TABLES[style])
    assert [decision.value for decision in found.decisions] == ([value] if value else [])
    assert all("two ways" in problem for problem in found.problems)
    assert bool(found.problems) == (value is REFUSED)


@settings(deadline=None, max_examples=60)
@given(
    st.sampled_from(list(TABLES)),
    st.integers(-999_999, 999_999).map(lambda n: n / 1000) | st.floats(-1e300, 1e300),
)
def test_a_log_and_a_project_give_back_the_value_whatever_the_style(style, value):
    table, made = TABLES[style], (Decision(2, "x", "correct", value),)
    log = upload("log.csv", to_csv(decision_log(table, None, made)))
    assert read_decisions(log, table).whole() == made
    project = Project(table, guess_spec(table, "y", "x"), made)
    assert read_project(write_project(project)).decisions == made
