import pandas as pd
import pytest

from shooting import InputError
from shooting.data.deciding.decisions import (
    Decision,
    correction,
    decided,
    far_outside,
    trusted_cells,
)
from shooting.data.table import Table


@pytest.fixture
def table():
    columns = {"count": [1, 2, 3], "kind": ["a", "b", "a"], "used": [True, False, True]}
    return Table(pd.DataFrame(columns, index=[2, 3, 4]), "test")


def test_corrections_apply_in_turn_and_leave_the_source_alone(table):
    before = table.frame.copy()
    typed = [(2, "count", "9"), (2, "count", " −1.5 "), (3, "kind", "a"), (3, "used", "True")]
    typed += [(4, column, None) for column in table.frame]
    frame = decided(table, [correction(table, *cell) for cell in typed]).frame
    assert frame.loc[2].tolist() == [-1.5, "a", True]
    assert frame.loc[3].tolist() == [2, "a", True]
    assert frame.loc[4].isna().all()
    pd.testing.assert_frame_equal(table.frame, before)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1+1", "5k", "5%", "<5", "1.2.3", 10**400])
def test_what_is_not_plainly_a_number_is_refused(table, text):
    with pytest.raises(InputError, match="is not a number"):
        correction(table, 2, "count", text)


def test_a_comma_that_may_stand_between_thousands_is_refused(table):
    with pytest.raises(InputError, match="two ways in “count”; type 1234 or 1,2340"):
        correction(table, 2, "count", "1,234")


@pytest.mark.parametrize("dtype", ["str", "category", object])
def test_any_text_can_be_decided_on_and_a_new_category_is_pointed_out(table, dtype):
    table = Table(table.frame.astype({"kind": dtype}), "test")
    made = [correction(table, row, "kind", text) for row, text in [(2, "c"), (3, "B"), (4, "B")]]
    assert decided(table, made).frame["kind"].tolist() == ["c", "B", "b"]
    assert far_outside(table, made[0]) == "“c” does not occur in “kind”."
    assert far_outside(table, made[2]) is None


def test_an_unknown_truth_value_or_cell_is_refused(table):
    with pytest.raises(InputError, match="type true or false"):
        correction(table, 2, "used", "maybe")
    with pytest.raises(InputError, match="no cell in row 9"):
        correction(table, 9, "count", "1")


def test_a_missing_cell_can_be_filled_in(table):
    emptied = decided(table, [Decision(2, "kind", "missing")])
    assert decided(emptied, [Decision(2, "kind", "correct", "b")]).frame.at[2, "kind"] == "b"


def test_the_latest_decision_on_a_cell_counts_and_an_excluded_row_goes(table):
    made = [Decision(2, "count", "correct", 7.0), Decision(2, "count", "keep")]
    made += [Decision(3, "count", "keep"), Decision(3, "count", "missing")]
    frame = decided(table, [*made, Decision(4, None, "exclude")]).frame
    assert frame["count"].fillna(-1).to_dict() == {2: 1, 3: -1}
    assert trusted_cells(made) == [(2, "count")]
    with pytest.raises(InputError, match="every row"):
        decided(table, [Decision(row, None, "exclude") for row in (2, 3, 4)])


def test_a_decimal_comma_may_be_typed(table):
    assert correction(table, 2, "count", "12,5").value == 12.5


@pytest.mark.parametrize(("value", "asks"), [(810, False), (1700, False), (8100, True), (81, True)])
def test_a_value_far_outside_its_column_asks_for_confirmation(value, asks):
    weights = Table(pd.DataFrame({"kg": [210, 900, 1200, 1500, 99999]}), "cars")
    question = far_outside(weights, Decision(0, "kg", "correct", value), doubted=[4])
    assert (question is not None and "from 900 to 1500" in question) == asks
