"""A table, its reading and its model in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shooting.data.columns import roles
from shooting.data.modelling.model import Model, ModelSpec
from shooting.data.project import Earlier
from shooting.data.table import DECIMAL_NAMES, SEPARATOR_NAMES, Reading, Table
from shooting.wording import counted, listed, quoted


def reading_sentence(reading: Reading) -> str:
    parts = [reading.format]
    if reading.sheet is not None:
        parts.append(f"sheet {quoted(reading.sheet)}")
    if reading.table is not None:
        parts.append(f"table {reading.table}")
    if reading.encoding:
        parts.append(f"encoding {reading.encoding}")
    if reading.separator:
        parts.append(
            f"separator {SEPARATOR_NAMES.get(reading.separator, quoted(reading.separator))}"
        )
    if reading.decimal:
        parts.append(f"decimal {DECIMAL_NAMES[reading.decimal]}")
    if reading.header_row is not None:
        parts.append(f"names in row {reading.header_row}" if reading.header_row else "no header")
    return f"Read as {', '.join(parts)}."


def model_sentence(table: Table, model: Model) -> str:
    rows, columns = table.frame.shape
    size = f"{table.name} has {counted(rows, 'row')} and {counted(columns, 'column')}"
    if model.response is None:
        return f"{size}, which are checked without a response."
    predictors = counted(model.X.shape[1], "predictor")
    return f"{size}; the model explains {quoted(model.y.name)} by {predictors}."


def scope_sentence(model: Model) -> str:
    """What is analysed, as a caption."""
    rows, columns = model.X.shape
    if model.response is None:
        return f"{counted(rows, 'row')}, checked without a response."
    return f"{quoted(model.y.name)} on {counted(columns, 'predictor')}, {counted(rows, 'row')}."


def earlier_sentence(earlier: Sequence[Earlier]) -> str | None:
    if not earlier:
        return None
    names = listed([each.table.name for each in reversed(earlier)])
    rows = counted(sum(len(each.table.frame) for each in earlier), "row")
    decisions = counted(sum(len(each.decisions) for each in earlier), "decision")
    return f"Checked against {names}: {rows} with {decisions}, which only serve as evidence."


def guess_sentence(spec: ModelSpec) -> str | None:
    return f"The response, {quoted(spec.response_column)}, is a guess." if spec.guessed else None


def missing_sentence(model: Model) -> str | None:
    """How many rows are incomplete, and through which terms."""
    terms = model.variables
    absent = terms.isna() | terms.isin([np.inf, -np.inf])
    incomplete = int(absent.any(axis="columns").sum())
    if not incomplete:
        return None
    counts = absent.sum().sort_values(ascending=False, kind="stable")
    where = listed([f"{quoted(name)} ({count:,})" for name, count in counts[counts > 0].items()])
    return (
        f"{len(absent) - incomplete:,} of {counted(len(absent), 'row')} are complete; cells are "
        f"missing in {where}. Only cell mixture uses the other rows too."
    )


def column_summary(table: Table) -> pd.DataFrame:
    """Each column's kind, missing cells, and any reason to leave it out."""
    frame = table.frame
    unsuitable = roles.unsuitable_predictors(table)
    lines = {
        name: {
            "kind": roles.column_kind(column),
            "missing": int(column.isna().sum()),
            "unsuitable": unsuitable.get(str(name), ""),
        }
        for name, column in frame.items()
    }
    return pd.DataFrame.from_dict(lines, orient="index")
