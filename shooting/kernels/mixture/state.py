"""The records that the sampler works on.

A row has one cell per slot. Slot 0 is the response; then come the dummies and the irregular
columns, and from `first_continuous` on the others. `z` is a value on its margin's working scale.
"""

from typing import Any, NamedTuple

import numpy as np

from shooting.kernels import Floats

# Numba reads the fields of a NumPy record as attributes, which type checkers cannot follow.
Record = Any
Records = Any

# An unusual cell is right, as the response confirms, but the predictors' model does not cover it.
CLEAN, WRONG, UNUSUAL, MISSING = range(4)

# The kinds of cell off the model, each with its own histogram of sizes.
WRONG_RESPONSES, WRONG_PREDICTORS, UNUSUAL_PREDICTORS, STRAY_PREDICTORS = range(4)

CELL = np.dtype(
    [
        ("observed", "f8"),
        # In slot 0, `true` and `z` are the constant 1 that carries the intercept and the means.
        ("true", "f8"),
        ("observed_z", "f4"),
        ("z", "f4"),
        # The density in z per unit of the odds of its bin; 0 for a cell that is never judged.
        ("density", "f4"),
        ("bin", "u1"),
        ("status", "u1"),
    ],
    align=True,
)

ROW = np.dtype(
    [
        # The latent precisions that make the predictors and the noise t distributed.
        ("weight", "f8"),
        ("noise_weight", "f8"),
        ("distance", "f8"),
        ("residual", "f8"),
        # A stray row's predictors are wrong as a whole, and the row informs no parameter.
        ("may_stray", "?"),
        ("stray", "?"),
    ],
    align=True,
)

SLOT = np.dtype(
    [
        ("shift", "f8"),
        ("width", "f8"),
        ("centre", "f8"),
        ("spread", "f8"),
        ("ridge", "f8"),
        # How prone this column is to either kind of cell, around 1.
        ("wrong_factor", "f8"),
        ("unusual_factor", "f8"),
        ("irregular", "?"),
    ],
    align=True,
)

SHARED = np.dtype(
    [
        ("noise_variance", "f8"),
        ("noise_dof", "f8"),
        ("row_dof", "f8"),
        ("slope_variance", "f8"),
        ("stray_odds", "f8"),
        ("first_continuous", "i8"),
    ]
)

# Running sums for one cell: the probability of an error, and the moments of its expected z.
VERDICT = np.dtype([("probability", "f4"), ("centre", "f4"), ("squares", "f4")])
# A sweep counts towards a cell's expected value by the probability of an error plus this.
BASE_WEIGHT = 0.02


class Model(NamedTuple):
    """One draw of everything that rows share."""

    slots: Records
    # An array of one record.
    shared: Records
    coefficients: Floats
    # Triangular T with precision = TᵀT.
    factor: Floats
    precision: Floats
    # Kinds × bins. For stray rows, the bins sum to 1.
    size_odds: Floats
    # Kinds × components: the odds that `size_odds` is made of; see `Priors`.
    components: Floats


class Priors(NamedTuple):
    """Each kind's histogram is a sum of components: one per bin, then the broad `shapes`."""

    shapes: Floats
    # Kinds × components: the prior number of such cells.
    counts: Floats
    # Per kind: the prior number of clean cells, and how alike the columns are.
    clean_counts: Floats
    likeness: Floats
