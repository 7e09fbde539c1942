"""The model of a table: learning it in rounds, and judging rows by it."""

from dataclasses import dataclass, replace

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.screening.search import Posterior
from shooting.screening.model import start
from shooting.screening.model.confirmation import Confirmation
from shooting.screening.model.density import Density, Rows
from shooting.screening.model.encoding import Encoded, Encoding
from shooting.screening.model.errors import ErrorRates, log_size_prior
from shooting.screening.model.factors import level_effects
from shooting.screening.model.mixtures import Mixtures
from shooting.screening.model.repeats import Repeats, rounding_gaps

_FIRST_STEPS, _STEPS_PER_ROUND, _MOST_ROUNDS = 6, 3, 10
# The rounds end when no more than this share of the cells apart changes sides.
_SETTLED, _UNSETTLED = 0.02, 0.3
_FAR = 2.5  # Standard deviations, from which a cell is in doubt before any evidence
# A cell that its owner vouches for is this much less likely to be set apart from its row.
_TRUSTED_ODDS = 0.05
# A common value that is apart from its row is more often a rare answer than an error.
_COMMON_WRONG = 0.4
_WIDEST_GAP, _LEAST_NOISE = 2.0, 1e-6


@dataclass(frozen=True, eq=False)
class TableModel:
    encoding: Encoding
    effects: Floats  # levels × variables
    density: Density
    rates: ErrorRates
    confirmation: Confirmation
    # The level shifts of the rows that it was learned from, each without that row.
    own_shifts: Floats
    settled: bool

    @classmethod
    def learn(
        cls, values: Floats, codes: Integers, trusted: Booleans, repeats: tuple[Repeats, ...]
    ) -> "TableModel":
        """Alternate between fitting the density without the cells apart, and finding them anew."""
        encoding, apart = Encoding.fit(values, codes, repeats)
        cells = encoding(values, codes)
        apart &= cells.can_be_wrong
        z, unknown = np.nan_to_num(cells.z), np.isnan(cells.z)
        shifts = np.zeros(z.shape)
        for _ in range(4):
            effects, shifts = level_effects(cells.dummies, np.where(apart | unknown, shifts, z))
        uncommon = cells.can_be_wrong & ~cells.common
        apart |= uncommon & start.off_the_plane(z - shifts, apart | unknown)

        noise, factor = _rounding_variances(cells.z), encoding.factors.factor
        mixtures = Mixtures(z - shifts, apart | unknown, noise, cells.dummies, factor)
        for _ in range(_FIRST_STEPS):
            mixtures.step(apart | unknown)
        mixtures.drop_if_needless()

        evidence = (apart | (np.abs(z) > _FAR)) / 2
        for round_ in range(_MOST_ROUNDS):
            for _ in range(_STEPS_PER_ROUND):
                mixtures.step(apart | unknown)
            density = mixtures.density()
            rates = ErrorRates.fit(z, evidence * uncommon, cells.can_be_wrong)
            rows = Rows(z, unknown, cells.dummies, shifts, np.arange(len(z)))
            prior = _Prior.of(rates, rows, cells, trusted)
            found = prior.search(density, rows)

            changed = np.count_nonzero(found.likeliest != apart)
            apart = found.likeliest
            if round_ == _MOST_ROUNDS - 1 or (round_ and changed <= _SETTLED * apart.sum()):
                break
            # Clusters grow only from what would be suspect without them, or they would feed on
            # themselves until every cell was wrong.
            without = found.probability * (1 - prior.clusters / prior.odds)
            evidence = without / (without + 1 - found.probability + 1e-300)
            completed = np.where(apart | unknown, found.mean, z)
            effects, shifts = level_effects(cells.dummies, completed)
            mixtures.move_rows(z - shifts)

        confirmation = Confirmation.fit(encoding.margins, rows, found, prior.code_share)
        settled = changed <= max(_UNSETTLED * apart.sum(), 3)
        return cls(encoding, effects, density, rates, confirmation, shifts, bool(settled))

    def without_rows(self) -> "TableModel":
        return replace(self, density=self.density.without_rows(), own_shifts=self.own_shifts[:0])

    def rows(self, cells: Encoded, learned_as: Integers | None = None) -> Rows:
        learned_as = np.full(len(cells.z), -1) if learned_as is None else learned_as
        shifts = cells.dummies @ self.effects
        shifts[learned_as >= 0] = self.own_shifts[learned_as[learned_as >= 0]]
        return Rows(np.nan_to_num(cells.z), np.isnan(cells.z), cells.dummies, shifts, learned_as)

    def judge(
        self, values: Floats, codes: Integers, trusted: Booleans, learned_as: Integers | None = None
    ) -> Posterior:
        """Each cell's probability of being wrong, and its true value on the z scale."""
        cells = self.encoding(values, codes)
        rows = self.rows(cells, learned_as)
        prior = _Prior.of(self.rates, rows, cells, trusted)
        found = prior.search(self.density, rows)
        wrong = self.confirmation.share_wrong(
            self.density, rows, found, prior.odds, prior.code_share
        )
        found.probability[:] *= wrong[:, None] * ~trusted
        found.probability[cells.common] *= _COMMON_WRONG
        return found


@dataclass(frozen=True, eq=False)
class _Prior:
    """Each cell's prior odds of being wrong, times the density of its value if it is."""

    odds: Floats
    # The part of the odds that the learned clusters supply, and the share of a code in the rest.
    clusters: Floats
    code_share: Floats
    can_be_wrong: Booleans

    @classmethod
    def of(cls, rates: ErrorRates, rows: Rows, cells: Encoded, trusted: Booleans) -> "_Prior":
        trust = np.where(trusted, _TRUSTED_ODDS, 1.0)
        unclustered = rates.strays(rows.z) + cells.code_odds
        clusters = rates.clusters(rows.z) * ~cells.common
        odds = (unclustered + clusters) * trust
        return cls(odds, clusters * trust, cells.code_odds / unclustered, cells.can_be_wrong)

    def search(self, density: Density, rows: Rows) -> Posterior:
        log_odds = np.where(self.can_be_wrong, np.log(self.odds), -np.inf)
        far = self.can_be_wrong & ((np.abs(rows.z) > _FAR) | (self.code_share > 0.5))
        return density.posterior(rows, log_odds, log_size_prior(rows.z.shape[1]), far)


def _rounding_variances(z: Floats) -> Floats:
    """A rounded value is a uniform draw across its gap, so ties make no narrow component."""
    gaps = np.array([rounding_gaps(column) for column in z.T]).reshape(z.T.shape).T
    return gaps.clip(max=_WIDEST_GAP) ** 2 / 12 + _LEAST_NOISE
