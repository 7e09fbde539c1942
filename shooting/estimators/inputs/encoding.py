"""Turning the caller's predictors into numbers: one term per number, dummies for a factor."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.frames import as_frame, as_variable, is_factor
from shooting.data.modelling.interactions import interacting, without_main_effect
from shooting.errors import InputError
from shooting.kernels import Floats
from shooting.limits import MAX_LEVELS

INTERCEPT = "Intercept"
# Squares of standardized cells must not overflow; a cell this far out has no weight anyway.
_FARTHEST = 1e100


@dataclass(frozen=True)
class Term:
    """A column of the design: a number, the dummy of a level, or the product of two `parts`."""

    predictor: Hashable
    level: Hashable | None = None
    parts: tuple["Term", ...] = ()

    @property
    def name(self) -> Hashable:
        if self.parts:
            return ":".join(str(part.name) for part in self.parts)
        return self.predictor if self.level is None else f"{self.predictor}[{self.level}]"


def as_predictors(X: Any) -> pd.DataFrame:
    """X as a frame of floats and categoricals, with infinities left for the caller to report."""
    frame = as_frame(X)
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
        converted.isetitem(position, as_variable(column, f"The predictor “{name}”"))
    return converted


def as_response(y: Any, index: pd.Index, check_index: bool) -> pd.Series:
    """y as floats on the predictors' index."""
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        y = y.iloc[:, 0]
    if not isinstance(y, pd.Series):
        frame = as_frame(y)
        if frame.shape[1] != 1:
            raise InputError(f"The response has {frame.shape[1]} columns; give exactly one.")
        y, check_index = frame.iloc[:, 0], False
        y = y.rename(None) if y.name == "x1" else y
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
    values = y if y.dtype == float else as_variable(y, f"The response “{name}”")
    if is_factor(values):
        raise InputError(f"The response “{name}” holds categories; choose a numeric column.")
    return pd.Series(values.to_numpy(), index=index, name=name)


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
    """The main effects, then the products.

    As in R, a factor keeps its reference level in a product with a term that has no main effect.
    """
    no_slope = without_main_effect(frame)

    def terms(name: Hashable, every_level: bool = False) -> list[Term]:
        if name not in levels:
            return [Term(name)]
        # A factor with one level keeps its constant dummy, so that it is reported as constant.
        return [Term(name, level) for level in levels[name][not every_level :] or levels[name]]

    with_slope = [name for name in frame.columns.tolist() if name not in no_slope]
    return [term for name in with_slope for term in terms(name)] + [
        Term(f"{a}:{b}", parts=parts)
        for a, b in interacting(frame)
        for parts in product(terms(a, b in no_slope), terms(b, a in no_slope))
    ]


def encode(frame: pd.DataFrame, terms: Sequence[Term]) -> Floats:
    """A new terms × rows array, with NaN for missing and infinite cells."""
    if frame.columns.tolist() == [term.name for term in terms]:
        columns = np.array(frame.to_numpy(dtype=float).T, order="C")
    else:
        columns = np.ones((len(terms), len(frame)))
        for row, term in zip(columns, terms, strict=True):
            for part in term.parts or (term,):
                column = frame[part.predictor]
                with np.errstate(over="ignore", invalid="ignore"):
                    row *= (column if part.level is None else column.isin([part.level])).to_numpy()
                row[column.isna().to_numpy()] = np.nan
    columns[np.isinf(columns)] = np.nan
    return columns


def standardize(columns: Floats, centres: Floats, spreads: Floats) -> None:
    """Centre and scale each variable of a terms × rows array, in place."""
    with np.errstate(over="ignore"):
        columns -= centres[:, None]
        columns /= spreads[:, None]
    np.clip(columns, -_FARTHEST, _FARTHEST, out=columns)
