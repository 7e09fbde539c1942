"""Algorithm 1's own equations, and the warnings about its map."""

import numpy as np
import pytest

import shooting
from shooting.estimators.methods import shooting_s
from shooting.estimators.methods.tuning import with_breakdown
from shooting.studies import Design, contaminate
from tests.planted import SLOPES, planted_table


@pytest.mark.parametrize("loss", ["biweight", "skipped-huber", "lqq"])
def test_each_step_is_a_simple_s_regression_followed_by_hard_rejection(loss):
    fit, rho = shooting.fit(*shooting.load_dataset("boston"), loss=loss), with_breakdown(loss, 0.2)
    for term in fit.X:
        step = fit.sweeps.last_step(term)
        x, partial = step.points["x"], step.points["response"]
        residuals = (partial - step.intercept - step.slope * x).to_numpy(copy=True)
        losses, weights = rho.evaluate(residuals, step.scale)
        assert losses.mean() == pytest.approx(0.2, abs=1e-4)
        assert np.polyfit(x, partial, 1, w=np.sqrt(weights))[0] == pytest.approx(step.slope, 1e-2)
        np.testing.assert_allclose(fit.robustness_weights[term], weights, atol=1e-4)

        rejected = np.abs(residuals) > step.cutoff * step.scale
        np.testing.assert_array_equal(fit.cell_weights[term], ~rejected)
        calibrated = (partial - step.intercept) / step.slope
        np.testing.assert_allclose(fit.cleaned[term], np.where(rejected, calibrated, x), 1e-6)


@pytest.mark.parametrize("first", list(SLOPES))
def test_the_first_column_takes_the_blame_for_a_wrong_response_and_a_warning_says_so(first):
    table = planted_table()
    order = sorted(SLOPES, key=lambda name: name != first)
    fit = shooting.fit(table[list(SLOPES)], table["y"], order=order)
    assert fit.sweeps.order == order
    assert fit.flagged.loc[33, first]
    assert any("depends on the sweep order" in warning for warning in fit.warnings)


def test_the_slopes_stay_robust_while_the_scale_collapses():
    sample = contaminate(Design().draw(0), "dense", 0.05)
    fit = shooting.fit(sample.X, sample.y)
    assert np.abs(fit.params[1:] - sample.slopes).mean() < 0.25
    assert any("scale collapsed" in warning for warning in fit.warnings)


def test_stopping_early_is_reported(monkeypatch):
    monkeypatch.setattr(shooting_s, "_MOST_SWEEPS", 1)
    fit = shooting.fit(*shooting.load_dataset("cars93"))
    assert not fit.converged
    assert any("did not converge" in warning for warning in fit.warnings)
