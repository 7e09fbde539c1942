"""The table model's densities and conditionals, against SciPy and against every set of cells."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from shooting.kernels.screening.conditionals import complete
from shooting.kernels.screening.search import Components, Influence
from shooting.screening.rows.density import Density, Rows, t_log_constants
from shooting.screening.rows.errors import log_size_prior

P, DF, WEIGHTS = 5, 6.0, np.array([0.5, 0.3, 0.2])
RNG = np.random.default_rng(0)
MEANS = RNG.normal(size=(3, P))
SCATTERS = np.array([np.cov(RNG.normal(size=(P, 9))) + 0.05 * np.eye(P) for _ in WEIGHTS])


def density(means=MEANS, scatters=SCATTERS, influence=None):
    nobody = Influence(np.empty((3, 0, P)), *np.empty((4, 3, 0)))
    return Density(
        Components(means, np.linalg.inv(scatters), np.zeros(3), DF, t_log_constants(DF, P)),
        np.log(WEIGHTS) - np.linalg.slogdet(scatters)[1] / 2,
        influence or nobody,
    )


def rows(z, unknown=None, learned_as=-1):
    z = np.atleast_2d(z)
    unknown = np.zeros(z.shape, bool) if unknown is None else np.atleast_2d(unknown)
    levels = np.zeros(z.shape), np.ones(z.shape)
    return Rows(z, unknown, *levels, np.full(len(z), learned_as))


def log_f(z, kept):
    if not kept.any():
        return 0.0
    parts = [
        stats.multivariate_t(mean[kept], scatter[np.ix_(kept, kept)], DF).logpdf(z[kept])
        for mean, scatter in zip(MEANS, SCATTERS, strict=True)
    ]
    return logsumexp(parts, b=WEIGHTS)


@pytest.mark.parametrize("wrong", range(P + 1))
@pytest.mark.parametrize("missing", [0, 1])
def test_the_search_gives_the_probabilities_of_a_sum_over_all_sets(wrong, missing):
    rng = np.random.default_rng([wrong, missing])
    z = rng.multivariate_normal(MEANS[0], SCATTERS[0])
    z[:wrong] += rng.choice([-1, 1], wrong) * rng.uniform(5, 30, wrong)
    unknown = np.arange(P) >= P - missing
    log_odds = np.where(unknown, -np.inf, rng.uniform(-7, -5, P))
    sets = np.array([s for s in product([False, True], repeat=P) if not (s & unknown).any()])
    exact = [
        log_odds[s].sum() + log_size_prior(P)[s.sum()] + log_f(z, ~(s | unknown)) for s in sets
    ]
    posterior = np.exp(exact - logsumexp(exact))

    far = (np.abs(z) > 2.5) & ~unknown
    found = density().posterior(rows(z, unknown), log_odds[None], log_size_prior(P), far[None])
    # The search skips the neighbours of sets with under 3% of the best one's probability.
    np.testing.assert_allclose(found.probability[0], posterior @ sets, atol=0.02)
    np.testing.assert_array_equal(found.likeliest[0], sets[posterior.argmax()])


@pytest.mark.parametrize("j", [0, 3, 4])
def test_a_cell_given_the_others_has_the_moments_of_the_integrated_density(j):
    z, unknown = MEANS[1] + 0.7, np.arange(P) >= 3
    mean, variance = density().conditional(rows(z, unknown))
    kept, grid = ~unknown | (np.arange(P) == j), np.linspace(-150, 150, 60_001)
    points = np.where(np.arange(P) == j, grid[:, None], z)[:, kept]
    f = sum(
        weight * stats.multivariate_t(mean[kept], scatter[np.ix_(kept, kept)], DF).pdf(points)
        for weight, mean, scatter in zip(WEIGHTS, MEANS, SCATTERS, strict=True)
    )
    first = np.average(grid, weights=f)
    assert mean[0, j] == pytest.approx(first, abs=1e-6)
    assert variance[0, j] == pytest.approx(np.average((grid - first) ** 2, weights=f), rel=1e-4)


def test_holding_a_row_out_equals_changing_the_parameters():
    e = np.random.default_rng(1).normal(size=(3, 1, P))
    shift, downdate, growth = np.full((3, 3, 1), [[[0.1]], [[0.004]], [[1.05]]])
    influence = Influence(e, shift, downdate, growth, np.zeros((3, 1)))
    scatters = (SCATTERS - 0.004 * e.transpose(0, 2, 1) * e) * 1.05
    held_out = density(influence=influence).conditional(rows(MEANS[0] + 1, learned_as=0))
    changed = density(MEANS - 0.1 * e[:, 0], scatters).conditional(rows(MEANS[0] + 1))
    np.testing.assert_allclose(held_out, changed)


def test_the_e_step_is_the_normal_conditional():
    z, hidden = MEANS[:1] + 1, np.array([[True, False, True, False, False]])
    residuals, uncertainty = np.empty((3, 1, P)), np.zeros((3, P, P))
    distances, log_dets, shares = np.empty((3, 1)), np.empty((3, 1)), np.full((3, 1), 0.5)
    given = z, hidden, MEANS, np.linalg.inv(SCATTERS), shares
    complete(*given, residuals, distances, log_dets, uncertainty)
    (gone,), (seen,) = hidden, ~hidden
    for k, scatter in enumerate(SCATTERS):
        r, inner = (z[0] - MEANS[k])[seen], scatter[np.ix_(seen, seen)]
        slopes = np.linalg.solve(inner, scatter[np.ix_(seen, gone)]).T
        left = scatter[np.ix_(gone, gone)] - slopes @ inner @ slopes.T
        np.testing.assert_allclose(residuals[k, 0, gone], slopes @ r)
        np.testing.assert_allclose(distances[k, 0], r @ np.linalg.solve(inner, r))
        np.testing.assert_allclose(uncertainty[k][np.ix_(gone, gone)], left / 2)
        np.testing.assert_allclose(log_dets[k, 0], -np.linalg.slogdet(left)[1])


def test_the_variance_of_a_sum_of_unknown_cells():
    unknown = np.array([[True, True, False, True, False], [False, True, False, False, False]])
    gone, seen, scatter = unknown[0], ~unknown[0], SCATTERS[0]
    across = scatter[np.ix_(gone, seen)]
    left = (
        scatter[np.ix_(gone, gone)] - across @ np.linalg.inv(scatter[np.ix_(seen, seen)]) @ across.T
    )
    slopes, spreads = np.array([2.0, -1.0, 0.5]), np.zeros((2, P))
    spreads[0, gone], spreads[1, 1] = slopes * np.sqrt(np.diag(left)), -3.0
    found = density().variance_of_sum(unknown, spreads)
    np.testing.assert_allclose(found, [slopes @ left @ slopes, 9.0])
