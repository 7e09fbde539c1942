"""The model of the errors: how often a cell is wrong, and where a wrong value falls."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats, Integers

# The share of wrong cells. A clean table lowers it, but none raises it: long tails would.
RATE = 0.025
_PRIOR_CELLS = 200
_SHARE_SEEN = 0.3  # Of the errors; the others fit their rows
# Each of the usual codes makes up this share of the errors.
CODE_SHARE = 0.02
# A wrong value is another value of the column, or comes from a density with very long tails.
_NEAR_SHARE, _NEAR_SPREAD, _FAR_SPREAD = 0.12, 1.2, 6.0
_BIN_WIDTH, _MIDDLE_BIN = 0.2, 40  # On the asinh of z
# Long tails leave a few more suspects than the prior expects; they are no cluster of errors.
_CHANCE_FACTOR, _CHANCE_COUNT = 1.5, 1.0


def stray_density(z: Floats) -> Floats:
    near = np.exp(-((z / _NEAR_SPREAD) ** 2) / 2) / (_NEAR_SPREAD * np.sqrt(2 * np.pi))
    far = _FAR_SPREAD / 2 / (_FAR_SPREAD + np.abs(z)) ** 2
    return _NEAR_SHARE * near + (1 - _NEAR_SHARE) * far


@dataclass(frozen=True, eq=False)
class ErrorRates:
    """The table's own errors: fewer strays than the prior expects, or clusters beyond them."""

    rate: float
    # Rate times density, in each bin of z.
    heights: Floats

    @classmethod
    def fit(cls, z: Floats, probability: Floats, judged: Booleans) -> "ErrorRates":
        edges = np.sinh((np.arange(2 * _MIDDLE_BIN + 2) - _MIDDLE_BIN - 0.5) * _BIN_WIDTH)
        widths, cells = np.diff(edges), judged.sum()
        found = np.bincount(_bins(z[judged]), probability[judged], len(widths))
        expected = cells * RATE * stray_density(edges[:-1] + widths / 2) * widths
        excess = np.maximum(found - _CHANCE_FACTOR * expected - _CHANCE_COUNT, 0.0)
        errors = np.count_nonzero(probability[judged] >= 0.5) / _SHARE_SEEN
        rate = min((errors + _PRIOR_CELLS * RATE) / (cells + _PRIOR_CELLS), RATE)
        return cls(rate, excess / widths / max(cells - found.sum(), 1.0))

    def strays(self, z: Floats) -> Floats:
        """The prior odds of a stray error times its density at z."""
        return self.rate / (1 - self.rate) * stray_density(z)

    def clusters(self, z: Floats) -> Floats:
        """The same for an error from a cluster."""
        return self.heights[_bins(z)]


def _bins(z: Floats) -> Integers:
    return (np.arcsinh(z) / _BIN_WIDTH + _MIDDLE_BIN + 0.5).astype(np.int64)
