"""A transform for each predictor that makes it near normal, so that a long tail is no error.

A margin is (shift, width, centre, spread): z = (asinh((x − shift) / width) − centre) / spread,
Johnson's SU family, which runs from the shifted logarithm to heavy symmetric tails. A width of
0 means no asinh. Arrays of values have one variable per row.
"""

import numpy as np

from shooting.kernels import Floats

# Near-logarithms that start this many MADs beyond the short end of the data.
_GAPS = np.array([0.01, 0.05, 0.15, 0.4, 1.0, 2.5])
# Bends inside the data: near one end, for two unequal tails, and at the median.
_SKEWED_WIDTHS = np.array([0.1, 0.3, 1.0])
_SYMMETRIC_WIDTHS = np.array([0.7, 1.5, 3.0])
_EM_STEPS = 3
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
PEN = [3.0, 4.0]


def to_working(values: Floats, margins: Floats) -> tuple[Floats, Floats]:
    """z and dz/dx."""
    shift, width, centre, spread = np.moveaxis(margins[..., None], -2, 0)
    bent, derivative = _bend(values, shift, width)
    return (bent - centre) / spread, derivative / spread


def from_working(z: Floats, margins: Floats) -> Floats:
    shift, width, centre, spread = np.moveaxis(margins[..., None], -2, 0)
    bent = centre + spread * z
    return np.where(width > 0, shift + width * np.sinh(np.clip(bent, -100, 100)), bent)


def choose_margins(values: Floats, log_error: Floats, guide: Floats | None = None) -> Floats:
    """The candidate with the best penalized likelihood, where any cell may be an error.

    `log_error` is the log density of each cell as an error, and NaN values are missing. With a
    `guide`, the value that the other predictors suggest, the normal's mean is a line in it.
    """
    present = ~np.isnan(values)
    low, quartile, upper_quartile, high = _quantiles(values, present, [0.15, 0.25, 0.75, 0.85])
    values = np.where(present, values, 0.0)
    shift, width, penalty = _candidates(values, low, quartile, upper_quartile, high)
    shift, width = shift[..., None], width[..., None]
    bent, derivative = _bend(values[:, None], shift, width)
    # Relative to its density as an error, a cell's density as a true value.
    log_ratio = np.log(derivative) - log_error[:, None] - _LOG_ROOT_TWO_PI
    log_ratio = np.where(present[:, None], log_ratio, -np.inf)

    marks = _bend(np.stack([quartile, 0 * low, upper_quartile], axis=1)[:, None], shift, width)[0]
    mean = marks[..., 1:2]
    variance = np.maximum((marks[..., 2:] - marks[..., :1]) / 1.349, 1e-6) ** 2
    for step in range(_EM_STEPS + 1):
        log_odds = log_ratio - ((bent - mean) ** 2 / variance + np.log(variance)) / 2
        odds = np.exp(np.clip(log_odds, -200, 200))
        if step == _EM_STEPS:
            break
        clean = odds / (1 + odds) * (log_odds > -200)
        share = clean / (clean.sum(axis=2, keepdims=True) + 1e-300)
        mean = centre = _average(share, bent)
        variance = total_variance = _average(share, (bent - centre) ** 2) + 1e-12
        if guide is not None:
            offset = guide[:, None] - _average(share, guide[:, None])
            covariance = _average(share, offset * (bent - centre))
            slope = covariance / (_average(share, offset**2) + 1e-12)
            mean = centre + slope * offset
            variance = np.maximum(total_variance - slope * covariance, 1e-9 * total_variance)

    # Beyond the clip, the odds grow no more, so the log-odds themselves are summed.
    gain = np.log1p(odds).sum(axis=2) + np.maximum(log_odds - 200, 0).sum(axis=2)
    best = np.argmax(gain - penalty, axis=1)
    margins = np.concatenate([shift, width, centre, np.sqrt(total_variance)], axis=2)
    return margins[np.arange(len(values)), best]


def _bend(values: Floats, shift: Floats, width: Floats) -> tuple[Floats, Floats]:
    straight, offset = width == 0, values - shift
    width = np.where(straight, 1.0, width)
    length = np.sqrt(width * width + offset * offset)
    bent = np.copysign(np.log((np.abs(offset) + length) / width), offset)
    return np.where(straight, values, bent), np.where(straight, 1.0, 1 / length)


def _average(share: Floats, values: Floats) -> Floats:
    return np.vecdot(share, values)[..., None]


def _quantiles(values: Floats, present: np.ndarray, levels: list[float]) -> Floats:
    # Rounding towards the middle treats a column and its negative alike.
    offsets = np.multiply.outer(present.sum(axis=1) - 1, np.array(levels) - 0.5)
    positions = np.rint((present.sum(axis=1, keepdims=True) - 1) / 2 + offsets).astype(int)
    return np.take_along_axis(np.sort(values, axis=1), np.maximum(positions, 0), axis=1).T


def _candidates(
    values: Floats, low: Floats, quartile: Floats, upper_quartile: Floats, high: Floats
) -> tuple[Floats, Floats, Floats]:
    """Shifts and widths (variables × candidates), and the evidence that each must show."""
    # The short end of a skewed column is its last value within a fence on that side.
    floor = np.where(values >= 5 * quartile[:, None], values, 0.0).min(axis=1, keepdims=True)
    ceiling = np.where(values <= 5 * upper_quartile[:, None], values, 0.0).max(axis=1, keepdims=True)
    families = [
        (0.0, np.zeros(1), 0.0),
        (floor - _GAPS, _GAPS / 2, PEN[0]),
        (ceiling + _GAPS, _GAPS / 2, PEN[0]),
        (low[:, None], _SKEWED_WIDTHS, PEN[1]),
        (high[:, None], _SKEWED_WIDTHS, PEN[1]),
        (0.0, _SYMMETRIC_WIDTHS, PEN[1]),
    ]
    shift = np.hstack([np.broadcast_to(at, (len(values), len(widths))) for at, widths, _ in families])
    width = np.concatenate([widths for _, widths, _ in families])
    penalty = np.concatenate([np.full(len(widths), needed) for _, widths, needed in families])
    return shift, np.broadcast_to(width, shift.shape), penalty
