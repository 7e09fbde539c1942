"""Next month's file, judged with the earlier table."""

import pandas as pd
import pytest

import shooting
from tests.screening.panels import firms, logger, questions
from tests.screening.people import people

pytestmark = pytest.mark.filterwarnings("error")


def split(table, is_new):
    return table[~is_new], table[is_new].reset_index(drop=True)


@pytest.fixture
def years():
    table = firms(8)
    earlier, new = split(table, table["year"] == 2009)
    earlier.loc[45, "assets"] *= 10
    return earlier, new


def test_only_the_new_rows_are_asked_about_and_their_series_continue(years):
    earlier, new = years
    assert shooting.screen(new, against=earlier).findings().empty
    new.loc[2, "staff"] *= 2
    new.loc[5, "sales"] += 400
    cells = shooting.screen(new, against=earlier)
    assert {cell for _, found in questions(cells) for cell in found} == {(2, "staff"), (5, "sales")}
    assert cells.probability.shape == new.shape and set(cells.suspects()["row"]) == {2, 5}


def test_a_missing_column_a_new_one_and_a_new_level_are_each_one_finding(years):
    earlier, new = years
    new = new.drop(columns="staff").assign(debt=1.5)
    new.loc[3, "firm"] = "Oakridge"
    cells = shooting.screen(new, against=earlier)
    assert questions(cells) == [
        ("missing column", {(None, "staff"): None}),
        ("new column", {(None, "debt"): None}),
        ("new level", {(3, "firm"): None}),
    ]
    assert not cells.checked().set_index("column").at["debt", "checked"]


def test_a_misspelling_is_known_by_the_earlier_levels(years):
    earlier, new = years
    new.loc[1, "firm"] = "Alderfeild"
    assert questions(shooting.screen(new, against=earlier)) == [
        ("misspelt category", {(1, "firm"): "Alderfield"})
    ]


def test_a_row_that_was_sent_before(years):
    earlier, new = years
    cells = shooting.screen(pd.concat([new, earlier[30:31]], ignore_index=True), against=earlier)
    assert questions(cells) == [("copied row", {(8, None): None})]
    assert "of the earlier table" in cells.findings().at[0, "reason"]


@pytest.mark.parametrize(
    ("table", "first", "column", "convert"),
    [
        (firms().sort_values("year"), 570, "assets", lambda x: x / 1000),
        (logger(), 900, "temp", lambda x: (x - 32) / 1.8),
        (people(), 292, "weight", lambda x: x * 2.20462),
    ],
)
def test_a_whole_column_in_another_unit_is_one_finding(table, first, column, convert):
    earlier, new = table[:first], table[first:]
    assert shooting.screen(new, against=earlier).findings().empty
    cells = shooting.screen(new.assign(**{column: convert(new[column])}), against=earlier)
    right = {(row, column): pytest.approx(x, abs=0.06) for row, x in new[column].items()}
    assert questions(cells) == [("column in another unit", right)]


def test_a_table_with_other_columns_is_refused():
    with pytest.raises(shooting.InputError, match="not like the earlier one"):
        shooting.screen(people(), against=firms())
