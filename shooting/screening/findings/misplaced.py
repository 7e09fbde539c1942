"""Rows whose numbers belong to another unit of the same period."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Integers
from shooting.screening.findings.finding import MISPLACED, Finding, Line
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import error_sizes, standard_t
from shooting.screening.series.evidence import SeriesEvidence

# The log odds against two rows having changed places, and against one standing in another's.
_SWAPPED, _MOVED = 7.0, 25.0
_OFF, _FITS = 3.0, 2.5  # Scales
_MOST_ROWS, _LEARNED_ROWS = 300, 2000
_ANY_ERROR = 0.002


def misplaced_rows(
    found: Measurements, series: SeriesEvidence, taken: Booleans
) -> Iterator[Finding]:
    panel = found.layout.panel
    covered = np.setdiff1d(np.flatnonzero(~np.isnan(series.mean).all(axis=0)), series.across)
    if not (panel.unit and panel.time and len(covered)):
        return
    prediction = series.prediction(calm=True)
    far, known = np.zeros((2, len(taken)))
    for j in covered:
        z = prediction[:, j].deviation(found.values[:, j])
        far, known = far + (np.abs(z) > _OFF), known + ~np.isnan(z)
    off = np.flatnonzero((far >= np.maximum(known / 4, 1)) & ~taken & (panel.periods >= 0))
    weight = _independent_share(found, series, covered)
    events: dict[object, dict[int, int]] = {}
    for period, rows in pd.Series(off).groupby(panel.periods[off]):
        if 1 < len(rows) <= _MOST_ROWS:
            homes = _homes(found, series, rows.to_numpy(), covered, weight)
            for row, home in homes.items():
                # Two units that changed places for some periods are one event.
                pair = frozenset(panel.units[[row, home]].tolist())
                events.setdefault(pair if homes.get(home) == row else period, {})[row] = home
    for homes in events.values():
        yield _finding(found, homes, covered)


def _independent_share(found: Measurements, series: SeriesEvidence, covered: Integers) -> float:
    """Columns that move together count as fewer witnesses than they are."""
    cells = np.ix_(found.layout.mixed_rows[:_LEARNED_ROWS], covered)
    z = np.nan_to_num(series.prediction(calm=True)[cells].deviation(found.values[cells])).clip(
        -_FITS, _FITS
    )
    z /= np.linalg.norm(z, axis=0) + 1e-9
    return min(len(covered) / float(((z.T @ z) ** 2).sum() + 1e-9), 1.0)


def _homes(
    found: Measurements, series: SeriesEvidence, rows: Integers, covered: Integers, weight: float
) -> dict[int, int]:
    """For rows that are misplaced, the row in which their numbers belong."""
    cells = np.ix_(rows, covered)
    places, x = series.prediction(calm=True)[cells], found.values[cells][:, None]
    z = places.deviation(x)  # Row × place × variable
    density = (standard_t(z, places.df) + _ANY_ERROR * error_sizes(z)) / places.spread(x)
    own = np.arange(len(rows))
    gains = weight * np.nansum(np.log(density / density[own, own][:, None]), axis=2)
    gains[(np.abs(z) < _FITS).sum(axis=2) <= (~np.isnan(z)).sum(axis=2) / 2] = -np.inf
    gains[own, own] = -np.inf
    best = gains.argmax(axis=1)
    gain = gains[own, best]
    swapped = (best[best] == own) & (
        gain + gain[best] > _SWAPPED + np.log(found.layout.panel.units.max() + 1)
    )
    # A block that slipped by a row is a chain, in which each row bears out the next.
    likely = gain > _SWAPPED * 0.7
    chained = (
        likely
        & likely[best]
        & likely[best[best]]
        & (np.bincount(best[likely], minlength=len(own))[best] == 1)
    )
    chosen = swapped | (chained & (best[best] != own)) | (gain > _MOVED)
    return dict(zip(rows[chosen].tolist(), rows[best[chosen]].tolist(), strict=True))


def _finding(found: Measurements, homes: dict[int, int], covered: Integers) -> Finding:
    """A row takes the numbers that belong in it, if exactly one other row has them."""
    layout = found.layout
    names = [found.variables.carriers[j] for j in covered]
    sources = {home: row for row, home in homes.items() if list(homes.values()).count(home) == 1}
    lines = []
    for row in sorted({*homes, *homes.values()}):
        for name in names:
            x = layout.columns[name].numbers
            right = x[sources[row]] if row in sources else np.nan
            if right != x[row] and not np.isnan(x[row]):
                lines.append(Line(row, name, None if np.isnan(right) else float(right)))
    first = min(homes)
    reason = (
        f"The numbers of {layout.unit_of(first)} in {layout.time_of(first)} do not fit its series, "
        f"but fit that of {layout.unit_of(homes[first])}"
    )
    if homes.get(homes[first]) == first:
        reason += ", and the other way round"
    more = f" In all, {len(homes):,} rows are out of place." * (len(homes) > 2)
    return Finding(MISPLACED, tuple(lines), f"{reason}.{more}", tuple(names), size=4.0)
