"""Misspelt categories, copied rows, batches in a file, and suggestions that can be trusted."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.data.bundled import bundled_table
from tests.screening.panels import questions
from tests.screening.people import flagged, people

pytestmark = pytest.mark.filterwarnings("error")


def with_levels(*levels, rare):
    table = people()
    table["place"] = np.resize(levels, len(table))
    table.loc[6, "place"] = rare
    return table


@pytest.mark.parametrize(
    "typo",
    [
        "Potrugal",
        "Portgal",
        "Portuggal",
        "PORTUGAL",
        "Portugal ",
        "Portugel",
        "Portugal.",
        "Ｐｏｒｔｕｇａｌ",
    ],
)
def test_a_misspelt_category_with_the_right_spelling(typo):
    cells = shooting.screen(with_levels("Portugal", "Spain", "France", rare=typo))
    assert questions(cells) == [("misspelt category", {(6, "place"): "Portugal"})]


@pytest.mark.parametrize(
    ("common", "rare"),
    [
        ("Gambia", "Zambia"),
        ("Group A", "Group B"),
        ("Stage II", "Stage III"),
        ("Site 12", "Site 21"),
        ("Iran", "Iraq"),
    ],
)
def test_a_rare_level_that_may_be_real_is_left_alone(common, rare):
    assert shooting.screen(with_levels(common, "Spain", rare=rare)).findings().empty


def test_like_names_that_another_column_tells_apart_are_two_places():
    table = with_levels("Basseterre", "Madrid", "Lisbon", rare="Basse-Terre")
    countries = {"Basseterre": "St Kitts", "Basse-Terre": "Guadeloupe", "Madrid": "Spain"}
    assert shooting.screen(table.assign(country=table["place"].map(countries))).findings().empty


def test_a_year_that_its_date_contradicts():
    table = people().assign(date=pd.date_range("2001-01-01", periods=300, freq="W"))
    table["year"] = table["date"].dt.year.mask(table.index == 9, 2003)
    assert questions(shooting.screen(table)) == [("wrong date or time", {(9, None): None})]


def test_a_local_month_does_not_contradict_a_time_in_utc():
    local = pd.date_range("2013-01-20", periods=600, freq="h")
    table = pd.DataFrame({"month": local.month, "utc": local + pd.Timedelta(hours=5)})
    table["level"] = np.random.default_rng(0).normal(size=600).cumsum().round(2)
    assert shooting.screen(table).findings().empty


def test_cars93_has_a_chrylser():
    lines = (
        shooting.screen(bundled_table("cars93").frame)
        .findings()
        .query("kind == 'misspelt category'")
    )
    assert lines[["observed", "suggestion"]].to_numpy().tolist() == [["Chrylser", "Chrysler"]]


@pytest.mark.parametrize("rows", [[7], [7, 8, 9], range(0, 300, 10)])
def test_copied_rows_are_one_finding(rows):
    table = pd.concat([people(), people().loc[rows]], ignore_index=True)
    named = dict.fromkeys((row, None) for row in (*rows, *range(300, len(table))))
    assert questions(shooting.screen(table)) == [("copied row", named)]


def test_rows_that_are_equal_by_chance_are_no_copies():
    ratings = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (800, 6)))
    assert ratings.duplicated().any() and shooting.screen(ratings).findings().empty


def test_a_batch_in_pounds_is_one_finding():
    table = people()
    right = {
        (row, "weight"): pytest.approx(table.at[row, "weight"], abs=0.11) for row in range(100, 110)
    }
    table.loc[100:109, "weight"] = (table["weight"] * 2.20462).round(1)
    cells = shooting.screen(table)
    assert questions(cells) == [("run in another unit", right)]
    assert (
        "2.2 times too large, as if in pounds instead of kilograms"
        in cells.findings().at[0, "reason"]
    )


def test_money_is_not_converted_like_a_weight():
    rng = np.random.default_rng(0)
    grade = rng.uniform(1, 10, 200).round(1)
    table = pd.DataFrame(
        {"grade": grade, "salary": (40_000 + 3000 * grade + rng.normal(0, 1500, 200)).round()}
    )
    table.loc[5, "salary"] = round(table.at[5, "salary"] / 2.2)
    assert questions(shooting.screen(table)) == [("unlikely value", {(5, "salary"): None})]


def test_kept_cells_clear_lesser_ones_and_bring_no_new_suspect():
    table = people()
    table.loc[[10, 60, 110, 160, 210, 260], "span"] += [30, 28, 27, 26, 25, 17]
    before = flagged(shooting.screen(table))
    assert (260, "span") in before
    assert not flagged(shooting.screen(table, before - {(260, "span")}))
