"""Mixtures of t of several sizes, fitted side by side by EM with some cells hidden."""

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.kernels.screening.conditionals import complete
from shooting.kernels.screening.search import Components, Influence
from shooting.screening.rows.density import Density, t_log_constants

_SIZES = (1, 2, 4, 8, 16)
_ROWS_PER_COMPONENT, _ROWS_PER_VARIABLE = 15, 3
_FITTING_DF = 8.0
_JUDGING_DFS = (4.0, 6.0, 8.0, 12.0, 20.0, 50.0)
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
# No row may account for more of a direction's scatter, or leaving it out would leave none.
_MOST_LEVERAGE = 0.995
_PER_COMPONENT = "first mixture prior_rows shares weights means residuals uncertainty"


class Mixtures:
    """Arrays have the components of all sizes first, then rows, then variables.

    `shares` are the responsibilities r and `weights` the t weights u of the usual EM algorithm.
    """

    def __init__(self, z: Floats, hidden: Booleans, noise: Floats, most: int | None = None) -> None:
        rows, p = z.shape
        self.z, self.noise = z, noise
        fewest = max(_ROWS_PER_COMPONENT, _ROWS_PER_VARIABLE * p)
        sizes = [k for k in _SIZES if k == 1 or (p and k <= (most or k) and rows >= k * fewest)]
        self.first = np.cumsum([0, *sizes[:-1]])
        self.mixture = np.repeat(np.arange(len(sizes)), sizes)
        self.prior_rows = p * np.where(self.mixture, _COMPONENT_PRIOR, _SINGLE_PRIOR)

        filled, count = np.where(hidden, 0.0, z), len(self.mixture)
        self.shares = _halvings(filled.clip(-3, 3), len(sizes))
        self.weights = 1 / np.maximum(1, (filled**2).sum(axis=1) / max(p, 1))
        self.means = np.zeros((count, p))
        self.residuals = np.tile(filled, (count, 1, 1))
        self.uncertainty = (self.shares @ hidden)[:, :, None] * np.eye(p)
        self.conditional_variances = np.full(p, 0.5)

    def step(self, hidden: Booleans) -> None:
        self._maximize()
        self._expect(hidden)

    def worst_cells(self, least: float) -> Booleans:
        """In each row the cell that the single component contradicts most, if by so much."""
        size = np.abs(self.residuals[0] @ self.precisions[0]) * np.sqrt(self.conditional_variances)
        return (size > least) & (size == size.max(axis=1, initial=0.0, keepdims=True))

    def drop_if_needless(self) -> None:
        """Keep only the single component, if no mixture predicts the rows better than by chance."""
        gains = (self.log_likelihoods - self.log_likelihoods[0]) / len(self.z)
        if (gains < _CHANCE_GAIN * np.bincount(self.mixture)).all():
            for name in _PER_COMPONENT.split():
                setattr(self, name, getattr(self, name)[:1].copy())

    def density(self) -> Density:
        """The average of the mixtures, with the df and scale that suit held-out rows best."""
        df, scale = self._calibrate()
        rows, p = self.z.shape
        log_votes = _VOTING_ROWS * self.log_likelihoods / rows
        log_votes -= np.logaddexp.reduce(log_votes)
        shapes = self.means.copy(), self.precisions / scale, self.blur / scale
        return Density(
            Components(*shapes, df, t_log_constants(df, p)),
            self.log_weights + log_votes[self.mixture] - p / 2 * np.log(scale),
            self.influence._replace(downdate=self.influence.downdate * scale),
        )

    def _maximize(self) -> None:
        rows, p = self.z.shape
        self.pull = self.shares * self.weights
        self.mass = self.pull.sum(axis=1) + _SPARE_ROWS
        move = (self.pull[:, None] @ self.residuals)[:, 0] / self.mass[:, None]
        self.means += move
        scatter = (self.residuals * self.pull[:, :, None]).transpose(0, 2, 1) @ self.residuals
        scatter -= self.mass[:, None, None] * move[:, :, None] * move[:, None]
        noise = self.shares @ self.noise
        scatter += self.uncertainty + noise[:, :, None] * np.eye(p)

        self.counts = self.shares.sum(axis=1)
        self.divisor = self.counts + self.prior_rows
        scatter[0] += np.diag(self.prior_rows[0] * self.conditional_variances)
        target = _SHARE_OF_SINGLE * scatter[0] / self.divisor[0]
        scatter[1:] += self.prior_rows[1:, None, None] * target
        scatter /= self.divisor[:, None, None]
        self.precisions = np.linalg.inv(scatter)
        self.blur = (self.precisions.diagonal(0, 1, 2) * noise).sum(axis=1) / (
            self.counts + _SPARE_ROWS
        )
        self.conditional_variances = 1 / np.diag(self.precisions[0])

        total = rows + _SPARE_ROWS * np.bincount(self.mixture)[self.mixture]
        log_shares = np.log((self.counts + _SPARE_ROWS) / total)
        self.log_weights = log_shares - np.linalg.slogdet(scatter)[1] / 2

    def _expect(self, hidden: Booleans) -> None:
        """Each row is shared out by the components as they would be without it."""
        distances, log_dets = np.empty(self.shares.shape), np.empty(self.shares.shape)
        self.uncertainty[:] = 0.0
        given = (self.z, hidden, self.means, self.precisions, self.shares)
        complete(*given, self.residuals, distances, log_dets, self.uncertainty)
        self.dimensions = dimensions = (~hidden).sum(axis=1)

        self.influence = own = self._influence(distances)
        left = 1 - own.downdate * distances
        self.held_out = (1 + own.shift) ** 2 * distances / (left * own.growth) + self.blur[:, None]
        log_joint = self.log_weights[:, None] + own.log_weight
        log_joint -= (log_dets + np.log(left) + dimensions * np.log(own.growth)) / 2
        log_joint -= (_FITTING_DF + dimensions) / 2 * np.log1p(self.held_out / _FITTING_DF)

        largest = np.maximum.reduceat(log_joint, self.first)
        joint = np.exp(log_joint - largest[self.mixture])
        totals = np.add.reduceat(joint, self.first)
        self.shares = joint / totals[self.mixture]
        self.log_likelihoods = (largest + np.log(totals)).sum(axis=1)
        self.weights = (_FITTING_DF + dimensions) / (_FITTING_DF + distances + self.blur[:, None])

    def _influence(self, distances: Floats) -> Influence:
        divisor, counts = self.divisor[:, None], self.counts[:, None]
        shift = self.pull / (self.mass[:, None] - self.pull)
        # A row also reaches the other components through the single one, which is their prior.
        through_prior = self.shares * self.prior_rows[:, None] * (self.mixture > 0)[:, None]
        through_prior *= _SHARE_OF_SINGLE * self.pull[0] / self.divisor[0]
        downdate = (self.pull * (1 + shift) + through_prior) / divisor
        downdate = np.minimum(downdate, _MOST_LEVERAGE / (distances + 1e-9))

        log_weight = np.log1p(-self.shares / (counts + _SPARE_ROWS))
        growth = divisor / (divisor - self.shares)
        return Influence(self.residuals, shift, downdate, growth, log_weight)

    def _calibrate(self) -> tuple[float, float]:
        counted = (self.shares > 0.01) & (self.dimensions > 0)
        if not counted.any():
            return _FITTING_DF, 1.0
        shares, distances = self.shares[counted], self.held_out[counted]
        d = np.broadcast_to(self.dimensions, counted.shape)[counted]
        tried, scale = [], 1.0
        for df in _JUDGING_DFS:
            for _ in range(3):
                weights = shares * (df + d) / (df + distances / scale)
                scale = max(float(weights @ distances / (weights @ d)), _LEAST_SCALE)
            log_density = t_log_constants(df, self.z.shape[1])[d] - d / 2 * np.log(scale)
            log_density -= (df + d) / 2 * np.log1p(distances / (df * scale))
            tried.append((shares @ log_density, df, scale))
        return max(tried)[1:]


def _halvings(z: Floats, depth: int) -> Floats:
    """Groups × rows for 1, 2, 4, … groups, each halved across its first principal axis."""
    groups = [np.ones(len(z), bool)]
    for parent in range(2 ** (depth - 1) - 1):
        inside = groups[parent]
        centred = z - (z[inside].mean(axis=0) if inside.any() else 0.0)
        along = centred @ np.linalg.eigh(centred[inside].T @ centred[inside])[1][:, -1]
        # An axis has no direction of its own, so the data choose one.
        along = (along * np.copysign(1, (along[inside] ** 3).sum())).round(9)
        upper = along > (np.median(along[inside]) if inside.any() else 0.0)
        groups += [inside & upper, inside & ~upper]
    return np.array(groups, float)
