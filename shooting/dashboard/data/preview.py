"""A table as it was read: its first and last rows, and what is known about each column."""

import weakref
from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from shooting.dashboard.views import tables
from shooting.data.describing import column_summary
from shooting.data.modelling.model import ModelSpec
from shooting.data.table import Table
from shooting.figures.text import shorten

_MOST_CELLS = 20_000
_FEWEST_ROWS = 10
_LINES_IN_VIEW = 8
_LONGEST_TEXT = 120
_COLUMNS_IN_VIEW = 30


def rows(table: Table) -> None:
    frame, texts = table.frame, _kept(table, _ends_as_text)
    numbers = [texts.columns[0], *frame.select_dtypes("number")]
    tables.show(texts, "The table as it was read", numbers=numbers, lines=_LINES_IN_VIEW)
    if len(texts) < len(frame):
        st.caption(f"The first and last {len(texts) // 2:,} of {len(frame):,} rows.")


def columns(table: Table, spec: ModelSpec) -> None:
    summary = _kept(table, column_summary)
    parts = summary["unsuitable"].map(
        lambda reason: f"not used: {reason}" if reason else "not used"
    )
    parts[parts.index == spec.label] = "row label"
    for term in spec.terms:
        parts[term.column] = spec.role_of(term.column)
    shown = {
        "In the model": parts,
        "Type": summary["kind"],
        "Missing": summary["missing"],
        "Values": summary["values"],
    }
    if spec.response is None:
        del shown["In the model"]
    if table.descriptions:
        shown["Meaning"] = pd.Series(table.descriptions).reindex(summary.index, fill_value="")
    lines = pd.DataFrame(shown).rename_axis("Column").reset_index()
    tables.show(lines, "The columns of the table", lines=_COLUMNS_IN_VIEW)


def _kept(table: Table, describe: Callable[[Table], pd.DataFrame]) -> pd.DataFrame:
    kept = st.session_state.setdefault("_previews", weakref.WeakKeyDictionary())
    own = kept.setdefault(table, {})
    if describe not in own:
        own[describe] = describe(table)
    return own[describe]


def _ends_as_text(table: Table) -> pd.DataFrame:
    frame = table.frame
    most = max(_FEWEST_ROWS, _MOST_CELLS // frame.shape[1])
    # Misreadings gather at both ends: titles at the top, totals at the bottom.
    if len(frame) > most:
        frame = pd.concat([frame.head(most // 2), frame.tail(most // 2)])
    columns = [list(map(str, frame.index)), *(_texts(column) for _, column in frame.items())]
    return pd.DataFrame(zip(*columns, strict=True), columns=["Row", *frame], dtype=object)


def _digits(value: float) -> str:
    """All of them and no separators, so that a misreading shows."""
    if 1e-7 <= abs(value) < 1e-4:
        return np.format_float_positional(value, precision=15, fractional=False, trim="-")
    return f"{value:.15g}"


def _texts(column: pd.Series) -> list[str | None]:
    cells = column.map(_digits, na_action="ignore") if column.dtype.kind == "f" else column
    texts = zip(cells.astype(str), column.isna(), strict=True)
    return [None if missing else shorten(text, _LONGEST_TEXT) for text, missing in texts]
