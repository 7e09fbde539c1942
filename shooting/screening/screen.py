"""`screen`: check the call, and judge every cell."""

from typing import Any

import pandas as pd

from shooting.data.frames import as_frame, as_variable
from shooting.errors import InputError
from shooting.limits import LONGEST_SECONDS, MAX_MODEL_CELLS
from shooting.screening.cells import Cells
from shooting.screening.judgement import Judgement, Trusted, estimated_seconds
from shooting.wording import quoted

_FEWEST_ROWS = 3


def screen(table: Any, trusted: Trusted = ()) -> Cells:
    """Find the cells of a table that the rest of their row contradicts. No response is needed.

    Parameters
    ----------
    table : DataFrame or array of rows × columns
        Every numeric column with more than two values is judged. Categories and two-valued
        columns inform the verdicts; dates, and text that names single rows, are passed over.
        Cells may be missing.
    trusted : list of (row, column), default none
        Cells that have been checked and are right. They are never suspects.

    Returns
    -------
    Cells
        Each cell's probability of being wrong and its expected value, `suspects()` and `warnings`.
        Nothing is random: the same table always gives the same verdicts.

    Raises
    ------
    InputError
        If the table has nothing to judge, is too large, or no model of it can be found.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import shooting
    >>> rng = np.random.default_rng(0)
    >>> height = rng.normal(170, 10, 200).round()
    >>> table = pd.DataFrame({"height": height, "span": height + rng.integers(-4, 5, 200)})
    >>> table.loc[7, "span"] = 17.5
    >>> shooting.screen(table).suspects()[["row", "column", "cause", "witnesses"]]
       row column                cause  witnesses
    0    7   span  moved decimal point  (height,)
    """
    frame = _checked(as_frame(table))
    judgement = Judgement.of(frame, trusted)
    if not judgement.variables.names:
        raise InputError(
            "No column holds more than two different numbers, so there is no cell to judge; "
            "check the separator, the decimal mark and the header row."
        )
    return Cells(frame, judgement)


def _checked(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy in which numbers that are stored as text or objects are numbers."""
    if not frame.columns.is_unique:
        name = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two columns are named {quoted(name)}; rename or remove one.")
    if len(frame) < _FEWEST_ROWS:
        raise InputError(f"Screening needs at least {_FEWEST_ROWS} rows; there are {len(frame)}.")
    frame = frame.copy(deep=False)
    for at, (name, column) in enumerate(frame.items()):
        if column.dtype.kind == "O":
            numbers = as_variable(column, f"The column {quoted(name)}")
            if numbers.dtype.kind == "f":
                frame.isetitem(at, numbers)
    rows, columns = len(frame), sum(dtype.kind in "fiu" for dtype in frame.dtypes)
    if rows * columns > MAX_MODEL_CELLS or estimated_seconds(rows, columns) > LONGEST_SECONDS:
        raise InputError(
            f"A table of {rows:,} rows and {columns:,} numeric columns is too large to screen at "
            "once; screen groups of related columns."
        )
    return frame
