"""The equivariances of the paper's Section 2, and changes of units."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shooting
from shooting.estimators.registry import METHODS
from shooting.studies import Design, contaminate

seeded = settings(derandomize=True, max_examples=4, deadline=None, database=None)
seeds, columns = st.integers(0, 10_000), st.integers(0, 3)
shifts = st.floats(-1000, 1000)
factors = st.integers(-9, 9).map(lambda power: 3.0 * 10.0**power)
every_method = pytest.mark.parametrize("method", list(METHODS))


def data(seed):
    sample = contaminate(Design(n=60, p=4).draw(seed), "dense", 0.01, seed)
    return sample.X.to_numpy(copy=True), sample.y.to_numpy(copy=True)


def assert_fits(X, y, method, params, flagged, units=1.0, **options):
    fit = shooting.fit(X, y, method, **options)
    np.testing.assert_allclose(fit.params / units, params, rtol=1e-4, atol=1e-3)
    np.testing.assert_array_equal(fit.flagged, flagged)


@every_method
@seeded
@given(seeds, columns, shifts)
def test_shifting_a_predictor_moves_only_the_intercept(method, seed, j, shift):
    X, y = data(seed)
    before = shooting.fit(X, y, method)
    X[:, j] += shift
    params = before.params.to_numpy(copy=True)
    params[0] -= shift * params[j + 1]
    assert_fits(X, y, method, params, before.flagged)


@every_method
@seeded
@given(seeds, shifts)
def test_shifting_the_response_moves_only_the_intercept(method, seed, shift):
    X, y = data(seed)
    before = shooting.fit(X, y, method)
    assert_fits(X, y + shift, method, before.params + np.eye(5)[0] * shift, before.flagged)


@every_method
@seeded
@given(seeds, columns, factors, factors)
def test_a_change_of_units_changes_only_the_units(method, seed, j, x_factor, y_factor):
    X, y = data(seed)
    before = shooting.fit(X, y, method)
    X[:, j] *= x_factor
    units = np.full(5, y_factor)
    units[j + 1] /= x_factor
    assert_fits(X, y * y_factor, method, before.params, before.flagged, units)


@pytest.mark.parametrize("method", ["ls", "s", "mm", "shooting-s", "shooting-mm"])
@seeded
@given(seeds, columns)
def test_flipping_a_predictor_flips_its_slope(method, seed, j):
    X, y = data(seed)
    before = shooting.fit(X, y, method)
    X[:, j] *= -1
    assert_fits(X, y, method, before.params, before.flagged, 1 - 2 * np.eye(5)[j + 1])


@pytest.mark.parametrize("method", ["ls", "s", "mm"])
@seeded
@given(seeds, columns, st.floats(-3, 3))
def test_rowwise_methods_are_regression_equivariant(method, seed, j, multiple):
    X, y = data(seed)
    before = shooting.fit(X, y, method)
    params = before.params + np.eye(5)[j + 1] * multiple
    assert_fits(X, y + multiple * X[:, j], method, params, before.flagged)


@seeded
@given(seeds, columns, st.floats(-3, 3))
def test_shooting_s_is_regression_equivariant_where_no_cell_is_changed(seed, j, multiple):
    # Uniform cells lie within two MADs, so Huberizing leaves them; nor is a residual rejected.
    rng = np.random.default_rng(seed)
    X = rng.uniform(-1, 1, (200, 4))
    y = X @ [1, 2, 3, 4] + rng.uniform(-1, 1, 200)
    before = shooting.fit(X, y).params + np.eye(5)[j + 1] * multiple
    # The stopping rule is relative to MAD(y), so the two runs may differ by a sweep.
    np.testing.assert_allclose(shooting.fit(X, y + multiple * X[:, j]).params, before, atol=0.02)
