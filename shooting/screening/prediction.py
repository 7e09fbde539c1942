"""What the evidence says a cell's true value is."""

import math
from dataclasses import dataclass

import numpy as np

from shooting.kernels import Floats

# An error's size is about uniform on the log scale, over this many e-folds from so many scales.
_SIZES, _SMALLEST = 8.0, 3.0
SINGLE_ERRORS = 0.005  # Their share of the cells


@dataclass(frozen=True, eq=False)
class Prediction:
    """asinh((x − origin) / width) has a t distribution. The arrays have the shape of the cells."""

    origin: Floats
    width: Floats
    mean: Floats
    scale: Floats
    df: Floats

    @classmethod
    def of(cls, *parts: Floats | float, shape: tuple[int, ...] = ()) -> "Prediction":
        """Parts that are the same in every row take no memory."""
        shape = np.broadcast_shapes(shape, *map(np.shape, parts))
        return cls(*(np.broadcast_to(part, shape) for part in parts))

    def __getitem__(self, cells: object) -> "Prediction":
        return Prediction(*(part[cells] for part in vars(self).values()))

    def where(self, chosen: np.ndarray, other: "Prediction") -> "Prediction":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Prediction(*(np.where(chosen, mine, theirs) for mine, theirs in pairs))

    def deviation(self, x: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return (np.arcsinh((x - self.origin) / self.width) - self.mean) / self.scale

    def quantile(self, deviation: float | Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.origin + self.width * np.sinh(self.mean + deviation * self.scale)

    def spread(self, x: Floats) -> Floats:
        """One scale near x, in the table's units."""
        return self.scale * np.hypot(self.width, x - self.origin)

    def density(self, x: Floats) -> Floats:
        return standard_t(self.deviation(x), self.df) / self.spread(x)

    def error_density(self, x: Floats) -> Floats:
        """The density of x if it is a slip of any size."""
        return error_sizes(self.deviation(x)) / self.spread(x)

    def density_with_errors(self, x: Floats, share: float = SINGLE_ERRORS) -> Floats:
        """The density of x if it may be right, or now and then a slip."""
        z = self.deviation(x)
        return (standard_t(z, self.df) + share * error_sizes(z)) / self.spread(x)


def standard_t(z: Floats, df: Floats | float) -> Floats:
    # Γ((ν + 1) / 2) / Γ(ν / 2) / √(ν / 2), to within 3% from ν = 1 on.
    constant = (1 - 1 / (4 * df + 1)) / math.sqrt(2 * math.pi)
    with np.errstate(over="ignore"):
        return constant * (1 + z * z / df) ** (-(df + 1) / 2) + 1e-300


def misfit(z: Floats, df: Floats | float) -> Floats:
    """−log of a t density, from its peak."""
    return (df + 1) / 2 * np.log1p(z**2 / df)


def error_sizes(z: Floats) -> Floats:
    return 1 / (2 * _SIZES * (np.abs(z) + _SMALLEST))
