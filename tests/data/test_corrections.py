import pandas as pd
import pytest

from shooting import InputError
from shooting.data.corrections import Correction, corrected, parse_correction
from shooting.data.table import Table


@pytest.fixture
def table():
    columns = {"count": [1, 2, 3], "kind": ["a", "b", "a"], "used": [True, False, True]}
    return Table(pd.DataFrame(columns, index=[2, 3, 4]), "test")


def test_corrections_apply_in_turn_and_leave_the_source_alone(table):
    before = table.frame.copy()
    typed = [(2, "count", "9"), (2, "count", " −1.5 "), (3, "kind", "a"), (3, "used", "True")]
    typed += [(4, column, None) for column in table.frame]
    frame = corrected(table, [parse_correction(table, *cell) for cell in typed]).frame
    assert frame.loc[2].tolist() == [-1.5, "a", True]
    assert frame.loc[3].tolist() == [2, "a", True]
    assert frame.loc[4].isna().all()
    pd.testing.assert_frame_equal(table.frame, before)


@pytest.mark.parametrize("text", ["", "1,234", "nan", "inf", "1+1"])
def test_what_is_not_plainly_a_number_is_refused(table, text):
    with pytest.raises(InputError, match="is not a number"):
        parse_correction(table, 2, "count", text)


def test_an_unknown_category_or_cell_is_refused(table):
    with pytest.raises(InputError, match="choose from “a” and “b”"):
        parse_correction(table, 2, "kind", "c")
    with pytest.raises(InputError, match="no cell in row 9"):
        parse_correction(table, 9, "count", "1")


def test_a_missing_cell_can_be_filled_in(table):
    emptied = corrected(table, [Correction(2, "kind", None)])
    assert corrected(emptied, [Correction(2, "kind", "b")]).frame.at[2, "kind"] == "b"
