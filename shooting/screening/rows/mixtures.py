"""Mixtures of t of several sizes, fitted side by side by EM with some cells hidden."""

import numpy as np

from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Booleans, Floats
from shooting.kernels.screening.conditionals import room_for_a_row, side_by_side, sparse_rows
from shooting.kernels.screening.expectation import Influence, Memberships, Sums, Totals, expect
from shooting.screening.rows.density import Density, Rows, t_log_constants

_SIZES = (1, 2, 4, 8, 16)
_ROWS_PER_COMPONENT, _ROWS_PER_VARIABLE = 15, 3
_FITTING_DF, _NORMAL_DF = 8, 10_000
_JUDGING_DFS = (4, 6, 8, 12, 20, 50)
# Columns that others determine exactly lie at no distance, and must not narrow the rest.
_LEAST_SCALE = 0.6
# Prior rows per variable. The single component is drawn towards its own conditional variances,
# and every other towards a share of the single one's scatter.
_SINGLE_PRIOR, _COMPONENT_PRIOR, _SHARE_OF_SINGLE = 0.6, 2.0, 0.6
# Prior rows at a component's mean and in its weight, which keep an emptied one defined.
_SPARE_ROWS = 0.5
# Rows choose their components, so even on normal data each further one seems to add up to this
# to a held-out row's log density.
_CHANCE_GAIN = 0.025
# A mixture's weight is its likelihood in so many typical rows. Near ties share the vote, which
# steadies the verdicts, and one that misses a curve cannot excuse the points off it.
_VOTING_ROWS = 8


class Mixtures:
    """The components of all sizes stand in one line, and `mixture` says whose each is.

    A spare one, which has no vote, ends the line: the kernels handle 32 a third faster than 31.
    """

    precisions: Floats
    rounding: Floats
    log_weights: Floats
    influence: Influence

    def __init__(self, z: Floats, hidden: Booleans, noise: Floats, most: int | None = None) -> None:
        self.z, self.noise, p = z, noise, z.shape[1]
        # A sparse row counts by the share of its cells that it has.
        rows = len(z) - hidden[sparse_rows(hidden)].sum() / max(p, 1)
        fewest = max(_ROWS_PER_COMPONENT, _ROWS_PER_VARIABLE * p)
        sizes = [k for k in _SIZES if k == 1 or (p and k <= (most or k) and rows >= k * fewest)]
        self.voters, spare = len(sizes), [1] * (len(sizes) > 1)
        self.mixture = np.repeat(np.arange(len(sizes + spare)), sizes + spare)
        self.means = np.zeros((len(self.mixture), p))
        self.conditional_variances = np.full(p, 0.5)
        self._pairs = np.triu_indices(p)
        self._hide(hidden)

        groups = _halvings(self.filled.clip(-3, 3), len(sizes))
        shares = np.vstack([groups, groups[: len(spare)]]).T.copy()
        weights = 1 / np.maximum(1, (self.filled**2).sum(axis=1) / max(p, 1))
        self.members = Memberships(shares, shares * weights[:, None], np.empty(shares.shape))
        self.sums = self._empty_sums()
        self.sums.second[np.diag_indices(p)] = hidden.T @ shares / 2

    def step(self, hidden: Booleans) -> None:
        totals = self._maximize()
        if not np.array_equal(hidden, self.hidden):
            self._hide(hidden)
        self._expect(totals)

    def worst_cells(self, least: float) -> Booleans:
        """In each row the cell that the single component contradicts most, if by so much."""
        shapes = self.means, self.precisions, self.rounding, self.log_weights
        rows = Rows.of(np.where(self.hidden, np.nan, self.z), np.zeros(()), np.ones(()))
        mean, variance, _ = Density(*shapes, _NORMAL_DF, self.influence).conditional(rows)
        size = ~self.hidden * np.abs(self.z - mean) / np.sqrt(variance)
        return (size > least) & (size == size.max(axis=1, initial=0.0, keepdims=True))

    def drop_if_needless(self) -> None:
        """Keep only the single component, if no mixture predicts the rows better than by chance."""
        gains = (self.sums.log_likelihoods - self.sums.log_likelihoods[0]) / len(self.z)
        if (gains < _CHANCE_GAIN * np.bincount(self.mixture))[: self.voters].all():
            self.voters, self.mixture, self.means = 1, self.mixture[:1], self.means[:1]
            self.members = Memberships(*(array[:, :1].copy() for array in self.members))
            self.sums = Sums(*(array[..., :1] for array in self.sums))

    def density(self) -> Density:
        """The average of the mixtures, with the df and scale that suit held-out rows best."""
        df, scale = self._calibrate()
        rows, p = self.z.shape
        log_votes = _VOTING_ROWS * self.sums.log_likelihoods / rows
        log_votes[self.voters :] = -np.inf
        log_votes -= np.logaddexp.reduce(log_votes)
        log_weights = self.log_weights + log_votes[self.mixture] - p / 2 * np.log(scale)
        influence = self.influence._replace(downdate=self.influence.downdate * scale)
        shapes = self.means, self.precisions / scale, self.rounding / scale
        return Density(*shapes, log_weights, df, influence)

    def _hide(self, hidden: Booleans) -> None:
        """The products serve all components, so that one matrix product gives their moments."""
        self.hidden, self.filled = hidden.copy(), np.where(hidden, 0.0, self.z).copy()
        self._gaps, across = np.any(hidden, axis=1), self.filled.T.copy()
        self._sparse, self._products = sparse_rows(hidden), across[self._pairs[0]]
        self._products *= across[self._pairs[1]]

    def _empty_sums(self) -> Sums:
        count, p = self.means.shape
        moments = (p, count), (p, p, count)
        return Sums(*map(np.zeros, (*moments, (2, count), *moments, self.mixture[-1] + 1)))

    def _maximize(self) -> Totals:
        (rows, p), (shares, pull, _) = self.z.shape, self.members
        ones = np.ones(rows)
        counts, mass, noise = ones @ shares, ones @ pull + _SPARE_ROWS, shares.T @ self.noise
        second = self.sums.second + self.sums.second.transpose(1, 0, 2)
        second[self._pairs] += self._products @ pull
        second[self._pairs[::-1]] = second[self._pairs]
        scatter = (
            second.transpose(2, 0, 1) + _SPARE_ROWS * self.means[..., None] * self.means[:, None]
        )
        first = pull.T @ self.filled + self.sums.first.T + _SPARE_ROWS * self.means
        self.means = first / mass[:, None]
        scatter += noise[:, :, None] * np.eye(p) - first[:, :, None] * self.means[:, None]

        prior_rows = p * np.where(self.mixture, _COMPONENT_PRIOR, _SINGLE_PRIOR)
        divisor = counts + prior_rows
        borrowed = (self.mixture > 0) * prior_rows * _SHARE_OF_SINGLE / divisor[0]
        scatter[0] += np.diag(prior_rows[0] * self.conditional_variances)
        scatter = (scatter + borrowed[:, None, None] * scatter[0]) / divisor[:, None, None]
        self.precisions = np.linalg.inv(scatter)
        self.conditional_variances = 1 / np.diag(self.precisions[0])

        counts += _SPARE_ROWS
        self.rounding = (self.precisions.diagonal(0, 1, 2) * noise).sum(axis=1) / counts
        total = rows + _SPARE_ROWS * np.bincount(self.mixture)[self.mixture]
        self.log_weights = np.log(counts / total) - np.linalg.slogdet(scatter)[1] / 2
        return Totals(counts, mass, divisor, borrowed)

    def _expect(self, totals: Totals) -> None:
        (count, p), sparse = self.means.shape, bool(self._sparse.any())
        mixture = side_by_side(self.means, self.precisions, self.rounding, self.log_weights, sparse)
        starts = np.append(0, np.bincount(self.mixture).cumsum())
        self.influence = Influence(self.hidden, *np.empty((4, len(self.z), count)))
        self.sums = self._empty_sums()
        found = self.members, self.influence, self.sums
        room = *room_for_a_row(p, count), np.empty((4, count))
        rows = self.filled, self._gaps, self._sparse
        expect(*rows, mixture, starts, _FITTING_DF, totals, *found, *room)
        if sparse:
            self.sums.add_sparse_rows(mixture)

    def _calibrate(self) -> tuple[int, float]:
        dimensions = (~self.hidden).sum(axis=1)
        shared = (self.members.shares > 0.01) & (self.mixture < self.voters)
        counted = np.flatnonzero(shared & (dimensions > 0)[:, None])
        if not len(counted):
            return _FITTING_DF, 1.0
        shares, distances = self.members.shares.take(counted), self.members.held_out.take(counted)
        places = dimensions[counted // len(self.mixture)]
        d, by_dimension = places.astype(float), np.bincount(places, shares, self.z.shape[1] + 1)
        tried, scale = [], 1.0
        for df in _JUDGING_DFS:
            powers = shares * (df + d)
            for _ in range(3):
                weights = powers / (df * scale + distances)
                scale = max(float(weights @ distances / (weights @ d)), _LEAST_SCALE)
            deviance = shares @ d * np.log(scale) + powers @ np.log1p(distances / (df * scale))
            constant = by_dimension @ t_log_constants(df, self.z.shape[1])
            tried.append((constant - deviance / 2, df, scale))
        return max(tried)[1:]


def _halvings(z: Floats, depth: int) -> Floats:
    """Groups × rows for 1, 2, 4, … groups, each halved across its first principal axis."""
    groups = np.zeros((2**depth - 1, len(z)))
    groups[0] = 1.0
    for parent in range(2 ** (depth - 1) - 1):
        if len(inside := np.flatnonzero(groups[parent])):
            centred = z[inside] - z[inside].mean(axis=0)
            along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
            # An axis has no direction of its own, so the data choose one.
            along = (along * np.copysign(1, along @ along**2)).round(9)
            upper = along > quantile(along)
            groups[2 * parent + 1, inside], groups[2 * parent + 2, inside] = upper, ~upper
    return groups
