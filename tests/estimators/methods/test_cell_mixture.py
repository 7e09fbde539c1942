"""What cell mixture says of single cells and rows, against a known truth."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.studies import Design, contaminate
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
