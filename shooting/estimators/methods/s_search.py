"""The search for the coefficients with the smallest M-scale.

Fast-S (Salibián-Barrera and Yohai 2006) refines random elemental fits. Under cellwise errors the
scale has a local minimum for nearly every set of columns whose far cells are rejected, and even
20,000 subsamples can miss the lowest. So the default search also evolves such sets, and then
draws subsamples from the rows that the best fit keeps.
"""

import math
import operator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from shooting.estimators.methods.tuning import Loss
from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.draws import seeded_state
from shooting.kernels.evolution import MOST_BITS, evolve
from shooting.kernels.regression import elemental_fits, reweight

MOST_STEPS = 1000
TOLERANCE = 1e-7

# A tournament is a list of rounds: (the best so many fits, IRLS steps for each).
Rounds = tuple[tuple[int, int], ...]
_OPENING: Rounds = ((50, 2), (10, 4), (3, 8))
_LOCAL: Rounds = ((30, 2), (8, 4), (2, 8))
_LOCAL_SEARCHES = 3

# With few rows the lowest minimum can be narrow and a search is quick, so it is repeated.
_SMALL_ROWS, _MOST_SEARCHES = 100, 12

_FAR = 4.0  # MADs from the median
_TRIALS = 700
_EVOLVED: Rounds = ((40, 1), (16, 3), (5, 8))

# A large table is searched on a sample, and the best fits are compared on ever larger ones.
_SAMPLE_ROWS, _SAMPLE_ROWS_PER_TERM = 600, 10
_FINALISTS: Rounds = ((8, 4), (3, 6))


@dataclass(frozen=True)
class _Candidates:
    fits: Floats
    scales: Floats

    @classmethod
    def unscored(cls, fits: Floats) -> "_Candidates":
        return cls(fits, np.ones(len(fits)))

    def best(self, count: int) -> "_Candidates":
        chosen = np.argsort(self.scales, kind="stable")[:count]
        return _Candidates(self.fits[chosen], self.scales[chosen])

    def __add__(self, other: "_Candidates") -> "_Candidates":
        return _Candidates(np.vstack([self.fits, other.fits]), np.append(self.scales, other.scales))


@dataclass(frozen=True)
class _Search:
    columns: Floats
    y: Floats
    loss: Loss
    rng: np.random.Generator

    def on_rows(self, rows: Integers) -> "_Search":
        return _Search(self.columns.take(rows, axis=1), self.y[rows], self.loss, self.rng)

    def elemental(self, count: int, rows: Integers) -> _Candidates:
        fits = np.empty((count, len(self.columns) + 1))
        elemental_fits(self.columns, self.y, rows, self.rng, fits)
        return _Candidates.unscored(fits)

    def refine(self, candidates: _Candidates, steps: int) -> bool:
        state = (candidates.fits, candidates.scales, *self._scale_equation())
        return reweight(self.columns, self.y, *state, steps, TOLERANCE)

    def tournament(self, candidates: _Candidates, rounds: Rounds) -> _Candidates:
        for count, steps in rounds:
            candidates = candidates.best(count)
            self.refine(candidates, steps)
        return candidates

    def plain(self, subsamples: int) -> _Candidates:
        starts = self.elemental(subsamples, np.arange(len(self.y)))
        return self.tournament(starts, ((subsamples, 1), (2, 200)))

    def thorough(self) -> _Candidates:
        searches = min(math.ceil((_SMALL_ROWS / len(self.y)) ** 5), _MOST_SEARCHES)
        return reduce(operator.add, (self._search_once() for _ in range(searches)))

    def _search_once(self) -> _Candidates:
        found = self.tournament(self.elemental(_OPENING[0][0], np.arange(len(self.y))), _OPENING)
        far = np.abs(self.columns) > _FAR
        if far.any():
            found += self.tournament(self._evolve(far[far.any(axis=1)]), _EVOLVED)
        for _ in range(_LOCAL_SEARCHES):
            best = found.best(1)
            residuals = residuals_of(self.columns, self.y, best.fits[0])
            kept = np.flatnonzero(self.loss.weights(residuals, best.scales[0]) > 0.1)
            found += self.tournament(self.elemental(_LOCAL[0][0], kept), _LOCAL)
        return found

    def _evolve(self, far: Booleans) -> _Candidates:
        """The best least squares fits without the rows that are far out in some set of columns."""
        # Columns beyond the bits of a word share them.
        words = np.bitwise_or.reduce(far << np.arange(len(far))[:, None] % MOST_BITS)
        count, state = _EVOLVED[0][0], seeded_state(int(self.rng.integers(2**32)))
        found = _Candidates(np.zeros((count, len(self.columns) + 1)), np.full(count, np.inf))
        problem = (self.columns, self.y, words, min(len(far), MOST_BITS), *self._scale_equation())
        evolve(*problem, state, _TRIALS, found.fits, found.scales)
        return found.best(int(np.isfinite(found.scales).sum()))

    def _scale_equation(self) -> tuple[int, float, float]:
        # It divides by the residual degrees of freedom, as robustbase does.
        total = self.loss.breakdown * (len(self.y) - len(self.columns) - 1)
        return self.loss.family, self.loss.k, total


def fast_s(
    columns: Floats, y: Floats, loss: Loss, seed: int, subsamples: int | None = None
) -> tuple[Floats, float, bool]:
    """The best coefficients found, their scale, and whether IRLS settled on them.

    With `subsamples`, the search is plain fast-S from that many elemental fits.
    """
    search = _Search(columns, y, loss, np.random.default_rng(seed))
    size = max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_TERM * (len(columns) + 1))
    sample = search
    if len(y) > size:
        rows = search.rng.permutation(len(y))
        # This moves a non-singular subsample to the front, so no sample misses a rare level.
        search.elemental(1, rows)
        sample = search.on_rows(rows[:size])
    found = sample.thorough() if subsamples is None else sample.plain(subsamples)

    if len(y) > size:
        for stage, finalists in enumerate(_FINALISTS, start=1):
            found = search.on_rows(rows[: size * 5**stage]).tournament(found, (finalists,))
    winner = found.best(1)
    converged = search.refine(winner, MOST_STEPS)
    return winner.fits[0], float(winner.scales[0]), converged


def residuals_of(columns: Floats, y: Floats, params: Floats) -> Floats:
    return y - params[0] - params[1:] @ columns
