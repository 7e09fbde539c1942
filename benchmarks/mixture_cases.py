"""The cases on which cell mixture is measured, in the benchmark and in the tests."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shooting.studies import Design, contaminate
from shooting.studies.samples import Sample

Reshape = Callable[[np.ndarray, np.random.Generator], np.ndarray]


@dataclass(frozen=True)
class Case:
    """A design with errors. `reshape` changes the true predictors before y is drawn."""

    name: str
    kind: str = "dense"
    epsilon: float = 0.0
    design: Design = Design()  # noqa: RUF009 (it is frozen)
    size: float | None = None
    reshape: Reshape | None = None
    most_n_mse: float | None = None
    least_f1: float | None = None

    def draw(self, seed: int) -> Sample:
        sample = self.design.draw(seed)
        if self.reshape:
            values = self.reshape(sample.X.to_numpy(), np.random.default_rng([seed, 1]))
            X = pd.DataFrame(values, sample.X.index, sample.X.columns, float)
            sample = replace(sample, X=X, true_X=X, y=sample.y + (X - sample.X) @ sample.slopes)
        return contaminate(sample, self.kind, self.epsilon, seed, self.size)


SKEWED, POSITIVE = Design(skew=0.75), Design(mean=5)
MOST_FALSE_FLAGS = 0.002
LEAST_COVERAGE, LEAST_COVERAGE_AT_30 = 0.9, 0.85

# fmt: off
TARGETS = (
    Case("Clean", most_n_mse=1.45),
    Case("5% of cells N(50, 1)", "dense", 0.05, most_n_mse=2.0, least_f1=0.98),
    Case("10% of cells N(50, 1)", "dense", 0.1, most_n_mse=2.8, least_f1=0.98),
    Case("10% of cells N(0, 100²)", "scattered", 0.1, most_n_mse=2.7, least_f1=0.97),
    Case("Mild: 5% at ±3", "mild", 0.05, most_n_mse=3.7, least_f1=0.80),
    Case("In range: 5% at ∓1.5, correlation 0.9", "in-range", 0.05, Design(correlation=0.9),
         most_n_mse=12, least_f1=0.93),
    Case("10% of rows shifted by 50", "rows-dense", 0.1, most_n_mse=1.55, least_f1=0.98),
    Case("10% of responses shifted by 50", "responses", 0.1, most_n_mse=1.6),
    Case("Skewed, clean", design=SKEWED, most_n_mse=1.65),
    Case("Skewed, 5% of cells N(50, 1)", "dense", 0.05, SKEWED, most_n_mse=2.5, least_f1=0.96),
)
# fmt: on


def _unequal_means(x: np.ndarray, _rng: np.random.Generator) -> np.ndarray:
    return x + 5 * (np.arange(x.shape[1]) % 2)


def _counts(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rng.poisson(np.exp(0.5 * x + np.linspace(-1, 1.5, x.shape[1])))


OTHERS = (
    Case("n = 30, 5% at 50", "dense", 0.05, Design(n=30)),
    Case("n = 50, p = 2, 5% at 50", "dense", 0.05, Design(n=50, p=2)),
    Case("n = 1,000, p = 5, mild", "mild", 0.05, Design(n=1000, p=5)),
    Case("n = 200, p = 50, 5% at 50", "dense", 0.05, Design(n=200, p=50)),
    Case("20% of cells at 50", "dense", 0.2),
    Case("30% of cells at 50", "dense", 0.3),
    Case("30% of rows shifted by 50", "rows-dense", 0.3),
    Case("10% of rows shifted by 3", "rows-dense", 0.1, size=3),
    Case("10% of cells at 5", "dense", 0.1, size=5),
    Case("Unit slips: 5% × 2.54", "unit-slip", 0.05, POSITIVE),
    Case("Decimal point moved in 5%", "decimal-point", 0.05, POSITIVE),
    Case("Swaps in 5%, means 5 apart", "swapped", 0.05, reshape=_unequal_means),
    Case("Swaps in 5%, equal means", "swapped", 0.05),
    Case("Mild, uncorrelated", "mild", 0.05, Design(correlation=0)),
    Case("Mild, skewed", "mild", 0.05, SKEWED),
    Case("Counts, 5% at 50", "dense", 0.05, reshape=_counts),
    Case("Counts, clean", reshape=_counts),
    Case("Uniform, clean", reshape=lambda x, rng: rng.uniform(-2, 2, x.shape)),
    Case("t with 3 df, clean", reshape=lambda x, rng: rng.standard_t(3, x.shape)),
    Case("Very skewed, exp(1.5x), clean", design=Design(skew=1.5)),
    Case("Two clusters, clean", reshape=lambda x, rng: x + 6 * (rng.random(x.shape) < 0.15)),
    Case("Good leverage cells, 2%", "good-leverage", 0.02),
    Case("Good leverage cells, 5%", "good-leverage", 0.05),
)
