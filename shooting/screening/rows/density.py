"""The density of a row's true values: an average of mixtures of multivariate t."""

import math
from collections.abc import Iterator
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

    def posterior(self, rows: Rows, log_odds: Floats, far: Booleans) -> Posterior:
        """The search starts from no wrong cell, and again from the cells that are `far`."""
        shape = rows.z.shape
        found = Posterior(np.zeros(shape), np.zeros(shape, bool), np.empty(shape), np.empty(shape))
        (log_odds,) = _for_kernel(log_odds + np.log(rows.spread))
        priors = Priors(log_odds, self.df, t_log_constants(self.df, shape[1]))
        sparse, shapes = sparse_rows(rows.unknown), (self.means, self.precisions, self.rounding)
        mixture = side_by_side(*shapes, self.log_weights, bool(sparse.any()))
        given = _for_kernel(rows.centred, rows.unknown, far, sparse, rows.learned_as)
        room = room_for_a_search(shape[1], len(self.means))
        judge_rows(
            *[*given, priors, mixture, Influence(*_for_kernel(*self.influence)), found, *room]
        )
        found.mean[:] = found.mean * rows.spread + rows.shift
        found.variance[:] *= rows.spread**2
        return found

    def conditional(self, rows: Rows) -> tuple[Floats, Floats]:
        """The mean and variance of each cell given the row's other cells that are known."""
        shape = rows.z.shape
        found = self.posterior(rows, np.full(shape, -np.inf), np.zeros(shape, bool))
        return found.mean, found.variance

    def variance_of_sum(self, unknown: Booleans, spreads: Floats) -> Floats:
        """Var(Σ_j u_j) per row, where unknown cell j adds u_j with this signed standard deviation.

        Their correlations, given the known cells, are those of the single component.
        """
        variance = (spreads**2).sum(axis=1)
        for rows, cells in sets_of_one_size(unknown & ((spreads != 0).sum(axis=1) > 1)[:, None]):
            covariance = np.linalg.inv(self.precisions[0][cells[:, :, None], cells[:, None]])
            loadings = spreads[rows[:, None], cells] / np.sqrt(covariance.diagonal(0, 1, 2))
            variance[rows] = np.einsum("ij,ijk,ik->i", loadings, covariance, loadings)
        return variance


def sets_of_one_size(chosen: Booleans) -> Iterator[tuple[Integers, Integers]]:
    """Blocks of rows with equally many chosen cells, and the places of those (rows × that many)."""
    sizes = chosen.sum(axis=1)
    for size in np.unique(sizes[sizes > 0]):
        rows = np.flatnonzero(sizes == size)
        for block in np.array_split(rows, 1 + len(rows) * size**2 // 1_000_000):
            yield block, np.nonzero(chosen[block])[1].reshape(-1, size)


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
