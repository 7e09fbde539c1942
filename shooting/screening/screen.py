"""`screen`: check the call, and judge every cell."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.check_options import checks_of
from shooting.data.checks import Checks
from shooting.data.columns.column_roles import MEASUREMENT
from shooting.data.frame_reading import read_frame
from shooting.data.frames import as_frame
from shooting.data.modelling.terms import TRANSFORMS, Term
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.limits import LONGEST_SECONDS, MAX_MODEL_CELLS
from shooting.screening import against as comparing
from shooting.screening.cells import Cells
from shooting.screening.findings.finding import Finding
from shooting.screening.findings.settling import CellSet
from shooting.screening.inquiry import Inquiry
from shooting.screening.layout.layout import Layout, Unreadable
from shooting.screening.rows.evidence import MOST_VARIABLES, estimated_seconds
from shooting.screening.rules.discovery import rules_of
from shooting.threads import Progress
from shooting.wording import quoted

Trusted = Collection[tuple[Hashable, Hashable]]
_FEWEST_ROWS = 3


def screen(
    table: Any,
    trusted: Trusted = (),
    *,
    unit: Any = None,
    time: Any = None,
    rules: Any = None,
    roles: Mapping[Hashable, str] | None = None,
    against: Any = None,
) -> Cells:
    """Check every column of a table by its row, its series and the table's rules.

    Parameters
    ----------
    table : DataFrame or array of rows × columns
        The whole table, with its identifiers, dates and categories. Cells may be missing.
    trusted : list of (row, column), default none
        Cells that have been checked and are right. They are never asked about.
    unit : column, list of columns or False, optional
        What says whose row it is, such as a country or a patient. By default it is found, and
        False says that there is none.
    time : column, list of columns or False, optional
        What orders a unit's rows; a list gives the parts of a date. By default it is found.
    rules : list of str or False, optional
        Rules that hold beside those that are found, such as "total = a + b",
        "rate = 100 * a / b", "z = log(x)", "low <= high", "0 <= score <= 100", "region is fixed by
        state" or "one row per state, year". They are matched, never evaluated. With False or an
        empty list, no rule is checked.
    roles : dict, optional
        For a column that is misjudged, its role: "measurement", "category", "identifier", "unit",
        "time", "date" or "free text".
    against : DataFrame, optional
        An earlier table with the same columns. It gives the roles and the rules, and its rows
        serve as evidence but are not asked about.

    Returns
    -------
    Cells
        `findings()`, `checked()`, and for each number its probability of being wrong and its
        expected value. Nothing is random: the same table always gives the same verdicts.

    Raises
    ------
    InputError
        If the table has nothing to judge or is too large, or an option does not fit it.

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
    checks = checks_of(unit, time, rules, roles)
    frame, unreadable, formulas, _ = read_frame(as_frame(table), dict(checks.roles))
    computed = [(row, name) for name, rows in formulas.items() for row in frame.index[rows]]
    earlier = None if against is None else read_frame(as_frame(against), dict(checks.roles)).frame
    cells = screen_frame(frame, checks, trusted, earlier, None, unreadable, computed)
    if frame.shape[1] == 1 and not cells.checked()["role"].eq(MEASUREMENT).any():
        raise InputError(
            "The table has one column and no numbers, so there is no cell to judge; "
            "check the separator, the decimal mark and the header row."
        )
    return cells


def screen_table(
    table: Table,
    checks: Checks,
    trusted: Trusted = (),
    against: Table | None = None,
    progress: Progress | None = None,
) -> Cells:
    """With what the reader saw: text among the numbers, and formulas."""
    frame, reading = table.frame, table.reading
    unreadable: Unreadable = {
        name: {
            at: text
            for at, text in zip(frame.index.get_indexer(list(cells)), cells.values(), strict=True)
            if at >= 0 and pd.isna(frame[name].iloc[at])
        }
        for name, cells in reading.unreadable.items()
        if name in frame
    }
    formulas = [
        (row, name) for name, rows in reading.formulas.items() if name in frame for row in rows
    ]
    earlier = None if against is None else against.frame
    return screen_frame(frame, checks, trusted, earlier, progress, unreadable, formulas)


def screen_frame(
    frame: pd.DataFrame,
    checks: Checks,
    trusted: Trusted = (),
    earlier: pd.DataFrame | None = None,
    progress: Progress | None = None,
    unreadable: Unreadable | None = None,
    formulas: Trusted = (),
    passed_over: Collection[Hashable] = (),
) -> Cells:
    whole, first_new = _checked(frame, earlier is None), 0
    noted: list[Finding] = []
    if earlier is None:
        layout = Layout.of(whole, checks, unreadable or {})
        rules = rules_of(layout, checks)
    else:
        before, first_new = Layout.of(_checked(earlier, True), checks, {}), len(earlier)
        rules = rules_of(before, checks)
        unreadable = {
            name: {first_new + at: text for at, text in cells.items()}
            for name, cells in (unreadable or {}).items()
        }
        whole = _checked(comparing.stacked(earlier, frame), True)
        layout = before.continued(whole, unreadable)
        noted = [*comparing.changed_columns(earlier, frame), *comparing.new_levels(layout)]
    vouched, computed = (_cell_set(frame, c, first_new, passed_over) for c in (trusted, formulas))
    inquiry = Inquiry(layout, rules, vouched, computed, noted, progress or _quiet)
    return Cells(frame.copy(deep=False), inquiry)


def _quiet(_share: float) -> None:
    """Reports no progress."""


def _checked(frame: pd.DataFrame, on_its_own: bool) -> pd.DataFrame:
    if not frame.columns.is_unique:
        name = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two columns are named {quoted(name)}; rename or remove one.")
    fewest = _FEWEST_ROWS if on_its_own else 1
    if len(frame) < fewest or not frame.shape[1]:
        raise InputError(
            f"Screening needs at least {fewest} rows and a column; the table has {len(frame)} "
            f"and {frame.shape[1]}."
        )
    rows, columns = len(frame), sum(dtype.kind in "fiu" for dtype in frame.dtypes)
    width = min(columns, MOST_VARIABLES)
    seconds = estimated_seconds(rows, width) * columns / max(width, 1)
    if rows * columns > MAX_MODEL_CELLS or seconds > LONGEST_SECONDS:
        raise InputError(
            f"A table of {rows:,} rows and {columns:,} numeric columns is too large to screen at "
            "once; screen groups of related columns."
        )
    return frame


def _cell_set(
    frame: pd.DataFrame, cells: Trusted, first_new: int, passed_over: Collection[Hashable]
) -> CellSet:
    """A cell may be named by its column or, for a term such as log(x), by x."""
    rows_by_column: dict[Hashable, list[Hashable]] = {}
    try:
        for row, column in cells:
            rows_by_column.setdefault(column, []).append(row)
    except (TypeError, ValueError):
        raise InputError("Give the trusted cells as a list of (row, column) pairs.") from None
    found: CellSet = {}
    for column, rows in rows_by_column.items():
        terms = {column, *(Term(str(column), key).name for key in TRANSFORMS)}
        if not terms & {*frame.columns, *passed_over}:
            raise InputError(f"There is no column {quoted(column)} to trust a cell of.")
        for name in terms & set(frame.columns):
            found[name] = np.append(np.zeros(first_new, bool), frame.index.isin(rows))
    return found
