"""The arrays of the cell-mixture sampler.

Slot 0 of a row is the response, except in `true` and `working`, where it is the constant 1.
The other slots are the terms, dummies and spiked columns first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shooting.kernels import Booleans, Floats

CLEAN, WRONG, MISSING = 0, 1, 2

# Entries of Parameters.scalars.
NOISE_VARIANCE, NOISE_DOF, ROW_DOF, SLOPE_VARIANCE = 0, 1, 2, 3


class Rows(NamedTuple):
    """The data and the latent state, rows × slots unless noted."""

    observed: Floats
    observed_working: Floats
    size_bin: NDArray[np.uint8]
    # The error density on the working scale per unit of its bin's odds; 0 if never judged.
    error_density: NDArray[np.float32]
    status: NDArray[np.uint8]
    true: Floats
    working: Floats
    # One value per row. The weights are the latent precisions of the two t distributions.
    row_weight: Floats
    noise_weight: Floats
    distance: Floats
    residual: Floats


class Parameters(NamedTuple):
    """The current draw of everything that rows share."""

    # Per slot: shift, width, centre and spread, as in `Margins`.
    margins: Floats
    spiked: Booleans
    # The slots below this one describe the row but do not count towards its distance.
    first_continuous: int
    coefficients: Floats
    scalars: Floats
    # Triangular T with precision = TᵀT; the constant in slot 0 carries the mean.
    factor: Floats
    precision: Floats
    ridge: Floats
    # The prior odds of an error are size_odds[response or not, bin] × column_odds[slot].
    size_odds: Floats
    component_odds: Floats
    column_odds: Floats


class CellSums(NamedTuple):
    """Running sums per cell: the probability of an error, and moments of the expected value."""

    probability: NDArray[np.float32]
    first: NDArray[np.float32]
    second: NDArray[np.float32]


class ParameterSums(NamedTuple):
    """Running sums of the parameters; the moments are those of the coefficients."""

    first: Floats
    second: Floats
    scalars: Floats
    factor: Floats
    odds: Floats
