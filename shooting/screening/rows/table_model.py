"""The model of a table's rows: learning it in rounds, and judging rows by it."""

from dataclasses import dataclass, replace

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.screening.search import Posterior
from shooting.screening.rows.confirmation import Confirmation
from shooting.screening.rows.density import Density, Rows
from shooting.screening.rows.encoding import Encoding
from shooting.screening.rows.errors import ErrorRates
from shooting.screening.rows.levels import Factors
from shooting.screening.rows.mixtures import Mixtures
from shooting.screening.rows.repeats import rounding_gaps

_FIRST_STEPS, _STEPS_PER_ROUND, _MOST_ROUNDS = 6, 3, 10
# The rounds end when at most this share of the outlying cells, or of all cells, changes sides.
_SETTLED, _SETTLED_OF_ALL, _UNSETTLED = 0.02, 6e-4, 0.3
_FAR = 2.5  # Standard deviations, from which a cell is in doubt before any evidence
_TAIL = 3.5  # Standard deviations, from which the first round leaves a cell out
_NEAR_TAIL = (1.7, 2.3, 3.3)  # Two bins, of which a normal fills the outer 0.3 times as much
_OFF_THE_PLANE = 6.0  # Standard deviations, given the rest of its row
# A common value that is outlying is more often a rare answer than an error.
_COMMON_WRONG = 0.4
_WIDEST_GAP, _LEAST_NOISE = 2.0, 1e-6


@dataclass(frozen=True, eq=False)
class TableModel:
    encoding: Encoding
    factors: Factors
    density: Density
    rates: ErrorRates
    confirmation: Confirmation
    settled: bool

    @classmethod
    def learn(
        cls,
        values: Floats,
        rows: Rows,
        encoding: Encoding,
        factors: Factors,
        search: bool,
        components: int | None,
    ) -> tuple["TableModel", Posterior]:
        """Alternate between fitting the density without the outlying cells, and finding them.

        Without the `search`, every cell is taken as right. The rows' verdicts come with the model.
        """
        z, unknown, centred = rows.z, rows.unknown, rows.centred
        doubted = ~unknown & search
        common = encoding.common(values)
        uncommon = doubted & ~common
        outlying = encoding.coded(values) & doubted
        size = np.minimum(np.abs(z), np.abs(centred))
        outlying |= uncommon & (size > _start_of_tails(size[uncommon]))
        noise = _rounding_variances(np.where(unknown, np.nan, z))
        # One component goes first, or a few like errors would get a component of their own.
        single = Mixtures(centred, outlying | unknown, noise, most=1)
        for _ in range(_STEPS_PER_ROUND):
            single.step(outlying | unknown)
        outlying |= uncommon & single.worst_cells(_OFF_THE_PLANE)
        mixtures = Mixtures(centred, outlying | unknown, noise, most=components)
        for _ in range(_FIRST_STEPS):
            mixtures.step(outlying | unknown)
        mixtures.drop_if_needless()

        evidence = (outlying | (np.abs(z) > _FAR)) / 2
        code_odds = encoding.code_odds(values)
        for round_ in range(_MOST_ROUNDS):
            for _ in range(_STEPS_PER_ROUND):
                mixtures.step(outlying | unknown)
            density = mixtures.density()
            rates = ErrorRates.fit(z, evidence * uncommon, ~unknown)
            prior = _Prior.of(rates, rows, code_odds, uncommon)
            found = prior.search(density, rows, doubted)

            changed = np.count_nonzero(found.likeliest != outlying)
            outlying = found.likeliest
            if round_ and changed <= max(_SETTLED * outlying.sum(), _SETTLED_OF_ALL * z.size):
                break
            # Clusters grow only from what would be suspect without them, or they would feed on
            # themselves until every cell was wrong.
            without = found.probability * (1 - prior.clusters / prior.odds)
            evidence = without / (without + 1 - found.probability + 1e-300)

        confirmation = Confirmation.fit(encoding.margins, rows, found, prior.code_share)
        settled = changed <= max(_UNSETTLED * outlying.sum(), _SETTLED_OF_ALL * z.size, 3)
        model = cls(encoding, factors, density, rates, confirmation, bool(settled))
        return model, model._excused(found, rows, prior, common)

    def without_rows(self) -> "TableModel":
        return replace(self, density=self.density.without_rows())

    def new_rows(self, values: Floats, levels: Integers) -> Rows:
        shifts = self.factors.of_new_rows(self.encoding.levels(values, levels), values.shape[1])
        return Rows.of(self.encoding.z(values), *shifts)

    def judge(self, values: Floats, rows: Rows, search: bool = True) -> Posterior:
        """Each cell's probability of being wrong, and its true value on the z scale."""
        common = self.encoding.common(values)
        prior = _Prior.of(self.rates, rows, self.encoding.code_odds(values), ~common)
        found = prior.search(self.density, rows, ~rows.unknown & search)
        return self._excused(found, rows, prior, common)

    def _excused(
        self, found: Posterior, rows: Rows, prior: "_Prior", common: Booleans
    ) -> Posterior:
        """Less is wrong than is outlying: another column may confirm it, or many rows share it."""
        wrong = self.confirmation.share_wrong(rows, found, prior.code_share)
        found.probability[:] *= wrong[:, None]
        found.probability[common] *= _COMMON_WRONG
        return found


@dataclass(frozen=True, eq=False)
class _Prior:
    """Each cell's prior odds of being wrong, times the density of its value if it is."""

    odds: Floats
    # The part of the odds that the learned clusters supply, and the share of a code in the rest.
    clusters: Floats
    code_share: Floats

    @classmethod
    def of(cls, rates: ErrorRates, rows: Rows, code_odds: Floats, uncommon: Booleans) -> "_Prior":
        unclustered = rates.strays(rows.z) + code_odds
        clusters = rates.clusters(rows.z) * uncommon
        return cls(unclustered + clusters, clusters, code_odds / unclustered)

    def search(self, density: Density, rows: Rows, doubted: Booleans) -> Posterior:
        log_odds = np.where(doubted, np.log(self.odds), -np.inf)
        far = doubted & ((np.abs(rows.z) > _FAR) | (self.code_share > 0.5))
        return density.search(rows, log_odds, far)[0]


def _start_of_tails(sizes: Floats) -> float:
    """Many mild errors crowd the near tail, which the mixture would learn as subgroups."""
    inner, outer = np.histogram(sizes, _NEAR_TAIL)[0]
    return _NEAR_TAIL[1] if outer > inner / 2 + 2 * np.sqrt(inner) else _TAIL


def _rounding_variances(z: Floats) -> Floats:
    """A rounded value is a uniform draw across its gap, so ties make no narrow component."""
    gaps = np.array([rounding_gaps(column) for column in z.T]).reshape(z.T.shape).T
    return gaps.clip(max=_WIDEST_GAP) ** 2 / 12 + _LEAST_NOISE
