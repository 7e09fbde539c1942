"""The interface that all methods share, and its refusals."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import shooting
from shooting.estimators.registry import METHODS
from tests.planted import SLOPES, planted_table, true_table

TABLE = planted_table()
X, Y = TABLE[list(SLOPES)], TABLE["y"]
every_method = pytest.mark.parametrize("method", list(METHODS))


@every_method
def test_results_carry_the_labels_of_the_data(method):
    fit = shooting.fit(X, Y, method)
    assert list(fit.params.index) == ["Intercept", *SLOPES]
    for table in (fit.cell_weights, fit.robustness_weights, fit.flagged, fit.cleaned):
        assert table.index.equals(X.index)
        assert table.columns.equals(X.columns)
    assert fit.flagged.equals(fit.cell_weights < 0.5)
    assert fit.cleaned.mask(fit.flagged).equals(X.mask(fit.flagged))
    line = fit.params["Intercept"] + fit.cleaned @ fit.params[list(SLOPES)]
    np.testing.assert_allclose(fit.fitted, line)


@every_method
def test_a_call_is_repeatable_and_survives_pickling(method):
    fit, again = shooting.fit(X, Y, method), pickle.loads(pickle.dumps(shooting.fit(X, Y, method)))
    assert fit.cell_weights.equals(again.cell_weights)
    assert fit.predict(X).equals(again.predict(X))


def test_a_result_cannot_be_changed_through_itself_or_the_data():
    predictors, response = X.copy(), Y.to_numpy(copy=True)
    fit = shooting.fit(predictors, response)
    params, weights = fit.params, fit.cell_weights
    predictors.iloc[0, 0] = response[0] = params.iloc[0] = weights.iloc[0, 0] = -99.0
    fit.warnings.append("mine")
    assert fit.X.equals(X)
    assert -99 not in (fit.y.iloc[0], fit.params.iloc[0], fit.cell_weights.iloc[0, 0])
    assert "mine" not in fit.warnings
    with pytest.raises(AttributeError):
        fit.params = params


@pytest.mark.parametrize("method", ["s", "mm"])
def test_a_rowwise_method_discards_whole_rows(method):
    fit = shooting.fit(X, Y, method)
    assert fit.cell_weights.eq(fit.row_weights, axis=0).all(axis=None)
    assert (fit.cell_weights.loc[[7, 19, 33]] == 0).all(axis=None)
    np.testing.assert_allclose(fit.params[1:], list(SLOPES.values()), atol=0.15)


def test_intervals_of_least_squares_are_the_classical_ones():
    expected = sm.OLS(Y, sm.add_constant(X)).fit().conf_int(0.1)
    np.testing.assert_allclose(shooting.fit(X, Y, "ls").conf_int(0.9), expected)


def test_predict_takes_columns_by_name_and_arrays_by_position():
    fit, new = shooting.fit(X, Y, "mm"), true_table()[list(SLOPES)].head()
    expected = fit.params["Intercept"] + new @ fit.params[1:]
    np.testing.assert_allclose(fit.predict(new[["c", "a", "b"]]), expected)
    np.testing.assert_allclose(fit.predict(new.to_numpy()), expected)
    with pytest.raises(shooting.InputError, match="lack “b”"):
        fit.predict(new.drop(columns="b"))


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((X, Y, "ols"), {}, "Unknown method 'ols'"),
        ((X, Y), {"los": "lqq"}, "Unknown option 'los'"),
        ((X, Y), {"loss": "huber"}, "Unknown loss"),
        ((X, Y), {"breakdown": 0.7}, "breakdown must be a number between"),
        ((X, Y), {"k": 0.5}, "too small"),
        ((X, Y), {"seed": -1}, "seed must be"),
        ((X, Y), {"order": ["a", "a", "b"]}, "each predictor once"),
        ((X, Y), {"start": ([0, 1], 1)}, "4 finite coefficients"),
        ((X, Y, "ls"), {"cutoff": 2}, "LS does not take the option cutoff"),
        ((X, Y, "mm"), {"loss": "skipped-huber"}, "smooth loss"),
        ((X, Y[:5]), {}, "120 rows but the response has 5"),
        ((X, Y[::-1]), {}, "different row labels"),
        ((X, Y * 0), {}, "is constant"),
        ((X * 0, Y), {}, "Every predictor is constant"),
        ((X[[]], Y), {}, "no predictors"),
        ((X[:0], Y[:0]), {}, "no rows"),
        ((X[["a", "a"]], Y), {}, "Two predictors are named “a”"),
        ((X.assign(a=np.nan), Y), {}, "no values in “a”"),
        ((X.assign(a=["oops", *X["a"][1:]]), Y), {}, "the text “oops” in row 2"),
        ((X.assign(a=[f"id{i}" for i in X.index]), Y), {}, "120 levels"),
        ((X, pd.Series(["u", "v"] * 60, X.index)), {}, "holds categories"),
        (([[1, 2], [3]], [1, 2]), {}, "not a table"),
    ],
)
def test_bad_input_names_its_cause(arguments, options, cause):
    with pytest.raises(shooting.InputError, match=cause):
        shooting.fit(*arguments, **options)
