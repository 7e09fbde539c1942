import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import shooting
from shooting.analysis.regression import diagnostics
from tests.planted import ERRORS, SLOPES, planted_table


@pytest.mark.parametrize("method", ["mm", "shooting-s", "cell-mixture"])
def test_residuals_before_cleaning_show_every_planted_error(method):
    table = planted_table()
    X, y = table[list(SLOPES)], table["y"]
    fit = shooting.fit(X, y, method)
    residuals = diagnostics.residual_table(fit)
    np.testing.assert_allclose(residuals["fitted"], fit.params.iloc[0] + X @ fit.params.iloc[1:])
    assert set(residuals["residual"].abs().nlargest(3).index) == {row for row, _ in ERRORS}
    by_size = residuals.sort_values("residual")["quantile"]
    np.testing.assert_allclose(by_size, norm.ppf((np.arange(120) + 0.5) / 120))


def test_an_exact_fit_has_finite_residuals():
    X = pd.DataFrame({"x": np.arange(20.0)})
    residuals = diagnostics.residual_table(shooting.fit(X, 2 * X["x"].rename("y"), "mm"))
    np.testing.assert_allclose(residuals["residual"], 0, atol=1e-9)


def test_robust_distances_are_not_masked_by_a_cluster():
    rng = np.random.default_rng(0)
    scatter = np.array([[1, 0.8], [0.8, 1]])
    values = rng.multivariate_normal([0, 0], scatter, 6000)
    truth = np.sqrt((values @ np.linalg.inv(scatter) * values).sum(axis=1))
    values[:600] = [3, -3] + 0.1 * values[:600]
    X = pd.DataFrame(values * [1e9, 1e-9]).assign(kind=pd.Categorical(["a", "b"] * 3000))
    distances, cutoff = diagnostics.robust_distances(X)
    assert cutoff == pytest.approx(np.sqrt(-2 * np.log(0.025)))
    assert (distances[:600] > cutoff).all()
    assert np.median(distances[600:] / truth[600:]) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    "columns",
    [
        {"kind": pd.Categorical(list("abab"))},
        {"mostly zero": [0.0, 0, 0, 0, 1]},
        {"a": [1.0, 2, 3, 4, 5, 6], "b": [1.0, 2, 3, 4, 5, 6]},
    ],
)
def test_robust_distances_say_when_they_do_not_exist(columns):
    with pytest.raises(shooting.InputError, match="outlier map"):
        diagnostics.robust_distances(pd.DataFrame(columns))


def test_thinning_keeps_the_extremes():
    rows = diagnostics.thinned(pd.Series(np.arange(1000.0)), 100)
    assert len(set(rows)) == 100
    assert set(range(950, 1000)) <= set(rows)
