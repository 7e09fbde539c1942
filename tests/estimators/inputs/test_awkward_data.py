"""Awkward data gets a right answer or a named cause."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.estimators.registry import DEFAULT_METHODS, METHODS

pytestmark = pytest.mark.filterwarnings("error")
default_methods = pytest.mark.parametrize("method", DEFAULT_METHODS)
every_method = pytest.mark.parametrize("method", list(METHODS))


def table(n=120):
    rng = np.random.default_rng(3)
    X = pd.DataFrame(rng.normal(size=(n, 2)), columns=["a", "b"])
    return X, 1 + 2 * X["a"] - X["b"] + 0.2 * rng.normal(size=n), rng


def assert_slopes(fit, tolerance=0.15, **slopes):
    assert np.isfinite(fit.params).all()
    assert ((fit.cell_weights >= 0) & (fit.cell_weights <= 1)).all(axis=None)
    for name, slope in {"a": 2, "b": -1, **slopes}.items():
        assert fit.params[name] == pytest.approx(slope, abs=tolerance)


def said(fit, words):
    return any(words in warning for warning in fit.warnings)


@default_methods
def test_columns_with_mad_zero(method):
    X, y, rng = table()
    X["mostly_zero"] = np.where(rng.random(120) < 0.25, rng.uniform(1, 4, 120), 0)
    X["rare"] = (np.arange(120) < 8) * 1.0
    fit = shooting.fit(X, y + X["mostly_zero"] + X["rare"], method)
    assert_slopes(fit, 0.3, mostly_zero=1, rare=1)
    assert set(fit.cleaned["rare"]) == {0, 1}


@default_methods
@pytest.mark.parametrize("n", [120, 3000])
def test_rare_levels_that_make_subsamples_singular(method, n):
    X, y, _ = table(n)
    X["kind"] = ["single", "pair", "pair"] + ["common", "usual"] * (n // 2 - 2) + ["usual"]
    fit = shooting.fit(X, y + 5 * (X["kind"] == "single"), method)
    assert_slopes(fit)
    assert fit.params["kind[single]"] == pytest.approx(5, abs=1)
    assert list(fit.cell_weights) == ["a", "b", "kind"]
    assert fit.cleaned["kind"].tolist() == X["kind"].tolist()


@default_methods
def test_an_exact_fit_gives_the_line_and_a_note(method):
    X, _, _ = table()
    fit = shooting.fit(X, 1 + 2 * X["a"] - X["b"], method)
    np.testing.assert_allclose(fit.params, [1, 2, -1], atol=1e-9)
    assert fit.scale == 0
    assert said(fit, "exact fit")
    assert not fit.flagged.any(axis=None)


@pytest.mark.parametrize("method", ["s", "mm", "cell-mixture"])
def test_an_exact_fit_of_all_but_a_few_rows(method):
    X, _, _ = table()
    fit = shooting.fit(X, 1 + 2 * X["a"] - X["b"] + 20 * (X.index < 6), method)
    np.testing.assert_allclose(fit.params, [1, 2, -1], atol=1e-6)
    assert said(fit, "exact fit")
    assert (fit.row_classes() != "clean").tolist() == [True] * 6 + [False] * 114


@every_method
def test_a_tied_response_is_explained(method):
    X, y, _ = table()
    fit = shooting.fit(X, np.select([y > 3.5, y < -1.5], [5, 3], 4), method)
    assert np.isfinite(fit.params).all()
    assert said(fit, "tied at 4")


@default_methods
def test_useless_columns_are_named_and_dropped(method):
    X, y, _ = table()
    fit = shooting.fit(X.assign(same=7.0, copy=X["a"], both=X["a"] + X["b"]), y, method)
    assert list(fit.params.index) == ["Intercept", "a", "b"]
    assert all(said(fit, f"“{name}”") for name in ["same", "copy", "both"])
    assert_slopes(fit)


@default_methods
def test_timestamps_count_in_days(method):
    X, y, rng = table()
    days = rng.uniform(0, 30, 120)
    X["when"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(days, unit="D")
    assert_slopes(shooting.fit(X, y + days / 2, method), when=0.5)


@default_methods
def test_infinite_and_missing_cells_are_reported(method):
    X, y, _ = table()
    X.loc[4, "a"], X.loc[9, "b"], y[11] = np.inf, np.nan, np.nan
    fit = shooting.fit(X, y, method)
    assert_slopes(fit)
    assert said(fit, "Infinite values in “a” (row 4)")
    assert fit.n == (120 if method == "cell-mixture" else 117)
    assert said(fit, "all 120 rows" if method == "cell-mixture" else "117 of 120 rows")


@pytest.mark.parametrize("method", ["s", "mm", "shooting-s", "cell-mixture"])
def test_an_astronomical_cell(method):
    X, y, _ = table()
    X.loc[5, "a"], y[6] = 1e300, -1e300
    fit = shooting.fit(X, y, method)
    assert_slopes(fit)
    assert fit.flagged.loc[5].any()


@default_methods
def test_one_predictor(method):
    X, y, _ = table()
    assert shooting.fit(X["a"], y + X["b"], method).params["a"] == pytest.approx(2, abs=0.1)


@default_methods
def test_only_a_factor(method):
    _, _, rng = table()
    kind = pd.Series(["u", "v", "w"] * 40, name="kind")
    fit = shooting.fit(kind, kind.map({"u": 0, "v": 1, "w": 3}) + rng.normal(0, 0.2, 120), method)
    np.testing.assert_allclose(fit.params, [0, 1, 3], atol=0.15)


@every_method
@pytest.mark.parametrize("n", [4, 5, 6])
def test_very_few_rows(method, n):
    X, y, _ = table(n)
    fit = shooting.fit(X, y, method)
    assert np.isfinite(fit.params).all()
    assert METHODS[method].penalized or said(fit, f"With {n} rows")


@pytest.mark.parametrize("method", ["ls", "s", "mm", "cell-mixture"])
def test_more_predictors_than_rows(method):
    values = np.random.default_rng(0).normal(size=(10, 21))
    with pytest.raises(shooting.InputError, match=r"needs at least 22 rows.*shooting-lasso"):
        shooting.fit(values[:, 1:], values[:, 0], method)


def test_a_hopeless_fit_is_refused_before_it_starts():
    values = np.random.default_rng(0).normal(size=(1600, 1501))
    with pytest.raises(shooting.InputError, match="would take about"):
        shooting.fit(values[:, 1:], values[:, 0], "mm")
