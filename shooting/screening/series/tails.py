"""How long the tails of a column's residuals are."""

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


def _log_densities() -> Floats:
    right = standard_t(_SIZES / _STRETCHES, _DFS) / _STRETCHES
    return np.log((1 - _ERRORS) * right + _ERRORS * error_sizes(_SIZES))


_LOG_DENSITIES = _log_densities()
_PENALTIES = (
    2 * np.log(_DFS / _USUAL_DF) ** 2 + 8 * np.log(_STRETCHES) ** 2 - np.log(0.003 / _ERRORS)
)[..., 0]


def tails_by_side(z: Floats) -> tuple[Floats, float]:
    """Each residual's degrees of freedom, which are those of its side, and the common scale."""
    known = z[:: 1 + len(z) // 50_000]
    known = known[~np.isnan(known)]
    both = [_fits(known[side]) for side in (known < 0, known >= 0)]
    pooled = both[0] + both[1]
    stretch = pooled.max(axis=(0, 2)).argmax()
    usual = pooled[:, stretch].max(axis=1).argmax()
    # The sides differ only as far as their own residuals show.
    distance = 4 * np.log(_DFS.ravel() / _DFS.flat[usual]) ** 2
    down, up = (_DFS.flat[(fits[:, stretch].max(axis=1) - distance).argmax()] for fits in both)
    return np.where(z < 0, down, up), float(_STRETCHES.flat[stretch])


def _fits(z: Floats) -> Floats:
    """The log posterior of each df, stretch and share of errors, with half of the prior."""
    counts = np.histogram(np.abs(z).clip(max=_EDGES[-1]), _EDGES)[0]
    return _LOG_DENSITIES @ counts - _PENALTIES / 2


def fit_tails(z: Floats) -> tuple[float, float]:
    """The degrees of freedom and the scale of the t distribution that fits best."""
    fits = _fits(z[:: 1 + len(z) // 50_000]) - _PENALTIES / 2
    df, stretch, _ = np.unravel_index(fits.argmax(), fits.shape)
    return float(_DFS.flat[df]), float(_STRETCHES.flat[stretch])
