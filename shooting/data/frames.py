"""Whatever a caller passes as data, as a frame of numbers and categories."""

from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError


def as_frame(data: Any) -> pd.DataFrame:
    frame = data.to_frame() if isinstance(data, pd.Series) and data.name is not None else data
    return frame if isinstance(frame, pd.DataFrame) else frame_from_array(data)


def is_factor(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def frame_from_array(values: Any) -> pd.DataFrame:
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


def as_variable(column: pd.Series, subject: str) -> pd.Series:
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
