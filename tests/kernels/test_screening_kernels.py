"""The table model's densities and conditionals, against SciPy and against every set of cells."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from shooting.kernels.screening.expectation import Influence
from shooting.screening.rows.density import Density, Rows
from shooting.screening.rows.mixtures import Mixtures

P, DF, WEIGHTS = 5, 6, np.array([0.5, 0.3, 0.2])
RNG = np.random.default_rng(0)
MEANS = RNG.normal(size=(3, P))
SCATTERS = np.array([np.cov(RNG.normal(size=(P, 9))) + 0.05 * np.eye(P) for _ in WEIGHTS])


def density(means=MEANS, scatters=SCATTERS, influence=None):
    nobody = Influence(np.empty((0, P), bool), *np.empty((4, 0, 3)))
    log_weights = np.log(WEIGHTS) - np.linalg.slogdet(scatters)[1] / 2
    precisions = np.linalg.inv(scatters)
    return Density(means, precisions, np.zeros(3), log_weights, DF, influence or nobody)


def given_the_rest(z, gone, mean, scatter):
    """Residuals with the `gone` cells at their conditional means, and those cells' covariance."""
    residuals, covariance, seen = z - mean, np.zeros((P, P)), ~gone
    slopes = np.linalg.solve(scatter[np.ix_(seen, seen)], scatter[np.ix_(seen, gone)]).T
    residuals[gone] = slopes @ residuals[seen]
    left = scatter[np.ix_(gone, gone)] - slopes @ scatter[np.ix_(seen, gone)]
    covariance[np.ix_(gone, gone)] = left
    return residuals, covariance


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
@pytest.mark.parametrize("missing", [0, 1, 3])
def test_the_search_gives_the_probabilities_of_a_sum_over_all_sets(wrong, missing):
    rng = np.random.default_rng([wrong, missing])
    z = rng.multivariate_normal(MEANS[0], SCATTERS[0])
    z[:wrong] += rng.choice([-1, 1], wrong) * rng.uniform(5, 30, wrong)
    unknown = np.arange(P) >= P - missing
    log_odds = np.where(unknown, -np.inf, rng.uniform(-7, -5, P))
    sets = np.array([s for s in product([False, True], repeat=P) if not (s & unknown).any()])
    exact = [log_odds[s].sum() + log_f(z, ~(s | unknown)) for s in sets]
    posterior = np.exp(exact - logsumexp(exact))

    far = (np.abs(z) > 2.5) & ~unknown
    found, _ = density().search(rows(z, unknown), log_odds[None], far[None])
    # The search skips the neighbours of sets with under 3% of the best one's probability.
    np.testing.assert_allclose(found.probability[0], posterior @ sets, atol=0.02)
    np.testing.assert_array_equal(found.likeliest[0], sets[posterior.argmax()])


@pytest.mark.parametrize("j", [0, 3, 4])
@pytest.mark.parametrize("known", [2, 3])
def test_a_cell_given_the_others_has_the_moments_of_the_integrated_density(j, known):
    z, unknown = MEANS[1] + 0.7, np.arange(P) >= known
    mean, variance, _ = density().conditional(rows(z, unknown))
    kept, grid = ~unknown | (np.arange(P) == j), np.linspace(-150, 150, 60_001)
    points = np.where(np.arange(P) == j, grid[:, None], z)[:, kept]
    f = sum(
        weight * stats.multivariate_t(mean[kept], scatter[np.ix_(kept, kept)], DF).pdf(points)
        for weight, mean, scatter in zip(WEIGHTS, MEANS, SCATTERS, strict=True)
    )
    first = np.average(grid, weights=f)
    assert mean[0, j] == pytest.approx(first, abs=1e-6)
    assert variance[0, j] == pytest.approx(np.average((grid - first) ** 2, weights=f), rel=1e-4)


@pytest.mark.parametrize("hidden", [[], [2], [0, 3]])
@pytest.mark.parametrize("missing", [[], [0, 1], [0, 1, 4]])
def test_holding_a_row_out_equals_changing_the_parameters(hidden, missing):
    z, gone = MEANS[0] + 1, np.isin(np.arange(P), hidden)
    unknown = np.isin(np.arange(P), missing)
    e = np.array([given_the_rest(z, gone, *own)[0] for own in zip(MEANS, SCATTERS, strict=True)])
    shift, downdate, growth, weight = np.full((4, 1, 3), [[[0.1]], [[0.004]], [[1.05]], [[1.0]]])
    influence = Influence(gone[None], shift, downdate, growth, weight)
    scatters = (SCATTERS - 0.004 * e[:, :, None] * e[:, None]) * 1.05
    held_out = density(influence=influence).conditional(rows(z, unknown, learned_as=0))
    changed = density(MEANS - 0.1 * e, scatters).conditional(rows(z, unknown))
    np.testing.assert_allclose(held_out[:2], changed[:2])


@pytest.mark.parametrize("share", [0.2, 0.6])
def test_the_e_step_is_the_normal_conditional(share):
    rng = np.random.default_rng(1)
    z, hidden = rng.multivariate_normal(MEANS[0], SCATTERS[0], 90), rng.random((90, P)) < share
    mixtures = Mixtures(z, hidden, np.zeros(z.shape))
    shares = mixtures.members.shares.copy()
    mixtures.step(hidden)
    filled, sums = np.where(hidden, 0, z), mixtures.sums
    assert len(mixtures.means) > 1 and hidden.sum(axis=1).max() > 1
    for k, (mean, precision) in enumerate(zip(mixtures.means, mixtures.precisions, strict=True)):
        scatter = np.linalg.inv(precision)
        parts = [given_the_rest(*row, mean, scatter) for row in zip(z, hidden, strict=True)]
        e, covariances = map(np.array, zip(*parts, strict=True))
        t_weights = (8 + (~hidden).sum(axis=1)) / (8 + ((e @ precision) * e).sum(axis=1))
        pull, x = mixtures.members.shares[:, k] * t_weights, mean + e
        np.testing.assert_allclose(mixtures.members.pull[:, k], pull)
        np.testing.assert_allclose(sums.first[:, k], pull @ (x - filled))
        second = (x.T * pull) @ x - (filled.T * pull) @ filled + covariances.T @ shares[:, k]
        np.testing.assert_allclose(sums.second[..., k] + sums.second[..., k].T, second)


@pytest.mark.parametrize("gaps", [0.2, 0.6])
def test_a_row_is_shared_by_the_t_densities_of_its_known_cells_without_it(gaps):
    rng = np.random.default_rng(2)
    z, hidden = rng.multivariate_normal(MEANS[0], SCATTERS[0], 90), rng.random((90, P)) < gaps
    hidden[hidden.all(axis=1), 0] = False
    mixtures = Mixtures(z, hidden, np.zeros(z.shape))
    mixtures.step(hidden)
    _, shift, downdate, growth, weight = mixtures.influence
    for i, seen in enumerate(~hidden):
        joint = []
        for k in 1, 2:
            mean, scatter = mixtures.means[k], np.linalg.inv(mixtures.precisions[k])
            share = np.exp(mixtures.log_weights[k]) * np.linalg.det(scatter) ** 0.5 * weight[i, k]
            e = (z[i] - mean)[seen]
            without = (scatter[np.ix_(seen, seen)] - downdate[i, k] * np.outer(e, e)) * growth[i, k]
            t = stats.multivariate_t(mean[seen] - shift[i, k] * e, without, 8)
            joint.append(share * t.pdf(z[i, seen]))
        np.testing.assert_allclose(mixtures.members.shares[i, 1:3], joint / np.sum(joint))


@pytest.mark.parametrize("cells", [[], [1], [0, 3], [0, 1, 4]])
def test_the_densities_of_a_few_cells_with_each_other_one(cells):
    z, known = MEANS[2] + 0.8, np.isin(np.arange(P), cells)
    expected = [log_f(z, known ^ (np.arange(P) == j)) for j in range(P + 1)]
    found = density().conditional(rows(z, ~known))[2][0]
    np.testing.assert_allclose(found - found[-1], np.subtract(expected, expected[-1]))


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
