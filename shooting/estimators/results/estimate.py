"""What an estimator hands back: plain arrays on the design's standardized scale."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from shooting.estimators.inputs.design import Design
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.cells import Cells
from shooting.screening.rows.evidence import SUSPECT_ABOVE

FLAG_BELOW = 1 - SUSPECT_ABOVE  # A cell's weight
RESIDUAL_CUTOFF = 2.5  # Scales, beyond which a residual is unusual


@dataclass(frozen=True, eq=False)
class Sweeps:
    """The course of a shooting fit; the arrays are sweeps × terms, in column order."""

    order: Integers
    start: Floats
    start_scale: float
    # The first sweep starts from the columns clipped at ± these.
    start_limits: Floats
    cutoff: float
    slopes: Floats
    intercepts: Floats
    scales: Floats
    replaced: Integers
    collapsed: bool


@dataclass(frozen=True, eq=False)
class Advice:
    """A transform, by its key in `TRANSFORMS`, that would clearly mend the line.

    It replaces the response, or joins its column as a further predictor.
    """

    column: Hashable
    transform: str
    of_response: bool
    sentence: str


@dataclass(frozen=True, eq=False)
class PenaltyPath:
    """Slopes (penalties × terms) and the criterion along the penalties tried."""

    penalties: Floats
    slopes: Floats
    criterion: Floats


@dataclass(frozen=True, eq=False)
class Repaired:
    """New rows as main effects × rows, with stand-ins in their `suspect` and missing cells."""

    columns: Floats
    suspect: Booleans
    # What the stand-ins add to the variance of each fitted value.
    variance: Floats


class Uncertainty(NamedTuple):
    """Of the coefficients in the user's units, whose squares could overflow."""

    errors: Floats
    correlations: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """`params` starts with the intercept. Cell arrays are rows × terms.

    A rowwise method gives `row_weights` alone, a cellwise one `cell_weights` and `expected`.
    """

    params: Floats
    scale: float
    row_weights: Floats | None = None
    cell_weights: Floats | None = None
    robustness_weights: Floats | None = None
    expected: Floats | None = None
    covariance: Floats | None = None
    interval_kind: str = "analytic"
    converged: bool = True
    warnings: tuple[str, ...] = ()
    # Further ones, which a published table need not repeat, as its paragraph gives their facts.
    remarks: tuple[str, ...] = ()
    # Further ones, about the standard errors, which stand wherever those do.
    error_warnings: tuple[str, ...] = ()
    # The one of the warnings that names the rare levels whose rows disagree.
    dispute: str | None = None
    sweeps: Sweeps | None = None
    cells: Cells | None = None
    # Each row's weight in the line, and whether it is low although the table explains the row.
    line_weights: Floats | None = None
    misfit: Booleans | None = None
    advice: tuple[Advice, ...] = ()
    penalty: float | None = None
    path: PenaltyPath | None = None
    # Takes new predictors, and their standardized main effects × rows.
    repair: Callable[[pd.DataFrame, Floats], Repaired] | None = None
    # With interactions: the same, with the cell arrays of `design.main_effects`.
    of_main_effects: "Estimate | None" = None
    # Gives standard errors in the user's units by a bootstrap, which is run only on demand.
    resampled_errors: Callable[[], Uncertainty | None] | None = None

    @property
    def collapsed(self) -> bool:
        return self.sweeps is not None and self.sweeps.collapsed

    @property
    def residual_scale(self) -> float:
        """The scale, or the start's where it has collapsed."""
        return self.sweeps.start_scale if self.sweeps and self.sweeps.collapsed else self.scale

    def term_weights(self, design: Design) -> Floats:
        """The cell weights, or else each row's weight for all its cells."""
        if self.cell_weights is not None:
            return self.cell_weights
        return np.broadcast_to(np.asarray(self.row_weights)[:, None], design.columns.T.shape)
