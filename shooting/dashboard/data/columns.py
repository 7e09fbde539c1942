"""The one table of columns: what each holds, how it is checked, and its part in the model."""

from weakref import WeakKeyDictionary

import pandas as pd

from shooting.analysis.review import coverage
from shooting.dashboard.session.state import Source
from shooting.dashboard.views import tables
from shooting.data.describing import column_summary
from shooting.data.table import Table
from shooting.screening.cells import Cells

_COLUMNS_IN_VIEW = 8

_summaries = WeakKeyDictionary[Table, pd.DataFrame]()


def show(source: Source, cells: Cells | None) -> None:
    """`cells` are None for a table that has not been checked."""
    table, spec = source.table, source.spec
    if table not in _summaries:
        _summaries[table] = column_summary(table)
    summary = _summaries[table]
    parts = summary["unsuitable"].map(lambda why: f"not used: {why}" if why else "not used")
    parts[parts.index == spec.label] = "row label"
    for term in spec.terms:
        as_levels = ", as categories" * (term.transform == "factor")
        parts[term.column] = spec.role_of(term.column) + as_levels
    shown = {"In the model": parts} if spec.response else {}
    shown |= {"Type": summary["kind"], "Missing": summary["missing"]}
    terms = ""
    if cells is not None:
        checked = coverage.coverage_table(cells.checked()).set_index("Column")
        checked = checked.reindex(summary.index, fill_value="")
        shown = {"Role": checked.pop("Role"), **shown, **checked}
        terms = f"{coverage.coverage_sentence(cells.checked())} {coverage.LIMIT_MEANING}"
    if table.descriptions:
        shown["Meaning"] = pd.Series(table.descriptions).reindex(summary.index, fill_value="")
    lines = pd.DataFrame(shown).rename_axis("Column").reset_index()
    look: dict = {"lines": _COLUMNS_IN_VIEW, "terms": terms, "wrapped": ["Evidence", "Meaning"]}
    tables.show(lines, "The columns of the table", **look)
