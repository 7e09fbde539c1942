"""Whatever a caller passes as data, as a frame of numbers and categories."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from shooting.data.modelling.level_order import as_categories
from shooting.errors import InputError


def as_frame(data: Any) -> pd.DataFrame:
    """Polars, Arrow and their like keep their names. A period becomes the time of its start."""
    frame = unconverted_frame(data)
    periods = [at for at, dtype in enumerate(frame.dtypes) if isinstance(dtype, pd.PeriodDtype)]
    if periods:
        frame = frame.copy(deep=False)
    for at in periods:
        frame.isetitem(at, frame.iloc[:, at].dt.to_timestamp())
    return frame


def unconverted_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series) and data.name is not None:
        return data.to_frame()
    if hasattr(data, "__arrow_c_stream__") and isinstance(getattr(data, "name", None), str):
        data = pa.table({data.name or "x1": pa.chunked_array(data)})
    if not has_named_columns(data):
        return frame_from_array(data)
    if isinstance(data, np.ndarray):
        return pd.DataFrame(data)
    return pa.table(data).to_pandas(date_as_object=False)


def has_named_columns(data: Any) -> bool:
    if isinstance(data, np.ndarray):
        return data.dtype.names is not None
    if isinstance(data, pd.DataFrame | pd.Series):
        return data.ndim == 2
    # A single column offers Arrow's interface too, but has no schema.
    is_arrow = hasattr(data, "__arrow_c_stream__")
    return is_arrow and any(hasattr(data, name) for name in ("schema", "columns"))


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
    return as_categories(text)
