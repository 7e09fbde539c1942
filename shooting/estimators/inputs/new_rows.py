"""Rows to predict, encoded as the rows of the fit were."""

from typing import Any

import pandas as pd

from shooting.data.frames import as_frame, has_named_columns
from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.encoding import as_predictors, encode, standardize
from shooting.kernels import Floats
from shooting.wording import named


def encode_new(design: Design, X_new: Any) -> tuple[pd.DataFrame, Floats]:
    """New data as checked predictors, and as standardized terms × rows."""
    if design.terms_of is not None:
        is_row = isinstance(X_new, pd.Series) and X_new.index.inferred_type == "string"
        X_new = design.terms_of(X_new.to_frame().T.infer_objects() if is_row else as_frame(X_new))
    if isinstance(X_new, pd.Series) and set(design.X.columns) <= set(X_new.index):
        X_new = X_new.to_frame().T
    if has_named_columns(X_new):
        X_new = as_frame(X_new)
    else:
        X_new = _name_columns(design, as_predictors(X_new))
    absent = [name for name in design.X.columns if name not in X_new.columns]
    if absent:
        raise InputError(f"The new rows lack {named(absent)}; add the column.")
    frame = X_new[list(design.X.columns)]
    for name in design.X.columns:
        frame[name] = _checked_column(design, frame[name])
    columns = encode(frame, design.terms)
    standardize(columns, design.centres, design.spreads)
    return frame, columns


def _name_columns(design: Design, frame: pd.DataFrame) -> pd.DataFrame:
    if frame.shape == (len(design.given), 1):
        frame = frame.T.reset_index(drop=True)
    if frame.shape[1] != len(design.given):
        raise InputError(
            f"The new rows have {frame.shape[1]} columns; give the fit's {len(design.given)}."
        )
    return frame.set_axis(list(design.given), axis=1)


def _checked_column(design: Design, column: pd.Series) -> pd.Series:
    if column.name not in design.levels:
        numbers = as_predictors(column.to_frame()).iloc[:, 0]
        if numbers.dtype.kind != "f":
            raise InputError(f"“{column.name}” holds text in the new rows; give numbers.")
        return numbers
    levels = design.levels[column.name]
    if all(isinstance(level, str) for level in levels):
        column = column.astype("str")
    unseen = column[column.notna() & ~column.isin(levels)]
    if len(unseen):
        raise InputError(
            f"The fit has never seen the level “{unseen.iloc[0]}” of “{column.name}”; "
            "use a known level or make the cell missing."
        )
    return column
