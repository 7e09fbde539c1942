"""How normal a column is on each of several curves, if a few of its values are strays."""

import math

from shooting.kernels import Floats
from shooting.kernels.compiling import kernel

_STRAY_SHARE = 0.03


@kernel
def fit_curves(
    x: Floats, gaps: Floats, size: float, curves: Floats, y: Floats, fits: Floats
) -> None:
    """Fill each line of `fits` with a centre, a spread and the mean log-likelihood, by EM.

    `x` is sorted, has about the spread `size`, and is rounded to its `gaps`. A line of `curves`
    starts with an origin and a width, and that of `y` holds asinh((x − origin) / width).
    """
    n, middle = len(x), len(x) // 2
    for c in range(len(curves)):
        origin, width = curves[c, 0] / size, curves[c, 1] / size
        first = second = 0.0
        for i in range(n):
            first += (y[c, i] - y[c, middle]) / n
            second += (y[c, i] - y[c, middle]) ** 2 / n
        # However tied a column is, its next value is no outlier.
        gap = gaps[middle] / size
        step = gap / math.sqrt(width**2 + (x[middle] / size - origin) ** 2 + gap**2 / 16)
        least = max(0.02 * math.sqrt(max(second - first**2, 0.0)), step / 2)
        centre, likelihood = y[c, middle], 0.0
        spread = max((y[c, n - 1 - n // 10] - y[c, n // 10]) / 2.563, least)  # Normal deciles
        for round_ in range(3):
            total = first = second = 0.0
            for i in range(n):
                # A rounded value stands for an interval, which is less steep than its foot.
                run = width**2 + (x[i] / size - origin) ** 2 + (gaps[i] / size) ** 2 / 16
                off = y[c, i] - centre
                density = math.exp(-((off / spread) ** 2) / 2) / (2.507 * spread * math.sqrt(run))
                stray = _STRAY_SHARE / (4 * math.pi * (1 + ((x[i] - x[middle]) / (4 * size)) ** 2))
                share = density / (density + stray)
                total, first, second = total + share, first + share * off, second + share * off**2
                if round_ == 2:
                    likelihood += math.log(density + stray) / n
            centre += first / total
            spread = max(math.sqrt(max(second / total - (first / total) ** 2, 0.0)), least)
        fits[c, 0], fits[c, 1], fits[c, 2] = centre, spread, likelihood
