import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from shooting.kernels.draws import seeded_state, uniform
from shooting.kernels.linear import add_gram, back_substitute, cholesky
from shooting.kernels.losses import BIWEIGHT, m_scale
from shooting.kernels.regression import weighted_step, workspace
from shooting.kernels.selection import median


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(-3, 3) | st.floats(-1e9, 1e9), min_size=1, max_size=60))
def test_median(numbers):
    values = np.array(numbers, dtype=float)
    assert median(values, np.empty_like(values)) == pytest.approx(np.median(values))


@pytest.mark.parametrize("start", [1e-6, 1.0, 1e6])
def test_m_scale_solves_its_equation_from_any_start(start):
    residuals = np.random.default_rng(0).standard_cauchy(200)

    def excess(scale):
        return np.sum(1 - np.maximum(1 - (residuals / (1.5 * scale)) ** 2, 0) ** 3) - 100

    expected = optimize.brentq(excess, 1e-3, 1e3)
    assert m_scale(BIWEIGHT, 1.5, 100.0, residuals, start) == pytest.approx(expected, 1e-6)


def test_the_normal_equations_give_least_squares():
    block, gram = np.random.default_rng(0).normal(size=(6, 40)), np.zeros((6, 6))
    add_gram(block, gram)
    cholesky(gram, 5, 1e-14)
    solution = gram[5, :5].copy()
    back_substitute(gram, solution)
    np.testing.assert_allclose(solution, np.linalg.lstsq(block[:5].T, block[5])[0])


def test_a_weighted_step_is_weighted_least_squares():
    rng = np.random.default_rng(0)
    columns, y, roots = rng.normal(size=(3, 601)), rng.normal(size=601), rng.random(601)
    params = np.zeros(4)
    weighted_step(columns, y, roots, params, *workspace(columns))
    matrix = np.vstack([np.ones(601), columns]) * roots
    np.testing.assert_allclose(params, np.linalg.lstsq(matrix.T, y * roots)[0])


def test_draws_are_uniform():
    state = seeded_state(0)
    assert stats.kstest([uniform(state) for _ in range(20_000)], "uniform").pvalue > 0.001
