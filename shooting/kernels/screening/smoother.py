"""Each value of a series as its neighbours predict it, by two Kalman filters (de Jong 1989)."""

from typing import NamedTuple

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import kernel, step

_DIFFUSE = 1e7
# An innovation of more standard deviations than this is a jump, which the filter follows at once.
_JUMP = 3.0


class Trend(NamedTuple):
    """The variances of a local linear trend, relative to the local scale and per unit of time."""

    noise: float
    level: float
    slope: float
    first_slope: float


class Smoothed(NamedTuple):
    """Predictions of each value without itself. Variances are relative to the local scale."""

    mean: Floats
    variance: Floats
    # By how much the level after the value exceeds that before it, and the variance of that.
    gap: Floats
    gap_variance: Floats
    # 2 × values: from the earlier values alone, and from the later ones alone.
    one_sided: Floats
    one_sided_variance: Floats


@kernel
def smooth(
    y: Floats,
    times: Floats,
    starts: Integers,
    hidden: Booleans,
    scale: Floats,
    trend: Trend,
    out: Smoothed,
) -> None:
    """Unit u has the values from `starts[u]` to `starts[u + 1]`, in order of time."""
    longest = 0
    for u in range(len(starts) - 1):
        longest = max(longest, starts[u + 1] - starts[u])
    before, after = np.empty((longest, 5)), np.empty((longest, 5))
    for u in range(len(starts) - 1):
        first, count = starts[u], starts[u + 1] - starts[u]
        _filter(y, times, hidden, scale, trend, first, count, 1, before)
        _filter(y, times, hidden, scale, trend, first + count - 1, count, -1, after)
        for k in range(count):
            i, back = first + k, count - 1 - k
            # The backward filter's time runs the other way, so its slope changes sign.
            d_level, d_slope = after[back, 0] - before[k, 0], -after[back, 1] - before[k, 1]
            p00, p01 = before[k, 2], before[k, 3]
            s00, s01 = p00 + after[back, 2], p01 - after[back, 3]
            s11 = before[k, 4] + after[back, 4] + 1e-9
            inverse = 1.0 / (s00 * s11 - s01 * s01)
            k0, k1 = (p00 * s11 - p01 * s01) * inverse, (p01 * s00 - p00 * s01) * inverse
            out.mean[i] = before[k, 0] + k0 * d_level + k1 * d_slope
            out.variance[i] = max(p00 - k0 * p00 - k1 * p01, 0.0) + trend.noise
            out.gap[i] = d_level - s01 / s11 * d_slope
            out.gap_variance[i] = s00 - s01 * s01 / s11
            out.one_sided[0, i], out.one_sided[1, i] = before[k, 0], after[back, 0]
            out.one_sided_variance[0, i] = p00 + trend.noise
            out.one_sided_variance[1, i] = after[back, 2] + trend.noise


@step
def _filter(
    y: Floats,
    times: Floats,
    hidden: Booleans,
    scale: Floats,
    trend: Trend,
    first: int,
    count: int,
    direction: int,
    states: Floats,
) -> None:
    """Write the level, the slope and their covariance as they are just before each value."""
    level, slope, p00, p01, p11 = y[first], 0.0, _DIFFUSE, 0.0, trend.first_slope
    last_jump = 0.0
    for k in range(count):
        i = first + direction * k
        if k:
            dt = abs(times[i] - times[i - direction])
            level += slope * dt
            p00 += dt * (2 * p01 + dt * p11 + trend.level + trend.slope * dt * dt / 3)
            p01 += dt * (p11 + trend.slope * dt / 2)
            p11 += dt * trend.slope
        states[k, 0], states[k, 1] = level, slope
        states[k, 2], states[k, 3], states[k, 4] = p00, p01, p11
        if hidden[i]:
            continue
        innovation = y[i] - level
        size = (innovation / scale[i]) ** 2
        if size > _JUMP**2 * (p00 + trend.noise):
            p00 += size
            # Two jumps the same way are a new slope.
            if innovation * last_jump > 0 and trend.first_slope > 0:
                p11 += size
            last_jump = innovation
        else:
            last_jump = 0.0
        inverse = 1.0 / (p00 + trend.noise)
        level += p00 * inverse * innovation
        slope += p01 * inverse * innovation
        p11 -= p01 * p01 * inverse
        p00, p01 = p00 * trend.noise * inverse, p01 * trend.noise * inverse


@kernel
def nearby_sums(
    values: Floats, weights: Floats, starts: Integers, decay: float, sums: Floats, counts: Floats
) -> None:
    """For each place, Σ weight × value and Σ weight before it in its unit (row 0) and after it.

    They fade with the distance. The two neighbours are left out, since an error disturbs them.
    """
    for u in range(len(starts) - 1):
        first, last = starts[u], starts[u + 1] - 1
        for i in range(first, last + 1):
            sums[0, i] = sums[1, i] = counts[0, i] = counts[1, i] = 0.0
        for side, start, direction in ((0, first, 1), (1, last, -1)):
            total = count = 0.0
            for k in range(2, last - first + 1):
                i, entering = start + direction * k, start + direction * (k - 2)
                total = decay * total + weights[entering] * values[entering]
                count = decay * count + weights[entering]
                sums[side, i], counts[side, i] = total, count
