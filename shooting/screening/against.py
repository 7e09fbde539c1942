"""A new table beside an earlier one with the same columns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.data.column_roles import CATEGORY, MEASUREMENT, UNIT
from shooting.errors import InputError
from shooting.kernels import Floats
from shooting.screening import conversions
from shooting.screening.conversions import Conversion
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, Line, lines_of
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.prediction import Prediction
from shooting.screening.series.stretches import NAMED_FROM
from shooting.wording import counted, named, quoted

# Successive values are alike, so no more than this many count as evidence of another unit.
_MOST_CELLS = 12
_FEWEST_CELLS, _NEAR_IN_TIME, _DF = 3, 24, 4.0
_LOG_ODDS, _FAR = -7.0, 2.5
# A column in which more of the rows have a level of their own keeps getting new ones.
_OPEN_SHARE = 0.05
_MOST_QUESTIONS = 3


def stacked(earlier: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """The earlier rows and then the new ones, in the earlier columns."""
    if len(earlier.columns.intersection(table.columns)) <= earlier.shape[1] / 2:
        raise InputError(
            f"The table lacks {named(earlier.columns.difference(table.columns, sort=False))}, "
            "so it is not like the earlier one; check its header row, or screen it on its own."
        )
    # A column without a value has no type of its own.
    shared = [name for name in earlier if name in table and table[name].notna().any()]
    return pd.concat([earlier, table[shared]])


def changed_columns(earlier: pd.DataFrame, table: pd.DataFrame) -> Iterator[Finding]:
    for name in earlier.columns.difference(table.columns, sort=False):
        reason = f"The earlier table has the column {quoted(name)}, and this one lacks it."
        yield Finding(kinds.COLUMN_MISSING, (Line(None, name),), reason, size=np.inf)
    for name in table.columns.difference(earlier.columns, sort=False):
        reason = f"The earlier table has no column {quoted(name)}, so it was not checked."
        yield Finding(kinds.COLUMN_NEW, (Line(None, name),), reason, size=np.inf)


def new_levels(layout: Layout) -> Iterator[Finding]:
    for column in layout.with_role(CATEGORY, UNIT):
        old, new = np.split(column.codes, [layout.first_new])
        counts = np.bincount(old[old >= 0], minlength=len(column.levels))
        if (counts == 1).sum() > _OPEN_SHARE * counts.sum() or not counts.sum():
            continue
        levels = np.setdiff1d(new[new >= 0], old)
        for together in filter(
            len, levels[:, None] if len(levels) <= _MOST_QUESTIONS else [levels]
        ):
            rows = layout.first_new + np.flatnonzero(np.isin(new, together))
            reason = (
                f"{quoted(column.name)} is {named(column.levels[together])} in "
                f"{counted(len(rows), 'row')}, which the earlier table never has."
            )
            yield Finding(kinds.LEVEL_NEW, lines_of(rows, column.name), reason, probability=0.5)


def in_other_units(layout: Layout) -> tuple[Layout, list[Finding]]:
    """Also the layout with those columns converted, so that other errors in them still show."""
    columns, findings = dict(layout.columns), []
    for column in layout.with_role(MEASUREMENT):
        x, usual = _first_new_values(layout, column)
        if len(x) < _FEWEST_CELLS or np.abs(np.median(usual.deviation(x))) < _FAR:
            continue
        conversion, right = _conversion(column, x, usual), column.numbers.copy()
        rows = layout.first_new + np.flatnonzero(~np.isnan(right[layout.first_new :]))
        if conversion is not None:
            right[rows] = conversions.as_precise_as(conversion.undo(right[rows]), column.step)
            lines = tuple(Line(row, column.name, float(right[row])) for row in rows.tolist())
            cells, how = pd.Series(right, column.cells.index, name=column.name), conversion.text
            columns[column.name] = Column(column.name, cells, column.role, column.reason)
        elif np.quantile(np.abs(usual.deviation(x)), 0.25) > 2 * _FAR:
            lines, how = lines_of(rows, column.name), "at another level"
        else:
            continue
        reason = f"Beside the earlier table, all of {quoted(column.name)} is {how}."
        findings.append(Finding(kinds.COLUMN_UNIT, lines, reason, size=np.inf))
    return Layout(layout.table, columns, layout.panel, layout.first_new), findings


def _first_new_values(layout: Layout, column: Column) -> tuple[Floats, Prediction]:
    """Each unit's first new values, and what its last earlier ones lead to expect."""
    panel = layout.panel
    cells = pd.DataFrame({"x": column.numbers, "unit": panel.units}).iloc[panel.order]
    cells = cells[cells["x"].notna() & (cells["x"] != 0)]
    old, new = cells[cells.index < layout.first_new], cells[cells.index >= layout.first_new]
    if len(old) < _MOST_CELLS:
        return np.empty(0), Prediction.of(0.0, 1.0, 0.0, 1.0, _DF)
    # Amounts are compared on the log scale.
    size = old["x"].abs()
    width = size.median() / 20 if (old["x"] > 0).mean() > 0.98 else 1e4 * size.max()
    if not new["unit"].isin(old["unit"]).any():
        old, new = old.assign(unit=0), new.assign(unit=0)
    elif panel.time:
        near = int(np.clip(new["unit"].value_counts().median(), _FEWEST_CELLS, _NEAR_IN_TIME))
        old, new = old.groupby("unit").tail(near), new.groupby("unit").head(near)
    y = np.arcsinh(old["x"] / width)
    centres = y.groupby(old["unit"]).median()
    scale = max((y - old["unit"].map(centres)).abs().quantile(0.8) / 1.28, 1e-9)
    new = new[new["unit"].isin(centres.index)]
    return new["x"].to_numpy(), Prediction.of(
        0.0, width, new["unit"].map(centres).to_numpy(), scale, _DF
    )


def _conversion(column: Column, x: Floats, usual: Prediction) -> Conversion | None:
    """The one conversion, if any, that makes the values usual."""
    tried = conversions.of_runs(column.name)
    gains = np.log([usual.density(each.undo(x)) / each.factor / usual.density(x) for each in tried])
    log_odds = gains.mean(axis=1) * min(len(x), _MOST_CELLS) + _LOG_ODDS
    log_odds += np.log([each.share for each in tried])
    best = int(log_odds.argmax())
    singled_out = log_odds[best] > np.log(NAMED_FROM) + np.logaddexp.reduce([0.0, *log_odds])
    mended = np.median(np.abs(usual.deviation(tried[best].undo(x)))) < _FAR
    return tried[best] if singled_out and mended and (gains[best] > 0).mean() > 0.75 else None
