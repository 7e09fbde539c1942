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
# The gain in log-likelihood that either kind must show over no transform.
_LOG_PENALTY, _BEND_PENALTY = 3.0, 4.0
_EM_STEPS = 3
# Bounds that keep single precision from overflowing.
_FARTHEST, _EXPONENT = 1e7, 60.0
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def to_working(values: Floats, margins: Floats) -> tuple[Floats, Floats]:
    """z and dz/dx."""
    shift, width, centre, spread = margins.T[..., None]
    bent, derivative = _bend(values, shift, width)
    return (bent - centre) / spread, derivative / spread


def from_working(z: Floats, margins: Floats) -> Floats:
    shift, width, centre, spread = margins.T[..., None]
    bent = centre + spread * z
    return np.where(width > 0, shift + width * np.sinh(np.clip(bent, -100, 100)), bent)


def choose_margins(
    values: Floats, step: Floats, log_error: Floats, guide: Floats | None = None
) -> Floats:
    """The candidate with the best penalized likelihood, where any cell may be an error.

    `step` is the distance between a variable's neighbouring values, `log_error` the log density of
    each cell as an error, and NaN values are missing. With a `guide`, the value that the other
    predictors suggest, the normal's mean is a line in it.
    """
    if not len(values):
        return np.empty((0, 4))
    present = ~np.isnan(values)
    low, quartile, upper_quartile, high = _quantiles(values, present, [0.15, 0.25, 0.75, 0.85])
    values = np.where(present, values, 0.0).clip(-_FARTHEST, _FARTHEST)
    shift, width, penalty = _candidates(values, low, quartile, upper_quartile, high, step)
    # Single precision is several times quicker, and ample for a choice.
    shift, width = _single(shift[..., None]), _single(width[..., None])
    bent, derivative = _bend(_single(values[:, None]), shift, width)
    # Relative to its density as an error, a cell's density as a true value.
    log_ratio = np.log(derivative)
    log_ratio -= _single(np.where(present, log_error + _LOG_ROOT_TWO_PI, np.inf)[:, None])

    quartiles = np.stack([quartile, 0 * low, upper_quartile], axis=1)
    marks = _bend(_single(quartiles[:, None]), shift, width)[0]
    residuals = bent - marks[..., 1:2]
    # The shorter side, as a quarter of the cells may be errors on the other.
    variance = np.maximum(np.diff(marks).min(axis=2, keepdims=True) / 0.6745, 1e-4) ** 2
    for _ in range(_EM_STEPS):
        odds = np.exp(_log_odds(log_ratio, residuals, variance).clip(-_EXPONENT, _EXPONENT))
        share = odds / (1 + odds)
        share /= share.sum(axis=2, keepdims=True)
        centre = _average(share, bent)
        residuals = bent - centre
        variance = total_variance = _average(share * residuals, residuals) + 1e-8
        if guide is not None:
            offset = _single(guide[:, None].clip(-10, 10))
            offset = offset - _average(share, offset)
            weighted = share * offset
            slope = _average(weighted, residuals) / (_average(weighted, offset) + 1e-8)
            residuals -= slope * offset
            variance = _average(share * residuals, residuals) + 1e-8

    log_odds = _log_odds(log_ratio, residuals, variance)
    gain = np.maximum(log_odds, 0) + np.log(1 + np.exp(-np.minimum(abs(log_odds), _EXPONENT)))
    best = np.argmax(gain.sum(axis=2, dtype=float) - penalty, axis=1)
    margins = np.concatenate([shift, width, centre, np.sqrt(total_variance)], axis=2)
    return margins[np.arange(len(values)), best].astype(float)


def _single(values: Floats) -> Floats:
    return values.astype(np.float32)


def _log_odds(log_ratio: Floats, residuals: Floats, variance: Floats) -> Floats:
    return log_ratio - residuals * residuals * (0.5 / variance) - np.log(variance) / 2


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
    values: Floats,
    low: Floats,
    quartile: Floats,
    upper_quartile: Floats,
    high: Floats,
    step: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Shifts and widths (variables × candidates), and the evidence that each must show."""
    # The short end of a skewed column is its last value within a fence on that side.
    floor = np.where(values >= 5 * quartile[:, None], values, 0.0).min(axis=1, keepdims=True)
    ceiling = np.where(values <= 5 * upper_quartile[:, None], values, 0.0).max(
        axis=1, keepdims=True
    )
    # A bend sharper than the step between values would only fit their ties.
    gaps = np.maximum(_GAPS, step[:, None] / 2)
    skewed = np.maximum(_SKEWED_WIDTHS, step[:, None])
    symmetric = np.maximum(_SYMMETRIC_WIDTHS, 2 * step[:, None])
    families = [
        (0.0, np.zeros((len(values), 1)), 0.0),
        (floor - gaps, gaps / 2, _LOG_PENALTY),
        (ceiling + gaps, gaps / 2, _LOG_PENALTY),
        (low[:, None], skewed, _BEND_PENALTY),
        (high[:, None], skewed, _BEND_PENALTY),
        (0.0, symmetric, _BEND_PENALTY),
    ]
    shift = np.hstack([at + np.zeros_like(widths) for at, widths, _ in families])
    penalty = np.concatenate([np.full(widths.shape[1], needed) for _, widths, needed in families])
    return shift, np.hstack([widths for _, widths, _ in families]), penalty
