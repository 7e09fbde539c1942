"""Cells that fit their row, and that only their unit's other rows betray."""

import numpy as np
import pandas as pd
import pytest

import shooting
from tests.screening.panels import firms, logger, questions
from tests.screening.people import flagged

pytestmark = pytest.mark.filterwarnings("error")
MEASURED = ["home", "export", "sales", "staff", "assets"]


@pytest.mark.parametrize(
    "table", [firms(), firms(2000, 6), logger()], ids=["panel", "many units", "sensor"]
)
def test_a_clean_table_has_no_finding(table):
    assert shooting.screen(table).findings().empty


@pytest.mark.parametrize("shape", [(30, 20), (2000, 6)])
@pytest.mark.parametrize("at", [0, 3, 5])
def test_a_value_inside_its_column_but_outside_its_series(shape, at):
    table, row = firms(*shape), 4 * shape[1] + at
    truth = table.at[row, "assets"]
    table.loc[row, "assets"] = round(1.8 * truth, 1)
    cells = shooting.screen(table)
    assert flagged(cells) == {(row, "assets")}
    assert cells.expected.at[row, "assets"] == pytest.approx(truth, rel=0.08)
    assert cells.suspects().at[0, "witnesses"] == ("year", "firm")
    assert not flagged(shooting.screen(table.drop(columns=["firm", "year"])))


def test_uneven_visits():
    rng = np.random.default_rng(0)
    age = rng.uniform(100, 500, (80, 8)).cumsum(axis=1).round() + 700
    height = rng.normal(75, 4, (80, 1)) + rng.normal(0.018, 0.001, (80, 1)) * age
    table = pd.DataFrame({"subjid": np.arange(640) // 8, "agedays": age.ravel()})
    table["height"] = (height.ravel() + rng.normal(0, 0.3, 640)).round(1)
    table.loc[203, "height"] -= 6
    cells = shooting.screen(table)
    assert (cells.unit, cells.time, flagged(cells)) == (
        ("subjid",),
        ("agedays",),
        {(203, "height")},
    )


@pytest.mark.parametrize("factor", [0.5, 1.5, 3])
@pytest.mark.parametrize("start", [2, 10, 17])
def test_a_lasting_change_of_level_is_no_error(factor, start):
    table = firms()
    table.loc[100 + start : 119, "assets"] *= factor
    assert shooting.screen(table.round(1)).findings().empty


@pytest.mark.parametrize("years", [[2000], [2000, 2001, 2002], [2009]])
@pytest.mark.parametrize("spread", [0, 0.1])
def test_a_shock_to_all_units_is_no_error_and_hides_none(years, spread):
    table = firms()
    loss = np.random.default_rng(0).uniform(0.7 - spread, 0.7 + spread, 30).repeat(20)
    table["assets"] = (table["assets"] * np.where(table["year"].isin(years), loss, 1)).round(1)
    table.loc[45, "assets"] *= 2
    assert questions(shooting.screen(table)) == [("unlikely value", {(45, "assets"): None})]


def test_a_whole_period_in_thousands_is_no_shock():
    table = firms()
    table.loc[table["year"] == 2000, "assets"] *= 1000
    assert flagged(shooting.screen(table)) == {(row, "assets") for row in range(10, 600, 20)}


def test_a_peak_that_comes_every_december_is_no_error():
    rng, months = np.random.default_rng(0), pd.date_range("2005-01-01", periods=180, freq="MS")
    sales = (
        1000 * np.exp(rng.normal(0.003, 0.01, 180).cumsum()) * np.where(months.month == 12, 1.6, 1)
    )
    table = pd.DataFrame({"month": months, "sales": sales.round()})
    table.loc[65, "sales"] *= 2
    assert flagged(shooting.screen(table)) == {(65, "sales")}


def test_a_long_table_of_quantities_with_different_scales_and_signs():
    rng = np.random.default_rng(0)
    parts = {
        "population": np.exp(
            rng.normal(16, 1.5, (25, 1)) + rng.normal(0.01, 0.003, (25, 12)).cumsum(axis=1)
        ).round(),
        "lifespan": (
            rng.uniform(60, 80, (25, 1)) + rng.normal(0.2, 0.15, (25, 12)).cumsum(axis=1)
        ).round(2),
        "growth": rng.normal(2, 2.5, (25, 12)).round(2),
    }
    index = pd.MultiIndex.from_product(
        [parts, [f"C{at}" for at in range(25)], range(2000, 2012)],
        names=["indicator", "country", "year"],
    )
    table = pd.DataFrame({"value": np.ravel(list(parts.values()))}, index).reset_index()
    table.loc[[30, 330, 630], "value"] = table.loc[[30, 330, 630], "value"] * [1.2, 0.9, 1] + [
        0,
        0,
        40,
    ]
    cells = shooting.screen(table)
    assert set(cells.unit) == {"indicator", "country"}
    assert flagged(cells) == {(30, "value"), (330, "value"), (630, "value")}


@pytest.mark.parametrize("factor", [0.001, 0.1, 100])
@pytest.mark.parametrize("rows", [range(101, 106), range(110, 112), range(113, 119)])
def test_a_run_in_another_unit_is_one_finding_with_the_right_values(factor, rows):
    table = firms()
    right = {(row, "assets"): pytest.approx(table.at[row, "assets"]) for row in rows}
    table.loc[rows, "assets"] *= factor
    cells = shooting.screen(table)
    assert questions(cells) == [("run in another unit", right)]
    assert f"{max(factor, 1 / factor):,.0f} times too" in cells.findings().at[0, "reason"]
    assert flagged(cells) == set(right)


def test_a_run_that_lasts_to_the_end_is_asked_about_if_its_factor_is_a_thousand():
    table = firms()
    table.loc[115:119, "assets"] *= 1000
    assert [(kind, len(cells)) for kind, cells in questions(shooting.screen(table))] == [
        ("run in another unit", 5)
    ]


def test_a_stuck_sensor_is_one_finding_and_a_dry_spell_is_none():
    table = logger()
    table["rain"] = np.random.default_rng(0).gamma(0.3, 2, 1000).round(1) * (table.index % 200 < 60)
    table.loc[300:320, "temp"] = table.at[300, "temp"]
    stuck = dict.fromkeys((row, "temp") for row in range(301, 321))
    assert questions(shooting.screen(table)) == [("stuck value", stuck)]


def test_a_column_that_was_filled_backwards_in_many_units_is_one_question():
    table = firms(14, 100)
    early = (table.groupby("firm").cumcount() < 70) & (table.index < 12 * 100)
    table["assets"] = table["assets"].mask(early).bfill()
    stuck = [cells for kind, cells in questions(shooting.screen(table)) if kind == "stuck value"]
    assert [len(cells) for cells in stuck] == [12 * 70]


@pytest.mark.parametrize("years", [1, 3])
def test_rows_under_the_wrong_unit_are_one_finding_that_swaps_them_back(years):
    truth, table = firms(), firms()
    rows = [*range(48, 48 + years), *range(208, 208 + years)]
    table.loc[rows, MEASURED] = truth.loc[np.roll(rows, years), MEASURED].to_numpy()
    right = {(row, name): truth.at[row, name] for row in rows for name in MEASURED}
    assert questions(shooting.screen(table)) == [("rows under the wrong unit", right)]


def test_a_period_that_slipped_by_one_row_is_one_finding():
    table, rows = firms(), list(range(10, 600, 20))
    table.loc[rows, MEASURED] = table.loc[np.roll(rows, 1), MEASURED].to_numpy()
    ((kind, cells),) = questions(shooting.screen(table))
    assert kind == "rows under the wrong unit" and {row for row, _ in cells} == set(rows)


def test_a_stale_copy_of_an_earlier_period_is_one_finding():
    table, rows = firms(), np.arange(17, 600, 20)
    table.loc[rows, MEASURED] = table.loc[rows - 15, MEASURED].to_numpy()
    (kind, cells), *_ = questions(shooting.screen(table))
    assert kind == "copied row" and len({row for row, _ in cells} & set(rows)) >= 27


@pytest.mark.parametrize(("row", "year"), [(107, 1979), (115, 2050), (107, 1999)])
def test_a_wrong_year_is_named_with_the_right_one(row, year):
    table = firms()
    table.loc[row, "year"] = year
    ((_, cells),) = questions(shooting.screen(table))
    assert row in {row for row, _ in cells}
    assert cells.get((row, "year"), 1890 + row) == 1890 + row


def test_the_order_of_the_rows_changes_no_verdict():
    table = firms(150)
    table.loc[[45, 700], "staff"] *= 2
    table.loc[303:308, "assets"] /= 1000
    table.loc[500, "sales"] += 300
    cells, shuffled = shooting.screen(table), shooting.screen(table.sample(frac=1, random_state=0))
    np.testing.assert_allclose(shuffled.probability.sort_index(), cells.probability, atol=1e-6)
    assert len(questions(cells)) == 4 and questions(shuffled) == questions(cells)


@pytest.mark.parametrize("patients", [25, 200])
@pytest.mark.parametrize("visits", [["before", "after"], [2019, 2023]])
def test_of_two_visits_the_less_usual_is_asked_about_with_a_warning(patients, visits):
    rng = np.random.default_rng(0)
    levels = np.repeat(rng.normal([170, 72], [9, 10], (patients, 2)), 2, axis=0)
    levels[6:8, 1] = 70
    table = pd.DataFrame(rng.normal(levels, 1).round(1), columns=["height", "weight"])
    table["patient"] = np.repeat([f"P{number}" for number in range(patients)], 2)
    table["year"] = np.tile(visits, patients)
    table.loc[7, "weight"] += 20
    lines = shooting.screen(table).findings()
    assert lines[["row", "column"]].to_numpy().tolist() == [[7, "weight"]]
    assert "only other row with this “patient” may be wrong" in lines.at[0, "reason"]


@pytest.mark.parametrize(("year", "is_slip"), [(1959, True), (1945, True), (1996, False)])
def test_a_wrong_year_among_uneven_waves_is_named_and_a_late_one_is_not(year, is_slip):
    table = firms()
    waves = [1940, 1950, 1960, 1970, 1980, 1990, 1995, 2000, 2005, *range(2010, 2030)]
    table["year"] = np.array(waves)[pd.factorize(table["year"], sort=True)[0]]
    row = table.index[table["year"] == 1995][3]
    table.loc[row, "year"] = year
    asked = [each for each in questions(shooting.screen(table)) if "time" in each[0]]
    assert asked == [("wrong date or time", {(row, "year"): 1995})] * is_slip
