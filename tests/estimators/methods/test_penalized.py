"""Shooting lasso and ridge, and shooting S with more predictors than rows."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso, LassoCV, Ridge

import shooting

PENALIZED = ["shooting-lasso", "shooting-ridge"]


def sparse_sample(seed, n=100, p=200, epsilon=0.05):
    """Five slopes of 1, σ = 0.5, and a share of the cells at 50."""
    rng = np.random.default_rng(seed)
    X, slopes = rng.normal(size=(n, p)), (np.arange(p) < 5) * 1.0
    y = 2 + X @ slopes + 0.5 * rng.normal(size=n)
    wrong = rng.random((n, p)) < epsilon
    return np.where(wrong, 50 + rng.normal(size=(n, p)), X), y, slopes, wrong


def slopes_of(fit):
    return fit.params.to_numpy()[1:]


def test_lasso_finds_the_true_predictors_with_under_half_the_error_of_lasso_cv():
    found, errors, peer_errors = [], [], []
    for seed in range(4):
        X, y, slopes, wrong = sparse_sample(seed)
        fit = shooting.fit(X, y, "shooting-lasso")
        found.append(np.count_nonzero(slopes_of(fit)[:5]))
        errors.append(np.linalg.norm(slopes_of(fit) - slopes))
        peer = LassoCV(alphas=15, eps=0.05).fit(X, y)
        peer_errors.append(np.linalg.norm(peer.coef_ - slopes))
        assert np.count_nonzero(slopes_of(fit)) < 30
        assert fit.flagged.to_numpy()[wrong].all()
        assert fit.flagged.to_numpy()[~wrong].mean() < 0.01
    assert np.mean(found) >= 4
    assert np.mean(errors) < np.mean(peer_errors) / 2


@pytest.mark.parametrize("method", PENALIZED)
def test_without_robustness_it_is_the_ordinary_penalized_fit(method):
    X, y, _, _ = sparse_sample(0, p=10, epsilon=0)
    penalty = 0.1
    fit = shooting.fit(X, y, method, penalty=penalty, k=100, loss="skipped-huber", cutoff=np.inf)

    x_unit, y_unit = X.std(axis=0), 1.4826 * np.median(np.abs(y - np.median(y)))
    peer = Lasso(penalty, tol=1e-10) if "lasso" in method else Ridge(penalty * len(y))
    peer.fit(X / x_unit, y / y_unit)
    assert slopes_of(fit) == pytest.approx(peer.coef_ * y_unit / x_unit, abs=1e-3)
    assert fit.params["Intercept"] == pytest.approx(peer.intercept_ * y_unit, abs=1e-3)


@pytest.mark.parametrize("method", PENALIZED)
def test_resists_wrong_cells_and_wrong_responses_together(method):
    X, y, slopes, _ = sparse_sample(1, n=200, p=10)
    y[:15] += 40
    fit = shooting.fit(X, y, method)
    assert fit.params.to_numpy() == pytest.approx([2, *slopes], abs=0.2)
    # With 7.5% of rows beyond its reach, an M-scale of 20% breakdown is about 1.3σ.
    assert fit.scale == pytest.approx(1.3 * 0.5, rel=0.15)
    assert (fit.row_weights[:15] == 0).all()
    assert np.abs(fit.cleaned).max(axis=None) < 5


@pytest.mark.parametrize("method", PENALIZED)
def test_the_chosen_penalty_is_the_best_on_the_path_and_reproduces_the_fit(method):
    X, y, _, _ = sparse_sample(2, p=20)
    fit = shooting.fit(X, y, method)
    assert fit.penalty == fit.path_criterion.idxmin()
    assert fit.path.loc[fit.penalty].to_numpy() == pytest.approx(slopes_of(fit))
    assert np.abs(fit.path.iloc[0]).max() < 0.01
    again = shooting.fit(X, y, method, penalty=fit.penalty)
    pd.testing.assert_series_equal(again.params, fit.params)


@pytest.mark.parametrize("method", PENALIZED)
def test_units_do_not_matter(method):
    X, y, _, _ = sparse_sample(3, p=8)
    units = np.geomspace(1e-6, 1e6, 8) * [1, -1, 1, 1, 1, -1, 1, 1]
    fit, rescaled = shooting.fit(X, y, method), shooting.fit(X * units + 3, 1e3 * y - 7, method)
    assert slopes_of(rescaled) * units / 1e3 == pytest.approx(slopes_of(fit), abs=1e-4)


@pytest.mark.parametrize("method", PENALIZED)
@pytest.mark.parametrize("rare", ["a", "d"], ids=["reference level", "other level"])
def test_a_rare_level_with_a_large_effect_is_not_taken_for_outliers(method, rare):
    X, y, _, _ = sparse_sample(4, p=6, epsilon=0)
    group = np.array([rare] * 8 + ["b", "c"] * 46)
    frame = pd.DataFrame(X).add_prefix("x").assign(group=group)
    fit = shooting.fit(frame, y + 20 * (group == rare), method)
    pair = frame.iloc[[50, 50]].assign(group=[rare, "b"])
    assert -np.diff(fit.predict(pair)) == pytest.approx([20], abs=1)
    assert not fit.flagged["group"].any()


def test_a_gross_error_in_a_column_of_mostly_zeros_is_flagged():
    X, y, _, _ = sparse_sample(5, p=6, epsilon=0)
    X[:, 5] = np.r_[np.linspace(1, 3, 20), np.zeros(80)]
    y += 2 * X[:, 5]
    X[0, 5] = 900
    fit = shooting.fit(X, y, "shooting-lasso")
    assert list(np.flatnonzero(fit.flagged["x6"])) == [0]
    assert fit.params["x6"] == pytest.approx(2, abs=0.3)


def test_a_penalty_that_removes_every_slope_says_so():
    X, y, _, _ = sparse_sample(6, p=6)
    fit = shooting.fit(X, y, "shooting-lasso", penalty=100)
    assert not slopes_of(fit).any()
    assert any("smaller penalty" in warning for warning in fit.warnings)


def test_a_lasso_that_runs_out_of_rows_says_so():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 45))
    fit = shooting.fit(X, X @ 0.8 ** np.arange(45), "shooting-lasso")
    assert any("as many predictors as these rows" in warning for warning in fit.warnings)


def test_no_penalty_is_refused_with_more_predictors_than_rows():
    X, y, _, _ = sparse_sample(7, n=20, p=30)
    with pytest.raises(shooting.InputError, match="penalty of 0"):
        shooting.fit(X, y, "shooting-ridge", penalty=0)


@pytest.mark.parametrize("method", ["shooting-s", "shooting-mm"])
def test_plain_shooting_runs_with_more_predictors_than_rows_and_warns(method):
    X, y, slopes, _ = sparse_sample(8)
    fit = shooting.fit(X, y, method)
    assert np.linalg.norm(slopes_of(fit) - slopes) < np.linalg.norm(slopes) / 2
    assert any("100 rows for 201 coefficients" in warning for warning in fit.warnings)
