"""Where wrong values fall: a histogram on the asinh of the median/MAD scale."""

import numpy as np

from shooting.kernels import Floats

_BIN_WIDTH = 0.35
_BINS_PER_SIDE = 20
SIZES = 2 * _BINS_PER_SIDE + 1


def size_bin(values: Floats) -> np.ndarray:
    steps = np.rint(np.arcsinh(values) / _BIN_WIDTH)
    return (np.clip(steps, -_BINS_PER_SIDE, _BINS_PER_SIDE) + _BINS_PER_SIDE).astype(np.uint8)


def density_in_bin(values: Floats) -> Floats:
    return 1 / (_BIN_WIDTH * np.sqrt(1 + values * values))


def _broad_shapes() -> Floats:
    """The shares of each bin under a normal with scale 3 and a Cauchy with scale 30."""
    centres = np.sinh(_BIN_WIDTH * np.arange(-_BINS_PER_SIDE, _BINS_PER_SIDE + 1))
    shapes = np.array([np.exp(-((centres / 3) ** 2) / 2), 1 / (1 + (centres / 30) ** 2)])
    shapes /= density_in_bin(centres)
    return shapes / shapes.sum(axis=1, keepdims=True)


BROAD_SHAPES = _broad_shapes()
