"""A shooting fit step by step, in the user's units."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.results.estimate import Sweeps
from shooting.kernels.shooting import clean_column


@dataclass(frozen=True, eq=False)
class Step:
    """One simple regression. `points` has x, the partial response ỹ, x̃ and whether x̃ ≠ x."""

    sweep: int
    term: Hashable
    slope: float
    intercept: float
    scale: float
    cutoff: float
    points: pd.DataFrame
    replaced: pd.DataFrame


class Trace:
    """The history of sweeps. Steps are replayed from their coefficients rather than stored."""

    def __init__(self, design: Design, sweeps: Sweeps) -> None:
        self._design, self._sweeps = design, sweeps

    @property
    def order(self) -> list[Hashable]:
        names = self._design.names
        return [names[j] for j in self._sweeps.order]

    @property
    def collapsed(self) -> bool:
        return self._sweeps.collapsed

    @property
    def start_params(self) -> pd.Series:
        return self._design.user_params(self._sweeps.start)

    @property
    def start_scale(self) -> float:
        return self._sweeps.start_scale * self._design.response_spread

    @property
    def scales(self) -> pd.Series:
        """The final scale of each term's simple regression."""
        return pd.Series(self._sweeps.scales[-1] * self._design.response_spread, self._design.names)

    @property
    def history(self) -> pd.DataFrame:
        """One row per simple regression, in the order in which they ran."""
        design, sweeps, order = self._design, self._sweeps, self._sweeps.order
        unit = design.response_spread
        slopes = (np.vstack([sweeps.start[1:], sweeps.slopes]) * unit / design.spreads)[:, order]
        # Centring moved each intercept by all the slopes that were current at that step.
        offsets = slopes * design.centres[order]
        offset = offsets[0].sum() + np.diff(offsets, axis=0).cumsum()
        intercepts = design.response_centre + unit * sweeps.intercepts[:, order].ravel() - offset
        return pd.DataFrame(
            {
                "sweep": np.repeat(np.arange(len(sweeps.slopes)) + 1, len(order)),
                "term": self.order * len(sweeps.slopes),
                "slope": slopes[1:].ravel(),
                "intercept": intercepts,
                "scale": unit * sweeps.scales[:, order].ravel(),
                "replaced": sweeps.replaced[:, order].ravel(),
            }
        )

    def last_step(self, term: Hashable) -> Step:
        """The simple regression that gave `term` its final slope."""
        if term not in self.order:
            raise InputError(f"“{term}” is not a term of this fit; choose one of its predictors.")
        return self.step(self.order.index(term) - len(self.order))

    def step(self, index: int) -> Step:
        """The simple regression in row `index` of the history."""
        design, sweeps, history = self._design, self._sweeps, self.history
        if not -len(history) <= index < len(history):
            raise InputError(f"There is no step {index}; choose from 0 to {len(history) - 1}.")
        index %= len(history)
        limits = sweeps.start_limits[:, None]
        x, beta = design.columns, sweeps.start[1:].copy()
        x_tilde, x_hat = np.clip(x, -limits, limits), np.empty(design.n)
        w, remainder = np.ones(x.shape, dtype=bool), design.response - beta @ x_tilde
        for number in range(index + 1):
            sweep, position = divmod(number, len(beta))
            j = sweeps.order[position]
            y_tilde = remainder + x_tilde[j] * beta[j]
            alpha, beta[j] = sweeps.intercepts[sweep, j], sweeps.slopes[sweep, j]
            res = y_tilde - x[j] * beta[j] - alpha
            w[j] = design.binary[j] | (np.abs(res) <= sweeps.cutoff * sweeps.scales[sweep, j])
            clean_column(x[j], y_tilde, alpha, beta[j], w[j], x_hat, x_tilde[j], remainder)

        line = history.iloc[index]
        observed = design.centres[j] + design.spreads[j] * x[j]
        points = {
            "x": observed,
            "response": line["intercept"] + line["slope"] * observed + design.response_spread * res,
            "cleaned": design.centres[j] + design.spreads[j] * x_tilde[j],
            "replaced": ~w[j],
        }
        return Step(
            sweep=sweep + 1,
            term=line["term"],
            slope=float(line["slope"]),
            intercept=float(line["intercept"]),
            scale=float(line["scale"]),
            cutoff=sweeps.cutoff,
            points=pd.DataFrame(points, index=design.X.index),
            replaced=pd.DataFrame(~w.T, index=design.X.index, columns=design.names),
        )
