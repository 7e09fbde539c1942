"""Turning the caller's predictors into numbers: one term per number, dummies for a factor."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.kernels import Floats
from shooting.limits import MAX_LEVELS

INTERCEPT = "Intercept"
# Squares of standardized cells must not overflow; a cell this far out has no weight anyway.
_FARTHEST = 1e100


@dataclass(frozen=True)
class Term:
    """A column of the design: a numeric predictor, or the dummy of one level of a factor."""

    predictor: Hashable
    level: Hashable | None = None

    @property
    def name(self) -> Hashable:
        return self.predictor if self.level is None else f"{self.predictor}[{self.level}]"


def as_predictors(X: Any) -> pd.DataFrame:
    """X as a frame of floats and categoricals, with infinities left for the caller to report."""
    frame = X.to_frame() if isinstance(X, pd.Series) and X.name is not None else X
    if not isinstance(frame, pd.DataFrame):
        frame = _frame_from_array(X)
    if not frame.columns.is_unique:
        name = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two predictors are named “{name}”; rename or remove one.")
    if INTERCEPT in frame.columns:
        raise InputError(f"A predictor is named “{INTERCEPT}”; rename it, as the fit adds its own.")
    dtypes = set(frame.dtypes.to_numpy())
    if dtypes == {np.dtype(float)}:
        return frame.copy(deep=False)
    if all(dtype.kind in "fiub" and isinstance(dtype, np.dtype) for dtype in dtypes):
        return frame.astype(float)
    converted = frame.copy(deep=False)
    for position, (name, column) in enumerate(frame.items()):
        converted.isetitem(position, _as_variable(column, f"The predictor “{name}”"))
    return converted


def as_response(y: Any, index: pd.Index, check_index: bool) -> pd.Series:
    """y as floats on the predictors' index."""
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        y = y.iloc[:, 0]
    if not isinstance(y, pd.Series):
        frame = _frame_from_array(y)
        if frame.shape[1] != 1:
            raise InputError(f"The response has {frame.shape[1]} columns; give exactly one.")
        y, check_index = frame.iloc[:, 0].rename(None), False
    if len(y) != len(index):
        raise InputError(
            f"The predictors have {len(index)} rows but the response has {len(y)}; "
            "give one response per row."
        )
    if check_index and not y.index.equals(index):
        raise InputError(
            "The predictors and the response have different row labels; align them, "
            "or pass the response as an array."
        )
    name = "y" if y.name is None else y.name
    values = y if y.dtype == float else _as_variable(y, f"The response “{name}”")
    if is_factor(values):
        raise InputError(f"The response “{name}” holds categories; choose a numeric column.")
    return pd.Series(values.to_numpy(), index=index, name=name)


def is_factor(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def factor_levels(frame: pd.DataFrame) -> dict[Hashable, list[Hashable]]:
    """The levels that occur in each factor; the first is the reference."""
    levels = {
        name: list(frame[name].cat.remove_unused_categories().cat.categories)
        for name, dtype in zip(frame.columns.tolist(), frame.dtypes.to_numpy(), strict=True)
        if isinstance(dtype, pd.CategoricalDtype)
    }
    for name, found in levels.items():
        if len(found) > MAX_LEVELS:
            raise InputError(
                f"The predictor “{name}” has {len(found):,} levels, and the limit is "
                f"{MAX_LEVELS}; merge levels or leave it out."
            )
    return levels


def list_terms(frame: pd.DataFrame, levels: dict[Hashable, list[Hashable]]) -> list[Term]:
    # A factor with one level keeps its constant dummy, so that it is reported as constant.
    return [
        Term(name, level)
        for name in frame.columns.tolist()
        for level in (levels[name][1:] or levels[name] if name in levels else [None])
    ]


def encode(frame: pd.DataFrame, terms: Sequence[Term]) -> Floats:
    """A new terms × rows array, with NaN for missing and infinite cells."""
    if frame.columns.tolist() == [term.name for term in terms]:
        columns = np.array(frame.to_numpy(dtype=float).T, order="C")
    else:
        columns = np.empty((len(terms), len(frame)))
        for row, term in zip(columns, terms, strict=True):
            column = frame[term.predictor]
            row[:] = column if term.level is None else column.isin([term.level])
            row[column.isna().to_numpy()] = np.nan
    columns[np.isinf(columns)] = np.nan
    return columns


def standardize(columns: Floats, centres: Floats, spreads: Floats) -> None:
    """Centre and scale each variable of a terms × rows array, in place."""
    with np.errstate(over="ignore"):
        columns -= centres[:, None]
        columns /= spreads[:, None]
    np.clip(columns, -_FARTHEST, _FARTHEST, out=columns)


def _frame_from_array(values: Any) -> pd.DataFrame:
    if hasattr(values, "toarray"):
        raise InputError("Sparse matrices are not supported; pass a dense array.")
    try:
        array = values.filled(np.nan) if np.ma.isMaskedArray(values) else np.asarray(values)
    except (TypeError, ValueError):
        raise InputError("The data are not a table; give every row the same length.") from None
    if array.ndim not in (1, 2):
        raise InputError("The data must be a DataFrame or an array of rows × columns.")
    table = array[:, None] if array.ndim == 1 else array
    return pd.DataFrame(table, columns=[f"x{j + 1}" for j in range(table.shape[1])])


def _as_variable(column: pd.Series, subject: str) -> pd.Series:
    """Floats where the column holds numbers or times (in days), and otherwise a categorical."""
    kind = column.dtype.kind
    if is_factor(column):
        return column
    if kind in "fiub":
        return column.astype(float)
    if kind == "c":
        raise InputError(f"{subject} holds complex numbers; use real ones.")
    if kind in "mM":
        span = column if kind == "m" else column - pd.Timestamp(0, tz=column.dt.tz)
        return span / pd.Timedelta(days=1)
    text = column.astype("str")
    numbers = pd.to_numeric(text, errors="coerce").astype(float)
    unreadable = numbers.isna() & column.notna()
    if not unreadable.any():
        return numbers
    if unreadable.sum() < numbers.notna().sum() and numbers.nunique() > 10:
        row, value = next(iter(column[unreadable].items()))
        raise InputError(
            f"{subject} holds numbers but also the text “{value}” in row {row}; "
            "correct that cell or make it missing."
        )
    return text.astype("category")
