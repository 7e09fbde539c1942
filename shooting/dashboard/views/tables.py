"""The tables of the pages, with their headings and help."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from shooting.analysis import coefficients, disputes, findings
from shooting.analysis.observation import row_fits
from shooting.analysis.verdicts import Verdict, likelihood
from shooting.dashboard import widgets
from shooting.dashboard.glossary import HELP
from shooting.dashboard.state import Source
from shooting.dashboard.text import plain
from shooting.data.robust_stats import robust_spread
from shooting.estimators.results.result import Fit
from shooting.number_text import fixed, in_full, number, percent, to_precision_of

_MOST_LINES_IN_VIEW = 10
_MOST_DISAGREEMENTS = 200
_MOST_OTHERS = 100


def cells_to_check(cells: pd.DataFrame, labels: pd.Series) -> None:
    """Show the result of `findings.cells_to_check`, or `Screening.suspects`."""
    table = {
        "Row": cells["row"],
        "Label": labels[cells["row"]].to_numpy(),
        "Column": cells["column"],
        "Observed": cells["observed"].map(number),
        "Expected": cells["expected"].map(number),
    }
    if "probability" in cells:
        table["Plausible"] = _ranges(cells)
        table["Wrong"] = cells["probability"].map(likelihood)
        table["Likely cause"] = cells["cause"].fillna("")
        table["Contradicted by"] = cells["witnesses"].map(", ".join)
    if "instead" in cells and cells["instead"].notna().any():
        table["Or instead"] = cells["instead"].fillna("")
    if "confirmed" in cells:
        table["Also flagged by"] = cells["confirmed"].map(", ".join)
    help_terms = {"Observed": "observed", "Expected": "expected", "Plausible": "plausible"}
    help_terms |= {
        "Wrong": "probability",
        "Or instead": "instead",
        "Also flagged by": "confirmed",
    }
    opens = list(zip(cells["row"], cells["column"], strict=True))
    _show(pd.DataFrame(table), "Cells to check first", help_terms, ["Observed", "Expected"], opens)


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
    _show(pd.DataFrame(table), "Flags per method", help_terms, ["Share of cells"])


def disagreements(verdicts: Sequence[Verdict], rows: pd.Index, labels: pd.Series) -> None:
    shown = rows[:_MOST_DISAGREEMENTS]
    table = {"Row": shown, "Label": labels[shown].to_numpy()}
    table |= {verdict.title: disputes.blames(verdict, shown) for verdict in verdicts}
    opens = [(row, None) for row in shown]
    _show(pd.DataFrame(table), "What each method flags in disputed rows", opens=opens)
    if len(shown) < len(rows):
        st.caption(f"The first {len(shown):,} of {len(rows):,} rows.")


def model_terms(source: Source) -> None:
    model, descriptions = source.model, source.table.descriptions
    terms = source.spec.terms
    table = {
        "Term": [term.name for term in terms],
        "Role": [source.spec.role_of(term.column) for term in terms],
        "Missing": model.variables.isna().sum().tolist(),
    }
    if descriptions:
        table["Meaning"] = [descriptions.get(term.column, "") for term in terms]
    _show(pd.DataFrame(table), "Terms of the model")


def coefficient_table(
    fits: Sequence[Fit], standardized: bool, bootstrapped: Mapping[str, pd.DataFrame] | None
) -> None:
    """With `bootstrapped` given, even if empty, each estimate comes with its interval."""
    estimates = coefficients.estimates(fits, standardized)
    write: Callable[[float], str] = partial(fixed, decimals=3) if standardized else number
    table = estimates.map(write).where(estimates.notna(), "")
    if bootstrapped is not None:
        for label, (_, ends) in coefficients.intervals(fits, standardized, bootstrapped).items():
            table[label] += (" (" + _ranges(ends) + ")").reindex(table.index, fill_value="")
    flips = table.index.isin(coefficients.sign_changes(fits))
    table["Sign changes"] = ["±" if flip else "" for flip in flips]
    table.insert(0, "Term", table.index)
    help_terms = {"Term": "standardized" if standardized else "coefficient"}
    _show(table, "Coefficients", help_terms, list(estimates.columns), lines=16)


def fits_of_row(fits: Sequence[Fit], row: Hashable) -> None:
    values = row_fits(fits, row)
    headings = {"fitted": "Fitted", "residual": "Residual", "as observed": "Before cleaning"}
    write = partial(to_precision_of, unit=float(robust_spread(fits[0].y.dropna())))
    table = values[list(headings)].map(write, na_action="ignore").rename(columns=headings)
    table["In scales"] = values["scales"].map(partial(fixed, decimals=1), na_action="ignore")
    numbers = list(table.columns)
    table = table.astype(object).fillna("")
    table.insert(0, "Flags", values["flags"])
    table.insert(0, "Method", values.index)
    help_terms = {"Flags": "flagged", "Fitted": "fitted", "Residual": "residual"}
    help_terms |= {"Before cleaning": "cleaning", "In scales": "standardized residual"}
    _show(table, "Each method's fit of this row", help_terms, numbers)


def other_columns(source: Source, row: int) -> None:
    """The row's cells that are not in the model."""
    used, frame = {term.column for term in source.spec.terms}, source.decided_table.frame
    names = [name for name in frame if name not in used]
    cells = [f"{plain(n)} **{plain(in_full(frame.at[row, n]))}**" for n in names[:_MOST_OTHERS]]
    if len(names) > len(cells):
        cells.append(f"{len(names) - len(cells):,} more")
    if cells:
        st.markdown(f":gray[Outside the model:] {' · '.join(cells)}")


def _ranges(ends: pd.DataFrame) -> pd.Series:
    pairs = zip(ends["lower"], ends["upper"], strict=True)
    return pd.Series([f"{number(low, 3)} to {number(high, 3)}" for low, high in pairs], ends.index)


def _show(
    table: pd.DataFrame,
    alt: str,
    help_terms: Mapping[str, str] | None = None,
    numbers: Sequence[str] = (),
    opens: Sequence[tuple[int, str | None]] | None = None,
    lines: int = _MOST_LINES_IN_VIEW,
) -> None:
    """`numbers` are text columns to align right. A button in line i leads to `opens[i]`."""
    config: dict[str, Any] = {
        name: st.column_config.Column(
            help=HELP.get((help_terms or {}).get(name, "")),
            alignment="right" if name in numbers else None,
            pinned=name == "Term",
        )
        for name in table.columns
    }
    if opens is not None:
        key = f"_open {alt}"
        table = table.assign(open="Open")[["open", *table.columns]]
        config["open"] = st.column_config.ButtonColumn(
            "",
            width=66,
            key=key,
            on_click=lambda: widgets.open_row(*opens[st.session_state[key].row]),
        )
    height: Any = "content" if len(table) <= lines else 30 * lines + 50
    st.dataframe(
        table,
        hide_index=True,
        column_config=config,
        # Headings are aligned left and numbers right, so stretched columns would part them.
        width="content",
        height=height,
        row_height=30,
        alt=alt,
    )
