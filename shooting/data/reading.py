"""The one reader behind the app, the command line and `shooting.read_table`."""

from os import PathLike
from typing import IO, Any

import pandas as pd

from shooting.data.table import ReadOptions, Table

Source = str | PathLike[str] | IO[bytes] | IO[str]


def load_table(source: Source, options: ReadOptions | None = None) -> Table:
    """Read a path or a file object."""
    frame = pd.read_csv(source, sep=(options or ReadOptions()).separator or ",")
    frame.index = pd.RangeIndex(2, len(frame) + 2, name="row")
    return Table(frame, str(getattr(source, "name", source)))


def read_table(source: Source, **options: Any) -> pd.DataFrame:
    """Read a path or a file object into a DataFrame."""
    return load_table(source, ReadOptions(**options)).frame.reset_index(drop=True)
