"""What cell mixture says of single cells and rows, against a known truth."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.studies import Design, contaminate, score_flags
from tests.data.samples import FAULTS
from tests.planted import ERRORS, SLOPES, planted_table, true_table

pytestmark = pytest.mark.filterwarnings("error")


def fit(table):
    return shooting.fit(table.drop(columns="y"), table["y"], "cell-mixture")


def flagged_cells(result):
    flags = (result.cells.probability > 0.5).stack()
    return set(flags.index[flags])


@pytest.mark.parametrize("rows", [120, 4000])
def test_it_names_the_wrong_cells_with_their_direction_and_true_value(rows):
    result, truth = fit(planted_table(rows)), true_table(rows)
    assert flagged_cells(result) == set(ERRORS)
    cells = result.cells
    for cell, error in ERRORS.items():
        assert np.sign(cells.deviation.loc[cell]) == np.sign(error)
        assert cells.expected.loc[cell] == pytest.approx(truth.loc[cell], abs=0.8)
    np.testing.assert_allclose(result.cell_weights, 1 - cells.probability[list(SLOPES)], atol=1e-6)


def test_intervals_of_clean_cells_cover_95_percent():
    cells = fit(true_table(1000)).cells
    covered = (cells.lower < cells.observed) & (cells.observed < cells.upper)
    assert covered.mean().between(0.93, 0.97).all()


def test_missing_cells_cost_no_row_and_are_filled_in():
    truth = true_table(400)
    missing = np.random.default_rng(0).random(truth.shape) < 0.15
    missing[0] = True
    result = fit(truth.mask(missing))
    assert result.n == 400
    assert not flagged_cells(result)
    assert result.cleaned.notna().all(axis=None)
    np.testing.assert_allclose(result.params[1:], list(SLOPES.values()), atol=0.1)
    covered = (result.cells.lower < truth) & (truth < result.cells.upper)
    assert 0.9 < covered.to_numpy()[missing].mean() < 0.99


def test_a_rare_category_is_no_error():
    table = true_table().assign(kind=["odd", "pair", "pair"] + ["usual"] * 117)
    table["y"] += 15 * (table["kind"] == "odd") - 15 * (table["kind"] == "pair")
    assert not flagged_cells(fit(table))


def test_a_missing_code_among_counts_is_found_and_the_counts_are_not():
    table = true_table()
    table["visits"] = np.random.default_rng(1).poisson(0.6, 120).astype(float)
    table["y"] += table["visits"] / 2
    table.loc[[10, 20, 30], "visits"] = 999
    assert flagged_cells(fit(table)) == {(10, "visits"), (20, "visits"), (30, "visits")}


def test_ratings_as_the_response_are_no_errors():
    table = true_table(2000)
    noise = np.random.default_rng(2).normal(size=2000)
    table["y"] = (table["a"] / 3 + 1 + noise).round().clip(1, 5)
    result = fit(table)
    assert not flagged_cells(result)
    assert result.scale == pytest.approx(shooting.fit(result.X, result.y, "ls").scale, rel=0.15)


def test_a_column_beside_its_square_is_no_error():
    table = true_table(2000)
    table["a"] -= 5
    assert not flagged_cells(fit(table.assign(squared=table["a"] ** 2)))


def test_a_subgroup_that_the_response_confirms_is_kept():
    table = true_table(3000)
    table.loc[:450, ["a", "y"]] += 8
    assert len(flagged_cells(fit(table))) <= 3


def test_extreme_cells_that_the_response_confirms_are_kept():
    sample = contaminate(Design().draw(0), "good-leverage", 0.02)
    result = fit(sample.X.assign(y=sample.y))
    assert len(flagged_cells(result)) <= 1
    assert any("are kept" in warning for warning in result.warnings)


@pytest.mark.parametrize("column", ["MPG.city", "EngineSize", "Weight"])
def test_a_slope_does_not_bend_to_excuse_one_gross_cell(column):
    X, y = shooting.load_dataset("cars93")
    X = X.astype(float)
    X.loc["Cadillac Seville", column] *= 10
    assert shooting.fit(X, y, "cell-mixture").flagged.loc["Cadillac Seville", column]


def test_correlated_cells_that_are_extreme_together_are_kept():
    sample = Design(n=200, p=3, correlation=0.99).draw(0)
    table = sample.X.assign(y=sample.y)
    table.loc[1] = [3.3, 3.3, 3.3, 6.6]
    table.loc[2:11, "x1"] += 1.5
    assert flagged_cells(fit(table)) == {(row, "x1") for row in range(2, 12)}


def test_a_row_that_is_wrong_as_a_whole_is_classed_so():
    sample = contaminate(Design().draw(0), "rows-dense", 0.1, size=10)
    classes = fit(sample.X.assign(y=sample.y)).row_classes()
    assert (classes == "whole").equals(sample.wrong.all(axis=1))


def test_like_rows_that_only_the_line_misses_are_its_misfit_and_no_wrong_cells():
    sample = contaminate(Design().draw(0), "rows-dense", 0.1, size=4)
    result, group = fit(sample.X.assign(y=sample.y)), sample.wrong.all(axis=1)
    assert not flagged_cells(result)
    assert result.misfit.equals(group)
    assert (result.row_weights[group] == 0).all()
    assert any("the model's misfit" in warning for warning in result.warnings)
    np.testing.assert_allclose(result.params[1:], sample.slopes, atol=0.35)


def test_many_flags_in_one_column_bring_a_warning():
    table = true_table()
    table.loc[:25, "b"] += 30
    assert any("Many cells in “b”" in warning for warning in fit(table).warnings)


def test_predict_repairs_each_new_row_on_its_own():
    truth = true_table(140)
    result, new = fit(truth[:120]), truth[120:].drop(columns="y")
    spoiled = new.copy()
    spoiled.iloc[0, 0], spoiled.iloc[1, 2] = 500, np.nan
    predicted = result.predict(spoiled)
    line = result.params["Intercept"] + new @ result.params[1:]
    np.testing.assert_allclose(predicted[2:], line[2:])
    # A cell's spread given the others is 0.72, so three of those times its slope.
    np.testing.assert_allclose(predicted[:2], line[:2], atol=3 * 0.72 * 1.5)
    pd.testing.assert_series_equal(result.predict(spoiled[1::-1]), predicted[1::-1])
    assert result.predict(new[:0]).empty


def test_a_year_and_its_square():
    # R's lm gives 0.049 and 0.45, and so does lmrob.
    X, y = shooting.load_model(FAULTS / "year_squared.csv", "y", "year,year^2")
    result = shooting.fit(X, y, "cell-mixture")
    assert result.params["year^2"] == pytest.approx(0.049, abs=0.001)
    assert result.scale == pytest.approx(0.45, abs=0.02)


def test_slopes_and_flags_hold_with_three_rows_in_ten_wrong():
    sample = contaminate(Design().draw(0), "rows-dense", 0.3)
    result = fit(sample.X.assign(y=sample.y))
    assert score_flags(result.flagged, sample.wrong).f1 >= 0.98
    np.testing.assert_allclose(result.params[1:], sample.slopes, atol=0.4)


def test_many_good_leverage_cells_are_kept():
    sample = contaminate(Design().draw(1), "good-leverage", 0.05)
    assert len(flagged_cells(fit(sample.X.assign(y=sample.y)))) <= 3


def test_a_trusted_cell_is_neither_flagged_nor_replaced():
    table = planted_table()
    X, y = table.drop(columns="y"), table["y"]
    result = shooting.fit(X, y, "cell-mixture", trusted=[(7, "b")])
    assert flagged_cells(result) == set(ERRORS) - {(7, "b")}
    assert result.cleaned.at[7, "b"] == X.at[7, "b"]
    assert result.misfit[7]
    dropped = shooting.fit(X.assign(same=1.0), y, "cell-mixture", trusted=[(7, "same")])
    assert flagged_cells(dropped) == set(ERRORS)


@pytest.mark.parametrize(
    ("curve", "advice"),
    [
        (lambda table: np.exp(table["y"] / 2), [("y", "log", True)]),
        (lambda table: table["y"] - (table["a"] - 10) ** 2, [("a", "square", False)]),
        (lambda table: table["y"], []),
    ],
)
def test_a_curve_is_no_error_and_brings_the_advice_that_mends_it(curve, advice):
    table = true_table(300)
    result = fit(table.assign(y=curve(table)))
    assert [(a.column, a.transform, a.of_response) for a in result.advice] == advice
    assert all(a.sentence in result.warnings for a in result.advice)
    assert len(flagged_cells(result)) <= 1


def test_the_expensive_cars_of_auto_are_misfit_and_not_wrong():
    X, y = shooting.load_dataset("auto")
    result = shooting.fit(X, y, "cell-mixture")
    assert (result.cells.probability["price"] < 0.5).all()
    assert result.misfit[y.nlargest(5).index].all()
    assert result.advice[0].of_response


def test_the_slopes_of_clean_skewed_data_do_not_depend_on_units():
    sample = Design(n=200, p=4, skew=0.75, mean=5).draw(0)
    table, units = sample.X.assign(y=sample.y), pd.Series([1000, 2.54, 0.1, 1], sample.X.columns)
    scaled = fit(table * units.reindex(table.columns, fill_value=1))
    np.testing.assert_allclose(scaled.params[1:] * units, fit(table).params[1:], rtol=1e-6)


def test_missing_categories_and_a_table_with_nothing_to_judge():
    rng = np.random.default_rng(0)
    kind = pd.Series(rng.choice(["u", "v"], 400), name="kind")
    y = 1.0 * (rng.random(400) < np.where(kind == "v", 0.6, 0.3))
    result = shooting.fit(kind.mask(kind.index < 40), y, "cell-mixture")
    assert result.n == 400 and not result.flagged.any(axis=None)
    assert result.cells.suspects().empty
    assert result.predict(kind[:3]).between(0, 1).all()
