"""The values printed in Tables 1–5 of Öllerer, Alfons and Croux (2016)."""

import pandas as pd

PAPER_METHODS = ("ls", "s", "mm", "shooting-s", "shooting-s-huber")
PAPER_EPSILONS = (0.0, 0.01, 0.02, 0.05, 0.1)
PAPER_DATASETS = ("auto", "cars93", "boston")
# Section 5 puts 5% of the cells 10 MADs above their column's median.
REAL_DATA_EPSILON = 0.05
REAL_DATA_SIZE = 10.0

# Table number: the design and its kinds of error.
SIMULATED_TABLES = {
    1: ("uncorrelated", ("dense", "scattered", "wide")),
    2: ("correlated", ("dense", "scattered", "wide")),
    3: ("correlated", ("rows-dense", "rows-scattered", "rows-wide")),
    4: ("correlated", ("responses",)),
}

# n·MSE, with a row per method and a column per ε.
_N_MSE = {
    ("uncorrelated", "dense"): (
        (0.30, 23.96, 31.86, 35.97, 36.46),
        (0.36, 1.08, 12.55, 32.44, 36.36),
        (0.33, 0.48, 0.88, 18.35, 34.52),
        (0.43, 0.62, 0.84, 1.72, 5.37),
        (0.55, 0.65, 0.80, 2.02, 5.61),
    ),
    ("uncorrelated", "scattered"): (
        (0.30, 22.41, 30.82, 36.16, 36.67),
        (0.36, 0.99, 11.15, 31.21, 36.54),
        (0.33, 0.50, 0.99, 16.76, 33.63),
        (0.43, 0.62, 0.86, 2.00, 8.94),
        (0.55, 0.66, 0.81, 2.21, 7.48),
    ),
    ("uncorrelated", "wide"): (
        (0.30, 23.81, 31.74, 35.97, 36.47),
        (0.36, 1.08, 12.69, 32.49, 36.37),
        (0.33, 0.49, 0.92, 18.50, 34.41),
        (0.43, 0.62, 0.84, 1.76, 5.72),
        (0.55, 0.65, 0.81, 2.05, 5.83),
    ),
    ("correlated", "dense"): (
        (1.28, 35.28, 39.47, 35.46, 36.02),
        (1.53, 6.10, 21.57, 45.55, 40.45),
        (1.39, 2.82, 5.58, 26.88, 46.73),
        (1.70, 2.28, 2.84, 3.55, 6.20),
        (2.00, 2.26, 2.44, 3.66, 6.07),
    ),
    ("correlated", "scattered"): (
        (1.28, 32.66, 38.84, 36.16, 36.54),
        (1.53, 5.60, 19.17, 43.82, 40.40),
        (1.39, 2.93, 5.66, 25.74, 44.23),
        (1.70, 2.32, 2.95, 4.25, 10.03),
        (2.00, 2.29, 2.53, 4.04, 7.74),
    ),
    ("correlated", "wide"): (
        (1.28, 34.98, 39.24, 35.47, 36.04),
        (1.53, 6.15, 21.62, 45.52, 40.38),
        (1.39, 2.90, 5.55, 27.17, 46.51),
        (1.70, 2.28, 2.86, 3.63, 6.67),
        (2.00, 2.25, 2.45, 3.69, 6.23),
    ),
    ("correlated", "rows-dense"): (
        (1.28, 53.62, 53.96, 54.72, 54.80),
        (1.53, 1.51, 1.50, 1.48, 1.48),
        (1.39, 1.40, 1.41, 1.44, 1.50),
        (1.70, 1.66, 1.63, 1.63, 1.66),
        (2.00, 1.91, 1.88, 1.77, 1.78),
    ),
    ("correlated", "rows-scattered"): (
        (1.28, 12.58, 22.82, 44.10, 56.41),
        (1.53, 1.57, 1.58, 1.75, 2.27),
        (1.39, 1.43, 1.47, 1.58, 1.79),
        (1.70, 1.69, 1.73, 1.98, 3.04),
        (2.00, 1.95, 1.94, 1.98, 2.48),
    ),
    ("correlated", "rows-wide"): (
        (1.28, 56.43, 56.28, 55.85, 49.89),
        (1.53, 1.51, 1.50, 1.48, 1.48),
        (1.39, 1.40, 1.41, 1.44, 1.50),
        (1.70, 1.66, 1.65, 1.67, 1.76),
        (2.00, 1.91, 1.88, 1.79, 1.86),
    ),
    ("correlated", "responses"): (
        (1.28, 51.40, 97.69, 234.23, 438.65),
        (1.53, 1.51, 1.50, 1.48, 1.48),
        (1.39, 1.40, 1.41, 1.44, 1.50),
        (1.70, 1.73, 1.77, 1.88, 2.13),
        (2.00, 2.03, 2.01, 2.10, 2.14),
    ),
}

# AND, with a row per method and a column per data set.
_AND = {
    ("subsample", 0.0): (
        (0.388, 0.141, 0.024),
        (0.459, 0.172, 0.021),
        (0.282, 0.213, 0.022),
        (0.607, 0.217, 0.033),
        (0.574, 0.186, 0.039),
    ),
    ("dense", REAL_DATA_EPSILON): (
        (1.320, 0.325, 0.273),
        (0.697, 0.240, 0.223),
        (0.346, 0.243, 0.179),
        (0.251, 0.228, 0.152),
        (0.658, 0.169, 0.138),
    ),
}


def published_values() -> pd.Series:
    """Every value, by data, errors, ε and method. At ε = 0 a design's errors are "none"."""
    values = {}
    for (design, kind), rows in _N_MSE.items():
        for method, row in zip(PAPER_METHODS, rows, strict=True):
            for epsilon, value in zip(PAPER_EPSILONS, row, strict=True):
                values[design, kind if epsilon else "none", epsilon, method] = value
    for (kind, epsilon), distances in _AND.items():
        for method, by_dataset in zip(PAPER_METHODS, distances, strict=True):
            for dataset, value in zip(PAPER_DATASETS, by_dataset, strict=True):
                values[dataset, kind, epsilon, method] = value
    return pd.Series(values, name="published").rename_axis(["data", "errors", "epsilon", "method"])
