"""The tables of the pages, with their headings and help."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from shooting.analysis import disputes, findings
from shooting.analysis.observation import RowFits
from shooting.analysis.review import coverage
from shooting.analysis.verdicts import Verdict
from shooting.dashboard import components, widgets
from shooting.dashboard.computing.results import Results
from shooting.dashboard.glossary import HELP, weight_terms
from shooting.dashboard.session.state import Source
from shooting.dashboard.text import plain
from shooting.number_text import fixed, in_full, number, percent, to_precision_of

_MOST_LINES_IN_VIEW = 10
_MOST_DISAGREEMENTS = 200
_MOST_OTHERS = 100


def checked(columns: pd.DataFrame, **look: Any) -> None:
    """Show a table like that of `Cells.checked`."""
    table = coverage.coverage_table(columns)
    terms = f"{coverage.coverage_sentence(columns)} {coverage.LIMIT_MEANING}"
    show(table, "What was checked", terms=terms, wrapped=["Evidence"], **look)


def method_counts(verdicts: Sequence[Verdict]) -> None:
    counts = findings.method_counts(verdicts)
    table = {
        "Method": counts.index,
        "Rows used": counts["rows"],
        "Flagged cells": counts["cells"],
        "Share of cells": counts["share"].map(percent),
        "Clean rows": counts["clean"],
        "Cellwise outlying": counts["cellwise"],
        "Wholly outlying": counts["whole"],
    }
    help_terms = {"Method": "weights", "Rows used": "rows used", "Flagged cells": "flagged"}
    help_terms |= {
        "Clean rows": "clean",
        "Cellwise outlying": "cellwise",
        "Wholly outlying": "whole",
    }
    show(
        pd.DataFrame(table),
        "Flags per method",
        help_terms,
        ["Share of cells"],
        terms=weight_terms(verdicts),
    )


def disagreements(verdicts: Sequence[Verdict], rows: pd.Index, labels: pd.Series) -> None:
    shown = rows[:_MOST_DISAGREEMENTS]
    table = {"Row": shown, "Label": labels[shown].to_numpy()}
    table |= {verdict.title: disputes.blames(verdict, shown) for verdict in verdicts}
    opens = [(row, None) for row in shown]
    show(pd.DataFrame(table), "What each method flags in disputed rows", opens=opens)
    if len(shown) < len(rows):
        st.caption(f"The first {len(shown):,} of {len(rows):,} rows.")


def fits_of_row(found: Results, row: Hashable, alt: str = "Each method's fit of this row") -> None:
    fits = found.memo("row fits", lambda: RowFits(list(found.fits.values())))
    writers = [partial(to_precision_of, unit=fits.unit)] * 3 + [partial(fixed, decimals=1)]
    lines = [
        [label, flags, *("" if pd.isna(v) else w(v) for w, v in zip(writers, values, strict=True))]
        for label, (flags, values) in fits.of(row).items()
    ]
    numbers = ["Fitted", "Residual", "Before cleaning", "In scales"]
    table = pd.DataFrame(lines, columns=["Method", "Flags", *numbers], dtype=object)
    help_terms = {"Flags": "flagged", "Fitted": "fitted", "Residual": "residual"}
    help_terms |= {"Before cleaning": "cleaning", "In scales": "standardized residual"}
    terms = (
        "“In scales” is the residual before cleaning, divided by the method's estimate of a "
        "typical residual; beyond ±2.5 is unusual."
    )
    show(table, alt, help_terms, numbers, terms=terms)


def other_columns(source: Source, row: int) -> None:
    """The row's cells that are not in the model."""
    used, frame = {term.column for term in source.spec.terms}, source.decided_table.frame
    names = [name for name in frame if name not in used]
    cells = [f"{plain(n)} **{plain(in_full(frame.at[row, n]))}**" for n in names[:_MOST_OTHERS]]
    if len(names) > len(cells):
        cells.append(f"{len(names) - len(cells):,} more")
    if cells:
        st.markdown(f":gray[Outside the model:] {' · '.join(cells)}")


def ranges(ends: pd.DataFrame) -> pd.Series:
    pairs = zip(ends["lower"], ends["upper"], strict=True)
    return pd.Series([f"{number(low, 3)} to {number(high, 3)}" for low, high in pairs], ends.index)


def show(
    table: pd.DataFrame,
    alt: str,
    help_terms: Mapping[str, str] | None = None,
    numbers: Sequence[str] = (),
    opens: Sequence[tuple[int, str | None]] | None = None,
    lines: int = _MOST_LINES_IN_VIEW,
    terms: str = "",
    wrapped: Sequence[str] = (),
) -> None:
    """`numbers` are text columns to align right. A button in line i leads to `opens[i]`.

    None is a missing cell. `terms` stands under the table. Each table on a page needs an
    `alt` of its own. The `wrapped` columns hold sentences.
    """
    columns, texts = [], []
    for name, cells in table.items():
        counts = cells.dtype.kind in "iuf"
        meaning = HELP.get((help_terms or {}).get(str(name), ""))
        look = {"right": counts or name in numbers, "pinned": name == "Term"}
        look["wrapped"] = name in wrapped
        columns.append({"name": name, "help": meaning} | look)
        write = "{:,.0f}".format if counts and name != "Row" else str
        texts.append([None if cell is None else write(cell) for cell in cells.tolist()])
    content: dict[str, Any] = {
        "kind": "table",
        "columns": columns,
        "lines": list(zip(*texts, strict=True)),
    }
    content |= {"opens": opens, "inView": lines, "terms": terms}
    components.draw(content, alt, alt, widgets.open_row)
