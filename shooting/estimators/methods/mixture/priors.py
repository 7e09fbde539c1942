"""Where cells off the model fall: histograms on the asinh of the median/MAD scale."""

import numpy as np
from numpy.typing import NDArray

from shooting.kernels import Floats
from shooting.kernels.mixture.state import Priors

_BIN_WIDTH = 0.25
_BINS_PER_SIDE = 28
BINS = 2 * _BINS_PER_SIDE + 1

# Prior numbers of cells. A bin starts almost empty, so only a real cluster of errors fills it.
# A far cell is almost never unusual a priori: a slope can bend to make any one cell look right.
# fmt: off
_COUNTS = np.array([
    # each bin, near, far, clean cells, likeness of columns
    [0.02,      0.5,  0.5,   30.0,      1.0],  # wrong responses
    [0.02,      0.5,  0.5,   100.0,     5.0],  # wrong predictors
    [1e-6,      0.05, 1e-5,  100.0,     1.0],  # unusual predictors
    [0.05,      2.0,  2.0,   0.0,       1.0],  # the predictors of stray rows
])
# fmt: on


def size_bin(values: Floats) -> NDArray[np.uint8]:
    steps = np.rint(np.arcsinh(values) / _BIN_WIDTH)
    return (np.clip(steps, -_BINS_PER_SIDE, _BINS_PER_SIDE) + _BINS_PER_SIDE).astype(np.uint8)


def density_in_bin(values: Floats, step: Floats | float = 0.0) -> Floats:
    """One over the bin's width, or over the step between values: ties are no cluster of errors."""
    return 1 / np.maximum(_BIN_WIDTH * np.sqrt(1 + values * values), step)


def _broad_shapes() -> Floats:
    """The shares of each bin near (a normal with scale 3) and far (a Cauchy with scale 30)."""
    centres = np.sinh(_BIN_WIDTH * np.arange(-_BINS_PER_SIDE, _BINS_PER_SIDE + 1))
    shapes = np.array([np.exp(-((centres / 3) ** 2) / 2), 1 / (1 + (centres / 30) ** 2)])
    shapes /= density_in_bin(centres)
    return shapes / shapes.sum(axis=1, keepdims=True)


PRIORS = Priors(
    shapes=_broad_shapes(),
    counts=np.hstack([_COUNTS[:, :1].repeat(BINS, axis=1), _COUNTS[:, 1:3]]),
    clean_counts=_COUNTS[:, 3].copy(),
    likeness=_COUNTS[:, 4].copy(),
)
