"""The columns that contradict a suspect: those given which its value is least probable."""

from collections.abc import Hashable

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening.rows.evidence import RowEvidence

_MOST = 3
# A further witness must make the value this much less probable on the log scale, and add this
# share of what the first did. A factor must explain that share of the variable.
_LEAST_GAIN, _LEAST_SHARE = 1.0, 0.3
_DF = 30.0  # Near the normal, so that witnesses are chosen for how well they predict
_BLOCK_NUMBERS = 500_000


def witnesses(
    row_evidence: RowEvidence, rows: Integers, variables: Integers
) -> list[tuple[Hashable, ...]]:
    """For each cell up to three names, the strongest first; none if its row has no other cell."""
    size = 1 + _BLOCK_NUMBERS // max(row_evidence.model.density.means.size, 1)
    blocks = (slice(start, start + size) for start in range(0, len(rows), size))
    return [
        names for part in blocks for names in _witnesses(row_evidence, rows[part], variables[part])
    ]


def _witnesses(
    row_evidence: RowEvidence, rows: Integers, variables: Integers
) -> list[tuple[Hashable, ...]]:
    model, cells = row_evidence.model, np.arange(len(rows))
    seen = model.new_rows(row_evidence.values[rows], row_evidence.levels[rows])
    usable = ~(seen.unknown | row_evidence.outlying[rows] | row_evidence.suspect[rows])
    usable[cells, variables] = False
    mixture = _Conditioned(row_evidence, seen.centred)

    chosen, gains = [], []
    surprise = mixture.surprise(variables)
    for _ in range(_MOST):
        given_each = np.where(usable, mixture.surprise_given_each(variables), -np.inf)
        best = given_each.argmax(axis=1)
        chosen.append(best)
        gains.append(np.where(usable[cells, best], given_each[cells, best] - surprise, -np.inf))
        surprise = np.where(usable[cells, best], given_each[cells, best], surprise)
        mixture.condition_on(best)
        usable[cells, best] = False

    factor_names, factor_gains = _factor_gains(row_evidence, seen.z, rows, variables)
    found = []
    for at in cells:
        ranked = [(factor_gains[at], factor_names[at])]
        for best, gain in zip(chosen, gains, strict=True):
            if len(ranked) > 1 and gain[at] < _LEAST_GAIN:
                break
            # Each is a witness given those before it, so it cannot come ahead of them.
            strength = min([gain[at], *(earlier for earlier, _ in ranked[1:])])
            ranked.append((strength, row_evidence.variables.names[best[at]]))
        first, *others = sorted(ranked, key=lambda witness: -witness[0])
        least = max(_LEAST_GAIN, _LEAST_SHARE * first[0])
        names = [first[1], *(name for gain, name in others if gain >= least)]
        found.append(tuple(names[:_MOST]) if first[0] > -np.inf else ())
    return found


def _factor_gains(
    row_evidence: RowEvidence, z: Floats, rows: Integers, variables: Integers
) -> tuple[list[Hashable], Floats]:
    """The factor whose level moves each cell's mean most, and how much less probable that makes it.

    On the z scale a variable has about mean 0 and variance 1 while its row's levels are unknown.
    """
    names = list(row_evidence.variables.factors)
    gains = np.full((len(z), max(len(names), 1)), -np.inf)
    value = z[np.arange(len(z)), variables]
    for effects in row_evidence.model.factors.effects:
        if (f := effects.factor) >= len(names):
            continue  # Having a spike
        left = effects.left[variables].clip(0.01)
        mean = effects.shifts[row_evidence.levels[rows, f], variables]
        gain = _surprise(value - mean, left, 0.0, 0) - _surprise(value, 1.0, 0.0, 0)
        gains[:, f] = np.where(left < 1 - _LEAST_SHARE, gain, np.minimum(gain, 0.0))
    return [names[f] if names else None for f in gains.argmax(axis=1)], gains.max(axis=1)


def _surprise(
    residual: Floats, variance: Floats | float, distance: Floats | float, given: int
) -> Floats:
    """−log of a t density, up to a constant, given so many cells at this squared distance."""
    square = variance * (_DF + distance) / (_DF + given)
    return (np.log(square) + (_DF + 1) * np.log1p(residual**2 / (_DF * square))) / 2


class _Conditioned:
    """Each cell's mixture given the witnesses so far. Arrays are cells × components × variables."""

    def __init__(self, row_evidence: RowEvidence, z: Floats) -> None:
        density = row_evidence.model.density
        self.scatter = np.linalg.inv(density.precisions)
        self.residuals = z[:, None] - density.means
        self.variances = np.broadcast_to(self.scatter.diagonal(0, 1, 2), self.residuals.shape)
        log_weights = density.log_weights + np.linalg.slogdet(self.scatter)[1] / 2
        self.log_weights = np.tile(log_weights[:, None], (len(z), 1, 1))
        self.distances = np.zeros(self.log_weights.shape)
        # The columns of the Cholesky factor that belong to the witnesses
        self.roots: list[Floats] = []

    def surprise(self, variables: Integers) -> Floats:
        at = (self._at(self.residuals, variables), self._at(self.variances, variables))
        return _mixed(self.log_weights, _surprise(*at, self.distances, len(self.roots)))[:, 0]

    def surprise_given_each(self, variables: Integers) -> Floats:
        given, covariances = len(self.roots), self._covariances(variables)
        slopes = covariances / self.variances
        residuals = self._at(self.residuals, variables) - slopes * self.residuals
        variances = (self._at(self.variances, variables) - slopes * covariances).clip(1e-12)
        distances = self.distances + self.residuals**2 / self.variances
        weights = self.log_weights - _surprise(
            self.residuals, self.variances, self.distances, given
        )
        return _mixed(weights, _surprise(residuals, variances, distances, given + 1))

    def condition_on(self, variables: Integers) -> None:
        residual, variance = (
            self._at(self.residuals, variables),
            self._at(self.variances, variables),
        )
        root = self._covariances(variables) / np.sqrt(variance)
        given = len(self.roots)
        self.log_weights = self.log_weights - _surprise(residual, variance, self.distances, given)
        self.distances = self.distances + residual**2 / variance
        self.residuals = self.residuals - root * residual / np.sqrt(variance)
        self.variances = (self.variances - root**2).clip(1e-12)
        self.roots.append(root)

    def _covariances(self, variables: Integers) -> Floats:
        explained = sum(root * self._at(root, variables) for root in self.roots)
        return np.subtract(self.scatter[:, variables].transpose(1, 0, 2), explained, dtype=float)

    @staticmethod
    def _at(array: Floats, variables: Integers) -> Floats:
        return np.take_along_axis(array, variables[:, None, None], axis=2)


def _mixed(log_weights: Floats, surprises: Floats) -> Floats:
    total = np.logaddexp.reduce(log_weights, axis=1)
    return total - np.logaddexp.reduce(log_weights - surprises, axis=1)
