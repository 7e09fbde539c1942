"""How long the tails of a column's residuals are."""

from typing import NamedTuple

import numpy as np

from shooting.kernels import Floats
from shooting.screening.prediction import error_sizes, standard_t

_DFS = np.array([1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0])[:, None, None, None]
_STRETCHES = np.geomspace(0.5, 2.0, 13)[:, None, None]
# The shares of errors that are tried, so that many errors do not pass for long tails.
_ERRORS = np.array([0.003, 0.02, 0.1])[:, None]
_EDGES = np.append(0.0, np.geomspace(0.8, 1e4, 60))
_SIZES = np.append(0.4, np.sqrt(_EDGES[1:-1] * _EDGES[2:]))
# A short series is taken to have about this many degrees of freedom.
_USUAL_DF = 5.0
_MOST_RESIDUALS, _TAIL_VALUES = 50_000, 15


def _log_densities() -> Floats:
    right = standard_t(_SIZES / _STRETCHES, _DFS) / _STRETCHES
    return np.log((1 - _ERRORS) * right + _ERRORS * error_sizes(_SIZES))


_LOG_DENSITIES = _log_densities()
_PENALTIES = (
    2 * np.log(_DFS / _USUAL_DF) ** 2 + 8 * np.log(_STRETCHES) ** 2 - np.log(0.003 / _ERRORS)
)[..., 0]


class Tails(NamedTuple):
    """The t distribution of residuals, with degrees of freedom for each side."""

    down: float
    up: float
    stretch: float

    @classmethod
    def fit(cls, z: Floats) -> "Tails":
        z = z[:: 1 + len(z) // _MOST_RESIDUALS]
        both = _fits(z[z < 0]), _fits(z[z >= 0])
        df, stretch, _ = np.unravel_index((both[0] + both[1]).argmax(), both[0].shape)
        # The sides differ only as far as their own residuals show.
        distance = 4 * np.log(_DFS.ravel() / _DFS.flat[df]) ** 2
        down, up = (_DFS.flat[(fits[:, stretch].max(axis=1) - distance).argmax()] for fits in both)
        return cls(float(down), float(up), float(_STRETCHES.flat[stretch]))

    def df(self, z: Floats) -> Floats:
        return np.where(z < 0, self.down, self.up)


def _fits(z: Floats) -> Floats:
    """The log posterior of each df, stretch and share of errors, with half of the prior."""
    counts = np.histogram(np.abs(z).clip(max=_EDGES[-1]), _EDGES)[0]
    return _LOG_DENSITIES @ counts - _PENALTIES / 2


@np.errstate(all="ignore")
def tail_chances(right: Floats, x: Floats) -> Floats:
    """The chance of lying so far outside these values, by Hill's estimate of their tails."""
    right = np.sort(right[right == right])
    if len(right) < 2 * _TAIL_VALUES:
        return np.ones(len(x))
    if right[0] > 0:
        # A rounded 0 may be half a step.
        half = np.diff(np.unique(right), prepend=0).min() / 2
        right, x = np.log(right), np.log(np.where(x == 0, half, x.clip(0)))
    tails = np.array([right[:_TAIL_VALUES], right[: -_TAIL_VALUES - 1 : -1]])
    lengths = tails.mean(axis=1, keepdims=True) - tails[:, -1:]
    # Tied values at an end still leave room for the next one.
    lengths += np.ptp(right) / 50 * np.array([[-1], [1]])
    return np.exp(-np.nan_to_num((x - tails[:, :1]) / lengths).max(axis=0).clip(0))
