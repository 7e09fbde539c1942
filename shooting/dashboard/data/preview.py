"""A table as it was read: its first and last rows, and what is known about each column."""

import weakref

import pandas as pd
import streamlit as st

from shooting.dashboard.views import tables
from shooting.data.describing import column_summary
from shooting.data.model import ModelSpec
from shooting.data.table import Table

_MOST_CELLS = 20_000
_FEWEST_ROWS = 10
_LINES_IN_VIEW = 8
_LINE_HEIGHT = 30
_COLUMNS_IN_VIEW = 30


def rows(table: Table) -> None:
    frame = table.frame
    most = max(_FEWEST_ROWS, _MOST_CELLS // frame.shape[1])
    # Misreadings gather at both ends: titles at the top, totals at the bottom.
    shown = (
        frame if len(frame) <= most else pd.concat([frame.head(most // 2), frame.tail(most // 2)])
    )
    _grid(shown.rename_axis("Row"), "The table as it was read", _LINES_IN_VIEW)
    if len(shown) < len(frame):
        st.caption(f"The first and last {most // 2:,} of {len(frame):,} rows.")


def columns(table: Table, spec: ModelSpec) -> None:
    summary = _summary(table)
    parts = summary["unsuitable"].map(
        lambda reason: f"not used: {reason}" if reason else "not used"
    )
    parts[parts.index == spec.label] = "row label"
    for term in spec.terms:
        parts[term.column] = spec.role_of(term.column)
    shown = {
        "Role": parts,
        "Type": summary["kind"],
        "Missing": summary["missing"],
        "Values": summary["values"],
    }
    if table.descriptions:
        shown["Meaning"] = pd.Series(table.descriptions).reindex(summary.index, fill_value="")
    lines = pd.DataFrame(shown).rename_axis("Column").reset_index()
    tables.show(lines, "The columns of the table", lines=_COLUMNS_IN_VIEW)


def _summary(table: Table) -> pd.DataFrame:
    kept = st.session_state.setdefault("_column_summaries", weakref.WeakKeyDictionary())
    if table not in kept:
        kept[table] = column_summary(table)
    return kept[table]


def _grid(frame: pd.DataFrame, alt: str, lines: int) -> None:
    # The default format rounds to four decimals, and "plain" shows 3130 as 3129.9999999999995.
    exact = st.column_config.NumberColumn(format="%.15g")
    config = {str(name): exact for name in frame.select_dtypes("float")}
    for name, dates in frame.select_dtypes("datetime").items():
        if dates.equals(dates.dt.normalize()):
            config[str(name)] = st.column_config.DateColumn(format="YYYY-MM-DD")
    st.dataframe(
        frame,
        alt=alt,
        column_config=config,
        height="content" if len(frame) <= lines else _LINE_HEIGHT * lines + 50,
        row_height=_LINE_HEIGHT,
        placeholder="missing",
    )
