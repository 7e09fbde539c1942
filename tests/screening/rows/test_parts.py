"""The priors, margins and held-out estimates, against the mathematics."""

import numpy as np
import pytest
from scipy import integrate, stats

import shooting
from shooting.screening.rows import errors
from shooting.screening.rows.density import Rows, t_density
from shooting.screening.rows.levels import Factors
from shooting.screening.rows.margins import Margins
from shooting.screening.rows.mixtures import Mixtures
from shooting.screening.rows.sampling import MOST_ROWS, learning_rows
from shooting.studies import Design, contaminate


def test_the_density_of_strays_integrates_to_one():
    assert integrate.quad(errors.stray_density, -np.inf, np.inf)[0] == pytest.approx(1)


def test_the_t_density_has_the_stated_variance():
    x, t = np.linspace(-9, 9, 7), stats.t(6, 1.0, np.sqrt(4 * 4 / 6))
    assert t.var() == pytest.approx(4)
    np.testing.assert_allclose(t_density(x, 1.0, 4.0, 6), t.pdf(x))


@pytest.mark.parametrize("curve", [lambda z: 50 + 3 * z, np.exp, lambda z: np.exp(2 * z)])
def test_a_margin_recovers_the_normal_scores_in_spite_of_strays(curve):
    z = stats.norm.ppf((np.arange(300) + 0.5) / 300)
    margins = Margins.fit(np.append(curve(z), [-999, 1e6])[:, None])[0]
    np.testing.assert_allclose(margins.to_z(curve(z))[5:-5], z[5:-5], atol=0.15)
    np.testing.assert_allclose(margins.from_z(margins.to_z(curve(z))), curve(z))
    slopes = (margins.to_z(curve(z) * (1 + 1e-6)) - margins.to_z(curve(z))) / (curve(z) * 1e-6)
    np.testing.assert_allclose(margins.jacobian(curve(z)), slopes, rtol=1e-4)


def test_a_row_is_shifted_by_the_mean_of_the_others_in_its_level():
    z = np.array([-1.1, -1.0, -0.9, -1.2, 0.8, 1.0, 1.2, 1.1])[:, None]
    levels, shifts, _ = Factors.fit(z, np.arange(8)[:, None] // 4)
    sums = np.repeat([-4.2, 4.1], 4)
    np.testing.assert_allclose(shifts[:, 0], (sums - z[:, 0]) / 3, rtol=0.01)
    np.testing.assert_allclose(levels.effects[0].shifts[:2, 0], [-1.05, 1.025], rtol=0.01)


def test_a_row_without_a_level_may_have_any():
    rng = np.random.default_rng(0)
    levels = np.arange(600) // 6
    z = rng.normal(size=100)[levels] + rng.normal(0, 0.1, 600)
    levels[::6] = -1
    _, shifts, spreads = Factors.fit(z[:, None], levels[:, None])
    # The levels differ ten times as much as the rows of one do.
    assert not shifts[::6].any()
    np.testing.assert_allclose(spreads[::6], 10, rtol=0.3)


def test_a_factor_without_an_effect_shifts_nothing():
    rng = np.random.default_rng(0)
    assert not Factors.fit(rng.normal(size=(3000, 5)), rng.integers(100, size=(3000, 25)))[
        0
    ].effects


def test_em_finds_two_groups_and_a_normal_sample_needs_only_one():
    z = np.random.default_rng(0).normal(size=(600, 2))
    for shift, components in (0.0, 1), (6.0, 1 + 2 + 4 + 8 + 16):
        moved, none = z + shift * (np.arange(600) < 200)[:, None], np.zeros(z.shape, bool)
        mixtures = Mixtures(moved, none, none + 1e-6)
        for _ in range(12):
            mixtures.step(none)
        mixtures.drop_if_needless()
        assert np.count_nonzero(mixtures.mixture < mixtures.voters) == components
    np.testing.assert_allclose(np.sort(mixtures.means[1:3], axis=0), [[0, 0], [6, 6]], atol=0.2)


def test_the_learning_rows_represent_the_table_whatever_its_order_or_units():
    rng = np.random.default_rng(0)
    values, codes = rng.normal(size=(30_000, 3)), (np.arange(30_000) < 25)[:, None] * 1
    spikes, order = np.full(3, np.nan), rng.permutation(30_000)
    rows = learning_rows(values, codes, spikes)
    assert len(rows) == MOST_ROWS
    assert codes[rows].sum() >= 12
    assert stats.kstest(values[rows].sum(axis=1) / np.sqrt(3), "norm").pvalue > 0.01
    assert set(order[learning_rows(np.exp(values[order, ::-1]), codes[order], spikes)]) == set(rows)


@pytest.mark.parametrize("row", [0, 1])
def test_a_row_is_judged_as_by_a_refit_without_it(row):
    """Row 0 is an outlier and row 1 ordinary; with 25 rows each weighs on the fit."""
    rng = np.random.default_rng(0)
    z = rng.multivariate_normal(np.zeros(3), 0.6 + 0.4 * np.eye(3), 25)
    z[0] = [2.0, -1.0, 1.5]

    def conditional(learned, learned_as):
        none = np.zeros(learned.shape, bool)
        mixtures = Mixtures(learned, none, none + 1e-6)
        for _ in range(30):
            mixtures.step(none)
        mixtures._calibrate = lambda: (8, 1.0)
        rows = Rows.of(z[[row]], np.zeros((1, 3)), np.ones((1, 3)), learned_as)
        return np.ravel(mixtures.density().conditional(rows)[:2])

    refit = conditional(np.delete(z, row, axis=0), None)
    held_out, in_sample = conditional(z, np.array([row])), conditional(z, None)
    assert np.linalg.norm(held_out - refit) < 0.35 * np.linalg.norm(in_sample - refit)


@pytest.mark.parametrize("seed", [0, 2])
def test_the_shortest_of_exponential_waits_lie_no_farther_out_than_normal_values(seed):
    waits = np.random.default_rng(seed).exponential(12, (800, 1)).round(2)
    assert Margins.fit(waits).to_z(waits).min() > -4


def test_many_mild_errors_are_not_learned_as_subgroups():
    sample = contaminate(Design(n=1000, p=5).draw(2), "mild", 0.05, 2)
    flagged = shooting.screen(sample.X.assign(y=sample.y)).probability[sample.X.columns] > 0.5
    assert (flagged & sample.wrong).sum(axis=None) > 0.8 * sample.wrong.sum(axis=None)
