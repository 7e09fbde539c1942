"""The density of a row's true values: an average of mixtures of multivariate t."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.screening.conditionals import side_by_side, sparse_rows
from shooting.kernels.screening.expectation import Influence
from shooting.kernels.screening.search import Posterior, Priors, judge_rows, room_for_a_search


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows on the z scale, with 0 in an `unknown` cell."""

    z: Floats
    unknown: Booleans
    # What the row's levels add to its mean, and how much the doubt about that widens it.
    shift: Floats
    spread: Floats
    # The row's place among those that the model was learned from, or −1.
    learned_as: Integers

    @classmethod
    def of(
        cls, z: Floats, shift: Floats, spread: Floats, learned_as: Integers | None = None
    ) -> "Rows":
        learned_as = np.full(len(z), -1) if learned_as is None else learned_as
        return cls(np.nan_to_num(z), np.isnan(z), shift, spread, learned_as)

    @property
    def centred(self) -> Floats:
        return (self.z - self.shift) / self.spread

    def __getitem__(self, rows: object) -> "Rows":
        return Rows(*(array[rows] for array in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Density:
    """All mixtures as one. The first component is the mixture of size one."""

    means: Floats  # components × p
    precisions: Floats  # components × p × p
    # The squared distance that rounding hides from a row, and log(weight × |Λ|^½)
    rounding: Floats
    log_weights: Floats
    df: int
    influence: Influence

    def without_rows(self) -> "Density":
        """For judging new rows only, which takes much less memory."""
        emptied = (array[:0].copy() for array in self.influence)
        return replace(self, influence=Influence._make(emptied))

    def search(self, rows: Rows, log_odds: Floats, far: Booleans) -> tuple[Posterior, Floats]:
        """From no wrong cell, and again from those that are `far`; as `judge_rows` describes."""
        n, p = shape = rows.z.shape
        found = Posterior(np.zeros(shape), np.zeros(shape, bool), np.empty(shape), np.empty(shape))
        (log_odds,), densities = _for_kernel(log_odds + np.log(rows.spread)), np.empty((n, p + 1))
        sparse, shapes = sparse_rows(rows.unknown), (self.means, self.precisions, self.rounding)
        given = _for_kernel(rows.centred, rows.unknown, far, sparse, rows.learned_as)
        given += [Priors(log_odds, self.df, t_log_constants(self.df, p))]
        given += [side_by_side(*shapes, self.log_weights, bool(sparse.any()))]
        given += [Influence(*_for_kernel(*self.influence)), found, densities]
        judge_rows(*[*given, *room_for_a_search(p, len(self.means))])
        found.mean[:] = found.mean * rows.spread + rows.shift
        found.variance[:] *= rows.spread**2
        return found, densities

    def conditional(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        """The mean and variance of each cell given the row's other cells that are known.

        Last comes log f of the known cells with each cell added or taken away, and as they are.
        """
        found, densities = self.search(rows, rows.z - np.inf, np.zeros(rows.z.shape, bool))
        return found.mean, found.variance, densities

    def variance_of_sum(self, unknown: Booleans, spreads: Floats) -> Floats:
        """Var(Σ_j u_j) per row, where unknown cell j adds u_j with this signed standard deviation.

        Their correlations, given the known cells, are those of the single component.
        """
        variance = (spreads**2).sum(axis=1)
        sizes = unknown.sum(axis=1) * ((spreads != 0).sum(axis=1) > 1)
        for size in np.unique(sizes[sizes > 0]):
            alike = np.flatnonzero(sizes == size)
            for rows in np.array_split(alike, 1 + len(alike) * size**2 // 1_000_000):
                cells = np.nonzero(unknown[rows])[1].reshape(-1, size)
                covariance = np.linalg.inv(self.precisions[0][cells[:, :, None], cells[:, None]])
                loadings = spreads[rows[:, None], cells] / np.sqrt(covariance.diagonal(0, 1, 2))
                variance[rows] = np.einsum("ij,ijk,ik->i", loadings, covariance, loadings)
        return variance


def _for_kernel(*arrays: np.ndarray) -> list[Any]:
    """Any other layout, or an unpickled read-only array, would be compiled for anew."""
    return [np.require(a, requirements=["C", "W"]) for a in arrays]


@cache
def t_log_constants(df: float, most_dimensions: int) -> Floats:
    """The log density of a standard t at its centre, in 0, 1, 2, … dimensions."""
    return np.array(
        [
            math.lgamma((df + d) / 2) - math.lgamma(df / 2) - d / 2 * math.log(df * math.pi)
            for d in range(most_dimensions + 1)
        ]
    )


def t_density(x: Floats, mean: Floats | float, variance: Floats | float, df: float) -> Floats:
    """The univariate t density with this mean and variance."""
    square = variance * (df - 2) / df
    kernel = (1 + (x - mean) ** 2 / (df * square)) ** (-(df + 1) / 2)
    return math.exp(t_log_constants(df, 1)[1]) * kernel / np.sqrt(square)
