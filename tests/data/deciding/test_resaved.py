import pandas as pd
import pytest

from shooting.data.deciding.decision_files import read_decisions
from shooting.data.deciding.decisions import Decision
from shooting.data.deciding.resaved import stands_for
from tests.data.samples import joined, read, upload

DAY, AFTERNOON = pd.Timestamp("2021-03-27"), pd.Timestamp("2021-03-27 14:05:09")


@pytest.mark.parametrize(
    ("cell", "same", "other"),
    [
        ("007", "7", "70"),
        ("+4930123", "4930123", "4930124"),
        ("1.50", "1,5", "15"),
        ("12E3", "1.20E+04", "1.30E+04"),
        ("1000000001", "1000000001", "1000000002"),
        (1234567890123456789, "1.23457E+18", "1.23459E+18"),
        (1234567890123456789, "1234567890123450000", "1234567890124450000"),
        (1250.5, "1.250,50", "1.250,60"),
        (1 / 3, "0,333333333333333", "0,33"),
        (True, "WAHR", "FALSCH"),
        (DAY, "27.03.2021", "27.03.1921"),
        (DAY, "3/27/21", "3/28/21"),
        (DAY, "2021-03-27", "2021-03-27 09:00:00"),
        (AFTERNOON, "3/27/2021 2:05 PM", "3/27/2021 2:05 AM"),
        ("Ka  5", "Ka 5", "5"),
    ],
)
def test_a_cell_is_known_in_a_spreadsheets_spelling_and_another_is_not(cell, same, other):
    assert stands_for(same, cell) and not stands_for(other, cell)


def test_a_log_without_its_leading_zeros_is_applied():
    lines = "007,1.5,01", "008,2.5,02", "009,3.5,01", "010,4.5,02"
    table = read(joined("id,05,zone", *lines), as_text=("id", "zone"), header_row=1)
    log = joined(
        "row;label;column;action;old_value;value;note;format",
        "2;7;5;correct;1,5;1,625;;1",
        "3;8;zone;correct;2;1;;1",
        "4;9;5;keep;3,5;;;1",
        "5;10;;exclude;010 | 4.5 | 02;;;1",
    )
    assert read_decisions(upload("log.csv", log.encode()), table).whole() == (
        Decision(2, "05", "correct", 1.625),
        Decision(3, "zone", "correct", "01"),
        Decision(4, "05", "keep"),
        Decision(5, None, "exclude"),
    )
