"""Penalized shooting at one penalty, carried on from the solution at the last one."""

from collections.abc import Iterator

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.methods.penalized_guesses import guesses_of, outlyingness_of
from shooting.estimators.methods.tuning import Loss
from shooting.kernels import Floats, Integers
from shooting.kernels.losses import ZERO_SCALE, m_scale
from shooting.kernels.penalized import penalized_sweep, review_cells

_MOST_ROUNDS = 300
_SWEEPS_PER_ROUND = 4
# A cell on the border could change sides for ever.
_MOST_REVIEWS = 10
_TOLERANCE = 1e-3  # of the scale
MOST_SHARE_FITTED = 0.8


class PenalizedState:
    """Slopes and cells are in `units`: each column's standard deviation after screening.

    The MAD would do for normal columns, but would leave a rare dummy almost unpenalized.
    """

    def __init__(self, design: Design, loss: Loss, cutoff: float, lasso: bool) -> None:
        self.loss, self.cutoff, self.lasso = loss, cutoff, lasso
        self.outlyingness = outlyingness_of(design)
        guesses, variances = guesses_of(design.columns, self.outlyingness <= max(cutoff, 2.0))
        self.flagged = self.outlyingness > cutoff
        self.cleaned = np.where(self.flagged, guesses, design.columns)
        spreads = self.cleaned.std(axis=1)
        self.units = np.where(spreads > 1e-6, spreads, 1.0)
        self.cleaned /= self.units[:, None]
        self.columns = design.columns / self.units[:, None]
        self.guesses = guesses / self.units[:, None]
        self.guess_variances = variances / self.units**2

        self.response, self.residuals = design.response, design.response.copy()
        self.slopes = np.zeros(len(self.units))
        self.scale, self.freedom = 1.0, 0.0
        self.row_weights, self.step_weights = np.ones(design.n), np.full(design.n, 1 / design.n)
        self._minorities = list(_minorities(design, self.units))
        self._eigenvalues = np.empty(0) if lasso else _eigenvalues(self.cleaned)

    @property
    def params(self) -> Floats:
        """The intercept and the slopes on the design's scale."""
        typical = np.argmin(np.abs(self.response))
        fitted = self.response[typical] - self.residuals[typical]
        return np.append(fitted - self.slopes @ self.cleaned[:, typical], self.slopes / self.units)

    @property
    def optimism(self) -> float:
        """How many times larger a new row's residual is than that of a fitted row."""
        return 1 / (1 - min((self.freedom + 1) / len(self.response), MOST_SHARE_FITTED))

    def largest_useful_penalty(self) -> float:
        """For the lasso with all slopes at zero: the penalty at which the first one moves."""
        return float(np.abs(self.cleaned @ (self.step_weights * self.residuals)).max())

    def residual_scale(self, residuals: Floats) -> float:
        total = self.loss.delta * len(residuals)
        return m_scale(self.loss.family, self.loss.k, total, residuals, self.scale)

    def solve(self, penalty: float) -> bool:
        """Review the cells, reweight the rows and sweep the columns, until nothing moves."""
        l1, l2 = (penalty, 0.0) if self.lasso else (0.0, penalty)
        if not self.lasso:
            self.freedom = float(np.sum(self._eigenvalues / (self._eigenvalues + penalty)))
        self._recall_minorities()
        for round_ in range(_MOST_ROUNDS):
            # A row is as uncertain as the noise and the guesses that it now holds.
            noise = (self.scale * self.optimism) ** 2
            variances = noise + (self.slopes**2 * self.guess_variances) @ self.flagged
            changes = self._review(variances) if round_ < _MOST_REVIEWS else 0
            precisions = np.minimum(noise / variances, 1.0)
            standardized = self.residuals * np.sqrt(precisions)
            previous, self.scale = self.scale, self.residual_scale(standardized)
            self.row_weights = self.loss.weights(standardized, self.scale * self.optimism)
            self.step_weights = self.row_weights * precisions / (self.row_weights @ precisions)

            for _ in range(_SWEEPS_PER_ROUND):
                moved = penalized_sweep(
                    self.cleaned, self.step_weights, l1, l2, self.slopes, self.residuals
                )
            if self.lasso:
                self.freedom = float(np.count_nonzero(self.slopes))
            unrest = max(10 * moved, abs(self.scale - previous))
            if not changes and unrest < _TOLERANCE * self.scale + ZERO_SCALE:
                return True
        return False

    def _recall_minorities(self) -> None:
        """While its slope is held at zero, a rare level looks like outliers and loses its say."""
        for rows, terms, direction in self._minorities:
            if np.median(self.row_weights[rows]) < 0.5:
                move = direction @ self.cleaned[terms]
                # The intercept takes up the move of the other rows.
                move -= np.median(np.delete(move, rows))
                moving = rows[np.abs(move[rows]) > 1e-9]
                size = np.median(self.residuals[moving] / move[moving]) if len(moving) else 0.0
                self.slopes[terms] += size * direction
                self.residuals -= size * move

    def _review(self, variances: Floats) -> int:
        opinions = (self.columns, self.outlyingness, self.guesses, self.guess_variances)
        changing = (self.flagged, self.cleaned, self.residuals, variances)
        return review_cells(*opinions, self.slopes, self.cutoff, *changing)


def _minorities(design: Design, units: Floats) -> Iterator[tuple[Integers, list[int], Floats]]:
    """Small groups of rows, each with the terms and the change of slopes that move only them."""
    for j in np.flatnonzero(design.tied):
        yield np.flatnonzero(design.columns[j]), [int(j)], np.ones(1)
    for factor in design.levels:
        terms = [j for j, term in enumerate(design.terms) if term.predictor == factor]
        columns = design.columns[terms]
        reference = np.flatnonzero((columns == columns.min(axis=1, keepdims=True)).all(axis=0))
        if len(terms) > 1 and 0 < len(reference) < design.n / 2:
            yield reference, terms, design.spreads[terms] * units[terms]


def _eigenvalues(columns: Floats) -> Floats:
    """The positive eigenvalues of the covariance, from the smaller of its two Gram matrices."""
    centred = columns - columns.mean(axis=1, keepdims=True)
    gram = centred @ centred.T if len(centred) <= centred.shape[1] else centred.T @ centred
    values = np.linalg.eigvalsh(gram / centred.shape[1])
    return values[values > 1e-10]
