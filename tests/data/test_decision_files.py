import pytest

from shooting import InputError
from shooting.data.decision_files import read_decisions
from shooting.data.decisions import Decision
from tests.data.samples import joined, read, upload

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
        decisions("row,column,action,format", "2,weight,keep,2")
