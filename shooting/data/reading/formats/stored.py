"""Values that a binary file stores in a way of its own: durations, and single precision."""

import numpy as np
import pandas as pd
import pyarrow as pa

from shooting.data.table import Reading
from shooting.wording import named

_EXACT_INTEGERS = 2**53


def as_typed(single: pd.Series) -> pd.Series:
    """-999.9 in single precision is -999.900024; this gives the shortest decimal for each."""
    shortest = pa.array(single.to_numpy(np.float32)).cast(pa.string()).cast(pa.float64())
    is_whole = (single % 1 == 0) & (single.abs() < _EXACT_INTEGERS)
    return single.astype(float).where(is_whole, shortest.to_numpy())


def report_durations(names: list[str], reading: Reading) -> None:
    if names:
        reading.notes.append(f"Times and durations were read as seconds in {named(names)}.")
