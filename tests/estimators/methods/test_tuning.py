import numpy as np
import pytest

from shooting.estimators.methods.tuning import with_breakdown, with_efficiency


@pytest.mark.parametrize(
    ("loss", "breakdown", "published"),
    [("biweight", 0.2, 3.420), ("skipped-huber", 0.2, 2.177), ("biweight", 0.5, 1.54764)],
)
def test_constants_for_a_breakdown_point(loss, breakdown, published):
    assert with_breakdown(loss, breakdown).k == pytest.approx(published, abs=1e-3)


def test_constants_of_mm():
    assert with_efficiency("biweight", 0.95).k == pytest.approx(4.685061, abs=1e-4)
    assert with_breakdown("lqq", 0.5).k == pytest.approx(0.2676971, abs=1e-4)
    assert with_efficiency("lqq", 0.95).k == pytest.approx(0.9822707, abs=1e-4)


def test_lqq_follows_koller_and_stahel():
    loss = with_efficiency("lqq", 0.95)
    b, c, s = 1.5 * loss.k, loss.k, 1.5
    a = (2 * c + 2 * b - b * s) / (s - 1)
    x = np.linspace(0.01, 9, 300)
    t = x - b - c
    pieces = [
        x,
        x - s * (x - c) ** 2 / (2 * b),
        c + b - b * s / 2 + (s - 1) * (t**2 / 2 - a * t) / a,
    ]
    psi = np.select([x <= c, x <= b + c, x <= a + b + c], pieces)
    np.testing.assert_allclose(x * loss.weights(x, 1.0), psi, atol=1e-12)


@pytest.mark.parametrize("name", ["biweight", "skipped-huber", "lqq"])
def test_rho_is_the_integral_of_psi_and_rises_to_one(name):
    loss = with_breakdown(name, 0.3)
    x = np.linspace(0, 1.1 * loss.reach, 100_001)
    rho, weights = loss.evaluate(x, 1.0)
    integral = np.cumsum(x * weights)
    np.testing.assert_allclose(rho, integral / integral[-1], atol=1e-4)
