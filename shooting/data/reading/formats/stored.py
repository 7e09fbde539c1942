"""Values that a binary file stores in a way of its own: durations, decimals, single precision."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shooting.data.reading.values.numbers import EXACT_INTEGERS
from shooting.data.table import Reading
from shooting.wording import named


def as_typed(single: pd.Series) -> pd.Series:
    """-999.9 in single precision is -999.900024; this gives the shortest decimal for each."""
    shortest = pa.array(single.to_numpy(np.float32)).cast(pa.string()).cast(pa.float64())
    is_whole = (single % 1 == 0) & (single.abs() < EXACT_INTEGERS)
    return single.astype(float).where(is_whole, shortest.to_numpy())


def exact_integers(column: pa.Array | pa.ChunkedArray) -> pd.Series:
    """A gap would turn them into floats, in which long ones run together."""
    extremes = (abs(end or 0) for end in pc.min_max(column).as_py().values())
    if not column.null_count or max(extremes) < EXACT_INTEGERS:
        return column.to_pandas()
    with_gaps = pd.UInt64Dtype() if column.type == pa.uint64() else pd.Int64Dtype()
    return column.to_pandas(types_mapper={column.type: with_gaps}.get)


def exact_decimals(column: pa.ChunkedArray) -> pd.Series:
    """Floats if each reads back as its decimal, and otherwise integers or the decimals."""
    # By way of text, as Arrow's own conversion can miss the nearest float.
    floats = column.cast(pa.string()).cast(pa.float64())
    with suppress(pa.ArrowInvalid):
        if floats.cast(pa.string()).cast(column.type).equals(column):
            return floats.to_pandas()
    with suppress(pa.ArrowInvalid):
        return exact_integers(column.cast(pa.int64()))
    return column.to_pandas(types_mapper=pd.ArrowDtype)


def report_durations(names: list[str], reading: Reading) -> None:
    if names:
        reading.notes.append(f"Times and durations were read as seconds in {named(names)}.")
