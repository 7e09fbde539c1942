"""The two filters against the Gaussian process that they stand for."""

import numpy as np
import pytest

from shooting.kernels.screening.smoother import Smoothed, Trend, nearby_sums, smooth


@pytest.mark.parametrize("trend", [Trend(1.0, 0.3, 0.0, 0.0), Trend(0.2, 0.5, 0.3, 1e5)])
def test_each_value_is_predicted_as_by_kriging_without_it(trend):
    rng = np.random.default_rng(0)
    times, y, hidden = (
        rng.uniform(0.3, 2, 12).cumsum(),
        rng.normal(size=12).cumsum(),
        np.arange(12) == 5,
    )
    out = Smoothed(*np.empty((4, 12)), *np.empty((2, 2, 12)))
    smooth(y, times, np.array([0, 12]), hidden, np.full(12, np.inf), trend, out)

    early, late = np.minimum.outer(times, times), np.maximum.outer(times, times)
    covariance = trend.level * early + trend.slope * early**2 * (3 * late - early) / 6
    covariance += 1e6 + trend.first_slope * np.outer(times, times) + trend.noise * np.eye(12)
    for at in range(12):
        given = ~hidden & (np.arange(12) != at)
        weights = np.linalg.solve(covariance[np.ix_(given, given)], covariance[given, at])
        assert out.mean[at] == pytest.approx(weights @ y[given], abs=1e-3)
        assert out.variance[at] == pytest.approx(
            covariance[at, at] - weights @ covariance[given, at], rel=1e-3
        )


def test_nearby_sums_stay_in_their_unit_and_skip_the_neighbours():
    values, units = np.arange(9.0), np.repeat([0, 1], [6, 3])
    sums, counts = np.empty((2, 2, 9))
    nearby_sums(values, np.ones(9), np.array([0, 6, 9]), 0.5, sums, counts)
    apart = np.abs(np.subtract.outer(range(9), range(9)))
    weights = 0.5 ** (apart - 2.0) * (apart > 1) * np.equal.outer(units, units)
    sides = np.array([np.tril(weights), np.triu(weights)])
    np.testing.assert_allclose([sums, counts], [sides @ values, sides.sum(axis=2)])
