"""The data as every estimator sees it: numeric, standardized and of full rank."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.estimators.inputs.clusters import cluster_codes
from shooting.estimators.inputs.encoding import INTERCEPT, Term
from shooting.kernels import Booleans, Floats, Integers


@dataclass(frozen=True, eq=False)
class Design:
    """`columns` (terms × rows) and `response` are X and y less their median, over their spread."""

    X: pd.DataFrame
    y: pd.Series
    terms: tuple[Term, ...]
    levels: dict[Hashable, list[Hashable]]
    columns: Floats
    response: Floats
    centres: Floats
    spreads: Floats
    response_centre: float
    response_spread: float
    # The predictors as given, so that new rows may still hold those that were dropped.
    given: tuple[Hashable, ...]
    # The standardized coefficients, if every complete row lies exactly on one plane.
    exact_params: Floats | None
    warnings: tuple[str, ...]
    # Which rows were dropped for their gaps.
    remarks: tuple[str, ...] = ()
    # The one of the warnings, if any, that names near-collinear terms.
    collinearity: tuple[str, ...] = ()
    clusters: pd.Series | None = None
    # With interactions, the same rows with just the terms that these are made of.
    parts: "Design | None" = None
    # For a formula: computes the predictors from the raw columns of new rows.
    terms_of: Callable[[pd.DataFrame], pd.DataFrame] | None = None

    @property
    def main_effects(self) -> "Design":
        """The design whose terms have cells: this one, unless it has products."""
        return self.parts or self

    @cached_property
    def cluster_codes(self) -> Integers | None:
        return None if self.clusters is None else cluster_codes(self.clusters)

    @property
    def degrees_of_freedom(self) -> int:
        """Of the t distribution behind intervals and p-values."""
        if self.cluster_codes is not None:
            return int(self.cluster_codes.max())
        return max(self.n - len(self.terms) - 1, 1)

    @property
    def n(self) -> int:
        return len(self.response)

    @property
    def names(self) -> list[Hashable]:
        return [term.name for term in self.terms]

    @cached_property
    def binary(self) -> Booleans:
        """Terms with just two values: dummies, whether made here or by the user."""
        low = np.fmin.reduce(self.columns, axis=1)
        high = np.fmax.reduce(self.columns, axis=1)
        return ~((self.columns > low[:, None]) & (self.columns < high[:, None])).any(axis=1)

    @cached_property
    def tied(self) -> Booleans:
        """Terms with more than half of their values at the median, so with a MAD of 0."""
        return np.array([share_at_median(column) > 0.5 for column in self.columns])

    @cached_property
    def to_user(self) -> Floats:
        """The linear part of the map from standardized coefficients to the user's units."""
        matrix = np.diag(np.append(1.0, 1 / self.spreads))
        matrix[0, 1:] = -self.centres / self.spreads
        return matrix * self.response_spread

    def user_params(self, params: Floats) -> pd.Series:
        values = self.to_user @ params
        values[0] += self.response_centre
        return pd.Series(values, index=[INTERCEPT, *self.names])

    def standardized_params(self, params: Floats) -> Floats:
        intercept = params[0] + params[1:] @ self.centres - self.response_centre
        return np.append(intercept, params[1:] * self.spreads) / self.response_spread


def share_at_median(standardized: Floats) -> float:
    observed = len(standardized) - int(np.count_nonzero(np.isnan(standardized)))
    return int(np.count_nonzero(np.abs(standardized) < 1e-12)) / max(observed, 1)
