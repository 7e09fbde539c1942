"""Why numbers are suspect, as sentences for the table's owner."""

import math
from collections.abc import Hashable

import numpy as np

from shooting.kernels import Integers
from shooting.number_text import in_full
from shooting.screening.evidence import Z_95, Evidence
from shooting.screening.layout.layout import Layout
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import Prediction
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.wording import counted, named, quoted

# Another cell of the row with this probability may be the wrong one instead.
_IN_DOUBT = 0.2


def spans(evidence: Evidence, rows: Integers, j: int) -> list[tuple[str, bool]]:
    """For each cell, the range of 95% of right values, or its column's if it lies far beyond."""
    found, name = evidence.measurements, evidence.measurements.variables.headers[j]
    link, column = found.variables.links[name], found.layout.columns[name]
    ends = evidence.prediction(j)[rows].quantile(np.array([[-Z_95], [Z_95]]))
    low, high = np.sort(link(ends.clip(*evidence.bounds(j))), axis=0)
    x, right = column.numbers[rows], column.numbers[evidence.probability[:, j] <= SUSPECT_ABOVE]
    least, most = np.fmin.reduce(right, initial=np.inf), np.fmax.reduce(right, initial=-np.inf)
    beyond = (np.maximum(least - x, x - most) > most - least) & (most > least)
    low, high = np.where(beyond, least, low).tolist(), np.where(beyond, most, high).tolist()
    return list(zip(map(_span, low, high, [column.step] * len(x), x), beyond.tolist(), strict=True))


def of_suspect(
    evidence: Evidence,
    row: int,
    j: int,
    span: tuple[str, bool],
    witnesses: tuple[Hashable, ...],
    cause: str,
) -> str:
    layout, name = evidence.measurements.layout, evidence.measurements.variables.headers[j]
    whose = f" of {layout.unit_of(row)}" * bool(layout.panel.unit and layout.panel.units[row] >= 0)
    if not witnesses:
        source = "the other rows suggest"
    elif not {*witnesses} <= {*layout.panel.time, *layout.panel.unit}:
        source = f"{named(witnesses)} suggest{'s' * (len(witnesses) == 1)}"
    elif layout.panel.time and layout.panel.periods[row] >= 0:
        source = f"the values{whose} around {layout.time_of(row)} suggest"
    else:
        source = f"the other rows{whose} suggest"
    why = "far beyond its other values, which run from" if span[1] else f"where {source}"
    sentence = f"{quoted(name)} is {layout.cell(row, name)}, {why} {span[0]}."
    sentence += f" It may be {cause}." * bool(cause)
    factors = (layout.columns[n] for n in witnesses if n in evidence.measurements.variables.factors)
    if pair := next((c for c in factors if c.counts[c.codes[row]] == 2), None):
        sentence += f" The only other row with this {quoted(pair.name)} may be wrong instead."
    others = also_doubted(evidence, row)
    return f"{sentence} {named(others)} may be wrong instead." if others else sentence


def also_doubted(evidence: Evidence, row: int) -> tuple[Hashable, ...]:
    """The columns whose cell is in doubt, but no suspect; the likeliest first."""
    chances = zip(
        evidence.probability[row].tolist(), evidence.measurements.variables.headers, strict=True
    )
    doubted = [(-chance, name) for chance, name in chances if _IN_DOUBT < chance <= SUSPECT_ABOVE]
    return tuple(name for _, name in sorted(doubted, key=lambda each: each[0]))


def _span(low: float, high: float, step: float, written: float) -> str:
    """With the digits that tell the ends from each other and from what is written."""
    if not math.isfinite(high - low) or low <= written <= high:
        return "another value"
    outside = max(low - written, written - high)
    place = max(min(max((high - low) / 10, step), outside), 1e-12 * abs(high), 1e-300)
    decimals = -math.floor(math.log10(place) + 1e-9)
    return " to ".join(dict.fromkeys(in_full(round(x, decimals) + 0.0) for x in (low, high)))


def are_successive(layout: Layout, rows: Integers) -> bool:
    """In the file, or in a unit's series."""
    places = np.flatnonzero(np.isin(layout.panel.order, rows)) if layout.panel.time else rows
    return any(
        len(each) and np.ptp(each) < 1.25 * len(set(each.tolist())) for each in (rows, places)
    )


def are_all_new(found: Measurements, rows: Integers) -> bool:
    first = found.layout.first_new
    return bool(
        rows.min() >= first > 0 and len(set(rows.tolist())) > 0.8 * (len(found.values) - first)
    )


def where(layout: Layout, rows: Integers) -> str:
    """By their unit or their time if they share one, and else by their numbers."""
    panel = layout.panel
    if not panel.time or min(np.ptp(panel.units[rows]), np.ptp(panel.periods[rows])) > 0:
        return layout.rows(sorted(set(rows.tolist())))
    first, last = (int(rows[end(panel.periods[rows])]) for end in (np.argmin, np.argmax))
    times = " to ".join(dict.fromkeys(map(layout.time_of, (first, last))))
    whose = bool(panel.unit) and not np.ptp(panel.units[rows])
    return f"{layout.unit_of(first)}, " * whose + times


def of_cells(found: Measurements, rows: Integers, variables: Integers) -> str:
    """The subject of a sentence about many cells."""
    names = [found.variables.headers[j] for j in dict.fromkeys(variables.tolist())]
    subject = f"{counted(len(rows), 'value')} of {named(names, 3)}"
    if are_all_new(found, rows):
        return f"Beside the earlier table, all {subject}"
    return f"{subject} ({where(found.layout, rows)})"


def of_misfit(
    found: Measurements, rows: Integers, variables: Integers, expected: Prediction
) -> str | None:
    """What they are and what they should be, unless the two overlap."""
    name = found.variables.headers[variables[0]]
    link, column = found.variables.links[name], found.layout.columns[name]
    x, ends = link(found.values[rows, variables]), link(expected.quantile(np.array([[-1], [1]])))
    (first, last), (low, high) = ((float(np.nanmin(y)), float(np.nanmax(y))) for y in (x, ends))
    if first < high and low < last:
        return None
    low = max(low, 0.0) if np.nanmin(np.delete(column.numbers, rows), initial=0) >= 0 else low
    written = " to ".join(dict.fromkeys(in_full(float(f"{end:.6g}")) for end in (first, last)))
    span = _span(low, high, column.step, first)
    return f"are {written}, where the rest of the table suggests {span}"
