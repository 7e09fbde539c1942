"""A transform for each variable that makes it near normal, so that a long tail is no error."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Floats
from shooting.kernels.screening.curves import fit_curves
from shooting.screening.rows.repeats import rounding_gaps, ties_capped

# A cell this far out is wrong anyway, and its square leaves precision for the others.
FARTHEST = 1000.0

_QUANTILES = 128
_EDGE = 0.03  # The quantile that stands for the end of a column
# (origin beyond the end, width, penalty), the first two in distances from the end to the median.
# The penalty is the log-likelihood that a curve must gain over the straight line.
_RIGHT_SKEWS = (
    (1.5, 0.5, 2.0),
    (0.6, 0.2, 2.0),
    (0.0, 1.0, 2.0),
    (0.05, 0.3, 3.0),
    (0.1, 0.05, 12.0),
)
_LEFT_SKEWS = ((1.5, 0.5, 3.0),)
_LOG_PENALTY = 1.0
_MOST_ROWS = 200  # That count in the likelihood


@dataclass(frozen=True, eq=False)
class Margins:
    """z = (asinh((x − origin) / width) − centre) / spread, which is Johnson's S_U family.

    A huge width gives a straight line, and a small one the logarithm of x − origin.
    """

    origin: Floats
    width: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def fit(cls, values: Floats) -> "Margins":
        return cls(*np.array([_fit(column) for column in values.T]).reshape(-1, 4).T)

    def __getitem__(self, variables: object) -> "Margins":
        return Margins(*(array[variables] for array in vars(self).values()))

    def to_z(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            z = (np.arcsinh((x - self.origin) / self.width) - self.centre) / self.spread
        return z.clip(-FARTHEST, FARTHEST)

    def from_z(self, z: Floats) -> Floats:
        return self.origin + self.width * np.sinh(self.centre + self.spread * z)

    def jacobian(self, x: Floats) -> Floats:
        """dz/dx."""
        return 1 / np.hypot(self.width, x - self.origin) / self.spread


def _fit(column: Floats) -> tuple[float, float, float, float]:
    """The curve with the highest penalized likelihood, if a few values may be strays."""
    if np.isnan(column).all():
        return 0.0, 1e4, 0.0, 1e-4
    x = ties_capped(column)
    rows = min(len(x), _MOST_ROWS)
    if len(x) > _QUANTILES:
        x = x[((np.arange(_QUANTILES) + 0.5) * len(x) / _QUANTILES).astype(int)]
    median, edge = x[len(x) // 2], int(_EDGE * len(x))
    low, high = x[edge], x[-1 - edge]
    size = (high - low) / 4 or x[-1] - x[0]
    if not size:
        return median, abs(median) or 1.0, 0.0, 1.0

    curves = [(median, 1e4 * size, 0.0)]
    if low > 0:
        # A rounded 0 stands for anything below the first step, so the logarithm ends there.
        steps = np.diff(x)
        curves.append((0.0, max(low / 30, min(steps[steps > 0].min(), low)), _LOG_PENALTY))
    for end, skews in (low, _RIGHT_SKEWS), (high, _LEFT_SKEWS):
        if reach := median - end:
            curves += [(end - by * reach, abs(reach) * width, cost) for by, width, cost in skews]
    tried, fits = np.array(curves), np.empty((len(curves), 3))
    curved = np.arcsinh((x - tried[:, :1]) / tried[:, 1:2])
    fit_curves(x, rounding_gaps(x), size, tried, curved, fits)
    best = np.argmax(rows * fits[:, 2] - tried[:, 2])
    return tried[best, 0], tried[best, 1], fits[best, 0], fits[best, 1]
