"""Time as people write it, and what only looks like time."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.data.checks import Checks
from shooting.data.reading.reader import load_table
from shooting.data.reading.values.dates import read_periods
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.rule import Key

pytestmark = pytest.mark.filterwarnings("error")


def panel_of(table):
    return Layout.of(table, Checks(), {}).panel


def walk(times, units=("North", "South", "East")):
    table = pd.DataFrame([(u, t) for u in units for t in times], columns=["place", "when"])
    return table.assign(level=50 + np.random.default_rng(0).normal(size=len(table)).cumsum())


@pytest.mark.parametrize(
    ("labels", "starts", "length"),
    [
        (["2015-Q2", "2015Q2", "Q2 2015", "2015 q2"], [2015.25] * 4, 1 / 4),
        (["2015M07", "2015-07", "Jul 2015", "2015 JUL", "7/2015"], [2015.5] * 5, 1 / 12),
        (["1999-00", "2009-10", "2010/11", "FY2011/2012"], [1999, 2009, 2010, 2011], 1),
        (["2009-09", "2009-10", "2009-11"], 2009 + np.array([8, 9, 10]) / 12, 1 / 12),
        (["2015-H2", "2016-S1"], [2015.5, 2016], 1 / 2),
    ],
)
def test_periods_in_any_spelling(labels, starts, length):
    np.testing.assert_allclose(read_periods(labels), [(start, length) for start in starts])


def test_what_is_no_period():
    assert np.isnan(read_periods(["1990-1994", "2015-Q5", "12-15", "Q1", "2015-03-04", ""])).all()


@pytest.mark.parametrize(
    "parts", [["-Q1", "-Q2", "-Q3", "-Q4"], [f"-{m:02}" for m in range(1, 13)]]
)
def test_years_are_a_series_beside_their_parts_though_no_column_says_so(parts, tmp_path):
    times = [f"{y}{part}" for y in range(2010, 2018) for part in parts]
    walk([*times, *map(str, range(2010, 2018))]).to_csv(tmp_path / "a.csv", index=False)
    panel = panel_of(load_table(tmp_path / "a.csv").frame)
    assert (panel.unit, panel.time) == (("place",), ("when",))
    assert (panel.units.max() + 1, panel.repeats) == (6, 0)


@pytest.mark.parametrize("form", ["{}Q1", "visit {}"])
def test_one_odd_label_does_not_lose_the_time(form):
    table = walk([form.format(year) for year in range(2000, 2020)]).rename(columns={"when": "wave"})
    table.loc[7, "wave"] = "20O7?"
    panel = panel_of(table)
    assert panel.time == ("wave",) and set(range(60)) - set(panel.order) == {7}


def test_dates_in_two_formats_are_read_so_that_they_stay_together():
    days = pd.date_range("2023-01-20", "2023-02-10")
    written = [*days[:12].strftime("%Y-%m-%d"), *days[12:].strftime("%d/%m/%Y")]
    column = Layout.of(walk(written, ["North"]), Checks(), {}).columns["when"]
    assert column.cells.tolist() == days.tolist()


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Australia/Sydney"])
def test_the_hour_that_comes_twice_keeps_its_order(zone, step):
    times = pd.date_range("2023-03-20", "2023-11-10", freq="30min", tz=zone).tz_localize(None)
    panel = panel_of(walk(times, ["North"])[::step])
    assert times.has_duplicates and panel.order.tolist() == list(range(len(times)))[::step]
    assert panel.repeats == 0


def test_any_other_hour_that_comes_twice_is_a_repeated_key():
    times = pd.date_range("2023-10-20", "2023-11-01", freq="h")
    layout = Layout.of(walk(times.insert(122, times[122]), ["North"]), Checks(), {})
    assert np.flatnonzero(Key(("when",)).broken(layout)).tolist() == [122, 123]


@pytest.mark.parametrize("names", ["2020-01-05,2020-01-06,2020-01-07", "1/5/20,1/6/20,1/7/20"])
def test_dates_above_numbers_are_their_names(names, tmp_path):
    rows = "".join(f"Port {at},{at + 100},{at + 104},{at + 109}\n" for at in range(12))
    (tmp_path / "a.csv").write_text(f"port,{names}\n{rows}")
    assert list(load_table(tmp_path / "a.csv").frame) == ["port", *names.split(",")]


@pytest.mark.parametrize("counter", ["Record_number", "a"])
def test_a_counter_of_rows_in_blocks_is_no_time_and_hides_no_error(counter):
    rng = np.random.default_rng(0)
    study = np.repeat(np.arange(60), 6)
    table = pd.DataFrame({counter: np.arange(360) + 1, "Study_number": 1000 + 7 * study})
    for name in "rain", "height", "warmth":
        table[name] = rng.normal(500, 50, 60).round()[study]
    table["flux"] = rng.normal(800, 100, 360).round()
    table.loc[100, "flux"] *= 10
    cells = shooting.screen(table)
    roles = cells.checked().set_index("column")["role"]
    assert cells.time == () and roles["Study_number"] != "measurement"
    assert cells.probability.at[100, "flux"] > 0.9


def test_a_record_number_with_one_fraction_is_still_a_key():
    numbers = np.r_[1:100, 99.5, 200:300, 7]
    table = pd.DataFrame({"Record_number": numbers, "x": np.random.default_rng(0).random(201)})
    lines = shooting.screen(table).findings()
    assert lines[["kind", "row"]].to_numpy().tolist() == [
        ["repeated key", 6],
        ["repeated key", 200],
    ]


@pytest.mark.parametrize(("late", "rows"), [(0, []), (31, [150])])
def test_a_date_that_strays_from_its_companion(late, rows):
    due = pd.date_range("2000-01-15", periods=200, freq="30D")
    days = np.random.default_rng(0).normal(0, 3, 200).round()
    days[150] += late
    table = pd.DataFrame({"due": due, "paid": due + pd.to_timedelta(days, "D")})
    assert shooting.screen(table).findings()["row"].tolist() == rows


@pytest.mark.parametrize("newest_first", [False, True])
def test_last_years_date_in_a_log_that_is_in_order(newest_first):
    rng = np.random.default_rng(0)
    days = np.sort(rng.integers(900, size=500))[:: -1 if newest_first else 1]
    table = pd.DataFrame({"sold": pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D")})
    table["price"] = rng.uniform(5, 50, 500).round(2)
    assert shooting.screen(table).findings().empty
    table.loc[250, "sold"] -= pd.DateOffset(years=1)
    assert shooting.screen(table).findings()[["row", "column"]].to_numpy().tolist() == [
        [250, "sold"]
    ]
    assert shooting.screen(table.sample(frac=1, random_state=0)).findings().empty
