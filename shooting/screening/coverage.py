"""What was checked in each column, and how large an error would have been caught."""

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import DATE, FREE_TEXT, IDENTIFIER, MEASUREMENT, TIME
from shooting.kernels import Floats, Integers
from shooting.screening.evidence import Evidence
from shooting.screening.inquiry import Inquiry
from shooting.screening.layout.columns import Column
from shooting.screening.layout.spellings import usual_pattern
from shooting.screening.rows.density import t_density
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.screening.rules.balances import Balance
from shooting.screening.rules.equations import Formula, Sum
from shooting.screening.rules.rule import Range
from shooting.wording import counted, listed, quoted

_TRIED_CELLS = 100
_SIZES = np.geomspace(1, 1e4, 61)[:, None]  # Scales
# An error counts as caught at the size at which this share of such errors is.
_CAUGHT = 0.7


def checked(inquiry: Inquiry, names: pd.Index) -> pd.DataFrame:
    """A model's terms stand for their columns, and a new column has no earlier values."""
    columns, variables, lines = inquiry.layout.columns, inquiry.measurements.variables, []
    for name in names:
        link = variables.link_of_term(name)
        if name in columns:
            lines.append(_line(inquiry, columns[name]))
        elif link is not None:
            lines.append(_line(inquiry, columns[variables.headers[link.variable]]))
        else:
            lines.append((name, "", False, "The table that was learned from lacks it.", np.nan))
    return pd.DataFrame(lines, columns=["column", "role", "checked", "reason", "smallest_error"])


def _line(inquiry: Inquiry, column: Column) -> tuple[object, str, bool, str, float]:
    rules = [rule for rule in inquiry.rules if column.name in rule.columns]
    j, evidence, smallest = inquiry.measurements.variable(column.name), [], np.nan
    if j is not None:
        evidence = _evidence_on_numbers(inquiry, column, j)
        smallest = _smallest_error(inquiry, column, j)
    elif column.cells.dtype.kind == "O" and column.role not in (IDENTIFIER, FREE_TEXT):
        evidence = ["its spellings"] * (len(column.levels) > 1)
    elif column.role in (DATE, TIME) and (column.is_date or column.is_numeric):
        evidence = ["its distance from the other times"] * (len(column.levels) > 3)
    if column.cells.dtype.kind == "O" and column.role != FREE_TEXT and usual_pattern(column):
        evidence.append("the pattern of its letters and digits")
    if rules:
        evidence.append(
            f"the rule{'s' * (len(rules) > 1)} {listed([quoted(r.text) for r in rules], 3)}"
        )
    if column.cells.iloc[inquiry.layout.first_new :].isna().all():
        return column.name, column.role, False, "It is empty.", np.nan
    role = f"{column.reason[0].upper()}{column.reason[1:]}."
    if column.unreadable:
        role += f" Text counts as missing in {counted(len(column.unreadable), 'cell')}."
    if column in inquiry.layout.bearings:
        role = "It holds directions on a circle, where any value can follow any other."
    if evidence:
        return column.name, column.role, True, f"{role} Checked by {listed(evidence)}.", smallest
    if len(column.levels) < 2:
        return column.name, column.role, False, "It has the same value in every row.", np.nan
    why = {FREE_TEXT: "Free text is not checked.", MEASUREMENT: "It cannot be checked."}
    unchecked = why.get(column.role, "Nothing in the table can contradict it.")
    return column.name, column.role, False, f"{role} {unchecked}", np.nan


def _evidence_on_numbers(inquiry: Inquiry, column: Column, j: int) -> list[str]:
    found, series = inquiry.measurements, inquiry.evidence.series
    if column.name != (header := found.variables.headers[j]):
        return [f"{quoted(header)}, from which it is computed"]
    evidence = []
    if series is not None and not np.isnan(series.mean[:, j]).all():
        timed = inquiry.layout.panel.time or j in series.across
        evidence.append("its neighbours in time" if timed else "its unit's other rows")
    if blocks := found.blocks_of(j):
        evidence.append(f"the {blocks.text} (each counted once)")
    elif j not in found.totals:
        effects = inquiry.evidence.groups[0][1].model.factors.effects
        alone = found.values.shape[1] == 1 and not effects
        evidence.append("its other values" if alone else "the rest of its row")
    return evidence


def _smallest_error(inquiry: Inquiry, column: Column, j: int) -> float:
    """Typical cells are moved up and down by ever more, until a rule or the evidence objects."""
    evidence, found = inquiry.evidence, inquiry.measurements
    x, link = found.values[:, j], found.variables.links[column.name]
    rows = inquiry.layout.mixed_rows[: 1000 * _TRIED_CELLS]
    usual = ~np.isnan(x[rows]) & (x[rows] != found.repeats[j].spike)
    rows = rows[usual & (evidence.probability[rows, j] <= SUSPECT_ABOVE)][:_TRIED_CELLS]
    if not len(rows):
        return np.nan
    rows, signs = np.tile(rows, 2), np.repeat([-1.0, 1.0], len(rows))
    moved = x[rows] + signs * _SIZES * evidence.prediction(j)[rows].spread(x[rows])
    caught = _odds(evidence, j, rows, moved) > 1
    with np.errstate(all="ignore"):
        written, sizes = link(moved), np.abs(link(moved) - link(x[rows]))
    for rule in inquiry.rules:
        if isinstance(rule, Range) and rule.column == column.name:
            caught |= (written < rule.low) | (written > rule.high)
    sizes = np.where(caught & ~np.isnan(sizes), sizes, np.inf).min(axis=0)
    for rule in inquiry.rules:
        # A formula is no check of its parts if it was computed after they were mistyped.
        if isinstance(rule, Formula) and column.name == rule.columns[0]:
            sizes = np.fmin(sizes, 4 * inquiry.breaks.leeway(rule, column.name, rows))
        elif isinstance(rule, Sum) and column.name in rule.columns:
            sizes = np.fmin(sizes, 2 * inquiry.breaks.leeway(rule, column.name, rows))
        elif isinstance(rule, Balance) and column.name in rule.columns:
            sums, limits = rule.sums(inquiry.layout), np.full(len(x), np.inf)
            own = (sums.columns == rule.columns.index(column.name)) & sums.borne_out[sums.of]
            limits[sums.rows[own]] = 2 * sums.tolerance[sums.of[own]]
            sizes = np.fmin(sizes, limits[rows])
    size = max(float(np.quantile(sizes, _CAUGHT, method="higher")), column.step)
    return float(f"{size:.2g}") if np.isfinite(size) else np.nan


def _odds(evidence: Evidence, j: int, rows: Integers, moved: Floats) -> Floats:
    odds = np.zeros(moved.shape)
    if evidence.series is not None:
        own = evidence.series.prediction()[rows, j]
        odds += evidence.series.odds_of(own, moved)
    if group := evidence.group_of(j):
        row_evidence, at = group
        model = row_evidence.model
        z = model.encoding.margins[at].to_z(moved)
        df = model.density.df + (len(row_evidence.variables.names) - 1) / 2
        fit = t_density(z, row_evidence.mean[rows, at], row_evidence.variance[rows, at], df)
        odds += model.rates.strays(z) / (fit + 1e-300)
    return odds
