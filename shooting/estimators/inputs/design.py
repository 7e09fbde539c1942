"""The data as every estimator sees it: numeric, standardized and of full rank."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.robust_stats import centres_and_spreads
from shooting.errors import InputError
from shooting.estimators.inputs.encoding import (
    INTERCEPT,
    Term,
    as_predictors,
    as_response,
    encode,
    factor_levels,
    list_terms,
)
from shooting.kernels import Booleans, Floats
from shooting.limits import MAX_MODEL_CELLS
from shooting.wording import named, rows_named

# Squares of standardized cells must not overflow; a cell this far out has no weight anyway.
_FARTHEST = 1e100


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
    warnings: tuple[str, ...]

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

    def keep_terms(self, keep: Booleans, warnings: Iterable[str]) -> "Design":
        terms = tuple(term for term, kept in zip(self.terms, keep, strict=True) if kept)
        return replace(
            self,
            X=self.X.loc[:, self.X.columns.isin([term.predictor for term in terms])],
            terms=terms,
            columns=self.columns[keep],
            centres=self.centres[keep],
            spreads=self.spreads[keep],
            warnings=(*self.warnings, *warnings),
        )

    def encode_new(self, X_new: Any) -> tuple[pd.Index, Floats]:
        """The index and the standardized rows × terms of new data."""
        if isinstance(X_new, pd.Series) and set(self.X.columns) <= set(X_new.index):
            X_new = X_new.to_frame().T
        if not isinstance(X_new, pd.DataFrame):
            X_new = self._name_columns(as_predictors(X_new))
        absent = [name for name in self.X.columns if name not in X_new.columns]
        if absent:
            raise InputError(f"The new rows lack {named(absent)}; add the column.")
        frame = X_new[list(self.X.columns)]
        for name in self.X.columns:
            frame[name] = self._checked_new_column(frame[name])
        columns = encode(frame, self.terms)
        _standardize(columns, self.centres, self.spreads)
        return frame.index, columns.T

    def _name_columns(self, frame: pd.DataFrame) -> pd.DataFrame:
        if frame.shape == (len(self.given), 1):
            frame = frame.T.reset_index(drop=True)
        if frame.shape[1] != len(self.given):
            raise InputError(
                f"The new rows have {frame.shape[1]} columns; give the fit's {len(self.given)}."
            )
        return frame.set_axis(list(self.given), axis=1)

    def _checked_new_column(self, column: pd.Series) -> pd.Series:
        if column.name not in self.levels:
            numbers = as_predictors(column.to_frame()).iloc[:, 0]
            if numbers.dtype.kind != "f":
                raise InputError(f"“{column.name}” holds text in the new rows; give numbers.")
            return numbers
        levels = self.levels[column.name]
        if all(isinstance(level, str) for level in levels):
            column = column.astype("str")
        unseen = column[column.notna() & ~column.isin(levels)]
        if len(unseen):
            raise InputError(
                f"The fit has never seen the level “{unseen.iloc[0]}” of “{column.name}”; "
                "use a known level or make the cell missing."
            )
        return column


def build_design(X: Any, y: Any, keep_missing: bool) -> Design:
    frame = as_predictors(X)
    response = as_response(y, frame.index, check_index=isinstance(X, pd.DataFrame | pd.Series))
    if not isinstance(X, pd.DataFrame | pd.Series) and isinstance(y, pd.Series):
        frame.index = response.index = y.index
    if not frame.shape[1]:
        raise InputError("There are no predictors; choose at least one.")
    if not len(frame):
        raise InputError("The data have no rows; give at least three.")
    given = tuple(frame.columns.tolist())
    frame, response, warnings = _usable_rows(frame, response, keep_missing)

    levels = factor_levels(frame)
    terms = list_terms(frame, levels)
    if len(terms) * len(frame) > MAX_MODEL_CELLS:
        raise InputError(
            f"The model has {len(terms) * len(frame):,} cells, and the limit is "
            f"{MAX_MODEL_CELLS:,}; use fewer predictors or rows."
        )
    columns = encode(frame, terms)
    centres, spreads = centres_and_spreads(columns)
    _standardize(columns, centres, spreads)
    values = response.to_numpy(copy=True)
    centre, spread = centres_and_spreads(values[None, :])
    _standardize(values[None, :], centre, spread)
    if not np.nan_to_num(values).any():
        raise InputError(f"The response “{response.name}” is constant; choose one that varies.")
    return Design(
        frame,
        response,
        tuple(terms),
        levels,
        columns,
        values,
        centres,
        spreads,
        centre.item(),
        spread.item(),
        given,
        tuple(warnings),
    )


def share_at_median(standardized: Floats) -> float:
    observed = len(standardized) - int(np.count_nonzero(np.isnan(standardized)))
    return int(np.count_nonzero(np.abs(standardized) < 1e-12)) / max(observed, 1)


def _standardize(columns: Floats, centres: Floats, spreads: Floats) -> None:
    with np.errstate(over="ignore"):
        columns -= centres[:, None]
        columns /= spreads[:, None]
    np.clip(columns, -_FARTHEST, _FARTHEST, out=columns)


def _usable_rows(
    frame: pd.DataFrame, response: pd.Series, keep_missing: bool
) -> tuple[pd.DataFrame, pd.Series, list[str]]:
    """Infinities become missing, and incomplete rows go unless the method can use them."""
    numeric = all(dtype.kind == "f" for dtype in frame.dtypes.to_numpy())
    if numeric and all(np.isfinite(part.to_numpy()).all() for part in (frame, response)):
        return frame, response, []

    warnings = []
    names = np.array([*frame.columns, response.name], dtype=object)
    infinite = np.column_stack([frame.isin([np.inf, -np.inf]), np.isinf(response)])
    if infinite.any():
        warnings.append(
            f"Infinite values in {named(names[infinite.any(axis=0)])} "
            f"({rows_named(frame.index[infinite.any(axis=1)])}) are treated as missing."
        )
        frame, response = frame.mask(infinite[:, :-1]), response.mask(infinite[:, -1])

    missing = np.column_stack([frame.isna(), response.isna()])
    if missing.all(axis=0).any():
        empty = named(names[missing.all(axis=0)])
        raise InputError(f"There are no values in {empty}; choose other columns.")
    incomplete = missing.any(axis=1)
    if keep_missing or not incomplete.any():
        return frame, response, warnings
    where = named(names[missing.any(axis=0)])
    used = len(frame) - int(incomplete.sum())
    if used < 3:
        raise InputError(
            f"Only {used} of {len(frame):,} rows are complete, with missing cells in {where}; "
            "leave those columns out, or use cell mixture, which keeps such rows."
        )
    warnings.append(
        f"This method used {used:,} of {len(frame):,} rows: it cannot use "
        f"{rows_named(frame.index[incomplete])}, with missing cells in {where}."
    )
    return frame[~incomplete], response[~incomplete], warnings
